//! Runs the cases under `tests/cases/sharing`.
//!
//! The output of a case lists its translation units, and then the value of the Luau expression in the file `probe` for
//! each marked declaration. Where that value is another alone, `verify` must say so, and `isolate` must cure it.

use crate::cases::{self, Case};
use crate::project::*;

/// The units and the values, or `None` if a header does not parse.
fn run(p: &Project, flags: &[&str]) -> Option<(Vec<String>, Vec<String>)> {
    let done = p.codegen(&[&["-v", "-j1", "--no-cache"], flags].concat());
    if done.stderr.contains("E018") {
        return None;
    }
    let done = done.exits(0);
    let units = done.stderr.lines().filter(|line| line.starts_with("parsed ")).map(|line| line.replace("include/", ""));
    let values = p.read("probe.txt").lines().filter(|line| !line.is_empty()).map(str::to_owned).collect();
    Some((units.collect(), values))
}

fn output(p: &Project, case: &Case) -> String {
    for (name, content) in case.files.iter().filter(|(name, _)| name.contains('.')) {
        p.write(&format!("include/{name}"), format!("#pragma once\n{content}"));
    }
    let expression = case.files.get("probe").map_or("n.size", |text| text.trim());
    let transform = format!("return {{ source = n.qualifiedName .. ' = ' .. tostring({expression}) }}");
    p.rule("Probe", &transform, "output: {language: plain, banner: false}");
    p.script("Probe", "grouping", &route("'probe.txt'"));
    p.write(".codegen/config.yaml", "");

    let (units, values) = run(p, &[]).expect(&case.title);
    let mut lines = [units, values.clone()].concat();
    let alone = run(p, &["--isolate"]).map(|(_, values)| values);
    if alone.as_ref() != Some(&values) {
        match &alone {
            Some(alone) => {
                lines.extend(alone.iter().filter(|line| !values.contains(line)).map(|line| format!("alone: {line}")))
            }
            None => lines.push("alone: an error".into()),
        }
        p.fail(&["verify", "--no-cache"], if alone.is_some() { "E049" } else { "E050" }).says("include/b.h");
        p.write(".codegen/config.yaml", "isolate: ['**/b.h']");
        assert_eq!(run(p, &[]).map(|(_, values)| values), alone, "{}", case.title);
    }
    lines.join("\n") + "\n"
}

fn check(document: &str) {
    on_each_libclang(|p| {
        for case in cases::read(document) {
            assert_eq!(output(p, &case), case.files["expected"], "{}", case.title);
            p.remove("include");
        }
    });
}

#[test]
fn orphans() {
    check("sharing/orphans.md");
}

#[test]
fn questions() {
    check("sharing/questions.md");
}

#[test]
fn limits() {
    check("sharing/limits.md");
}

#[test]
fn a_header_gets_the_orphan_that_its_includer_puts_before_it() {
    let p = Project::new();
    p.write("include/common.h", "#pragma once\ntemplate <class T> struct Word { char c; };\ntemplate <class T> struct Slot { Word<T> word; };\n");
    p.write("include/a.h", "#include \"common.h\"\nstruct [[codegen::Probe]] A { Slot<KEY> slot; };\n");
    p.write(
        "include/b.h",
        "#include \"common.h\"\n#define KEY int\ntemplate <> struct Word<int> { int i; };\nstruct [[codegen::Probe]] B {};\n",
    );
    p.write("src/main.cpp", "#include \"b.h\"\n#include \"a.h\"\n");
    assert_eq!(p.probe("n.size", &[]), serde_json::json!([4, 1]));
}
