//! Spans of another language in a host text: finding them, taking them out, and putting them back.

use std::ops::Range;

use streaming_iterator::StreamingIterator;
use topiary_core::InjectionQuery;
use topiary_tree_sitter_facade::{QueryCursor, QueryMatch, Tree};

use super::{Attempt, Failure};

/// Stand in for a span's bytes, the first and the others, while the host is formatted.
const MASK: [char; 2] = ['\u{1}', '\u{2}'];

pub struct Span {
    /// Without the white space around it, which stays the host's.
    pub range: Range<usize>,
    pub language: String,
    original: String,
    /// From column zero.
    pub formatted: Option<String>,
    /// Its lines neither lose nor gain the host's indentation.
    pub keeps_columns: bool,
}

/// What the host puts before each line at `offset`: its indentation, and a block quote's marks.
fn line_prefix(host: &str, offset: usize) -> &str {
    let line = &host[host[..offset].rfind('\n').map_or(0, |at| at + 1)..offset];
    if line.trim_matches([' ', '\t', '>']).is_empty() { line } else { &line[..line.len() - line.trim_start().len()] }
}

fn without_margins(host: &str, range: Range<usize>) -> Range<usize> {
    let start = range.end - host[range.clone()].trim_start().len();
    // In a block quote, a fence's content ends with the marks before the closing fence.
    let mut text = host[start..range.end].trim_end();
    while let Some((rest, _)) = text
        .rsplit_once('\n')
        .filter(|(_, last)| line_prefix(host, start).contains('>') && last.trim_matches([' ', '>']).is_empty())
    {
        text = rest.trim_end();
    }
    start..start + text.len()
}

pub fn find(query: &InjectionQuery, tree: &Tree, host: &str, warn: impl Fn(String)) -> Attempt<Vec<Span>> {
    let (query, root) = (&query.query, tree.root_node());
    let names = query.capture_names();
    let mut cursor = QueryCursor::new();
    let mut matches = query.matches(&root, host.as_bytes(), &mut cursor);
    let mut found: Vec<(Range<usize>, String)> = Vec::new();
    while let Some(matched) = matches.next() {
        let captured = |wanted: &str| {
            matched
                .captures()
                .filter(|capture| capture.name(&names) == wanted)
                .map(|capture| capture.node().byte_range())
                .collect::<Vec<_>>()
        };
        let fixed = query
            .property_settings(matched.pattern_index())
            .into_iter()
            .find(|property| &*property.key == "injection.language")
            .and_then(|property| property.value.as_deref().map(str::to_owned));
        let contents = captured("injection.content");
        match fixed.or_else(|| Some(host[captured("injection.language").first()?.clone()].trim().to_owned())) {
            Some(language) => found.extend(contents.into_iter().map(|range| (range, language.clone()))),
            None if contents.is_empty() => {}
            None => warn(format!(
                "pattern {} of injections.scm names no language, so it is skipped",
                matched.pattern_index() + 1
            )),
        }
    }
    found.sort_by_key(|(range, _)| range.start);
    found.dedup();
    if let Some(pair) = found.windows(2).find(|pair| pair[1].0.start < pair[0].0.end) {
        let line = 1 + host[..pair[1].0.start].matches('\n').count();
        return Err(Failure::Setup(format!("injections of {} and {} overlap at line {line}", pair[0].1, pair[1].1)));
    }
    let spans = found
        .into_iter()
        .map(|(range, language)| (without_margins(host, range), language))
        .filter(|(range, _)| !range.is_empty());
    Ok(spans
        .map(|(range, language)| Span {
            original: host[range.clone()].to_owned(),
            range,
            language,
            formatted: None,
            keeps_columns: false,
        })
        .collect())
}

impl Span {
    fn prefix<'h>(&self, host: &'h str, offset: usize) -> &'h str {
        if self.keeps_columns { "" } else { line_prefix(host, offset) }
    }

    /// Whether it seems to hold a literal of several lines, whose value indentation would change.
    pub fn has_multiline_literal(&self) -> bool {
        self.original.contains('\n')
            && ["\"\"\"", "'''", "R\"", "`"].iter().any(|opening| self.original.contains(opening))
    }

    /// The text from column zero, ending in a line break.
    pub fn alone(&self, host: &str) -> String {
        let prefix = self.prefix(host, self.range.start);
        let shared = |line: &str| line.bytes().zip(prefix.bytes()).take_while(|(ours, theirs)| ours == theirs).count();
        self.original
            .split('\n')
            .enumerate()
            .flat_map(|(index, line)| [&line[if index == 0 { 0 } else { shared(line) }..], "\n"])
            .collect()
    }

    /// Appends the span to the host text before it.
    fn put_back(&self, host: &mut String) {
        let Some(formatted) = &self.formatted else { return host.push_str(&self.original) };
        let prefix = self.prefix(host, host.len()).to_owned();
        for (index, line) in formatted.split('\n').enumerate() {
            if index > 0 {
                host.extend(["\n", if line.is_empty() { prefix.trim_end() } else { &prefix }]);
            }
            host.push_str(line);
        }
    }
}

pub fn masked(host: &str, spans: &[Span]) -> String {
    let mut text = host.to_owned();
    for span in spans {
        text.replace_range(
            span.range.clone(),
            &std::iter::once(MASK[0]).chain(std::iter::repeat_n(MASK[1], span.range.len() - 1)).collect::<String>(),
        );
    }
    text
}

pub fn unmasked(output: &str, spans: &[Span]) -> Attempt<String> {
    if spans.is_empty() {
        return Ok(output.to_owned());
    } else if output.matches(MASK[0]).count() != spans.len() {
        return Err(Failure::Setup(
            "the formatting query deletes an injected span, or the text holds control characters".into(),
        ));
    }
    let mut pieces = output.split(MASK[0]);
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for (span, piece) in spans.iter().zip(pieces) {
        span.put_back(&mut text);
        text.push_str(piece.trim_start_matches(MASK[1]));
    }
    Ok(text)
}

/// Puts the spans into the host, and moves their ranges to match.
pub fn spliced(host: &str, spans: &mut [Span]) -> String {
    let mut text = String::new();
    let mut copied = 0;
    for span in spans {
        text.push_str(&host[copied..span.range.start]);
        let start = text.len();
        span.put_back(&mut text);
        copied = std::mem::replace(&mut span.range, start..text.len()).end;
    }
    text + &host[copied..]
}

/// The spans of `before` at their places in `after`, which a formatter made of it. Each is known by
/// its text and by how often that text occurs earlier; one that the formatter changed is left to it.
pub fn found_again(before: &str, after: &str, spans: Vec<Span>) -> Vec<Span> {
    let mut passed = 0;
    let moved = spans.into_iter().filter_map(|span| {
        let text = &before[span.range.clone()];
        let is_same_count = text.contains('\n') && before.matches(text).count() == after.matches(text).count();
        let (start, _) = after
            .match_indices(text)
            .nth(before[..span.range.start].matches(text).count())
            .filter(|(start, _)| is_same_count && *start >= passed)?;
        passed = start + text.len();
        Some(Span { range: start..passed, ..span })
    });
    moved.collect()
}
