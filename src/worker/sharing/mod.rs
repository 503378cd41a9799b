//! Tells which headers of a shared translation unit came out as they would have alone.
//!
//! The preprocessor is run again for each header alone. Each file that it reads must give the same
//! code as it did in the shared unit, and each name in that code must have found the same declaration.

mod declarations;
mod defaults;
mod demands;
mod groups;
mod mentions;
mod mixed;
mod orphans;
mod overloads;
mod program;
mod questions;
mod redeclared;
mod references;
mod specialized;
mod subjects;
mod unlisted;
mod usings;

use std::ops::Range;

use clang::Entity;
use declarations::Declarations;
use groups::Unsettled;
use orphans::Orphans;
use questions::Questions;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use subjects::Subject;

use super::clang::errors::ParseError;
use super::clang::input::source::Class;
use super::clang::unit::{FileId, ParsedUnit, Place, ROOT};
use super::extract::{Extracted, Reviser};
use crate::graph;
use crate::preprocessor::{Program, Run, Site, Stop};

/// What may differ among the headers of a shared unit.
#[derive(Default)]
pub struct Mendable<'a> {
    /// Types whose ids may.
    pub tags: Vec<Entity<'a>>,
    /// Mentions that may declare a type.
    pub mentioned: FxHashMap<Place, Entity<'a>>,
}

/// How one header differs from the unit.
#[derive(Default, PartialEq, Eq, Hash)]
pub struct Mends {
    /// The sorted indexes of the types that have an id in just one of them.
    pub flipped: Vec<usize>,
    /// The mentions that have a node in just one.
    pub moved: Vec<Place>,
}

pub struct Influence {
    /// Where the header first may differ, and the declaration that it may differ by.
    pub place: Place,
    pub source: Option<Place>,
    /// Headers with the same may well share another unit.
    pub group: usize,
    /// Its place in the order of that unit.
    pub position: usize,
}

#[derive(Default)]
pub struct Reach {
    /// The files that a header includes at any depth.
    pub reached: FxHashSet<FileId>,
    /// Those that the flags and its includer do.
    pub around: FxHashSet<FileId>,
    pub mends: Mends,
    /// The indexes of the types that may have an id for just one of it and the unit.
    pub maybe_flipped: Vec<usize>,
}

pub enum Verdict {
    Same(Reach),
    Influenced(Influence),
    /// It reads code that has an error, or is not reached.
    Faulty,
}

pub struct Judgement<'a> {
    /// For each header, and then for each fallback.
    pub verdicts: Vec<Verdict>,
    pub mendable: Mendable<'a>,
}

impl Judgement<'_> {
    pub fn of(verdicts: impl Iterator<Item = Verdict>) -> Self {
        Self { verdicts: verdicts.collect(), mendable: Mendable::default() }
    }
}

pub fn judge<'a>(
    unit: &ParsedUnit<'a>,
    headers: &[Option<FileId>],
    extracted: &Extracted,
    reviser: &Reviser<'_, 'a>,
    errors: &[ParseError],
) -> Judgement<'a> {
    let program = program::of(unit, extracted);
    let is_skipped = |file, offset, is_expected| was_first_skipped(unit, Place { file, offset }, is_expected);
    let place_of = |site: Site| Place { file: site.file, offset: program.offset_of(site) };
    let lines: Vec<_> = unit.edges_from(ROOT).filter(|edge| !edge.is_forced).collect();
    let mut start = program.start();
    let together = start.enter(ROOT, Some(&is_skipped)).and_then(|()| {
        let mut shared = start.clone();
        lines.iter().filter_map(|line| line.target).try_for_each(|file| shared.enter(file, Some(&is_skipped)))?;
        Ok(shared)
    });
    let shared = match together {
        Ok(shared) => shared,
        Err(Stop(site)) => {
            let apart =
                |group| Verdict::Influenced(Influence { place: place_of(site), source: None, group, position: 0 });
            return Judgement::of((0..headers.len()).map(apart));
        }
    };

    let (asked, mut runs) = (subjects::asked(unit, headers, &lines), Vec::new());
    let run = |subject: &Option<Subject>| subject.as_ref().map(|subject| subject.run(&start));
    // libclang is for this thread only, so the other cores preprocess meanwhile.
    let (tags, mixed, mentions, demands, orphans, questions) = rayon::in_place_scope(|scope| {
        scope.spawn(|_| asked.par_iter().map(run).collect_into_vec(&mut runs));
        let declarations = Declarations::new(unit, &program, &shared);
        let (tags, mixed) = mixed::find(&declarations, reviser);
        let mentions = mentions::find(&declarations, &shared, reviser);
        let (demands, held) = references::demands(&declarations, &tags, &mentions, &shared, extracted);
        (
            tags,
            mixed,
            mentions,
            demands,
            Orphans::find(&declarations, &held, &shared),
            Questions::new(&declarations, &held, errors),
        )
    });
    let mentioned: Vec<_> = mentions.values().collect();
    let is_own = |place: &Place| !matches!(unit.class(place.file), Class::Toolchain | Class::Probes | Class::Virtual);
    let faults: Vec<Site> = errors
        .iter()
        .flat_map(ParseError::culprits)
        .filter(is_own)
        .filter_map(|place| program.site_at(place.file, place.offset))
        .collect();
    let is_library: Vec<_> = (0..unit.file_count()).map(|file| unit.class(file) == Class::Library).collect();
    let verdict = |(subject, run): (&Option<Subject>, Option<_>)| {
        let Some(Subject { header, before, entry, index, probes }) = subject else { return (Verdict::Faulty, None) };
        let (alone, stop): (Run, _) = run.expect("each subject is run");
        // A library's file that a neighbour reads once more, with other macros, is like one that only the neighbour reads.
        let differing = alone.files_read().filter(|&file| !alone.agrees_on(&shared, file));
        let (partly_read, mut changed): (Vec<_>, Vec<_>) =
            differing.partition(|&file| is_library[file] && alone.read_only_what(&shared, file));
        let unmet = demands.unmet(&partly_read, &alone, &shared, &program);
        let late_probe = probes.and_then(|probes| questions.late_probe(probes, &alone));
        let influenced = |place, source| Verdict::Influenced(Influence { place, source, group: 0, position: 0 });
        let verdict = if let Some(Stop(site)) = stop {
            influenced(place_of(site), None)
        } else if let Some(&file) = changed.first() {
            influenced(Place { file, offset: 0 }, None)
        } else if let Some((user, offset, demand)) = unmet.first() {
            influenced(Place { file: user.file, offset: *offset }, demand.sites().first().copied().map(place_of))
        } else if alone.entries[*header] == 0 || faults.iter().any(|&site| alone.time(site).is_some()) {
            Verdict::Faulty
        } else if let Some(probes) = probes.filter(|_| questions.differ(*index, &alone, &shared)) {
            influenced(Place { file: probes, offset: 0 }, None)
        } else if let Some((user, orphan)) = orphans.first_disputed(&alone, &shared, late_probe) {
            influenced(place_of(user), Some(orphan.place))
        } else {
            let outer = before.iter().chain((entry != header).then_some(entry)).copied();
            let flips: Vec<_> = mixed.iter().map(|tag| tag.is_flipped_in(&alone, &partly_read)).collect();
            let with = |flip| (0..flips.len()).filter(|&index| flips[index] == flip).collect();
            let reach = Reach {
                reached: closure([*header], &alone),
                around: closure(start.files_read().chain(outer), &alone),
                mends: Mends {
                    flipped: with(Some(true)),
                    moved: mentioned.iter().flat_map(|own| own.moved_in(&alone)).collect(),
                },
                maybe_flipped: with(None),
            };
            return (Verdict::Same(reach), None);
        };
        let needed = unmet.iter().flat_map(|(.., demand)| demand.sites()).map(|site| site.file);
        changed.extend(needed.filter(|file| partly_read.contains(file)));
        (verdict, Some(Unsettled { run: alone, changed, unmet, has_late_probe: late_probe.is_some() }))
    };
    let (mut verdicts, unsettled): (Vec<_>, Vec<_>) = asked.par_iter().zip(runs).map(verdict).unzip();
    let if_unsettled =
        |(header, verdict): (&Option<FileId>, &Verdict)| header.filter(|_| !matches!(verdict, Verdict::Same(_)));
    let fallbacks = subjects::fallbacks(unit, headers.iter().zip(&verdicts).map(if_unsettled));
    verdicts.par_extend(fallbacks.par_iter().map(|subject| verdict((subject, run(subject))).0));
    groups::assign(&mut verdicts, &unsettled, &orphans, rival_definitions(errors, &program));
    let mentioned = mentions.iter().flat_map(|(&tag, own)| own.places().map(move |place| (place, tag))).collect();
    Judgement { verdicts, mendable: Mendable { tags, mentioned } }
}

/// libclang finds a file's first reading by going through all macro expansions, so that is asked only in doubt.
fn was_first_skipped(unit: &ParsedUnit, Place { file, offset }: Place, is_expected: bool) -> bool {
    let is_in = |ranges: &[Range<usize>]| ranges.iter().any(|range| range.start < offset && offset < range.end);
    if unit.class(file).is_outside() && is_in(unit.ever_skipped_ranges(file)) == is_expected {
        return is_expected;
    }
    is_in(&unit.skipped_ranges(file))
}

/// Of three or more definitions of one name, all but the first. They would clash in the next unit too.
fn rival_definitions(errors: &[ParseError], program: &Program) -> Vec<Vec<Site>> {
    let mut by_message = FxHashMap::<&str, Vec<Site>>::default();
    for error in errors.iter().filter(|error| error.is_redefinition()) {
        by_message.entry(&error.message).or_default().extend(program.site_at(error.place.file, error.place.offset));
    }
    by_message.into_values().filter(|sites| sites.len() > 1).collect()
}

/// With all that they include in this run.
fn closure(starts: impl IntoIterator<Item = FileId>, run: &Run) -> FxHashSet<FileId> {
    let mut included = FxHashMap::<FileId, Vec<FileId>>::default();
    for &(from, target) in &run.includes {
        included.entry(from).or_default().push(target);
    }
    graph::closure(starts, |file| included.remove(&file).unwrap_or_default())
}
