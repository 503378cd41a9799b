// Generated with Codegen - DO NOT EDIT!!!
// Puts functions, classes, enums and exceptions into a module. Every source of the rule PythonBindings includes this.
//
// Each C++ function gets a plain function as its body, and all share one entry point into pybind11. So the compiler
// instantiates templates for each type, and not for each function.

#ifndef CODEGEN_PYTHON
#define CODEGEN_PYTHON

#include <sstream>

#include "codegen_python_call.g.hpp"

// Bound code must repeat what its library declares, whatever a compiler thinks of that.
#if defined(__GNUC__) || defined(__clang__)
#define CODEGEN_PYTHON_DIAGNOSTICS                                                                                       \
  _Pragma("GCC diagnostic ignored \"-Wdelete-non-virtual-dtor\"") _Pragma("GCC diagnostic ignored \"-Wdeprecated-copy\"") \
  _Pragma("GCC diagnostic ignored \"-Wignored-qualifiers\"") _Pragma("GCC diagnostic ignored \"-Woverloaded-virtual\"")   \
  _Pragma("GCC diagnostic ignored \"-Wold-style-cast\"") _Pragma("GCC diagnostic ignored \"-Wsign-conversion\"")
#else
#define CODEGEN_PYTHON_DIAGNOSTICS
#endif

namespace codegen {
namespace CODEGEN_PYTHON_NAMESPACE {

using Module = pybind11::module_;
using Body = Object (*)(Call&);

struct Overload {
  // Their names, with commas between. A `=` after a name says that the argument may be left out.
  const char* parameters;
  Body body;
  // It is a constructor that C++ would use for an implicit conversion.
  bool isImplicit;
  Overload(const char* names, Body function, bool converts = false) : parameters(names), body(function), isImplicit(converts) {}
};

// An operator answers NotImplemented to a wrong operand, so that Python asks the other one.
enum FunctionKind { Function, Method, Static, Operator, Constructor };

class Dispatcher {
public:
  Dispatcher(const char* name, FunctionKind kind, const char* doc, std::initializer_list<Overload> overloads)
      : name_(name), kind_(kind), doc_(doc) {
    for (const Overload& overload : overloads) {
      candidates_.push_back({overload, {}});
      std::istringstream list(overload.parameters);
      for (std::string word; std::getline(list, word, ',');) {
        const bool isOptional = word.back() == '=';
        candidates_.back().parameters.emplace_back(word.substr(0, word.size() - (isOptional ? 1 : 0)), isOptional);
      }
    }
  }

  // `self` is given for a constructor only. A method has it among `positional`.
  Object operator()(Handle self, const pybind11::args& positional, const pybind11::kwargs& named) const {
    const bool isConversion = kind_ == Constructor && registry().isConverting;
    registry().isConverting = false;
    const char* reason = nullptr;
    for (const Conversion conversion : {Conversion::None, Conversion::Promotion, Conversion::Any}) {
      // C++ makes no second conversion on the way to a first.
      if (isConversion ? conversion == Conversion::Any : candidates_.size() == 1 && conversion != Conversion::Any) continue;
      for (const Candidate& candidate : candidates_) {
        Objects arguments;
        if ((isConversion && !candidate.overload.isImplicit) || !arrange(candidate, self, positional, named, arguments)) continue;
        Call call(&candidate, std::move(arguments), conversion);
        Object result = run(candidate.overload.body, call);
        if (result) return result;
        reason = call.reason ? call.reason : reason;
      }
    }
    if (kind_ == Operator && !reason) return pybind11::reinterpret_borrow<Object>(Py_NotImplemented);
    throw pybind11::type_error(complaint(positional, named, reason));
  }

private:
  struct Candidate {
    Overload overload;
    // Each name, with whether it may be left out.
    std::vector<std::pair<std::string, bool>> parameters;
  };

  // The error of a callback comes before whatever C++ made of the callback's failure.
  static Object run(Body body, Call& call) {
    Object result;
    try {
      result = body(call);
    } catch (...) {
      call.lock();
      if (!call.pendingError) throw;
    }
    if (call.pendingError) std::rethrow_exception(call.pendingError);
    return result;
  }

  // Puts the arguments in the order of the parameters, and says whether their number and names fit.
  static bool arrange(const Candidate& candidate, Handle self, const pybind11::args& positional,
                      const pybind11::kwargs& named, Objects& arguments) {
    arguments.reserve(candidate.parameters.size());
    if (self) arguments.push_back(pybind11::reinterpret_borrow<Object>(self));
    for (const Handle argument : positional) arguments.push_back(pybind11::reinterpret_borrow<Object>(argument));
    std::size_t unused = named.size();
    while (arguments.size() < candidate.parameters.size()) {
      const auto& parameter = candidate.parameters[arguments.size()];
      PyObject* given = unused ? PyDict_GetItemString(named.ptr(), parameter.first.c_str()) : nullptr;
      if (!given && !parameter.second) return false;
      unused -= given ? 1 : 0;
      arguments.push_back(pybind11::reinterpret_borrow<Object>(given));
    }
    return unused == 0 && arguments.size() == candidate.parameters.size();
  }

  std::string complaint(const pybind11::args& positional, const pybind11::kwargs& named, const char* reason) const {
    std::string types;
    const auto add = [&](const std::string& label, Handle argument) {
      types += (types.empty() ? "" : ", ") + label + Py_TYPE(argument.ptr())->tp_name;
    };
    for (const Handle argument : positional) add("", argument);
    for (const auto& argument : named) add(std::string(pybind11::str(argument.first)) + "=", argument.second);
    const std::string why = reason ? std::string(": ") + reason : "";
    return name_ + "() cannot take (" + types + ")" + why + "\n\n" + doc_;
  }

  std::string name_;
  FunctionKind kind_;
  const char* doc_;
  std::vector<Candidate> candidates_;
};

// ---- Scopes

// The class or the submodule at a dotted path. A missing part becomes a submodule, as that of a namespace does.
inline Object scopeAt(Handle module, const char* path) {
  auto scope = pybind11::reinterpret_borrow<Object>(module);
  std::istringstream parts(path);
  for (std::string part; std::getline(parts, part, '.');) {
    if (!pybind11::hasattr(scope, part.c_str())) Module(scope).def_submodule(part.c_str());
    scope = scope.attr(part.c_str());
  }
  return scope;
}

inline bool hasOwn(Handle scope, const char* name) { return scope.attr("__dict__").contains(name); }

// Plain `setattr` on a class would call the setter of an inherited static property.
inline void put(Handle scope, const char* name, Handle value) {
  if (!PyType_Check(scope.ptr())) return pybind11::setattr(scope, name, value);
  if (PyType_Type.tp_setattro(scope.ptr(), pybind11::str(name).ptr(), value.ptr()) != 0) throw pybind11::error_already_set();
}

// ---- Functions

inline Object makeFunction(Handle scope, const char* name, FunctionKind kind, const char* doc,
                           std::initializer_list<Overload> overloads) {
  // The doc has the real signatures. That of pybind11 would be `(*args, **kwargs)`.
  pybind11::options options;
  options.disable_function_signatures();
  const Dispatcher dispatch(name, kind, doc, overloads);
  if (kind == Constructor) {
    const auto construct = [dispatch](pybind11::detail::value_and_holder& self, pybind11::args positional, pybind11::kwargs named) {
      dispatch(reinterpret_cast<PyObject*>(self.inst), positional, named);
    };
    return pybind11::cpp_function(construct, pybind11::name(name), pybind11::is_method(scope),
                                  pybind11::detail::is_new_style_constructor(), doc);
  }
  const auto call = [dispatch](pybind11::args positional, pybind11::kwargs named) { return dispatch({}, positional, named); };
  return pybind11::cpp_function(call, pybind11::name(name), pybind11::scope(scope), doc);
}

// The overloads come in the order in which they are tried.
inline void define(Handle scope, const char* name, FunctionKind kind, const char* doc, std::initializer_list<Overload> overloads) {
  Object function = makeFunction(scope, name, kind, doc, overloads);
  if (kind == Static) function = pybind11::staticmethod(function);
  if (kind == Method || kind == Operator) function = pybind11::reinterpret_steal<Object>(PyInstanceMethod_New(function.ptr()));
  put(scope, name, function);
  // As in a class that Python defines, equal objects must not have different hashes.
  if (std::strcmp(name, "__eq__") == 0 && !hasOwn(scope, "__hash__")) put(scope, "__hash__", none());
}

// `set` may be null.
inline void defineField(Handle scope, const char* name, bool isStatic, const char* doc, Body get, Body set) {
  const Object getter = makeFunction(scope, name, Function, doc, {{"self", get}});
  const Object setter = set ? makeFunction(scope, name, Function, doc, {{"self,value", set}}) : none();
  PyTypeObject* property = isStatic ? pybind11::detail::get_internals().static_property_type : &PyProperty_Type;
  put(scope, name, Handle(reinterpret_cast<PyObject*>(property))(getter, setter, none(), doc));
}

// In the constructor of an aggregate: assigns the arguments that were given to the fields of these names.
inline Object assignFields(Call& call, std::initializer_list<const char*> names) {
  std::size_t index = 0;
  for (const char* name : names) {
    if (call.has(++index)) pybind11::setattr(call.argument(0), name, call.argument(index));
  }
  return none();
}

// A renamed member still answers to its name in C++, though `dir` does not list that.
inline void answerToOldNames(Handle scope, std::map<std::string, std::string> newNames) {
  const auto get = [scope, newNames](Handle self, const std::string& name) -> Object {
    const auto found = newNames.find(name);
    if (found != newNames.end()) return self.attr(found->second.c_str());
    const Object inherited = pybind11::getattr(Module::import("builtins").attr("super")(scope, self), "__getattr__", none());
    if (!inherited.is_none()) return inherited(name);
    throw pybind11::attribute_error(std::string("'") + Py_TYPE(self.ptr())->tp_name + "' object has no attribute '" + name + "'");
  };
  const auto set = [scope, newNames](Handle self, const std::string& name, Handle value) {
    const auto found = newNames.find(name);
    Module::import("builtins").attr("super")(scope, self).attr("__setattr__")(found == newNames.end() ? name : found->second, value);
  };
  put(scope, "__getattr__", pybind11::cpp_function(get, pybind11::is_method(scope)));
  put(scope, "__setattr__", pybind11::cpp_function(set, pybind11::is_method(scope)));
}

template <class T> Object printed(T& value) {
  std::ostringstream stream;
  stream << value;
  return toPython(stream.str());
}

// ---- Classes and enums

template <class T> struct IsOpaque : std::false_type {};
template <class T> struct IsOpaque<Opaque<T>> : std::true_type {};

// Unless they are plain, a base may lie at another address than the object, though Python sees only one base.
struct Bases {
  bool arePlain;
};

// `Options` are those of pybind11::class_: the holder, the bases, and the class that sends virtual calls to Python.
template <class T, class... Options> void declareClass(Handle scope, const char* name, const char* doc, bool hasPlainBases) {
  const auto setUp = setUpType<std::is_trivially_destructible<T>::value && !IsOpaque<T>::value>;
  pybind11::class_<T, Options...>(scope, name, doc, Bases{hasPlainBases}, pybind11::custom_type_setup(setUp));
#if PYBIND11_VERSION_MAJOR >= 3
  // `Unowned` is a std::shared_ptr too, but pybind11 3 goes by the exact type.
  pybind11::detail::get_type_info(typeid(T))->holder_enum_v = pybind11::detail::holder_enum_t::std_shared_ptr;
#endif
}

// Several modules may use one handle, and the first to be imported declares it.
template <class T> void declareOpaque(Handle scope, const char* name, const char* doc) {
  if (const TypeInfo* known = pybind11::detail::get_type_info(typeid(Opaque<T>))) {
    return put(scope, name, reinterpret_cast<PyObject*>(known->type));
  }
  declareClass<Opaque<T>, std::shared_ptr<Opaque<T>>>(scope, name, doc, true);
}

template <class T, Holding holding> Object copyOf(Call& call) {
  const T* self = call.object<const T>(0);
  if (call.isMismatched()) return {};
  // A derived class inherits the method, and its copy would be cut down to this class.
  if (Py_TYPE(call.argument(0).ptr()) != typeInfoOf(typeid(T))->type) throw pybind11::type_error("this object cannot be copied");
  const Object copy = own(new T(*self), destroy<T>);
  return holding == Holding::Nothing ? copy : call.borrowing(copy, holding == Holding::Cursor ? holding : Holding::Borrower, {0});
}

// C++ has one kind of copy, which is as deep as the class makes it.
template <class T, Holding holding> void defineCopy(Handle scope) {
  define(scope, "__copy__", Method, "", {{"self", copyOf<T, holding>}});
  define(scope, "__deepcopy__", Method, "", {{"self,memo", copyOf<T, holding>}});
}

// Gives an enum the truth of its value, and with `isFlags` the operators that combine values.
inline void completeEnum(Handle type, bool isFlags) {
  const auto method = [type](const char* name, PyObject* (*combine)(PyObject*, PyObject*)) {
    const auto apply = [type, combine](Handle left, Handle right) -> Object {
      if (!PyIndex_Check(right.ptr())) return pybind11::reinterpret_borrow<Object>(Py_NotImplemented);
      const auto bits = pybind11::reinterpret_steal<Object>(combine(left.attr("__int__")().ptr(), right.attr("__index__")().ptr()));
      return type(bits);
    };
    put(type, name, pybind11::cpp_function(apply, pybind11::is_method(type)));
  };
  put(type, "__bool__", pybind11::cpp_function([](Handle self) { return pybind11::bool_(self.attr("__int__")()); }, pybind11::is_method(type)));
  if (!isFlags) return;
  method("__or__", PyNumber_Or);
  method("__and__", PyNumber_And);
  method("__xor__", PyNumber_Xor);
}

template <class Enum> void defineInversion(Handle type) {
  using Bits = typename std::underlying_type<Enum>::type;
  const auto invert = [](Enum value) { return static_cast<Enum>(static_cast<Bits>(~static_cast<Bits>(value))); };
  put(type, "__invert__", pybind11::cpp_function(invert, pybind11::is_method(type)));
}

// ---- Exceptions

inline Handle exceptionFor(const char* cppName) { return registry().exceptions.at(cppName); }

inline void declareException(Handle scope, const char* name, const char* cppName, const char* doc, std::initializer_list<Handle> bases) {
  const bool isNested = PyType_Check(scope.ptr());
  const Object module = scope.attr(isNested ? "__module__" : "__name__");
  pybind11::list listed;
  for (const Handle base : bases) listed.append(base);
  const std::string dotted = std::string(pybind11::str(module)) + "." + name;
  const auto type = pybind11::reinterpret_steal<Object>(PyErr_NewExceptionWithDoc(dotted.c_str(), doc, pybind11::tuple(listed).ptr(), nullptr));
  if (!type) throw pybind11::error_already_set();
  if (isNested) type.attr("__qualname__") = pybind11::str("{}.{}").format(scope.attr("__qualname__"), name);
  put(scope, name, type);
  registry().exceptions[cppName] = type;
}

inline std::string messageOf(const std::exception& error) { return error.what(); }
inline std::string messageOf(const char* text) { return text ? text : ""; }
template <class Text> auto messageOf(const Text& text) -> decltype(std::string(text.data(), text.size())) { return {text.data(), text.size()}; }

// The message may come from anywhere, so bytes that are not UTF-8 must not hide the error.
inline Object makeError(Handle type, const std::string& message) {
  return type(pybind11::bytes(message).attr("decode")("utf-8", "replace"));
}

inline void setError(Handle error) { PyErr_SetObject(reinterpret_cast<PyObject*>(Py_TYPE(error.ptr())), error.ptr()); }

// The error gets `value` as its attribute `name`.
[[noreturn]] inline void raiseError(Handle type, const std::string& message, const char* name, Object value) {
  const Object error = makeError(type, message);
  error.attr(name) = std::move(value);
  setError(error);
  throw pybind11::error_already_set();
}

[[noreturn]] inline void raiseResult(const char* function, Object result) {
  raiseError(PyExc_RuntimeError, function + (" returned " + std::string(pybind11::str(result))), "result", result);
}

// A method of an exception, whose C++ object is gone by the time that Python catches it.
inline Object returning(Object value) {
  return pybind11::cpp_function([value] { return value; });
}

} // namespace python
} // namespace codegen

namespace pybind11 {
namespace detail {

template <> struct process_attribute<codegen::python::Bases> : process_attribute_default<codegen::python::Bases> {
  static void init(const codegen::python::Bases& bases, type_record* record) { record->multiple_inheritance |= !bases.arePlain; }
};

} // namespace detail
} // namespace pybind11

#endif
