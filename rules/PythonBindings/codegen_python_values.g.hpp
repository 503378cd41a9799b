// Generated with Codegen - DO NOT EDIT!!!
// Values that cross by copy. pybind11 converts numbers, strings and containers, and this adds the rest.

#ifndef CODEGEN_PYTHON_VALUES
#define CODEGEN_PYTHON_VALUES

#include <pybind11/functional.h>
#include <pybind11/stl.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <limits>

#include "codegen_python_objects.g.hpp"

namespace codegen {
namespace CODEGEN_PYTHON_NAMESPACE {

// It takes a copy, so that no item of the result can lie in the storage of a C++ container.
template <class T> Object toPython(T value) {
  return pybind11::cast(std::move(value), pybind11::return_value_policy::automatic_reference);
}

inline Object none() { return pybind11::none(); }

inline Object text(const void* data, std::size_t size) {
  return data ? Object(pybind11::str(static_cast<const char*>(data), size)) : none();
}
inline Object bytes(const void* data, std::size_t size) {
  return data ? Object(pybind11::bytes(static_cast<const char*>(data), size)) : none();
}
inline std::size_t lengthOf(const void* data) { return data ? std::strlen(static_cast<const char*>(data)) : 0; }
inline Object text(const void* data) { return text(data, lengthOf(data)); }
inline Object bytes(const void* data) { return bytes(data, lengthOf(data)); }

template <class Container> Object bytesOf(const Container& items) {
  return bytes(items.size() ? static_cast<const void*>(items.data()) : "", items.size());
}

// By a common convention, a negative length stands for a text that ends with a zero.
template <class Length> std::size_t lengthOr(Length length, const void* data) {
  return static_cast<long long>(length) < 0 ? lengthOf(data) : static_cast<std::size_t>(length);
}

template <class T> const T& asConst(const T& value) { return value; }

inline void requireExtent(std::size_t size, std::size_t extent) {
  if (size != extent && extent != static_cast<std::size_t>(-1)) throw pybind11::value_error("expected " + std::to_string(extent) + " items");
}

// For a text that the caller must free.
inline Object thenFree(Object converted, const void* data) {
  std::free(const_cast<void*>(data));
  return converted;
}

template <class Count> Object texts(const char* const* items, Count count) {
  pybind11::list list;
  for (Count index = 0; items && index < count; ++index) list.append(text(items[index]));
  return Object(std::move(list));
}

inline Object tuple(std::initializer_list<Object> items) {
  pybind11::tuple made(items.size());
  std::size_t index = 0;
  for (const Object& item : items) made[index++] = item;
  return Object(std::move(made));
}

// The memory of a text or of a buffer.
struct Bytes {
  void* data;
  // In items, for a buffer of wider numbers.
  std::size_t size;

  template <class T> T* as() const { return static_cast<T*>(data); }
  template <class T> T* end() const { return as<T>() + size; }

  // The size as the type of a C++ parameter.
  template <class Length> Length sizeAs() const {
    if (size > static_cast<unsigned long long>((std::numeric_limits<Length>::max)())) {
      throw pybind11::value_error("the buffer is too long for this function");
    }
    return static_cast<Length>(size);
  }

  // A negative length is allowed for a text, which ends with a zero.
  template <class Length> void requireAtLeast(const Length* length, bool isText) const {
    if (*length > 0 ? static_cast<unsigned long long>(*length) > size : *length != 0 && !isText) {
      throw pybind11::value_error("the length is greater than that of the data");
    }
  }

  void requireSizeOf(const Bytes& other) const {
    if (size != other.size) throw pybind11::value_error("the buffers must have the same length");
  }
};

// `data` is null if the object is no text. The memory is the object's own, and ends with a zero.
inline Bytes bytesOfText(Handle object) {
  Py_ssize_t size = 0;
  const char* data = nullptr;
  if (PyUnicode_Check(object.ptr())) {
    data = PyUnicode_AsUTF8AndSize(object.ptr(), &size);
    if (!data) PyErr_Clear();
  } else if (PyBytes_Check(object.ptr())) {
    data = PyBytes_AsString(object.ptr());
    size = PyBytes_Size(object.ptr());
  }
  return {const_cast<char*>(data), static_cast<std::size_t>(size)};
}

// Converts a class such as a slice, which is made from a pointer and a size, to and from `bytes`.
template <class View, class Access> struct ViewCaster {
  std::unique_ptr<View> view;

  bool load(Handle source, bool) {
    const Bytes found = bytesOfText(source);
    using Pointer = decltype(Access::data(std::declval<View&>()));
    using Size = decltype(Access::size(std::declval<View&>()));
    if (found.data) view.reset(new View{static_cast<Pointer>(found.data), found.sizeAs<Size>()});
    return found.data != nullptr;
  }

  static Handle cast(View source, pybind11::return_value_policy, Handle) {
    const std::size_t size = static_cast<std::size_t>(Access::size(source));
    return bytes(size ? static_cast<const void*>(Access::data(source)) : "", size).release();
  }

  static constexpr auto name = pybind11::detail::const_name("bytes");
  template <class> using cast_op_type = View&;
  operator View&() { return *view; }
};

// An array field crosses as a list, and one of `char` as a text.
template <class T> Object arrayToPython(const T& item) { return toPython(item); }

template <class T, std::size_t N> Object arrayToPython(const T (&items)[N]) {
  pybind11::list list;
  for (const T& item : items) list.append(arrayToPython(item));
  return Object(std::move(list));
}

template <std::size_t N> Object arrayToPython(const char (&letters)[N]) {
  return text(letters, static_cast<std::size_t>(std::find(letters, letters + N, '\0') - letters));
}

// With `isTrial` these only check the source, so that a bad item leaves the whole array as it was.
template <class T> void assignArray(T& target, Handle source, bool isTrial) {
  pybind11::detail::make_caster<T> caster;
  if (source.is_none() || !caster.load(source, true)) throw pybind11::type_error("an item has the wrong type");
  if (isBound(source)) requireUsable(source);
  if (!isTrial) target = pybind11::detail::cast_op<const T&>(caster);
}

template <std::size_t N> void assignArray(char (&target)[N], Handle source, bool isTrial) {
  const Bytes found = bytesOfText(source);
  if (!found.data) throw pybind11::type_error("expected a text");
  if (found.size >= N) throw pybind11::value_error("the text must have fewer than " + std::to_string(N) + " bytes");
  if (!isTrial) std::fill(std::copy(found.as<char>(), found.end<char>(), target), target + N, '\0');
}

template <class T, std::size_t N> void assignArray(T (&target)[N], Handle source, bool isTrial) {
  if (!PySequence_Check(source.ptr())) throw pybind11::type_error("expected a sequence");
  const auto items = pybind11::reinterpret_borrow<pybind11::sequence>(source);
  if (items.size() != N) throw pybind11::value_error("expected " + std::to_string(N) + " items");
  for (std::size_t index = 0; index < N; ++index) assignArray(target[index], Object(items[index]), isTrial);
}

// Makes a negative index count from the end, as Python does.
template <class Index, class Size> Index checkedIndex(long long index, Size size) {
  const auto count = static_cast<long long>(size);
  if (index < -count || index >= count) throw pybind11::index_error("index out of range");
  return static_cast<Index>(index < 0 ? index + count : index);
}

} // namespace python
} // namespace codegen

#endif
