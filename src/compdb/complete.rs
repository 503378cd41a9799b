//! Adds to an entry's flags what its compiler takes for granted, and what it reads from the environment.

use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::command::Command;
use super::flags::Flags;
use super::modules::ModuleSource;
use crate::compiler::{Language, Question, Toolchain, folders, sdk};
use crate::files::{Files, Machine, paths};

pub struct Completer<'a> {
    files: &'a Files,
    pub modules: Arc<Vec<ModuleSource>>,
    allowed_compilers: Vec<PathBuf>,
    answers: FxHashMap<Question, Arc<Toolchain>>,
    completed: FxHashMap<(*const Command, Language), Arc<Flags>>,
}

impl<'a> Completer<'a> {
    pub fn new(allowed_compilers: &[String], files: &'a Files) -> Self {
        let allowed = allowed_compilers.iter().filter_map(|name| files.which(name)).map(|path| files.real(&path));
        Self {
            files,
            modules: Arc::default(),
            allowed_compilers: allowed.collect(),
            answers: FxHashMap::default(),
            completed: FxHashMap::default(),
        }
    }

    /// `is_invented` says that no build stands behind the command, so there is no compiler to ask.
    pub fn complete(&mut self, command: &Arc<Command>, language: Language, is_invented: bool) -> Arc<Flags> {
        let key = (Arc::as_ptr(command), language);
        if let Some(known) = self.completed.get(&key) {
            return known.clone();
        }
        let files = self.files;
        let mut flags = command.flags.clone();
        if language != flags.language {
            (flags.language, flags.standard) = (language, Some("c++20".into()));
        }
        let question = Question::new(&command.compiler, language, flags.standard.clone(), &flags.other);
        flags.toolchain = match is_invented {
            true => Arc::new(question.without_compiler()),
            false => self
                .answers
                .entry(question)
                .or_insert_with_key(|question| Arc::new(question.answer(&self.allowed_compilers, files)))
                .clone(),
        };
        flags.standard = Some(flags.toolchain.standard.clone());
        if flags.may_have_modules() {
            flags.modules = self.modules.clone();
        }
        let has_sysroot = flags.other.iter().any(|flag| flag[0] == "-isysroot" || flag[0].starts_with("--sysroot"));
        if flags.toolchain.folders.is_none()
            && !has_sysroot
            && let Some(sdk) = sdk::default_sdk(flags.toolchain.target.as_deref(), &Machine::this(files))
        {
            flags.other.push(vec!["-isysroot".into(), paths::text(&files.real(&sdk))]);
        }

        let real_folders = |variable| files.folders_in(variable).into_iter().map(|folder| files.real(&folder));
        flags.search.user.extend(real_folders("CPATH"));
        let variable = if language == Language::C { "C_INCLUDE_PATH" } else { "CPLUS_INCLUDE_PATH" };
        flags.search.system.extend(real_folders(variable));
        put_own_folders_back(&mut flags, files);
        self.completed.entry(key).or_insert(Arc::new(flags)).clone()
    }
}

/// Builds name a compiler's own folders too. Its builtin headers must not hide libclang's, and the
/// C library must not come before the C++ library, which wraps it.
fn put_own_folders_back(flags: &mut Flags, files: &Files) {
    let toolchain_folders: Vec<PathBuf> =
        flags.toolchain.folders.iter().flat_map(|folders| folders.angled()).cloned().collect();
    let search = &mut flags.search;
    search.user.retain(|folder| !toolchain_folders.contains(folder));
    let is_builtin = |folder: &mut PathBuf| folders::is_builtin(folder, files);
    let builtin: Vec<_> =
        search.system.extract_if(.., is_builtin).filter(|folder| !toolchain_folders.contains(folder)).collect();
    search.system.retain(|folder| !(toolchain_folders.contains(folder) && files.is_file(&folder.join("stdio.h"))));
    search.after.extend(builtin);
}
