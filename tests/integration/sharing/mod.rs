//! Shared parsing gives what parsing each header alone does.

mod documents;
mod exactness;
mod ids;
mod pairs;
mod units;

use crate::leaks::{COMMON, PROBE};
use crate::project::*;

fn write_header(p: &Project, number: usize, (before, members): (&str, &str)) {
    p.write(
        &format!("include/h{number}.hpp"),
        format!("#pragma once\n{before}\nnamespace app {{\nstruct [[codegen::Probe]] S{number} {{ {members} }};\n}}\n"),
    );
}

fn prepare(p: &Project) {
    COMMON.iter().for_each(|(name, text)| p.write(&format!("include/{name}"), text));
    p.probe_rule(PROBE);
}

#[track_caller]
fn assert_equals_isolated(p: &Project, jobs: &str, case: &str) {
    let result = |flags: &[&str]| p.generate(&[&["--dry-run", "--no-cache"], flags].concat()).stdout;
    let alone = result(&["--isolate"]);
    assert!(alone.contains("\"size\""));
    let shared = result(&[jobs]);
    let difference = shared.lines().zip(alone.lines()).find(|(one, other)| one != other);
    assert!(shared == alone, "sharing changed the result of {case}: {difference:?}");
}
