//! Tells which headers of a shared translation unit came out as they would have alone.
//!
//! The preprocessor is run again for each header alone. Each file that it reads must give the same
//! code as it did in the shared unit, and each name in that code must have found the same declaration.

mod declarations;
mod demands;
mod extensions;
mod overloads;
mod program;
mod references;
mod uses;

use std::ops::Range;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::errors::ParseError;
use super::source::Class;
use super::unit::{FileId, ParsedUnit, Place, ROOT};
use crate::preprocessor::{Run, Site, Stop};

pub struct Influence {
    /// Where the header first may differ, and the declaration that it may differ by.
    pub place: Place,
    pub source: Option<Place>,
    /// Headers that differ alike have the same.
    pub kind: u64,
}

fn influenced(place: Place, kind: u64) -> Verdict {
    Verdict::Influenced(Influence { place, source: None, kind })
}

pub enum Verdict {
    /// With the files that it includes at any depth, and those that the flags do.
    Same {
        reached: FxHashSet<FileId>,
        around: FxHashSet<FileId>,
    },
    Influenced(Influence),
    /// It reads code that has an error.
    Faulty,
}

/// `bodies` are the function bodies that libclang skipped, by file and in order.
pub fn judge(
    unit: &ParsedUnit,
    headers: &[FileId],
    bodies: &FxHashMap<FileId, Vec<Range<usize>>>,
    errors: &[ParseError],
) -> Vec<Verdict> {
    let program = program::of(unit, bodies);
    let skipped = std::cell::RefCell::new(FxHashMap::default());
    let is_skipped = |file: FileId, offset: usize| {
        let is_inside = |range: &Range<usize>| range.start < offset && offset < range.end;
        skipped.borrow_mut().entry(file).or_insert_with(|| unit.skipped_ranges(file)).iter().any(is_inside)
    };
    let place_of = |site: Site| Place { file: site.file, offset: program.scripts[site.file].steps[site.step].offset };
    let mut start = program.start();
    let together = start.enter(ROOT, Some(&is_skipped)).and_then(|()| {
        let mut shared = start.clone();
        headers.iter().try_for_each(|&header| shared.enter(header, Some(&is_skipped))).map(|()| shared)
    });
    let shared = match together {
        Ok(shared) => shared,
        Err(Stop(site)) => return headers.iter().map(|&header| influenced(place_of(site), header as u64)).collect(),
    };

    let demands = references::demands(unit, &program, &shared, bodies);
    let is_own = |place: &Place| !matches!(unit.class(place.file), Class::Toolchain | Class::Virtual);
    let faults: Vec<Site> = errors
        .iter()
        .flat_map(ParseError::culprits)
        .filter(is_own)
        .filter_map(|place| program.site_at(place.file, place.offset))
        .collect();
    let verdict = |&header: &FileId| {
        let mut alone = start.clone();
        let stop = alone.enter(header, None).err();
        let read = || (1..alone.entries.len()).filter(|&file| alone.entries[file] > 0);
        if let Some(Stop(site)) = stop {
            influenced(place_of(site), 0)
        } else if let Some(file) = read().find(|&file| alone.hashes[file] != shared.hashes[file]) {
            influenced(Place { file, offset: 0 }, alone.hashes[file])
        } else if let Some((place, other)) =
            read().find_map(|file| demands.first_unmet(file, &alone, &shared, &program))
        {
            Verdict::Influenced(Influence { place, source: other.map(place_of), kind: 0 })
        } else if faults.iter().any(|&site| alone.time(site).is_some()) {
            Verdict::Faulty
        } else {
            let around = (1..start.entries.len()).filter(|&file| start.entries[file] > 0).collect();
            Verdict::Same { reached: reached(header, &alone), around }
        }
    };
    headers.par_iter().map(verdict).collect()
}

fn reached(header: FileId, run: &Run) -> FxHashSet<FileId> {
    let mut included = FxHashMap::<FileId, Vec<FileId>>::default();
    for &(from, target) in &run.includes {
        included.entry(from).or_default().push(target);
    }
    let (mut seen, mut pending) = (FxHashSet::default(), vec![header]);
    while let Some(file) = pending.pop() {
        if seen.insert(file) {
            pending.extend(included.get(&file).into_iter().flatten());
        }
    }
    seen
}
