//! The declarations that a selection takes.

use std::collections::HashSet;
use std::sync::Arc;

use crate::config::Selection;
use crate::model::{Access, FileModel, Node, NodeKind, Registry, View, spellings};
use crate::pipeline::parse::Input;

struct Search<'a> {
    selection: &'a Selection,
    kinds: &'a [NodeKind],
    view: View<'a>,
    /// The header, and the libraries that it includes.
    files: HashSet<&'a str>,
    found: Vec<Arc<Node>>,
}

impl Search<'_> {
    fn consider(&mut self, declared: &Arc<Node>) {
        let record = declared.record();
        let is_partial = record.is_some_and(|own| own.template_decl.is_some() && !own.template_args.is_empty());
        let is_hidden = matches!(declared.head.access, Access::Private | Access::Protected);
        if declared.name().is_empty() || is_hidden || is_partial || declared.hidden.is_friend {
            return;
        }
        if self.kinds.contains(&declared.head.kind) && self.selection.takes(&spellings(declared)) {
            // A forward declaration does not make a type this header's.
            let is_held = |node: &Arc<Node>| !node.is_record_or_enum() || self.files.contains(node.head.file.as_str());
            self.found.extend(self.view.node(declared.head.id).filter(is_held));
        }
        // What lies in a template has no name until there are arguments.
        if record.is_some_and(|own| own.template_decl.is_none()) {
            for nested in declared.heavy.iter().flat_map(|lists| &lists.nested_types) {
                self.consider(nested);
            }
        }
    }

    /// Whether each type in the name of an instantiation that the model knows is in sight.
    fn can_name(&self, instantiation: &str) -> bool {
        let words = instantiation.split(|character: char| !character.is_alphanumeric() && !"_:".contains(character));
        words
            .map(|word| self.view.named(word))
            .all(|ids| ids.is_empty() || ids.into_iter().any(|id| self.view.is_visible(id)))
    }

    fn search(&mut self, file: &FileModel) {
        let macros = file.macro_names.iter().filter(|_| self.kinds.contains(&NodeKind::Macro));
        for name in macros.filter(|name| self.selection.takes(std::slice::from_ref(name))) {
            self.found.extend(self.view.macro_named(name).filter(|node| node.head.file == file.path));
        }
        for node in file.nodes() {
            let outer: Vec<_> = std::iter::successors(Some(node.clone()), |inner| self.view.node(inner.hidden.parent?))
                .skip(1)
                .collect();
            let is_open = |class: &Arc<Node>| {
                matches!(class.head.access, Access::Public | Access::None)
                    && class.record().is_some_and(|own| own.template_decl.is_none())
            };
            if outer.is_empty() || (node.is_record_or_enum() && outer.iter().all(is_open)) {
                self.consider(node);
            }
        }
    }
}

/// Each with the input that it belongs to. One may be listed more than once.
pub(super) fn selected(
    selection: &Selection,
    kinds: &[NodeKind],
    inputs: &[Input],
    registry: &Registry,
) -> Vec<(usize, Arc<Node>)> {
    let (mut all, mut searched) = (Vec::new(), HashSet::new());
    let mut instantiations: Vec<_> = selection.instantiations.iter().collect();
    for (index, input) in inputs.iter().enumerate().filter(|(_, input)| selection.covers(&input.header.name)) {
        let libraries = input.unit.reached.iter().filter(|file| file.library_path.is_some());
        let held = libraries.chain([&input.unit.own]);
        let files = held.clone().map(|file| file.path.as_str()).collect();
        let mut search = Search { selection, kinds, view: registry.view(index), files, found: Vec::new() };
        for file in held.filter(|file| searched.insert(Arc::as_ptr(file))) {
            search.search(file);
        }
        for name in instantiations.extract_if(.., |name| search.can_name(name)).collect::<Vec<_>>() {
            search.found.extend(search.view.anchored(name, None));
        }
        all.extend(search.found.into_iter().map(|node| (index, node)));
    }
    all
}
