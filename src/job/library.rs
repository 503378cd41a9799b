//! The libclang that a worker is to load.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::diagnostic::{Code, Diagnostic};
use crate::hash::Digest;

pub const OLDEST_VERSION: u32 = 14;
const HOW_TO_INSTALL: &str = "install libclang 14 or later with its builtin headers \
    (Debian, Ubuntu: `apt install libclang-dev`; Fedora: `dnf install clang-devel`; macOS: `brew install llvm`; \
    Windows: `winget install LLVM.LLVM`), \
    or set LIBCLANG_PATH to the library or its folder";

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Library {
    pub path: PathBuf,
    /// The library's major version, if its path tells.
    pub version: Option<u32>,
    /// The folders above an `include/stddef.h` that may belong to the library, each with its version if that could
    /// differ.
    pub resources: Vec<(Option<u32>, PathBuf)>,
    /// Changes when the library does.
    pub identity: Digest,
}

impl Library {
    /// Builtin headers of another version use what this one lacks.
    pub fn resources_of(&self, major: u32) -> Option<&Path> {
        self.resources
            .iter()
            .find(|(version, _)| version.is_none_or(|version| version == major))
            .map(|(_, folder)| folder.as_path())
    }
}

pub fn unusable(cause: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Code::NoLibclang, cause).with_help(HOW_TO_INSTALL)
}

pub fn leading_number(text: &str) -> Option<u32> {
    text.split(|character: char| !character.is_ascii_digit()).next()?.parse().ok()
}
