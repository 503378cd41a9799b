//! Decides which requests share a translation unit.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::request::Request;
use crate::hash::Digest;
use crate::job::Doubt;
use crate::model::Question;

/// Bounds a worker's memory, and the work that one broken header wastes.
const MOST_HEADERS_PER_UNIT: usize = 256;
/// Below this, a second unit would mostly parse the same includes again.
const FEWEST_HEADERS_PER_CORE: usize = 64;

/// Up to this, one more round of parsing is a tenth of what it takes to parse each alone on two cores.
const SMALL_BATCH: usize = 20;
/// Each is a waste if sharing works, as it mostly does.
const MOST_RACERS: usize = 3;

/// Indexes of requests, in order.
pub type Batch = Vec<usize>;

/// Each of `pending` is a request's index, the request, and the hash of its flags.
pub fn first<'r>(pending: impl Iterator<Item = (usize, &'r Request, Digest)>, cores: usize) -> Vec<Batch> {
    // For each group, the requests for each header.
    let mut groups = BTreeMap::<_, (FxHashMap<_, usize>, Vec<Batch>)>::new();
    for (index, request, flags) in pending {
        let Request { approach, questions, .. } = request;
        let is_alone = !questions.iter().all(Question::allows_sharing);
        let mixes = approach.is_direct() || (questions.is_empty() && approach.only_includes());
        let (places, headers) =
            groups.entry((is_alone.then_some(index), flags, (!mixes).then_some(approach))).or_default();
        let place = *places.entry(&request.path).or_insert(headers.len());
        headers.resize_with(headers.len().max(place + 1), Vec::new);
        headers[place].push(index);
    }
    let mut batches = Vec::new();
    for ((_, _, approach), (_, headers)) in groups {
        let count = match approach.is_some_and(|approach| approach.umbrella.is_some()) {
            true => 1,
            false => {
                headers.len().div_ceil(MOST_HEADERS_PER_UNIT).max(cores.min(headers.len() / FEWEST_HEADERS_PER_CORE))
            }
        };
        batches.extend(headers.chunks(headers.len().div_ceil(count)).map(|chunk| in_order(chunk.concat())));
    }
    batches
}

fn in_order(mut batch: Batch) -> Batch {
    batch.sort_unstable();
    batch
}

pub fn halves(batch: &[usize]) -> Vec<Batch> {
    batch.chunks(batch.len().div_ceil(2)).map(<[usize]>::to_vec).collect()
}

/// A member of a running unit, to be parsed alone on a core that would idle. Whichever is first settles it.
/// The last ones have the most neighbours before them.
pub fn racer<'b>(running: impl Iterator<Item = &'b Batch> + Clone, is_open: impl Fn(usize) -> bool) -> Option<usize> {
    let alone = running.clone().filter(|batch| batch.len() == 1).count();
    let shared = running.filter(|batch| batch.len() > 1 && alone < MOST_RACERS);
    shared.flat_map(|batch| batch.iter().rev().copied()).find(|&index| is_open(index))
}

/// A request whose result a shared unit could not vouch for.
pub struct Doubted {
    pub index: usize,
    pub doubt: Doubt,
    /// It was doubted before.
    pub is_again: bool,
}

/// The next tries for the doubted members of a batch of `size`. Each is smaller, so this ends.
pub fn next(mut doubted: Vec<Doubted>, size: usize, cores: usize) -> Vec<Batch> {
    // A parse alone is final, so it is the choice for as many as take no longer than one more unit would.
    doubted.sort_by(|one, other| one.doubt.cost.total_cmp(&other.doubt.cost));
    let total: f32 = doubted.iter().map(|own| own.doubt.cost).sum();
    let is_cheap = |own: &Doubted| total <= cores as f32 || own.doubt.cost * doubted.len() as f32 <= 1.0;
    let (alone, rest) = doubted.split_at(doubted.partition_point(is_cheap));
    let mut batches: Vec<Batch> = alone.iter().map(|own| vec![own.index]).collect();
    // The cheapest shows soonest whether there are errors. After it, no long one is left for last.
    batches.get_mut(1..).unwrap_or_default().reverse();

    // Those that agree on what was in doubt often share well.
    let is_poor_again = rest.len() * 2 > size && rest.iter().all(|own| own.is_again);
    let mut alike = BTreeMap::<_, Batch>::new();
    let mut rest = Vec::from_iter(rest);
    rest.sort_by_key(|own| (own.doubt.position, own.index));
    for own in rest {
        alike.entry(own.doubt.group).or_default().push(own.index);
    }
    // Each goes to the front of the queue, so the largest starts first.
    let mut alike = Vec::from_iter(alike.into_values());
    alike.sort_by_key(Vec::len);
    for batch in alike {
        match batch.len() {
            ..=SMALL_BATCH if is_poor_again => batches.extend(batch.into_iter().map(|index| vec![index])),
            count if is_poor_again || count == size => batches.extend(halves(&batch)),
            _ => batches.push(batch),
        }
    }
    batches
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tries(doubts: &[(usize, f32)], is_again: bool, size: usize, cores: usize) -> Vec<Batch> {
        let doubted = |(index, &(group, cost)): (usize, &(usize, f32))| Doubted {
            index,
            doubt: Doubt { cause: String::new(), group, position: 0, cost },
            is_again,
        };
        next(doubts.iter().enumerate().map(doubted).collect(), size, cores)
    }

    #[test]
    fn what_is_cheap_goes_alone_and_the_rest_share_again() {
        let doubts = [(0, 0.9), (1, 0.1), (0, 0.8), (0, 0.7)];
        assert_eq!(tries(&doubts, false, 100, 2), [vec![1], vec![0, 2, 3]]);
        assert_eq!(tries(&doubts, false, 100, 3), [[1], [0], [2], [3]]);
        assert_eq!(tries(&[(0, 0.9), (1, 0.8), (0, 0.8), (1, 0.7)], false, 100, 2), [[0, 2], [1, 3]]);
        assert_eq!(tries(&[(0, 1.0); 4], false, 4, 2), [[0, 1], [2, 3]]);
    }

    #[test]
    fn a_second_poor_round_ends_the_sharing_of_few_and_halves_many() {
        let sizes =
            |count: usize| Vec::from_iter(tries(&vec![(0, 1.0); count], true, count + 1, 2).iter().map(Vec::len));
        assert_eq!((sizes(4), sizes(40)), (vec![1; 4], vec![20; 2]));
    }

    #[test]
    fn a_running_unit_is_raced_from_its_end_by_a_few() {
        let running = [vec![0, 1, 2], vec![3], vec![4], vec![5]];
        assert_eq!(racer(running[..3].iter(), |index| index != 2), Some(1));
        assert_eq!((racer(running[1..2].iter(), |_| true), racer(running.iter(), |_| true)), (None, None));
    }
}
