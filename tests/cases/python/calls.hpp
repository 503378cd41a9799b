#pragma once
#include <chrono>
#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <ostream>
#include <span>
#include <stdexcept>
#include <string>
#include <thread>
#include <vector>

#define NOTHING nullptr

namespace calls {

inline std::string kind(double) { return "double"; }
inline std::string kind(float) { return "float"; }
inline std::string kind(long long) { return "long long"; }
inline std::string kind(int) { return "int"; }
inline std::string kind(bool) { return "bool"; }
inline std::string kind(char) { return "char"; }
inline std::string kind(const char*) { return "text"; }

struct Hints { int depth = 1; };
inline int search(int depth = 3, const Hints* hints = NOTHING, const Hints& more = Hints{5}) { return hints ? hints->depth : depth + more.depth; }
inline bool toMemory(std::FILE* file = nullptr, bool isCompact = false) { return !file && isCompact; }
inline const std::string& orElse(const std::string& fallback = R"(two
lines)") { return fallback; }

class Secretive {
  static Hints hidden() { return {4}; }
public:
  int depthOf(int more = 1, Hints hints = hidden()) const { return hints.depth + more; }
};

[[codegen::out(whole, rest)]] inline bool divide(int top, int bottom, int* whole, int& rest) { *whole = top / bottom; rest = top % bottom; return !rest; }
inline void bump(int& counter, std::string* note) { ++counter; *note = "bumped"; }
[[codegen::inout(1)]] inline void negate(double* value) { *value = -*value; }
[[codegen::out(stream)]] inline void describe(std::ostream& stream) { stream << 12; }
inline void unknownLength(int*) {}

[[codegen::buffer(items = count)]] inline int sum(const std::int32_t* items, std::size_t count) { int total = 0; while (count--) total += *items++; return total; }
[[codegen::buffer(into = room)]] inline void fill(unsigned char* into, unsigned long* room) { into[0] = 7; *room = 1; }
inline int lastOf(const char* data, std::size_t size) { return data[size - 1]; }
inline int fontSize(const char*, int size) { return size; }
inline long lengthOf(const char* begin, const char* end) { return end - begin; }
[[codegen::bytes(return)]] inline std::string raw() { return std::string("\xff\0", 2); }
[[codegen::fixed(base = 16)]] inline int parse(const std::string& digits, int base) { return std::stoi(digits, nullptr, base); }
inline double total(std::span<const double> items) { return items[0] + items[1]; }
inline std::chrono::seconds doubled(std::chrono::seconds time) { return 2 * time; }
inline std::filesystem::path parentOf(const std::filesystem::path& path) { return path.parent_path(); }
inline std::optional<std::map<std::string, int>> table(std::vector<std::string>&& keys) { return {{{keys.at(0), 1}}}; }

enum class Code { Fine, Busy, Broken };
[[codegen::raises(unless = Fine, Busy), codegen::out(value)]] inline Code load(Code code, int* value) { *value = 5; return code; }

class [[codegen::view(data = data, size = size)]] Slice {
public:
  Slice(const char* data, std::size_t size) : data_(data), size_(size) {}
  const char* data() const { return data_; }
  std::size_t size() const { return size_; }
private:
  const char* data_;
  std::size_t size_;
};
inline Slice tail(const Slice& whole) { return {whole.data() + 1, whole.size() - 1}; }

struct [[codegen::raises(unless = ok, message = text)]] Status {
  static Status failed() { return {"by hand"}; }
  bool ok() const { return text.empty(); }
  std::string text;
};
inline Status save(bool works) { return {works ? "" : "disk full"}; }

struct Failure : std::runtime_error { using runtime_error::runtime_error; };
struct Syntax : Failure {
  explicit Syntax(int at) : Failure("no digits"), line(at) {}
  int column() const { return 2; }
  int line;
};
struct Range : std::out_of_range { Range() : out_of_range("far") {} };
inline void scan(bool isFar) { if (isFar) throw Range(); throw Syntax(9); }

inline int apply(const std::function<int(Hints&, const std::string&)>& function) { Hints hints; return function(hints, "x") + hints.depth; }
[[codegen::nogil]] inline void onAThread(std::function<void(int)> function) { std::thread(function, 4).join(); }
[[codegen::callback(visit = data)]] inline int each(int (*visit)(void*, const char*), void* data) { return visit(data, "a") + visit(data, "b"); }

template <class T> [[codegen::instantiate("int", "std::string")]] T twice(const T& value) { return value + value; }

}
