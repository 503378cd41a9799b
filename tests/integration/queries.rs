//! The functions that rules ask about other declarations.

use serde_json::{Value, json};

use crate::project::*;

#[test]
fn queries_answer_across_headers() {
    on_each_libclang(|p| {
        p.write(
            "include/item.hpp",
            "#pragma once\nnamespace app {\nstruct Base { Base(int); };\nenum class Kind { Small };\ntemplate <class T> struct Box { T held; };\n\
             struct [[db::table]] Item : private Base { Item(int = 0); void save(int) const; union { int id; }; static int count; };\n}\n",
        );
        p.write(
            "include/a.hpp",
            "#include \"item.hpp\"\nstruct [[codegen::Probe]] A { app::Item* item; int plain; };\n",
        );
        p.write(".codegen/shared/ids.luau", "local item = find_struct_by_name('app::Item')\nlocal function symbol(name) return json.decode(find_symbols(name))[1] end\nlocal function summary(id) return json.decode(symbol_summary(id)) end\n");
        let cases = [
            ("find_struct_by_name('Item') == item", json!(true)),
            ("find_struct_by_name('Kind')", Value::Null),
            ("json.decode(get_node(item)).memberFunctions[1].qualifiedName", json!("app::Item::save")),
            ("n.memberFunctions", Value::Null),
            (
                "{ struct_has_attribute(item, 'table'), struct_has_attribute(item, 'db::table'), struct_has_attribute(item, 'x::table') }",
                json!([true, true, false]),
            ),
            ("{ struct_has_method(item, 'save'), struct_has_method(item, 'id') }", json!([true, false])),
            (
                "{ struct_has_member(item, 'id'), struct_has_member(item, 'count'), struct_has_member(item, 'save') }",
                json!([true, true, false]),
            ),
            (
                "{ struct_has_default_constructor(item), struct_has_default_constructor(n._registryId), struct_has_default_constructor(symbol('app::Base')) }",
                json!([true, true, false]),
            ),
            (
                "json.decode(get_base_classes(item))[1].qualifiedName .. ' ' .. json.decode(get_base_classes(item))[1].access",
                json!("app::Base private"),
            ),
            ("get_definition_header('app::Kind')", json!("include/item.hpp")),
            ("type_node_of(n.memberVariables[1]._registryId) == item", json!(true)),
            ("type_symbol_of(n.memberVariables[1]._registryId) == symbol('app::Item')", json!(true)),
            ("json.decode(type_of(n.memberVariables[2]._registryId)).type", json!("int")),
            ("json.decode(type_of(n.memberVariables[1]._registryId)).typeSignature.isPointer", json!(true)),
            ("json.decode(type_of(item)).typeSignature.category", json!("Record")),
            ("json.decode(get_derived_classes(symbol('app::Base')))[1] == item", json!(true)),
            ("get_definition_header('Kind')", json!("include/item.hpp")),
            (
                "{ summary(item).signature, summary(symbol('app::Kind')).signature, summary(symbol('app')).signature }",
                json!(["struct Item", "enum class Kind", "namespace app"]),
            ),
            ("{ summary(symbol('app')).kind, #json.decode(members(symbol('app'))) }", json!(["Namespace", 4])),
            ("json.decode(type_of(symbol('app::Box::held'))).state", json!("Dependent")),
            (
                "{ summary(symbol('app::Kind')).kind, summary(symbol('app::Kind')).parent, summary(symbol('app::Kind::Small')).kind }",
                json!(["Enum", "0", "EnumValue"]),
            ),
            ("summary(symbol('::app::Item::save')).signature", json!("void (int) const")),
            ("summary(summary(symbol('app::Item::save')).parent).location.startLine", json!(6)),
            ("summary(json.decode(base_classes(symbol('app::Item')))[1]).name", json!("Base")),
            ("summary(json.decode(members(symbol('app::Item')))[2]).name", json!("save")),
            ("find_symbols('nothing')", json!("[]")),
            (
                "get_node(1) or get_node('x') or get_node(-1) or get_node() or members({}) or struct_has_method(item) or type_of(0.5) or find_symbols(1)",
                Value::Null,
            ),
        ];
        let keyed: Vec<_> =
            cases.iter().enumerate().map(|(index, (expression, _))| format!("q{index} = {expression}")).collect();
        let answers = p.probe(&format!("{{ {} }}", keyed.join(", ")), &[]);
        for (index, (expression, expected)) in cases.iter().enumerate() {
            assert_eq!(answers[0][format!("q{index}")], *expected, "{expression}");
        }
    });
}

#[test]
fn a_headers_own_declaration_hides_a_namesake_and_a_forward_one_finds_the_definition() {
    let p = Project::new();
    for (name, size) in [("a", 1), ("b", 2)] {
        p.write(
            &format!("include/{name}.hpp"),
            format!("struct Helper {{ char c[{size}]; }};\nstruct [[codegen::Probe]] {name} {{ Helper h; }};\n"),
        );
    }
    p.write("include/c.hpp", "struct b;\nstruct [[codegen::Probe]] c { b* link; };\n");
    assert_eq!(p.probe("json.decode(get_node(n.memberVariables[1].typeSignature.typeId)).size", &[]), json!([1, 2, 2]));
}

#[test]
fn a_transform_learns_of_its_header_and_of_the_other_entities() {
    let p = Project::new();
    p.write("include/b.hpp", format!("#include <cstdio>\n#define API\nstruct B {{}};\n{}", anchor("Probe::B")));
    let packed = "#pragma pack(1)\nstruct [[codegen::Probe]] A { B* b; char c; };\n";
    p.write("include/a.hpp", format!("#include \"b.hpp\"\n{packed}"));
    let peer = "json.decode(get_entity(find_struct_by_name('B')))";
    let header = "includes_header('<cstdio>'), includes_header('string'), has_global_anchor()";
    let macros = "defines_macro('API'), defines_macro('EOF'), defines_macro('NONE')";
    let answers = p.probe(&format!("{{ {peer}.inputFile, {peer}.anchor.name, {header}, {macros} }}"), &[]);
    assert_eq!(answers[0], json!(["include/b.hpp", "B", true, false, true, true, true, false]));
    assert_eq!(each(&p.dump("include/a.hpp", "A")["memberVariables"], "isPacked"), json!([true, false]));
}

#[test]
fn only_the_namesakes_that_a_header_reaches_are_visible() {
    let p = Project::new();
    p.write("include/a.hpp", "namespace a { struct [[codegen::Probe]] Kind {}; }\n");
    p.write("include/b.hpp", "#include \"a.hpp\"\nnamespace b { struct [[codegen::Probe]] Kind {}; }\n");
    let counts = "{ #json.decode(find_visible_namesakes('Kind')), #json.decode(find_namesakes('Kind')) }";
    assert_eq!(p.probe(counts, &[]), serde_json::json!([[1, 2], [2, 2]]));
}
