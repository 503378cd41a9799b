//! Cleaned compiler flags. Every path in them is absolute and real, so equal flags compare equal.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::modules::ModuleSource;
use super::route::IncludeContext;
use crate::compiler::{Family, Flag, Language, Toolchain, macros};
use crate::files::{Files, paths};
use crate::source::directives::Include;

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

    /// Adds the folders that only `other` has, each as the last of its kind.
    pub fn append(&mut self, other: &Self) {
        let known = Vec::from_iter(self.folders().cloned());
        let lists = [
            (&mut self.quote, &other.quote),
            (&mut self.user, &other.user),
            (&mut self.system, &other.system),
            (&mut self.after, &other.after),
        ];
        for (list, more) in lists {
            list.extend(more.iter().filter(|folder| !known.contains(folder)).cloned());
        }
    }

    /// Where a compiler looks for an include of a file in `folder`, in order, before its own folders.
    pub fn candidates<'a>(&'a self, include: &'a Include, folder: &'a Path) -> impl Iterator<Item = PathBuf> + 'a {
        self.folders_for(include, folder).map(|folder| paths::joined(folder, include.name.as_ref()))
    }

    pub fn folders_for<'a>(&'a self, include: &Include, folder: &'a Path) -> impl Iterator<Item = &'a Path> + use<'a> {
        let all = std::iter::once(folder).chain(self.folders().map(PathBuf::as_path));
        all.skip(if include.is_angled { 1 + self.quote.len() } else { 0 })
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
    /// Whole `-D` and `-U` flags, in order.
    pub macros: Vec<String>,
    /// From `-imacros`. Absolute, or a name for the search path.
    pub macro_includes: Vec<PathBuf>,
    /// From `-include`, likewise.
    pub forced_includes: Vec<PathBuf>,
    /// What the includer has before the header, if that matters.
    pub context: IncludeContext,
    /// From `-finput-charset`.
    pub charset: Option<String>,
    /// From `/Zc:enumTypes`: an enum is as wide as its values need. For that target, libclang always takes `int`.
    pub widens_enums: bool,
    pub other: Vec<Flag>,
    pub toolchain: Arc<Toolchain>,
    /// Predefined macros that follow from the flags, and that the toolchain's headers must not see.
    pub project_macros: BTreeMap<String, String>,
    /// The predefined macros for which the config takes libclang's word.
    pub libclang_macros: Vec<String>,
    /// Globs on the include names of the library headers that are in the model.
    pub libraries: Vec<String>,
    /// Whether nodes get their mangled names, which takes time.
    pub names_symbols: bool,
    /// The sources that an `import` can lead to.
    pub modules: Arc<Vec<ModuleSource>>,
}

/// A flag that neither libclang nor the compiler gets.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Dropped {
    pub flag: String,
    /// Completes "the flag ...".
    pub reason: Cow<'static, str>,
}

impl Dropped {
    pub fn new(flag: impl Into<String>, reason: &'static str) -> Self {
        Self { flag: flag.into(), reason: reason.into() }
    }

    /// A line for each reason.
    pub fn describe(all: &[Self]) -> Vec<String> {
        let mut by_reason = BTreeMap::<&str, Vec<&str>>::new();
        for dropped in all {
            by_reason.entry(&dropped.reason).or_default().push(&dropped.flag);
        }
        by_reason.into_iter().map(|(reason, flags)| format!("{} ({reason})", flags.join(" "))).collect()
    }
}

/// The starts of the flags that only the compiler gets. What they do shows in its answers, or is done here.
#[rustfmt::skip]
const NOT_FOR_LIBCLANG: &[&str] = &[
    "--specs=", "--config=", "--target=", "-arch", "-imultilib", "-finput-charset=", "-fconcepts", "-fcoroutines",
    "-fpermissive", "-sMEMORY64", "-fcontract", "-freflection", "-fmodules-ts",
];

fn each<'a>(flag: &'a str, folders: impl IntoIterator<Item = &'a PathBuf>) -> impl Iterator<Item = String> {
    folders.into_iter().map(move |folder| format!("{flag}{}", folder.display()))
}

impl Flags {
    pub fn toolchain_folders(&self) -> impl Iterator<Item = &PathBuf> {
        self.toolchain.folders.iter().flat_map(|folders| folders.quote.iter().chain(folders.angled()))
    }

    pub fn framework_folders(&self) -> impl Iterator<Item = &Path> {
        let given = self.other.iter().filter(|flag| matches!(flag[0].as_str(), "-F" | "-iframework"));
        let of_toolchain = self.toolchain.folders.iter().flat_map(|folders| &folders.frameworks);
        given.filter_map(|flag| flag.get(1)).map(Path::new).chain(of_toolchain.map(PathBuf::as_path))
    }

    /// The path as the compiler would open it, in its own folders too.
    pub fn find(&self, include: &Include, includer: &Path, files: &Files) -> Option<PathBuf> {
        let in_toolchain =
            || self.toolchain_folders().map(|folder| folder.join(&include.name)).find(|path| files.is_file(path));
        self.search.find(include, includer, files).or_else(in_toolchain)
    }

    /// Each name by which a file can be included, the shortest first.
    pub fn include_names<'p>(&self, path: &'p Path) -> Vec<&'p Path> {
        const USUAL: [&str; 2] = ["/usr/include", "/usr/local/include"];
        let usual = USUAL.iter().map(Path::new).filter(|_| self.toolchain.folders.is_none());
        let folders = self.search.folders().chain(self.toolchain_folders()).map(PathBuf::as_path).chain(usual);
        let mut names: Vec<_> = folders.filter_map(|folder| path.strip_prefix(folder).ok()).collect();
        names.sort_by_key(|name| name.as_os_str().len());
        names
    }

    /// Whether the config takes libclang's word for a predefined macro.
    pub fn accepts_libclangs(&self, name: &str) -> bool {
        self.libclang_macros.iter().any(|kept| macros::group_of(kept) == macros::group_of(name))
    }

    pub fn has(&self, switch: &str) -> bool {
        self.other.iter().any(|flag| flag[0] == switch)
    }

    /// Each `-D` as the text of a `#define`.
    pub fn definitions(&self) -> impl Iterator<Item = String> + '_ {
        self.macros
            .iter()
            .filter_map(|flag| flag.strip_prefix("-D"))
            .map(|text| format!("#define {}\n", text.replacen('=', " ", 1)))
    }

    /// The flags that choose the dialect and the machine, of which libclang may refuse some.
    pub fn switches(&self) -> impl Iterator<Item = &Flag> {
        let is_wanted = |flag: &&Flag| !NOT_FOR_LIBCLANG.iter().any(|start| flag[0].starts_with(start));
        self.other.iter().filter(is_wanted).chain(&self.toolchain.implied_flags)
    }

    /// The folders, macros and forced includes, for the compiler itself.
    pub fn preprocessor_arguments(&self) -> Vec<String> {
        let search = &self.search;
        let mut words: Vec<_> = each("-iquote", &search.quote).chain(each("-I", &search.user)).collect();
        words.extend(each("-isystem", &search.system).chain(each("-idirafter", &search.after)));
        words.extend(self.macros.iter().cloned());
        words.extend(each("-imacros", &self.macro_includes).chain(each("-include", &self.forced_includes)));
        words
    }

    /// The same for libclang, with the compiler's own folders in place of libclang's guess at them.
    pub fn libclang_preprocessor_arguments(&self) -> Vec<String> {
        let (search, folders) = (&self.search, self.toolchain.folders.clone().unwrap_or_default());
        let mut words: Vec<_> = each("-iquote", search.quote.iter().chain(&folders.quote)).collect();
        words.extend(each("-I", &search.user).chain(each("-isystem", search.system.iter().chain(&folders.before))));
        // The C library must come after libclang's builtin headers, which reach it by `#include_next`. The
        // compiler's builtin headers go last, for `omp.h` and the like. Clang's have the guards of libclang's.
        let builtin =
            folders.builtin.iter().filter(|_| self.toolchain.family != Some(Family::Clang) || self.has("-fopenmp"));
        words.extend(each("-idirafter", folders.after.iter().chain(&search.after).chain(builtin)));
        words.extend(each("-iframework", &folders.frameworks));
        words.extend(self.toolchain.folders.iter().map(|_| "-nostdlibinc".to_owned()));
        words.extend(self.macros.iter().cloned());
        words.extend(each("-imacros", &self.macro_includes));
        for header in &self.forced_includes {
            // Given plainly, the driver would swap in a `.gch` or `.pch` that lies beside the header.
            words.extend(["-Xclang", "-include", "-Xclang", &header.to_string_lossy()].map(str::to_owned));
        }
        words
    }

    /// For people: what libclang is asked to take.
    pub fn arguments(&self) -> Vec<String> {
        let mut words = vec!["-x".to_owned(), self.language.flag_name().to_owned()];
        words.extend(self.standard.iter().map(|standard| format!("-std={standard}")));
        words.extend(self.toolchain.target.iter().map(|target| format!("--target={target}")));
        words.extend(self.libclang_preprocessor_arguments());
        words.extend(self.switches().flatten().cloned());
        words
    }
}
