//! Shared parsing gives what parsing each header alone does.

use crate::leaks::{CASES, COMMON, PROBE, WHOLE_PROBE, bulk};
use crate::project::*;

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
        p.probe_rule(WHOLE_PROBE);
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
        // Defaults that one header does not read, and names no specialization for.
        [
            "#include \"text.inc\"\nusing Own = Text<>;",
            "template <class> struct Text;\ntemplate <class T> void put(Text<T>&);",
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
        // A macro that the C library tests, to the same end.
        ["#include <stdio.h>", "#define _BSD_SOURCE\n#define _DEFAULT_SOURCE\n#include <stdio.h>"],
        // A fallback for a macro that the compiler's headers define anyway.
        ["#include <stddef.h>", "#ifndef NULL\n#define NULL 0\n#endif\n#include <stddef.h>"],
        // A file without a guard that only opens namespaces.
        ["#include \"spaces.inc\"", "#include \"spaces.inc\""],
        // A default argument that nothing instantiates.
        [
            "#include \"traits.inc\"\ntemplate <class T> struct Traits<T*> {};",
            "#include \"traits.inc\"\ntemplate <class T, int = Traits<T>::n> struct Unused;",
        ],
        // A comment that has the words of a using-enum.
        ["// Not using enum here.", "enum { One };\nconstexpr int one = One;"],
        // A namesake that a lookup with a scope cannot come to.
        [
            "#include \"spaces.inc\"\n#include <cstddef>\n#include \"scoped.inc\"",
            "namespace inner { struct size_t; }\nnamespace outer { using namespace inner; }\n#include \"scoped.inc\"",
        ],
        // A second using-declaration of one type.
        [
            "#include \"self.inc\"\nnamespace both_ways { using deep::Part; }",
            "#include \"brought.inc\"\nextern both_ways::Part part;",
        ],
        // A namesake further out, which the one in the nearer namespace hides.
        ["#include \"hiding.inc\"", "struct Hiding;\n#include \"hiding.inc\""],
        // A using-declaration that a class's own alias hides.
        [
            "#include \"names.inc\"\nnamespace app { using lib::Id; }",
            "namespace app { struct Holder { typedef int Id; Id id; }; }",
        ],
        // An operator for any type, in a namespace that no type is of.
        [
            "namespace aside { template <class T> char operator!=(T, T); }",
            "#include \"tried.inc\"\ndecltype(ops::differs(ops::Bits{}, 0)) differing;",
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
fn a_type_has_the_id_of_a_specialization_only_where_its_header_reads_that() {
    on_each_libclang(|p| {
        p.write(
            "include/box.inc",
            "#pragma once\n#include <functional>\ntemplate <class> struct Box {};\nstruct Key;\n",
        );
        p.probe_rule("n");
        let check = |starts: [&str; 3], units: usize| {
            for (number, start) in starts.into_iter().enumerate() {
                let members = "Box<Key>* box; std::hash<Key>* hash;";
                write_header(p, number, (&format!("#include \"box.inc\"\n{start}"), members));
            }
            assert_equals_isolated(p, "-j1", starts[1]);
            let said = p.generate(&["-v", "-j1", "--no-cache"]).stderr;
            assert_eq!(said.matches("\nparsed ").count(), units, "{said}");
        };
        check(["", "template <> struct Box<Key> {};\ntemplate <> struct std::hash<Key> {};", ""], 1);
        check(["", "template <> struct Box<Key>;", ""], 1);
        check(["template <> struct Box<Key>;", "template <> struct Box<Key>;", ""], 1);
        check(["template <> struct Box<Key>;", "template <> struct Box<struct Key>;", ""], 2);
        check(["template <> struct Box<Key>;", "template <> struct Box<Key> {};", ""], 1);
    });
}

#[test]
fn a_specialization_that_is_only_declared_has_its_id_whatever_named_it_before() {
    on_each_libclang(|p| {
        p.database(&[("src/main.cpp", "g++ -isystem ../../sdk")]);
        p.write("include/box.inc", "#pragma once\ntemplate <class> struct Box {};\nstruct Key;\n");
        p.write("include/declared.inc", "#pragma once\ntemplate <> struct Box<Key>;\n");
        p.write("../sdk/user.h", "#pragma once\nextern Box<Key>* in_a_library;\n");
        let declared_in = "json.decode(get_node(n.memberVariables[1].typeSignature.typeId)).file";
        for user in ["", "extern Box<Key>* named;", "static_assert(sizeof(Box<Key>*));", "#include <user.h>"] {
            let start = |lines: &str| format!("#include \"box.inc\"\n{lines}");
            let declared = "#include \"declared.inc\"";
            for (number, lines) in [&format!("{user}\n{declared}"), declared, user].into_iter().enumerate() {
                write_header(p, number, (&start(lines), "Box<Key>* box;"));
            }
            let files = serde_json::json!(["include/declared.inc", "include/declared.inc", "include/box.inc"]);
            for flag in ["-j1", "--isolate"] {
                assert_eq!(p.probe(declared_in, &[flag]), files, "{user} {flag}");
            }
        }
    });
}

#[test]
fn a_librarys_specialization_of_the_projects_template_counts_only_where_it_is_read() {
    on_each_libclang(|p| {
        p.database(&[("src/main.cpp", "g++ -isystem ../../sdk")]);
        p.write("include/box.inc", "#pragma once\ntemplate <class> struct Box {};\n");
        for end in [";", "{};"] {
            p.write("../sdk/special.h", format!("template <> struct Box<int> {end}\n"));
            write_header(p, 0, ("#include \"box.inc\"\n#include <special.h>", "Box<int>* box;"));
            write_header(p, 1, ("#include \"box.inc\"", "Box<int>* box;"));
            for flag in ["-j1", "--isolate"] {
                let has_ids = p.probe("n.memberVariables[1].typeSignature.typeId ~= nil", &[flag]);
                assert_eq!(has_ids, serde_json::json!([false, true]), "{end} {flag}");
            }
        }
    });
}

#[test]
fn a_declaration_takes_nothing_from_a_neighbours_of_the_same_thing() {
    let in_cpp = [
        ["void f() __attribute__((ms_abi));", "void f();"],
        ["void f() __attribute__((ms_abi));", "struct Host { friend void f(); };"],
        ["template <class> void f() __attribute__((nothrow));", "template <class> void f();"],
        ["#include <cstdlib>", "extern \"C\" int abs(int);"],
        ["inline auto f() { return 1; }", "auto f();"],
        ["struct Old {};", "struct [[deprecated]] Old;"],
        ["inline void f() {}", "#define OLD [[deprecated]]\nOLD void f();"],
    ];
    let in_c = [
        ["void f(int);", "void f();"],
        ["extern int (*rows)[4];", "extern int (*rows)[];"],
        ["typedef int Count;\nCount f(void);", "int f(void);"],
    ];
    let harmless = [
        ["int f(int one);", "extern int f(int other);"],
        ["struct Plain { int i; };", "#define BEGIN\nBEGIN struct Plain;"],
    ];
    on_each_libclang(|p| {
        let sets = [("main.cpp", "g++", &in_cpp[..], 2), ("main.c", "gcc", &in_c, 2), ("main.c", "gcc", &harmless, 1)];
        for (source, compiler, pairs, units) in sets {
            p.database(&[(source, compiler)]);
            for pair in pairs {
                p.write("include/a.h", pair[0]);
                p.write("include/b.h", pair[1]);
                let [shared, alone] =
                    ["-j1", "--isolate"].map(|flag| p.generate(&["dump", "-v", "--no-cache", flag, "include"]));
                assert_eq!(shared.stdout, alone.stdout, "{pair:?}");
                assert_eq!(shared.stderr.matches("\nparsed ").count(), units, "{pair:?}");
            }
        }
    });
}

#[test]
fn an_overload_that_a_neighbour_passes_over_may_win_alone() {
    on_each_libclang(|p| {
        prepare(p);
        p.write("include/shifted.inc", "#pragma once\nusing Shifted = decltype(shifts(ops::Bits{}, 0));\n");
        for (number, own) in ["", "namespace ops { void operator>>=(Bits, int); }"].into_iter().enumerate() {
            let start = format!("#include \"tried.inc\"\n{own}\n#include \"shifted.inc\"");
            write_header(p, number, (&start, "Shifted value;"));
        }
        assert_eq!(p.probe("n.size", &["-j1"]), serde_json::json!([1, 8]));
    });
}

#[test]
fn mending_an_id_leaves_the_files_other_nodes_in_place() {
    let p = Project::new();
    p.database(&[("src/main.cpp", "g++ -isystem ../../sdk")]);
    p.write("../sdk/whole.h", "#pragma once\nstruct Timer {};\n");
    write_header(&p, 0, ("#include <whole.h>", ""));
    write_header(&p, 1, ("struct Timer;\nstruct Early { struct Link* link; friend void stop(Timer*); };", "Timer* t;"));
    p.probe_rule(WHOLE_PROBE);
    assert_equals_isolated(&p, "-j1", "a class that declares more than itself");
    let dump = |flag: &str| p.codegen(&["dump", "--no-cache", flag, "include"]).stdout;
    assert!(dump("-j1").contains("\"stop\""));
    assert_eq!(dump("-j1"), dump("--isolate"));
}

#[test]
fn an_alias_keeps_its_id_when_a_library_declares_it_again() {
    on_each_libclang(|p| {
        p.database(&[("src/main.cpp", "g++ -isystem ../../sdk")]);
        p.write("../sdk/one.h", "#pragma once\ntypedef int Word;\n");
        p.write("../sdk/two.h", "#pragma once\ntypedef int Word;\n");
        p.write("include/word.inc", "#pragma once\ntypedef int Word;\n");
        let has_ids = |orders: [&str; 2], flag: &str| {
            for (number, order) in orders.into_iter().enumerate() {
                let includes: String = order.split(' ').map(|name| format!("#include <{name}>\n")).collect();
                write_header(p, number, (&includes.replace("<word.inc>", "\"word.inc\""), "Word word;"));
            }
            p.probe("n.memberVariables[1].typeSignature.typeId ~= nil", &[flag, "--no-cache"])
        };
        for flag in ["--isolate", "-j1"] {
            assert_eq!(has_ids(["one.h word.inc two.h", "word.inc two.h"], flag), serde_json::json!([false, true]));
            assert_eq!(has_ids(["one.h word.inc", "word.inc one.h"], flag), serde_json::json!([true, true]));
        }
        assert_eq!(p.generate(&["-v", "-j1", "--no-cache"]).stderr.matches("\nparsed ").count(), 1);
    });
}

#[test]
fn a_type_from_one_reading_of_a_librarys_file_needs_only_that_reading() {
    on_each_libclang(|p| {
        p.database(&[("src/main.cpp", "g++ -isystem ../library")]);
        p.probe_rule("n.size");
        let wrapper = "namespace lib {\n#define OPEN\nstruct NAME { TYPE v; };\n#undef NAME\n#undef TYPE\n}\n";
        p.write("library/wrapper.inc", wrapper);
        for name in ["short", "long"] {
            let text = format!("#pragma once\n#define NAME {name}_\n#define TYPE {name}\n#include <wrapper.inc>\n");
            p.write(&format!("library/{name}.h"), text);
        }
        write_header(p, 0, ("#include <long.h>\n#include <short.h>", ""));
        write_header(p, 1, ("#include <short.h>", "lib::short_ own;"));
        let said = p.generate(&["-v", "-j1", "--no-cache"]).stderr;
        assert_eq!(said.matches("\nparsed ").count(), 1, "{said}");
        write_header(p, 1, ("#include <short.h>", "lib::long_ neighbours;"));
        p.fail(&["-j1", "--no-cache"], "E018").says("long_");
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

#[test]
fn headers_with_little_in_common_are_parsed_alone_where_that_is_as_quick() {
    let p = Project::new();
    p.database(&[("src/main.cpp", "g++ -isystem ../library")]);
    for number in 0..5 {
        let code: String = (0..20_000).map(|index| format!("extern int v{number}_{index};\n")).collect();
        p.write(&format!("library/part{number}.h"), code);
        write_header(&p, number, (&format!("#include <part{number}.h>"), ""));
    }
    p.probe_rule("n.size");
    let count = |jobs: &str, way: &str| p.generate(&["-v", "--no-cache", jobs]).stderr.matches(way).count();
    assert_eq!([count("-j2", "parsed alone"), count("-j2", "parsed together"), count("-j1", "\nparsed ")], [5, 0, 1]);
}

#[test]
fn an_idle_core_settles_the_headers_of_a_unit_that_never_ends() {
    let p = Project::new();
    p.probe_rule("n.size");
    let starts = ["#define NEVER \"never.fifo\"", "#ifdef NEVER\n#include NEVER\n#endif", "", "", "", ""];
    starts.into_iter().enumerate().for_each(|(number, start)| write_header(&p, number, (start, "")));
    p.run("mkfifo", &["include/never.fifo"]).exits(0);
    let said = p.generate(&["-v", "-j2"]).stderr;
    assert_eq!((said.matches("parsed alone").count(), said.matches("parsed together").count()), (6, 0), "{said}");
}

#[test]
fn headers_that_must_be_parsed_again_go_with_those_that_agree() {
    let p = Project::new();
    prepare(&p);
    p.write("include/sized.inc", "#pragma once\n#include \"traits.inc\"\nstruct Holder { Sized<int> s; };\n");
    p.write(
        "include/two.inc",
        "#pragma once\n#include \"traits.inc\"\ntemplate <> struct Traits<int> { enum { n = 2 }; };\n",
    );
    let [big, two] = ["#include \"big.inc\"\n", "#include \"two.inc\"\n"];
    // The first gives the unit both. Of the others, three lack the one, three the other, and three both.
    for (number, start) in [[big, two]].into_iter().chain([[big, ""], ["", two], ["", ""]].repeat(3)).enumerate() {
        let before = start.concat() + "#include \"config.inc\"\n#include \"sized.inc\"";
        write_header(&p, number, (&before, "Word w; Holder h[4];"));
    }
    assert_equals_isolated(&p, "-j1", "three groups");
    let said = p.generate(&["-v", "-j1"]).stderr.replace("include/h", "").replace(".hpp", "");
    let mut units: Vec<_> = said.lines().filter_map(|line| line.strip_prefix("parsed ")).skip(1).collect();
    units.sort_unstable();
    assert_eq!(units, ["together: 1, 4, 7", "together: 2, 5, 8", "together: 3, 6, 9"]);
}
