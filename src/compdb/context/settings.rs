//! The ways in which the sources of a build present a header to their compilers.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::choice::{Chooser, Includer};
use super::exposure::Exposure;
use super::includers::{File, FileId};
use super::outline::{Name, hash_of};
use crate::compdb::flags::Flags;
use crate::compdb::route::IncludeRoute;
use crate::hash::Digest;

/// Each other source costs a parse. A header with more sources has been warned about by then, or is well behaved.
const MOST_OTHER_SOURCES: usize = 4;

pub struct Subject<'s> {
    /// The header's index in the chooser.
    pub header: usize,
    pub flags: &'s Arc<Flags>,
    /// The source whose lines the header is to get.
    pub includer: Option<&'s Includer>,
    /// The real paths of the project files that the header read, once it has been parsed without an error.
    pub read: Option<FxHashSet<PathBuf>>,
    pub has_errors: bool,
}

#[derive(Clone)]
pub struct Setting {
    pub source: PathBuf,
    pub flags: Arc<Flags>,
    pub route: IncludeRoute,
}

#[derive(Default)]
pub struct Settings {
    /// The lines of the header's includer that may change the header.
    pub route: Option<IncludeRoute>,
    /// All the lines before the header, in case `route` is not enough; the fewest first.
    pub whole_routes: Vec<IncludeRoute>,
    /// The other sources whose flags or lines may give it another meaning.
    pub other_sources: Vec<Setting>,
}

/// All in the flags that can change a header which holds, or reads files that test, these names.
fn bearing(flags: &Flags, is_used: &dyn Fn(Name, bool) -> bool) -> Digest {
    let name_in = |flag: &String| hash_of(flag[2..].split(['=', '(']).next().unwrap_or_default().as_bytes());
    let given: Vec<_> = flags.macros.iter().filter(|flag| is_used(name_in(flag), true)).collect();
    let toolchain = &flags.toolchain;
    let predefined: Vec<_> =
        toolchain.macros.iter().filter(|(name, _)| is_used(hash_of(name.as_bytes()), false)).collect();
    let shaping: BTreeSet<_> = flags.switches().filter(|flag| crate::compiler::shapes_layout(flag)).collect();
    Digest::of_value(&(
        flags.language,
        &toolchain.target,
        shaping,
        given,
        predefined,
        &flags.forced_includes,
        &flags.macro_includes,
    ))
}

impl Chooser<'_> {
    /// Without `with_other_sources`, only each header's own includer is looked at.
    pub fn settings(&mut self, subjects: &[Subject], with_other_sources: bool) -> Vec<Settings> {
        let mut all: Vec<Settings> = subjects.iter().map(|_| Settings::default()).collect();
        let includers = if with_other_sources { self.all_includers() } else { Vec::new() };
        // By entry, the subjects that it includes. One that it includes first of all gets nothing from it.
        let mut by_entry = std::collections::BTreeMap::<usize, (Arc<Flags>, Vec<usize>)>::new();
        for (index, subject) in subjects.iter().enumerate() {
            let others = includers.get(subject.header).into_iter().flatten().copied();
            for entry in others.chain(subject.includer.map(|includer| includer.entry)).collect::<BTreeSet<_>>() {
                let Some(flags) = self.flags_of(entry) else { continue };
                if flags != *subject.flags || !self.includes_first(entry, subject.header) {
                    by_entry.entry(entry).or_insert_with(|| (flags, Vec::new())).1.push(index);
                }
            }
        }

        let mut starts = FxHashMap::<_, Vec<FileId>>::default();
        let (mut searches, mut all_flags) = (FxHashMap::default(), Vec::new());
        for (&entry, (flags, _)) in &by_entry {
            let search = *searches.entry(Arc::as_ptr(flags)).or_insert_with(|| {
                all_flags.push(&**flags);
                self.graph.search(flags, true)
            });
            starts.entry(search).or_default().extend(self.starts_of(entry));
        }
        let read = starts.into_iter().flat_map(|(search, starts)| self.graph.closure(starts, search)).collect();
        let starts: Vec<_> = by_entry.keys().map(|&entry| self.starts_of(entry)).collect();
        let mut exposure = Exposure::new(&mut self.graph, &read, &all_flags, self.files);

        let mut hazards = FxHashMap::default();
        let mut bearings = FxHashMap::default();
        let mut other_sources: Vec<Vec<(Digest, Setting)>> = subjects.iter().map(|_| Vec::new()).collect();
        let mut own_bearings = vec![None; subjects.len()];
        for ((entry, (flags, included)), starts) in by_entry.into_iter().zip(starts) {
            let (&source, forced) = starts.split_last().expect("a source is among its own starts");
            let search = searches[&Arc::as_ptr(&flags)];
            let mut order = None;
            for index in included {
                let subject = &subjects[index];
                let is_read =
                    |file: &File| file.is_system || subject.read.as_ref().is_none_or(|read| read.contains(&file.path));
                let (hazards, closure) = &*hazards
                    .entry((index, search))
                    .or_insert_with(|| exposure.hazards(subject.header, search, &is_read));
                let is_own = subject.includer.is_some_and(|includer| includer.entry == entry);
                let mut route = None;
                if !hazards.is_empty() || (is_own && subject.has_errors) {
                    let order = order.get_or_insert_with(|| exposure.order(source, forced, search));
                    let inner = exposure.inner_order(subject.header, order);
                    let order = inner.as_ref().unwrap_or(order);
                    route = exposure.route(subject.header, hazards, order);
                    if is_own && (subject.has_errors || route.is_some()) {
                        all[index].whole_routes = exposure.whole_routes(subject.header, order);
                    }
                }
                if is_own {
                    all[index].route.clone_from(&route);
                }
                let mut bearing_of = |flags: &Arc<Flags>| {
                    *bearings.entry((index, Arc::as_ptr(flags))).or_insert_with(|| {
                        let words: Vec<_> = closure
                            .iter()
                            .map(|&file| (exposure.words(file), exposure.graph.known[file].is_system))
                            .collect();
                        bearing(flags, &|name, in_system| {
                            words.iter().any(|(words, is_system)| (in_system || !is_system) && words.contains(&name))
                        })
                    })
                };
                let bearing = if flags == *subject.flags { Digest::NONE } else { bearing_of(&flags) };
                if bearing != Digest::NONE && own_bearings[index].is_none() {
                    own_bearings[index] = Some(bearing_of(subject.flags));
                }
                // With the header's own flags where theirs make no difference, so that the parse is shared.
                let (bearing, flags) = match Some(bearing) == own_bearings[index] {
                    true => (Digest::NONE, subject.flags.clone()),
                    false => (bearing, flags.clone()),
                };
                let setting = Setting {
                    source: exposure.graph.known[source].path.clone(),
                    flags,
                    route: route.unwrap_or_default(),
                };
                if !other_sources[index].iter().any(|(known, other)| *known == bearing && other.route == setting.route)
                {
                    other_sources[index].push((bearing, setting));
                }
            }
        }

        for (index, (settings, mut other_sources)) in
            all.iter_mut().zip(other_sources).enumerate().filter(|_| with_other_sources)
        {
            let subject = &subjects[index];
            // A source that was passed over above presents the header as it is alone.
            let is_plain = |&&entry: &&usize| {
                self.flags_of(entry).as_ref() == Some(subject.flags) && self.includes_first(entry, subject.header)
            };
            if settings.route.is_some()
                && let Some(&entry) = includers[subject.header].iter().find(is_plain)
            {
                let plain = Setting {
                    source: self.source_of(entry).to_owned(),
                    flags: subject.flags.clone(),
                    route: IncludeRoute::default(),
                };
                other_sources.insert(0, (Digest::NONE, plain));
            }
            let chosen_route = settings.route.clone().unwrap_or_default();
            other_sources.retain(|(bearing, setting)| *bearing != Digest::NONE || setting.route != chosen_route);
            settings.other_sources =
                other_sources.into_iter().map(|(_, setting)| setting).take(MOST_OTHER_SOURCES).collect();
        }
        all
    }
}
