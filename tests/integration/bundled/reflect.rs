//! The rule Reflect.

use super::*;

const HEADER: &str = "#pragma once
namespace app {
enum class [[codegen::Reflect]] Far : long long { Low = -5000000000, High = 70000, Same = High };
struct Base { int id = 1; };
template <class T, int N> struct [[codegen::Reflect]] Row : Base { T cell = N; [[codegen::skip]] void* cache = nullptr; };
class Secret {
  int hidden = 3;
  @Reflect::app::Secret
};
struct [[codegen::Reflect]] Packet : Secret {
  unsigned bits : 4;
  [[codegen::rename(\"total\")]] long sum = 5;
};
}";

const MAIN: &str = r#"#include <iostream>
#include "a.reflect.g.hpp"
template <class T> void show(T value) {
  codegen::forEachField(value, [](std::string_view, auto& field) { ++field; });
  std::cout << codegen::typeName<const T>;
  codegen::forEachField(std::as_const(value), [](std::string_view name, const auto& field) { std::cout << ' ' << name << '=' << field; });
  std::cout << '\n';
}
static_assert(codegen::enumerators<app::Far>.size() == 3 && codegen::enumerators<app::Far>[0].first == app::Far::Low);
static_assert(codegen::enumerators<app::Far>[2].second == "Same");
int main() {
  show(app::Row<short, 6>());
  show(app::Packet{});
}"#;

#[test]
fn every_field_is_visited_with_the_bases_first() {
    let p = Project::new();
    p.write("include/a.hpp", with_anchors(HEADER));
    p.write("src/main.cpp", MAIN);
    p.generate(&[]);
    assert_eq!(
        run_strictly(&p, &["-std=c++17", "-fno-exceptions", "-fno-rtti", "src/main.cpp"]),
        "app::Row id=2 cell=7\napp::Packet hidden=4 bits=1 total=6\n"
    );
    p.assert_settled(&[]);
}

#[test]
fn what_cannot_be_reflected_is_an_error_if_marked_and_a_warning_if_selected() {
    let p = Project::new();
    p.write("include/a.hpp", "class [[codegen::Reflect]] A { int hidden; };\nstruct B { union { int i; float f; }; };\nstruct C { int open; };\nstruct D : A {};\n");
    p.untouched_by(|| p.fail(&[], "cannot reflect field 'A::hidden': it is not public"));
    p.replace("include/a.hpp", "[[codegen::Reflect]] ", "");
    p.write(".codegen/config.yaml", "select: [{rule: Reflect}]");
    p.codegen(&[]).exits(0).says("left out: cannot reflect field 'A::hidden'").says("a union does not say");
    assert_eq!(p.read("include/a.reflect.g.hpp").matches("struct codegen::Reflection<").count(), 1);
}
