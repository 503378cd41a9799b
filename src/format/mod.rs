//! Formats generated text, and the code embedded in it. Text in, text out.

mod blocks;
mod command;
mod injections;
mod language;

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;
use std::sync::{Mutex, OnceLock};

use injections::Span;
use language::{Engine, Language, Languages};
use rayon::prelude::*;
use topiary_core::Operation;

use crate::config::ProjectConfig;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::files::{Files, locked};
use crate::memo::Memo;
use crate::source::brackets;
use crate::source::encoding::with_line_feeds;

/// A query could hand a language its own whole text, for ever.
const DEEPEST_INJECTION: usize = 8;

pub struct Formatter<'a> {
    languages: Languages<'a>,
    files: &'a Files,
    config: &'a ProjectConfig,
    checks_idempotence: bool,
    /// For the output of commands.
    memo: &'a Memo,
    idle_queries: OnceLock<Vec<Diagnostic>>,
}

/// The file that a text belongs to.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    /// Relative to the root.
    pub name: &'a str,
    /// Then the text reaches neither the cache nor a message.
    pub may_hold_secrets: bool,
}

/// The formatting of one file.
struct Task<'t> {
    formatter: &'t Formatter<'t>,
    /// Its place under the root, which decides the style.
    path: &'t Path,
    may_hold_secrets: bool,
    warnings: Mutex<Vec<Diagnostic>>,
}

enum Failure {
    /// The text is at fault, which `tolerate_parsing_errors` excuses.
    Syntax(String),
    Setup(String),
}

type Attempt<T> = std::result::Result<T, Failure>;

impl<'a> Formatter<'a> {
    /// Costs nothing until a text is formatted.
    pub fn new(config: &'a ProjectConfig, checks_idempotence: bool, memo: &'a Memo, files: &'a Files) -> Self {
        Self {
            languages: Languages::new(config, files),
            files,
            config,
            checks_idempotence,
            memo,
            idle_queries: OnceLock::new(),
        }
    }

    /// `heading` is the banner, which only C++ can be trusted to take for a comment.
    pub fn file(
        &self,
        heading: &str,
        body: &str,
        declared_language: &str,
        subject: Subject,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<String> {
        let language = self.languages.of_file(Path::new(subject.name), declared_language);
        let (kept, text) =
            if language == language::CPP { ("", format!("{heading}{body}")) } else { (heading, body.to_owned()) };
        let formatted = self.settle(subject, &text, warnings, |task, text| match self.languages.get(&language)? {
            Some(language) => task.whole(&language, text, 0),
            None => Ok(text.to_owned()),
        });
        Ok(kept.to_owned() + &formatted?)
    }

    /// Formats the blocks of the anchors with these indexes in a patched header, and gives their new texts.
    pub fn blocks(
        &self,
        header: &str,
        anchors: &[usize],
        subject: Subject,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<BTreeMap<usize, Vec<String>>> {
        let formatted = self.settle(subject, header, warnings, |task, text| {
            let Some(language) = self.languages.get(language::CPP)? else { return Ok(text.to_owned()) };
            task.with_command(&language, text, Some(&blocks::ranges(text, anchors)), 0, |text| {
                blocks::format(task, &language, text, anchors)
            })
        })?;
        Ok(blocks::texts(&formatted, anchors))
    }

    /// Formats, and formats the result again to see that it holds.
    fn settle(
        &self,
        Subject { name, may_hold_secrets }: Subject,
        text: &str,
        warnings: &mut Vec<Diagnostic>,
        pass: impl Fn(&Task, &str) -> Attempt<String>,
    ) -> Result<String> {
        let path = self.files.root().join(name);
        let task = Task { formatter: self, path: &path, may_hold_secrets, warnings: Mutex::default() };
        let run = |text: &str| {
            self.excusing(pass(&task, text)).map(|formatted| formatted.unwrap_or_else(|| text.to_owned())).map_err(
                |failure| {
                    let error = |cause| Diagnostic::new(Code::FormatterFailed, cause).in_file(name);
                    match failure {
                        Failure::Syntax(cause) => error(cause).with_help(
                            "`tolerate_parsing_errors: true` in .codegen/config.yaml leaves such text as it is",
                        ),
                        Failure::Setup(cause) => error(cause),
                    }
                },
            )
        };
        let formatted = run(text);
        warnings.extend(self.idle_queries.get_or_init(|| self.languages.idle_queries()).iter().cloned());
        let mut noted = std::mem::take(&mut *locked(&task.warnings));
        noted.sort_by(|left, right| left.message.cmp(&right.message));
        warnings.extend(noted.into_iter().map(|warning| warning.in_file(name)));
        let formatted = formatted?;
        if self.checks_idempotence && formatted != text {
            let again = run(&formatted)?;
            if again != formatted {
                let line =
                    1 + formatted.lines().zip(again.lines()).take_while(|(first, second)| first == second).count();
                let unstable = Diagnostic::new(
                    Code::NotIdempotent,
                    format!("formatting the formatted text changes it again, from line {line}"),
                );
                return Err(unstable.in_file(name).with_help("mend the formatter, or pass --skip-idempotence"));
            }
        }
        Ok(formatted)
    }

    fn excusing<T>(&self, attempt: Attempt<T>) -> Attempt<Option<T>> {
        match attempt {
            Err(Failure::Syntax(_)) if self.config.tolerate_parsing_errors => Ok(None),
            other => other.map(Some),
        }
    }
}

impl Task<'_> {
    fn warn(&self, message: String) {
        locked(&self.warnings).push(Diagnostic::new(Code::InjectionSkipped, message));
    }

    fn whole(&self, language: &Language, text: &str, depth: usize) -> Attempt<String> {
        match &language.engine {
            Engine::Command(command) => {
                self.with_command(language, text, None, depth, |text| command.run(self, text, &[]))
            }
            Engine::Topiary(topiary) => {
                let tree = language.parse(text)?;
                let spans = self.formatted_spans(language.spans(&tree, text, self)?, text, depth)?;
                // The mask has the spans' lengths, so the one tree still describes it.
                let mut output = Vec::new();
                let operation =
                    Operation::Format { skip_idempotence: true, tolerate_parsing_errors: true, skip_stage: None };
                topiary_core::formatter_tree(
                    tree,
                    &injections::masked(text, &spans),
                    &mut output,
                    topiary,
                    operation,
                    None,
                )
                .map_err(|error| {
                    Failure::Setup(format!(
                        "the {} formatting query failed: {}",
                        language.name,
                        error.current_context()
                    ))
                })?;
                injections::unmasked(&String::from_utf8_lossy(&output), &spans)
            }
        }
    }

    /// A command lays a line out by the width of what is on it, so it gets the spans in their final
    /// form. It may then move one, whose indentation has to follow.
    fn with_command(
        &self,
        language: &Language,
        text: &str,
        only: Option<&[Range<usize>]>,
        depth: usize,
        host: impl Fn(&str) -> Attempt<String>,
    ) -> Attempt<String> {
        const MOST_MOVES: usize = 3;
        let mut spans =
            if language.may_inject(text) { language.spans(&language.parse(text)?, text, self)? } else { Vec::new() };
        spans.retain(|span| {
            only.is_none_or(|ranges| {
                ranges.iter().any(|range| range.start <= span.range.start && span.range.end <= range.end)
            })
        });
        // Unlike a list item, a raw string does not take its indentation off again.
        spans
            .iter_mut()
            .for_each(|span| span.keeps_columns = language.name == language::CPP && span.has_multiline_literal());
        let mut spans = self.formatted_spans(spans, text, depth)?;
        let mut input = injections::spliced(text, &mut spans);
        for _ in 0..MOST_MOVES {
            let output = host(&input)?;
            spans = injections::found_again(&input, &output, spans);
            input = injections::spliced(&output, &mut spans);
            if input == output {
                break;
            }
        }
        Ok(input)
    }

    fn formatted_spans(&self, mut spans: Vec<Span>, host: &str, depth: usize) -> Attempt<Vec<Span>> {
        let results: Vec<_> =
            spans.par_iter().map(|span| self.formatter.excusing(self.span(span, host, depth))).collect();
        for (span, result) in spans.iter_mut().zip(results) {
            span.formatted = result?.flatten();
        }
        Ok(spans)
    }

    /// `None` leaves the span as it is.
    fn span(&self, span: &Span, host: &str, depth: usize) -> Attempt<Option<String>> {
        let Some(language) = self.formatter.languages.get(&span.language)? else {
            self.warn(format!(
                "no formatter is configured for the embedded language '{}', so that text stays as it is",
                span.language
            ));
            return Ok(None);
        };
        if depth == DEEPEST_INJECTION {
            return Err(Failure::Setup(format!("injections are nested more than {DEEPEST_INJECTION} deep")));
        }
        let text = span.alone(host);
        let line = 1 + host[..span.range.start].matches('\n').count();
        // clang-format takes anything, so this is the one syntax error that can be told for sure,
        // unless two branches of an `#if` each open the bracket.
        let formatted =
            if language.name == language::CPP && !text.contains("#el") && !brackets::is_balanced(text.as_bytes()) {
                Err(Failure::Syntax("a bracket or comment is not closed".into()))
            } else {
                self.whole(&language, &text, depth + 1)
            };
        match formatted {
            Err(Failure::Syntax(cause)) => {
                Err(Failure::Syntax(format!("in the {} embedded at line {line}: {cause}", language.name)))
            }
            other => other.map(|text| Some(with_line_feeds(&text).trim_matches('\n').to_owned())),
        }
    }
}
