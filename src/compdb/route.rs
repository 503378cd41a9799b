//! What a source has before it includes a header.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::files::paths;
use crate::source::{directives, lexer};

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

    /// `name` gives what stands after `#include` for a file.
    pub fn lines_with(&self, name: impl Fn(&PathBuf) -> String) -> Vec<String> {
        let text = |line: &Line| match line {
            Line::Include(path) => format!("#include {}", name(path)),
            Line::Text(text) => text.clone(),
        };
        self.lines.iter().map(text).collect()
    }

    pub fn text(&self) -> String {
        self.lines_with(|path| format!("\"{}\"", paths::text(path))).into_iter().map(|line| line + "\n").collect()
    }
}

/// How a source gets to a header.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct IncludeRoute {
    pub context: IncludeContext,
    /// The header through which it must be included.
    pub umbrella: Option<PathBuf>,
}

impl IncludeRoute {
    pub fn is_direct(&self) -> bool {
        self.context.is_empty() && self.umbrella.is_none()
    }

    /// Whether it does no more than include headers, as a shared unit does anyway.
    pub fn only_includes(&self) -> bool {
        let is_include = |line: &Line| match line {
            Line::Include(path) => !paths::is_source(path),
            Line::Text(text) => directives::Directive::new(&lexer::code(text.as_bytes())).include().is_some(),
        };
        self.context.lines.iter().all(is_include) && self.umbrella.as_deref().is_none_or(paths::is_header)
    }
}
