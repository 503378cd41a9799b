//! A marked header may need a header that this very run generates. Then the run goes in rounds.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Context, Log, Options, Reporter, Run};
use crate::diagnostic::{Code, Diagnostic};
use crate::files::{Files, has_output_mark, locked, paths};
use crate::frontend::Parsed;
use crate::output::{Action, Change};
use crate::source::directives;

/// Bounds a chain of headers that each need the one before, and rules that never settle.
const MOST_ROUNDS: usize = 16;

/// Headers that did not parse, and the file names of the outputs that they include.
#[derive(Default)]
pub(super) struct Waiting {
    headers: Vec<PathBuf>,
    outputs: HashSet<String>,
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

impl Waiting {
    /// `None` if no output could mend any of them.
    pub fn of(failed: &[(&Path, &Parsed)], context: &Context) -> Option<Self> {
        let files = &context.run.files;
        let known: HashSet<String> = context.generated.0.keys().map(|path| file_name(path)).collect();
        let read: HashSet<&Path> =
            failed.iter().flat_map(|(_, parsed)| parsed.unit.files()).map(|file| file.place()).collect();
        let is_missing = |name: &str| {
            let message = format!("'{name}' file not found");
            failed.iter().flat_map(|(_, parsed)| &parsed.errors).any(|error| error.message.starts_with(&message))
        };
        let mut outputs = HashSet::new();
        for text in read.into_iter().filter_map(|name| files.read(&files.real(name)).ok()) {
            for include in directives::directives(&directives::skim(&text)).filter_map(|line| line.include()) {
                let name = file_name(include.name.as_ref());
                if has_output_mark(&name) || known.contains(&name) || is_missing(&include.name) {
                    outputs.insert(name);
                }
            }
        }
        (!outputs.is_empty())
            .then(|| Self { headers: failed.iter().map(|(path, _)| path.to_path_buf()).collect(), outputs })
    }
}

/// The last round says all that there is to say.
struct Quiet(Arc<dyn Reporter>);

impl Reporter for Quiet {
    fn diagnostic(&self, _: &Diagnostic) {}
    fn printed(&self, _: &str) {}
    fn note(&self, text: &str) {
        self.0.note(text);
    }
    fn phase(&self, name: &'static str) {
        self.0.phase(name);
    }
    fn expect(&self, steps: usize) {
        self.0.expect(steps);
    }
    fn advance(&self, steps: usize) {
        self.0.advance(steps);
    }
    fn abort(&self, diagnostic: &Diagnostic) {
        self.0.abort(diagnostic);
    }
}

#[derive(Default)]
pub struct Written {
    pub made: Vec<Change>,
    /// Whether there was anything to do, done or not.
    pub had_changes: bool,
    pub outputs: Vec<String>,
}

impl Run {
    /// Plans and writes until nothing is left. The caller must hold the lock.
    pub fn write_in_rounds(&mut self) -> Written {
        let mut written = Written::default();
        let mut is_stuck = false;
        for round in 1..=MOST_ROUNDS {
            self.may_wait = !is_stuck && round < MOST_ROUNDS;
            let plan = self.plan(false);
            let waiting = locked(&self.waiting).take();
            if let Some(waiting) = waiting {
                let made = self.write_for(waiting);
                is_stuck = made.is_empty();
                written.had_changes |= !is_stuck;
                written.made.extend(made);
            } else {
                let Ok(plan) = plan else { break };
                written.had_changes |= !plan.changes.is_empty();
                written.made.extend(self.write(&plan, |_| true).into_iter().cloned());
                written.outputs = plan.outputs;
                if let Some(change) = plan.changes.first().filter(|_| plan.changes_a_parse && round == MOST_ROUNDS) {
                    let message =
                        format!("after {MOST_ROUNDS} rounds, what the rules write still changes what they read");
                    self.log.push(Diagnostic::new(Code::InexactView, message).in_file(&change.name));
                }
                if !plan.changes_a_parse || self.log.has_errors() || round == MOST_ROUNDS {
                    break;
                }
            }
            *self = self.afresh(self.options.clone(), self.log.continued());
        }
        let mut seen = HashSet::new();
        written.made.retain(|change| seen.insert(change.path.clone()));
        written
    }

    /// Writes the generated headers of the other inputs, if one of them is waited for.
    fn write_for(&self, waiting: Waiting) -> Vec<Change> {
        let options = Options { left_for_later: waiting.headers, observer: Default::default(), ..self.options.clone() };
        let early = self.afresh(options, Log::new(Arc::new(Quiet(self.log.reporter.clone()))));
        let Ok(mut plan) = early.plan(false) else { return Vec::new() };
        let is_awaited =
            |change: &Change| change.action == Action::Generate && waiting.outputs.contains(&file_name(&change.path));
        if !plan.changes.iter().any(is_awaited) {
            return Vec::new();
        }
        plan.build_files.clear();
        plan.settles = false;
        let is_wanted = |change: &Change| {
            is_awaited(change) || (change.action == Action::Generate && paths::is_header(&change.path))
        };
        early.write(&plan, |index| is_wanted(&plan.changes[index])).into_iter().cloned().collect()
    }

    /// A run that has seen nothing of the disk.
    fn afresh(&self, options: Options, log: Log) -> Self {
        Self::with(Files::new(self.files.root().to_owned()), options, self.cache.clone(), log)
    }
}
