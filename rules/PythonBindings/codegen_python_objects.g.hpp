// Generated with Codegen - DO NOT EDIT!!!
// Who owns each C++ object that Python can reach, and what each keeps alive.
//
//   doc = Document()           # Python owns it, so it is a root
//   node = doc.root()          # borrowed: its owner is doc
//   node = node.next()         # its owner is doc too, not the node before, so a long walk makes no chain
//   node.append(doc.make())    # the same root, so nothing is kept and there is no cycle
//   node.setListener(mine)     # doc keeps mine, until that setter is called again
//
// pybind11 makes the Python objects. What is known of each lies in a table, which all modules of a process share.

#ifndef CODEGEN_PYTHON_OBJECTS
#define CODEGEN_PYTHON_OBJECTS

#include <pybind11/pybind11.h>

#include <map>
#include <memory>
#include <string>
#include <tuple>
#include <unordered_map>
#include <unordered_set>
#include <vector>

// pybind11 hides its types from other shared libraries, and a type that holds one must do the same.
#if defined(__GNUG__) && !defined(_WIN32)
#define CODEGEN_PYTHON_NAMESPACE python __attribute__((visibility("hidden")))
#else
#define CODEGEN_PYTHON_NAMESPACE python
#endif

namespace codegen {
namespace CODEGEN_PYTHON_NAMESPACE {

// Lets a name follow a type such as `int[3]`.
template <class T> using Same = T;

using Handle = pybind11::handle;
using Object = pybind11::object;
using Objects = std::vector<Object>;
using Instance = pybind11::detail::instance;
using TypeInfo = pybind11::detail::type_info;

// Stands in for a type that is only declared, since pybind11 needs a complete one. It is never dereferenced.
template <class T> struct Opaque {};
template <class T> Opaque<T>* opaque(T* pointer) { return reinterpret_cast<Opaque<T>*>(pointer); }
template <class T> const Opaque<T>* opaque(const T* pointer) { return reinterpret_cast<const Opaque<T>*>(pointer); }

// The holder of a class that Python cannot delete. A plain std::shared_ptr would need its destructor.
template <class T> struct Unowned : std::shared_ptr<T> {
  Unowned() = default;
  explicit Unowned(T* object) : std::shared_ptr<T>(object, [](T*) {}) {}
  Unowned(std::shared_ptr<T> shared) : std::shared_ptr<T>(std::move(shared)) {}
};

using Destroy = void (*)(void*);

// The deleter of each object that Python owns. It is disarmed when C++ takes the object over.
struct Deleter {
  Destroy destroy;
  void* target;
  bool isArmed;
  void operator()(const void*) const {
    if (isArmed) destroy(target);
  }
};

// The object is of this very class, unless its library says that it may be deleted so.
#if defined(__GNUC__) || defined(__clang__)
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wdelete-non-virtual-dtor"
#endif
template <class T> void destroy(void* object) { delete static_cast<T*>(object); }
#if defined(__GNUC__) || defined(__clang__)
#pragma GCC diagnostic pop
#endif

// For a destructor that waits for a thread, which may itself wait to call Python.
template <class T> void destroyUnlocked(void* object) {
  pybind11::gil_scoped_acquire locked;
  pybind11::gil_scoped_release unlocked;
  destroy<T>(object);
}

// Only a typed pointer lets std::enable_shared_from_this learn of its owner.
template <class T, class Base>
std::shared_ptr<void> holderOf(T* object, Deleter deleter, const std::enable_shared_from_this<Base>*) {
  return std::shared_ptr<T>(object, deleter);
}
inline std::shared_ptr<void> holderOf(void* object, Deleter deleter, const void*) { return {object, deleter}; }

// Where an object may have stored an argument: its address, the function, and the argument's index.
using Slot = std::tuple<const void*, const void*, std::size_t>;

struct Tether;

struct State {
  // What the object lies in, or points into.
  Objects owners;
  // What it was given, and may still use.
  std::map<Slot, Objects> kept;
  // C++ owns it.
  bool isBorrowed = false;
  // It is a value that owns nothing and only points elsewhere, as an iterator does.
  bool isCursor = false;
  bool isConstant = false;
  // C++ has taken it over, or has closed it.
  bool isGone = false;
  Tether* tether = nullptr;
};

struct Registry {
  std::unordered_set<PyTypeObject*> classes;
  std::unordered_map<PyObject*, std::unique_ptr<State>> states;
  // Keeps what is given to a free function, or to an object without an owner.
  State forever;
  // The exception classes, by their names in C++.
  std::unordered_map<std::string, Object> exceptions;
  // Releasing one state may free an object with another. This list turns that recursion into a loop.
  std::vector<std::unique_ptr<State>> dying;
  bool isReleasing = false;
  // The next constructor is called for an implicit conversion.
  bool isConverting = false;
};

inline Registry& registry() {
  // Change the number with the layout of anything above, as modules of several releases may meet in one process.
  static Registry& shared = pybind11::get_or_create_shared_data<Registry>("codegen.python.1");
  return shared;
}

inline bool isBound(Handle object) {
  for (PyTypeObject* type = Py_TYPE(object.ptr()); type; type = type->tp_base) {
    if (registry().classes.count(type)) return true;
  }
  return false;
}

inline State* findState(Handle object) {
  const auto found = registry().states.find(object.ptr());
  return found == registry().states.end() ? nullptr : found->second.get();
}

inline State& stateOf(Handle object) {
  std::unique_ptr<State>& state = registry().states[object.ptr()];
  if (!state) state.reset(new State);
  return *state;
}

inline Instance* instanceOf(Handle object) { return reinterpret_cast<Instance*>(object.ptr()); }

inline pybind11::detail::value_and_holder partsOf(Handle object) {
  return instanceOf(object)->get_value_and_holder(pybind11::detail::all_type_info(Py_TYPE(object.ptr())).front());
}

// Null for an object that Python has no share in.
inline std::shared_ptr<void>* holderIn(Handle object) {
  pybind11::detail::value_and_holder parts = partsOf(object);
  return parts.holder_constructed() ? &parts.holder<std::shared_ptr<void>>() : nullptr;
}

// The C++ object dies first, as its destructor may still use what it keeps.
inline void deallocate(PyObject* self) {
  PyObject_GC_UnTrack(self);
  Registry& shared = registry();
  std::unique_ptr<State> state;
  const auto found = shared.states.find(self);
  if (found != shared.states.end()) {
    state = std::move(found->second);
    shared.states.erase(found);
  }
  pybind11::detail::pybind11_object_dealloc(self);
  if (state) shared.dying.push_back(std::move(state));
  if (shared.isReleasing) return;
  pybind11::error_scope pendingError;
  shared.isReleasing = true;
  while (!shared.dying.empty()) {
    state = std::move(shared.dying.back());
    shared.dying.pop_back();
    state.reset();
  }
  shared.isReleasing = false;
}

// Lets the collector find a cycle such as that of a listener with a reference to what it listens to. It breaks the
// cycle on the Python side, so the C++ object does not lose what it keeps.
inline int traverse(PyObject* self, visitproc visit, void* arg) {
#if PY_VERSION_HEX >= 0x03090000
  Py_VISIT(Py_TYPE(self));
#endif
  const State* state = findState(self);
  const std::shared_ptr<void>* holder = state ? holderIn(self) : nullptr;
  // While C++ has a share in the object, the object and all that it keeps are in use.
  if (!state || (holder && holder->use_count() > 1)) return 0;
  for (const Object& owner : state->owners) Py_VISIT(owner.ptr());
  for (const auto& slot : state->kept) {
    for (const Object& kept : slot.second) Py_VISIT(kept.ptr());
  }
  return 0;
}

// Whether `start` keeps `wanted` alive, by way of bound objects only.
inline bool leadsTo(Handle start, Handle wanted) {
  std::vector<PyObject*> pending{start.ptr()};
  std::unordered_set<PyObject*> seen;
  while (!pending.empty() && pending.back() != wanted.ptr()) {
    const State* state = seen.insert(pending.back()).second ? findState(pending.back()) : nullptr;
    pending.pop_back();
    if (!state) continue;
    for (const Object& owner : state->owners) pending.push_back(owner.ptr());
    for (const auto& slot : state->kept) {
      for (const Object& kept : slot.second) pending.push_back(kept.ptr());
    }
  }
  return !pending.empty();
}

// A world keeps the definition of a joint, which keeps the world of its bodies. An object without a destructor has no
// more use for what it keeps, so the collector may break such a cycle there.
inline int breakCycles(PyObject* self) {
  State* state = findState(self);
  if (!state) return 0;
  Objects released;
  for (auto& slot : state->kept) {
    for (Object& kept : slot.second) {
      if (!leadsTo(kept, self)) continue;
      released.push_back(kept);
      kept = pybind11::none();
    }
  }
  return 0;
}

template <bool hasNoDestructor> void setUpType(PyHeapTypeObject* heapType) {
  PyTypeObject& type = heapType->ht_type;
  type.tp_flags |= Py_TPFLAGS_HAVE_GC;
  type.tp_traverse = traverse;
  type.tp_clear = hasNoDestructor ? breakCycles : nullptr;
  type.tp_dealloc = deallocate;
  registry().classes.insert(&type);
}

inline bool contains(const Objects& objects, Handle wanted) {
  for (const Object& object : objects) {
    if (object.is(wanted)) return true;
  }
  return false;
}

inline void addOnce(Objects& objects, Handle object) {
  if (!object.is_none() && !contains(objects, object)) objects.push_back(pybind11::reinterpret_borrow<Object>(object));
}

// Adds what must live for a pointer into `source` to stay valid.
inline void addRoots(Objects& roots, Handle source) {
  const State* state = findState(source);
  if (!state || !state->isBorrowed) return addOnce(roots, source);
  for (const Object& owner : state->owners) addOnce(roots, owner);
}

// Adds what a copy of `source` would point into.
inline void addContents(Objects& roots, Handle source) {
  const State* state = findState(source);
  if (!state) return;
  for (const Object& owner : state->owners) addOnce(roots, owner);
  for (const auto& slot : state->kept) {
    for (const Object& kept : slot.second) addOnce(roots, kept);
  }
}

inline void addOwners(Handle object, const Objects& owners) {
  Objects& known = stateOf(object).owners;
  for (const Object& owner : owners) {
    if (!owner.is(object)) addOnce(known, owner);
  }
}

// Lets `keeper` hold the things. With a slot they take the place of its earlier ones, and without one they are added.
inline void keepIn(State& keeper, const Objects& things, const Slot* slot) {
  if (slot) {
    // The earlier ones are released only once the map is whole again.
    Objects earlier = things;
    keeper.kept[*slot].swap(earlier);
    if (things.empty()) keeper.kept.erase(*slot);
    return;
  }
  for (const Object& thing : things) keeper.kept[Slot(thing.ptr(), nullptr, 0)] = Objects{thing};
}

// `receiver` may have stored pointers to the things. It is null for a free function.
inline void keep(Handle receiver, const Objects& things, const Slot* slot) {
  const State* state = receiver ? findState(receiver) : nullptr;
  Objects keepers, others;
  if (receiver) addRoots(keepers, receiver);
  // A cursor may have stored them in what it points to, which outlives it.
  const std::size_t direct = keepers.size();
  if (state && state->isCursor) {
    for (const Object& owner : state->owners) addOnce(keepers, owner);
  }
  for (const Object& thing : things) {
    if (!contains(keepers, thing)) others.push_back(thing);
  }
  bool isKept = false;
  for (std::size_t index = 0; index < keepers.size(); ++index) {
    if (!isBound(keepers[index])) continue;
    keepIn(stateOf(keepers[index]), others, index < direct ? slot : nullptr);
    isKept = true;
  }
  if (!isKept) keepIn(registry().forever, others, slot);
}

// Another C++ object may get the same address, and must then get another Python object.
inline void markGone(Handle object) {
  stateOf(object).isGone = true;
  pybind11::detail::value_and_holder parts = partsOf(object);
  if (parts.instance_registered()) {
    pybind11::detail::deregister_instance(parts.inst, parts.value_ptr(), parts.type);
    parts.set_instance_registered(false);
  }
}

inline void requireUsable(Handle object) {
  const auto fail = [&](const char* cause) {
    throw pybind11::value_error(std::string("this ") + Py_TYPE(object.ptr())->tp_name + " " + cause);
  };
  if (!partsOf(object).value_ptr()) fail("is not initialized");
  const State* state = findState(object);
  if (!state) return;
  if (state->isGone) fail("was closed, or C++ has taken it over");
  if (!state->isBorrowed && !state->isCursor) return;
  for (const Object& owner : state->owners) {
    const State* ofOwner = findState(owner);
    if (ofOwner && ofOwner->isGone) fail("belongs to an object that was closed, or that C++ has taken over");
  }
}

// The first base of each class that sends virtual calls to Python. While C++ owns the object, this keeps its Python half.
struct Tether {
  Object pythonHalf;
  Tether() = default;
  Tether(const Tether&) = delete;
  ~Tether() {
    if (!pythonHalf || !Py_IsInitialized()) {
      pythonHalf.release();
      return;
    }
    pybind11::gil_scoped_acquire locked;
    markGone(pythonHalf);
    pythonHalf = Object();
  }
};

// C++ takes the object over. One that Python did not make can only be passed on if nothing else is known to own it.
inline void giveAway(Handle object, bool mayBeBorrowed) {
  requireUsable(object);
  State& state = stateOf(object);
  std::shared_ptr<void>* holder = holderIn(object);
  Deleter* deleter = holder ? std::get_deleter<Deleter>(*holder) : nullptr;
  if (holder ? !deleter || !deleter->isArmed || holder->use_count() > 1 : !mayBeBorrowed && !state.owners.empty()) {
    throw pybind11::value_error(std::string("C++ cannot take this ") + Py_TYPE(object.ptr())->tp_name +
                                " over, as Python is not its only owner");
  }
  if (deleter) deleter->isArmed = false;
  if (!state.tether) return markGone(object);
  state.tether->pythonHalf = pybind11::reinterpret_borrow<Object>(object);
}

// A share in a Python object, which C++ may drop on any thread.
inline std::shared_ptr<void> shareOf(Handle object) {
  return std::shared_ptr<void>(object.inc_ref().ptr(), [](void* pointer) {
    if (!Py_IsInitialized()) return;
    pybind11::gil_scoped_acquire locked;
    Handle(static_cast<PyObject*>(pointer)).dec_ref();
  });
}

// A C++ object as its most derived bound class.
struct Located {
  void* address;
  const TypeInfo* type;
  bool isConstant;
};

inline const TypeInfo* typeInfoOf(const std::type_info& type) {
  return pybind11::detail::get_type_info(type, /*throw_if_missing=*/true);
}

template <class T> Located locate(T* object, std::false_type /*is polymorphic*/) {
  return {const_cast<void*>(static_cast<const void*>(object)), typeInfoOf(typeid(T)), std::is_const<T>::value};
}

template <class T> Located locate(T* object, std::true_type /*is polymorphic*/) {
  const TypeInfo* actual = object ? pybind11::detail::get_type_info(typeid(*object)) : nullptr;
  if (!actual) return locate(object, std::false_type());
  return {const_cast<void*>(dynamic_cast<const void*>(object)), actual, std::is_const<T>::value};
}

template <class T> Located locate(T* object) { return locate(object, std::is_polymorphic<T>()); }

// The Python object for a C++ one: that which it has already, or else a new one, which starts as borrowed.
inline Object wrap(const Located& object) {
  const Handle known = pybind11::detail::find_registered_python_instance(object.address, object.type);
  if (known) {
    // Once C++ has handed it out as writable, it is known to be no constant.
    if (State* state = findState(known)) state->isConstant &= object.isConstant;
    return pybind11::reinterpret_steal<Object>(known);
  }
  auto made = pybind11::reinterpret_steal<Object>(pybind11::detail::make_new_instance(object.type->type));
  instanceOf(made)->owned = false;
  partsOf(made).value_ptr() = object.address;
  object.type->init_instance(instanceOf(made), nullptr);
  State& state = stateOf(made);
  // With std::enable_shared_from_this, pybind11 has found the owner by itself.
  state.isBorrowed = !holderIn(made);
  state.isConstant = object.isConstant;
  return made;
}

inline Object borrow(const Located& object, const Objects& owners) {
  if (!object.address) return pybind11::none();
  Object wrapper = wrap(object);
  if (!holderIn(wrapper)) {
    stateOf(wrapper).isBorrowed = true;
    addOwners(wrapper, owners);
  }
  return wrapper;
}

// Gives Python a share in the object.
inline Object share(const Located& object, const std::shared_ptr<const void>& holder) {
  if (!object.address) return pybind11::none();
  Object wrapper = wrap(object);
  if (!holderIn(wrapper)) {
    const std::shared_ptr<void> alias(holder, object.address);
    object.type->init_instance(instanceOf(wrapper), &alias);
    stateOf(wrapper).isBorrowed = false;
  }
  return wrapper;
}

// Python owns the object from now on. If Python has given it away before, it gets it back.
template <class T> Object own(T* object, Destroy destroy) {
  if (!object) return pybind11::none();
  const Located located = locate(object);
  const Object wrapper = wrap(located);
  const std::shared_ptr<void>* holder = holderIn(wrapper);
  auto* writable = const_cast<typename std::remove_const<T>::type*>(object);
  if (!holder) return share(located, holderOf(writable, Deleter{destroy, writable, true}, writable));
  if (Deleter* deleter = std::get_deleter<Deleter>(*holder)) deleter->isArmed = true;
  if (Tether* tether = stateOf(wrapper).tether) tether->pythonHalf = Object();
  return wrapper;
}

// Calls `visit` for the object, or for each bound object in a list, a tuple, a set or a dict, at any depth.
template <class Visit> void forEachBound(Handle object, const Visit& visit) {
  if (isBound(object)) return visit(object);
  if (PyDict_Check(object.ptr())) {
    for (const auto& entry : pybind11::reinterpret_borrow<pybind11::dict>(object)) {
      forEachBound(entry.first, visit);
      forEachBound(entry.second, visit);
    }
  } else if (PyList_Check(object.ptr()) || PyTuple_Check(object.ptr()) || PyAnySet_Check(object.ptr())) {
    for (const Handle item : object) forEachBound(item, visit);
  }
}

} // namespace python
} // namespace codegen

PYBIND11_DECLARE_HOLDER_TYPE(T, ::codegen::python::Unowned<T>)

#endif
