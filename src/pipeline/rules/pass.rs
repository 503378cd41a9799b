//! What the steps of one pass over the entities share.

use std::sync::Arc;

use super::caller::Caller;
use super::entity::Entity;
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::format::Subject;
use crate::host::{Effects, Stage, Transformed};
use crate::model::{Registry, View};
use crate::output::Target;
use crate::pipeline::load::Rules;
use crate::pipeline::parse::Input;
use crate::pipeline::{Context, Phase, Stopped};
use crate::rule::{OutputConfig, Role};

/// What one pass had to say, held back until it is known which pass counts.
#[derive(Default)]
pub(super) struct Transcript {
    pub diagnostics: Vec<Diagnostic>,
    pub printed: String,
}

pub(super) struct Pass<'a> {
    pub context: &'a Context<'a>,
    pub rules: &'a Rules,
    pub inputs: &'a [Input],
    pub registry: &'a Registry,
    pub caller: &'a Caller<'a>,
}

/// Where each of a rule's outputs goes, for one entity.
pub(super) type Targets = Arc<[Target]>;

/// An entity, and what its rule made of it. `None` if it was skipped.
pub(super) struct Item<'a> {
    pub entity: &'a Entity,
    pub made: Option<(Targets, Transformed)>,
}

impl Transcript {
    /// Takes in what a call printed and reported. `placed` makes a diagnostic for the call as a whole, and a message
    /// about a node is moved from there to the node.
    pub fn note(&mut self, effects: &Effects, role: Role, view: View, placed: impl Fn(Code, &str) -> Diagnostic) {
        self.printed += &effects.printed;
        for (code, messages) in [(Code::RuleWarns, &effects.warnings), (role.failure(), &effects.errors)] {
            for message in messages {
                let diagnostic = placed(code, &message.text);
                self.diagnostics.push(match message.node.and_then(|id| view.node(id)) {
                    Some(node) => diagnostic.at(&node.head.file, node.start()),
                    None => diagnostic,
                });
            }
        }
    }

    /// Joins the results of parallel work, keeping its order.
    pub fn absorb<T>(&mut self, results: Vec<(T, Transcript)>) -> Vec<T> {
        let values = results.into_iter().map(|(value, transcript)| {
            self.printed += &transcript.printed;
            self.diagnostics.extend(transcript.diagnostics);
            value
        });
        values.collect()
    }

    /// Keeps only the first fatal failure: which others got to run depends on the threads.
    pub fn halt_if_fatal(&mut self) -> Phase<()> {
        let Some(first) = self.diagnostics.iter().position(|diagnostic| diagnostic.severity == Severity::Fatal) else {
            return Ok(());
        };
        self.diagnostics.truncate(first + 1);
        Err(Stopped)
    }
}

impl Pass<'_> {
    /// What comes next would rest on answers that are still missing.
    pub fn halt_if_in_need(&self) -> Phase<()> {
        let is_shown = || self.rules.programs.iter().any(|program| program.host.stage() == Stage::Showing);
        if self.registry.has_needs() && !is_shown() { Err(Stopped) } else { Ok(()) }
    }

    pub fn is_formatted(&self, output: &OutputConfig) -> bool {
        self.context.run.options.format || self.context.config.format || output.format
    }

    pub fn subject<'n>(&self, name: &'n str) -> Subject<'n> {
        Subject { name, may_hold_secrets: self.caller.saw_secrets() }
    }
}
