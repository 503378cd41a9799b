//! A Luau value as text for people. A table looks as it would be written.

use std::ffi::c_void;

use mlua::{Table, Value};

use crate::limits::MIB;
use crate::model::to_json;
use crate::source::lexer::is_word_byte;

const WIDEST_LINE: usize = 100;
const DEEPEST: usize = 32;

pub(super) fn show(value: &Value) -> mlua::Result<String> {
    match value.as_string() {
        Some(text) => Ok(text.to_string_lossy()),
        None => Printer { open: Vec::new(), bytes_left: MIB }.value(value),
    }
}

struct Printer {
    /// The tables being shown, outermost first.
    open: Vec<*const c_void>,
    /// Tables that share their parts can unfold to any size.
    bytes_left: usize,
}

fn has_own_text(table: &Table) -> bool {
    table.metatable().is_some_and(|meta| meta.raw_get::<Value>("__tostring").is_ok_and(|method| !method.is_nil()))
}

impl Printer {
    fn value(&mut self, value: &Value) -> mlua::Result<String> {
        let text = match value {
            Value::String(text) => to_json(&text.to_string_lossy()),
            Value::Table(table) if self.open.contains(&table.to_pointer()) => "<cycle>".into(),
            Value::Table(table) if !has_own_text(table) => return self.table(table),
            // An address would differ from run to run.
            Value::Function(_) | Value::Thread(_) => format!("<{}>", value.type_name()),
            other => other.to_string()?,
        };
        self.bytes_left = self.bytes_left.saturating_sub(text.len());
        Ok(text)
    }

    fn key(&mut self, key: &Value) -> mlua::Result<String> {
        let name = key.as_string().map(|name| name.to_string_lossy()).unwrap_or_default();
        let is_name = name.bytes().all(is_word_byte) && name.starts_with(|first: char| !first.is_ascii_digit());
        if is_name { Ok(name) } else { Ok(format!("[{}]", self.value(key)?)) }
    }

    fn table(&mut self, table: &Table) -> mlua::Result<String> {
        if self.open.len() == DEEPEST || self.bytes_left == 0 {
            return Ok("{...}".into());
        }
        self.bytes_left = self.bytes_left.saturating_sub(WIDEST_LINE);
        self.open.push(table.to_pointer());
        let (mut entries, mut named) = (Vec::new(), Vec::new());
        for pair in table.pairs::<Value, Value>() {
            let (key, value) = pair?;
            let text = self.value(&value)?;
            if key.as_usize() == Some(entries.len() + 1) {
                entries.push(text);
            } else {
                named.push(format!("{} = {text}", self.key(&key)?));
            }
        }
        self.open.pop();
        named.sort();
        entries.extend(named);
        let line = entries.join(", ");
        Ok(match line.len() {
            0 => "{}".into(),
            1..WIDEST_LINE if !line.contains('\n') => format!("{{ {line} }}"),
            _ => format!("{{\n  {},\n}}", entries.join(",\n").replace('\n', "\n  ")),
        })
    }
}
