//! An attribute, and its arguments.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize, Serializer};

use crate::source::encoding::header_text;
use crate::source::lexer::{self, Kind, Token};
use crate::source::{attributes, literal};

#[derive(Clone, Debug, PartialEq, Deserialize)]
pub struct Attribute {
    pub ns: String,
    pub name: String,
    pub args: Vec<String>,
    pub values: Vec<AttributeValue>,
    /// It depends on what the rules declare, so it is filled only on a node's way to a rule.
    pub named: BTreeMap<String, AttributeValue>,
    /// `args` with their macros expanded, if that changes them. Rules do not see these.
    pub expanded_args: Option<Vec<String>>,
}

impl Serialize for Attribute {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Keys<'a> {
            ns: &'a str,
            name: &'a str,
            args: &'a [String],
            values: &'a [AttributeValue],
            named: &'a BTreeMap<String, AttributeValue>,
        }
        let Self { ns, name, args, values, named, expanded_args } = self;
        let keys = Keys { ns, name, args, values, named };
        if serializer.is_human_readable() {
            keys.serialize(serializer)
        } else {
            (keys, expanded_args).serialize(serializer)
        }
    }
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
pub enum AttributeValue {
    Text(String),
    Number(f64),
    Bool(bool),
    List(Vec<AttributeValue>),
}

impl Serialize for AttributeValue {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match (self, serializer.is_human_readable()) {
            (Self::Text(text), true) => serializer.serialize_str(text),
            (Self::Number(number), true) if *number == (*number as i64) as f64 && number.abs() < i64::MAX as f64 => {
                serializer.serialize_i64(*number as i64)
            }
            (Self::Number(number), true) => serializer.serialize_f64(*number),
            (Self::Bool(flag), true) => serializer.serialize_bool(*flag),
            (Self::List(items), true) => items.serialize(serializer),
            (Self::Text(text), false) => serializer.serialize_newtype_variant("", 0, "", text),
            (Self::Number(number), false) => serializer.serialize_newtype_variant("", 1, "", number),
            (Self::Bool(flag), false) => serializer.serialize_newtype_variant("", 2, "", flag),
            (Self::List(items), false) => serializer.serialize_newtype_variant("", 3, "", items),
        }
    }
}

impl AttributeValue {
    /// `None` if the text is no literal.
    pub fn of_literal(text: &str) -> Option<Self> {
        match &lexer::code(text.as_bytes())[..] {
            [word] if word.is_any(&["true", "false"]) => Some(Self::Bool(word.is("true"))),
            tokens => literal::number(tokens).map(Self::Number).or_else(|| literal::string(tokens).map(Self::Text)),
        }
    }

    /// A literal is decoded, and anything else stays text.
    pub fn of_source(text: &str) -> Self {
        Self::of_literal(text).unwrap_or_else(|| Self::Text(text.to_owned()))
    }
}

/// An argument, which may be written `name = value`. The name may be a number, for a parameter that has none.
pub struct Argument<'a> {
    pub name: Option<&'a str>,
    /// The value as it is written.
    pub written: &'a str,
    pub expanded: &'a str,
}

fn split_name(argument: &str) -> (Option<&str>, &str) {
    match &lexer::code(argument.as_bytes())[..] {
        [name, equals, value, ..]
            if matches!(name.kind, Kind::Identifier | Kind::Number) && equals.is("=") && !value.is("=") =>
        {
            (Some(&argument[name.start..name.end()]), &argument[value.start..])
        }
        _ => (None, argument),
    }
}

impl Attribute {
    pub fn new(ns: &str, name: &str, args: Vec<String>) -> Self {
        let values = args.iter().map(|argument| AttributeValue::of_source(argument)).collect();
        Self { ns: ns.into(), name: name.into(), args, values, named: BTreeMap::new(), expanded_args: None }
    }

    /// Reads what stands between `[[` and `]]`.
    pub fn parse_list(list: &str) -> Vec<Self> {
        let tokens = lexer::code(list.as_bytes());
        let text = |argument: &&[Token]| list[lexer::span(argument)].to_owned();
        let converted = attributes::parse_list(&tokens).into_iter().map(|written| {
            let args = written.arguments.iter().map(text).collect();
            Self::new(&header_text(written.namespace), &header_text(written.name), args)
        });
        converted.collect()
    }

    pub fn has_name_of(&self, other: &Self) -> bool {
        self.ns == other.ns && self.name == other.name
    }

    pub fn arguments(&self) -> impl Iterator<Item = Argument<'_>> {
        let expanded = self.expanded_args.as_ref().unwrap_or(&self.args);
        // One macro may stand for several arguments.
        let written = if expanded.len() == self.args.len() { &self.args } else { expanded };
        written.iter().zip(expanded).map(|(written, expanded)| {
            let ((name, written), (expanded_name, expanded)) = (split_name(written), split_name(expanded));
            Argument { name: name.or(expanded_name), written, expanded }
        })
    }
}

impl std::fmt::Display for Attribute {
    /// Without the arguments, for a message.
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "[[{}::{}]]", self.ns, self.name)
    }
}
