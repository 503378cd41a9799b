//! Windows.

use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use signal_hook::consts::{SIGINT, SIGTERM};
use tempfile::{Builder, NamedTempFile, TempPath};

use super::{FileState, Time};

pub const ENDING_SIGNALS: &[i32] = &[SIGINT, SIGTERM];
/// A file without one is a script for another shell, such as Emscripten has beside its `.bat`.
pub const PROGRAM_EXTENSIONS: &[&str] = &[".exe", ".bat", ".cmd", ""];
/// Copying and unpacking set every time that can be seen, so only the contents tell.
pub const STATE_SHOWS_EVERY_WRITE: bool = false;

const ACCESS_DENIED: i32 = 5;
const SHARING_VIOLATION: i32 = 32;
/// A virus scanner or an indexer holds a file only for a moment.
const PAUSES_IN_MILLISECONDS: [u64; 5] = [10, 30, 100, 300, 600];

pub fn prepare_process() -> io::Result<()> {
    Ok(())
}

/// The parent reads our standard error, so a write to that fails once it is gone.
pub fn wait_for_parent_to_end() {
    loop {
        std::thread::sleep(Duration::from_secs(1));
        if io::stderr().write_all(b"\n").is_err() {
            return;
        }
    }
}

pub fn file_state(metadata: &Metadata) -> FileState {
    let time = |time: io::Result<SystemTime>| -> Time {
        let span = time.ok().and_then(|time| time.duration_since(UNIX_EPOCH).ok()).unwrap_or_default();
        (span.as_secs() as i64, span.subsec_nanos().into())
    };
    let modified = time(metadata.modified());
    FileState { inode: 0, size: metadata.len(), modified, changed: modified.max(time(metadata.created())) }
}

/// With the letter case that is on the disk, and without short names or substituted drives. Symlinks must be
/// resolved already.
pub fn as_stored(path: PathBuf) -> PathBuf {
    // Compilers cannot open the long form.
    let usual = |real: PathBuf| {
        let rest = real.to_str()?.strip_prefix(r"\\?\")?;
        match rest.strip_prefix(r"UNC\") {
            Some(share) => Some(format!(r"\\{share}").into()),
            None => (rest.get(1..2) == Some(":")).then(|| rest.into()),
        }
    };
    fs::canonicalize(&path).ok().and_then(usual).unwrap_or(path)
}

/// A folder cannot be locked, and the project may be read-only.
pub fn open_lock(root: &Path) -> io::Result<File> {
    let name = format!("codegen-{}.lock", crate::hash::Digest::of_value(&root));
    OpenOptions::new().write(true).create(true).truncate(false).open(std::env::temp_dir().join(name))
}

/// It inherits the folder's permissions.
pub fn create_successor(builder: &mut Builder, folder: &Path, _: Option<&Metadata>) -> io::Result<NamedTempFile> {
    // tempfile's own way would mark it as temporary for good.
    builder.make_in(folder, |path| File::create_new(path))
}

pub fn replace(path: &Path, successor: NamedTempFile) -> io::Result<()> {
    let staged = successor.into_temp_path();
    for pause in PAUSES_IN_MILLISECONDS {
        match fs::rename(&staged, path) {
            Err(error) if matches!(error.raw_os_error(), Some(ACCESS_DENIED | SHARING_VIOLATION)) => {
                std::thread::sleep(Duration::from_millis(pause))
            }
            other => return other,
        }
    }
    overwrite(path, staged)
}

/// A program that has a file open may forbid renaming, and still allow writing. That is not atomic, so a whole copy
/// stays beside the file until it is done, under a name that no later run removes.
fn overwrite(path: &Path, staged: TempPath) -> io::Result<()> {
    let mut file = OpenOptions::new().write(true).open(path).map_err(|error| match error.raw_os_error() {
        Some(SHARING_VIOLATION) => io::Error::other("another program has it open; close it there"),
        _ => error,
    })?;
    let bytes = fs::read(&staged)?;
    let copy = path.with_file_name(format!("{}.codegen_new", path.file_name().unwrap_or_default().display()));
    fs::rename(&staged, &copy)?;
    let written = file.write_all(&bytes).and_then(|()| file.set_len(bytes.len() as u64)).and_then(|()| file.sync_all());
    written.map_err(|error| io::Error::other(format!("{error}; its whole new text is in {}", copy.display())))?;
    fs::remove_file(copy)
}
