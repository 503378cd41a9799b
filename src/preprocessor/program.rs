//! The files of a translation unit as scripts, with where each include leads.

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::expand::{Name, hash_of, name_of};
use super::outcome::Memos;
use super::script::{Action, FileId, Script, Site, Text};
use crate::graph;
use crate::source::lexer::Kind;

pub struct Program {
    pub scripts: Vec<Script>,
    /// Where the compiler found each include, by its place and by its name alone.
    pub(super) targets: FxHashMap<(FileId, usize), FxHashMap<String, FileId>>,
    pub(super) by_name: FxHashMap<String, Option<FileId>>,
    /// The index of each file's first step among all.
    starts: Vec<usize>,
    pub(super) memos: Vec<Memos>,
    /// The names that some file defines.
    pub(super) known_names: FxHashSet<Name>,
    pub(super) is_cpp: bool,
}

impl Program {
    /// Each of `includes` is where an include stands, its name, and the file that the compiler found.
    pub fn new(texts: &[Text], includes: impl Iterator<Item = (FileId, usize, String, FileId)>, is_cpp: bool) -> Self {
        let mut scripts: Vec<_> = texts.par_iter().map(Script::new).collect();
        let foreign = scripts.iter().filter(|script| !script.is_toolchain).flat_map(Script::defined_names).collect();
        scripts.par_iter_mut().for_each(|script| script.find_foreign_names(&foreign));
        let mut targets = FxHashMap::<_, FxHashMap<_, _>>::default();
        let mut by_name = FxHashMap::default();
        for (file, offset, name, target) in includes {
            by_name.entry(name.clone()).or_insert(Some(target)).take_if(|known| *known != target);
            // The first file is made up, so its offsets are not the compiler's.
            let step = if file == 0 { 0 } else { scripts[file].step_at(offset).unwrap_or(0) };
            targets.entry((file, step)).or_default().insert(name, target);
        }
        let mut count = 0;
        let mut starts = Vec::new();
        for script in &scripts {
            starts.push(count);
            count += script.steps.len();
        }
        let known_names = scripts.iter().flat_map(Script::defined_names).collect();
        Self {
            scripts,
            targets,
            by_name,
            starts,
            memos: (0..count).map(|_| Memos::default()).collect(),
            known_names,
            is_cpp,
        }
    }

    pub fn offset_of(&self, site: Site) -> usize {
        self.scripts[site.file].steps[site.step].offset
    }

    pub fn site_at(&self, file: FileId, offset: usize) -> Option<Site> {
        Some(Site::new(file, self.scripts.get(file)?.step_at(offset)?))
    }

    /// Tells `words`, and the macros that come to one under any of their definitions.
    pub fn leads_to(&self, words: &[&str]) -> impl Fn(&[u8]) -> bool + use<> {
        let mut users = FxHashMap::<Name, Vec<Name>>::default();
        for step in self.scripts.iter().flat_map(|script| &script.steps) {
            if let Action::Define(name, definition) = &step.action {
                let used = definition.body.iter().filter(|word| word.kind == Kind::Identifier);
                used.for_each(|word| users.entry(word.name).or_default().push(*name));
            }
        }
        let found =
            graph::closure(words.iter().map(|word| name_of(word)), |name| users.remove(&name).unwrap_or_default());
        move |word| found.contains(&hash_of(word))
    }

    /// Where a file has this name after `struct` or its kin.
    pub fn sites_with_tag<'p>(&'p self, file: FileId, name: &'p str) -> impl Iterator<Item = Site> + 'p {
        let script = &self.scripts[file];
        let count = memchr::memmem::find(script.shown, name.as_bytes()).map_or(0, |_| script.steps.len());
        (0..count).filter(move |&step| script.has_tag(step, name)).map(move |step| Site::new(file, step))
    }

    pub(super) fn index(&self, site: Site) -> usize {
        self.starts[site.file] + site.step
    }
}
