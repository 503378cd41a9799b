//! Where a script was when it failed.

use mlua::Lua;

use super::chunk::{BOOTSTRAP_NAME, Chunk};
use crate::rule::Script;

/// Bounds the work for an endless recursion.
const DEEPEST_LEVEL: usize = 200;
const MOST_SHOWN: usize = 12;
const LONGEST_EXCERPT: usize = 100;

#[derive(Clone, PartialEq)]
struct Frame {
    chunk: String,
    line: usize,
    function: Option<String>,
}

#[derive(Default)]
pub(super) struct Trace {
    /// Innermost first, without those of the host.
    frames: Vec<Frame>,
    /// Whether the script called `error`, and did not just run into a fault.
    pub is_raised: bool,
}

impl Trace {
    pub fn of(lua: &Lua) -> Self {
        let mut trace = Self::default();
        for level in 0..DEEPEST_LEVEL {
            let found = lua.inspect_stack(level, |debug| {
                let chunk = debug.source().source.and_then(|name| Some(name.strip_prefix('@')?.to_owned()));
                (chunk.zip(debug.current_line()), debug.names().name.map(String::from))
            });
            match found {
                None => break,
                Some((Some((chunk, _)), _)) if chunk == BOOTSTRAP_NAME => {}
                Some((Some((chunk, line)), function)) => trace.frames.push(Frame { chunk, line, function }),
                Some((None, function)) => {
                    trace.is_raised |= trace.frames.is_empty() && function.as_deref() == Some("error")
                }
            }
        }
        trace.frames.dedup();
        trace
    }

    /// Whether this one passes on a failure that was caught at `earlier`.
    pub fn may_repeat(&self, earlier: &Self) -> bool {
        self.is_raised && self.frames.first() != earlier.frames.first()
    }

    /// The innermost place, as Luau puts it before a message.
    pub fn prefix(&self) -> String {
        self.frames.first().map(|frame| format!("{}:{}: ", frame.chunk, frame.line)).unwrap_or_default()
    }

    /// A line for each call, with its source text.
    pub fn notes(&self, chunk: &Chunk, scripts: &[&Script]) -> Vec<String> {
        let note = |frame: &Frame| {
            let (path, line) = chunk.true_place(&frame.chunk, frame.line);
            let script = scripts.iter().find(|script| script.path == path);
            let text = script.and_then(|script| script.text.lines().nth(line.checked_sub(1)?)).unwrap_or_default();
            let function = frame.function.as_ref().map(|name| format!(", in {name}")).unwrap_or_default();
            format!("{path}:{line}{function}: {}", text.trim().chars().take(LONGEST_EXCERPT).collect::<String>())
        };
        let mut notes: Vec<_> = self.frames.iter().map(note).collect();
        if notes.len() > MOST_SHOWN {
            notes.splice(MOST_SHOWN / 2..notes.len() - MOST_SHOWN / 2, ["...".to_owned()]);
        }
        notes
    }
}
