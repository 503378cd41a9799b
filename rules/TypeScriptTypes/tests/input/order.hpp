#pragma once

#include <optional>
#include <string>
#include <vector>

namespace shop {

enum class Status { Open, Shipped };

/// What a customer asked for.
struct [[codegen::TypeScriptTypes]] Order {
  [[codegen::rename("order-id")]] int id;
  Status status = Status::Open;
  std::vector<std::string> items;
  std::optional<std::string> note;
  [[codegen::skip]] void* cache;
};

} // namespace shop
