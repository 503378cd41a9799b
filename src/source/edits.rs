//! Replacements of byte ranges, and the way back from edited offsets to original ones.

use std::ops::Range;

#[derive(Clone, Debug)]
pub struct Edit {
    pub range: Range<usize>,
    pub text: Vec<u8>,
}

impl Edit {
    pub fn new(range: Range<usize>, text: impl Into<Vec<u8>>) -> Self {
        Self { range, text: text.into() }
    }
}

#[derive(Clone, Debug, Default)]
pub struct OffsetMap {
    /// For each edit: its range after and before editing.
    moves: Vec<(Range<usize>, Range<usize>)>,
}

impl OffsetMap {
    /// An offset inside replacement text maps to the start of what it replaced.
    pub fn original(&self, offset: usize) -> usize {
        let passed = self.moves.partition_point(|(after, _)| after.start <= offset);
        match self.moves[..passed].last() {
            None => offset,
            Some((after, before)) if offset < after.end => before.start,
            Some((after, before)) => before.end + (offset - after.end),
        }
    }
}

/// Applies edits that do not overlap.
pub fn apply(bytes: &[u8], mut edits: Vec<Edit>) -> (Vec<u8>, OffsetMap) {
    edits.sort_by_key(|edit| (edit.range.start, edit.range.end));
    let mut edited = Vec::with_capacity(bytes.len());
    let mut map = OffsetMap::default();
    let mut copied = 0;
    for edit in edits {
        edited.extend_from_slice(&bytes[copied..edit.range.start]);
        map.moves.push((edited.len()..edited.len() + edit.text.len(), edit.range.clone()));
        edited.extend_from_slice(&edit.text);
        copied = edit.range.end;
    }
    edited.extend_from_slice(&bytes[copied..]);
    (edited, map)
}

/// Overwrites with spaces, keeping every offset and line.
pub fn blank(bytes: &mut [u8]) {
    for byte in bytes.iter_mut().filter(|byte| !matches!(byte, b'\n' | b'\r')) {
        *byte = b' ';
    }
}
