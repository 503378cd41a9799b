module;
#include <string>
export module shop;
import geo;

export {
enum class [[codegen::ToString]] Size { Little, Large };

struct [[codegen::JsonSerializer]] Rug {
  geo::Outline outline;
  Size size = Size::Large;
};

struct [[codegen::Mock]] Till {
  virtual ~Till() = default;
  virtual std::string price(geo::Point corner) = 0;
};
}
