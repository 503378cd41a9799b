//! Decides which requests share a translation unit.
//!
//! The choice depends on the requests and on what earlier units reported, never on the number of cores or on timing.
//! Requests with the same flags start in units of a fixed size. The members that a unit could not settle are regrouped
//! as its worker advises, and a unit that crashed is split. After `MOST_REGROUPINGS`, each header is parsed alone.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::request::Request;
use crate::hash::Digest;
use crate::job::ReparseReason;
use crate::model::Question;

/// A larger unit would leave cores idle, and a smaller one would parse the same includes more often.
const MOST_HEADERS_PER_UNIT: usize = 128;
const MOST_REGROUPINGS: usize = 3;
const PARTS_OF_A_FAILED_UNIT: usize = 4;

/// The requests for one translation unit.
#[derive(Debug, PartialEq)]
pub struct Batch {
    /// The indexes of the requests, in the order in which the unit includes their headers.
    pub members: Vec<usize>,
    /// How many units have failed to settle these requests.
    regroupings: usize,
}

/// Each of `pending` is a request's index, the request, and the hash of its flags. The largest batch comes first.
pub fn first<'r>(pending: impl Iterator<Item = (usize, &'r Request, Digest)>) -> Vec<Batch> {
    // The requests for one header stay together, since they mostly read the same files.
    let mut groups = BTreeMap::<_, (FxHashMap<_, usize>, Vec<Vec<usize>>)>::new();
    for (index, request, flags) in pending {
        let Request { route, questions, .. } = request;
        let is_alone = !questions.iter().all(Question::allows_sharing);
        let mixes = route.is_direct() || (questions.is_empty() && route.only_includes());
        let (positions, by_header) =
            groups.entry((is_alone.then_some(index), flags, (!mixes).then_some(route))).or_default();
        let position = *positions.entry(&request.path).or_insert(by_header.len());
        by_header.resize_with(by_header.len().max(position + 1), Vec::new);
        by_header[position].push(index);
    }
    let mut batches = Vec::new();
    for ((_, _, route), (_, by_header)) in groups {
        // Each part of an umbrella header's unit would read all of it.
        let has_umbrella = route.is_some_and(|route| route.umbrella.is_some());
        let count = if has_umbrella { 1 } else { by_header.len().div_ceil(MOST_HEADERS_PER_UNIT) };
        for chunk in by_header.chunks(by_header.len().div_ceil(count)) {
            let mut members = chunk.concat();
            members.sort_unstable();
            batches.push(Batch { members, regroupings: 0 });
        }
    }
    batches.sort_by_key(|batch| (std::cmp::Reverse(batch.members.len()), batch.members[0]));
    batches
}

impl Batch {
    pub fn alone(request: usize) -> Self {
        Self { members: vec![request], regroupings: 0 }
    }

    fn successors(&self, members: &[usize]) -> Vec<Self> {
        if self.regroupings == MOST_REGROUPINGS {
            return members.iter().copied().map(Self::alone).collect();
        }
        vec![Self { members: members.to_vec(), regroupings: self.regroupings + 1 }]
    }

    /// The next batches, if nothing is known of why this one failed.
    pub fn split(&self) -> Vec<Self> {
        let parts = self.members.chunks(self.members.len().div_ceil(PARTS_OF_A_FAILED_UNIT));
        parts.flat_map(|part| self.successors(part)).collect()
    }

    /// The next batches for the members that must be parsed again.
    pub fn regroup(&self, mut unsettled: Vec<(usize, ReparseReason)>) -> Vec<Self> {
        unsettled.sort_by_key(|(request, advice)| (advice.group, advice.position, *request));
        let mut batches = Vec::new();
        for group in unsettled.chunk_by(|(_, one), (_, other)| one.group == other.group) {
            let members = Vec::from_iter(group.iter().map(|(request, _)| *request));
            batches.extend(if members == self.members { self.split() } else { self.successors(&members) });
        }
        batches
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn members(batches: Vec<Batch>) -> Vec<Vec<usize>> {
        batches.into_iter().map(|batch| batch.members).collect()
    }

    fn advice(request: usize, group: usize, position: usize) -> (usize, ReparseReason) {
        (request, ReparseReason { cause: String::new(), group, position })
    }

    #[test]
    fn the_next_units_follow_the_advice_unless_it_repeats_the_failed_unit() {
        let batch = Batch { members: vec![0, 1, 2, 3], regroupings: 0 };
        assert_eq!(
            members(batch.regroup(vec![advice(1, 0, 1), advice(2, 1, 0), advice(3, 0, 0)])),
            [vec![3, 1], vec![2]]
        );
        assert_eq!(members(batch.regroup((0..4).map(|request| advice(request, 0, 0)).collect())), [[0], [1], [2], [3]]);
    }

    #[test]
    fn a_header_that_spoils_every_unit_ends_up_alone_after_a_few() {
        let mut batch = Batch { members: (0..1000).collect(), regroupings: 0 };
        let mut sizes = Vec::new();
        while batch.members.len() > 1 {
            batch = batch.split().swap_remove(0);
            sizes.push(batch.members.len());
        }
        assert_eq!(sizes, [250, 63, 16, 1]);
    }
}
