//! Compiles the modules that a file imports into a scratch folder, so that the compiler can check the file.
//!
//! The build's own compiled modules may be missing or stale. These are made from the sources, by the build's compiler.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::Duration;

use tempfile::TempDir;

use crate::compdb::Flags;
use crate::compiler::{Family, Launch};
use crate::files::paths;
use crate::source::encoding::header_text;
use crate::source::modules::{self, Statement};

pub struct CompiledModules<'a> {
    flags: &'a Flags,
    launch: &'a Launch,
    limit: Duration,
    folder: TempDir,
    started: BTreeSet<String>,
}

/// A module unit cannot be included, so the compiler gets its text, and the folder for its quoted includes.
pub fn as_main_file(path: &Path) -> Result<(String, String), String> {
    let bytes = std::fs::read(path).map_err(|error| format!("cannot read {}: {error}", path.display()))?;
    let text = header_text(&bytes);
    // GCC takes no `#line` before the module declaration, so its messages call the file `<stdin>`.
    Ok((format!("{}\n", text.trim_start_matches('\u{feff}')), format!("-iquote{}", paths::folder_of(path).display())))
}

impl<'a> CompiledModules<'a> {
    pub fn new(flags: &'a Flags, launch: &'a Launch, limit: Duration) -> Result<Self, String> {
        let folder = tempfile::tempdir().map_err(|error| error.to_string())?;
        Ok(Self { flags, launch, limit, folder, started: BTreeSet::new() })
    }

    fn is_clang(&self) -> bool {
        self.flags.toolchain.family == Some(Family::Clang)
    }

    /// The flags with which the compiler finds these modules. GCC looks below the folder that it runs in.
    pub fn arguments(&self) -> Vec<String> {
        vec![if self.is_clang() { "-fprebuilt-module-path=." } else { "-fmodules-ts" }.to_owned()]
    }

    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    /// The standard library lists the sources of its modules in a manifest.
    fn standard_source(&self, name: &str) -> Option<PathBuf> {
        let question = if self.is_clang() {
            "-print-library-module-manifest-path"
        } else {
            "-print-file-name=libstdc++.modules.json"
        };
        let answer = self.launch.run(&[question], "", self.limit).ok()?;
        let manifest = PathBuf::from(String::from_utf8_lossy(&answer.stdout).trim());
        let listed: serde_json::Value = serde_json::from_slice(&std::fs::read(&manifest).ok()?).ok()?;
        let entry = listed["modules"].as_array()?.iter().find(|entry| entry["logical-name"] == name)?;
        Some(paths::folder_of(&manifest).join(entry["source-path"].as_str()?))
    }

    /// Compiles what `text` imports, and first what that imports. A failure matters only if the import is in a branch
    /// that is taken, so the check itself reports it.
    pub fn add_imports_of(&mut self, text: &[u8]) {
        for name in modules::statements(text).iter().filter_map(Statement::imported) {
            if self.started.insert(name.to_owned()) {
                self.compile(name);
            }
        }
    }

    fn compile(&mut self, name: &str) -> Option<()> {
        let mut flags = self.flags.clone();
        let path = match self.flags.module_named(name, self.folder()) {
            _ if modules::is_standard_library(name) => self.standard_source(name)?,
            module => {
                let module = module.ok()?;
                if let Some(own) = module.own.clone() {
                    (flags.macros, flags.search) = (own.macros, own.search);
                }
                module.path.clone()
            }
        };
        let (text, folder_flag) = as_main_file(&path).ok()?;
        self.add_imports_of(text.as_bytes());
        let output = format!("-o{}.pcm", name.replace(':', "-"));
        let action: &[&str] =
            if self.is_clang() { &["-xc++-module", "--precompile", &output] } else { &["-fmodule-only", "-c"] };
        let mut arguments = [vec![folder_flag, "-w".into()], flags.preprocessor_arguments(), self.arguments()].concat();
        arguments.extend(action.iter().map(|&word| word.to_owned()));
        self.launch.run_in(self.folder(), &arguments, &text, self.limit).ok().map(drop)
    }
}
