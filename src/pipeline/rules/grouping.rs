//! Gives each entity its output, and its place in the order.

use std::collections::HashMap;

use serde::Serialize;

use super::matching::Entity;
use super::pass::{Pass, Transcript};
use super::script_input::{EntityKeys, ScriptInput};
use crate::config::Map;
use crate::diagnostic::{Code, Result};
use crate::host::{Effects, Grouped};
use crate::output::Target;
use crate::pipeline::build_target::mirrored;
use crate::rule::Role;

#[derive(Serialize)]
struct GroupingInput<'a> {
    params: &'a Map,
    entities: Vec<EntityKeys<'a>>,
}

impl ScriptInput for GroupingInput<'_> {}

/// Each entity's index and target, in output order. A rule's own order moves its entities among
/// the places that they have in match order, so rules that share a file stay interleaved.
pub(super) fn route(pass: &Pass, entities: &[Entity], transcript: &mut Transcript) -> Vec<(usize, Result<Target>)> {
    let base = pass.context.output_base();
    let mut routes: Vec<_> = entities.iter().map(|_| None).collect();
    for (rule, program) in pass.rules.programs.iter().enumerate() {
        let places: Vec<usize> = (0..entities.len()).filter(|&index| entities[index].rule == rule).collect();
        let default_path = |&index: &usize| {
            let (header, root) = (&pass.inputs[entities[index].input].header, pass.context.run.files.root());
            let header = &if base == root { header.name.clone().into() } else { mirrored(&header.path, root) };
            program.rule.config.output.default_path(&program.rule.name, header).to_string_lossy().into_owned()
        };
        let mut members: Vec<(usize, String)> = places.iter().copied().zip(places.iter().map(default_path)).collect();

        let (mut grouped, mut effects) = (None::<Grouped>, Effects::default());
        if program.has_grouping() && !members.is_empty() {
            let keys = members.iter().map(|(index, path)| EntityKeys {
                default_path: Some(path),
                ..EntityKeys::new(&entities[*index], pass.inputs)
            });
            let input = GroupingInput { params: &program.rule.config.params, entities: keys.collect() };
            let view = pass.registry.whole();
            if let Some(call) =
                pass.caller.call(program, Role::Grouping, &input, view, |input| program.group(input, view))
            {
                transcript.printed += &call.effects.printed;
                grouped = call.result.map_err(|error| transcript.diagnostics.push(error)).ok();
                effects = call.effects;
            }
        }
        let order = grouped.as_ref().map_or(&[][..], |grouped| &grouped.order);
        let ranks: HashMap<_, _> = order.iter().enumerate().map(|(rank, id)| (id, rank)).collect();
        members.sort_by_key(|(index, _)| ranks.get(&entities[*index].node.head.id).copied().unwrap_or(usize::MAX));

        for (place, (index, default_path)) in places.into_iter().zip(members) {
            let entity = &entities[index];
            let path = grouped.as_ref().map_or(Some(&default_path), |grouped| grouped.paths.get(&entity.node.head.id));
            let omitted = || {
                entity
                    .diagnostic(Code::GroupingOmittedId, "grouping.luau gave no path for this entity", pass.rules)
                    .with_help("key each path by tostring(entity.registryId)")
            };
            let escapes = |cause: String| entity.diagnostic(Code::PathEscapes, effects.redact(&cause), pass.rules);
            routes[place] = Some((
                index,
                path.ok_or_else(omitted)
                    .and_then(|path| Target::resolve(path, &base, &pass.context.run.files).map_err(escapes)),
            ));
        }
    }
    routes.into_iter().flatten().collect()
}
