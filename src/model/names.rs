//! The names that a node goes by. A run indexes every member of every header, so no name is copied.

use std::hash::{DefaultHasher, Hasher};

use super::Node;

pub(super) type NameHash = u64;

/// Spaces matter in a name only between two words, and nobody tells names apart by that.
pub(super) fn hash(name: &str) -> NameHash {
    let mut hasher = DefaultHasher::new();
    for word in name.trim().trim_start_matches("::").split(' ') {
        hasher.write(word.as_bytes());
    }
    hasher.finish()
}

/// What stands before the node's own name, with and without each inline namespace.
pub fn scope_spellings(node: &Node) -> Vec<String> {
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
    prefixes
}

/// The qualified name in each of those forms; for a specialization, also with its arguments.
pub fn spellings(node: &Node) -> Vec<String> {
    let mut names = vec![node.name().to_owned()];
    if let Some(record) = node.record().filter(|record| !record.template_args.is_empty()) {
        let arguments: Vec<_> = record.template_args.iter().map(|argument| argument.spelling()).collect();
        names.push(format!("{}<{}>", node.name(), arguments.join(",")));
    }
    scope_spellings(node).iter().flat_map(|prefix| names.iter().map(move |name| format!("{prefix}{name}"))).collect()
}

pub(super) fn has_name(node: &Node, name: &str) -> bool {
    spellings(node).iter().any(|spelling| hash(spelling) == hash(name))
}

pub(super) fn qualified_hashes(node: &Node) -> Vec<NameHash> {
    if node.hidden.inline_namespaces.is_empty() && node.head.identifier.template_args.is_empty() {
        return vec![hash(&node.head.qualified_name)];
    }
    spellings(node).iter().map(|name| hash(name)).collect()
}
