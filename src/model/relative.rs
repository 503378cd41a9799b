//! What an anchor without a name stands for.
//!
//! ```cpp
//! typedef enum tagMode { Fast } Mode;   // Two nodes, but one declaration: the anchor gets the enum.
//! namespace detail { struct Part; }     // This lies in another scope, so it is passed over.
//! // [[codegen::generated::ToString::@above]]
//! ```

use std::sync::Arc;

use super::{Enclosure, FileModel, Node, NodeKind};
use crate::diagnostic::Position;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Relation {
    Above,
    Below,
    Class,
}

impl Relation {
    pub fn parse(name: &str) -> Option<Self> {
        match name {
            "@above" => Some(Self::Above),
            "@below" => Some(Self::Below),
            "@class" => Some(Self::Class),
            _ => None,
        }
    }
}

fn end_of(node: &Node) -> Position {
    Position { line: node.head.end_line, column: node.head.end_column }
}

impl FileModel {
    /// The records and enums around `line`, outermost first.
    fn types_around(&self, line: u32) -> impl Iterator<Item = &Arc<Node>> {
        let holds_it = move |node: &&Arc<Node>| {
            node.is_record_or_enum()
                && node.head.start_line < line
                && line < node.head.end_line
                && node.head.file == self.path
        };
        std::iter::successors(self.declarations.iter().find(holds_it), move |outer| outer.children().find(holds_it))
    }

    pub fn class_around(&self, line: u32) -> Option<&Arc<Node>> {
        self.types_around(line).filter(|node| node.record().is_some()).last()
    }

    fn namespace_at(&self, line: u32) -> &str {
        let mut namespaces =
            self.scopes.iter().rev().filter(|scope| scope.enclosure.is_none() && scope.labels.is_empty());
        namespaces.find(|scope| scope.lines.contains(&line)).map_or("", |scope| &scope.name)
    }

    /// For an anchor at `line`. `kinds` are those that its rule says it is for.
    pub fn related(&self, relation: Relation, line: u32, kinds: Option<&[NodeKind]>) -> Option<&Arc<Node>> {
        if relation == Relation::Class {
            return self.class_around(line);
        }
        let is_wanted = |node: &Node| kinds.is_some_and(|kinds| kinds.contains(&node.head.kind));
        let (around, namespace) = (self.types_around(line).last(), self.namespace_at(line));
        let is_in_an_enum = around.is_some_and(|node| node.head.kind == NodeKind::Enum);
        let mut siblings = match around {
            _ if self.enclosure_at(line) == Some(Enclosure::Body) && !is_in_an_enum => return None,
            Some(outer) => Vec::from_iter(outer.children()),
            None => {
                Vec::from_iter(self.declarations.iter().chain(self.namespaces.iter().filter(|node| is_wanted(node))))
            }
        };
        siblings.retain(|node| {
            let is_on_its_side =
                if relation == Relation::Above { node.head.end_line < line } else { node.head.start_line > line };
            is_on_its_side && !node.hidden.is_friend && node.head.file == self.path
        });
        if relation == Relation::Above {
            siblings.sort_by_key(|node| end_of(node));
            siblings.reverse();
        } else {
            siblings.sort_by_key(|node| node.start());
        }
        let is_in_scope = |node: &&&Arc<Node>| match node.head.kind {
            NodeKind::Namespace => node.head.namespaces.join("::") == namespace,
            _ => around.is_some() || self.namespace_at(node.head.start_line) == namespace,
        };
        let nearest = *siblings.iter().find(is_in_scope)?;
        if nearest.head.kind == NodeKind::Namespace {
            return Some(nearest);
        }
        let overlaps = |node: &&Arc<Node>| {
            node.head.kind != NodeKind::Namespace && node.start() < end_of(nearest) && nearest.start() < end_of(node)
        };
        let is_only_declared = |node: &Node| node.is_record_or_enum() && !node.hidden.is_definition;
        let parts = std::iter::once(nearest).chain(siblings.iter().copied().filter(overlaps));
        parts.min_by_key(|node| (is_only_declared(node), !is_wanted(node), !node.is_record_or_enum()))
    }
}
