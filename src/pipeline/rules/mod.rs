//! Runs the rules over the parsed headers: match, group, transform, assemble, patch, format.

mod access;
mod anchors;
mod annotating;
mod assembly;
mod attributes;
mod batch;
mod c_headers;
mod caller;
mod entity;
mod exceptions;
mod grouping;
mod linked;
mod matching;
mod module_units;
mod name_search;
mod observing;
mod pass;
mod patching;
mod peers;
mod renamed;
mod script_input;
mod selecting;
mod support;
mod transforming;
mod trial;
mod typedefs;
mod unmatched;

use std::collections::HashMap;
use std::sync::Arc;

pub use anchors::{Lost, read as read_anchors};
pub use annotating::{OlderRules, annotate};
pub use assembly::Output;
use caller::Caller;
pub use entity::{Entity, refusal};
pub use linked::EntityList;
pub use matching::find as find_entities;
use pass::{Pass, Transcript};
pub use script_input::{Setting, TransformInput};
pub(super) use trial::try_on;
pub(super) use unmatched::warnings as warnings_of_unmatched;

use super::inquiry::{Inquirer, Shifts};
use super::load::Rules;
use super::parse::Input;
use super::vocabulary::unknown_param;
use super::{Context, Phase, Stopped, deferred_drop};
use crate::diagnostic::Severity;
use crate::format::Formatter;
use crate::memo::Memo;
use crate::model::{FileModel, LineShift, Registry};
use crate::source::anchors::scan;

pub(super) const MEMO_NAME: &str = "results";
/// How much is kept of what the last run did not use.
const SPARE_BYTES: usize = 8 << 20;
/// A rule whose number of lines depends on line numbers might never settle.
const MOST_PASSES: usize = 4;

pub(super) struct Products {
    pub outputs: Vec<Output>,
    pub entities: EntityList,
    pub is_settled: bool,
    /// Whether an answer to a rule may change once they are written.
    pub depends_on_blocks: bool,
}

/// Patching moves the lines below a block, and rules can see line numbers. So that a second run
/// changes nothing, they run again, in memory, on the lines as they will be.
pub(super) fn until_settled(
    context: &Context,
    rules: &Rules,
    memo: Memo,
    mut inquirer: Inquirer,
    inputs: &mut [Input],
    is_dry_run: bool,
) -> Phase<Products> {
    let run = context.run;
    let caller = Caller::new(&memo, &run.files);
    let formatter = Formatter::new(&context.config, !run.options.skip_idempotence, &memo, &run.files);
    let (mut transcripts, mut is_first) = (Vec::new(), true);
    let products = loop {
        let attempt = |inquirer: &Inquirer| {
            if !std::mem::take(&mut is_first) {
                deferred_drop::drop_all();
            }
            let (mut transcript, mut registry) = (Transcript::default(), inquirer.registry(inputs, 0));
            let outcome = one_pass(context, rules, inputs, &mut registry, (&caller, &formatter), &mut transcript);
            let needs = registry.take_needs();
            deferred_drop::postpone(registry);
            ((outcome, transcript), needs)
        };
        let (outcome, transcript) = inquirer.until_met(inputs, attempt)?;
        transcripts.push(transcript);
        let Ok((outputs, entities, patched)) = outcome else { break Err(Stopped) };
        let shifts = take_patches(inputs, patched);
        if shifts.is_empty() || transcripts.len() == MOST_PASSES {
            break Ok(Products {
                outputs,
                entities,
                is_settled: shifts.is_empty(),
                depends_on_blocks: inquirer.depends_on_blocks,
            });
        }
        inquirer.follow(shifts);
        // Once the headers are patched, no run has the old lines again.
        if !is_dry_run {
            memo.doubt_what_was_added();
        }
    };
    observing::repeat(context, rules, &mut inquirer, inputs, |registry, caller| {
        let _ = one_pass(context, rules, inputs, registry, (caller, &formatter), &mut Transcript::default());
    });
    let transcript = transcripts.swap_remove(if is_dry_run && products.is_ok() { 0 } else { transcripts.len() - 1 });
    run.log.reporter.printed(&transcript.printed);
    run.log.extend(transcript.diagnostics);
    memo.save(&run.store, MEMO_NAME, SPARE_BYTES);
    deferred_drop::postpone(memo);
    products
}

/// The outputs, the entities, and the new bytes of the headers that change, by input.
type Made = (Vec<Output>, EntityList, Vec<(usize, Vec<u8>)>);

fn one_pass(
    context: &Context,
    rules: &Rules,
    inputs: &[Input],
    registry: &mut Registry,
    (caller, formatter): (&Caller, &Formatter),
    transcript: &mut Transcript,
) -> Phase<Made> {
    let mut matches = matching::find(rules, inputs, registry, &mut transcript.diagnostics);
    for entity in matches.entities.iter_mut().filter(|entity| entity.node.function().is_some()) {
        registry.view(entity.input).settle_noexcept(&mut entity.node);
    }
    let checked = check_options(context, rules, inputs, &mut matches, registry, transcript);
    // Telling which of them are surely idle may read other headers, which a pass that is thrown away need not.
    let unmatched = if registry.has_needs() { Vec::new() } else { std::mem::take(&mut matches.unmatched) };
    transcript.diagnostics.extend(unmatched::warnings(context, rules, inputs, unmatched));
    checked?;
    let pass = Pass { context, rules, inputs, registry, caller };
    let (items, entities) = transforming::items(&pass, &matches.entities, transcript)?;
    let mut of_patching = Transcript::default();
    let (outputs, patched) = rayon::join(
        || assembly::assemble(&pass, &items, formatter, transcript),
        || patching::plan(&pass, &items, &matches, formatter, &mut of_patching),
    );
    let outputs = outputs?;
    transcript.diagnostics.extend(of_patching.diagnostics);
    deferred_drop::postpone((items.into_iter().map(|item| item.made).collect::<Vec<_>>(), matches.entities));
    Ok((outputs, entities, patched))
}

/// A rule would misread a wrong option, wherever it met it, so none runs.
fn check_options(
    context: &Context,
    rules: &Rules,
    inputs: &[Input],
    matches: &mut matching::Matches,
    registry: &mut Registry,
    transcript: &mut Transcript,
) -> Phase<()> {
    let older_rules = OlderRules::new(rules, inputs, &matches.entities);
    let excepted = std::mem::take(&mut matches.excepted);
    let annotating::Findings { mut diagnostics, unmatched } =
        annotate(&rules.vocabulary, &context.config.annotate, excepted, &older_rules, registry);
    matches.unmatched.extend(unmatched);
    let params = context.overrides().params.into_iter().filter(|_| !older_rules.may_read_params());
    let known = || rules.vocabulary.params.iter().map(String::as_str);
    diagnostics.extend(params.filter_map(|param| unknown_param(&param, known(), "no rule has a")));
    let has_errors = diagnostics.iter().any(|diagnostic| diagnostic.severity > Severity::Warning);
    transcript.diagnostics.extend(diagnostics);
    if has_errors { Err(Stopped) } else { Ok(()) }
}

/// Makes the patched bytes the headers' own, and gives the lines that moved.
fn take_patches(inputs: &mut [Input], patched: Vec<(usize, Vec<u8>)>) -> Shifts {
    let mut shifts = HashMap::new();
    for (index, bytes) in patched {
        let Input { header, original, .. } = &mut inputs[index];
        let scan = scan(&bytes);
        if let Some(shift) = LineShift::between(&header.scan.last_lines(), &scan.last_lines()) {
            header.sites.iter_mut().for_each(|site| site.line = shift.apply(site.line));
            shifts.insert(header.name.clone(), shift);
        }
        original.get_or_insert(std::mem::replace(&mut header.bytes, bytes));
        header.scan = scan;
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
