//! A key of `annotate` or an entry of `except`: a glob on qualified names, which may also pick one overload.

use crate::globs::{NameGlobs, SPECIAL};
use crate::model::{Node, Parameter};
use crate::source::{brackets, lexer};

#[derive(Clone)]
pub struct NamePattern {
    pub text: String,
    /// Without the list of parameters.
    pub name: String,
    /// After an instantiation, these are for the names of its members.
    pub globs: NameGlobs,
    /// The start of the name, as far as it has template arguments.
    pub instantiation: Option<String>,
    overload: Option<Overload>,
}

#[derive(Clone)]
struct Overload {
    parameter_types: Vec<String>,
    must_be_const: bool,
}

fn without_spaces(text: &str) -> String {
    text.replace(char::is_whitespace, "")
}

/// Takes the end off `put(int, bool) const`. The parentheses of `operator()` are part of its name.
fn split_overload(text: &str) -> Option<(&str, Overload)> {
    let tokens = lexer::code(text.as_bytes());
    let must_be_const = tokens.last()?.is("const");
    let close = tokens.len().checked_sub(1 + usize::from(must_be_const)).filter(|&index| tokens[index].is(")"))?;
    let open = brackets::opening(&tokens, close).filter(|&open| open > 0 && !tokens[open - 1].is("operator"))?;
    let listed = brackets::split_commas(&tokens[open + 1..close]).into_iter();
    let types = listed.map(|of| without_spaces(&text[lexer::span(of)])).filter(|of| of != "void" && of != "...");
    Some((text[..tokens[open].start].trim_end(), Overload { parameter_types: types.collect(), must_be_const }))
}

fn has_type(parameter: &Parameter, wanted: &str) -> bool {
    let signature = &parameter.type_signature;
    let spellings = [&signature.spelling, &signature.qualified_spelling, &signature.resolved().qualified_spelling];
    spellings.into_iter().any(|spelling| without_spaces(spelling) == wanted)
}

impl NamePattern {
    /// The error is the cause, for a message.
    pub fn new(text: &str) -> Result<Self, String> {
        let (name, overload) = split_overload(text).map_or((text.trim(), None), |(name, found)| (name, Some(found)));
        let scopes = name.split("operator").next().unwrap_or_default();
        let (instantiation, rest) = name.split_at(scopes.rfind('>').map_or(0, |close| close + 1));
        Ok(Self {
            text: text.into(),
            name: name.into(),
            globs: NameGlobs::new(&[rest.into()])?,
            instantiation: (!instantiation.is_empty()).then(|| instantiation.into()),
            overload,
        })
    }

    pub fn has_a_wildcard(&self) -> bool {
        self.name.replace("[]", "").replace("[*]", "").contains(SPECIAL)
    }

    /// Whether a node with a matching name also has the parameters, if the pattern lists any.
    pub fn fits(&self, node: &Node) -> bool {
        let Some(Overload { parameter_types, must_be_const }) = &self.overload else { return true };
        node.function().is_some_and(|function| {
            (function.is_const || !must_be_const)
                && function.parameters.len() == parameter_types.len()
                && function.parameters.iter().zip(parameter_types).all(|(given, wanted)| has_type(given, wanted))
        })
    }
}
