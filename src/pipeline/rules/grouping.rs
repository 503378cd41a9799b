//! Gives each entity its output, and its place in the order.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::OnceLock;

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use serde::Serialize;
use smallvec::SmallVec;

use super::caller::Hashed;
use super::entity::Entity;
use super::pass::{Pass, Targets, Transcript};
use super::script_input::EntityKeys;
use crate::config::Map;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::files::paths;
use crate::host::{Effects, Grouped};
use crate::output::Target;
use crate::output::assemble::distinct;
use crate::pipeline::build_target::mirrored;
use crate::rule::Role;

#[derive(Hash, Serialize)]
struct GroupingInput<'a> {
    params: &'a Map,
    entities: Vec<EntityKeys<'a>>,
}

/// The error is the cause, for a message.
type Resolved = std::result::Result<Targets, String>;

/// Where the outputs of one rule for one header go, unless a script says otherwise.
struct Defaults {
    paths: Vec<String>,
    resolved: OnceLock<Resolved>,
}

struct Resolver<'a> {
    pass: &'a Pass<'a>,
    base: PathBuf,
}

impl Resolver<'_> {
    fn defaults(&self, (rule, input): (usize, usize)) -> Defaults {
        let (header, root) = (&self.pass.inputs[input].header, self.pass.context.run.files.root());
        let header = if self.base == root { header.name.clone().into() } else { mirrored(&header.path, root) };
        let program = &self.pass.rules.programs[rule];
        let paths = program.rule.config.outputs.iter().map(|output| output.default_path(&program.rule.name, &header));
        let defaults = Defaults { paths: paths.map(|path| paths::text(&path)).collect(), resolved: OnceLock::new() };
        if !program.has(Role::Grouping) {
            self.of_defaults(&defaults);
        }
        defaults
    }

    fn of_defaults<'d>(&self, defaults: &'d Defaults) -> &'d Resolved {
        defaults.resolved.get_or_init(|| self.resolve(defaults.paths.iter()))
    }

    fn resolve<'p>(&self, paths: impl Iterator<Item = &'p String>) -> Resolved {
        paths.map(|path| Target::resolve(path, &self.base, &self.pass.context.run.files)).collect()
    }
}

/// `members` are indexes of entities that have one rule, each with its default paths.
fn call_script(
    pass: &Pass,
    entities: &[Entity],
    members: &[(usize, &Defaults)],
    transcript: &mut Transcript,
) -> Option<(Grouped, Effects)> {
    let first = &entities[members.first()?.0];
    let program = Some(&pass.rules.programs[first.rule]).filter(|program| program.has(Role::Grouping))?;
    let keys = members.par_iter().map(|(index, defaults)| EntityKeys {
        default_path: Some(&defaults.paths[0]),
        ..EntityKeys::new(&entities[*index], pass.inputs)
    });
    let input = Hashed::new(GroupingInput { params: first.params(pass.rules), entities: keys.collect() });
    let call = pass.caller.call(
        program,
        Role::Grouping,
        &input,
        pass.registry.whole().with_exceptions_of(first.rule),
        |input, view| program.group(input, view),
    )?;
    let placed = |code, text: &str| Diagnostic::new(code, text).for_rule(program.rule.name.as_str());
    transcript.note(&call.effects, Role::Grouping, pass.registry.whole(), placed);
    match call.result {
        Ok(grouped) => {
            transcript.diagnostics.extend(grouped.unknown_keys.iter().map(|key| program.warn_of(Role::Grouping, key)));
            return call.effects.errors.is_empty().then_some((grouped, call.effects));
        }
        Err(error) => transcript.diagnostics.push(error),
    }
    None
}

/// Each entity's index and targets, in output order. A rule's own order moves its entities among
/// the places that they have in match order, so rules that share a file stay interleaved.
pub(super) fn route(pass: &Pass, entities: &[Entity], transcript: &mut Transcript) -> Vec<(usize, Result<Targets>)> {
    let resolver = Resolver { pass, base: pass.context.output_base() };
    let pairs = distinct(entities.iter().map(|entity| (entity.rule, entity.input)));
    let defaults: FxHashMap<_, _> = pairs.into_par_iter().map(|pair| (pair, resolver.defaults(pair))).collect();
    let mut routes: Vec<_> = entities.iter().map(|_| None).collect();
    let mut groups = BTreeMap::<_, Vec<usize>>::new();
    // A script has one set of params, so it runs once for each.
    let selections = pass.rules.selections.iter().enumerate().rev();
    let first_with =
        FxHashMap::from_iter(selections.map(|(index, selection)| ((selection.rule, &selection.params), index)));
    for (index, entity) in entities.iter().enumerate() {
        groups
            .entry((entity.rule, first_with.get(&(entity.rule, entity.params(pass.rules))).copied()))
            .or_default()
            .push(index);
    }
    for places in groups.into_values() {
        let mut members: Vec<_> =
            places.iter().map(|&index| (index, &defaults[&(entities[index].rule, entities[index].input)])).collect();
        let (grouped, effects) = call_script(pass, entities, &members, transcript).unzip();
        if let Some(Grouped { order, .. }) = &grouped {
            let ranks: FxHashMap<_, _> = order.iter().enumerate().map(|(rank, id)| (id, rank)).collect();
            let rank = |index: usize| ranks.get(&entities[index].node.head.id).copied().unwrap_or(usize::MAX);
            members.par_sort_by_cached_key(|(index, _)| rank(*index));
        }
        let effects = effects.unwrap_or_default();
        // Many entities go to the same files.
        let routed = members.into_par_iter().map_init(FxHashMap::default, |known, (index, defaults)| {
            let entity = &entities[index];
            let resolved = match &grouped {
                Some(grouped) => grouped.paths.get(&entity.node.head.id).map(|chosen| {
                    let paths = chosen
                        .iter()
                        .zip(&defaults.paths)
                        .map(|(chosen_path, default)| chosen_path.as_ref().unwrap_or(default));
                    let resolved = known.entry(SmallVec::<[_; 4]>::from_iter(paths));
                    resolved.or_insert_with_key(|paths| resolver.resolve(paths.iter().copied())).clone()
                }),
                None => Some(resolver.of_defaults(defaults).clone()),
            };
            let omitted = || {
                entity
                    .diagnostic(Code::GroupingOmittedId, "grouping.luau gave no path for this entity", pass.rules)
                    .with_help("key each path by tostring(entity.registryId)")
            };
            let escapes = |cause: String| entity.diagnostic(Code::PathEscapes, effects.redact(&cause), pass.rules);
            (index, resolved.ok_or_else(omitted).and_then(|targets| targets.map_err(escapes)))
        });
        for (place, route) in places.into_iter().zip(routed.collect::<Vec<_>>()) {
            routes[place] = Some(route);
        }
    }
    routes.into_iter().flatten().collect()
}
