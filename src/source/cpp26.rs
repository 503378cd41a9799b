//! Finds the syntax of C++26 that libclang lacks.

use std::ops::Range;

use super::lexer::{self, Kind, Token};
use super::{attributes, brackets};

/// Words that have parentheses after them and do not name a function.
const NOT_FUNCTION_NAMES: &[&str] = &[
    "if",
    "for",
    "while",
    "switch",
    "return",
    "decltype",
    "alignas",
    "explicit",
    "noexcept",
    "requires",
    "throw",
    "sizeof",
    "__attribute__",
    "__declspec",
];

fn are_adjacent(tokens: &[Token], index: usize, first: &str, second: &str) -> bool {
    matches!(&tokens[index..], [one, other, ..] if one.is(first) && other.is(second) && one.end() == other.start)
}

/// Whether the tokens end with a function's parameters, and with what may stand between those and a contract.
fn ends_with_declarator(tokens: &[Token]) -> bool {
    let mut index = tokens.len();
    // `f().pre(1)` and `f()->pre(1)` are calls.
    if matches!(tokens, [.., last] if last.is_any(&[".", "::"]))
        || (index > 1 && are_adjacent(tokens, index - 2, "-", ">"))
    {
        return false;
    }
    while let Some(before) = index.checked_sub(1) {
        let token = &tokens[before];
        index = match token.text {
            b")" | b"]" => brackets::opening(tokens, before).unwrap_or(0),
            b";" | b"{" | b"}" | b"(" | b"[" | b"=" | b":" | b"?" | b"return" => return false,
            // Only template arguments have a comma or a number here.
            b">" if before > 0 && !tokens[before - 1].is("-") => {
                let is_opening =
                    |&open: &usize| tokens[open].is("<") && brackets::closing_angle(tokens, open) == Some(before);
                (before.saturating_sub(100)..before).rev().find(is_opening).unwrap_or(before)
            }
            b"," => return false,
            _ => before,
        };
        // In `API(int) post(Message);` the parentheses are a macro's.
        let is_macro = |name: &Token| {
            name.kind == Kind::Identifier && name.text.len() > 2 && !name.text.iter().any(u8::is_ascii_lowercase)
        };
        let name = index.checked_sub(1).map(|name| &tokens[name]);
        if token.is(")") && name.is_some_and(|name| !name.is_any(NOT_FUNCTION_NAMES) && !is_macro(name)) {
            return true;
        }
    }
    false
}

/// The index after a contract specifier that starts at `index`, such as `pre(n > 0)`.
fn contract_end(tokens: &[Token], index: usize) -> Option<usize> {
    let open = attributes::specifier_at(tokens, index + 1).map_or(index + 1, |inside| inside.end + 2);
    let close = brackets::closing(tokens, open).filter(|_| tokens[open].is("("))?;
    let goes_on = tokens.get(close + 1)?.is_any(&[";", "{", "=", ":", "pre", "post", "try"]);
    (goes_on && ends_with_declarator(&tokens[..index])).then_some(close + 1)
}

/// What changes no declaration, and so can be left out: contracts and `consteval` blocks. A static assertion may use
/// reflection through any function, so with `has_reflection` all of those count.
pub fn dispensable(tokens: &[Token], has_reflection: bool) -> Vec<Range<usize>> {
    let (mut found, mut index) = (Vec::new(), 0);
    while let Some(token) = tokens.get(index) {
        let is_before = |text: &str| tokens.get(index + 1).is_some_and(|next| next.is(text));
        let end = match token.text {
            b"pre" | b"post" if is_before("(") || is_before("[") => contract_end(tokens, index),
            b"contract_assert" if is_before("(") => Some(brackets::skip(tokens, index + 1)),
            b"static_assert" if has_reflection && is_before("(") => Some(brackets::skip(tokens, index + 1)),
            b"consteval" if is_before("{") && (index == 0 || tokens[index - 1].is_any(&[";", "{", "}", ":"])) => {
                Some(brackets::skip(tokens, index + 1))
            }
            _ => None,
        };
        let end = end.filter(|&end| tokens[end - 1].directive == token.directive);
        found.extend(end.map(|end| lexer::span(&tokens[index..end])));
        index = end.unwrap_or(index + 1);
    }
    found
}

/// The index ranges of the specifiers such as `[[=Range{0, 9}]]`, with their brackets.
pub fn annotations<'t>(tokens: &'t [Token]) -> impl Iterator<Item = Range<usize>> + 't {
    attributes::specifiers(tokens)
        .filter(|inside| tokens[inside.start].is("="))
        .map(|inside| inside.start - 2..inside.end + 2)
}

/// A use of reflection: `^^`, a splice, or a name in `std::meta`.
pub struct Reflection {
    /// What libclang's parser cannot get past. A name in `std::meta` is merely unknown to it.
    pub syntax: Option<Range<usize>>,
    pub statement: Range<usize>,
}

/// The stretch between two semicolons or braces that holds these tokens.
pub fn statement_around(tokens: &[Token], indexes: Range<usize>) -> Range<usize> {
    let is_boundary = |token: &&Token| token.is_any(&[";", "{", "}"]);
    let start = tokens[..indexes.start].iter().rfind(is_boundary).map_or(0, Token::end);
    start..tokens[indexes.end..].iter().find(is_boundary).map_or(usize::MAX, Token::end)
}

pub fn reflections(tokens: &[Token]) -> Vec<Reflection> {
    let (mut found, mut index) = (Vec::new(), 0);
    let annotations = Vec::from_iter(annotations(tokens));
    while index < tokens.len() {
        let (syntax, end) = if let Some(annotation) = annotations.iter().find(|annotation| annotation.start == index) {
            index = annotation.end;
            continue;
        } else if are_adjacent(tokens, index, "^", "^") {
            (Some(index), index + 2)
        } else if are_adjacent(tokens, index, "[", ":") {
            (Some(index - usize::from(index > 0 && tokens[index - 1].is("typename"))), brackets::skip(tokens, index))
        } else if matches!(&tokens[index..], [std, _, meta, ..] if std.is("std") && meta.is("meta")) {
            (None, index + 3)
        } else {
            index += 1;
            continue;
        };
        let syntax = syntax.map(|first| lexer::span(&tokens[first..end]));
        found.push(Reflection { syntax, statement: statement_around(tokens, index..end) });
        index = end;
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    fn left_out(text: &str) -> Vec<&str> {
        dispensable(&lexer::code(text.as_bytes()), false).into_iter().map(|range| &text[range]).collect()
    }

    #[test]
    fn contracts_follow_any_declarator() {
        for head in [
            "A(int n)",
            "int f() const& noexcept(true) override",
            "auto f() -> std::map<int, A>*",
            "void f(T) requires C<T>",
            "bool operator==(A)",
        ] {
            assert_eq!(left_out(&format!("{head} pre(n > 0) post(r: r) {{}}")), ["pre(n > 0)", "post(r: r)"], "{head}");
        }
    }

    #[test]
    fn a_function_may_be_called_pre_or_post() {
        let text = "void pre(int); API(int) post(M); decltype(x) pre(); A(int n) : a(n), pre(n) {} int x = f()->pre(1); \
            [[a(1)]] T& post(int); if (x) pre(3); template <class T> std::function<void(T)> post(T);";
        assert_eq!(left_out(text), [""; 0]);
    }
}
