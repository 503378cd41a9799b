//! The files of a worker's answer, each once however many headers reach it.

use clang::Entity;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::extract::{self, Reviser};
use super::source::Class;
use super::unit::{FileId, ParsedUnit};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::job::{Blob, ParsedFile};
use crate::model::FileModel;

pub struct FileTable<'u, 'a> {
    unit: &'u ParsedUnit<'a>,
    models: FxHashMap<FileId, FileModel>,
    reviser: Reviser<'u, 'a>,
    /// The types whose ids differ among the headers. A file comes once for each set of them that is flipped in it.
    tags: Vec<Entity<'a>>,
    files: Vec<ParsedFile>,
    indexes: FxHashMap<(FileId, Vec<usize>), usize>,
}

impl<'u, 'a> FileTable<'u, 'a> {
    pub fn new(
        unit: &'u ParsedUnit<'a>,
        models: FxHashMap<FileId, FileModel>,
        reviser: Reviser<'u, 'a>,
        tags: Vec<Entity<'a>>,
    ) -> Self {
        Self { unit, models, reviser, tags, files: Vec::new(), indexes: FxHashMap::default() }
    }

    /// The name of one of these types that a node in one of the files names.
    pub fn first_named(&self, tags: &[usize], files: impl Iterator<Item = FileId> + Clone) -> Option<String> {
        let mut tags = tags.iter().map(|&index| self.tags[index]);
        tags.find(|&tag| files.clone().any(|file| self.reviser.names(file, tag)))?.get_name()
    }

    pub fn index_of(&mut self, file: FileId, flipped: &[usize]) -> usize {
        let named = flipped.iter().copied().filter(|&index| self.reviser.names(file, self.tags[index]));
        *self.indexes.entry((file, named.collect())).or_insert_with_key(|(_, named)| {
            let mut model = self.models.get(&file).cloned().unwrap_or_default();
            if !named.is_empty() {
                self.reviser.flip(&mut model, file, named.iter().map(|&index| self.tags[index]).collect());
            }
            let state = self.unit.source(file).state();
            self.files.push(ParsedFile { state, model: extract::finish(model, file, self.unit) });
            self.files.len() - 1
        })
    }

    /// In the order of their names.
    pub fn indexes_of_project_files(
        &mut self,
        files: impl IntoIterator<Item = FileId>,
        flipped: &[usize],
    ) -> Vec<usize> {
        let mut project: Vec<_> = files.into_iter().filter(|&file| self.unit.class(file) == Class::Project).collect();
        project.sort_by_cached_key(|&file| self.unit.source(file).name.clone());
        project.into_iter().map(|file| self.index_of(file, flipped)).collect()
    }

    pub fn encoded(&self) -> Result<Vec<Blob>> {
        let not_utf8 = |_| Diagnostic::new(Code::ParseFailed, "the path of an included file is not UTF-8");
        self.files.par_iter().map(|file| postcard::to_stdvec(file).map(Blob).map_err(not_utf8)).collect()
    }
}
