//! The directives of a file: what each includes, changes and tests.

use std::hash::{BuildHasher, Hash};

use rustc_hash::FxBuildHasher;
use serde::{Deserialize, Serialize};

use crate::source::directives::{self, Condition, Conditional, Directive, Include};
use crate::source::encoding::header_text;
use crate::source::lexer::{self, Kind, Token};

/// An include under an `#if` may not happen in this source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Certainty {
    Conditional,
    Sure,
}

/// The hash of a macro's name. Two names with one hash only cost a parse.
pub type Name = u64;

/// Stands for the state of `#pragma pack`, which every struct depends on.
pub const PACKING: Name = 0;

pub fn hash_of(value: impl Hash) -> u64 {
    FxBuildHasher.hash_one(value) | 1
}

pub fn words(tokens: &[Token]) -> impl Iterator<Item = Name> {
    tokens.iter().filter(|token| token.kind == Kind::Identifier).map(|token| hash_of(token.text))
}

#[derive(Debug, Serialize, Deserialize)]
pub enum Action {
    Include {
        include: Include,
        is_next: bool,
    },
    /// A macro's name and the hash of its definition, which is 0 for an `#undef`.
    Change(Name, u64),
    /// By how much the step deepens the stack of packings.
    Pack(i32),
    /// Holds the condition, as an expression.
    If(Vec<u8>),
    Else(Vec<u8>),
    EndIf,
    Other,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Step {
    pub action: Action,
    pub certainty: Certainty,
    /// The names in a condition, a definition or a computed include.
    pub uses: Vec<Name>,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Outline {
    pub steps: Vec<Step>,
}

/// The directives outside any `#if 0`, each with its certainty.
fn live<'t, 'a>(tokens: &'t [Token<'a>]) -> Vec<(Directive<'t, 'a>, Certainty)> {
    let guards = usize::from(directives::guard(tokens).is_some());
    // For each open conditional, whether it is the first branch of an `#if 0`.
    let mut open: Vec<bool> = Vec::new();
    let mut found = Vec::new();
    for directive in directives::directives(tokens) {
        let part = directive.conditional();
        if matches!(part, Some(Conditional::Next | Conditional::Close)) {
            open.pop();
        }
        if !open.contains(&true) {
            found.push((directive, if open.len() > guards { Certainty::Conditional } else { Certainty::Sure }));
        }
        if matches!(part, Some(Conditional::Open | Conditional::Next)) {
            open.push(directive.name() == b"if" && matches!(directive.operands(), [only] if only.is("0")));
        }
    }
    found
}

fn condition(directive: Directive, text: &[u8]) -> Vec<u8> {
    let start: &[u8] = match directive.condition() {
        None => return b"1".into(),
        Some(Condition::Undefined) => b"!defined ",
        Some(Condition::Defined) => b"defined ",
        Some(Condition::Expression) => b"",
    };
    [start, &text[lexer::span(directive.operands())]].concat()
}

impl Outline {
    /// `text` holds a file's directives alone.
    pub fn new(text: &[u8]) -> Self {
        let tokens = lexer::code(text);
        let step = |(directive, certainty): (Directive, Certainty)| {
            let operands = directive.operands();
            let (action, used) = match (directive.name(), operands) {
                (b"define", [name, body @ ..]) => {
                    let value = hash_of(body.iter().map(|token| token.text).collect::<Vec<_>>());
                    (Action::Change(hash_of(name.text), value), body)
                }
                (b"undef", [name, ..]) => (Action::Change(hash_of(name.text), 0), &[][..]),
                (b"pragma", [pack, rest @ ..]) if pack.is("pack") => {
                    let has = |word| i32::from(rest.iter().any(|token| token.is(word)));
                    (Action::Pack(has("push") - has("pop")), rest)
                }
                (name, _) => match (directive.conditional(), directive.include()) {
                    (Some(Conditional::Open), _) => (Action::If(condition(directive, text)), operands),
                    (Some(Conditional::Next), _) => (Action::Else(condition(directive, text)), operands),
                    (Some(Conditional::Close), _) => (Action::EndIf, &[][..]),
                    (None, Some(include)) => (Action::Include { include, is_next: name == b"include_next" }, &[][..]),
                    (None, None) => (Action::Other, if directive.is_include() { operands } else { &[] }),
                },
            };
            Step { action, certainty, uses: words(used).collect() }
        };
        Self { steps: live(&tokens).into_iter().map(step).collect() }
    }

    /// The text of each step.
    pub fn lines(text: &[u8]) -> Vec<String> {
        live(&lexer::code(text)).into_iter().map(|(directive, _)| header_text(&text[directive.range()])).collect()
    }

    /// Whether another file may be read under a packing that this one sets.
    pub fn passes_packing_on(&self, is_live: impl Fn(usize) -> bool) -> bool {
        let (mut depth, mut is_set) = (0, false);
        for (_, step) in self.steps.iter().enumerate().filter(|(index, _)| is_live(*index)) {
            match step.action {
                Action::Pack(0) => is_set = depth == 0 && !is_set,
                Action::Pack(change) => depth += change,
                Action::Include { .. } if depth != 0 || is_set => return true,
                _ => {}
            }
        }
        depth != 0 || is_set
    }
}
