//! The cache notices every change, and saves the work that it should.

use serde_json::json;
use walkdir::WalkDir;

use crate::project::*;

pub const REPLAYED: &str = "nothing has changed since the last run";

pub fn parsed(done: &Done) -> Vec<&str> {
    done.stderr.lines().filter_map(|line| line.strip_prefix("parsed ")).collect()
}

#[test]
fn the_run_after_one_that_wrote_is_replayed_without_libclang() {
    let p = Project::new();
    p.write(
        "include/a.hpp",
        format!("enum [[codegen::MarkdownDocs]] E {{ X }};\n{}{}", anchor("ToString::E"), anchor("ToString::Missing")),
    );
    p.codegen(&[]).exits(0).says("patched 1 header");
    let p = p.with_env("LIBCLANG_PATH", "/nowhere");
    for flag in ["-v", "--check"] {
        p.untouched_by(|| {
            p.codegen(&["-v", flag]).exits(0).says(REPLAYED).says("include/a.hpp:7:1: warning").says("W003")
        });
    }
}

#[test]
fn an_edit_to_the_code_of_a_source_is_no_change_unless_it_declares_a_module() {
    let p = Project::new();
    p.write("include/a.hpp", "enum [[codegen::MarkdownDocs]] E { X };\n");
    p.generate(&[]);
    p.write("src/main.cpp", "int main() { return 1; }\n");
    p.generate(&["-v"]).says(REPLAYED);
    p.write("src/main.cpp", "export module a;\nint main() { return 1; }\n");
    p.generate(&["-v"]).never_says(REPLAYED);
}

#[test]
fn an_edit_costs_only_the_headers_that_reach_it() {
    let p = Project::new();
    p.write("include/base.inc", "#pragma once\n");
    for (name, include) in [("a", "#include \"base.inc\""), ("b", "#include \"base.inc\""), ("c", "")] {
        p.write(
            &format!("include/{name}.hpp"),
            format!("{include}\n{}struct {name} {{}};\n", anchor(&format!("R::{name}"))),
        );
    }
    p.inject(&["void f();"]);
    p.generate(&[]);
    p.inject(&["void f();", "void g();"]);
    assert_eq!(parsed(&p.generate(&["-v"])), [""; 0]);
    p.write("include/base.inc", "#pragma once\nint more();\n");
    assert_eq!(parsed(&p.generate(&["-v", "-j1"])), ["together: include/a.hpp, include/b.hpp"]);
    p.assert_settled(&[]);
}

#[test]
fn an_edit_that_keeps_size_and_time_is_noticed() {
    let p = Project::new();
    p.write("../system/n.h", "#define N 1\n");
    p.write("include/a.hpp", "#include <n.h>\nstruct [[codegen::Probe]] A { char c[N + 10]; };\n");
    p.database(&[("src/main.cpp", "g++ -isystem ../../system")]);
    for (name, old, new, size) in [("../system/n.h", "N 1", "N 2", 12), ("include/a.hpp", "10", "20", 22)] {
        p.probe_rule("n.size");
        // Long enough for the cache to trust the files' metadata.
        std::thread::sleep(std::time::Duration::from_millis(100));
        p.generate(&[]);
        let time = p.path(name).metadata().unwrap().modified().unwrap();
        p.replace(name, old, new);
        std::fs::File::open(p.path(name)).unwrap().set_modified(time).unwrap();
        p.generate(&[]);
        assert_eq!(p.read("probe.txt"), format!("{{\"value\":{size}}}\n"));
    }
}

#[test]
fn a_new_file_that_shadows_or_answers_an_include_is_noticed() {
    let p = Project::new();
    p.write("include/sub/n.inc", "#define N 1\n");
    p.write("lib/a.hpp", "#include <iso646.h>\n#include \"sub/n.inc\"\n#define HAS(name) __has_include(name)\n#if HAS(<extra.inc>)\n#define EXTRA 100\n#endif\n#ifndef EXTRA\n#define EXTRA 0\n#endif\nstruct [[codegen::Probe]] A { char c[N + EXTRA]; };\n");
    p.database(&[("src/main.cpp", "g++ -I../first")]);
    assert_eq!(p.probe("n.size", &[]), json!([1]));
    for (name, text, size) in [
        ("first/sub/n.inc", "#define N 2", 2),
        ("lib/sub/n.inc", "#define N 3", 3),
        ("include/iso646.h", "#define EXTRA 10", 13),
        ("include/extra.inc", "", 103),
    ] {
        p.write(name, text);
        assert_eq!(p.probe("n.size", &[]), json!([size]), "{name}");
    }
}

#[test]
fn a_file_beside_a_symlinked_includer_is_noticed() {
    let p = Project::new();
    p.write("real/link.inc", "#include \"n.inc\"\n");
    p.symlink("other/link.inc", "../real/link.inc");
    p.write("a.hpp", "#include \"other/link.inc\"\nstruct [[codegen::Probe]] A { char c[N]; };\n");
    for (name, size) in [("include/n.inc", 1), ("other/n.inc", 2)] {
        p.write(name, format!("#define N {size}\n"));
        assert_eq!(p.probe("n.size", &[]), json!([size]));
    }
}

#[test]
fn an_error_goes_once_the_generated_header_that_it_missed_exists() {
    let p = Project::new();
    p.write("include/a.hpp", "#pragma once\nstruct [[codegen::R]] A {};\n");
    p.write("include/b.hpp", "#pragma once\n#include \"a.g.hpp\"\nstruct [[codegen::R]] B { ExtraA extra; };\n");
    p.rule(
        "R",
        "return { source = `struct Extra{n.identifier.name} \\{};` }",
        "output: {outputNameTemplate: '{{.InputFile}}.g.hpp'}",
    );
    p.fail(&["--dry-run"], "'a.g.hpp' is not generated yet");
    p.generate(&["--tolerate-parse-errors"]);
    assert!(p.exists("include/b.g.hpp"));
}

#[test]
fn the_environment_the_clock_and_the_libclang_count() {
    let mut p = Project::new();
    p.write("include/a.hpp", "struct [[codegen::Probe]] A { char c[__clang_major__]; };\n");
    p.write(".codegen/config.yaml", "flags: {libclang_macros: [__clang__]}");
    for value in ["one", "two"] {
        p = p.with_env("WORD", value);
        assert_eq!(p.probe("env.get('WORD')", &["--allow-env", "WORD"]), json!([value]));
    }
    p.probe_rule("os.time() > 0");
    (0..2).for_each(|_| drop(p.generate(&["-v"]).never_says(REPLAYED)));
    let mut sizes = std::collections::BTreeSet::new();
    for folder in libclangs() {
        p = p.with_env("LIBCLANG_PATH", &folder);
        sizes.insert(p.probe("n.size", &[])[0].as_u64());
    }
    assert_eq!(sizes.len(), libclangs().len());
}

#[test]
fn a_damaged_or_unwritable_cache_costs_only_time() {
    let p = Project::new();
    p.write("include/a.hpp", "#include <cstddef>\nstruct [[codegen::Probe]] A { char c[1]; };\n");
    p.probe("n.size", &[]);
    for size in 2..6 {
        p.replace("include/a.hpp", &format!("[{}]", size - 1), &format!("[{size}]"));
        assert_eq!(p.probe("n.size", &[]), json!([size]));
        let files = WalkDir::new(p.path(".codegen/cache"))
            .into_iter()
            .flatten()
            .filter(|entry| entry.file_type().is_file() && entry.file_name() != "manifest.json");
        for file in
            files.filter(|file| size % 2 == 1 || file.path().extension().is_some_and(|extension| extension == "pch"))
        {
            let mut bytes = std::fs::read(file.path()).unwrap();
            bytes.iter_mut().step_by(97).for_each(|byte| *byte ^= 1);
            std::fs::write(file.path(), bytes).unwrap();
        }
    }
    assert_eq!(p.probe("n.size", &["--cache-dir", "src/main.cpp/cache"]), json!([5]));
}

#[test]
fn the_cache_does_not_grow_without_bound() {
    let p = Project::new();
    p.write("include/a.hpp", "struct [[codegen::R]] A {};\n");
    p.rule("R", "return { source = string.rep(n.params.n, 1e6) }", "");
    (10..30).for_each(|number| drop(p.generate(&["-P", &format!("n={number}")])));
    let sizes: Vec<_> = WalkDir::new(p.path(".codegen/cache"))
        .into_iter()
        .flatten()
        .map(|entry| entry.metadata().unwrap().len())
        .collect();
    assert!(sizes.len() < 30 && sizes.iter().sum::<u64>() < 13 << 20, "{sizes:?}");
}

#[test]
fn after_any_series_of_edits_a_cached_run_equals_a_fresh_one() {
    let transform = |lines: usize| {
        format!(
            "local other = json.decode(get_node(find_struct_by_name('S0')))\n\
                 return {{ source = `// {{n.size}} {{n.startLine}} {{other and other.size}} {{other and other.startLine}}`, inline = {{ {{ source = string.rep('// x\\n', {lines} + n.size % 2) }} }} }}"
        )
    };
    for seed in 0..3 {
        let mut random = fastrand::Rng::with_seed(seed);
        let p = Project::new();
        p.write("include/n.inc", "#pragma once\nconstexpr int n = 1;\n");
        p.database(&[("src/main.cpp", "g++ -I../first -DFLAG=1")]);
        p.rule("R", &transform(1), "");
        for step in 0..16 {
            let (number, amount) = (random.usize(..4), random.usize(1..9));
            let header = format!("include/h{number}.hpp");
            match if step < 3 { 0 } else { random.u8(..9) } {
                0 | 1 => p.write(
                    &header,
                    format!(
                        "#pragma once\n#include <n.inc>\n{}struct S{number} {{ char c[n + FLAG + {amount}]; }};\n",
                        anchor(&format!("R::S{number}"))
                    ),
                ),
                2 | 3 if p.exists(&header) => p.write(&header, p.read(&header).replace("struct", "\nstruct")),
                4 if p.exists(&header) => p.remove(&header),
                5 => p.write(
                    ["include/n.inc", "first/n.inc"][number % 2],
                    format!("#pragma once\nconstexpr int n = {amount};\n"),
                ),
                6 => p.database(&[("src/main.cpp", &format!("g++ -I../first -DFLAG={amount}"))]),
                7 => p.write(&format!("include/h{number}.g.cpp"), ""),
                _ => p.rule("R", &transform(amount), ""),
            }
            p.codegen(&[]).exits(0);
            let fresh = p.codegen(&["--check", "--no-cache", "--isolate"]);
            assert_eq!((fresh.status, fresh.stdout.as_str()), (Some(0), ""), "seed {seed}, step {step}");
        }
    }
}

#[test]
fn a_value_from_a_line_number_follows_a_patch_in_the_same_run() {
    let before = "#include \"line.inc\"\nstruct A {};\n".to_owned() + &anchor("R::A");
    let run = |code: &str, width: &str| {
        let p = Project::new();
        p.inject(&["void added();"]);
        p.write("include/line.inc", "#define HERE __LINE__\n#define AGAIN HERE\n");
        p.write("include/a.hpp", format!("{before}{code} struct [[codegen::Probe]] B {{ char cells[{width}]; }};\n"));
        p.probe_rule("n.size");
        let parses = p.generate(&["-v"]).stderr.matches("parsed ").count();
        p.assert_settled(&[]);
        (p.probe("n.size", &[])[0].as_u64().unwrap(), parses)
    };
    assert_eq!(run("", "AGAIN"), (6, 2));
    assert_eq!(run("constexpr int line() { return AGAIN; }", "line()"), (6, 2));
    assert_eq!(run("constexpr int line(int at = __builtin_LINE()) { return at; }", "line()"), (6, 2));
    assert_eq!(run("constexpr int idle() { return HERE; } void log(int at = HERE);", "1"), (1, 1));
    let checked = "void assert_failed(int);\n#define EXPECT(ok) (ok ? void() : assert_failed(__LINE__))\n";
    assert_eq!(run(&format!("{checked}constexpr int one() {{ return EXPECT(true), 1; }}"), "one()"), (1, 1));
    let told = "#define NEED(ok) (ok ? 1 : told(0, __LINE__))\nconstexpr int need(bool ok) { return NEED(ok); }\n";
    assert_eq!(run(&format!("int told(int, int);\n{told}"), "need(true)"), (1, 1));
    let returned = "constexpr int told(int, int at) { return at; }\n";
    assert_eq!(run(&format!("int told(char*);\n{returned}{told}"), "need(false)"), (9, 2));
    assert_eq!(run(&format!("int told(int, int);\n#define told(a, b) b\n{told}"), "need(false)"), (9, 2));
    assert_eq!(run("struct Clock { static constexpr int current() { return 1; } };", "Clock::current()"), (1, 1));
    assert_eq!(run("#if defined(HERE)\n#endif\n", "1"), (1, 1));
    assert_eq!(run("inline auto made(int at = HERE) { return at; }", "sizeof(made())"), (4, 1));
    assert_eq!(run("#if 0\nint at = HERE;\n#endif\n", "1"), (1, 1));
    assert_eq!(run("#if 0\n#define WIDE __LINE__\n#else\n#define WIDE 2\n#endif\n", "WIDE"), (2, 1));
}

#[test]
fn a_file_that_a_rule_includes_is_noticed_in_a_folder_that_the_run_made() {
    let p = Project::new();
    p.write("include/a.hpp", "struct [[codegen::R]] A {};\n");
    p.rule("R", "return { source = '// body', includes = { 'made/deep/extra.inc' } }", "");
    p.script("R", "grouping", &route("'made/deep/all.g.cpp'"));
    p.generate(&["-i", "include/a.hpp"]);
    assert!(p.read("made/deep/all.g.cpp").contains("#include \"made/deep/extra.inc\""));
    p.generate(&["-v", "-i", "include/a.hpp"]).says(REPLAYED);
    p.write("made/deep/extra.inc", "");
    p.generate(&["-i", "include/a.hpp"]);
    assert!(p.read("made/deep/all.g.cpp").contains("#include \"extra.inc\""));
}

#[test]
fn a_new_header_is_noticed_in_any_folder_that_the_run_made() {
    let p = Project::new();
    p.write("include/a.hpp", "struct [[codegen::R]] A {};\n");
    p.rule("R", NAME, "");
    p.script("R", "grouping", &route("'made/deep/all.g.cpp'"));
    p.generate(&[]);
    p.write("made/deep/b.hpp", "struct [[codegen::R]] B {};\n");
    p.generate(&[]);
    assert!(p.read("made/deep/all.g.cpp").contains("// B"));
}
