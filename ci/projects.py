"""Scratch projects for the scripts in this folder, made from installed libraries or from nothing."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from fnmatch import fnmatch
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

REPOSITORY = Path(__file__).resolve().parent.parent
Node = dict[str, Any]
Item = TypeVar("Item")
Made = TypeVar("Made")

DESCRIBE = """--!strict
return function(input: string): TransformResult
	local node = json.decode(input)
	local lines = { `// {node.qualifiedName}` }
	for _, member in node.memberVariables or node.enumerators do
		table.insert(lines, `//   {member.identifier.name} {member.offsetBits or member.constant}`)
	end
	return { source = table.concat(lines, "\\n"), inline = { { source = `void describe_{node._registryId}();` } } }
end
"""


@dataclass(frozen=True)
class Library:
    name: str
    # Files and folders under /usr/include. Each is copied to `include/`, under its last name.
    installed: tuple[str, ...]
    # Globs for the headers that are for other systems, or need another header first.
    left_out: tuple[str, ...] = ()
    compiler: str = "g++"
    flags: tuple[str, ...] = ("-std=c++20",)


STRICT = [
    f"-W{name}"
    for name in ("all", "extra", "pedantic", "shadow", "conversion", "switch-default", "old-style-cast", "error")
]
MULTIARCH = sysconfig.get_config_var("MULTIARCH")
ROCKSDB = Library("rocksdb", ("rocksdb",), ("*/customizable_util.h", "*/rocks_lua_util.h"))
BOX2D = Library("box2d", ("box2d",))
SQLITE = Library("sqlite", ("sqlite3.h",), compiler="gcc", flags=("-std=gnu11",))
LIBRARIES = (
    ROCKSDB,
    Library("yaml-cpp", ("yaml-cpp",)),
    BOX2D,
    Library("libuv", ("uv.h", "uv"), ("uv/*",), "gcc", ("-std=gnu11", "-D_GNU_SOURCE")),
    Library(
        "qtcore",
        (f"{MULTIARCH}/qt6/QtCore",),
        ("*_impl.h", "*/qatomic_*", "*/qt_windows.h", "*/private/*", "*/qconfig-bootstrapped.h", "*/qjni*"),
        flags=("-std=c++17", "-fPIC"),
    ),
    Library("protobuf", ("google",), ("*/compiler/*",), flags=("-std=c++17",)),
    Library("sdl2", ("SDL2",), ("*_code.h", "*/SDL_opengl*", "*/SDL_egl.h", "*/SDL_syswm.h"), flags=("-std=c++17",)),
    Library(
        "opencv",
        ("opencv4/opencv2",),
        ("*/cuda/*", "*/opencl/*", "*/hal/*", "*/detail/*", "*/backend/*", "*.inl.hpp", "*private*", "*/llapi/*")
        + ("*/eigen.hpp", "*/cv_cpu_*", "*/cuda_stream_accessor.hpp", "*/vsx_utils.hpp", "*/opencv.hpp"),
        flags=("-std=c++17",),
    ),
    Library("fmt", ("fmt",), ("*/format-inl.h", "*/locale.h")),
    Library("abseil", ("absl",), ("*/internal/*", "*test*", "*mock*"), flags=("-std=c++17",)),
    Library(
        "range-v3",
        ("range", "meta", "concepts", "std"),
        ("range/v3/[!vui]*/*", "*/view/any_view.hpp", "*/associated_types.hpp", "*/infinity.hpp")
        + ("std/*", "meta/*", "concepts/*"),
    ),
)
# Those on which the speed targets were not set. In the last four, a header often means something else after another.
FURTHER_LIBRARIES = (
    Library(
        "onetbb",
        ("oneapi",),
        ("*/detail/*", "*concurrent_lru*", "*memory_pool*", "*blocked_rangeNd*", "*tbbmalloc_proxy*"),
        flags=("-std=c++17",),
    ),
    Library("libxml2", ("libxml2/libxml",), compiler="gcc", flags=("-std=gnu11",)),
    Library("icu", ("unicode",), flags=("-std=c++17",)),
    Library("capnproto", ("kj", "capnp"), ("*win32*", "*windows*", "*/compat/*", "*test*"), flags=("-std=c++17",)),
    Library("grpc", ("grpcpp",), ("*/test/*",), flags=("-std=c++17",)),
    Library(
        "bullet",
        ("bullet/LinearMath", "bullet/BulletCollision", "bullet/BulletDynamics"),
        ("*/btBulletDynamicsCommon.h",),
        flags=("-std=c++17",),
    ),
)


def run(
    *words: object, cwd: Path | None = None, environment: dict[str, str] | None = None
) -> subprocess.CompletedProcess[str]:
    variables = {**os.environ, **(environment or {})}
    command = [str(word) for word in words]
    done = subprocess.run(
        command, cwd=cwd, env=variables, capture_output=True, text=True, errors="replace", check=False
    )
    if done.returncode != 0:
        sys.exit(f"failed: {' '.join(map(str, words))[:300]}\n{done.stdout[-3000:]}{done.stderr[:6000]}")
    return done


@cache
def program() -> Path:
    """The program named by CODEGEN, or else a release build of this checkout."""
    if "CODEGEN" in os.environ:
        return Path(os.environ["CODEGEN"]).resolve()
    subprocess.run(["cargo", "build", "--release", "--locked", "--quiet"], cwd=REPOSITORY, check=True)
    return REPOSITORY / os.environ.get("CARGO_TARGET_DIR", "target") / "release/codegen"


def set_up(purpose: str) -> None:
    subprocess.run([REPOSITORY / "ci/setup", purpose], check=True)
    program()


def in_parallel(work: Callable[[Item], Made], items: Iterable[Item]) -> list[Made]:
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return list(pool.map(work, items))


def defined_types(dump: str) -> list[Node]:
    """Every record and enum that a dump has a definition of."""
    return [node for node in json.loads(dump) if node.get("isForwardDeclaration") is False]


@dataclass
class Project:
    root: Path
    compiler: str = "g++"
    flags: tuple[str, ...] = ("-std=c++20",)
    # Relative to the root.
    headers: list[str] = field(default_factory=list)

    def write(self, name: str, text: str) -> None:
        path = self.root / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)

    def database(self, sources: Iterable[str]) -> None:
        command = " ".join([self.compiler, *self.flags, "-I../include", "-o x.o -c"])
        directory = str(self.root / "build")
        entries = [
            {"directory": directory, "file": f"../{name}", "command": f"{command} ../{name}"} for name in sources
        ]
        self.write("build/compile_commands.json", json.dumps(entries, indent=1))

    def include_all(self) -> str:
        """Writes one source that includes every header, and a database for it."""
        source = "all.c" if self.compiler == "gcc" else "all.cpp"
        self.write(source, "".join(f'#include "{name.removeprefix("include/")}"\n' for name in self.headers))
        self.database([source])
        return source

    def rule(self, name: str, transform: str, config: str = "") -> None:
        self.write(f".codegen/rules/{name}/transform.luau", transform)
        self.write(f".codegen/rules/{name}/preamble.luau", 'return function() return "" end\n')
        self.write(f".codegen/rules/{name}/config.yaml", config)

    def codegen(
        self, *arguments: object, environment: dict[str, str] | None = None
    ) -> subprocess.CompletedProcess[str]:
        return run(program(), *arguments, cwd=self.root, environment=environment)

    def types(self) -> list[Node]:
        return defined_types(self.codegen("dump", "--no-cache", "include").stdout)

    def anchor(self, rule: str, nodes: Iterable[Node]) -> int:
        """Puts an anchor on the line after each node, and gives their number."""
        # Specializations share their template's name, and a name takes one anchor.
        named = (node for node in reversed(list(nodes)) if not node["isAnonymous"])
        places = {node["qualifiedName"]: (node["endLine"], node["file"]) for node in named}
        for name, (line, file) in sorted(places.items(), key=lambda place: place[1], reverse=True):
            lines = (self.root / file).read_bytes().splitlines(keepends=True)
            lines.insert(line, f"// [[codegen::generated::{rule}::{name}]]\n".encode())
            (self.root / file).write_bytes(b"".join(lines))
        return len(places)

    def tree(self) -> dict[str, bytes]:
        """Every file outside the cache."""
        paths = (path for path in self.root.rglob("*") if path.is_file() and ".codegen/cache" not in str(path))
        return {str(path.relative_to(self.root)): path.read_bytes() for path in paths}


def copy_of(library: Library, root: Path) -> Project:
    (root / "include").mkdir(parents=True)
    for name in library.installed:
        installed = Path("/usr/include", name)
        (shutil.copytree if installed.is_dir() else shutil.copy)(installed, root / "include" / installed.name)
    names = sorted(str(path.relative_to(root / "include")) for path in root.rglob("*") if path.suffix in (".h", ".hpp"))
    left_out = [name for name in names if any(fnmatch(name, pattern) for pattern in library.left_out)]
    kept = [f"include/{name}" for name in names if name not in left_out]
    project = Project(root, library.compiler, library.flags, kept)
    project.write(".codegen/config.yaml", json.dumps({"excludes": [f"include/{name}" for name in left_out]}))
    project.include_all()
    return project


def selection_of(library: Library, root: Path, selection: Node) -> Project:
    """One header, `api.h`, that includes the library where it is installed, and a selection of it."""
    installed = [Path("/usr/include", name) for name in library.installed]
    paths = [path for top in installed for path in (sorted(top.rglob("*.h")) if top.is_dir() else [top])]
    names = [str(path.relative_to("/usr/include")) for path in paths]
    names = [name for name in names if not any(fnmatch(name, pattern) for pattern in library.left_out)]
    project = Project(root, library.compiler, library.flags, ["api.h"])
    project.write("api.h", "#pragma once\n" + "".join(f"#include <{name}>\n" for name in names))
    globs = [glob for name in library.installed for glob in (name, f"{name}/**")]
    project.write(".codegen/config.yaml", json.dumps({"libraries": globs, "select": [selection]}))
    project.include_all()
    return project


def synthetic(root: Path, header_count: int, types_per_header: int, declares_call: bool = True) -> Project:
    """Headers of enums for ToString and structs for Registry, with the standard library and a shared header.

    Without `declares_call`, Registry has to ask of each header whether it can call `registerType`.
    """
    project = Project(root)
    shared = "#include <string>\n#include <vector>\nstruct Common { int id; };\n"
    if declares_call:
        shared += "template <class T> void registerType() {}\n"
    project.write("include/common.hpp", f"#pragma once\n{shared}")
    for number in range(header_count):
        types = (
            f"enum class Kind{index} {{ First, Second, Third }};\n// [[codegen::generated::ToString::space{number}::Kind{index}]]\n"
            if index % 2
            else f"struct [[codegen::Registry]] Type{index} {{\n  Common base;\n  int count = {index};\n"
            "  std::string name;\n  std::vector<double> values;\n};\n"
            for index in range(types_per_header)
        )
        name = f"part{number // 100}/header{number}"
        project.headers.append(f"include/{name}.hpp")
        project.write(
            project.headers[-1],
            f'#pragma once\n#include "common.hpp"\nnamespace space{number} {{\n{"".join(types)}}}\n',
        )
        project.write(f"src/{name}.cpp", f'#include "{name}.hpp"\n')
    project.database(name.replace("include/", "src/").replace(".hpp", ".cpp") for name in project.headers)
    return project


# For each bundled rule, the declarations of a typical header that it is put on.
MARKED_BY = {
    "ToString": ("enum",),
    "JsonSerializer": ("enum", "struct"),
    "TypeScriptTypes": ("enum", "struct"),
    "Serialize": ("enum", "struct"),
    "JsonSchema": ("enum", "struct"),
    "Reflect": ("struct",),
    "Meta": ("enum", "interface", "struct"),
    "Mock": ("interface",),
    "PythonBindings": ("enum", "interface", "struct"),
    "Registry": ("struct",),
    "MarkdownDocs": ("enum", "interface", "struct"),
}


def typical(root: Path, header_count: int, rule: str) -> Project:
    """Each header has an enum, an interface, and a struct with a string, a vector and an instantiation of its own."""
    project = Project(root)
    template = "template <class T, int N> struct Vec { T x; T y; int size() const { return N; } };\n"
    project.write("include/common.hpp", f"#pragma once\n#include <string>\n#include <vector>\n{template}")
    marker = {
        kind: f"[[codegen::{rule}]] " if kind in MARKED_BY[rule] else "" for kind in ("enum", "interface", "struct")
    }
    for number in range(header_count):
        project.headers.append(f"include/header{number}.hpp")
        project.write(
            project.headers[-1],
            f'#pragma once\n#include "common.hpp"\nnamespace app {{\n'
            f"enum class {marker['enum']}Kind{number} {{ First, Second, Third }};\n"
            f"class {marker['interface']}Store{number} {{\n public:\n  virtual ~Store{number}() = default;\n"
            f"  virtual std::string find(int key, Kind{number} kind) const = 0;\n}};\n"
            f"struct {marker['struct']}Item{number} {{\n  std::string name;\n  std::vector<int> values;\n"
            f"  Vec<float, {number + 1}> at;\n  Kind{number} kind;\n}};\n}}\n",
        )
    project.include_all()
    return project


def check_each_library(check: Callable[[Library, Path], None], libraries: Iterable[Library] = LIBRARIES) -> None:
    """Those named on the command line, or all, each in a scratch folder."""
    set_up("libraries")
    for library in libraries:
        if library.name in sys.argv[1:] or not sys.argv[1:]:
            with tempfile.TemporaryDirectory() as scratch:
                check(library, Path(scratch))
