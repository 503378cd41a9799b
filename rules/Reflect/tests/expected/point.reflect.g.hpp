// Generated with Codegen - DO NOT EDIT!!!

#pragma once

#if defined(__GNUC__) || defined(__clang__)
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wconversion"
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"
#pragma GCC diagnostic ignored "-Wshadow"
#elif defined(_MSC_VER)
#pragma warning(push)
#pragma warning(disable : 4244 4267 4456 4457 4458 4459 4996)
#endif

#include "codegen_reflect.g.hpp"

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
