//! `codegen_generate`, with Ninja and with Make.

use crate::project::*;

const GENERATORS: [&str; 2] = ["Ninja", "Unix Makefiles"];

fn configure(p: &Project, generator: &str) {
    p.generate(&["init"]);
    p.run("cmake", &["-G", generator, "-B", "out", "-DCMAKE_CXX_FLAGS=-Wall -Werror"]).exits(0).never_says("Warning");
}

/// One build must be enough, so a second one must have nothing to do.
#[track_caller]
fn build_and_run(p: &Project, program: &str) -> String {
    p.run("cmake", &["--build", "out", "-j4"]).exits(0);
    let again = p.run("cmake", &["--build", "out"]).exits(0).stdout;
    assert!(!again.contains("Building") && !again.contains("Linking"), "{again}");
    p.run(p.path(program), &[]).exits(0).stdout
}

#[test]
fn the_demo_builds_and_follows_its_headers() {
    for generator in GENERATORS {
        let p = Project::empty();
        p.copy_from_repository("compile_commands/demo", "");
        configure(&p, generator);
        assert_eq!(build_and_run(&p, "out/demo"), "Ada's order is Shipped: Green Blue\n");
        assert!(
            p.exists("out/demo_generated/generated/reference.md")
                && !p.exists("include/color.g.cpp")
                && !p.exists(".codegen/cache")
        );

        p.replace("include/color.hpp", "Green,", "Lime, Green = Lime,");
        assert_eq!(build_and_run(&p, "out/demo"), "Ada's order is Shipped: Lime Blue\n");
        let patched = p.read("include/color.hpp");
        p.run("cmake", &["--build", "out", "--target", "clean"]).exits(0);
        assert_eq!(p.read("include/color.hpp"), patched);
        assert_eq!(build_and_run(&p, "out/demo"), "Ada's order is Shipped: Lime Blue\n");
    }
}

#[test]
fn with_ninja_a_changed_block_reaches_objects_that_have_no_listed_source() {
    let p = Project::empty();
    p.write("core/a.hpp", format!("#pragma once\nstruct A {{}};\n{}", anchor("R::A")));
    p.write("main.cpp", "#include <cstdio>\n#include \"core/a.hpp\"\nint main() { std::printf(\"%d\", value); }\n");
    p.write(
        "CMakeLists.txt",
        "cmake_minimum_required(VERSION 3.21)\nproject(p CXX)\ninclude(.codegen/codegen.cmake)\n\
         add_library(core)\ncodegen_generate(core INPUTS core)\n\
         add_executable(unity main.cpp)\nset_target_properties(unity PROPERTIES UNITY_BUILD ON)\ncodegen_generate(unity INPUTS core)\n\
         add_executable(precompiled main.cpp)\ntarget_precompile_headers(precompiled PRIVATE core/a.hpp)\ncodegen_generate(precompiled INPUTS core)\n\
         add_executable(chosen $<1:${CMAKE_SOURCE_DIR}/main.cpp>)\ntarget_link_libraries(chosen $<$<BOOL:1>:core>)\n",
    );
    configure(&p, "Ninja");
    for value in ["1", "2"] {
        p.inject(&[&format!("constexpr int value = {value};")]);
        p.run("cmake", &["--build", "out"]).exits(0);
        for program in ["out/unity", "out/precompiled", "out/chosen"] {
            assert_eq!(p.run(p.path(program), &[]).stdout, value, "{program}");
        }
    }
}

#[test]
fn a_rule_change_reaches_every_target_in_one_build() {
    let rule = |p: &Project, word: &str| {
        let name = "{n.identifier.name}";
        let transform = format!(
            "return {{ source = `const char* body_{name}() \\{{ return \"{word}{{n.params.tag}}\"; }}`, inline = {{ {{ source = `const char* body_{name}();\\ninline const char* block_{name} = \"{word}\";` }} }} }}"
        );
        p.rule("acme/R", &transform, "");
    };
    for generator in GENERATORS {
        let p = Project::empty();
        for name in ["one", "two"] {
            p.write(
                &format!("{name}/{name}.hpp"),
                format!("#pragma once\nstruct [[acme::R]] {name} {{}};\n{}", anchor(&format!("acme/R::{name}"))),
            );
            p.write(&format!("{name}/{name}.cpp"), "");
            let call = format!("codegen_generate({name} RULES acme/R PARAMS tag=-{name})");
            p.write(
                &format!("{name}/CMakeLists.txt"),
                format!("add_library({name} {name}.cpp)\ntarget_include_directories({name} PUBLIC .)\n{call}\n"),
            );
        }
        p.write("main.cpp", "#include <cstdio>\n#include <one.hpp>\n#include <two.hpp>\nint main() { std::printf(\"%s %s %s\", block_one, body_one(), body_two()); }\n");
        let lists = "include(.codegen/codegen.cmake)\nadd_subdirectory(one)\nadd_subdirectory(two)\nadd_executable(app main.cpp)\ntarget_link_libraries(app one two)\n";
        p.write(
            "CMakeLists.txt",
            format!("cmake_minimum_required(VERSION 3.20)\nproject(p CXX)\nset(CMAKE_CXX_STANDARD 17)\n{lists}"),
        );
        rule(&p, "old");
        configure(&p, generator);
        assert_eq!(build_and_run(&p, "out/app"), "old old-one old-two");
        rule(&p, "new");
        assert_eq!(build_and_run(&p, "out/app"), "new new-one new-two");

        p.write("one/more.hpp", format!("#pragma once\nstruct more {{}};\n{}", anchor("acme/R::more")));
        p.write(
            "main.cpp",
            "#include <cstdio>\n#include <more.hpp>\nint main() { std::printf(\"%s\", body_more()); }\n",
        );
        assert_eq!(build_and_run(&p, "out/app"), "new-one");
    }
}

#[test]
fn the_editor_inspects_calls_saves_and_loads_across_two_libraries() {
    let p = Project::empty();
    p.copy_from_repository("compile_commands/editor", "");
    configure(&p, "Ninja");
    assert_eq!(build_and_run(&p, "out/editor"), "");
    p.write(
        "commands",
        "new Lamp\ncall rename desk\nset watts 101\nset watts 80\ncall dim 50\nnew Chair\nsave\n\
         load {\"nodes\": [{\"angle\": 30, \"type\": \"Door\"}]}\nshow\n",
    );
    assert_eq!(
        p.run("sh", &["-c", "out/editor < commands"]).exits(0).stdout,
        "cannot set watts 101\n40\ncannot new Chair\n{\"nodes\":[{\"type\":\"Lamp\",\"name\":\"desk\",\"watts\":40}]}\n\
         Door\n  name = \"unnamed\"  # What the scene calls it.\n  angle = 30 [0..90]  # How far it stands open, in degrees.\n"
    );
}
