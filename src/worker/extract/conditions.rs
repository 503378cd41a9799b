//! The clauses that are handed on as text. Where a macro hides one, clang's print of the declaration shows it.

use clang::EntityKind;

use super::written::Written;
use crate::source::clauses;
use crate::source::encoding::header_text;
use crate::source::lexer::{self, Token};
use crate::worker::clang::unit::ParsedUnit;

#[derive(Default)]
pub struct Conditions {
    pub has_explicit_object: bool,
    pub noexcept: Option<String>,
    pub explicit: Option<String>,
    pub requires: Option<String>,
}

pub fn text_of(tokens: &[Token], text: &[u8]) -> String {
    header_text(&text[lexer::span(tokens)])
}

impl Conditions {
    /// Also returns the offset at which the qualifiers end.
    fn read(before_name: &[Token], name_onward: &[Token], text: &[u8]) -> (Self, usize) {
        let tail = clauses::function_tail(name_onward).unwrap_or_default();
        let first = |word, tokens| clauses::arguments_of(&[word], tokens).first().map(|found| text_of(found, text));
        let before_result = &tail.qualifiers[..clauses::length_before(tail.qualifiers, &["-"])];
        let found = Self {
            has_explicit_object: tail.has_explicit_object,
            noexcept: first("noexcept", before_result),
            explicit: first("explicit", before_name),
            requires: tail.requires.map(|clause| text_of(clause, text)),
        };
        (found, lexer::span(tail.qualifiers).end)
    }

    fn printed(function: &Written, name: &str) -> Self {
        let text = function.printed(false);
        let tokens = lexer::code(text.as_bytes());
        let first_word = if name.starts_with("operator") { "operator" } else { name.trim_start_matches('~') };
        let is_name =
            |pair: &[Token]| pair[0].is(first_word) && (pair[0].is("operator") || pair[1].is_any(&["(", "<"]));
        let (before, onward) = tokens.split_at(tokens.windows(2).position(is_name).unwrap_or(0));
        Self::read(before, onward, text.as_bytes()).0
    }

    pub fn of<'a>(function: &Written<'a>, name: &str, is_explicit: bool, unit: &ParsedUnit<'a>) -> Self {
        if function.is_from_macro(unit) {
            return Self::printed(function, name);
        }
        let source = &function.source;
        let onward = &source.tokens()[source.token_from(function.place.offset)..];
        let (as_written, end) = Self::read(function.before_name(), onward, source.text);
        let hides_explicit = is_explicit && !function.before_name().iter().any(|token| token.is("explicit"));
        if !hides_explicit && function.macros_in(function.place.offset..end, unit).is_empty() {
            return as_written;
        }
        let printed = Self::printed(function, name);
        Self {
            has_explicit_object: printed.has_explicit_object,
            noexcept: as_written.noexcept.or(printed.noexcept),
            explicit: as_written.explicit.or(printed.explicit),
            requires: as_written.requires.or(printed.requires),
        }
    }
}

/// The argument of each `alignas` on a record or a variable.
pub fn alignas_arguments(written: &Written) -> Vec<String> {
    if !written.has_child(EntityKind::AlignedAttr) {
        return Vec::new();
    }
    let read = |tokens: &[Token], text: &[u8]| -> Vec<String> {
        let head = &tokens[..clauses::length_before(tokens, &["{", "=", ":"])];
        clauses::arguments_of(&["alignas", "_Alignas"], head).iter().map(|found| text_of(found, text)).collect()
    };
    let source = &written.source;
    let from_name = &source.tokens()[source.token_from(written.place.offset)..];
    let mut found = read(source.tokens_in(written.boundary()..written.place.offset), source.text);
    found.extend(read(&from_name[..clauses::length_before(from_name, &[";", ",", "{", ")"])], source.text));
    if found.is_empty() {
        let printed =
            written.entity.get_pretty_printer().set_flag(clang::PrintingPolicyFlag::UseTerseOutput, true).print();
        found = read(&lexer::code(printed.as_bytes()), printed.as_bytes());
    }
    found
}
