// Generated with Codegen - DO NOT EDIT!!!

#pragma once

#include <array>
#include <string_view>
#include <type_traits>
#include <utility>

#ifndef CODEGEN_REFLECTION
#define CODEGEN_REFLECTION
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

#if defined(__GNUC__) || defined(__clang__)
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wconversion"
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"
#pragma GCC diagnostic ignored "-Wshadow"
#elif defined(_MSC_VER)
#pragma warning(push)
#pragma warning(disable : 4244 4267 4456 4457 4458 4459 4996)
#endif

#include "point.hpp"

template <>
struct codegen::Reflection<::app::Axis> {
  static constexpr std::string_view name = "app::Axis";
  static constexpr std::array<std::pair<::app::Axis, std::string_view>, 2> enumerators{{
    {::app::Axis::X, "X"},
    {::app::Axis::Y, "Y"},
  }};
};

template <>
struct codegen::Reflection<::app::Point> {
  static constexpr std::string_view name = "app::Point";
  template <class Self, class Visit>
  static constexpr void visitFields(Self& self, Visit& visit) {
    visit(std::string_view("x"), self.x);
    visit(std::string_view("y"), self.y);
  }
};

#if defined(__GNUC__) || defined(__clang__)
#pragma GCC diagnostic pop
#elif defined(_MSC_VER)
#pragma warning(pop)
#endif
