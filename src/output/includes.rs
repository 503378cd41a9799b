//! The `#include` lines of a generated C++ file.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::Target;
use crate::compdb::SearchPath;
use crate::files::{Files, paths};
use crate::model::Unit;
use crate::source::directives::Include;

/// For each output of the run: from its place under the root to its real one. They may not exist yet.
pub struct Planned<'a>(FxHashMap<OsString, &'a PathBuf>);

impl<'a> Planned<'a> {
    pub fn new(targets: impl Iterator<Item = &'a Target>, root: &Path) -> Self {
        let place = |target: &Target| paths::normalize(&paths::joined(root, target.name.as_ref()));
        Self(targets.map(|target| (place(target).into(), &target.path)).collect())
    }
}

pub struct Includes<'a> {
    pub files: &'a Files,
    /// The real path of the file being made.
    pub output: &'a Path,
    pub planned: &'a Planned<'a>,
    /// The include path that the file is sure to be compiled with, and the output folder.
    pub build: Option<(&'a SearchPath, &'a Path)>,
}

/// The input header of the entity that asked for an include.
pub struct Requester<'a> {
    pub header: &'a Path,
    pub search: &'a SearchPath,
    /// With `autoDeduceIncludes`.
    pub unit: Option<&'a Unit>,
}

impl Includes<'_> {
    pub fn of_file(&self, path: &Path) -> String {
        let name = match self.build {
            // A `..` would not survive installing, nor a symlink on the way to the build folder.
            Some((search, outputs)) if !path.starts_with(outputs) => {
                paths::text(self.name_on(search, path).unwrap_or(path))
            }
            _ => paths::relative(path, paths::folder_of(self.output)),
        };
        format!("\"{name}\"")
    }

    /// Whether an entry of `includes` names an output of this run, by its path from the root.
    pub fn is_output(&self, entry: &str) -> bool {
        let path = paths::normalize(&self.files.root().join(entry.trim_matches('"')));
        self.planned.0.contains_key(path.as_os_str())
    }

    /// Of several names, the one below an `include` folder is likeliest to hold once it is installed.
    fn name_on<'p>(&self, search: &SearchPath, path: &'p Path) -> Option<&'p Path> {
        let names = search.folders().filter_map(|folder| Some((folder, path.strip_prefix(folder).ok()?)));
        let leads_there = |(_, name): &(&PathBuf, &Path)| {
            let include = Include { name: name.to_string_lossy().into_owned(), is_angled: false };
            search
                .find(&include, self.output, self.files)
                .is_some_and(|found| self.files.real(&found) == self.files.real(path))
        };
        let best = names
            .filter(leads_there)
            .min_by_key(|(folder, name)| (!folder.ends_with("include"), name.as_os_str().len()));
        best.map(|(_, name)| name)
    }

    /// One look for the first folder of a name answers for all the headers that are named through it.
    fn may_hold(&self, folder: &Path, include: &Include) -> bool {
        let is_plain = |name: &str| name.split('/').all(|part| !part.is_empty() && !part.starts_with('.'));
        let first =
            include.name.split_once('/').filter(|_| is_plain(&include.name) && Path::new(&include.name).is_relative());
        first.is_none_or(|(first, _)| self.files.is_folder(&paths::joined(folder, first.as_ref())))
    }

    /// `None` if the entry is not needed.
    pub fn of_entry(&self, entry: &str, requester: &Requester) -> Option<String> {
        let include = Include::parse(entry.as_bytes())?;
        let reached = || requester.unit.iter().flat_map(|unit| &unit.reached);
        // A part of a library may not be meant to be included by itself.
        if reached().any(|file| file.library_path.is_some() && file.path == include.name) {
            return None;
        }
        let is_quoted = !include.is_angled && Path::new(&include.name).is_relative();
        let in_folder = |folder: &Path| {
            let path = is_quoted.then(|| paths::normalize(&paths::joined(folder, include.name.as_ref())))?;
            let planned = self.planned.0.get(path.as_os_str()).copied().cloned();
            planned.or_else(|| (self.may_hold(folder, &include) && self.files.is_file(&path)).then_some(path))
        };
        let own_folder = paths::folder_of(requester.header);
        let beside = in_folder(own_folder);
        let holders =
            requester.search.folders_for(&include, own_folder).filter(|folder| self.may_hold(folder, &include));
        // An output that the search path leads to must not count, or the run after its first would spell it otherwise.
        let planned = self.planned.0.get(paths::normalize(&self.files.root().join(&include.name)).as_os_str());
        let is_other = |path: &PathBuf| self.files.is_file(path) && planned != Some(&&self.files.real(path));
        let on_search_path = holders.map(|folder| paths::joined(folder, include.name.as_ref())).find(is_other);
        // `get_definition_header` gives paths from the root, so those are understood too.
        let rebased = beside.or_else(|| in_folder(self.files.root()).filter(|_| on_search_path.is_none()));
        let Some(found) = rebased.as_ref().or(on_search_path.as_ref()) else { return Some(entry.to_owned()) };
        let name = self.files.show(&self.files.real(found));
        if found == self.output || reached().any(|file| file.path == name) {
            return None;
        }
        Some(rebased.map_or_else(|| entry.to_owned(), |path| self.of_file(&path)))
    }
}
