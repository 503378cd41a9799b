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

/// The next tries for the doubted members of a batch of `size`. Each is smaller, so this ends.
pub fn next(
    mut doubted: Vec<(usize, Doubt)>,
    is_direct: impl Fn(usize) -> bool,
    size: usize,
    cores: usize,
) -> Vec<Batch> {
    // A parse alone is final, so it is the choice for as many as take no longer than one more unit would.
    doubted.sort_by(|(_, one), (_, other)| one.cost.total_cmp(&other.cost));
    let total: f32 = doubted.iter().map(|(_, doubt)| doubt.cost).sum();
    let is_cheap = |doubt: &Doubt| total <= cores as f32 || doubt.cost * doubted.len() as f32 <= 1.0;
    let (alone, rest) = doubted.split_at(doubted.partition_point(|(_, doubt)| is_cheap(doubt)));
    let mut batches: Vec<Batch> = alone.iter().map(|(index, _)| vec![*index]).collect();
    // The cheapest shows soonest whether there are errors. After it, no long one is left for last.
    batches.get_mut(1..).unwrap_or_default().reverse();

    // Without the neighbours that influenced them, the rest often share well. But where a round
    // settles few, only those that differ alike are worth another try together. An includer's lines
    // bring more neighbours.
    let mut alike = BTreeMap::<_, Batch>::new();
    for (index, doubt) in rest {
        alike.entry((is_direct(*index), (rest.len() * 2 > size).then_some(doubt.kind))).or_default().push(*index);
    }
    for batch in alike.into_values().map(in_order) {
        batches.extend(if batch.len() == size { halves(&batch) } else { vec![batch] });
    }
    batches
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tries(doubts: &[(u64, f32)], size: usize, cores: usize) -> Vec<Batch> {
        let doubt = |&(kind, cost): &(u64, f32)| Doubt { cause: String::new(), kind, cost };
        next(doubts.iter().map(doubt).enumerate().collect(), |_| true, size, cores)
    }

    #[test]
    fn what_is_cheap_goes_alone_and_the_rest_share_again() {
        let doubts = [(0, 0.9), (1, 0.1), (0, 0.8), (2, 0.7)];
        assert_eq!(tries(&doubts, 100, 2), [vec![1], vec![0, 2, 3]]);
        assert_eq!(tries(&doubts, 100, 3), [[1], [0], [2], [3]]);
        assert_eq!(tries(&doubts, 5, 2), [vec![1], vec![0, 2], vec![3]]);
        assert_eq!(tries(&[(0, 1.0); 4], 4, 2), [[0, 1], [2, 3]]);
    }
}
