#pragma once

#include <string_view>

namespace app {

enum class Color { Red, Green, Crimson = Red };
// [[codegen::generated::ToString::app::Color]]

} // namespace app
