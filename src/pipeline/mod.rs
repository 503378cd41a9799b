//! The phases of a run, in order.

mod doctor;
mod inspect;
mod load;
mod log;
mod options;
mod parse;
mod plan;
mod replay;
mod rules;
mod scan;
mod verify;
mod write;

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

pub use log::{Log, Reporter};
pub use options::{BuildFiles, CacheUse, Options};
pub use plan::Plan;

use crate::config::ProjectConfig;
use crate::diagnostic::{Diagnostic, Result};
use crate::disk::{DEFAULT_CACHE_FOLDER, Lock, Manifest, Store};
use crate::files::{Files, Generated};
use crate::hash::Digest;

/// One invocation in one project.
pub struct Run {
    options: Options,
    files: Files,
    /// Kept apart, so that an unchanged run can do without libclang.
    library_files: Files,
    /// The version of libclang that was preferred, and the one that was found.
    library: OnceLock<(Option<u32>, Digest)>,
    store: Store,
    pub log: Log,
}

/// A run, and what each of its phases needs to know about the project.
struct Context<'a> {
    run: &'a Run,
    config: ProjectConfig,
    manifest: Manifest,
    generated: Generated,
}

/// Ends a run with nothing written. The reason is in the log already.
pub struct Stopped;

type Phase<T> = std::result::Result<T, Stopped>;

impl Run {
    /// `root` must be a real, absolute path.
    pub fn new(root: PathBuf, options: Options, cache: &CacheUse, reporter: Arc<dyn Reporter>) -> Self {
        let files = Files::new(root.clone());
        let program = std::env::current_exe().ok().filter(|_| cache.is_on).map(|path| files.program(&path));
        let store = Store::new(files.real(cache.folder.as_deref().unwrap_or(DEFAULT_CACHE_FOLDER.as_ref())), program);
        Self {
            options,
            files,
            library_files: Files::new(root),
            library: OnceLock::new(),
            store,
            log: Log::new(reporter),
        }
    }

    pub fn lock(&self) -> Lock {
        Lock::acquire(self.files.root(), || self.log.reporter.note("waiting for another run in this project"))
    }

    /// With `is_dry_run`, diagnostics give the lines of the headers as they are, not as they will be.
    pub fn plan(&self, is_dry_run: bool) -> Phase<Plan> {
        let phase = |name| self.log.reporter.phase(name);
        phase("load");
        let context = self.or_stop(self.context())?;
        let rules = load::rules(&context)?;
        let database = self.or_stop(context.database())?;
        phase("scan");
        let scanned = scan::scan(&context, &rules, &database)?;
        phase("parse");
        let (mut inputs, _) = parse::parse(&context, scanned.marked, &database, parse::Purpose::Rules(&rules))?;
        phase("rules");
        let products = rules::until_settled(&context, &rules, &mut inputs, is_dry_run)?;
        phase("plan");
        Ok(plan::plan(&context, &rules, &scanned.survey, &inputs, products))
    }

    fn context(&self) -> Result<Context<'_>> {
        let mut warnings = Vec::new();
        let config = ProjectConfig::load(&self.files, &mut warnings);
        self.log.extend(warnings);
        let manifest = Manifest::load(&self.store.manifest_path(), &self.files);
        Ok(Context { run: self, config: config?, generated: manifest.generated(&self.files), manifest })
    }

    fn or_stop<T>(&self, result: Result<T>) -> Phase<T> {
        result.map_err(|error| self.stop([error]))
    }

    fn stop(&self, diagnostics: impl IntoIterator<Item = Diagnostic>) -> Stopped {
        self.log.extend(diagnostics);
        Stopped
    }

    /// Reports every failure, not only the first.
    fn all_or_stop<T>(&self, results: impl IntoIterator<Item = Result<T>>) -> Phase<Vec<T>> {
        let results: Vec<_> = results.into_iter().map(|result| self.or_stop(result)).collect();
        results.into_iter().collect()
    }
}

impl Context<'_> {
    fn database(&self) -> Result<crate::compdb::Database> {
        let options = crate::compdb::Options {
            path: self.run.options.database.clone().or_else(|| self.config.database.clone()),
            added: [&self.config.added_flags[..], &self.run.options.compiler_flags].concat(),
            dropped: self.config.dropped_flags.clone(),
            libclang_macros: self.config.libclang_macros.clone(),
        };
        crate::compdb::Database::load(&options, &self.run.files)
    }

    /// The folder under which outputs go.
    fn output_base(&self) -> PathBuf {
        self.run.files.real(self.run.options.out_dir.as_deref().unwrap_or(self.run.files.root()))
    }
}
