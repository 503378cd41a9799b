// Edits a scene by commands on standard input: `new TYPE`, `show`, `set FIELD VALUE`, `call METHOD ARGUMENT...`, `save`
// and `load JSON`. `set` and `call` act on the last node.
#include <sstream>

#include "props.serialize.g.hpp"
#include "tools.hpp"

namespace {

// Calls `use` with the node as its own class.
template <class Use> bool withClass(Node& node, Use use) {
  if (auto* lamp = dynamic_cast<Lamp*>(&node)) return use(*lamp);
  if (auto* door = dynamic_cast<Door*>(&node)) return use(*door);
  return use(node);
}

// The tag of a saved scene is a factory too.
bool create(Scene& scene, const std::string& type) {
  Scene made;
  if (codegen::readJson(R"({"nodes": [{"type": ")" + type + R"("}]})", made)) return false;
  scene.nodes.push_back(std::move(made.nodes.at(0)));
  return true;
}

bool run(Scene& scene, std::istream& words) {
  std::string command, name, text;
  words >> command;
  if (command == "new") return words >> name && create(scene, name);
  if (command == "save") return !codegen::writeJson(scene, text) && std::cout << text << '\n';
  if (command == "load") return std::getline(words, text) && !codegen::readJson(text, scene);
  if (command == "show") {
    for (const auto& node : scene.nodes) {
      if (node) withClass(*node, [](const auto& object) { return inspect(object), true; });
    }
    return true;
  }
  if (scene.nodes.empty() || !scene.nodes.back() || !(words >> name)) return false;
  return withClass(*scene.nodes.back(), [&](auto& object) {
    return command == "set" ? set(object, name, words) : command == "call" && call(object, name, words);
  });
}

} // namespace

int main() {
  Scene scene;
  for (std::string line; std::getline(std::cin, line);) {
    std::istringstream words(line);
    if (!run(scene, words)) std::cout << "cannot " << line << '\n';
  }
}
