version: 1
description: Fast JSON and CBOR, straight from and to the fields, with no dependency.
node_kinds: [Struct, Class, Enum]
uses: [codegen/classes, codegen/cpp, codegen/friends, codegen/naming, codegen/refusal, codegen/shape]
output:
  outputNameTemplate: "{{.InputFile}}.serialize.g.hpp"
support:
  - codegen_serialize.g.hpp
  - codegen_serialize_cbor.g.hpp
  - codegen_serialize_forms.g.hpp
  - codegen_serialize_json.g.hpp
  - codegen_serialize_text.g.hpp
options:
  skip: {description: Leaves the field out., kinds: [Variable]}
  rename:
    description: The key of a field, the text of an enumerator, or the name of a type.
    kinds: [Variable, Enumerator, Struct, Class, Enum]
    args: {name: string}
  flags: {description: "Its values combine, and are an array of names.", kinds: [Enum]}
  rename_all:
    description: The style of its keys or names, such as camelCase or kebab-case.
    kinds: [Struct, Class, Enum]
    args: {style: string}
  alias: {description: It is also read under these names., kinds: [Variable, Enumerator], args: {names: string...}}
  required: {description: Its key must be there., kinds: [Variable], args: {}}
  optional: {description: Its key may be missing., kinds: [Variable], args: {}}
  omit_empty:
    description: A null, an empty text or an empty container is not written.
    kinds: [Variable, Struct, Class]
    args: {}
  flatten: {description: Its keys stand in the outer object., kinds: [Variable], args: {}}
  deny_unknown: {description: An unknown key is an error., kinds: [Struct, Class], args: {}}
  transparent: {description: It has the form of its one field., kinds: [Struct, Class], args: {}}
  with: {description: The class whose static save and load convert it., kinds: [Variable], args: {converter: name}}
  write_only: {description: "It is never read, so it may have constants and views.", kinds: [Struct, Class], args: {}}
  tag:
    description: A smart pointer to it has the name of the object's class under this key.
    kinds: [Struct, Class]
    args: {key: string}
