//! The ids and names in a file, so that a declaration is found without decoding the others.

use std::sync::Arc;

use bytes::Bytes;
use serde::{Deserialize, Serialize};

use super::names::{self, NameHash};
use super::{Detail, Id, Node};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct FileIndex {
    /// Each node comes before those inside it.
    entries: Rows,
    qualified_names: Rows,
    /// Of all but fields, methods and the enumerators of scoped or nested enums, whose names are many and say little.
    plain_names: Rows,
}

/// Where a node lies.
pub(super) struct Entry {
    /// The index of the entry for the node around it.
    pub parent: Option<u32>,
    /// Among the children of that, or else among the file's nodes.
    pub rank: u32,
}

const NO_PARENT: u32 = u32::MAX;

/// Pairs of a number and an id, which are read where they lie in the cache.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Rows(#[serde(serialize_with = "as_bytes", deserialize_with = "super::lazy::shared_bytes")] Bytes);

fn as_bytes<S: serde::Serializer>(bytes: &Bytes, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_bytes(bytes)
}

impl Rows {
    fn new(pairs: Vec<(u64, Id)>) -> Self {
        let rows = pairs.into_iter().map(|(number, id)| (u128::from(number) << 64 | u128::from(id.0)).to_le_bytes());
        Self(rows.flatten().collect())
    }

    fn iter(&self) -> impl ExactSizeIterator<Item = (u64, Id)> {
        self.0.as_chunks().0.iter().map(Self::pair)
    }

    fn get(&self, index: u32) -> (u64, Id) {
        Self::pair(&self.0.as_chunks().0[index as usize])
    }

    fn pair(row: &[u8; 16]) -> (u64, Id) {
        let both = u128::from_le_bytes(*row);
        ((both >> 64) as u64, Id(both as u64))
    }
}

impl FileIndex {
    pub fn of<'n>(nodes: impl Iterator<Item = &'n Arc<Node>>) -> Self {
        let mut draft = Draft::default();
        for (node, rank) in nodes.zip(0..) {
            draft.add(node, NO_PARENT, rank, false);
        }
        Self {
            entries: Rows::new(draft.entries),
            qualified_names: Rows::new(draft.qualified_names),
            plain_names: Rows::new(draft.plain_names),
        }
    }

    pub(super) fn entry(&self, index: u32) -> Entry {
        let (place, _) = self.entries.get(index);
        Entry { parent: Some((place >> 32) as u32).filter(|parent| *parent != NO_PARENT), rank: place as u32 }
    }

    /// Of each entry.
    pub(super) fn ids(&self) -> impl ExactSizeIterator<Item = Id> {
        self.entries.iter().map(|(_, id)| id)
    }

    pub(super) fn qualified_names(&self) -> impl ExactSizeIterator<Item = (NameHash, Id)> {
        self.qualified_names.iter()
    }

    pub(super) fn plain_names(&self) -> impl ExactSizeIterator<Item = (NameHash, Id)> {
        self.plain_names.iter()
    }
}

#[derive(Default)]
struct Draft {
    entries: Vec<(u64, Id)>,
    qualified_names: Vec<(NameHash, Id)>,
    plain_names: Vec<(NameHash, Id)>,
}

impl Draft {
    fn add(&mut self, node: &Node, parent: u32, rank: u32, is_in_an_open_enum: bool) {
        let (id, index) = (node.head.id, self.entries.len() as u32);
        self.entries.push((u64::from(parent) << 32 | u64::from(rank), id));
        if !node.name().is_empty() {
            self.qualified_names.extend(names::qualified_hashes(node).into_iter().map(|hash| (hash, id)));
            if is_in_an_open_enum
                || node.hidden.parent.is_none()
                || node.is_record_or_enum()
                || matches!(*node.detail, Detail::Alias(_))
            {
                self.plain_names.push((names::hash(node.name()), id));
            }
        }
        let is_open = node.hidden.parent.is_none() && matches!(&*node.detail, Detail::Enum(keys) if !keys.is_scoped);
        for (child, rank) in node.children().zip(0..) {
            self.add(child, index, rank, is_open);
        }
    }
}
