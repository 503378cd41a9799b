// Generated with Codegen - DO NOT EDIT!!!
// What every module of the rule PythonBindings needs.

#ifndef CODEGEN_PYTHON
#define CODEGEN_PYTHON

#include <pybind11/functional.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

// Holds an object whose destructor is not public, and so never deletes it.
template <class T> struct CodegenUnowned : std::shared_ptr<T> {
  CodegenUnowned() = default;
  explicit CodegenUnowned(T* object) : std::shared_ptr<T>(object, [](T*) {}) {}
  CodegenUnowned(std::shared_ptr<T> shared) : std::shared_ptr<T>(std::move(shared)) {}
};
PYBIND11_DECLARE_HOLDER_TYPE(T, CodegenUnowned<T>)

#endif
