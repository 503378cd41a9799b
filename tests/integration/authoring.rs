//! What helps while a rule is written: traces, `print`, `try`, and the spellings that other tools use.

use serde_json::json;

use crate::project::*;

fn project() -> Project {
    let p = Project::new();
    p.write("include/a.hpp", "struct [[codegen::R]] A { int x; };\nnamespace app { enum class Free { One }; }\n");
    p
}

#[test]
fn an_error_shows_each_call_with_its_source_line() {
    let p = project();
    p.write(".codegen/shared/first.luau", "local unused = 1\n");
    p.write(
        ".codegen/rules/R/helper.luau",
        "local function quote(text)\n  return (require('@codegen/cpp').stringLiteral(text))\nend\nreturn quote",
    );
    for call in ["local text = quote(n.name)", "error(select(2, pcall(quote)), 0)", "coroutine.wrap(quote)()"] {
        p.rule("R", &format!("local quote = require('./helper')\n{call}"), "");
        let done = p.fail(&[], "in stringLiteral: local escaped = string.gsub(");
        let done = done.says("note: .codegen/rules/R/helper.luau:2, in quote: return (require(");
        assert!(
            call.starts_with("coroutine") || done.stderr.contains(&format!("R/transform.luau:4: {call}\n")),
            "{}",
            done.stderr
        );
    }
    p.rule("R", "error('for the user', 0)", "");
    p.fail(&[], "include/a.hpp:1:1: error: for the user").never_says("transform.luau:3");

    p.write(".codegen/config.yaml", "limits: {script_seconds: 0.2}");
    p.rule("R", "local function spin() while true do end end\nspin()", "");
    p.codegen(&[]).exits(2).says("transform.luau:3, in spin: local function").says("transform.luau:4: spin()");
}

#[test]
fn print_and_error_show_tables() {
    let p = project();
    let loop_and_list = "local t = { 1, 'two', name = n.identifier.name, ['a b'] = print } t.again = t";
    p.rule("R", &format!("{loop_and_list} print(t, {{}}, setmetatable({{}}, {{ __tostring = function() return 'own' end }})) print(n)\nerror({{ code = 7 }})"), "");
    p.fail(&[], "transform.luau:4:1: error: { code = 7 } [E006]")
        .says("{ 1, \"two\", [\"a b\"] = <function>, again = <cycle>, name = \"A\" }\t{}\town\n")
        .says("\n  qualifiedName = \"A\",\n");
}

#[test]
fn an_error_of_the_script_is_no_limit_whatever_its_words() {
    let p = project();
    for raise in ["error('not enough memory', 0)", "error('not enough memory')", "assert(false, 'not enough memory')"] {
        let body = format!("function() {raise} end");
        p.rule("R", &format!("pcall({body}) xpcall({body}, tostring) pcall(coroutine.wrap({body})) {NAME}"), "");
        p.generate(&[]);
        p.rule("R", raise, "");
        p.fail(&[], "error: not enough memory").never_says("limit");
    }
}

#[test]
fn an_unknown_key_in_a_result_is_a_warning_also_from_the_cache() {
    let p = project();
    p.rule(
        "R",
        "return { source = '// a', inlines = {}, outputs = { more = { source = '', include = {} } } }",
        "outputs: {more: }",
    );
    p.script(
        "R",
        "grouping",
        "return { { registryId = n.entities[1].registryId, path = 'a.cpp', output = {}, rank = 1 } }",
    );
    for _ in 0..2 {
        let done = p.codegen(&[]).exits(0).says("transform.luau: warning: unknown key 'inlines' in the result [W006]");
        done.says("key is 'inline'").says("key is 'outputs.more.includes'").says("key is 'outputs'").never_says("rank");
        p.write("include/other.hpp", "");
    }
}

#[test]
fn try_shows_a_result_and_writes_nothing() {
    let p = project();
    let shown = p.generate(&["try", "ToString", "include/a.hpp", "Free"]).stdout;
    assert!(shown.contains("==> include/a.g.hpp <==") && shown.contains("return \"One\";"), "{shown}");
    assert!(!p.exists(".codegen") && !p.exists("include/a.g.cpp"));

    p.write("include/b.hpp", format!("#include \"a.hpp\"\n{}", anchor("ToString::app::Free")));
    let shown = p.untouched_by(|| p.generate(&["try", "ToString", "include/b.hpp", "app::Free"])).stdout;
    assert!(shown.contains("==> at the anchor <==\n#include <string_view>\n"), "{shown}");
    p.write("include/c.hpp", "namespace app { struct Made { Made(); }; }");
    p.generate(&["try", "Reflect", "include/c.hpp", "Made"]);
    p.fail(&["try", "ToString", "include/a.hpp", "A"], "A is not an enum");
    p.fail(&["try", "ToString", "include/a.hpp", "Absent"], "neither declares nor includes 'Absent'");
    p.fail(&["try", "Tostring", "include/a.hpp", "A"], "the nearest rule is 'ToString'");
}

#[test]
fn samples_can_be_compiled() {
    let p = Project::empty();
    p.generate(&["new", "Mine"]);
    p.generate(&["test", "--compile"]);
    p.replace(".codegen/rules/Mine/transform.luau", "return names;", "return nmes;");
    let printed = p.untouched_by(|| p.codegen(&["test", "--compile", "--update"])).exits(1).stdout;
    assert!(printed.contains("nmes") && printed.contains("Mine: FAILED, as its output does not compile"), "{printed}");
    p.with_env("CXX", "absent-compiler").fail(&["test", "--compile"], "cannot run the compiler 'absent-compiler'");
}

#[test]
fn the_spellings_of_codexx_are_taken() {
    let p = project();
    p.write("../far/far.h", "");
    p.write("include/a.hpp", "#include <far.h>\n[[codegen::R]] extern int NAME;\n");
    p.rule("R", NAME, "version: \"1\"\nnode_kinds: [StaticAssert, VariableGroup]");
    let flags = [
        "--workspace-dir",
        "my prøject",
        "-i",
        "my prøject/include",
        "--define",
        "NAME=count",
        "--include-path",
        "far",
    ];
    assert!(p.command(CODEGEN, &flags).current_dir(&p.outside).output().unwrap().status.success());
    assert!(p.read("include/a.g.cpp").ends_with("// count\n"));
    p.fail(&["--workspace-dir", "absent"], "absent is no folder");
}

#[test]
fn a_spare_anchor_beside_a_block_is_a_warning() {
    let (p, bare) = (Project::new(), anchor("R::A"));
    p.inject(&["void fresh();"]);
    for layout in ["BLOCKstruct A {};\nBARE", "BAREstruct A {};\nBLOCK"] {
        let header = |text| layout.replace("BLOCK", &block("R::A", text)).replace("BARE", &bare);
        p.write("include/a.hpp", header("void stale();"));
        p.codegen(&[]).exits(0).says("warning: this anchor does nothing, as its block stands at line");
        assert_eq!(p.read("include/a.hpp"), header("void fresh();"));
    }
    for items in [&[][..], &[], &["void again();"]] {
        p.inject(items);
        p.codegen(&[]).exits(0).says("this anchor does nothing");
    }
    assert_eq!(p.read("include/a.hpp"), format!("{bare}struct A {{}};\n{}", block("R::A", "void again();")));
}

#[test]
fn a_bare_name_says_which_vendor_it_passes_over() {
    let p = Project::new();
    p.rule("acme/ToString", NAME, "");
    p.codegen(&["-a", "ToString"]).exits(0).says("acme/ToString does not run");
    p.generate(&["-a", "codegen/ToString"]);
    p.generate(&["-a", "ToString", "-a", "acme::ToString"]);
}

#[test]
fn merge_keys_are_followed_to_any_depth_and_the_first_wins() {
    let p = Project::new();
    p.write("include/a.hpp", "struct [[codegen::Probe]] A {};\n");
    p.write(
        ".codegen/config.yaml",
        "params:\n  a: &a {x: 1}\n  b: &b {<<: *a, y: 2}\n  c: {<<: [*b, {x: 9, w: 0}], y: 3}\n",
    );
    assert_eq!(p.probe("n.params.c", &[]), json!([{"w": 0, "x": 1, "y": 3}]));
}

#[test]
fn a_diff_with_context_applies_with_plain_git() {
    let p = Project::new();
    p.inject(&["void f();\nvoid g();"]);
    p.write("include/a.hpp", format!("struct A {{}};\n{}int last;\n", block("R::A", "void f();")));
    p.write("../change.diff", p.generate(&["--dry-run", "-U", "3"]).raw_stdout);
    p.run("git", &["apply", "../change.diff"]).exits(0);
    p.generate(&["--check"]);
}

#[test]
fn a_bad_query_has_a_position_and_an_ignored_one_a_warning() {
    let p = project();
    p.rule("R", NAME, "output: {language: markdown, format: true}");
    p.write(".codegen/languages/markdown/injections.scm", "; first\n((code_fence) @injection.content)\n");
    p.fail(&[], "languages/markdown/injections.scm:2:3 is not a valid query: Invalid node type");
    p.write(".codegen/languages/markdown/injections.scm", "(code_fence_content) @content\n");
    p.write(".codegen/languages/md/injections.scm", "");
    p.codegen(&[])
        .says("md/injections.scm: warning: this query is ignored: only the folders")
        .says("captures no @injection.content");
}
