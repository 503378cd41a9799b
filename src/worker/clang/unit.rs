//! A parsed translation unit: its files, its include graph, and the way from libclang's locations
//! to offsets in the real files.

use std::cell::{OnceCell, RefCell};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use clang::source::{File, SourceLocation};
use clang::{Entity, EntityKind, EntityVisitResult, TranslationUnit};
use rustc_hash::{FxHashMap, FxHashSet};

use super::input::probes;
use super::input::source::{Class, Source};
use super::input::sources::Sources;
use super::missed::Missed;
use super::{invocation, top_level};
use crate::diagnostic::Result;
use crate::graph;
use crate::job::Mode;

/// An index into the unit's files.
pub type FileId = usize;

/// Stands for the command line and for a main file in memory.
pub const ROOT: FileId = 0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    pub file: FileId,
    pub offset: usize,
}

/// An include that the preprocessor met, even if a guard then skipped the file.
#[derive(Clone)]
pub struct Edge {
    pub from: Place,
    pub name: String,
    pub target: Option<FileId>,
    /// The include comes from the flags or from the includer's lines.
    pub is_forced: bool,
}

/// Indexes of names, which are made on demand, as many units need neither.
#[derive(Default)]
pub struct Declared<'a> {
    pub(super) members: OnceCell<FxHashMap<String, Vec<Entity<'a>>>>,
    pub(super) concepts: OnceCell<FxHashSet<Vec<u8>>>,
}

pub struct ParsedUnit<'a> {
    pub translation_unit: &'a TranslationUnit<'a>,
    pub sources: &'a Sources<'a>,
    /// libclang's major version.
    pub major: u32,
    /// Where the includer's lines end in the main file.
    pub context_end: usize,
    /// Whether any file has a module statement.
    pub has_modules: bool,
    /// The edges are in the order in which they were met.
    pub edges: Vec<Edge>,
    pub declarations: Vec<Entity<'a>>,
    pub declared: Declared<'a>,
    pub missed: Missed,
    /// The macro expansions in project files, by file and in order of offset.
    pub expansions: FxHashMap<FileId, Vec<(usize, Entity<'a>)>>,
    /// For each file, the indexes of its edges.
    outgoing: FxHashMap<FileId, Vec<usize>>,
    /// The edge by which each file was first entered.
    entered_by: FxHashMap<FileId, usize>,
    files: RefCell<Vec<(Rc<Source>, Option<File<'a>>)>>,
    ids: RefCell<FxHashMap<(u64, u64, u64), FileId>>,
    /// Files in memory all have one id in libclang, so these go by path.
    probe_files: RefCell<FxHashMap<PathBuf, FileId>>,
    /// The skipped ranges of each file. libclang goes through the ranges of the whole unit for each file.
    skipped: RefCell<FxHashMap<FileId, Rc<[Range<usize>]>>>,
    ever_skipped: OnceCell<FxHashMap<FileId, Vec<Range<usize>>>>,
}

/// `include` is the directive that first led to it, if that is known.
fn load(file: File, include: Option<Entity>, sources: &Sources) -> Result<Option<Rc<Source>>> {
    let path = file.get_path();
    // What a system header includes is one too. For a place in the file, libclang goes through all macro expansions.
    let is_system = || {
        include.is_some_and(|directive| directive.is_in_system_header())
            || file.get_offset_location(0).is_in_system_header()
    };
    path.exists().then(|| sources.get_classified(&path, is_system)).transpose()
}

/// Loads each file that libclang read.
pub fn load_included(translation_unit: &TranslationUnit, sources: &Sources) -> Result<()> {
    let mut included = FxHashMap::default();
    translation_unit.get_entity().visit_children(|entity, _| {
        if entity.get_kind() == EntityKind::InclusionDirective
            && let Some(file) = entity.get_file()
        {
            included.entry(file.get_id()).or_insert((file, entity));
        }
        // The preprocessor's record comes before the declarations.
        if entity.is_preprocessing() { EntityVisitResult::Continue } else { EntityVisitResult::Break }
    });
    included.into_values().try_for_each(|(file, include)| load(file, Some(include), sources).map(drop))
}

impl<'a> ParsedUnit<'a> {
    pub fn new(translation_unit: &'a TranslationUnit<'a>, sources: &'a Sources<'a>) -> Result<Self> {
        let mut unit = Self {
            translation_unit,
            sources,
            major: sources.setup.major,
            context_end: invocation::context(sources).len(),
            has_modules: sources.all().iter().any(|source| !source.module_statements.is_empty()),
            edges: Vec::new(),
            declarations: Vec::new(),
            declared: Declared::default(),
            missed: Missed::new(&sources.job.mode),
            expansions: FxHashMap::default(),
            outgoing: FxHashMap::default(),
            entered_by: FxHashMap::default(),
            files: RefCell::new(vec![(Source::in_memory(), None)]),
            ids: RefCell::default(),
            probe_files: RefCell::default(),
            skipped: RefCell::default(),
            ever_skipped: OnceCell::new(),
        };
        for entity in translation_unit.get_entity().get_children() {
            match entity.get_kind() {
                EntityKind::InclusionDirective => unit.add_edge(entity)?,
                EntityKind::MacroDefinition => {}
                EntityKind::MacroExpansion => {
                    let place = unit.place_of(entity);
                    if unit.class(place.file) == Class::Project {
                        unit.expansions.entry(place.file).or_default().push((place.offset, entity));
                    }
                }
                _ => unit.declarations.push(entity),
            }
        }
        if let Mode::AfterPrefix(_) = sources.job.mode {
            unit.declarations = top_level::members(std::mem::take(&mut unit.declarations), sources.job.flags.language);
        }
        unit.expansions.values_mut().for_each(|expansions| expansions.sort_by_key(|(offset, _)| *offset));
        Ok(unit)
    }

    fn add_edge(&mut self, directive: Entity<'a>) -> Result<()> {
        let from = self.place_of(directive);
        let is_forced = from.file == ROOT
            && directive.get_location().is_none_or(|location| {
                location.get_file_location().file.is_none()
                    || (from.offset < self.context_end && location.is_in_main_file())
            });
        let target = directive.get_file().map(|file| self.register(file)).transpose()?;
        if target == Some(ROOT) {
            return Ok(());
        }
        if let Some(target) = target {
            self.entered_by.entry(target).or_insert(self.edges.len());
        }
        self.outgoing.entry(from.file).or_default().push(self.edges.len());
        self.edges.push(Edge { from, name: directive.get_name().unwrap_or_default(), target, is_forced });
        Ok(())
    }

    fn register(&self, file: File<'a>) -> Result<FileId> {
        if let Some(&known) = self.ids.borrow().get(&file.get_id()) {
            return Ok(known);
        }
        let add = |source: Rc<Source>| {
            self.files.borrow_mut().push((source, Some(file)));
            self.file_count() - 1
        };
        let path = file.get_path();
        if let Some(probes) = self.sources.probes.get(&path) {
            return Ok(*self.probe_files.borrow_mut().entry(path).or_insert_with(|| add(probes.clone())));
        }
        let Some(source) = load(file, None, self.sources)? else { return Ok(ROOT) };
        Ok(*self.ids.borrow_mut().entry(file.get_id()).or_insert(add(source)))
    }

    /// The file with the probes of the job's header at this index, if it has any.
    pub fn probes_of(&self, header: usize) -> Option<FileId> {
        self.probe_files.borrow().get(&probes::path(self.sources.job, header)).copied()
    }

    pub fn file_count(&self) -> usize {
        self.files.borrow().len()
    }

    pub fn source(&self, file: FileId) -> Rc<Source> {
        self.files.borrow()[file].0.clone()
    }

    pub fn class(&self, file: FileId) -> Class {
        self.files.borrow()[file].0.class
    }

    pub fn file_at(&self, path: &Path) -> Option<FileId> {
        self.register(self.translation_unit.get_file(path)?).ok()
    }

    /// Text from a macro's body lies where the macro is used; an argument lies where it is written.
    pub fn place(&self, location: SourceLocation<'a>) -> Place {
        let found = location.get_file_location();
        let file = found.file.and_then(|file| self.register(file).ok()).unwrap_or(ROOT);
        let source = &self.files.borrow()[file].0;
        let offset = source.map.original(found.offset as usize);
        Place { file, offset: if file == ROOT { offset } else { offset.min(source.bytes.len()) } }
    }

    /// Where the outermost macro is used, if the location comes out of a macro's argument.
    pub fn invocation_around(&self, location: SourceLocation<'a>) -> Option<usize> {
        let (outer, in_file) = (location.get_expansion_location(), location.get_file_location());
        (outer.offset != in_file.offset)
            .then(|| self.source(self.place(location).file).map.original(outer.offset as usize))
    }

    /// The path by which the compiler opened the file, symlinks and all.
    pub fn opened_as(&self, file: FileId) -> Option<PathBuf> {
        self.files.borrow()[file].1.map(|handle| handle.get_path())
    }

    pub fn is_in_project(&self, entity: Entity<'a>) -> bool {
        self.class(self.place_of(entity).file) == Class::Project
    }

    pub fn place_of(&self, entity: Entity<'a>) -> Place {
        entity.get_location().map_or(Place { file: ROOT, offset: 0 }, |location| self.place(location))
    }

    /// The entity's extent in the file that holds its name.
    pub fn extent(&self, entity: Entity<'a>, name: Place) -> Range<usize> {
        let ends = entity.get_range().map(|range| [range.get_start(), range.get_end()].map(|end| self.place(end)));
        let [start, end] = ends.unwrap_or([name; 2]);
        let end = if end.file == name.file { end.offset } else { self.source(name.file).bytes.len() };
        (if start.file == name.file { start.offset.min(name.offset) } else { name.offset })..end.max(name.offset)
    }

    /// The ranges that the first entry into the file skipped. Each range includes the directives at its ends.
    pub fn skipped_ranges(&self, file: FileId) -> Rc<[Range<usize>]> {
        let ask = || {
            let handle = self.files.borrow()[file].1;
            let ranges = handle.into_iter().flat_map(|handle| handle.get_skipped_ranges());
            ranges.map(|range| self.place(range.get_start()).offset..self.place(range.get_end()).offset).collect()
        };
        self.skipped.borrow_mut().entry(file).or_insert_with(ask).clone()
    }

    /// The ranges that were skipped, from every entry into the file.
    pub fn ever_skipped_ranges(&self, file: FileId) -> &[Range<usize>] {
        let by_file = self.ever_skipped.get_or_init(|| {
            let mut by_file = FxHashMap::<_, Vec<_>>::default();
            for range in self.translation_unit.get_skipped_ranges() {
                let [start, end] = [range.get_start(), range.get_end()].map(|end| self.place(end));
                by_file.entry(start.file).or_default().push(start.offset..end.offset);
            }
            by_file
        });
        by_file.get(&file).map_or(&[], Vec::as_slice)
    }

    pub fn edges_from(&self, file: FileId) -> impl Iterator<Item = &Edge> {
        self.outgoing.get(&file).into_iter().flatten().map(|&index| &self.edges[index])
    }

    /// The files included from the command line.
    pub fn forced(&self) -> impl Iterator<Item = FileId> {
        self.edges_from(ROOT).filter(|edge| edge.is_forced).filter_map(|edge| edge.target)
    }

    pub fn closure(&self, starts: impl IntoIterator<Item = FileId>) -> FxHashSet<FileId> {
        graph::closure(starts, |file| self.edges_from(file).filter_map(|edge| edge.target))
    }

    /// The includes that first led to `place`, outermost first, and then `place` itself.
    pub fn trail(&self, place: Place) -> Vec<Place> {
        let outward =
            std::iter::successors(Some(place), |inner| Some(self.edges[*self.entered_by.get(&inner.file)?].from));
        let mut trail: Vec<_> = outward.take(self.file_count() + 1).collect();
        trail.reverse();
        trail
    }
}
