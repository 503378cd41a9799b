# yaml-language-server: $schema=editor/project.schema.json
# Defaults for this project. Flags on the command line win. Every key is optional.
version: 1

# The compile database, or its folder. Default: ./, then build/.
# database: build/compile_commands.json

# Headers and folders to search for markers. Default: the project root.
# inputs: [include, src]

# Paths to leave out of the search, as globs from the root.
# excludes: [third_party, "**/*.pb.h"]

# Headers to parse each by itself, because another header changes them: globs from the root, or true for all.
# isolate: ["include/legacy/**"]

# Library headers whose declarations rules may see, as globs on the names by which they are included.
# libraries: [sqlite3.h, "box2d/**"]

# The libraries that define them, as -l names them or by path. What they do not export is not bound.
# link: [sqlite3]

# Declarations to run a rule on without marking them.
# select:
#   - rule: MarkdownDocs
#     names: ["app::**"]
#     except: ["**::detail::**"]

# Options for declarations in headers that you cannot edit. `codegen list RULE` shows those of a rule.
# annotate:
#   "db::Row::cache": {skip: true}
#   "db::Row::m_id": {rename: id}

# Compiler flags to add to those in the database, and globs for flags to drop from them.
# flags:
#   add: [-DCODEGEN_RUNNING]
#   drop: ["-march=*"]
#   libclang_macros: [__clang__]  # these keep libclang's value instead of your compiler's

# Params for every rule, as -P gives them.
# params:
#   docsFile: docs/reference.md

# Exit 1 if there is any warning.
# deny_warnings: true

# Format generated files and injected blocks. C++ goes through clang-format.
# format: true

# Formatters for other languages: text in on standard input, out on standard output.
# formatters:
#   typescript:
#     command: [prettier, --parser, typescript]

# Leave embedded code that has syntax errors as it is, instead of failing.
# tolerate_parsing_errors: true

# limits:
#   script_seconds: 10
#   script_memory_mib: 512
#   http_seconds: 30
#   parse_seconds: 60
#   format_seconds: 60
