//! The depfile in each build tool, the two halves of a run, and rounds.

use crate::cmake_project::marked_enum;
use crate::project::*;

fn with_color() -> Project {
    let p = Project::empty();
    p.write("include/color.hpp", marked_enum("Color", "Red", ""));
    p.write("include/unused.hpp", "struct Unused {};\n");
    p
}

/// `build` must run codegen after an edit and after a removal. `output` is the generated source.
#[track_caller]
fn follows_its_inputs(p: &Project, output: &str, build: &[&str]) -> Done {
    let build = || p.run(build[0], &build[1..]).exits(0);
    build();
    build();
    p.replace("include/color.hpp", "Red", "Red, Blue");
    build();
    assert!(p.read(output).contains("Blue"));
    p.remove("include/unused.hpp");
    build();
    build()
}

#[test]
fn make_takes_relative_targets_and_removed_headers() {
    let p = with_color();
    p.write("Makefile", "stamp.h:\n\tcodegen --stamp stamp.h --depfile stamp.d\n-include stamp.d\n");
    follows_its_inputs(&p, "include/color.g.cpp", &["make"]);
}

#[test]
fn ninja_takes_the_depfile() {
    let p = with_color();
    let rule = "rule codegen\n  command = cd .. && codegen --stamp out/stamp.h --depfile out/stamp.d\n  depfile = stamp.d\n  restat = 1\n";
    p.write("out/build.ninja", format!("{rule}build stamp.h: codegen\n"));
    assert!(follows_its_inputs(&p, "include/color.g.cpp", &["ninja", "-C", "out"]).stdout.contains("no work to do"));
    p.generate(&["--depfile", "named.d", "--depfile-target", "a b"]);
    assert!(p.read("named.d").starts_with("a\\ b: \\\n"));
}

#[test]
fn cmake_takes_the_depfile() {
    for generator in ["Ninja", "Unix Makefiles"] {
        let p = with_color();
        p.write(
            "CMakeLists.txt",
            "cmake_minimum_required(VERSION 3.21)\nproject(p NONE)\nadd_custom_target(code ALL DEPENDS stamp.h)\n\
             add_custom_command(OUTPUT stamp.h COMMAND codegen --stamp out/stamp.h --depfile out/stamp.d\n\
             DEPFILE stamp.d WORKING_DIRECTORY ${CMAKE_SOURCE_DIR})\n",
        );
        p.run("cmake", &["-G", generator, "-B", "out"]).exits(0);
        follows_its_inputs(&p, "include/color.g.cpp", &["cmake", "--build", "out"]);
    }
}

#[test]
fn the_meson_example_of_the_manual_builds() {
    let p = with_color();
    let manual = std::fs::read_to_string(format!("{REPOSITORY}/docs/build-integration.md")).unwrap();
    let example = manual.split_once("```meson\n").unwrap().1.split_once("```").unwrap().0;
    p.write("meson.build", format!("project('p', 'cpp', default_options: 'cpp_std=c++17')\n{example}"));
    p.write(
        "main.cpp",
        "#include <cstdio>\n#include \"color.hpp\"\nint main() { std::puts(toString(Color(1)).data()); }\n",
    );
    p.run("meson", &["setup", "out"]).exits(0);
    let last = follows_its_inputs(&p, "out/generated/include/color.g.cpp", &["ninja", "-C", "out"]);
    assert!(last.stdout.contains("no work to do"));
    assert_eq!(p.run(p.path("out/app"), &[]).stdout, "Blue\n");
}

#[test]
fn each_half_leaves_the_other_alone() {
    let p = with_color();
    let files = ["--only", "files", "-o", "../out"];
    p.run("chmod", &["a-w", "include/color.hpp"]).exits(0);
    p.untouched_by(|| p.fail(&files, "include/color.hpp:7").says("E051"));
    p.run("chmod", &["u+w", "include/color.hpp"]).exits(0);
    p.generate(&["--only", "blocks", "--no-cache"]);
    assert!(p.read("include/color.hpp").contains("toString") && !p.exists("include/color.g.cpp"));
    p.untouched_by(|| p.generate(&files));
    assert!(p.exists("../out/include/color.g.cpp") && !p.exists(".codegen"));

    p.generate(&[]);
    p.replace("include/color.hpp", "Red", "Blue");
    p.untouched_by(|| p.generate(&["--only", "blocks", "--exit-code"]));
}

#[test]
fn a_half_does_not_undo_a_formatters_layout() {
    let p = with_color();
    p.write(".clang-format", "ColumnLimit: 30\nPointerAlignment: Right\n");
    p.generate(&["--only", "blocks", "--format"]);
    assert!(p.read("include/color.hpp").contains("Color &value"));
    p.untouched_by(|| p.generate(&["--only", "blocks"]));
    p.untouched_by(|| p.generate(&["--only", "files", "-o", "../out"]));
    p.replace("include/color.hpp", "Color &value", "Color *value");
    p.fail(&["--only", "blocks", "--check"], "out of date");
}

#[test]
fn a_chain_of_generated_headers_takes_one_run() {
    let p = Project::new();
    let config = "output: {outputNameTemplate: '{{.InputFile}}.g.hpp'}";
    p.rule("R", "return { source = `constexpr int size{n.identifier.name} = {n.size};` }", config);
    p.write("include/c.hpp", "#pragma once\nstruct [[codegen::R]] C { char cells[2]; };\n");
    p.write(
        "include/b.hpp",
        "#pragma once\n#include \"c.g.hpp\"\nstruct [[codegen::R]] B { char cells[sizeC * 2]; };\n",
    );
    p.write(
        "include/a.hpp",
        "#pragma once\n#include \"b.g.hpp\"\nstruct [[codegen::R]] A { char cells[sizeB * 2]; };\n",
    );
    p.untouched_by(|| p.fail(&["--check"], "E018"));
    p.generate(&[]).says("generated 3 files");
    assert!(p.read("include/a.g.hpp").contains("sizeA = 8"));
    p.replace("include/c.hpp", "[2]", "[3]");
    p.generate(&[]);
    assert!(p.read("include/a.g.hpp").contains("sizeA = 12"));
    p.assert_settled(&[]);
}

#[test]
fn the_depfile_loses_a_library_header_with_the_include_that_led_to_it() {
    let p = Project::new();
    p.database(&[("src/main.cpp", "g++ -isystem ../../library")]);
    p.write("../library/outer.h", "#include <inner.h>\n");
    p.write("../library/inner.h", "");
    p.write("include/a.hpp", "#include <outer.h>\nstruct [[codegen::R]] A {};\n");
    p.rule("R", NAME, "");
    p.generate(&["--depfile", "out.d"]);
    assert!(p.read("out.d").contains("inner.h"));
    p.write("../library/outer.h", "");
    p.generate(&["--depfile", "out.d"]);
    assert!(!p.read("out.d").contains("inner.h"));
}

#[test]
fn a_depfile_with_an_odd_path_never_stops_the_build_or_misses_an_edit() {
    for folder in ["v1:old", "a;b", "a|b", "it's", "R&D", "a=b"] {
        let p = Project::empty();
        let (header, output) = (format!("{folder}/color.hpp"), format!("{folder}/color.g.cpp"));
        p.write("Makefile", "stamp.h:\n\tcodegen --stamp stamp.h --depfile stamp.d\n-include stamp.d\n");
        let command = "cd .. && codegen --stamp out/stamp.h --depfile out/stamp.d";
        p.write(
            "out/build.ninja",
            format!("rule run\n  command = {command}\n  depfile = stamp.d\nbuild stamp.h: run\n"),
        );
        for build in [&["make"][..], &["ninja", "-C", "out"]] {
            for enumerator in ["Red", "Green"] {
                p.write(&header, marked_enum("Color", enumerator, ""));
                p.run(build[0], &build[1..]).exits(0);
                assert!(p.read(&output).contains(enumerator), "{folder} {build:?}");
                p.run(build[0], &build[1..]).exits(0);
                // The edit must be later than the stamp, on a disk with a coarse clock too.
                p.run("sh", &["-c", "touch -c -d '1 hour ago' stamp.h out/stamp.h"]).exits(0);
            }
        }
    }
}
