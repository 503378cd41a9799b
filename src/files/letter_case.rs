//! Disks that keep the letter case of a name but ignore it, as those of macOS and Windows do.
//!
//! There `Color.hpp` and `color.hpp` are one file. Files are told apart by their real paths, so each must have one
//! real path: the spelling that is on the disk.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use super::Files;
use crate::platform::{self, SYSTEM, System};

/// Tries one of the folder's entries in the other letter case.
fn ignores_case_in(folder: &Path) -> Option<bool> {
    let swapped = |name: &OsStr| {
        [name.to_ascii_uppercase(), name.to_ascii_lowercase()].into_iter().find(|other| other.as_os_str() != name)
    };
    let mut names = std::fs::read_dir(folder).ok()?.flatten().map(|entry| entry.file_name());
    let (name, other) = names.find_map(|name| Some((name.clone(), swapped(&name)?)))?;
    let inode = |name: &OsStr| Some(platform::file_state(&folder.join(name).symlink_metadata().ok()?).inode);
    Some(inode(&other).is_some_and(|found| Some(found) == inode(&name)))
}

impl Files {
    /// Whether the disk of the root ignores letter case.
    pub fn ignores_case(&self) -> bool {
        *self.ignores_case.get_or_init(|| SYSTEM == System::Windows || ignores_case_in(&self.root) == Some(true))
    }

    /// A key that is equal for two names of one file.
    pub fn name_key(&self, name: &OsStr) -> OsString {
        match name.to_str().filter(|_| self.ignores_case()) {
            Some(text) => text.to_lowercase().into(),
            None => name.into(),
        }
    }

    /// The entry of a real folder, in the spelling that the folder has for it.
    pub(super) fn as_stored(&self, folder: &Path, name: &OsStr) -> PathBuf {
        let entry = folder.join(name);
        if SYSTEM == System::Windows || !self.ignores_case() {
            return platform::as_stored(entry);
        }
        let listing = self.list_unnoted(folder).map(|(listing, _)| listing).unwrap_or_default();
        // The folder may be on another disk, where another spelling is another file.
        if listing.contains_key(name) || entry.symlink_metadata().is_err() {
            return entry;
        }
        let key = self.name_key(name);
        listing.keys().find(|stored| self.name_key(stored) == key).map_or(entry, |stored| folder.join(stored))
    }
}
