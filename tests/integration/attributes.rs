//! Attributes as clang attaches them.

use serde_json::json;

use crate::project::*;

#[test]
fn every_place_that_cpp_allows() {
    on_each_libclang(|p| {
        p.write(
            "include/a.hpp",
            r#"
struct [[nodiscard]] [[ codegen :: Probe ]] S {
  [[codegen::Probe]] S();
  [[codegen::Probe]] ~S();
  [[codegen::Probe]] int field;
  static int shared [[codegen::Probe]];
  [[codegen::Probe]] bool operator!() const;
  union [[using codegen: other, Probe]] U {};
};
enum [[codegen::Probe]] E {};
template <class T> [[codegen::Probe]] T f(T);
template <class T> class [[codegen::Probe]] Box {};
template <class T> using Alias [[codegen::Probe]] = T;
typedef int Old [[codegen::Probe]];
extern "C" { [[codegen::Probe]] void c(); }
struct __attribute__((annotate("codegen::Probe"))) Gnu {};
struct [[clang::annotate("codegen::Probe")]] Annotated {};
"#,
        );
        let expected = [
            "S",
            "S::S",
            "S::~S",
            "S::field",
            "S::shared",
            "S::operator!",
            "S::U",
            "E",
            "f",
            "Box",
            "Alias",
            "Old",
            "c",
            "Gnu",
            "Annotated",
        ];
        assert_eq!(p.probe("n.qualifiedName", &[]), json!(expected));
    });
}

#[test]
fn through_macros_wherever_they_are_defined() {
    on_each_libclang(|p| {
        p.write("../installed/reflect.h", "#define INSTALLED [[codegen::Probe]]\n");
        p.write("include/macros.inc", "#define MARK [[codegen::Probe]]\n#define AGAIN MARK\n#define ATTRIBUTE(...) [[__VA_ARGS__]]\n#define RULE(name) [[codegen::name]]\n#define NAME codegen::Probe\n#define TWO(a, b) struct MARK a {}; struct MARK b {};\n");
        let uses = [
            "struct AGAIN A {};",
            "struct ATTRIBUTE(codegen::Probe) B {};",
            "struct RULE(Probe) C {};",
            "struct [[NAME]] D {};",
            "TWO(F, E)",
            "struct FLAG G {};",
            "struct INSTALLED H {};",
        ];
        for (index, text) in uses.iter().enumerate() {
            p.write(
                &format!("include/{index}.hpp"),
                format!("#include <reflect.h>\n#include \"macros.inc\"\n{text}\n"),
            );
        }
        p.database(&[("src/main.cpp", "g++ '-DFLAG=[[codegen::Probe]]' -isystem ../../installed")]);
        assert_eq!(p.probe("n.identifier.name", &[]), json!(["A", "B", "C", "D", "F", "E", "G", "H"]));
    });
}

#[test]
fn in_declarations_that_a_macro_pieces_together_and_after_a_declarator() {
    on_each_libclang(|p| {
        p.write(
            "include/a.hpp",
            "#define FIELD(type, name, value) [[codegen::Probe]] type name = value;
#define MARK(...) [[codegen::Probe]] __VA_ARGS__
#define PLAIN [[codegen::Probe]]
struct S {
  /// Doc.
  FIELD(int, made, 0x10 + 4)
  MARK(int whole = 1;)
  PLAIN int after();
  int array[3] [[codegen::Probe]];
  friend void befriended(S) [[codegen::Probe]];
};
",
        );
        let expected = json!([
            "made 6:3 0x10 + 4 Doc.",
            "whole 7:3 1 nil",
            "after 8:3 nil nil",
            "array 9:3 nil nil",
            "befriended 10:3 nil nil"
        ]);
        let described =
            "`{n.identifier.name} {n.startLine}:{n.startColumn} {n.defaultValue} {n.comment and n.comment.text}`";
        assert_eq!(p.probe(described, &[]), expected);
    });
}

#[test]
fn redeclarations_add_theirs_in_source_order() {
    let p = Project::new();
    p.write(
        "a.hpp",
        "struct S { [[x::first]] void f(int a); };\n/// Doc.\n[[x::second]] inline void S::f(int a = 2) {}\n",
    );
    let member = &p.dump("a.hpp", "S")["memberFunctions"][0];
    let found = json!([
        each(&member["attributes"], "name"),
        member["comment"]["text"],
        member["parameters"][0]["defaultValue"]
    ]);
    assert_eq!(found, json!([["first", "second"], "Doc.", "2"]));
}

#[test]
fn code_that_only_looks_like_one_is_left_alone() {
    on_each_libclang(|p| {
        p.write(
            "include/a.hpp",
            r#"
namespace codegen { constexpr int Probe = 1; }
constexpr int table[] = {1, 0};
constexpr int nested = table[table[codegen::Probe]];
constexpr int branch(int x) { if (x) [[likely]] { return 1; } switch (x) { case 0: [[fallthrough]]; default: return 2; } }
// struct [[codegen::Probe]] InComment {};
inline const char* text = "[[codegen::Probe]]";
#if 0
struct [[codegen::Probe]] Off {};
#endif
struct Empty {};
struct [[codegen::Probe]] [[using gnu: packed]] Real { char c[nested + branch(0)]; int i; [[no_unique_address]] Empty e; };
"#,
        );
        assert_eq!(p.probe("{ n.identifier.name, n.size }", &[]), json!([["Real", 7]]));
        assert_eq!(p.dump("include/a.hpp", "text")["constant"], "[[codegen::Probe]]");
    });
}

#[test]
fn arguments_are_source_text_and_decoded_values() {
    on_each_libclang(|p| {
        let line = r#"struct [[db::table("a,\"b" "c", f(1, 2), -0x10, 1.5, true, LIMIT, R"(\)")]] A { [[db::key]] int x, y [[deprecated]]; };"#;
        p.write("include/a.hpp", format!("#define LIMIT 9\n#define TAG(x) [[db::tag(#x, x)]]\n{line}\nenum E {{ V TAG(7) }};\nvoid f(int a [[db::in]]);\n"));
        let record = p.dump("include/a.hpp", "A");
        assert_eq!(
            record["attributes"][0]["args"],
            json!([r#""a,\"b" "c""#, "f(1, 2)", "-0x10", "1.5", "true", "LIMIT", r#"R"(\)""#])
        );
        assert_eq!(record["attributes"][0]["values"], json!(["a,\"bc", "f(1, 2)", -16, 1.5, true, "LIMIT", "\\"]));
        let fields = &record["memberVariables"];
        assert_eq!(
            (each(&fields[0]["attributes"], "name"), each(&fields[1]["attributes"], "ns")),
            (json!(["key"]), json!(["db", ""]))
        );
        assert_eq!(
            (&fields[0]["startColumn"], &record["endColumn"]),
            (&json!(line.find("int x").unwrap() + 1), &json!(line.len()))
        );
        assert_eq!(p.dump("include/a.hpp", "E")["enumerators"][0]["attributes"][0]["values"], json!(["7", 7]));
        assert_eq!(p.dump("include/a.hpp", "f")["parameters"][0]["attributes"][0]["name"], "in");
    });
}

#[test]
fn in_c_too() {
    on_each_libclang(|p| {
        p.write("src/main.c", "#include \"a.h\"\n");
        p.write("include/a.h", "typedef struct [[codegen::Probe]] { int class; } Old;\nstruct [[codegen::Probe]] New { Old new; struct New* next; };\n");
        p.database(&[("src/main.c", "gcc -std=c11")]);
        assert_eq!(
            p.probe("{ n.qualifiedName, n.memberVariables[#n.memberVariables].typeSignature.qualifiedSpelling }", &[]),
            json!([["Old", "int"], ["New", "struct New *"]])
        );
    });
}

#[test]
fn a_misplaced_attribute_is_told_where_to_go() {
    on_each_libclang(|p| {
        p.write("include/a.hpp", "[[codegen::ToString]] enum class E {};\n");
        p.fail(&[], "include/a.hpp:1:").says("the attribute goes after the keyword");
    });
}

#[test]
fn a_specifier_past_the_limit_is_an_error() {
    let p = Project::new();
    p.rule("R", NAME, "");
    p.write("include/a.hpp", format!("\nstruct [[codegen::R({}0)]] A {{}};\n", "1, ".repeat(2100)));
    p.fail(&[], "include/a.hpp:2:1: error: this `[[` is not closed within the limit of 4000 tokens [E046]");
}
