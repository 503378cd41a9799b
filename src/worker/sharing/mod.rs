//! Tells which headers of a shared translation unit came out as they would have alone.
//!
//! Most of the time of a parse goes to includes that all headers have in common, so many headers are parsed in one
//! translation unit, as in a unity build. The other headers of that unit are a header's *neighbours*, and any of them
//! could change it. Parsing each header again to find out would cost what sharing has saved. So only the preprocessor
//! is run again for each header alone, and three checks compare that run with the shared one:
//!
//! 1. `preprocessing/`: each file that the header reads gives the same code.
//! 2. `names/`: each name that is written in that code finds the same declaration.
//! 3. `orphans/`: no neighbour's specialization, operator or deduction guide is within that code's reach.
//!
//! `questions` extends them to what a rule asks about the header. A header that passes gets its nodes from the shared
//! unit, with the few changes of `fixups/`. For the others, `groups` says who can share the next unit.
//!
//! A *stretch* is the code between two directives, and a [`Site`] names one. The checks work at that grain, so a false
//! alarm is possible, and costs only time. They do not follow a template into its instantiation. What that leaves open
//! is listed in `docs/guarantees.md`.

mod checks;
mod declarations;
mod fixups;
mod groups;
mod names;
mod orphans;
mod preprocessing;
mod questions;
mod verdict;

use checks::{Checks, place_of};
use declarations::Declarations;
pub use fixups::{FixupTargets, ModelFixups};
use fixups::{mentions, mixed};
use orphans::Orphans;
use preprocessing::solo::{self, SoloUnit};
use questions::Questions;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
pub use verdict::{Influence, Judgement, Reach, Verdict};

use super::clang::errors::ParseError;
use super::clang::input::source::Class;
use super::clang::unit::{FileId, ParsedUnit, Place};
use super::extract::{Extracted, Reviser};
use crate::preprocessor::{Program, Site, Stop};

/// `headers` has the file of each of the job's headers, if the unit reached it.
pub fn judge<'a>(
    unit: &ParsedUnit<'a>,
    headers: &[Option<FileId>],
    extracted: &Extracted,
    reviser: &Reviser<'_, 'a>,
    errors: &[ParseError],
) -> Judgement<'a> {
    let program = preprocessing::program::of(unit, extracted);
    let (start, shared) = match preprocessing::replay(unit, &program) {
        Ok(runs) => runs,
        // Nothing can be checked, so each header gets a group of its own.
        Err(Stop(site)) => {
            let place = place_of(site, &program);
            let apart = |group| Verdict::Influenced(Influence { place, source: None, group, position: 0 });
            return Judgement::of((0..headers.len()).map(apart));
        }
    };

    let solos = solo::asked(unit, headers);
    let run_alone = |solo: &Option<SoloUnit>| solo.as_ref().map(|solo| solo.run(&start));
    let mut runs = Vec::new();
    // libclang is for this thread only, so the other cores preprocess meanwhile.
    let (tags, mixed, mentions, demands, orphans, questions) = rayon::in_place_scope(|scope| {
        scope.spawn(|_| solos.par_iter().map(run_alone).collect_into_vec(&mut runs));
        let declarations = Declarations::new(unit, &program, &shared);
        let (tags, mixed) = mixed::find(&declarations, reviser);
        let mentions = mentions::find(&declarations, &shared, reviser);
        let (demands, held) = names::walk::demands(&declarations, &tags, &mentions, &shared, extracted);
        let orphans = Orphans::find(&declarations, &held, &shared);
        let questions = Questions::new(&declarations, &held, errors);
        (tags, mixed, mentions, demands, orphans, questions)
    });
    let checks = Checks {
        program: &program,
        start: &start,
        shared: &shared,
        is_library: (0..unit.file_count()).map(|file| unit.class(file) == Class::Library).collect(),
        faults: faults(errors, unit, &program),
        demands,
        orphans,
        questions,
        mixed,
        mentioned: mentions.values().collect(),
    };

    let judge_one = |(solo, run): (&Option<SoloUnit>, Option<_>)| match solo.as_ref().zip(run) {
        Some((solo, (alone, stop))) => checks.apply(solo, alone, stop),
        None => (Verdict::Faulty, None),
    };
    let (mut verdicts, unsettled): (Vec<_>, Vec<_>) = solos.par_iter().zip(runs).map(judge_one).unzip();
    let if_unsettled =
        |(header, verdict): (&Option<FileId>, &Verdict)| header.filter(|_| !matches!(verdict, Verdict::Same(_)));
    let fallbacks = solo::fallbacks(unit, headers.iter().zip(&verdicts).map(if_unsettled));
    verdicts.par_extend(fallbacks.par_iter().map(|solo| judge_one((solo, run_alone(solo))).0));
    groups::assign(&mut verdicts, &unsettled, &checks.orphans, repeated_definitions(errors, &program));

    let mentioned = mentions.iter().flat_map(|(&tag, found)| found.places().map(move |place| (place, tag))).collect();
    Judgement { verdicts, fixup_targets: FixupTargets { tags, mentioned } }
}

/// The stretches of the project and its libraries that have an error, or that led to one.
fn faults(errors: &[ParseError], unit: &ParsedUnit, program: &Program) -> Vec<Site> {
    let counts = |place: &Place| !matches!(unit.class(place.file), Class::Toolchain | Class::Probes | Class::Virtual);
    let places = errors.iter().flat_map(ParseError::culprits).filter(counts);
    places.filter_map(|place| program.site_at(place.file, place.offset)).collect()
}

/// Where a name has three or more definitions, all but the first. Those would clash in the next unit too.
fn repeated_definitions(errors: &[ParseError], program: &Program) -> Vec<Vec<Site>> {
    let mut by_message = FxHashMap::<&str, Vec<Site>>::default();
    for error in errors.iter().filter(|error| error.is_redefinition()) {
        by_message.entry(&error.message).or_default().extend(program.site_at(error.place.file, error.place.offset));
    }
    by_message.into_values().filter(|sites| sites.len() > 1).collect()
}
