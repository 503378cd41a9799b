"""codegen_library: a cc_library together with the code that is generated from its headers."""

load("@rules_cc//cc:action_names.bzl", "ACTION_NAMES")
load("@rules_cc//cc:defs.bzl", "CcInfo", "cc_common", "cc_library")
load("@rules_cc//cc:find_cc_toolchain.bzl", "find_cc_toolchain", "use_cc_toolchain")

_HEADER_EXTENSIONS = ["h", "hh", "hpp", "hxx", "h++"]
_SOURCE_EXTENSIONS = ["c", "cc", "cpp", "cxx", "c++"]

# The attributes of cc_library that change what its headers mean.
_PARSED_WITH = ["defines", "deps", "features", "hdrs", "include_prefix", "includes", "strip_include_prefix", "textual_hdrs"]

# codegen runs in the folder that holds .codegen, which is not the execution root for a library of another repository.
_GENERATE = """set -eu
top=$(pwd -P)
scratch="$top"/{generated}_manifest
mkdir -p "$scratch"
{{
  cat {description}
  echo "directory=$top"
  echo "entities=$top/"{entities}
  for list in {linked}; do echo "linked-entities=$top/$list"; done
}} >"$scratch/target.txt"
compiler={compiler}
case $compiler in /*) ;; *) compiler=$top/$compiler ;; esac
cd {project}
CODEGEN_KEEP_LINKS=1 LIBCLANG_PATH="$top"/{library} exec "$top"/{program} --only=files --quiet \\
  --target-file="$scratch/target.txt" --out-dir="$top"/{generated} --aggregate="$top"/{aggregate} \\
  --cache-dir="$scratch" --allow-compiler="$compiler" {flags}
"""

# `bazel run` starts it in the runfiles, below the folder from which the compiler's flags start.
_UPDATE_BLOCKS = """#!/bin/sh
set -eu
runfiles=$PWD
execroot=${{PWD%/bazel-out/*}}
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
{{
  cat {description}
  echo "directory=$execroot"
  for list in {linked}; do echo "linked-entities=$runfiles/$list"; done
}} >"$scratch/target.txt"
compiler={compiler}
case $compiler in /*) ;; *) compiler=$execroot/$compiler ;; esac
cd "$BUILD_WORKSPACE_DIRECTORY"
LIBCLANG_PATH="$runfiles"/{library} "$runfiles"/{program} --only blocks --target-file "$scratch/target.txt" \\
  --out-dir "$scratch" --cache-dir "$scratch" --no-cache --allow-compiler "$compiler" {flags} "$@"
"""

def _quoted(word):
    return "'" + word.replace("'", "'\\''") + "'"

def _is_external(folder):
    return folder.startswith("external/") or folder.startswith("../") or "/bin/external/" in folder

def _compile_command(ctx, toolchain, seen, generated_folders):
    """The compiler with its flags, and its environment."""
    is_c = ctx.attr.language == "c"
    features = cc_common.configure_features(
        ctx = ctx,
        cc_toolchain = toolchain,
        requested_features = ctx.features,
        unsupported_features = ctx.disabled_features,
    )

    # Some versions of Bazel make system folders of `includes`, which would hide the project's own types from rules.
    system = seen.system_includes.to_list() + getattr(seen, "external_includes", depset()).to_list()
    own = generated_folders + seen.includes.to_list() + [folder for folder in system if not _is_external(folder)]
    options = ctx.fragments.cpp.copts + (ctx.fragments.cpp.conlyopts if is_c else ctx.fragments.cpp.cxxopts)
    copts = [ctx.expand_make_variables("copts", option, {}) for option in ctx.attr.copts]
    variables = cc_common.create_compile_variables(
        cc_toolchain = toolchain,
        feature_configuration = features,
        user_compile_flags = options + [word for option in copts for word in ctx.tokenize(option)],
        include_directories = depset(own),
        quote_include_directories = seen.quote_includes,
        system_include_directories = depset([folder for folder in system if _is_external(folder)]),
        framework_include_directories = seen.framework_includes,
        preprocessor_defines = depset(ctx.attr.local_defines, transitive = [seen.defines]),
    )
    action = {"action_name": ACTION_NAMES.c_compile if is_c else ACTION_NAMES.cpp_compile, "feature_configuration": features}
    flags = cc_common.get_memory_inefficient_command_line(variables = variables, **action)
    words = [cc_common.get_tool_for_action(**action)] + flags + ["-x", ctx.attr.language]
    return words, cc_common.get_environment_variables(variables = variables, **action)

def _include_folders(ctx, generated, headers):
    """The folders by which a generated header has each name that its input has."""
    repository = ctx.label.workspace_root + "/" if ctx.label.workspace_root else ""
    inside = [file.dirname for file in headers] + [repository + ctx.label.package + "/" + folder for folder in ctx.attr.includes]
    stripped = ctx.attr.strip_include_prefix
    if stripped:
        inside.append(repository + (stripped if stripped.startswith("/") else ctx.label.package + "/" + stripped))
    project = _project_folder(ctx)
    inside = [_below(folder + "/", project) for folder in inside]
    parts = [[part for part in folder.split("/") if part not in ["", "."]] for folder in [""] + inside]
    return depset(["/".join([generated.path] + steps) for steps in parts]).to_list()

def _project_folder(ctx):
    """The folder that holds .codegen, from the execution root: empty, or that of another repository and a slash."""
    root = ctx.attr._config.label.workspace_root
    return root + "/" if root else ""

def _below(path, folder):
    return path[len(folder):] if path.startswith(folder) else path

def _codegen_impl(ctx):
    toolchain, seen = find_cc_toolchain(ctx), ctx.attr.headers[CcInfo].compilation_context
    headers = [file for file in ctx.files.srcs if file.extension in _HEADER_EXTENSIONS]
    sources = [file for file in ctx.files.srcs if file.extension in _SOURCE_EXTENSIONS]

    # What a rule writes is known only once it has run, so the outputs are a folder and a source that includes from it.
    generated = ctx.actions.declare_directory(ctx.label.name + "_generated")
    aggregate = ctx.actions.declare_file(ctx.label.name + (".g.c" if ctx.attr.language == "c" else ".g.cpp"))
    entities = ctx.actions.declare_file(ctx.label.name + ".entities.txt")
    linked = depset(transitive = [dep[_EntitiesInfo].files for dep in ctx.attr.deps if _EntitiesInfo in dep])
    folders = _include_folders(ctx, generated, headers)

    words, environment = _compile_command(ctx, toolchain, seen, folders)
    description = ctx.actions.declare_file(ctx.label.name + ".target.txt")
    lines = ["directory=."] + ["word=" + word for word in words] + ["source=" + file.path for file in sources + [aggregate]]
    ctx.actions.write(description, "\n".join(lines) + "\n")

    flags = ["--attribute=" + rule for rule in ctx.attr.rules] + ctx.attr.options
    flags += ["--param={}={}".format(key, value) for key, value in ctx.attr.params.items()]
    if not headers:
        fail("codegen_library needs a header in hdrs or srcs")
    library = [file for file in ctx.files._libclang if "/resource/" not in file.path][0]
    inputs = depset(
        [description] + ctx.files.srcs + ctx.files.data + ctx.files._config + ctx.files._libclang,
        transitive = [seen.headers, toolchain.all_files],
    )
    project = _project_folder(ctx)
    ctx.actions.run_shell(
        command = _GENERATE.format(
            compiler = _quoted(words[0]),
            description = _quoted(description.path),
            flags = " ".join([_quoted(flag) for flag in flags] + [
                "--input=" + (_quoted(_below(file.path, project)) if file.path.startswith(project) else '"$top"/' + _quoted(file.path))
                for file in headers
            ]),
            aggregate = _quoted(aggregate.path),
            entities = _quoted(entities.path),
            generated = _quoted(generated.path),
            library = _quoted(library.path),
            linked = " ".join([_quoted(file.path) for file in linked.to_list()]),
            program = _quoted(ctx.executable._program.path),
            project = _quoted("./" + project),
        ),
        inputs = depset(transitive = [inputs, linked]),
        tools = [ctx.executable._program],
        outputs = [generated, aggregate, entities],
        env = dict({"PATH": "/usr/bin:/bin"}, **environment),
        mnemonic = "Codegen",
        progress_message = "Running codegen for %s" % ctx.label,
    )

    script = ctx.actions.declare_file(ctx.label.name + ".sh")
    edited = ["--input=" + file.path for file in headers if file.is_source]
    ctx.actions.write(script, is_executable = True, content = _UPDATE_BLOCKS.format(
        compiler = _quoted(words[0]),
        description = _quoted(description.short_path),
        flags = " ".join([_quoted(flag) for flag in flags + edited]),
        library = _quoted(library.short_path),
        linked = " ".join([_quoted(file.short_path) for file in linked.to_list()]),
        program = _quoted(ctx.executable._program.short_path),
    ))
    context = cc_common.create_compilation_context(headers = depset([generated]), includes = depset(folders))
    return [
        CcInfo(compilation_context = context),
        DefaultInfo(files = depset([aggregate])),
        OutputGroupInfo(generated = [generated]),
        _UpdateInfo(files = depset([ctx.executable._program], transitive = [inputs, linked]), script = script),
        _ListedInfo(files = depset([entities], transitive = [linked])),
    ]

_UpdateInfo = provider("How to update the blocks, which must not wait for the generated files.", fields = ["files", "script"])

_ListedInfo = provider("The lists of entities that a codegen step wrote and read.", fields = ["files"])
_EntitiesInfo = provider("The lists of entities of all that a target depends on.", fields = ["files"])

def _entities_impl(target, ctx):
    deps = [] if _ListedInfo in target else getattr(ctx.rule.attr, "deps", [])
    lists = [target[_ListedInfo].files] if _ListedInfo in target else []
    return [_EntitiesInfo(files = depset(transitive = lists + [dep[_EntitiesInfo].files for dep in deps if _EntitiesInfo in dep]))]

# A cc_library hands on no provider of ours, so this aspect fetches the lists from below it.
_entities = aspect(implementation = _entities_impl, attr_aspects = ["deps"])

_codegen = rule(
    implementation = _codegen_impl,
    attrs = {
        "copts": attr.string_list(),
        "data": attr.label_list(allow_files = True),
        "deps": attr.label_list(aspects = [_entities]),
        "headers": attr.label(providers = [CcInfo]),
        "includes": attr.string_list(),
        "language": attr.string(values = ["c", "c++"]),
        "local_defines": attr.string_list(),
        "options": attr.string_list(),
        "params": attr.string_dict(),
        "rules": attr.string_list(),
        "srcs": attr.label_list(allow_files = True),
        "strip_include_prefix": attr.string(),
        "_cc_toolchain": attr.label(default = "@rules_cc//cc:current_cc_toolchain"),
        "_config": attr.label(default = "//.codegen:config"),
        "_libclang": attr.label(default = "@codegen_tool//:libclang"),
        "_program": attr.label(default = "@codegen_tool//:program", allow_single_file = True, executable = True, cfg = "exec"),
    },
    fragments = ["cpp"],
    toolchains = use_cc_toolchain(),
)

def _update_impl(ctx):
    update, program = ctx.attr.codegen[_UpdateInfo], ctx.actions.declare_file(ctx.label.name)
    ctx.actions.symlink(output = program, target_file = update.script, is_executable = True)
    return [DefaultInfo(executable = program, runfiles = ctx.runfiles(transitive_files = update.files))]

_update = rule(implementation = _update_impl, attrs = {"codegen": attr.label()}, executable = True)

def codegen_library(name, srcs = [], rules = [], params = {}, options = [], codegen_data = [], language = "c++", **kwargs):
    """A cc_library with its generated code. `bazel run <name>_blocks` updates the blocks in its headers.

    Args:
      name: as for cc_library.
      srcs: as for cc_library.
      rules: run only these rules.
      params: params for the rules.
      options: more flags for codegen, such as --format.
      codegen_data: other files that the run reads, such as a .clang-format.
      language: "c" or "c++", in which the headers are parsed and the generated sources compiled.
      **kwargs: the other attributes of cc_library.
    """
    common = {key: kwargs[key] for key in ["tags", "target_compatible_with", "testonly"] if key in kwargs}
    parsed_with = {key: kwargs[key] for key in _PARSED_WITH if key in kwargs}
    parsed_with["deps"] = kwargs.get("deps", []) + kwargs.get("implementation_deps", [])
    cc_library(name = name + "_headers", visibility = ["//visibility:private"], **dict(parsed_with, **common))
    _codegen(
        name = name + "_codegen",
        srcs = srcs + kwargs.get("hdrs", []),
        copts = kwargs.get("copts", []) + kwargs.get("conlyopts" if language == "c" else "cxxopts", []),
        data = codegen_data,
        deps = parsed_with["deps"],
        features = kwargs.get("features", []),
        headers = name + "_headers",
        includes = kwargs.get("includes", []),
        language = language,
        local_defines = kwargs.get("local_defines", []),
        options = options,
        params = params,
        rules = rules,
        strip_include_prefix = kwargs.get("strip_include_prefix", ""),
        visibility = kwargs.get("visibility"),
        **common
    )
    _update(name = name + "_blocks", codegen = name + "_codegen", **common)
    cc_library(name = name, srcs = srcs + [name + "_codegen"], **dict(kwargs, deps = kwargs.get("deps", []) + [name + "_codegen"]))
