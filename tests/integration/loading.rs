//! Rule folders, their config, the prelude and modules.

use serde_json::json;

use crate::project::*;

fn project() -> Project {
    let p = Project::new();
    p.write("include/a.hpp", "struct [[codegen::R]] A {};\n");
    p.rule("R", NAME, "");
    p
}

fn last_line(p: &Project) -> String {
    p.read("include/a.g.cpp").lines().last().unwrap().to_owned()
}

#[test]
fn bad_configs_stop_the_run() {
    let p = project();
    let deep = format!("params: {}", "[".repeat(500) + &"]".repeat(500));
    for (config, message) in [
        ("version: 2", "E002"),
        ("output: {language: cobol}", "bad value for 'output.language'"),
        ("output: {outputNameTemplate: '{{.Stem}}.cpp'}", "unknown variable '.Stem'"),
        ("node_kinds: [Thing]", "unknown kind 'Thing'"),
        ("node_kinds: Struct", "E015"),
        ("- a", "E015"),
        ("extends: config.yaml", "cycle"),
        ("extends: nowhere.yaml", "does not exist [E015]"),
        ("a: [", "E016"),
        ("params: {}\nparams: {}", "E016"),
        ("uses: [acme/nothing]", "E027"),
        (&deep, "E046"),
    ] {
        p.rule("R", NAME, config);
        p.untouched_by(|| p.fail(&[], message).says(".codegen/rules/R/"));
    }
}

#[test]
fn missing_and_broken_scripts_stop_the_run() {
    let p = project();
    p.fail(&["-r", "nowhere"], "E001");
    p.fail(&["-a", "Q"], "E001");
    p.rule("Unused", "local = 1", "");
    p.untouched_by(|| p.fail(&[], ".codegen/rules/Unused/transform.luau:3:1: error:"));
    p.write(".codegen/rules/Unused/transform.luau", "return 7");
    p.untouched_by(|| p.fail(&[], "must return a function"));
    p.remove(".codegen/rules/Unused/preamble.luau");
    p.untouched_by(|| p.fail(&[], "E003"));
    p.generate(&["-a", "R"]);
}

#[test]
fn unknown_keys_name_the_nearest() {
    let p = project();
    p.rule("R", NAME, "output: {langauge: cpp}");
    p.write(".codegen/config.yaml", "exclude: []");
    p.codegen(&[]).exits(0).says("unknown key 'output.langauge' [W006]").says("'output.language'").says("'excludes'");
}

#[test]
fn extends_merges_maps_and_params_override_in_layers() {
    let p = project();
    p.write(".codegen/rules/top.yaml", "params: &p {map: {a: 1, b: 1}, list: [1, 2], kept: true}");
    p.write(".codegen/rules/base.yaml", "extends: top.yaml\nparams: {map: {b: 2}}");
    p.rule("R", "return { source = json.encode(n.params) }", "");
    p.remove(".codegen/rules/R/config.yaml");
    p.write(
        ".codegen/rules/R/R.config.yaml",
        "extends: ../base.yaml\nparams: {list: [3], <<: {merged: 1}, text: a, project: 0}",
    );
    p.write(".codegen/config.yaml", "params: {project: 1, number: 1}");
    p.generate(&["-P", "number=2.5", "-P", "text=a=b c"]);
    let expected = json!({"map": {"a": 1, "b": 2}, "list": [3], "kept": true, "merged": 1, "project": 1, "number": 2.5, "text": "a=b c"});
    assert_eq!(serde_json::from_str::<serde_json::Value>(&last_line(&p)).unwrap(), expected);
}

#[test]
fn extends_goes_eight_levels_deep() {
    let p = project();
    (1..9).for_each(|level| p.write(&format!(".codegen/rules/R/{level}.yaml"), format!("extends: {}.yaml", level + 1)));
    p.write(".codegen/rules/R/9.yaml", "");
    p.rule("R", NAME, "extends: 2.yaml");
    p.generate(&[]);
    p.rule("R", NAME, "extends: 1.yaml");
    p.fail(&[], "more than 8 levels [E015]");
}

#[test]
fn vendor_rules_have_their_own_namespace_and_project_rules_hide_bundled_ones() {
    let p = Project::new();
    p.write("include/a.hpp", format!("struct [[acme::R, codegen::ToString]] A {{}};\n{}", anchor("other/R::A")));
    for rule in ["acme/R", "other/R", "ToString"] {
        p.rule(rule, &format!("return {{ source = '// {rule}' }}"), "");
    }
    p.generate(&[]);
    assert!(p.read("include/a.g.cpp").ends_with("// ToString\n\n// acme/R\n\n// other/R\n"));
    for name in ["acme/R", "acme::R"] {
        p.generate(&["-a", name, "--force"]);
        assert_eq!(last_line(&p), "// acme/R");
    }
    p.fail(&["-a", "R"], "E025");
}

#[test]
fn the_prelude_is_in_scope_and_errors_name_its_lines() {
    let p = project();
    p.write(".codegen/shared/a.luau", "local first = 'a'\nfunction refuse()\n  error('from the prelude')\nend");
    p.write(".codegen/shared/b.luau", "local second = first .. 'b' -- no last newline");
    p.write(".codegen/shared/module.luau", "return 'm'");
    let transform = "return { source = `{first} {second} {require('module')}` }";
    for (config, seen) in [
        ("", "a ab m"),
        ("shared: {exclude: ['b*']}", "a nil m"),
        ("shared: {include: [a]}", "a nil m"),
        ("uses: []", "nil nil m"),
    ] {
        p.rule("R", transform, config);
        p.generate(&[]);
        assert_eq!(last_line(&p), seen);
    }
    p.rule("R", "refuse()", "");
    p.fail(&[], ".codegen/shared/a.luau:3:1: error: from the prelude");
    p.rule("R", "\nerror('own')", "");
    p.fail(&[], ".codegen/rules/R/transform.luau:4:1: error: own");
    p.write(".codegen/shared/b.luau", "\nif");
    p.fail(&[], ".codegen/shared/b.luau:2:1");
}

#[test]
fn modules_load_once_a_call_and_fail_with_their_own_codes() {
    let p = project();
    p.write(".codegen/shared/acme/x.luau", "return { name = 'x' .. require('acme/y') }");
    p.write(".codegen/shared/acme/y/init.luau", "return 'y'");
    p.write(".codegen/shared/acme/raises.luau", "\nerror('inside')");
    p.write(".codegen/shared/acme/broken.luau", "return return");
    p.write(".codegen/shared/acme/ping.luau", "return require('acme/pong')");
    p.write(".codegen/shared/acme/pong.luau", "return require('acme/ping')");
    p.rule(
        "R",
        "return { source = `{require('acme/x').name} {require('acme/x') == require('acme/x')}` }",
        "uses: [acme/x]",
    );
    p.generate(&[]);
    assert_eq!(last_line(&p), "xy true");
    for (module, message) in [
        ("z", "E027"),
        ("raises", "acme/raises.luau:2:1: error: inside"),
        ("raises", "E028"),
        ("broken", "E028"),
        ("ping", "E029"),
    ] {
        p.rule("R", &format!("require('acme/{module}')"), "");
        p.fail(&[], message);
    }
}

#[test]
fn a_rule_requires_the_files_in_its_own_folder() {
    let p = Project::new();
    p.write("include/a.hpp", "struct [[codegen::R]] A {};\n");
    p.rule("R", "return { source = require('./parts/first') }", "");
    p.write(".codegen/rules/R/parts/first.luau", "return require('./second') .. require('../third')");
    p.write(".codegen/rules/R/parts/second.luau", "return '// two'");
    for word in [" three", " four"] {
        p.write(".codegen/rules/R/third.luau", format!("return '{word}'"));
        p.generate(&[]);
        assert!(p.read("include/a.g.cpp").ends_with(&format!("// two{word}\n")));
    }
    p.write(".codegen/rules/Other/third.luau", "return ''");
    p.script("R", "transform", "require('../Other/third')");
    p.fail(&[], "unknown module");
}

#[test]
fn a_path_in_require_starts_at_the_module_that_has_it() {
    let p = Project::new();
    p.write("include/a.hpp", "struct [[codegen::Probe]] A {};\n");
    let of_folder = "return { require('@self/part'), require('./next'), require('../top/one') }";
    p.write(".codegen/shared/acme/kit/init.luau", of_folder);
    p.write(".codegen/shared/acme/kit/part.luau", "return require('./last')");
    p.write(".codegen/shared/acme/kit/last.luau", "return 'inside'");
    p.write(".codegen/shared/acme/next.luau", "return 'beside'");
    p.write(".codegen/shared/top/one.luau", "return 'above'");
    // Without a file beside the module, the path still leads to the rule's own.
    p.write(".codegen/shared/acme/late.luau", "return function(name) return (select(2, pcall(require, name))) end");
    p.write(".codegen/rules/Probe/own.luau", "return 'of the rule'");
    let asked = "{ require('acme/kit'), require('acme/late')('./next'), require('acme/late')('./own') }";
    assert_eq!(p.probe(asked, &[])[0], serde_json::json!([["inside", "beside", "above"], "beside", "of the rule"]));
}
