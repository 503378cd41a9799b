"""codegen_library: a cc_library together with the code that is generated from its headers."""

load("@rules_cc//cc:action_names.bzl", "ACTION_NAMES")
load("@rules_cc//cc:defs.bzl", "CcInfo", "cc_common", "cc_library")
load("@rules_cc//cc:find_cc_toolchain.bzl", "find_cc_toolchain", "use_cc_toolchain")

_HEADER_EXTENSIONS = ["h", "hh", "hpp", "hxx", "h++"]
_SOURCE_EXTENSIONS = ["c", "cc", "cpp", "cxx", "c++"]

# The attributes of cc_library that change what its headers mean.
_PARSED_WITH = ["defines", "deps", "features", "hdrs", "include_prefix", "includes", "strip_include_prefix", "textual_hdrs"]

# `bazel run` starts it in the runfiles, below the folder from which the compiler's flags start.
_UPDATE_BLOCKS = """#!/bin/sh
set -eu
runfiles=$PWD
execroot=${{PWD%/bazel-out/*}}
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
{{ cat {description}; echo "directory=$execroot"; }} >"$scratch/target.txt"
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

def _codegen_impl(ctx):
    toolchain, seen = find_cc_toolchain(ctx), ctx.attr.headers[CcInfo].compilation_context
    headers = [file for file in ctx.files.srcs if file.extension in _HEADER_EXTENSIONS]
    sources = [file for file in ctx.files.srcs if file.extension in _SOURCE_EXTENSIONS]

    # What a rule writes is known only once it has run, so the outputs are a folder and a source that includes from it.
    generated = ctx.actions.declare_directory(ctx.label.name + "_generated")
    aggregate = ctx.actions.declare_file(ctx.label.name + (".g.c" if ctx.attr.language == "c" else ".g.cpp"))
    folders = depset([generated.path] + [generated.path + "/" + file.dirname for file in headers if file.dirname]).to_list()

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
    ctx.actions.run(
        executable = ctx.executable._program,
        arguments = [
            "--only=files",
            "--quiet",
            "--target-file=" + description.path,
            "--out-dir=" + generated.path,
            "--aggregate=" + aggregate.path,
            "--cache-dir=" + generated.path + "_manifest",
            "--allow-compiler=" + words[0],
        ] + flags + ["--input=" + file.path for file in headers],
        inputs = inputs,
        outputs = [generated, aggregate],
        env = dict(
            {"PATH": "/usr/bin:/bin"},
            **dict(environment, CODEGEN_KEEP_LINKS = "1", LIBCLANG_PATH = library.path)
        ),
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
        program = _quoted(ctx.executable._program.short_path),
    ))
    context = cc_common.create_compilation_context(headers = depset([generated]), includes = depset(folders))
    return [
        CcInfo(compilation_context = context),
        DefaultInfo(files = depset([aggregate])),
        OutputGroupInfo(generated = [generated]),
        _UpdateInfo(files = depset([ctx.executable._program], transitive = [inputs]), script = script),
    ]

_UpdateInfo = provider("How to update the blocks, which must not wait for the generated files.", fields = ["files", "script"])

_codegen = rule(
    implementation = _codegen_impl,
    attrs = {
        "copts": attr.string_list(),
        "data": attr.label_list(allow_files = True),
        "headers": attr.label(providers = [CcInfo]),
        "language": attr.string(values = ["c", "c++"]),
        "local_defines": attr.string_list(),
        "options": attr.string_list(),
        "params": attr.string_dict(),
        "rules": attr.string_list(),
        "srcs": attr.label_list(allow_files = True),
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
        features = kwargs.get("features", []),
        headers = name + "_headers",
        language = language,
        local_defines = kwargs.get("local_defines", []),
        options = options,
        params = params,
        rules = rules,
        visibility = kwargs.get("visibility"),
        **common
    )
    _update(name = name + "_blocks", codegen = name + "_codegen", **common)
    cc_library(name = name, srcs = srcs + [name + "_codegen"], **dict(kwargs, deps = kwargs.get("deps", []) + [name + "_codegen"]))
