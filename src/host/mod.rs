//! The only user of `mlua`: runs a rule's scripts, each call in a fresh sandbox.

mod api;
mod chunk;
mod coverage;
mod debug;
mod http;
mod json;
mod observer;
mod require;
mod results;
mod show;
mod state;
mod trace;
mod vm;
mod watchdog;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};

use chunk::Chunk;
pub use coverage::Coverage;
pub use debug::Debugger;
pub use observer::{Observer, Stage};
pub use results::{Grouped, Piece, Transformed, UnknownKey};
pub use state::{Effects, Message};
pub use vm::Call;
pub use watchdog::Abort;
use watchdog::Watchdog;

use crate::diagnostic::{Code, Diagnostic, Result, nearest};
use crate::files::locked;
use crate::hash::Digest;
use crate::limits::Limits;
use crate::model::{Registry, View};
use crate::rule::{Home, Role, Rule, RuleConfig, Script, Shared};

/// Each is compiled on first use, so that a broken one harms only the rules that need it.
type Modules = BTreeMap<String, (Script, OnceLock<std::result::Result<Chunk, String>>)>;

fn modules_of(scripts: &BTreeMap<String, Script>) -> Modules {
    scripts.iter().map(|(name, script)| (name.clone(), (script.clone(), OnceLock::new()))).collect()
}

/// What the rules of one run have in common.
pub struct Host {
    limits: Limits,
    modules: Modules,
    bootstrap: Chunk,
    watchdog: Watchdog,
    /// Where the paths of scripts start.
    root: PathBuf,
    observer: Observer,
    stage: Mutex<Stage>,
}

/// A rule whose scripts compile.
pub struct Program {
    pub rule: Rule,
    /// Covers all the code that a call can run, and the config that its result is checked against.
    pub fingerprint: Digest,
    pub host: Arc<Host>,
    chunks: Vec<(Role, Chunk)>,
    helpers: Modules,
    http: http::Client,
}

impl Host {
    pub fn new(shared: &Shared, limits: Limits, root: &Path, observer: Observer, abort: Abort) -> Arc<Self> {
        let modules = modules_of(&shared.modules);
        let bootstrap = Script { path: chunk::BOOTSTRAP_NAME.into(), text: include_str!("bootstrap.luau").into() };
        let bootstrap = Chunk::compile(&[], &bootstrap).expect("the bootstrap script is part of the program");
        Arc::new(Self {
            limits,
            modules,
            bootstrap,
            watchdog: Watchdog::new(abort),
            root: root.to_owned(),
            observer,
            stage: Mutex::default(),
        })
    }

    /// Every call that starts during `work` belongs to this stage.
    pub fn in_stage<T>(&self, stage: Stage, work: impl FnOnce() -> T) -> T {
        *locked(&self.stage) = stage;
        let result = work();
        *locked(&self.stage) = Stage::Unwatched;
        result
    }

    pub fn stage(&self) -> Stage {
        if self.observer.is_present() { *locked(&self.stage) } else { Stage::Unwatched }
    }

    pub fn load(self: &Arc<Self>, rule: Rule) -> Result<Program> {
        let mut chunks = Vec::new();
        for (role, script) in &rule.scripts {
            let failure = |message: &str| {
                Diagnostic::new(role.failure(), message).in_file(&script.path).for_rule(rule.name.as_str())
            };
            let _watch = self.watchdog.watch(self.limits.script_time, failure("the script took too long to compile"));
            let all = rule.prelude.iter().chain([script]);
            let chunk = Chunk::compile(&rule.prelude, script)
                .map_err(|cause| chunk::locate(failure(&cause), all.map(|script| script.path.as_str())))?;
            chunks.push((*role, chunk));
        }
        let modules: Vec<_> = self.modules.iter().map(|(name, (script, _))| (name, script)).collect();
        let outputs: Vec<_> = rule.config.outputs.iter().map(|output| &output.name).collect();
        let code = (&rule.scripts, &rule.prelude, &rule.helpers, modules);
        let fingerprint = Digest::of_value(&(code, self.limits, outputs, &rule.config.slots));
        let program = Program {
            http: http::Client::new(&rule.config.allowed_hosts),
            helpers: modules_of(&rule.helpers),
            rule,
            fingerprint,
            host: self.clone(),
            chunks,
        };
        // The bundled rules are known to load, and most runs use none of them.
        if matches!(program.rule.home, Home::Folder(_)) {
            program.try_out()?;
        }
        Ok(program)
    }
}

impl Program {
    /// Runs each script's top level, so that a fault there ends the run before anything is written.
    fn try_out(&self) -> Result<()> {
        let nothing = Registry::new(&[]);
        for (role, _) in &self.chunks {
            let run = || vm::call(self, *role, None, nothing.whole(), None);
            // Without declarations, a script that asks for one may fail for no fault of its own.
            if let Call { result: Err(error), effects } = run()
                && effects.queries.is_empty()
            {
                for stage in [Stage::Rehearsal, Stage::Showing].into_iter().filter(|_| self.host.observer.is_present())
                {
                    self.host.in_stage(stage, run);
                }
                return Err(error);
            }
        }
        Ok(())
    }

    /// A failure comes with its code: unknown or broken.
    fn module(&self, name: &str) -> std::result::Result<&Chunk, (Code, String)> {
        let Some((script, compiled)) = self.helpers.get(name).or_else(|| self.host.modules.get(name)) else {
            let closest = nearest(name, self.helpers.keys().chain(self.host.modules.keys()).map(String::as_str))
                .unwrap_or_default();
            return Err((Code::UnknownModule, format!("unknown module '{name}'; the nearest is '{closest}'")));
        };
        let chunk = compiled.get_or_init(|| Chunk::compile(&[], script));
        chunk.as_ref().map_err(|cause| (Code::ModuleFailed, format!("module '{name}' does not compile: {cause}")))
    }

    /// Every file that a call can run.
    pub fn scripts(&self) -> impl Iterator<Item = &Script> {
        let modules = self.helpers.values().chain(self.host.modules.values()).map(|(script, _)| script);
        self.rule.scripts.iter().map(|(_, script)| script).chain(&self.rule.prelude).chain(modules)
    }

    fn chunk(&self, role: Role) -> Option<&Chunk> {
        self.chunks.iter().find(|(known, _)| *known == role).map(|(_, chunk)| chunk)
    }

    pub fn has(&self, role: Role) -> bool {
        self.chunk(role).is_some()
    }

    pub fn transform(&self, input: &str, view: View, entity: &str) -> Call<Transformed> {
        self.call(Role::Transform, input, view, Some(entity), Code::BadTransformResult, results::transformed)
    }

    /// Of a preamble or a postamble.
    pub fn text(&self, role: Role, input: &str, view: View) -> Call<String> {
        self.call(role, input, view, None, role.failure(), results::text)
    }

    pub fn group(&self, input: &str, view: View) -> Call<Grouped> {
        self.call(Role::Grouping, input, view, None, Code::GroupingFailed, results::grouped)
    }

    fn call<T>(
        &self,
        role: Role,
        input: &str,
        view: View,
        entity: Option<&str>,
        bad_result: Code,
        read: fn(vm::Returned, &RuleConfig) -> std::result::Result<T, String>,
    ) -> Call<T> {
        let Call { result, effects } = vm::call(self, role, Some(input), view, entity);
        let bad =
            |cause: String| self.failure(role, bad_result, effects.redact(&format!("bad result: {cause}")), entity);
        Call { result: result.and_then(|returned| read(returned, &self.rule.config).map_err(bad)), effects }
    }

    pub fn warn_of(&self, role: Role, UnknownKey { key, nearest }: &UnknownKey) -> Diagnostic {
        let warning = self.failure(role, Code::UnknownKey, format!("unknown key '{key}' in the result"), None);
        warning.with_help(format!("the nearest known key is '{nearest}'"))
    }

    fn failure(&self, role: Role, code: Code, message: String, entity: Option<&str>) -> Diagnostic {
        let mut diagnostic = Diagnostic::new(code, message).for_rule(self.rule.name.as_str());
        diagnostic.file =
            self.rule.scripts.iter().find(|(known, _)| *known == role).map(|(_, script)| script.path.clone());
        diagnostic.entity = entity.map(str::to_owned);
        diagnostic
    }
}
