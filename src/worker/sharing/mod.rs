//! Tells which headers of a shared translation unit a neighbour could have influenced.
//!
//! Each file becomes a list of events: what it includes, what it changes (macros, pragmas, using
//! directives) and what it observes. The events are played once in the shared order and once for
//! each header alone. If every observation comes out the same, so does the parse.

mod declarations;
mod events;
mod extensions;
mod macros;
mod replay;

use events::Script;

use super::unit::{FileId, ParsedUnit, Place};

/// For each header, the first place that may have parsed differently from how it would alone.
pub fn influenced(unit: &ParsedUnit, headers: &[FileId]) -> Vec<Option<Place>> {
    let mut script = Script::new(unit);
    macros::add_events(&mut script, unit);
    declarations::add_events(&mut script, unit);
    script.put_in_order();
    let forced: Vec<FileId> = unit.forced().collect();
    let shared = replay::Shared::record(&script, &[&forced, headers].concat());
    headers.iter().map(|&header| shared.first_difference(&[&forced[..], &[header]].concat())).collect()
}
