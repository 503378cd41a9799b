//! The one way to read the disk and the environment. Each answer is noted, so that a cache can
//! later tell whether the same questions would get the same answers.

mod facts;
mod generated;
mod letter_case;
mod machine;
mod observation;
pub mod paths;
mod real;

use std::ffi::{OsStr, OsString};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use facts::Facts;
pub use generated::{BANNER, Generated, has_banner, has_output_mark};
pub use machine::Machine;
use observation::{Aspect, Fact, Stamp};
pub use observation::{Kind, Listing, Observation, changed_at};
use rayon::prelude::*;
pub use real::KEEPS_LINKS;
use real::RealPaths;
use rustc_hash::FxHashMap;

use crate::diagnostic::{Code, Diagnostic, Result};
use crate::hash::Digest;
use crate::limits::{FILE_BYTES, MIB};
use crate::platform;
use crate::source::{encoding, modules};

type Listed = (Arc<Listing>, Option<Stamp>);

pub struct Files {
    root: PathBuf,
    facts: Mutex<Facts>,
    listings: Mutex<FxHashMap<OsString, Listed>>,
    real_paths: Mutex<RealPaths>,
    ignores_case: OnceLock<bool>,
    repeatable: AtomicBool,
}

/// A panic elsewhere already ends the run, so a poisoned lock needs no handling of its own.
pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Files {
    /// `root` must be a real, absolute path.
    pub fn new(root: PathBuf) -> Self {
        Self {
            root,
            facts: Mutex::default(),
            listings: Mutex::default(),
            real_paths: Mutex::default(),
            ignores_case: OnceLock::new(),
            repeatable: AtomicBool::new(true),
        }
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    /// The path as rules and users see it: relative to the root.
    pub fn show(&self, path: &Path) -> String {
        paths::relative(path, &self.root)
    }

    fn note(&self, subject: &OsStr, fact: Fact) {
        if !locked(&self.facts).add(subject, fact) {
            self.mark_unrepeatable();
        }
    }

    fn known(&self, aspect: Aspect, subject: &OsStr) -> Option<Fact> {
        locked(&self.facts).rely_on(aspect, subject).cloned()
    }

    /// Follows symlinks. `None` where there is nothing.
    pub fn kind(&self, path: &Path) -> Option<Kind> {
        if let Some(Fact::Kind(kind)) = self.known(Aspect::Kind, path.as_os_str()) {
            return kind;
        }
        // A file that was read needs no other look.
        let was_read = |aspect| locked(&self.facts).peek(aspect, path.as_os_str()).is_some();
        let kind =
            if was_read(Aspect::Content) || was_read(Aspect::Directives) { Some(Kind::File) } else { Kind::at(path) };
        self.note(path.as_os_str(), Fact::Kind(kind));
        kind
    }

    pub fn is_file(&self, path: &Path) -> bool {
        self.kind(path) == Some(Kind::File)
    }

    pub fn is_folder(&self, path: &Path) -> bool {
        self.kind(path) == Some(Kind::Folder)
    }

    pub fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.read_up_to(path, FILE_BYTES)
    }

    pub fn read_up_to(&self, path: &Path, limit: usize) -> io::Result<Vec<u8>> {
        self.read_with_digest(path, limit).map(|(bytes, _)| bytes)
    }

    pub fn read_with_digest(&self, path: &Path, limit: usize) -> io::Result<(Vec<u8>, Digest)> {
        let earlier = locked(&self.facts).peek(Aspect::Content, path.as_os_str()).cloned();
        if let Some(fact @ Fact::Content(digest, Some(stamp))) = earlier
            && let Some(bytes) = stamp.read_if_unchanged(path, limit)
        {
            self.note(path.as_os_str(), fact);
            return Ok((bytes, digest));
        }
        let outcome = read_regular_file(path, limit).map(|(bytes, stamp)| {
            let digest = Digest::of(&bytes);
            self.note(path.as_os_str(), Fact::Content(digest, stamp.settled()));
            (bytes, digest)
        });
        if outcome.is_err() && self.is_file(path) {
            self.mark_unrepeatable();
        }
        outcome
    }

    /// Of the file as this run first saw it.
    pub fn digest(&self, path: &Path) -> Option<Digest> {
        self.digest_without_reading(path).or_else(|| Some(self.read_with_digest(path, FILE_BYTES).ok()?.1))
    }

    pub fn digest_without_reading(&self, path: &Path) -> Option<Digest> {
        self.known(Aspect::Content, path.as_os_str())?.digest()
    }

    pub fn digest_of_directives_without_reading(&self, path: &Path) -> Option<Digest> {
        self.known(Aspect::Directives, path.as_os_str())?.digest()
    }

    /// A file's directives and module declaration, so that an edit to its code is no change. Empty if it cannot be read.
    pub fn directives(&self, path: &Path) -> Vec<u8> {
        match read_regular_file(path, FILE_BYTES) {
            Ok((bytes, stamp)) => {
                let text = modules::declaration_and_directives(&bytes);
                self.note(path.as_os_str(), Fact::Directives(Digest::of(&text), stamp.settled()));
                text
            }
            Err(_) => self.read(path).unwrap_or_default(),
        }
    }

    /// Reads a script or config file in any Unicode encoding; a failure gets `code`.
    pub fn read_text(&self, path: &Path, code: Code) -> Result<String> {
        self.read_text_up_to(path, FILE_BYTES, code)
    }

    pub fn read_text_up_to(&self, path: &Path, limit: usize, code: Code) -> Result<String> {
        let bytes = self.read_up_to(path, limit).map_err(|error| self.unreadable(path, &error, code))?;
        encoding::decode(&bytes).map_err(|cause| self.unreadable(path, &io::Error::other(cause), code))
    }

    pub fn unreadable(&self, path: &Path, error: &io::Error, code: Code) -> Diagnostic {
        let code = if error.kind() == io::ErrorKind::FileTooLarge { Code::PastLimit } else { code };
        Diagnostic::new(code, format!("cannot read it: {error}")).in_file(self.show(path))
    }

    /// A folder's entries by name. Hidden ones are left out, but for `.gitignore`.
    pub fn list(&self, folder: &Path) -> io::Result<Arc<Listing>> {
        let outcome = self.list_unnoted(folder).map(|(listing, stamp)| {
            self.note(folder.as_os_str(), Fact::Listing(Digest::of_value(&*listing), stamp));
            listing
        });
        if outcome.is_err() && self.is_folder(folder) {
            self.mark_unrepeatable();
        }
        outcome
    }

    fn list_unnoted(&self, folder: &Path) -> io::Result<Listed> {
        if let Some(known) = locked(&self.listings).get(folder.as_os_str()) {
            return Ok(known.clone());
        }
        let stamp = Stamp::at(folder).and_then(Stamp::settled);
        let listing = Arc::new(observation::list(folder)?);
        Ok(locked(&self.listings).entry(folder.into()).or_insert((listing, stamp)).clone())
    }

    /// Identifies a program or library by its metadata: they are too large to hash in every run.
    pub fn program(&self, path: &Path) -> Digest {
        let stamp = Stamp::at(path);
        self.note(path.as_os_str(), Fact::Program(stamp));
        Digest::of_value(&(path, stamp))
    }

    pub fn variable(&self, name: &str) -> Option<OsString> {
        let value = std::env::var_os(name);
        self.note(name.as_ref(), Fact::Variable(Digest::of_value(&value)));
        value
    }

    /// The folders in a variable such as `PATH`. Relative ones start at the root.
    pub fn folders_in(&self, variable: &str) -> Vec<PathBuf> {
        let value = self.variable(variable).unwrap_or_default();
        std::env::split_paths(&value)
            .filter(|folder| !folder.as_os_str().is_empty())
            .map(|folder| self.root.join(folder))
            .collect()
    }

    /// Looks a program up as a shell would.
    pub fn which(&self, program: &str) -> Option<PathBuf> {
        let folders =
            if program.contains(std::path::is_separator) { vec![self.root.clone()] } else { self.folders_in("PATH") };
        let names = platform::PROGRAM_EXTENSIONS.iter().map(|extension| format!("{program}{extension}"));
        folders.iter().flat_map(|folder| names.clone().map(|name| folder.join(name))).find(|path| self.is_file(path))
    }

    /// For a result that rests on something that cannot be checked later, such as the network.
    pub fn mark_unrepeatable(&self) {
        self.repeatable.store(false, Ordering::Relaxed);
    }

    /// All that was asked so far; `None` if it does not fix the result.
    pub fn observations(&self) -> Option<Vec<Observation>> {
        self.repeatable.load(Ordering::Relaxed).then(|| self.all_observations())
    }

    pub fn all_observations(&self) -> Vec<Observation> {
        locked(&self.facts).observations()
    }

    /// The files whose contents were read, sorted.
    pub fn paths_read(&self) -> Vec<PathBuf> {
        locked(&self.facts).paths_read()
    }

    /// Whether earlier observations all still hold. If so, they count as made here.
    pub fn confirm(&self, earlier: &[Observation]) -> bool {
        let current = earlier.par_iter().with_min_len(64).map(|old| {
            let known = locked(&self.facts).peek(old.fact.aspect(), &old.subject).cloned();
            known.or_else(|| old.recheck()).filter(|fact| fact.agrees_with(&old.fact))
        });
        let Some(current) = current.collect::<Option<Vec<_>>>() else { return false };
        for (old, fact) in earlier.iter().zip(current) {
            self.note(&old.subject, fact);
        }
        true
    }

    /// Takes what an earlier run saw and was just found to hold, to spare this one the same looks.
    pub fn inherit(&self, observations: Vec<Observation>) {
        locked(&self.facts).inherit(observations);
    }

    /// Brings the notes up to date with the run's own writes (`Some`) and removals (`None`).
    pub fn note_own_changes(&self, changes: &[(PathBuf, Option<Digest>)], created: &[PathBuf]) {
        locked(&self.facts).follow_changes(changes, created);
    }
}

fn read_regular_file(path: &Path, limit: usize) -> io::Result<(Vec<u8>, Stamp)> {
    // Asked before opening, because opening a FIFO would wait for ever.
    let metadata = std::fs::metadata(path)?;
    if !metadata.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    if metadata.len() > limit as u64 {
        return Err(io::Error::new(
            io::ErrorKind::FileTooLarge,
            format!("it is larger than the limit of {} MiB", limit / MIB),
        ));
    }
    let mut bytes = Vec::with_capacity(metadata.len() as usize + 1);
    std::fs::File::open(path)?.take(limit as u64).read_to_end(&mut bytes)?;
    Ok((bytes, Stamp::of(&metadata)))
}
