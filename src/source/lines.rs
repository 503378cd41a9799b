//! Lines as compilers count them: LF, CRLF and a lone CR each end one.

use std::ops::Range;

pub struct LineIndex {
    starts: Vec<usize>,
}

impl LineIndex {
    pub fn new(bytes: &[u8]) -> Self {
        let breaks = memchr::memchr2_iter(b'\n', b'\r', bytes).filter(|&at| !bytes[at..].starts_with(b"\r\n"));
        Self { starts: std::iter::once(0).chain(breaks.map(|at| at + 1)).collect() }
    }

    /// Counts from 1.
    pub fn line(&self, offset: usize) -> u32 {
        self.starts.partition_point(|&start| start <= offset) as u32
    }

    /// Counts from 1, in bytes.
    pub fn column(&self, offset: usize) -> u32 {
        (offset - self.starts[self.line(offset) as usize - 1] + 1) as u32
    }
}

/// The line around `offset`, without its ending.
pub fn line_around(bytes: &[u8], offset: usize) -> Range<usize> {
    let start = memchr::memrchr2(b'\n', b'\r', &bytes[..offset]).map_or(0, |at| at + 1);
    let end = memchr::memchr2(b'\n', b'\r', &bytes[offset..]).map_or(bytes.len(), |at| offset + at);
    start..end
}

/// The line ending that stands at `offset`; empty where there is none.
pub fn ending_at(bytes: &[u8], offset: usize) -> &'static [u8] {
    match bytes[offset..] {
        [b'\r', b'\n', ..] => b"\r\n",
        [b'\r', ..] => b"\r",
        [b'\n', ..] => b"\n",
        _ => b"",
    }
}

/// The ending of the line around `offset`; for an unended last line, that of the first line.
pub fn ending_near(bytes: &[u8], offset: usize) -> &'static [u8] {
    let endings = [offset, 0].map(|at| ending_at(bytes, line_around(bytes, at).end));
    endings.into_iter().find(|ending| !ending.is_empty()).unwrap_or(b"\n")
}
