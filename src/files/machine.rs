//! Finds installed software by patterns of paths.

use std::path::{Path, PathBuf};

use super::{Files, paths};
use crate::platform::{SYSTEM, System, real_path};

type FoldersIn<'a> = dyn Fn(&str) -> Vec<PathBuf> + 'a;

/// This computer, or in a test a folder that looks like another.
pub struct Machine<'a> {
    pub system: System,
    /// Where a pattern with `/` starts.
    pub top: PathBuf,
    /// The folder above the one that holds this program.
    pub prefix: Option<PathBuf>,
    /// The folders in an environment variable.
    pub variable: Box<FoldersIn<'a>>,
    pub files: &'a Files,
}

impl<'a> Machine<'a> {
    pub fn this(files: &'a Files) -> Self {
        let program = std::env::current_exe().and_then(|path| real_path(&path));
        let prefix = program.ok().map(|path| paths::folder_of(paths::folder_of(&path)).to_owned());
        Self { system: SYSTEM, top: "/".into(), prefix, variable: Box::new(|name| files.folders_in(name)), files }
    }

    /// The folders that exist. A pattern starts with `/`, `$VARIABLE` or `@` for the prefix; a name may have one `*`.
    pub fn folders(&self, pattern: &str) -> Vec<PathBuf> {
        let mut steps = pattern.split('/');
        let mut found = match steps.next().unwrap_or_default() {
            "" => vec![self.top.clone()],
            "@" => self.prefix.iter().cloned().collect(),
            variable => (self.variable)(variable.trim_start_matches('$')),
        };
        for step in steps {
            let below = |folder: &PathBuf| match step.split_once('*') {
                Some((start, end)) => self.entries(folder, |name| name.starts_with(start) && name.ends_with(end)),
                None => vec![folder.join(step)],
            };
            found = found.iter().flat_map(below).collect();
        }
        found.retain(|folder| self.files.is_folder(folder));
        found
    }

    /// In order of name.
    pub fn entries(&self, folder: &Path, accept: impl Fn(&str) -> bool) -> Vec<PathBuf> {
        let listing = self.files.list(folder).unwrap_or_default();
        listing.keys().filter(|name| name.to_str().is_some_and(&accept)).map(|name| folder.join(name)).collect()
    }

    /// A machine in the root of `files`, with these paths. Each file starts as a library does.
    #[cfg(test)]
    pub fn mock(system: System, paths: &[&str], variables: &'a [(&str, &str)], files: &'a Files) -> Self {
        let top = files.root();
        for path in paths {
            std::fs::create_dir_all(paths::folder_of(&top.join(path))).unwrap();
            std::fs::write(top.join(path), b"\x7fELF").unwrap();
        }
        let variable = move |name: &str| {
            variables.iter().filter(|(key, _)| *key == name).map(|(_, value)| top.join(value)).collect()
        };
        Self { system, top: top.into(), prefix: Some(top.join("prefix")), variable: Box::new(variable), files }
    }
}
