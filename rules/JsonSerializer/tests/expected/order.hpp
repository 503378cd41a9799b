#pragma once

#include <optional>
#include <string>
#include <vector>

namespace shop {

enum class Status { Open, Shipped };

struct [[codegen::JsonSerializer]] Order {
  [[codegen::rename("order-id")]] int id;
  Status status = Status::Open;
  std::vector<std::string> items;
  std::optional<std::string> note;
  [[codegen::skip]] void* cache;
};

} // namespace shop

// [[codegen::generated::JsonSerializer::shop::Order:begin]]
#include <nlohmann/json_fwd.hpp>
namespace shop {
void to_json(nlohmann::json& target, const ::shop::Order& value);
void to_json(nlohmann::ordered_json& target, const ::shop::Order& value);
void from_json(const nlohmann::json& source, ::shop::Order& value);
} // namespace shop
// [[codegen::generated::JsonSerializer::shop::Order:end]]
