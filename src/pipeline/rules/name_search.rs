//! Finds the declarations that a pattern of the config names: members and macros too, in every file of the model.

use std::cell::OnceCell;
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::typedefs::Typedefs;
use crate::config::NamePattern;
use crate::globs::NameIndex;
use crate::model::{Detail, FileModel, Id, Node, NodeKind, Registry, View, spellings};

#[derive(Clone)]
pub struct Found {
    pub id: Id,
    /// `None` for a macro, which has only a name until it is asked for.
    pub node: Option<Arc<Node>>,
    /// The index of an input that has it.
    pub input: usize,
}

impl Found {
    pub fn kind(&self) -> NodeKind {
        self.node.as_ref().map_or(NodeKind::Macro, |node| node.head.kind)
    }
}

pub struct NameSearch<'a> {
    registry: &'a Registry,
    /// Listing decodes every node, so it waits for the first pattern.
    listing: OnceCell<(Listing, NameIndex)>,
}

#[derive(Default)]
struct Listing {
    declarations: Vec<Found>,
    /// Each with an index into `declarations`.
    names: Vec<(String, usize)>,
}

/// Whether each type in the name of an instantiation that the model knows is in sight.
pub fn can_name(instantiation: &str, view: View) -> bool {
    let words = instantiation.split(|character: char| !character.is_alphanumeric() && !"_:".contains(character));
    words.map(|word| view.named(word)).all(|ids| ids.is_empty() || ids.into_iter().any(|id| view.is_visible(id)))
}

impl Listing {
    /// `scopes` are the names of what is around the node, each with its `::`.
    fn add(&mut self, node: &Arc<Node>, scopes: &[String], input: usize, typedefs: &Typedefs) {
        let mut names = match node.record() {
            _ if node.name().is_empty() => Vec::new(),
            Some(record) if !record.template_args.is_empty() => spellings(node),
            _ => Vec::from_iter(scopes.iter().map(|scope| format!("{scope}{}", node.name()))),
        };
        names.extend(typedefs.of(node).iter().flat_map(|typedef| spellings(typedef)));
        let mut inner_scopes =
            Vec::from_iter(names.iter().filter(|_| node.is_record_or_enum()).map(|name| format!("{name}::")));
        // As in C++, these lend their members to the scope around them.
        if node.name().is_empty() || matches!(&*node.detail, Detail::Enum(keys) if !keys.is_scoped) {
            inner_scopes.extend_from_slice(scopes);
        }
        self.names.extend(names.into_iter().map(|name| (name, self.declarations.len())));
        self.declarations.push(Found { id: node.head.id, node: Some(node.clone()), input });
        node.children().for_each(|member| self.add(member, &inner_scopes, input, typedefs));
    }

    fn of(registry: &Registry) -> Self {
        let files = Vec::from_iter(registry.files_with_units());
        let typedefs = Typedefs::new(files.iter().map(|(file, _)| *file));
        let parts: Vec<_> = files.par_iter().map(|(file, input)| Self::of_file(file, *input, &typedefs)).collect();
        let mut whole = Self::default();
        for Self { declarations, names } in parts {
            whole.names.extend(names.into_iter().map(|(name, index)| (name, whole.declarations.len() + index)));
            whole.declarations.extend(declarations);
        }
        whole
    }

    fn of_file(file: &FileModel, input: usize, typedefs: &Typedefs) -> Self {
        let mut listing = Self::default();
        for node in file.nodes() {
            listing.add(node, &crate::model::scope_spellings(node), input, typedefs);
        }
        for name in &file.macro_names {
            listing.names.push((name.clone(), listing.declarations.len()));
            listing.declarations.push(Found { id: Id::of_macro(name), node: None, input });
        }
        listing
    }
}

impl<'a> NameSearch<'a> {
    pub fn new(registry: &'a Registry) -> Self {
        Self { registry, listing: OnceCell::new() }
    }

    /// A declaration is listed once for each file that has it.
    pub fn find(&self, pattern: &NamePattern) -> Vec<Found> {
        let mut found = match &pattern.instantiation {
            Some(name) => self.in_instantiation(name, pattern).unwrap_or_default(),
            None => {
                let (listing, index) = self.listing.get_or_init(|| {
                    let listing = Listing::of(self.registry);
                    let index = NameIndex::new(listing.names.iter().map(|(name, _)| name.as_str()).zip(0..));
                    (listing, index)
                });
                let names = index.candidates(&pattern.globs).into_iter().map(|number| &listing.names[number]);
                let matching = names.filter(|(name, _)| pattern.globs.is_match(name));
                matching.map(|(_, declaration)| listing.declarations[*declaration].clone()).collect()
            }
        };
        let mut seen = FxHashSet::default();
        found.retain(|Found { id, node, .. }| {
            node.as_ref().is_none_or(|node| pattern.fits(node))
                && seen.insert((*id, node.as_ref().map(|node| node.head.file.clone())))
        });
        found
    }

    fn in_instantiation(&self, name: &str, pattern: &NamePattern) -> Option<Vec<Found>> {
        let template = name.split('<').next()?;
        let sees_it =
            |view: View| view.named(template).into_iter().any(|id| view.is_visible(id)) && can_name(name, view);
        let input = self.registry.units().find(|&input| sees_it(self.registry.view(input)))?;
        let class = self.registry.view(input).anchored(name, None).pop()?;
        let nodes = match pattern.name == name {
            true => vec![class],
            false => class.children().filter(|member| pattern.globs.is_match(member.name())).cloned().collect(),
        };
        Some(nodes.into_iter().map(|node| Found { id: node.head.id, node: Some(node), input }).collect())
    }
}
