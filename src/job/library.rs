//! The libclang that a worker is to load.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::diagnostic::{Code, Diagnostic};
use crate::hash::Digest;

pub const OLDEST_VERSION: u32 = 14;
const HOW_TO_INSTALL: &str = "install libclang 14 or later with its builtin headers \
    (Debian, Ubuntu: `apt install libclang-dev`; Fedora: `dnf install clang-devel`; macOS: `brew install llvm`), \
    or set LIBCLANG_PATH to the library or its folder";

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Library {
    pub path: PathBuf,
    /// The folder above `include/stddef.h`.
    pub resources: Option<PathBuf>,
    /// Changes when the library does.
    pub identity: Digest,
}

pub fn unusable(cause: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Code::NoLibclang, cause).with_help(HOW_TO_INSTALL)
}

pub fn leading_number(text: &str) -> Option<u32> {
    text.split(|character: char| !character.is_ascii_digit()).next()?.parse().ok()
}
