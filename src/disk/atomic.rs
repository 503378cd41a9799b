//! Replaces files so that each is whole, old or new, at every moment.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::diagnostic::{Code, Diagnostic, Result};
use crate::files::paths;
use crate::output::{Action, Change};
use crate::platform;

const TEMPORARY_SUFFIX: &str = ".codegen_tmp";

/// The files and folders that did not exist before a write.
#[derive(Default)]
pub struct Written {
    pub created: Vec<PathBuf>,
}

/// Writes the new contents beside `path`, with the mode and owner that it has.
fn stage(path: &Path, bytes: &[u8]) -> io::Result<(NamedTempFile, Written)> {
    let created = path.ancestors().take_while(|step| step.symlink_metadata().is_err()).map(Path::to_owned).collect();
    let folder = paths::folder_of(path);
    fs::create_dir_all(folder)?;
    let (mut builder, existing) = (tempfile::Builder::new(), fs::metadata(path).ok());
    let mut file = platform::create_successor(builder.prefix("").suffix(TEMPORARY_SUFFIX), folder, existing.as_ref())?;
    file.as_file_mut().write_all(bytes)?;
    Ok((file, Written { created }))
}

/// For files that are ours alone. `path` must be real, or a symlink would be replaced.
pub fn write_if_changed(path: &Path, bytes: &[u8]) -> io::Result<Written> {
    if fs::metadata(path).is_ok_and(|metadata| metadata.is_file() && metadata.len() == bytes.len() as u64)
        && fs::read(path)? == bytes
    {
        return Ok(Written::default());
    }
    let (file, written) = stage(path, bytes)?;
    platform::replace(path, file)?;
    Ok(written)
}

pub fn apply(change: &Change) -> Result<Written> {
    let failed = |error: io::Error| match (change.action, error.kind()) {
        (Action::Patch, io::ErrorKind::PermissionDenied | io::ErrorKind::ReadOnlyFilesystem) => {
            Diagnostic::new(Code::HeaderNotWritable, format!("the header was not patched: {error}"))
                .in_file(&change.name)
        }
        _ => Diagnostic::new(Code::CannotWrite, format!("cannot write it: {error}")).in_file(&change.name),
    };
    let staged = change.after.as_ref().map(|bytes| stage(&change.path, bytes)).transpose().map_err(failed)?;
    if let Some((file, _)) = staged.as_ref().filter(|_| change.action == Action::Patch) {
        // An output can be made again after a power cut; a header cannot.
        file.as_file().sync_all().map_err(failed)?;
    }
    // As late as possible, to leave an editor the least time to save in between.
    if fs::read(&change.path).ok() != change.before {
        let changed =
            Diagnostic::new(Code::ChangedMeanwhile, "the file changed after it was read, so it was left as it is");
        return Err(changed.in_file(&change.name).with_help("run codegen again"));
    }
    match staged {
        Some((file, written)) => platform::replace(&change.path, file).map(|()| written).map_err(failed),
        None => fs::remove_file(&change.path).map(|()| Written::default()).map_err(failed),
    }
}

/// Clears what a killed run left behind. The caller must hold the lock.
pub fn remove_temporary_files(folder: &Path) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        if entry.file_name().as_encoded_bytes().ends_with(TEMPORARY_SUFFIX.as_bytes()) {
            let _ = fs::remove_file(entry.path());
        }
    }
}
