//! Other standard libraries, compilers and disks than those of a plain Linux.

use serde_json::json;

use crate::cmake_project::{Build, GENERATE};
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

fn on_a_disk_that_ignores_case() -> Project {
    let p = Project::new();
    let (source, library) = (format!("{REPOSITORY}/tests/headers/ignore_case.c"), p.outside.join("ignore_case.so"));
    p.run("gcc", &["-shared", "-fPIC", &source, "-o", library.to_str().unwrap()]).exits(0);
    let root = p.root.to_str().unwrap().to_owned();
    p.with_env("LD_PRELOAD", library.to_str().unwrap()).with_env("IGNORE_CASE_IN", &root)
}

#[test]
fn a_change_of_letter_case_removes_no_live_output() {
    let p = on_a_disk_that_ignores_case();
    p.write("include/Gfx/Tone.hpp", "enum class [[codegen::Reflect]] Tone { Dark };\n");
    p.generate(&[]);
    for (old, new) in [("Gfx", "gfx"), ("gfx/Tone.hpp", "gfx/tone.hpp")] {
        std::fs::rename(p.path("include").join(old), p.path("include").join(new)).unwrap();
        p.generate(&[]);
        assert!(p.read("include/gfx/Tone.reflect.g.hpp").contains("Dark"));
        p.assert_settled(&[]);
    }
}

#[test]
fn an_include_in_another_letter_case_gives_its_context() {
    let p = on_a_disk_that_ignores_case();
    p.write("include/mode.hpp", "enum class [[codegen::Probe]] Mode { Plain,\n#ifdef FAST\nTurbo\n#endif\n};\n");
    p.write("src/main.cpp", "#define FAST\n#include \"MODE.hpp\"\n");
    assert_eq!(p.probe("#n.enumerators", &[]), json!([2]));
}

/// An enum with an enumerator for each macro that is defined as true.
fn enum_of_true_macros(names: &[&str]) -> String {
    let lines: String = names.iter().map(|name| format!("#if {name}\nHas{name},\n#endif\n")).collect();
    format!("enum class [[codegen::TypeScriptTypes]] Seen {{ Always,\n{lines}}};\n")
}

#[test]
fn the_last_flags_of_cl_decide_its_macros() {
    let p = Project::new();
    p.write("include/a.hpp", enum_of_true_macros(&["_DEBUG", "_DLL", "_MSVC_TRADITIONAL"]));
    for (flags, expected) in [
        ("/MDd /MT", [false, false, true]),
        ("/MT /MDd /Zc:preprocessor", [true, true, false]),
        ("/MDd /U_DEBUG /Zc:preprocessor /Zc:preprocessor-", [false, true, true]),
    ] {
        p.database(&[("src/main.cpp", &format!("cl {flags}"))]);
        p.generate(&[]);
        let types = p.read("generated/types.ts");
        assert_eq!(["_DEBUG", "_DLL", "_TRADITIONAL"].map(|name| types.contains(name)), expected, "{flags}");
    }
}

#[test]
fn a_value_that_only_enum_types_keeps_whole_is_warned_of() {
    let p = Project::new();
    p.database(&[("src/main.cpp", "cl /Zc:enumTypes")]);
    p.write("include/a.hpp", "enum [[codegen::Probe]] Mask { Low = -1, Letter = 'a', High = 1u << 20 };\n");
    assert_eq!(p.probe("n.enumerators[3].constant", &[]), json!(["1048576"]));
    p.replace("include/a.hpp", "1u << 20", "1ull << 33");
    p.codegen(&[]).exits(0).says("a.hpp:1:56: warning: under /Zc:enumTypes").says("W023");
}

/// The TypeScript for `macros`, from a build for another system that takes its flags from the target's properties.
fn seen_without_a_database(macros: &[&str], lines: &str, flags: &[&str]) -> Vec<bool> {
    let build = Build::new("Ninja");
    build.symlink("../clang-cl", "/usr/lib/llvm-19/bin/clang");
    build.write("include/color.hpp", enum_of_true_macros(macros));
    let flags = flags.iter().map(|flag| flag.replace('@', build.outside.to_str().unwrap())).collect::<Vec<_>>();
    let always = ["-DCODEGEN_NO_DATABASE=ON", "-DCMAKE_CXX_COMPILER_WORKS=ON", "-DCMAKE_BUILD_TYPE=Debug"];
    let flags = Vec::from_iter(flags.iter().map(String::as_str).chain(always));
    build.configure_for("CXX", &format!("add_library(app OBJECT empty.cpp)\n{GENERATE}{lines}"), &flags);
    build.build(&["--target", "app_codegen"]).exits(0);
    let types = build.read("../out/app_generated/generated/types.ts");
    macros.iter().map(|name| types.contains(name)).collect()
}

#[test]
fn the_runtime_property_reaches_a_parse_without_a_database() {
    let flags = ["-DCMAKE_SYSTEM_NAME=Windows", "-DCMAKE_CXX_COMPILER=@/clang-cl"];
    assert_eq!(seen_without_a_database(&["_DEBUG", "_DLL"], "", &flags), [true, true]);
    let is_static = "set_property(TARGET app PROPERTY MSVC_RUNTIME_LIBRARY MultiThreaded$<$<CONFIG:Debug>:Debug>)";
    assert_eq!(seen_without_a_database(&["_DEBUG", "_DLL"], is_static, &flags), [true, false]);
}

#[test]
fn apples_architecture_reaches_a_parse_without_a_database() {
    let flags = [
        "-DCMAKE_SYSTEM_NAME=Darwin",
        "-DCMAKE_CXX_COMPILER=clang++-19",
        "-DCMAKE_CXX_COMPILER_TARGET=x86_64-apple-macosx",
        "-DCMAKE_OSX_SYSROOT=@",
        "-DCMAKE_OSX_ARCHITECTURES=arm64",
    ];
    assert_eq!(seen_without_a_database(&["__APPLE__", "__aarch64__", "__x86_64__"], "", &flags), [true, true, false]);
}

#[test]
fn generated_code_suits_microsofts_compilers() {
    let p = Project::new();
    p.database(&[("src/main.cpp", "C:/tools/Hostx64/x86/cl.exe /std:c++14")]);
    p.write("include/cstring", "namespace std { int strcmp(const char*, const char*); }\n");
    p.write(
        "include/port.hpp",
        "#pragma once\nenum class [[codegen::ToString]] Port { Usb, Serial [[deprecated]] };\n",
    );
    p.write("include/adder.hpp", "struct [[codegen::Mock]] Adder { virtual long __stdcall add(int step) = 0; };\n");
    p.generate(&[]);
    assert!(p.read("include/adder.mock.g.hpp").contains("Calltype(__stdcall)"));
    let flags = ["--driver-mode=cl", "/Zs", "/WX", "-Wno-unknown-attributes", "/Iinclude", "include/port.g.cpp"];
    p.run("clang-19", &flags).exits(0);
}

#[test]
fn a_time_limit_does_not_count_a_suspension() {
    let p = Project::new();
    p.write("include/a.hpp", "struct [[codegen::R]] A {};\n");
    p.write(".codegen/config.yaml", "limits: {parse_seconds: 5}\n");
    p.rule("R", NAME, "");
    // The worker stops at once, and the whole run with it, for longer than the limit.
    let wait = "until pgrep -P $run -f codegen >/dev/null || ! kill -0 $run; do :; done";
    let script = format!("set -m; codegen & run=$!; {wait}; kill -STOP -$run; sleep 6; kill -CONT -$run; wait -f $run");
    p.run("bash", &["-c", &script]).never_says("error");
    assert!(p.exists("include/a.g.cpp"));
}
