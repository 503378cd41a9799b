//! One call of one script, in a VM of its own.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use mlua::{Function, Lua, Table, Value, VmState};

use super::chunk;
use super::debug::Session;
use super::show::show;
use super::state::{Budget, Effects, Exhausted, State, entity_ids};
use super::trace::Trace;
use super::{Program, Stage, api, json};
use crate::clock;
use crate::diagnostic::{Code, Diagnostic, Result, Severity};
use crate::hash::Digest;
use crate::limits::MIB;
use crate::model::{Id, View};
use crate::rule::Role;

pub struct Call<T> {
    pub result: Result<T>,
    pub effects: Effects,
}

pub struct Returned {
    /// The string, or a table as JSON; otherwise what is wrong with the value.
    pub text: std::result::Result<String, String>,
    pub is_table: bool,
    /// The entities in the order in which the script left its decoded input.
    pub order: Vec<Id>,
}

/// With no `input`, only the script's top level runs.
pub fn call(program: &Program, role: Role, input: Option<&str>, view: View, entity: Option<&str>) -> Call<Returned> {
    let limits = program.host.limits;
    let too_slow = format!("the script ran longer than the limit of {} s", limits.script_time.as_secs_f64());
    let too_slow = program
        .failure(role, Code::TransformFailed, too_slow, entity)
        .with_help("limits.script_seconds in .codegen/config.yaml raises it");
    let (lua, observer, stage) = (Lua::new(), &program.host.observer, program.host.stage());
    let key = (stage != Stage::Unwatched).then(|| Digest::quick(&(program.rule.name.as_str(), role, input)));
    let shown = key.filter(|&key| stage == Stage::Showing && observer.takes(key));
    let chunk = program.chunk(role).expect("only scripts that exist are called");
    let title = |_| {
        format!(
            "{} {}{}",
            program.rule.name,
            role.file_name(),
            entity.map(|name| format!(" for {name}")).unwrap_or_default()
        )
    };
    let state = State {
        program,
        chunk,
        title: shown.map(title).unwrap_or_default(),
        observed: shown.map(|_| RefCell::default()),
        session: observer
            .debugger
            .as_deref()
            .zip(shown)
            .map(|(debugger, key)| Session::new(debugger, observer.fatal_error_of(key))),
        view,
        budget: Rc::new(Budget {
            exhausted: Cell::new(None),
            deadline: Cell::new(clock::now() + limits.script_time),
            overrun: RefCell::default(),
        }),
        watch: program.host.watchdog.watch(limits.script_time, too_slow.clone()),
        http_time_left: Cell::new(limits.http_time),
        effects: RefCell::default(),
        failure: RefCell::default(),
        violation: RefCell::default(),
        module_failure: RefCell::default(),
        watched_input: input.filter(|_| role == Role::Grouping),
        decoded_inputs: RefCell::default(),
    };
    let outcome = state.watching_memory(run(&lua, &state, input)).map_err(|error| describe(&error));
    if let Some(key) = key.filter(|_| stage == Stage::Rehearsal && outcome.is_err()) {
        observer.note_fatal_error(key, state.failure.borrow().count);
    }
    if let Some((coverage, observed)) = observer.coverage.as_ref().zip(state.observed.as_ref()) {
        observed.borrow().iter().for_each(|(chunk, function)| coverage.add(chunk, function, &program.host.root));
    }
    let mut effects = state.effects.take();
    effects.names_a_trait |= chunk.names_a_trait;
    let traced = |diagnostic: Diagnostic, trace: &Trace| {
        let notes = trace.notes(chunk, &program.scripts().collect::<Vec<_>>());
        notes.iter().fold(diagnostic, |diagnostic, note| diagnostic.with_note(effects.redact(note)))
    };
    let located = |code, message: &str| {
        let paths = program.scripts().map(|script| script.path.as_str());
        let mut diagnostic = chunk::locate(program.failure(role, code, chunk.with_true_lines(message), entity), paths);
        diagnostic.message = effects.redact(&diagnostic.message);
        // An error without a place is the rule's own message to its user.
        if diagnostic.position.is_some() { traced(diagnostic, &state.failure.borrow().trace) } else { diagnostic }
    };
    let result = match (state.budget.exhausted.get(), state.violation.take(), outcome) {
        (Some(Exhausted::Time), ..) => {
            Err(traced(too_slow, &state.budget.overrun.borrow()).with_severity(Severity::Fatal))
        }
        (Some(Exhausted::Memory), ..) => Err(too_large(program, role, entity)),
        (None, Some((code, cause)), outcome) => {
            Err(located(code, &outcome.err().filter(|message| message.contains(&cause)).unwrap_or(cause)))
        }
        (None, None, Err(message)) => {
            let module_code =
                state.module_failure.take().filter(|(_, cause)| message.contains(cause)).map(|(code, _)| code);
            Err(located(module_code.unwrap_or(role.failure()), &message))
        }
        (None, None, Ok(returned)) => Ok(returned),
    };
    Call { result, effects }
}

fn too_large(program: &Program, role: Role, entity: Option<&str>) -> Diagnostic {
    let message =
        format!("the script used more than the memory limit of {} MiB", program.host.limits.script_memory / MIB);
    let diagnostic = program.failure(role, Code::TransformFailed, message, entity).with_severity(Severity::Fatal);
    diagnostic.with_help("limits.script_memory_mib in .codegen/config.yaml raises it")
}

fn run(lua: &Lua, state: &State, input: Option<&str>) -> mlua::Result<Returned> {
    let objects = json::object_marks(lua)?;
    lua.scope(|scope| {
        let protected = api::install(lua, scope, state, &objects)?;
        let call = |function: &Function, argument: Option<&str>| match protected.call((function, argument))? {
            (true, value) => Ok(value),
            (_, Value::Error(error)) => Err(*error),
            (_, Value::String(text)) => Err(mlua::Error::runtime(text.to_string_lossy())),
            (_, other) => {
                let place = state.failure.borrow().trace.prefix();
                Err(mlua::Error::runtime(place + &show(&other)?))
            }
        };
        lua.sandbox(true)?;
        // The libraries are frozen now, and a script's own globals go to a table of their own.
        lua.globals().raw_set("_G", lua.globals())?;
        lua.set_memory_limit(state.program.host.limits.script_memory)?;
        set_interrupt(lua, state.budget.clone(), state.session.as_ref().map(Session::pause_check));
        state.session.iter().try_for_each(|session| session.install(lua, scope, state))?;

        let require: Function = lua.globals().get("require")?;
        for module in state.program.rule.config.uses.iter().flatten().filter(|_| input.is_none()) {
            call(&require, Some(module))?;
        }
        let Value::Function(function) = call(&state.load(lua, state.chunk)?, None)? else {
            return Err(mlua::Error::runtime("the script must return a function"));
        };
        let value = if input.is_some() { call(&function, input)? } else { Value::Nil };
        let text = match &value {
            Value::String(text) => {
                text.to_str().map(|text| text.to_owned()).map_err(|_| "the text is not valid UTF-8".to_owned())
            }
            Value::Table(_) => json::encode(&value, &objects).map_err(|problem| state.refuse(problem)),
            other => Err(format!(
                "the function returned {}",
                if other.is_nil() { "nothing".into() } else { format!("a {}", other.type_name()) }
            )),
        };
        Ok(Returned { text, is_table: value.is_table(), order: entity_order(&state.decoded_inputs.take()) })
    })
}

/// Stops the script once its budget is exhausted.
fn set_interrupt(lua: &Lua, budget: Rc<Budget>, pause_check: Option<impl Fn(&Lua) + 'static>) {
    const INTERRUPTS_PER_CLOCK_READ: u32 = 256;
    let count = Cell::new(0u32);
    lua.set_interrupt(move |lua| {
        pause_check.iter().for_each(|check| check(lua));
        count.set(count.get().wrapping_add(1));
        let is_due = count.get().is_multiple_of(INTERRUPTS_PER_CLOCK_READ) && budget.exhausted.get().is_none();
        if is_due && clock::now() > budget.deadline.get() {
            budget.exhausted.set(Some(Exhausted::Time));
            budget.overrun.replace(Trace::of(lua));
        }
        // Raised at every later interrupt too, so that `pcall` cannot carry on.
        budget.exhausted.get().map_or(Ok(VmState::Continue), |_| Err(mlua::Error::runtime("past a limit")))
    });
}

/// A script may decode its input several times; the copy that it reordered is the one that counts.
fn entity_order(copies: &[(Table, Vec<Id>)]) -> Vec<Id> {
    copies
        .iter()
        .rev()
        .find_map(|(table, at_first)| Some(entity_ids(table)).filter(|now| now != at_first))
        .unwrap_or_default()
}

/// The script's own message, without mlua's wrappers and traceback.
pub(super) fn describe(error: &mlua::Error) -> String {
    match error {
        mlua::Error::CallbackError { cause, .. } => describe(cause),
        mlua::Error::RuntimeError(text) | mlua::Error::MemoryError(text) => {
            text.split("\nstack traceback:").next().unwrap_or_default().to_owned()
        }
        other => other.to_string(),
    }
}
