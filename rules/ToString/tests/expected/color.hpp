#pragma once

#include <string_view>

namespace app {

enum class Color { Red, Green, Crimson = Red };
// [[codegen::generated::ToString::app::Color:begin]]
std::string_view toString(Color value);
bool fromString(std::string_view text, Color& value);
// [[codegen::generated::ToString::app::Color:end]]

} // namespace app
