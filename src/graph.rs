//! What can be reached in a graph.

use std::hash::Hash;

use rustc_hash::FxHashSet;

/// The `starts`, and all that they lead to at any depth.
pub fn closure<N: Copy + Eq + Hash, Next: IntoIterator<Item = N>>(
    starts: impl IntoIterator<Item = N>,
    mut next: impl FnMut(N) -> Next,
) -> FxHashSet<N> {
    let (mut seen, mut pending) = (FxHashSet::default(), Vec::from_iter(starts));
    while let Some(node) = pending.pop() {
        if seen.insert(node) {
            pending.extend(next(node));
        }
    }
    seen
}
