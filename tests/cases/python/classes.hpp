#pragma once
#include <compare>
#include <functional>
#include <ostream>
#include <string>
#include <vector>

#define LIMIT 12
#define GREETING "hello"

enum { Unnamed = 3 };
enum [[codegen::flags]] Extra { Gift = 1, Fast = 2 };
enum class Access { Read = 1, Write [[codegen::rename("write")]] = 2 };
inline Access operator|(Access left, Access right) { return Access(int(left) | int(right)); }
inline int bitsOf(Access access, Extra extra) { return 10 * int(access) + extra; }

struct Version {
  int major = 0, minor = 0;
  char tag[4] = "rc";
  double grid[2][2] = {};
  auto operator<=>(const Version&) const = default;
  friend std::ostream& operator<<(std::ostream& stream, const Version& version) { return stream << version.major << '.' << version.minor; }
};
template <> struct std::hash<Version> {
  std::size_t operator()(const Version& version) const { return std::size_t(version.major); }
};

class Meters {
public:
  Meters(double value) : value_(value) {}
  Meters& operator+=(const Meters& more) { value_ += more.value_; return *this; }
  explicit operator double() const { return value_; }
private:
  double value_;
};
inline Meters operator*(int factor, const Meters& length) { return factor * double(length); }

class Digits {
  using Truth = void (Digits::*)();
  void yes() {}
  std::vector<int> items_;
public:
  explicit Digits(std::vector<int> items) : items_(items) {}
  operator Truth() const { return items_.size() > 1 ? &Digits::yes : nullptr; }
  std::size_t size() const { return items_.size(); }
  int& operator[](std::size_t index) { return items_[index]; }
  std::vector<int>::const_iterator begin() const { return items_.begin(); }
  std::vector<int>::const_iterator end() const { return items_.end(); }
  std::string str() const { return "digits"; }
  std::string name() const { return str(); }
};

struct Base {
  explicit Base(int start) : value(start) {}
  int add(int more) { return value + more; }
  [[codegen::rename("start")]] int value;
  [[codegen::skip]] int secret = 0;
  inline static int made = 0;
};
struct Child : Base {
  using Base::add;
  using Base::Base;
  int add(const std::string&) { return -1; }
  virtual ~Child() = default;
};

struct Part { virtual ~Part() = default; virtual int id() { return 1; } };
struct Reader : Part {};
struct Writer : Part { int id() override { return 2; } };
struct Pipe : Reader, Writer {};

/// Makes a "sound".
class Animal {
public:
  virtual ~Animal() = default;
  std::string speak() const { return std::string(name()) + sound(2); }
protected:
  virtual const char* name() const = 0;
  virtual std::string sound(int times) const noexcept = 0;
};

union Word { unsigned whole; unsigned char parts[4]; };
struct Fixed { const int id; Meters length; };

template <int N> struct [[codegen::instantiate("3")]] Coords {
  float at[unsigned(N)] = {};
  float z() const { static_assert(N > 2); return at[2]; }
};
using Flat = Coords<2>;

struct Late { int shadowed = 1; };
#define shadowed (no such thing)
template <class T> int digits() { return 0; }
template <> inline int digits<char>() { return 2; }

namespace first { struct Item {}; }
namespace second { struct Item { int id; }; }
#pragma GCC diagnostic ignored "-Wshadow"
struct usage { int bytes; };
inline int usage(struct usage* into) { return into->bytes = 1; }
