//! Doc comments. They are read from the text because libclang would take one from any
//! redeclaration that it happens to see, and would merge anchors into them.

use std::ops::Range;

use super::written::Written;
use crate::source::anchors::parse_marker;
use crate::source::brackets;
use crate::source::encoding::header_text;
use crate::source::lexer::{Kind, Token};
use crate::source::lines::line_around;

/// The text inside the marks, and whether the mark points back with `<`.
fn inside<'t>(comment: &Token<'t>, all_are_docs: bool) -> Option<(&'t [u8], bool)> {
    let body = &comment.text[2..];
    let body = if comment.kind == Kind::BlockComment { body.strip_suffix(b"*/")? } else { body };
    let own_mark = comment.text[1];
    let body = match body {
        [first, second, ..] if *first == own_mark && *second == own_mark => return None,
        [first, rest @ ..] if *first == own_mark || *first == b'!' => rest,
        _ if all_are_docs && parse_marker(comment.text).is_none() => body,
        _ => return None,
    };
    let is_group_mark = matches!(body.trim_ascii(), b"@{" | b"@}" | b"\\{" | b"\\}");
    (!is_group_mark).then(|| body.strip_prefix(b"<").map_or((body, false), |rest| (rest, true)))
}

/// `after` is where the previous declaration ended.
pub fn doc_comment(written: &Written, after: usize, all_are_docs: bool) -> Option<String> {
    let nearby = Nearby { written, all_are_docs };
    let leading = nearby.leading(after);
    joined(&if leading.is_empty() { nearby.trailing() } else { leading }, all_are_docs)
}

/// The comments around one declaration.
struct Nearby<'a, 'w> {
    written: &'a Written<'w>,
    all_are_docs: bool,
}

impl Nearby<'_, '_> {
    fn leading(&self, after: usize) -> Vec<&Token<'_>> {
        let mut leading: Vec<&Token> = Vec::new();
        for comment in self.docs_in(self.written.boundary().max(after)..self.written.place.offset).rev() {
            if self.points_back(comment) || leading.last().is_some_and(|later| !self.are_adjacent(comment, later)) {
                // A comment that lines up under a trailing one continues it.
                if leading.last().is_some_and(|later| self.are_adjacent(comment, later) && self.line_up(comment, later))
                {
                    leading.clear();
                }
                break;
            }
            leading.push(comment);
        }
        leading.reverse();
        leading
    }

    fn trailing(&self) -> Vec<&Token<'_>> {
        let source = &self.written.source;
        let next_code = source.tokens().get(source.token_from(end_with_punctuation(self.written)));
        let mut trailing: Vec<&Token> = Vec::new();
        for comment in self.docs_in(self.written.extent.end..next_code.map_or(source.text.len(), |token| token.start)) {
            let belongs = match trailing.first().zip(trailing.last()) {
                Some((first, last)) => {
                    self.are_adjacent(last, comment) && (self.line_up(first, comment) || self.points_back(comment))
                }
                None => self.points_back(comment),
            };
            if !belongs {
                break;
            }
            trailing.push(comment);
        }
        trailing
    }

    fn docs_in(&self, range: Range<usize>) -> impl DoubleEndedIterator<Item = &Token<'_>> {
        let comments = self.written.source.comments();
        let from = |offset: usize| comments.partition_point(|comment| comment.start < offset);
        let within = comments.get(from(range.start)..from(range.end)).unwrap_or_default();
        within.iter().filter(|comment| inside(comment, self.all_are_docs).is_some())
    }

    fn points_back(&self, comment: &Token) -> bool {
        inside(comment, self.all_are_docs).is_some_and(|(_, back)| back) || follows_declaration(self.written, comment)
    }

    fn are_adjacent(&self, earlier: &Token, later: &Token) -> bool {
        let gap = &self.written.source.text[earlier.end()..later.start];
        let is_anchor =
            parse_marker(gap.trim_ascii().split(|&byte| byte == b'\n').next().unwrap_or_default()).is_some();
        is_anchor || (gap.trim_ascii().is_empty() && memchr::memchr_iter(b'\n', gap).count() <= 1)
    }

    fn line_up(&self, one: &Token, other: &Token) -> bool {
        let column = |token: &Token| token.start - line_around(self.written.source.text, token.start).start;
        column(one) == column(other)
    }
}

/// Whether the comment ends a line on which a declaration ends.
fn follows_declaration(written: &Written, comment: &Token) -> bool {
    let source = &written.source;
    let line = line_around(source.text, comment.start);
    let code_before = source.tokens_in(line.start..comment.start).last();
    code_before.is_some_and(|token| !token.is_any(&["{", ":", "(", "]", ">"]))
        && source.tokens_in(comment.end()..line_around(source.text, comment.end()).end).is_empty()
}

/// Past any attributes and the `;` or `,` that follow the extent.
fn end_with_punctuation(written: &Written) -> usize {
    let tokens = written.source.tokens();
    let mut index = written.source.token_from(written.extent.end);
    let mut end = written.extent.end;
    while let Some(token) = tokens.get(index).filter(|token| token.is_any(&["[", ";", ",", "=", "default", "delete"])) {
        index = brackets::closing(tokens, index).unwrap_or(index);
        end = tokens[index].end();
        index += 1;
        if token.is_any(&[";", ","]) {
            break;
        }
    }
    end
}

fn joined(comments: &[&Token], all_are_docs: bool) -> Option<String> {
    let mut lines: Vec<String> = Vec::new();
    for comment in comments {
        let body = header_text(inside(comment, all_are_docs)?.0);
        if comment.kind == Kind::LineComment {
            lines.push(body);
            continue;
        }
        let mut block = body.trim_end_matches('*').split('\n');
        lines.extend(block.next().map(|first| format!(" {}", first.trim_start())));
        let rest: Vec<&str> = block.collect();
        let has_stars = rest.iter().all(|line| line.trim().is_empty() || line.trim_start().starts_with('*'));
        let undecorated: Vec<_> = rest
            .iter()
            .map(|line| if has_stars { line.trim_start().trim_start_matches('*') } else { line }.to_owned())
            .collect();
        lines.extend(dedented(&undecorated).map(|line| format!(" {line}")));
    }
    let text = dedented(&lines).collect::<Vec<_>>().join("\n");
    Some(text.trim_matches('\n').to_owned()).filter(|text| !text.is_empty())
}

fn dedented(lines: &[String]) -> impl Iterator<Item = &str> {
    let indentation = |line: &String| line.len() - line.trim_start_matches([' ', '\t']).len();
    let common = lines.iter().filter(|line| !line.trim().is_empty()).map(indentation).min().unwrap_or(0);
    lines.iter().map(move |line| line.get(common..).unwrap_or_default().trim_end())
}
