//! JSON text to and from plain Luau tables. mlua's own conversion gives a truthy null and
//! loses the keys of mixed tables.

use std::cell::RefCell;
use std::ffi::c_void;
use std::fmt;

use mlua::{Lua, Table, Value};
use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};

use crate::limits::{JSON_DEPTH, MIB, OUTPUT_BYTES};
use crate::source::encoding::UTF8_BOM;

pub enum Problem {
    Unfit(String),
    PastLimit(String),
}

fn too_deep() -> Problem {
    Problem::PastLimit(format!("JSON is nested deeper than the limit of {JSON_DEPTH} levels"))
}

/// Remembers which tables came from objects, without a metatable on them and without keeping them alive.
pub fn object_marks(lua: &Lua) -> mlua::Result<Table> {
    let marks = lua.create_table()?;
    marks.set_metatable(Some(lua.create_table_from([("__mode", "k")])?))?;
    Ok(marks)
}

/// Bad text gives nil. `memory_limit` is the one that the VM has.
pub fn decode(lua: &Lua, text: &[u8], objects: &Table, memory_limit: usize) -> mlua::Result<Result<Value, Problem>> {
    /// `{},` takes a table, a slot in its list and a mark, and the last two double as they grow.
    const MOST_BYTES_PER_CHARACTER: usize = 128;
    if text.len().saturating_mul(MOST_BYTES_PER_CHARACTER) > memory_limit.saturating_sub(lua.used_memory()) {
        return build(lua, text, objects);
    }
    // Under a limit mlua guards each step with a call, which doubles the time.
    lua.set_memory_limit(0)?;
    let built = build(lua, text, objects);
    lua.set_memory_limit(memory_limit)?;
    built
}

fn build(lua: &Lua, text: &[u8], objects: &Table) -> mlua::Result<Result<Value, Problem>> {
    let stopped = RefCell::new(None);
    let mut reader = serde_json::Deserializer::from_slice(text.strip_prefix(UTF8_BOM).unwrap_or(text));
    reader.disable_recursion_limit();
    let value = Decoder { lua, objects, depth: 0, stopped: &stopped }.deserialize(&mut reader);
    match stopped.take() {
        Some(Stop::Vm(error)) => Err(error),
        Some(Stop::TooDeep) => Ok(Err(too_deep())),
        None => Ok(Ok(value.ok().filter(|_| reader.end().is_ok()).unwrap_or(Value::Nil))),
    }
}

enum Stop {
    Vm(mlua::Error),
    TooDeep,
}

#[derive(Clone, Copy)]
struct Decoder<'a> {
    lua: &'a Lua,
    objects: &'a Table,
    depth: usize,
    /// serde's errors cannot carry ours.
    stopped: &'a RefCell<Option<Stop>>,
}

impl Decoder<'_> {
    fn stop<E: de::Error>(&self, reason: Stop) -> E {
        self.stopped.replace(Some(reason));
        E::custom("stopped")
    }

    fn check<T, E: de::Error>(&self, result: mlua::Result<T>) -> Result<T, E> {
        result.map_err(|error| self.stop(Stop::Vm(error)))
    }

    fn open<E: de::Error>(self) -> Result<(Table, Self), E> {
        if self.depth == JSON_DEPTH {
            return Err(self.stop(Stop::TooDeep));
        }
        Ok((self.check(self.lua.create_table())?, Self { depth: self.depth + 1, ..self }))
    }
}

impl<'de> DeserializeSeed<'de> for Decoder<'_> {
    type Value = Value;

    fn deserialize<D: de::Deserializer<'de>>(self, deserializer: D) -> Result<Value, D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Decoder<'_> {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("JSON")
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Nil)
    }

    fn visit_bool<E>(self, flag: bool) -> Result<Value, E> {
        Ok(Value::Boolean(flag))
    }

    fn visit_i64<E>(self, number: i64) -> Result<Value, E> {
        Ok(Value::Number(number as f64))
    }

    fn visit_u64<E>(self, number: u64) -> Result<Value, E> {
        Ok(Value::Number(number as f64))
    }

    fn visit_f64<E>(self, number: f64) -> Result<Value, E> {
        Ok(Value::Number(number))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Value, E> {
        self.check(self.lua.create_string(text)).map(Value::String)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Value, A::Error> {
        let (table, inner) = self.open()?;
        let mut index = 0;
        while let Some(item) = items.next_element_seed(inner)? {
            index += 1;
            self.check(table.raw_set(index, item))?;
        }
        Ok(Value::Table(table))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Value, A::Error> {
        let (table, inner) = self.open()?;
        while let Some((key, value)) = entries.next_entry_seed(inner, inner)? {
            self.check(table.raw_set(key, value))?;
        }
        self.check(self.objects.raw_set(&table, true))?;
        Ok(Value::Table(table))
    }
}

pub fn encode(value: &Value, objects: &Table) -> Result<String, Problem> {
    let mut encoder = Encoder { text: String::new(), objects, open: Vec::new() };
    encoder.value(value)?;
    Ok(encoder.text)
}

struct Encoder<'a> {
    text: String,
    objects: &'a Table,
    /// The tables being written, outermost first.
    open: Vec<*const c_void>,
}

fn unfit(what: &str) -> Problem {
    Problem::Unfit(format!("JSON cannot hold {what}"))
}

fn number(value: &Value) -> Option<f64> {
    match value {
        Value::Integer(number) => Some(*number as f64),
        Value::Number(number) => Some(*number),
        _ => None,
    }
}

fn number_text(number: f64) -> Result<String, Problem> {
    const FIRST_WITH_EXPONENT: f64 = 1e21;
    if number.fract() == 0.0 && number.abs() < FIRST_WITH_EXPONENT {
        return Ok(format!("{:.0}", number + 0.0));
    }
    Ok(serde_json::Number::from_f64(number).ok_or_else(|| unfit("NaN or infinity"))?.to_string())
}

fn string(value: &Value) -> Result<String, Problem> {
    let text = value.as_string().ok_or_else(|| unfit(&format!("a {}", value.type_name())))?;
    Ok(text.to_str().map_err(|_| unfit("a string that is not valid UTF-8"))?.to_owned())
}

impl Encoder<'_> {
    fn value(&mut self, value: &Value) -> Result<(), Problem> {
        match (value, number(value)) {
            (_, Some(number)) => self.text += &number_text(number)?,
            (Value::Nil, _) => self.text += "null",
            (Value::Boolean(flag), _) => self.text += if *flag { "true" } else { "false" },
            (Value::Table(table), _) => self.table(table)?,
            _ => self.text += &crate::model::to_json(&string(value)?),
        }
        if self.text.len() > OUTPUT_BYTES {
            return Err(Problem::PastLimit(format!(
                "JSON text is larger than the limit of {} MiB",
                OUTPUT_BYTES / MIB
            )));
        }
        Ok(())
    }

    fn table(&mut self, table: &Table) -> Result<(), Problem> {
        if self.open.contains(&table.to_pointer()) {
            return Err(unfit("a table that contains itself (a cycle)"));
        } else if self.open.len() == JSON_DEPTH {
            return Err(too_deep());
        }
        let (mut names, mut indexes) = (Vec::new(), Vec::new());
        for pair in table.pairs::<Value, Value>() {
            let (key, _) = pair.map_err(|error| Problem::Unfit(error.to_string()))?;
            match number(&key) {
                Some(index) => indexes.push(index),
                None if key.is_string() => names.push(string(&key)?),
                None => return Err(unfit(&format!("a {} as a key", key.type_name()))),
            }
        }
        if !names.is_empty() && !indexes.is_empty() {
            return Err(unfit("a mixed table, with both list items and named keys"));
        }
        self.open.push(table.to_pointer());
        let is_object =
            !names.is_empty() || (indexes.is_empty() && self.objects.raw_get::<bool>(table).unwrap_or_default());
        if is_object {
            names.sort();
            self.sequence(['{', '}'], names.into_iter().map(|name| (table.raw_get(name.as_str()), Some(name))))?;
        } else if let Some(length) = list_length(&indexes) {
            self.sequence(['[', ']'], (1..=length).map(|index| (table.raw_get(index), None)))?;
        } else {
            let mut keys =
                indexes.into_iter().map(|index| Ok((number_text(index)?, index))).collect::<Result<Vec<_>, _>>()?;
            keys.sort_by(|left, right| left.0.cmp(&right.0));
            self.sequence(['{', '}'], keys.into_iter().map(|(name, index)| (table.raw_get(index), Some(name))))?;
        }
        self.open.pop();
        Ok(())
    }

    fn sequence(
        &mut self,
        [open, close]: [char; 2],
        items: impl Iterator<Item = (mlua::Result<Value>, Option<String>)>,
    ) -> Result<(), Problem> {
        self.text.push(open);
        for (index, (value, name)) in items.enumerate() {
            self.text.extend((index > 0).then_some(','));
            self.text.extend(name.map(|name| crate::model::to_json(&name) + ":"));
            self.value(&value.map_err(|error| Problem::Unfit(error.to_string()))?)?;
        }
        self.text.push(close);
        Ok(())
    }
}

/// A list may have a few holes, where nulls were decoded. Sparser keys, such as registry ids, make an object.
fn list_length(indexes: &[f64]) -> Option<usize> {
    let most = (indexes.len() * 2 + 16) as f64;
    let fits = indexes.iter().all(|index| index.fract() == 0.0 && (1.0..=most).contains(index));
    fits.then(|| indexes.iter().copied().fold(0.0, f64::max) as usize)
}
