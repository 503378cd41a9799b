//! Guesses how long headers take to parse, from the files that their `#include` lines lead to. It follows every branch
//! of an `#if` and no macro. No result rests on it, so what it reads is not watched.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use memchr::{memchr_iter, memmem};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::request::Request;
use crate::compdb::Flags;
use crate::files::{Files, read_unwatched};
use crate::source::directives::Include;
use crate::source::lines::line_around;

// Weights are about milliseconds. Comments fill most of some files, so semicolons tell more than bytes.
const START_OF_A_WORKER: f32 = 50.0;
const BYTE: f32 = 0.000_02;
const LIBRARY_SEMICOLON: f32 = 0.02;
/// Nodes are made of these.
const PROJECT_SEMICOLON: f32 = 0.06;
/// For all that is in the compiler's own folders, where those are not known.
const UNKNOWN_TOOLCHAIN: f32 = 500.0;

struct File {
    weight: f32,
    includes: Vec<usize>,
}

/// The files that were come to so far.
#[derive(Default)]
pub struct Scales {
    files: Vec<File>,
    indexes: FxHashMap<OsString, usize>,
    /// By the index of a request. One that was not weighed counts as empty.
    loads: FxHashMap<usize, Load>,
}

struct Load {
    /// The files that its unit starts with.
    entries: Vec<usize>,
    /// Of that unit.
    weight: f32,
}

/// The weight of one unit, in which each file counts once.
pub struct Tally<'s> {
    scales: &'s Scales,
    is_counted: Vec<bool>,
    sum: f32,
}

fn includes_in(text: &[u8]) -> impl Iterator<Item = Include> {
    memmem::find_iter(text, "include").filter_map(|at| {
        let line = line_around(text, at);
        let rest = text[at + "include".len()..line.end].trim_ascii();
        let end = memchr::memchr2(b'>', b'"', rest.get(1..)?)?;
        Include::parse(&rest[..end + 2]).filter(|_| text[line.start..at].trim_ascii() == b"#")
    })
}

/// An empty path stands for an unknown toolchain.
fn included_by(text: &[u8], path: &Path, flags: &Flags, files: &Files) -> Vec<PathBuf> {
    let found = |include| flags.find(&include, path, files).map(|found| files.real(&found));
    let unknown = || flags.toolchain.folders.is_none().then(PathBuf::new);
    includes_in(text).filter_map(|include| found(include).or_else(unknown)).collect()
}

fn read(path: &Path, flags: &Flags, files: &Files) -> (f32, Vec<PathBuf>) {
    if path.as_os_str().is_empty() {
        return (UNKNOWN_TOOLCHAIN, Vec::new());
    }
    let text = read_unwatched(path).unwrap_or_default();
    let is_library = flags.search.is_system(path).unwrap_or(!path.starts_with(files.root()));
    let semicolon = if is_library { LIBRARY_SEMICOLON } else { PROJECT_SEMICOLON };
    let weight = semicolon * memchr_iter(b';', &text).count() as f32 + BYTE * text.len() as f32;
    (weight, included_by(&text, path, flags, files))
}

impl Scales {
    /// A file's includes are sought with the flags of the first request that comes to it.
    pub fn weigh<'r>(&mut self, requests: impl Iterator<Item = (usize, &'r Request)>, root: &Path) {
        let files = Files::new(root.to_owned());
        let (mut level, mut all_entries) = (Vec::new(), Vec::new());
        for (index, Request { path, flags, approach, .. }) in requests {
            let before = included_by(approach.context.text().as_bytes(), path, flags, &files);
            let own = flags.forced_includes.iter().chain([approach.umbrella.as_ref().unwrap_or(path)]);
            let entries = self.indexes_of(own.map(|own| files.real(own)).chain(before), flags, &mut level);
            all_entries.push((index, entries));
        }
        while !level.is_empty() {
            let read = level.par_drain(..).map(|(path, flags)| (read(&path, flags, &files), flags));
            for ((weight, included), flags) in read.collect::<Vec<_>>() {
                let includes = self.indexes_of(included.into_iter(), flags, &mut level);
                self.files.push(File { weight, includes });
            }
        }
        self.add_loads(all_entries);
    }

    fn add_loads(&mut self, all_entries: Vec<(usize, Vec<usize>)>) {
        let load = |(index, entries): (usize, Vec<usize>)| {
            Some((index, Load { weight: self.tally().add_files_if(&entries, |_| true)?, entries }))
        };
        let loads: Vec<_> = all_entries.into_par_iter().filter_map(load).collect();
        self.loads.extend(loads);
    }

    /// Adds those that are new to `unread`.
    fn indexes_of<'f>(
        &mut self,
        paths: impl Iterator<Item = PathBuf>,
        flags: &'f Flags,
        unread: &mut Vec<(PathBuf, &'f Flags)>,
    ) -> Vec<usize> {
        let index_of = |path: PathBuf| {
            let next = self.indexes.len();
            *self.indexes.entry(path.into_os_string()).or_insert_with_key(|path| {
                unread.push((path.into(), flags));
                next
            })
        };
        paths.map(index_of).collect()
    }

    /// Keeps the files, for other requests with the same indexes.
    pub fn forget_requests(&mut self) {
        self.loads.clear();
    }

    /// What parsing it alone takes.
    pub fn weight(&self, request: usize) -> f32 {
        self.loads.get(&request).map_or(START_OF_A_WORKER, |load| load.weight)
    }

    pub fn sum(&self, requests: &[usize]) -> f32 {
        requests.iter().map(|&request| self.weight(request)).sum()
    }

    pub fn tally(&self) -> Tally<'_> {
        Tally { scales: self, is_counted: vec![false; self.files.len()], sum: START_OF_A_WORKER }
    }
}

impl Tally<'_> {
    /// Gives the weight with the request, or leaves it out if that does not fit.
    pub fn add_if(&mut self, request: usize, fits: impl Fn(f32) -> bool) -> Option<f32> {
        self.add_files_if(self.scales.loads.get(&request).map_or(&[], |load| &load.entries), fits)
    }

    fn add_files_if(&mut self, entries: &[usize], fits: impl Fn(f32) -> bool) -> Option<f32> {
        let (mut pending, mut added, mut sum) = (entries.to_vec(), Vec::new(), self.sum);
        while let Some(index) = pending.pop().filter(|_| fits(sum)) {
            if !std::mem::replace(&mut self.is_counted[index], true) {
                sum += self.scales.files[index].weight;
                pending.extend(&self.scales.files[index].includes);
                added.push(index);
            }
        }
        if !fits(sum) {
            added.into_iter().for_each(|index| self.is_counted[index] = false);
            return None;
        }
        self.sum = sum;
        Some(sum)
    }
}

#[cfg(test)]
impl Scales {
    /// Each request is given by the indexes of the files that it reads.
    pub fn made_up(weights: &[f32], requests: &[Vec<usize>]) -> Self {
        let files = weights.iter().map(|&weight| File { weight, includes: Vec::new() }).collect();
        let mut scales = Self { files, ..Self::default() };
        scales.add_loads(requests.iter().cloned().enumerate().collect());
        scales
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn includes_are_found_in_any_branch_but_not_in_prose() {
        let text =
            b"#if 0\n # include <a>\r\n#endif\n// #include <b>\nint include;\n#include\"c\" // d\n#include M\n#include";
        assert_eq!(Vec::from_iter(includes_in(text).map(|include| include.name)), ["a", "c"]);
    }
}
