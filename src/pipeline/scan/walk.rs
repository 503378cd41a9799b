//! Finds the headers and the module units in a folder.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use globset::GlobSet;
use ignore::gitignore::{Gitignore, GitignoreBuilder};

use crate::compdb::ModuleSource;
use crate::diagnostic::{Code, Result};
use crate::files::{Files, Kind, Listing, paths};

pub struct Walk<'a> {
    files: &'a Files,
    excludes: &'a GlobSet,
    /// The module units that the database has. Their extensions may be those of any source.
    modules: &'a [ModuleSource],
    /// Outermost first.
    ignores: Vec<Gitignore>,
    pub headers: Vec<PathBuf>,
    pub folders: Vec<PathBuf>,
}

/// An environment of conda or Python counts too. Each is known by what its tool leaves in it, unless sources live there too.
fn is_build_folder(listing: &Listing) -> bool {
    let has_any = |names: &[&str]| names.iter().any(|name| listing.contains_key(OsStr::new(name)));
    let is_made_by_a_tool =
        has_any(&["CMakeCache.txt", "CMakeFiles", "meson-private", "CACHEDIR.TAG", "conda-meta", "pyvenv.cfg"]);
    let has_only_a_database =
        has_any(&["compile_commands.json", "build.ninja"]) && !has_any(&["Makefile", "makefile", "GNUmakefile"]);
    (is_made_by_a_tool || has_only_a_database) && !has_any(&["CMakeLists.txt", "meson.build"])
}

impl<'a> Walk<'a> {
    pub fn new(excludes: &'a GlobSet, modules: &'a [ModuleSource], files: &'a Files) -> Self {
        Self { files, excludes, modules, ignores: Vec::new(), headers: Vec::new(), folders: Vec::new() }
    }

    /// The folder itself is searched even if it is hidden or ignored: the user named it.
    pub fn search(&mut self, folder: &Path) -> Result<()> {
        let repository = folder.ancestors().find(|above| self.files.kind(&above.join(".git")).is_some());
        let top = repository.unwrap_or(self.files.root());
        self.ignores = self.ignore_file(top, ".git/info/exclude").into_iter().collect();
        let above: Vec<_> = folder.ancestors().skip(1).take_while(|above| above.starts_with(top)).collect();
        let inherited: Vec<_> = above.iter().rev().filter_map(|above| self.ignore_file(above, ".gitignore")).collect();
        self.ignores.extend(inherited);
        if folder.ancestors().take(above.len()).any(|step| self.is_ignored(step, true)) {
            self.ignores.clear();
        }
        self.enter(folder, &*self.list(folder)?)
    }

    fn list(&self, folder: &Path) -> Result<Arc<Listing>> {
        let unreadable = |error| {
            self.files
                .unreadable(folder, &error, Code::InputNotFound)
                .with_help("`excludes` in .codegen/config.yaml leaves a folder out")
        };
        self.files.list(folder).map_err(unreadable)
    }

    fn ignore_file(&self, folder: &Path, name: &str) -> Option<Gitignore> {
        let bytes = self.files.read(&folder.join(name)).ok()?;
        let mut builder = GitignoreBuilder::new(folder);
        // Git passes over a pattern that it cannot read, too.
        String::from_utf8_lossy(&bytes)
            .trim_start_matches('\u{feff}')
            .lines()
            .for_each(|line| drop(builder.add_line(None, line)));
        builder.build().ok()
    }

    fn is_ignored(&self, path: &Path, is_folder: bool) -> bool {
        let applicable =
            self.ignores.iter().rev().filter(|ignore| path.starts_with(ignore.path()) && path != ignore.path());
        applicable
            .map(|ignore| ignore.matched(path, is_folder))
            .find(|verdict| !verdict.is_none())
            .is_some_and(|verdict| verdict.is_ignore())
    }

    fn enter(&mut self, folder: &Path, listing: &Listing) -> Result<()> {
        let depth = self.ignores.len();
        if listing.contains_key(OsStr::new(".gitignore")) {
            self.ignores.extend(self.ignore_file(folder, ".gitignore"));
        }
        self.folders.push(folder.to_owned());
        let modules = self.modules;
        let is_input = |name: &Path| {
            paths::is_header(name)
                || paths::is_module_unit(name)
                || modules.iter().any(|module| paths::split(&module.path) == Some((folder, name.as_os_str())))
        };
        for (name, &kind) in listing.iter().filter(|(name, kind)| **kind == Kind::Folder || is_input(Path::new(name))) {
            let path = folder.join(name);
            if self.is_ignored(&path, kind == Kind::Folder) || self.excludes.is_match(self.files.show(&path)) {
                continue;
            }
            if kind == Kind::Folder {
                let inner = self.list(&path)?;
                if !is_build_folder(&inner) {
                    self.enter(&path, &inner)?;
                }
            } else if kind == Kind::File || self.files.is_file(&path) {
                self.headers.push(path);
            }
        }
        self.ignores.truncate(depth);
        Ok(())
    }
}
