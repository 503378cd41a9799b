// Generated with Codegen - DO NOT EDIT!!!
// The forms that values have in a document. A form is a struct with `write` and `read`, for either format:
//
//   std::vector<std::optional<int>> sizes;
//   put<List<Optional<Number>>>(writer, sizes);
//
// The rule generates one for each record and enum. A form works on whatever type has the right members, so this header
// needs few of the standard library's.

#ifndef CODEGEN_SERIALIZE_FORMS
#define CODEGEN_SERIALIZE_FORMS

#include <type_traits>
#include <utility>

#include "codegen_serialize_text.g.hpp"

namespace codegen {
namespace serialize {

// Forms call each other through these two, so that a record's form may be used before it is defined.
template <class Form, class Stream, class Value> bool put(Stream& out, const Value& value) { return Form::write(out, value); }
template <class Form, class Stream, class Value> bool get(Stream& in, Value& value) { return Form::read(in, value); }

template <class Base> Base& asBase(Base& value) { return value; }
template <class Base> const Base& asBase(const Base& value) { return value; }

// Whether the expression that `Use` stands for is valid.
template <template <class> class Use, class T, class = void> constexpr bool has = false;
template <template <class> class Use, class T> constexpr bool has<Use, T, std::void_t<Use<T>>> = true;

template <class T> using KeyOf = typename T::key_type;
template <class T> using TryEmplace = decltype(std::declval<T&>().try_emplace(std::declval<KeyOf<T>>()));

// ---- Numbers

struct Boolean {
  template <class Stream, class Value> static bool write(Stream& out, const Value& value) { return out.boolean(value); }
  template <class Stream> static bool read(Stream& in, bool& value) { return in.boolean(value); }
};

CODEGEN_COLD inline bool failAsOutOfRange(Faults& in, bool isSigned, std::uint64_t most) {
  return in.fail("expected a whole number from " + (isSigned ? "-" + std::to_string(most + 1) : "0") + " to ", std::to_string(most));
}

// An integer that has at most this many bits.
template <int width> struct BitField {
  template <class Stream, class Value> CODEGEN_APART static bool read(Stream& in, Value& value) {
    using Limits = std::numeric_limits<Value>;
    constexpr int digits = width - Limits::is_signed < Limits::digits ? width - Limits::is_signed : Limits::digits;
    constexpr std::uint64_t most = digits == 0 ? 0 : ~std::uint64_t() >> (64 - digits);
    Whole whole;
    if (!in.whole(whole) || whole.bits > most || (whole.isNegative && !Limits::is_signed)) return failAsOutOfRange(in, Limits::is_signed, most);
    value = static_cast<Value>(whole.isNegative ? ~whole.bits : whole.bits);
    return true;
  }
};

// Every real number crosses as a double, as it does in nlohmann/json.
struct Number {
  template <class Stream, class Value> static bool write(Stream& out, const Value& value) {
    if constexpr (std::is_floating_point_v<Value>) return out.real(static_cast<double>(value));
    else if constexpr (std::is_signed_v<Value>) return out.integer(static_cast<std::conditional_t<sizeof(Value) <= 4, std::int32_t, std::int64_t>>(value));
    else return out.integer(static_cast<std::conditional_t<sizeof(Value) <= 4, std::uint32_t, std::uint64_t>>(value));
  }

  template <class Stream, class Value> static bool read(Stream& in, Value& value) {
    if constexpr (std::is_floating_point_v<Value>) {
      double wide = 0;
      if (!in.real(wide)) return false;
      if (sizeof(Value) == sizeof(float) && isFinite(wide) && (wide > double(FLT_MAX) || wide < -double(FLT_MAX))) {
        return in.fail("expected a number that fits a float");
      }
      value = static_cast<Value>(wide);
      return true;
    } else {
      return BitField<64>::read(in, value);
    }
  }
};

struct Byte {
  template <class Stream, class Value> static bool write(Stream& out, const Value& value) { return out.integer(static_cast<std::uint32_t>(value)); }

  template <class Stream, class Value> static bool read(Stream& in, Value& value) {
    unsigned char number = 0;
    return Number::read(in, number) && (value = static_cast<Value>(number), true);
  }
};

struct Duration {
  template <class Stream, class Value> static bool write(Stream& out, const Value& value) { return Number::write(out, value.count()); }

  template <class Stream, class Value> static bool read(Stream& in, Value& value) {
    typename Value::rep ticks{};
    return Number::read(in, ticks) && (value = Value(ticks), true);
  }
};

struct TimePoint {
  template <class Stream, class Value> static bool write(Stream& out, const Value& value) { return Duration::write(out, value.time_since_epoch()); }

  template <class Stream, class Value> static bool read(Stream& in, Value& value) {
    typename Value::duration since{};
    return Duration::read(in, since) && (value = Value(since), true);
  }
};

// ---- Texts

struct Text {
  template <class Stream> static bool write(Stream& out, std::string_view value) { return out.text(value); }

  template <class Stream> CODEGEN_APART static bool read(Stream& in, std::string& value) {
    std::string_view found;
    return in.text(found) && (value.assign(found.data(), found.size()), true);
  }
};

struct CText {
  template <class Stream> static bool write(Stream& out, const char* value) { return value ? out.text(value) : out.null(); }
};

// Letters of one byte are UTF-8, those of two UTF-16, and those of four UTF-32.
struct WideText {
  template <class Stream, class Value> static bool write(Stream& out, const Value& value) {
    using Unit = std::make_unsigned_t<typename Value::value_type>;
    std::string text;
    for (std::size_t index = 0; index < value.size(); ++index) {
      std::uint32_t point = static_cast<Unit>(value[index]);
      if (sizeof(Unit) == 2 && isHighSurrogate(point) && index + 1 < value.size() && isLowSurrogate(static_cast<Unit>(value[index + 1]))) {
        point = joinSurrogates(point, static_cast<Unit>(value[++index]));
      }
      if (point > 0x10FFFF || isHighSurrogate(point) || isLowSurrogate(point)) return out.fail("the text is not Unicode");
      if (sizeof(Unit) == 1) text += static_cast<char>(point);
      else appendCharacter(text, point);
    }
    return out.text(text);
  }

  template <class Stream, class Value> static bool read(Stream& in, Value& value) {
    using Letter = typename Value::value_type;
    std::string_view found;
    if (!in.text(found)) return false;
    value.clear();
    for (const char *at = found.data(), *end = at + found.size(); at != end;) {
      const std::uint32_t point = sizeof(Letter) == 1 ? byteAt(at++) : takeCharacter(at);
      const bool isPair = sizeof(Letter) == 2 && point > 0xFFFF;
      if (isPair) value += static_cast<Letter>(0xD7C0 + (point >> 10));
      value += static_cast<Letter>(isPair ? 0xDC00 | (point & 0x3FF) : point);
    }
    return true;
  }
};

struct Path {
  template <class Stream, class Value> static bool write(Stream& out, const Value& value) { return out.text(value.generic_string()); }

  template <class Stream, class Value> static bool read(Stream& in, Value& value) {
    std::string text;
    return Text::read(in, text) && (value = std::move(text), true);
  }
};

struct Bits {
  template <class Stream, class Value> static bool write(Stream& out, const Value& value) { return out.text(value.to_string()); }

  template <class Stream, class Value> static bool read(Stream& in, Value& value) {
    std::string_view found;
    if (!in.text(found)) return false;
    if (found.size() != value.size() || found.find_first_not_of("01") != found.npos) {
      return in.fail("expected " + std::to_string(value.size()), " digits, each 0 or 1");
    }
    for (std::size_t index = 0; index < found.size(); ++index) value[index] = found[found.size() - 1 - index] == '1';
    return true;
  }
};

// ---- One value or none

struct Nothing {
  template <class Stream, class Value> static bool write(Stream& out, const Value&) { return out.null(); }
  template <class Stream, class Value> static bool read(Stream& in, Value&) { return in.skip(); }
};

template <class Item> struct Atomic {
  template <class Stream, class Value> static bool write(Stream& out, const Value& value) { return put<Item>(out, value.load()); }

  template <class Stream, class Value> static bool read(Stream& in, Value& value) {
    auto item = value.load();
    return get<Item>(in, item) && (value.store(item), true);
  }
};

template <class Item> struct Optional {
  template <class Stream, class Value> static bool write(Stream& out, const Value& value) { return value ? put<Item>(out, *value) : out.null(); }

  template <class Stream, class Value> static bool read(Stream& in, Value& value) {
    value.reset();
    // clang may take a class that is nested in another for one without a default constructor, so this makes it here.
    return in.null() || get<Item>(in, value.emplace(typename Value::value_type()));
  }
};

// The pointer owns the object before that is filled, so nothing leaks after a fault.
template <class Class, class Value> Class& create(Value& pointer) {
  Class* const object = new Class();
  pointer.reset(object);
  return *object;
}

template <class Item> struct Pointer : Optional<Item> {
  template <class Stream, class Value> static bool read(Stream& in, Value& value) {
    value.reset();
    return in.null() || get<Item>(in, create<std::remove_const_t<typename Value::element_type>>(value));
  }
};

// ---- Arrays

// Calls `readItem` with the index of each item. There must be `size` of them, unless that is `anySize`.
constexpr std::size_t anySize = ~std::size_t();

CODEGEN_COLD inline bool failAsOfWrongSize(Faults& in, std::size_t size) { return in.fail("expected an array of ", std::to_string(size)); }

template <class Stream, class ReadItem> bool readItems(Stream& in, std::size_t size, ReadItem readItem) {
  Level level;
  if (!in.beginArray(level)) return false;
  while (in.nextItem(level)) {
    if (level.count > size) return failAsOfWrongSize(in, size);
    if (!readItem(level.count - 1)) return in.inIndex(level.count - 1);
  }
  return in.isFine() && (size == anySize || level.count == size || failAsOfWrongSize(in, size));
}

template <class Item> struct List {
  template <class Stream, class Value> CODEGEN_APART static bool write(Stream& out, const Value& value) {
    if (!out.beginArray(std::size(value))) return false;
    std::size_t index = 0;
    for (const auto& item : value) {
      if (!put<Item>(out, item)) return out.inIndex(index);
      ++index;
    }
    return out.endArray();
  }

  // The container grows with what is really read, whatever length the input claims.
  template <class Stream, class Value> CODEGEN_APART static bool read(Stream& in, Value& value) {
    value.clear();
    return readItems(in, anySize, [&](std::size_t) {
      if constexpr (has<KeyOf, Value> || std::is_arithmetic_v<typename Value::value_type>) {
        typename Value::value_type item{};
        if (!get<Item>(in, item)) return false;
        if constexpr (has<KeyOf, Value>) value.insert(value.end(), std::move(item));
        else value.push_back(item);
        return true;
      } else {
        return get<Item>(in, value.emplace_back());
      }
    });
  }
};

template <class Item> struct Array : List<Item> {
  template <class Stream, class Value> static bool read(Stream& in, Value& value) {
    return readItems(in, std::size(value), [&](std::size_t index) { return get<Item>(in, value[index]); });
  }
};

// Lookup by argument finds the `get` of a tuple or a variant, whose headers may come after this one.
namespace lookup {
using std::get;
template <std::size_t index, class Value> auto& partOf(Value& value) { return get<index>(value); }
} // namespace lookup

template <class Indexes, class... Items> struct Parts;

// What a tuple and a variant share: these act on the part at an index that is known only at run time.
template <std::size_t... indexes, class... Items> struct Parts<std::index_sequence<indexes...>, Items...> {
  template <class Stream, class Value> static bool writeAt([[maybe_unused]] Stream& out, [[maybe_unused]] const Value& value, [[maybe_unused]] std::size_t index) {
    return ((index == indexes && put<Items>(out, lookup::partOf<indexes>(value))) || ...);
  }

  template <class Stream, class Value> static bool readAt([[maybe_unused]] Stream& in, [[maybe_unused]] Value& value, [[maybe_unused]] std::size_t index) {
    return ((index == indexes && get<Items>(in, lookup::partOf<indexes>(value))) || ...);
  }

  template <class Stream, class Value> static bool emplaceAt(Stream& in, Value& value, std::size_t index) {
    return ((index == indexes && get<Items>(in, value.template emplace<indexes>())) || ...);
  }
};

template <class... Items> struct Tuple {
  using All = Parts<std::index_sequence_for<Items...>, Items...>;

  template <class Stream, class Value> static bool write(Stream& out, const Value& value) {
    if (!out.beginArray(sizeof...(Items))) return false;
    for (std::size_t index = 0; index != sizeof...(Items); ++index) {
      if (!All::writeAt(out, value, index)) return out.inIndex(index);
    }
    return out.endArray();
  }

  template <class Stream, class Value> static bool read(Stream& in, Value& value) {
    return readItems(in, sizeof...(Items), [&](std::size_t index) { return All::readAt(in, value, index); });
  }
};

// A map whose keys are no strings, or that may have one key several times.
template <class Key, class Item> struct Pairs : List<Tuple<Key, Item>> {
  template <class Stream, class Value> static bool read(Stream& in, Value& value) {
    value.clear();
    return readItems(in, anySize, [&](std::size_t) {
      KeyOf<Value> key{};
      return readItems(in, 2, [&](std::size_t index) {
        if (index == 0) return get<Key>(in, key);
        if constexpr (has<TryEmplace, Value>) return get<Item>(in, value[std::move(key)]);
        else return get<Item>(in, value.emplace(std::move(key), typename Value::mapped_type())->second);
      });
    });
  }
};

// ---- Objects

template <class Item> struct Map {
  template <class Stream, class Value> static bool write(Stream& out, const Value& value) {
    if (!out.beginObject(value.size())) return false;
    for (const auto& entry : value) {
      if (!out.anyKey(entry.first).isFine()) return false;
      if (!put<Item>(out, entry.second)) return out.inKey(entry.first);
    }
    return out.endObject();
  }

  template <class Stream, class Value> static bool read(Stream& in, Value& value) {
    value.clear();
    Level level;
    if (!in.beginObject(level)) return false;
    for (std::string_view name; in.nextKey(level) && in.key(name);) {
      // Keys mostly come in order, and then the hint spares the search.
      auto& entry = *value.try_emplace(value.end(), KeyOf<Value>(name));
      if (!get<Item>(in, entry.second)) return in.inKey(entry.first);
    }
    return in.isFine();
  }
};

// One key of a record. Those of its fields come first, in their order.
struct Key {
  enum Kind { Required, Optional, Alias, Ignored };

  std::string_view name;
  int field;
  Kind kind;
  bool needsEscapes = false;
};

// Leads a record's form through the keys of an object. This is compiled once for each format, not for each record.
template <class Stream> class Fields {
public:
  Fields(Stream& in, const Key* keys, std::size_t count, bool* isSeen, bool deniesUnknown)
      : in_(in), keys_(keys), end_(keys + count), expected_(keys), isSeen_(isSeen), deniesUnknown_(deniesUnknown) {}

  // The index of the field whose value comes next. It is -1 at the end, and after a fault.
  CODEGEN_APART int next() {
    if (level_.count == 0 && !in_.beginObject(level_)) return -1;
    while (in_.nextKey(level_)) {
      // Most documents were written by a form, and have the keys in its order.
      const bool isExpected = expected_ != end_ && expected_->kind <= Key::Optional && !expected_->needsEscapes && in_.takeKey(expected_->name);
      if (!isExpected && !search()) {
        if (!in_.isFine()) break;
        continue;
      }
      isSeen_[expected_->field] = true;
      return expected_++->field;
    }
    return -1;
  }

  bool has(int field) const { return isSeen_[field]; }
  CODEGEN_COLD bool failed() { return in_.inKey(expected_[-1].name); }

  CODEGEN_APART bool finish() {
    if (!in_.isFine()) return false;
    for (const Key* key = keys_; key != end_; ++key) {
      if (key->kind == Key::Required && !isSeen_[key->field]) return in_.fail("expected this key") || in_.inKey(key->name);
    }
    return true;
  }

private:
  // Reads a key, and either makes it the expected one or passes over its value.
  CODEGEN_APART bool search() {
    std::string_view name;
    if (!in_.key(name)) return false;
    const Key* key = keys_;
    while (key != end_ && key->name != name) ++key;
    // A field's own key wins over an alias.
    if (key != end_ && key->kind != Key::Ignored && !(key->kind == Key::Alias && isSeen_[key->field])) {
      expected_ = key;
      return true;
    }
    if (key == end_ && deniesUnknown_) return in_.fail("expected no such key") || in_.inKey(name);
    // Skipping may overwrite the scratch text, in which the name may lie.
    const std::string copy(name.data() == in_.scratch.data() ? name : std::string_view());
    if (!in_.skip()) in_.inKey(copy.empty() ? name : copy);
    return false;
  }

  Stream& in_;
  const Key *keys_, *end_, *expected_;
  bool* isSeen_;
  bool deniesUnknown_;
  Level level_;
};

// Reads the value of one key of the next object, and goes back to the start of that object.
template <class Stream, class ReadValue> bool lookAhead(Stream& in, std::string_view wanted, ReadValue readValue) {
  const char* const start = in.position();
  Level level;
  if (!in.beginObject(level)) return false;
  for (std::string_view name; in.nextKey(level) && in.key(name);) {
    if (name == wanted) return readValue() ? (in.goBack(start), true) : in.inKey(wanted);
    if (!in.skip()) return false;
  }
  return in.isFine() && (in.fail("expected this key") || in.inKey(wanted));
}

template <class... Items> struct Variant {
  using All = Parts<std::index_sequence_for<Items...>, Items...>;

  template <class Stream, class Value> static bool write(Stream& out, const Value& value) {
    if (value.valueless_by_exception()) return out.fail("the variant has no value");
    if (!out.beginObject(2) || !Number::write(out.key("index"), value.index())) return false;
    return All::writeAt(out.key("value"), value, value.index()) ? out.endObject() : out.inKey("value");
  }

  template <class Stream, class Value> static bool read(Stream& in, Value& value) {
    std::size_t index = 0;
    const auto readIndex = [&] { return Number::read(in, index) && (index < sizeof...(Items) || failAsOutOfRange(in, false, sizeof...(Items) - 1)); };
    if (!lookAhead(in, "index", readIndex)) return false;
    static constexpr Key keys[] = {{"value", 0, Key::Required}};
    bool isSeen[1] = {};
    Fields<Stream> fields(in, keys, 1, isSeen, false);
    while (fields.next() == 0) {
      if (!All::emplaceAt(in, value, index)) return fields.failed();
    }
    return fields.finish();
  }
};

// ---- Enums

struct Name {
  std::string_view text;
  std::uint64_t bits;
};

// The first `writtenCount` are those that are written, one for each value.
struct Names {
  const Name* all;
  std::size_t count, writtenCount;

  CODEGEN_COLD bool failAsUnknown(Faults& in) const {
    std::string listed;
    for (std::size_t index = 0; index < writtenCount && index < 12; ++index) listed.append(index ? ", " : "").append(all[index].text);
    return in.fail("expected one of: " + listed, writtenCount > 12 ? ", ..." : "");
  }

  template <class Stream> CODEGEN_APART bool read(Stream& in, std::uint64_t& bits) const {
    std::string_view text;
    if (!in.text(text)) return false;
    for (const Name* name = all; name != all + count; ++name) {
      if (name->text == text) return (bits |= name->bits, true);
    }
    return failAsUnknown(in);
  }

  template <class Stream> CODEGEN_APART bool write(Stream& out, std::uint64_t bits) const {
    // Most enums count up from zero.
    for (std::size_t index = bits < writtenCount && all[bits].bits == bits ? static_cast<std::size_t>(bits) : 0; index < writtenCount; ++index) {
      if (all[index].bits == bits) return out.text(all[index].text);
    }
    return out.fail("the enum has no name for ", std::to_string(static_cast<std::int64_t>(bits)));
  }
};

template <class Value> constexpr std::uint64_t bitsOf(Value value) { return static_cast<std::uint64_t>(value); }

template <class Form> struct Enum {
  template <class Stream, class Value> static bool write(Stream& out, const Value& value) { return Form::template names<Value>().write(out, bitsOf(value)); }

  template <class Stream, class Value> static bool read(Stream& in, Value& value) {
    std::uint64_t bits = 0;
    return Form::template names<Value>().read(in, bits) && (value = static_cast<Value>(bits), true);
  }
};

template <class Form> struct Flags {
  template <class Stream, class Value> static bool write(Stream& out, const Value& value) {
    const Names names = Form::template names<Value>();
    // Gives the bits that have no name.
    const auto eachSet = [&](auto use) {
      std::uint64_t left = bitsOf(value);
      for (const Name* name = names.all; name != names.all + names.writtenCount; ++name) {
        if ((bitsOf(value) & name->bits) != name->bits || (left & name->bits) == 0) continue;
        use(name->text);
        left &= ~name->bits;
      }
      return left;
    };
    std::size_t count = 0;
    if (const std::uint64_t left = eachSet([&](std::string_view) { ++count; })) return out.fail("the enum has no name for the bits ", std::to_string(left));
    if (!out.beginArray(count)) return false;
    eachSet([&](std::string_view text) { out.text(text); });
    return out.endArray();
  }

  template <class Stream, class Value> static bool read(Stream& in, Value& value) {
    std::uint64_t bits = 0;
    return readItems(in, anySize, [&](std::size_t) { return Form::template names<Value>().read(in, bits); }) && (value = static_cast<Value>(bits), true);
  }
};

} // namespace serialize
} // namespace codegen

#endif
