//! C++ that does not parse, and libclang that does not work.

use crate::project::*;

#[test]
fn an_error_stops_the_run_with_clangs_message_at_the_true_column() {
    on_each_libclang(|p| {
        p.write("include/a.hpp", "struct [[codegen::R]] A { Unknown u; };\n");
        p.write("include/b.hpp", "struct [[codegen::R]] B {};\n");
        p.write("include/c.hpp", "#include \"missing.hpp\"\nstruct [[codegen::R]] C {};\n");
        p.rule("R", NAME, "");
        p.untouched_by(|| {
            p.fail(&[], "include/a.hpp:1:27: error: unknown type name 'Unknown' [E018]")
                .says("include/c.hpp:1:10: error: 'missing.hpp' file not found")
        });
    });
}

#[test]
fn tolerated_errors_still_refuse_what_they_touch() {
    on_each_libclang(|p| {
        let header = "typedef Unknown Alias;\nstruct Part { std::vector<int> v; };\nstruct [[codegen::R]] Direct { std::vector<int> v; };\n\
                      struct [[codegen::R]] Aliased { Alias a; };\nstruct [[codegen::R]] Holder { Part p; };\nstruct [[codegen::R]] Fine { Part* p; };\n";
        p.write("include/a.hpp", header);
        p.rule("R", NAME, "");
        p.fail(&["--tolerate-parse-errors"], "include/a.hpp:1:9: warning:")
            .says("entity: Direct")
            .says("entity: Aliased")
            .says("entity: Holder");
        assert!(p.read("include/a.g.cpp").ends_with("\"a.hpp\"\n\n// Fine\n"));
    });
}

#[test]
fn errors_harm_no_one_where_no_marker_is_live() {
    let p = Project::new();
    p.write(
        "include/unmarked.hpp",
        "#include <windows.h>\n#define MARK [[codegen::R]]\nstruct S { [[codegen::skip]] HANDLE h; };\n",
    );
    p.write("include/skipped.hpp", "HANDLE h;\n#ifdef _WIN32\nstruct [[codegen::R]] W {};\n#endif\n");
    p.write("include/other_rule.hpp", "struct [[codegen::S]] O { HANDLE h; };\n");
    p.write("include/a.hpp", "struct [[codegen::R]] A {};\n");
    p.rule("R", NAME, "");
    p.generate(&["-a", "R"]);
    assert!(p.exists("include/a.g.cpp"));
}

#[test]
fn generated_includes_never_block_a_run_and_stay_unseen() {
    on_each_libclang(|p| {
        p.write("include/a.hpp", "#pragma once\nstruct [[codegen::R]] A {};\n#include \"a.g.hpp\"\n");
        p.rule(
            "R",
            "return { source = `struct Made \\{}; // {find_struct_by_name('Made')}` }",
            "output: {outputNameTemplate: '{{.InputFile}}.g.hpp'}",
        );
        p.generate(&[]);
        let generated = p.read("include/a.g.hpp");
        p.write("include/a.g.hpp", format!("{generated}broken {{"));
        p.generate(&[]);
        p.write("include/a.hpp", p.read("include/a.hpp") + "inline Made uses_it;\n");
        p.generate(&[]);
        assert_eq!(p.read("include/a.g.hpp"), generated);
    });
}

#[test]
fn a_hand_written_file_with_such_a_name_is_read() {
    let p = Project::new();
    p.write("include/sizes.g.h", "#define N 3\n");
    p.write(
        "include/a.hpp",
        "#include \"sizes.g.h\"\n#define LATER \"a.g.h\"\n#include LATER\nstruct A { char c[N]; };\n",
    );
    assert_eq!(p.dump("include/a.hpp", "A")["size"], 3);
}

#[test]
fn a_crash_or_a_hang_names_its_header() {
    let p = Project::new();
    p.write("include/a.hpp", "struct [[codegen::R]] A {};\n");
    p.write("include/b.hpp", "#pragma clang __debug crash\nstruct [[codegen::R]] B {};\n");
    p.rule("R", NAME, "");
    p.untouched_by(|| p.fail(&[], "include/b.hpp: error: libclang crashed").says("E018").never_says("a.hpp"));

    p.run("mkfifo", &["include/never.inc"]).exits(0);
    p.write("include/b.hpp", "#include \"never.inc\"\nstruct [[codegen::R]] B {};\n");
    p.write(".codegen/config.yaml", "limits: {parse_seconds: 0.5}");
    p.fail(&["-i", "include/b.hpp"], "include/b.hpp: error: libclang hung");
}

#[test]
fn without_libclang_it_says_what_to_install() {
    for library in ["/nowhere", "src", "libclang.so"] {
        let p = Project::new().with_env("LIBCLANG_PATH", library);
        p.write("libclang.so", "\x7fELF, but no more");
        p.write("include/a.hpp", "enum [[codegen::ToString]] E {};\n");
        p.fail(&[], "E041").says("apt install libclang-dev");
        p.generate(&["init"]);
    }
}
