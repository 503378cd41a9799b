//! Shared parsing gives what parsing each header alone does.

use crate::project::*;

pub const PROBE: &str = "{ n, n.memberVariables[1] and get_node(n.memberVariables[1].typeSignature.typeId) }";

/// Headers that several of the cases include.
pub const COMMON: &[(&str, &str)] = &[
    (
        "config.inc",
        "#ifndef CONFIG_INC\n#define CONFIG_INC\n#ifdef BIG\nusing Word = long;\n#else\nusing Word = short;\n#endif\n#endif\n",
    ),
    ("big.inc", "#pragma once\n#define BIG\n"),
    (
        "width.inc",
        "#pragma once\n#define WIDTH 2\n#define OUTER INNER\n#define PASTE(a, b) a##b\nconstexpr int INNER = 1, PASTED = 1;\n",
    ),
    (
        "names.inc",
        "#pragma once\nusing Id = char;\nnamespace lib { using Id = long; }\nnamespace app { namespace in {} }\nconstexpr int pick(long) { return 1; }\n",
    ),
    ("better.inc", "#pragma once\nconstexpr int pick(int) { return 2; }\n"),
    ("picked.inc", "#pragma once\n#include \"names.inc\"\nconstexpr int picked = pick(0);\n"),
    (
        "traits.inc",
        "#pragma once\ntemplate <class> struct Traits { static constexpr int n = 1; };\ntemplate <class T> struct Sized { char c[Traits<T>::n]; };\nstruct Tag {};\n\
      template <class T> constexpr int found(T*, ...) { return 1; }\ntemplate <class T> constexpr int late = 1;\ntemplate <class T> struct Late { char c[found((T*)0, 0)]; };\n",
    ),
    (
        "odd.inc",
        "#pragma once\nconstexpr int Shadowed = 1;\nenum class Scoped { Shadowed = 7 };\nstruct Maybe;\n\
         template <class T> struct Guided { constexpr Guided(T) {} T t{}; };\n\
         template <class, class = void> struct IsWhole {};\n\
         template <class T> struct IsWhole<T, decltype(void(sizeof(T)))> { long v; };\n",
    ),
    (
        "loose.inc",
        "#pragma once\nconstexpr int any(...) { return 1; }\nconstexpr int wide(long) { return 1; }\nconstexpr int loose = any(0), defaulted = wide(0);\n",
    ),
    (
        "converting.inc",
        "#pragma once\nstruct From { constexpr From(int) {} };\nconstexpr int any(From) { return 2; }\nconstexpr int wide(int, From = 0) { return 2; }\n",
    ),
    (
        "sum.inc",
        "#pragma once\nstruct Left {};\nstruct Other;\nconstexpr int sum(const Left&, long) { return 1; }\n\
         constexpr int bound(Left left) { return sum(left, 0L); }\n",
    ),
    (
        "tried.inc",
        "#pragma once\nnamespace ops { struct Bits {}; struct Rival {}; bool operator!=(Rival, Rival); }\n\
         template <class T> auto shifts(T t, int) -> decltype(t >>= 1, long());\ntemplate <class T> char shifts(T, ...);\n\
         namespace ops { template <class T> auto differs(T t, int) -> decltype(t != t, long()); }\n\
         namespace ops { template <class T> char differs(T, ...); }\n",
    ),
    (
        "reach.inc",
        "#pragma once\nstruct Near { friend constexpr int reach(Near) { return 1; } };\n\
         template <class T> constexpr int reaching(T t) { return reach(t); }\n\
         struct Caller { template <class T> constexpr int operator()(T t) const { return reaching(t); } };\n\
         template <class F> constexpr int through(F f) { return f(Near{}); }\n",
    ),
    (
        "object.inc",
        "#pragma once\nstruct Object { template <class T> constexpr int operator()(T) const { return 2; } };\n\
         inline namespace objects { constexpr Object reach{}; }\n",
    ),
    ("spaces.inc", "namespace inner {}\nnamespace outer { namespace alias = inner; }\n"),
    ("timed.inc", "#pragma once\nstruct tm;\nstruct Timed { tm* time; };\n"),
    ("typed.inc", "Id listed;\n"),
    (
        "self.inc",
        "#pragma once\ntemplate <class> struct Own { Own* next; };\n\
         namespace deep { struct Part {}; enum Bit { Low }; constexpr int operator|(Bit, Bit) { return 1; } }\n\
         constexpr int both = deep::Low | deep::Low;\n",
    ),
    ("friend.inc", "#pragma once\nclass Host { friend struct Pal; };\n"),
    ("level.inc", "#pragma once\nstruct Level { char c[__INCLUDE_LEVEL__]; };\n"),
    ("deep.inc", "#pragma once\n#if __INCLUDE_LEVEL__ > 2\nusing Deep = long;\n#else\nusing Deep = char;\n#endif\n"),
    ("between.inc", "#include \"level.inc\"\n#include \"deep.inc\"\n"),
    ("each.inc", "template <> struct Traits<TYPE> { static constexpr int n = sizeof(TYPE); };\n#undef TYPE\n"),
    ("float.inc", "#pragma once\n#include \"traits.inc\"\n#define TYPE float\n#include \"each.inc\"\n"),
    ("double.inc", "#pragma once\n#include \"traits.inc\"\n#define TYPE double\n#include \"each.inc\"\n"),
    ("fields.inc", "FIELD(first)\n"),
    ("plain.inc", "#pragma once\nstruct Plain { char c; int i; };\n"),
];

/// Each is a header with a marked struct: what it has before it, and its members. The first of a
/// pair changes the second if they share a translation unit.
pub const CASES: &[[(&str, &str); 2]] = &[
    [("#define WIDE", ""), ("", "\n#ifdef WIDE\nlong v;\n#endif\n")],
    [("#define WIDE", ""), ("", "\n#if WIDE + 0 == 0 && !defined(WIDE)\nlong v;\n#endif\n")],
    [("#define field other", ""), ("", "int field;")],
    [("#include \"width.inc\"\n#undef WIDTH", ""), ("#include \"width.inc\"", "\n#ifdef WIDTH\nlong v;\n#endif\n")],
    [("#include \"width.inc\"\n#define INNER 3", ""), ("#include \"width.inc\"", "char c[OUTER];")],
    [("#include \"width.inc\"\n#define PASTED 3", ""), ("#include \"width.inc\"", "char c[PASTE(PAS, TED)];")],
    [("#include <cstdio>", ""), ("", "\n#ifdef EOF\nlong v;\n#endif\n")],
    [("#pragma pack(1)", ""), ("", "char c; int i;")],
    [("#define PACK _Pragma(\"pack(push, 1)\")\nPACK", ""), ("", "char c; int i;")],
    [("#pragma pack(push, 1)\n#include \"plain.inc\"\n#pragma pack(pop)", ""), ("#include \"plain.inc\"", "Plain p;")],
    [("#include \"config.inc\"", ""), ("#define BIG\n#include \"config.inc\"", "Word w;")],
    [
        ("#include \"big.inc\"\n#include \"config.inc\"", ""),
        ("#include \"config.inc\"\n#include \"big.inc\"", "Word w;"),
    ],
    [("#define CONFIG_INC\nusing Word = int;", ""), ("#include \"config.inc\"", "Word w;")],
    [("#include \"names.inc\"\nnamespace app { using Id = int; }", ""), ("#include \"names.inc\"", "Id id;")],
    [("#include \"names.inc\"\nnamespace app { using lib::Id; }", ""), ("#include \"names.inc\"", "Id id;")],
    [
        ("#include \"names.inc\"\nnamespace app { namespace near { using Id = int; } using namespace near; }", ""),
        ("#include \"names.inc\"", "Id id;"),
    ],
    [
        ("#include \"names.inc\"\nnamespace app { using namespace in; }", ""),
        ("#include \"names.inc\"\nnamespace app::in { using Id = int; }", "Id id;"),
    ],
    [("#include \"better.inc\"", ""), ("#include \"names.inc\"", "char c[pick(0)];")],
    [("#include \"picked.inc\"", ""), ("#include \"better.inc\"\n#include \"picked.inc\"", "char c[picked];")],
    [
        ("#include \"traits.inc\"\ntemplate <> struct Traits<int> { static constexpr int n = 2; };", ""),
        ("#include \"traits.inc\"", "Sized<int> s;"),
    ],
    [
        ("#include \"traits.inc\"\ntemplate <> constexpr int late<Tag> = 2;", ""),
        ("#include \"traits.inc\"", "char c[late<Tag>];"),
    ],
    [
        ("#include \"traits.inc\"\nconstexpr int found(Tag*, int) { return 2; }", ""),
        ("#include \"traits.inc\"", "Late<Tag> l;"),
    ],
    [("struct Clash { char c; };", ""), ("struct Clash { int i; };", "Clash c;")],
    [
        ("#define FIELD(name) int name;", "\n#include \"fields.inc\"\n"),
        ("#undef FIELD\n#define FIELD(name) long name;", "\n#include \"fields.inc\"\n"),
    ],
    [
        ("#include \"names.inc\"\nstruct First {\n#include \"typed.inc\"\n};\nnamespace app { using Id = int; }", ""),
        ("#include \"names.inc\"", "\n#include \"typed.inc\"\n"),
    ],
    [("constexpr int counted = __COUNTER__;", ""), ("", "char c[__COUNTER__ + 1];")],
    [("#define PRAGMA(x) _Pragma(#x)\nPRAGMA(pack(1))", ""), ("", "char c; int i;")],
    [
        ("#include \"traits.inc\"\nvoid swap(Tag&, Tag&) = delete;", ""),
        ("#include <type_traits>\n#include \"traits.inc\"", "bool b = std::is_swappable_v<Tag>;"),
    ],
    [
        ("#include \"traits.inc\"\nbool operator==(Tag, Tag);", ""),
        ("#include <concepts>\n#include \"traits.inc\"", "bool b = std::equality_comparable<Tag>;"),
    ],
    [
        (
            "#include <type_traits>\n#include \"traits.inc\"\ntemplate <> struct std::common_type<Tag, Tag> { using type = long; };",
            "",
        ),
        ("#include <type_traits>\n#include \"traits.inc\"", "std::common_type_t<Tag, Tag> v;"),
    ],
    [
        ("#include \"odd.inc\"\nnamespace app { using enum Scoped; }", ""),
        ("#include \"odd.inc\"", "int v = int(Shadowed);"),
    ],
    [("#include \"odd.inc\"\nGuided(int) -> Guided<long>;", ""), ("#include \"odd.inc\"", "decltype(Guided{1}) g;")],
    [("#include \"odd.inc\"\nstruct Maybe {};", ""), ("#include \"odd.inc\"", "IsWhole<Maybe> w;")],
    [
        ("#include \"loose.inc\"", ""),
        ("#include \"converting.inc\"\n#include \"loose.inc\"", "char a[loose], b[defaulted];"),
    ],
    [
        ("struct Flag {};\nbool operator!(Flag);", ""),
        (
            "struct Yes;\ntemplate <bool> struct If;\ntemplate <class T> struct Not { If<!T::value>* p; };",
            "Not<Yes>* n;",
        ),
    ],
    [
        ("#include \"sum.inc\"", ""),
        ("struct Left;\nconstexpr int sum(Left&, long) { return 2; }\n#include \"sum.inc\"", "char c[bound({})];"),
    ],
    [
        ("#include \"sum.inc\"", ""),
        ("template <class T> constexpr int sum(T&, long) { return 2; }\n#include \"sum.inc\"", "char c[bound({})];"),
    ],
    [
        ("#include \"traits.inc\"\ntemplate <> struct Traits<char> { static constexpr int n = 2; };", ""),
        (
            "#include \"traits.inc\"\ntemplate <class T, int N = Traits<T>::n> struct Padded { char c[N]; };",
            "Padded<char> p;",
        ),
    ],
    [
        ("#include \"tried.inc\"\nnamespace ops { void operator>>=(Bits, int); }", ""),
        ("#include \"tried.inc\"", "decltype(shifts(ops::Bits{}, 0)) v;"),
    ],
    [
        ("#include \"tried.inc\"\nnamespace ops { bool operator==(Bits, Bits); }", ""),
        ("#include \"tried.inc\"", "decltype(ops::differs(ops::Bits{}, 0)) v;"),
    ],
    [("#include \"object.inc\"", ""), ("#include \"reach.inc\"", "char c[reaching(Near{})];")],
    [("#include \"object.inc\"", ""), ("#include \"reach.inc\"", "char c[through(Caller{})];")],
    [
        ("#include \"traits.inc\"\ntemplate <> struct Traits<Tag> { static constexpr long n = 2; };", ""),
        ("#include \"traits.inc\"\ninline auto deduced() { return Traits<Tag>::n; }", "decltype(deduced()) v;"),
    ],
    [("#include <math.h>", ""), ("#include <cmath>", "decltype(sqrt(1.5f)) root;")],
    [("#include <ctime>", ""), ("struct tm;", "tm* time;")],
    [("struct Pal;", "Pal* pal;"), ("#include \"friend.inc\"\nstruct Pal;", "Pal* pal;")],
    [("#include <ctime>\n#include \"timed.inc\"", "Timed t;"), ("#include \"timed.inc\"", "Timed t;")],
    [("#include \"timed.inc\"", "tm* time;"), ("#include <cwchar>\n#include \"timed.inc\"", "tm* time;")],
    [("namespace app { struct Ahead; }", ""), ("", "struct Ahead* link;")],
    [("#include \"between.inc\"", ""), ("#include \"level.inc\"", "Level l;")],
    [("#include \"between.inc\"", ""), ("#include \"deep.inc\"", "Deep d;")],
    [("#include \"double.inc\"", ""), ("#include \"float.inc\"", "Sized<double> s;")],
];

/// Large enough to be worth precompiling, and yet quick to parse.
pub fn bulk() -> String {
    format!("#pragma once\n//{}\n", "-".repeat(700_000))
}

fn write_header(p: &Project, number: usize, (before, members): (&str, &str)) {
    p.write(
        &format!("include/h{number}.hpp"),
        format!("#pragma once\n{before}\nnamespace app {{\nstruct [[codegen::Probe]] S{number} {{ {members} }};\n}}\n"),
    );
}

fn prepare(p: &Project) {
    COMMON.iter().for_each(|(name, text)| p.write(&format!("include/{name}"), text));
    p.probe_rule(PROBE);
}

#[track_caller]
fn assert_equals_isolated(p: &Project, jobs: &str, case: &str) {
    let result = |flags: &[&str]| p.generate(&[&["--dry-run", "--no-cache"], flags].concat()).stdout;
    let alone = result(&["--isolate"]);
    assert!(alone.contains("\"size\""));
    let shared = result(&[jobs]);
    let difference = shared.lines().zip(alone.lines()).find(|(one, other)| one != other);
    assert!(shared == alone, "sharing changed the result of {case}: {difference:?}");
}

#[test]
fn each_kind_of_leak_is_noticed() {
    on_each_libclang(|p| {
        prepare(p);
        for pair in CASES {
            pair.iter().enumerate().for_each(|(number, header)| write_header(p, number, *header));
            assert_equals_isolated(p, "-j1", &format!("{pair:?}"));
        }
    });
}

#[test]
fn random_mixes_of_leaks_equal_isolated_parsing_for_any_number_of_jobs() {
    let p = Project::new();
    prepare(&p);
    for seed in 0..16 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut headers: Vec<_> = (0..4).flat_map(|_| CASES[random.usize(..CASES.len())]).collect();
        random.shuffle(&mut headers);
        headers.into_iter().enumerate().for_each(|(number, header)| write_header(&p, number, header));
        assert_equals_isolated(&p, &format!("-j{}", random.usize(1..9)), &format!("seed {seed}"));
    }
}

#[test]
fn a_prologue_of_pragmas_and_macros_does_not_keep_headers_apart() {
    let p = Project::new();
    p.probe_rule("n.size");
    p.write("include/warnings.inc", "#pragma once\n#define PUSH _Pragma(\"GCC diagnostic push\")\n");
    p.write("include/prologue.inc", "#include \"warnings.inc\"\nPUSH\n#define WORD int\n");
    (0..3).for_each(|number| write_header(&p, number, ("#include \"prologue.inc\"", "WORD w;\n#undef WORD\n")));
    assert_eq!(p.generate(&["-v", "-j1"]).stderr.matches("\nparsed ").count(), 1);
}

#[test]
fn what_cannot_change_a_result_does_not_keep_headers_apart() {
    let harmless = [
        // An overload that fits worse.
        ["#include \"sum.inc\"", "struct Other;\nint sum(const Other&, long);\n#include \"sum.inc\""],
        [
            "#include \"sum.inc\"",
            "template <int> struct Box;\ntemplate <int N> int sum(Box<N>, long);\n#include \"sum.inc\"",
        ],
        // A type that one header only declares, and a library defines for another.
        ["#include <ctime>\nusing Whole = tm*;", "#include \"timed.inc\""],
        // A list that each includes in a type of its own.
        [
            "#define FIELD(name) int name;\nstruct Listed {\n#include \"fields.inc\"\n};\n#undef FIELD",
            "#define FIELD(name) name\nenum class Named {\n#include \"fields.inc\"\n};\n#undef FIELD",
        ],
        // A template that names itself, and is declared twice.
        ["#include \"self.inc\"", "template <class> struct Own;\n#include \"self.inc\""],
        // A using-declaration further out than the type.
        [
            "#include \"self.inc\"\nusing deep::Part;",
            "#include \"self.inc\"\nnamespace deep { struct User { Part part; }; }",
        ],
        // An operator of another namespace that fits worse.
        ["#include \"self.inc\"", "enum Far {};\nint operator|(Far, Far);\n#include \"self.inc\""],
        // An operator that no template tries.
        [
            "template <class T> void operator>>=(T, T);",
            "#include <type_traits>\nstruct Swapped { int v = std::is_swappable_v<int>; };",
        ],
        // A name that a template calls, which nothing instantiates.
        ["#include \"object.inc\"", "#include \"reach.inc\""],
        // A request for macros that C++ has anyway.
        ["#include <stdint.h>", "#define __STDC_CONSTANT_MACROS\n#include <stdint.h>"],
        // A file without a guard that only opens namespaces.
        ["#include \"spaces.inc\"", "#include \"spaces.inc\""],
        // A default argument that nothing instantiates.
        [
            "#include \"traits.inc\"\ntemplate <class T> struct Traits<T*> {};",
            "#include \"traits.inc\"\ntemplate <class T, int = Traits<T>::n> struct Unused;",
        ],
        // A using-declaration of a name that is called with its scope.
        [
            "namespace far { int call(); }\nnamespace near { using far::call; }",
            "namespace own { constexpr int call() { return 1; } }\nconstexpr int called = own::call();",
        ],
    ];
    on_each_libclang(|p| {
        prepare(p);
        for pair in harmless {
            pair.iter().enumerate().for_each(|(number, before)| write_header(p, number, (before, "")));
            let said = p.generate(&["-v", "-j1", "--no-cache"]).stderr;
            assert_eq!(said.matches("\nparsed ").count(), 1, "{pair:?}: {said}");
        }
    });
}

#[test]
fn an_input_in_a_system_folder_is_in_the_model_of_each_header_that_includes_it() {
    let p = Project::new();
    p.database(&[("src/main.cpp", "g++ -isystem ../vendor")]);
    p.write("vendor/part.hpp", "#pragma once\nstruct [[codegen::Probe]] Part { int i; };\n");
    p.write("include/a.hpp", "#include <part.hpp>\nstruct [[codegen::Probe]] A { Part part; };\n");
    let has_id = |flags: &[&str]| p.probe("n.memberVariables[1].typeSignature.typeId ~= nil", flags)[0].clone();
    assert_eq!([has_id(&["--isolate"]), has_id(&["-j1"])], [true, true]);
    p.replace("include/a.hpp", "part;", "edited;");
    assert_eq!(has_id(&[]), true);
}

#[test]
fn a_type_that_a_library_declares_too_has_an_id_as_it_would_alone() {
    on_each_libclang(|p| {
        p.database(&[("src/main.cpp", "g++ -isystem ../../sdk")]);
        p.write("../sdk/whole.h", "#pragma once\nstruct Timer {};\n");
        p.write("../sdk/ahead.h", "#pragma once\nstruct Timer;\n");
        p.write("../sdk/friend.h", "#pragma once\nclass Clock { friend struct Timer; };\n");
        let starts = ["#include <whole.h>", "", "#include <ahead.h>", "#include <friend.h>"];
        for (number, start) in starts.into_iter().enumerate() {
            write_header(p, number, (&format!("{start}\nstruct Timer;"), "Timer* timer;"));
        }
        for flag in ["-j1", "--isolate"] {
            let has_ids = p.probe("n.memberVariables[1].typeSignature.typeId ~= nil", &[flag]);
            assert_eq!(has_ids, serde_json::json!([false, true, false, false]), "{flag}");
        }
        (0..3).for_each(|number| write_header(p, number, ("struct Timer;", "Timer* timer;")));
        let has_ids = p.probe("n.memberVariables[1].typeSignature.typeId ~= nil", &["-j1", "--no-cache"]);
        assert_eq!(has_ids, serde_json::json!([true, true, true, false]));
    });
}

#[test]
fn a_neighbours_further_reading_of_a_librarys_file_counts_only_where_it_is_used() {
    on_each_libclang(|p| {
        p.database(&[("src/main.cpp", "g++ -isystem ../library")]);
        p.probe_rule(PROBE);
        p.write("library/base.h", "#pragma once\ntemplate <class> struct Width { char c; };\nchar pick(...);\n");
        p.write("library/each.inc", "template <> struct Width<TYPE> { TYPE v; };\nTYPE pick(TYPE);\n#undef TYPE\n");
        for name in ["short", "long"] {
            let text = format!("#pragma once\n#include <base.h>\n#define TYPE {name}\n#include <each.inc>\n");
            p.write(&format!("library/{name}.h"), text);
        }
        write_header(p, 0, ("#include <long.h>\n#include <short.h>", ""));
        for (members, units) in [("int plain;", 1), ("Width<long> w;", 2), ("decltype(pick(1L)) v;", 2)] {
            write_header(p, 1, ("#include <short.h>", members));
            assert_equals_isolated(p, "-j1", members);
            let said = p.generate(&["-v", "-j1", "--no-cache"]).stderr;
            assert_eq!(said.matches("\nparsed ").count(), units, "{members}: {said}");
        }
    });
}

#[test]
fn a_librarys_template_that_only_another_template_calls_is_watched() {
    let p = Project::new();
    p.database(&[("src/main.cpp", "g++ -std=c++20 -isystem ../library")]);
    COMMON.iter().for_each(|(name, text)| p.write(&format!("library/{name}"), text));
    write_header(&p, 0, ("#include <object.inc>", ""));
    write_header(&p, 1, ("#include <reach.inc>", "char c[through(Caller{})];"));
    assert_eq!(p.probe("n.size", &["-j1"]), serde_json::json!([1, 1]));
}

#[test]
fn a_header_that_only_parses_thanks_to_a_neighbour_is_an_error() {
    let p = Project::new();
    prepare(&p);
    for [first, second] in [
        [("#include <vector>", ""), ("", "std::vector<int> v;")],
        [("#include <cstdint>", ""), ("#include <stdint.h>", "std::uint8_t v;")],
        [("struct Whole {};", ""), ("struct Whole;", "Whole w;")],
        [("#include <cstddef>", ""), ("", "void* p = NULL;")],
    ] {
        write_header(&p, 0, first);
        write_header(&p, 1, second);
        p.fail(&["-j1"], "include/h1.hpp:4:");
    }
}

#[test]
fn ordinary_headers_do_share_and_one_offender_costs_one_more_unit() {
    let p = Project::new();
    prepare(&p);
    write_header(
        &p,
        0,
        ("#include <string>\n#pragma pack(push, 1)\nstruct Packed { int i; };\n#pragma pack(pop)", "std::string s;"),
    );
    write_header(
        &p,
        1,
        (
            "#include <cstddef>\n#include <cstdint>\n#include <vector>\n#include \"h0.hpp\"\n#define LOCAL 1",
            "std::vector<S0> v; std::uint8_t c[LOCAL]; void* p = NULL;",
        ),
    );
    write_header(&p, 2, ("#include <map>\n#include \"config.inc\"\nusing namespace std;", "map<int, Word> m;"));
    write_header(
        &p,
        3,
        ("#include <string>\n#include \"config.inc\"\n#undef LOCAL\n#define LOCAL 2", "std::string s[LOCAL]; Word w;"),
    );
    let units = || {
        p.generate(&["-v", "-j1", "--no-cache"])
            .stderr
            .lines()
            .filter_map(|line| line.strip_prefix("parsed "))
            .map(|line| line.replace("include/", ""))
            .collect::<Vec<_>>()
    };
    assert_eq!(units(), ["together: h0.hpp, h1.hpp, h2.hpp, h3.hpp"]);
    write_header(&p, 0, ("#define BIG", ""));
    assert_eq!(units()[1..], ["together: h2.hpp, h3.hpp"]);
}

#[test]
fn headers_that_cannot_share_a_unit_share_their_common_includes() {
    on_each_libclang(|p| {
        p.database(&[("src/main.cpp", "g++ -std=c++20 -isystem ../library -DFLAG=1")]);
        p.probe_rule(PROBE);
        // The library reads one file twice, changes a flag's macro, and has parts that must not be precompiled.
        let twice = "#ifndef SEEN\n#define SEEN\n#define FIRST 1\n#else\n#define SECOND 2\n#endif\n";
        let library = "#include <twice.inc>\n#include <twice.inc>\n#undef FLAG\n#define FLAG 3\n\
                       #ifdef __clang__\nusing Word = char;\n#else\nusing Word = long;\n#endif\n";
        p.write("library/twice.inc", twice);
        p.write("library/library.h", bulk() + library);
        p.write("library/counted.h", "#pragma once\nenum { counted = __COUNTER__ };\n");
        p.write(
            "library/tuned.h",
            "#pragma once\n#ifdef TUNED\nusing Tuned = int;\n#else\nusing Tuned = char;\n#endif\n",
        );
        for number in 0..11 {
            let includes = "#include <ctime>\n#include <library.h>\n#include <counted.h>\n#include <tuned.h>";
            let before = format!("#define TUNED\n{includes}\nstruct Clash {{ char c[{}]; }};", number + 1);
            let members = "Clash a; std::tm b; Word c; Tuned d; char e[FIRST + SECOND + FLAG + __COUNTER__];";
            write_header(p, number, (&before, members));
        }
        let run = |flags: &[&str]| p.codegen(&[&["--dry-run", "-v", "--tolerate-parse-errors"], flags].concat());
        let (shared, alone) = (run(&["-j1"]), run(&["--isolate", "--no-cache"]));
        for how in ["alone, over the common includes:", "alone, over the common includes, for what a rule asked:"] {
            assert!(shared.stderr.matches(how).count() >= 6, "{}", shared.stderr);
        }
        assert_eq!(shared.stdout, alone.exits(0).stdout);
        assert_eq!(p.path(".codegen/cache/precompiled").read_dir().unwrap().count(), 0);
    });
}

#[test]
fn a_header_that_the_common_includes_would_change_is_parsed_without_them() {
    let p = Project::new();
    p.database(&[("src/main.cpp", "g++ -isystem ../library")]);
    p.write("library/bulk.inc", bulk());
    p.write("library/wide.h", "#pragma once\n#define WIDE\n");
    for number in 0..12 {
        let wide = if number == 8 { "" } else { "#include <wide.h>" };
        let before =
            format!("#include <bulk.inc>\n{wide}\n#undef CELLS\n#define CELLS {}\n#include \"cells.inc\"", number + 1);
        write_header(&p, number, (&before, "Cells cells;\n#ifdef WIDE\nchar wide[100];\n#endif\n"));
    }
    p.write("include/cells.inc", "#pragma once\nstruct Cells { char c[CELLS]; };\n");
    p.probe_rule("n.size");
    let said = p.generate(&["-v", "-j1"]).stderr;
    let (_, later) = said.split_once("over the common includes: include/h8.hpp").expect(&said);
    assert!(later.contains("parsed alone: include/h8.hpp"), "{said}");
    let sizes = p.read("probe.txt");
    assert!(sizes.contains(":9}") && sizes.contains(":108}") && !sizes.contains(":109}"), "{sizes}");
}

#[test]
fn programs_that_each_define_a_name_take_one_unit_each() {
    let p = Project::new();
    p.probe_rule("n.size");
    for program in 0..4 {
        p.write(
            &format!("include/config{program}.inc"),
            format!("#pragma once\nstruct Config {{ char c[{}]; }};\n", program + 1),
        );
        (0..5).for_each(|number| {
            write_header(&p, program * 5 + number, (&format!("#include \"config{program}.inc\""), "Config own;"))
        });
    }
    let said = p.generate(&["-v", "-j1"]).stderr;
    assert_eq!((said.matches("\nparsed ").count(), p.read("probe.txt").matches(":4}").count()), (4, 5), "{said}");
}
