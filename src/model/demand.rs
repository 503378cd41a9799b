//! The answers that rest on findings. One that is not there yet is noted as a need, and the pass that
//! asked is run again once it is.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::findings::{Mention, Need};
use super::names::has_name;
use super::{Detail, Id, Node, Question, ReferenceKind, Reply, Traits, View, walk};
use crate::files::locked;

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct PlacedReference<'a> {
    file: &'a str,
    line: u32,
    column: u32,
    kind: ReferenceKind,
    is_local: bool,
}

impl<'a> View<'a> {
    fn need(&self, need: Need) {
        if let Some(tally) = self.tally {
            tally.is_pending.store(true, Ordering::Relaxed);
        }
        locked(&self.everything().needs).insert(need);
    }

    pub(super) fn reply(&self, unit: usize, question: Question) -> Option<&'a Reply> {
        let key = (unit, question);
        let reply = self.everything().findings.replies.get(&key);
        if reply.is_none() {
            self.need(Need::Reply(key.0, key.1));
        }
        reply
    }

    fn nodes_in(&self, unit: usize, question: Question) -> &'a [Arc<Node>] {
        if let Some(Reply::Nodes(nodes)) = self.reply(unit, question) { nodes } else { &[] }
    }

    /// The units that can be asked for an instantiation. One reply serves all that reach the same file.
    fn mentions_of(&self, id: Id) -> Vec<(usize, &'a Mention)> {
        let registry = self.everything();
        let in_files = registry.mentions.get_or_init(|| {
            let mut index = FxHashMap::<Id, Vec<_>>::default();
            for (file, model) in registry.files.iter().enumerate() {
                for (id, mention) in Mention::all_in(&model.declarations) {
                    index.entry(id).or_default().push((file, mention));
                }
            }
            index
        });
        let listed = in_files.get(&id).map_or(&[][..], Vec::as_slice);
        let in_sight = listed.iter().find(|(file, _)| self.sees_file(*file));
        let shared =
            in_sight.or(listed.first()).and_then(|(file, mention)| Some((registry.first_unit_with(*file)?, mention)));
        let in_reply = registry
            .findings
            .mentions
            .get(&id)
            .and_then(|all| all.iter().min_by_key(|(unit, _)| (Some(*unit) != self.unit, *unit)));
        let mut units: Vec<_> = shared.into_iter().chain(in_reply.map(|(unit, mention)| (*unit, mention))).collect();
        // The arguments may be complete only here.
        units.extend(self.unit.zip(units.first().map(|(_, mention)| *mention)));
        units
    }

    /// A node that no file declares.
    pub(super) fn found(&self, id: Id) -> Option<Arc<Node>> {
        let (findings, nothing) = (&self.everything().findings, Vec::new());
        let known = findings.nodes.get(&id).unwrap_or(&nothing);
        let of_unit = |wanted: usize| {
            let in_unit = known.iter().filter(|(unit, _)| *unit == wanted);
            in_unit.min_by_key(|(_, node)| !node.hidden.is_definition).map(|(_, node)| node.clone())
        };
        if let Some(node) = self.unit.and_then(of_unit) {
            return Some(node);
        }
        for (unit, mention) in self.mentions_of(id) {
            if let Some(node) = of_unit(unit) {
                return Some(node);
            } else if self.reply(unit, Question::Instance(mention.name.clone())).is_none() {
                for name in mention.companions.iter() {
                    self.reply(unit, Question::Instance(name.clone()));
                }
                return None;
            }
        }
        of_unit(known.iter().map(|(unit, _)| *unit).min()?)
    }

    pub fn instance_named(&self, name: &str) -> Option<Arc<Node>> {
        self.nodes_in(self.unit?, Question::Instance(name.to_owned())).first().cloned()
    }

    /// From headers that are not in the model.
    pub fn types_named(&self, name: &str) -> Vec<Arc<Node>> {
        let mut found = Vec::new();
        let nodes = self.unit.map_or(&[][..], |unit| self.nodes_in(unit, Question::Type(name.to_owned())));
        walk(nodes.iter(), &mut |node| {
            let is_type = node.is_record_or_enum() || matches!(*node.detail, Detail::Alias(_));
            if is_type && has_name(node, name) && !found.contains(&node.head.id) {
                found.push(node.head.id);
            }
        });
        found.into_iter().filter_map(|id| self.found(id)).collect()
    }

    /// The index of a file that has a `#define` of it, one in sight if there is any.
    fn file_with_macro(&self, name: &str) -> Option<usize> {
        self.everything().files_with_macro(name).iter().copied().min_by_key(|&file| !self.sees_file(file))
    }

    /// As it stands at the end of this unit's header, or else of one that has it.
    pub fn macro_named(&self, name: &str) -> Option<Arc<Node>> {
        let file = self.file_with_macro(name)?;
        let unit = self.unit.filter(|_| self.sees_file(file)).or_else(|| self.everything().first_unit_with(file))?;
        self.nodes_in(unit, Question::Macro(name.to_owned())).first().cloned()
    }

    pub(super) fn defines_macro(&self, name: &str) -> Option<bool> {
        Some(
            self.sees_macro(name)
                || matches!(self.reply(self.unit?, Question::IsDefined(name.to_owned())), Some(Reply::Value(_))),
        )
    }

    pub(super) fn value_of(&self, expression: &str) -> Option<String> {
        if let Reply::Value(value) = self.reply(self.unit?, Question::Value(expression.to_owned()))? {
            Some(value.clone())
        } else {
            None
        }
    }

    /// While the answer is missing it is yes, so that the script gets as far as its other needs.
    pub(super) fn compiles(&self, code: &str) -> Option<bool> {
        Some(!matches!(self.reply(self.unit?, Question::Compiles(code.to_owned())), Some(Reply::Nothing)))
    }

    fn traits_of(&self, record: &Node) -> Option<Traits> {
        let name = record
            .hidden
            .type_name
            .as_ref()
            .filter(|_| record.record().is_some_and(|detail| detail.template_id.is_none()))?;
        if let Some(guess) = self.guess {
            self.tally?.has_guessed.store(true, Ordering::Relaxed);
            return Some(Traits::all(guess));
        }
        let found_in = || self.everything().findings.nodes.get(&record.head.id)?.iter().map(|(unit, _)| *unit).min();
        let unit = self.unit_defining(record).or_else(found_in)?;
        match self.reply(unit, Question::Traits(name.clone())) {
            Some(Reply::Traits(traits)) => Some(*traits),
            Some(_) => None,
            // So that the script gets as far as its other needs.
            None => Some(Traits::all(true)),
        }
    }

    /// Evaluates the conditions of `noexcept` that libclang has left open, in the node and in its members.
    pub fn settle_noexcept(&self, node: &mut Arc<Node>) {
        let is_open = |node: &Arc<Node>| {
            let mut is_found = false;
            walk(std::iter::once(node), &mut |part| is_found |= part.hidden.open_noexcept.is_some());
            is_found
        };
        if !is_open(node) {
            return;
        }
        let unit = self.unit_defining(node).or(self.unit);
        let node = Arc::make_mut(node);
        if let Some((condition, unit)) = node.hidden.open_noexcept.as_ref().zip(unit)
            && let Some(Reply::Value(value)) = self.reply(unit, Question::Value(format!("({condition}) ? 1 : 0")))
            && let Detail::Function(function) = &mut *node.detail
        {
            function.is_noexcept = value == "1";
        }
        node.children_mut().for_each(|member| self.settle_noexcept(member));
    }

    /// Of a record, and of those inside it.
    pub(super) fn add_traits(&self, node: &mut Arc<Node>) {
        let Some(traits) = self.traits_of(node) else { return };
        let node = Arc::make_mut(node);
        node.hidden.traits = traits;
        for nested in node.heavy.iter_mut().flat_map(|lists| &mut lists.nested_types) {
            self.add_traits(nested);
        }
    }

    pub(super) fn references_to(&self, id: Id) -> Option<Vec<PlacedReference<'a>>> {
        self.declared(id).or_else(|| self.found(id).filter(|node| matches!(*node.detail, Detail::Macro(_))))?;
        let Some(all) = &self.everything().findings.references else {
            self.need(Need::References);
            return Some(Vec::new());
        };
        let placed = all.get(&id).into_iter().flatten().map(|(file, reference)| PlacedReference {
            file,
            line: reference.position.line,
            column: reference.position.column,
            kind: reference.kind,
            is_local: reference.is_local,
        });
        Some(placed.collect())
    }

    pub(super) fn in_other_inputs(&self, name: &str) -> Option<String> {
        let known = self.everything().findings.in_other_inputs.get(name);
        if known.is_none() {
            self.need(Need::InOtherInputs(name.to_owned()));
        }
        known.cloned()
    }

    /// JSON: each declaration of that plain name, with the types of its parameters or its template arguments.
    pub fn sketches_of(&self, name: &str) -> String {
        let sketch = |node: Arc<Node>| {
            let parameters = node.function().into_iter().flat_map(|function| &function.parameters);
            let types = Vec::from_iter(parameters.map(|parameter| &parameter.type_signature));
            let arguments = node.record().map_or(&[][..], |record| &record.template_args);
            let (name, file) = (&node.head.qualified_name, &node.head.file);
            serde_json::json!({"qualifiedName": name, "file": file, "parameterTypes": types, "templateArgs": arguments})
        };
        super::to_json(&Vec::from_iter(self.namesakes(name).into_iter().filter_map(|id| self.node(id)).map(sketch)))
    }

    /// For a name that the model has no definition of.
    pub(super) fn defining_input(&self, name: &str) -> Option<String> {
        if let Some(node) = self.macro_named(name) {
            return Some(node.head.file.clone());
        }
        let known = self.everything().findings.definitions.get(name);
        if known.is_none() {
            self.need(Need::Definition(name.to_owned()));
        }
        known?.clone()
    }
}
