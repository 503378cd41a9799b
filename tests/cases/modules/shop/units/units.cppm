module;
#include <string_view>
#include <widths.hpp>
export module units;

#define IS_METRIC
export using Small = SMALL_TYPE;
export constexpr int kScale = UNITS_SCALE;

export enum class Unit : Small { Metre, Foot };
// [[codegen::generated::ToString::@above]]
