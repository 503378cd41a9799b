//! Real consumers take what the bundled rules write.

use crate::project::*;

/// Turns each line `@Rule::Name` into that anchor.
fn with_anchors(text: &str) -> String {
    text.lines().map(|line| line.trim_start().strip_prefix('@').map_or_else(|| format!("{line}\n"), anchor)).collect()
}

#[test]
fn the_rules_pass_their_own_samples() {
    let p = Project::empty();
    p.copy_from_repository("rules", ".codegen/rules");
    assert!(p.generate(&["test"]).stdout.ends_with("5 passed, 0 failed\n"));
}

#[test]
fn to_string_handles_every_kind_of_enum_and_anchor() {
    let p = Project::new();
    let header = "#pragma once
#include <cstdint>
@ToString::app::Early
namespace app {
enum class Early { One };
@ToString::app::Above
enum Above : std::uint8_t { Two };
inline namespace v1 {
enum Plain { Minus = -1, Zero, Nothing = Zero, Old [[deprecated]] };
@ToString::app::Plain
}
enum class Empty {};
@ToString::app::Empty
class Box {
  enum class Secret { Hidden };
  @ToString::app::Box::Secret
public:
  enum Kind { Small };
  @ToString::app::Box::Kind
  static std::string_view secret() { return toString(Secret::Hidden); }
};
struct Outer { enum class In { Side }; };
@ToString::app::Outer::In
}
extern \"C\" {
typedef enum { Legacy } C;
@ToString::C
enum D { Dated };
@ToString::D
}";
    p.write("include/a.hpp", with_anchors(header));
    p.write(
        "src/main.cpp",
        r#"#include <iostream>
#include "a.hpp"
using namespace app;
int main() {
  Plain parsed = Minus;
  std::cout << toString(Early::One) << toString(Two) << toString(Minus) << toString(Nothing) << toString(Empty{}) << Box::secret()
            << toString(Box::Small) << Box::toString(Box::Small) << toString(Outer::In::Side) << toString(Legacy)
            << fromString("nothing", parsed) << parsed << fromString("Nothing", parsed) << parsed;
}"#,
    );
    p.generate(&[]);
    assert_eq!(
        p.compile_and_run(&["src/main.cpp", "include/a.g.cpp"]),
        "OneTwoMinusZeroHiddenSmallSmallSideLegacy0-110"
    );
    p.assert_settled(&[]);
}

#[test]
fn to_string_says_what_it_cannot_do() {
    let p = Project::new();
    for (header, message) in [
        (
            "@ToString::E\nenum E { X };",
            "include/a.hpp:2:1: error: C++ cannot declare E ahead of its definition here; move the anchor below it",
        ),
        ("@ToString::S::E\nstruct S { enum class E {}; };", "move the anchor below it"),
        ("class S { enum E {}; };\n@ToString::S::E", "S::E is private"),
        ("template <class> struct S { enum E {}; };\n@ToString::S::E", "S is a template"),
        ("struct S {};\n@ToString::S", "S is not an enum"),
        ("enum E {\n@ToString::E\n};", "inside an enum or a function; move it out"),
        ("namespace {\nenum E {};\n@ToString::E\n}", "inside an unnamed namespace"),
    ] {
        p.write("include/a.hpp", with_anchors(header));
        p.untouched_by(|| p.fail(&[], message));
    }
}

const PARTS: &str = r#"#pragma once
#include <nlohmann/json_fwd.hpp>
#include <string>
namespace shop {
enum class Status { Open, Shipped [[codegen::rename("on its \"way\"")]], Sent = Shipped };
/// Ends a comment: */ and `more`.
struct Base { int id = 0; };
class [[codegen::JsonSerializer]] Money {
  long cents = 0;
  @JsonSerializer::shop::Money
public:
  explicit Money(long amount = 0) : cents(amount) {}
};
struct Date { int day; friend void to_json(nlohmann::json&, const Date&); };
void to_json(nlohmann::json&, const Date&);
void from_json(const nlohmann::json&, Date&);
struct Stamp {
  int shown, secret;
  template <class Json> friend void to_json(Json& json, const Stamp& stamp) { json = stamp.shown; }
  template <class Json> friend void from_json(const Json& json, Stamp& stamp) { json.get_to(stamp.shown); }
};
struct __attribute__((packed)) Packed { char c; long double x; Status s; };
}"#;

const ORDER: &str = r#"#pragma once
#include <array>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <tuple>
#include <vector>
#include "parts.hpp"
namespace shop {
@JsonSerializer::shop::Order
struct [[codegen::TypeScriptTypes]] Order : Base {
  struct Line { std::string name; std::optional<Status> status; std::vector<Line> parts; };
  using Lines = std::vector<std::optional<Line>>;
  [[codegen::rename("the-lines")]] Lines lines;
  std::map<std::string, std::set<std::int64_t>> index;
  std::map<Status, Money> prices;
  std::tuple<bool, double, std::pair<char, Date>> mixed;
  std::array<std::vector<bool>, 1> bits;
  int grid[2][1];
  std::unique_ptr<Order> next;
  unsigned flags : 3;
  struct Tls { int port = 443; };
  [[codegen::rename("€")]] std::optional<Tls> tls;
  Stamp stamp;
  Packed packed;
  [[codegen::skip]] void* cache;
};
enum class [[codegen::TypeScriptTypes]] Alone { Only };
@JsonSerializer::shop::Alone
struct [[codegen::TypeScriptTypes]] Nothing {};
@JsonSerializer::shop::Nothing
}"#;

const ROUND_TRIP: &str = r#"#include <iostream>
#include "order.g.cpp"
#include "parts.g.cpp"
void shop::to_json(nlohmann::json& json, const Date& date) { json = date.day; }
void shop::from_json(const nlohmann::json& json, Date& date) { json.get_to(date.day); }
int main() {
  shop::Order order{};
  order.id = 7;
  order.lines = {shop::Order::Line{"tea", shop::Status::Sent, {{"leaf", {}, {}}}}, std::nullopt};
  order.index["a"] = {-1, 2};
  order.prices[shop::Status::Open] = shop::Money(250);
  order.mixed = {true, 0.5, {'a', {9}}};
  order.bits[0] = {true};
  order.grid[1][0] = 4;
  order.flags = 5;
  order.tls = shop::Order::Tls{};
  nlohmann::json json = order;
  order.next = std::make_unique<shop::Order>(json.get<shop::Order>());
  if (nlohmann::json(order)["next"] != json || nlohmann::json(order).get<shop::Order>().next->flags != 5) return 1;
  try { nlohmann::json("Other").get<shop::Alone>(); return 2; } catch (const std::invalid_argument&) {}
  std::cout << json;
}"#;

#[test]
fn json_makes_a_round_trip_and_typescript_accepts_it() {
    let p = Project::new();
    p.write("include/parts.hpp", with_anchors(PARTS));
    p.write("include/order.hpp", with_anchors(ORDER));
    p.write("src/main.cpp", ROUND_TRIP);
    p.generate(&[]);
    let json = p.compile_and_run(&["src/main.cpp"]);
    let expected = r#"{"bits":[[true]],"flags":5,"grid":[[0],[4]],"id":7,"index":{"a":[-1,2]},"mixed":[true,0.5,[97,9]],"next":null,"packed":{"c":0,"s":"Open","x":0.0},"prices":[["Open",{"cents":250}]],"stamp":0,"the-lines":[{"name":"tea","parts":[{"name":"leaf","parts":[],"status":null}],"status":"on its \"way\""},null],"€":{"port":443}}"#;
    assert_eq!(json, expected);

    let wrong = json.replace("\"Open\"", "\"Closed\"");
    p.write("check.ts", format!("import {{ Order, Status }} from './generated/types';\nexport const order: Order = {json};\nexport const open: Status = Status.Open;\n// @ts-expect-error\nexport const bad: Order = {wrong};\n"));
    p.run("tsc", &["--strict", "--noEmit", "--lib", "es2020", "--typeRoots", "include", "check.ts"]).exits(0);
    let types = p.read("generated/types.ts");
    assert!(
        types.find("const Alone") < types.find("interface Nothing")
            && types.find("interface Nothing") < types.find("interface Order ")
    );
    p.assert_settled(&[]);
}

#[test]
fn a_type_that_json_cannot_hold_is_an_error_that_names_the_field() {
    let p = Project::new();
    for member in [
        "int* bad;",
        "const int bad;",
        "U bad;",
        "Box<int> bad;",
        "Box<int>* bad[2];",
        "Forward& bad;",
        "void (*bad)();",
        "FILE bad;",
        "std::vector<Needy> bad;",
        "int a; [[codegen::rename(\"a\")]] int bad;",
    ] {
        let nested = format!(
            "#include <cstdio>\n#include <vector>\nstruct Needy {{ Needy(int); }};\nunion U {{}};\nstruct Forward;\ntemplate <class> struct Box {{}};\nstruct In {{ {member} }};\n"
        );
        p.write(
            "include/a.hpp",
            nested + "struct [[codegen::JsonSerializer, codegen::TypeScriptTypes]] A { In in; };\n",
        );
        assert_eq!(
            p.untouched_by(|| p.fail(&[], "E006")).stderr.matches("cannot convert field 'In::bad'").count(),
            2,
            "{member}"
        );
    }
    p.write("include/a.hpp", "class [[codegen::JsonSerializer]] A { int hidden; };\n");
    p.fail(&[], "field 'A::hidden' is private; put the anchor inside the class");
}

#[test]
fn typescript_names_cannot_collide() {
    let p = Project::new();
    p.write("include/a.hpp", "namespace a { struct [[codegen::TypeScriptTypes]] Item {}; }\nnamespace b { struct [[codegen::TypeScriptTypes]] Item {}; }\n");
    p.fail(&[], "would both be called Item");
    p.replace("include/a.hpp", "b { struct [[", "b { struct [[codegen::rename(\"string\"), ");
    p.generate(&[]);
    assert!(p.read("generated/types.ts").ends_with("export interface Item {}\n\nexport interface string_ {}\n"));
}

#[test]
fn the_registry_calls_for_every_type_in_order() {
    let p = Project::new();
    p.write("include/registry.hpp", "#pragma once\n#include <cstdio>\ntemplate <class T> void registerType() { std::printf(\"%zu \", sizeof(T)); }\n");
    p.write(
        "include/a.hpp",
        "#pragma once\nnamespace z { class [[codegen::Registry]] Same { public: char c[3]; }; }\n",
    );
    p.write("include/b.hpp", "#pragma once\nnamespace a { struct [[codegen::Registry]] Same { enum [[codegen::Registry]] In : short {}; }; }\n");
    p.write("src/main.cpp", "namespace game { void all(); }\nint main() { game::all(); }\n");
    p.generate(&["-P", "registryInclude=registry.hpp", "-P", "registryFunction=game::all"]);
    assert_eq!(p.compile_and_run(&["src/main.cpp", "generated/registry.g.cpp"]), "1 2 3 ");
}

#[test]
fn markdown_docs_are_sorted_escaped_and_show_valid_declarations() {
    let p = Project::new();
    p.write("include/a.hpp", "/// # Not a heading <b> *x* `a|*b`\n/// ```\n[[codegen::MarkdownDocs]] void zeta(int (*f)(int), const char* s = \"```\", ...);\n");
    p.write(
        "include/b.hpp",
        "template <class T, unsigned N = 1> class [[codegen::MarkdownDocs]] Alpha final {\npublic:\n  explicit Alpha(T&& t) noexcept;\n  T grid[2][N];\n  decltype(grid[0]) row;\n  \
         static constexpr int most = 3;\n  explicit operator bool() const;\n  enum In : char { One = 1 }; ///< Inner.\n  using Call = void (*)();\nprivate:\n  int hidden;\n};\n",
    );
    p.generate(&[]);
    let text = p.read("generated/reference.md");
    assert!(
        text.starts_with("<!-- Generated with Codegen - DO NOT EDIT!!! -->\n\n# Reference\n\n## `Alpha`\n"),
        "{text}"
    );
    assert!(text.contains("````cpp\nvoid zeta(int (*f)(int), const char *s = \"```\", ...);\n````\n\n\\# Not a heading \\<b\\> \\*x\\* `a|*b`\n\\`\\`\\`\n"), "{text}");
    assert!(
        text.contains("unsigned int N = 1") && text.contains("- `In`: Inner.") && !text.contains("hidden"),
        "{text}"
    );
    p.write("shown.cpp", text.split("```cpp\n").nth(1).unwrap().split("```").next().unwrap());
    p.run("g++", &[&STRICT[..], &["-fsyntax-only", "shown.cpp"]].concat()).exits(0);
}
