"""Makes a repository of the installed codegen and its libclang, so that both are inputs of each action."""

_BUILD = """
exports_files(["{program}", "{library}"])

alias(name = "program", actual = "{program}", visibility = ["//visibility:public"])

filegroup(name = "libclang", srcs = ["{library}"] + glob(["libclang/resource/**"]), visibility = ["//visibility:public"])
"""

def _codegen_tool_impl(ctx):
    program = ctx.path(ctx.attr.program) if ctx.attr.program else ctx.which("codegen")
    if not program:
        fail("codegen is not on PATH; install it, or give codegen_tool its `program`")
    doctor = ctx.execute([program, "doctor", "--no-cache"])
    if doctor.return_code != 0:
        fail(doctor.stderr)
    found = {line.partition(":")[0]: line.partition(":")[2].strip() for line in doctor.stdout.splitlines()}

    library = ctx.path(found["libclang"])
    names = {"library": "libclang/" + library.basename, "program": "bin/" + program.basename}
    ctx.symlink(program, names["program"])
    ctx.symlink(library, names["library"])
    ctx.symlink(found["builtin headers"], "libclang/resource/include")
    ctx.file("BUILD.bazel", _BUILD.format(**names))

codegen_tool = repository_rule(
    implementation = _codegen_tool_impl,
    attrs = {"program": attr.string(doc = "Its absolute path. Default: the one on PATH.")},
    environ = ["LIBCLANG_PATH", "PATH"],
    local = True,
)
