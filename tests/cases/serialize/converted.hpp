#pragma once
#include <nlohmann/json.hpp>

#include "money.hpp"

template <class E> struct nlohmann::adl_serializer<E, std::enable_if_t<std::is_enum_v<E>>> {
  static void to_json(nlohmann::json& target, E value) { target = "tone " + std::to_string(int(value)); }
  static E from_json(const nlohmann::json& source) { return E(source.get<std::string>().back() - '0'); }
};
enum class Tone { Low, High };

struct Key { std::string text = "abc"; };
inline void to_json(nlohmann::json& target, const Key& key) { target = key.text; }
inline void from_json(const nlohmann::json& source, Key& key) { source.get_to(key.text); }
struct RoomKey : Key {};

struct Timed { int seconds = 2; };
inline void to_json(nlohmann::json& target, const Timed& timed) { target["ms"] = timed.seconds * 1000; }
inline void from_json(const nlohmann::json& source, Timed& timed) { timed.seconds = source.at("ms").get<int>() / 1000; }
struct Alarm : Timed { int tune = 0; };

namespace strong {
struct Stamp { int raw = 9; };
template <class T> auto to_json(nlohmann::json& target, const T& value) -> decltype(void(value.raw)) { target = value.raw; }
template <class T> auto from_json(const nlohmann::json& source, T& value) -> decltype(void(value.raw)) { source.get_to(value.raw); }
}

struct [[codegen::JsonSerializer]] All : std::input_iterator_tag {
  Tone tone = Tone::High;
  RoomKey key;
  Alarm alarm;
  strong::Stamp stamp;
  Money money;
};
