//! The ids and names in a file, so that a declaration is found without decoding the others.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::names::{self, NameHash};
use super::{Detail, Id, Node};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct FileIndex {
    /// Each node comes before those inside it.
    pub(super) entries: Vec<Entry>,
    pub(super) qualified_names: Vec<(NameHash, Id)>,
    /// Of all but fields, methods and enumerators, whose names are many and say little.
    pub(super) plain_names: Vec<(NameHash, Id)>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Entry {
    pub id: Id,
    /// The index of the entry for the node around it.
    pub parent: Option<u32>,
    /// Among the children of that, or else among the file's nodes.
    pub rank: u32,
}

impl FileIndex {
    pub fn of<'n>(nodes: impl Iterator<Item = &'n Arc<Node>>) -> Self {
        let mut index = Self::default();
        for (node, rank) in nodes.zip(0..) {
            index.add(node, None, rank);
        }
        index
    }

    fn add(&mut self, node: &Node, parent: Option<u32>, rank: u32) {
        let (id, own) = (node.head.id, self.entries.len() as u32);
        self.entries.push(Entry { id, parent, rank });
        if !node.name().is_empty() {
            self.qualified_names.extend(names::qualified_hashes(node).into_iter().map(|hash| (hash, id)));
            if node.hidden.parent.is_none() || node.is_record_or_enum() || matches!(*node.detail, Detail::Alias(_)) {
                self.plain_names.push((names::hash(node.name()), id));
            }
        }
        for (child, rank) in node.children().zip(0..) {
            self.add(child, Some(own), rank);
        }
    }
}
