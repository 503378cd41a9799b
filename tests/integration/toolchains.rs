//! Other standard libraries, compilers and disks than those of a plain Linux.

use serde_json::json;

use crate::project::*;

#[test]
fn each_bundled_sample_gives_the_same_code_with_libcxx() {
    for rule in std::fs::read_dir(format!("{REPOSITORY}/rules")).unwrap().flatten() {
        let name = rule.file_name().into_string().unwrap();
        if !rule.path().join("tests").is_dir() {
            continue;
        }
        let [usual, other] = ["", "-stdlib=libc++"].map(|library| {
            let p = Project::new();
            p.database(&[("src/main.cpp", &format!("clang++-19 -std=c++20 {library}"))]);
            p.copy_from_repository(&format!("rules/{name}/tests/input"), "include");
            let outputs = p.generate(&["--list-outputs"]).stdout;
            p.generate(&[]);
            outputs.lines().map(|output| p.read(output)).collect::<Vec<_>>()
        });
        assert!(!usual.is_empty(), "{name}");
        assert_eq!(usual, other, "{name}");
    }
}

#[test]
fn a_libclang_below_an_include_folder_is_no_part_of_the_project() {
    let p = Project::new();
    let native = p.path("env/clang/native");
    p.write("env/pyvenv.cfg", "");
    p.write("env/broken.hpp", "struct [[codegen::Reflect]] Broken { unknown field; };\n");
    std::fs::create_dir_all(native.join("resource")).unwrap();
    p.run("cp", &["-rL", "/usr/lib/llvm-19/lib/clang/19/include", "env/clang/native/resource"]).exits(0);
    p.run("cp", &["-L", "/usr/lib/llvm-19/lib/libclang-19.so.1", "env/clang/native/libclang.so"]).exits(0);
    let p = p.with_env("LIBCLANG_PATH", native.to_str().unwrap());
    p.database(&[("src/main.cpp", "g++ -I..")]);
    p.write("include/a.hpp", "#include <stddef.h>\nstruct [[codegen::Probe]] Span { size_t length; };\n");
    assert_eq!(p.probe("get_node(n.memberVariables[1].typeSignature.typeId) == nil", &[]), json!([true]));
}
