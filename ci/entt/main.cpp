// Knows the types by their names alone.
#include <cassert>

#include "generated/registry.g.cpp"

using namespace entt::literals;

int main() {
  registerAllTypes();
  const entt::meta_type type = entt::resolve("Lamp"_hs);
  entt::meta_any lamp = type.construct(80);
  assert(lamp.invoke("dim"_hs, 50).cast<int>() == 40 && lamp.invoke("dim"_hs).cast<int>() == 0);
  assert(lamp.set("name"_hs, std::string("desk")) && lamp.invoke("title"_hs).cast<std::string>() == "desk");
  assert(lamp.set("level"_hs, 5u) && lamp.get("level"_hs).cast<unsigned>() == 5);
  assert(lamp.set("color"_hs, entt::resolve("Color"_hs).data("Amber"_hs).get({})) && lamp.cast<Lamp&>().color == Color::Amber);
  const codegen::meta::Info& watts = type.data("watts"_hs).custom();
  assert(watts.comment == "How bright it is." && watts.attributes.find("property")->number("max") == 100);
  assert(type.invoke("most"_hs, {}).cast<int>() == 100 && type.construct() && !type.func("take"_hs));
}
