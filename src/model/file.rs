//! What one file declares, and which files a header reaches.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::index::Entry;
use super::{Access, Attribute, FileIndex, Holder, Id, Node, Question, Reference, Reply};
use crate::diagnostic::Position;
use crate::hash::Digest;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct FileModel {
    /// From the root; for a library's header, the name by which it is included.
    pub path: String,
    /// Where a library's header is.
    pub library_path: Option<PathBuf>,
    /// Those at namespace scope, in source order.
    pub declarations: Vec<Arc<Node>>,
    /// Each where the file first opens it.
    pub namespaces: Vec<Arc<Node>>,
    /// Of both.
    pub index: FileIndex,
    pub marks: Vec<Mark>,
    /// Outer ones first.
    pub scopes: Vec<Scope>,
    pub skipped_lines: Vec<RangeInclusive<u32>>,
    /// Of each `#define` in its text. Only a question tells whether one is in force.
    pub macro_names: Vec<String>,
    /// Of each `#include` in its text, and of each header unit that it imports.
    pub included_names: Vec<String>,
    /// For a module unit: its name, such as `geo` or `geo:shapes`.
    pub module: Option<String>,
    pub imports_standard_library: bool,
    /// The rules that have an anchor at global scope, where a block may include a header.
    pub global_anchors: Vec<String>,
    /// A parse that was made for questions has these in place of all the above.
    pub replies: Vec<(Question, Reply)>,
    pub references: Vec<Reference>,
    /// The hash of its encoding, while it is as the cache has it.
    #[serde(skip)]
    pub identity: Option<Digest>,
}

/// An attribute with a namespace, where this file writes or expands it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Mark {
    pub attribute: Attribute,
    pub holder: Holder,
    /// For a parameter, its function.
    pub target: Option<Id>,
    pub position: Position,
}

impl Mark {
    /// `None` on a parameter.
    pub fn declaration(&self) -> Option<Id> {
        self.target.filter(|_| self.holder != Holder::Parameter)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Scope {
    pub name: String,
    pub lines: RangeInclusive<u32>,
    pub enclosure: Option<Enclosure>,
    /// It is what follows the word `export`.
    pub is_export: bool,
    /// Of a class: the access at its start, and then each hand-written label, with their lines.
    pub labels: Vec<(u32, Access)>,
}

/// Braces that change what a declaration inside them means, though they add nothing to its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Enclosure {
    ExternC,
    UnnamedNamespace,
    /// Of an enum or a function.
    Body,
}

impl FileModel {
    /// Absolute, or from the root.
    pub fn place(&self) -> &Path {
        self.library_path.as_deref().unwrap_or(self.path.as_ref())
    }

    pub fn nodes(&self) -> impl Iterator<Item = &Arc<Node>> {
        self.declarations.iter().chain(&self.namespaces)
    }

    /// For an entry of the index.
    pub(super) fn node_at(&self, entry: u32) -> &Arc<Node> {
        let Entry { parent, rank } = self.index.entry(entry);
        let found = match parent {
            Some(parent) => self.node_at(parent).children().nth(rank as usize),
            None => self.nodes().nth(rank as usize),
        };
        found.expect("the index was made from these nodes")
    }

    pub fn is_skipped(&self, line: u32) -> bool {
        self.skipped_lines.iter().any(|lines| lines.contains(&line))
    }

    /// The qualified name of the innermost namespace or class around `line`.
    pub fn scope_at(&self, line: u32) -> &str {
        self.scopes.iter().rev().find(|scope| scope.lines.contains(&line)).map_or("", |scope| &scope.name)
    }

    /// The labels of the class that `line` is directly in.
    pub fn labels_around(&self, line: u32) -> &[(u32, Access)] {
        self.scopes.iter().rev().find(|scope| scope.lines.contains(&line)).map_or(&[], |scope| &scope.labels)
    }

    /// As the hand-written code has it. `None` outside a class.
    pub fn access_at(&self, line: u32) -> Option<Access> {
        self.labels_around(line).iter().rfind(|(start, _)| *start <= line).map(|(_, access)| *access)
    }

    /// Of several, the one that allows least.
    pub fn enclosure_at(&self, line: u32) -> Option<Enclosure> {
        self.scopes.iter().filter(|scope| scope.lines.contains(&line)).filter_map(|scope| scope.enclosure).max()
    }

    pub fn is_exported_at(&self, line: u32) -> bool {
        self.scopes.iter().any(|scope| scope.is_export && scope.lines.contains(&line))
    }

    pub fn shift(&mut self, shift: &LineShift) {
        self.identity = None;
        for node in self.declarations.iter_mut().chain(&mut self.namespaces) {
            shift.apply_to(node, &self.path);
        }
        let references = self.references.iter_mut().map(|reference| &mut reference.position);
        for position in self.marks.iter_mut().map(|mark| &mut mark.position).chain(references) {
            position.line = shift.apply(position.line);
        }
        for (line, _) in self.scopes.iter_mut().flat_map(|scope| &mut scope.labels) {
            *line = shift.apply(*line);
        }
        for lines in self.scopes.iter_mut().map(|scope| &mut scope.lines).chain(&mut self.skipped_lines) {
            *lines = shift.apply(*lines.start())..=shift.apply(*lines.end());
        }
    }
}

/// How hand-written lines move when only blocks grow or shrink.
pub struct LineShift {
    /// The last line of each anchor, before and after.
    ends: Vec<(u32, u32)>,
}

impl LineShift {
    /// `None` if nothing moves.
    pub fn between(before: &[u32], after: &[u32]) -> Option<Self> {
        (before != after).then(|| Self { ends: before.iter().copied().zip(after.iter().copied()).collect() })
    }

    /// For a patch of the header at `path`.
    pub(super) fn apply_to(&self, node: &mut Arc<Node>, path: &str) {
        let node = Arc::make_mut(node);
        if node.head.file == path {
            node.head.start_line = self.apply(node.head.start_line);
            node.head.end_line = self.apply(node.head.end_line);
        }
        let is_sound = node.hidden.is_sound;
        for child in node.children_mut() {
            self.apply_to(child, path);
        }
        node.hidden.is_sound = is_sound;
    }

    pub fn apply(&self, line: u32) -> u32 {
        let passed = self.ends.partition_point(|&(before, _)| before <= line);
        self.ends[..passed].last().map_or(line, |&(before, after)| after + (line - before))
    }
}

/// One header as its compiler sees it.
#[derive(Clone, Debug)]
pub struct Unit {
    pub own: Arc<FileModel>,
    /// The project files that it includes at any depth, and itself.
    pub reached: Vec<Arc<FileModel>>,
    /// For a header parsed inside its includer: the other project files there.
    pub context: Vec<Arc<FileModel>>,
}

impl Unit {
    /// Whether `reached` has a module unit. What that includes is then listed too, though it is out of sight.
    pub fn has_modules(&self) -> bool {
        self.reached.iter().any(|file| file.module.is_some())
    }

    pub fn files(&self) -> impl Iterator<Item = &Arc<FileModel>> {
        self.reached.iter().chain(&self.context)
    }

    pub fn files_mut(&mut self) -> impl Iterator<Item = &mut Arc<FileModel>> {
        std::iter::once(&mut self.own).chain(&mut self.reached).chain(&mut self.context)
    }
}
