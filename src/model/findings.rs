//! The replies that a run has got to its questions so far.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{FileModel, Id, LineShift, Node, NodeKind, Question, Reference, Reply, walk};

/// What a pass over the rules found that it lacks.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Need {
    /// With the index of the unit to ask.
    Reply(usize, Question),
    References,
    /// The input, marked or not, that defines this name.
    Definition(String),
    /// The declarations of that plain name in the inputs without a marker.
    InOtherInputs(String),
}

/// How to ask for an instantiation that some declarations name.
#[derive(Clone)]
pub(super) struct Mention {
    pub name: String,
    /// Others that those declarations name. A rule that wants one mostly wants the next, and one parse finds all.
    /// A rule that follows only fields and bases is spared those in functions and aliases.
    pub companions: Arc<BTreeSet<String>>,
}

impl Mention {
    pub fn all_in(nodes: &[Arc<Node>]) -> Vec<(Id, Self)> {
        // Each name has whether a field or a base has it.
        let mut names = FxHashMap::<Id, (&String, bool)>::default();
        walk(nodes.iter(), &mut |node| {
            node.links(&mut |link| {
                let is_data = node.record().is_some() || node.head.kind == NodeKind::Variable;
                names.entry(link.id).or_insert((&link.instance, false)).1 |= is_data;
            });
        });
        names.retain(|_, (name, _)| !name.is_empty());
        let all = Arc::new(BTreeSet::from_iter(names.values().map(|(name, _)| (*name).clone())));
        let in_data = names.values().filter(|(_, is_data)| *is_data).map(|(name, _)| (*name).clone());
        let in_data = Arc::new(BTreeSet::from_iter(in_data));
        let mention = |name: &String, is_data| Self {
            name: name.clone(),
            companions: Arc::clone(if is_data { &in_data } else { &all }),
        };
        names.into_iter().map(|(id, (name, is_data))| (id, mention(name, is_data))).collect()
    }
}

/// By target, each with its file.
type References = FxHashMap<Id, BTreeSet<(Arc<str>, Reference)>>;

#[derive(Clone, Default)]
pub struct Findings {
    pub(super) replies: FxHashMap<(usize, Question), Reply>,
    /// The nodes in the replies, and the instantiations that they name, each with its unit.
    pub(super) nodes: FxHashMap<Id, Vec<(usize, Arc<Node>)>>,
    pub(super) mentions: FxHashMap<Id, Vec<(usize, Mention)>>,
    pub(super) references: Option<References>,
    /// Those of the libraries under `link` in the config.
    pub exported_symbols: Option<Arc<FxHashSet<String>>>,
    /// For each name, the JSON of its [`Need::InOtherInputs`].
    pub in_other_inputs: FxHashMap<String, String>,
    pub(super) definitions: FxHashMap<String, Option<String>>,
}

impl Findings {
    pub fn add_reply(&mut self, unit: usize, question: Question, reply: Reply) {
        if let Reply::Nodes(nodes) = &reply {
            walk(nodes.iter(), &mut |node| self.nodes.entry(node.head.id).or_default().push((unit, node.clone())));
            for (id, mention) in Mention::all_in(nodes) {
                self.mentions.entry(id).or_default().push((unit, mention));
            }
        }
        self.replies.insert((unit, question), reply);
    }

    pub fn set_references(&mut self, files: impl Iterator<Item = FileModel>) {
        let all = self.references.get_or_insert_default();
        for file in files {
            let path: Arc<str> = file.path.into();
            for reference in file.references {
                all.entry(reference.target).or_default().insert((path.clone(), reference));
            }
        }
    }

    pub fn add_definition(&mut self, name: String, header: Option<String>) {
        self.definitions.insert(name, header);
    }

    /// Follows a patch of the header at `path`.
    pub fn shift(&mut self, path: &str, shift: &LineShift) {
        for reply in self.replies.values_mut() {
            reply.shift(path, shift);
        }
        for (_, node) in self.nodes.values_mut().flatten() {
            shift.apply_to(node, path);
        }
        for references in self.references.iter_mut().flat_map(FxHashMap::values_mut) {
            let moved = std::mem::take(references).into_iter().map(|(file, mut reference)| {
                if *file == *path {
                    reference.position.line = shift.apply(reference.position.line);
                }
                (file, reference)
            });
            *references = moved.collect();
        }
    }
}

impl Reply {
    pub fn shift(&mut self, path: &str, shift: &LineShift) {
        if let Self::Nodes(nodes) = self {
            for node in nodes {
                shift.apply_to(node, path);
            }
        }
    }
}
