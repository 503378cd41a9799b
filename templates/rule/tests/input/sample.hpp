#pragma once

namespace app {

struct [[codegen::NewRule]] Point {
  int x;
  int y;
};
// [[codegen::generated::NewRule::app::Point]]

} // namespace app
