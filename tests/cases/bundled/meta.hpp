#pragma once
#include <chrono>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <unordered_map>
#include <variant>
#include <vector>

// These have the names of types in the support header.
struct Field { int id = 1; bool operator==(const Field& other) const { return id == other.id; } };
struct Info {};

namespace app {

/// A tone.
enum class [[codegen::Meta]] Color { /** None. */ White, Amber [[codegen::rename("warm"), codegen::property(hidden = true)]] = 5, Old [[codegen::skip]] };

class [[codegen::Meta]] Thing {
public:
  explicit Thing(int start = 1) : serial(start) {}
  int number() const { return serial; }
  void hidden() {}
private:
  int serial;
  @Meta::app::Thing
};

struct Plain { int extra = 2; void hidden(int) {} };

struct [[codegen::Meta, deprecated("old")]] Lamp : Thing, Plain {
  static constexpr int kMost = 100;
  using Thing::Thing;
  Lamp(const std::string&, Info) {}

  /// How bright it is.
  [[codegen::property(max = kMost * 2, label = "Po" "wer")]] int watts = 40;
  unsigned level : 3;
  Color color = Color::Amber;
  const int fixed = 3;
  int sizes[2] = {1, 2};
  std::map<std::string, std::optional<Color>> names{{"a", Color::White}, {"b", {}}};
  std::unordered_map<int, std::vector<Thing>> groups;
  std::variant<int, std::string> choice = "x";
  std::shared_ptr<Thing> next;
  std::chrono::seconds wait{4};
  Field field;
  [[codegen::skip]] int cache = 0;

  int dim(int percent) { return watts * percent / 100; }
  int dim(Field, double) const noexcept { return -1; }
  static int most() { return kMost; }
  void hidden() {}
  template <class T> void any(T) {}
private:
  void secret();
};

template <class T, class... Bases> struct [[codegen::Meta]] Box : Bases... {
  T item{};
  T twice() const { return item + item; }
};
template <> struct Box<bool> { int other; };

}
