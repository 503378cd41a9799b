//! Which files a source includes, and in what order, judged from the text of `#include` lines.

use std::ffi::OsString;
use std::path::{Component, Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::outline::{Action, Certainty, Outline};
use crate::compdb::flags::{Flags, SearchPath};
use crate::files::{Files, Listing, paths};
use crate::hash::Digest;
use crate::memo::LexCache;
use crate::source::directives::{self, Include};

/// An index into the graph's files.
pub type FileId = usize;
/// An index into its ways of searching.
pub type SearchId = usize;

#[derive(Clone, Copy)]
pub struct Edge {
    /// The index of the directive in the includer's outline.
    pub step: usize,
    pub target: FileId,
    pub certainty: Certainty,
}

pub struct File {
    pub path: PathBuf,
    /// The file was first found in a folder of system headers.
    pub is_system: bool,
    outline: Option<Rc<Outline>>,
}

struct Search {
    path: SearchPath,
    /// The compiler's own folders. Without them, installed headers are not followed.
    toolchain: Option<Vec<PathBuf>>,
    /// By include, past the includer's own folder.
    found: FxHashMap<Include, Rc<[FileId]>>,
    edges: FxHashMap<FileId, Rc<[Edge]>>,
}

pub struct IncludeGraph<'a> {
    files: &'a Files,
    pub lex_cache: &'a LexCache,
    pub known: Vec<File>,
    /// By real path, whose text is quicker to hash than its parts.
    ids: FxHashMap<OsString, FileId>,
    searches: Vec<Search>,
    search_ids: FxHashMap<(SearchPath, Option<Vec<PathBuf>>), SearchId>,
    /// One listing answers for every name that is not in a folder.
    listings: FxHashMap<OsString, Arc<Listing>>,
    /// The first files in `known`.
    wanted: usize,
}

fn outline_of(path: &Path, files: &Files, lex_cache: &LexCache) -> Outline {
    lex_cache.of_directives("outline", path, files, Outline::new)
}

impl<'a> IncludeGraph<'a> {
    /// `wanted` holds distinct real paths.
    pub fn new(wanted: &[PathBuf], files: &'a Files, lex_cache: &'a LexCache) -> Self {
        Self {
            files,
            lex_cache,
            known: wanted.iter().map(|path| File { path: path.clone(), is_system: false, outline: None }).collect(),
            ids: wanted.iter().map(OsString::from).zip(0..).collect(),
            searches: Vec::new(),
            search_ids: FxHashMap::default(),
            listings: FxHashMap::default(),
            wanted: wanted.len(),
        }
    }

    pub fn id(&mut self, path: &Path) -> FileId {
        self.add(path, false)
    }

    fn add(&mut self, path: &Path, is_system: bool) -> FileId {
        if let Some(&known) = self.ids.get(path.as_os_str()) {
            return known;
        }
        self.ids.insert(path.into(), self.known.len());
        self.known.push(File { path: path.to_owned(), is_system, outline: None });
        self.known.len() - 1
    }

    pub fn search(&mut self, flags: &Flags, follows_installed: bool) -> SearchId {
        let toolchain = follows_installed.then(|| flags.toolchain_folders().cloned().collect());
        *self.search_ids.entry((flags.search.clone(), toolchain)).or_insert_with_key(|(path, toolchain)| {
            let (found, edges) = Default::default();
            self.searches.push(Search { path: path.clone(), toolchain: toolchain.clone(), found, edges });
            self.searches.len() - 1
        })
    }

    /// Reads the `wanted` files on all cores, ahead of need.
    pub fn load(&mut self, wanted: impl IntoIterator<Item = FileId>) {
        let missing = wanted.into_iter().filter(|&file| self.known[file].outline.is_none());
        let missing: Vec<_> = missing.map(|file| (file, self.known[file].path.as_path())).collect();
        let (files, lex_cache) = (self.files, self.lex_cache);
        let read: Vec<_> =
            missing.into_par_iter().map(|(file, path)| (file, outline_of(path, files, lex_cache))).collect();
        for (file, outline) in read {
            self.known[file].outline = Some(Rc::new(outline));
        }
    }

    /// Spares reading the wanted files, where the run has done that already.
    pub fn outline_wanted(&mut self, texts: &[(&[u8], Digest)]) {
        let lex_cache = self.lex_cache;
        let outline = |&(text, digest): &(&[u8], Digest)| {
            lex_cache.of_text("outline of a whole file", digest, || Outline::new(&directives::alone(text)))
        };
        let outlines: Vec<_> = texts.par_iter().map(outline).collect();
        for (file, outline) in self.known.iter_mut().zip(outlines) {
            file.outline = Some(Rc::new(outline));
        }
    }

    pub fn outline(&mut self, file: FileId) -> Rc<Outline> {
        let File { path, outline, .. } = &mut self.known[file];
        outline.get_or_insert_with(|| Rc::new(outline_of(path, self.files, self.lex_cache))).clone()
    }

    /// Loads and returns all the files that `starts` lead to.
    pub fn closure(&mut self, starts: Vec<FileId>, search: SearchId) -> Vec<FileId> {
        let mut seen = FxHashSet::default();
        let mut all: Vec<_> = starts.into_iter().filter(|&file| seen.insert(file)).collect();
        let mut done = 0;
        while done < all.len() {
            let level = all[std::mem::replace(&mut done, all.len())..].to_vec();
            self.load(level.iter().copied());
            for file in level {
                all.extend(self.edges(file, search).iter().map(|edge| edge.target).filter(|&next| seen.insert(next)));
            }
        }
        all
    }

    /// The wanted headers that these files reach at any depth.
    pub fn reached(&mut self, mut sure: Vec<FileId>, search: SearchId) -> FxHashMap<FileId, Certainty> {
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
            for edge in self.edges(file, search).iter() {
                let list = if certainty.min(edge.certainty) == Certainty::Sure { &mut sure } else { &mut conditional };
                list.push(edge.target);
            }
        }
        reached
    }

    pub fn edges(&mut self, file: FileId, search: SearchId) -> Rc<[Edge]> {
        if let Some(known) = self.searches[search].edges.get(&file) {
            return known.clone();
        }
        let mut edges = Vec::new();
        for (index, step) in self.outline(file).steps.iter().enumerate() {
            if let Action::Include { include, is_next } = &step.action
                && let Some(target) = self.resolve(include, *is_next, file, search)
            {
                let is_installed =
                    |file: FileId| self.known[file].is_system && !self.known[file].path.starts_with(self.files.root());
                // A library's `config.h` is for its own build, and is not the project's.
                let is_stray =
                    is_installed(file) && !self.known[target].is_system && step.certainty == Certainty::Conditional;
                if !is_stray && (!is_installed(target) || self.searches[search].toolchain.is_some()) {
                    edges.push(Edge { step: index, target, certainty: step.certainty });
                }
            }
        }
        self.searches[search].edges.entry(file).or_insert(edges.into()).clone()
    }

    fn resolve(&mut self, include: &Include, is_next: bool, from: FileId, search: SearchId) -> Option<FileId> {
        if !include.is_angled && !is_next {
            let folder = paths::folder_of(&self.known[from].path).to_owned();
            if let Some(beside) = self.in_folder(&folder, &include.name) {
                return Some(self.add(&beside, self.known[from].is_system));
            }
        }
        if !self.searches[search].found.contains_key(include) {
            let Search { path, toolchain, .. } = &self.searches[search];
            let listed = path.folders().skip(if include.is_angled { path.quote.len() } else { 0 });
            let folders: Vec<_> = listed.chain(toolchain.iter().flatten()).cloned().collect();
            let mut found = Vec::new();
            for real in folders.iter().filter_map(|folder| self.in_folder(folder, &include.name)).collect::<Vec<_>>() {
                let is_system =
                    self.searches[search].path.is_system(&real).unwrap_or(!real.starts_with(self.files.root()));
                found.push(self.add(&real, is_system));
            }
            self.searches[search].found.insert(include.clone(), found.into());
        }
        let found = &self.searches[search].found[include];
        let own_rank = found.iter().position(|&file| file == from).filter(|_| is_next);
        found.get(own_rank.map_or(0, |rank| rank + 1)).copied()
    }

    fn in_folder(&mut self, folder: &Path, name: &str) -> Option<PathBuf> {
        let is_listed_so = !name.starts_with('.') && !self.files.ignores_case();
        if let Some(Component::Normal(first)) = Path::new(name).components().next().filter(|_| is_listed_so) {
            if !self.listings.contains_key(folder.as_os_str()) {
                self.listings.insert(folder.into(), self.files.list(folder).unwrap_or_default());
            }
            self.listings[folder.as_os_str()].get(first)?;
        }
        Some(paths::joined(folder, name.as_ref()))
            .filter(|path| self.files.is_file(path))
            .map(|path| self.files.real(&path))
    }
}
