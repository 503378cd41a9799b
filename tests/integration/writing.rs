//! What is written, what is refused, and what is removed.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::process::Stdio;

use crate::project::*;

fn two_headers() -> Project {
    let p = Project::new();
    for name in ["a", "b"] {
        p.write(&format!("include/{name}.hpp"), format!("struct [[codegen::R]] {name} {{}};\n"));
    }
    p.rule("R", NAME, "");
    p
}

fn mode(p: &Project, name: &str) -> u32 {
    fs::metadata(p.path(name)).unwrap().permissions().mode() & 0o777
}

#[test]
fn modes_and_symlinks_survive() {
    let p = Project::new();
    p.write("../elsewhere/a.hpp", format!("struct A {{}};\n{}", anchor("R::A")));
    p.symlink("include/a.hpp", "../../elsewhere/a.hpp");
    p.symlink("include/a.g.cpp", "../src/real.cpp");
    fs::set_permissions(p.path("include/a.hpp"), Permissions::from_mode(0o751)).unwrap();
    p.inject(&["void f();"]);
    p.generate(&[]);
    assert!(p.read("../elsewhere/a.hpp").contains("void f();") && p.read("src/real.cpp").contains("// body"));
    assert!(p.path("include/a.hpp").is_symlink() && p.path("include/a.g.cpp").is_symlink());
    assert_eq!((mode(&p, "include/a.hpp"), mode(&p, "src/real.cpp")), (0o751, mode(&p, "src/main.cpp")));
}

#[test]
fn a_read_only_header_is_not_patched() {
    let p = Project::new();
    p.write("include/a.hpp", format!("struct A {{}};\n{}", anchor("R::A")));
    p.inject(&["void f();"]);
    for (mode, is_patched) in [(0o444, false), (0o644, true)] {
        fs::set_permissions(p.path("include/a.hpp"), Permissions::from_mode(mode)).unwrap();
        assert_eq!(p.codegen(&[]).exits(0).stderr.contains("W004"), !is_patched);
        assert_eq!(p.read("include/a.hpp").contains("void f();"), is_patched);
    }
}

#[test]
fn hand_written_files_are_kept_unless_forced() {
    let p = two_headers();
    let mine = format!("// Ours start with: {BANNER}\n");
    p.write("include/a.g.cpp", &mine);
    p.write("include/b.g.cpp", "");
    p.fail(&[], "include/a.g.cpp: error: refusing to write this output");
    assert_eq!(p.read("include/a.g.cpp"), mine);
    assert!(p.read("include/b.g.cpp").ends_with("// b\n"));
    p.generate(&["--force"]);
    assert!(p.read("include/a.g.cpp").ends_with("// a\n"));
}

#[test]
fn not_even_force_writes_to_inputs_git_or_our_own_folder() {
    let p = two_headers();
    p.write("include/plain.hpp", "int x;\n");
    p.write(".git/config", "");
    p.symlink("alias", ".git");
    for path in [
        "include/a.hpp",
        "include/plain.hpp",
        ".git/hooks/pre-commit",
        "alias/config",
        "sub/.git/config",
        ".codegen/rules/R/preamble.luau",
    ] {
        p.script("R", "grouping", &route(&format!("'{path}'")));
        p.untouched_by(|| p.fail(&["--force"], "E044"));
    }
}

#[test]
fn files_for_build_systems_and_the_output_folder_are_guarded_too() {
    let p = two_headers();
    p.write("Makefile", "all:\n\ttrue\n");
    p.generate(&[]);
    for flags in
        [["--stamp", "include/a.hpp"], ["--aggregate", "src/main.cpp"], ["--depfile", "Makefile"], ["-o", ".git"]]
    {
        p.untouched_by(|| p.fail(&flags, "E044"));
    }
    (0..2).for_each(|_| drop(p.generate(&["--no-cache", "--stamp", "s", "--aggregate", "all.cpp", "--depfile", "d"])));
}

#[test]
fn a_stale_output_stays_if_its_successor_cannot_be_written() {
    let p = two_headers();
    p.generate(&[]);
    p.rule("R", NAME, "output: {outputDirectory: src/main.cpp}");
    p.untouched_by(|| p.fail(&[], "E012"));
}

#[test]
fn an_output_without_a_banner_is_known_by_the_manifest() {
    let p = two_headers();
    p.rule("R", "return { source = `// {n.params.word}` }", "output: {banner: false}");
    p.generate(&["-P", "word=one"]);
    p.generate(&["-P", "word=two"]);
    p.remove(".codegen/cache");
    p.fail(&["-P", "word=three"], "E044");
    p.generate(&["-P", "word=two"]);
    p.generate(&["-P", "word=three"]);
    assert!(p.read("include/a.g.cpp").ends_with("// three\n"));
}

#[test]
fn a_partial_run_never_shrinks_a_shared_output() {
    let p = two_headers();
    p.write("include/b.hpp", "struct [[codegen::R, codegen::S]] b {};\n");
    p.rule("S", NAME, "");
    for rule in ["R", "S"] {
        p.script(rule, "grouping", &route("'all.cpp'"));
    }
    p.generate(&[]);
    p.untouched_by(|| p.fail(&["-i", "include/a.hpp"], "include/b.hpp, which this run left out [E044]"));
    p.untouched_by(|| p.fail(&["-a", "R"], "rule S"));
    p.remove("include/b.hpp");
    p.generate(&["-i", "include/a.hpp", "-a", "R"]);
    assert!(!p.read("all.cpp").contains("// b"));
}

#[test]
fn a_stale_output_goes_only_when_it_is_provably_ours() {
    let p = two_headers();
    p.generate(&[]);
    p.write("include/a.hpp", "");
    p.generate(&["-i", "include/b.hpp"]);
    p.generate(&["-o", "../out"]);
    p.rule("R", "error('no')", "");
    p.fail(&[], "E006");
    assert!(p.exists("include/a.g.cpp") && p.exists("include/b.g.cpp"));

    p.remove(".codegen/rules/R");
    p.write("include/b.hpp", "");
    p.write("include/b.g.cpp", format!("{BANNER}\n// edited\n"));
    p.codegen(&[]).exits(0).says("include/b.g.cpp: warning:").says("W021");
    assert!(!p.exists("include/a.g.cpp") && p.exists("include/b.g.cpp") && p.exists("../out/include/b.g.cpp"));
}

#[test]
fn a_manifest_of_format_1_is_read_and_cannot_reach_outside() {
    let p = two_headers();
    p.write("include/b.hpp", "");
    let hash = &blake3::hash(b"old\n").to_hex()[..32];
    let entry = format!(
        r#"{{"hashes": ["{hash}"], "outDir": null, "contributors": [{{"rule": "R", "ruleFolder": ".codegen/rules/R", "header": "include/b.hpp"}}]}}"#
    );
    for name in ["include/a.g.cpp", "include/b.g.cpp", "../victim"] {
        p.write(name, "old\n");
    }
    p.write(".codegen/cache/manifest.json", format!(r#"{{"version": 1, "outputs": {{"include/a.g.cpp": {entry}, "include/b.g.cpp": {entry}, "../victim": {entry}}}}}"#));
    p.generate(&[]);
    assert!(p.read("include/a.g.cpp").starts_with(BANNER) && !p.exists("include/b.g.cpp") && p.exists("../victim"));
    assert_eq!(p.read(".codegen/cache/.gitignore"), "*\n");
}

#[test]
fn a_header_that_changes_during_the_run_is_not_patched() {
    let p = Project::new();
    let header = format!("struct A {{}};\n{}", anchor("R::A"));
    p.write("include/a.hpp", &header);
    p.rule("R", "return { source = '', inline = { { source = 'void f();' } } }", "");
    p.write(
        ".codegen/config.yaml",
        "format: true\nformatters: {cpp: {command: [sh, -c, 'echo // saved >> include/a.hpp; cat']}}",
    );
    p.fail(&[], "E045");
    assert_eq!(p.read("include/a.hpp"), header + "// saved\n");
}

#[test]
fn a_failed_write_leaves_the_old_file_and_the_next_run_mends_it() {
    let p = two_headers();
    p.generate(&[]);
    p.rule("R", "return { source = string.rep('// long\\n', 9000) }", "");
    p.untouched_by(|| p.run("sh", &["-c", "ulimit -f 8; codegen"]).exits(1).says("E012"));
    p.write("include/left.codegen_tmp", "half");
    p.generate(&[]);
    assert!(p.read("include/a.g.cpp").contains("// long") && !p.exists("include/left.codegen_tmp"));
}

#[test]
fn runs_at_once_take_turns() {
    let p = Project::new();
    p.write("include/a.hpp", format!("struct A {{}};\n{}", anchor("R::A")));
    p.inject(&["void f();"]);
    let runs: Vec<_> =
        (0..4).map(|_| p.command(CODEGEN, &["--exit-code", "-q"]).stderr(Stdio::piped()).spawn().unwrap()).collect();
    let outputs: Vec<_> = runs.into_iter().map(|run| run.wait_with_output().unwrap()).collect();
    assert!(outputs.iter().all(|output| output.stderr.is_empty()));
    assert_eq!(outputs.iter().filter(|output| !output.status.success()).count(), 1);
    assert_eq!(p.read("include/a.hpp"), format!("struct A {{}};\n{}", block("R::A", "void f();")));
}

#[test]
fn the_dry_run_diff_applied_by_git_equals_a_real_run() {
    let lines: [&[u8]; 7] = [
        b"",
        b"// caf\xe9",
        b"/* lone \r return */",
        b"/*\n--- a/x\n+++ b/x\n*/",
        b"\t",
        b"// \\ No newline",
        b"static_assert(true);",
    ];
    let transform = "math.randomseed(n._registryId % 1000 + n.params.round)\nlocal items = {}\n\
        for i = 1, math.random(0, 3) do items[i] = { source = string.rep(`// {math.random(3)}\\n`, math.random(0, 3)) } end\n\
        return { source = string.rep(`// {math.random(2)}\\n\\n`, math.random(0, 2)), inline = items }";
    for seed in 0..4 {
        let mut random = fastrand::Rng::with_seed(seed);
        let [real, patched] = [Project::new(), Project::new()];
        for name in ["plain", "with space", "ünïcode", "sub/dir"] {
            let ending = if random.bool() { "\n" } else { "\r\n" };
            let mut text = if random.bool() { b"\xef\xbb\xbf".to_vec() } else { Vec::new() };
            for _ in 0..random.usize(1..4) {
                let id = random.u32(..);
                text.extend(
                    [
                        lines[random.usize(..lines.len())],
                        format!(
                            "{ending}struct S{id} {{}};{ending}{}{ending}",
                            anchor(&format!("R::S{id}")).trim_end()
                        )
                        .as_bytes(),
                    ]
                    .concat(),
                );
            }
            text.truncate(text.len() - if random.bool() { ending.len() } else { 0 });
            [&real, &patched].iter().for_each(|p| p.write(&format!("include/{name}.hpp"), &text));
        }
        [&real, &patched].iter().for_each(|p| p.rule("R", transform, ""));
        for round in ["round=1", "round=2", "round=3"] {
            let diff = real.untouched_by(|| real.codegen(&["--check", "-P", round]).exits(1));
            assert!(!diff.stdout.contains("\n "), "seed {seed}: the diff has context");
            real.generate(&["-P", round]);
            patched.write("../change.diff", diff.raw_stdout);
            patched.run("git", &["apply", "--unidiff-zero", "../change.diff"]).exits(0);
            let contents = |p: &Project| {
                p.tree()
                    .into_iter()
                    .filter(|(name, _)| name.starts_with("include"))
                    .map(|(name, (bytes, _))| (name, bytes))
                    .collect::<Vec<_>>()
            };
            assert!(contents(&patched) == contents(&real), "seed {seed}, {round}:\n{}", diff.stdout);
        }
    }
}
