#pragma once

namespace app {

struct [[codegen::NewRule]] Point {
  int x;
  int y;
};
// [[codegen::generated::NewRule::app::Point:begin]]
const char* const* fieldNames(const ::app::Point&);
// [[codegen::generated::NewRule::app::Point:end]]

} // namespace app
