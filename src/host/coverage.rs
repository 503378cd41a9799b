//! Counts which lines of the scripts have run.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use mlua::{Function, Lua};

use super::chunk::Chunk;
use crate::files::{locked, paths};
use crate::rule::Script;

/// By the path of a script: the lines that have run.
#[derive(Default)]
pub struct Coverage(Mutex<BTreeMap<PathBuf, BTreeSet<usize>>>);

/// Each line of a loaded chunk on which a statement starts, with whether one of those has run.
fn lines_of(function: &Function) -> BTreeMap<usize, bool> {
    let mut lines = BTreeMap::new();
    function.coverage(|counted| {
        for (line, &hits) in counted.hits.iter().enumerate().filter(|(_, hits)| **hits >= 0) {
            *lines.entry(line).or_default() |= hits > 0;
        }
    });
    lines
}

fn key_of(path: &str, root: &Path) -> PathBuf {
    if path.starts_with('<') { path.into() } else { paths::normalize(&root.join(path)) }
}

impl Coverage {
    /// Takes in what has run of a loaded chunk. The paths of its scripts start at `root`.
    pub(super) fn add(&self, chunk: &Chunk, function: &Function, root: &Path) {
        for (line, _) in lines_of(function).into_iter().filter(|(_, has_run)| *has_run) {
            let (path, line) = chunk.true_place(&chunk.name, line);
            locked(&self.0).entry(key_of(path, root)).or_default().insert(line);
        }
    }

    /// Each line of the script on which a statement starts, with whether it has run.
    pub fn of_script(&self, script: &Script, root: &Path) -> BTreeMap<usize, bool> {
        let (lua, counted) = (Lua::new(), locked(&self.0));
        let loaded = Chunk::compile(&[], script).ok().and_then(|chunk| chunk.load_to_observe(&lua).ok());
        let has_run = |line: usize| counted.get(&key_of(&script.path, root)).is_some_and(|lines| lines.contains(&line));
        loaded.iter().flat_map(|function| lines_of(function).into_keys()).map(|line| (line, has_run(line))).collect()
    }
}
