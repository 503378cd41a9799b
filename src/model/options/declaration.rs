//! What a rule says of an option that it reads, and how an attribute's arguments get their names from that.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::model::{Argument, Attribute, AttributeValue, NodeKind};
use crate::source::lexer::{self, Kind, Token};

/// The parameter that takes every named argument that no other takes.
pub const ANY_NAME: &str = "*";

/// What an attribute stands on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Holder {
    Declaration(NodeKind),
    Parameter,
}

impl Holder {
    pub fn name(self) -> &'static str {
        match self {
            Self::Declaration(kind) => kind.name_in_configs(),
            Self::Parameter => "Parameter",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
pub enum ArgumentType {
    Number,
    String,
    Boolean,
    /// Any of those three.
    Constant,
    /// An identifier, which may be qualified, or a position from 1.
    Name,
    /// Whatever is written, which is not evaluated.
    Any,
}

impl ArgumentType {
    pub const ALL: [Self; 6] = [Self::Number, Self::String, Self::Boolean, Self::Constant, Self::Name, Self::Any];

    pub fn name(self) -> &'static str {
        match self {
            Self::Number => "number",
            Self::String => "string",
            Self::Boolean => "boolean",
            Self::Constant => "constant",
            Self::Name => "name",
            Self::Any => "any",
        }
    }

    fn takes(self, value: &AttributeValue) -> bool {
        matches!(
            (self, value),
            (Self::Constant, _)
                | (Self::Number, AttributeValue::Number(_))
                | (Self::String, AttributeValue::Text(_))
                | (Self::Boolean, AttributeValue::Bool(_))
        )
    }
}

#[derive(Clone, Hash)]
pub struct OptionParameter {
    pub name: String,
    pub argument_type: ArgumentType,
    pub is_optional: bool,
    /// It also takes the arguments without a name that follow its first.
    pub is_list: bool,
}

#[derive(Clone, Hash)]
pub struct OptionDeclaration {
    pub name: String,
    pub description: String,
    /// `None` for all.
    pub holders: Option<Vec<Holder>>,
    /// `None` if it takes any arguments.
    pub parameters: Option<Vec<OptionParameter>>,
}

/// Gives the value of an expression as a constant of a type. The error is the cause, for a message.
pub type Evaluate<'a> = dyn FnMut(&str, ArgumentType) -> Result<AttributeValue, String> + 'a;

/// The arguments that are written with a name, for an attribute whose arguments no rule declares.
pub fn named_as_written(attribute: &Attribute) -> BTreeMap<String, AttributeValue> {
    let named = |argument: Argument| Some((argument.name?.to_owned(), AttributeValue::of_source(argument.written)));
    attribute.arguments().filter_map(named).collect()
}

fn name_in(text: &str) -> Option<AttributeValue> {
    let tokens = lexer::code(text.as_bytes());
    let is_one_word = |part: &[Token]| matches!(part, [word] if word.kind == Kind::Identifier);
    let from_first_word = &tokens[usize::from(tokens.first()?.is("::"))..];
    if from_first_word.split(|token| token.is("::")).all(is_one_word) {
        return Some(AttributeValue::Text(text.replace(char::is_whitespace, "")));
    }
    text.parse::<u32>().ok().filter(|&position| position > 0).map(|position| AttributeValue::Number(position.into()))
}

fn value_of(argument: &Argument, wanted: ArgumentType, evaluate: &mut Evaluate) -> Result<AttributeValue, String> {
    let Argument { written, expanded, .. } = *argument;
    match wanted {
        ArgumentType::Any => Ok(AttributeValue::of_source(written)),
        ArgumentType::Name => {
            name_in(written).ok_or(format!("{written} is neither an identifier nor a position from 1"))
        }
        _ => match AttributeValue::of_literal(written).or_else(|| AttributeValue::of_literal(expanded)) {
            Some(value) if wanted.takes(&value) => Ok(value),
            Some(_) => Err(format!("{written} is no {}", wanted.name())),
            None => evaluate(expanded, wanted),
        },
    }
}

impl OptionDeclaration {
    pub fn is_for(&self, holder: Holder) -> bool {
        self.holders.as_ref().is_none_or(|holders| holders.contains(&holder))
    }

    /// As in `range(min: number, max: number?)`.
    pub fn usage(&self) -> String {
        let text = |parameter: &OptionParameter| {
            let list = if parameter.is_list { "..." } else { "" };
            let optional = if parameter.is_optional { "?" } else { "" };
            format!("{}: {}{list}{optional}", parameter.name, parameter.argument_type.name())
        };
        match self.parameters.as_deref() {
            None | Some([]) => self.name.clone(),
            Some(parameters) => format!("{}({})", self.name, Vec::from_iter(parameters.iter().map(text)).join(", ")),
        }
    }

    /// For the argument at each position, which may have a name: its parameter, and the name that it gets.
    pub fn assign<'a>(
        &'a self,
        names: impl Iterator<Item = Option<&'a str>>,
    ) -> Result<Vec<(&'a OptionParameter, &'a str)>, String> {
        let parameters = self.parameters.as_deref().unwrap_or_default();
        let called = |name: &str| parameters.iter().find(|parameter| parameter.name == name);
        let mut assigned = Vec::<(&OptionParameter, &str)>::new();
        for (position, name) in names.enumerate() {
            if let (None, Some(&open_list)) = (name, assigned.last().filter(|(parameter, _)| parameter.is_list)) {
                assigned.push(open_list);
                continue;
            }
            let by_position = parameters.get(position).map(|parameter| parameter.name.as_str());
            let Some(name) = name.or(by_position.filter(|name| *name != ANY_NAME)) else {
                let cause = if called(ANY_NAME).is_some() { "needs a name" } else { "is one too many" };
                return Err(format!("argument {} {cause}", position + 1));
            };
            if assigned.iter().any(|(_, taken)| *taken == name) {
                return Err(format!("'{name}' is given twice"));
            }
            assigned.push((called(name).or(called(ANY_NAME)).ok_or(format!("it has no argument '{name}'"))?, name));
        }
        let is_missing = |parameter: &&OptionParameter| {
            !parameter.is_optional && assigned.iter().all(|(taken, _)| taken.name != parameter.name)
        };
        match parameters.iter().find(is_missing) {
            Some(missing) if missing.name == ANY_NAME => Err("it needs an argument with a name".into()),
            Some(missing) => Err(format!("'{}' is missing", missing.name)),
            None => Ok(assigned),
        }
    }

    /// The values of the attribute's arguments, by name. The error is the cause, for a message.
    pub fn bind(
        &self,
        attribute: &Attribute,
        evaluate: &mut Evaluate,
    ) -> Result<BTreeMap<String, AttributeValue>, String> {
        if self.parameters.is_none() {
            return Ok(named_as_written(attribute));
        }
        let arguments = Vec::from_iter(attribute.arguments());
        let assigned = self.assign(arguments.iter().map(|argument| argument.name))?;
        // Each is tried before any fails, so that one parse evaluates them all.
        let pairs = arguments.iter().zip(&assigned);
        let values = Vec::from_iter(
            pairs.map(|(argument, (parameter, _))| value_of(argument, parameter.argument_type, evaluate)),
        );
        let mut named = BTreeMap::new();
        for ((parameter, name), value) in assigned.into_iter().zip(values) {
            let value = value.map_err(|cause| format!("for '{name}', {cause}"))?;
            match named.get_mut(name) {
                Some(AttributeValue::List(items)) => items.push(value),
                _ if parameter.is_list => drop(named.insert(name.to_owned(), AttributeValue::List(vec![value]))),
                _ => drop(named.insert(name.to_owned(), value)),
            }
        }
        Ok(named)
    }
}
