//! Where a rule's files are.

use std::path::{Path, PathBuf};

use include_dir::Dir;

use super::Script;
use crate::diagnostic::{Code, Result};
use crate::files::{Files, paths};

#[derive(Clone, Debug)]
pub enum Home {
    Folder(PathBuf),
    Bundled(&'static Dir<'static>),
}

impl Home {
    /// How a path among the bundled rules is shown.
    pub fn bundled_path(path: &Path) -> String {
        format!("<bundled>/{}", paths::text(path))
    }

    pub fn show(&self, file: &str, files: &Files) -> String {
        match self {
            Self::Folder(folder) => files.show(&folder.join(file)),
            Self::Bundled(folder) => Self::bundled_path(&folder.path().join(file)),
        }
    }

    /// `None` if there is no such file; one that cannot be read gets `code`.
    pub fn read(&self, file: &str, code: Code, files: &Files) -> Result<Option<Script>> {
        let text = match self {
            Self::Folder(folder) => files
                .kind(&folder.join(file))
                .map(|_| files.read_text(&folder.join(file), code))
                .transpose()?
                .map(Into::into),
            Self::Bundled(folder) => {
                folder.get_file(folder.path().join(file)).and_then(|file| file.contents_utf8()).map(Into::into)
            }
        };
        Ok(text.map(|text| Script { path: self.show(file, files), text }))
    }

    /// The paths of the Luau files in it, at any depth, but for its samples.
    pub fn luau_files(&self, files: &Files) -> Vec<String> {
        const DEEPEST: usize = 8;
        let (mut found, mut pending) = (Vec::new(), vec![PathBuf::new()]);
        while let Some(below) = pending.pop() {
            let entries: Vec<(PathBuf, bool)> = match self {
                Self::Folder(folder) => {
                    let listing = files.list(&folder.join(&below)).unwrap_or_default();
                    let names = listing.keys().map(|name| below.join(name));
                    names.map(|path| (path.clone(), files.is_folder(&folder.join(path)))).collect()
                }
                Self::Bundled(folder) => {
                    let inner = folder.get_dir(folder.path().join(&below)).unwrap_or(folder).entries().iter();
                    inner
                        .filter_map(|entry| Some((below.join(entry.path().file_name()?), entry.as_dir().is_some())))
                        .collect()
                }
            };
            for (path, is_folder) in entries {
                if is_folder && path != Path::new("tests") && path.components().count() < DEEPEST {
                    pending.push(path);
                } else if !is_folder && paths::has_extension(&path, &["luau"]) {
                    found.push(paths::text(&path));
                }
            }
        }
        found
    }
}
