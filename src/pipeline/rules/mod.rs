//! Runs the rules over the parsed headers: match, group, transform, assemble, patch, format.

mod assembly;
mod caller;
mod entity;
mod grouping;
mod matching;
mod pass;
mod patching;
mod peers;
mod script_input;
mod selecting;

use std::collections::HashMap;
use std::sync::Arc;

use rayon::prelude::*;

pub use assembly::Output;
use caller::Caller;
pub use entity::{Entity, refusal};
pub use matching::find as find_entities;
use pass::{Item, Pass, Transcript};
use peers::{OfRule, Peers};
pub use script_input::{Setting, TransformInput};

use super::inquiry::{Inquirer, Shifts};
use super::load::Rules;
use super::parse::Input;
use super::{Context, Phase, Stopped};
use crate::diagnostic::{Code, Diagnostic};
use crate::format::Formatter;
use crate::host::Transformed;
use crate::memo::Memo;
use crate::model::{FileModel, LineShift, Registry};
use crate::output::Target;
use crate::rule::Role;
use crate::source::anchors;

const MEMO_NAME: &str = "results";
/// A rule whose number of lines depends on line numbers might never settle.
const MOST_PASSES: usize = 4;

pub(super) struct Products {
    pub outputs: Vec<Output>,
    pub is_settled: bool,
    /// Whether an answer to a rule may change once they are written.
    pub depends_on_blocks: bool,
}

/// Patching moves the lines below a block, and rules can see line numbers. So that a second run
/// changes nothing, they run again, in memory, on the lines as they will be.
pub(super) fn until_settled(
    context: &Context,
    rules: &Rules,
    mut inquirer: Inquirer,
    inputs: &mut [Input],
    is_dry_run: bool,
) -> Phase<Products> {
    let run = context.run;
    let memo: Memo = run.store.load(MEMO_NAME).unwrap_or_default();
    let caller = Caller::new(&memo, &run.files);
    let formatter = Formatter::new(&context.config, !run.options.skip_idempotence, &memo, &run.files);
    let mut transcripts = Vec::new();
    let products = loop {
        let attempt = |inquirer: &Inquirer| {
            let (mut transcript, mut registry) = (Transcript::default(), inquirer.registry(inputs, 0));
            let outcome = one_pass(context, rules, inputs, &mut registry, (&caller, &formatter), &mut transcript);
            let needs = registry.take_needs();
            super::drop_later(registry);
            ((outcome, transcript), needs)
        };
        let (outcome, transcript) = inquirer.until_met(inputs, attempt)?;
        transcripts.push(transcript);
        let Ok((outputs, patched)) = outcome else { break Err(Stopped) };
        let shifts = take_patches(inputs, patched);
        if shifts.is_empty() || transcripts.len() == MOST_PASSES {
            break Ok(Products {
                outputs,
                is_settled: shifts.is_empty(),
                depends_on_blocks: inquirer.depends_on_blocks,
            });
        }
        inquirer.follow(shifts);
    };
    let transcript = transcripts.swap_remove(if is_dry_run && products.is_ok() { 0 } else { transcripts.len() - 1 });
    run.log.reporter.printed(&transcript.printed);
    run.log.extend(transcript.diagnostics);
    memo.for_saving().inspect(|memo| run.store.save(MEMO_NAME, memo));
    products
}

/// The outputs, and the new bytes of the headers that change, by input.
type Made = (Vec<Output>, Vec<(usize, Vec<u8>)>);

fn one_pass(
    context: &Context,
    rules: &Rules,
    inputs: &[Input],
    registry: &mut Registry,
    (caller, formatter): (&Caller, &Formatter),
    transcript: &mut Transcript,
) -> Phase<Made> {
    let matches = matching::find(rules, inputs, registry, &mut transcript.diagnostics);
    let pass = Pass { context, rules, inputs, registry, caller };
    pass.halt_if_in_need()?;
    let routes = grouping::route(&pass, &matches.entities, transcript);
    pass.halt_if_in_need()?;
    let reporter = &context.run.log.reporter;
    reporter.expect(routes.len());
    let peers = Peers::new(&pass, &matches.entities, &routes);
    let transformed: Vec<_> = routes
        .par_iter()
        .map(|(index, target)| {
            let mut own = Transcript::default();
            let entity = &matches.entities[*index];
            let target =
                refusal(&entity.node).map_or_else(|| target.clone(), Err).map_err(|error| own.diagnostics.push(error));
            let made = target
                .ok()
                .and_then(|targets| Some((targets.clone(), transform(&pass, &peers, entity, &targets, &mut own)?)));
            reporter.advance(1);
            (Item { entity, made }, own)
        })
        .collect();
    let items = transcript.absorb(transformed);
    transcript.halt_if_fatal()?;
    pass.halt_if_in_need()?;

    let outputs = assembly::assemble(&pass, &items, formatter, transcript)?;
    let patched = patching::plan(&pass, &items, &matches.damaged, formatter, transcript);
    Ok((outputs, patched))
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
    call.result.map_err(|error| transcript.diagnostics.push(placed(error))).ok()
}

/// Makes the patched bytes the headers' own, and gives the lines that moved.
fn take_patches(inputs: &mut [Input], patched: Vec<(usize, Vec<u8>)>) -> Shifts {
    let mut shifts = HashMap::new();
    for (index, bytes) in patched {
        let header = &mut inputs[index].header;
        let scan = anchors::scan(&bytes);
        if let Some(shift) = LineShift::between(&header.scan.last_lines(), &scan.last_lines()) {
            header.sites.iter_mut().for_each(|site| site.line = shift.apply(site.line));
            shifts.insert(header.name.clone(), shift);
        }
        (header.bytes, header.scan) = (bytes, scan);
    }
    // The old model is kept alive, so that its address stays a sound key.
    let mut shifted = HashMap::<*const FileModel, (Arc<FileModel>, Arc<FileModel>)>::new();
    for file in inputs.iter_mut().flat_map(|input| input.unit.files_mut()) {
        if let Some(shift) = shifts.get(&file.path) {
            let (_, new) = shifted.entry(Arc::as_ptr(file)).or_insert_with(|| {
                let mut model = FileModel::clone(file);
                model.shift(shift);
                (file.clone(), Arc::new(model))
            });
            *file = new.clone();
        }
    }
    shifts
}
