#pragma once
#define CONSTEXPR constexpr
#define FIELD(type, name, value) type name = value
#define TWICE(x) (2 * (x))

namespace app {
struct Base {
  virtual ~Base() = default;
  virtual int area() const = 0;
  virtual void draw();
};
struct Mixin {};

/// First line.
///
///   Indented.
class [[nodiscard, deprecated("old")]] Shape final : public Base, private virtual Mixin {
public:
  explicit Shape(int sides = TWICE(2), const char* = "a,b");
  Shape(const Shape&) = delete;
  Shape(Shape&&) noexcept = default;
  template <class T> explicit Shape(T) = delete;
  Shape() : sides_{3}, bits(1) {
  }
  ~Shape() override;
  /** Block
   * comment.
   */
  [[nodiscard]] int area() const final { return 1; }
  static CONSTEXPR int zero() noexcept(true) { return 0; }
  void moved() && noexcept(false);
  inline void log([[maybe_unused]] const char* format, ...);
  template <class T = int, int N = (1 > 2), template <class> class C, class... Rest>
  auto pick(T first, Rest&&... rest) const -> T;
  bool operator==(const Shape&) const;
  explicit operator bool() const;
  int operator()(int a[3]);
  static constexpr double pi = 3.5; ///< Trailing.
  static inline const char* name = "shape\n";
  struct Later;
  struct Later {};
  using Size = int;
  friend void befriended(Shape&) {}

protected:
  FIELD(int, made, 7);
  struct Outsider* link;

private:
  int sides_{4}, other = -1; //!< Only the second.
  unsigned bits : 3;
  unsigned : 2;
  // Not a doc comment.
  float ratio = 0.1f;
  union {
    int i;
    char c;
  };
};

enum Plain { A = -1, /** Doc of B. */ B, C = B + 'x' /**< Doc of C. */ };
enum class Wide : unsigned long long { Top = ~0ull };
enum Opaque : short;
typedef enum { X } Named;
typedef struct {
  int v;
} Old;
enum { Loose = 2 };
template <class T> struct Box {
  enum { Fixed = 1, Next, Size = sizeof(T) };
  Box();
  operator T() const;
  int plain : 2;
};
template <class T> struct Box<T*> {};
template <> struct Box<int> {
  int only;
};
extern template struct Box<char>;
template <class T> Box(T) -> Box<T>;
template <class T> using Pointer [[deprecated]] = T*;
template <class T> concept Small = sizeof(T) < 4;
template <class T> constexpr bool is_small = Small<T>;
void abbreviated(auto value);

/// Declared first.
void redeclared(int count = 3);
inline void redeclared(int total) {}
static void hidden() {}
extern int counter;
[[maybe_unused]] constexpr int limit(5);
namespace {
struct Secret {};
} // namespace
} // namespace app

extern "C" {
int plain_c(void);
}
