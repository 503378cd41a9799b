//! Parse results, by header and flags. Files are stored by hash, so units share them.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use bytes::Bytes;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use crate::disk::Store;
use crate::files::{Files, Generated};
use crate::hash::Digest;
use crate::job::{Blob, Environment, ParsedFile, SourceState, UnitRecord};
use crate::limits::FILE_BYTES;
use crate::memo::{Memo, Storage};
use crate::model::{FileModel, Unit, decode_lazily};

/// The files of one cache.
#[derive(Clone, Copy, Default)]
pub enum CacheKind {
    #[default]
    Parses,
    /// Parses that were made for questions. Most runs never read them.
    Replies,
}

impl CacheKind {
    fn names(self) -> [&'static str; 2] {
        match self {
            Self::Parses => ["parses", "models"],
            Self::Replies => ["questions", "replies"],
        }
    }
}

/// How much is kept of what the last run did not use, such as the units of another configuration.
const SPARE_BYTES: usize = 32 << 20;
const SPARE_ENTRIES: usize = 2000;

#[derive(Clone, Serialize, Deserialize)]
struct Entry {
    unit: UnitRecord<Digest>,
    environment: Digest,
    /// If false, the entry still holds once blocks are patched.
    needs_same_bytes: bool,
    last_use: u64,
}

#[derive(Default, Serialize, Deserialize)]
pub struct ParseCache {
    entries: BTreeMap<Digest, Entry>,
    runs: u64,
    /// The files and environments that the entries name.
    #[serde(skip)]
    blobs: Memo,
    #[serde(skip)]
    kind: CacheKind,
    #[serde(skip)]
    is_changed: bool,
    /// For each file that this run has checked, the cached file that describes what is on the disk: the same file, or
    /// another if blocks were patched. `None` after an edit.
    #[serde(skip)]
    successors: FxHashMap<Digest, Option<Digest>>,
    #[serde(skip)]
    opened: FxHashMap<Digest, Arc<OpenFile>>,
    #[serde(skip)]
    environments: FxHashMap<Digest, bool>,
}

struct OpenFile {
    blob: Digest,
    state: SourceState,
    encoded: Bytes,
    model: OnceLock<Arc<FileModel>>,
}

impl OpenFile {
    fn of(blob: Digest, encoded: Bytes) -> Option<Arc<Self>> {
        let (state, _) = postcard::take_from_bytes(&encoded).ok()?;
        Some(Arc::new(Self { blob, state, encoded, model: OnceLock::new() }))
    }

    fn decoded(&self) -> FileModel {
        decode_lazily::<ParsedFile>(&self.encoded).expect("this build encoded it, and the cache is sealed").model
    }

    fn model(&self) -> &Arc<FileModel> {
        self.model.get_or_init(|| Arc::new(FileModel { identity: Some(self.blob), ..self.decoded() }))
    }
}

pub(super) enum Lookup {
    Hit(UnitRecord<Digest>),
    /// Only the header's own text changed.
    OwnEdit,
    Miss,
}

impl ParseCache {
    pub fn load(store: &Store, kind: CacheKind) -> Self {
        let [name, blobs_name] = kind.names();
        let mut cache = Self { kind, blobs: Memo::load(store, blobs_name), ..store.load(name).unwrap_or_default() };
        // This run will mostly need what the last one did.
        let latest = cache.entries.values().filter(|entry| entry.last_use + 1 >= cache.runs);
        let blobs: FxHashSet<_> = latest.flat_map(|entry| entry.unit.files()).collect();
        cache.opened =
            blobs.into_iter().filter_map(|&blob| Some((blob, OpenFile::of(blob, cache.blobs.peek(blob)?)?))).collect();
        cache
    }

    /// Says whether there was anything new.
    pub fn save(&mut self, store: &Store) -> bool {
        if !std::mem::take(&mut self.is_changed) {
            return false;
        }
        let [name, blobs_name] = self.kind.names();
        for blob in self.drop_what_is_too_old() {
            self.blobs.keep(blob);
        }
        self.blobs.save(store, blobs_name, 0);
        self.runs += 1;
        store.save(name, self);
        true
    }

    /// Gives the blobs that are still needed.
    fn drop_what_is_too_old(&mut self) -> FxHashSet<Digest> {
        let mut newest_first: Vec<_> = std::mem::take(&mut self.entries).into_iter().collect();
        newest_first.sort_by_key(|(_, entry)| std::cmp::Reverse(entry.last_use));
        let mut kept = FxHashSet::default();
        let (mut spare_bytes, mut spare_entries) = (0, 0);
        for (key, entry) in newest_first {
            let is_spare = entry.last_use < self.runs;
            if is_spare && (spare_bytes > SPARE_BYTES || spare_entries == SPARE_ENTRIES) {
                break;
            }
            let added = entry.unit.files().chain([&entry.environment]).filter(|blob| kept.insert(**blob));
            let size = |blob: &Digest| is_spare.then(|| self.blobs.peek(*blob)).flatten().map_or(0, |blob| blob.len());
            spare_bytes += added.map(size).sum::<usize>();
            spare_entries += usize::from(is_spare);
            self.entries.insert(key, entry);
        }
        kept
    }

    pub(super) fn look_up(&mut self, keys: &[Digest], generated: &Generated, files: &Files) -> Vec<Lookup> {
        let entries = keys.iter().filter_map(|key| self.entries.get(key));
        let wanted: FxHashSet<Digest> = entries
            .flat_map(|entry| entry.unit.files())
            .copied()
            .filter(|blob| !self.successors.contains_key(blob))
            .collect();
        let checked: Vec<_> = wanted.into_par_iter().map(|blob| (blob, self.bring_up_to_date(blob, files))).collect();
        let mut undecoded = Vec::new();
        for (blob, now) in checked {
            self.successors.insert(blob, now.as_ref().map(|file| file.blob));
            undecoded.extend(now.map(|file| self.hold(file)));
        }
        // A worker may have to parse an edit meanwhile.
        rayon::spawn(move || undecoded.par_iter().for_each(|file| _ = file.model()));
        keys.iter().map(|key| self.judge(key, generated, files).unwrap_or(Lookup::Miss)).collect()
    }

    /// Returns another file if the file's blocks were patched.
    fn bring_up_to_date(&self, blob: Digest, files: &Files) -> Option<Arc<OpenFile>> {
        let file = self.opened.get(&blob).cloned().or_else(|| OpenFile::of(blob, self.blobs.peek(blob)?))?;
        let state = &file.state;
        if files.digest(&state.path)? == state.digest {
            return Some(file);
        }
        let (state, shift) = state.patched_to(&files.read(&state.path).ok()?)?;
        let mut model = file.decoded();
        if let Some(shift) = shift {
            model.shift(&shift);
        }
        let encoded = Bytes::from(postcard::to_stdvec(&ParsedFile { state, model }).ok()?);
        let successor = Digest::of(&encoded);
        self.blobs.insert_bytes(successor, encoded.clone());
        OpenFile::of(successor, encoded)
    }

    fn hold(&mut self, file: Arc<OpenFile>) -> Arc<OpenFile> {
        self.successors.insert(file.blob, Some(file.blob));
        self.opened.entry(file.blob).or_insert(file).clone()
    }

    fn judge(&mut self, key: &Digest, generated: &Generated, files: &Files) -> Option<Lookup> {
        let entry = self.entries.get_mut(key)?;
        let holds = *self.environments.entry(entry.environment).or_insert_with(|| {
            let environment = self.blobs.get::<Environment>(entry.environment);
            environment.is_some_and(|known| known.holds(generated, files))
        });
        let now =
            |blob: &Digest| self.successors[blob].filter(|successor| successor == blob || !entry.needs_same_bytes);
        match entry.unit.files().filter(|blob| now(blob).is_none()).collect::<Vec<_>>()[..] {
            [] if holds => {
                if entry.unit.files().any(|blob| now(blob) != Some(*blob)) {
                    entry.unit = entry.unit.map(|blob| now(blob).unwrap_or(*blob));
                    self.is_changed = true;
                }
                entry.last_use = self.runs;
                Some(Lookup::Hit(entry.unit.clone()))
            }
            [only] if holds && *only == entry.unit.own => Some(Lookup::OwnEdit),
            _ => None,
        }
    }

    /// Takes in a worker's files and gives their hashes. `None` if one does not decode.
    pub(super) fn add_files(&mut self, blobs: Vec<Blob>, files: &Files) -> Option<Vec<Digest>> {
        let checked = blobs.into_par_iter().map(|Blob(bytes)| {
            let file = OpenFile::of(Digest::of(&bytes), bytes.into())?;
            let state = &file.state;
            // Reading it here makes the run's own record of what it rests on complete.
            if !files.read_with_digest(&state.path, FILE_BYTES).is_ok_and(|(_, digest)| digest == state.digest) {
                files.mark_unrepeatable();
            }
            file.model();
            Some(file)
        });
        let added = checked.collect::<Option<Vec<_>>>()?.into_iter().map(|file| {
            self.blobs.insert_bytes(file.blob, file.encoded.clone());
            self.hold(file).blob
        });
        Some(added.collect())
    }

    pub(super) fn add_environment(&mut self, environment: &Environment) -> Option<Digest> {
        let bytes = postcard::to_stdvec(environment).ok()?;
        let digest = Digest::of(&bytes);
        self.blobs.insert_bytes(digest, bytes.into());
        Some(digest)
    }

    pub(super) fn environment(&self, key: &Digest) -> Option<Environment> {
        self.blobs.get(self.entries.get(key)?.environment)
    }

    /// With `holds_offsets`, any patch makes the entry stale.
    pub(super) fn insert(&mut self, key: Digest, unit: UnitRecord<Digest>, environment: Digest, holds_offsets: bool) {
        // Messages hold line numbers too.
        let has_lines = !unit.errors.is_empty() || unit.warnings.iter().any(|warning| warning.position.is_some());
        let needs_same_bytes = holds_offsets || has_lines || unit.depends_on_blocks;
        self.entries.insert(key, Entry { unit, environment, needs_same_bytes, last_use: self.runs });
        self.is_changed = true;
    }

    pub(super) fn model(&self, blob: &Digest) -> &Arc<FileModel> {
        self.opened[blob].model()
    }

    /// The unit, and the hash of the header bytes that it describes.
    pub(super) fn unit(&self, record: &UnitRecord<Digest>) -> (Unit, Digest) {
        let UnitRecord { own, reached, context, .. } = record.map(|blob| self.model(blob).clone());
        (Unit { own, reached, context }, self.opened[&record.own].state.digest)
    }
}
