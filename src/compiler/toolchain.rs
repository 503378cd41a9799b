//! All that is known of one compiler under one set of flags.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};
use std::io;
use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::folders::Folders;
use crate::hash::Digest;
use crate::process;

/// For one run of a compiler. Emscripten sets up its cache on its first run.
pub(super) const TIME_LIMIT: Duration = Duration::from_secs(60);

/// A flag with its value, as the words of a command line.
pub type Flag = Vec<String>;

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

    /// The two digits by which a standard is known, from any value of `-std`.
    pub fn year_of(self, standard: &str) -> u32 {
        match standard.get(standard.len().saturating_sub(2)..).unwrap_or_default() {
            "0x" | "1x" => 11,
            "9x" => 99,
            "1y" => 14,
            "1z" | "18" => 17,
            "2a" => 20,
            "2b" | "2x" => 23,
            "2c" | "2y" => 26,
            "90" | "09" => 89,
            digits => digits.parse().unwrap_or(if self == Self::Cpp { 20 } else { 17 }),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Family {
    Gcc,
    Clang,
    Msvc,
}

/// How to run a compiler that is trusted.
#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub struct Launch {
    pub program: PathBuf,
    /// The language, the standard, and the flags that can neither load nor write anything.
    pub arguments: Vec<String>,
}

/// Their folders are in the flags already, where the cache can see them.
pub const FOLDER_VARIABLES: [&str; 5] =
    ["CPATH", "C_INCLUDE_PATH", "CPLUS_INCLUDE_PATH", "INCLUDE", "EXTERNAL_INCLUDE"];
/// GCC would write a file for these.
const OUTPUT_VARIABLES: [&str; 2] = ["DEPENDENCIES_OUTPUT", "SUNPRO_DEPENDENCIES"];

impl Launch {
    /// Runs in an empty folder, where no file of the project can be taken for one of the compiler's.
    pub fn run(&self, more: &[impl AsRef<str>], source: &str, limit: Duration) -> io::Result<Output> {
        self.run_in(tempfile::tempdir()?.path(), more, source, limit)
    }

    /// For a worker, which would leave a temporary folder behind if it is stopped. The compiler's own is as safe.
    pub fn run_in_own_folder(&self, more: &[&str], source: &str, limit: Duration) -> io::Result<Output> {
        match self.program.parent().filter(|folder| folder.is_absolute()) {
            Some(folder) => self.run_in(folder, more, source, limit),
            None => self.run(more, source, limit),
        }
    }

    pub fn run_in(&self, folder: &Path, more: &[impl AsRef<str>], source: &str, limit: Duration) -> io::Result<Output> {
        let mut command = Command::new(&self.program);
        command.args(&self.arguments).args(more.iter().map(AsRef::as_ref)).arg("-");
        command.current_dir(folder).env("LC_ALL", "C");
        for variable in FOLDER_VARIABLES.into_iter().chain(OUTPUT_VARIABLES) {
            command.env_remove(variable);
        }
        process::run(&mut command, source.as_bytes(), limit)
    }
}

#[derive(Clone, Debug, Default, Hash, Serialize, Deserialize)]
pub struct Facts {
    /// As the database names it; empty where there is no database.
    pub name: String,
    pub family: Option<Family>,
    /// The major version.
    pub version: Option<u32>,
    /// Set if it was asked.
    pub launch: Option<Launch>,
    /// Why it was not asked, as the end of a sentence.
    pub unasked: Option<String>,
    /// What it said, if it refused the flags and was asked with fewer.
    pub refusal: Option<String>,
    pub standard: String,
    pub target: Option<String>,
    pub folders: Option<Folders>,
    /// Each predefined macro, with what follows its name in a `#define`.
    pub macros: BTreeMap<String, String>,
    /// The operators such as `__has_builtin` that it has.
    pub operators: Vec<String>,
    /// Flags for libclang that say what this compiler takes for granted.
    pub implied_flags: Vec<Flag>,
    /// The alignment of `long long` inside a struct.
    pub widest_alignment: Option<u32>,
}

/// Compares by a hash that is taken once: each header's flags hold one, with hundreds of macros.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Toolchain {
    digest: Digest,
    facts: Facts,
}

impl Toolchain {
    pub fn new(facts: Facts) -> Self {
        Self { digest: Digest::of_value(&facts), facts }
    }

    /// For an error that may come of not having asked.
    pub fn unasked_note(&self) -> Option<String> {
        self.unasked.as_ref().map(|cause| format!("{} was not asked for its folders and macros: {cause}", self.name))
    }

    pub fn refusal_note(&self) -> Option<String> {
        self.refusal.as_ref().map(|said| format!("{} refused the flags, so it was asked with fewer: {said}", self.name))
    }
}

impl Facts {
    pub fn value(&self, name: &str) -> Option<&str> {
        self.macros.get(name).map(|text| text.trim())
    }

    pub fn number(&self, name: &str) -> Option<u32> {
        self.value(name)?.trim_end_matches('L').parse().ok()
    }
}

impl Default for Toolchain {
    fn default() -> Self {
        Self { digest: Digest::NONE, facts: Facts::default() }
    }
}

impl Deref for Toolchain {
    type Target = Facts;

    fn deref(&self) -> &Facts {
        &self.facts
    }
}

impl Hash for Toolchain {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.digest.hash(state);
    }
}

impl PartialEq for Toolchain {
    fn eq(&self, other: &Self) -> bool {
        self.digest == other.digest
    }
}

impl Eq for Toolchain {}

impl PartialOrd for Toolchain {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Toolchain {
    fn cmp(&self, other: &Self) -> Ordering {
        self.digest.cmp(&other.digest)
    }
}
