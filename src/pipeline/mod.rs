//! The phases of a run, in order.

mod build_target;
mod database;
mod deferred_drop;
mod doctor;
mod fix;
mod hook;
mod inquiry;
mod inspect;
mod load;
mod log;
mod marked;
mod options;
mod parse;
mod plan;
mod replay;
mod rounds;
mod rules;
mod scan;
mod symbols;
mod verify;
mod vocabulary;
mod write;

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

pub use fix::FixStep;
pub use log::{Log, Reporter};
pub use marked::Marked;
pub use options::{BuildFiles, CacheUse, Only, Options};
pub use plan::Plan;

use crate::compdb::Database;
use crate::config::{Isolation, ProjectConfig};
use crate::diagnostic::{Diagnostic, Result, Severity};
use crate::disk::{DEFAULT_CACHE_FOLDER, Lock, Manifest, Store};
use crate::files::{Files, Generated, locked};
use crate::frontend::{CacheKind, HeadStart, ParseCache};
use crate::hash::Digest;
use crate::memo::{LexCache, Memo};
use build_target::BuildTarget;

/// The version of libclang that was preferred, and the identity of the one that was found.
type ChosenLibrary = (Option<u32>, Digest);

/// One invocation in one project.
pub struct Run {
    options: Options,
    files: Files,
    /// Kept apart, so that an unchanged run can do without libclang.
    library_files: Files,
    library: OnceLock<ChosenLibrary>,
    cache: CacheUse,
    store: Store,
    lex_cache: OnceLock<LexCache>,
    /// Loaded ahead of need, until it is taken.
    parses: OnceLock<Mutex<Option<ParseCache>>>,
    /// Whether a header that lacks an output may stop the run in silence, and be put in `waiting`.
    may_wait: bool,
    waiting: Mutex<Option<rounds::Waiting>>,
    /// Whether the flags or the config ask for it. A replay learns the config's wish from its record.
    denies_warnings: AtomicBool,
    pub log: Log,
}

/// A run, and what each of its phases needs to know about the project.
struct Context<'a> {
    run: &'a Run,
    config: ProjectConfig,
    manifest: Arc<Manifest>,
    generated: Generated,
    /// With it, the output folder is this run's alone.
    target: Option<BuildTarget>,
    head_start: Mutex<Option<HeadStart>>,
    /// Known once the inputs have their flags.
    stray_inputs: OnceLock<Vec<PathBuf>>,
}

/// Ends a run with nothing written. The reason is in the log already.
pub struct Stopped;

type Phase<T> = std::result::Result<T, Stopped>;

impl Run {
    /// `root` must be a real, absolute path.
    pub fn new(root: PathBuf, options: Options, cache: &CacheUse, reporter: Arc<dyn Reporter>) -> Self {
        Self::with(Files::new(root), options, cache.clone(), Log::new(reporter))
    }

    fn with(files: Files, options: Options, cache: CacheUse, log: Log) -> Self {
        const CACHE_AMONG_OUTPUTS: &str = ".codegen-cache";
        let program = std::env::current_exe().ok().filter(|_| cache.is_on).map(|path| files.program(&path));
        let outside = options.out_dir.as_ref().filter(|_| options.only == Some(Only::Files));
        let usual = outside.map_or(DEFAULT_CACHE_FOLDER.into(), |folder| folder.join(CACHE_AMONG_OUTPUTS));
        let store = Store::new(files.real(cache.folder.as_ref().unwrap_or(&usual)), program);
        Self {
            denies_warnings: options.deny_warnings.into(),
            options,
            library_files: Files::new(files.root().to_owned()),
            files,
            library: OnceLock::new(),
            cache,
            store,
            lex_cache: OnceLock::new(),
            parses: OnceLock::new(),
            may_wait: false,
            waiting: Mutex::default(),
            log,
        }
    }

    /// Whether the run fails for its warnings alone.
    pub fn has_denied_warnings(&self) -> bool {
        self.denies_warnings.load(Ordering::Relaxed) && self.log.worst() == Some(Severity::Warning)
    }

    pub fn lock(&self) -> Lock {
        Lock::acquire(self.files.root(), || self.log.reporter.note("waiting for another run in this project"))
    }

    /// With `is_dry_run`, diagnostics give the lines of the headers as they are, not as they will be.
    pub fn plan(&self, is_dry_run: bool) -> Phase<Plan> {
        let phase = |name| self.log.reporter.phase(name);
        phase("load");
        deferred_drop::drop_all();
        let (context, rules, database, mut scanned) = std::thread::scope(|scope| {
            scope.spawn(|| (self.lex_cache(), self.loaded_parses()));
            let mut context = self.or_stop(self.context())?;
            let limit = context.config.limits.parse_time;
            context.head_start = HeadStart::take(&self.store, &context.generated, limit).into();
            let (rules, database, scanned) = context.read()?;
            Ok((context, rules, database, scanned))
        })?;
        phase("parse");
        let mut marked = std::mem::take(&mut scanned.marked);
        marked.retain(|header| !self.options.left_for_later.contains(&header.real));
        // Much of this phase takes one core, or waits. Any sooner, this load would slow the head start.
        let (parsed, memo) = std::thread::scope(|scope| {
            let loading = scope.spawn(|| Memo::load(&self.store, rules::MEMO_NAME));
            let parsed = parse::parse(&context, marked, &database, parse::Purpose::Rules(&rules));
            self.lex_cache().save(&self.store);
            (parsed, loading.join().unwrap_or_default())
        });
        let (mut inputs, _) = parsed?;
        phase("rules");
        let inquirer = inquiry::Inquirer::new(&context, &database, &scanned.unmarked).with_symbols(&inputs)?;
        let products = rules::until_settled(&context, &rules, memo, inquirer, &mut inputs, is_dry_run)?;
        phase("plan");
        let plan = plan::plan(&context, &rules, &scanned.survey, &inputs, products);
        deferred_drop::postpone(inputs);
        Ok(plan)
    }

    /// What a build can know when it is configured. Nothing is parsed.
    pub fn marked(&self) -> Phase<Marked> {
        let context = self.or_stop(self.context())?;
        let rules = load::rules(&context)?;
        let scanned = scan::scan(&context, &rules, &self.or_stop(context.database())?)?;
        Ok(Marked::new(&scanned.marked, &rules, self.files.root()))
    }

    fn lex_cache(&self) -> &LexCache {
        self.lex_cache.get_or_init(|| LexCache::load(&self.store))
    }

    fn loaded_parses(&self) -> &Mutex<Option<ParseCache>> {
        self.parses.get_or_init(|| Some(ParseCache::load(&self.store, CacheKind::Parses)).into())
    }

    fn take_parses(&self) -> ParseCache {
        let loaded = locked(self.loaded_parses()).take();
        loaded.unwrap_or_else(|| ParseCache::load(&self.store, CacheKind::Parses))
    }

    fn context(&self) -> Result<Context<'_>> {
        let mut warnings = Vec::new();
        let config = ProjectConfig::load(&self.files, &mut warnings);
        self.log.extend(warnings);
        self.denies_warnings.fetch_or(config.as_ref().is_ok_and(|config| config.deny_warnings), Ordering::Relaxed);
        let manifest = Manifest::load(&self.store.manifest_path(), &self.files);
        let target = self.options.target_file.as_ref().map(|path| BuildTarget::load(path, &self.files)).transpose()?;
        Ok(Context {
            run: self,
            config: config?,
            generated: manifest.generated(&self.files),
            manifest: manifest.into(),
            target,
            head_start: Mutex::default(),
            stray_inputs: OnceLock::new(),
        })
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
    fn read(&self) -> Phase<(load::Rules, Database, scan::Scanned)> {
        let run = self.run;
        let rules = load::rules(self)?;
        let database = run.or_stop(self.database())?;
        run.log.extend(self.missing_database(&database));
        run.log.reporter.phase("scan");
        let scanned = scan::scan(self, &rules, &database)?;
        Ok((rules, database, scanned))
    }

    fn isolation(&self) -> &Isolation {
        if self.run.options.isolate { &Isolation::All } else { &self.config.isolation }
    }

    /// The folder under which outputs go.
    fn output_base(&self) -> PathBuf {
        self.run.files.real(self.run.options.out_dir.as_deref().unwrap_or(self.run.files.root()))
    }
}
