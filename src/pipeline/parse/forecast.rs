//! The parses with an includer's lines that will probably be needed. Made with the first ones, they cost little.

use crate::compdb::{Approach, Choice, Chooser, Origin, Settings, Subject};
use crate::frontend::{Forecast, Request};
use crate::pipeline::scan::Header;

pub struct Retries<'r, 'c> {
    pub chooser: &'r mut Chooser<'c>,
    pub headers: &'r [Header],
    pub choices: &'r [Choice],
}

impl Retries<'_, '_> {
    fn requests(
        &mut self,
        indexes: &[usize],
        has_errors: bool,
        pick: fn(Settings) -> Option<Approach>,
    ) -> Vec<Request> {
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
        let approaches = included.iter().zip(settings).filter_map(|((index, _), found)| Some((*index, pick(found)?)));
        approaches
            .map(|(index, approach)| Request::new(self.headers[index].path.clone(), &choices[index].flags, approach))
            .collect()
    }
}

impl Forecast for Retries<'_, '_> {
    fn at_first(&mut self) -> Vec<Request> {
        self.requests(&Vec::from_iter(0..self.headers.len()), false, |found| found.approach)
    }

    /// Any other approach would take a unit of its own, perhaps for nothing.
    fn after_errors(&mut self, suspects: &[usize]) -> Vec<Request> {
        self.requests(suspects, true, |found| found.whole_approaches.into_iter().next().filter(Approach::only_includes))
    }
}
