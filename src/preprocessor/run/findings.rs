//! What a run has read and when, and how that compares with another run.

use rustc_hash::FxHashMap;

use super::Run;
use crate::graph;
use crate::preprocessor::expand::name_of;
use crate::preprocessor::script::{FileId, Site};

impl Run<'_> {
    /// When the step was first taken.
    pub fn time(&self, site: Site) -> Option<u32> {
        match site.reading {
            Some(_) => self.reading_times.get(&site).copied(),
            None => Some(self.times[self.program.index(site)]).filter(|&time| time != 0),
        }
    }

    /// For each stretch, a site for each distinct code that it gave, in order.
    pub fn readings_by_step(&self) -> FxHashMap<Site, Vec<Site>> {
        let mut sites = Vec::from_iter(self.reading_times.keys().copied().filter(|site| self.entries[site.file] > 1));
        sites.sort_by_key(|site| self.reading_times[site]);
        let mut by_step = FxHashMap::<_, Vec<_>>::default();
        sites.into_iter().for_each(|site| by_step.entry(Site::new(site.file, site.step)).or_default().push(site));
        by_step
    }

    /// The hash of all readings, in which a repeated stretch counts each time.
    pub(super) fn total(&self, file: FileId) -> u64 {
        self.hashes[file].wrapping_add(self.uncounted[file])
    }

    /// Whether the file gave code more than once.
    pub fn repeats_code_of(&self, file: FileId) -> bool {
        self.entries[file] > 1 && self.readings.iter().filter(|(read, _)| *read == file).nth(1).is_some()
    }

    /// Whether a macro ends with the very same `#define` in both runs, and the macros in its body with equal ones.
    pub fn agrees_on_macro(&self, other: &Self, name: &str) -> bool {
        let definition = |run: &Run, name| run.slot(name).definition.map(std::ptr::from_ref);
        let words_of =
            |name| self.slot(name).definition.into_iter().flat_map(|found| &found.body).map(|word| word.name);
        let name = name_of(name);
        definition(self, name) == definition(other, name)
            && graph::closure([name], words_of)
                .into_iter()
                .all(|used| self.slot(used).hash() == other.slot(used).hash())
    }

    /// Without the first, which is made up.
    pub fn files_read(&self) -> impl Iterator<Item = FileId> {
        (1..self.entries.len()).filter(|&file| self.entries[file] > 0)
    }

    /// Runs with the same agree on the file.
    pub fn stand_on(&self, file: FileId) -> u64 {
        if self.program.scripts[file].is_toolchain { self.courses[file] } else { self.hashes[file] }
    }

    /// Whether a file that both read gave both the same. In the toolchain, a macro that turned no branch does no harm.
    pub fn agrees_on(&self, other: &Self, file: FileId) -> bool {
        self.hashes[file] == other.hashes[file] || self.stand_on(file) == other.stand_on(file)
    }

    /// Whether each time that this run read the file, it gave the code that one of the other's readings gave.
    pub fn read_only_what(&self, other: &Self, file: FileId) -> bool {
        let [readings, mut others] = [self, other]
            .map(|run| Vec::from_iter(run.readings.iter().filter(|(read, _)| *read == file).map(|(_, hash)| *hash)));
        // A file that includes itself, or leaves a declaration open, is not the sum of its readings.
        readings.iter().fold(0u64, |sum, hash| sum.wrapping_add(*hash)) == self.total(file)
            && readings
                .iter()
                .all(|hash| others.iter().position(|other| other == hash).map(|at| others.swap_remove(at)).is_some())
    }
}
