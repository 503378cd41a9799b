//! Which headers are parsed together, and what is parsed again.

use super::{assert_equals_isolated, prepare, write_header};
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
        // A request for macros that C++ has anyway.
        ["#include <stdint.h>", "#define __STDC_CONSTANT_MACROS\n#include <stdint.h>"],
        // A macro that the C library tests, to the same end.
        ["#include <stdio.h>", "#define _BSD_SOURCE\n#define _DEFAULT_SOURCE\n#include <stdio.h>"],
        // A fallback for a macro that the compiler's headers define anyway.
        ["#include <stddef.h>", "#ifndef NULL\n#define NULL 0\n#endif\n#include <stddef.h>"],
        // A file without a guard that only opens namespaces.
        ["#include \"spaces.inc\"", "#include \"spaces.inc\""],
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
fn headers_that_must_be_parsed_again_go_with_those_that_agree() {
    let p = Project::new();
    prepare(&p);
    p.write("include/sized.inc", "#pragma once\nstruct Holder {\n#ifdef TWO\nint second;\n#endif\nint first; };\n");
    let [big, two] = ["#include \"big.inc\"\n", "#define TWO\n"];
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

fn sorted_units(p: &Project, jobs: &str) -> Vec<String> {
    let said = p.generate(&["-v", "--no-cache", jobs]).stderr;
    let mut units = Vec::from_iter(said.lines().filter(|line| line.starts_with("parsed ")).map(str::to_owned));
    units.sort_unstable();
    units
}

#[test]
fn the_units_are_the_same_for_any_number_of_jobs() {
    let p = Project::new();
    prepare(&p);
    p.probe_rule("n.size");
    for number in 0..130 {
        let start = if number % 7 == 0 { "#define BIG\n" } else { "" }.to_owned() + "#include \"config.inc\"";
        write_header(&p, number, (&start, "Word w;"));
    }
    let units = sorted_units(&p, "-j1");
    assert_eq!(units.iter().filter(|unit| unit.matches(".hpp").count() == 65).count(), 2, "{units:?}");
    assert_eq!(units.len(), 4);
    assert_eq!([sorted_units(&p, "-j2"), sorted_units(&p, "-j9")], [units.clone(), units]);
}

#[test]
fn an_anchor_after_the_guard_counts_once_however_often_its_header_is_included() {
    let p = Project::new();
    p.rule("R", NAME, "");
    for number in 0..4 {
        let includes: String = (0..number).map(|earlier| format!("#include \"h{earlier}.h\"\n")).collect();
        let guarded = format!("#ifndef H{number}\n#define H{number}\n{includes}struct S{number} {{}};\n#endif\n");
        p.write(&format!("include/h{number}.h"), guarded + &anchor(&format!("R::S{number}")));
    }
    assert_eq!(sorted_units(&p, "-j1").len(), 1);
}

#[test]
fn a_unit_that_crashes_is_reported_and_split() {
    let p = Project::new();
    p.probe_rule("n.size");
    let starts = ["#define CRASH", "#ifdef CRASH\n#pragma clang __debug crash\n#endif"];
    (0..8).for_each(|number| write_header(&p, number, (starts.get(number).unwrap_or(&""), "")));
    let said = p.generate(&["-v"]).stderr;
    assert_eq!(said.matches("a shared unit failed, as libclang crashed").count(), 2, "{said}");
    assert_eq!((said.matches("parsed together").count(), said.matches("parsed alone").count()), (3, 2), "{said}");
}

#[test]
fn the_config_isolates_folders_or_everything() {
    let p = Project::new();
    p.probe_rule("n.size");
    for name in ["a", "b", "old/c", "old/d"] {
        p.write(&format!("include/{name}.h"), format!("struct [[codegen::Probe]] {} {{}};", name.replace('/', "_")));
    }
    for (value, count) in [("false", 1), ("[include/old]", 3), ("true", 4)] {
        p.write(".codegen/config.yaml", format!("isolate: {value}"));
        assert_eq!(sorted_units(&p, "-j1").len(), count, "{value}");
    }
    p.write(".codegen/config.yaml", "\nisolate: include/old");
    p.fail(&[], "config.yaml:2:").says("expected true, false or a list of globs");
}
