//! Applies the checks to one header, once all that they need to know of the unit has been gathered.

use super::fixups::ModelFixups;
use super::fixups::mentions::Mentioned;
use super::fixups::mixed::Mixed;
use super::groups::Unsettled;
use super::names::demands::Demands;
use super::orphans::Orphans;
use super::preprocessing::closure;
use super::preprocessing::solo::SoloUnit;
use super::questions::Questions;
use super::verdict::{Reach, Verdict};
use crate::preprocessor::{Program, Run, Site, Stop};
use crate::worker::clang::unit::{FileId, Place};

/// The checks hold nothing of libclang's, so that the headers can be judged on several threads.
pub struct Checks<'c, 'p> {
    pub program: &'p Program,
    /// The run up to the first header, and the run of the whole unit.
    pub start: &'c Run<'p>,
    pub shared: &'c Run<'p>,
    /// Whether each file is a library's.
    pub is_library: Vec<bool>,
    /// The stretches of code that have an error, or that led to one.
    pub faults: Vec<Site>,
    pub demands: Demands,
    pub orphans: Orphans,
    pub questions: Questions,
    pub mixed: Vec<Mixed>,
    pub mentioned: Vec<&'c Mentioned>,
}

pub fn place_of(site: Site, program: &Program) -> Place {
    Place { file: site.file, offset: program.offset_of(site) }
}

impl<'p> Checks<'_, 'p> {
    /// `alone` is the run of `solo`, which may have stopped early. For a header that must be parsed again, this also
    /// gives how it differs.
    pub fn apply(&self, solo: &SoloUnit, alone: Run<'p>, stop: Option<Stop>) -> (Verdict, Option<Unsettled<'p, '_>>) {
        let (shared, place_of) = (self.shared, |site| place_of(site, self.program));
        // A library's file that a neighbour reads once more, with other macros, is like one that only the neighbour reads.
        let differing = alone.files_read().filter(|&file| !alone.agrees_on(shared, file));
        let (partly_read, mut changed): (Vec<_>, Vec<_>) =
            differing.partition(|&file| self.is_library[file] && alone.read_only_what(shared, file));
        let unmet = self.demands.unmet(&partly_read, &alone, shared, self.program);
        let late_probe = solo.probes.and_then(|probes| self.questions.late_probe(probes, &alone));

        let verdict = if let Some(Stop(site)) = stop {
            Verdict::influenced(place_of(site), None)
        } else if let Some(&file) = changed.first() {
            Verdict::influenced(Place { file, offset: 0 }, None)
        } else if let Some((user, offset, demand)) = unmet.first() {
            let source = demand.sites().first().copied().map(place_of);
            Verdict::influenced(Place { file: user.file, offset: *offset }, source)
        } else if alone.entries[solo.header] == 0 || self.faults.iter().any(|&site| alone.time(site).is_some()) {
            Verdict::Faulty
        } else if let Some(probes) = solo.probes.filter(|_| self.questions.differ(solo.index, &alone, shared)) {
            Verdict::influenced(Place { file: probes, offset: 0 }, None)
        } else if let Some((user, orphan)) = self.orphans.first_disputed(&alone, shared, late_probe) {
            Verdict::influenced(place_of(user), Some(orphan.place))
        } else if let Some((user, orphan)) = self.orphans.first_missed(solo.header, &alone, shared) {
            Verdict::influenced(place_of(user), Some(orphan.place))
        } else {
            return (Verdict::Same(self.reach(solo, &alone, &partly_read)), None);
        };
        let needed = unmet.iter().flat_map(|(.., demand)| demand.sites()).map(|site| site.file);
        changed.extend(needed.filter(|file| partly_read.contains(file)));
        (verdict, Some(Unsettled { run: alone, changed, unmet, has_late_probe: late_probe.is_some() }))
    }

    fn reach(&self, solo: &SoloUnit, alone: &Run, partly_read: &[FileId]) -> Reach {
        let umbrella = Some(solo.entry).filter(|&entry| entry != solo.header);
        let outer = self.start.files_read().chain(solo.before.iter().copied()).chain(umbrella);
        let flips = Vec::from_iter(self.mixed.iter().map(|tag| tag.is_flipped_in(alone, partly_read)));
        let indexes_with = |flip| (0..flips.len()).filter(|&index| flips[index] == flip).collect();
        Reach {
            reached: closure([solo.header], alone),
            around: closure(outer, alone),
            fixups: ModelFixups {
                flipped: indexes_with(Some(true)),
                moved: self.mentioned.iter().flat_map(|tag| tag.moved_in(alone)).collect(),
            },
            maybe_flipped: indexes_with(None),
        }
    }
}
