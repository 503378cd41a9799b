//! The key `annotate`, which gives options to declarations without an edit to their headers.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use serde_json::Value;

use super::yaml::positions_of_annotated_names;
use super::{Map, NamePattern, Section};
use crate::diagnostic::{Position, Result};
use crate::model::{ArgumentType, Attribute, AttributeValue, OptionDeclaration};
use crate::source::brackets::is_balanced;
use crate::source::lexer::is_word_byte;

#[derive(Default)]
pub struct Annotate {
    /// In the order of the config.
    pub entries: Vec<AnnotateEntry>,
    text: Arc<str>,
    /// Finding these takes a second parse, which only a message needs.
    positions: OnceLock<HashMap<String, Position>>,
}

pub struct AnnotateEntry {
    pub pattern: NamePattern,
    pub options: Vec<ConfiguredOption>,
}

pub struct ConfiguredOption {
    /// It has no arguments, as their text depends on what the option's declaration says.
    pub bare: Attribute,
    /// Each may have a name. `None` for `false`, which takes the option away.
    pub arguments: Option<Vec<(Option<String>, Value)>>,
}

impl Annotate {
    pub(super) fn read(top: &mut Section, text: &Arc<str>) -> Result<Self> {
        let entries = top.take_or_default::<Map>("annotate")?.into_iter().map(|(name, options)| {
            AnnotateEntry::read(&name, options).map_err(|cause| {
                let mut error = top.bad(&format!("annotate.{name}"), cause);
                error.position = positions_of_annotated_names(text).get(&name).copied().or(error.position);
                error
            })
        });
        Ok(Self { entries: entries.collect::<Result<_>>()?, text: text.clone(), positions: OnceLock::new() })
    }

    pub fn position_of(&self, entry: &AnnotateEntry) -> Position {
        let (positions, name) =
            (self.positions.get_or_init(|| positions_of_annotated_names(&self.text)), &entry.pattern.text);
        let of_value = || super::yaml::position_of(&self.text, &["annotate", name]);
        positions.get(name).copied().or_else(of_value).unwrap_or(Position::line(1))
    }
}

impl AnnotateEntry {
    /// The error is the cause, for a message.
    fn read(name: &str, options: Value) -> std::result::Result<Self, String> {
        let Value::Object(options) = options else {
            return Err("expected a map of options, such as {skip: true}".into());
        };
        let options = options.into_iter().map(|(key, value)| ConfiguredOption::read(&key, value));
        Ok(Self { pattern: NamePattern::new(name)?, options: options.collect::<std::result::Result<_, _>>()? })
    }
}

fn is_word(text: &str) -> bool {
    text.starts_with(|first: char| !first.is_ascii_digit()) && text.bytes().all(is_word_byte)
}

fn string_literal(text: &str) -> String {
    let escaped = text.chars().map(|letter| match letter {
        '"' | '\\' => format!("\\{letter}"),
        _ if letter.is_ascii_control() => format!("\\{:03o}", letter as u32),
        _ => letter.to_string(),
    });
    format!("\"{}\"", String::from_iter(escaped))
}

/// What would be written in C++ for a value. The error is the cause, for a message.
fn source_text(value: &Value, wanted: ArgumentType) -> std::result::Result<String, String> {
    let is_a_name = |text: &str| text.split("::").all(is_word) && AttributeValue::of_literal(text).is_none();
    match (value, wanted) {
        (Value::String(text), ArgumentType::String | ArgumentType::Constant) => Ok(string_literal(text)),
        (Value::String(text), ArgumentType::Any) if !is_a_name(text) => Ok(string_literal(text)),
        (Value::String(text), _) if text.trim().is_empty() || !is_balanced(text.as_bytes()) => {
            Err(format!("{value} is no {}", wanted.name()))
        }
        (Value::String(text), _) => Ok(text.clone()),
        (_, ArgumentType::String) => Err(format!("{value} is no string; put it in quotes")),
        _ => Ok(value.to_string()),
    }
}

impl ConfiguredOption {
    fn read(key: &str, value: Value) -> std::result::Result<Self, String> {
        let (namespace, name) = key.split_once("::").unwrap_or(("codegen", key));
        if !is_word(namespace) || !is_word(name) {
            return Err(format!("'{key}' is not the name of an option"));
        } else if name.starts_with(char::is_uppercase) {
            return Err(format!("'{key}' is no option; to run a rule on a declaration, list it under `select`"));
        }
        // A list under a name is written `name = first, second`.
        let spread = |name: Option<String>, value: Value| {
            let items = if let Value::Array(items) = value { items } else { vec![value] };
            std::iter::once(name).chain(std::iter::repeat(None)).zip(items)
        };
        let arguments: Option<Vec<_>> = match value {
            Value::Bool(is_given) => is_given.then(Vec::new),
            Value::Object(named) => {
                Some(named.into_iter().flat_map(|(name, value)| spread(Some(name), value)).collect())
            }
            other => Some(spread(None, other).collect()),
        };
        for (name, value) in arguments.iter().flatten() {
            if value.is_null() || value.is_array() || value.is_object() {
                return Err(format!("'{key}' takes true, false, an argument, or a list or a map of arguments"));
            } else if let Some(name) = name.as_ref().filter(|name| !is_word(name) && name.parse::<u32>().is_err()) {
                return Err(format!("'{name}' is not the name of an argument"));
            }
        }
        Ok(Self { bare: Attribute::new(namespace, name, Vec::new()), arguments })
    }

    /// The attribute that it stands for. The error is the cause, for a message.
    pub fn attribute(&self, declaration: Option<&OptionDeclaration>) -> std::result::Result<Attribute, String> {
        let arguments = self.arguments.as_deref().unwrap_or_default();
        let declared = declaration.filter(|declaration| declaration.parameters.is_some());
        let assigned =
            declared.map(|declaration| declaration.assign(arguments.iter().map(|(name, _)| name.as_deref())));
        let assigned = assigned.transpose()?.unwrap_or_default();
        let args = arguments.iter().enumerate().map(|(position, (name, value))| {
            let wanted = assigned.get(position).map_or(ArgumentType::Any, |(parameter, _)| parameter.argument_type);
            source_text(value, wanted).map(|text| name.as_ref().map_or(text.clone(), |name| format!("{name} = {text}")))
        });
        Ok(Attribute::new(&self.bare.ns, &self.bare.name, args.collect::<std::result::Result<_, _>>()?))
    }
}
