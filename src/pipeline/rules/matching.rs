//! Pairs markers and selections with the declarations that they name.

use std::cell::LazyCell;
use std::collections::{BTreeSet, HashSet};
use std::path::Path;

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::anchors::{self, Anchored, Anchors};
use super::attributes::{self, Attributed, listed};
use super::entity::Entity;
use super::exceptions::Exceptions;
use super::selecting::Selectable;
use super::unmatched::{SoughtIn, Unmatched};
use crate::config::PROJECT_CONFIG;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::files::paths;
use crate::model::{Id, Node, Registry};
use crate::pipeline::load::Rules;
use crate::pipeline::parse::Input;
use crate::pipeline::scan::anchor_position;

#[derive(Default)]
pub struct Matches {
    /// In match order.
    pub entities: Vec<Entity>,
    /// The inputs whose anchors are in no state to be patched.
    pub damaged: HashSet<usize>,
    /// The input and the index of each anchor with blocks that a bare anchor repeats.
    pub with_a_spare: HashSet<(usize, usize)>,
    /// The members that a selection excepts, each with the index of its rule.
    pub excepted: BTreeSet<(Id, usize)>,
    pub unmatched: Vec<Unmatched>,
}

struct Matcher<'a> {
    rules: &'a Rules,
    inputs: &'a [Input],
    diagnostics: &'a mut Vec<Diagnostic>,
    found: Matches,
    /// For each rule and id, the indexes of the entities that have it.
    known: FxHashMap<(usize, Id), SmallVec<[usize; 1]>>,
}

pub fn find(rules: &Rules, inputs: &[Input], registry: &mut Registry, diagnostics: &mut Vec<Diagnostic>) -> Matches {
    let markers = inputs.iter().map(|input| input.header.scan.anchors.len() + input.header.sites.len()).sum();
    let mut matcher = Matcher {
        rules,
        inputs,
        diagnostics,
        found: Matches { entities: Vec::with_capacity(markers), ..Matches::default() },
        known: FxHashMap::with_capacity_and_hasher(markers, Default::default()),
    };
    // Anchors go first, so that an attribute finds its entity taken, in whichever header that is.
    let read = |(index, input)| {
        (anchors::read(rules, input, registry.view(index)), attributes::read(rules, input, registry.view(index)))
    };
    let (anchors, attributes): (Vec<_>, Vec<_>) = inputs.par_iter().enumerate().map(read).unzip();
    for (input, anchors) in anchors.into_iter().enumerate() {
        matcher.anchors(input, anchors);
    }
    for (input, attributes) in attributes.into_iter().enumerate() {
        matcher.attributes(input, attributes);
    }

    matcher.marks_outside_inputs();
    matcher.selections(registry);

    let Matcher { mut found, mut known, .. } = matcher;
    for index in Vec::from_iter(known.values().flat_map(|indexes| &indexes[1..]).copied()) {
        let entity = &mut found.entities[index];
        entity.node = registry.add_namesake(&entity.node);
        known.entry((entity.rule, entity.node.head.id)).or_default().push(index);
    }
    // Declarations from one macro share a position, so their first sighting keeps them apart.
    let first_seen = |id: Id| (0..rules.programs.len()).filter_map(|rule| known.get(&(rule, id))).flatten().min();
    fn place<'e>(entity: &'e Entity, inputs: &[Input]) -> impl Ord + use<'e> {
        let head = &entity.node.head;
        let is_own = head.file == inputs[entity.input].header.name;
        (is_own, &head.file, entity.node.start(), head.end_line, head.end_column)
    }
    let rank = |entity: &Entity| (first_seen(entity.node.head.id), entity.rule);
    found.entities.sort_by_key(|entity| entity.input);
    found.entities.par_chunk_by_mut(|one, other| one.input == other.input).for_each(|of_input| {
        of_input.sort_by(|one, other| {
            place(one, inputs).cmp(&place(other, inputs)).then_with(|| rank(one).cmp(&rank(other)))
        });
    });
    found
}

impl Matcher<'_> {
    /// The entity that this rule already has for the node. Two definitions in different files are
    /// two entities, as when two programs of one project each have a `Config`.
    fn existing(&self, rule: usize, node: &Node) -> Option<usize> {
        self.known.get(&(rule, node.head.id))?.iter().copied().find(|&index| {
            let other = &self.found.entities[index].node;
            other.head.file == node.head.file || !(other.hidden.is_definition && node.hidden.is_definition)
        })
    }

    fn add(&mut self, entity: Entity) {
        self.known.entry((entity.rule, entity.node.head.id)).or_default().push(self.found.entities.len());
        self.found.entities.push(entity);
    }

    fn anchors(&mut self, input: usize, anchors: Anchors) {
        let header = &self.inputs[input].header;
        self.diagnostics
            .extend(anchors.diagnostics.into_iter().chain(anchors.lost.into_iter().map(|lost| lost.warning)));
        self.found.with_a_spare.extend(anchors.with_a_spare.into_iter().map(|anchor| (input, anchor)));
        self.found.damaged.extend(anchors.is_damaged.then_some(input));
        for Anchored { rule, anchor, slot, node } in anchors.named {
            let Some(other) = self.existing(rule, &node) else {
                self.add(Entity::marked(rule, input, vec![(slot.to_owned(), anchor)], node));
                continue;
            };
            let other = &mut self.found.entities[other];
            if other.input == input && other.anchors.iter().all(|(taken, _)| taken != slot) {
                other.anchors.push((slot.to_owned(), anchor));
            } else {
                let holder = &self.inputs[other.input].header.name;
                let message =
                    format!("'{}' already has an anchor for this rule, in {holder}", node.head.qualified_name);
                let idle = Diagnostic::new(Code::IdleMarker, message)
                    .at(&header.name, anchor_position(&header.scan.anchors[anchor]));
                self.diagnostics.push(idle.for_rule(self.rules.programs[rule].rule.name.as_str()));
            }
        }
    }

    fn attributes(&mut self, input: usize, attributes: Vec<Result<Attributed>>) {
        for attributed in attributes {
            match attributed {
                Ok(Attributed { rule, node, .. }) if self.existing(rule, &node).is_some() => {}
                Ok(Attributed { rule, node, unfit: None }) => self.add(Entity::marked(rule, input, Vec::new(), node)),
                Ok(Attributed { unfit: Some(idle), .. }) | Err(idle) => self.diagnostics.push(idle),
            }
        }
    }

    fn selections(&mut self, registry: &Registry) {
        let selectable = LazyCell::new(|| Selectable::new(self.inputs, registry));
        let mut exceptions = Exceptions::new(registry);
        for selection in &self.rules.selections {
            let (rule, config) = (selection.rule, &selection.config);
            let kinds = config.kinds.as_ref().unwrap_or(&self.rules.programs[rule].rule.config.selected_kinds);
            let found = selectable.taken_by(config, kinds);
            let taken = found.iter().map(|(_, node)| node.head.id).collect();
            exceptions.add(selection, &self.rules.programs[rule].rule.config, &taken);
            if found.is_empty() {
                let help = match selectable.covered_by(config).next().is_some() {
                    true => format!(
                        "it takes public declarations of the kinds [{}], by their qualified names",
                        listed(kinds)
                    ),
                    false => "`headers` matches no input; its globs start at the project root".to_owned(),
                };
                let idle = Diagnostic::new(Code::IdleMarker, "this selection matches nothing").for_rule(&config.rule);
                self.found.unmatched.push(Unmatched {
                    warning: idle.at(PROJECT_CONFIG, config.position).with_help(help),
                    names: config.written_names.clone(),
                    sought_in: SoughtIn::Inputs(config.headers.clone()),
                });
            }
            for (input, node) in found {
                match self.existing(rule, &node) {
                    Some(index) => drop(self.found.entities[index].selection.get_or_insert_with(|| selection.clone())),
                    None => self.add(Entity {
                        rule,
                        input,
                        anchors: Vec::new(),
                        node,
                        selection: Some(selection.clone()),
                        is_marked: false,
                    }),
                }
            }
        }
        self.diagnostics.extend(exceptions.warnings);
        self.found.unmatched.extend(exceptions.unmatched);
        self.found.excepted = exceptions.members;
    }

    /// The search takes only headers, so a marker in an included `.inl` would do nothing unnoticed.
    fn marks_outside_inputs(&mut self) {
        let inputs: HashSet<_> = self.inputs.iter().map(|input| &input.header.name).collect();
        let reached = self.inputs.iter().flat_map(|input| &input.unit.reached);
        for file in reached.filter(|file| {
            !file.marks.is_empty()
                && file.library_path.is_none()
                && file.module.is_none()
                && !paths::is_header(Path::new(&file.path))
                && !inputs.contains(&file.path)
        }) {
            for mark in file.marks.iter().filter(|mark| self.rules.is_marker(&mark.attribute.ns, &mark.attribute.name))
            {
                let message = format!("{} does nothing, as this file is no input", mark.attribute);
                let idle = Diagnostic::new(Code::IdleMarker, message).at(&file.path, mark.position);
                self.diagnostics.push(idle.with_help("name it with -i, or under `inputs` in .codegen/config.yaml"));
            }
        }
    }
}
