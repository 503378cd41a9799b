#include <iostream>

#include "a.meta.g.hpp"

#pragma GCC diagnostic ignored "-Wdeprecated-declarations"

namespace meta = codegen::meta;
using app::Lamp;

constexpr auto watts = std::get<2>(meta::fields<Lamp>);
constexpr auto level = std::get<3>(meta::fields<Lamp>);
static_assert(watts.pointer == &Lamp::watts && watts.comment == "How bright it is." && !watts.attributes.find("other"));
static_assert(watts.attributes.find("property")->number("max") == 200 && !watts.attributes.find("property")->number("label"));
static_assert(watts.attributes.find("property")->text("label") == "Power" && level.pointer == nullptr);
static_assert(level.isWritable && !std::get<5>(meta::fields<Lamp>).isWritable);
static_assert(meta::attributes<Lamp>.size() == 1 && meta::attributes<Lamp>.find("deprecated")->arguments[0].text == "old");
static_assert(meta::comment<app::Color> == "A tone." && meta::enumerators<app::Color>.size() == 2);
static_assert(*meta::enumerators<app::Color>[1].attributes.find("property")->flag("hidden"));
static_assert(std::is_same_v<meta::Bases<Lamp>, meta::TypeList<app::Thing, app::Plain>>);
static_assert(std::is_same_v<meta::Constructors<Lamp>, meta::TypeList<meta::TypeList<>, meta::TypeList<const std::string&, Info>, meta::TypeList<int>>>);
static_assert(!meta::isDescribed<app::Box<bool>> && !meta::isDescribed<app::Plain>);

int main() {
  Lamp lamp(7), other(7);
  level.set(lamp, 5);
  level.set(other, 5);
  lamp.next = std::make_shared<app::Thing>(8);
  other.next = std::make_shared<app::Thing>(8);
  for (int key = 0; key < 20; ++key) {
    lamp.groups[key].emplace_back(key);
    other.groups[19 - key].emplace_back(19 - key);
  }
  std::cout << meta::equal(lamp, other) << (meta::hash(lamp) == meta::hash(other));
  other.groups[3].emplace_back();
  std::cout << meta::equal(lamp, other) << (meta::hash(lamp) == meta::hash(other)) << '\n';
  lamp.groups.clear();
  const int sizes[2] = {3, 4};
  std::get<6>(meta::fields<Lamp>).set(lamp, sizes);
  meta::print(std::cout, lamp);
  meta::forEach(meta::methods<Lamp>, [](const auto& method) { std::cout << ' ' << method.name << method.parameterNames.size(); });
  std::cout << ' ' << std::get<1>(meta::methods<Lamp>).call(lamp, 50) << '\n';
  app::Box<double, app::Thing> box;
  std::get<1>(meta::fields<decltype(box)>).set(box, 1.5);
  meta::print(std::cout, box);
  std::cout << std::get<0>(meta::methods<decltype(box)>).call(box) << '\n';
}
