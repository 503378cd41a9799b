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

#include "codegen_meta.g.hpp"

#include "lamp.hpp"

namespace codegen::meta {
template <>
struct Description<::app::Color> {
  static constexpr ::codegen::meta::Info info{"app::Color", "", {}};
  template <class Self> static constexpr auto enumerators() {
    return std::array<::codegen::meta::Enumerator<Self>, 2>{ {
      {{"White", "", {}}, Self::White},
      {{"Amber", "", {}}, Self::Amber},
    }};
  }
};
}

namespace codegen::meta {
template <>
struct Description<::app::Lamp> {
  static constexpr ::codegen::meta::Argument list1_[] = {
    {"min", ::codegen::meta::Argument::Number, 0.00000000000000000e+00, {}},
    {"max", ::codegen::meta::Argument::Number, 1.00000000000000000e+02, {}},
    {"label", ::codegen::meta::Argument::Text, 0, {"Power", 5}}
  };
  static constexpr ::codegen::meta::Attribute list2_[] = {
    {"property", {list1_, 3}}
  };
  static constexpr ::codegen::meta::Info info{"app::Lamp", "", {}};
  struct Access1_ {
    template <class Object_> static constexpr auto get(Object_& object) { return object.isOn; }
    template <class Object_, class Value_> static constexpr auto set(Object_& object, Value_&& value) -> decltype(void(object.isOn = value)) { object.isOn = value; }
  };
  using Bases_ = ::codegen::meta::TypeList<>;
  using Constructors_ = ::codegen::meta::TypeList<::codegen::meta::TypeList<>>;
  template <class Self> static constexpr auto fields() {
    return std::make_tuple(
        ::codegen::meta::makeField(::codegen::meta::Info{"watts", "How bright it is.", {{list2_, 1}}}, &Self::watts),
        ::codegen::meta::AccessedField<Self, Access1_>{::codegen::meta::Info{"isOn", "", {}}});
  }
  template <class Self> static constexpr auto methods() {
    return std::make_tuple(
        ::codegen::meta::makeMethod<Self>(::codegen::meta::Info{"dim", "", {}}, &Self::dim, "percent"));
  }
};
}

#if defined(__GNUC__) || defined(__clang__)
#pragma GCC diagnostic pop
#elif defined(_MSC_VER)
#pragma warning(pop)
#endif
