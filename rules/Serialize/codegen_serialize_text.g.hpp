// Generated with Codegen - DO NOT EDIT!!!
// What the readers and writers of the rule Serialize share: errors, UTF-8, exact numbers and the output buffer.

#ifndef CODEGEN_SERIALIZE_TEXT
#define CODEGEN_SERIALIZE_TEXT

#include <cfloat>
#include <charconv>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <limits>
#include <string>
#include <string_view>

// Faults are rare, so the code that describes them stays out of the way. A function that is kept apart is compiled once,
// and not into each of its callers.
#if defined(__GNUC__) || defined(__clang__)
#define CODEGEN_COLD __attribute__((cold, noinline))
#define CODEGEN_APART __attribute__((noinline))
#else
#define CODEGEN_COLD
#define CODEGEN_APART
#endif

namespace codegen {

// True on failure.
struct Error {
  // A JSON Pointer, such as `/lines/3/count`. It is empty for the whole document.
  std::string path;
  std::string message;
  // For a read: the number of bytes before the fault.
  std::size_t offset = 0;

  explicit operator bool() const { return !message.empty(); }
};

namespace serialize {

constexpr int mostLevels = 512;

// The base of each reader and writer. A function that meets a fault returns false, and each caller adds its step to the
// path on the way out. So a run without a fault spends nothing on paths.
class Faults {
public:
  Error error;

  Faults() = default;
  Faults(const Faults&) = delete;
  CODEGEN_APART ~Faults() {}

  CODEGEN_COLD bool fail(std::string_view message, std::string_view more = {}) {
    error.message.assign(message).append(more);
    return false;
  }

  CODEGEN_COLD bool inKey(std::string_view key) {
    std::string step = "/";
    for (const char letter : key) {
      step.append(letter == '~' ? "~0" : letter == '/' ? "~1" : std::string_view(&letter, 1));
    }
    error.path.insert(0, step);
    return false;
  }

  CODEGEN_COLD bool inIndex(std::size_t index) { return inKey(std::to_string(index)); }

  bool isFine() const { return error.message.empty(); }

protected:
  bool enter() { return ++depth_ <= mostLevels || fail("the nesting is deeper than 512 levels"); }
  void leave() { --depth_; }

private:
  int depth_ = 0;
};

// ---- UTF-8

inline unsigned byteAt(const char* at) { return static_cast<unsigned char>(*at); }

// The length of the character at `at`, whose first byte is no ASCII. It is 0 for bytes that are not UTF-8.
inline std::size_t lengthOfCharacter(const char* at, const char* end) {
  const unsigned first = byteAt(at);
  const auto continues = [at, end](int index) { return end - at > index && (byteAt(at + index) & 0xC0) == 0x80; };
  if (first < 0xC2 || first > 0xF4 || !continues(1)) return 0;
  if (first < 0xE0) return 2;
  // The second byte rules out a form that is too long, a surrogate, and what lies past U+10FFFF.
  const unsigned second = byteAt(at + 1);
  if (!continues(2) || (first == 0xE0 && second < 0xA0) || (first == 0xED && second > 0x9F)) return 0;
  if (first < 0xF0) return 3;
  return continues(3) && !(first == 0xF0 && second < 0x90) && !(first == 0xF4 && second > 0x8F) ? 4 : 0;
}

inline std::uint64_t wordAt(const char* at) {
  std::uint64_t word;
  std::memcpy(&word, at, sizeof word);
  return word;
}

constexpr std::uint64_t eachByte(unsigned value) { return 0x0101010101010101u * value; }

inline bool isUtf8(std::string_view text) {
  for (const char *at = text.data(), *end = at + text.size(); at != end;) {
    const bool isAscii = end - at >= 8 && !(wordAt(at) & eachByte(0x80));
    const std::size_t length = isAscii ? 8 : byteAt(at) < 0x80 ? 1 : lengthOfCharacter(at, end);
    if (length == 0) return false;
    at += length;
  }
  return true;
}

inline void appendCharacter(std::string& text, std::uint32_t point) {
  int more = point < 0x80 ? 0 : point < 0x800 ? 1 : point < 0x10000 ? 2 : 3;
  text += static_cast<char>(more ? 0xFF80u >> more | point >> 6 * more : point);
  while (more--) text += static_cast<char>(0x80 | (point >> 6 * more & 0x3F));
}

// The text must be UTF-8.
inline std::uint32_t takeCharacter(const char*& at) {
  std::uint32_t point = byteAt(at++);
  int more = point < 0x80 ? 0 : point < 0xE0 ? 1 : point < 0xF0 ? 2 : 3;
  if (more) point &= 0x3Fu >> more;
  while (more--) point = point << 6 | (byteAt(at++) & 0x3Fu);
  return point;
}

constexpr bool isHighSurrogate(std::uint32_t unit) { return unit >> 10 == 0x36; }
constexpr bool isLowSurrogate(std::uint32_t unit) { return unit >> 10 == 0x37; }
constexpr std::uint32_t joinSurrogates(std::uint32_t high, std::uint32_t low) { return 0x10000 + ((high & 0x3FF) << 10) + (low & 0x3FF); }

// ---- Numbers

// A whole number, as its sign and its distance from zero. For a negative one that is one less, so that -2^64 fits.
struct Whole {
  std::uint64_t bits = 0;
  bool isNegative = false;
};

// The shortcuts for numbers need each division to be rounded once, to a double.
#if FLT_EVAL_METHOD == 0 && !defined(__FAST_MATH__) && !defined(_M_FP_FAST)
constexpr bool isDivisionExact = true;
#else
constexpr bool isDivisionExact = false;
#endif

// This works on the bits, as -ffast-math takes every number to be finite.
inline bool isFinite(double value) {
  std::uint64_t bits;
  std::memcpy(&bits, &value, sizeof bits);
  return (bits >> 52 & 0x7FF) != 0x7FF;
}

// Past 2^53, a number with a point or an exponent may have been rounded.
inline bool toWhole(double value, Whole& whole) {
  if (!isFinite(value) || value > 0x1p53 || value < -0x1p53) return false;
  const auto cut = static_cast<std::int64_t>(value);
  whole = {static_cast<std::uint64_t>(cut < 0 ? ~cut : cut), cut < 0};
  return !(static_cast<double>(cut) < value || static_cast<double>(cut) > value);
}

// Gives the nearest double to a valid JSON number. strtod gets it without its point, which depends on the locale.
CODEGEN_COLD inline double parseWithoutCharconv(const char* at, const char* end) {
  std::string digits;
  long long exponent = 0, written = 0;
  for (bool isAfterPoint = false; at != end && *at != 'e' && *at != 'E'; ++at) {
    exponent -= isAfterPoint ? 1 : 0;
    isAfterPoint = isAfterPoint || *at == '.';
    if (*at != '.') digits += *at;
  }
  const bool isNegative = at != end && at[1] == '-';
  for (; at != end; ++at) {
    if (*at >= '0' && *at <= '9' && written < 1'000'000'000'000) written = written * 10 + (*at - '0');
  }
  digits += 'e' + std::to_string(exponent + (isNegative ? -written : written));
  return std::strtod(digits.c_str(), nullptr);
}

inline double parseReal(const char* start, const char* end) {
#if defined(__cpp_lib_to_chars) && !defined(CODEGEN_NO_CHARCONV)
  double value = 0;
  // It reports a number that rounds to zero as out of range too.
  if (std::from_chars(start, end, value).ec == std::errc()) return value;
#endif
  return parseWithoutCharconv(start, end);
}

constexpr std::size_t longestNumber = 32;

// Most measured values have few decimals, and are quicker to write as a count of millionths. Null for any other value.
inline char* printShortReal(char* at, double value) {
  const double size = value < 0 ? -value : value;
  if (!isDivisionExact || !(size >= 1e-6 && size < 1e9)) return nullptr;
  const auto millionths = static_cast<std::int64_t>(size * 1e6 + 0.5);
  // A reader rounds that decimal as this division does.
  const double back = static_cast<double>(millionths) / 1e6;
  if (back < size || back > size) return nullptr;
  if (value < 0) *at++ = '-';
  at = std::to_chars(at, at + 10, static_cast<std::uint32_t>(millionths / 1000000)).ptr;
  *at++ = '.';
  auto rest = static_cast<std::uint32_t>(millionths % 1000000);
  do {
    *at++ = static_cast<char>('0' + rest / 100000);
    rest = rest % 100000 * 10;
  } while (rest != 0);
  return at;
}

// Writes the shortest text that reads back as the same finite double.
inline char* printReal(char* at, double value) {
#if (defined(__cpp_lib_to_chars) || (defined(_LIBCPP_VERSION) && _LIBCPP_VERSION >= 14000 && !defined(__APPLE__))) && !defined(CODEGEN_NO_CHARCONV)
  return std::to_chars(at, at + longestNumber - 3, value).ptr;
#else
  for (int precision = 15;; ++precision) {
    char printed[64];
    std::snprintf(printed, sizeof printed, "%.*g", precision, value);
    char* end = at;
    for (const char* letter = printed; *letter; ++letter) {
      // The point of a locale may be any text.
      const bool isPoint = !std::strchr("0123456789e+-", *letter);
      if (!isPoint || end[-1] != '.') *end++ = isPoint ? '.' : *letter;
    }
    const double back = parseWithoutCharconv(at, end);
    if (precision == 17 || std::memcmp(&back, &value, sizeof value) == 0) return end;
  }
#endif
}

// ---- Output

// Gathers small pieces before they go to the string, whose own `append` checks and updates more for each.
class Output : public Faults {
public:
  explicit Output(std::string& target) : target_(target), start_(target.size()) {}

  // After a fault the string is as it was.
  CODEGEN_APART Error finish() {
    if (isFine()) flush();
    else target_.resize(start_);
    return std::move(error);
  }

protected:
  static constexpr std::size_t capacity = 4096;

  // Gives a place for that many bytes, which must be at most `capacity`. The caller then moves `at_` on.
  char* room(std::size_t size) {
    if (static_cast<std::size_t>(buffer_ + capacity - at_) < size) flush();
    return at_;
  }

  void append(const char* data, std::size_t size) {
    if (size > capacity) {
      flush();
      target_.append(data, size);
    } else if (size > 0) {
      at_ = static_cast<char*>(std::memcpy(room(size), data, size)) + size;
    }
  }

  CODEGEN_APART void flush() {
    target_.append(buffer_, static_cast<std::size_t>(at_ - buffer_));
    at_ = buffer_;
  }

  std::string& target_;
  std::size_t start_;
  char* at_ = buffer_;
  char buffer_[capacity];
};

// ---- Input

// Where a reader is in an array or an object.
struct Level {
  // How many items or keys it has given.
  std::size_t count = 0;
  // For CBOR: how many there are, unless a mark ends them.
  std::size_t size = 0;
  bool isOpenEnded = false;
};

class Input : public Faults {
public:
  explicit Input(std::string_view bytes) : start_(bytes.data()), at_(start_), end_(start_ + bytes.size()) {}

  // A reader may look ahead and go back.
  const char* position() const { return at_; }
  void goBack(const char* position) {
    at_ = position;
    leave();
  }

  CODEGEN_APART Error finish() {
    if (isFine() && at_ != end_) fail("expected the end of the input");
    error.offset = isFine() ? 0 : static_cast<std::size_t>(at_ - start_);
    return std::move(error);
  }

  // Holds a text that does not lie in the input in one piece, until the next such text.
  std::string scratch;

protected:
  std::size_t left() const { return static_cast<std::size_t>(end_ - at_); }

  const char* start_;
  const char* at_;
  const char* end_;
};

} // namespace serialize
} // namespace codegen

#endif
