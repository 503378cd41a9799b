//! Finds declarations by id and by name, across all the headers of a run.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};

use super::findings::Mention;
use super::multimap::Multimap;
use super::names::NameHash;
use super::{Annotations, FileModel, Findings, Id, Need, Node, Unit, walk};
use crate::files::locked;
use crate::hash::Digest;

#[derive(Clone, Copy)]
pub(super) struct Declaration<'a> {
    /// An index into `Registry::files`.
    pub file: usize,
    pub node: &'a Arc<Node>,
}

fn places_by_id(files: &[Arc<FileModel>]) -> Multimap<Id, (u32, u32)> {
    Multimap::new(
        files.iter().enumerate().map(|(file, model)| {
            model.index.ids().enumerate().map(move |(entry, id)| (id, (file as u32, entry as u32)))
        }),
    )
}

pub struct Registry {
    /// Sorted by path, which is the fixed order of every answer.
    pub(super) files: Vec<Arc<FileModel>>,
    /// For each unit, the indexes of its files.
    pub(super) visible: Vec<FxHashSet<usize>>,
    /// For each unit, its header.
    pub(super) own_files: Vec<Arc<FileModel>>,
    /// The index of the first unit among those of the run.
    pub(super) first_unit: usize,
    /// The files that declare an id, and the entries in their indexes.
    by_id: Multimap<Id, (u32, u32)>,
    namesakes: FxHashMap<Id, (usize, Arc<Node>)>,
    by_name: Multimap<NameHash, Id>,
    by_plain_name: OnceLock<Multimap<NameHash, Id>>,
    /// The classes that derive from each.
    derived: OnceLock<FxHashMap<Id, Vec<Id>>>,
    /// The files that name each instantiation, and those that define each macro.
    pub(super) mentions: OnceLock<FxHashMap<Id, Vec<(usize, Mention)>>>,
    macros: OnceLock<FxHashMap<String, Vec<usize>>>,
    /// The library headers in which only what has an export macro is exported.
    pub(super) marks_exports: OnceLock<FxHashSet<String>>,
    /// The headers whose declarations the libraries under `link` define.
    pub(super) linked_headers: OnceLock<FxHashSet<String>>,
    pub(super) findings: Arc<Findings>,
    pub(super) annotations: Annotations,
    annotations_digest: Option<Digest>,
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
            || Multimap::new(files.iter().map(|file| file.index.qualified_names())),
        );
        Self {
            files,
            visible,
            own_files: units.iter().map(|unit| unit.own.clone()).collect(),
            by_id,
            namesakes: FxHashMap::default(),
            by_name,
            by_plain_name: OnceLock::new(),
            derived: OnceLock::new(),
            first_unit: 0,
            mentions: OnceLock::new(),
            macros: OnceLock::new(),
            marks_exports: OnceLock::new(),
            linked_headers: OnceLock::new(),
            findings: Arc::default(),
            annotations: Annotations::default(),
            annotations_digest: None,
            needs: Mutex::default(),
        }
    }

    pub fn with_findings(self, findings: Arc<Findings>, first_unit: usize) -> Self {
        Self { findings, first_unit, ..self }
    }

    /// The indexes of the files that have a `#define` of the name.
    pub(super) fn files_with_macro(&self, name: &str) -> &[usize] {
        let index = self.macros.get_or_init(|| {
            let mut index = FxHashMap::<String, Vec<usize>>::default();
            for (file, model) in self.files.iter().enumerate() {
                model.macro_names.iter().for_each(|name| index.entry(name.clone()).or_default().push(file));
            }
            index
        });
        index.get(name).map_or(&[], Vec::as_slice)
    }

    pub fn set_annotations(&mut self, annotations: Annotations) {
        self.annotations_digest = Some(annotations.digest());
        self.annotations = annotations;
    }

    pub fn annotations_digest(&self) -> Option<Digest> {
        self.annotations_digest
    }

    pub fn units(&self) -> std::ops::Range<usize> {
        self.first_unit..self.first_unit + self.visible.len()
    }

    /// Each file once, with the index of the first unit that has it.
    pub fn files_with_units(&self) -> impl Iterator<Item = (&FileModel, usize)> {
        let mut first_units = vec![0; self.files.len()];
        for (unit, files) in self.visible.iter().enumerate().rev() {
            files.iter().for_each(|&file| first_units[file] = self.first_unit + unit);
        }
        self.files.iter().map(|file| &**file).zip(first_units)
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

    /// Gives a node an id of its own, where two unrelated headers define the same name.
    pub fn add_namesake(&mut self, node: &Node) -> Arc<Node> {
        let mut copy = node.clone();
        copy.hidden.origin.get_or_insert(node.head.id);
        copy.head.id = Id::from_identity(&format!("{} in {}", node.head.id.0, node.head.file));
        let file = self.files.partition_point(|model| model.path < node.head.file);
        let copy = Arc::new(copy);
        self.namesakes.insert(copy.head.id, (file, copy.clone()));
        copy
    }

    pub(super) fn places_of(&self, id: Id) -> &[(u32, u32)] {
        self.by_id.get(id)
    }

    pub(super) fn declarations(&self, id: Id) -> impl Iterator<Item = Declaration<'_>> {
        let listed =
            self.places_of(id).iter().map(|&(file, entry)| (file as usize, self.files[file as usize].node_at(entry)));
        let namesake = self.namesakes.get(&id).map(|(file, node)| (*file, node));
        listed.chain(namesake).map(|(file, node)| Declaration { file, node })
    }

    pub(super) fn is_namesake(&self, id: Id) -> bool {
        self.namesakes.contains_key(&id)
    }

    pub(super) fn with_qualified_name(&self, name: NameHash) -> &[Id] {
        self.by_name.get(name)
    }

    pub(super) fn with_plain_name(&self, name: NameHash) -> &[Id] {
        self.by_plain_name
            .get_or_init(|| Multimap::new(self.files.iter().map(|file| file.index.plain_names())))
            .get(name)
    }

    pub(super) fn nodes(&self) -> impl Iterator<Item = &Arc<Node>> {
        self.files.iter().flat_map(|file| file.nodes())
    }

    pub(super) fn derived(&self, base: Id) -> &[Id] {
        let index = self.derived.get_or_init(|| {
            let mut index = FxHashMap::<Id, Vec<Id>>::default();
            walk(self.nodes(), &mut |node| {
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
