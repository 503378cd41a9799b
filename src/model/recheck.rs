//! Tells whether the answers behind a trail still stand.

use super::{Tally, Trail, View};
use crate::hash::Digest;

impl Trail {
    /// A hash of what its lookups find, and of the files in sight. `None` if one of them has no identity.
    pub fn ground(&self, view: View) -> Option<Digest> {
        let mut found = view.files_in_sight()?.map(|file| file.identity).collect::<Option<Vec<_>>>()?;
        found.sort_unstable();
        let mut outcomes = Vec::new();
        for &lookup in &self.lookups {
            view.describe_outcome(lookup, &mut outcomes)?;
        }
        Some(Digest::quick(&(found, outcomes)))
    }

    /// After a missing answer the rest is asked too, so that one round meets all the needs.
    pub fn has_the_same_wide_answers(&self, view: View, tally: &Tally) -> bool {
        self.wide_queries.iter().all(|(query, guess, answer)| {
            Digest::quick(&view.for_call(tally, *guess).answer(query)) == *answer || tally.is_pending()
        })
    }
}
