//! The declarations of a run as one unit sees them.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::registry::Declaration;
use super::trail::Lookup;
use super::{
    Annotations, AskingRule, Attribute, Detail, FileModel, Id, Node, NodeKind, Registry, Tally, Tracker, names,
};

#[derive(Clone, Copy)]
pub struct View<'a> {
    /// Read only where the tracker is told of it.
    registry: &'a Registry,
    pub(super) unit: Option<usize>,
    pub(super) tally: Option<&'a Tally>,
    pub(super) guess: Option<bool>,
    pub(super) rule: Option<&'a dyn AskingRule>,
    /// Of the rule whose selections' `except` applies.
    pub(super) rule_index: Option<usize>,
    pub(super) tracker: Option<&'a Tracker>,
    visible: Option<&'a FxHashSet<usize>>,
}

impl Registry {
    /// The registry as the unit at `index` sees it: its own declarations hide others of their name.
    pub fn view(&self, index: usize) -> View<'_> {
        View::new(self, Some(index), self.visible.get(index - self.first_unit))
    }

    pub fn whole(&self) -> View<'_> {
        View::new(self, None, None)
    }
}

impl<'a> View<'a> {
    fn new(registry: &'a Registry, unit: Option<usize>, visible: Option<&'a FxHashSet<usize>>) -> Self {
        Self { registry, unit, visible, tally: None, guess: None, rule: None, rule_index: None, tracker: None }
    }

    pub fn tracked_by(self, tracker: &'a Tracker) -> Self {
        Self { tracker: Some(tracker), ..self }
    }

    /// With a `guess`, each trait of each record has that value, and none is needed.
    pub fn for_call(self, tally: &'a Tally, guess: Option<bool>) -> Self {
        Self { tally: Some(tally), guess, ..self }
    }

    /// For that one lookup.
    fn index(&self, lookup: impl Into<Lookup>) -> &'a Registry {
        self.tracker.inspect(|tracker| tracker.note(lookup.into()));
        self.registry
    }

    pub(super) fn note_wide(&self) {
        self.tracker.inspect(|tracker| tracker.note_wide());
    }

    /// For an answer that any file, or any finding, may bear on.
    pub(super) fn everything(&self) -> &'a Registry {
        self.note_wide();
        self.registry
    }

    /// Appends bytes that fix all that the lookup finds. `None` if there are none such.
    pub(super) fn describe_outcome(&self, lookup: Lookup, bytes: &mut Vec<u8>) -> Option<()> {
        let ids = match lookup {
            Lookup::QualifiedName(name) => self.registry.with_qualified_name(name),
            Lookup::PlainName(name) => self.registry.with_plain_name(name),
            Lookup::Id(id) if self.registry.is_namesake(Id(id)) => return None,
            Lookup::Id(id) => {
                let places = self.registry.places_of(Id(id));
                bytes.extend(places.len().to_le_bytes());
                for &(file, _) in places {
                    bytes.extend(self.registry.files[file as usize].identity?.as_bytes());
                    bytes.push(self.sees_file(file as usize).into());
                }
                return Some(());
            }
        };
        bytes.extend(ids.len().to_le_bytes());
        bytes.extend(ids.iter().flat_map(|id| id.0.to_le_bytes()));
        Some(())
    }

    fn sees(&self, declaration: &Declaration) -> bool {
        self.sees_file(declaration.file)
    }

    pub fn with_exceptions_of(self, rule_index: usize) -> Self {
        Self { rule_index: Some(rule_index), ..self }
    }

    pub fn for_rule(self, rule: &'a dyn AskingRule) -> Self {
        Self { rule: Some(rule), ..self }
    }

    pub(super) fn files_in_sight(&self) -> Option<impl Iterator<Item = &'a Arc<FileModel>>> {
        let files = &self.registry.files;
        Some(self.visible?.iter().map(|&file| &files[file]))
    }

    /// What an imported module includes is among the files in sight, but does not count here.
    pub(super) fn includes_header(&self, name: &str) -> Option<bool> {
        let own = &self.registry.own_files[self.unit? - self.registry.first_unit];
        let has_imports = self.files_in_sight()?.any(|file| file.module.is_some() && file.path != own.path);
        let mut files = self.files_in_sight()?.filter(|file| !has_imports || file.path == own.path);
        let is_standard = !name.contains(['.', '/']);
        Some(files.any(|file| {
            (is_standard && file.imports_standard_library)
                || file.included_names.iter().any(|included| included == name)
        }))
    }

    pub(super) fn sees_file(&self, file: usize) -> bool {
        self.visible.is_some_and(|files| files.contains(&file))
    }

    pub(super) fn declarations_of(&self, id: Id) -> impl Iterator<Item = &Arc<Node>> {
        self.index(id).declarations(id).map(|declaration| declaration.node)
    }

    /// The first unit that has this very definition.
    pub(super) fn unit_defining(&self, node: &Node) -> Option<usize> {
        let all = self.index(node.head.id).declarations(node.head.id);
        let same = all.filter(|other| other.node.hidden.is_definition && other.node.head.file == node.head.file);
        self.everything().first_unit_with(same.min_by_key(|other| !self.sees(other))?.file)
    }

    /// The first unit that has this very declaration.
    pub(super) fn unit_declaring(&self, node: &Node) -> Option<usize> {
        let all = self.index(node.head.id).declarations(node.head.id);
        let same = all.filter(|other| other.node.head.file == node.head.file);
        self.everything().first_unit_with(same.min_by_key(|other| !self.sees(other))?.file)
    }

    /// No lookup is noted for these: a kept result rests on the digest of them all.
    pub(super) fn annotations(&self) -> &'a Annotations {
        &self.registry.annotations
    }

    pub fn node(&self, id: Id) -> Option<Arc<Node>> {
        self.declared(id).or_else(|| self.found(id))
    }

    pub fn is_visible(&self, id: Id) -> bool {
        self.index(id).declarations(id).any(|declaration| self.sees(&declaration))
    }

    /// The definition where there is one, with what its visible redeclarations add.
    pub fn declared(&self, id: Id) -> Option<Arc<Node>> {
        let all: SmallVec<[_; 2]> = self.index(id).declarations(id).collect();
        // A function defined where this header cannot see it is as good as undefined: its
        // declaration says it all, and must not vary with the other headers in the run.
        let rank = |declaration: &Declaration| {
            let is_definition = declaration.node.hidden.is_definition;
            (
                !(is_definition && declaration.node.is_record_or_enum()),
                !self.sees(declaration),
                !is_definition,
                declaration.node.hidden.is_friend,
            )
        };
        let best = all.iter().min_by_key(|declaration| rank(declaration))?;
        let mut node = best.node.clone();
        let own_rank = all.iter().position(|other| Arc::ptr_eq(other.node, best.node))?;
        let (earlier, later) = (all[..own_rank].iter().rev(), all[own_rank + 1..].iter());
        for (other, is_earlier) in earlier.map(|other| (other, true)).chain(later.map(|other| (other, false))) {
            if self.sees(other) {
                inherit(Arc::make_mut(&mut node), other.node, is_earlier);
            }
        }
        Some(node)
    }

    /// The node with its traits and annotations, and each member function as its definition outside the class completes it.
    pub fn whole_node(&self, id: Id) -> Option<Arc<Node>> {
        let mut node = self.node(id)?;
        let is_redeclared = |member: &Node| {
            self.index(member.head.id).places_of(member.head.id).len() > 1 && member.function().is_some()
        };
        if node.children().any(|member| is_redeclared(member)) {
            for member in Arc::make_mut(&mut node).children_mut().filter(|member| is_redeclared(member)) {
                let merged = self.node(member.head.id).filter(|merged| merged.head.file == member.head.file);
                *member = merged.unwrap_or_else(|| member.clone());
            }
        }
        self.add_traits(&mut node);
        self.settle_noexcept(&mut node);
        self.annotate(&mut node);
        Some(node)
    }

    /// Every declaration with this qualified name, in the fixed order.
    pub fn named(&self, name: &str) -> Vec<Id> {
        let name = names::hash(name);
        self.index(Lookup::QualifiedName(name)).with_qualified_name(name).to_vec()
    }

    /// In the fixed order. Fields and methods are not indexed so.
    pub fn namesakes(&self, plain_name: &str) -> Vec<Id> {
        let name = names::hash(plain_name);
        self.index(Lookup::PlainName(name)).with_plain_name(name).to_vec()
    }

    /// Those of the namesakes that the unit declares. The files in sight decide that, so no lookup is noted.
    pub(super) fn namesakes_in_sight(&self, plain_name: &str) -> Vec<Id> {
        let is_in_sight = |id: &Id| self.registry.places_of(*id).iter().any(|&(file, _)| self.sees_file(file as usize));
        self.registry.with_plain_name(names::hash(plain_name)).iter().copied().filter(is_in_sight).collect()
    }

    /// Whether a file in sight has a `#define` of the name. No other file can change that, so nothing is noted.
    pub(super) fn sees_macro(&self, name: &str) -> bool {
        self.registry.files_with_macro(name).iter().any(|&file| self.sees_file(file))
    }

    /// By qualified name, then by any tail of it. Definitions come first, and then what is in sight.
    pub fn ending_in(&self, name: &str) -> Vec<Arc<Node>> {
        let (tail, last) = (format!("::{name}"), names::hash(name.rsplit("::").next().unwrap_or(name)));
        let plain = self.index(Lookup::PlainName(last)).with_plain_name(last);
        let by_tail = plain
            .iter()
            .filter_map(|&id| self.node(id))
            .filter(|node| node.head.kind != NodeKind::Enumerator && node.head.qualified_name.ends_with(&tail));
        let exact = self.named(name).into_iter().filter_map(|id| self.node(id));
        let mut found: Vec<_> = exact.map(|node| (false, node)).chain(by_tail.map(|node| (true, node))).collect();
        found.sort_by_key(|(is_tail, node)| (*is_tail, !node.hidden.is_definition, !self.is_visible(node.head.id)));
        found.into_iter().map(|(_, node)| node).collect()
    }

    /// In the fixed order. An unnamed namespace adds its members to the one around it.
    pub fn namespace_members(&self, namespace: &Node) -> Vec<Id> {
        let is_inside = |node: &&Arc<Node>| {
            let scope = node.head.namespaces.split_last();
            node.hidden.parent.is_none()
                && scope.is_some_and(|(last, outer)| last == namespace.name() && outer == namespace.head.namespaces)
        };
        let mut seen = FxHashSet::default();
        self.everything().nodes().filter(is_inside).map(|node| node.head.id).filter(|id| seen.insert(*id)).collect()
    }

    pub fn derived(&self, base: Id) -> &'a [Id] {
        self.everything().derived(base)
    }
}

fn inherit(node: &mut Node, other: &Node, is_earlier: bool) {
    let add_missing = |ours: &mut Vec<Attribute>, theirs: &[Attribute]| {
        let missing: Vec<_> = theirs.iter().filter(|item| !ours.contains(item)).cloned().collect();
        let at = if is_earlier { 0 } else { ours.len() };
        ours.splice(at..at, missing);
    };
    add_missing(&mut node.head.attributes, &other.head.attributes);
    let at = if is_earlier { 0 } else { node.head.annotations.len() };
    node.head.annotations.splice(at..at, other.head.annotations.iter().cloned());
    node.head.comment = node.head.comment.take().or_else(|| other.head.comment.clone());
    if let (Detail::Function(ours), Detail::Function(theirs)) = (&mut *node.detail, &*other.detail) {
        ours.is_static |= theirs.is_static;
        for (parameter, earlier) in ours.parameters.iter_mut().zip(&theirs.parameters) {
            if parameter.default_value.is_none() {
                parameter.default_value.clone_from(&earlier.default_value);
                parameter.qualified_default_value.clone_from(&earlier.qualified_default_value);
            }
            add_missing(&mut parameter.attributes, &earlier.attributes);
        }
    }
}
