//! What libclang is not asked because it would crash, and what happens if it crashes anyway.

use crate::project::*;

#[test]
fn declarations_on_which_some_libclang_call_crashes() {
    on_each_libclang(|p| {
        let header = "template <class T> void connect(T* receiver, void (T::*slot)());\n\
                      template <class T, int N> struct Bits { int open : N = 1; int fixed : 3; typename T::Inner T::*deep; };\n\
                      template <auto V> struct Any { enum { value = V, next }; };\n\
                      enum Wide : __int128 { big = __int128(1) << 100 };\nauto later();\n";
        p.write("include/a.hpp", header);
        let bits = p.dump("include/a.hpp", "Bits");
        assert_eq!(each(&bits["memberVariables"], "bitWidth"), serde_json::json!([null, 3, null]));
        assert_eq!(p.dump("include/a.hpp", "connect")["parameters"][1]["typeSignature"]["spelling"], "void (T::*)()");
    });
}

/// A real libclang, but for one call that dies on every declaration whose name starts with `boom`.
fn with_a_fragile_libclang() -> Project {
    let p = Project::new().with_env("LIBCLANG_PATH", "../lib/libclang-19.so");
    let source = r#"
        #define _GNU_SOURCE
        #include <dlfcn.h>
        #include <string.h>
        typedef struct { int kind, more; const void* data[3]; } Cursor;
        typedef struct { int kind; void* data[2]; } Type;
        typedef struct { const void* data; unsigned flags; } String;
        String clang_getCursorSpelling(Cursor);
        const char* clang_getCString(String);
        Type clang_getCursorType(Cursor cursor) {
          const char* name = clang_getCString(clang_getCursorSpelling(cursor));
          if (name && strncmp(name, "boom", 4) == 0) *(volatile int*)0 = 0;
          return ((Type (*)(Cursor))dlsym(RTLD_NEXT, "clang_getCursorType"))(cursor);
        }"#;
    p.write("../lib/fragile.c", source);
    let real = "/usr/lib/llvm-19/lib/libclang-19.so.1";
    p.run("gcc", &["-shared", "-fPIC", "../lib/fragile.c", real, "-o", "../lib/libclang-19.so"]).exits(0);
    p.rule("R", NAME, "");
    p
}

#[test]
fn a_crash_on_a_declaration_that_no_rule_needs_does_not_stop_the_run() {
    let p = with_a_fragile_libclang();
    p.write("include/common.hpp", "#pragma once\nnamespace app { void boomOne(); int boomTwo; }\n");
    p.write("include/a.hpp", "#include \"common.hpp\"\nstruct [[codegen::R]] A { void boomMethod(); };\n");
    p.write("include/b.hpp", "#include \"common.hpp\"\nstruct [[codegen::R]] B {};\n");
    p.codegen(&[])
        .exits(0)
        .says("include/common.hpp:2:22: warning: libclang crashed on 'app::boomOne'")
        .says("app::boomTwo");
    assert!(p.read("include/a.g.cpp").ends_with("// A\n") && p.exists("include/b.g.cpp"));
}

#[test]
fn a_crash_on_a_marked_declaration_names_it() {
    let p = with_a_fragile_libclang();
    p.write("include/a.hpp", "struct [[codegen::R]] A { int boomField; };\nstruct [[codegen::R]] B {};\n");
    p.fail(&[], "include/a.hpp:1:1: error: libclang crashed on 'A::boomField', so no rule gets it [E018]");
    assert!(p.read("include/a.g.cpp").ends_with("\"a.hpp\"\n\n// B\n"));
}

#[test]
fn a_crash_in_the_parser_names_the_place() {
    on_each_libclang(|p| {
        p.write(
            "include/deep.hpp",
            "struct Fine {};\n#define DIE _Pragma(\"clang __debug crash\")\nstruct Last DIE {};\n",
        );
        p.write("include/a.hpp", "#include \"deep.hpp\"\nstruct [[codegen::R]] A {};\n");
        p.rule("R", NAME, "");
        p.fail(&[], "include/a.hpp: error: libclang crashed")
            .says("include/deep.hpp:3:1: it had come to `struct Last DIE {};`");
    });
}
