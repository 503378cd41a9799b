//! What one call of a script has done so far, and what it may still do.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::time::Duration;

use mlua::{Function, Lua, Table};
use serde::{Deserialize, Serialize};

use super::Program;
use super::chunk::Chunk;
use super::debug::Session;
use super::trace::Trace;
use super::watchdog::Watch;
use crate::clock;
use crate::diagnostic::Code;
use crate::hash::Digest;
use crate::model::{Id, Query, View, to_json};

/// What a script has to say to its user.
#[derive(Clone, Serialize, Deserialize)]
pub struct Message {
    pub text: String,
    /// The node that it is about. A kept message has no line, as lines move.
    pub node: Option<Id>,
}

/// What a call did besides returning.
#[derive(Default)]
pub struct Effects {
    pub printed: String,
    pub warnings: Vec<Message>,
    /// With any of these, the call has failed, whatever it returned.
    pub errors: Vec<Message>,
    /// Each question, and a hash of its answer.
    pub queries: Vec<(Query, Digest)>,
    pub asked_for_env: bool,
    /// In the text of the script, its prelude or a module that it loaded.
    pub names_a_trait: bool,
    /// The values that `env.get` gave out.
    pub secrets: Vec<String>,
    pub used_network_or_clock: bool,
}

impl Effects {
    pub fn redact(&self, message: &str) -> String {
        // Hiding a value like "1" would garble line numbers and give away more than it hides.
        const SHORTEST_SECRET: usize = 3;
        let long = self.secrets.iter().filter(|secret| secret.len() >= SHORTEST_SECRET);
        // In a table or in JSON it is shown with escapes, and twice so where JSON lies in a table.
        let escaped = |text: &String| to_json(text).strip_prefix('"')?.strip_suffix('"').map(str::to_owned);
        let mut secrets: Vec<_> =
            long.flat_map(|secret| std::iter::successors(Some(secret.clone()), escaped).take(3)).collect();
        secrets.sort_by_key(|secret| std::cmp::Reverse(secret.len()));
        secrets.into_iter().fold(message.to_owned(), |text, secret| text.replace(&secret, "***"))
    }
}

#[derive(Clone, Copy)]
pub(super) enum Exhausted {
    Time,
    Memory,
}

/// Shared with the interrupt, which must own what it uses.
pub(super) struct Budget {
    pub exhausted: Cell<Option<Exhausted>>,
    /// By the clock for limits.
    pub deadline: Cell<Duration>,
    /// Where the script was when its time ran out.
    pub overrun: RefCell<Trace>,
}

/// The latest error, whether or not the script caught it.
#[derive(Default)]
pub(super) struct Failure {
    pub text: String,
    pub trace: Trace,
    /// Whether the script raised Luau's words for a lack of memory itself.
    pub is_lookalike: bool,
    /// How many errors there have been. One that is only passed on does not count.
    pub count: usize,
}

/// What the API functions of one call work with.
pub(super) struct State<'a> {
    pub program: &'a Program,
    pub chunk: &'a Chunk,
    /// Says which call this is, for a debugger.
    pub title: String,
    /// `Some` if the call is watched: each chunk that it has loaded.
    pub observed: Option<RefCell<Vec<(&'a Chunk, Function)>>>,
    pub session: Option<Session<'a>>,
    pub view: View<'a>,
    pub budget: Rc<Budget>,
    pub watch: Watch,
    pub http_time_left: Cell<Duration>,
    pub effects: RefCell<Effects>,
    pub failure: RefCell<Failure>,
    /// Reported even if the script catches the error.
    pub violation: RefCell<Option<(Code, String)>>,
    /// Gives the error its code if the script does not catch it.
    pub module_failure: RefCell<Option<(Code, String)>>,
    /// For grouping: the input, and each table that it was decoded to with the order that it had.
    pub watched_input: Option<&'a str>,
    pub decoded_inputs: RefCell<Vec<(Table, Vec<Id>)>>,
}

impl<'a> State<'a> {
    pub fn load(&self, lua: &Lua, chunk: &'a Chunk) -> mlua::Result<Function> {
        let Some(observed) = &self.observed else { return chunk.load(lua) };
        let function = chunk.load_to_observe(lua)?;
        observed.borrow_mut().push((chunk, function.clone()));
        self.session.iter().for_each(|session| session.add_chunk(lua, self, chunk, &function));
        Ok(function)
    }

    /// The time of `work` does not count against the script.
    pub fn with_clock_stopped<T>(&self, work: impl FnOnce() -> T) -> T {
        const A_YEAR: Duration = Duration::from_secs(365 * 24 * 3600);
        let left = self.budget.deadline.get().saturating_sub(clock::now());
        self.watch.move_deadline(clock::now() + A_YEAR);
        let result = work();
        self.budget.deadline.set(clock::now() + left);
        self.watch.move_deadline(self.budget.deadline.get());
        result
    }

    /// For a debugger's own code, while the clock is stopped. If `work` passes a limit, the script can still go on.
    pub fn with_own_time_limit<T>(&self, work: impl FnOnce() -> T) -> T {
        let exhausted = self.budget.exhausted.take();
        self.budget.deadline.set(clock::now() + self.program.host.limits.script_time);
        let result = work();
        self.budget.exhausted.set(exhausted);
        result
    }
}

pub(super) fn entity_ids(input: &Table) -> Vec<Id> {
    let Ok(entities) = input.raw_get::<Table>("entities") else { return Vec::new() };
    entities
        .sequence_values::<Table>()
        .flatten()
        .filter_map(|entity| entity.raw_get::<f64>("registryId").ok())
        .map(|id| Id(id as u64))
        .collect()
}
