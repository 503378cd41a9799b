//! Routes the entities, and calls their transforms.

use rayon::prelude::*;

use super::entity::{Entity, refusal};
use super::grouping;
use super::pass::{Item, Pass, Transcript};
use super::peers::{OfRule, Peers};
use super::script_input::{Setting, TransformInput};
use crate::diagnostic::{Code, Diagnostic};
use crate::host::Transformed;
use crate::output::Target;
use crate::pipeline::Phase;
use crate::rule::Role;

/// In output order.
pub(super) fn items<'a>(pass: &Pass, entities: &'a [Entity], transcript: &mut Transcript) -> Phase<Vec<Item<'a>>> {
    pass.halt_if_in_need()?;
    let routes = grouping::route(pass, entities, transcript);
    pass.halt_if_in_need()?;
    let reporter = &pass.context.run.log.reporter;
    reporter.expect(routes.len());
    let peers = Peers::new(pass, entities, &routes);
    let transformed: Vec<_> = routes
        .par_iter()
        .map(|(index, target)| {
            let mut own = Transcript::default();
            let entity = &entities[*index];
            let target =
                refusal(&entity.node).map_or_else(|| target.clone(), Err).map_err(|error| own.diagnostics.push(error));
            let made = target
                .ok()
                .and_then(|targets| Some((targets.clone(), transform(pass, &peers, entity, &targets, &mut own)?)));
            reporter.advance(1);
            (Item { entity, made }, own)
        })
        .collect();
    let items = transcript.absorb(transformed);
    transcript.halt_if_fatal()?;
    pass.halt_if_in_need()?;
    Ok(items)
}

fn transform(
    pass: &Pass,
    peers: &Peers,
    entity: &Entity,
    targets: &[Target],
    transcript: &mut Transcript,
) -> Option<Transformed> {
    let (program, node, asking) = (&pass.rules.programs[entity.rule], &entity.node, OfRule(peers, entity.rule));
    let view = pass.registry.view(entity.input).for_rule(&asking);
    let names = program.rule.config.outputs.iter().map(|output| output.name.as_deref().unwrap_or_default());
    let paths = names.zip(targets.iter().map(|target| target.name.as_str()));
    let setting = Setting::new(&pass.inputs[entity.input], entity, paths, entity.params(pass.rules));
    let input = TransformInput { node: node.light(), setting };
    let call = pass.caller.call(program, Role::Transform, &input, view, |input, view| {
        program.transform(input, view, &node.head.qualified_name)
    })?;
    transcript.note(&call.effects, |message| entity.diagnostic(Code::RuleWarns, message, pass.rules));
    let declared = format!("declared at {}:{}:{}", node.head.file, node.head.start_line, node.head.start_column);
    // `error(message, 0)` is how a rule blames the declaration and not itself.
    let placed = |error: Diagnostic| match (error.position, error.file.clone()) {
        (None, Some(script)) => error.at(&node.head.file, node.start()).with_note(format!("from {script}")),
        _ => error.with_note(declared),
    };
    match call.result {
        Ok(result) => {
            transcript.diagnostics.extend(result.unknown_keys.iter().map(|key| program.warn_of(Role::Transform, key)));
            return Some(result);
        }
        Err(error) => transcript.diagnostics.push(placed(error)),
    }
    None
}
