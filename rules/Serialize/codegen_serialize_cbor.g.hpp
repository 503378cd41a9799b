// Generated with Codegen - DO NOT EDIT!!!
// Reads and writes the items of CBOR, by RFC 8949. The input is not trusted: no length in it is believed before it is checked.
//
// An item starts with a head. Its top three bits are the major type, and the other five are an argument, or say how
// many bytes of argument follow. The argument is a number, a length, or the bits of a float.

#ifndef CODEGEN_SERIALIZE_CBOR
#define CODEGEN_SERIALIZE_CBOR

#include "codegen_serialize_text.g.hpp"

namespace codegen {
namespace serialize {

enum class Major : unsigned { Positive, Negative, Bytes, Text, Array, Map, Tag, Simple };

// Whole heads of the major type Simple.
constexpr unsigned cborFalse = 0xF4, cborTrue = 0xF5, cborNull = 0xF6, cborHalf = 0xF9, cborFloat = 0xFA, cborDouble = 0xFB, cborBreak = 0xFF;

class CborWriter : public Output {
public:
  using Output::Output;

  bool null() { return put(cborNull, 0, 0); }
  bool boolean(bool value) { return put(value ? cborTrue : cborFalse, 0, 0); }

  template <class Integer> bool integer(Integer value) {
    const auto bits = static_cast<std::uint64_t>(value);
    return std::numeric_limits<Integer>::is_signed && bits >> 63 ? head(Major::Negative, ~bits) : head(Major::Positive, bits);
  }

  // It takes four bytes if they lose nothing.
  bool real(double value) {
    std::uint64_t bits;
    std::memcpy(&bits, &value, sizeof bits);
    const float narrow = isFinite(value) && value <= double(FLT_MAX) && value >= -double(FLT_MAX) ? static_cast<float>(value) : 0;
    const double back = static_cast<double>(narrow);
    if (std::memcmp(&back, &value, sizeof value) != 0) return put(cborDouble, bits, 8);
    std::uint32_t narrowBits;
    std::memcpy(&narrowBits, &narrow, sizeof narrowBits);
    return put(cborFloat, narrowBits, 4);
  }

  CODEGEN_APART bool text(std::string_view value) {
    head(Major::Text, value.size());
    append(value.data(), value.size());
    return isUtf8(value) || fail("the text is not UTF-8");
  }

  bool beginArray(std::size_t size) { return enter() && head(Major::Array, size); }
  bool beginObject(std::size_t size) { return enter() && head(Major::Map, size); }
  bool endObject() { return endArray(); }

  bool endArray() {
    leave();
    return isFine();
  }

  template <std::size_t size> CborWriter& key(const char (&name)[size]) {
    head(Major::Text, size - 1);
    append(name, size - 1);
    return *this;
  }

  CborWriter& anyKey(std::string_view name) {
    text(name);
    return *this;
  }

private:
  bool put(unsigned first, std::uint64_t argument, int size) {
    char* at = room(9);
    *at++ = static_cast<char>(first);
    while (size--) *at++ = static_cast<char>(argument >> 8 * size);
    at_ = at;
    return true;
  }

  bool head(Major major, std::uint64_t argument) {
    const unsigned top = static_cast<unsigned>(major) << 5;
    if (argument < 24) return put(top | static_cast<unsigned>(argument), 0, 0);
    const unsigned scale = argument <= 0xFF ? 0 : argument <= 0xFFFF ? 1 : argument <= 0xFFFFFFFF ? 2 : 3;
    return put(top | (24 + scale), argument, 1 << scale);
  }
};

class CborReader : public Input {
public:
  // The tag 55799 only says that CBOR follows.
  explicit CborReader(std::string_view bytes) : Input(bytes) { at_ += bytes.substr(0, 3) == "\xD9\xD9\xF7" ? 3 : 0; }

  // Takes a null if one comes next.
  bool null() { return take(cborNull); }

  bool boolean(bool& value) { return (value = take(cborTrue)) || take(cborFalse) || fail("expected true or false"); }

  // The caller describes a fault, as it knows the range.
  bool whole(Whole& value) {
    double number = 0;
    if (at_ == end_ || byteAt(at_) >> 5 > 1) return real(number) && toWhole(number, value);
    Head found;
    if (!head(found)) return false;
    value = {found.argument, found.major == Major::Negative};
    return true;
  }

  bool real(double& value) {
    Head found;
    if (!head(found)) return false;
    if (found.first == cborDouble) {
      std::memcpy(&value, &found.argument, sizeof value);
    } else if (found.first == cborFloat) {
      const auto bits = static_cast<std::uint32_t>(found.argument);
      float narrow;
      std::memcpy(&narrow, &bits, sizeof narrow);
      value = static_cast<double>(narrow);
    } else if (found.first == cborHalf) {
      value = fromHalf(static_cast<unsigned>(found.argument));
    } else if (found.major == Major::Positive) {
      value = static_cast<double>(found.argument);
    } else if (found.major == Major::Negative) {
      value = ~found.argument ? -static_cast<double>(found.argument + 1) : -0x1p64;
    } else {
      return fail("expected a number");
    }
    return true;
  }

  // `value` lies in the input, or else in `scratch`.
  bool text(std::string_view& value) {
    Head found;
    return head(found) && (found.major == Major::Text || fail("expected a string")) && content(found, value);
  }

  bool beginArray(Level& level) { return begin(level, Major::Array, "expected an array"); }
  bool beginObject(Level& level) { return begin(level, Major::Map, "expected an object"); }

  // These two give false at the end and after a fault, which `isFine` tells apart.
  bool nextKey(Level& level) { return nextItem(level); }

  bool nextItem(Level& level) {
    if (level.isOpenEnded ? take(cborBreak) : level.count == level.size) {
      leave();
      return false;
    }
    ++level.count;
    return true;
  }

  bool key(std::string_view& name) { return text(name); }

  // Takes the key if it is this one, in its shortest form.
  bool takeKey(std::string_view name) {
    const std::size_t size = name.size();
    if (size >= 24 || left() <= size || byteAt(at_) != (0x60 | size) || std::string_view(at_ + 1, size) != name) return false;
    at_ += size + 1;
    return true;
  }

  // Passes over an item, which must be well formed.
  CODEGEN_APART bool skip() {
    const char* start = nullptr;
    Head found;
    do {
      start = at_;
      if (!head(found)) return false;
    } while (found.major == Major::Tag);
    std::string_view unused;
    if (found.major == Major::Bytes || found.major == Major::Text) return content(found, unused);
    if (found.major != Major::Array && found.major != Major::Map) return true;
    at_ = start;
    Level level;
    if (!begin(level, found.major, "")) return false;
    while (nextItem(level)) {
      if (!skip() || (found.major == Major::Map && !skip())) return false;
    }
    return true;
  }

private:
  struct Head {
    unsigned first = 0;
    Major major = Major::Positive;
    std::uint64_t argument = 0;
    bool isOpenEnded = false;
  };

  static double fromHalf(unsigned bits) {
    const unsigned exponent = bits >> 10 & 31, fraction = bits & 0x3FF;
    using Limits = std::numeric_limits<double>;
    const double size = exponent == 31 ? (fraction ? Limits::quiet_NaN() : Limits::infinity())
                        : exponent == 0 ? fraction * 0x1p-24
                                        : (fraction + 1024) * 0x1p-25 * (1u << exponent);
    return bits & 0x8000 ? -size : size;
  }

  bool take(unsigned first) {
    if (at_ == end_ || byteAt(at_) != first) return false;
    ++at_;
    return true;
  }

  bool head(Head& found) {
    if (at_ == end_) return fail("expected more input");
    found.first = byteAt(at_++);
    found.major = static_cast<Major>(found.first >> 5);
    const unsigned rest = found.first & 31;
    found.argument = rest < 24 ? rest : 0;
    found.isOpenEnded = rest == 31 && found.major >= Major::Bytes && found.major <= Major::Map;
    if (rest < 24 || found.isOpenEnded) return true;
    if (rest > 27) return fail("expected an item that CBOR has");
    std::size_t size = std::size_t(1) << (rest - 24);
    if (left() < size) return fail("expected more input");
    while (size--) found.argument = found.argument << 8 | byteAt(at_++);
    // A simple value below 32 has only its short form.
    return found.first != 0xF8 || found.argument >= 32 || fail("expected an item that CBOR has");
  }

  bool begin(Level& level, Major major, const char* expected) {
    Head found;
    if (!head(found)) return false;
    if (found.major != major) return fail(expected);
    if (found.argument > left()) return fail("expected a length that the input can hold");
    level.size = static_cast<std::size_t>(found.argument);
    level.isOpenEnded = found.isOpenEnded;
    return enter();
  }

  // An open-ended string is a row of pieces with lengths.
  bool content(const Head& found, std::string_view& value) {
    if (!found.isOpenEnded) {
      if (found.argument > left()) return fail("expected a length that the input can hold");
      value = {at_, static_cast<std::size_t>(found.argument)};
      at_ += value.size();
      return found.major == Major::Bytes || isUtf8(value) || fail("expected UTF-8");
    }
    scratch.clear();
    while (!take(cborBreak)) {
      Head piece;
      if (!head(piece)) return false;
      if (piece.major != found.major || piece.isOpenEnded) return fail("expected a piece of the string");
      if (!content(piece, value)) return false;
      scratch.append(value);
    }
    value = scratch;
    return true;
  }
};

} // namespace serialize
} // namespace codegen

#endif
