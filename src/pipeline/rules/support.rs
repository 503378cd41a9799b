//! Puts the support files of each rule beside its outputs, and writes the lines that include them.

use std::collections::btree_map::{BTreeMap, Entry};
use std::path::Path;

use super::assembly::Output;
use super::pass::{Item, Pass};
use crate::diagnostic::{Code, Diagnostic};
use crate::files::paths;
use crate::hash::Digest;
use crate::output::Target;
use crate::rule::SupportFile;
use crate::source::{directives, lexer};

/// The support file that an entry of `includes` names, by its own name or by its entry in `_supportPaths`.
pub fn named_by<'r>(entry: &str, support: &'r [SupportFile], main_output: &str) -> Option<&'r SupportFile> {
    let name = entry.strip_prefix('"')?.strip_suffix('"')?;
    support.iter().find(|file| file.name == name || file.path_beside(main_output) == name)
}

/// `#pragma once` goes by the file, so it would let in both copies where a source includes the outputs of two folders.
pub fn include_lines(file: &SupportFile) -> String {
    let include = format!("#include \"{}\"", file.name);
    if directives::guard(&lexer::code(file.text.as_bytes())).is_some() {
        return include;
    }
    let guard = format!("CODEGEN_SUPPORT_{:016X}", Digest::of(file.text.as_bytes()).as_u64());
    format!("#ifndef {guard}\n#define {guard}\n{include}\n#endif")
}

/// The outputs of an entity that need the support files beside them. `_supportPaths` leads to those of the main one.
fn outputs_in_need<'i>(item: &'i Item) -> Vec<&'i Target> {
    let Some((targets, result)) = &item.made else { return Vec::new() };
    let filled = result.pieces.iter().filter(|piece| !piece.source.trim().is_empty());
    let mut found = Vec::from_iter(filled.map(|piece| &targets[piece.output]));
    if !found.is_empty() || result.inline.iter().any(|(_, items)| !items.is_empty()) {
        found.push(&targets[0]);
    }
    found
}

/// Adds the copies to `outputs`, which stay sorted by path. Rules may share a copy if their files are the same.
pub(super) fn add_copies(pass: &Pass, items: &[Item], outputs: &mut Vec<Output>, errors: &mut Vec<Diagnostic>) {
    let (mut copies, base) = (BTreeMap::<String, Output>::new(), pass.context.output_base());
    let claimed_twice = |path: &str, rule: usize| {
        let message = format!(
            "a support file of rule {} and another output both claim this path",
            pass.rules.programs[rule].rule.name
        );
        Diagnostic::new(Code::PathClaimedTwice, message).in_file(path).with_help("rename one of the two")
    };
    for (item, entity) in items.iter().map(|item| (item, item.entity)) {
        for file in &pass.rules.programs[entity.rule].rule.support {
            for path in outputs_in_need(item).into_iter().map(|output| file.path_beside(&output.name)) {
                let copy = match copies.entry(path) {
                    Entry::Occupied(entry) => entry.into_mut(),
                    Entry::Vacant(entry) => match Target::resolve(entry.key(), &base, &pass.context.run.files) {
                        Ok(target) => entry.insert(copy_of(file, target)),
                        Err(cause) => return errors.push(entity.diagnostic(Code::PathEscapes, cause, pass.rules)),
                    },
                };
                if copy.contributors.insert((entity.rule, entity.input)) && copy.text != file.text {
                    errors.push(claimed_twice(&copy.target.name, entity.rule));
                }
            }
        }
    }
    let count = outputs.len();
    for copy in copies.into_values() {
        match outputs[..count].binary_search_by(|other| other.target.path.cmp(&copy.target.path)) {
            Ok(_) => errors.extend(copy.contributors.first().map(|&(rule, _)| claimed_twice(&copy.target.name, rule))),
            Err(_) => outputs.push(copy),
        }
    }
    if outputs.len() > count {
        outputs.sort_by(|one, other| one.target.path.cmp(&other.target.path));
    }
}

fn copy_of(file: &SupportFile, target: Target) -> Output {
    let name = Path::new(&file.name);
    let is_cpp = paths::is_header(name) || paths::is_source(name);
    Output {
        target,
        text: file.text.clone(),
        banner: None,
        is_cpp,
        is_support: true,
        is_module_unit: false,
        contributors: Default::default(),
    }
}
