// Generated with Codegen - DO NOT EDIT!!!
// One call from Python, as the generated body of a function sees it:
//
//   auto self = call.object<Pen>(0, Writable);     // Each argument is converted,
//   auto width = call.value<int>(1);
//   if (call.isMismatched()) return {};            // or else the next overload is tried.
//   auto&& result = self->resize(*width);
//   return call.borrowed(&result, {0});            // The result lies in argument 0.

#ifndef CODEGEN_PYTHON_CALL
#define CODEGEN_PYTHON_CALL

#include <exception>
#include <initializer_list>

#include "codegen_python_values.g.hpp"

namespace codegen {
namespace CODEGEN_PYTHON_NAMESPACE {

// As in C++, an overload that needs less conversion wins. All overloads are tried with each of these in turn.
enum class Conversion { None, Promotion, Any };

enum ArgumentFlags : unsigned { Writable = 1, Nullable = 2, Convertible = 4, MayHoldZeros = 8 };

// What the objects of a class may point to.
enum class Holding {
  Nothing,
  // It owns nothing and only points elsewhere, as an iterator does.
  Cursor,
  // It has pointers besides what it owns.
  Borrower,
  // It may point to another of its class, as a scope points to the one around it.
  Linked
};

// What is kept of an argument: itself, what a copy of it would point into, or the text that it was converted to.
enum class Kept { Itself, Contents, Text };

// The indexes of some arguments.
using Sources = std::initializer_list<std::size_t>;

enum class ValueKind { Boolean, Integer, Real, Other };

template <class T> constexpr ValueKind kindOf() {
  return std::is_same<T, bool>::value                   ? ValueKind::Boolean
         : pybind11::detail::is_std_char_type<T>::value ? ValueKind::Other
         : std::is_integral<T>::value                   ? ValueKind::Integer
         : std::is_floating_point<T>::value             ? ValueKind::Real
                                                        : ValueKind::Other;
}

class Call {
public:
  // An argument that was left out is null.
  Call(const void* function, Objects arguments, Conversion conversion)
      : function_(function), arguments_(std::move(arguments)), storage_(arguments_.size()), conversion_(conversion),
        outer_(innermost()) {
    innermost() = this;
  }
  // For the result of a Python function that C++ has called, which is argument 1.
  Call(Object self, Object result) : Call(nullptr, Objects{std::move(self), std::move(result)}, Conversion::Any) {}
  Call(const Call&) = delete;
  ~Call() {
    lock();
    innermost() = outer_;
  }

  // The call that this thread is in, if any.
  static Call*& innermost() {
    static thread_local Call* call = nullptr;
    return call;
  }

  // An error of a callback that could not be thrown through C. It is raised when the call returns.
  std::exception_ptr pendingError;
  // Why an argument did not fit, where its type alone does not tell.
  const char* reason = nullptr;

  bool has(std::size_t index) const { return static_cast<bool>(arguments_[index]); }
  Handle argument(std::size_t index) const { return arguments_[index]; }
  Object self() const { return arguments_[0]; }
  bool isMismatched() const { return isMismatched_; }

  void requireMatch(const char* function) const {
    if (isMismatched_) throw pybind11::type_error(std::string(function) + " returned a value of the wrong type");
  }

  void unlock() { thread_ = PyEval_SaveThread(); }
  void lock() {
    if (thread_) PyEval_RestoreThread(thread_);
    thread_ = nullptr;
  }

  template <class Work> auto unlocked(const Work& work) -> decltype(work()) {
    unlock();
    auto result = work();
    lock();
    return result;
  }

  // ---- Arguments. Each of these gives null for one that was left out or does not fit.

  template <class T> T* value(std::size_t index) {
    if (!isWanted(index) || !hasKind(index, kindOf<T>())) return nullptr;
    pybind11::detail::make_caster<T> caster;
    if (!caster.load(arguments_[index], kindOf<T>() == ValueKind::Real || conversion_ == Conversion::Any) ||
        (std::is_enum<T>::value && arguments_[index].is_none())) {
      return mismatch();
    }
    return static_cast<T*>(store(index, new T(pybind11::detail::cast_op<T>(std::move(caster))), destroy<T>));
  }

  // The value lives as long as the call, since the result may refer to it.
  template <class T> T* byDefault(std::size_t index, T value) { return static_cast<T*>(store(index, new T(std::move(value)), destroy<T>)); }

  // For a container of bound objects.
  void checkItems(std::size_t index) const {
    if (isWanted(index)) forEachBound(arguments_[index], requireUsable);
  }

  template <class T> T* object(std::size_t index, unsigned flags = 0) {
    return static_cast<T*>(loadObject(index, typeid(T), flags));
  }

  template <class T> std::shared_ptr<T> shared(std::size_t index, unsigned flags) {
    T* pointer = object<T>(index, flags);
    return pointer ? std::shared_ptr<T>(shareIn(arguments_[index]), pointer) : nullptr;
  }

  Bytes text(std::size_t index, unsigned flags) {
    if (!isWanted(index) || isAllowedNone(index, flags)) return {};
    Object& source = arguments_[index];
    if (PyByteArray_Check(source.ptr()) || PyMemoryView_Check(source.ptr())) source = steal(PyBytes_FromObject(source.ptr()));
    const Bytes found = bytesOfText(source);
    if (!found.data) {
      mismatch();
    } else if (!(flags & MayHoldZeros) && lengthOf(found.data) != found.size) {
      mismatch("a text for a C string must hold no zero byte");
    }
    return found;
  }

  // `Item` is what the pointer leads to. One of `void` or of bytes takes any buffer.
  template <class Item> Bytes buffer(std::size_t index, unsigned flags) {
    using Number = typename std::conditional<std::is_void<Item>::value, char, Item>::type;
    const char* formats = std::is_floating_point<Number>::value ? "fdg" : std::is_signed<Number>::value ? "hilqn" : "HILQN";
    return loadBuffer(index, flags | (std::is_const<Item>::value ? 0u : Writable), sizeof(Number), formats);
  }

  Handle callable(std::size_t index, unsigned flags) {
    if (!isWanted(index) || isAllowedNone(index, flags)) return {};
    return PyCallable_Check(arguments_[index].ptr()) ? Handle(arguments_[index]) : Handle(mismatch());
  }

  // For a pointer that can only be null.
  void none(std::size_t index) {
    if (isWanted(index) && !arguments_[index].is_none()) mismatch();
  }

  // ---- Lifetimes

  void give(std::size_t index, bool mayBeBorrowed = false) const {
    if (has(index) && !arguments_[index].is_none()) giveAway(arguments_[index], mayBeBorrowed);
  }

  // C++ is about to destroy the object, unless it is one that Python owns.
  void forget(std::size_t index) const {
    if (has(index) && isBound(arguments_[index]) && !holderIn(arguments_[index])) markGone(arguments_[index]);
  }

  // Argument 0 may have stored the argument, or with `isGlobal` the library itself may have.
  void keep(std::size_t index, Kept what, bool replaces, bool isGlobal = false) const {
    const Handle receiver = isGlobal || !has(0) || !isBound(arguments_[0]) ? Handle() : Handle(arguments_[0]);
    const Slot slot(receiver ? partsOf(receiver).value_ptr() : nullptr, function_, index);
    Objects things;
    add(things, index, what);
    if (replaces || !things.empty()) python::keep(receiver, things, replaces ? &slot : nullptr);
  }

  bool isForSubclass() const {
    return Py_TYPE(arguments_[0].ptr()) != partsOf(arguments_[0]).type->type;
  }

  // Completes argument 0 in `__init__`. `made` may be of the class that sends virtual calls to Python.
  template <class T, class Made> void construct(Made* made, Destroy destroy, Holding holding) const {
    T* object = made;
    const std::shared_ptr<void> holder = holderOf(object, Deleter{destroy, made, true}, object);
    const TypeInfo* type = typeInfoOf(typeid(T));
    instanceOf(arguments_[0])->get_value_and_holder(type).value_ptr() = object;
    type->init_instance(instanceOf(arguments_[0]), &holder);
    if (holding == Holding::Cursor) stateOf(arguments_[0]).isCursor = true;
    if (Tether* tether = tetherIn(made)) stateOf(arguments_[0]).tether = tether;
  }

  // The new object may point into the argument.
  void dependOn(std::size_t index, Kept what) const {
    Objects owners;
    add(owners, index, what);
    if (!owners.empty()) addOwners(arguments_[0], owners);
  }

  // ---- Results

  template <class T> Object borrowed(T* object, Sources sources) const { return borrow(locate(object), rootsOf(sources)); }

  // A part of argument 0, which is constant if that is.
  template <class T> Object field(T* part) const {
    const State* state = findState(arguments_[0]);
    Located located = locate(part, std::false_type());
    located.isConstant |= state && state->isConstant;
    return borrow(located, rootsOf({0}));
  }

  // `object` is Python's own, but may point into the sources and into the `texts`.
  Object borrowing(Object object, Holding holding, Sources sources, Sources texts = {}) const {
    Objects owners;
    for (const std::size_t index : sources) {
      if (!has(index)) continue;
      forEachBound(arguments_[index], [&](Handle source) {
        // A cursor, or an object like the result, passes on what it points into. So `a = a.next()` makes no chain.
        const State* state = findState(source);
        const bool isAlike = Py_TYPE(source.ptr()) == Py_TYPE(object.ptr()) && holding != Holding::Linked;
        (isAlike || (state && state->isCursor && !state->owners.empty()) ? addContents : addRoots)(owners, source);
      });
    }
    for (const std::size_t index : texts) add(owners, index, Kept::Text);
    forEachBound(object, [&](Handle item) {
      stateOf(item).isCursor = holding == Holding::Cursor;
      addOwners(item, owners);
    });
    return object;
  }

  // A container of pointers, which pybind11 has converted.
  Object pointers(Object container, bool areConstant, Sources sources) const {
    const Objects owners = rootsOf(sources);
    forEachBound(container, [&](Handle item) {
      if (holderIn(item)) return;
      const bool isNew = !findState(item);
      State& state = stateOf(item);
      state.isBorrowed = true;
      state.isConstant = areConstant && (isNew || state.isConstant);
      addOwners(item, owners);
    });
    return container;
  }

  Objects rootsOf(Sources sources) const {
    Objects roots;
    for (const std::size_t index : sources) {
      if (index < arguments_.size() && has(index)) forEachBound(arguments_[index], [&](Handle source) { addRoots(roots, source); });
    }
    return roots;
  }

private:
  static Tether* tetherIn(Tether* tether) { return tether; }
  static Tether* tetherIn(const void*) { return nullptr; }

  static Object steal(PyObject* result) {
    if (!result) throw pybind11::error_already_set();
    return pybind11::reinterpret_steal<Object>(result);
  }

  // A plain object is shared as it is, so that a std::weak_ptr to it works. Any other needs its Python half too.
  static std::shared_ptr<void> shareIn(Handle object) {
    const State* state = findState(object);
    const bool isAlone = !state || (!state->tether && state->owners.empty() && state->kept.empty());
    return isAlone && holderIn(object) ? *holderIn(object) : shareOf(object);
  }

  bool isWanted(std::size_t index) const { return !isMismatched_ && has(index); }
  bool isAllowedNone(std::size_t index, unsigned flags) const { return (flags & Nullable) && arguments_[index].is_none(); }

  std::nullptr_t mismatch(const char* why = nullptr) {
    isMismatched_ = true;
    reason = why;
    return nullptr;
  }

  void* store(std::size_t index, void* value, Destroy destroy) {
    storage_[index] = std::shared_ptr<void>(value, destroy);
    return value;
  }

  // In Python a bool is an int. In C++ each is its own type, and makes a better match for that than for the other.
  bool hasKind(std::size_t index, ValueKind kind) {
    PyObject* source = arguments_[index].ptr();
    const bool isExact = conversion_ == Conversion::None;
    bool fits = true;
    if (kind == ValueKind::Integer) fits = !isExact || (PyLong_Check(source) && !PyBool_Check(source));
    if (kind == ValueKind::Real) fits = conversion_ == Conversion::Any || PyFloat_Check(source) || (!isExact && PyLong_Check(source));
    if (!fits) mismatch();
    return fits;
  }

  void* loadObject(std::size_t index, const std::type_info& type, unsigned flags) {
    if (!isWanted(index) || isAllowedNone(index, flags)) return nullptr;
    Object& source = arguments_[index];
    const TypeInfo* wanted = typeInfoOf(type);
    if (!PyObject_TypeCheck(source.ptr(), wanted->type)) {
      if (!(flags & Convertible) || conversion_ != Conversion::Any) return mismatch();
      registry().isConverting = true;
      PyObject* converted = PyObject_CallFunctionObjArgs(reinterpret_cast<PyObject*>(wanted->type), source.ptr(), nullptr);
      registry().isConverting = false;
      if (!converted && PyErr_ExceptionMatches(PyExc_TypeError)) {
        PyErr_Clear();
        return mismatch();
      }
      source = steal(converted);
    }
    requireUsable(source);
    const State* state = findState(source);
    if ((flags & Writable) && state && state->isConstant) return mismatch("the object is constant");
    pybind11::detail::type_caster_generic caster(wanted);
    return caster.load(source, false) ? caster.value : mismatch();
  }

  Bytes loadBuffer(std::size_t index, unsigned flags, std::size_t itemSize, const char* formats) {
    if (!isWanted(index) || isAllowedNone(index, flags)) return {};
    Object& source = arguments_[index];
    if (itemSize == 1 && !(flags & Writable) && PyUnicode_Check(source.ptr())) return text(index, MayHoldZeros);
    // While a view of it lives, a buffer cannot be resized.
    const auto view = pybind11::reinterpret_steal<Object>(PyMemoryView_FromObject(source.ptr()));
    const Py_buffer* found = view ? PyMemoryView_GET_BUFFER(view.ptr()) : nullptr;
    if (!found) {
      PyErr_Clear();
      return {mismatch(), 0};
    }
    const char* format = found->format + (found->format[0] == '@' || found->format[0] == (PY_LITTLE_ENDIAN ? '<' : '>'));
    const bool hasTheItems = static_cast<std::size_t>(found->itemsize) == itemSize && std::strchr(formats, *format);
    if ((flags & Writable) && found->readonly) return {mismatch("the buffer must be writable"), 0};
    if (!PyBuffer_IsContiguous(found, 'C')) return {mismatch("the buffer must be contiguous"), 0};
    if (itemSize > 1 && !hasTheItems) return {mismatch("the buffer has items of another type"), 0};
    source = view;
    return {found->buf, static_cast<std::size_t>(found->len) / itemSize};
  }

  void add(Objects& things, std::size_t index, Kept what) const {
    if (!has(index)) return;
    if (what != Kept::Text) {
      return forEachBound(arguments_[index], [&](Handle item) { (what == Kept::Itself ? addRoots : addContents)(things, item); });
    }
    addOnce(things, arguments_[index]);
    if (storage_[index]) {
      things.push_back(pybind11::capsule(new std::shared_ptr<void>(storage_[index]), destroy<std::shared_ptr<void>>));
    }
  }

  const void* function_;
  Objects arguments_;
  // What each argument was converted to.
  std::vector<std::shared_ptr<void>> storage_;
  Conversion conversion_;
  Call* outer_;
  PyThreadState* thread_ = nullptr;
  bool isMismatched_ = false;
};

// ---- Calls from C++ to Python

// What C++ lends to a callback mostly lies in the object whose method Python is waiting for.
template <class T> Object lend(T* object) {
  return borrow(locate(object), Call::innermost() ? Call::innermost()->rootsOf({0}) : Objects());
}

inline Object invoke(Handle function, std::initializer_list<Object> arguments) {
  PyObject* result = PyObject_CallObject(function.ptr(), tuple(arguments).ptr());
  if (!result) throw pybind11::error_already_set();
  return pybind11::reinterpret_steal<Object>(result);
}

// For a caller that no exception may pass, such as C. After one error, Python is not called again until it is raised.
template <class Result, class Work> Result withoutThrowing(const Work& work) noexcept {
  pybind11::gil_scoped_acquire locked;
  Call* waiting = Call::innermost();
  if (waiting && waiting->pendingError) return Result();
  try {
    return work();
  } catch (...) {
    if (waiting) {
      waiting->pendingError = std::current_exception();
      return Result();
    }
    try {
      throw;
    } catch (pybind11::error_already_set& error) {
      error.restore();
    } catch (const std::exception& error) {
      PyErr_SetString(PyExc_RuntimeError, error.what());
    }
    PyErr_WriteUnraisable(nullptr);
  }
  return Result();
}

template <class Work> auto locked(const Work& work) -> decltype(work()) {
  pybind11::gil_scoped_acquire lock;
  return work();
}

// For a call without a result. On a thread of C++'s own, an exception would end the process.
template <class Work> void notify(const Work& work) { Call::innermost() ? locked(work) : withoutThrowing<void>(work); }

// The method with which a Python class overrides a virtual one, if it does. This holds Python's lock while it lives.
struct Override {
  pybind11::gil_scoped_acquire lock;
  Object function;

  template <class T> Override(const T* object, const char* name) : function(pybind11::get_override(object, name)) {}
  explicit operator bool() const { return static_cast<bool>(function); }
  Object self() const { return pybind11::getattr(function, "__self__", none()); }
};

[[noreturn]] inline void failAsNotOverridden(const char* method) { throw std::runtime_error(method + std::string(" is not overridden")); }

} // namespace python
} // namespace codegen

#endif
