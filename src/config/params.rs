//! The params that the user sets, and how a value takes the type of a rule's default.

use std::sync::Arc;

use serde_json::Value;

use super::yaml::{position_of, written_scalar};
use super::{Map, PROJECT_CONFIG, Section};
use crate::diagnostic::{Diagnostic, Result};

#[derive(Clone, Debug, Hash)]
pub struct GivenParam {
    pub key: String,
    /// As JSON or YAML reads it.
    pub value: Value,
    source: Source,
}

#[derive(Clone, Debug, Hash)]
enum Source {
    /// The text after the `=` of a `-P`.
    Flag(String),
    /// The project's config, and the dotted keys that lead to the map of params.
    Config(Arc<str>, String),
}

/// As `if()` reads a constant in CMake.
fn switch(word: &str) -> Option<bool> {
    match word.to_ascii_uppercase().as_str() {
        "1" | "ON" | "YES" | "TRUE" | "Y" => Some(true),
        "0" | "OFF" | "NO" | "FALSE" | "N" | "IGNORE" | "NOTFOUND" | "" => Some(false),
        other => other.ends_with("-NOTFOUND").then_some(false),
    }
}

/// The name of the type that a param with this default has.
pub fn param_type(default: &Value) -> &'static str {
    match default {
        Value::Null => "any",
        Value::Bool(_) => "boolean",
        Value::Number(_) => "number",
        Value::String(_) => "text",
        Value::Array(_) => "list",
        Value::Object(_) => "map",
    }
}

impl GivenParam {
    pub fn of_flag(key: &str, text: &str) -> Self {
        let mut value = serde_json::from_str(text).unwrap_or_else(|_| Value::from(text));
        value.sort_all_objects();
        Self { key: key.into(), value, source: Source::Flag(text.into()) }
    }

    /// Those under the section's key `params`. `text` is the whole config.
    pub(super) fn read_all(section: &mut Section, text: &Arc<str>) -> Result<Vec<Self>> {
        let source = Source::Config(text.clone(), section.path_of("params"));
        let params = section.take_or_default::<Map>("params")?.into_iter();
        Ok(params.map(|(key, value)| Self { key, value, source: source.clone() }).collect())
    }

    fn path<'a>(&'a self, of_map: &'a str) -> Vec<&'a str> {
        of_map.split('.').chain([self.key.as_str()]).collect()
    }

    /// `None` for a list or a map in the config.
    fn as_written(&self) -> Option<String> {
        match (&self.source, &self.value) {
            (_, Value::String(text)) | (Source::Flag(text), _) => Some(text.clone()),
            (_, Value::Array(_) | Value::Object(_)) => None,
            (Source::Config(text, of_map), value) => {
                written_scalar(text, &self.path(of_map)).or(Some(value.to_string()))
            }
        }
    }

    /// The value as the type of `default` has it. `None` if it does not fit. A null always does, and unsets the param.
    pub fn fitted(&self, default: &Value) -> Option<Value> {
        match (default, &self.value) {
            (Value::Null, _) | (_, Value::Null) => Some(self.value.clone()),
            (_, value) if param_type(default) == param_type(value) => Some(value.clone()),
            (Value::Bool(_), _) => switch(&self.as_written()?).map(Value::Bool),
            (Value::Number(_), Value::String(text)) => text.trim().parse().ok().map(Value::Number),
            (Value::String(_), _) => self.as_written().map(Value::String),
            _ => None,
        }
    }

    /// Says where the param is set.
    pub fn placed(&self, mut diagnostic: Diagnostic) -> Diagnostic {
        match &self.source {
            Source::Flag(text) => diagnostic.with_note(format!("from -P {}={text}", self.key)),
            Source::Config(text, of_map) => {
                diagnostic.position = position_of(text, &self.path(of_map));
                diagnostic.in_file(PROJECT_CONFIG)
            }
        }
    }
}
