//! Turns what rules return into a plan: the text of each generated file and of each patched header.
//! Changes nothing on disk.

pub mod assemble;
pub mod diff;
pub mod includes;
pub mod patch;
mod target;

use std::path::PathBuf;

pub use target::Target;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Generate,
    Patch,
    Remove,
}

/// One file's way from what was read to what it should be. `None` stands for no file.
#[derive(Clone)]
pub struct Change {
    pub action: Action,
    /// Real, so that writing goes through any symlink.
    pub path: PathBuf,
    pub name: String,
    pub before: Option<Vec<u8>>,
    pub after: Option<Vec<u8>>,
}
