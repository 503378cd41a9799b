//! Routes the entities, and calls their transforms.

use rayon::prelude::*;

use super::batch::Batch;
use super::entity::{Entity, refusal};
use super::grouping;
use super::linked::EntityList;
use super::pass::{Item, Pass, Transcript};
use super::peers::Peers;
use crate::diagnostic::Diagnostic;
use crate::host::{Call, Transformed};
use crate::pipeline::Phase;
use crate::rule::Role;

/// The items in output order, and the list of their entities for other targets.
pub(super) fn items<'a>(
    pass: &Pass,
    entities: &'a [Entity],
    transcript: &mut Transcript,
) -> Phase<(Vec<Item<'a>>, EntityList)> {
    pass.halt_if_in_need()?;
    let routes = grouping::route(pass, entities, transcript);
    pass.halt_if_in_need()?;
    pass.context.run.log.reporter.expect(routes.len());
    let peers = Peers::new(pass, entities, &routes);
    let mut items: Vec<_> = routes
        .iter()
        .map(|(index, _)| (Item { entity: &entities[*index], made: None }, Transcript::default()))
        .collect();
    let mut slots: Vec<_> = items
        .iter_mut()
        .zip(&routes)
        .map(|((item, item_transcript), (_, targets))| (item, item_transcript, targets))
        .collect();
    let batch_of = |item: &Item| (item.entity.input, item.entity.rule);
    slots.par_sort_by_key(|(item, ..)| batch_of(item));
    slots.par_chunk_by_mut(|one, other| batch_of(one.0) == batch_of(other.0)).for_each(|slots| {
        let mut accepted = Vec::new();
        for (item, item_transcript, targets) in slots {
            match refusal(&item.entity.node).map_or_else(|| targets.as_ref().map_err(Diagnostic::clone), Err) {
                Ok(targets) => accepted.push((item, item_transcript, targets)),
                Err(error) => item_transcript.diagnostics.push(error),
            }
        }
        let members = accepted.iter().map(|(item, _, targets)| (item.entity, *targets)).collect();
        for ((item, item_transcript, targets), call) in accepted.into_iter().zip(Batch::calls(pass, &peers, members)) {
            item.made =
                call.and_then(|call| Some((targets.clone(), take_in(pass, item.entity, call, item_transcript)?)));
        }
    });
    let items = transcript.absorb(items);
    transcript.halt_if_fatal()?;
    pass.halt_if_in_need()?;
    Ok((items, peers.list()))
}

fn take_in(pass: &Pass, entity: &Entity, call: Call<Transformed>, transcript: &mut Transcript) -> Option<Transformed> {
    let (program, node) = (&pass.rules.programs[entity.rule], &entity.node);
    let view = pass.registry.view(entity.input);
    transcript.note(&call.effects, Role::Transform, view, |code, text| entity.diagnostic(code, text, pass.rules));
    let declared = || format!("declared at {}:{}:{}", node.head.file, node.head.start_line, node.head.start_column);
    // `error(message, 0)` is how a rule blames the declaration and not itself.
    let placed = |error: Diagnostic| match (error.position, error.file.clone()) {
        (None, Some(script)) => error.at(&node.head.file, node.start()).with_note(format!("from {script}")),
        _ => error.with_note(declared()),
    };
    match call.result {
        Ok(result) => {
            transcript.diagnostics.extend(result.unknown_keys.iter().map(|key| program.warn_of(Role::Transform, key)));
            return call.effects.errors.is_empty().then_some(result);
        }
        Err(error) => transcript.diagnostics.push(placed(error)),
    }
    None
}
