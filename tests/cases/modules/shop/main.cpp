#include <gmock/gmock.h>
#include <iostream>
#include <nlohmann/json.hpp>

#include "geo.meta.g.hpp"
#include "geo.reflect.g.hpp"
#include "geo.serialize.g.hpp"
#include "shapes.reflect.g.hpp"
#include "shop.g.hpp"
#include "shop.mock.g.hpp"

int main() {
  std::cout << toString(Unit::Foot) << ' ' << toString(geo::Axis::X) << ' ' << toString(Size::Little) << ' ';
  std::cout << geo::Outline().winding() << '\n';
  std::cout << nlohmann::ordered_json(Rug()) << '\n';
  std::string text;
  codegen::writeJson(geo::Outline(), text);
  codegen::writeJson(geo::Box<int>(), text);
  std::cout << text << '\n';

  auto printName = [](std::string_view name, auto&) { std::cout << name << ' '; };
  codegen::forEachField(geo::Point(), printName);
  codegen::forEachField(geo::Outline(), printName);
  codegen::forEachField(geo::Box<int>(), printName);
  codegen::meta::print(std::cout, geo::Box<int>());
  std::cout << ' ' << codegen::meta::comment<geo::Outline> << '\n';

  MockTill till;
  EXPECT_CALL(till, price).WillOnce(testing::Return("12"));
  std::cout << till.price({}) << '\n';
}
