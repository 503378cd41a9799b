"""Tries the rule Meta with EnTT, and compares their compile times. EnTT comes from conda-forge, by micromamba."""

import shutil
import sys
from pathlib import Path

from projects import REPOSITORY, STRICT, Project, run
from serialization import compile_seconds


def entt() -> str:
    """Gives the flag for its include folder."""
    folder = REPOSITORY / "target/entt"
    if not folder.exists():
        if not shutil.which("micromamba"):
            sys.exit("this check needs micromamba, to install EnTT")
        run("micromamba", "create", "--yes", "--prefix", folder, "--channel", "conda-forge", "entt=3.16")
    return f"-isystem{folder}/include"


def check(root: Path) -> None:
    shutil.copytree(REPOSITORY / "ci/entt", root, dirs_exist_ok=True)
    project = Project(root, flags=("-std=c++17",), headers=["props.hpp"])
    project.include_all()
    project.codegen("-PregistryCall=codegen::meta::registerWithEntt", "--deny-warnings")
    for compiler in ("g++", "clang++-19"):
        run(compiler, "-std=c++17", *STRICT, "-Wno-attributes", entt(), "main.cpp", "-o", "main", cwd=root)
        run(root / "main")
    print("EnTT creates an object, sets its fields and calls its methods by name")


WALK = """#include "types.meta.g.hpp"
void note(std::string_view name, const void* address);
template <class T> void walk() {
  note(codegen::meta::name<T>, nullptr);
  codegen::meta::forEach(codegen::meta::fields<T>, [](const auto& field) { note(field.name, &field.pointer); });
  codegen::meta::forEach(codegen::meta::methods<T>, [](const auto& method) { note(method.name, &method.pointer); });
}
"""


def compile_time(root: Path) -> None:
    project, names = Project(root, flags=("-std=c++17",), headers=["types.hpp"]), [f"Type{n}" for n in range(20)]
    fields = {"id": "int", "weight": "double", "isOn": "bool", "name": "std::string", "size": "float", "time": "long"}
    body = "".join(f"{of} {field}; " for field, of in fields.items()) + "int grow(int by); double mass() const;"
    types = "".join(f"struct [[codegen::Meta]] {name} {{ {body} }};\n" for name in names)
    project.write("types.hpp", f"#pragma once\n#include <string>\n{types}")
    project.include_all()
    project.codegen()
    project.write("ours.cpp", f"{WALK}void all() {{ {''.join(f'walk<{name}>(); ' for name in names)}}}\n")
    calls = [*(("data", field) for field in fields), ("func", "grow"), ("func", "mass")]
    registered = "".join(
        f'entt::meta_factory<{name}>().type("{name}")'
        + "".join(f'.{call}<&{name}::{member}>("{member}")' for call, member in calls)
        + ";\n"
        for name in names
    )
    project.write(
        "theirs.cpp", f'#include <entt/meta/factory.hpp>\n#include "types.hpp"\nvoid all() {{\n{registered}}}\n'
    )
    seconds, base = compile_seconds(root, "ours.cpp"), compile_seconds(root, "theirs.cpp", entt())
    print(f"| Meta, compiling a walk over 20 classes | {seconds:.2f} s | entt::meta | {seconds / base:.2f} | 0.5 |")
