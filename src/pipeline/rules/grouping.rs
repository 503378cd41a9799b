//! Gives each entity its output, and its place in the order.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::entity::Entity;
use super::pass::{Pass, Targets, Transcript};
use super::script_input::EntityKeys;
use crate::config::Map;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::host::{Effects, Grouped};
use crate::output::Target;
use crate::output::assemble::distinct;
use crate::pipeline::build_target::mirrored;
use crate::pipeline::load::RuleSelection;
use crate::rule::Role;

#[derive(Hash, Serialize)]
struct GroupingInput<'a> {
    params: &'a Map,
    entities: Vec<EntityKeys<'a>>,
}

/// Most entities of a header have the same.
struct Resolver<'a> {
    pass: &'a Pass<'a>,
    base: PathBuf,
    /// By rule and input.
    defaults: FxHashMap<(usize, usize), Paths>,
    /// The error is the cause, for a message.
    resolved: FxHashMap<Paths, std::result::Result<Targets, String>>,
}

type Paths = Arc<[String]>;

impl<'a> Resolver<'a> {
    fn new(pass: &'a Pass<'a>, entities: &[Entity]) -> Self {
        let mut resolver = Self {
            pass,
            base: pass.context.output_base(),
            defaults: FxHashMap::default(),
            resolved: FxHashMap::default(),
        };
        let pairs = distinct(entities.iter().map(|entity| (entity.rule, entity.input)));
        resolver.defaults = pairs.into_par_iter().map(|pair| (pair, resolver.default_paths(pair))).collect();
        let is_ungrouped = |(rule, _): &(usize, usize)| !pass.rules.programs[*rule].has(Role::Grouping);
        let kept = resolver.defaults.par_iter().filter(|(pair, _)| is_ungrouped(pair));
        resolver.resolved = kept.map(|(_, paths)| (paths.clone(), resolver.targets(paths))).collect();
        resolver
    }

    fn default_paths(&self, (rule, input): (usize, usize)) -> Paths {
        let (header, root) = (&self.pass.inputs[input].header, self.pass.context.run.files.root());
        let header = if self.base == root { header.name.clone().into() } else { mirrored(&header.path, root) };
        let rule = &self.pass.rules.programs[rule].rule;
        let paths = rule.config.outputs.iter().map(|output| output.default_path(&rule.name, &header));
        paths.map(|path| crate::files::paths::text(&path)).collect()
    }

    fn targets(&self, paths: &Paths) -> std::result::Result<Targets, String> {
        paths.iter().map(|path| Target::resolve(path, &self.base, &self.pass.context.run.files)).collect()
    }

    fn resolve(&mut self, paths: Paths) -> std::result::Result<Targets, String> {
        if let Some(known) = self.resolved.get(&paths) {
            return known.clone();
        }
        let targets = self.targets(&paths);
        self.resolved.entry(paths).or_insert(targets).clone()
    }
}

/// `members` are indexes of entities that have one rule, each with its default paths.
fn call_script(
    pass: &Pass,
    entities: &[Entity],
    members: &[(usize, Paths)],
    transcript: &mut Transcript,
) -> Option<(Grouped, Effects)> {
    let first = &entities[members.first()?.0];
    let program = Some(&pass.rules.programs[first.rule]).filter(|program| program.has(Role::Grouping))?;
    let keys = members.iter().map(|(index, paths)| EntityKeys {
        default_path: Some(&paths[0]),
        ..EntityKeys::new(&entities[*index], pass.inputs)
    });
    let input = GroupingInput { params: first.params(pass.rules), entities: keys.collect() };
    let call = pass
        .caller
        .call(program, Role::Grouping, &input, pass.registry.whole(), |input, view| program.group(input, view))?;
    transcript
        .note(&call.effects, |message| Diagnostic::new(Code::RuleWarns, message).for_rule(program.rule.name.as_str()));
    match call.result {
        Ok(grouped) => {
            transcript.diagnostics.extend(grouped.unknown_keys.iter().map(|key| program.warn_of(Role::Grouping, key)));
            return Some((grouped, call.effects));
        }
        Err(error) => transcript.diagnostics.push(error),
    }
    None
}

/// Each entity's index and targets, in output order. A rule's own order moves its entities among
/// the places that they have in match order, so rules that share a file stay interleaved.
pub(super) fn route(pass: &Pass, entities: &[Entity], transcript: &mut Transcript) -> Vec<(usize, Result<Targets>)> {
    let mut resolver = Resolver::new(pass, entities);
    let mut routes: Vec<_> = entities.iter().map(|_| None).collect();
    let mut groups = BTreeMap::<_, Vec<usize>>::new();
    for (index, entity) in entities.iter().enumerate() {
        let is_alike =
            |other: &Arc<RuleSelection>| other.rule == entity.rule && other.params == *entity.params(pass.rules);
        // A script has one set of params, so it runs once for each.
        groups.entry((entity.rule, pass.rules.selections.iter().position(is_alike))).or_default().push(index);
    }
    for places in groups.into_values() {
        let mut members: Vec<_> = places
            .iter()
            .map(|&index| (index, resolver.defaults[&(entities[index].rule, entities[index].input)].clone()))
            .collect();
        let (grouped, effects) = call_script(pass, entities, &members, transcript).unzip();
        let order = grouped.as_ref().map_or(&[][..], |grouped| &grouped.order);
        let ranks: FxHashMap<_, _> = order.iter().enumerate().map(|(rank, id)| (id, rank)).collect();
        members.sort_by_key(|(index, _)| ranks.get(&entities[*index].node.head.id).copied().unwrap_or(usize::MAX));
        let effects = effects.unwrap_or_default();
        for (place, (index, defaults)) in places.into_iter().zip(members) {
            let entity = &entities[index];
            let over_defaults = |chosen: &Vec<Option<String>>| {
                chosen.iter().zip(&*defaults).map(|(own, default)| own.as_ref().unwrap_or(default).clone()).collect()
            };
            let paths = match &grouped {
                Some(grouped) => grouped.paths.get(&entity.node.head.id).map(over_defaults),
                None => Some(defaults),
            };
            let omitted = || {
                entity
                    .diagnostic(Code::GroupingOmittedId, "grouping.luau gave no path for this entity", pass.rules)
                    .with_help("key each path by tostring(entity.registryId)")
            };
            let escapes = |cause: String| entity.diagnostic(Code::PathEscapes, effects.redact(&cause), pass.rules);
            routes[place] =
                Some((index, paths.ok_or_else(omitted).and_then(|paths| resolver.resolve(paths).map_err(escapes))));
        }
    }
    routes.into_iter().flatten().collect()
}
