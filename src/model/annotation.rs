//! An annotation of C++26, such as `[[=Range{0, 9}]]`.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::AttributeValue;
use crate::source::brackets;
use crate::source::lexer::{self, Token};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Annotation {
    /// All that follows the `=`.
    pub expression: String,
    /// What stands before the brackets, or the whole expression if it has none. It is empty for a literal.
    pub name: String,
    pub args: Vec<String>,
    pub values: Vec<AttributeValue>,
    /// The designated initializers.
    pub named: BTreeMap<String, AttributeValue>,
}

impl Annotation {
    /// Reads what stands between `[[` and `]]`.
    pub fn parse_list(list: &str) -> Vec<Self> {
        let tokens = lexer::code(list.as_bytes());
        let items = brackets::split_commas(&tokens).into_iter().filter_map(|item| item.split_first());
        items.filter(|(first, _)| first.is("=")).map(|(_, expression)| Self::new(expression, list)).collect()
    }

    fn new(tokens: &[Token], list: &str) -> Self {
        let text = |tokens: &[Token]| list[lexer::span(tokens)].to_owned();
        let last = tokens.len().checked_sub(1).filter(|&last| tokens[last].is_any(&[")", "}"]));
        let (name, arguments) = match last.and_then(|last| Some((brackets::opening(tokens, last)?, last))) {
            Some((open, close)) => (text(&tokens[..open]), brackets::split_commas(&tokens[open + 1..close])),
            None if AttributeValue::of_literal(&text(tokens)).is_some() => (String::new(), vec![tokens]),
            None => (text(tokens), Vec::new()),
        };
        let mut annotation =
            Self { expression: text(tokens), name, args: Vec::new(), values: Vec::new(), named: BTreeMap::new() };
        for argument in arguments.into_iter().filter(|argument| !argument.is_empty()) {
            let (designator, value) = match argument {
                [dot, _, equals, value @ ..] if dot.is(".") && equals.is("=") => (Some(text(&argument[1..2])), value),
                _ => (None, argument),
            };
            let value = AttributeValue::of_source(&text(value));
            annotation.named.extend(designator.map(|name| (name, value.clone())));
            annotation.args.push(text(argument));
            annotation.values.push(value);
        }
        annotation
    }
}
