//! The only code that changes files: atomic writes, the lock, the manifest and the cache folder.

mod atomic;
mod manifest;
mod store;

use std::fs::File;
use std::path::Path;

pub use atomic::{apply, remove_temporary_files, write_if_changed};
pub use manifest::{Contributor, Manifest, ManifestEntry};
pub use store::{DEFAULT_CACHE_FOLDER, Store};

/// Makes runs in one project take turns, until it is dropped or the process dies.
pub struct Lock {
    _root: Option<File>,
}

impl Lock {
    /// Where the file system has no locks, atomic writes still keep every file whole.
    pub fn acquire(root: &Path, before_waiting: impl FnOnce()) -> Self {
        let root = crate::platform::open_lock(root).ok();
        if let Some(folder) =
            root.as_ref().filter(|folder| matches!(folder.try_lock(), Err(std::fs::TryLockError::WouldBlock)))
        {
            before_waiting();
            let _ = folder.lock();
        }
        Self { _root: root }
    }
}
