//! The keys that overrides and bindings need.

use serde_json::{Value, json};

use crate::project::*;

#[test]
fn functions_have_their_conditions_as_text() {
    on_each_libclang(|p| {
        p.write(
            "include/a.hpp",
            "#define SAFE(x) noexcept(x)
template <class T> concept Small = sizeof(T) < 8;
template <class T, int N> requires (N > 0) struct S {
  explicit(N == 1) S(T) noexcept(N < 3) requires Small<T> : held() {}
  consteval int now() { return 1; }
  auto later() const SAFE(N == 2) -> int;
  template <Small U, template <class> class... C> requires Small<T> && requires { U{}; } U both();
  T held;
};",
        );
        let node = p.dump("include/a.hpp", "S");
        assert_eq!(node["templateDecl"]["requiresClause"], "(N > 0)");
        let made = &node["constructors"][0];
        assert_eq!(
            [&made["explicitCondition"], &made["noexceptCondition"], &made["requiresClause"]],
            ["N == 1", "N < 3", "Small<T>"]
        );
        let methods = &node["memberFunctions"];
        assert_eq!(each(methods, "isConsteval"), json!([true, false, false]));
        assert_eq!(each(methods, "isTrailingReturn"), json!([false, true, false]));
        assert_eq!(each(methods, "noexceptCondition"), json!([null, "N == 2", null]));
        assert_eq!(each(methods, "requiresClause"), json!([null, null, "Small<T> && requires { U{}; }"]));
        let parameters = &methods[2]["templateDecl"]["parameters"];
        assert_eq!(each(parameters, "kindSpelling"), json!(["Small", "template <class> class"]));
    });
}

#[test]
fn an_explicit_object_is_told_from_a_parameter() {
    let p = Project::new();
    p.database(&[("src/main.cpp", "clang++-19 -std=c++23")]);
    p.write("include/a.hpp", "struct S { int size(this const S& self); int same(const S& other); };");
    assert_eq!(each(&p.dump("include/a.hpp", "S")["memberFunctions"], "hasExplicitObject"), json!([true, false]));
}

#[test]
fn records_have_their_friends_usings_and_alignments() {
    on_each_libclang(|p| {
        p.write(
            "include/a.hpp",
            "#include <ctime>
#define WIDE alignas(32)
struct B { B(int); void f(); int operator()(); };
struct alignas(64) S : B {
  using B::B;
  using B::operator();
  friend struct Pal;
  template <class> friend class Box;
  friend void B::f();
  friend bool same(S, S);
  alignas(8) alignas(double) char one;
  WIDE char two;
  static thread_local int each;
  static constinit inline int once = 1;
  int (B::*call)() const;
  int B::*member;
  std::tm* library;
  enum E {} kind;
 protected:
  using B::f;
};",
        );
        let node = p.dump("include/a.hpp", "S");
        assert_eq!(node["alignasExprs"], json!(["64"]));
        assert_eq!(each(&node["friends"], "name"), json!(["Pal", "Box", "B::f", "same"]));
        assert_eq!(each(&node["friends"], "kind"), json!(["Type", "Type", "Function", "Function"]));
        assert_eq!(node["friends"][3]["id"], p.dump("include/a.hpp", "same")["_registryId"]);
        let usings = &node["usingDeclarations"];
        assert_eq!(each(usings, "name"), json!(["B", "operator()", "f"]));
        assert_eq!(each(usings, "isConstructor"), json!([true, false, false]));
        assert_eq!([&usings[2]["scope"], &usings[2]["access"]], ["B", "protected"]);
        let (fields, statics) = (&node["memberVariables"], &node["staticMemberVariables"]);
        assert_eq!(each(fields, "alignasExprs"), json!([["8", "double"], ["32"], [], [], [], []]));
        assert_eq!(
            [each(statics, "isThreadLocal"), each(statics, "isConstinit")],
            [json!([true, false]), json!([false, true])]
        );
        let categories = json!(["Builtin", "Builtin", "Function", "Builtin", "Record", "Enum"]);
        assert_eq!(each(fields, "typeSignature.category"), categories);
        let method = &fields[2]["typeSignature"]["functionPointer"];
        assert_eq!((&method["scopeName"], &method["isConst"]), (&json!("B"), &json!(true)));
        assert_eq!(fields[3]["typeSignature"]["declarators"][0]["scopeName"], "B");
    });
}

const DEFAULTS: &str = r#"#pragma once
#include <chrono>
#include <climits>
#include <string>
#include <vector>
#define USUAL Low
#define GONE 3
namespace app {
using namespace std::chrono_literals;
struct Options { int a, b; static Options best(); };
template <class T> struct Limits {
  using Size = long;
  static constexpr int most = 9;
  void cut(Size = most, Limits = Limits());
};
constexpr int wide = 4;
class Pool {
  static constexpr long secret = 7;
  static int hidden();
 public:
  enum Rank { Low };
  void run(Rank = Low, Rank = USUAL, int = GONE, int = INT_MAX, const Options& = {}, Options = {.a = wide, .b = 2},
           Options = Options::best(), unsigned long = {}, char* = {}, std::vector<Rank> = {Low}, long = secret + 1,
           std::chrono::milliseconds = 10ms, int = Limits<Rank>::most, const std::string& = "a" "b", int = hidden());
  int first =
#ifdef NEVER
      0,
#else
      wide,
#endif
      second = first + 1;
};
}
#undef GONE
"#;

#[test]
fn default_values_compile_at_global_scope_or_are_null() {
    on_each_libclang(|p| {
        p.write("include/a.hpp", DEFAULTS);
        let node = p.dump("include/a.hpp", "app::Pool");
        assert_eq!(each(&node["memberVariables"], "qualifiedDefaultValue"), json!(["app::wide", null]));
        let values = each(&node["memberFunctions"][0]["parameters"], "qualifiedDefaultValue");
        let (last, values) = values.as_array().unwrap().split_last().unwrap();
        assert_eq!((last, &values[3], &values[4]), (&Value::Null, &json!("INT_MAX"), &json!("app::Options{}")));
        let uses =
            values.iter().enumerate().map(|(index, value)| format!("auto v{index} = {};\n", value.as_str().unwrap()));
        let checks = "static_assert(sizeof(v7) == sizeof(long) && sizeof(v8) == sizeof(char*));\n";
        p.write("check.cpp", format!("#include \"a.hpp\"\n{}{checks}", uses.collect::<String>()));
        p.run("g++", &["-std=c++20", "-Iinclude", "-fsyntax-only", "check.cpp"]).exits(0);
        assert_eq!(values[10], "static_cast<long>(8)");
        let inside = &p.dump("include/a.hpp", "app::Limits")["memberFunctions"][0]["parameters"];
        assert_eq!(each(inside, "qualifiedDefaultValue"), json!([null, null]));
    });
}

#[test]
fn concepts_and_variable_templates_have_nodes() {
    on_each_libclang(|p| {
        p.write(
            "include/a.hpp",
            "#include <concepts>
namespace app {
/// Fits a register.
template <class T, int N = 8> concept Small = sizeof(T) <= N && requires (T t) { t + t; };
template <std::integral T> [[codegen::Probe]] inline constexpr bool is_wide = sizeof(T) > 4;
template <> inline constexpr bool is_wide<char> = true;
static_assert(is_wide<long>);
struct S { template <class T> static constexpr T zero{}; int uses = zero<int>; };
}",
        );
        let all: Value = serde_json::from_str(&p.generate(&["dump", "include/a.hpp"]).stdout).unwrap();
        assert_eq!(each(&all, "qualifiedName"), json!(["app::Small", "app::is_wide", "app::S"]));
        let (concept, variable) = (&all[0], &all[1]);
        assert_eq!([&concept["kind"], &concept["comment"]["text"]], ["Concept", "Fits a register."]);
        assert_eq!(concept["constraintExpr"], "sizeof(T) <= N && requires (T t) { t + t; }");
        assert_eq!(each(&concept["templateDecl"]["parameters"], "paramKind"), json!(["Type", "NonType"]));
        assert_eq!(each(&variable["templateDecl"]["parameters"], "paramKind"), json!(["Type"]));
        assert_eq!(
            [&variable["typeSignature"]["spelling"], &variable["defaultValue"]],
            ["const bool", "sizeof(T) > 4"]
        );
        assert_eq!(each(&all[2]["staticMemberVariables"], "typeSignature.spelling"), json!(["const T"]));
        assert_eq!(p.probe("n.qualifiedName", &[]), json!(["app::is_wide"]));
    });
}
