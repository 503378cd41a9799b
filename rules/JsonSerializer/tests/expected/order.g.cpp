// Generated with Codegen - DO NOT EDIT!!!

#include <iterator>
#include <memory>
#include <nlohmann/json.hpp>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>

#ifdef __GNUC__
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"
#endif

#include "order.hpp"

namespace codegen_json_774165738638797 {

template <class T> void to_Status_1(nlohmann::json& json, const T& value);
template <class T> void from_Status_1(const nlohmann::json& json, T& value);

template <class T> void to_Status_1(nlohmann::json& json, const T& value) {
  using Enum [[maybe_unused]] = std::decay_t<decltype(value)>;
  if (value == Enum::Open) {
    json = "Open";
    return;
  }
  if (value == Enum::Shipped) {
    json = "Shipped";
    return;
  }
  throw std::invalid_argument("shop::Status has no name for " + std::to_string(static_cast<long long>(value)));
}

template <class T> void from_Status_1(const nlohmann::json& json, T& value) {
  using Enum [[maybe_unused]] = std::decay_t<decltype(value)>;
  const auto& name = json.get_ref<const std::string&>();
  if (name == "Open") {
    value = Enum::Open;
    return;
  }
  if (name == "Shipped") {
    value = Enum::Shipped;
    return;
  }
  throw std::invalid_argument("shop::Status has no enumerator " + name);
}

} // namespace codegen_json_774165738638797

namespace shop {

void to_json(nlohmann::json& json, const ::shop::Order& value) {
  json = nlohmann::json::object();
  json["order-id"] = value.id;
  codegen_json_774165738638797::to_Status_1(json["status"], value.status);
  json["items"] = nlohmann::json::array();
  for (const auto& item1 : value.items) {
    auto& slot1 = json["items"].emplace_back();
    slot1 = item1;
  }
  json["note"] = nullptr;
  if (value.note) {
    json["note"] = (*value.note);
  }
}

void from_json(const nlohmann::json& json, ::shop::Order& value) {
  static_cast<void>(json.get_ref<const nlohmann::json::object_t&>()); // Throws unless it is an object.
  json.at("order-id").get_to(value.id);
  if (json.contains("status")) {
    codegen_json_774165738638797::from_Status_1(json.at("status"), value.status);
  }
  value.items.clear();
  for (const auto& element1 : json.at("items").get_ref<const nlohmann::json::array_t&>()) {
    typename std::decay_t<decltype(value.items)>::value_type item1{};
    element1.get_to(item1);
    value.items.insert(value.items.end(), std::move(item1));
  }
  if (json.contains("note")) {
    value.note.reset();
    if (!json.at("note").is_null()) {
      value.note.emplace();
      json.at("note").get_to((*value.note));
    }
  }
}

} // namespace shop
