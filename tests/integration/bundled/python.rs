//! The rule PythonBindings.

use super::*;

/// The one whose headers `ci/setup` installs.
const PYTHON: &str = "/usr/bin/python3";

/// Compiles the generated sources with `more`, into `module`.
fn build(p: &Project, module: &str, more: &[&str]) {
    let folders = p.run(format!("{PYTHON}-config"), &["--includes"]).exits(0).stdout.replace("-I", "-isystem");
    let common = ["-Wno-attributes", "-isystem", "include", "-shared", "-fPIC", "-fsanitize=address", "-o", module];
    p.run("g++", &[&WARNINGS[..], &common, more, &Vec::from_iter(folders.split_whitespace())].concat()).exits(0);
}

/// Runs `use.py` under AddressSanitizer, checks its types, and compares the stubs of the modules with the real ones.
fn run_and_check(p: &Project, modules: &str) {
    let sanitizer = "LD_PRELOAD=\"$(g++ -print-file-name=libasan.so) $(g++ -print-file-name=libstdc++.so)\" \
                     ASAN_OPTIONS=detect_leaks=0 PYTHONMALLOC=malloc";
    let steps = [
        format!("{sanitizer} {PYTHON} use.py"),
        "mypy --strict use.py".to_owned(),
        format!("{sanitizer} {PYTHON} -m mypy.stubtest {modules}"),
    ];
    for step in steps {
        p.run("sh", &["-c", &format!("MYPYPATH=generated {step} >&2")]).exits(0);
    }
}

/// A header under `tests/cases/python`, with the program of the same name.
fn case(header: &str, names: &str) -> Project {
    let (p, name) = (Project::new(), header.split('.').next().unwrap());
    p.copy_from_repository(&format!("tests/cases/python/{header}"), &format!("include/{header}"));
    p.copy_from_repository(&format!("tests/cases/python/{name}.py"), "use.py");
    p.copy_from_repository("tests/cases/python/checks.py", "checks.py");
    p.database(&[("src/main.cpp", "g++ -std=c++20")]);
    let selection = format!("names: ['{names}'], except: ['**::detail::**'], params: {{pythonModule: {name}}}");
    p.write(".codegen/config.yaml", format!("select: [{{rule: PythonBindings, {selection}}}]\n"));
    p
}

fn run_case(name: &str) -> Project {
    let p = case(&format!("{name}.hpp"), "**");
    p.codegen(&[]).exits(0);
    build(&p, &format!("{name}.so"), &["-std=c++20", "generated/python.g.cpp"]);
    run_and_check(&p, name);
    p
}

#[test]
fn objects_live_as_long_as_they_are_needed_and_no_longer() {
    let report = run_case("lifetimes").read("generated/lifetimes.report.yaml");
    assert!(report.contains("\"life::Shelf::add\": {takes: [item]}"), "{report}");
}

#[test]
fn arguments_results_errors_and_callbacks_cross() {
    let source = run_case("calls").read("generated/python.g.cpp");
    assert!(source.contains("// Left out: calls::unknownLength, as its parameter 1 is of type 'int *'."));
}

#[test]
fn classes_behave_as_python_expects() {
    let p = run_case("classes");
    p.write("use.py", "import classes\nclasses.Meters('wide')\n");
    let checked = p.run("sh", &["-c", "MYPYPATH=generated mypy use.py"]).exits(1).stdout;
    assert!(checked.starts_with("use.py:2: error") && checked.contains("Found 1 error"), "{checked}");
}

#[test]
fn a_c_library_has_handles_and_callbacks() {
    let p = case("handles.h", "store*");
    p.copy_from_repository("tests/cases/python/handles.c", "src/handles.c");
    p.copy_from_repository("tests/cases/python/handles.yaml", "annotate.yaml");
    p.write(".codegen/config.yaml", p.read(".codegen/config.yaml") + &p.read("annotate.yaml"));
    p.database(&[("src/handles.c", "gcc")]);
    p.generate(&[]);
    p.run("gcc", &["-Iinclude", "-fPIC", "-c", "src/handles.c"]).exits(0);
    build(&p, "handles.so", &["-std=c++11", "generated/python.g.cpp", "handles.o"]);
    run_and_check(&p, "handles");
}

#[test]
fn a_package_has_submodules_parts_imports_and_hand_written_bindings() {
    let p = Project::new();
    p.copy_from_repository("tests/cases/python/package", "");
    p.generate(&[]);
    build(&p, "units.so", &["-std=c++17", "generated/units.g.cpp"]);
    build(&p, "pkg/_core.so", &["-std=c++17", "generated/python.g.cpp", "generated/python.2.g.cpp"]);
    p.write("generated/pkg/__init__.pyi", "");
    run_and_check(&p, "units");
}

#[test]
fn each_line_of_the_report_can_be_pasted() {
    let p = Project::new();
    let header = "struct Vec { int operator*(int*); int operator*(Vec); int& operator*(); };
        void read(char* into, int size, double* took);\nvoid read(int (*)(void*, int), void*, struct Unknown** const*);
        struct Row { char* name; };\nconst unsigned char* digest();
        template <class T> T zero() { return {}; }\nvoid log(const char*, ...);\n";
    p.write("include/a.hpp", header);
    let config = "select: [{rule: PythonBindings}]\nannotate:\n";
    p.write(".codegen/config.yaml", format!("{config}  Vec: {{rename: Vector}}"));
    p.codegen(&[]).exits(0).says("8 declarations cannot be bound");
    let report = p.read("generated/bindings.report.yaml");
    let lines = Vec::from_iter(report.lines().filter(|line| line.starts_with("    ")));
    p.write(".codegen/config.yaml", format!("{config}{}", lines.join("\n")));
    p.generate(&[]);
    let stub = p.read("generated/bindings.pyi");
    let expected = ["def read(into: ", "def digest() -> bytes", "def name(self) -> bytes", "def zero_int("];
    assert!(expected.iter().all(|def| stub.contains(def)), "{stub}");
}

#[test]
fn an_option_that_names_no_parameter_is_a_warning() {
    let p = Project::new();
    p.write("include/a.hpp", "[[codegen::PythonBindings, codegen::nullable(nmae)]] void greet(const char* name);\n");
    p.codegen(&[]).exits(0).says("the option nullable names 'nmae', which is no parameter of greet");
}

#[test]
fn link_tells_what_a_library_exports() {
    let p = Project::new();
    let api = "int shown();\nint missing();\ninline int needsMissing() { return missing(); }
        struct Open { virtual ~Open(); virtual void hidden(); };\nstruct Closed { virtual ~Closed(); };\n";
    p.write("include/lib/api.h", api);
    p.write("include/a.hpp", "#include <lib/api.h>\n");
    p.write("api.cpp", "#include <lib/api.h>\nint shown() { return 1; }\nOpen::~Open() {}\n");
    p.run("g++", &["-Iinclude", "-shared", "-fPIC", "api.cpp", "-o", "libapi.so"]).exits(0);
    p.write(".codegen/config.yaml", "libraries: [lib/*]\nlink: [./libapi.so]\nselect: [{rule: PythonBindings}]");
    p.codegen(&[]).exits(0);
    let stub = p.read("generated/bindings.pyi");
    assert!(stub.contains("def shown(") && stub.contains("class Open("), "{stub}");
    assert!(!stub.contains("issing") && !stub.contains("Closed"), "{stub}");
    p.replace(".codegen/config.yaml", "./libapi.so", "absent");
    p.untouched_by(|| p.fail(&[], "config.yaml:2:7: error: bad value for 'link': the library 'absent' was not found"));
    p.replace(".codegen/config.yaml", "absent", "api.cpp");
    p.untouched_by(|| p.fail(&[], "cannot read api.cpp: it is no library"));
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
