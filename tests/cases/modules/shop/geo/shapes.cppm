module;
#include <nlohmann/json_fwd.hpp>
#include <string_view>
#include <vector>
export module geo:shapes;
import units;

export namespace geo {

enum class Axis : Small { X = kScale, Y };
// [[codegen::generated::ToString::@above]]

struct [[codegen::Reflect, codegen::Serialize]] Point {
  int x = 1;
#ifdef IS_METRIC
  int leaked = 0;
#endif
  Axis axis = Axis::Y;
};
// [[codegen::generated::JsonSerializer::@above]]

}
