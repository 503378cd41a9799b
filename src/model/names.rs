//! Finds ids by name. A run indexes every member of every header, so no name is copied.

use std::hash::{DefaultHasher, Hasher};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Id, Node};

pub(super) type NameHash = u64;

/// Each id once, in the order of the declarations.
pub(super) struct NameIndex(FxHashMap<NameHash, SmallVec<[Id; 1]>>);

/// Spaces matter in a name only between two words, and nobody tells names apart by that.
pub(super) fn hash(name: &str) -> NameHash {
    let mut hasher = DefaultHasher::new();
    for word in name.trim().trim_start_matches("::").split(' ') {
        hasher.write(word.as_bytes());
    }
    hasher.finish()
}

/// The qualified name with and without each inline namespace; for a specialization, with its arguments.
pub fn spellings(node: &Node) -> Vec<String> {
    const MOST_OPTIONAL: usize = 4;
    let mut prefixes = vec![String::new()];
    for (index, scope) in node.head.namespaces.iter().enumerate() {
        let is_optional = node.hidden.inline_namespaces.iter().take(MOST_OPTIONAL).any(|&inline| inline == index);
        let short = if is_optional { prefixes.clone() } else { Vec::new() };
        for prefix in &mut prefixes {
            prefix.extend([scope, "::"]);
        }
        prefixes.extend(short);
    }
    let mut names = vec![node.name().to_owned()];
    if let Some(record) = node.record().filter(|record| !record.template_args.is_empty()) {
        let arguments: Vec<_> = record.template_args.iter().map(|argument| argument.spelling()).collect();
        names.push(format!("{}<{}>", node.name(), arguments.join(",")));
    }
    prefixes.iter().flat_map(|prefix| names.iter().map(move |name| format!("{prefix}{name}"))).collect()
}

pub(super) fn has_name(node: &Node, name: &str) -> bool {
    spellings(node).iter().any(|own| hash(own) == hash(name))
}

pub(super) fn qualified_hashes(node: &Node) -> Vec<NameHash> {
    if node.hidden.inline_namespaces.is_empty() && node.head.identifier.template_args.is_empty() {
        return vec![hash(&node.head.qualified_name)];
    }
    spellings(node).iter().map(|name| hash(name)).collect()
}

impl NameIndex {
    pub fn new<'n>(of_files: impl Iterator<Item = &'n Vec<(NameHash, Id)>> + Clone) -> Self {
        let mut index = FxHashMap::<_, SmallVec<_>>::default();
        index.reserve(of_files.clone().map(Vec::len).sum());
        for &(hash, id) in of_files.flatten() {
            let ids = index.entry(hash).or_default();
            ids.extend((!ids.contains(&id)).then_some(id));
        }
        Self(index)
    }

    pub fn find(&self, name: NameHash) -> &[Id] {
        self.0.get(&name).map_or(&[], SmallVec::as_slice)
    }
}
