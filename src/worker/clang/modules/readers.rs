//! Splits a unit into the translation units that a compiler would have made of it. Each of those is a *reader*.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::compdb::OwnFlags;
use crate::graph;
use crate::source::modules::{Meaning, is_standard_library};
use crate::worker::clang::unit::{Edge, FileId, ParsedUnit, Place, ROOT};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Reader {
    /// A module unit or a header unit. `ROOT` stands for the job's own translation unit.
    File(FileId),
    StandardLibrary,
}

pub struct Import {
    pub place: Place,
    pub target: Reader,
    /// The importer of a header unit does get its macros.
    pub is_header_unit: bool,
}

pub struct Readers<'u, 'a> {
    pub unit: &'u ParsedUnit<'a>,
    /// The imports that the preprocessor came to, in its order.
    pub imports: Vec<Import>,
    /// The files that each reader includes, at any depth.
    pub files: FxHashMap<Reader, FxHashSet<FileId>>,
}

fn import_of(edge: &Edge, unit: &ParsedUnit) -> Option<Import> {
    let source = unit.source(edge.from.file);
    let statement = source.module_statements.iter().find(|statement| statement.range.start == edge.from.offset)?;
    let is_standard = statement.imported().is_some_and(is_standard_library);
    let target = if is_standard { Reader::StandardLibrary } else { Reader::File(edge.target?) };
    Some(Import { place: edge.from, target, is_header_unit: matches!(statement.meaning, Meaning::ImportsHeader(_)) })
}

impl<'u, 'a> Readers<'u, 'a> {
    /// `None` if the unit imports nothing.
    pub fn of(unit: &'u ParsedUnit<'a>) -> Option<Self> {
        let mut starts = FxHashMap::from_iter([(Reader::File(ROOT), vec![ROOT])]);
        let mut imports = Vec::<Import>::new();
        for edge in unit.edges.iter().filter(|_| unit.has_modules) {
            let Some(import) = import_of(edge, unit) else { continue };
            starts.entry(import.target).or_default().extend(edge.target);
            if imports.iter().all(|known| known.place != import.place) {
                imports.push(import);
            }
        }
        let is_textual =
            |edge: &&Edge| !imports.iter().any(|import| import.place == edge.from && !import.is_header_unit);
        let included = |file| unit.edges_from(file).filter(is_textual).filter_map(|edge| edge.target);
        let files = starts.into_iter().map(|(reader, starts)| (reader, graph::closure(starts, included))).collect();
        (!imports.is_empty()).then_some(Self { unit, imports, files })
    }

    /// The reader for which libclang read a place. A guard hides the file from any later one.
    pub fn at(&self, place: Place) -> Reader {
        let outward = self.unit.trail(place).into_iter().rev().skip(1);
        let mut crossed = outward.filter_map(|step| self.imports.iter().find(|import| import.place == step));
        crossed.next().map_or(Reader::File(ROOT), |import| import.target)
    }

    pub fn reads(&self, reader: Reader, file: FileId) -> bool {
        self.files[&reader].contains(&file)
    }

    /// `None` where the job's flags hold.
    pub fn own_flags(&self, reader: Reader) -> Option<&'a OwnFlags> {
        let Reader::File(file) = reader else { return None };
        self.unit.sources.job.flags.module_at(&self.unit.source(file).path)?.own.as_ref()
    }

    /// A key by which places sort as libclang read them.
    pub fn order_of(&self, place: Place) -> Vec<usize> {
        self.unit.trail(place).into_iter().map(|step| step.offset).collect()
    }
}
