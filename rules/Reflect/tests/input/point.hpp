#pragma once

namespace app {

enum class [[codegen::Reflect]] Axis { X, Y };

struct [[codegen::Reflect]] Point {
  int x = 0;
  int y = 0;
};

} // namespace app
