// Generated with Codegen - DO NOT EDIT!!!
// Gives a type's description to entt::meta. The type, each field and each method has its `Info` as its custom data.

#ifndef CODEGEN_META_ENTT
#define CODEGEN_META_ENTT

#if !__has_include(<entt/meta/factory.hpp>)
namespace codegen::meta {
template <class T> void registerWithEntt() { static_assert(sizeof(T) == 0, "EnTT is not on the include path"); }
}
#else

#include <entt/core/hashed_string.hpp>
#include <entt/meta/factory.hpp>
#include <entt/meta/meta.hpp>
#include <entt/meta/resolve.hpp>

#include "codegen_meta.g.hpp"

namespace codegen::meta {

namespace detail {

inline entt::id_type idOf(const Info& info) { return entt::hashed_string::value(info.name.data(), info.name.size()); }

// EnTT finds a member through the base that has it, if that base is registered too. It knows only direct bases.
template <class Owner, class... All> constexpr bool isInADescribedBase(TypeList<All...>) {
  return ((isDescribed<All> && std::is_base_of_v<Owner, All>) || ...);
}

// A std::vector<std::unique_ptr<T>> says that it can be copied, so this looks at the items too.
template <class T, class = void> constexpr bool isCopyable = std::is_copy_constructible_v<T>;
template <class T> constexpr bool isCopyable<T, std::void_t<typename T::allocator_type, std::enable_if_t<!std::is_same_v<T, typename T::value_type>>>> =
    isCopyable<typename T::value_type>;

// A reference lets a caller reach into a field or a result, and spares a copy.
template <class Result> using PolicyFor = std::conditional_t<
    !std::is_lvalue_reference_v<Result>, entt::as_value_t,
    std::conditional_t<std::is_const_v<std::remove_reference_t<Result>>, entt::as_cref_t, entt::as_ref_t>>;

template <class T, std::size_t index> struct FieldAt {
  static constexpr auto field = std::get<index>(fields<T>);
  using Type = typename decltype(field)::Type;

  static decltype(auto) get(T& object) { return field.get(object); }
  static void set(T& object, const std::decay_t<Type>& value) { field.set(object, value); }
};

template <class T, std::size_t index> void addField(entt::meta_factory<T>& factory) {
  using At = FieldAt<T, index>;
  using Type = typename At::Type;
  const Info& info = At::field;
  // EnTT compiles a copy of each type that says that it has one.
  constexpr bool isTaken = !std::is_array_v<Type> && isCopyable<Type> == std::is_copy_constructible_v<Type>;
  if constexpr (isTaken && !isInADescribedBase<typename decltype(At::field)::Owner>(Bases<T>())) {
    if constexpr (std::is_member_object_pointer_v<decltype(At::field.pointer)> && isCopyable<Type>) {
      factory.template data<At::field.pointer, PolicyFor<Type&>>(idOf(info), info.name.data());
    } else if constexpr (isCopyable<Type> && At::field.isWritable) {
      factory.template data<&At::set, &At::get>(idOf(info), info.name.data());
    } else {
      factory.template data<nullptr, &At::get, PolicyFor<decltype(At::get(std::declval<T&>()))>>(idOf(info), info.name.data());
    }
    factory.template custom<Info>(info);
  }
}

// EnTT copies an argument out of its `meta_any`, or binds an lvalue to it.
template <class... Parameters> constexpr bool canBePassed(TypeList<Parameters...>) {
  return ((std::is_lvalue_reference_v<Parameters> || (!std::is_reference_v<Parameters> && isCopyable<Parameters>)) && ...);
}

template <class T, std::size_t index> void addMethod(entt::meta_factory<T>& factory) {
  static constexpr auto method = std::get<index>(methods<T>);
  using Pointer = decltype(method.pointer);
  if constexpr (!isInADescribedBase<typename decltype(method)::Owner>(Bases<T>()) && has<Signature, Pointer>) {
    if constexpr (canBePassed(typename Signature<Pointer>::Parameters())) {
      factory.template func<method.pointer, PolicyFor<typename Signature<Pointer>::Result>>(idOf(method), method.name.data());
      factory.template custom<Info>(static_cast<const Info&>(method));
    }
  }
}

template <class T, class... Parameters> void addConstructor([[maybe_unused]] entt::meta_factory<T>& factory, TypeList<Parameters...> parameters) {
  if constexpr (canBePassed(parameters)) factory.template ctor<Parameters...>();
}

template <class T, std::size_t index> void addEnumerator(entt::meta_factory<T>& factory) {
  const Info& info = enumerators<T>[index];
  factory.template data<enumerators<T>[index].value>(idOf(info), info.name.data());
  factory.template custom<Info>(info);
}

template <class T, class... All, class... Lists, std::size_t... fieldIndexes, std::size_t... methodIndexes>
void addMembers([[maybe_unused]] entt::meta_factory<T>& factory, TypeList<All...>, TypeList<Lists...>, std::index_sequence<fieldIndexes...>,
                std::index_sequence<methodIndexes...>) {
  (factory.template base<All>(), ...);
  (detail::addConstructor(factory, Lists()), ...);
  (detail::addField<T, fieldIndexes>(factory), ...);
  (detail::addMethod<T, methodIndexes>(factory), ...);
}

template <class T, std::size_t... indexes> void addEnumerators([[maybe_unused]] entt::meta_factory<T>& factory, std::index_sequence<indexes...>) {
  (detail::addEnumerator<T, indexes>(factory), ...);
}

template <class Tuple> constexpr auto indexesOf(const Tuple&) { return std::make_index_sequence<std::tuple_size_v<Tuple>>(); }

} // namespace detail

template <class T> void registerWithEntt() {
  const Info& info = DescriptionOf<T>::info;
  entt::meta_factory<T> factory;
  factory = factory.type(detail::idOf(info), info.name.data());
  factory.template custom<Info>(info);
  if constexpr (std::is_enum_v<T>) detail::addEnumerators(factory, detail::indexesOf(enumerators<T>));
  else detail::addMembers(factory, Bases<T>(), Constructors<T>(), detail::indexesOf(fields<T>), detail::indexesOf(methods<T>));
}

} // namespace codegen::meta

#endif
#endif
