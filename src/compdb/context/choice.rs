//! Picks the entry that speaks for each header, and completes its flags.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::includers::{FileId, IncludeGraph, SearchId};
use super::outline::{Action, Certainty};
use crate::compdb::command::Command;
use crate::compdb::complete::Completer;
use crate::compdb::database::{Database, Entry};
use crate::compdb::flags::{Dropped, Flags};
use crate::compiler::Language;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::files::{Files, paths};
use crate::hash::Digest;
use crate::memo::LexCache;

#[derive(Clone, Debug)]
pub enum Origin {
    OwnEntry,
    Includer(PathBuf),
    Nearest(PathBuf),
    /// The source that the generated code is compiled through.
    Aggregate(PathBuf),
    NoEntries,
}

impl Origin {
    pub fn describe(&self, files: &Files) -> String {
        match self {
            Self::OwnEntry => "its own entry".into(),
            Self::Includer(source) => format!("{}, which includes it", files.show(source)),
            Self::Nearest(source) => format!("{}, the nearest source; none includes it", files.show(source)),
            Self::Aggregate(source) => format!("{}, which compiles the generated code", files.show(source)),
            Self::NoEntries => "the command line, as there is no database entry".into(),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Choice {
    pub flags: Arc<Flags>,
    pub origin: Origin,
    pub dropped: Vec<Dropped>,
}

/// The entry of a source that includes a header.
pub struct Includer {
    pub(super) entry: usize,
    pub source: PathBuf,
    pub choice: Choice,
}

pub struct Chooser<'a> {
    database: &'a Database,
    pub(super) files: &'a Files,
    headers: Vec<PathBuf>,
    completer: Completer<'a>,
    pub(super) graph: IncludeGraph<'a>,
    searches: FxHashMap<*const Command, SearchId>,
    /// For each entry, once asked: the headers that it reaches.
    reached: Vec<Option<FxHashMap<usize, Certainty>>>,
    by_stem: FxHashMap<String, Vec<usize>>,
    nearest_first: Option<(PathBuf, Rc<[usize]>)>,
}

/// The more folders two paths share, and the fewer lie below those, the nearer they are.
fn distance(folder: &Path, source: &Path) -> (Reverse<usize>, usize) {
    let shared = folder.components().zip(source.components()).take_while(|(ours, theirs)| ours == theirs).count();
    (Reverse(shared), source.components().count())
}

impl<'a> Chooser<'a> {
    /// `headers` holds distinct real paths; the other methods take an index into it.
    pub fn new(
        database: &'a Database,
        headers: Vec<PathBuf>,
        allowed_compilers: &[String],
        files: &'a Files,
        lex_cache: &'a LexCache,
    ) -> Self {
        let mut by_stem = FxHashMap::<String, Vec<usize>>::default();
        for (index, entry) in database.entries.iter().enumerate() {
            by_stem.entry(paths::stem(&entry.source)).or_default().push(index);
        }
        let mut completer = Completer::new(allowed_compilers, files);
        completer.modules = database.module_sources().clone();
        Self {
            database,
            files,
            completer,
            graph: IncludeGraph::new(&headers, files, lex_cache),
            searches: FxHashMap::default(),
            headers,
            reached: vec![None; database.entries.len()],
            by_stem,
            nearest_first: None,
        }
    }

    /// Lets imports lead to these files too, though the database has no entry for them.
    pub fn add_modules(&mut self, candidates: impl Iterator<Item = PathBuf>) {
        self.completer.modules = self.database.modules_with(candidates, self.files);
    }

    /// Reads what the search for includers will, on all cores. `texts` are those of the headers.
    pub fn read_ahead(&mut self, texts: &[(&[u8], Digest)]) {
        self.graph.outline_wanted(texts);
        let sources: Vec<_> = self.database.entries.iter().map(|entry| self.graph.id(&entry.source)).collect();
        self.graph.load(sources);
    }

    pub fn choose(&mut self, header: usize, aggregate: Option<&Path>) -> Result<Choice> {
        let entries = &self.database.entries;
        let path = self.headers[header].clone();
        let entry_of = |source: &Path| {
            self.same_stem(source).into_iter().map(|index| &entries[index]).find(|entry| entry.source == source)
        };
        let (entry, origin) = if let Some(entry) = entry_of(&path) {
            (entry, Origin::OwnEntry)
        } else if let Some(entry) = aggregate.and_then(entry_of) {
            (entry, Origin::Aggregate(entry.source.clone()))
        } else if let Some(includer) = self.includer(header)? {
            return Ok(includer.choice);
        } else if let Some(entry) = self.nearest(&path) {
            (entry, Origin::Nearest(entry.source.clone()))
        } else {
            let fallback = &self.database.fallback;
            return Ok(self.complete(fallback, fallback.flags.language, Origin::NoEntries));
        };
        let command = self.command_of(entry)?;
        let language = if may_be_c(&path) { command.flags.language } else { Language::Cpp };
        Ok(self.complete(command, language, origin))
    }

    /// The best source that includes the header.
    pub fn includer(&mut self, header: usize) -> Result<Option<Includer>> {
        let path = self.headers[header].clone();
        let mut found = self.same_stem(&path).into_iter().find(|&entry| self.reaches(entry, header).is_some());
        for wanted in [Certainty::Sure, Certainty::Conditional] {
            found = found.or_else(|| {
                self.by_distance(&path).iter().copied().find(|&entry| self.reaches(entry, header) == Some(wanted))
            });
        }
        let Some(entry) = found else { return Ok(None) };
        let source = self.source_of(entry).to_owned();
        let command = self.command_of(&self.database.entries[entry])?;
        let choice = self.complete(command, command.flags.language, Origin::Includer(source.clone()));
        Ok(Some(Includer { entry, source, choice }))
    }

    /// For each header, the entries that include it.
    pub(super) fn all_includers(&mut self) -> Vec<Vec<usize>> {
        let sources: Vec<_> = self.database.entries.iter().map(|entry| self.graph.id(&entry.source)).collect();
        self.graph.load(sources.iter().copied());
        let mut includers = vec![Vec::new(); self.headers.len()];
        for (entry, source) in sources.into_iter().enumerate() {
            for &header in self.reached_by(entry).keys().filter(|&&header| header != source) {
                includers[header].push(entry);
            }
        }
        includers
    }

    pub(super) fn source_of(&self, entry: usize) -> &'a Path {
        &self.database.entries[entry].source
    }

    /// `None` for a broken entry.
    pub(super) fn flags_of(&mut self, entry: usize) -> Option<Arc<Flags>> {
        let command = self.database.entries[entry].command.as_ref().ok()?;
        Some(self.completer.complete(command, command.flags.language, false))
    }

    /// A broken entry still counts as an includer, so that choosing it reports the fault.
    fn command_or_fallback(&self, entry: usize) -> &'a Arc<Command> {
        self.database.entries[entry].command.as_ref().unwrap_or(&self.database.fallback)
    }

    /// The forced includes, and last the source.
    pub(super) fn starts_of(&mut self, entry: usize) -> Vec<FileId> {
        let forced = self.command_or_fallback(entry).flags.forced_includes.iter().map(PathBuf::as_path);
        forced.chain([self.source_of(entry)]).map(|path| self.graph.id(path)).collect()
    }

    fn search_of(&mut self, entry: usize) -> SearchId {
        let command = self.command_or_fallback(entry);
        *self.searches.entry(Arc::as_ptr(command)).or_insert_with(|| self.graph.search(&command.flags, false))
    }

    /// Whether the source's first directive includes the header.
    pub(super) fn includes_first(&mut self, entry: usize, header: usize) -> bool {
        let (source, search) = (self.graph.id(self.source_of(entry)), self.search_of(entry));
        let first = self
            .graph
            .outline(source)
            .steps
            .iter()
            .position(|step| !matches!(step.action, Action::Other) || !step.uses.is_empty());
        self.graph.edges(source, search).first().is_some_and(|edge| Some(edge.step) == first && edge.target == header)
    }

    fn same_stem(&self, path: &Path) -> Vec<usize> {
        let mut entries = self.by_stem.get(&paths::stem(path)).cloned().unwrap_or_default();
        entries.sort_by_key(|&index| distance(paths::folder_of(path), &self.database.entries[index].source));
        entries
    }

    /// Headers come folder by folder, so remembering the last order is enough.
    fn by_distance(&mut self, path: &Path) -> Rc<[usize]> {
        let folder = paths::folder_of(path);
        self.nearest_first.take_if(|(known, _)| known != folder);
        let (_, order) = self.nearest_first.get_or_insert_with(|| {
            let mut order: Vec<usize> = (0..self.database.entries.len()).collect();
            order.sort_by_cached_key(|&index| distance(folder, &self.database.entries[index].source));
            (folder.to_owned(), order.into())
        });
        order.clone()
    }

    fn nearest(&mut self, path: &Path) -> Option<&'a Entry> {
        let order = self.by_distance(path);
        let entries = order.iter().map(|&index| &self.database.entries[index]);
        let fits = |entry: &&Entry| {
            may_be_c(path) || !entry.command.as_ref().is_ok_and(|command| command.flags.language == Language::C)
        };
        entries.clone().find(fits).or_else(|| entries.clone().next())
    }

    fn reached_by(&mut self, entry: usize) -> &FxHashMap<usize, Certainty> {
        if self.reached[entry].is_none() {
            let (starts, search) = (self.starts_of(entry), self.search_of(entry));
            self.reached[entry] = Some(self.graph.reached(starts, search));
        }
        self.reached[entry].get_or_insert_default()
    }

    fn reaches(&mut self, entry: usize, header: usize) -> Option<Certainty> {
        self.reached_by(entry).get(&header).copied().filter(|_| self.source_of(entry) != self.headers[header])
    }

    fn command_of(&self, entry: &'a Entry) -> Result<&'a Arc<Command>> {
        entry.command.as_ref().map_err(|cause| {
            let database = self.database.path.as_deref().unwrap_or(self.files.root());
            Diagnostic::new(
                Code::BadDatabase,
                format!("in the entry for '{}': {cause}", self.files.show(&entry.source)),
            )
            .in_file(self.files.show(database))
        })
    }

    fn complete(&mut self, command: &Arc<Command>, language: Language, origin: Origin) -> Choice {
        let flags = self.completer.complete(command, language, matches!(origin, Origin::NoEntries));
        Choice { flags, origin, dropped: command.dropped.clone() }
    }
}

impl Database {
    /// Each source with each set of flags that it is compiled with, but for the broken entries.
    pub fn sources(&self, allowed_compilers: &[String], files: &Files) -> Vec<(PathBuf, Arc<Flags>)> {
        let lex_cache = LexCache::default();
        let mut chooser = Chooser::new(self, Vec::new(), allowed_compilers, files, &lex_cache);
        let each = (0..self.entries.len())
            .filter_map(|entry| Some((self.entries[entry].source.clone(), chooser.flags_of(entry)?)));
        let mut sources: Vec<_> = each.collect();
        sources.dedup();
        sources
    }

    /// The flags of one entry for each compiler, in a fixed order.
    pub fn one_choice_a_compiler(&self, allowed_compilers: &[String], files: &Files) -> Vec<Choice> {
        let lex_cache = LexCache::default();
        let mut chooser = Chooser::new(self, Vec::new(), allowed_compilers, files, &lex_cache);
        let mut seen = rustc_hash::FxHashSet::default();
        let commands = self.entries.iter().filter_map(|entry| entry.command.as_ref().ok());
        let first = commands.filter(|command| seen.insert(&command.compiler));
        first.map(|command| chooser.complete(command, command.flags.language, Origin::OwnEntry)).collect()
    }
}

fn may_be_c(header: &Path) -> bool {
    !(paths::is_header(header) || paths::is_module_unit(header)) || paths::has_extension(header, &["h"])
}
