#pragma once
#include <memory>
#include <string>
#include <vector>

enum class [[codegen::Meta, codegen::Registry]] Color { White, Amber };

struct [[codegen::Meta, codegen::Registry]] Thing {
  std::string name = "unnamed";
  const std::string& title() const { return name; }
};

struct [[codegen::Meta, codegen::Registry]] Lamp : Thing {
  Lamp() = default;
  Lamp(Lamp&&) = default;
  explicit Lamp(int start) : watts(start) {}

  /// How bright it is.
  [[codegen::property(max = 100)]] int watts = 40;
  unsigned level : 3;
  Color color = Color::White;
  int sizes[2] = {};
  const int serial = 7;
  std::unique_ptr<int> owned;
  std::vector<std::unique_ptr<int>> all;

  int dim(int percent) { return watts * percent / 100; }
  int dim() noexcept { return 0; }
  static int most() { return 100; }
  void take(std::unique_ptr<int>) {}
};
