version: 1
description: Lists the fields of a struct.

# The kinds of declaration on which [[codegen::NewRule]] matches. An anchor matches any kind.
node_kinds: [Struct, Class]

output:
  language: cpp

# Handed to every script as `params`; -P overrides them.
params:
  functionName: fieldNames
