//! Doc comments. They are read from the text because libclang would take one from any
//! redeclaration that it happens to see, and would merge anchors into them.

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
    let text = written.source.text;
    let comments = written.source.comments();
    let from = |offset: usize| comments.partition_point(|comment| comment.start < offset);
    let is_doc = |comment: &&Token| inside(comment, all_are_docs).is_some();
    let points_back = |comment: &Token| {
        inside(comment, all_are_docs).is_some_and(|(_, back)| back) || follows_declaration(written, comment)
    };
    let are_adjacent = |earlier: &Token, later: &Token| {
        let gap = &text[earlier.end()..later.start];
        let is_anchor =
            parse_marker(gap.trim_ascii().split(|&byte| byte == b'\n').next().unwrap_or_default()).is_some();
        is_anchor || (gap.trim_ascii().is_empty() && memchr::memchr_iter(b'\n', gap).count() <= 1)
    };

    let before = comments.get(from(written.boundary().max(after))..from(written.place.offset)).unwrap_or_default();
    let mut leading: Vec<&Token> = Vec::new();
    for comment in before.iter().rev().filter(is_doc) {
        if points_back(comment) || leading.last().is_some_and(|later| !are_adjacent(comment, later)) {
            // A comment that lines up under a trailing one continues it.
            let column = |token: &Token| token.start - line_around(text, token.start).start;
            if leading.last().is_some_and(|later| are_adjacent(comment, later) && column(comment) == column(later)) {
                leading.clear();
            }
            break;
        }
        leading.push(comment);
    }
    leading.reverse();
    if !leading.is_empty() {
        return joined(&leading, all_are_docs);
    }

    let end = end_with_punctuation(written);
    let next_code = written.source.tokens().get(written.source.token_from(end)).map_or(text.len(), |token| token.start);
    let mut candidates = comments[from(written.extent.end)..from(next_code)].iter().filter(is_doc);
    let mut trailing = vec![candidates.next().filter(|first| points_back(first))?];
    let first_column = trailing[0].start - line_around(text, trailing[0].start).start;
    for comment in candidates {
        let lines_up = comment.start - line_around(text, comment.start).start == first_column;
        if !are_adjacent(trailing[trailing.len() - 1], comment) || !(lines_up || points_back(comment)) {
            break;
        }
        trailing.push(comment);
    }
    joined(&trailing, all_are_docs)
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
