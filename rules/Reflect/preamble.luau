--!strict
-- What users call. Each transform adds a specialization of Reflection.

local cpp = require("codegen/cpp")

local SUPPORT = [[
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
#endif]]

return function(_input: string): string
	local includes = cpp.includeLines({ "<array>", "<string_view>", "<type_traits>", "<utility>" })
	return cpp.join("\n\n", includes, SUPPORT, cpp.pushDiagnostics)
end
