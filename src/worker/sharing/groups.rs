//! Sorts the headers that must be parsed again into groups that can share a unit, and orders each group.
//!
//! A *dispute* is something that one of these headers had otherwise in the shared unit than alone: the code of a file,
//! a demand, or an orphan. Each header *needs* a value for some disputes, and *imposes* a value on the headers after it
//! for some. For example, a header that includes a specialization imposes it, and a header that only sees its template
//! needs it to be absent. The second must come first. Two headers that each must come first go to different groups.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Verdict;
use super::names::demands::Demand;
use super::orphans::{Orphan, Orphans};
use crate::preprocessor::{Run, Site};
use crate::worker::clang::unit::FileId;

/// A header's run alone, and how it differs from the shared one.
pub struct Unsettled<'p, 'd> {
    pub run: Run<'p>,
    pub changed: Vec<FileId>,
    pub unmet: Vec<&'d (Site, usize, Demand)>,
    /// The header's probes could use an orphan. Probes follow all headers, so no order keeps an orphan from them.
    pub has_late_probe: bool,
}

struct Disputes<'d> {
    files: BTreeSet<FileId>,
    /// Each demand comes with the stretch of code that makes it.
    demands: FxHashSet<(Site, &'d Demand)>,
    /// The definitions of each name that has several.
    definitions: Vec<Vec<Site>>,
    orphans: &'d [Orphan],
}

/// Values by the index of a dispute.
#[derive(Default)]
struct Terms {
    needs: Vec<(usize, u64)>,
    imposes: FxHashMap<usize, u64>,
}

impl Terms {
    fn disturbs(&self, later: &Self) -> bool {
        later.needs.iter().any(|(dispute, needed)| self.imposes.get(dispute).is_some_and(|imposed| imposed != needed))
    }
}

impl Disputes<'_> {
    fn terms_of(&self, header: &Unsettled) -> Terms {
        let run = &header.run;
        let both = |value: Option<u64>| (value, value);
        let files = self.files.iter().map(|&file| both((run.entries[file] > 0).then(|| run.stand_on(file))));
        let demands = self.demands.iter().map(|(user, demand)| {
            let reads_a_site = || demand.sites().iter().any(|&site| run.time(site).is_some()).then_some(1);
            match (run.time(*user), demand) {
                (Some(_), _) => both(Some(demand.holds_in(run, *user).into())),
                (None, Demand::EndAlike(..)) => (None, None),
                // Such a site counts even if it comes after the code that makes the demand.
                (None, Demand::Read(_)) => both(reads_a_site()),
                (None, _) => (None, reads_a_site()),
            }
        });
        let definitions = self
            .definitions
            .iter()
            .map(|sites| both(sites.iter().position(|&site| run.time(site).is_some()).map(|index| index as u64)));
        let orphans = self.orphans.iter().map(|orphan| match orphan.exposes(run) {
            true => (Some(0), header.has_late_probe.then_some(0)),
            false => both(orphan.is_read_in(run).then_some(1)),
        });
        let mut terms = Terms::default();
        for (dispute, (needed, imposed)) in files.chain(demands).chain(definitions).chain(orphans).enumerate() {
            terms.needs.extend(needed.map(|value| (dispute, value)));
            terms.imposes.extend(imposed.map(|value| (dispute, value)));
        }
        terms
    }
}

/// Puts each influenced header into the first group that has a place for it, as late there as it can be.
pub fn assign(
    verdicts: &mut [Verdict],
    unsettled: &[Option<Unsettled>],
    orphans: &Orphans,
    definitions: Vec<Vec<Site>>,
) {
    let mut disputes =
        Disputes { files: BTreeSet::new(), demands: FxHashSet::default(), definitions, orphans: &orphans.all };
    for header in unsettled.iter().flatten() {
        disputes.files.extend(&header.changed);
        disputes.demands.extend(header.unmet.iter().map(|(user, _, demand)| (*user, demand)));
    }
    let mut groups = Vec::<Vec<(usize, Terms)>>::new();
    for (index, header) in unsettled.iter().enumerate() {
        let (Verdict::Influenced(_), Some(header)) = (&verdicts[index], header) else { continue };
        let terms = disputes.terms_of(header);
        let position_in = |group: &[(usize, Terms)]| {
            let position = group.iter().position(|(_, member)| member.disturbs(&terms)).unwrap_or(group.len());
            group[position..].iter().all(|(_, member)| !terms.disturbs(member)).then_some(position)
        };
        match groups.iter_mut().find_map(|group| Some((position_in(group)?, group))) {
            Some((position, group)) => group.insert(position, (index, terms)),
            None => groups.push(vec![(index, terms)]),
        }
    }
    for (group, members) in groups.iter().enumerate() {
        for (position, (index, _)) in members.iter().enumerate() {
            if let Verdict::Influenced(influence) = &mut verdicts[*index] {
                (influence.group, influence.position) = (group, position);
            }
        }
    }
}
