//! Cleaned compiler flags. Every path in them is absolute and real, so equal flags compare equal.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::files::{Files, paths};
use crate::source::directives::Include;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Language {
    #[default]
    Cpp,
    C,
}

impl Language {
    pub fn flag_name(self) -> &'static str {
        match self {
            Self::Cpp => "c++",
            Self::C => "c",
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct SearchPath {
    pub quote: Vec<PathBuf>,
    pub user: Vec<PathBuf>,
    pub system: Vec<PathBuf>,
    pub after: Vec<PathBuf>,
}

impl SearchPath {
    pub fn folders(&self) -> impl Iterator<Item = &PathBuf> {
        self.quote.iter().chain(&self.user).chain(&self.system).chain(&self.after)
    }

    /// Where a compiler looks for an include of a file in `folder`, in order, before its own folders.
    pub fn candidates<'a>(&'a self, include: &'a Include, folder: &'a Path) -> impl Iterator<Item = PathBuf> + 'a {
        let all = std::iter::once(folder).chain(self.folders().map(PathBuf::as_path));
        all.skip(if include.is_angled { 1 + self.quote.len() } else { 0 }).map(|folder| folder.join(&include.name))
    }

    /// The path as the compiler would open it, which may hold symlinks.
    pub fn find(&self, include: &Include, includer: &Path, files: &Files) -> Option<PathBuf> {
        self.candidates(include, paths::folder_of(includer)).find(|path| files.is_file(path))
    }

    /// Whether the innermost folder that holds `path` is a system one; `None` if no folder holds it.
    pub fn is_system(&self, path: &Path) -> Option<bool> {
        let first_system = self.quote.len() + self.user.len();
        let holders = self.folders().enumerate().filter(|(_, folder)| path.starts_with(folder));
        holders.max_by_key(|(_, folder)| folder.as_os_str().len()).map(|(index, _)| index >= first_system)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Flags {
    pub language: Language,
    pub standard: Option<String>,
    pub search: SearchPath,
    /// GCC's own folders, which replace libclang's guess at them: C++ first, then C.
    pub toolchain: Option<(Vec<PathBuf>, Vec<PathBuf>)>,
    /// Whole `-D` and `-U` flags, in order.
    pub macros: Vec<String>,
    /// Absolute, or a name for the search path.
    pub forced_includes: Vec<PathBuf>,
    pub other: Vec<String>,
}

impl Flags {
    pub fn toolchain_folders(&self) -> impl Iterator<Item = &PathBuf> {
        self.toolchain.iter().flat_map(|(cpp, c)| cpp.iter().chain(c))
    }

    /// Each `-D` as the text of a `#define`.
    pub fn definitions(&self) -> impl Iterator<Item = String> + '_ {
        self.macros
            .iter()
            .filter_map(|flag| flag.strip_prefix("-D"))
            .map(|text| format!("#define {}\n", text.replacen('=', " ", 1)))
    }

    pub fn arguments(&self) -> Vec<String> {
        let mut words = vec!["-x".to_owned(), self.language.flag_name().to_owned()];
        words.extend(self.standard.iter().map(|standard| format!("-std={standard}")));
        let mut add = |flag: &str, folders: &[PathBuf]| {
            words.extend(folders.iter().map(|folder| format!("{flag}{}", folder.display())))
        };
        add("-iquote", &self.search.quote);
        add("-I", &self.search.user);
        add("-isystem", &self.search.system);
        if let Some((cpp, c)) = &self.toolchain {
            add("-isystem", cpp);
            // The C library must come after libclang's builtin headers, which reach it by `#include_next`.
            add("-idirafter", c);
        }
        add("-idirafter", &self.search.after);
        words.extend(self.toolchain.iter().map(|_| "-nostdlibinc".to_owned()));
        words.extend(self.macros.iter().cloned());
        for header in &self.forced_includes {
            // Given plainly, the driver would swap in a `.gch` or `.pch` that lies beside the header.
            words.extend(["-Xclang", "-include", "-Xclang", &header.to_string_lossy()].map(str::to_owned));
        }
        words.extend(self.other.iter().cloned());
        words
    }
}
