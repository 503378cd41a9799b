//! Builds of several libraries.

use crate::cmake_project::*;
use crate::project::*;

/// `high` links `low`, and `app` links `high`. Each library has the folder of its name.
fn two_libraries(build: &Build, more: &str) {
    let library = |name: &str| {
        format!(
            "add_library({name} STATIC empty.cpp)\ntarget_include_directories({name} PUBLIC {name})\n\
             codegen_generate({name} INPUTS {name})\n"
        )
    };
    let links = "target_link_libraries(high PUBLIC low)\ntarget_link_libraries(app high)\n";
    build.configure(&format!("{}{}{APP}{links}{more}", library("low"), library("high")));
}

fn sums_fields(build: &Build, header: &str, name: &str) {
    let add = "[&](auto, int value) { sum = sum * 10 + value; }";
    build.prints(header, &format!("[] {{ int sum = 0; codegen::forEachField({name}{{}}, {add}); return sum; }}()"));
}

#[test]
fn a_changed_generated_header_recompiles_only_what_includes_it() {
    with_ninja_and_make(|build| {
        build.write("include/color.hpp", "#pragma once\nstruct [[codegen::Reflect]] A { int x = 1; };\n");
        build.write("bystander.cpp", "");
        sums_fields(build, "color.reflect.g.hpp", "A");
        build.configure(&format!("add_executable(app main.cpp bystander.cpp)\n{GENERATE}"));
        assert_eq!(build.output(), "1");
        build.replace("include/color.hpp", "x = 1", "x = 1, y = 2");
        build.build(&[]).exits(0).never_says("bystander");
        assert_eq!(build.run_built("app"), "12");
        // Only the generated header changes now, so nothing else makes the source stale.
        build.copy_from_repository("rules/Reflect", ".codegen/rules/Reflect");
        build.replace(".codegen/rules/Reflect/transform.luau", "{name}, {place});", "{name}, {place} + 1);");
        build.build(&[]).exits(0).never_says("bystander");
        assert_eq!(build.run_built("app"), "23");
    });
}

#[test]
fn objects_do_not_wait_for_another_library_to_link() {
    let build = Build::new("Ninja");
    build.write("low/a.hpp", marked_enum("A", "One", ""));
    build.write("high/b.hpp", marked_enum("B", "Two", "#include \"a.hpp\""));
    two_libraries(&build, "add_library(plain STATIC empty.cpp)\ntarget_link_libraries(high PUBLIC plain)\n");
    let done = build.build(&["--target", "CMakeFiles/high.dir/empty.cpp.o"]).exits(0);
    done.says("Running codegen for low").never_says("Linking");
}

#[test]
fn an_unmarked_class_between_does_not_hide_the_anchor_of_a_base() {
    let build = Build::new("Ninja");
    let item = format!("class Item {{\n{}int id = 1;\npublic:\nint mass = 2;\n}};", anchor("Reflect::Item"));
    let others =
        "struct Weapon : Item { int harm = 3; };\nstruct [[codegen::Reflect]] Sword : Weapon { int edge = 4; };";
    build.write("include/color.hpp", format!("#pragma once\n{item}\n{others}\n"));
    sums_fields(&build, "color.reflect.g.hpp", "Sword");
    build.configure(&format!("{APP}{GENERATE}"));
    assert_eq!(build.output(), "1234");
}

#[test]
fn a_run_sees_the_anchors_of_the_libraries_that_it_links() {
    with_ninja_and_make(|build| {
        build.write(
            "low/item.hpp",
            format!("#pragma once\nclass Item {{\n{}int id = 1;\n}};\n", anchor("Reflect::Item")),
        );
        let sword = "struct [[codegen::Reflect]] Sword : Item { int edge = 2; };";
        build.write("high/sword.hpp", format!("#pragma once\n#include \"item.hpp\"\n{sword}\n"));
        sums_fields(build, "sword.reflect.g.hpp", "Sword");
        two_libraries(build, "");
        assert_eq!(build.output(), "12");
        assert!(!build.exists("../out/high_generated/low"));
        build.write("low/item.hpp", "#pragma once\nclass Item { int id = 1; };\n");
        build.build(&[]).says("Item has no anchor inside it");
    });
}

#[test]
fn two_registries_in_one_program_are_warned_of() {
    let build = Build::new("Ninja");
    for name in ["low", "high"] {
        let call = "template <class T> void registerType();";
        build.write(&format!("{name}/a.hpp"), format!("{call}\nstruct [[codegen::Registry]] {name}_type {{}};\n"));
    }
    // Neither library links the other, so only the program brings them together.
    let configure = |params: &str| {
        let libraries = "add_library(low empty.cpp)\nadd_library(high empty.cpp)\ntarget_link_libraries(app low high)";
        let calls = format!("codegen_generate(low INPUTS low)\ncodegen_generate(high INPUTS high {params})");
        build.configure(&format!("{APP}{libraries}\n{calls}\n"));
        build.build(&["--target", "low_codegen", "high_codegen"]).exits(0)
    };
    configure("").says("defines registerAllTypes too").says("W026");
    configure("PARAMS registryFunction=high::registerAllTypes").never_says("warning");
}

#[test]
fn committed_outputs_serve_where_there_is_no_codegen() {
    let mut build = Build::new("Ninja");
    let body = format!("{APP}codegen_generate(app INPUTS include COMMITTED kept)\n");
    let step = |build: &Build, action: &str| build.build(&["--target", &format!("app_codegen_{action}")]);
    build.write("kept/notes.txt", "mine");
    build.write("include/old.hpp", marked_enum("Old", "One", ""));
    build.configure(&body);
    step(&build, "check").exits(1).says("is out of date");
    step(&build, "update").exits(0);
    step(&build, "check").exits(0);
    build.remove("include/old.hpp");
    build.replace("include/color.hpp", "Red", "Red, Blue");
    step(&build, "check").exits(1).says("include/color.g.cpp").says("include/old.g.cpp");
    step(&build, "update").exits(0);
    assert!(!build.exists("kept/include/old.g.cpp") && build.read("kept/notes.txt") == "mine");

    build.folder = "../without";
    build.prints("color.hpp", "toString(Color::Blue).data()");
    build.configure_for("CXX", &body, &["-DCODEGEN_EXECUTABLE=OFF"]);
    assert_eq!(build.untouched_by(|| build.output()), "Blue");
}

#[test]
fn a_generated_header_is_installed_through_a_file_set() {
    with_ninja_and_make(|build| {
        let manual = std::fs::read_to_string(format!("{REPOSITORY}/docs/build-integration.md")).unwrap();
        let example = manual.split("```").find(|part| part.contains("FILE_SET generated")).unwrap();
        build.write("include/color.hpp", "#pragma once\nenum class [[codegen::ToString]] Color { Red };\n");
        let start = "add_library(mylib empty.cpp)\ncodegen_generate(mylib INPUTS include)\n\
                     get_target_property(generated mylib CODEGEN_OUTPUT_DIRECTORY)";
        build.configure(&format!("{start}{}", example.trim_start_matches("cmake")));
        build.build(&[]).exits(0);
        build.run("cmake", &["--install", "../out", "--prefix", "../installed"]).exits(0);
        assert!(build.read("../installed/include/color.g.hpp").contains("#include \"color.hpp\""));
    });
}

#[test]
fn the_param_standard_keeps_a_block_the_same_in_each_build_folder() {
    let p = Project::new();
    p.write("include/a.hpp", format!("enum class A {{ One }};\n{}", anchor("ToString::A")));
    p.write(".codegen/config.yaml", "params: {standard: 14}\n");
    p.generate(&[]);
    p.database(&[("src/main.cpp", "g++ -std=c++14")]);
    p.assert_settled(&[]);
    p.database(&[("src/main.cpp", "g++ -std=c++11")]);
    p.fail(&[], "the param standard is 14, but this header is compiled as C++11");
}

#[test]
fn an_include_in_a_skipped_branch_does_not_count_as_present() {
    let p = Project::new();
    let mode = format!("namespace lib {{\nenum Mode {{ On }};\n{}}}\n", anchor("ToString::lib::Mode"));
    p.write("include/a.hpp", format!("#ifdef WITH_STL\n#include <string_view>\n#endif\n{mode}"));
    p.fail(&[], "needs `#include <string_view>`");
    p.generate(&["--", "-DWITH_STL"]);
}

#[test]
fn a_second_run_is_idle_with_the_output_folder_on_the_include_path() {
    let p = Project::new();
    p.database(&[("src/main.cpp", "g++ -I../made")]);
    p.write("include/mode.hpp", "enum class [[codegen::ToString]] Mode { On };\n");
    p.generate(&["-o", "made"]);
    p.assert_settled(&["-o", "made"]);
}

#[test]
fn a_database_in_the_folder_of_a_preset_is_pointed_out() {
    let p = Project::empty();
    p.write("include/a.hpp", "enum class [[codegen::ToString]] A { One };\n");
    p.generate(&[]);
    p.write("out/build/dev/compile_commands.json", "[]");
    p.codegen(&[]).exits(0).says("W028").says("out/build/dev/compile_commands.json");
    p.generate(&["-p", "out/build/dev"]);
}

#[test]
fn a_marker_beside_an_export_macro_is_reported_if_the_compiler_rejects_it() {
    on_each_libclang(|p| {
        for export in ["__attribute__((visibility(\"default\")))", "[[gnu::visibility(\"default\")]]", ""] {
            p.write(
                "include/a.hpp",
                format!("#define API {export}\nstruct [[codegen::Reflect]] API A {{ int x; }};\n"),
            );
            let compiled = p.run("g++", &["-w", "-fsyntax-only", "-xc++", "include/a.hpp"]);
            assert_eq!(p.codegen(&[]).exits(0).stderr.contains("W031"), compiled.status != Some(0), "{export}");
        }
    });
}
