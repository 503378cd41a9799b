//! The globals that scripts see.

use mlua::{Function, IntoLuaMulti, Lua, MultiValue, Scope, Table, Value};

use super::debug::Session;
use super::http::Refusal;
use super::json::{self, Problem};
use super::show::show;
use super::state::{Exhausted, Message, State, entity_ids};
use super::trace::Trace;
use crate::clock;
use crate::diagnostic::{Code, Severity};
use crate::hash::Digest;
use crate::limits::MIB;
use crate::model::{Answer, Id, Query};

const REMOVED_GLOBALS: [&str; 3] = ["loadstring", "getfenv", "setfenv"];
const MOST_PRINTED_BYTES: usize = MIB;
const OUT_OF_MEMORY: &str = "not enough memory";

type ReadQuery = fn(&Value, &Value) -> Option<Query>;

const QUERIES: &[(&str, ReadQuery)] = &[
    ("get_node", |first, _| Some(Query::Node(id(first)?))),
    ("find_struct_by_name", |first, _| Some(Query::StructByName(text(first)?))),
    ("struct_has_attribute", |first, second| Some(Query::HasAttribute(id(first)?, text(second)?))),
    ("struct_has_method", |first, second| Some(Query::HasMethod(id(first)?, text(second)?))),
    ("struct_has_member", |first, second| Some(Query::HasMember(id(first)?, text(second)?))),
    ("struct_has_default_constructor", |first, _| Some(Query::HasDefaultConstructor(id(first)?))),
    ("get_base_classes", |first, _| Some(Query::BaseClasses(id(first)?))),
    ("get_derived_classes", |first, _| Some(Query::DerivedClasses(id(first)?))),
    ("get_definition_header", |first, _| Some(Query::DefinitionHeader(text(first)?))),
    ("type_node_of", |first, _| Some(Query::TypeNode(id(first)?))),
    ("type_symbol_of", |first, _| Some(Query::TypeSymbol(id(first)?))),
    ("type_of", |first, _| Some(Query::Type(id(first)?))),
    ("find_symbols", |first, _| Some(Query::Symbols(text(first)?))),
    ("symbol_summary", |first, _| Some(Query::Summary(id(first)?))),
    ("base_classes", |first, _| Some(Query::BaseSymbols(id(first)?))),
    ("references", |first, _| Some(Query::References(id(first)?))),
    ("evaluate", |first, _| Some(Query::Value(text(first)?))),
    ("get_entity", |first, _| Some(Query::Entity(id(first)?))),
    ("includes_header", |first, _| Some(Query::IncludesHeader(text(first)?))),
    ("defines_macro", |first, _| Some(Query::DefinesMacro(text(first)?))),
    ("has_define", |first, _| Some(Query::HasDefine(text(first)?))),
    ("has_global_anchor", |_, _| Some(Query::HasGlobalAnchor)),
    ("is_linkable", |first, _| Some(Query::IsLinkable(id(first)?))),
    ("compiles", |first, _| Some(Query::Compiles(text(first)?))),
    ("find_namesakes", |first, _| Some(Query::Namesakes(text(first)?))),
    ("find_visible_namesakes", |first, _| Some(Query::NamesakesInSight(text(first)?))),
    ("find_in_other_inputs", |first, _| Some(Query::InOtherInputs(text(first)?))),
    ("members", |first, _| Some(Query::Members(id(first)?))),
];

fn text(value: &Value) -> Option<String> {
    Some(value.as_string()?.to_str().ok()?.to_owned())
}

/// A symbol id is a registry id in decimal, so either form serves.
fn id(value: &Value) -> Option<Id> {
    match value {
        Value::Integer(number) => u64::try_from(*number).ok().map(Id),
        Value::Number(number) => (number.fract() == 0.0).then_some(Id(*number as u64)),
        _ => text(value)?.parse().ok().map(Id),
    }
}

/// Gives the function that calls another as `pcall` does, and notes where it fails.
pub(super) fn install<'scope, 'env>(
    lua: &Lua,
    scope: &'scope Scope<'scope, 'env>,
    state: &'env State,
    objects: &'env Table,
) -> mlua::Result<Function> {
    let globals = lua.globals();
    for name in REMOVED_GLOBALS {
        globals.raw_set(name, Value::Nil)?;
    }
    for &(name, read) in QUERIES {
        globals.raw_set(
            name,
            scope.create_function(move |lua, (first, second): (Value, Value)| {
                state.watching_memory(state.answer(lua, read(&first, &second)))
            })?,
        )?;
    }
    globals.raw_set("print", scope.create_function(|_, values: MultiValue| state.print(&values))?)?;
    globals.raw_set(
        "warn",
        scope.create_function(|lua, text: Value| state.report(lua, Severity::Warning, None, &text))?,
    )?;
    for (name, severity) in [("warn_at", Severity::Warning), ("error_at", Severity::Error)] {
        let report = move |lua: &Lua, (node, text): (Value, Value)| state.report(lua, severity, id(&node), &text);
        globals.raw_set(name, scope.create_function(report)?)?;
    }
    globals.raw_set(
        "env",
        lua.create_table_from([("get", scope.create_function(|_, name: Value| Ok(state.variable(&name)))?)])?,
    )?;

    let host = lua.create_table_from([
        (
            "encode",
            scope.create_function(|lua, value: Value| state.watching_memory(state.encode(lua, &value, objects)))?,
        ),
        (
            "decode",
            scope.create_function(|lua, value: Value| state.watching_memory(state.decode(lua, &value, objects)))?,
        ),
        ("get", scope.create_function(|lua, url: Value| state.watching_memory(state.fetch(lua, &url)))?),
        (
            "findByPath",
            scope.create_function(|lua, path: String| Ok(super::require::find_by_path(lua, state.program, &path)))?,
        ),
        (
            "loadModule",
            scope.create_function(|lua, name: String| state.watching_memory(state.load_module(lua, &name)))?,
        ),
        (
            "moduleCycle",
            scope.create_function(|_, message: String| Ok(state.module_problem(Code::ModuleCycle, message)))?,
        ),
        (
            "moduleFailed",
            scope.create_function(|_, (name, cause): (String, String)| Ok(state.module_failed(&name, cause)))?,
        ),
        (
            "readClock",
            scope.create_function(|_, ()| {
                state.effects.borrow_mut().used_network_or_clock = true;
                Ok(())
            })?,
        ),
        ("noteFailure", scope.create_function(|lua, problem: Value| Ok(state.note_failure(lua, problem)))?),
        (
            "checkMemory",
            scope.create_function(|_, problem: Value| {
                state.check_memory(&problem);
                Ok(())
            })?,
        ),
    ])?;
    state.program.host.bootstrap.load(lua)?.call((host, globals))
}

impl State<'_> {
    pub(super) fn watching_memory<T>(&self, result: mlua::Result<T>) -> mlua::Result<T> {
        if let Err(mlua::Error::MemoryError(_)) = result {
            self.budget.exhausted.set(Some(Exhausted::Memory));
        }
        result
    }

    /// Runs as the handler of an error, while the stack is still there.
    fn note_failure(&self, lua: &Lua, problem: Value) -> Value {
        if self.session.as_ref().is_some_and(Session::is_busy) {
            return problem;
        }
        let (text, trace) = (text(&problem).unwrap_or_default(), Trace::of(lua));
        let mut failure = self.failure.borrow_mut();
        failure.is_lookalike = trace.is_raised && text == OUT_OF_MEMORY;
        let is_passed_on = !failure.text.is_empty() && text.contains(&failure.text) && trace.may_repeat(&failure.trace);
        if !is_passed_on {
            let number = failure.count + 1;
            (failure.text, failure.trace, failure.count) = (text, trace, number);
            drop(failure);
            if let Some(session) = &self.session {
                session.on_error(
                    lua,
                    self,
                    Some(number),
                    &self.chunk.with_true_lines(&show(&problem).unwrap_or_default()),
                );
            }
        }
        problem
    }

    /// A script must not carry on after it ran out of memory, whoever catches the error.
    fn check_memory(&self, problem: &Value) {
        if problem.as_string().is_some_and(|text| text == OUT_OF_MEMORY) && !self.failure.borrow().is_lookalike {
            self.budget.exhausted.set(Some(Exhausted::Memory));
        }
    }

    fn violate(&self, code: Code, message: String) -> String {
        self.violation.borrow_mut().get_or_insert((code, message.clone()));
        message
    }

    /// The message to raise. A passed limit is reported whether or not the script catches it.
    pub(super) fn refuse(&self, problem: Problem) -> String {
        match problem {
            Problem::Unfit(message) => message,
            Problem::PastLimit(message) => self.violate(Code::PastLimit, message),
        }
    }

    fn answer(&self, lua: &Lua, query: Option<Query>) -> mlua::Result<Value> {
        let Some(query) = query else { return Ok(Value::Nil) };
        let answer = self.view.answer(&query);
        self.effects.borrow_mut().queries.push((query, Digest::quick(&answer)));
        Ok(match answer {
            None => Value::Nil,
            Some(Answer::Bool(flag)) => Value::Boolean(flag),
            Some(Answer::Id(id)) => Value::Number(id.0 as f64),
            Some(Answer::Text(text)) => Value::String(lua.create_string(text)?),
        })
    }

    fn print(&self, values: &MultiValue) -> mlua::Result<()> {
        let line = values.iter().map(show).collect::<mlua::Result<Vec<_>>>()?.join("\t");
        self.session.iter().for_each(|session| session.print(&self.effects.borrow().redact(&line)));
        let printed = &mut self.effects.borrow_mut().printed;
        if printed.len() < MOST_PRINTED_BYTES {
            printed.extend([&line, "\n"]);
        }
        Ok(())
    }

    fn report(&self, lua: &Lua, severity: Severity, node: Option<Id>, text: &Value) -> mlua::Result<()> {
        const MOST_MESSAGES: usize = 1000;
        let text = show(text)?;
        if let Some(session) = self.session.as_ref().filter(|session| severity == Severity::Error && !session.is_busy())
        {
            session.on_error(lua, self, None, &text);
        }
        let mut effects = self.effects.borrow_mut();
        let text = effects.redact(&text);
        let messages = if severity == Severity::Warning { &mut effects.warnings } else { &mut effects.errors };
        if messages.len() < MOST_MESSAGES {
            messages.push(Message { text, node });
        }
        Ok(())
    }

    fn variable(&self, name: &Value) -> Option<String> {
        let value = self.program.rule.env.get(&text(name)?).cloned();
        let mut effects = self.effects.borrow_mut();
        effects.asked_for_env = true;
        if let Some(value) = value.as_ref().filter(|value| !effects.secrets.contains(value)) {
            effects.secrets.push(value.clone());
        }
        value
    }

    fn encode(&self, lua: &Lua, value: &Value, objects: &Table) -> mlua::Result<MultiValue> {
        match json::encode(value, objects) {
            Ok(text) => (Value::Nil, text).into_lua_multi(lua),
            Err(problem) => self.refuse(problem).into_lua_multi(lua),
        }
    }

    fn decode(&self, lua: &Lua, value: &Value, objects: &Table) -> mlua::Result<MultiValue> {
        let Some(text) = value.as_string().map(|text| text.as_bytes()) else {
            return (Value::Nil, Value::Nil).into_lua_multi(lua);
        };
        match json::decode(lua, &text, objects, self.program.host.limits.script_memory)? {
            Ok(decoded) => {
                if let Some(table) =
                    decoded.as_table().filter(|_| self.watched_input.is_some_and(|input| *text == *input.as_bytes()))
                {
                    self.decoded_inputs.borrow_mut().push((table.clone(), entity_ids(table)));
                }
                (Value::Nil, decoded).into_lua_multi(lua)
            }
            Err(problem) => self.refuse(problem).into_lua_multi(lua),
        }
    }

    fn fetch(&self, lua: &Lua, url: &Value) -> mlua::Result<MultiValue> {
        let Some(url) = text(url) else { return "http.get takes a URL".into_lua_multi(lua) };
        self.effects.borrow_mut().used_network_or_clock = true;
        // Waiting has a budget of its own, so the script's clock stops meanwhile.
        let (started, allowed) = (clock::now(), self.http_time_left.get());
        self.watch.move_deadline(self.budget.deadline.get() + allowed);
        let response = self.program.http.get(&url, allowed);
        let waited = (clock::now() - started).min(allowed);
        self.http_time_left.set(allowed - waited);
        self.budget.deadline.set(self.budget.deadline.get() + waited);
        self.watch.move_deadline(self.budget.deadline.get());
        match response {
            Ok(body) => (Value::Nil, lua.create_string(&*body)?).into_lua_multi(lua),
            Err(Refusal::Failed(message)) => (Value::Nil, Value::Nil, message).into_lua_multi(lua),
            Err(Refusal::NotAllowed(message)) => self.violate(Code::HostNotAllowed, message).into_lua_multi(lua),
            Err(Refusal::TooLarge(message)) => self.violate(Code::PastLimit, message).into_lua_multi(lua),
        }
    }

    fn load_module(&self, lua: &Lua, name: &str) -> mlua::Result<MultiValue> {
        match self.program.module(name) {
            Ok(chunk) => {
                self.effects.borrow_mut().names_a_trait |= chunk.names_a_trait;
                (Value::Nil, self.load(lua, chunk)?).into_lua_multi(lua)
            }
            Err((code, message)) => self.module_problem(code, message).into_lua_multi(lua),
        }
    }

    fn module_problem(&self, code: Code, message: String) -> String {
        self.module_failure.replace(Some((code, message.clone())));
        message
    }

    /// A module that fails because of another passes that failure on as it is.
    fn module_failed(&self, name: &str, cause: String) -> String {
        if self.module_failure.borrow().as_ref().is_some_and(|(_, inner)| cause.contains(inner)) {
            return cause;
        }
        self.module_problem(Code::ModuleFailed, format!("{cause} (while loading module '{name}')"))
    }
}
