module;
#include <nlohmann/json_fwd.hpp>
#include <string>
#include <vector>
export module geo;
export import :shapes;
export import units;

namespace geo {

enum class Winding { Left, Right };
// [[codegen::generated::ToString::@above]]

/// A closed line.
export class Outline {
  // [[codegen::generated::JsonSerializer::@class]]
  // [[codegen::generated::Reflect::@class]]
  // [[codegen::generated::Meta::@class]]
  // [[codegen::generated::Serialize::@class]]
  std::vector<Point> points{Point{}};

public:
  std::string name = "square";
  std::string winding() const { return std::string(toString(Winding::Right)); }
};

export template <class T> class Box {
  // [[codegen::generated::Reflect::@class]]
  // [[codegen::generated::Meta::@class]]
  // [[codegen::generated::Serialize::@class]]
  T item{7};
};

}
