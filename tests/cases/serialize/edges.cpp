// What only C++ can make: values that cannot be written, views, templates, and containers as whole documents.
#include <cmath>
#include <iostream>

#include "subject.hpp"

struct Star : app::Shape { void draw() override {} };

template <class T> void show(const T& value, int indent = 0) {
  std::string text = ">";
  const codegen::Error error = codegen::writeJson(value, text, indent);
  std::cout << text << error.path << (error ? ": " : "") << error.message << '\n';
}

int main() {
  const app::Page page;
  const app::View view{1, "a", nullptr, page};
  show(view, 1);
  std::cout << nlohmann::ordered_json(view) << '\n';

  app::Box<app::Level, 1> box{{app::Level::High}, {}};
  show(app::Box<std::vector<app::Id>, 1>{{{{4}}}, {}});
  std::cout << nlohmann::json(box) << '\n';
  try { nlohmann::json::parse(R"({"items": [300]})").get<app::Box<std::int8_t, 1>>(); } catch (const std::invalid_argument& error) { std::cout << error.what() << '\n'; }
  try { nlohmann::json::parse(R"({"sort": 1})").get<app::Page>(); } catch (const nlohmann::json::type_error& error) { std::cout << std::string(error.what(), 6) << '\n'; }

  show(std::map<std::string, std::tuple<double, std::variant<int, std::string>>>{{"k", {0.1 + 0.2, "\xff"}}});
  show(std::vector<double>{1e21, -0.0, 0.1 + 0.2, 100});
  show(std::vector<double>{1, std::nan("")});
  show(app::Level(3));
  app::Group group;
  group.parts = {std::make_shared<Star>()};
  show(group);
  try { nlohmann::json sliced = group; } catch (const std::invalid_argument&) { std::cout << "refused\n"; }
  const auto loop = std::make_shared<app::Group>();
  loop->parts = {loop};
  std::string bytes;
  std::cout << codegen::writeCbor(*loop, bytes).message << '\n';
  loop->parts.clear();

  std::vector<double> numbers;
  const codegen::Error error = codegen::readJson("[0.30000000000000004, 2.2250738585072011e-308, 9007199254740993, x]", numbers);
  std::cout << std::hexfloat << numbers[0] << ' ' << numbers[1] * 0x1p1022 << ' ' << numbers[2] << ' ' << error.path << ' ' << error.offset << '\n';
}
