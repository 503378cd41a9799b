//! The rule Meta, and declarations that are awkward for every rule.

use super::*;

fn with_case(name: &str) -> Project {
    let p = Project::new();
    p.copy_from_repository("tests/cases/bundled", "cases");
    p.write(".codegen/config.yaml", "inputs: [include]");
    p.write("include/a.hpp", with_anchors(&p.read(&format!("cases/{name}.hpp"))));
    p
}

#[test]
fn a_description_has_fields_methods_constructors_and_attributes() {
    let p = with_case("meta");
    p.generate(&[]);
    p.assert_settled(&[]);
    assert_eq!(run_strictly(&p, &["-std=c++17", "cases/meta.cpp"]), p.read("cases/meta.txt"));
}

#[test]
fn each_rule_writes_code_that_compiles_or_leaves_the_declaration_out() {
    let p = with_case("awkward");
    let rules = ["ToString", "JsonSerializer", "Serialize", "Reflect", "Meta", "Mock"];
    p.write(".codegen/config.yaml", format!("inputs: [include]\nselect: [{{rule: {}}}]", rules.join("}, {rule: ")));
    let done = p.codegen(&[]).exits(0).says("the methods of the base std::pmr::memory_resource are unknown");
    let done = done.says("the virtual base Part of Motor").says("only declares 'nlohmann::json'");
    done.says("toString exists already").says("cannot reflect field 'Pipe::handle'");
    assert_eq!(
        run_strictly(&p, &["-std=c++17", "cases/awkward.cpp", "-lgmock", "-lgtest"]),
        "idid Both{id=1, id=0}\nidwidthown Thing{id=1, width=0, own=1}\nvalueextra Cell<bool>{value=true, extra=0}\n\
         SLOT_MAX\"SLOT_MAX\"\n"
    );
}

#[test]
fn a_method_of_a_base_that_cannot_be_instantiated_is_left_out() {
    let p = Project::new();
    let base = "template <class T> struct Base { int sum() { return T() + 1; } int size() { return 4; } };";
    p.write(
        "include/a.hpp",
        format!("#pragma once\n{base}\nstruct Odd {{}};\nstruct [[codegen::Meta]] A : Base<Odd> {{}};"),
    );
    p.generate(&[]);
    let print =
        "codegen::meta::forEach(codegen::meta::methods<A>, [](const auto& method) { std::cout << method.name; });";
    p.write("main.cpp", format!("#include <iostream>\n#include \"a.meta.g.hpp\"\nint main() {{ {print} }}\n"));
    assert_eq!(p.compile_and_run(&["main.cpp"]), "size");
}
