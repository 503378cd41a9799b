//! Resolves the symlinks in a path.

use std::ffi::{OsStr, OsString};
use std::path::{Component, Path, PathBuf};
use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::observation::{Fact, Kind, is_listed};
use super::{Files, locked, paths};
use crate::platform;

/// In Bazel's sandbox each input is a link to a file elsewhere, whose place must not reach an output.
pub static KEEPS_LINKS: LazyLock<bool> = LazyLock::new(|| std::env::var_os("CODEGEN_KEEP_LINKS").is_some());

/// After so many names in one folder, listing it is likely quicker than asking about each.
const LOOKS_BEFORE_LISTING: u32 = 16;

/// By the paths as they were spelt.
#[derive(Default)]
pub(super) struct RealPaths {
    known: FxHashMap<OsString, PathBuf>,
    looks: FxHashMap<OsString, u32>,
    folders_without_links: FxHashMap<OsString, PathBuf>,
}

impl RealPaths {
    fn get(&self, path: &Path) -> Option<PathBuf> {
        let in_plain_folder = || {
            let (folder, name) = paths::split(path).filter(|(_, name)| is_listed(name))?;
            Some(paths::joined(self.folders_without_links.get(folder.as_os_str())?, name.as_ref()))
        };
        in_plain_folder().or_else(|| self.known.get(path.as_os_str()).cloned())
    }

    fn count_look(&mut self, folder: &OsStr) -> u32 {
        let looks = self.looks.entry(folder.into()).or_default();
        *looks += 1;
        *looks
    }
}

impl Files {
    /// The absolute path with symlinks and `..` resolved. Its tail need not exist.
    pub fn real(&self, path: &Path) -> PathBuf {
        const MOST_LINKS: u32 = 40;
        match path.is_absolute() {
            true => self.resolve(path, MOST_LINKS),
            false => self.resolve(&paths::joined(&self.root, path), MOST_LINKS),
        }
    }

    fn resolve(&self, path: &Path, links_left: u32) -> PathBuf {
        if let Some(known) = locked(&self.real_paths).get(path) {
            return known;
        }
        let mut parts = path.components();
        let real = match parts.next_back() {
            Some(Component::ParentDir) => {
                let mut folder = self.resolve(parts.as_path(), links_left);
                folder.pop();
                folder
            }
            Some(Component::Normal(name)) => {
                let folder = self.resolve(parts.as_path(), links_left);
                self.list_if_asked_often(parts.as_path(), &folder);
                let entry = folder.join(name);
                match std::fs::read_link(&entry) {
                    Ok(_) if *KEEPS_LINKS && folder.starts_with(&self.root) => entry,
                    Ok(target) if links_left > 0 => {
                        self.note(entry.as_os_str(), Fact::Link(target.clone()));
                        self.resolve(&folder.join(target), links_left - 1)
                    }
                    _ => self.as_stored(&folder, name),
                }
            }
            _ => platform::as_stored(path.to_owned()),
        };
        locked(&self.real_paths).known.insert(path.into(), real.clone());
        real
    }

    /// Where letter case is ignored, each name needs a look all the same, for the case in which it is stored.
    fn list_if_asked_often(&self, spelt: &Path, real: &Path) {
        let is_due = locked(&self.real_paths).count_look(spelt.as_os_str()) == LOOKS_BEFORE_LISTING;
        let has_no_links =
            || self.list_unnoted(real).is_ok_and(|(listing, _)| listing.values().all(|kind| *kind != Kind::Other));
        if is_due && !self.ignores_case() && has_no_links() {
            locked(&self.real_paths).folders_without_links.insert(spelt.into(), real.into());
        }
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_link_is_followed_however_many_of_its_neighbours_were_asked_about() {
        let scratch = tempfile::tempdir().unwrap();
        let root = scratch.path().canonicalize().unwrap();
        let files = Files::new(root.clone());
        for (folder, link) in [("plain", ".hidden"), ("mixed", "link")] {
            std::fs::create_dir(root.join(folder)).unwrap();
            std::os::unix::fs::symlink("../target", root.join(folder).join(link)).unwrap();
            std::os::unix::fs::symlink(folder, root.join(format!("to-{folder}"))).unwrap();
            let real = |name: &str| files.real(format!("to-{folder}/{name}").as_ref());
            for name in (0..LOOKS_BEFORE_LISTING * 2).map(|number| number.to_string()) {
                assert_eq!(real(&name), root.join(folder).join(name));
            }
            assert_eq!([real(link), real(".."), real(".")], [root.join("target"), root.clone(), root.join(folder)]);
        }
    }
}
