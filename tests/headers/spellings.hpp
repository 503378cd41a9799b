// Types whose written form means something only where it stands. The tests have a compiler confirm
// that each qualifiedSpelling is the same type at global scope.
#pragma once
#include <array>
#include <cstddef>
#include <map>
#include <string>
#include <tuple>
#include <type_traits>
#include <vector>

namespace lib {
template <class T> struct Traits {
  using type = T;
  static constexpr int size = 2;
  template <class U> struct rebind { using other = U; };
};
}

namespace app {
using lib::Traits;
using std::string;
namespace detail {
template <class T> using Ptr = T*;
template <class T> constexpr bool small = sizeof(T) < 8;
template <class T> int measure(T);
}
constexpr int extra = 3;
enum class Mode { Off, On };
template <Mode> struct Switch {};
template <template <class> class> struct Holder {};
struct Owner { int value; };

class Plain {
  using Id = int;
  using Handle = Owner*;
  struct Secret {};
  static constexpr int width = 4;

 public:
  Id id;
  const Handle handle = nullptr;
  std::vector<Id> ids;
  Secret secret;
  struct { int x; } unnamed, *many[2];
  std::array<char, width> text;
  Switch<Mode::On> mode;
  Holder<Traits> holder;
  int* __restrict restricted;
  void(__attribute__((ms_abi)) * foreign)(int);
  int (*(Owner::*nested)(long) const&& noexcept)(char);
  const volatile int Owner::*const member = nullptr;
  decltype(nullptr) nothing;
  Id call(Handle, Id (&)[2]) volatile;
};

template <class T, int N = 2, class... Rest> class Box {
  using Hidden = T*;
  static constexpr int hiddenSize = 5;

 public:
  using value_type = T;
  struct Node { Box* box; value_type value; };
  template <class U> struct Inner {};
  enum Kind { Small };

  value_type value;
  Node node;
  Kind kind;
  Box* self;
  Inner<int> inner;
  detail::Ptr<T> pointer;
  const Hidden hidden = nullptr;
  std::vector<Hidden> hiddens;
  typename Traits<T>::type trait;
  typename Traits<value_type>::template rebind<string>::other rebound;
  typename std::map<Hidden, Owner>::iterator position;
  std::conditional_t<detail::small<T>, Owner, Mode> chosen;
  std::array<T, N + extra> array;
  T raw[Traits<T>::size][hiddenSize];
  decltype(detail::measure(T())) measured;
  int T::*member;
  void (T::*method)(value_type) const;
  void (*callback)(Rest...) noexcept(detail::small<T>);
  std::tuple<detail::Ptr<Rest>...> rest;
};

template <class T> class Box<T*, 1> {
 public:
  using value_type = T;
  value_type value;
  Box* self;
};
}
