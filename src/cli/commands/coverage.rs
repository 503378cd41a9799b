//! `codegen test --coverage`: the lines of a rule that no sample runs.

use std::collections::BTreeMap;

use crate::diagnostic::Code;
use crate::files::Files;
use crate::host::Coverage;
use crate::rule::Home;

/// Such as `3-5, 9`. Lines without a statement do not break a range.
fn missed_ranges(lines: &BTreeMap<usize, bool>) -> String {
    let lines = Vec::from_iter(lines);
    let missed = lines.chunk_by(|(_, one), (_, other)| one == other).filter(|run| !run[0].1);
    let ranges = missed.map(|run| match run {
        [(first, _), .., (last, _)] => format!("{first}-{last}"),
        _ => run[0].0.to_string(),
    });
    Vec::from_iter(ranges).join(", ")
}

/// A line for each of the rule's own files that has statements which did not run, and one for the whole.
pub fn report(rule: &str, home: &Home, coverage: &Coverage, files: &Files) -> String {
    let mut names = home.luau_files(files);
    names.sort();
    let (mut text, mut run, mut all) = (String::new(), 0, 0);
    for script in names.iter().filter_map(|name| home.read(name, Code::ModuleFailed, files).ok()?) {
        let lines = coverage.of_script(&script, files.root());
        let count = lines.values().filter(|&&has_run| has_run).count();
        if count < lines.len() {
            text += &format!("{}: no sample runs {}\n", script.path, missed_ranges(&lines));
        }
        (run, all) = (run + count, all + lines.len());
    }
    text + &format!("{rule}: the samples run {run} of {all} lines\n")
}
