//! A header under edit is parsed over its precompiled includes, where that gives the same result.

use serde_json::json;

use crate::cache::{REPLAYED, parsed};
use crate::project::*;

#[test]
fn a_header_under_edit_reuses_its_includes_to_the_same_result() {
    on_each_libclang(|p| {
        p.write("include/base.hpp", "#pragma once\n#define MARK [[codegen::Probe]]\ntemplate <class T> struct Box { T t; };\ntemplate <> struct Box<bool> {};\nusing Size = short;\n");
        p.write("include/a.hpp", "#ifndef A_HPP\n#define A_HPP\n#if 0\n#else\n#include <cstdint>\n#define OWN MARK\n#include \"base.hpp\"\nstruct OWN A { Box<bool> b; Box<Size> s; std::uint8_t c[1]; };\n#endif\n#endif\n");
        p.probe_rule("{ n, json.decode(get_node(n.memberVariables[1].typeSignature.typeId)).memberVariables }");
        p.generate(&[]);
        for (file, old, new) in
            [("a", "[1]", "[2]"), ("a", "[2]", "[3]"), ("base", "short", "long"), ("a", "[3]", "[4]")]
        {
            p.replace(&format!("include/{file}.hpp"), old, new);
            let way = if file == "a" { "over its precompiled includes: include/a.hpp" } else { "alone: include/a.hpp" };
            assert_eq!(parsed(&p.generate(&["-v"])), [way]);
            p.assert_settled(&[]);
        }
        p.replace("include/a.hpp", "[4]", "[oops]");
        p.fail(&[], "include/a.hpp:8:");
    });
}

#[test]
fn precompiled_includes_keep_what_they_made_of_the_flags_macros() {
    on_each_libclang(|p| {
        p.database(&[("src/main.cpp", "g++ -DCHANGED=1 -DDROPPED -DKEPT=10 -UADDED")]);
        p.write("include/base.inc", "#undef CHANGED\n#define CHANGED 2\n#undef DROPPED\n#define ADDED 100\n");
        let members =
            "char c[CHANGED + KEPT];\n#ifdef DROPPED\nchar d;\n#endif\n#ifdef ADDED\nchar a[ADDED];\n#endif\n";
        p.write("include/a.hpp", format!("#include \"base.inc\"\nstruct [[codegen::Probe]] A {{ {members} }};\n"));
        assert_eq!(p.probe("n.size", &[]), json!([112]));
        p.write("include/a.hpp", p.read("include/a.hpp") + "struct More;\n");
        p.generate(&["-v"]).says("over its precompiled includes");
        assert_eq!(p.read("probe.txt"), "{\"value\":112}\n");
    });
}

#[test]
fn an_edit_gives_the_nodes_of_a_whole_parse_where_code_and_includes_bear_on_each_other() {
    let sought = "template <class T> void f(void (*)(T) noexcept(noexcept(sought(T()))));";
    let (user, seeker) = (format!("struct User {{ {sought} }};"), format!("struct Seeker {{ {sought} }};"));
    let boxed = "template <class> struct Box {};\nstruct User { Box<int>* box; };";
    let specialized_late = format!("{boxed}\ntemplate <> struct Box<int>;");
    // The included code, the header's, and whether they can be parsed apart.
    let cases = [
        (boxed, "template <> struct Box<int> {};", false),
        (boxed, "struct Own;\nextern Box<Own> named;\ntemplate <> struct Box<Own> {};", true),
        (boxed, "template <class T> struct Box<T*> {};", true),
        (boxed, "template <> struct Box<int>;", false),
        (
            "template <class> struct Nest { struct Egg; };\nstruct User { Nest<int>::Egg* egg; };",
            "template <> struct Nest<int>::Egg {};",
            false,
        ),
        (&specialized_late, "extern Box<int>* again;", false),
        (&specialized_late, "extern User* user;", true),
        ("struct User { Outside* p; };", "struct Outside {};", false),
        ("struct Ahead;\nstruct User { Ahead* p; void f(); };", "struct Ahead {};\ninline void User::f() {}", true),
        ("extern const int k;\nstruct User { int v = k; };", "const int k = 3;", false),
        ("struct User { static const int k; int v = k; };", "const int User::k = 4;", false),
        ("constexpr int f();\nstruct User { int v = f(); };", "constexpr int f() { return 2; }", false),
        ("inline namespace v1 { struct Twin; }\nstruct User { void f(v1::Twin*); };", "struct Twin;", false),
        (
            "enum class E;\ntemplate <E> struct Of {};\nstruct User { Of<E(1)> of; };",
            "enum class E { One = 1 };",
            false,
        ),
        (&user, "int sought(int);", false),
        ("int sought(int);\nstruct User {};", &seeker, false),
        (
            "template <class T> concept Small = true;\nstruct User {};",
            "template <Small T> constexpr int tiny = 1;",
            false,
        ),
    ];
    on_each_libclang(|p| {
        p.database(&[("src/main.cpp", "g++ -std=c++20 -isystem ../../sdk")]);
        p.write("../sdk/outside.h", "namespace app { struct Outside; }\n");
        p.probe_rule("get_node(n.memberVariables[1].typeSignature.typeId)");
        for (included, own, is_apart) in cases {
            p.write("include/user.inc", format!("#include <outside.h>\nnamespace app {{\n{included}\n}}\n"));
            let code = format!("namespace app {{\n{own}\nstruct [[codegen::Probe]] A {{ User user; }};\n}}\n");
            p.write("include/a.hpp", format!("#include \"user.inc\"\n{code}"));
            p.generate(&[]);
            p.write("include/a.hpp", p.read("include/a.hpp") + "struct More;\n");
            let said = p.generate(&["-v"]).stderr;
            let results = [&[][..], &["--no-cache"]]
                .map(|flags| p.codegen(&[&["dump", "--full", "include/a.hpp"], flags].concat()).stdout);
            assert!(results[0].contains("More") && results[0] == results[1], "{own}");
            assert_eq!(p.codegen(&["--check", "--no-cache"]).status, Some(0), "{own}");
            assert_eq!(said.contains("parsed over its precompiled includes"), is_apart, "{own}: {said}");
        }
    });
}

#[test]
fn an_edit_lists_the_global_declarations_of_a_whole_parse() {
    let in_c = "#include <stddef.h>\ntypedef void (*Call)(struct Told*);\nstruct Given* give(struct Taken*);\n";
    let in_cpp = "static union { int either; };\ntemplate <int N> constexpr int at() { return N; }\n\
        template <class T> struct Box { friend constexpr int pal(Box) { return 1; } };\n\
        constexpr int used = at<1>() + at<2>() + pal(Box<int>());\n";
    on_each_libclang(|p| {
        for (source, compiler, more) in [("src/main.c", "gcc", ""), ("src/main.cpp", "g++", in_cpp)] {
            p.database(&[(source, compiler)]);
            p.write("include/a.h", format!("{in_c}{more}"));
            p.generate(&["dump", "include/a.h"]);
            p.write("include/a.h", p.read("include/a.h") + "struct More;\n");
            let edited = p.generate(&["dump", "-v", "include/a.h"]).says("parsed over its precompiled includes");
            assert_eq!(edited.stdout, p.generate(&["dump", "--no-cache", "include/a.h"]).stdout);
        }
    });
}

#[test]
fn an_edit_has_the_values_of_the_compilers_macros() {
    on_each_libclang(|p| {
        p.write("include/a.hpp", "#include <stddef.h>\nstruct [[codegen::Probe]] A { char c[__GNUC__]; };\n");
        let fresh = p.probe("n.size", &[]);
        p.write("include/a.hpp", p.read("include/a.hpp") + "struct More;\n");
        p.generate(&["-v"]).says("parsed over its precompiled includes");
        assert_eq!(p.read("probe.txt"), format!("{{\"value\":{}}}\n", fresh[0]));
    });
}

#[test]
fn precompiled_includes_are_made_again_when_a_block_in_one_grows() {
    let p = Project::new();
    let specialized = "template <class> struct Box {};\ntemplate <> struct Box<int> { long v; };\n";
    p.write("include/base.hpp", format!("#pragma once\nstruct B {{}};\n{}{specialized}", anchor("R::B")));
    p.write("include/a.hpp", "#include \"base.hpp\"\nstruct [[codegen::Probe]] A { Box<int> box; };\n");
    p.probe_rule("json.decode(get_node(n.memberVariables[1].typeSignature.typeId)).size");
    for count in 1..4 {
        p.inject(&vec!["void f();"; count]);
        p.generate(&[]);
        p.write("include/a.hpp", p.read("include/a.hpp") + "\n");
        p.generate(&["-v"]).says("over its precompiled includes");
        assert_eq!(p.read("probe.txt"), "{\"value\":8}\n");
    }
}

#[test]
fn an_edit_keeps_the_macro_stack_and_the_numbering_of_lines() {
    let pushed = "#include <stddef.h>\n#define WIDTH 1\n#pragma push_macro(\"WIDTH\")\n#undef WIDTH\n#define WIDTH 2\n";
    let cases = [
        (format!("{pushed}int first;\n#pragma pop_macro(\"WIDTH\")\n"), "WIDTH", 1),
        (format!("{pushed}#include \"pop.inc\"\nint first;\nPOP\n"), "WIDTH", 1),
        ("#include <stddef.h>\n#line 70\n".into(), "__LINE__", 70),
        ("# 70 \"grammar.y\"\n#include <stddef.h>\n".into(), "__LINE__", 71),
        ("#include <stddef.h>\n#li\\\nne 70\n".into(), "__LINE__", 70),
        ("#include \"counted.inc\"\n".into(), "__COUNTER__", 2),
    ];
    for (start, width, size) in cases {
        let p = Project::new();
        p.write("include/pop.inc", "#define POP _Pragma(\"pop_macro(\\\"WIDTH\\\")\")\n");
        p.write("include/counted.inc", "enum { Zero = __COUNTER__, One = __COUNTER__ };\n");
        for edit in ["", "// once\n", "// twice\n"] {
            p.write("include/a.hpp", format!("{start}struct [[codegen::Probe]] A {{ char cells[{width}]; }};\n{edit}"));
            assert_eq!(p.probe("n.size", &[]), json!([size]), "{start}{edit}");
        }
    }
}

#[test]
fn a_macro_with_a_counter_spoils_precompiled_includes_only_for_a_header_that_uses_it() {
    on_each_libclang(|p| {
        p.write("include/count.inc", "#define NEXT __COUNTER__\nenum { Zero = NEXT, One = NEXT };\n");
        for (width, size, way) in [
            ("1", 1, "alone"),
            ("3", 3, "over its precompiled includes"),
            ("NEXT + 5", 7, "alone"),
            ("4", 4, "over its precompiled includes"),
        ] {
            let code = format!("struct [[codegen::R]] A {{ char cells[{width}]; }};");
            p.write("include/a.hpp", format!("#include \"count.inc\"\n{code}\n"));
            p.rule("R", "return { source = `// {n.size} bytes` }", "");
            assert_eq!(parsed(&p.generate(&["-v"])), [format!("{way}: include/a.hpp")]);
            assert!(p.read("include/a.g.cpp").contains(&format!("// {size} bytes")));
        }
    });
}

#[test]
fn includes_that_cannot_be_precompiled_are_tried_once() {
    let p = Project::new();
    p.write("include/pop.inc", "#define POP _Pragma(\"pop_macro(\\\"WIDTH\\\")\")\n");
    p.rule("R", NAME, "");
    let edit = |number: u32| {
        p.write("include/a.hpp", format!("#include \"pop.inc\"\nstruct [[codegen::R]] A{number} {{}};\n"));
        p.generate(&["-v"])
    };
    edit(0);
    let cause = "include/a.hpp: not over precompiled includes: include/pop.inc: a macro";
    edit(1).says("precompiled the includes: include/a.hpp").says(cause);
    edit(2).never_says("precompiled the includes").says(cause);
    p.generate(&["-v"]).says(REPLAYED);
}

#[test]
fn an_edit_keeps_a_setting_of_msvcs_layout() {
    for start in ["#include \"base.inc\"\n#pragma vtordisp(2)", "#include \"base.inc\"\n#include \"setting.inc\""] {
        let p = Project::new();
        p.database(&[("src/main.cpp", "clang++ --target=x86_64-pc-windows-msvc")]);
        p.write("include/base.inc", "struct Base { virtual void f(); };\n");
        p.write("include/setting.inc", "#pragma vtordisp(2)\n");
        for edit in ["", "// once\n"] {
            p.write("include/a.hpp", format!("{start}\nstruct [[codegen::Probe]] A : virtual Base {{}};\n{edit}"));
            assert_eq!(p.probe("n.size", &[]), json!([24]), "{start}{edit}");
        }
    }
}

#[test]
fn precompiled_includes_are_as_deep_as_the_headers_own() {
    on_each_libclang(|p| {
        p.write("include/level.inc", "enum { Level = __INCLUDE_LEVEL__, Same = sizeof(__BASE_FILE__) };\n");
        let start = "#if __INCLUDE_LEVEL__\n#include \"level.inc\"\n#endif\n";
        let code = "struct [[codegen::Probe]] A { char c[Level + Same - sizeof(__BASE_FILE__)]; };";
        p.probe_rule("n.size");
        for (edit, way) in [("", "alone"), ("// once\n", "over its precompiled includes")] {
            p.write("include/a.hpp", format!("{start}{code}\n{edit}"));
            assert_eq!(parsed(&p.generate(&["-v"])), [format!("{way}: include/a.hpp")]);
            assert_eq!(p.read("probe.txt"), "{\"value\":2}\n");
        }
    });
}

#[test]
fn a_condition_among_the_includes_is_tested_again_when_it_moves() {
    let p = Project::new();
    let start = "#include <stddef.h>\n#if __LINE__ > 3\n#define WIDTH 8\n#else\n#define WIDTH 2\n#endif\n";
    for (blank_lines, size) in [(0, 2), (1, 2), (2, 8)] {
        let above = "\n".repeat(blank_lines);
        p.write("include/a.hpp", format!("{above}{start}struct [[codegen::Probe]] A {{ char c[WIDTH]; }};\n"));
        assert_eq!(p.probe("n.size", &[]), json!([size]));
    }
}

#[test]
fn a_later_include_is_followed_however_it_is_spelled() {
    let p = Project::new();
    let text = "#include <stddef.h>\nint first;\n#inc\\\nlude \"n.inc\"\nstruct [[codegen::Probe]] A { char c[N]; };\n";
    for (edit, size) in [("", 1), ("// once\n", 1), ("// once\n", 2)] {
        p.write("include/n.inc", format!("#define N {size}\n"));
        p.write("include/a.hpp", format!("{text}{edit}"));
        assert_eq!(p.probe("n.size", &[]), json!([size]));
    }
}

#[test]
fn the_questions_about_an_edited_header_are_answered_over_its_precompiled_includes() {
    on_each_libclang(|p| {
        p.write("include/base.inc", "struct Base { Base(int); };\nconstexpr int twice(int one) { return 2 * one; }\n");
        let answers = "{ evaluate('twice(sizeof(S))'), json.decode(get_node(n._registryId)).isDefaultConstructible }";
        for (members, expected) in
            [("char c;", json!(["2", true])), ("int i;", json!(["8", true])), ("Base b;", json!(["2", false]))]
        {
            p.write("include/a.h", format!("#include \"base.inc\"\nstruct [[codegen::Probe]] S {{ {members} }};\n"));
            p.probe_rule(answers);
            let said = p.generate(&["-v"]).stderr;
            assert_eq!(
                said.contains("over its precompiled includes, for what a rule asked"),
                members != "char c;",
                "{said}"
            );
            assert_eq!(p.probe(answers, &[]), json!([expected]));
        }
    });
}
