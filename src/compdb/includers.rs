//! Which of the wanted headers a source includes, judged from the text of `#include` lines.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::flags::{Flags, SearchPath};
use crate::files::{Files, paths};
use crate::source::directives::{self, Include};
use crate::source::lexer;

/// An include under an `#if` may not happen in this source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Certainty {
    Conditional,
    Sure,
}

type Edges<T> = Rc<[(T, Certainty)]>;

pub struct IncludeGraph<'a> {
    files: &'a Files,
    paths: Vec<PathBuf>,
    indexes: FxHashMap<PathBuf, usize>,
    written: FxHashMap<usize, Edges<Include>>,
    search_paths: FxHashMap<&'a SearchPath, usize>,
    /// By search path and file.
    resolved: FxHashMap<(usize, usize), Edges<usize>>,
    /// The first files in `paths`.
    wanted: usize,
}

impl<'a> IncludeGraph<'a> {
    /// `wanted` holds distinct real paths.
    pub fn new(wanted: &[PathBuf], files: &'a Files) -> Self {
        Self {
            files,
            paths: wanted.to_vec(),
            indexes: wanted.iter().cloned().zip(0..).collect(),
            written: FxHashMap::default(),
            search_paths: FxHashMap::default(),
            resolved: FxHashMap::default(),
            wanted: wanted.len(),
        }
    }

    fn index(&mut self, path: &Path) -> usize {
        *self.indexes.entry(path.to_owned()).or_insert_with(|| {
            self.paths.push(path.to_owned());
            self.paths.len() - 1
        })
    }

    /// The indexes of the wanted headers that `source` reaches at any depth.
    pub fn reached(&mut self, source: &Path, flags: &'a Flags) -> FxHashMap<usize, Certainty> {
        let count = self.search_paths.len();
        let search = *self.search_paths.entry(&flags.search).or_insert(count);
        let starts = flags.forced_includes.iter().map(PathBuf::as_path).chain([source]);
        let mut sure: Vec<usize> = starts.map(|path| self.index(path)).collect();
        let mut conditional = Vec::new();
        let mut seen = FxHashSet::default();
        let mut reached = FxHashMap::default();
        while let Some((file, certainty)) = sure
            .pop()
            .map(|file| (file, Certainty::Sure))
            .or_else(|| Some((conditional.pop()?, Certainty::Conditional)))
        {
            if !seen.insert(file) {
                continue;
            }
            if file < self.wanted {
                reached.insert(file, certainty);
            }
            for &(next, edge) in self.edges(file, search, &flags.search).iter() {
                if certainty.min(edge) == Certainty::Sure { sure.push(next) } else { conditional.push(next) }
            }
        }
        reached
    }

    fn edges(&mut self, file: usize, search_index: usize, search: &SearchPath) -> Edges<usize> {
        if let Some(known) = self.resolved.get(&(search_index, file)) {
            return known.clone();
        }
        let (files, path) = (self.files, self.paths[file].clone());
        let written = self
            .written
            .entry(file)
            .or_insert_with(|| written_includes(&files.read(&path).unwrap_or_default()))
            .clone();
        let mut edges = Vec::new();
        for (include, certainty) in written.iter() {
            let found = search.candidates(include, paths::folder_of(&path)).find(|candidate| files.is_file(candidate));
            let Some(target) = found.map(|found| files.real(&found)) else { continue };
            // Installed libraries do not include the project's headers.
            if target.starts_with(files.root()) || search.is_system(&target) != Some(true) {
                edges.push((self.index(&target), *certainty));
            }
        }
        self.resolved.entry((search_index, file)).or_insert(edges.into()).clone()
    }
}

fn written_includes(bytes: &[u8]) -> Edges<Include> {
    let tokens = lexer::code(bytes);
    let guards = usize::from(directives::guard(&tokens).is_some());
    // For each open conditional, whether it is the first branch of an `#if 0`.
    let mut open: Vec<bool> = Vec::new();
    let mut includes = Vec::new();
    for directive in directives::directives(&tokens) {
        match directive.name() {
            b"if" | b"ifdef" | b"ifndef" => open.push(matches!(directive.operands(), [only] if only.is("0"))),
            b"else" | b"elif" | b"elifdef" | b"elifndef" => {
                open.last_mut().into_iter().for_each(|is_dead| *is_dead = false)
            }
            b"endif" => drop(open.pop()),
            _ if open.contains(&true) => {}
            _ => {
                includes.extend(directive.include().map(|include| {
                    (include, if open.len() > guards { Certainty::Conditional } else { Certainty::Sure })
                }))
            }
        }
    }
    includes.into()
}
