//! The text of generated files.

use crate::project::*;

const A: &str = "struct [[codegen::R]] A {};\n";

fn includes(text: &str) -> Vec<&str> {
    text.lines().filter_map(|line| line.strip_prefix("#include ")).collect()
}

#[test]
fn parts_come_in_order_with_one_blank_line_between() {
    let p = Project::new();
    p.write("include/a.hpp", "struct [[codegen::R]] A {};\nstruct Unmarked {};\nstruct [[codegen::R]] B {};\n");
    p.rule(
        "R",
        r#"return { source = `\n\n  // {n.identifier.name}\r\n\n`, includes = { "<set>" } }"#,
        "output: {outputNameTemplate: '{{.InputFile}}.{{ .RuleName }}.hpp'}",
    );
    p.script(
        "R",
        "preamble",
        "return `// {n.language} {n.outputFile} {n.ruleName} {#n.entities} {n.entities[1].includes[1]}\\n`",
    );
    p.generate(&[]);
    let expected = format!(
        "{BANNER}\n\n#pragma once\n\n// cpp include/a.R.hpp R 2 <set>\n\n#include \"a.hpp\"\n#include <set>\n\n  // A\n\n  // B\n"
    );
    assert_eq!(p.read("include/a.R.hpp"), expected);
    p.assert_settled(&[]);
}

#[test]
fn rules_share_a_cpp_file_in_the_order_of_the_flags() {
    let p = Project::new();
    p.write("include/a.hpp", "struct [[codegen::R, codegen::S]] A {};\nstruct [[codegen::R]] B {};\n");
    for rule in ["R", "S"] {
        p.rule(rule, &format!("return {{ source = '// {rule} ' .. n.identifier.name }}"), "");
        p.script(rule, "preamble", "return '// same'");
    }
    for (flags, order) in [(&[][..], "// R A\n\n// S A"), (&["-a", "S", "-a", "R"], "// S A\n\n// R A")] {
        p.generate(flags);
        assert_eq!(
            p.read("include/a.g.cpp"),
            format!("{BANNER}\n\n// same\n\n#include \"a.hpp\"\n\n{order}\n\n// R B\n")
        );
    }
}

#[test]
fn other_languages_have_their_own_names_and_cannot_share() {
    let p = Project::new();
    p.write("include/a.hpp", "struct [[codegen::R, codegen::S, codegen::T]] A {};\n");
    p.rule("T", NAME, "output: {language: kotlin, banner: '/* mine */'}");
    for rule in ["R", "S"] {
        p.rule(rule, NAME, "output: {language: markdown, outputNameTemplate: all.md, outputDirectory: docs}");
    }
    p.fail(&[], "output path 'docs/all.md' claimed by rules R, S [E019]");
    assert!(!p.exists("docs"));
    assert_eq!(p.read("include/a.T.kt"), "/* mine */\n\n// A\n");
}

#[test]
fn empty_sources_make_no_file() {
    let p = Project::new();
    p.write("include/a.hpp", A);
    p.rule("R", "return { source = '\\n' }", "");
    p.untouched_by(|| p.generate(&[]));
}

#[test]
fn includes_that_the_header_reaches_are_left_out() {
    let p = Project::new();
    p.write("include/sub/deep.hpp", "#pragma once\n");
    p.write("include/mid.hpp", "#include <sub/deep.hpp>\n#if 0\n#include \"off.hpp\"\n#endif\n");
    p.write("include/off.hpp", "");
    p.write("include/a.hpp", format!("#include <cstddef>\n#include \"mid.hpp\"\n{A}"));
    let transform = r#"return { source = "//", includes = { "<sub/deep.hpp>", '"off.hpp"', "<cstddef>", '"a.hpp"' } }"#;
    p.rule("R", transform, "");
    p.generate(&[]);
    assert_eq!(includes(&p.read("include/a.g.cpp")), ["\"a.hpp\"", "\"off.hpp\"", "<cstddef>"]);
    p.rule("R", transform, "output: {autoDeduceIncludes: false}");
    p.generate(&[]);
    assert_eq!(includes(&p.read("include/a.g.cpp")), ["\"a.hpp\"", "<sub/deep.hpp>", "\"off.hpp\"", "<cstddef>"]);
}

#[test]
fn includes_are_rebased_wherever_the_output_goes() {
    let p = Project::new();
    p.write("lib/a.hpp", "#pragma once\nstruct [[codegen::R, codegen::H]] A {};\n");
    p.write("lib/beside.hpp", "");
    p.write("other/from_root.hpp", "");
    p.rule(
        "H",
        "return { source = 'inline int answer() { return 42; }' }",
        "output: {outputNameTemplate: '{{.InputFile}}.g.hpp'}",
    );
    let transform = r#"return { source = "int main() { return answer() - 42; }", includes = { "beside.hpp", "a.g.hpp", "other/from_root.hpp" } }"#;
    p.rule("R", transform, "output: {outputDirectory: 'gen/{{.InputDir}}'}");
    p.generate(&["-o", "../out"]);
    let header = |name: &str| format!("\"../../../my prøject/{name}\"");
    let expected =
        [header("lib/a.hpp"), header("lib/beside.hpp"), "\"../../lib/a.g.hpp\"".into(), header("other/from_root.hpp")];
    assert_eq!(includes(&p.read("../out/gen/lib/a.g.cpp")), expected);
    assert_eq!(p.compile_and_run(&["../out/gen/lib/a.g.cpp"]), "");
    p.assert_settled(&["-o", "../out"]);
}

#[test]
fn a_failed_transform_skips_only_its_entity() {
    let p = Project::new();
    let header = format!("{A}struct B {{}};\n{}struct [[codegen::R]] C {{}};\n", block("R::B", "void kept();"));
    p.write("include/a.hpp", &header);
    p.rule("R", &format!("if n.identifier.name == 'B' then error('no B') elseif n.identifier.name == 'C' then return '{{}}' end {NAME}"), "");
    p.fail(&[], ".codegen/rules/R/transform.luau:3:1: error: no B [E006]\n  rule: R\n  entity: B\n")
        .says("include/a.hpp:6:1: error: bad result")
        .says("E009");
    assert!(p.read("include/a.g.cpp").ends_with("\n\n// A\n"));
    assert_eq!(p.read("include/a.hpp"), header);
}

#[test]
fn malformed_results_are_refused() {
    let p = Project::new();
    p.write("include/a.hpp", A);
    for result in [
        "nil",
        "7",
        "'not json'",
        "{ source = 1 }",
        "{ source = '', inline = { 'x' } }",
        "{ source = '', includes = { '<a>\\n' .. '<b>' } }",
        "{ source = '\\xff' }",
    ] {
        p.rule("R", &format!("return {result}"), "");
        p.untouched_by(|| p.fail(&[], "E009"));
    }
}

#[test]
fn a_failed_preamble_writes_nothing() {
    let p = Project::new();
    p.write("include/a.hpp", format!("struct A {{}};\n{}", anchor("R::A")));
    p.write("include/b.hpp", "struct [[codegen::R]] B {};\n");
    p.inject(&["void f();"]);
    p.script("R", "preamble", "assert(n.outputFile ~= 'include/b.g.cpp') return ''");
    p.untouched_by(|| p.fail(&[], "E007"));
}
