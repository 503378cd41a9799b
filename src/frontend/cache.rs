//! Parse results, by header and flags. Files are stored by hash, so units share them.

use std::collections::BTreeMap;
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use crate::disk::Store;
use crate::files::{Files, Generated};
use crate::hash::Digest;
use crate::job::{Blob, Environment, ParsedFile, UnitRecord};
use crate::job::{Change, SourceState};
use crate::model::{FileModel, Unit};

/// The files of one cache.
#[derive(Clone, Copy, Default)]
pub enum Shelf {
    #[default]
    Parses,
    /// Parses that were made for questions. Most runs never read them.
    Replies,
}

impl Shelf {
    fn names(self) -> [&'static str; 2] {
        match self {
            Self::Parses => ["parses", "models"],
            Self::Replies => ["questions", "replies"],
        }
    }
}

/// The bulk is written again once it is no longer this many times as large as what is new or unused.
const BULK_TO_REST: usize = 4;
/// How much is kept of what the last run did not use, such as the units of another configuration.
const SPARE_BYTES: usize = 32 << 20;
const SPARE_ENTRIES: usize = 2000;

#[derive(Clone, Serialize, Deserialize)]
struct Entry {
    unit: UnitRecord<Digest>,
    environment: Digest,
    last_use: u64,
}

type Blobs = FxHashMap<Digest, Blob>;

#[derive(Default, Serialize, Deserialize)]
pub struct ParseCache {
    entries: BTreeMap<Digest, Entry>,
    recent: Blobs,
    runs: u64,
    /// Most blobs. They are stored apart, so that an edit need not write them again.
    #[serde(skip)]
    bulk: Blobs,
    #[serde(skip)]
    shelf: Shelf,
    #[serde(skip)]
    is_changed: bool,
    /// What this run has checked against the disk; `None` for an edited file.
    #[serde(skip)]
    loaded: FxHashMap<Digest, Option<Loaded>>,
    #[serde(skip)]
    environments: FxHashMap<Digest, bool>,
}

struct Loaded {
    model: Arc<FileModel>,
    /// Of the bytes that `model` now describes.
    digest: Digest,
    is_patched: bool,
}

pub(super) enum Lookup {
    Hit(UnitRecord<Digest>),
    /// Only the header's own text changed.
    OwnEdit,
    Miss,
}

impl ParseCache {
    pub fn load(store: &Store, shelf: Shelf) -> Self {
        let [name, bulk_name] = shelf.names();
        Self { shelf, bulk: store.load(bulk_name).unwrap_or_default(), ..store.load(name).unwrap_or_default() }
    }

    fn blob(&self, digest: &Digest) -> Option<&Blob> {
        self.bulk.get(digest).or_else(|| self.recent.get(digest))
    }

    /// Says whether there was anything new.
    pub fn save(&mut self, store: &Store) -> bool {
        if !std::mem::take(&mut self.is_changed) {
            return false;
        }
        let [name, bulk_name] = self.shelf.names();
        let kept = self.drop_what_is_too_old();
        let size = |blobs: &Blobs, is_kept: bool| -> usize {
            blobs.iter().filter(|(digest, _)| kept.contains(*digest) == is_kept).map(|(_, blob)| blob.0.len()).sum()
        };
        self.recent.retain(|digest, _| kept.contains(digest) && !self.bulk.contains_key(digest));
        if (size(&self.recent, true) + size(&self.bulk, false)) * BULK_TO_REST > size(&self.bulk, true) {
            self.bulk.retain(|digest, _| kept.contains(digest));
            self.bulk.extend(self.recent.drain());
            store.save(bulk_name, &self.bulk);
        }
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
            let added: usize = entry
                .unit
                .files()
                .chain([&entry.environment])
                .filter(|blob| kept.insert(**blob))
                .filter_map(|blob| self.blob(blob))
                .map(|blob| blob.0.len())
                .sum();
            if is_spare {
                (spare_bytes, spare_entries) = (spare_bytes + added, spare_entries + 1);
            }
            self.entries.insert(key, entry);
        }
        kept
    }

    pub(super) fn look_up(&mut self, keys: &[Digest], generated: &Generated, files: &Files) -> Vec<Lookup> {
        let entries = keys.iter().filter_map(|key| self.entries.get(key));
        let wanted: FxHashSet<Digest> = entries
            .flat_map(|entry| entry.unit.files())
            .copied()
            .filter(|blob| !self.loaded.contains_key(blob))
            .collect();
        let checked: Vec<_> = wanted
            .into_par_iter()
            .map(|digest| (digest, self.blob(&digest).and_then(|blob| load_if_current(blob, files))))
            .collect();
        self.loaded.extend(checked);
        keys.iter().map(|key| self.judge(key, generated, files).unwrap_or(Lookup::Miss)).collect()
    }

    fn judge(&mut self, key: &Digest, generated: &Generated, files: &Files) -> Option<Lookup> {
        let entry = self.entries.get_mut(key)?;
        let holds = *self.environments.entry(entry.environment).or_insert_with(|| {
            let blob = self.bulk.get(&entry.environment).or_else(|| self.recent.get(&entry.environment));
            let environment = blob.and_then(|blob| postcard::from_bytes::<Environment>(&blob.0).ok());
            environment.is_some_and(|known| {
                files.confirm(&known.observations)
                    && known.own_includes.iter().all(|include| include.is_ours(generated, files))
            })
        });
        let unit = &entry.unit;
        // Messages hold line numbers too.
        let has_lines = !unit.errors.is_empty() || unit.warnings.iter().any(|warning| warning.position.is_some());
        let needs_same_bytes = unit.depends_on_blocks || has_lines;
        let is_stale =
            |blob: &&Digest| self.loaded[*blob].as_ref().is_none_or(|file| file.is_patched && needs_same_bytes);
        match unit.files().filter(is_stale).collect::<Vec<_>>()[..] {
            [] if holds => {
                entry.last_use = self.runs;
                Some(Lookup::Hit(unit.clone()))
            }
            [only] if holds && *only == unit.own => Some(Lookup::OwnEdit),
            _ => None,
        }
    }

    /// Takes in a worker's files and gives their hashes. `None` if one does not decode.
    pub(super) fn add_files(&mut self, blobs: Vec<Blob>, files: &Files) -> Option<Vec<Digest>> {
        let decoded = blobs.into_par_iter().map(|blob| {
            let ParsedFile { state, model } = postcard::from_bytes(&blob.0).ok()?;
            // Reading it here makes the run's own record of what it rests on complete.
            if !files.read(&state.path).is_ok_and(|bytes| Digest::of(&bytes) == state.digest) {
                files.mark_unrepeatable();
            }
            Some((
                Digest::of(&blob.0),
                blob,
                Loaded { model: Arc::new(model), digest: state.digest, is_patched: false },
            ))
        });
        let added = decoded.collect::<Option<Vec<_>>>()?.into_iter().map(|(digest, blob, loaded)| {
            self.recent.insert(digest, blob);
            self.loaded.entry(digest).or_default().get_or_insert(loaded);
            digest
        });
        Some(added.collect())
    }

    pub(super) fn add_environment(&mut self, environment: &Environment) -> Option<Digest> {
        let blob = Blob(postcard::to_stdvec(environment).ok()?);
        let digest = Digest::of(&blob.0);
        self.recent.insert(digest, blob);
        Some(digest)
    }

    pub(super) fn environment(&self, key: &Digest) -> Option<Environment> {
        postcard::from_bytes(&self.blob(&self.entries.get(key)?.environment)?.0).ok()
    }

    pub(super) fn insert(&mut self, key: Digest, unit: UnitRecord<Digest>, environment: Digest) {
        self.entries.insert(key, Entry { unit, environment, last_use: self.runs });
        self.is_changed = true;
    }

    fn file(&self, blob: &Digest) -> &Loaded {
        self.loaded[blob].as_ref().expect("only hits and fresh results are read")
    }

    pub(super) fn model(&self, blob: &Digest) -> &Arc<FileModel> {
        &self.file(blob).model
    }

    pub(super) fn is_patched(&self, blob: &Digest) -> bool {
        self.file(blob).is_patched
    }

    /// The unit, and the hash of the header bytes that it describes.
    pub(super) fn unit(&self, record: &UnitRecord<Digest>) -> (Unit, Digest) {
        let UnitRecord { own, reached, context, .. } = record.map(|blob| self.model(blob).clone());
        (Unit { own, reached, context }, self.file(&record.own).digest)
    }
}

fn load_if_current(blob: &Blob, files: &Files) -> Option<Loaded> {
    let (state, rest) = postcard::take_from_bytes::<SourceState>(&blob.0).ok()?;
    let bytes = files.read(&state.path).ok()?;
    let (shift, is_patched) = match state.change_to(&bytes) {
        Change::None => (None, false),
        Change::BlocksOnly(shift) => (shift, true),
        Change::Edited => return None,
    };
    let mut model: FileModel = postcard::from_bytes(rest).ok()?;
    shift.iter().for_each(|shift| model.shift(shift));
    Some(Loaded { model: Arc::new(model), digest: Digest::of(&bytes), is_patched })
}
