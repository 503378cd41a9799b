//! Guesses which declaration an anchor meant, when nothing has its name any more.
//!
//! These clues are tried in order, and the first that fits any declaration decides:
//!
//! 1. The header declares the same name in another scope, as after renaming a namespace.
//! 2. The anchor's block uses the new name. An editor renames the code in a block, but not its markers.
//! 3. The header declares a name that is spelt almost alike.
//! 4. The anchor stands inside the declaration, or on the line after it.
//! 5. An included header declares the same name in another scope.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::model::{Node, NodeKind, Relation, View, walk};
use crate::output::assemble::distinct;
use crate::pipeline::parse::Input;
use crate::source::anchors::Anchor;
use crate::source::lexer;

fn scopes_and_last(name: &str) -> (&str, &str) {
    name.rsplit_once("::").unwrap_or(("", name))
}

/// Of several with the old name's last part: those whose names end most like it, then those that are nested as deep,
/// and then those in the anchor's scope.
fn closest(mut nodes: Vec<Arc<Node>>, old: &str, scope: &str) -> Vec<Arc<Node>> {
    let rank = |node: &Node| {
        let name = &node.head.qualified_name;
        let alike = name.rsplit("::").zip(old.rsplit("::")).take_while(|(new, old)| new == old).count();
        let is_as_deep = name.matches("::").count() == old.matches("::").count();
        (alike, is_as_deep, !scope.is_empty() && format!("{name}::").starts_with(&format!("{scope}::")))
    };
    let best = nodes.iter().map(|node| rank(node)).max();
    nodes.retain(|node| Some(rank(node)) == best);
    nodes
}

/// The names that the anchor could be given. `is_free` tells that a node has no such anchor yet.
pub fn candidates(
    name: &str,
    anchor: &Anchor,
    kinds: Option<&[NodeKind]>,
    is_free: &dyn Fn(&Node) -> bool,
    Input { header, unit, .. }: &Input,
    view: View,
) -> Vec<String> {
    if anchor.key.is_relative() {
        return Vec::new();
    }
    let (old, arguments) = name.split_at(name.find('<').filter(|_| !name.contains("operator")).unwrap_or(name.len()));
    let ((old_scopes, last), file, line) = (scopes_and_last(old), &unit.own, anchor.first_line);
    let has_the_kind = |node: &Node| kinds.map_or(node.is_record_or_enum(), |kinds| kinds.contains(&node.head.kind));
    let in_header = |test: &dyn Fn(&Node) -> bool| {
        let mut found = Vec::new();
        walk(file.declarations.iter(), &mut |node| {
            let is_possible = !node.name().is_empty() && node.head.kind != NodeKind::Constructor && is_free(node);
            found.extend((is_possible && test(node)).then(|| node.clone()));
        });
        found
    };
    let in_blocks = anchor.blocks.iter().flat_map(|block| lexer::code(&header.bytes[block.clone()]));
    let words = FxHashSet::from_iter(in_blocks.map(|token| token.text));
    let is_in_block = |name: &str| words.contains(name.as_bytes());
    // If the old scope is gone too, any that is nested as deep may be its new name.
    let is_scope_gone = !old_scopes.is_empty() && view.named(old_scopes).is_empty();
    let is_beside = |node: &Node| {
        let is_as_deep = node.head.namespaces.len() == old_scopes.split("::").count();
        has_the_kind(node) && (node.head.namespaces.join("::") == old_scopes || (is_scope_gone && is_as_deep))
    };
    let is_alike =
        |node: &Node| strsim::damerau_levenshtein(&node.name().to_lowercase(), &last.to_lowercase()) * 3 <= last.len();
    let same_name = |nodes: Vec<Arc<Node>>| {
        let (wanted, others): (Vec<_>, Vec<_>) = nodes.into_iter().partition(|node| has_the_kind(node));
        closest(if wanted.is_empty() { others } else { wanted }, old, file.scope_at(line))
    };
    let by_place = || {
        let above = file.related(Relation::Above, line, kinds).filter(|node| node.head.end_line + 1 == line);
        let nodes = above.into_iter().chain(file.class_around(line));
        nodes.filter(|node| is_beside(node) && is_free(node) && !node.name().is_empty()).cloned().collect()
    };
    let included = || view.ending_in(last).into_iter().filter(|node| view.is_visible(node.head.id) && is_free(node));
    let is_a_member = |node: &Node| node.hidden.parent.is_some() && !node.is_record_or_enum();
    let clues: [&dyn Fn() -> Vec<Arc<Node>>; 5] = [
        // A field or an enumerator is often named after a type that is gone.
        &|| {
            same_name(in_header(&|node| {
                node.name() == last && (kinds.is_none() || has_the_kind(node) || !is_a_member(node))
            }))
        },
        &|| in_header(&|node| has_the_kind(node) && is_in_block(node.name()) && !is_in_block(last)),
        &|| in_header(&|node| is_beside(node) && is_alike(node)),
        &by_place,
        &|| same_name(included().collect()),
    ];
    let nodes = clues.iter().map(|clue| clue()).find(|nodes| !nodes.is_empty()).unwrap_or_default();
    distinct(nodes.iter().map(|node| {
        // The arguments of an instantiation mostly lie in the renamed namespace too.
        let new_scopes = scopes_and_last(&node.head.qualified_name).0;
        let has_scopes = !old_scopes.is_empty() && !new_scopes.is_empty();
        let moved = has_scopes.then(|| arguments.replace(&format!("{old_scopes}::"), &format!("{new_scopes}::")));
        node.head.qualified_name.clone() + moved.as_deref().unwrap_or(arguments)
    }))
}
