"""Measures and fuzzes the code that the rule Serialize writes. The C++ is in `serialize/`."""

import json
import shutil
import sys
import tempfile
import time
from pathlib import Path

from projects import REPOSITORY, Project, in_parallel, run

SEEDS = (
    {"a": "\u00e9\n\U0001f600", "x": [1, -0.5, 1e300], "c": {"k": {"e": {"value": [{}], "index": 2}}}, "z": [None]},
    {"d": [["Red", [1, -128]]], "f": {"b": [{"t": "Shape", "a": 2}], "t": "Group"}, "g": [True, ["Read"], "text"]},
)


def with_rule(root: Path, header: str) -> None:
    project = Project(root, flags=("-std=c++17",), headers=[header])
    project.write(".codegen/config.yaml", f"inputs: [{header}]\nselect: [{{rule: Serialize}}]\n")
    project.include_all()
    project.codegen()


def with_documents(root: Path) -> None:
    shutil.copytree(REPOSITORY / "ci/serialize", root, dirs_exist_ok=True)
    with_rule(root, "documents.hpp")


def speed(root: Path) -> None:
    with_documents(root)
    run("g++", "-std=c++17", "-O2", "-DNDEBUG", "-w", "speed.cpp", "-lsimdjson", "-o", "speed", cwd=root)
    lines = [line.split() for line in run(root / "speed").stdout.splitlines()]
    times = {(document, library, verb): float(seconds) for document, library, verb, seconds in lines}
    for (document, library, verb), ours in times.items():
        if library == "Serialize":
            others = [(name, seconds) for (of, name, same), seconds in times.items() if (of, same) == (document, verb)]
            ratios = ", ".join(f"{name} {seconds / ours:.1f}" for name, seconds in others[1:])
            print(f"| Serialize, {verb} {document} | {ours * 1000:.2f} ms | times as fast as | {ratios} | 6 |")


def compile_seconds(root: Path, source: str, *flags: str) -> float:
    times = []
    for _ in range(3):
        started = time.perf_counter()
        run("g++", "-std=c++17", "-O2", "-w", *flags, "-c", source, cwd=root)
        times.append(time.perf_counter() - started)
    return min(times)


def compile_time(root: Path) -> None:
    project, names = Project(root), [f"Type{index}" for index in range(20)]
    fields = "int id; double weight; bool isOn; std::string name; std::vector<int> sizes;"
    types = "".join(
        f"struct {name} {{ {fields} {f'std::vector<{names[index - 1]}>' if index % 4 else 'long'} more; }};\n"
        for index, name in enumerate(names)
    )
    project.write("types.hpp", f"#pragma once\n#include <string>\n#include <vector>\n{types}")
    with_rule(root, "types.hpp")
    ours, theirs = '#include "types.serialize.g.hpp"\n', '#include "types.hpp"\n#include <nlohmann/json.hpp>\n'
    for name in names:
        head = f"void use({name}& value, std::string& text)"
        ours += f"{head} {{ codegen::readJson(text, value); codegen::writeJson(value, text); }}\n"
        theirs += f"NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE({name}, id, weight, isOn, name, sizes, more)\n"
        theirs += f"{head} {{ nlohmann::json::parse(text).get_to(value); text += nlohmann::json(value).dump(); }}\n"
    project.write("ours.cpp", ours)
    project.write("theirs.cpp", theirs)
    seconds, base = compile_seconds(root, "ours.cpp"), compile_seconds(root, "theirs.cpp")
    print(f"| Serialize, compiling 20 types | {seconds:.2f} s | nlohmann/json | {seconds / base:.2f} | 0.5 |")


def fuzz(root: Path, seconds: int) -> None:
    """Runs both readers side by side."""
    with_documents(root)

    def run_on(reader: str) -> None:
        (root / reader).mkdir()
        for index, seed in enumerate(SEEDS):
            (root / reader / str(index)).write_text(json.dumps(seed))
        if reader == "readCbor":
            convert = "import cbor2, json, pathlib\nfor path in pathlib.Path().iterdir():\n"
            convert += "  path.write_bytes(cbor2.dumps(json.loads(path.read_text())))"
            run("/usr/bin/python3", "-c", convert, cwd=root / reader)
        checks = ("-fsanitize=fuzzer,address,undefined,float-cast-overflow", "-fno-sanitize-recover=all")
        run(
            "clang++-19",
            "-std=c++17",
            "-O1",
            "-w",
            *checks,
            f"-DREAD={reader}",
            "fuzz.cpp",
            "-o",
            f"{reader}.fuzz",
            cwd=root,
        )
        limits = (f"-max_total_time={seconds}", "-max_len=4096", "-timeout=10", "-malloc_limit_mb=16", "-verbosity=0")
        said = run(root / f"{reader}.fuzz", reader, *limits, "-print_funcs=0", "-print_final_stats=1", cwd=root).stderr
        print(reader, *(line for line in said.splitlines() if "executed_units" in line), flush=True)

    in_parallel(run_on, ("readJson", "readCbor"))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        fuzz(Path(scratch), int(sys.argv[1]))
