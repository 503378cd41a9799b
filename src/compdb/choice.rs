//! Picks the entry that speaks for each header, and completes its flags.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::command::Command;
use super::compiler::{self, Compiler, Defaults};
use super::database::{Database, Entry};
use super::flags::{Flags, Language};
use super::includers::{Certainty, IncludeGraph};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::files::{Files, paths};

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
}

pub struct Chooser<'a> {
    database: &'a Database,
    files: &'a Files,
    headers: Vec<PathBuf>,
    allowed_compilers: Vec<PathBuf>,
    graph: IncludeGraph<'a>,
    /// For each entry, once asked: the headers that it reaches.
    reached: Vec<Option<FxHashMap<usize, Certainty>>>,
    by_stem: FxHashMap<String, Vec<usize>>,
    nearest_first: Option<(PathBuf, Rc<[usize]>)>,
    defaults: FxHashMap<(Compiler, Language, Vec<String>), Defaults>,
    completed: FxHashMap<(*const Command, Language), Arc<Flags>>,
}

/// The more folders two paths share, and the fewer lie below those, the nearer they are.
fn distance(folder: &Path, source: &Path) -> (Reverse<usize>, usize) {
    let shared = folder.components().zip(source.components()).take_while(|(ours, theirs)| ours == theirs).count();
    (Reverse(shared), source.components().count())
}

impl<'a> Chooser<'a> {
    /// `headers` holds distinct real paths; the other methods take an index into it.
    pub fn new(database: &'a Database, headers: Vec<PathBuf>, allowed_compilers: &[String], files: &'a Files) -> Self {
        let mut by_stem = FxHashMap::<String, Vec<usize>>::default();
        for (index, entry) in database.entries.iter().enumerate() {
            by_stem.entry(paths::stem(&entry.source)).or_default().push(index);
        }
        Self {
            database,
            files,
            allowed_compilers: allowed_compilers
                .iter()
                .filter_map(|name| files.which(name))
                .map(|path| files.real(&path))
                .collect(),
            graph: IncludeGraph::new(&headers, files),
            headers,
            reached: vec![None; database.entries.len()],
            by_stem,
            nearest_first: None,
            defaults: FxHashMap::default(),
            completed: FxHashMap::default(),
        }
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
        } else if let Some(choice) = self.includer(header)? {
            return Ok(choice);
        } else if let Some(entry) = self.nearest(&path) {
            (entry, Origin::Nearest(entry.source.clone()))
        } else {
            let fallback = &self.database.fallback;
            return Ok(Choice { flags: self.complete(fallback, fallback.flags.language), origin: Origin::NoEntries });
        };
        let command = self.command_of(entry)?;
        let language = if may_be_c(&path) { command.flags.language } else { Language::Cpp };
        Ok(Choice { flags: self.complete(command, language), origin })
    }

    /// The best source that includes the header.
    pub fn includer(&mut self, header: usize) -> Result<Option<Choice>> {
        let path = self.headers[header].clone();
        let mut found = self.same_stem(&path).into_iter().find(|&entry| self.reaches(entry, header).is_some());
        for wanted in [Certainty::Sure, Certainty::Conditional] {
            found = found.or_else(|| {
                self.by_distance(&path).iter().copied().find(|&entry| self.reaches(entry, header) == Some(wanted))
            });
        }
        let Some(entry) = found.map(|index| &self.database.entries[index]) else { return Ok(None) };
        let command = self.command_of(entry)?;
        Ok(Some(Choice {
            flags: self.complete(command, command.flags.language),
            origin: Origin::Includer(entry.source.clone()),
        }))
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

    fn reaches(&mut self, index: usize, header: usize) -> Option<Certainty> {
        let entry = &self.database.entries[index];
        // A broken entry still counts as an includer, so that choosing it reports the fault.
        let command = entry.command.as_ref().unwrap_or(&self.database.fallback);
        let reached = self.reached[index].get_or_insert_with(|| self.graph.reached(&entry.source, &command.flags));
        reached.get(&header).copied().filter(|_| entry.source != self.headers[header])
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

    /// Adds what the compiler takes for granted, and what it reads from the environment.
    fn complete(&mut self, command: &Arc<Command>, language: Language) -> Arc<Flags> {
        let completed = self.completed.entry((Arc::as_ptr(command), language)).or_insert_with(|| {
            let mut flags = command.flags.clone();
            if language != flags.language {
                (flags.language, flags.standard) = (language, Some("c++20".into()));
            }
            let question = (command.compiler.clone(), language, compiler::toolchain_selection(&flags));
            let defaults = self.defaults.entry(question).or_insert_with_key(|(compiler, _, selection)| {
                let is_invented = Arc::ptr_eq(command, &self.database.fallback) && self.database.entries.is_empty();
                (!is_invented)
                    .then(|| compiler.ask(language, selection, &self.allowed_compilers, self.files))
                    .flatten()
                    .unwrap_or_default()
            });
            flags.standard = flags
                .standard
                .or(defaults.standard.clone())
                .or(Some(command.compiler.assumed_standard(language).into()));
            flags.toolchain.clone_from(&defaults.toolchain);
            let real_folders =
                |variable| self.files.folders_in(variable).into_iter().map(|folder| self.files.real(&folder));
            flags.search.user.extend(real_folders("CPATH"));
            flags.search.system.extend(real_folders(if language == Language::C {
                "C_INCLUDE_PATH"
            } else {
                "CPLUS_INCLUDE_PATH"
            }));
            Arc::new(flags)
        });
        completed.clone()
    }
}

fn may_be_c(header: &Path) -> bool {
    !paths::is_header(header) || paths::has_extension(header, &["h"])
}
