//! Where an output goes.

use std::path::{Path, PathBuf};

use crate::files::{Files, paths};

#[derive(Clone, Debug)]
pub struct Target {
    /// Relative to the root, as rules see it, whatever the output folder.
    pub name: String,
    /// Real and absolute.
    pub path: PathBuf,
}

impl Target {
    /// `base` is the root, or the real output folder. The error is the cause, for a message.
    pub fn resolve(requested: &str, base: &Path, files: &Files) -> Result<Self, String> {
        let requested = requested.replace('\\', "/");
        let absolute = paths::normalize(&paths::joined(files.root(), requested.as_ref()));
        let relative = paths::below(&absolute, files.root())
            .ok_or_else(|| format!("output path '{requested}' lies outside the project root"))?;
        if relative.as_os_str().is_empty() || requested.ends_with('/') || requested.contains(char::is_control) {
            return Err(format!("output path {requested:?} does not name a file"));
        }
        let path = files.real(&paths::joined(base, relative));
        if paths::below(&path, base).is_none() {
            return Err(format!("output path '{requested}' leads outside the project root through a symlink"));
        }
        Ok(Self { name: paths::text(relative), path })
    }
}
