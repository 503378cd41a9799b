version: 1
description: Fields, methods, constructors and attributes as constexpr data, for editors and scripts.
node_kinds: [Struct, Class, Enum]
uses: [codegen/classes, codegen/cpp, codegen/friends, codegen/keys, codegen/naming, codegen/reflection, codegen/refusal]
output:
  outputNameTemplate: "{{.InputFile}}.meta.g.hpp"
support: [codegen_meta.g.hpp, codegen_meta_entt.g.hpp, codegen_meta_values.g.hpp]
options:
  skip: {description: "Leaves the field, method, constructor or enumerator out."}
  rename: {description: Its name in the description., args: {name: string}}
  property: {description: "Named constants for your own tools, such as min = 0.", args: {"*": constant}}
