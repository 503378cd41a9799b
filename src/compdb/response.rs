//! Puts the flags that a command keeps in files in their place.

use std::path::Path;

use super::nvcc;
use super::split::Quoting;
use crate::compiler::Dialect;
use crate::diagnostic::Code;
use crate::files::{Files, paths};

const DEEPEST: usize = 8;

pub struct ResponseFiles<'a> {
    pub quoting: Quoting,
    pub dialect: Dialect,
    pub directory: &'a Path,
    pub files: &'a Files,
}

impl ResponseFiles<'_> {
    /// The error is the cause, for a message.
    pub fn expand(&self, words: &[String], depth: usize) -> Result<Vec<String>, String> {
        let (mut configured, mut expanded) = (Vec::new(), Vec::with_capacity(words.len()));
        let mut rest = words.iter();
        while let Some(word) = rest.next() {
            if let Some(name) = word.strip_prefix('@') {
                // CMake writes these during the build, and they hold only module flags.
                if !name.ends_with(".modmap") {
                    expanded.extend(self.read(name, false, depth)?);
                }
            } else if self.dialect == Dialect::Nvcc
                && let Some(names) = nvcc::value_of(word, nvcc::OPTIONS_FILE, &mut rest)
            {
                for name in names.split(',') {
                    expanded.extend(self.read(name, false, depth)?);
                }
            } else if let Some(name) = nvcc::value_of(word, &["--config"], &mut rest) {
                // Clang looks for a bare name in its own folders. A file could load a plugin, so clang never gets one.
                match name.contains(['/', '\\']) {
                    true => configured.extend(self.read(name, true, depth)?),
                    false => expanded.push(format!("--config={name}")),
                }
            } else {
                expanded.push(word.clone());
            }
        }
        Ok([configured, expanded].concat())
    }

    fn read(&self, name: &str, is_config: bool, depth: usize) -> Result<Vec<String>, String> {
        if depth == DEEPEST {
            return Err(format!("response file '{name}' is nested over {DEEPEST} deep"));
        }
        let path = self.directory.join(name.replace('\\', "/"));
        let text = self
            .files
            .read_text(&path, Code::BadDatabase)
            .map_err(|error| format!("response file '{name}': {}", error.message))?;
        let quoting = if is_config { Quoting::Posix } else { self.quoting };
        let mut words = quoting.split(&text).ok_or_else(|| format!("response file '{name}' has an unclosed quote"))?;
        if !is_config {
            return self.expand(&words, depth + 1);
        }
        // A config file names other files from its own folder.
        let folder = paths::folder_of(&path);
        for word in &mut words {
            *word = word.replace("<CFGDIR>", &folder.to_string_lossy());
        }
        ResponseFiles { directory: folder, ..*self }.expand(&words, depth + 1)
    }
}
