//! The `shared` folder beside the rules: the prelude, modules and `.env`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::catalog::Catalog;
use super::{Home, RuleConfig, Script, dotenv};
use crate::diagnostic::{Code, Result};
use crate::files::{Files, paths};

#[derive(Default)]
pub struct Shared {
    /// By the name that `require` takes.
    pub modules: BTreeMap<String, Script>,
    /// The files directly in the folder, in order of name.
    prelude: Vec<Script>,
    pub(super) env: Vec<(String, String)>,
}

impl Shared {
    pub fn load(catalog: &Catalog, files: &Files) -> Result<Self> {
        let folder = paths::folder_of(&catalog.folder).join("shared");
        let mut shared = Self::default();
        if files.is_folder(&folder) {
            shared.add_modules(&folder, "", &mut Vec::new(), files)?;
            if let Some(file) = Home::Folder(folder).read(".env", Code::BadConfigValue, files)? {
                shared.env = dotenv::parse(&file)?;
            }
        }
        for (stem, text) in Catalog::modules() {
            let script = Script { path: format!("<bundled>/modules/{stem}.luau"), text: text.into() };
            shared.modules.insert(format!("codegen/{stem}"), script);
        }
        Ok(shared)
    }

    /// `ancestors` stops a loop of symlinks.
    fn add_modules(&mut self, folder: &Path, prefix: &str, ancestors: &mut Vec<PathBuf>, files: &Files) -> Result<()> {
        let real = files.real(folder);
        if ancestors.contains(&real) {
            return Ok(());
        }
        ancestors.push(real);
        for name in files.list(folder).map_err(|error| files.unreadable(folder, &error, Code::ModuleFailed))?.keys() {
            let (path, name) = (folder.join(name), name.to_string_lossy());
            if files.is_folder(&path) {
                self.add_modules(&path, &format!("{prefix}{name}/"), ancestors, files)?;
            } else if let Some(stem) = name.strip_suffix(".luau").filter(|stem| !stem.ends_with(".d")) {
                let script =
                    Script { path: files.show(&path), text: files.read_text(&path, Code::ModuleFailed)?.into() };
                if prefix.is_empty() {
                    self.prelude.push(script.clone());
                } else if stem == "init" {
                    self.modules.entry(prefix.trim_end_matches('/').to_owned()).or_insert_with(|| script.clone());
                }
                self.modules.insert(format!("{prefix}{stem}"), script);
            }
        }
        ancestors.pop();
        Ok(())
    }

    pub(super) fn prelude_for(&self, config: &RuleConfig) -> Vec<Script> {
        let is_wanted = |script: &&Script| {
            let stem = paths::stem(Path::new(&script.path));
            let is_included = config.prelude_include.as_ref().is_none_or(|globs| globs.is_match(&stem));
            is_included && !config.prelude_exclude.as_ref().is_some_and(|globs| globs.is_match(&stem))
        };
        self.prelude.iter().filter(|_| config.uses.is_none()).filter(is_wanted).cloned().collect()
    }
}
