"""Binds installed libraries for Python, each from `python/NAME.yaml`, and runs the program `python/NAME.py`."""

import os
import re
import shutil
import sys
import time
from dataclasses import dataclass
from pathlib import Path

from projects import REPOSITORY, STRICT, Project, in_parallel, run

PYTHON = "/usr/bin/python3"
PROGRAMS = REPOSITORY / "ci/python"


@dataclass
class Subject:
    name: str
    headers: tuple[str, ...]
    compiler: str = "g++"
    flags: tuple[str, ...] = ()


SUBJECTS = (
    Subject("leveldb", tuple(f"leveldb/{name}.h" for name in ("db", "write_batch", "filter_policy", "cache"))),
    Subject("sqlite", ("sqlite3.h",), "gcc"),
    Subject("pugixml", ("pugixml.hpp",)),
    Subject("jsoncpp", ("json/json.h",), flags=("-isystem", "/usr/include/jsoncpp")),
    Subject("box2d", ("box2d/box2d.h",)),
    Subject("tinyxml2", ("tinyxml2.h",)),
    Subject("yamlcpp", ("yaml-cpp/yaml.h",)),
    Subject("chipmunk", ("chipmunk/chipmunk.h",)),
)


def pybind11_3() -> Path:
    """Debian has pybind11 2. This gives the include folder of version 3."""
    folder = REPOSITORY / "target/pybind11-3"
    if not folder.exists():
        run(sys.executable, "-m", "pip", "install", "--quiet", f"--target={folder}", "pybind11>=3,<4")
    return folder / "pybind11/include"


def build(subject: Subject, root: Path, *flags: str) -> float:
    """Compiles the sources side by side, and gives the seconds that it took."""
    includes = [word.replace("-I", "-isystem") for word in run(f"{PYTHON}-config", "--includes").stdout.split()]
    common = ("g++", "-std=c++17", "-fPIC", "-fvisibility=hidden", *subject.flags, *flags, *includes)
    linked = re.findall(r"^link: \[(.*)\]", (root / ".codegen/config.yaml").read_text(), re.MULTILINE)[0]
    sources, start = sorted(root.glob("generated/*.cpp")), time.monotonic()
    in_parallel(lambda source: run(*common, *STRICT, "-c", source, "-o", f"{source}.o"), sources)
    run(*common, "-shared", *(f"{source}.o" for source in sources), f"-l{linked}", "-o", root / f"{subject.name}.so")
    return time.monotonic() - start


def run_with_sanitizer(root: Path) -> None:
    # The sanitizer must come first, and needs the C++ library to be there when it starts.
    libraries = [run("g++", f"-print-file-name={name}").stdout.strip() for name in ("libasan.so", "libstdc++.so")]
    # Python itself frees little at its end, which would drown any leak of ours.
    sanitizer = {"LD_PRELOAD": " ".join(libraries), "ASAN_OPTIONS": "detect_leaks=0", "PYTHONMALLOC": "malloc"}
    shutil.rmtree(root / "data", ignore_errors=True)
    run(PYTHON, "program.py", cwd=root, environment=sanitizer)


def check(subject: Subject, root: Path) -> None:
    """With TIMES=1 it also measures the compile at -O1, as one source and as two."""
    standard = "-std=gnu11" if subject.compiler == "gcc" else "-std=c++17"
    project = Project(root, subject.compiler, (standard, *subject.flags), ["api.h"])
    project.write("api.h", "#pragma once\n" + "".join(f"#include <{name}>\n" for name in subject.headers))
    project.write(".codegen/config.yaml", (PROGRAMS / f"{subject.name}.yaml").read_text())
    project.write("program.py", (PROGRAMS / f"{subject.name}.py").read_text())
    project.include_all()

    def generate(parts: int) -> str:
        return project.codegen(f"-PpythonModule={subject.name}", f"-PpythonParts={parts}").stderr

    counts = re.findall(r"(\d+) declarations? cannot be bound safely, and (\d+) can", generate(2))
    omitted, bound = map(int, counts[0])
    print(f"{subject.name}: {bound} of {bound + omitted} declarations are bound", flush=True)
    for version in ((), (f"-isystem{pybind11_3()}",)):
        build(subject, root, "-fsanitize=address", *version)
        run_with_sanitizer(root)
    stubs = {"MYPYPATH": "generated"}
    run("mypy", "--strict", "program.py", cwd=root, environment=stubs)
    if "TIMES" in os.environ:
        side_by_side = build(subject, root, "-O1")
        generate(1)
        print(f"  compiles in {build(subject, root, '-O1'):.1f} s, and as two parts in {side_by_side:.1f} s")
        run(PYTHON, "-m", "mypy.stubtest", "--concise", subject.name, cwd=root, environment=stubs)
