//! All that differs between operating systems. Each has a file with the same items.

#[cfg_attr(windows, path = "windows.rs")]
#[cfg_attr(not(windows), path = "unix.rs")]
mod system;

use std::io;
use std::path::{Path, PathBuf};

pub use system::*;

/// Of something that exists. Unlike `Files::real`, it notes nothing.
pub fn real_path(path: &Path) -> io::Result<PathBuf> {
    path.canonicalize().map(as_stored)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum System {
    Linux,
    MacOs,
    Windows,
}

/// The BSDs keep their files where Linux does.
pub const SYSTEM: System = match (cfg!(windows), cfg!(target_os = "macos")) {
    (true, _) => System::Windows,
    (_, true) => System::MacOs,
    _ => System::Linux,
};

/// Seconds and nanoseconds since 1970.
pub type Time = (i64, i64);

/// What the system knows of a file without reading it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub struct FileState {
    pub inode: u64,
    pub size: u64,
    pub modified: Time,
    pub changed: Time,
}
