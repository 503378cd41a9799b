//! Linux, macOS and their kin.

use std::fs::{File, Metadata, Permissions};
use std::io;
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
use std::os::unix::process::parent_id;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
use tempfile::{Builder, NamedTempFile};

use super::FileState;

pub const ENDING_SIGNALS: &[i32] = &[SIGHUP, SIGINT, SIGTERM];
pub const PROGRAM_EXTENSIONS: &[&str] = &[""];
/// Every write moves the change time, and no tool can set that back.
pub const STATE_SHOWS_EVERY_WRITE: bool = true;

pub fn prepare_process() -> io::Result<()> {
    // With a handler, a write past the file-size limit fails as a full disk does, and is reported.
    signal_hook::flag::register(SIGXFSZ, Arc::default()).map(drop)
}

pub fn wait_for_parent_to_end() {
    let parent = parent_id();
    while parent_id() == parent {
        std::thread::sleep(Duration::from_secs(1));
    }
}

pub fn file_state(metadata: &Metadata) -> FileState {
    FileState {
        inode: metadata.ino(),
        size: metadata.size(),
        modified: (metadata.mtime(), metadata.mtime_nsec()),
        changed: (metadata.ctime(), metadata.ctime_nsec()),
    }
}

/// The system has no call for it, so `Files` looks at the folder where a disk ignores letter case.
pub fn as_stored(path: PathBuf) -> PathBuf {
    path
}

/// The root folder itself, which needs no file and no right to write.
pub fn open_lock(root: &Path) -> io::Result<File> {
    File::open(root)
}

/// A file that is to take the place of `existing`, with its mode and owner.
pub fn create_successor(
    builder: &mut Builder,
    folder: &Path,
    existing: Option<&Metadata>,
) -> io::Result<NamedTempFile> {
    // A new file gets what the umask leaves; tempfile's own default would be 0600.
    let mode = Permissions::from_mode(existing.map_or(0o666, |_| 0o600));
    let file = builder.permissions(mode).tempfile_in(folder)?;
    if let Some(existing) = existing {
        // Only root may give a file away; anyone may try to keep its group.
        let _ = fchown(file.as_file(), Some(existing.uid()), Some(existing.gid()))
            .or_else(|_| fchown(file.as_file(), None, Some(existing.gid())));
        file.as_file().set_permissions(existing.permissions())?;
    }
    Ok(file)
}

pub fn replace(path: &Path, successor: NamedTempFile) -> io::Result<()> {
    successor.persist(path).map(drop).map_err(|refusal| refusal.error)
}
