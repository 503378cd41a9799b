//! What a source has before it includes a header.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Line {
    /// Of a project file, by its path, so that the line means the same in any folder.
    Include(PathBuf),
    /// Any other directive, as it is written.
    Text(String),
}

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct IncludeContext {
    pub lines: Vec<Line>,
    /// What undoes the `#pragma pack` among them, once the header is included.
    pub closing: Vec<String>,
}

impl IncludeContext {
    pub fn is_empty(&self) -> bool {
        self.lines.is_empty()
    }

    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.lines.iter().filter_map(|line| if let Line::Include(path) = line { Some(path) } else { None })
    }

    /// `name` gives what stands after `#include` for a file.
    pub fn lines_with(&self, name: impl Fn(&PathBuf) -> String) -> Vec<String> {
        let text = |line: &Line| match line {
            Line::Include(path) => format!("#include {}", name(path)),
            Line::Text(text) => text.clone(),
        };
        self.lines.iter().map(text).collect()
    }

    pub fn text(&self) -> String {
        self.lines_with(|path| format!("\"{}\"", crate::files::paths::text(path)))
            .into_iter()
            .map(|line| line + "\n")
            .collect()
    }
}
