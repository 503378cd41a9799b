//! The subcommands, and the flags about messages.

use std::process::Stdio;

use serde_json::{Value, json};

use crate::project::*;

#[test]
fn init_updates_only_what_the_user_left_alone() {
    let p = Project::empty();
    p.generate(&["init"]).says(".codegen/codegen.cmake written");
    p.generate(&[]);
    p.untouched_by(|| p.generate(&["init"]));

    let current = p.read(".codegen/codegen.cmake");
    let signature = current.lines().last().unwrap().rsplit_once(' ').unwrap().0;
    p.write(".codegen/codegen.cmake", format!("# older\n{signature} {}\n", &blake3::hash(b"# older\n").to_hex()[..32]));
    p.replace(".codegen/config.yaml", "# format: true", "format: true");
    p.generate(&["init"]).says("config.yaml was edited");
    assert_eq!(p.read(".codegen/codegen.cmake"), current);
    assert!(p.read(".codegen/config.yaml").contains("\nformat: true"));
}

#[test]
fn init_keeps_the_files_for_bazel_up_to_date_once_they_are_asked_for() {
    let p = Project::empty();
    p.generate(&["init"]).never_says("bzl");
    p.generate(&["init", "--bazel"]).says(".codegen/codegen.bzl written").says("use_repo_rule");
    p.remove(".codegen/tool.bzl");
    p.generate(&["init"]).says(".codegen/tool.bzl written");
}

#[test]
fn in_a_sandbox_of_links_no_output_shows_where_they_lead() {
    let p = Project::new().with_env("CODEGEN_KEEP_LINKS", "1");
    for (name, text) in
        [("a.hpp", "#include \"b.hpp\"\nstruct [[codegen::Probe]] A : B {};\n"), ("b.hpp", "struct B {};\n")]
    {
        p.write(&format!("../far/{name}"), text);
        p.symlink(&format!("include/{name}"), p.outside.join("far").join(name));
    }
    let files = p.probe("{ n.file, get_definition_header('B') }", &["-i", "include/a.hpp"]);
    assert_eq!(files, serde_json::json!([["include/a.hpp", "include/b.hpp"]]));
}

#[test]
fn every_example_in_the_commented_config_is_valid() {
    let p = Project::new();
    p.write(
        "include/app.hpp",
        "namespace app { struct Selected {}; }\nnamespace db { struct Row { int cache, m_id; }; }",
    );
    p.write("include/a.hpp", "");
    p.generate(&["init"]);
    p.replace(".codegen/config.yaml", "# yaml-language-server: $schema=editor/project.schema.json\n", "");
    let text = p.read(".codegen/config.yaml");
    let examples: Vec<_> = text
        .lines()
        .filter_map(|line| line.strip_prefix("# "))
        .filter(|line| line.starts_with(|first: char| first == ' ' || first.is_lowercase()))
        .collect();
    assert!(examples.len() > 15);
    p.write(".codegen/config.yaml", examples.join("\n"));
    p.generate(&[]);
}

#[test]
fn new_rules_pass_their_tests_and_are_listed() {
    let p = Project::empty();
    p.generate(&["new", "Mine"]);
    p.generate(&["new", "acme/Names", "--from", "ToString"]);
    assert_eq!(p.generate(&["test"]).stdout, "Mine: ok\nacme/Names: ok\n2 passed, 0 failed\n");
    assert_eq!(p.generate(&["test", "Registry"]).stdout, "Registry: ok\n1 passed, 0 failed\n");
    let list = p.generate(&["list"]).stdout;
    let origin = |name: &str| list.lines().find_map(|line| line.strip_prefix(name)?.split_whitespace().next());
    assert_eq!(
        [origin("Mine "), origin("acme/Names "), origin("ToString ")],
        [Some("project"), Some("project"), Some("bundled")]
    );
    for (arguments, message) in [
        (&["new", "Mine"][..], "exists already"),
        (&["new", "../x"], "cannot be an attribute"),
        (&["new", "X", "--from", "Y"], "no bundled rule 'Y'"),
    ] {
        p.untouched_by(|| p.fail(arguments, message));
    }
}

#[test]
fn test_shows_differences_and_update_accepts_them() {
    let p = Project::empty();
    p.fail(&["test"], "nothing to test");
    p.generate(&["new", "Mine"]);
    p.replace(".codegen/rules/Mine/config.yaml", "fieldNames", "names");
    p.write(".codegen/rules/Mine/tests/expected/gone.txt", "x\n");
    let failed = p.untouched_by(|| p.codegen(&["test"]).exits(1)).stdout;
    assert!(failed.contains("\n+const char* const* names(") && failed.contains("gone.txt\n+++ /dev/null"), "{failed}");
    p.generate(&["test", "Mine", "--update"]);
    p.generate(&["test"]);
    p.replace(".codegen/rules/Mine/transform.luau", "local names", "error('no') local names");
    p.fail(&["test"], ".codegen/rules/Mine/transform.luau:9:1: error: no");
}

#[test]
fn dump_prints_what_a_rule_gets() {
    let p = Project::new();
    p.write(
        "include/a.hpp",
        format!("namespace n {{ struct A {{ void f(); int x; }}; void g(); }}\n{}", anchor("R::n::A")),
    );
    p.rule("R", "return { source = input }", "");
    p.generate(&[]);
    let got: Value = serde_json::from_str(p.read("include/a.g.cpp").lines().last().unwrap()).unwrap();
    let dump = |name: &[&str]| {
        serde_json::from_str::<Value>(&p.generate(&[&["dump", "include/a.hpp"], name].concat()).stdout).unwrap()
    };
    assert_eq!((&dump(&["n::A"]), &dump(&["A"])), (&got, &got));
    assert_eq!(each(&dump(&[]), "qualifiedName"), json!(["n::A", "n::g"]));
    p.fail(&["dump", "include/a.hpp", "B"], "neither declares nor includes 'B'");
    p.fail(&["dump", "nowhere.hpp"], "E011");
}

#[test]
fn doctor_shows_the_tools_and_a_headers_flags() {
    let p = Project::new();
    p.write("include/a.hpp", "struct A {};\n");
    p.write("src/main.cpp", "#include <a.hpp>\n");
    let report = p.generate(&["doctor", "include/a.hpp"]).stdout;
    for text in [
        "libclang",
        "clang version",
        "/include\n",
        "build/compile_commands.json (1 C and C++ entries)",
        "src/main.cpp, which includes it",
        "-std=c++20",
        "yes",
    ] {
        assert!(report.contains(text), "no {text:?} in:\n{report}");
    }
    assert!(
        p.with_env("LIBCLANG_PATH", "/nowhere")
            .fail(&["doctor"], "E041")
            .stdout
            .contains("build/compile_commands.json")
    );
}

#[test]
fn usage() {
    let p = Project::empty();
    assert!(p.generate(&["--help"]).stdout.contains("Getting started"));
    assert!(p.generate(&["completions", "bash"]).stdout.contains("--dry-run"));
    for arguments in [&["--no-such-flag"][..], &["-P", "novalue"], &["-j0"], &["--show-tui"]] {
        p.fail(arguments, "error:");
    }
}

#[test]
fn messages_can_be_json_lines_quiet_or_timed() {
    let p = Project::new();
    p.write("include/a.hpp", "\n  struct [[codegen::R]] A {};\n");
    p.rule("R", "print('hello') error('no', 0)", "");
    let lines: Value = p
        .fail(&["--message-format", "json", "--timings"], "E006")
        .stderr
        .lines()
        .map(|line| serde_json::from_str::<Value>(line).unwrap())
        .collect();
    let expected = json!({"severity": "error", "code": "E006", "message": "no", "file": "include/a.hpp", "line": 2, "column": 3, "rule": "R", "entity": "A", "notes": ["from .codegen/rules/R/transform.luau"], "help": null});
    assert_eq!((&lines[0]["message"], &lines[1]), (&json!("hello"), &expected));
    p.rule("R", NAME, "");
    assert_eq!(p.generate(&["-q"]).stderr, "");
    p.generate(&["--timings", "--no-cache"]).says("\nparse ").says("\ntotal ");
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let p = Project::new();
    p.write("include/a.hpp", "struct [[codegen::R]] A {};\n");
    p.rule("R", "return { source = string.rep('// line\\n', 1e5) }", "");
    let mut child = p.command(CODEGEN, &["--dry-run"]).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]));
}
