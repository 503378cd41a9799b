#pragma once

namespace app {

enum class [[codegen::Meta]] Color { White, Amber };

struct [[codegen::Meta]] Lamp {
  /// How bright it is.
  [[codegen::property(min = 0, max = 100, label = "Power")]] int watts = 40;
  bool isOn : 1;

  int dim(int percent) { return watts * percent / 100; }
};

} // namespace app
