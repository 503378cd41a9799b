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
        build.replace(".codegen/rules/Reflect/fields.luau", "self.{path});`)", "self.{path} + 1);`)");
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
