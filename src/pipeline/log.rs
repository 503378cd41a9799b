//! What a run has to say, on its way to whoever shows it.

use std::collections::HashSet;
use std::sync::{Arc, Mutex};

use crate::diagnostic::{Diagnostic, Severity};
use crate::files::locked;

pub trait Reporter: Send + Sync {
    fn diagnostic(&self, diagnostic: &Diagnostic);
    /// What a script printed.
    fn printed(&self, text: &str);
    /// For `--verbose`.
    fn note(&self, text: &str);
    fn phase(&self, name: &'static str);
    /// The phase has this many more steps to go.
    fn expect(&self, steps: usize);
    fn advance(&self, steps: usize);
    /// Ends the program at once.
    fn abort(&self, diagnostic: &Diagnostic);
}

pub struct Log {
    pub reporter: Arc<dyn Reporter>,
    said: Mutex<(Vec<Diagnostic>, HashSet<Diagnostic>)>,
    /// What earlier rounds have said.
    shown: HashSet<Diagnostic>,
}

impl Log {
    pub fn new(reporter: Arc<dyn Reporter>) -> Self {
        Self { reporter, said: Mutex::default(), shown: HashSet::new() }
    }

    /// For another round, which starts empty but repeats nothing.
    pub fn continued(&self) -> Self {
        Self {
            shown: self.shown.iter().cloned().chain(self.diagnostics()).collect(),
            ..Self::new(self.reporter.clone())
        }
    }

    /// Says each diagnostic once, however many headers or entities meet its cause.
    pub fn push(&self, diagnostic: Diagnostic) {
        let (in_order, seen) = &mut *locked(&self.said);
        if seen.insert(diagnostic.clone()) {
            if !self.shown.contains(&diagnostic) {
                self.reporter.diagnostic(&diagnostic);
            }
            in_order.push(diagnostic);
        }
    }

    pub fn extend(&self, diagnostics: impl IntoIterator<Item = Diagnostic>) {
        diagnostics.into_iter().for_each(|diagnostic| self.push(diagnostic));
    }

    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        locked(&self.said).0.clone()
    }

    pub fn worst(&self) -> Option<Severity> {
        locked(&self.said).0.iter().map(|diagnostic| diagnostic.severity).max()
    }

    pub fn has_errors(&self) -> bool {
        self.worst() >= Some(Severity::Error)
    }
}
