//! One rule on one declaration, marked or not, for `codegen try`.

use std::sync::Arc;

use super::caller::Caller;
use super::entity::Entity;
use super::pass::{Pass, Transcript};
use super::{assembly, check_options, matching, observing, transforming};
use crate::format::Formatter;
use crate::memo::Memo;
use crate::model::{Node, Registry, View};
use crate::pipeline::inquiry::Inquirer;
use crate::pipeline::load::Rules;
use crate::pipeline::parse::Input;
use crate::pipeline::{Context, Phase};
use crate::rule::DEFAULT_SLOT;

/// Each file and each block that the rule makes, after a title.
fn shown(pass: &Pass, entities: &[Entity], formatter: &Formatter, transcript: &mut Transcript) -> Phase<String> {
    let (items, _) = transforming::items(pass, entities, transcript)?;
    let outputs = assembly::assemble(pass, &items, formatter, transcript)?;
    let mut sections: Vec<_> = outputs.into_iter().map(|output| (output.target.name.clone(), output.text)).collect();
    for (slot, texts) in items.iter().flat_map(|item| &item.made).flat_map(|(_, result)| &result.inline) {
        let title = if slot == DEFAULT_SLOT { "at the anchor".into() } else { format!("at the anchor of {slot}") };
        sections.push((title, texts.join("\n")));
    }
    let sections: Vec<_> =
        sections.iter().map(|(title, text)| format!("==> {title} <==\n{}\n", text.trim_end())).collect();
    Ok(sections.join("\n"))
}

/// `rules` and `inputs` hold one each. `None` if `find` gives no declaration.
pub(in crate::pipeline) fn try_on(
    context: &Context,
    rules: &Rules,
    mut inquirer: Inquirer,
    inputs: &[Input],
    find: impl Fn(View) -> Vec<Arc<Node>> + Sync,
) -> Phase<Option<String>> {
    let (run, memo) = (context.run, Memo::default());
    let caller = Caller::new(&memo, &run.files);
    let formatter = Formatter::new(&context.config, false, &memo, &run.files);
    let one_pass = |registry: &mut Registry, caller: &Caller| {
        let mut transcript = Transcript::default();
        // With its anchors and its selection's params, if it has any.
        let mut matches = matching::find(rules, inputs, registry, &mut Vec::new());
        let mut matched = std::mem::take(&mut matches.entities);
        let entity = |node: Arc<Node>| match matched.iter().position(|other| other.node.head.id == node.head.id) {
            Some(index) => matched.swap_remove(index),
            None => Entity::marked(0, 0, Vec::new(), node),
        };
        matches.entities = find(registry.view(0)).into_iter().map(entity).collect();
        let checked = check_options(context, rules, inputs, &mut matches, registry, &mut transcript);
        let entities = matches.entities;
        let pass = Pass { context, rules, inputs, registry, caller };
        let text =
            (!entities.is_empty()).then(|| checked.and_then(|()| shown(&pass, &entities, &formatter, &mut transcript)));
        (text, transcript)
    };
    let (text, transcript) = inquirer.until_met(inputs, |inquirer| {
        let mut registry = inquirer.registry(inputs, 0);
        (one_pass(&mut registry, &caller), registry.take_needs())
    })?;
    observing::repeat(context, rules, &mut inquirer, inputs, |registry, caller| drop(one_pass(registry, caller)));
    run.log.reporter.printed(&transcript.printed);
    run.log.extend(transcript.diagnostics);
    text.transpose()
}
