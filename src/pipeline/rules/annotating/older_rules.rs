//! Tells whether a rule without the key `options` may read an attribute. Such a rule was right before options were
//! declared, and must stay free of new warnings.

use std::cell::OnceCell;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::model::{Attribute, Id, Node, Registry, walk};
use crate::pipeline::load::Rules;
use crate::pipeline::parse::Input;
use crate::pipeline::rules::Entity;

#[derive(Default)]
pub struct OlderRules {
    /// `-a` has left one out, so its entities are unknown.
    has_one_left_out: bool,
    /// With `-i`, if there is any: the inputs. The entities in other headers are unknown.
    only_known_in: Option<FxHashSet<String>>,
    /// The entities of those that run.
    entities: Vec<Arc<Node>>,
    /// The text of their scripts.
    scripts: Vec<Arc<str>>,
    /// The qualified names of those entities, and of the types that they lead to.
    reached: OnceCell<FxHashSet<String>>,
}

impl OlderRules {
    pub fn new(rules: &Rules, inputs: &[Input], entities: &[Entity]) -> Self {
        let is_older = |rule: usize| rules.programs[rule].rule.config.options.is_none();
        let theirs = entities.iter().filter(|entity| is_older(entity.rule));
        let scripts =
            (0..rules.programs.len()).filter(|&rule| is_older(rule)).flat_map(|rule| rules.programs[rule].scripts());
        let is_narrowed = !rules.has_all_inputs && !rules.vocabulary.older_rules.is_empty();
        Self {
            has_one_left_out: rules.vocabulary.older_rules.iter().any(|name| rules.index_of(name).is_none()),
            only_known_in: is_narrowed.then(|| inputs.iter().map(|input| input.header.name.clone()).collect()),
            entities: theirs.map(|entity| entity.node.clone()).collect(),
            scripts: scripts.filter(|script| !script.is_bundled()).map(|script| script.text.clone()).collect(),
            reached: OnceCell::new(),
        }
    }

    pub fn may_read_params(&self) -> bool {
        self.has_one_left_out || self.only_known_in.is_some() || !self.entities.is_empty()
    }

    /// `holder` is the declaration that has the attribute.
    pub fn may_read(&self, attribute: &Attribute, holder: Option<&Node>, registry: &Registry) -> bool {
        // A query can lead a script to any declaration, but there it must look for the attribute by name.
        let quoted = ["\"", "'", "::"].map(|start| ["\"", "'"].map(|end| format!("{start}{}{end}", attribute.name)));
        let is_named = |script: &Arc<str>| quoted.as_flattened().iter().any(|text| script.contains(text));
        let is_reached = |node: &Node| {
            let (reached, name) = (self.reached.get_or_init(|| self.reach(registry)), &node.head.qualified_name);
            self.only_known_in.as_ref().is_some_and(|inputs| !inputs.contains(&node.head.file))
                || reached.contains(name)
                || name.match_indices("::").any(|(end, _)| reached.contains(&name[..end]))
        };
        self.has_one_left_out || holder.is_some_and(is_reached) || self.scripts.iter().any(is_named)
    }

    fn reach(&self, registry: &Registry) -> FxHashSet<String> {
        let (mut names, mut seen, mut pending) =
            (FxHashSet::default(), FxHashSet::<Id>::default(), self.entities.clone());
        while let Some(node) = pending.pop() {
            names.insert(node.head.qualified_name.clone());
            walk(std::iter::once(&node), &mut |part| {
                part.each_signature(&mut |signature| {
                    let new = signature.type_id.filter(|id| seen.insert(*id));
                    pending.extend(new.and_then(|id| registry.whole().declared(id)));
                });
            });
        }
        names
    }
}
