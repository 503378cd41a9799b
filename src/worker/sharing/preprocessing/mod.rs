//! The check of preprocessing: each file that a header reads must give the same code alone as in the shared unit.
//!
//! ```cpp
//! // a.h
//! #define WIDE
//! // b.h: `extra` exists only after a.h
//! struct S {
//! #ifdef WIDE
//!   long extra;
//! #endif
//! };
//! ```
//!
//! Our own preprocessor first repeats the shared unit, and learns from libclang the conditions that it cannot evaluate.
//! Then it runs each header alone. A run hashes the code of each file, with its macros expanded and under its
//! `#pragma pack`. Here the two hashes of b.h differ. A run also records when it reads each stretch of code, which is
//! what the other checks compare.

pub mod program;
pub mod solo;

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph;
use crate::preprocessor::{Program, Run, Stop};
use crate::worker::clang::unit::{FileId, ParsedUnit, Place, ROOT};

/// The run up to the first header, and the run of the whole unit.
pub fn replay<'p>(unit: &ParsedUnit, program: &'p Program) -> Result<(Run<'p>, Run<'p>), Stop> {
    let is_skipped = |file, offset, is_expected| was_first_skipped(unit, Place { file, offset }, is_expected);
    let mut start = program.start();
    start.enter(ROOT, Some(&is_skipped))?;
    let mut shared = start.clone();
    for file in unit.edges_from(ROOT).filter(|edge| !edge.is_forced).filter_map(|edge| edge.target) {
        shared.enter(file, Some(&is_skipped))?;
    }
    Ok((start, shared))
}

/// libclang finds a file's first reading by going through all macro expansions, so that is asked only in doubt.
fn was_first_skipped(unit: &ParsedUnit, Place { file, offset }: Place, is_expected: bool) -> bool {
    let is_in = |ranges: &[Range<usize>]| ranges.iter().any(|range| range.start < offset && offset < range.end);
    if unit.class(file).is_outside() && is_in(unit.ever_skipped_ranges(file)) == is_expected {
        return is_expected;
    }
    is_in(&unit.skipped_ranges(file))
}

/// The files, with all that they include in this run.
pub fn closure(starts: impl IntoIterator<Item = FileId>, run: &Run) -> FxHashSet<FileId> {
    let mut included = FxHashMap::<FileId, Vec<FileId>>::default();
    for &(from, target) in &run.includes {
        included.entry(from).or_default().push(target);
    }
    graph::closure(starts, |file| included.remove(&file).unwrap_or_default())
}
