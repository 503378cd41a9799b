//! What the user asked for. All of `Options` can change a result, so all of it is in the replay key.

use std::path::PathBuf;

use crate::host::Observer;
use crate::rule::Overrides;

#[derive(Clone, Default, Hash)]
pub struct Options {
    pub database: Option<PathBuf>,
    pub inputs: Vec<PathBuf>,
    pub rules: Vec<String>,
    pub rules_folder: Option<PathBuf>,
    pub overrides: Overrides,
    pub compiler_flags: Vec<String>,
    pub allowed_compilers: Vec<String>,
    pub out_dir: Option<PathBuf>,
    pub force: bool,
    pub tolerate_parse_errors: bool,
    pub isolate: bool,
    pub deny_warnings: bool,
    pub format: bool,
    pub skip_idempotence: bool,
    pub build_files: BuildFiles,
    pub only: Option<Only>,
    pub target_file: Option<PathBuf>,
    pub is_hook: bool,
    pub observer: Observer,
    /// The real paths of the marked headers that wait for a later round.
    pub left_for_later: Vec<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Only {
    Blocks,
    Files,
}

/// Files for a build system. They are not outputs: no diff shows them.
#[derive(Clone, Default, Hash)]
pub struct BuildFiles {
    pub aggregate: Option<PathBuf>,
    pub stamp: Option<PathBuf>,
    pub depfile: Option<PathBuf>,
    pub depfile_targets: Vec<PathBuf>,
}

#[derive(Clone, Default)]
pub struct CacheUse {
    pub is_on: bool,
    pub folder: Option<PathBuf>,
}
