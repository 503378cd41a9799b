//! What a source has before a header: the parse gets it, and so does generated code.

use serde_json::json;

use crate::project::*;

fn project(fields: &str, source: &str) -> Project {
    let p = Project::new();
    p.write(
        "include/a.hpp",
        format!("#pragma once\n#include <sys/types.h>\nstruct A {{\n{fields}\n}};\n{}", anchor("R::A")),
    );
    p.write("include/config.h", "#define WITH_STATS 1\n");
    p.write("include/other.h", "#pragma once\n#define UNRELATED 1\n");
    p.write("src/main.cpp", format!("{source}\nint main() {{}}\n"));
    p.rule("R", "return { source = `static_assert(sizeof(A) == {n.size});` }", "");
    p
}

/// The lines of the output between the banner and the assertion, which a compiler confirms.
#[track_caller]
fn generated(p: &Project, size: u32) -> Vec<String> {
    p.generate(&[]);
    p.assert_settled(&[]);
    let text = p.read("include/a.g.cpp");
    assert!(text.ends_with(&format!("== {size});\n")), "{text}");
    p.run("g++", &["-fsyntax-only", "-Iinclude", "include/a.g.cpp"]).exits(0);
    text.lines().filter(|line| line.starts_with('#')).map(str::to_owned).collect()
}

const STATS: &str = "int id;\n#ifdef WITH_STATS\nint hits;\n#endif";
const OWN: &str = "#include \"a.hpp\"";

#[test]
fn only_the_lines_that_change_the_header_are_taken() {
    let p = project(STATS, "#include <vector>\n#include <other.h>\n#include <config.h>\n#include <a.hpp>");
    assert_eq!(generated(&p, 8), ["#include \"config.h\"", OWN]);
    p.write("include/config.h", "#ifdef NEVER\n#define WITH_STATS 1\n#endif\n");
    assert_eq!(generated(&p, 4), [OWN]);
    p.write(
        "src/main.cpp",
        "#include <other.h>\n#if UNRELATED\n#define NEVER\n#endif\n#include <config.h>\n#include <a.hpp>\n",
    );
    let expected = ["#include \"other.h\"", "#if UNRELATED", "#define NEVER", "#endif", "#include \"config.h\"", OWN];
    assert_eq!(generated(&p, 8), expected);
    p.write("src/main.cpp", "#include <a.hpp>\n#define WITH_STATS\n");
    assert_eq!(generated(&p, 4), [OWN]);
}

#[test]
fn each_way_in_which_earlier_lines_change_a_header() {
    for (fields, before, size) in [
        ("#ifndef N\n#define N 1\n#endif\nchar c[N];", "#define N 3", 3),
        ("#ifdef EOF\nlong end;\n#endif", "#include <stdio.h>", 8),
        ("static const int Count = 1;\nchar c[Count]; char Name;", "#define Name more[6]", 7),
        ("char c; int i;", "#pragma pack(push, 1)", 5),
        ("std::string text;", "#include <string>", 32),
    ] {
        let p = project(fields, &format!("{before}\n#include <a.hpp>"));
        assert!(generated(&p, size).contains(&before.to_owned()), "{before}");
    }
}

#[test]
fn a_macro_that_only_a_system_header_tests_counts() {
    let p = project("char c[sizeof(std::vector<int>)];", "#define _GLIBCXX_DEBUG\n#include <a.hpp>");
    p.replace("include/a.hpp", "<sys/types.h>", "<vector>");
    assert_eq!(generated(&p, 56), ["#define _GLIBCXX_DEBUG", OWN]);
}

#[test]
fn a_header_behind_an_umbrella_is_included_through_it() {
    let p = project(STATS, "#include <all.hpp>");
    p.write("include/all.hpp", "#pragma once\n#define WITH_STATS\n#include \"a.hpp\"\n#undef WITH_STATS\n");
    assert_eq!(generated(&p, 8), ["#include \"all.hpp\""]);
}

#[test]
fn a_unity_build_gives_the_lines_of_the_inner_source() {
    let p = project(STATS, "#include \"inner.cpp\"");
    p.write("src/inner.cpp", "#include <config.h>\n#include <a.hpp>\n");
    assert_eq!(generated(&p, 8), ["#include \"config.h\"", OWN]);
}

#[test]
fn code_that_no_other_file_can_have_is_a_warning() {
    let p = project("Wide v;", "using Wide = long;\n#include <a.hpp>");
    p.codegen(&[]).exits(0).says("the header needs code that src/main.cpp has before it").says("W025");
}

#[test]
fn an_edit_to_a_sources_code_is_no_change() {
    let p = project(STATS, "#include <config.h>\n#include <a.hpp>");
    p.generate(&[]);
    p.replace("src/main.cpp", "main() {}", "main() { return 1; }");
    p.generate(&["-v"]).says("nothing has changed");
}

#[test]
fn two_meanings_are_a_warning_and_doctor_shows_both() {
    let p = project(STATS, "#include <a.hpp>");
    p.write("far/tool.cpp", "#include <other.h>\n#include <a.hpp>\n");
    p.write("far/plain.c", "#include <a.hpp>\n");
    p.database(&[("src/main.cpp", "g++"), ("far/tool.cpp", "g++ -O2 -DOTHER"), ("far/plain.c", "gcc")]);
    p.write("src/a.cpp", "#include <a.hpp>\n");
    p.generate(&[]);

    p.database(&[("src/a.cpp", "g++"), ("far/tool.cpp", "g++ -DWITH_STATS")]);
    p.codegen(&[])
        .exits(0)
        .says("include/a.hpp:3:1: warning: 'A' is not the same")
        .says("for far/tool.cpp it has a size of 8");
    let shown = p.codegen(&["doctor", "include/a.hpp"]).stdout;
    assert!(shown.contains("src/a.cpp") && shown.contains("far/tool.cpp") && shown.contains("-DWITH_STATS"), "{shown}");

    p.database(&[("src/a.cpp", "g++"), ("far/tool.cpp", "g++")]);
    for (first, second, size) in [("other", "config", 4), ("config", "other", 8)] {
        p.write("src/a.cpp", format!("#include <{first}.h>\n#include <a.hpp>\n"));
        p.write("far/tool.cpp", format!("#include <{second}.h>\n#include <a.hpp>\n"));
        p.codegen(&[]).exits(0).says("W024").says(&format!("for src/a.cpp it has a size of {size}"));
        assert_eq!(p.dump("include/a.hpp", "A")["size"], json!(size));
    }
}

#[test]
fn lines_after_the_include_that_first_reaches_the_header_are_not_taken() {
    let p = project("Wide v;", "#include <all.hpp>\n#include <types.hpp>\n#include <a.hpp>");
    p.write("include/types.hpp", "#pragma once\nusing Wide = long;\n");
    let umbrella = |condition: &str| format!("#if {condition}\n#include <types.hpp>\n#include <a.hpp>\n#endif\n");
    p.write("include/all.hpp", umbrella("__has_include(<vector>)"));
    assert_eq!(generated(&p, 8), ["#include \"all.hpp\""]);
    p.write("include/all.hpp", umbrella("__has_include(<missing>)"));
    assert_eq!(generated(&p, 8), ["#include \"all.hpp\"", "#include \"types.hpp\"", OWN]);
}

#[test]
fn the_lines_of_includers_share_the_unit_of_the_headers() {
    let p = project(STATS, "#include <b.hpp>\n#include <a.hpp>");
    let parses = |size: u32| {
        p.write("include/c.hpp", format!("#pragma once\nstruct C {{}};\n{}", anchor("R::C")));
        let said = p.generate(&["-v", "-j1", "--no-cache"]).stderr;
        assert!(p.read("include/a.g.cpp").ends_with(&format!("== {size});\n")));
        said.matches("\nparsed ").count()
    };
    p.write("include/b.hpp", "#pragma once\n#ifdef __has_include\n#undef WITH_STATS\n#endif\n");
    assert_eq!(parses(4), 1);
    p.write("include/b.hpp", "#pragma once\n#define WITH_STATS\n");
    assert_eq!(parses(8), 2);
}

#[test]
fn a_header_that_fails_alone_is_judged_with_all_its_includers_lines_in_the_first_unit() {
    let p = project("Part part; std::size_t size;", "#include <cstddef>\n#include <old.hpp>\n#include <a.hpp>");
    p.write("include/old.hpp", "#include \"b.hpp\"\n");
    let header = |start: &str| format!("#pragma once\n{start}\nstruct Part {{ long own; }};\n{}", anchor("R::Part"));
    // The unit has `<cstddef>` only if a header includes it.
    for (start, parses) in [("#include <cstddef>", 2), ("", 3)] {
        p.write("include/0.hpp", format!("#include \"b.hpp\"\nstruct First {{}};\n{}", anchor("R::First")));
        p.write("include/b.hpp", header(start));
        let said = p.generate(&["-v", "-j1", "--no-cache"]).stderr;
        assert_eq!(said.matches("\nparsed ").count(), parses, "{said}");
        let output = p.read("include/a.g.cpp");
        assert!(
            output.contains("#include <cstddef>\n#include \"old.hpp\"") && output.ends_with("== 16);\n"),
            "{output}"
        );
    }
}

#[test]
fn a_file_of_the_includers_lines_lies_as_deep_as_in_the_source() {
    let p = project("Level level;", "#include <level.h>\n#include <a.hpp>");
    p.write("include/level.h", "struct Level { char c[__INCLUDE_LEVEL__]; };\n");
    for _ in 0..3 {
        assert_eq!(generated(&p, 1), ["#include \"level.h\"", OWN]);
        p.replace("include/a.hpp", "struct A", "// Edited.\nstruct A");
    }
}
