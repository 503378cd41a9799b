//! `codegen_generate` in projects of many shapes.

use crate::cmake_project::*;
use crate::project::*;

const BY_CONFIGURATION: &str = "#ifdef NDEBUG\nGreen,\n#else\nDebug, Green = Debug,\n#endif";

#[test]
fn each_configuration_has_its_own_flags_with_or_without_a_database() {
    for switch in ["-DCODEGEN_NO_DATABASE=OFF", "-DCODEGEN_NO_DATABASE=ON"] {
        let b = Build::new("Ninja Multi-Config");
        b.write("include/color.hpp", marked_enum("Color", BY_CONFIGURATION, ""));
        b.configure_for("CXX", &format!("{APP}{GENERATE}"), &[switch]);
        for (configuration, name) in [("Release", "Green"), ("Debug", "Debug")] {
            b.build(&["--config", configuration]).exits(0).never_says("warning");
            assert_eq!(b.run_built(&format!("{configuration}/app")), name);
        }
        b.build(&["--config", "Release"]).exits(0).never_says("Building");
    }
}

#[test]
fn without_a_database_the_flags_come_from_the_target() {
    with_ninja_and_make(|b| {
        let conditions = "#if __cplusplus == 202002L && defined(__STRICT_ANSI__) && defined(NDEBUG) && OWN && PASSED && OPTION && CONFIGURED";
        b.write(
            "include/color.hpp",
            marked_enum("Color", &format!("{conditions}\nGreen = sizeof(TEXT),\n#endif"), "#include <far.h>"),
        );
        b.write("../far/far.h", "");
        b.write("config.h", "#define CONFIGURED 1\n");
        b.write("main.cpp", format!("#include \"config.h\"\n{}", b.read("main.cpp")));
        let body = "set(CMAKE_CXX_EXTENSIONS OFF)\nadd_library(far INTERFACE)\ntarget_include_directories(far INTERFACE ../far)\n\
                    target_compile_definitions(far INTERFACE $<$<COMPILE_LANGUAGE:CXX>:PASSED>)\ntarget_compile_features(far INTERFACE cxx_std_20)\n\
                    add_executable(app main.cpp)\ncodegen_generate(app INPUTS include)\ntarget_link_libraries(app far)\n\
                    target_compile_definitions(app PRIVATE OWN TEXT=\"a b\")\ntarget_compile_options(app PRIVATE \"SHELL:-D OPTION\")\n";
        b.configure_for("C CXX", body, &["-DCODEGEN_NO_DATABASE=ON", "-DCMAKE_BUILD_TYPE=Release"]);
        assert_eq!(b.output(), "Green");
        assert!(!b.exists("../out/compile_commands.json"));
    });
}

#[test]
fn a_c_target_is_parsed_and_compiled_as_c() {
    with_ninja_and_make(|b| {
        b.remove("include/color.hpp");
        b.write(
            "include/box.h",
            format!("struct Box {{\n  int size;\n#ifdef __cplusplus\n  int extra;\n#endif\n}};\n{}", anchor("R::Box")),
        );
        let transform = "return { source = `int fields(void) \\{ int class = {#n.memberVariables}; return class; }`, inline = { { source = 'int fields(void);' } } }";
        b.rule("R", transform, "output: {outputNameTemplate: '{{.InputFile}}.g.c'}");
        b.write("main.c", "#include <stdio.h>\n#include \"box.h\"\nint main(void) { printf(\"%d\", fields()); }\n");
        b.configure_for(
            "C CXX",
            &format!("add_compile_options(-Wpedantic -Werror)\nadd_executable(app main.c)\n{GENERATE}"),
            &[],
        );
        assert_eq!(b.output(), "1");

        b.configure_for(
            "C CXX",
            "add_executable(app main.c)\ncodegen_generate(app INPUTS include LANGUAGES CXX)\n",
            &[],
        );
        b.build(&[]).says("W027").says("LANGUAGES CXX C");
        b.configure_for("C CXX", &format!("add_executable(app main.c empty.cpp)\n{GENERATE}"), &[]);
        b.build(&[]).exits(0).never_says("W027");
    });
}

#[test]
fn an_interface_library_and_a_subproject_keep_their_own_roots() {
    with_ninja_and_make(|b| {
        b.write("vendor/dep/dep.hpp", marked_enum("Dep", "Far", ""));
        let lists = "project(dep CXX)\ninclude(.codegen/codegen.cmake)\nadd_library(dep INTERFACE)\ntarget_include_directories(dep INTERFACE .)\ncodegen_generate(dep)\n";
        b.write("vendor/dep/CMakeLists.txt", lists);
        b.write("vendor/dep/.codegen/codegen.cmake", b.read(".codegen/codegen.cmake"));
        b.prints("color.hpp\"\n#include \"dep.hpp", "int(toString(Color::Green).size() + toString(Dep::Far).size())");
        b.configure(&format!("add_subdirectory(vendor/dep)\n{APP}target_link_libraries(app dep)\n{GENERATE}"));
        assert_eq!(b.output(), "8");
    });
}

#[test]
fn inputs_may_lie_anywhere_and_be_taken_out_again() {
    with_ninja_and_make(|b| {
        b.write("level.hpp.in", marked_enum("Level", "Low", ""));
        b.write("version.cpp.in", "");
        b.write("../sibling/far.hpp", marked_enum("Far", "Off", "struct [[codegen::MarkdownDocs]] Outside {};"));
        b.write("include/near.hpp", "struct [[codegen::MarkdownDocs]] Inside {};\n");
        b.prints(
            "made/level.hpp\"\n#include \"../sibling/far.hpp",
            "int(toString(Level::Low).size() + toString(Far::Off).size())",
        );
        let start = "configure_file(level.hpp.in made/level.hpp)\nconfigure_file(version.cpp.in version.cpp)\n\
                     include_directories(${CMAKE_BINARY_DIR})\nadd_executable(app main.cpp version.cpp)\n";
        b.configure(&format!(
            "{start}codegen_generate(app INPUTS include ../sibling ${{CMAKE_BINARY_DIR}}/made/level.hpp)\n"
        ));
        assert_eq!(b.output(), "6");
        let reference = "../out/app_generated/generated/reference.md";
        assert!(b.read(reference).contains("Outside"));

        b.prints("color.hpp", "toString(Color::Red).data()");
        b.configure(&format!("{start}{GENERATE}"));
        assert_eq!(b.output(), "Red");
        assert!(!b.read(reference).contains("Outside"));
        b.configure(&format!("{start}codegen_generate(app INPUTS include RULES ToString)\n"));
        assert_eq!(b.output(), "Red");
        assert!(!b.exists(reference));
    });
}

#[test]
fn arguments_may_hold_generator_expressions_and_semicolons() {
    with_ninja_and_make(|b| {
        b.write("include/color.hpp", format!("struct Box {{}};\n{}", anchor("R::Box")));
        b.rule("R", "return { source = '', inline = { { source = `const char* text = \"{n.params.a} {n.params.b} {n.params.c} {n.params.d}\";` } } }", "");
        b.prints("color.hpp", "text");
        b.configure(&format!(
            "{APP}codegen_generate(app INPUTS $<1:${{CMAKE_SOURCE_DIR}}/include> $<0:/missing> RULES R $<0:Missing>\n\
             PARAMS \"a=x;y\" $<1:b=2;c=3> $<0:b=4> d=$<UPPER_CASE:z> OPTIONS $<$<CONFIG:Other>:-v>)\n"
        ));
        assert_eq!(b.output(), "x;y 2 3 Z");
    });
}

#[test]
fn a_symlinked_build_folder_settles() {
    for generator in ["Ninja", "Unix Makefiles"] {
        let mut b = Build::new(generator);
        b.write("../disk/deep/out/keep", "");
        b.symlink("out", b.outside.join("disk/deep/out"));
        b.folder = "out";
        b.configure(&format!("{APP}{GENERATE}"));
        assert_eq!(b.output(), "Green");
    }
}

#[test]
fn generated_headers_work_through_find_package() {
    with_ninja_and_make(|b| {
        b.count_colors("Red, Green");
        b.configure(
            "add_library(lib empty.cpp)\ncodegen_generate(lib INPUTS include)\nget_target_property(made lib CODEGEN_OUTPUT_DIRECTORY)\n\
             install(DIRECTORY include/ ${made}/include/ DESTINATION include)\n\
             install(TARGETS lib EXPORT lib INCLUDES DESTINATION include)\ninstall(EXPORT lib FILE lib-config.cmake DESTINATION lib/cmake/lib)\n",
        );
        b.build(&[]).exits(0);
        b.run("cmake", &["--install", "../out", "--prefix", "../prefix"]).exits(0);
        b.prints("color.g.hpp", "count");
        b.write("../user/main.cpp", b.read("main.cpp"));
        b.write("../user/CMakeLists.txt", format!("cmake_minimum_required(VERSION 3.21)\nproject(user CXX)\nfind_package(lib REQUIRED)\n{APP}target_link_libraries(app lib)\n"));
        b.remove("include");
        b.remove("../out");
        b.run("cmake", &["-S../user", "-B../out", &format!("-DCMAKE_PREFIX_PATH={}/prefix", b.outside.display())])
            .exits(0);
        b.build(&[]).exits(0);
        assert_eq!(b.run_built("app"), "2");
    });
}

#[test]
fn clang_tools_accept_the_commands_of_a_strict_gcc_build() {
    let b = Build::new("Ninja");
    b.count_colors("Red");
    b.prints("color.hpp", "1");
    b.configure_for(
        "CXX",
        &format!("add_compile_options(-Werror)\nset(CMAKE_UNITY_BUILD ON)\n{APP}{GENERATE}"),
        &["-DCMAKE_CXX_COMPILER=g++"],
    );
    let entries: Vec<serde_json::Value> = serde_json::from_str(&b.read("../out/compile_commands.json")).unwrap();
    let command =
        entries.iter().find(|entry| entry["file"].as_str().unwrap().contains("unity")).unwrap()["command"].as_str();
    b.run("sh", &["-c", &format!("cd ../out && clang++-19 {}", command.unwrap().split_once(' ').unwrap().1)]).exits(0);
}

#[test]
fn the_output_of_a_run_by_hand_never_hides_that_of_the_build() {
    with_ninja_and_make(|b| {
        b.count_colors("Red, Green");
        b.prints("color.g.hpp", "count");
        b.configure(&format!("{APP}{GENERATE}"));
        b.generate(&[]);
        b.count_colors("Red, Green, Blue");
        assert_eq!(b.output(), "3");
        b.write("include/beside.hpp", "#include \"color.g.hpp\"\n");
        b.build(&[]).says("include/color.g.hpp: error").says("include/beside.hpp [E052]");
    });
}

#[test]
fn two_targets_that_clash_are_named() {
    with_ninja_and_make(|b| {
        b.write("include/color.hpp", format!("#pragma once\nstruct Box {{}};\n{}", anchor("R::Box")));
        b.prints("color.hpp", "1");
        let rule = |name: &str| {
            b.rule(
                "R",
                &format!("return {{ source = '// body', inline = {{ {{ source = `// {name} {{n.params.tag}}` }} }} }}"),
                "",
            );
        };
        let lists = |link: &str, tag: &str| {
            format!(
                "add_library(lib empty.cpp)\ncodegen_generate(lib INPUTS include)\n{APP}{link}(app lib)\ncodegen_generate(app INPUTS include {tag})\n"
            )
        };
        b.configure(&lists("add_dependencies", ""));
        for name in ["old", "new"] {
            rule(name);
            assert_eq!(b.output(), "1");
        }
        b.configure(&lists("add_dependencies", "PARAMS tag=own"));
        b.build(&[]).says("include/color.hpp:3:1: warning: target lib fills this block differently");
        b.configure(&lists("target_link_libraries", ""));
        b.build(&[]).says("target lib, which this one links, compiles the code of rule R");
    });
}

#[test]
fn a_packagers_build_writes_nothing_into_the_project() {
    with_ninja_and_make(|b| {
        b.configure_for("CXX", &format!("{APP}{GENERATE}"), &["-DCODEGEN_ONLY_FILES=ON"]);
        b.untouched_by(|| b.build(&[]).says("include/color.hpp:7").says("E051"));
        b.generate(&["--only", "blocks", "--no-cache"]);
        assert_eq!(b.untouched_by(|| b.output()), "Green");
        assert!(!b.exists(".codegen/cache"));
    });
}

#[test]
fn the_builds_own_compiler_is_asked_though_it_is_not_on_the_path() {
    with_ninja_and_make(|b| {
        b.write_script("tools/cross-g++", "exec arm-none-eabi-g++ \"$@\"");
        b.write(
            "include/color.hpp",
            format!("#include <stdint.h>\nstruct Box {{ int_fast8_t fast; }};\n{}", anchor("R::Box")),
        );
        b.rule("R", "return { source = `static_assert(sizeof(Box) == {n.size});` }", "");
        let compiler = format!("-DCMAKE_CXX_COMPILER={}", b.path("tools/cross-g++").display());
        let flags = ["-DCMAKE_SYSTEM_NAME=Generic", "-DCMAKE_TRY_COMPILE_TARGET_TYPE=STATIC_LIBRARY", &compiler];
        b.configure_for("CXX", &format!("add_library(app)\n{GENERATE}"), &flags);
        b.build(&[]).exits(0).never_says("warning");
        assert!(b.read("../out/app_generated/include/color.g.cpp").contains("== 4"));
    });
}
