//! Answers the client's questions about a stopped script: its stack, its variables, and the values of expressions.

use mlua::chunk::ChunkMode;
use mlua::{Function, Lua, Value};
use serde_json::json;

use super::protocol::{Answer, Request};
use super::{Debugger, luau, sources};
use crate::files::locked;
use crate::host::chunk::BOOTSTRAP_NAME;
use crate::host::show::show;
use crate::host::state::State;
use crate::host::vm;
use crate::model::to_json;

const DEEPEST_LEVEL: usize = 200;
const LONGEST_PREVIEW: usize = 120;

/// A running function of a script.
pub struct Frame {
    level: usize,
    pub path: String,
    pub line: usize,
    name: Option<String>,
    function: Function,
}

impl Frame {
    /// `None` for a function of the host.
    pub fn at(lua: &Lua, level: usize, state: &State) -> Option<Self> {
        let read = |debug: &mlua::debug::Debug| {
            let chunk = debug.source().source?.strip_prefix('@').filter(|name| *name != BOOTSTRAP_NAME)?.to_owned();
            let (path, line) = state.chunk.true_place(&chunk, debug.current_line()?);
            Some(Self {
                level,
                path: path.to_owned(),
                line,
                name: debug.names().name.map(String::from),
                function: debug.function(),
            })
        };
        lua.inspect_stack(level, read).flatten()
    }

    /// Runs an expression as if it stood in this function. An assignment in it changes no variable of the script.
    pub fn evaluate(&self, lua: &Lua, state: &State, expression: &str) -> Result<Value, String> {
        let variables = luau::upvalues(lua, &self.function).into_iter().chain(luau::locals(lua, self.level));
        let run = || {
            let environment = lua.create_table_from(variables)?;
            environment.set_metatable(Some(lua.create_table_from([("__index", lua.globals())])?))?;
            let chunk = lua.load(format!("return {expression}")).set_mode(ChunkMode::Text).set_name("=expression");
            chunk.set_environment(environment).call(())
        };
        state.with_own_time_limit(run).map_err(|error| vm::describe(&error))
    }
}

/// What the client can unfold.
enum Container {
    Variables(Vec<(String, Value)>),
    Table(mlua::Table),
}

pub struct Inspector<'a, 's> {
    lua: &'a Lua,
    state: &'a State<'s>,
    debugger: &'a Debugger,
    /// Innermost first. The client names one by its index plus one, as it does a container.
    frames: Vec<Frame>,
    containers: Vec<Container>,
}

/// The entries of a list in order, and then the others by name.
fn entries(table: &mlua::Table) -> Vec<(String, Value)> {
    let mut pairs = Vec::from_iter(table.pairs::<Value, Value>().flatten().map(|(key, value)| {
        let text = show(&key).unwrap_or_default();
        (key.as_usize().unwrap_or(usize::MAX), if key.is_string() { text } else { format!("[{text}]") }, value)
    }));
    pairs.sort_by(|one, other| (one.0, &one.1).cmp(&(other.0, &other.1)));
    pairs.into_iter().map(|(_, name, value)| (name, value)).collect()
}

fn index_in(arguments: &serde_json::Value, key: &str) -> Option<usize> {
    usize::try_from(arguments[key].as_u64()?).ok()?.checked_sub(1)
}

impl<'a, 's> Inspector<'a, 's> {
    pub fn new(lua: &'a Lua, state: &'a State<'s>, debugger: &'a Debugger) -> Self {
        let frames = (0..DEEPEST_LEVEL).filter_map(|level| Frame::at(lua, level, state)).collect();
        Self { lua, state, debugger, frames, containers: Vec::new() }
    }

    pub fn answer(&mut self, request: &Request) -> Answer {
        let arguments = &request.arguments;
        let frame = self.frames.get(index_in(arguments, "frameId").unwrap_or(0)).ok_or("there is no such frame");
        match request.command.as_str() {
            "stackTrace" => Ok(self.stack(arguments)),
            "scopes" => {
                let frame = frame?;
                let scopes = [
                    ("Locals", luau::locals(self.lua, frame.level)),
                    ("Upvalues", luau::upvalues(self.lua, &frame.function)),
                ];
                let scopes = scopes.map(|(name, variables)| {
                    json!({"name": name, "variablesReference": self.keep(Container::Variables(variables)), "expensive": false})
                });
                Ok(json!({"scopes": scopes}))
            }
            "variables" => {
                let listed =
                    match index_in(arguments, "variablesReference").and_then(|index| self.containers.get(index)) {
                        Some(Container::Variables(variables)) => variables.clone(),
                        Some(Container::Table(table)) => entries(table),
                        None => return Err("there is no such variable".into()),
                    };
                let variables = listed.into_iter().map(|(name, value)| {
                    let mut variable = self.describe(&value, "value");
                    variable["name"] = self.redact(&name).into();
                    variable
                });
                Ok(json!({"variables": variables.collect::<Vec<_>>()}))
            }
            "evaluate" => {
                let value = frame?.evaluate(self.lua, self.state, arguments["expression"].as_str().unwrap_or_default());
                Ok(self.describe(&value.map_err(|cause| self.redact(&cause))?, "result"))
            }
            other => Err(format!("codegen does not support '{other}'")),
        }
    }

    fn stack(&self, arguments: &serde_json::Value) -> serde_json::Value {
        let offset = locked(&self.debugger.settings).line_offset;
        let frames = self.frames.iter().enumerate().map(|(index, frame)| {
            let source = self.debugger.sources.describe(&sources::key_of(&frame.path, &self.state.program.host.root));
            let is_outermost = index + 1 == self.frames.len();
            let name = if is_outermost { &self.state.title } else { frame.name.as_deref().unwrap_or("<function>") };
            json!({"id": index + 1, "name": name, "source": source, "line": frame.line - offset, "column": 1})
        });
        let count = |key: &str| arguments[key].as_u64().filter(|&count| count > 0).map(|count| count as usize);
        let wanted = frames.skip(count("startFrame").unwrap_or(0)).take(count("levels").unwrap_or(usize::MAX));
        json!({"stackFrames": wanted.collect::<Vec<_>>(), "totalFrames": self.frames.len()})
    }

    fn keep(&mut self, container: Container) -> usize {
        self.containers.push(container);
        self.containers.len()
    }

    /// What `env.get` gave out is hidden here, as it is in messages.
    fn redact(&self, text: &str) -> String {
        self.state.effects.borrow().redact(text)
    }

    /// The text of the value goes under `key`.
    fn describe(&mut self, value: &Value, key: &str) -> serde_json::Value {
        let text = self.state.with_own_time_limit(|| show(value)).unwrap_or_else(|error| vm::describe(&error));
        let text = self.redact(&text);
        let (text, reference) = match value {
            Value::String(_) => (to_json(&text), 0),
            Value::Table(table) => {
                let line = Vec::from_iter(text.lines().take(LONGEST_PREVIEW).map(str::trim)).join(" ");
                let ending = if line.chars().nth(LONGEST_PREVIEW).is_some() { "..." } else { "" };
                (
                    String::from_iter(line.chars().take(LONGEST_PREVIEW)) + ending,
                    self.keep(Container::Table(table.clone())),
                )
            }
            _ => (text, 0),
        };
        let kind = if value.is_integer() { "number" } else { value.type_name() };
        json!({key: text, "type": kind, "variablesReference": reference})
    }
}
