//! Warns of a block whose `public:` or `private:` reaches the hand-written members after it.

use std::collections::BTreeMap;

use crate::diagnostic::{Code, Diagnostic};
use crate::model::Access;
use crate::pipeline::parse::Input;
use crate::pipeline::scan::anchor_position;
use crate::source::lexer;

const LABELS: [(&str, Access); 3] =
    [("public", Access::Public), ("protected", Access::Protected), ("private", Access::Private)];

/// The last label in the blocks of an anchor, outside any class of their own.
pub fn last_label(blocks: &[String]) -> Option<Access> {
    if !blocks.iter().any(|text| LABELS.iter().any(|(word, _)| text.contains(word))) {
        return None;
    }
    let text = blocks.concat();
    let mut tokens = lexer::code(text.as_bytes());
    tokens.retain(|token| token.directive.is_none() && !token.is_any(&["slots", "Q_SLOTS"]));
    let (mut depth, mut last) = (0, None);
    for pair in tokens.windows(2) {
        depth += pair[0].nesting();
        let label = LABELS.iter().find(|(word, _)| depth == 0 && pair[0].is(word) && pair[1].is(":"));
        last = label.map(|(_, access)| *access).or(last);
    }
    last
}

fn word_for(access: Access) -> &'static str {
    LABELS.iter().find(|(_, known)| *known == access).map_or("", |(word, _)| word)
}

/// `labels` has the last label of each anchor that has any, by the anchor's index.
pub fn warnings(Input { header, unit, .. }: &Input, labels: &BTreeMap<usize, Access>) -> Vec<Diagnostic> {
    let (file, anchors) = (&unit.own, &header.scan.anchors);
    let warning = |(&index, &left): (&usize, &Access)| {
        let (anchor, line) = (&anchors[index], anchors[index].first_line);
        let written = file.access_at(line).filter(|written| *written != left)?;
        let after = file.class_around(line)?.children().filter(|member| member.head.start_line > line);
        let member = after.min_by_key(|member| member.start())?;
        let of_blocks = labels.range(index + 1..).map(|(&later, _)| anchors[later].first_line);
        let mut label_lines = file.labels_around(line).iter().map(|(label_line, _)| *label_line).chain(of_blocks);
        if label_lines.any(|label_line| (line..=member.head.start_line).contains(&label_line)) {
            return None;
        }
        let (name, written) = (&member.head.qualified_name, word_for(written));
        let message = format!("this block makes '{name}' {}, though it is written as {written}", word_for(left));
        let help = format!(
            "write `{written}:` after the block, or let the rule end it with the access that `_anchor.access` names"
        );
        let changed = Diagnostic::new(Code::AccessChanged, message).at(&header.name, anchor_position(anchor));
        Some(changed.for_rule(&anchor.key.rule).with_help(help))
    };
    labels.iter().filter_map(warning).collect()
}
