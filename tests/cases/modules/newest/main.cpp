#include <iostream>

#include "fan.reflect.g.hpp"

int main() {
  Fan fan;
  std::cout << toString(fan.mode);
  codegen::forEachField(fan, [](std::string_view name, auto&) { std::cout << ' ' << name; });
  std::cout << ' ' << kFields << '\n';
}
