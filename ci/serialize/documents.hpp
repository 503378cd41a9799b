// The three documents of the benchmark, and the type that the fuzzers read.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <tuple>
#include <variant>
#include <vector>

struct Sample { std::int64_t time; int sensor; double x, y, z; std::vector<int> counts; };
struct Numbers { std::vector<Sample> samples; };

struct Post { std::string author, title, body; std::vector<std::string> labels; bool isPinned; };
struct Texts { std::vector<Post> posts; };

struct Tree { int id; std::string name; std::vector<Tree> children; };

enum class Color { Red, Green };
enum [[codegen::flags]] Access { Read = 1, Write = 2 };
struct [[codegen::tag("t")]] Shape { virtual ~Shape() = default; float a = 0; };
struct [[codegen::deny_unknown]] Group : Shape { std::vector<std::unique_ptr<Shape>> b; };

struct Mixed {
  std::optional<std::string> a;
  [[codegen::alias("x")]] std::vector<double> b{};
  std::map<std::string, Mixed> c{};
  std::map<Color, std::array<std::int8_t, 2>> d{};
  std::variant<std::monostate, std::uint64_t, std::vector<Mixed>> e{};
  std::unique_ptr<Shape> f;
  std::tuple<bool, Access, std::u16string> g{};
};
