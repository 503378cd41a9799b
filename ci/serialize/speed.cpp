// Prints `document library verb seconds` for each library that writes or reads each document.
#include <rapidjson/document.h>
#include <rapidjson/writer.h>
#include <simdjson.h>

#include <chrono>
#include <iostream>
#include <nlohmann/json.hpp>
#include <random>

#include "documents.serialize.g.hpp"

// `each` calls `use` with each key and field, for the hand-written code below.
#define ONE(field) use(#field, value.field);
#define FIELDS(Type, ...)                                                                                         \
  NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Type, __VA_ARGS__)                                                           \
  template <class Value, class Use> void each(const Type*, Value& value, Use use) {                               \
    NLOHMANN_JSON_EXPAND(NLOHMANN_JSON_PASTE(ONE, __VA_ARGS__))                                                   \
  }
FIELDS(Sample, time, sensor, x, y, z, counts)
FIELDS(Numbers, samples)
FIELDS(Post, author, title, body, labels, isPinned)
FIELDS(Texts, posts)
FIELDS(Tree, id, name, children)

template <class T> constexpr bool isVector = false;
template <class T> constexpr bool isVector<std::vector<T>> = true;

template <class Writer, class T> void writeRapid(Writer& out, const T& value) {
  if constexpr (std::is_same_v<T, bool>) out.Bool(value);
  else if constexpr (std::is_integral_v<T>) out.Int64(value);
  else if constexpr (std::is_same_v<T, double>) out.Double(value);
  else if constexpr (std::is_same_v<T, std::string>) out.String(value.data(), static_cast<unsigned>(value.size()));
  else if constexpr (isVector<T>) {
    out.StartArray();
    for (const auto& item : value) writeRapid(out, item);
    out.EndArray();
  } else {
    out.StartObject();
    each(&value, value, [&](const auto& key, const auto& field) { out.Key(key, sizeof key - 1); writeRapid(out, field); });
    out.EndObject();
  }
}

template <class T> void readRapid(const rapidjson::Value& in, T& value) {
  if constexpr (std::is_same_v<T, std::string>) value.assign(in.GetString(), in.GetStringLength());
  else if constexpr (std::is_arithmetic_v<T>) value = in.Get<T>();
  else if constexpr (isVector<T>) for (const auto& item : in.GetArray()) readRapid(item, value.emplace_back());
  else each(&value, value, [&](const auto& key, auto& field) { readRapid(in[key], field); });
}

template <class T> void readSimd(simdjson::ondemand::value in, T& value) {
  if constexpr (std::is_same_v<T, std::string>) value = std::string_view(in);
  else if constexpr (std::is_same_v<T, int>) value = static_cast<int>(std::int64_t(in));
  else if constexpr (std::is_arithmetic_v<T>) value = T(in);
  else if constexpr (isVector<T>) for (simdjson::ondemand::value item : in.get_array()) readSimd(item, value.emplace_back());
  else {
    simdjson::ondemand::object object = in.get_object();
    each(&value, value, [&](const auto& key, auto& field) { readSimd(object.find_field(key).value(), field); });
  }
}

// The best of several runs, as other work on the machine can only add time.
template <class Work> void measure(const char* document, const char* what, Work work) {
  std::chrono::duration<double> best{1e9};
  for (int run = 0; run < 40; ++run) {
    const auto start = std::chrono::steady_clock::now();
    work();
    best = std::min<decltype(best)>(best, std::chrono::steady_clock::now() - start);
  }
  std::cout << document << ' ' << what << ' ' << best.count() << '\n';
}

// Each writer reuses its buffer where its library can, and each reader fills a new object. All check UTF-8, and are exact.
template <class T> void compare(const char* name, const T& value) {
  std::string text;
  codegen::writeJson(value, text);
  const auto reading = [&](const char* what, auto read) {
    measure(name, what, [&] { T made{}; read(made); });
    T made{};
    read(made);
    if (nlohmann::json(made) != nlohmann::json(value)) throw std::logic_error(what);
  };
  std::string written;
  rapidjson::StringBuffer buffer;
  measure(name, "Serialize write", [&] { written.clear(); codegen::writeJson(value, written); });
  measure(name, "nlohmann write", [&] { written = nlohmann::json(value).dump(); });
  measure(name, "RapidJSON write", [&] { buffer.Clear(); rapidjson::Writer<rapidjson::StringBuffer> out(buffer); writeRapid(out, value); });
  reading("Serialize read", [&](T& made) { codegen::readJson(text, made); });
  reading("nlohmann read", [&](T& made) { nlohmann::json::parse(text).get_to(made); });
  reading("RapidJSON read", [&](T& made) {
    rapidjson::Document tree;
    readRapid(tree.Parse<rapidjson::kParseFullPrecisionFlag | rapidjson::kParseValidateEncodingFlag>(text.c_str()), made);
  });
  const simdjson::padded_string padded(text);
  simdjson::ondemand::parser parser;
  reading("simdjson read", [&](T& made) { simdjson::ondemand::document tree = parser.iterate(padded); readSimd(tree.get_value(), made); });
}

int main() {
  std::mt19937 random(1);
  const auto below = [&](unsigned limit) { return static_cast<int>(random() % limit); };
  const auto words = [&](int count) {
    const char* const known[] = {"the", "quick", "compiler", "reads", "every", "header", "twice", "a", "generated", "file"};
    std::string text;
    while (count--) text.append(below(50) ? known[below(10)] : below(2) ? "\"caf\u00e9\"" : "line\n").append(count ? " " : "");
    return text;
  };
  Numbers numbers;
  Texts texts;
  for (int index = 0; index < 4000; ++index) {
    numbers.samples.push_back({1700000000000 + below(1u << 30), below(500), below(1000000) / 1e3, below(2000) / -10.0, below(1u << 30) / 7.0, {below(10), below(1000), below(100000)}});
    if (index % 2) texts.posts.push_back({words(2), words(6), words(60), {words(1), words(1)}, below(2) == 0});
  }
  const auto grow = [&](auto& self, int depth) -> Tree {
    Tree tree{below(100000), words(1), {}};
    for (int count = depth == 0 ? 0 : depth % 4 ? 1 : 2; count > 0; --count) tree.children.push_back(self(self, depth - 1));
    return tree;
  };
  compare("numbers", numbers);
  compare("text", texts);
  compare("nested", grow(grow, 44));
}
