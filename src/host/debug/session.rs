//! One call of a script under the debugger: where it stops, and how it goes on.

use std::cell::{Cell, RefCell};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use mlua::{Function, Lua, Scope};
use serde_json::json;

use super::inspect::{Frame, Inspector};
use super::{Breakpoint, Debugger, THREAD, luau, sources};
use crate::files::locked;
use crate::host::chunk::Chunk;
use crate::host::state::State;

#[derive(Clone, Copy, PartialEq)]
pub enum Resumption {
    Continue,
    StepIn,
    StepOver,
    StepOut,
}

impl Resumption {
    pub fn of(command: &str) -> Option<Self> {
        match command {
            "continue" => Some(Self::Continue),
            "stepIn" => Some(Self::StepIn),
            "next" => Some(Self::StepOver),
            "stepOut" => Some(Self::StepOut),
            _ => None,
        }
    }
}

/// A line of a chunk, and the depth of the stack there.
#[derive(Clone, Copy, Default, PartialEq)]
struct Position {
    line: usize,
    depth: usize,
}

/// A chunk in this call's VM, with the lines of it that have a breakpoint.
struct Loaded<'a> {
    chunk: &'a Chunk,
    function: Function,
    lines: Vec<usize>,
}

pub struct Session<'a> {
    debugger: &'a Debugger,
    loaded: RefCell<Vec<Loaded<'a>>>,
    /// How the script went on from its last stop, and from where.
    resumed: Cell<(Resumption, Position)>,
    /// The debugger is running code of its own, such as a watch expression, which must not stop.
    is_busy: Cell<bool>,
    /// The number of the error that makes this call fail. An earlier run of the same call has shown it.
    fatal_error: Option<usize>,
}

impl<'a> Session<'a> {
    pub fn new(debugger: &'a Debugger, fatal_error: Option<usize>) -> Self {
        let resumed = Cell::new((Resumption::Continue, Position::default()));
        Self { debugger, loaded: RefCell::default(), resumed, is_busy: Cell::new(false), fatal_error }
    }

    pub fn install<'scope, 'env>(
        &'env self,
        lua: &Lua,
        scope: &'scope Scope<'scope, 'env>,
        state: &'env State,
    ) -> mlua::Result<()> {
        let handler = scope.create_function(|lua, (is_breakpoint, line, depth)| {
            self.on_instruction(lua, state, is_breakpoint, Position { line, depth });
            Ok(())
        })?;
        luau::install(lua, handler)?;
        luau::set_stepping(lua, self.debugger.wants_pause.load(Ordering::Relaxed))
    }

    /// For the VM's interrupt, which comes at each call and loop: it lets the next instruction notice a pause.
    pub fn pause_check(&self) -> impl Fn(&Lua) + 'static {
        let wants_pause: Arc<AtomicBool> = self.debugger.wants_pause.clone();
        move |lua| {
            if wants_pause.load(Ordering::Relaxed) {
                let _ = luau::set_stepping(lua, true);
            }
        }
    }

    pub fn add_chunk(&self, lua: &Lua, state: &State, chunk: &'a Chunk, function: &Function) {
        self.loaded.borrow_mut().push(Loaded { chunk, function: function.clone(), lines: Vec::new() });
        self.place_breakpoints(lua, state);
    }

    fn breakpoints_in(&self, path: &str, state: &State) -> Vec<Breakpoint> {
        let settings = locked(&self.debugger.settings);
        settings.breakpoints.get(&sources::key_of(path, &state.program.host.root)).cloned().unwrap_or_default()
    }

    fn place_breakpoints(&self, lua: &Lua, state: &State) {
        for Loaded { chunk, function, lines } in self.loaded.borrow_mut().iter_mut() {
            for line in lines.drain(..) {
                luau::set_breakpoint(lua, function, line, false);
            }
            for (path, lines_before) in chunk.parts() {
                let wanted = self.breakpoints_in(path, state).into_iter();
                lines.extend(
                    wanted.filter_map(|point| luau::set_breakpoint(lua, function, lines_before + point.line, true)),
                );
            }
        }
    }

    fn ends_step(&self, here: Position) -> bool {
        let (resumption, start) = self.resumed.get();
        match resumption {
            Resumption::Continue => false,
            Resumption::StepIn => here != start,
            Resumption::StepOver => here.depth < start.depth || (here.depth == start.depth && here.line != start.line),
            Resumption::StepOut => here.depth < start.depth,
        }
    }

    fn on_instruction(&self, lua: &Lua, state: &State, is_breakpoint: bool, here: Position) {
        let wants_pause = self.debugger.wants_pause.load(Ordering::Relaxed);
        if self.is_busy.get() || self.debugger.has_left() || !(is_breakpoint || wants_pause || self.ends_step(here)) {
            return;
        }
        // A step goes on through the host's own Luau.
        let Some(frame) = Frame::at(lua, 1, state) else { return };
        let is_hit = |point: &Breakpoint| {
            point.line == frame.line && point.condition.as_ref().is_none_or(|text| self.holds(text, lua, state, &frame))
        };
        if is_breakpoint && self.breakpoints_in(&frame.path, state).iter().any(is_hit) {
            self.stop(lua, state, here, "breakpoint", None);
        } else if wants_pause {
            self.stop(lua, state, here, "pause", None);
        } else if self.ends_step(here) {
            self.stop(lua, state, here, "step", None);
        }
    }

    /// A condition that fails to run counts as true, or the mistake would pass for a breakpoint that is never reached.
    fn holds(&self, condition: &str, lua: &Lua, state: &State, frame: &Frame) -> bool {
        match self.while_busy(state, || frame.evaluate(lua, state, condition)) {
            Ok(value) => !value.is_nil() && value.as_boolean() != Some(false),
            Err(cause) => {
                self.print(&state.effects.borrow().redact(&format!("the condition `{condition}` failed: {cause}")));
                true
            }
        }
    }

    fn while_busy<T>(&self, state: &State, work: impl FnOnce() -> T) -> T {
        self.is_busy.set(true);
        let result = state.with_clock_stopped(work);
        self.is_busy.set(false);
        result
    }

    pub fn print(&self, line: &str) {
        self.debugger.outbox.event("output", json!({"category": "stdout", "output": format!("{line}\n")}));
    }

    pub fn is_busy(&self) -> bool {
        self.is_busy.get()
    }

    /// `number` counts the errors of the call. It is `None` for `error_at`, which fails a call without raising.
    pub fn on_error(&self, lua: &Lua, state: &State, number: Option<usize>, message: &str) {
        let settings = locked(&self.debugger.settings);
        let is_fatal = number.is_none() || number == self.fatal_error;
        let stops = settings.stops_on_caught_errors || (is_fatal && !settings.ignores_failures);
        drop(settings);
        if stops && !self.debugger.has_left() {
            let message = state.effects.borrow().redact(message);
            self.stop(lua, state, Position { line: 0, depth: usize::MAX }, "exception", Some(&message));
        }
    }

    /// Serves the client until it lets the script go on, or leaves.
    fn stop(&self, lua: &Lua, state: &State, here: Position, reason: &str, text: Option<&str>) {
        let debugger = self.debugger;
        debugger.wants_pause.store(false, Ordering::Relaxed);
        locked(&debugger.settings).is_stopped = true;
        let mut body = json!({"reason": reason, "threadId": THREAD, "allThreadsStopped": true});
        if let Some(text) = text {
            body["text"] = text.into();
        }
        debugger.outbox.event("stopped", body);
        let resumption = self.while_busy(state, || {
            let mut inspector = Inspector::new(lua, state, debugger);
            for request in locked(&debugger.inbox).iter() {
                let resumption = Resumption::of(&request.command);
                let answer = if resumption.is_some() {
                    Ok(json!({"allThreadsContinued": true}))
                } else {
                    inspector.answer(&request)
                };
                debugger.outbox.respond(&request, answer);
                if let Some(resumption) = resumption {
                    return resumption;
                }
            }
            Resumption::Continue
        });
        self.resumed.set((resumption, here));
        let _ = luau::set_stepping(lua, resumption != Resumption::Continue);
        self.place_breakpoints(lua, state);
    }
}
