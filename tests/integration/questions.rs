//! What takes a parse of its own: traits, macros, library types, references and definitions.

use serde_json::{Value, json};

use crate::project::*;

#[test]
fn the_compiler_says_what_a_record_can_do() {
    on_each_libclang(|p| {
        p.write(
            "include/a.hpp",
            "#include <memory>
struct Id { explicit Id(int); };
struct [[codegen::Probe]] Row { Id id; std::unique_ptr<int> owned; };
class [[codegen::Probe]] Closed { virtual ~Closed(); struct [[codegen::Probe]] Inner { const int fixed = 1; }; };
template <class> struct [[codegen::Probe]] Box {};",
        );
        let keys = [
            "DefaultConstructible",
            "CopyConstructible",
            "MoveConstructible",
            "CopyAssignable",
            "Destructible",
            "Polymorphic",
        ];
        let nodes = p.probe("json.decode(get_node(n._registryId))", &[]);
        let letter = |value: &Value| value.as_bool().map_or('-', |value| if value { 'y' } else { 'n' });
        let rows = nodes
            .as_array()
            .unwrap()
            .iter()
            .map(|node| keys.iter().map(|key| letter(&node[format!("is{key}")])).collect());
        assert_eq!(rows.collect::<Vec<String>>(), ["nnynyn", "nnnyny", "yyynyn", "------"]);
        p.generate(&["verify"]);
    });
}

#[test]
fn traits_cost_a_parse_only_if_a_rule_reads_them() {
    let p = Project::new();
    p.write("include/a.hpp", "struct [[codegen::Probe]] A { A(A&&); };\n");
    p.probe_rule("#json.decode(get_node(n._registryId)).constructors");
    p.generate(&["-v"]).never_says("what a rule asked");
    p.write(".codegen/shared/whole.luau", "local function whole(n) return json.decode(get_node(n._registryId)) end");
    assert_eq!(p.probe("whole(n).isMoveConstructible and not whole(n).isCopyConstructible", &[]), json!([true]));
}

const MACROS: &str = r#"#ifndef DB_H
#define DB_H
#ifndef DB_API
#define DB_API
#endif
/// The disk failed.
#define DB_IO 10
#define DB_OPEN {
#define DB_READ (DB_IO | /* more */ \
                 (1u << 8))
#define DB_BEGIN DB_OPEN
#define DB_NAME "d" "b"
#define DB_RATE 0.5f
#define DB_CALL(x, ...) x(__VA_ARGS__)
#define DB_PAIR 1, 2
#define DB_HERE __LINE__
#define DB_TYPE int
#define DB_ERROR db_error
#define DB_GONE 1
#undef DB_GONE
#if 0
#define DB_NEVER 1
#endif
typedef void (*db_free)(void*);
#define DB_COPY ((db_free)-1)
extern int db_error;
#endif
"#;

#[test]
fn macros_have_their_values_in_c_and_cpp() {
    for (source, compiler) in [("a.c", "gcc"), ("a.cpp", "g++")] {
        on_each_libclang(|p| {
            p.write("include/a.h", MACROS);
            p.write(source, "#include <a.h>\n");
            p.database(&[(source, compiler)]);
            p.write(".codegen/config.yaml", "select: [{rule: Probe, kinds: [Macro]}]");
            let nodes = p.probe("n", &[]);
            let names = "API IO OPEN READ BEGIN NAME RATE CALL PAIR HERE TYPE ERROR COPY"
                .split(' ')
                .map(|name| format!("DB_{name}"));
            assert_eq!(each(&nodes, "qualifiedName"), Value::from_iter(names));
            let constants = json!([null, "10", null, "266", null, "db", "0.5", null, null, null, null, null, "-1"]);
            assert_eq!(each(&nodes, "constant"), constants);
            assert_eq!([&nodes[1]["comment"]["text"], &nodes[3]["value"]], ["The disk failed.", "(DB_IO | (1u << 8))"]);
            let types = [3, 6, 12].map(|index| &nodes[index]["typeSignature"]["spelling"]);
            assert_eq!(types, ["unsigned int", "float", "db_free"]);
            assert_eq!(nodes[7]["parameters"], json!(["x", "..."]));
            p.generate(&["verify"]).says("about 13 marked declarations");
        });
    }
}

#[test]
fn a_macro_is_found_by_name_at_its_line_after_the_patch() {
    let p = Project::new();
    p.write("include/a.hpp", format!("{}#define LIMIT 3\nstruct [[codegen::Probe]] A {{}};\n", anchor("R::LIMIT")));
    p.rule("R", "return { source = '', inline = { { source = `// {n.constant}` } } }", "");
    let summary = "json.decode(symbol_summary(json.decode(find_symbols('LIMIT'))[1]))";
    let expression = format!(
        "{{ {summary}.signature, {summary}.location.startLine, evaluate('LIMIT * sizeof(A)'), evaluate('nothing(') }}"
    );
    assert_eq!(p.probe(&expression, &[]), json!([["#define LIMIT 3", 4, "3"]]));
    p.assert_settled(&[]);
}

#[test]
fn an_anchor_names_a_type_of_any_header_or_its_alias() {
    on_each_libclang(|p| {
        p.write("../sdk/lib/all.h", "namespace lib { inline namespace v2 { struct Log { enum Level { Low }; }; } }\ntypedef enum tag_e { A } tag_t;\n");
        p.database(&[("src/main.cpp", "g++ -isystem ../../sdk")]);
        let own = "#include <lib/all.h>\n#include <system_error>\nusing Code = std::errc;\nstruct Device { enum mode { on } mode; };\n";
        let anchors = ["lib::Log::Level", "tag_t", "Code", "Device::mode"].map(|name| anchor(&format!("R::{name}")));
        p.write("include/a.hpp", own.to_owned() + &anchors.concat());
        p.rule(
            "R",
            "return { source = `// {n.qualifiedName} {#n.enumerators > 0} {string.find(n.file, 'all') and n.file}` }",
            "node_kinds: [Enum]",
        );
        p.generate(&[]);
        let made = p.read("include/a.g.cpp");
        for line in [
            "lib::v2::Log::Level true lib/all.h",
            "tag_e true lib/all.h",
            "std::errc true nil",
            "Device::mode true nil",
        ] {
            assert!(made.contains(line), "{made}");
        }
    });
}

#[test]
fn references_cover_the_sources_and_follow_an_edit() {
    on_each_libclang(|p| {
        p.write(
            "include/a.hpp",
            format!(
                "struct Part;\n{}struct [[codegen::Probe]] Part {{ int size; }};\nPart make();\n",
                anchor("R::Part")
            ),
        );
        p.inject(&["int extra(Part);"]);
        p.write(
            "src/main.cpp",
            "#include \"a.hpp\"\nint main() {\n  Part part = make();\n  return extra(part) + part.size;\n}\n",
        );
        let listed = |id: &str| {
            let found = p.probe(&format!("json.decode(references({id}))"), &[]);
            let row = |own: &Value| {
                format!("{}:{}:{} {} {}", own["file"], own["line"], own["column"], own["kind"], own["isLocal"])
                    .replace('"', "")
            };
            found[0].as_array().unwrap().iter().map(row).collect::<Vec<_>>()
        };
        let expected = [
            "include/a.hpp:1:8 ForwardDeclaration false",
            "include/a.hpp:5:27 Definition false",
            "include/a.hpp:6:1 Use false",
            "src/main.cpp:3:3 Use true",
        ];
        assert_eq!(listed("n._registryId"), expected);
        p.assert_settled(&[]);
        p.replace("src/main.cpp", "int main", "\nint main");
        assert_eq!(
            listed("n.memberVariables[1]._registryId"),
            ["include/a.hpp:5:38 Definition false", "src/main.cpp:5:29 Use true"]
        );
    });
}

#[test]
fn a_source_that_does_not_parse_is_named_beside_references() {
    let p = Project::new();
    p.write("include/a.hpp", "struct [[codegen::Probe]] A {};\n");
    p.write("src/main.cpp", "#include \"missing.hpp\"\n");
    p.probe_rule("references(n._registryId)");
    p.codegen(&[]).exits(0).says("src/main.cpp: warning: this file does not parse, so `references` may miss");
}

#[test]
fn a_definition_is_found_in_an_input_that_nothing_includes() {
    let p = Project::new();
    p.write("include/a.hpp", "namespace car { struct Engine; }\nstruct [[codegen::Probe]] A {};\n");
    p.write("include/broken.hpp", "Engine broken;\n");
    p.write("include/engine.hpp", "namespace car { struct Engine {}; }\n");
    let expression = "{ get_definition_header('Engine'), get_definition_header('Wheel') }";
    assert_eq!(p.probe(expression, &[]), json!([["include/engine.hpp"]]));
}

#[test]
fn code_that_needs_a_broken_instantiation_fails_each_time() {
    let p = Project::new();
    let broken = "template <class T> int broken() { return T::none; }";
    p.write("include/a.hpp", format!("{broken}\nstruct [[codegen::Probe]] A {{}};"));
    let asked = r#"{ compiles("broken<A>();"), compiles("(void)broken<A>();"), compiles("A a;") }"#;
    assert_eq!(p.probe(asked, &[])[0], serde_json::json!([false, false, true]));
}
