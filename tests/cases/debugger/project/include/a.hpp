#pragma once
#include <string_view>

struct [[codegen::R]] Lamp { int watts; };
enum class Color { Red };
// [[codegen::generated::ToString::@above]]
struct [[codegen::R]] Fan { int speed; };
