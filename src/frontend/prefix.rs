//! A header under edit is parsed over a precompiled copy of its leading directives. They come first
//! either way, so the result is that of parsing it alone.

use std::ops::Range;
use std::path::Path;

use super::cache::Lookup;
use super::head_start::LastEdit;
use super::progress::Progress;
use super::schedule::{Frontend, Task};
use crate::diagnostic::Details;
use crate::files::Files;
use crate::hash::Digest;
use crate::job::{Job, Mode, Outcome, Prefix, Report, Seam, UnitRecord};
use crate::source::directives::{self, Conditional, Directive};
use crate::source::lines::LineIndex;
use crate::source::{anchors, lexer};

/// Whether a precompiled file keeps a directive's effect. It loses that of `#line`, which has several spellings.
fn is_kept(directive: Directive) -> bool {
    directive.is_include()
        || directive.conditional().is_some()
        || matches!(directive.name(), b"" | b"define" | b"undef" | b"pragma" | b"error" | b"warning")
}

/// The end of the directives before the first code, and the conditionals that are open there.
/// `None` unless they hold all of the header's includes.
fn leading_directives(text: &[u8]) -> Option<(usize, Vec<Range<usize>>)> {
    let tokens = lexer::code(text);
    let (leading, rest) = tokens.split_at(tokens.iter().position(|token| token.directive.is_none())?);
    let has_include = |tokens| directives::directives(tokens).any(|directive| directive.is_include());
    let mut open = Vec::new();
    for directive in directives::directives(leading) {
        match directive.conditional() {
            Some(Conditional::Open) => open.push(directive.range()),
            Some(Conditional::Close) => drop(open.pop()),
            _ => {}
        }
    }
    let loses_state = Prefix::lost_pragma(text).is_some() || !directives::directives(leading).all(is_kept);
    (has_include(leading) && !has_include(rest) && !loses_state).then(|| (lexer::span(leading).end, open))
}

impl Frontend<'_> {
    /// `None` wherever the plain way must be taken, errors included.
    pub(super) fn parse_over_prefix(&mut self, task: &Task, folder: &Path) -> Option<UnitRecord<Digest>> {
        let request = &task.request;
        // The worker counts offsets in the converted text.
        let bytes = self.files.read(&request.path).ok().filter(|_| request.flags.charset.is_none())?;
        let scan = anchors::scan(&bytes);
        let text = scan.hand_written(&bytes);
        let Some((end, open)) = leading_directives(&text) else {
            return self.pass_over(task, "it has no include, one after its code, a `#line`, `pop_macro` or `vtordisp`");
        };
        // The rest of the header would not know which of the prefix's lines were skipped.
        if scan.anchors.first().is_some_and(|anchor| anchor.range.start < end) {
            return self.pass_over(task, "an anchor stands before its code");
        }
        // An edit to the comments around the directives leaves the prefix good, unless it moves a test of `__LINE__`.
        let (tokens, index) = (lexer::code(&text[..end]), LineIndex::new(&text[..end]));
        let line_of = |line: Directive| line.tests_an_expression().then(|| index.line(line.range().start));
        let lines: Vec<_> = directives::directives(&tokens).map(|line| (&text[line.range()], line_of(line))).collect();
        // Questions have a cache of their own, so they cannot rely on the file that the other one watches.
        let name =
            Digest::of_value(&(task.flags_key, &request.path, &request.route, request.questions.is_empty(), lines));
        let prefix = Prefix { end, open, precompiled: folder.join(format!("{name}.pch")) };

        // The key covers the precompiled file, so a damaged or missing one is a miss.
        let key = || Digest::of_value(&(name, Files::new("/".into()).program(&prefix.precompiled)));
        let before = match self.cache.look_up(&[key()], self.generated, self.files).pop()? {
            Lookup::Hit(record) => record,
            _ => {
                // It has read the includes as they were.
                self.head_start = None;
                let job = Job { mode: Mode::SavePrefix(prefix.clone()), questions: Vec::new(), ..self.job(&[request]) };
                let report = job.run(self.time_limit).ok()?;
                let (environment, record) = self.accept_one(report)?;
                self.note(&format!("precompiled the includes: {}", self.files.show(&request.path)));
                // The precompiled file holds offsets, which a patched block moves.
                self.cache.insert(key(), record.clone(), environment, true);
                record
            }
        };
        let own_name = self.files.show(&request.path);
        if let Some(Details { file, message, .. }) = before.errors.first().map(|error| &**error) {
            let place = file.iter().filter(|file| !file.is_empty()).map(|file| format!("{file}: "));
            return self.pass_over(task, &(String::from_iter(place) + message));
        } else if before.files().any(|blob| self.cache.model(blob).path == own_name) {
            return self.pass_over(task, "they include it");
        }

        let job = Job { mode: Mode::AfterPrefix(prefix.clone()), ..self.job(&[request]) };
        let early = self.head_start.take().and_then(|started| started.answer_to(&job));
        let mut report = early.unwrap_or_else(|| job.clone().run(self.time_limit)).ok()?;
        let (environment, inherited) = (report.environment.as_mut()?, self.cache.environment(&key())?);
        environment.observations.extend(inherited.observations);
        environment.own_includes.extend(inherited.own_includes);
        let (environment, rest) = self.accept_one(report)?;
        if !rest.errors.is_empty() || rest.warnings != before.warnings {
            let cause = rest.errors.first().map_or("it has other warnings than they have", |error| &error.message);
            return self.pass_over(task, cause);
        } else if rest.reached.iter().any(|file| *file != rest.own) {
            return self.pass_over(task, "its code includes a file");
        } else if let Some(name) = &rest.seam.completed {
            return self.pass_over(task, &format!("it completes their '{name}'"));
        } else if rest.seam.misses_a_name_of(&before.seam) || before.seam.misses_a_name_of(&rest.seam) {
            return self.pass_over(task, "the spelling of a type rests on a name on the other side");
        }
        let mut record = UnitRecord {
            own: rest.own,
            depends_on_blocks: rest.depends_on_blocks || before.depends_on_blocks,
            seam: Seam::default(),
            ..before
        };
        record.reached.push(rest.own);
        self.cache.insert(task.key, record.clone(), environment, false);
        self.last_edit = Some(LastEdit::new(job, Digest::of(&bytes)));
        Some(record)
    }

    fn note(&self, text: &str) {
        (self.progress.tell)(Progress::Note(text));
    }

    fn pass_over(&self, task: &Task, cause: &str) -> Option<UnitRecord<Digest>> {
        self.note(&format!("{}: not over precompiled includes: {cause}", self.files.show(&task.request.path)));
        None
    }

    fn accept_one(&mut self, report: Report) -> Option<(Digest, UnitRecord<Digest>)> {
        let (environment, blobs, outcomes) = self.accept(report).ok()?;
        let [Outcome::Parsed(record)] = &outcomes[..] else { return None };
        Some((environment?, record.map(|&index| blobs[index])))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn split(text: &str) -> Option<(&str, Vec<&str>)> {
        let (end, open) = leading_directives(text.as_bytes())?;
        Some((&text[end..], open.into_iter().map(|range| &text[range]).collect()))
    }

    #[test]
    fn a_prefix_ends_at_the_first_code_and_holds_every_include() {
        let text = "#ifndef G\n#define G\n#if A\n#include <a>\n#endif // A\nint x;\n#endif";
        assert_eq!(split(text), Some((" // A\nint x;\n#endif", vec!["#ifndef G"])));
        assert_eq!(split("#pragma once\nint x;"), None);
        assert_eq!(split("#include <a>\n#line 9\nint x;"), None);
        assert_eq!(split("#include <a>\nint x;\n#include <b>"), None);
    }
}
