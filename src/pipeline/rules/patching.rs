//! Works out the new bytes of each header that has anchors.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::access;
use super::matching::Matches;
use super::pass::{Item, Pass, Transcript};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::format::Formatter;
use crate::model::Enclosure;
use crate::output::patch::{self, Filling};
use crate::pipeline::Only;
use crate::pipeline::scan::anchor_position;
use crate::rule::DEFAULT_SLOT;
use crate::source::encoding::{header_text, with_line_feeds};
use crate::source::lexer;

/// The items of each anchor of one header, each with the anchor's slot.
type ByAnchor<'a> = BTreeMap<usize, Vec<(&'a Item<'a>, &'a str)>>;

/// The new bytes of the headers that change, by input.
pub(super) fn plan(
    pass: &Pass,
    items: &[Item],
    matches: &Matches,
    formatter: &Formatter,
    transcript: &mut Transcript,
) -> Vec<(usize, Vec<u8>)> {
    let mut by_input = BTreeMap::<usize, ByAnchor>::new();
    for item in items {
        let entity = item.entity;
        for (slot, anchor) in &entity.anchors {
            by_input.entry(entity.input).or_default().entry(*anchor).or_default().push((item, slot));
        }
        let filled = item.made.iter().flat_map(|(_, result)| result.inline.iter().map(|(slot, _)| slot));
        for slot in filled.filter(|slot| entity.anchors.iter().all(|(anchor_slot, _)| anchor_slot != *slot)) {
            let (rule, name) = (&pass.rules.programs[entity.rule].rule.name, &entity.node.head.qualified_name);
            let suffix = if slot == DEFAULT_SLOT { String::new() } else { format!("::{slot}") };
            let marker = format!("// [[codegen::generated::{rule}::{name}{suffix}]]");
            let missing = entity.diagnostic(
                Code::AnchorOrEntityMissing,
                "the rule has declarations for the header, but no anchor to put them at",
                pass.rules,
            );
            transcript.diagnostics.push(missing.with_help(format!("add this line where they belong: {marker}")));
        }
    }
    let patched = by_input.par_iter().filter(|(input, _)| !matches.damaged.contains(input)).map(|(&input, anchors)| {
        let mut input_transcript = Transcript::default();
        let bytes = patched(pass, input, anchors, matches, formatter, &mut input_transcript.diagnostics)
            .map_err(|problem| input_transcript.diagnostics.push(problem));
        (bytes.ok().flatten().map(|bytes| (input, bytes)), input_transcript)
    });
    transcript.absorb(patched.collect()).into_iter().flatten().collect()
}

fn patched(
    pass: &Pass,
    input: usize,
    anchors: &ByAnchor,
    matches: &Matches,
    formatter: &Formatter,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Option<Vec<u8>>> {
    let (header, options) = (&pass.inputs[input].header, &pass.context.run.options);
    let mut blocks = BTreeMap::<usize, Vec<String>>::new();
    let (mut to_format, mut labels) = (Vec::new(), BTreeMap::new());
    for (&index, items) in anchors {
        // The blocks stay as they are if any entity of the anchor was skipped.
        let made = items.iter().map(|(item, slot)| Some(item.made.as_ref()?.1.items_of(slot)));
        let Some(results) = made.collect::<Option<Vec<_>>>() else { continue };
        let (anchor, rule) = (&header.scan.anchors[index], &pass.rules.programs[items[0].0.entity.rule].rule);
        let is_formatted = pass.is_formatted(&rule.config.outputs[0]);
        if results.iter().copied().flatten().any(|item| patch::holds_marker(item)) {
            let nested =
                Diagnostic::new(Code::BadAnchors, "an inline item holds a marker line, so the file stays as it is");
            return Err(nested
                .at(&header.name, anchor_position(anchor))
                .for_rule(rule.name.as_str())
                .for_entity(anchor.key.entity()));
        }
        let own = &pass.inputs[input].unit.own;
        let can_export = own.module.is_some()
            && own.access_at(anchor.first_line).is_none()
            && own.enclosure_at(anchor.first_line) != Some(Enclosure::Body)
            && !own.is_exported_at(anchor.first_line);
        let mut texts = Vec::new();
        for ((item, _), made) in items.iter().zip(results) {
            for text in made {
                let is_exported =
                    can_export && item.entity.node.head.is_module_exported && !lexer::code(text.as_bytes()).is_empty();
                let text = if is_exported { &format!("export {{\n{text}\n}}") } else { text };
                texts.push(patch::block_text(text, anchor, &header.bytes));
            }
        }
        // Two bare anchors with one key would be an error, so the one that counts keeps an empty block.
        if texts.is_empty() && !anchor.blocks.is_empty() && matches.with_a_spare.contains(&(input, index)) {
            texts.push(String::new());
        }
        labels.extend(access::last_label(&texts).map(|label| (index, label)));
        // A hook and a build run side by side, and only one of them may have been told to format.
        let keeps_layout = options.only == Some(Only::Files)
            || (!is_formatted && (options.only.is_some() || pass.context.target.is_some()));
        if keeps_layout && patch::differs_in_layout_at_most(anchor, &texts, &header.bytes) {
            continue;
        }
        blocks.insert(index, texts);
        to_format.extend(is_formatted.then_some(index));
    }
    warnings.extend(access::warnings(&pass.inputs[input], &labels));
    let page = pass.inputs[input].code_page();
    let apply = |blocks: &BTreeMap<usize, Vec<String>>| {
        let fillings: Vec<Filling> =
            blocks.iter().map(|(&index, texts)| (&header.scan.anchors[index], texts.clone())).collect();
        patch::apply(&header.bytes, &fillings, page)
    };
    if !to_format.is_empty() {
        let bytes = apply(&blocks);
        let text = page.map_or_else(|| header_text(&bytes), |page| with_line_feeds(&page.decode(&bytes).0));
        blocks.extend(formatter.blocks(&text, &to_format, pass.subject(&header.name), warnings)?);
    }
    let bytes = apply(&blocks);
    if bytes == header.bytes {
        return Ok(None);
    }
    if options.only != Some(Only::Files)
        && let Err(warning) = header.check_writable()
    {
        pass.context.run.files.mark_unrepeatable();
        return Err(warning);
    }
    Ok(Some(bytes))
}
