#pragma once
#include <map>
#include <string>

namespace app {

class [[codegen::Mock]] Store {
public:
  virtual ~Store() = default;
  virtual bool put(const std::string& key, int value) = 0;
  virtual std::map<std::string, int> all() const noexcept = 0;
};

} // namespace app
