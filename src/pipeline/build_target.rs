//! The file in which `codegen.cmake` describes a target. Users keep old copies of that script, so
//! keys are only ever added.

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use crate::compdb::OwnCommand;
use crate::diagnostic::{Code, Result};
use crate::files::{Files, paths};

#[derive(Default)]
pub struct BuildTarget {
    /// Set where the database has entries for several configurations.
    pub configuration: Option<String>,
    /// The marked headers whose generated sources are compiled apart, by [`mirrored`] name.
    pub parts: HashSet<String>,
    /// The generated headers that the build knows of, by their names in the output folder.
    pub declared_headers: HashSet<String>,
    /// For the generated sources in the language that the aggregate is not in.
    pub other_aggregate: Option<PathBuf>,
    /// Sources for outputs that would otherwise share one.
    pub spares: Vec<PathBuf>,
    /// Where it says what it made. Other targets say so in the same folder.
    pub claims: Option<PathBuf>,
    /// The names of the targets that it links.
    pub linked: HashSet<String>,
    /// The names of the targets that some program or library has together with this one.
    pub beside: BTreeSet<String>,
    /// Where it lists its entities, and where the targets that it links have listed theirs.
    pub entities: Option<PathBuf>,
    pub linked_entities: Vec<PathBuf>,
    /// For the parse alone.
    pub flags: Vec<String>,
    /// It stands in for the database.
    pub command: Option<OwnCommand>,
}

impl BuildTarget {
    /// Each line is `key=value`. One without a value, or with an unknown key, is passed over.
    pub fn load(path: &Path, files: &Files) -> Result<Self> {
        let text = files.read_text(&files.real(path), Code::BadDatabase)?;
        let (mut target, mut command) = (Self::default(), OwnCommand::default());
        for (key, value) in text.lines().filter_map(|line| line.split_once('=')).filter(|pair| !pair.1.is_empty()) {
            match key {
                "configuration" => target.configuration = Some(value.into()),
                "part" => drop(target.parts.insert(value.into())),
                "header" => drop(target.declared_headers.insert(value.into())),
                "other-aggregate" => target.other_aggregate = Some(files.real(value.as_ref())),
                "spare" => target.spares.push(files.real(value.as_ref())),
                "claims" => target.claims = Some(files.real(value.as_ref())),
                "linked" => drop(target.linked.insert(value.into())),
                "beside" => drop(target.beside.insert(value.into())),
                "entities" => target.entities = Some(files.real(value.as_ref())),
                "linked-entities" => target.linked_entities.push(files.real(value.as_ref())),
                "flag" => target.flags.push(value.into()),
                "directory" => command.directory = value.into(),
                "word" if value.starts_with("SHELL:") => command.add_line(&value["SHELL:".len()..]),
                "word" => command.words.push(value.into()),
                "words" => command.add_line(value),
                "source" => command.sources.push(value.into()),
                _ => {}
            }
        }
        target.command = (!command.words.is_empty()).then_some(command);
        Ok(target)
    }
}

/// A header's place under an output folder: its path from the root, or else its whole path.
pub fn mirrored(header: &Path, root: &Path) -> PathBuf {
    const OUTSIDE: &str = "_outside";
    match header.strip_prefix(root) {
        Ok(inside) => inside.to_owned(),
        Err(_) => {
            let whole = paths::text(header);
            // A drive's colon can be in no name.
            let whole = if whole.starts_with('/') { whole } else { whole.replacen(":/", "/", 1) };
            Path::new(OUTSIDE).join(whole.trim_start_matches('/'))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_header_outside_the_root_loses_only_the_colon_of_a_drive() {
        let place = |header: &str| paths::text(&mirrored(header.as_ref(), "/project".as_ref()));
        assert_eq!(["C:/lib/a.h", "/odd:/a.h"].map(place), ["_outside/C/lib/a.h", "_outside/odd:/a.h"]);
    }
}
