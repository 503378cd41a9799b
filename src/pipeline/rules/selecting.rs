//! The declarations that a selection takes. They are listed once and indexed, as a config may have many selections.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::name_search::can_name;
use super::typedefs::Typedefs;
use crate::config::{NamePattern, Selection};
use crate::globs::{NameIndex, PathIndex};
use crate::model::{Access, FileModel, Node, NodeKind, Registry, View, spellings};
use crate::pipeline::parse::Input;

/// A declaration or a macro that a selection may take.
struct Candidate<'a> {
    /// An index into `Selectable::files`.
    file: usize,
    /// `None` for a macro, which has only a name until it is asked for.
    node: Option<&'a Node>,
    spellings: Vec<String>,
    typedefs: Vec<Typedef>,
}

struct Typedef {
    spellings: Vec<String>,
    /// It is in the same scope as its type.
    is_beside: bool,
}

impl Candidate<'_> {
    /// A wildcard in `except` goes by a typedef in another scope only if that typedef is why the type is taken. Otherwise
    /// `**::detail::**` would leave out each type that `detail` has an alias of.
    fn is_taken_by(&self, selection: &Selection) -> bool {
        let is_named = |spellings: &[String]| {
            selection.names.as_ref().is_none_or(|globs| spellings.iter().any(|name| globs.is_match(name)))
        };
        let excepts = |entry: &NamePattern, spellings: &[String]| {
            entry.instantiation.is_none()
                && spellings.iter().any(|name| entry.globs.is_match(name))
                && self.node.is_none_or(|node| entry.fits(node))
        };
        let is_excepted = selection.except.iter().any(|entry| {
            let mut typedefs = self.typedefs.iter().filter(|typedef| typedef.is_beside || !entry.has_a_wildcard());
            excepts(entry, &self.spellings) || typedefs.any(|typedef| excepts(entry, &typedef.spellings))
        });
        let takes_it = |Typedef { spellings, .. }: &Typedef| {
            is_named(spellings) && !selection.except.iter().any(|entry| excepts(entry, spellings))
        };
        !is_excepted && (is_named(&self.spellings) || self.typedefs.iter().any(takes_it))
    }
}

/// An input, or a header of `libraries`.
struct File<'a> {
    model: &'a FileModel,
    /// The inputs that are or include it, in order.
    holders: Vec<usize>,
    candidates: Range<usize>,
}

pub(super) struct Selectable<'a> {
    inputs: &'a [Input],
    registry: &'a Registry,
    files: Vec<File<'a>>,
    /// For each input, the indexes of the files that it holds.
    held: Vec<Vec<usize>>,
    candidates: Vec<Candidate<'a>>,
    by_name: NameIndex,
    by_header: PathIndex,
}

fn is_template(node: &Node) -> bool {
    node.record().is_some_and(|record| record.template_decl.is_some())
}

/// Adds a declaration and the types inside it, as far as they are public and have names.
fn add_nameable<'a>(node: &'a Node, found: &mut Vec<&'a Node>) {
    let is_partial = is_template(node) && node.record().is_some_and(|record| !record.template_args.is_empty());
    let is_hidden = matches!(node.head.access, Access::Private | Access::Protected)
        || !(node.head.module_name.is_empty() || node.head.is_module_exported);
    if node.name().is_empty() || is_hidden || is_partial || node.hidden.is_friend {
        return;
    }
    found.push(node);
    // What lies in a template has no name until there are arguments.
    if node.record().is_some() && !is_template(node) {
        for nested in node.heavy.iter().flat_map(|lists| &lists.nested_types) {
            add_nameable(nested, found);
        }
    }
}

fn nameable_in<'a>(file: &'a FileModel, view: View) -> Vec<&'a Node> {
    let mut found = Vec::new();
    for node in file.nodes() {
        let outer_class = |inner: &Arc<Node>| view.node(inner.hidden.parent?);
        let outer = Vec::from_iter(std::iter::successors(outer_class(node), outer_class));
        let is_open = |class: &Arc<Node>| {
            matches!(class.head.access, Access::Public | Access::None)
                && class.record().is_some()
                && !is_template(class)
        };
        if outer.is_empty() || (node.is_record_or_enum() && outer.iter().all(is_open)) {
            add_nameable(node, &mut found);
        }
        // Those in a class are its members.
        if outer.is_empty() && node.head.kind == NodeKind::Enum && node.name().is_empty() {
            found.extend(node.children().map(|enumerator| &**enumerator));
        }
    }
    found
}

impl<'a> Selectable<'a> {
    pub fn new(inputs: &'a [Input], registry: &'a Registry) -> Self {
        let (mut files, mut held, mut candidates) = (Vec::<File>::new(), Vec::new(), Vec::new());
        let mut indexes = FxHashMap::default();
        for (index, input) in inputs.iter().enumerate() {
            let libraries = input.unit.reached.iter().filter(|model| model.library_path.is_some());
            let mut own_files = Vec::new();
            for model in libraries.chain([&input.unit.own]) {
                let file = *indexes.entry(Arc::as_ptr(model)).or_insert(files.len());
                if file == files.len() {
                    let start = candidates.len();
                    let macros = model.macro_names.iter();
                    candidates.extend(macros.map(|name| Candidate {
                        file,
                        node: None,
                        spellings: vec![name.clone()],
                        typedefs: Vec::new(),
                    }));
                    let nodes = nameable_in(model, registry.view(index)).into_iter();
                    candidates.extend(nodes.map(|node| Candidate {
                        file,
                        node: Some(node),
                        spellings: spellings(node),
                        typedefs: Vec::new(),
                    }));
                    files.push(File { model, holders: Vec::new(), candidates: start..candidates.len() });
                }
                files[file].holders.push(index);
                own_files.push(file);
            }
            held.push(own_files);
        }
        let typedefs = Typedefs::new(files.iter().map(|file| file.model));
        for candidate in &mut candidates {
            let Some(node) = candidate.node else { continue };
            let described = |typedef: &&Node| Typedef {
                spellings: spellings(typedef),
                is_beside: typedef.head.namespaces == node.head.namespaces,
            };
            candidate.typedefs.extend(typedefs.of(node).iter().map(described));
        }
        let by_name = NameIndex::new(candidates.iter().enumerate().flat_map(|(index, candidate)| {
            let of_typedefs = candidate.typedefs.iter().flat_map(|typedef| &typedef.spellings);
            candidate.spellings.iter().chain(of_typedefs).map(move |name| (name.as_str(), index))
        }));
        let by_header = PathIndex::new(inputs.iter().map(|input| input.header.name.clone()).zip(0..));
        Self { inputs, registry, files, held, candidates, by_name, by_header }
    }

    /// The indexes of the inputs, in order.
    pub fn covered_by(&self, selection: &Selection) -> impl Iterator<Item = usize> {
        let listed = selection.headers.as_ref().map(|globs| self.by_header.candidates(&globs.patterns));
        let all = 0..if listed.is_some() { 0 } else { self.inputs.len() };
        listed.into_iter().flatten().filter(|&input| selection.covers(&self.inputs[input].header.name)).chain(all)
    }

    /// The indexes of the candidates that are worth a test, in order.
    fn shortlist(&self, selection: &Selection) -> Vec<usize> {
        let share_of_headers = selection.headers.as_ref().map_or(1.0, |globs| self.by_header.share(&globs.patterns));
        if let Some(names) = selection.names.as_ref().filter(|names| self.by_name.share(names) < share_of_headers) {
            return self.by_name.candidates(names);
        }
        let mut files = Vec::from_iter(self.covered_by(selection).flat_map(|input| &self.held[input]));
        files.sort_unstable();
        files.dedup();
        files.into_iter().flat_map(|&file| self.files[file].candidates.clone()).collect()
    }

    fn node_for(&self, candidate: &Candidate, input: usize) -> Option<Arc<Node>> {
        let view = self.registry.view(input);
        let Some(declared) = candidate.node else {
            let path = &self.files[candidate.file].model.path;
            return view.macro_named(&candidate.spellings[0]).filter(|node| node.head.file == *path);
        };
        // A forward declaration does not make a type this header's.
        let is_held = |path: &str| self.held[input].iter().any(|&file| self.files[file].model.path == path);
        view.node(declared.head.id).filter(|node| !node.is_record_or_enum() || is_held(&node.head.file))
    }

    /// Each with the input that it belongs to. One may be listed more than once.
    pub fn taken_by(&self, selection: &Selection, kinds: &[NodeKind]) -> Vec<(usize, Arc<Node>)> {
        let mut found = Vec::new();
        for candidate in self.shortlist(selection).into_iter().map(|index| &self.candidates[index]) {
            let mut holders = self.files[candidate.file].holders.iter().copied();
            if kinds.contains(&candidate.node.map_or(NodeKind::Macro, |node| node.head.kind))
                && candidate.is_taken_by(selection)
                && let Some(input) = holders.find(|&input| selection.covers(&self.inputs[input].header.name))
            {
                found.extend(self.node_for(candidate, input).map(|node| (input, node)));
            }
        }
        for name in &selection.instantiations {
            if let Some(input) = self.covered_by(selection).find(|&input| can_name(name, self.registry.view(input))) {
                found.extend(self.registry.view(input).anchored(name, None).into_iter().map(|node| (input, node)));
            }
        }
        found.sort_by_key(|(input, _)| *input);
        found
    }
}
