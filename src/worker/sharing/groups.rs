//! Sorts the headers that a unit could not vouch for into groups that agree on all that it was in doubt about.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Verdict;
use super::demands::Demand;
use crate::preprocessor::{Run, Site};
use crate::worker::unit::FileId;

/// A header's own run, and how it differs from the shared one.
pub struct Unsettled<'p, 'd> {
    pub run: Run<'p>,
    pub changed: Vec<FileId>,
    pub unmet: Vec<&'d (Site, usize, Demand)>,
}

/// What some header has otherwise than the shared unit.
struct Disputes<'d> {
    files: BTreeSet<FileId>,
    /// Each with its user.
    demands: FxHashSet<(Site, &'d Demand)>,
    /// The definitions of each name that has several.
    definitions: Vec<Vec<Site>>,
}

/// How a header has one of them.
struct Stand {
    dispute: usize,
    value: u64,
    /// Otherwise it is indifferent itself, but would decide the matter for the headers after it.
    is_firm: bool,
}

impl Disputes<'_> {
    fn stands(&self, run: &Run) -> Vec<Stand> {
        let files = self.files.iter().map(|&file| (run.entries[file] > 0).then_some((run.stand_on(file), true)));
        let demands = self.demands.iter().map(|(user, demand)| {
            let reads_some = || demand.sites().iter().any(|&site| run.time(site).is_some());
            match (run.time(*user), demand) {
                (Some(_), _) => Some((demand.holds_in(run, *user).into(), true)),
                (None, Demand::EndAlike(..)) => None,
                (None, _) => reads_some().then_some((1, matches!(demand, Demand::Read(_)))),
            }
        });
        let definitions = self
            .definitions
            .iter()
            .map(|sites| sites.iter().position(|&site| run.time(site).is_some()).map(|place| (place as u64, true)));
        let stand = |(dispute, own): (usize, Option<_>)| own.map(|(value, is_firm)| Stand { dispute, value, is_firm });
        files.chain(demands).chain(definitions).enumerate().filter_map(stand).collect()
    }
}

/// Gives each influenced header the first group that it fits at the end of.
pub fn assign(verdicts: &mut [Verdict], unsettled: &[Option<Unsettled>], definitions: Vec<Vec<Site>>) {
    let all = || unsettled.iter().flatten();
    let disputes = Disputes {
        files: all().flat_map(|own| &own.changed).copied().collect(),
        demands: all().flat_map(|own| &own.unmet).map(|(user, _, demand)| (*user, demand)).collect(),
        definitions,
    };
    let mut groups = Vec::<FxHashMap<usize, u64>>::new();
    for (verdict, own) in verdicts.iter_mut().zip(unsettled) {
        let (Verdict::Influenced(influence), Some(own)) = (verdict, own) else { continue };
        let stands = disputes.stands(&own.run);
        let fits = |group: &FxHashMap<usize, u64>| {
            stands.iter().all(|own| !own.is_firm || group.get(&own.dispute).is_none_or(|&value| value == own.value))
        };
        influence.group = groups.iter().position(fits).unwrap_or(groups.len());
        groups.resize_with(groups.len().max(influence.group + 1), FxHashMap::default);
        for Stand { dispute, value, .. } in stands {
            groups[influence.group].entry(dispute).or_insert(value);
        }
    }
}
