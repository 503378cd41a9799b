//! The rule PythonBindings.

use super::*;

/// The one whose headers `ci/setup` installs.
const PYTHON: &str = "/usr/bin/python3";

const HEADER: &str = "#pragma once
#include <string>
#include <vector>
namespace zoo {
constexpr int most = 3;
enum class Diet { Plants, Meat };
template <class T> struct Pair { T first{}, second{}; };
using Sizes = Pair<int>;
inline Sizes operator+(const Sizes& left, int more) { return {left.first + more, left.second + more}; }
/// Makes a \"sound\".
struct Animal {
  virtual ~Animal() = default;
  virtual std::string sound(int times) const = 0;
  Diet diet = Diet::Plants;
};
class Pen {
public:
  explicit Pen(int width = 2) { sizes_.first = width; }
  Sizes& sizes() { return sizes_; }
  static std::string hear(const Animal& animal, int times = 2) { return animal.sound(times); }
  static int hear(const std::vector<int>& counts) { return counts.at(0); }
  void fill(int* unknownLength) { *unknownLength = 0; }
private:
  Sizes sizes_;
};
}";

const SCRIPT: &str = "import gc
import zoo

class Owl(zoo.Animal):
    def sound(self, times: int) -> str:
        return 'hoo' * times

sizes = zoo.Pen(width=4).sizes()
gc.collect()
owl = Owl()
owl.diet = zoo.Diet.Meat
print(zoo.Pen.hear(owl), zoo.Pen.hear([7]) + zoo.most, sizes.first, owl.diet.name, zoo.Animal.__doc__)
";

#[test]
fn the_module_imports_and_mypy_checks_a_script_against_its_stub() {
    let p = Project::new();
    p.write("include/a.hpp", HEADER);
    p.write(".codegen/config.yaml", "select: [{rule: PythonBindings, params: {pythonModule: zoo}}]");
    p.codegen(&[]).exits(0).says("cannot be bound safely");
    assert!(
        p.read("generated/python.g.cpp")
            .contains("// Left out: zoo::Pen::fill, as its parameter 1 is of type 'int *'.")
    );

    let folders = p.run(format!("{PYTHON}-config"), &["--includes"]).exits(0).stdout.replace("-I", "-isystem");
    let build = [
        "-std=c++17",
        "-Iinclude",
        "-shared",
        "-fPIC",
        "-fvisibility=hidden",
        "generated/python.g.cpp",
        "-ogenerated/zoo.so",
    ];
    p.run("g++", &[&WARNINGS[..], &build, &folders.split_whitespace().collect::<Vec<_>>()].concat()).exits(0);
    p.write("generated/use.py", SCRIPT);
    assert_eq!(p.run(PYTHON, &["generated/use.py"]).exits(0).stdout, "hoohoo 10 4 Meat Makes a \"sound\".\n");

    p.write("generated/use.py", format!("{SCRIPT}zoo.Pen('wide')\n"));
    let checked = p.run("mypy", &["--strict", "--no-warn-unused-ignores", "generated/use.py"]).exits(1).stdout;
    assert!(checked.starts_with("generated/use.py:13: error") && checked.contains("Found 1 error"), "{checked}");
}

#[test]
fn two_declarations_cannot_share_a_python_name() {
    let p = Project::new();
    p.write("include/a.hpp", "namespace a { struct [[codegen::PythonBindings]] Item {}; }\nnamespace b { [[codegen::PythonBindings]] int Item(); }\n");
    p.untouched_by(|| p.fail(&[], "a::Item and b::Item would both be called Item in Python"));
}

#[test]
fn what_a_library_does_not_export_is_left_out() {
    let p = Project::new();
    p.write("include/lib/api.h", "#define LIB_API __attribute__((visibility(\"default\")))\nLIB_API int shown();\nint hidden();\ninline int here() { return 1; }\n");
    p.write("include/a.hpp", "#include <lib/api.h>\n");
    p.write(".codegen/config.yaml", "libraries: [lib/*]\nselect: [{rule: PythonBindings, kinds: [Function]}]");
    p.codegen(&[]).exits(0).says("1 declaration cannot be bound");
    let stub = p.read("generated/bindings.pyi");
    assert!(stub.contains("def shown(") && stub.contains("def here(") && !stub.contains("hidden"), "{stub}");
}
