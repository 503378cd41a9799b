//! The headers that may hold a marker, and the headers that may be generated from them.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::build_target::mirrored;
use super::load::Rules;
use super::scan::Header;
use crate::files::paths;
use crate::rule::Role;

/// Each path is a place under an output folder.
pub struct Marked {
    pub headers: Vec<PathBuf>,
    /// Which of these the rules do write is known only after a parse. Those that a script names are missing.
    pub generated_headers: BTreeSet<PathBuf>,
}

impl Marked {
    pub(super) fn new(marked: &[Header], rules: &Rules, root: &Path) -> Self {
        let headers: Vec<_> = marked.iter().map(|header| mirrored(&header.path, root)).collect();
        let mut generated_headers = BTreeSet::new();
        for rule in rules.programs.iter().filter(|program| !program.has(Role::Grouping)).map(|program| &program.rule) {
            for output in rule.config.outputs.iter().filter(|output| output.language.is_c_or_cpp()) {
                let paths = headers.iter().map(|header| paths::normalize(&output.default_path(&rule.name, header)));
                generated_headers.extend(
                    paths.filter(|path| paths::is_header(path) && path.is_relative() && !path.starts_with("..")),
                );
            }
        }
        Self { headers, generated_headers }
    }
}
