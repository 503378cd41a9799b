//! Formats the blocks of a patched header. Whatever the formatter does outside them is thrown away.

use std::collections::BTreeMap;
use std::ops::Range;

use super::language::{Engine, Language};
use super::{Attempt, DEEPEST_INJECTION, Failure, Task};
use crate::output::patch;
use crate::source::anchors::{Anchor, parse_marker, scan};
use crate::source::encoding::with_line_feeds;
use crate::source::lines::LineIndex;

fn chosen(header: &str, indexes: &[usize]) -> Vec<(usize, Anchor)> {
    scan(header.as_bytes()).anchors.into_iter().enumerate().filter(|(index, _)| indexes.contains(index)).collect()
}

pub fn ranges(header: &str, indexes: &[usize]) -> Vec<Range<usize>> {
    chosen(header, indexes).into_iter().flat_map(|(_, anchor)| anchor.blocks).collect()
}

pub fn texts(header: &str, indexes: &[usize]) -> BTreeMap<usize, Vec<String>> {
    chosen(header, indexes)
        .into_iter()
        .map(|(index, anchor)| (index, anchor.blocks.into_iter().map(|block| header[block].to_owned()).collect()))
        .collect()
}

/// With no space in any marker's name, at which a long one would be wrapped.
fn unbreakable(header: &str) -> String {
    let lines = header.split_inclusive('\n').map(|line| match (parse_marker(line.as_bytes()), line.find("[[")) {
        (Some(_), Some(at)) => line[..at].to_owned() + &line[at..].replace(' ', ""),
        _ => line.to_owned(),
    });
    lines.collect()
}

pub(super) fn format(task: &Task, language: &Language, header: &str, indexes: &[usize]) -> Attempt<String> {
    let anchors = chosen(header, indexes);
    let blocks: Vec<Vec<String>> = match &language.engine {
        // Given the whole header, it indents and wraps a block as it would in the project's own check.
        Engine::Command(command) if command.is_clang_format => {
            let lines = LineIndex::new(header.as_bytes());
            // The `:end` line is included for the blank line that a style may want before it.
            let filled = ranges(header, indexes).into_iter().filter(|block| !block.is_empty());
            let arguments: Vec<_> =
                filled.map(|block| format!("--lines={}:{}", lines.line(block.start), lines.line(block.end))).collect();
            if arguments.is_empty() {
                return Ok(header.to_owned());
            }
            texts(&with_line_feeds(&command.run(task, &unbreakable(header), &arguments)?), indexes)
                .into_values()
                .collect()
        }
        _ => {
            let alone = |anchor: &Anchor, block: &Range<usize>| {
                let indentation = &header[anchor.indentation.clone()];
                let text: String = header[block.clone()]
                    .lines()
                    .flat_map(|line| [line.strip_prefix(indentation).unwrap_or(line), "\n"])
                    .collect();
                let formatted = match &language.engine {
                    Engine::Command(command) => command.run(task, &text, &[])?,
                    Engine::Topiary(_) => task.whole(language, &text, DEEPEST_INJECTION - 1)?,
                };
                Ok(patch::block_text(&with_line_feeds(&formatted), anchor, header.as_bytes()))
            };
            anchors
                .iter()
                .map(|(_, anchor)| anchor.blocks.iter().map(|block| alone(anchor, block)).collect())
                .collect::<Attempt<_>>()?
        }
    };
    let is_intact = blocks.iter().map(Vec::len).eq(anchors.iter().map(|(_, anchor)| anchor.blocks.len()))
        && !blocks.iter().flatten().any(|text| patch::holds_marker(text));
    if !is_intact {
        return Err(Failure::Setup("the formatter broke a marker line".into()));
    }
    let fillings: Vec<_> = anchors.iter().map(|(_, anchor)| anchor).zip(blocks).collect();
    Ok(String::from_utf8_lossy(&patch::apply(header.as_bytes(), &fillings, None)).into_owned())
}
