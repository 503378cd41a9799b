// An inspector and a console for any type that the rule Meta describes.
#pragma once

#include <iostream>
#include <string>

#include "props.meta.g.hpp"

namespace meta = codegen::meta;

// Shows each field with its label, its range and its tooltip.
template <class T> void inspect(const T& object) {
  std::cout << meta::name<T> << '\n';
  meta::forEach(meta::fields<T>, [&](const auto& field) {
    const meta::Attribute* property = field.attributes.find("property");
    std::cout << "  " << (property ? property->text("label").value_or(field.name) : field.name) << " = ";
    meta::print(std::cout, field.get(object));
    if (property && property->number("max")) std::cout << " [" << property->number("min").value_or(0) << ".." << *property->number("max") << ']';
    std::cout << "  # " << field.comment << '\n';
  });
}

// Reads a value for the field of that name, and refuses one outside its range.
template <class T> bool set(T& object, const std::string& name, std::istream& words) {
  bool isDone = false;
  meta::forEach(meta::fields<T>, [&](const auto& field) {
    auto value = field.get(object);
    if (field.name != name || !(words >> value)) return;
    if constexpr (std::is_arithmetic_v<decltype(value)>) {
      const meta::Attribute* property = field.attributes.find("property");
      if (property && (value < property->number("min").value_or(value) || value > property->number("max").value_or(value))) return;
    }
    field.set(object, value);
    isDone = true;
  });
  return isDone;
}

template <class... Parameters> std::tuple<std::decay_t<Parameters>...> argumentsFor(meta::TypeList<Parameters...>) { return {}; }

// Reads the arguments of the method of that name, calls it, and shows its result.
template <class T> bool call(T& object, const std::string& name, std::istream& words) {
  bool isDone = false;
  meta::forEach(meta::methods<T>, [&](const auto& method) {
    using Signature = meta::Signature<decltype(method.pointer)>;
    auto arguments = argumentsFor(typename Signature::Parameters());
    if (isDone || method.name != name || !std::apply([&](auto&... each) { return (bool(words >> each) && ...); }, arguments)) return;
    const auto invoke = [&](auto&... each) { return method.call(object, each...); };
    if constexpr (std::is_void_v<typename Signature::Result>) std::apply(invoke, arguments);
    else std::cout << std::apply(invoke, arguments) << '\n';
    isDone = true;
  });
  return isDone;
}
