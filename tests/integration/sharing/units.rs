//! Which headers are parsed together, and what is parsed again.

use super::{assert_equals_isolated, prepare, write_header};
use crate::leaks::{PROBE, bulk};
use crate::project::*;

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
