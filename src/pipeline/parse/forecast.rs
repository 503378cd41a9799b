//! The parses with an includer's lines that will probably be needed. Made with the first ones, they cost little.

use crate::compdb::{Choice, Chooser, IncludeRoute, Origin, Subject};
use crate::frontend::{Foreseen, Request};
use crate::pipeline::scan::Header;

/// Each fallback has all the lines before its header, so together they grow with the square of this.
const MOST_FALLBACKS: usize = 256;

pub fn retries(chooser: &mut Chooser, headers: &[Header], choices: &[Choice]) -> Foreseen {
    let has_includer = |index: &usize| matches!(choices[*index].origin, Origin::Includer(_) | Origin::Aggregate(_));
    let included: Vec<_> = (0..headers.len())
        .filter(has_includer)
        .filter_map(|index| Some((index, chooser.includer(index).ok()??)))
        .collect();
    let subjects = included.iter().map(|(index, includer)| Subject {
        header: *index,
        flags: &choices[*index].flags,
        includer: Some(includer),
        read: None,
        has_errors: headers.len() <= MOST_FALLBACKS,
    });
    let all_settings = chooser.settings(&subjects.collect::<Vec<_>>(), false);
    let mut foreseen = Foreseen::default();
    for ((index, _), settings) in included.into_iter().zip(all_settings) {
        let request = |route| Request::new(headers[index].path.clone(), &choices[index].flags, route);
        foreseen.requests.extend(settings.route.map(request));
        // Any other route would take a unit of its own, perhaps for nothing.
        let fallback = settings.whole_routes.into_iter().next().filter(IncludeRoute::only_includes);
        foreseen.fallbacks.extend(fallback.map(|route| (index, route)));
    }
    foreseen
}
