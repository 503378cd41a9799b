//! The cache folder. Nothing in it is needed, so every failure here is a miss and no error.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::atomic::{self, Written};
use crate::hash::Digest;
use crate::memo::Storage;

pub const DEFAULT_CACHE_FOLDER: &str = ".codegen/cache";
const IGNORE_ALL: &[u8] = b"*\n";

pub struct Store {
    folder: PathBuf,
    /// Identifies this program; what another build stored is a miss. `None` turns the cache off.
    program: Option<Digest>,
}

impl Store {
    pub fn new(folder: PathBuf, program: Option<Digest>) -> Self {
        Self { folder, program }
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    pub fn manifest_path(&self) -> PathBuf {
        self.folder.join("manifest.json")
    }

    /// A folder of the user's that holds other things is not told to ignore them.
    fn prepare(&self) -> io::Result<Written> {
        let is_ours = self.folder.ends_with(DEFAULT_CACHE_FOLDER)
            || !fs::read_dir(&self.folder).is_ok_and(|mut entries| entries.next().is_some());
        if is_ours {
            atomic::write_if_changed(&self.folder.join(".gitignore"), IGNORE_ALL)
        } else {
            Ok(Written::default())
        }
    }

    pub fn write_manifest(&self, bytes: &[u8]) -> io::Result<Written> {
        let mut written = self.prepare()?;
        written.created.extend(atomic::write_if_changed(&self.manifest_path(), bytes)?.created);
        Ok(written)
    }

    fn seal(program: Digest, payload: &[u8]) -> String {
        Digest::of_value(&(program, Digest::checksum(payload))).to_string()
    }

    pub fn load<T: DeserializeOwned>(&self, name: &str) -> Option<T> {
        postcard::from_bytes(&self.load_bytes(name)?).ok()
    }

    /// A subfolder for files that another process writes; `None` with the cache off.
    pub fn subfolder(&self, name: &str) -> Option<PathBuf> {
        self.program?;
        self.prepare().ok()?;
        Some(self.folder.join(name)).filter(|folder| fs::create_dir_all(folder).is_ok())
    }

    /// Removes all but the newest `count` files of a subfolder.
    pub fn trim(&self, name: &str, count: usize) {
        let entries = fs::read_dir(self.folder.join(name)).into_iter().flatten().flatten();
        let mut by_age: Vec<_> =
            entries.filter_map(|entry| Some((entry.metadata().ok()?.modified().ok()?, entry.path()))).collect();
        by_age.sort();
        by_age.iter().rev().skip(count).for_each(|(_, path)| drop(fs::remove_file(path)));
    }
}

impl Storage for Store {
    fn load_bytes(&self, name: &str) -> Option<Vec<u8>> {
        let program = self.program?;
        let mut bytes = fs::read(self.folder.join(name)).ok()?;
        let seal = bytes.split_off(bytes.len().checked_sub(Self::seal(program, b"").len())?);
        (seal == Self::seal(program, &bytes).as_bytes()).then_some(bytes)
    }

    fn save(&self, name: &str, value: &impl Serialize) {
        if let Some(program) = self.program
            && let Ok(mut bytes) = postcard::to_stdvec(value)
            && self.prepare().is_ok()
        {
            bytes.extend(Self::seal(program, &bytes).bytes());
            let _ = atomic::write_if_changed(&self.folder.join(name), &bytes);
        }
    }
}
