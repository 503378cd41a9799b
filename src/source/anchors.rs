//! Finds the anchor comments of a header, and the blocks that they enclose.

use std::ops::Range;

use memchr::memmem;
use serde::{Deserialize, Serialize};

use super::encoding::{UTF8_BOM, header_text, without_false_backslashes};
use super::lexer::{Kind, Lexer};
use super::lines::{LineIndex, ending_at, line_around};
use super::members::{self, Braces};

const PREFIX: &str = "codegen::generated::";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Part {
    Bare,
    Begin,
    End,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Key {
    pub rule: String,
    /// As written, so that patching keeps the user's spelling.
    pub name: String,
}

impl Key {
    pub fn entity(&self) -> &str {
        self.name.trim_start_matches("::")
    }

    /// Whether it is one such as `@above`, which means another declaration at each place.
    pub fn is_relative(&self) -> bool {
        self.entity().starts_with('@')
    }

    /// Without a slot, if it is relative. Only the rule can tell a slot from the end of a name.
    pub fn entity_or_relation(&self) -> &str {
        self.entity().split("::").next().filter(|_| self.is_relative()).unwrap_or(self.entity())
    }

    pub fn marker(&self, part: Part) -> String {
        let suffix = match part {
            Part::Bare => "",
            Part::Begin => ":begin",
            Part::End => ":end",
        };
        format!("// [[{PREFIX}{}::{}{suffix}]]", self.rule, self.name)
    }
}

impl PartialEq for Key {
    fn eq(&self, other: &Self) -> bool {
        self.rule == other.rule && self.entity() == other.entity()
    }
}

/// A bare marker, or a run of consecutive blocks with one key.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Anchor {
    pub key: Key,
    /// From the first marker's indentation to the end of the last marker's line, without its ending.
    pub range: Range<usize>,
    pub indentation: Range<usize>,
    /// The whole lines between each `:begin` and its `:end`.
    pub blocks: Vec<Range<usize>>,
    pub first_line: u32,
    pub last_line: u32,
    /// Set for a `:begin` or an `:end` that lacks its other half.
    pub unpaired: Option<Part>,
    /// Its blocks add a field or a virtual method to the class around them.
    pub shapes_its_class: bool,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Scan {
    pub anchors: Vec<Anchor>,
    /// Lines with a comment that starts like an anchor but is malformed, or follows code.
    pub stray_lines: Vec<u32>,
}

impl Scan {
    pub fn blocks(&self) -> impl Iterator<Item = Range<usize>> + '_ {
        self.anchors.iter().flat_map(|anchor| anchor.blocks.iter().cloned())
    }

    pub fn shapes_a_class(&self) -> bool {
        self.anchors.iter().any(|anchor| anchor.shapes_its_class)
    }

    pub fn last_lines(&self) -> Vec<u32> {
        self.anchors.iter().map(|anchor| anchor.last_line).collect()
    }

    /// The file with the text of its blocks turned to spaces.
    pub fn hand_written(&self, bytes: &[u8]) -> Vec<u8> {
        let mut text = bytes.to_vec();
        self.blocks().for_each(|block| super::edits::blank(&mut text[block]));
        text
    }

    fn push(&mut self, bytes: &[u8], anchor: Anchor) {
        if let Some(last) = self.anchors.last_mut()
            && last.key == anchor.key
            && last.unpaired.or(anchor.unpaired).is_none()
            && bytes[last.range.end..anchor.range.start].trim_ascii().is_empty()
        {
            last.range.end = anchor.range.end;
            last.last_line = anchor.last_line;
            last.shapes_its_class |= anchor.shapes_its_class;
            last.blocks.extend(anchor.blocks);
        } else {
            self.anchors.push(anchor);
        }
    }
}

fn after_prefix(line: &[u8]) -> Option<&[u8]> {
    let comment = line.trim_ascii().strip_prefix(b"//")?.trim_ascii_start();
    comment.strip_prefix(b"[[")?.trim_ascii_start().strip_prefix(PREFIX.as_bytes())
}

/// Reads a line that holds a marker and nothing else.
pub fn parse_marker(line: &[u8]) -> Option<(Key, Part)> {
    let inside = header_text(after_prefix(line)?.strip_suffix(b"]]")?.trim_ascii_end());
    // `Range::begin` names a member; only a single colon sets a suffix apart.
    let without = |suffix| inside.strip_suffix(suffix).filter(|key| !key.ends_with(':'));
    let (key, part) = match (without(":begin"), without(":end")) {
        (Some(key), _) => (key, Part::Begin),
        (_, Some(key)) => (key, Part::End),
        _ => (inside.as_str(), Part::Bare),
    };
    let (rule, name) = key.split_once("::")?;
    let key = Key { rule: rule.trim().to_owned(), name: name.trim().to_owned() };
    let is_whole =
        !key.rule.is_empty() && !key.entity().is_empty() && !key.name.ends_with(':') && !inside.contains('\n');
    is_whole.then_some((key, part))
}

/// Blocks are searched line by line, not lexed: broken text in one must not hide its end.
fn next_marker(bytes: &[u8], mut offset: usize) -> Option<(Range<usize>, Key, Part)> {
    loop {
        let line = line_around(bytes, offset + memmem::find(&bytes[offset..], PREFIX.as_bytes())?);
        if let Some((key, part)) = parse_marker(&bytes[line.clone()]) {
            return Some((line, key, part));
        }
        offset = line.end;
    }
}

pub fn scan(bytes: &[u8]) -> Scan {
    let mut scan = Scan::default();
    if memmem::find(bytes, PREFIX.as_bytes()).is_none() {
        return scan;
    }
    let bytes = &*without_false_backslashes(bytes);
    let lines = LineIndex::new(bytes);
    let mut lexer = Lexer::new(bytes);
    let mut braces = Braces::default();
    while let Some(token) = lexer.next() {
        braces.pass(&token);
        if token.kind != Kind::LineComment || after_prefix(token.text).is_none() {
            continue;
        }
        let mut range = line_around(bytes, token.start);
        if range.start == 0 && bytes.starts_with(UTF8_BOM) {
            range.start = UTF8_BOM.len();
        }
        let indentation = range.start..token.start;
        let is_alone = token.directive.is_none() && bytes[indentation.clone()].trim_ascii().is_empty();
        let Some((key, part)) = parse_marker(token.text).filter(|_| is_alone) else {
            scan.stray_lines.push(lines.line(token.start));
            continue;
        };
        let mut blocks = Vec::new();
        if part == Part::Begin
            && let Some((end_line, end_key, Part::End)) = next_marker(bytes, range.end)
            && end_key == key
        {
            blocks.push(range.end + ending_at(bytes, range.end).len()..end_line.start);
            range.end = end_line.end;
            lexer = Lexer::from_line(bytes, range.end);
        }
        let unpaired = (part != Part::Bare && blocks.is_empty()).then_some(part);
        let (first_line, last_line) = (lines.line(range.start), lines.line(range.end));
        let shapes_its_class =
            braces.is_in_a_class() && blocks.iter().any(|block| members::shape_their_class(&bytes[block.clone()]));
        scan.push(bytes, Anchor { key, range, indentation, blocks, first_line, last_line, unpaired, shapes_its_class });
    }
    scan
}

#[cfg(test)]
mod tests {
    use super::*;

    fn found(source: &str) -> Vec<(String, usize, Option<Part>)> {
        let source = source.replace('@', "// [[codegen::generated::");
        scan(source.as_bytes())
            .anchors
            .into_iter()
            .map(|anchor| (anchor.key.entity().to_owned(), anchor.blocks.len(), anchor.unpaired))
            .collect()
    }

    #[test]
    fn comments_and_strings_hold_no_anchor() {
        assert_eq!(found("/*\n@R::A]]\n*/ R\"(\n@R::B]]\n)\"\nint x; @R::C]]\n// \\\n@R::D]]\n"), []);
    }

    #[test]
    fn consecutive_blocks_are_one_anchor_whatever_they_hold() {
        assert_eq!(
            found("@R::A:begin]]\n/* R\"(\n@R::A:end]]\n\n@R::::A:begin]]\n@R::A:end]]"),
            [("A".into(), 2, None)]
        );
    }

    #[test]
    fn members_called_begin_and_end() {
        assert_eq!(
            found("@R::A::begin]]\n@R::A::end:begin]]\n@R::A::end:end]]"),
            [("A::begin".into(), 0, None), ("A::end".into(), 1, None)]
        );
    }

    #[test]
    fn a_begin_never_pairs_past_another_marker() {
        let expected = [("A".into(), 0, Some(Part::Begin)), ("B".into(), 0, None), ("A".into(), 0, Some(Part::End))];
        assert_eq!(found("@R::A:begin]]\nint kept;\n@R::B]]\n@R::A:end]]"), expected);
    }
}
