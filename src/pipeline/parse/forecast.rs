//! The parses with an includer's lines that will probably be needed. Made with the first ones, they cost little.

use crate::compdb::{Approach, Choice, Chooser, Origin, Settings, Subject};
use crate::frontend::{Forecast, Foreseen, Request};
use crate::pipeline::scan::Header;

pub struct Retries<'r, 'c> {
    pub chooser: &'r mut Chooser<'c>,
    pub headers: &'r [Header],
    pub choices: &'r [Choice],
}

/// Each fallback has all the lines before its header, so together they grow with the square of this.
const MOST_FALLBACKS: usize = 256;

impl Retries<'_, '_> {
    /// For those that a source includes.
    fn settings(&mut self, indexes: &[usize], has_errors: bool) -> Vec<(usize, Settings)> {
        let (chooser, choices) = (&mut *self.chooser, self.choices);
        let has_includer = |index: &usize| matches!(choices[*index].origin, Origin::Includer(_) | Origin::Aggregate(_));
        let included: Vec<_> = indexes
            .iter()
            .copied()
            .filter(has_includer)
            .filter_map(|index| Some((index, chooser.includer(index).ok()??)))
            .collect();
        let subjects = included.iter().map(|(index, includer)| Subject {
            header: *index,
            flags: &choices[*index].flags,
            includer: Some(includer),
            read: None,
            has_errors,
        });
        let settings = chooser.settings(&subjects.collect::<Vec<_>>(), false);
        included.into_iter().map(|(index, _)| index).zip(settings).collect()
    }

    fn request(&self, index: usize, approach: Approach) -> Request {
        Request::new(self.headers[index].path.clone(), &self.choices[index].flags, approach)
    }
}

/// Any other approach would take a unit of its own, perhaps for nothing.
fn fallback(whole_approaches: Vec<Approach>) -> Option<Approach> {
    whole_approaches.into_iter().next().filter(Approach::only_includes)
}

impl Forecast for Retries<'_, '_> {
    fn at_first(&mut self) -> Foreseen {
        let (count, mut foreseen) = (self.headers.len(), Foreseen::default());
        for (index, found) in self.settings(&Vec::from_iter(0..count), count <= MOST_FALLBACKS) {
            foreseen.requests.extend(found.approach.map(|approach| self.request(index, approach)));
            foreseen.fallbacks.extend(fallback(found.whole_approaches).map(|approach| (index, approach)));
        }
        foreseen
    }

    fn after_errors(&mut self, suspects: &[usize]) -> Vec<Request> {
        let settings = self.settings(suspects, true).into_iter();
        settings.filter_map(|(index, found)| Some(self.request(index, fallback(found.whole_approaches)?))).collect()
    }
}
