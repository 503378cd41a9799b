//! Finds ids by name. A run indexes every member of every header, so no name is copied.

use std::hash::{DefaultHasher, Hasher};
use std::sync::Arc;

use super::{Detail, Id, Node, walk};

/// Sorted by the hash of the name, and then in the order of the declarations.
pub(super) struct NameIndex(Vec<(u64, Id)>);

/// Spaces matter in a name only between two words, and nobody tells names apart by that.
fn hash(name: &str) -> u64 {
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

impl NameIndex {
    fn of<'n>(nodes: impl Iterator<Item = &'n Arc<Node>>, add: impl Fn(&Node, &mut Vec<(u64, Id)>)) -> Self {
        let mut entries = Vec::new();
        walk(nodes, &mut |node| {
            if !node.name().is_empty() {
                add(node, &mut entries);
            }
        });
        entries.sort_by_key(|(hash, _)| *hash);
        Self(entries)
    }

    pub fn qualified<'n>(nodes: impl Iterator<Item = &'n Arc<Node>>) -> Self {
        Self::of(nodes, |node, entries| {
            if node.hidden.inline_namespaces.is_empty() && node.head.identifier.template_args.is_empty() {
                entries.push((hash(&node.head.qualified_name), node.head.id));
            } else {
                entries.extend(spellings(node).iter().map(|name| (hash(name), node.head.id)));
            }
        })
    }

    /// Of all but fields, methods and enumerators, whose names are many and say little.
    pub fn plain<'n>(nodes: impl Iterator<Item = &'n Arc<Node>>) -> Self {
        Self::of(nodes, |node, entries| {
            let is_type = node.is_record_or_enum() || matches!(node.detail, Detail::Alias(_));
            entries.extend((is_type || node.hidden.parent.is_none()).then(|| (hash(node.name()), node.head.id)));
        })
    }

    pub fn find(&self, name: &str) -> impl Iterator<Item = Id> + use<'_> {
        let wanted = hash(name);
        let from = &self.0[self.0.partition_point(|(hash, _)| *hash < wanted)..];
        from.iter().take_while(move |(hash, _)| *hash == wanted).map(|(_, id)| *id)
    }
}
