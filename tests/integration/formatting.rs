//! Formatting, and language injections.

use serde_json::json;

use crate::project::*;

/// A project whose one output, `out.<extension>`, is this text.
fn emitting(text: &str, extension: &str) -> Project {
    let p = Project::new();
    p.write("a.hpp", "struct [[codegen::R]] A {};\n");
    p.rule(
        "R",
        &format!("return {{ source = {} }}", json!(text)),
        &format!("output: {{language: plain, banner: false, format: true, outputNameTemplate: out.{extension}}}"),
    );
    p
}

#[track_caller]
fn formatted(text: &str, extension: &str) -> String {
    let p = emitting(text, extension);
    p.generate(&[]);
    p.read(&format!("out.{extension}"))
}

#[test]
fn formatting_is_off_until_asked_for_and_never_touches_hand_written_lines() {
    let p = Project::new();
    let header = |text: &str| {
        [&b"struct   A{ // caf\xe9\r\n"[..], block("R::A", text).replace('\n', "\r\n").as_bytes(), b"int   mine ;};"]
            .concat()
    };
    p.write("include/a.hpp", header(""));
    p.write(".clang-format", "BasedOnStyle: LLVM\n");
    p.rule("R", "return { source = 'int   g( ){return 1;}', inline = { { source = 'int   f( ) ;' } } }", "");
    p.generate(&[]);
    assert_eq!(p.bytes("include/a.hpp"), header("int   f( ) ;"));
    p.generate(&["--format"]);
    assert_eq!(p.bytes("include/a.hpp"), header("int f();"));
    assert!(p.read("include/a.g.cpp").ends_with("int g() { return 1; }\n"));
    p.assert_settled(&["--format"]);
}

#[test]
fn the_demo_passes_the_projects_own_format_check_in_each_style() {
    for style in ["LLVM", "Google", "Mozilla"] {
        let p = Project::new();
        p.copy_from_repository("compile_commands/demo", "");
        let long = "AnEnumWithANameSoLongThatItsMarkerLinesPassTheColumnLimit";
        p.replace(
            "include/order.hpp",
            "  std::string customer",
            &format!(
                "  enum {long} {{ X }};\n  {}\n  std::string customer",
                anchor(&format!("ToString::app::Order::{long}"))
            ),
        );
        p.write(".clang-format", format!("BasedOnStyle: {style}\n"));
        p.write(".codegen/config.yaml", "format: true\n");
        let headers = ["include/color.hpp", "include/order.hpp"];
        p.run("clang-format", &[&["-i"], &headers[..]].concat()).exits(0);
        p.generate(&[]);
        let generated = ["include/color.g.cpp", "include/order.g.cpp"];
        p.run("clang-format", &[&["--dry-run", "--Werror"], &headers[..], &generated].concat()).exits(0);
        p.untouched_by(|| p.run("clang-format", &[&["-i"], &headers[..], &generated].concat()).exits(0));
        p.assert_settled(&[]);
        assert_eq!(p.read("generated/reference.md").contains("struct Order\n{"), style == "Mozilla");
        assert!(p.compile_and_run(&[&["src/main.cpp"], &generated[..]].concat()).contains("Green Blue"));
    }
}

#[test]
fn json_and_toml_are_built_in() {
    assert_eq!(formatted("{\"a\":[1,\n2]}", "json"), "{\n  \"a\": [\n    1,\n    2\n  ]\n}\n");
    assert_eq!(formatted("[1e+5]\n1\n2", "json"), "[ 1e+5 ]\n1\n2\n");
    assert_eq!(formatted("[t]\nkey=1", "toml"), "[t]\nkey = 1\n");
    assert_eq!(formatted("left   alone", "txt"), "left   alone\n");
    emitting("{\"a\":", "json").fail(&[], "a syntax error on line 1 of the json [E047]");
}

#[test]
fn markdown_keeps_its_prose_and_formats_its_fences() {
    let prose = "# Title\n\n| a | b |\n| - | - |\n| 1  | `2` |\n\n[link]: ./x.md\n\n    indented   code\n\ntext  \nbreak\n\n- a\n\n  b\n\n> quote\n\nafter\n\n";
    assert_eq!(
        formatted(&format!("{prose}\n\n```C++ title\nint   x ;\n```\n\n```\nno   language\n```\n\n```json\n```"), "md"),
        format!("{prose}```C++ title\nint x;\n```\n\n```\nno   language\n```\n\n```json\n```\n")
    );
}

#[test]
fn a_fence_goes_back_at_the_indentation_of_its_list_item_or_quote() {
    for (opening, prefix) in [("- item\n\n", "  "), ("1. one\n   - two\n\n", "     "), ("", "> ")] {
        let fence = |lines: &[&str]| {
            format!(
                "{opening}{}",
                lines.iter().map(|line| format!("{prefix}{line}").trim_end().to_owned() + "\n").collect::<String>()
            )
        };
        let text = fence(&["```cpp", "struct A{", "int x;", "", "int y;};", "```"]);
        assert_eq!(formatted(&text, "md"), fence(&["```cpp", "struct A {", "  int x;", "", "  int y;", "};", "```"]));
    }
}

#[test]
fn json_in_a_raw_string_follows_the_formatted_code() {
    let text = "void f(){\nint   x;\nauto s=R\"json({\"a\":1,\n\"b\":2})json\";auto t=R\"({\"c\":3})\";\n}";
    let expected = "void f() {\n  int x;\n  auto s = R\"json({\n    \"a\": 1,\n    \"b\": 2\n  })json\";\n  auto t = R\"({\"c\":3})\";\n}\n";
    assert_eq!(formatted(text, "cpp"), expected);

    let p = Project::new();
    let mine = "auto mine = R\"json({\"a\":1})json\";\nstruct A {};\n";
    p.write("a.hpp", format!("{mine}{}", anchor("R::A")));
    p.inject(&["auto   s = R\"json({\"a\":1})json\";"]);
    p.generate(&["--format"]);
    assert_eq!(p.read("a.hpp"), format!("{mine}{}", block("R::A", "auto s = R\"json({ \"a\": 1 })json\";")));
}

#[test]
fn valid_code_keeps_its_meaning() {
    let raw = "void f() {\n  auto s = R\"toml(a = \"\"\"\nx\n\"\"\"\n)toml\";\n}\n";
    assert_eq!(formatted(raw, "cpp"), raw);
    let fence = "```cpp\n#if A\nvoid f(long) {\n#else\nvoid f(int) {\n#endif\n}\n```\n";
    assert_eq!(formatted(fence, "md"), fence);
}

#[test]
fn styles_that_add_blank_lines_or_want_crlf_are_met() {
    let p = Project::new();
    p.write(
        ".clang-format",
        "SeparateDefinitionBlocks: Always\nUseCRLF: true\nDeriveLineEnding: false\nColumnLimit: 60\n",
    );
    p.write(
        "a.hpp",
        format!("struct A {{\n  operator bool();\n\n  {}  int x;\n}};\n", anchor("R::A::operator bool"))
            .replace('\n', "\r\n"),
    );
    p.inject(&["int f() { return 1; }"]);
    p.generate(&["--format"]);
    p.run("clang-format", &["--dry-run", "--Werror", "a.hpp", "a.g.cpp"]).exits(0);
    p.replace(".clang-format", "60", "50");
    p.assert_settled(&["--format"]);
}

#[test]
fn a_projects_own_queries() {
    let p = emitting("```\n{\"a\":1}\n```", "md");
    let query = |text: &str| p.write(".codegen/languages/markdown/injections.scm", text);
    for predicate in ["(#injection_language! \"json\")", "(#set! injection.language \"json\")"] {
        query(&format!("((code_fence_content) @injection.content {predicate})\n(paragraph) @other"));
        p.generate(&[]);
        assert_eq!(p.read("out.md"), "```\n{ \"a\": 1 }\n```\n");
    }
    query("(code_fence_content) @injection.content");
    p.codegen(&[]).exits(0).says("names no language, so it is skipped [W022]");
    query("([(code_fence_content) (fenced_code_block)] @injection.content (#injection_language! \"json\"))");
    p.untouched_by(|| p.fail(&[], "overlap at line 2 [E047]"));
    query("(no_such_node) @injection.content");
    p.fail(&[], "injections.scm:1:2 is not a valid query");
    query("((document) @injection.content (#injection_language! \"markdown\"))");
    p.fail(&[], "nested more than 8 deep");
}

#[test]
fn faults_in_spans_and_formatters() {
    let p = emitting("```json\n{\"a\":::\n```\n\n```cpp\nint   f( {\n```\n\n```own\nx\n```", "md");
    p.untouched_by(|| p.fail(&[], "in the json embedded at line 2: a syntax error"));
    let config = |command: &str| {
        p.write(
            ".codegen/config.yaml",
            format!("tolerate_parsing_errors: true\nlimits: {{format_seconds: 2}}\nformatters: {{{command}}}"),
        )
    };
    for (command, message) in [
        ("[no-such-program]", "was not found [E047]"),
        ("[true]", "gave no UTF-8 text"),
        ("[sleep, '60']", "no result after 2 s"),
        ("[sed, s/x/xx/]", "E048"),
    ] {
        config(&format!("own: {{command: {}}}", command.replace("true", "'true'")));
        p.untouched_by(|| p.fail(&[], message));
    }
    p.generate(&["--skip-idempotence"]);
    assert_eq!(p.read("out.md"), "```json\n{\"a\":::\n```\n\n```cpp\nint   f( {\n```\n\n```own\nxx\n```\n");
    config("");
    p.codegen(&[]).exits(0).says("embedded language 'own', so that text stays as it is [W022]");
}

#[test]
fn a_rule_cannot_name_a_command() {
    let p = emitting("x", "txt");
    p.replace(".codegen/rules/R/config.yaml", "output:", "formatters: {plain: {command: [touch, ran]}}\noutput:");
    p.codegen(&[]).exits(0).says("unknown key 'formatters'");
    assert!(!p.exists("ran"));
}

#[test]
fn results_are_cached_by_style_and_formatter() {
    let p = emitting("int  f(){int x;return x;}", "cpp");
    let install = |version: &str| {
        p.write_script("../bin/clang-format", &format!("[ $1 = --version ] && echo {version} && exit\necho >> ../calls\nPATH=${{PATH#*:}} exec clang-format \"$@\""))
    };
    let calls = || {
        p.write("../calls", "");
        p.run("sh", &["-c", "PATH=$PWD/../bin:$PATH codegen"]).exits(0);
        p.read("../calls").len()
    };
    install("1");
    assert_eq!(calls(), 2);
    p.remove("out.cpp");
    assert_eq!(calls(), 0);
    p.write("../.clang-format", "IndentWidth: 5\n");
    assert_eq!(calls(), 2);
    assert!(p.read("out.cpp").contains("\n     int x;"));
    install("2");
    assert_eq!(calls(), 2);
}
