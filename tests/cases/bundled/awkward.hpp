// Declarations that once gave some rule output that did not compile, or that was wrong.
#pragma once
#include <memory_resource>
#include <nlohmann/json_fwd.hpp>

struct Part { explicit Part(int) {} virtual ~Part() = default; };
struct Sensor : Part { using Part::Part; virtual int read() = 0; };
struct Arena : std::pmr::memory_resource { virtual void reset() = 0; };
struct Motor : virtual Part { Motor() : Part(4) {} virtual void spin() = 0; };
template <class... Values> struct Listener { virtual ~Listener() = default; virtual void on(const Values&...) = 0; };
template <class T, class Key = int> struct Repo { virtual ~Repo() = default; virtual T get(Key) = 0; };
struct Sink { virtual ~Sink() = default; virtual void put(int, int) = 0; void put(int n) { put(n, n); } };
struct File : Sink { virtual void close() = 0; };
struct Probe { virtual ~Probe() = default; virtual nlohmann::json state() = 0; };
struct Dial { virtual ~Dial() = default; virtual operator int() = 0; virtual operator int&() = 0; };
struct Feed { struct Reader { virtual ~Reader() = default; virtual void got() = 0; }; };
struct FeedReader { virtual ~FeedReader() = default; virtual void lost() = 0; };

struct Named { int id = 0; };
struct Left : Named {};
struct Right : Named {};
struct Both : Left, Right {};
class Pipe { [[maybe_unused]] int handle = 0; };
template <class Base> struct Counted : Base { int uses; };
struct Link : Counted<Pipe> { int port; };
template <class... Parts> struct Thing : Parts... { int own = 3; };
template <class T> struct Cell { enum State { Empty }; T value; };
template <> struct Cell<bool> { enum State { Unknown }; bool value; int extra; };

enum Slot { SLOT_A, SLOT_MAX };
#define SLOT_MAX (SLOT_MAX - 1)
enum class Tone { Low };
inline const char* toString(Tone) { return "by hand"; }
struct Image { int width; };
struct ImageJson {};
namespace gfx { struct Image { int depth; }; }
using namespace gfx;
