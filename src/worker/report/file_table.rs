//! The files of a worker's answer, each once however many headers reach it.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::diagnostic::{Code, Diagnostic, Result};
use crate::job::{Blob, ParsedFile};
use crate::model::FileModel;
use crate::worker::clang::input::source::Class;
use crate::worker::clang::unit::{FileId, ParsedUnit};
use crate::worker::extract::{self, Reviser};
use crate::worker::sharing::{FixupTargets, ModelFixups};

pub struct FileTable<'u, 'a> {
    unit: &'u ParsedUnit<'a>,
    models: FxHashMap<FileId, FileModel>,
    reviser: Reviser<'u, 'a>,
    fixup_targets: FixupTargets<'a>,
    /// The indexes of the types with a fix-up that each file names.
    named: FxHashMap<FileId, Vec<usize>>,
    files: Vec<ParsedFile>,
    /// A file comes once for each way in which it is mended.
    indexes: FxHashMap<(FileId, ModelFixups), usize>,
}

impl<'u, 'a> FileTable<'u, 'a> {
    pub fn new(
        unit: &'u ParsedUnit<'a>,
        models: FxHashMap<FileId, FileModel>,
        reviser: Reviser<'u, 'a>,
        fixup_targets: FixupTargets<'a>,
    ) -> Self {
        let files = models.keys().filter(|_| !fixup_targets.tags.is_empty());
        let named = files.map(|&file| (file, reviser.named_in(file, &fixup_targets.tags))).collect();
        Self { unit, models, reviser, fixup_targets, named, files: Vec::new(), indexes: FxHashMap::default() }
    }

    /// Keeps the indexes of the types that a node of the file names. `tags` is sorted.
    fn named_in(&self, file: FileId, tags: &[usize]) -> impl Iterator<Item = usize> {
        self.named.get(&file).into_iter().flatten().copied().filter(|index| tags.binary_search(index).is_ok())
    }

    /// The name of the first such type in one of the files.
    pub fn first_named(&self, tags: &[usize], files: impl Iterator<Item = FileId>) -> Option<String> {
        self.fixup_targets.tags[files.flat_map(|file| self.named_in(file, tags)).min()?].get_name()
    }

    pub fn index_of(&mut self, file: FileId, fixups: &ModelFixups) -> usize {
        let FixupTargets { tags, mentioned } = &self.fixup_targets;
        let file_fixups = ModelFixups {
            flipped: self.named_in(file, &fixups.flipped).collect(),
            moved: fixups.moved.iter().copied().filter(|place| place.file == file).collect(),
        };
        *self.indexes.entry((file, file_fixups)).or_insert_with_key(|(_, ModelFixups { flipped, moved })| {
            let mut model = self.models.get(&file).cloned().unwrap_or_default();
            if !flipped.is_empty() {
                self.reviser.flip(&mut model, file, flipped.iter().map(|&index| tags[index]).collect());
            }
            if !self.unit.sources.job.has_questions() {
                self.reviser.add_mentions(&mut model, file, moved.iter().map(|place| (*place, mentioned[place])));
            }
            let state = self.unit.source(file).state();
            self.files.push(ParsedFile { state, model: extract::finish(model, file, self.unit) });
            self.files.len() - 1
        })
    }

    /// The indexes are in the order of the files' names.
    pub fn indexes_of_project_files(
        &mut self,
        files: impl IntoIterator<Item = FileId>,
        fixups: &ModelFixups,
    ) -> Vec<usize> {
        let mut project: Vec<_> = files.into_iter().filter(|&file| self.unit.class(file) == Class::Project).collect();
        project.sort_by_cached_key(|&file| self.unit.source(file).name.clone());
        project.into_iter().map(|file| self.index_of(file, fixups)).collect()
    }

    pub fn encoded(&self) -> Result<Vec<Blob>> {
        let not_utf8 = |_| Diagnostic::new(Code::ParseFailed, "the path of an included file is not UTF-8");
        self.files.par_iter().map(|file| postcard::to_stdvec(file).map(Blob).map_err(not_utf8)).collect()
    }
}
