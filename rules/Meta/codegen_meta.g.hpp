// Generated with Codegen - DO NOT EDIT!!!
// Describes types as constexpr data. Each output of the rule Meta adds specializations of Description.

#ifndef CODEGEN_META
#define CODEGEN_META

#include <array>
#include <cstddef>
#include <optional>
#include <string_view>
#include <tuple>
#include <type_traits>
#include <utility>

namespace codegen::meta {

template <class... Types> struct TypeList {
  static constexpr std::size_t size = sizeof...(Types);
};

template <class T> using Same = T;

template <class Item> struct List {
  const Item* items = nullptr;
  std::size_t count = 0;

  constexpr const Item* begin() const { return items; }
  constexpr const Item* end() const { return items + count; }
  constexpr std::size_t size() const { return count; }
  constexpr const Item& operator[](std::size_t index) const { return items[index]; }
};

struct Argument {
  enum Kind { Number, Text, Flag };

  // Empty for one that is given by its position.
  std::string_view name;
  Kind kind;
  double number;
  std::string_view text;
};

struct Attribute {
  // With its namespace, unless that is `codegen`.
  std::string_view name;
  List<Argument> arguments;

  // Each of these is empty if there is no argument of that name and kind.
  constexpr std::optional<double> number(std::string_view key) const {
    const std::size_t index = indexOf(key, Argument::Number);
    return index < arguments.count ? std::optional<double>(arguments[index].number) : std::nullopt;
  }

  constexpr std::optional<std::string_view> text(std::string_view key) const {
    const std::size_t index = indexOf(key, Argument::Text);
    return index < arguments.count ? std::optional<std::string_view>(arguments[index].text) : std::nullopt;
  }

  constexpr std::optional<bool> flag(std::string_view key) const {
    const std::size_t index = indexOf(key, Argument::Flag);
    return index < arguments.count ? std::optional<bool>(arguments[index].number > 0) : std::nullopt;
  }

  constexpr std::size_t indexOf(std::string_view key, Argument::Kind kind) const {
    std::size_t index = 0;
    while (index < arguments.count && (arguments[index].name != key || arguments[index].kind != kind)) ++index;
    return index;
  }
};

struct Attributes : List<Attribute> {
  // Null if there is none of that name.
  constexpr const Attribute* find(std::string_view name) const {
    for (std::size_t index = 0; index < count; ++index) {
      if (items[index].name == name) return items + index;
    }
    return nullptr;
  }
};

// What a type, a field, a method and an enumerator all have.
struct Info {
  std::string_view name;
  std::string_view comment;
  Attributes attributes;
};

template <class T, class Value> constexpr void assign(T& target, Value&& value) {
  if constexpr (std::is_array_v<T>) {
    for (std::size_t index = 0; index < std::extent_v<T>; ++index) assign(target[index], value[index]);
  } else {
    target = std::forward<Value>(value);
  }
}

// `Class` is the one that declares it, which may be a base of the described one.
template <class Class, class Member> struct Field : Info {
  using Owner = Class;
  using Type = Member;
  static constexpr bool isWritable = std::is_move_assignable_v<std::remove_all_extents_t<Member>>;

  Member Class::*pointer;

  template <class Object> constexpr auto& get(Object&& object) const { return object.*pointer; }
  template <class Value = Member> constexpr void set(Class& object, Value&& value) const { assign(object.*pointer, std::forward<Value>(value)); }
};

template <class Class, class Member> constexpr Field<Class, Member> makeField(const Info& info, Member Class::*pointer) { return {info, pointer}; }

template <class Access, class Class, class Type, class = void> constexpr bool canBeSet = false;
template <class Access, class Class, class Type>
constexpr bool canBeSet<Access, Class, Type, decltype(Access::set(std::declval<Class&>(), std::declval<const Type&>()))> = true;

// A field that no pointer leads to, such as a bit-field. For that, `get` gives a copy.
template <class Class, class Access> struct AccessedField : Info {
  using Owner = Class;
  using Type = std::remove_reference_t<decltype(Access::get(std::declval<Class&>()))>;
  static constexpr bool isWritable = canBeSet<Access, Class, Type>;
  static constexpr std::nullptr_t pointer = nullptr;

  template <class Object> constexpr decltype(auto) get(Object&& object) const { return Access::get(static_cast<std::conditional_t<std::is_const_v<std::remove_reference_t<Object>>, const Class, Class>&>(object)); }
  constexpr void set(Class& object, const Type& value) const { Access::set(object, value); }
};

template <class Pointer> struct SignatureOf;

template <class R, class... Arguments> struct SignatureOf<R(Arguments...)> {
  using Result = R;
  using Parameters = TypeList<Arguments...>;
};

// These convert from a method with any qualifiers that leave it callable on an lvalue.
template <class R, class... Arguments> SignatureOf<R(Arguments...)> signatureOf(R (*)(Arguments...));
template <class R, class C, class... Arguments> SignatureOf<R(Arguments...)> signatureOf(R (C::*)(Arguments...));
template <class R, class C, class... Arguments> SignatureOf<R(Arguments...)> signatureOf(R (C::*)(Arguments...) const);
template <class R, class C, class... Arguments> SignatureOf<R(Arguments...)> signatureOf(R (C::*)(Arguments...) &);
template <class R, class C, class... Arguments> SignatureOf<R(Arguments...)> signatureOf(R (C::*)(Arguments...) const&);

// `Result` and `Parameters` of a method's pointer.
template <class Pointer> using Signature = decltype(signatureOf(std::declval<Pointer>()));

// The pointer of a static one is that of a plain function.
template <class Class, class Pointer, std::size_t count> struct Method : Info {
  using Owner = Class;
  static constexpr bool isStatic = std::is_pointer_v<Pointer>;

  Pointer pointer;
  std::array<std::string_view, count> parameterNames;

  // Calls it on the object, which a static one has no use for.
  template <class Object, class... Arguments> constexpr decltype(auto) call([[maybe_unused]] Object&& object, Arguments&&... arguments) const {
    if constexpr (isStatic) return pointer(std::forward<Arguments>(arguments)...);
    else return (std::forward<Object>(object).*pointer)(std::forward<Arguments>(arguments)...);
  }
};

template <class Class, class Pointer, class... Names>
constexpr Method<Class, Pointer, sizeof...(Names)> makeMethod(const Info& info, Pointer pointer, const Names&... names) {
  return {info, pointer, {{std::string_view(names, sizeof names - 1)...}}};
}

template <class Enum> struct Enumerator : Info {
  Enum value;
};

template <class T> struct Description;

template <class T> using DescriptionOf = Description<std::remove_cv_t<T>>;

// Whether the rule has described the type, in a header that is included before the first use of this.
template <class T, class = void> inline constexpr bool isDescribed = false;
template <class T> inline constexpr bool isDescribed<T, decltype(void(DescriptionOf<T>::info))> = true;

template <class T> inline constexpr std::string_view name = DescriptionOf<T>::info.name;
template <class T> inline constexpr std::string_view comment = DescriptionOf<T>::info.comment;
template <class T> inline constexpr Attributes attributes = DescriptionOf<T>::info.attributes;
template <class T> inline constexpr auto fields = DescriptionOf<T>::template fields<std::remove_cv_t<T>>();
template <class T> inline constexpr auto methods = DescriptionOf<T>::template methods<std::remove_cv_t<T>>();
template <class E> inline constexpr auto enumerators = DescriptionOf<E>::template enumerators<std::remove_cv_t<E>>();

// It names the derived class too, so that the base's description is looked for only once it is needed.
template <class Derived, class Base> constexpr auto fieldsOfBase() { return fields<Base>; }

template <class T, class Kept, class... Lists> struct Usable {
  using Type = Kept;
};

template <class T, class... Kept, class... Parameters, class... Rest> struct Usable<T, TypeList<Kept...>, TypeList<Parameters...>, Rest...>
    : Usable<T, std::conditional_t<std::is_constructible_v<T, Parameters...>, TypeList<Kept..., TypeList<Parameters...>>, TypeList<Kept...>>, Rest...> {};

template <class T, class... Lists> typename Usable<T, TypeList<>, Lists...>::Type usableOf(TypeList<Lists...>);

// The public direct bases, and for each public constructor a list of its parameters.
template <class T> using Bases = typename DescriptionOf<T>::Bases_;
template <class T> using Constructors = decltype(usableOf<T>(typename DescriptionOf<T>::Constructors_()));

template <class Tuple, class Visit, std::size_t... indexes>
constexpr void forEachAt([[maybe_unused]] const Tuple& tuple, [[maybe_unused]] Visit& visit, std::index_sequence<indexes...>) {
  (static_cast<void>(visit(std::get<indexes>(tuple))), ...);
}

template <class Tuple, class Visit> constexpr void forEach(const Tuple& tuple, Visit&& visit) {
  meta::forEachAt(tuple, visit, std::make_index_sequence<std::tuple_size_v<Tuple>>());
}

} // namespace codegen::meta

#include "codegen_meta_values.g.hpp"

#endif
