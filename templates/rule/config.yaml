version: 1
description: Lists the fields of a struct.

# The kinds of declaration on which [[codegen::NewRule]] matches. An anchor matches any kind.
node_kinds: [Struct, Class]

output:
  language: cpp

# The lower-case attributes that the rule reads, such as [[codegen::skip]]. A misspelt one is then reported.
options: {}

# Handed to every script as `params`; -P overrides them. Each has the type of its default.
params:
  # The name of the generated function.
  functionName: fieldNames
