#pragma once
#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

namespace lib {
struct Foreign {};
using Count = unsigned;
} // namespace lib

namespace app {
inline namespace v1 {
struct Item {
  enum Kind { Small };
};
} // namespace v1
using lib::Count;
using lib::Foreign;
constexpr int kSize = 3;
enum class Color { Red };
using Id = std::uint32_t;
using Items = std::vector<Item>;
typedef Id OldId;
template <class T> using List = std::vector<T>;
template <class T, int N = 2> struct Box {
  struct Inner {};
  using value_type = T;
  T value;
  T values[N];
  Box* next;
  typename T::type nested;
  std::vector<T> list;
};
template <class T> struct Holder {
  struct Inner {};
};
template <> struct Holder<bool> {};
template <Color C> struct Tagged {};

struct Types {
  unsigned builtin;
  long long unsigned wide;
  const std::vector<Item>* pointer;
  const char* const volatile* twice;
  Item& reference;
  Item&& temporary;
  const int grid[2][kSize];
  int* pointers[2];
  int (*row)[4];
  void (*callback)(int, const Item&, ...);
  int (*(*factory)(char))(double) noexcept;
  int Item::*member;
  void (Item::*method)(int) const;
  std::function<bool(const Item&)> predicate;
  std::map<std::string, std::vector<Item>> index;
  std::array<Item, kSize + 1> fixed;
  std::uint16_t port;
  std::size_t length;
  size_t bare;
  Id id;
  const OldId* old;
  Items items;
  List<Item> list;
  Count count;
  Foreign foreign;
  ::lib::Foreign global;
  struct Item elaborated;
  Item::Kind kind;
  Holder<int> holder;
  Holder<bool> special;
  Holder<Item>::Inner inner;
  std::vector<Item>::size_type size;
  Tagged<Color::Red> tagged;
  std::unique_ptr<Item[]> owned;
  decltype(kSize) deduced;
  mutable volatile bool flag;
  std::nullptr_t nothing;
  struct {
    int x;
  } unnamed;
};
inline auto automatic = Item{};
} // namespace app
