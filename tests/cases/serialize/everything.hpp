#pragma once
#include <array>
#include <atomic>
#include <bitset>
#include <chrono>
#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <nlohmann/json.hpp>
#include <optional>
#include <set>
#include <string>
#include <tuple>
#include <variant>
#include <vector>

namespace app {

enum class [[codegen::rename_all("SCREAMING_SNAKE_CASE")]] Level { VeryLow = -1, High [[codegen::alias("tall")]] = 7 };
enum [[codegen::flags]] Access { Read = 1, Write = 2 };

struct [[codegen::transparent]] Id { std::uint16_t raw; };
struct Page { int first = 1; std::string sort = "name"; };

struct Hex {
  static std::string save(unsigned number) { return number ? std::string(1, "0123456789abcdef"[number]) : ""; }
  static unsigned load(const std::string& text) { return text.empty() ? 0 : unsigned(text[0] - 'a' + 10); }
};

struct [[codegen::tag("type")]] Shape { virtual ~Shape() = default; virtual void draw() = 0; int id = 0; };
struct [[codegen::deny_unknown]] Circle : Shape { void draw() override {} double radius; };
struct [[codegen::rename("a-group")]] Group : Shape { void draw() override {} std::vector<std::shared_ptr<const Shape>> parts; };

class [[codegen::deny_unknown]] Account {
  enum class Kind { Plain, Gold };
  Kind kind = Kind::Plain;
  unsigned level : 3;
  @JsonSerializer::app::Account
  @Serialize::app::Account
};

class Savings : public Account {
  int rate = 2;
  @JsonSerializer::app::Savings
  @Serialize::app::Savings
};

template <class T, std::size_t N> struct Box { T items[N]; std::optional<T> spare; };

struct __attribute__((packed)) Packed { char letter; std::int32_t wide[2]; Level level; };

struct [[codegen::rename_all("kebab-case")]] Everything {
  Id userId;
  [[codegen::alias("q", "query")]] std::string searchText;
  [[codegen::flatten]] Page page;
  [[codegen::omit_empty]] std::vector<int> tags{1};
  [[codegen::with(Hex), codegen::omit_empty]] unsigned digit = 11;
  [[codegen::required, codegen::rename("a/b\"")]] std::optional<bool> odd;
  [[codegen::optional]] Access access;
  std::unique_ptr<Shape> shape;
  Savings savings;
  Box<Level, 1> box;
  Packed packed;
  std::atomic<std::int64_t> counter;
  std::bitset<4> bits;
  std::multimap<std::string, float> weights;
  std::map<std::string, std::set<std::uint64_t>> sets;
  std::tuple<std::wstring, std::u16string, std::filesystem::path> texts;
  std::variant<std::monostate, std::array<std::byte, 2>> choice;
  std::chrono::seconds wait;
  std::vector<bool> marks;
};

struct [[codegen::write_only]] View { const int id; std::string_view name; const char* note; const Page& page; };

}
