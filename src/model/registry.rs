//! Finds declarations by id and by name, across all the headers of a run.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::findings::Mention;
use super::names::NameIndex;
use super::{AskingRule, Attribute, Detail, FileModel, Findings, Id, Need, Node, Tally, Unit, walk};
use crate::files::locked;

#[derive(Clone, Copy)]
struct Declaration<'a> {
    /// An index into `Registry::files`.
    file: usize,
    node: &'a Arc<Node>,
}

/// The files that declare an id, and the entries in their indexes.
type Places = SmallVec<[(u32, u32); 1]>;

fn places_by_id(files: &[Arc<FileModel>]) -> FxHashMap<Id, Places> {
    let mut by_id = FxHashMap::<Id, Places>::default();
    by_id.reserve(files.iter().map(|file| file.index.entries.len()).sum());
    for (model, file) in files.iter().zip(0..) {
        for (entry, number) in model.index.entries.iter().zip(0..) {
            by_id.entry(entry.id).or_default().push((file, number));
        }
    }
    by_id
}

pub struct Registry {
    /// Sorted by path, which is the fixed order of every answer.
    pub(super) files: Vec<Arc<FileModel>>,
    /// For each unit, the indexes of its files.
    visible: Vec<FxHashSet<usize>>,
    /// The index of the first unit among those of the run.
    first_unit: usize,
    by_id: FxHashMap<Id, Places>,
    namesakes: FxHashMap<Id, (usize, Arc<Node>)>,
    by_name: NameIndex,
    by_plain_name: OnceLock<NameIndex>,
    /// The classes that derive from each.
    derived: OnceLock<FxHashMap<Id, Vec<Id>>>,
    /// The files that name each instantiation, and those that define each macro.
    pub(super) mentions: OnceLock<FxHashMap<Id, Vec<(usize, Mention)>>>,
    pub(super) macros: OnceLock<FxHashMap<String, Vec<usize>>>,
    /// The library headers in which only what has an export macro is exported.
    pub(super) marks_exports: OnceLock<FxHashSet<String>>,
    pub(super) findings: Arc<Findings>,
    pub(super) needs: Mutex<BTreeSet<Need>>,
}

impl Registry {
    pub fn new(units: &[&Unit]) -> Self {
        let mut seen = FxHashSet::default();
        let mut files: Vec<_> =
            units.iter().flat_map(|unit| unit.files()).filter(|file| seen.insert(Arc::as_ptr(file))).cloned().collect();
        files.sort_by(|left, right| left.path.cmp(&right.path));
        let index_of: FxHashMap<_, _> =
            files.iter().enumerate().map(|(index, file)| (Arc::as_ptr(file), index)).collect();
        let visible =
            units.iter().map(|unit| unit.files().map(|file| index_of[&Arc::as_ptr(file)]).collect()).collect();
        let (by_id, by_name) = rayon::join(
            || places_by_id(&files),
            || NameIndex::new(files.iter().map(|file| &file.index.qualified_names)),
        );
        Self {
            files,
            visible,
            by_id,
            namesakes: FxHashMap::default(),
            by_name,
            by_plain_name: OnceLock::new(),
            derived: OnceLock::new(),
            first_unit: 0,
            mentions: OnceLock::new(),
            macros: OnceLock::new(),
            marks_exports: OnceLock::new(),
            findings: Arc::default(),
            needs: Mutex::default(),
        }
    }

    pub fn with_findings(self, findings: Arc<Findings>, first_unit: usize) -> Self {
        Self { findings, first_unit, ..self }
    }

    pub fn has_needs(&self) -> bool {
        !locked(&self.needs).is_empty()
    }

    pub fn take_needs(&self) -> BTreeSet<Need> {
        std::mem::take(&mut locked(&self.needs))
    }

    pub(super) fn first_unit_with(&self, file: usize) -> Option<usize> {
        Some(self.first_unit + self.visible.iter().position(|files| files.contains(&file))?)
    }

    /// The registry as the unit at `index` sees it: its own declarations hide others of their name.
    pub fn view(&self, index: usize) -> View<'_> {
        View { unit: Some(index), visible: self.visible.get(index - self.first_unit), ..self.whole() }
    }

    pub fn whole(&self) -> View<'_> {
        View { registry: self, unit: None, visible: None, tally: None, guess: None, rule: None }
    }

    /// Gives a node an id of its own, where two unrelated headers define the same name.
    pub fn add_namesake(&mut self, node: &Node) -> Arc<Node> {
        let mut copy = node.clone();
        copy.head.id = Id::from_identity(&format!("{} in {}", node.head.id.0, node.head.file));
        let file = self.files.partition_point(|model| model.path < node.head.file);
        let copy = Arc::new(copy);
        self.namesakes.insert(copy.head.id, (file, copy.clone()));
        copy
    }

    fn places_of(&self, id: Id) -> &[(u32, u32)] {
        self.by_id.get(&id).map_or(&[], SmallVec::as_slice)
    }

    fn declarations(&self, id: Id) -> impl Iterator<Item = Declaration<'_>> {
        let listed =
            self.places_of(id).iter().map(|&(file, entry)| (file as usize, self.files[file as usize].node_at(entry)));
        let namesake = self.namesakes.get(&id).map(|(file, node)| (*file, node));
        listed.chain(namesake).map(|(file, node)| Declaration { file, node })
    }

    fn nodes(&self) -> impl Iterator<Item = &Arc<Node>> {
        self.files.iter().flat_map(|file| file.nodes())
    }
}

#[derive(Clone, Copy)]
pub struct View<'a> {
    pub(super) registry: &'a Registry,
    pub(super) unit: Option<usize>,
    pub(super) tally: Option<&'a Tally>,
    pub(super) guess: Option<bool>,
    pub(super) rule: Option<&'a dyn AskingRule>,
    pub(super) visible: Option<&'a FxHashSet<usize>>,
}

impl<'a> View<'a> {
    fn sees(&self, declaration: &Declaration) -> bool {
        self.sees_file(declaration.file)
    }

    pub fn for_rule(self, rule: &'a dyn AskingRule) -> Self {
        Self { rule: Some(rule), ..self }
    }

    pub(super) fn files_in_sight(&self) -> Option<impl Iterator<Item = &'a Arc<FileModel>>> {
        let files = &self.registry.files;
        Some(self.visible?.iter().map(|&file| &files[file]))
    }

    pub(super) fn sees_file(&self, file: usize) -> bool {
        self.visible.is_some_and(|files| files.contains(&file))
    }

    pub(super) fn declarations_of(&self, id: Id) -> impl Iterator<Item = &Arc<Node>> {
        self.registry.declarations(id).map(|declaration| declaration.node)
    }

    /// The first unit that has this very definition.
    pub(super) fn unit_defining(&self, node: &Node) -> Option<usize> {
        let all = self.registry.declarations(node.head.id);
        let same = all.filter(|other| other.node.hidden.is_definition && other.node.head.file == node.head.file);
        self.registry.first_unit_with(same.min_by_key(|other| !self.sees(other))?.file)
    }

    pub fn node(&self, id: Id) -> Option<Arc<Node>> {
        self.declared(id).or_else(|| self.found(id))
    }

    pub fn is_visible(&self, id: Id) -> bool {
        self.registry.declarations(id).any(|declaration| self.sees(&declaration))
    }

    /// The definition where there is one, with what its visible redeclarations add.
    pub(super) fn declared(&self, id: Id) -> Option<Arc<Node>> {
        let all: SmallVec<[_; 2]> = self.registry.declarations(id).collect();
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

    /// The node with its traits, and each member function as its definition outside the class completes it.
    pub fn whole_node(&self, id: Id) -> Option<Arc<Node>> {
        let mut node = self.node(id)?;
        let is_redeclared =
            |member: &Node| self.registry.places_of(member.head.id).len() > 1 && member.function().is_some();
        if node.children().any(|member| is_redeclared(member)) {
            for member in Arc::make_mut(&mut node).children_mut().filter(|member| is_redeclared(member)) {
                let merged = self.node(member.head.id).filter(|merged| merged.head.file == member.head.file);
                *member = merged.unwrap_or_else(|| member.clone());
            }
        }
        self.add_traits(&mut node);
        Some(node)
    }

    /// Every declaration with this qualified name, in the fixed order.
    pub fn named(&self, name: &str) -> Vec<Id> {
        self.registry.by_name.find(name).to_vec()
    }

    /// By qualified name, then by any tail of it. Definitions come first, and then what is in sight.
    pub fn ending_in(&self, name: &str) -> Vec<Arc<Node>> {
        let names = self.registry.files.iter().map(|file| &file.index.plain_names);
        let index = self.registry.by_plain_name.get_or_init(|| NameIndex::new(names));
        let tail = format!("::{name}");
        let plain = index.find(name.rsplit("::").next().unwrap_or(name));
        let by_tail =
            plain.iter().filter_map(|&id| self.node(id)).filter(|node| node.head.qualified_name.ends_with(&tail));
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
        self.registry.nodes().filter(is_inside).map(|node| node.head.id).filter(|id| seen.insert(*id)).collect()
    }

    pub fn derived(&self, base: Id) -> &'a [Id] {
        let index = self.registry.derived.get_or_init(|| {
            let mut index = FxHashMap::<Id, Vec<Id>>::default();
            walk(self.registry.nodes(), &mut |node| {
                let bases = node.record().into_iter().flat_map(|record| &record.base_classes);
                for id in bases
                    .map(|base| base.type_signature.resolved())
                    .flat_map(|base| base.type_id.into_iter().chain(base.instance_id()))
                {
                    let derived = index.entry(id).or_default();
                    derived.extend((!derived.contains(&node.head.id)).then_some(node.head.id));
                }
            });
            index
        });
        index.get(&base).map_or(&[], Vec::as_slice)
    }
}

fn inherit(node: &mut Node, other: &Node, is_earlier: bool) {
    let add_missing = |ours: &mut Vec<Attribute>, theirs: &[Attribute]| {
        let missing: Vec<_> = theirs.iter().filter(|item| !ours.contains(item)).cloned().collect();
        let at = if is_earlier { 0 } else { ours.len() };
        ours.splice(at..at, missing);
    };
    add_missing(&mut node.head.attributes, &other.head.attributes);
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
