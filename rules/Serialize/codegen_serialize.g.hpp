// Generated with Codegen - DO NOT EDIT!!!
// writeJson, readJson, writeCbor and readCbor, for the types of the rule Serialize and for standard containers of them.

#ifndef CODEGEN_SERIALIZE
#define CODEGEN_SERIALIZE

#include <typeinfo>

#include "codegen_serialize_cbor.g.hpp"
#include "codegen_serialize_forms.g.hpp"
#include "codegen_serialize_json.g.hpp"

namespace codegen {
namespace serialize {

#if defined(__cpp_rtti) || defined(_CPPRTTI)
// One class that a pointer with the option `tag` may lead to.
template <class Type, class Form> struct Class {
  static std::string_view tag() { return Form::tag; }
  static std::string_view name() { return Form::name; }

  template <class Base> static bool is(const Base& object) { return typeid(object) == typeid(Type); }

  template <class Stream, class Base> static bool write(Stream& out, const Base& object) {
    return Form::write(out, *static_cast<const Type*>(dynamic_cast<const void*>(&object)), true);
  }

  template <class Stream, class Value> static bool read(Stream& in, Value& pointer) { return get<Form>(in, create<Type>(pointer)); }
};

template <class... Classes> struct Tagged {
  template <class Stream, class Value> static bool write(Stream& out, const Value& value) {
    if (!value) return out.null();
    const auto& object = *value;
    if (!(Classes::is(object) || ...)) return out.fail("this class is not marked: ", typeid(object).name());
    return ((Classes::is(object) && Classes::write(out, object)) || ...);
  }

  template <class Stream, class Value> static bool read(Stream& in, Value& value) {
    value.reset();
    if (in.null()) return true;
    std::string_view tag, name;
    ((tag = Classes::tag()), ...);
    const auto readName = [&] {
      if (!in.text(name)) return false;
      if (((name == Classes::name() && (name = Classes::name(), true)) || ...)) return true;
      std::string listed;
      (listed.append(listed.empty() ? "" : ", ").append(Classes::name()), ...);
      return in.fail("expected one of: ", listed);
    };
    return lookAhead(in, tag, readName) && ((name == Classes::name() && Classes::read(in, value)) || ...);
  }
};
#endif

// The rule specializes this for each record and enum.
template <class T> struct FormOf {};

template <class T> using Generated = typename FormOf<T>::Form_;
template <class T> using TraitsOf = typename T::traits_type;
template <class T> using MappedOf = typename T::mapped_type;
template <class T> using PointeeOf = decltype(static_cast<typename T::element_type*>(std::declval<T&>().get()));
template <class T> using HasValue = decltype(std::declval<T&>().has_value());
template <class T> using Valueless = decltype(std::declval<T&>().valueless_by_exception());
template <class T> using Clear = decltype(std::declval<T&>().clear());
template <class T> using Begin = decltype(std::begin(std::declval<T&>()));
template <class T> using TupleSize = decltype(std::tuple_size<T>::value);
template <class T> using Epoch = typename T::clock;
template <class T> using Period = typename T::period;
template <class T> using Generic = decltype(std::declval<T&>().generic_string());
template <class T> using Flip = decltype(std::declval<T&>().to_ullong());
template <class T> using LockFree = decltype(std::declval<T&>().is_lock_free());

struct Any;

template <class> using EachAny = Any;

template <template <class...> class Form, template <class...> class Holder, class... Items>
Form<EachAny<Items>...> formOfEach(const Holder<Items...>*);

// The form of a type that no field names: a whole document, or the argument of a template.
struct Any {
  template <class T> static auto formOf() {
    if constexpr (has<Generated, T>) return Generated<T>();
    else if constexpr (std::is_same_v<T, bool>) return Boolean();
    else if constexpr (std::is_arithmetic_v<T>) return Number();
    else if constexpr (std::is_same_v<T, std::byte>) return Byte();
    else if constexpr (has<TraitsOf, T>) return std::conditional_t<std::is_same_v<typename T::value_type, char>, Text, WideText>();
    else if constexpr (has<Generic, T>) return Path();
    else if constexpr (has<Flip, T>) return Bits();
    else if constexpr (has<Epoch, T>) return TimePoint();
    else if constexpr (has<Period, T>) return Duration();
    else if constexpr (has<LockFree, T>) return Atomic<Any>();
    else if constexpr (has<HasValue, T>) return Optional<Any>();
    else if constexpr (has<PointeeOf, T>) return pointerTo<typename T::element_type>();
    else if constexpr (has<Valueless, T>) return decltype(formOfEach<Variant>(static_cast<T*>(nullptr)))();
    else if constexpr (has<MappedOf, T>) return std::conditional_t<std::is_same_v<KeyOf<T>, std::string> && has<TryEmplace, T>, Map<Any>, Pairs<Any, Any>>();
    else if constexpr (has<Begin, T>) return std::conditional_t<has<Clear, T>, List<Any>, Array<Any>>();
    else if constexpr (has<TupleSize, T>) return decltype(formOfEach<Tuple>(static_cast<T*>(nullptr)))();
    else {
      static_assert(std::is_empty_v<T>, "mark this type with the rule Serialize, and include its generated header");
      return Nothing();
    }
  }

  template <class Pointee> static auto pointerTo() {
    static_assert(!std::is_polymorphic_v<Pointee> || std::is_final_v<Pointee>, "the object would be sliced; hold the pointer in a field of a marked type");
    return Pointer<Any>();
  }

  template <class Stream, class Value> static bool write(Stream& out, const Value& value) { return put<decltype(formOf<Value>())>(out, value); }
  template <class Stream, class Value> static bool read(Stream& in, Value& value) { return get<decltype(formOf<Value>())>(in, value); }
};

template <class Writer, class T> Error writeWith(const T& value, std::string& target) {
  Writer writer(target);
  Any::write(writer, value);
  return writer.finish();
}

template <class Reader, class T> Error readWith(std::string_view source, T& value) {
  Reader reader(source);
  Any::read(reader, value);
  return reader.finish();
}

} // namespace serialize

// Appends to `text`, which stays as it was after a fault. With an indent, each item gets a line of its own.
template <class T> Error writeJson(const T& value, std::string& text, int indent = 0) {
  const std::size_t start = text.size();
  Error error = serialize::writeWith<serialize::JsonWriter>(value, text);
  if (indent > 0) serialize::indentFrom(text, start, static_cast<std::size_t>(indent));
  return error;
}

// A field whose key is missing keeps its value. After a fault, `value` holds what was read so far.
template <class T> Error readJson(std::string_view text, T& value) { return serialize::readWith<serialize::JsonReader>(text, value); }

template <class T> Error writeCbor(const T& value, std::string& bytes) { return serialize::writeWith<serialize::CborWriter>(value, bytes); }

template <class T> Error readCbor(std::string_view bytes, T& value) { return serialize::readWith<serialize::CborReader>(bytes, value); }

} // namespace codegen

#endif
