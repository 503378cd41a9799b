//! `codegen fix`: mends the anchors whose declaration was renamed, and empties the blocks that nothing fills any more.

use super::inquiry::Inquirer;
use super::parse::{self, Input, Purpose};
use super::rules::{Lost, read_anchors};
use super::{Phase, Run};
use crate::disk;
use crate::output::{Action, Change, patch};
use crate::source::anchors::Anchor;
use crate::source::edits;

/// What is to be done to one header.
pub struct Fix {
    pub change: Change,
    pub steps: Vec<FixStep>,
}

pub struct FixStep {
    pub line: u32,
    /// As in `ToString::app::Color`.
    pub anchor: String,
    /// `None` if its blocks are emptied.
    pub new_name: Option<String>,
}

impl Run {
    pub fn fixes(&self) -> Phase<Vec<Fix>> {
        let context = self.or_stop(self.context())?;
        let (rules, database, scanned) = context.read()?;
        self.log.reporter.phase("parse");
        let (inputs, _) = parse::parse(&context, scanned.marked, &database, Purpose::Rules(&rules))?;
        let read = Inquirer::new(&context, &database, &[]).until_met(&inputs, |inquirer| {
            let registry = inquirer.registry(&inputs, 0);
            let read =
                inputs.iter().enumerate().map(|(index, input)| read_anchors(&rules, input, registry.view(index)));
            (Vec::from_iter(read), registry.take_needs())
        })?;
        let fixes = inputs.iter().zip(read).filter_map(|(input, anchors)| {
            self.log.extend(anchors.diagnostics);
            self.fix_of(input, anchors.lost).filter(|_| !anchors.is_damaged)
        });
        Ok(fixes.collect())
    }

    /// What it cannot mend stays a warning.
    fn fix_of(&self, input: &Input, all: Vec<Lost>) -> Option<Fix> {
        let (header, page) = (&input.header, input.code_page());
        let anchor_of = |lost: &Lost| -> &Anchor { &header.scan.anchors[lost.anchor] };
        let (mut edits, mut steps) = (Vec::new(), Vec::new());
        for lost in &all {
            let anchor = anchor_of(lost);
            // Two anchors with one name would be an error.
            let is_rival = |other: &Lost| {
                other.anchor != lost.anchor
                    && other.candidates == lost.candidates
                    && anchor_of(other).key.rule == anchor.key.rule
            };
            let new_name = match &lost.candidates[..] {
                [only] if !all.iter().any(is_rival) => {
                    edits.extend(patch::renaming(&header.bytes, anchor, only, page));
                    Some(only.clone())
                }
                [] if !anchor.blocks.is_empty() => {
                    edits.extend(patch::filling(&header.bytes, &[(anchor, Vec::new())], page));
                    None
                }
                _ => {
                    self.log.push(lost.warning.clone());
                    continue;
                }
            };
            steps.push(FixStep {
                line: anchor.first_line,
                anchor: format!("{}::{}", anchor.key.rule, anchor.key.name),
                new_name,
            });
        }
        if steps.is_empty() {
            return None;
        }
        header.check_writable().map_err(|warning| self.log.push(warning)).ok()?;
        let change = Change {
            action: Action::Patch,
            path: header.real.clone(),
            name: self.files.show(&header.real),
            before: Some(header.bytes.clone()),
            after: Some(edits::apply(&header.bytes, edits).0),
        };
        Some(Fix { change, steps })
    }

    /// Says whether the header was written. The caller must hold the lock.
    pub fn apply_fix(&self, fix: &Fix) -> bool {
        disk::apply(&fix.change).map_err(|problem| self.log.push(problem)).is_ok()
    }
}
