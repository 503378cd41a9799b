#pragma once
#include <optional>
#include <string>
#include <vector>

namespace shop {

enum class Status { Open, Shipped };

/// What a customer has asked for.
struct [[codegen::Serialize, codegen::rename_all("kebab-case")]] Order {
  unsigned short orderId = 1;
  [[codegen::alias("state")]] Status status;
  [[codegen::omit_empty]] std::vector<std::string> items;
  std::optional<double> discount;
};

} // namespace shop
