//! Finds libclang and its builtin headers without loading it. `clang-sys` could search too, but
//! takes longer than an unchanged run may, and picks a library whether or not it has those headers.

use std::io::Read;
use std::path::{Path, PathBuf};

use crate::diagnostic::Result;
use crate::files::{Files, paths};
use crate::hash::Digest;
use crate::job::{Library, OLDEST_VERSION, leading_number, unusable};

/// Folders that hold libraries, or `llvm*` folders that do.
const PLACES: &[&str] = &[
    "/usr/lib",
    "/usr/lib64",
    "/usr/local/lib",
    "/usr/local",
    "/usr/local/opt",
    "/opt/homebrew/opt",
    "/Library/Developer/CommandLineTools/usr/lib",
];

/// The one that `LIBCLANG_PATH` names; else that of the `preferred` version, or the newest.
pub fn find_library(preferred: Option<u32>, files: &Files) -> Result<Library> {
    let named = files.variable("LIBCLANG_PATH").filter(|value| !value.is_empty()).map(|value| files.root().join(value));
    let candidates = match &named {
        Some(path) if files.is_file(path) => described(vec![path.clone()], files),
        Some(folder) => described(libraries_in(folder, files), files),
        None => installed_libraries(files),
    };
    let rank = |library: &Library| {
        (!library.resources.is_empty(), preferred.is_some() && library.version == preferred, library.version)
    };
    candidates.into_iter().rev().max_by_key(rank).ok_or_else(|| {
        unusable(match named {
            Some(path) => {
                format!("LIBCLANG_PATH is '{}', which gives no libclang {OLDEST_VERSION} or later", path.display())
            }
            None => format!("no libclang {OLDEST_VERSION} or later was found"),
        })
    })
}

/// Those in the usual places. One may be there under several names.
pub fn installed_libraries(files: &Files) -> Vec<Library> {
    described(usual_folders(files).iter().flat_map(|folder| libraries_in(folder, files)).collect(), files)
}

fn described(paths: Vec<PathBuf>, files: &Files) -> Vec<Library> {
    let describe = |path: PathBuf| {
        let real = files.real(&path);
        let version = version_in(&real).or_else(|| version_in(&path));
        (version.is_none_or(|version| version >= OLDEST_VERSION) && is_shared_library(&path)).then(|| {
            let resources = resources(&real, version, files);
            Library { identity: Digest::of_value(&(files.program(&real), &resources)), path, version, resources }
        })
    };
    paths.into_iter().filter_map(describe).collect()
}

fn entries(folder: &Path, accept: impl Fn(&str) -> bool, files: &Files) -> Vec<PathBuf> {
    let listing = files.list(folder).unwrap_or_default();
    listing.keys().filter(|name| name.to_str().is_some_and(&accept)).map(|name| folder.join(name)).collect()
}

fn usual_folders(files: &Files) -> Vec<PathBuf> {
    let mut folders = files.folders_in("LD_LIBRARY_PATH");
    for place in PLACES.iter().map(Path::new) {
        for installation in entries(place, |name| name.starts_with("llvm"), files) {
            folders.extend(["lib", "lib64"].map(|name| installation.join(name)));
        }
        folders.push(place.to_owned());
    }
    folders
}

fn libraries_in(folder: &Path, files: &Files) -> Vec<PathBuf> {
    let is_libclang = |name: &str| {
        let rest = name.strip_prefix("libclang").unwrap_or_default();
        let extension = rest
            .trim_start_matches(|character: char| character == '-' || character == '.' || character.is_ascii_digit());
        extension.len() < rest.len() && (extension == "so" || extension.starts_with("so.") || extension == "dylib")
    };
    entries(folder, is_libclang, files)
}

fn is_shared_library(path: &Path) -> bool {
    let mut magic = [0; 4];
    let is_read = std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut magic)).is_ok();
    is_read && matches!(&magic, b"\x7fELF" | b"\xcf\xfa\xed\xfe" | b"\xca\xfe\xba\xbe")
}

/// A bare `libclang.so.13` tells nothing: versions 13 and 14 both have that name.
fn version_in(path: &Path) -> Option<u32> {
    let text = path.to_str()?;
    let after = |prefix: &str| Some(text.rsplit_once(prefix)?.1);
    let full_version = after("libclang.so.").filter(|version| version.contains('.'));
    [after("libclang-"), full_version, after("llvm-")].into_iter().flatten().find_map(leading_number)
}

fn resources(library: &Path, version: Option<u32>, files: &Files) -> Vec<(u32, PathBuf)> {
    let folder = paths::folder_of(library);
    let mut parents = vec![folder.join("clang"), paths::folder_of(folder).join("lib/clang")];
    parents.extend(
        version
            .into_iter()
            .flat_map(|version| [format!("/usr/lib/llvm-{version}/lib/clang").into(), "/usr/lib/clang".into()]),
    );
    let fits = |name: &str| leading_number(name).is_some_and(|found| version.is_none_or(|version| version == found));
    let found = parents.iter().flat_map(|parent| entries(parent, fits, files).into_iter().rev());
    let usable = found.filter(|folder| files.is_file(&folder.join("include/stddef.h")));
    usable.filter_map(|folder| Some((leading_number(folder.file_name()?.to_str()?)?, files.real(&folder)))).collect()
}
