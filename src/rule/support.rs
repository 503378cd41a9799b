//! The files that a rule writes as they are, beside its outputs.

use std::path::{Component, Path};

use super::Home;
use crate::config::Section;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::files::{Files, paths};

pub struct SupportFile {
    /// Its path from the rule's folder, and from each folder that gets a copy.
    pub name: String,
    pub text: String,
}

/// The key `support` of a rule's config.
pub(super) fn read_names(top: &mut Section) -> Result<Vec<String>> {
    let names: Vec<String> = top.take_or_default("support")?;
    let is_inside = |name: &str| {
        !name.is_empty()
            && !name.contains(['\\', '"'])
            && Path::new(name).components().all(|part| matches!(part, Component::Normal(_)))
    };
    match names.iter().find(|name| !is_inside(name)) {
        Some(name) => Err(top.bad("support", format!("'{name}' is no path inside the rule's folder"))),
        None => Ok(names),
    }
}

impl SupportFile {
    pub(super) fn load(name: &str, home: &Home, files: &Files) -> Result<Self> {
        let fault = |cause: &str| {
            Diagnostic::new(Code::ScriptMissing, format!("this support file {cause}")).in_file(home.show(name, files))
        };
        let bytes = match home {
            Home::Folder(folder) => {
                files.read(&folder.join(name)).map_err(|error| fault(&format!("cannot be read: {error}")))?
            }
            Home::Bundled(folder) => {
                folder.get_file(folder.path().join(name)).ok_or_else(|| fault("is missing"))?.contents().to_vec()
            }
        };
        Ok(Self { name: name.into(), text: String::from_utf8(bytes).map_err(|_| fault("is not UTF-8"))? })
    }

    /// Where the copy beside an output goes. Both paths start at the root.
    pub fn path_beside(&self, output: &str) -> String {
        paths::text(&paths::folder_of(Path::new(output)).join(&self.name))
    }

    /// Without a banner or the manifest, only this tells a copy from a hand-written header.
    pub fn is_copied_to(&self, path: &Path, bytes: &[u8]) -> bool {
        path.ends_with(&self.name) && bytes == self.text.as_bytes()
    }
}
