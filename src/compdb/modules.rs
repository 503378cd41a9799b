//! Which source provides each C++20 module.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::database::{Database, Entry};
use super::flags::{Flags, SearchPath};
use crate::compiler::Language;
use crate::files::{Files, paths};
use crate::memo::LexCache;
use crate::source::modules;

/// The interface of a module, or a partition.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct ModuleSource {
    /// Such as `geo` or `geo:shapes`.
    pub name: String,
    pub path: PathBuf,
    /// `None` if the database has no entry for the source. It is then read with its importer's flags.
    pub own: Option<OwnFlags>,
}

/// The flags in which a module may differ from its importer.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct OwnFlags {
    pub macros: Vec<String>,
    pub search: SearchPath,
}

impl Flags {
    /// Without a standard in the flags, the compiler's default may be recent enough.
    pub fn may_have_modules(&self) -> bool {
        self.is_at_least(20) || (self.language == Language::Cpp && self.standard.is_none())
    }

    pub fn is_at_least(&self, wanted: u32) -> bool {
        let year = self.standard.as_deref().map(|standard| self.language.year_of(standard));
        self.language == Language::Cpp && year.is_some_and(|year| (wanted..98).contains(&year))
    }

    /// The error is a message, with paths from `root`.
    pub fn module_named(&self, name: &str, root: &Path) -> Result<&ModuleSource, String> {
        match Vec::from_iter(self.modules.iter().filter(|module| module.name == name))[..] {
            [] => Err(format!("no source of the module {name} is known, and codegen cannot read a compiled module")),
            [only] => Ok(only),
            [first, second, ..] => Err(format!(
                "the module {name} has two sources, {} and {}",
                paths::relative(&first.path, root),
                paths::relative(&second.path, root)
            )),
        }
    }

    pub fn module_at(&self, path: &Path) -> Option<&ModuleSource> {
        self.modules.iter().find(|module| module.path == path)
    }
}

impl Database {
    /// Looks at each source that may be a module unit. The search for includers notes the same facts about those.
    pub fn find_modules(&mut self, is_excluded: impl Fn(&Path) -> bool, files: &Files, lex_cache: &LexCache) {
        let of_entry = |entry: &Entry| {
            let flags = &entry.command.as_ref().ok().filter(|command| command.flags.may_have_modules())?.flags;
            let name = lex_cache.of_directives("module", &entry.source, files, modules::provided_by)?;
            let own = OwnFlags { macros: flags.macros.clone(), search: flags.search.clone() };
            Some(ModuleSource { name, path: entry.source.clone(), own: Some(own) })
        };
        let sources = self.entries.par_iter().filter(|entry| !paths::is_header(&entry.source));
        let mut found: Vec<_> = sources.filter_map(of_entry).collect();
        found.dedup_by(|later, first| later.path == first.path);
        // An excluded source still serves its importers, unless another has its name.
        let names =
            Vec::from_iter(found.iter().filter(|module| !is_excluded(&module.path)).map(|module| module.name.clone()));
        found.retain(|module| !is_excluded(&module.path) || !names.contains(&module.name));
        self.modules = Arc::new(found);
    }

    pub fn is_module_source(&self, path: &Path) -> bool {
        self.modules.iter().any(|module| module.path == path)
    }

    pub fn module_sources(&self) -> &Arc<Vec<ModuleSource>> {
        &self.modules
    }

    /// The database's modules, and those among `candidates` that it has no entry for.
    pub fn modules_with(&self, candidates: impl Iterator<Item = PathBuf>, files: &Files) -> Arc<Vec<ModuleSource>> {
        let mut all = Vec::clone(&self.modules);
        for path in candidates.filter(|path| !self.is_module_source(path)) {
            let name = files.read(&path).ok().and_then(|text| modules::provided_by(&text));
            all.extend(name.map(|name| ModuleSource { name, path, own: None }));
        }
        all.sort();
        all.dedup();
        Arc::new(all)
    }
}
