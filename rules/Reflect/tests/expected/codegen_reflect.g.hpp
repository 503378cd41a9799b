// Generated with Codegen - DO NOT EDIT!!!
// What the users of the rule Reflect call. Each of its outputs adds specializations of Reflection.

#ifndef CODEGEN_REFLECTION
#define CODEGEN_REFLECTION

#include <array>
#include <string_view>
#include <type_traits>
#include <utility>

namespace codegen {

template <class T> struct Reflection;

template <class T> inline constexpr std::string_view typeName = Reflection<std::remove_cv_t<T>>::name;
template <class E> inline constexpr auto enumerators = Reflection<std::remove_cv_t<E>>::enumerators;

// Calls visit(name, field) for each field, those of the bases first.
template <class T, class Visit> constexpr void forEachField(T&& value, Visit&& visit) {
  Reflection<std::remove_cv_t<std::remove_reference_t<T>>>::visitFields(value, visit);
}

// T, made const if Model is.
template <class T, class Model> using ConstLike = std::conditional_t<std::is_const_v<Model>, const T, T>;

} // namespace codegen

#endif
