// Generated with Codegen - DO NOT EDIT!!!
// Reads and writes the tokens of JSON, by RFC 8259. The input is not trusted, and need not end with a zero.

#ifndef CODEGEN_SERIALIZE_JSON
#define CODEGEN_SERIALIZE_JSON

#include "codegen_serialize_text.g.hpp"

namespace codegen {
namespace serialize {

constexpr bool isPlainLetter(unsigned byte) { return byte >= 0x20 && byte < 0x80 && byte != '"' && byte != '\\'; }

// How many of the eight bytes at `at` come before the first quote, backslash, control character or byte past ASCII.
inline std::size_t plainLettersAt(const char* at) {
#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ && (defined(__GNUC__) || defined(__clang__))
  // A subtraction sets the top bit of each byte that was smaller. Its borrow only spoils the bytes after that one.
  const std::uint64_t word = wordAt(at);
  const std::uint64_t quotes = (word ^ eachByte('"')) - eachByte(1), backslashes = (word ^ eachByte('\\')) - eachByte(1);
  const std::uint64_t found = (word | (word - eachByte(0x20)) | quotes | backslashes) & eachByte(0x80);
  return found ? static_cast<std::size_t>(__builtin_ctzll(found)) / 8 : 8;
#else
  std::size_t count = 0;
  while (count < 8 && isPlainLetter(byteAt(at + count))) ++count;
  return count;
#endif
}

// The end of what a JSON text can hold as it is. That is `end`, a byte that needs an escape, or one that is not UTF-8.
inline const char* endOfRun(const char* at, const char* end) {
  for (;;) {
    for (std::size_t count = 8; count == 8 && end - at >= 8;) {
      count = plainLettersAt(at);
      // A constant step lets the processor load the next word before this one is judged.
      if (count == 8) at += 8;
      else at += count;
    }
    while (at != end && isPlainLetter(byteAt(at))) ++at;
    if (at == end || byteAt(at) < 0x80) return at;
    do {
      const std::size_t length = lengthOfCharacter(at, end);
      if (length == 0) return at;
      at += length;
    } while (at != end && byteAt(at) >= 0x80);
  }
}

// Each value is followed by a comma, and the bracket that ends a list takes the place of the last one.
class JsonWriter : public Output {
public:
  using Output::Output;

  bool null() { return put("null,"); }
  bool boolean(bool value) { return value ? put("true,") : put("false,"); }

  template <class Integer> CODEGEN_APART bool integer(Integer value) {
    char* const at = room(longestNumber);
    return endValue(std::to_chars(at, at + longestNumber - 1, value).ptr);
  }

  CODEGEN_APART bool real(double value) {
    if (!isFinite(value)) return fail("JSON has no infinity and no NaN");
    char* const start = room(longestNumber);
    if (char* const end = printShortReal(start, value)) return endValue(end);
    char* end = printReal(start, value);
    // Without a point, other readers would take it for an integer, and lose the sign of a zero.
    const char* letter = start;
    while (letter != end && *letter != '.' && *letter != 'e') ++letter;
    if (letter == end) end = static_cast<char*>(std::memcpy(end, ".0", 2)) + 2;
    return endValue(end);
  }

  CODEGEN_APART bool text(std::string_view value) {
    put("\"");
    for (const char *at = value.data(), *end = at + value.size(); at != end;) {
      const char* const stop = endOfRun(at, end);
      append(at, static_cast<std::size_t>(stop - at));
      if (stop == end) break;
      if (byteAt(stop) >= 0x80) return fail("the text is not UTF-8");
      escape(*stop);
      at = stop + 1;
    }
    return put("\",");
  }

  bool beginArray(std::size_t) { return enter() && put("["); }
  bool endArray() { return close(']'); }
  bool beginObject(std::size_t) { return enter() && put("{"); }
  bool endObject() { return close('}'); }

  // The name needs no escape.
  template <std::size_t size> JsonWriter& key(const char (&name)[size]) {
    if constexpr (size + 2 > capacity) return anyKey(name);
    char* const at = room(size + 2);
    at[0] = '"';
    std::memcpy(at + 1, name, size - 1);
    std::memcpy(at + size, "\":", 2);
    at_ = at + size + 2;
    return *this;
  }

  JsonWriter& anyKey(std::string_view name) {
    if (text(name)) at_[-1] = ':';
    return *this;
  }

  Error finish() {
    if (isFine()) --at_;
    return Output::finish();
  }

private:
  template <std::size_t size> bool put(const char (&letters)[size]) {
    at_ = static_cast<char*>(std::memcpy(room(size - 1), letters, size - 1)) + size - 1;
    return true;
  }

  bool endValue(char* end) {
    *end = ',';
    at_ = end + 1;
    return true;
  }

  // The buffer is emptied only before something is added, so the last byte is still in it.
  CODEGEN_APART bool close(char bracket) {
    if (!isFine()) return false;
    leave();
    at_ -= at_[-1] == ',' ? 1 : 0;
    char* const at = room(2);
    *at = bracket;
    return endValue(at + 1);
  }

  void escape(char letter) {
    const char* const known = letter == '"' ? "\\\"" : letter == '\\' ? "\\\\" : letter == '\n' ? "\\n" : letter == '\t' ? "\\t"
                              : letter == '\r' ? "\\r" : letter == '\b' ? "\\b" : letter == '\f' ? "\\f" : nullptr;
    const char coded[] = {'\\', 'u', '0', '0', letter < 16 ? '0' : '1', "0123456789abcdef"[letter & 15]};
    known ? append(known, 2) : append(coded, sizeof coded);
  }
};

// Gives each item of the compact JSON from `from` on a line of its own.
CODEGEN_APART inline void indentFrom(std::string& target, std::size_t from, std::size_t indent) {
  const std::string compact = target.substr(from);
  target.resize(from);
  std::size_t depth = 0;
  const auto newLine = [&] { target.append(1, '\n').append(depth * indent, ' '); };
  for (std::size_t index = 0; index < compact.size(); ++index) {
    const char letter = compact[index];
    if (letter == '"') {
      const std::size_t start = index;
      while (compact[++index] != '"') index += compact[index] == '\\' ? 1u : 0u;
      target.append(compact, start, index + 1 - start);
      continue;
    }
    const bool opens = letter == '[' || letter == '{', closes = letter == ']' || letter == '}';
    if (opens && (compact[index + 1] == ']' || compact[index + 1] == '}')) {
      target.append(compact, index++, 2);
      continue;
    }
    depth = opens ? depth + 1 : closes ? depth - 1 : depth;
    if (closes) newLine();
    target.append(1, letter).append(letter == ':' ? " " : "");
    if (opens || letter == ',') newLine();
  }
}

class JsonReader : public Input {
public:
  CODEGEN_APART explicit JsonReader(std::string_view bytes) : Input(bytes) { take("\xEF\xBB\xBF"); }

  // Takes a null if one comes next.
  bool null() { return peek() == 'n' && take("null"); }

  CODEGEN_APART bool boolean(bool& value) {
    value = peek() == 't';
    return (value ? take("true") : take("false")) || fail("expected true or false");
  }

  // The caller describes a fault, as it knows the range.
  bool whole(Whole& value) {
    const bool isNegative = peek() == '-';
    const char *const first = at_ + (isNegative ? 1 : 0), *at = first;
    std::uint64_t digits = 0;
    at = takeDigits(at, digits);
    const bool isPlain = at == end_ || (*at != '.' && *at != 'e' && *at != 'E');
    if (!isPlain || at == first || at - first > 19 || (*first == '0' && (isNegative || at - first > 1))) return unusualWhole(value);
    value = {digits - (isNegative ? 1 : 0), isNegative};
    at_ = at;
    return true;
  }

  CODEGEN_APART bool real(double& value) {
    const bool isNegative = peek() == '-';
    const char* const first = at_ + (isNegative ? 1 : 0);
    std::uint64_t digits = 0;
    const char *const point = takeDigits(first, digits), *at = point;
    if (point == first || (*first == '0' && point - first > 1)) return fail("expected a number");
    if (at != end_ && *at == '.' && (at = takeDigits(at + 1, digits)) == point + 1) return fail("expected a digit after the point");
    const auto places = at == point ? 0 : at - point - 1;
    bool isShort = (point - first) + places <= 19 && digits <= std::uint64_t(1) << 53 && isDivisionExact;
    if (at != end_ && (*at == 'e' || *at == 'E')) {
      const char* const exponent = at + (end_ - at > 1 && (at[1] == '+' || at[1] == '-') ? 2 : 1);
      std::uint64_t unused = 0;
      if ((at = takeDigits(exponent, unused)) == exponent) return fail("expected a digit in the exponent");
      isShort = false;
    }
    if (isShort) {
      // Both numbers are exact as doubles, so their quotient is rounded once, and rightly.
      static constexpr double powers[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,
                                          1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19};
      value = static_cast<double>(static_cast<std::int64_t>(digits)) / powers[places];
      value = isNegative ? -value : value;
    } else if (!isFinite(value = parseReal(at_, at))) {
      return fail("expected a number that fits a double");
    }
    at_ = at;
    return true;
  }

  // `value` lies in the input, or else in `scratch`.
  CODEGEN_APART bool text(std::string_view& value) {
    if (peek() != '"') return fail("expected a string");
    const char *const start = at_ + 1, *const stop = endOfRun(start, end_);
    value = {start, static_cast<std::size_t>(stop - start)};
    at_ = stop;
    if (take("\"")) return true;
    scratch.assign(value);
    while (!take("\"")) {
      if (!unescape(scratch)) return false;
      const char* const run = at_;
      at_ = endOfRun(run, end_);
      scratch.append(run, static_cast<std::size_t>(at_ - run));
    }
    value = scratch;
    return true;
  }

  bool beginArray(Level&) { return takeToken('[') ? enter() : fail("expected an array"); }
  bool beginObject(Level&) { return takeToken('{') ? enter() : fail("expected an object"); }

  // These two give false at the end and after a fault, which `isFine` tells apart.
  bool nextItem(Level& level) { return next(level, ']'); }
  bool nextKey(Level& level) { return next(level, '}'); }

  bool key(std::string_view& name) {
    if (peek() != '"') return fail("expected a key");
    return text(name) && (takeToken(':') || fail("expected a colon"));
  }

  // Takes the key if it is this one, in its plainest spelling. The name needs no escape.
  bool takeKey(std::string_view name) {
    const std::size_t size = name.size();
    if (peek() != '"' || left() < size + 3 || at_[size + 1] != '"' || at_[size + 2] != ':') return false;
    for (std::size_t index = 0; index < size; ++index) {
      if (at_[index + 1] != name[index]) return false;
    }
    at_ += size + 3;
    return true;
  }

  // Passes over a value, which must be as valid as any other.
  CODEGEN_APART bool skip() {
    Level level;
    std::string_view name;
    const char letter = peek();
    if (letter == '[' || letter == '{') {
      if (!(letter == '[' ? beginArray(level) : beginObject(level))) return false;
      while (letter == '[' ? nextItem(level) : nextKey(level) && key(name)) {
        if (!skip()) return false;
      }
      return isFine();
    }
    double number = 0;
    if (letter == '-' || (letter >= '0' && letter <= '9')) return real(number);
    return letter == '"' ? text(name) : take("null") || take("true") || take("false") || fail("expected a value");
  }

  CODEGEN_APART Error finish() {
    if (isFine()) peek();
    return Input::finish();
  }

private:
  // The next byte that is no white space, or a zero at the end.
  char peek() { return at_ != end_ && byteAt(at_) > ' ' ? *at_ : peekAfterSpace(); }

  CODEGEN_APART char peekAfterSpace() {
    const char* at = at_;
    while (at != end_ && (*at == ' ' || *at == '\n' || *at == '\r' || *at == '\t')) {
      ++at;
      while (end_ - at >= 8 && wordAt(at) == eachByte(' ')) at += 8;
    }
    at_ = at;
    return at == end_ ? '\0' : *at;
  }

  template <std::size_t size> bool take(const char (&letters)[size]) {
    if (left() < size - 1 || std::memcmp(at_, letters, size - 1) != 0) return false;
    at_ += size - 1;
    return true;
  }

  bool takeToken(char letter) {
    if (peek() != letter) return false;
    ++at_;
    return true;
  }

  bool next(Level& level, char bracket) {
    if (takeToken(bracket)) {
      leave();
      return false;
    }
    return level.count++ == 0 || takeToken(',') || fail("expected a comma or ", bracket == ']' ? "]" : "}");
  }

  // Adds the digits to `value`, which wraps around if there are too many.
  const char* takeDigits(const char* at, std::uint64_t& value) const {
    std::uint64_t sum = value;
    for (; at != end_ && byteAt(at) - '0' < 10; ++at) sum = sum * 10 + (byteAt(at) - '0');
    value = sum;
    return at;
  }

  // A number of 20 digits, or one such as 1.0, 1e3 and -0.
  CODEGEN_COLD bool unusualWhole(Whole& value) {
    const char* const start = at_;
    double number = 0;
    if (!real(number)) return false;
    value = {};
    const auto parsed = std::from_chars(start, at_, value.bits);
    return (parsed.ec == std::errc() && parsed.ptr == at_) || toWhole(number, value);
  }

  bool takeUnit(std::uint32_t& unit) {
    if (left() < 6 || at_[0] != '\\' || at_[1] != 'u' || std::from_chars(at_ + 2, at_ + 6, unit, 16).ptr != at_ + 6) return false;
    at_ += 6;
    return true;
  }

  bool unescape(std::string& target) {
    if (at_ == end_) return fail("expected the end of the string");
    if (*at_ != '\\') return fail(byteAt(at_) < 0x80 ? "expected an escape for a control character" : "expected UTF-8");
    const std::size_t known = left() > 1 ? std::string_view("\"\\/bfnrt").find(at_[1]) : std::string_view::npos;
    if (known != std::string_view::npos) {
      target += "\"\\/\b\f\n\r\t"[known];
      at_ += 2;
      return true;
    }
    std::uint32_t unit = 0, low = 0;
    if (!takeUnit(unit)) return fail("expected an escape that JSON has");
    if (isLowSurrogate(unit) || (isHighSurrogate(unit) && !(takeUnit(low) && isLowSurrogate(low)))) return fail("expected a pair of surrogates");
    appendCharacter(target, low ? joinSurrogates(unit, low) : unit);
    return true;
  }
};

} // namespace serialize
} // namespace codegen

#endif
