//! The rules JsonSerializer and TypeScriptTypes.

use super::*;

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
        "Box<int*> bad;",
        "Box<int>* bad[2];",
        "Forward& bad;",
        "void (*bad)();",
        "FILE bad;",
        "std::vector<Needy> bad;",
        "int a; [[codegen::rename(\"a\")]] int bad;",
    ] {
        let nested = format!(
            "#include <cstdio>\n#include <vector>\nstruct Needy {{ Needy(int); }};\nunion U {{}};\nstruct Forward;\ntemplate <class T> struct Box {{ T bad; }};\nstruct In {{ {member} }};\n"
        );
        p.write(
            "include/a.hpp",
            nested + "struct [[codegen::JsonSerializer, codegen::TypeScriptTypes]] A { In in; };\n",
        );
        assert_eq!(p.untouched_by(|| p.fail(&[], "E006")).stderr.matches("::bad' of type").count(), 2, "{member}");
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

const WIDE: &str = r#"#pragma once
#include <array>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <variant>
#include <nlohmann/json.hpp>
struct Id { int raw = 0; };
template <> struct nlohmann::adl_serializer<Id> {
  static void to_json(json& target, const Id& id) { target = "id" + std::to_string(id.raw); }
  static void from_json(const json& source, Id& id) { id.raw = std::stoi(source.get<std::string>().substr(2)); }
};
namespace app {
template <class T> struct Box { T item{}; };
enum class [[codegen::flags]] Access { Read = 1, Write = 2 };
#pragma pack(push, 1)
struct Tight { char tag = 1; std::int32_t wide = 2; };
#pragma pack(pop)
struct [[codegen::TypeScriptTypes]] Wide : Box<bool> {
  Box<std::uint16_t> port;
  std::variant<std::monostate, int, Box<double>> choice = Box<double>{0.5};
  std::chrono::milliseconds wait{20};
  std::chrono::system_clock::time_point when;
  std::filesystem::path path = "a/b";
  std::byte byte{7};
  std::array<int, 2> two{};
  Access access = Access(3);
  Tight tight;
  Id id{9};
};
@JsonSerializer::app::Wide
}"#;

const BAD_INPUTS: &str = r#"#include <iostream>
#include "wide.hpp"
int main() {
  const nlohmann::json good = app::Wide();
  if (nlohmann::json(good.get<app::Wide>()) != good) return 1;
  std::cout << nlohmann::ordered_json(app::Wide()) << '\n';
  for (const char* change : {R"({"port":{"item":70000}})", R"({"port":{"item":-1}})", R"({"wait":1.5})", R"({"two":[1]})",
                             R"({"byte":256})", R"({"choice":{"index":3}})", R"({"access":["Run"]})"}) {
    auto bad = good;
    bad.merge_patch(nlohmann::json::parse(change));
    try { bad.get<app::Wide>(); return 2; } catch (const std::invalid_argument& error) { std::cout << error.what() << '\n'; }
  }
}"#;

#[test]
fn library_types_convert_and_reading_loses_nothing_in_silence() {
    let p = Project::new();
    p.write("include/wide.hpp", with_anchors(WIDE));
    p.write("src/main.cpp", BAD_INPUTS);
    p.generate(&["-P", "inlineDefinitions=true"]);
    assert!(!p.exists("include/wide.g.cpp"));
    let printed = run_strictly(&p, &["-std=c++17", "src/main.cpp"]);
    let (json, errors) = printed.split_once('\n').unwrap();
    assert_eq!(
        json,
        r#"{"item":false,"port":{"item":0},"choice":{"index":2,"value":{"item":0.5}},"wait":20,"when":0,"path":"a/b","byte":7,"two":[0,0],"access":["Read","Write"],"tight":{"tag":1,"wide":2},"id":"id9"}"#
    );
    let subjects: Vec<_> = errors.lines().map(|line| line.split(' ').next().unwrap().trim_matches(':')).collect();
    assert_eq!(subjects, ["/port/item", "/port/item", "/wait", "/two", "/byte", "/choice/index", "/access/0"]);

    p.write("check.ts", format!("import {{ Wide }} from './generated/types';\nexport const wide: Wide = {json};\n"));
    p.run("tsc", &["--strict", "--noEmit", "--lib", "es2020", "--typeRoots", "include", "check.ts"]).exits(0);
}

#[test]
fn json_needs_neither_an_anchor_nor_exceptions_nor_more_than_cpp11() {
    let p = Project::new();
    p.database(&[("src/main.cpp", "g++ -std=c++11 -fno-exceptions")]);
    p.write(
        "include/a.hpp",
        "#pragma once\n#include <memory>\nstruct Shape { virtual ~Shape() = default; };\n\
        struct [[codegen::JsonSerializer]] A { std::unique_ptr<Shape> shape; short small; };\n",
    );
    p.write("src/main.cpp", "#include <iostream>\n#include \"a.g.cpp\"\n\
        int main() { std::cout << nlohmann::json(nlohmann::json::parse(R\"({\"shape\":{},\"small\":-3})\").get<A>()); }\n");
    p.codegen(&[]).exits(0).says("may point to a class derived from Shape, which is sliced").never_says("W003");
    assert_eq!(
        run_strictly(&p, &["-std=c++11", "-fno-exceptions", "-fno-rtti", "src/main.cpp"]),
        r#"{"shape":{},"small":-3}"#
    );
}
