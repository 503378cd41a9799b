//! Values and spellings that are easy to get wrong.

use serde_json::json;

use crate::project::*;

/// Requires that the qualified spelling of each field of `Holder` names the field's type at global scope.
#[track_caller]
fn spells_its_fields(text: &str) {
    on_each_libclang(|p| {
        p.write("include/a.hpp", text);
        let mut check = "#include \"a.hpp\"\n".to_owned();
        for field in p.dump("include/a.hpp", "app::Holder")["memberVariables"].as_array().unwrap() {
            let [name, spelling] = [&field["qualifiedName"], &field["typeSignature"]["qualifiedSpelling"]];
            check += &format!(
                "static_assert(__is_same(decltype({}), {}));\n",
                name.as_str().unwrap(),
                spelling.as_str().unwrap()
            );
        }
        p.write("check.cpp", &check);
        eprintln!("{check}");
        p.run("g++", &["-std=c++20", "-Iinclude", "-fsyntax-only", "check.cpp"]).exits(0);
    });
}

#[test]
fn an_alias_template_is_not_taken_for_the_class_of_its_name() {
    spells_its_fields(
        "#include <map>\n#include <memory_resource>\n#include <vector>\n\
         namespace app { template <class T> using vector = std::vector<T*>;\n\
         struct Holder { std::pmr::vector<int> a; vector<int> b; std::pmr::map<int, std::vector<int>> c;\n\
         void (*d)(std::vector<int>, std::pmr::vector<int>); std::vector<vector<char>> e; }; }\n",
    );
}

#[test]
fn value_arguments_are_named_from_global_scope() {
    let library = "namespace net { enum class Kind { Tcp }; struct Size { int n; };\n\
                   template <Kind> struct Header;\ntemplate <> struct Header<Kind::Tcp> { struct Part {}; int id; }; }\n\
                   namespace geo { template <net::Size> struct Grid {}; }\n";
    spells_its_fields(&format!(
        "{library}namespace app {{ using namespace net; constexpr Size big{{9}};\n\
         struct Holder {{ Header<Kind::Tcp> a; Header<Kind::Tcp>::Part b; geo::Grid<Size{{2}}> c; geo::Grid<big> d; }}; }}\n"
    ));
    on_each_libclang(|p| {
        p.write("include/a.hpp", library.replace("struct Header<", "struct [[codegen::Probe]] Header<"));
        assert_eq!(p.probe("n.templateArgs", &[]), json!([[{"value": "net::Kind::Tcp"}]]));
    });
}

#[test]
fn a_cast_as_the_default_of_an_unnamed_parameter_stays_a_cast() {
    on_each_libclang(|p| {
        p.write(
            "include/a.hpp",
            "namespace ui { enum Style { Bold }; [[codegen::Probe]] void draw(Style = (Style)0); }",
        );
        assert_eq!(p.probe("n.parameters[1].qualifiedDefaultValue", &[]), json!(["(ui::Style)0"]));
    });
}

#[test]
fn a_block_pointer_is_spelt_as_one() {
    on_each_libclang(|p| {
        p.database(&[("src/main.cpp", "clang++ -fblocks")]);
        p.write("include/a.hpp", "[[codegen::Probe]] void later(void (^done)(int));");
        assert_eq!(p.probe("n.parameters[1].typeSignature.qualifiedSpelling", &[]), json!(["void (^)(int)"]));
    });
}

#[test]
fn verify_accepts_a_member_type_that_a_typedef_repeats() {
    let p = Project::new();
    p.write("include/a.hpp", "struct Bus { typedef struct Frame { int id; } Frame; typedef enum Kind { A } Kind; };\n");
    p.write(".codegen/config.yaml", "select: [{rule: MarkdownDocs}]\n");
    p.generate(&["verify"]).says("marked declarations");
    let members = p.dump("include/a.hpp", "Bus")["nestedTypes"].take();
    assert_eq!(each(&members, "targetType.qualifiedSpelling"), json!([null, "Bus::Frame", null, "Bus::Kind"]));
}

#[test]
fn a_computed_noexcept_is_evaluated_in_cpp14() {
    on_each_libclang(|p| {
        p.database(&[("src/main.cpp", "g++ -std=c++14")]);
        p.write(
            "include/a.hpp",
            "namespace io { constexpr int width = 4;\n[[codegen::Probe]] void close() noexcept(width > 1);\n\
             [[codegen::Probe]] void open() noexcept(width > 9);\n\
             struct [[codegen::Probe]] File { void flush() noexcept(sizeof(int) > 1); }; }\n",
        );
        let expression = "(if n.size then json.decode(get_node(n._registryId)).memberFunctions[1] else n).isNoexcept";
        assert_eq!(p.probe(expression, &[]), json!([true, false, true]));
    });
}

/// A rule that puts the Luau expression `members` into `Wheel` and `Axle`, and writes what it then reads of them.
fn with_members(p: &Project, members: &str) {
    p.write("include/part.hpp", "#pragma once\nstruct Part { virtual int kind() const = 0; };\n");
    for name in ["Wheel", "Axle"] {
        let body = format!("{}long spokes;", anchor(&format!("R::{name}")));
        p.write(
            &format!("include/{name}.hpp"),
            format!("#include \"part.hpp\"\nstruct {name} : Part {{\n{body}\n}};\n"),
        );
    }
    let source = "`// {n.isAbstract} {n.size} {#n.memberVariables} {n.memberVariables[1].offsetBits}`";
    p.rule("R", &format!("return {{ source = {source}, inline = {{ {{ source = {members} }} }} }}"), "");
}

#[test]
fn the_fields_and_virtual_methods_of_a_block_count_for_its_class() {
    on_each_libclang(|p| {
        with_members(p, "'long id;\\nint kind() const override { return 1; }'");
        p.generate(&[]);
        assert!(p.read("include/Wheel.g.cpp").ends_with("// false 24 1 128\n"));
        p.assert_settled(&[]);
        p.replace(".codegen/rules/R/transform.luau", "long id;\\nint kind() const override", "int other() const");
        p.generate(&[]);
        assert!(p.read("include/Axle.g.cpp").ends_with("// true 16 1 64\n"));
    });
}

#[test]
fn a_block_whose_members_cannot_count_is_warned_of() {
    let p = Project::new();
    with_members(&p, "'Unknown id;'");
    p.codegen(&[]).exits(0).says("Wheel.hpp:3:1: warning: this block does not parse");
    with_members(&p, "if n.isAbstract then 'int kind() const override;' else '// nothing'");
    p.codegen(&[]).exits(0).says("what the rules write still changes what they read");
}
