//! Finds `[[...]]` specifiers among tokens, and reads the attributes in one.

use std::ops::Range;

use super::brackets;
use super::lexer::{Kind, Token};

/// Without a bound, a file of unclosed brackets would take quadratic time.
pub const MOST_TOKENS: usize = 4000;

fn opens_at(tokens: &[Token], index: usize) -> bool {
    let Some([outer, inner, first]) = tokens.get(index..index + 3) else { return false };
    outer.is("[") && inner.is("[") && (first.kind == Kind::Identifier || first.is_any(&[",", "="]))
}

/// Whether a specifier opens at `index`, and is too long to be read.
pub fn is_past_limit(tokens: &[Token], index: usize) -> bool {
    opens_at(tokens, index)
        && tokens.get(..index + MOST_TOKENS).is_some_and(|bounded| brackets::closing(bounded, index + 1).is_none())
}

/// The index range of the tokens between `[[` and `]]`, if a specifier opens at `index`.
/// A lambda in a subscript, `a[[&] { ... }()]`, is none: its first bracket closes alone.
pub fn specifier_at(tokens: &[Token], index: usize) -> Option<Range<usize>> {
    if !opens_at(tokens, index) {
        return None;
    }
    let close = brackets::closing(&tokens[..tokens.len().min(index + MOST_TOKENS)], index + 1)?;
    let last = tokens.get(close + 1)?;
    (tokens[close].is("]") && last.is("]") && last.directive == tokens[index].directive).then_some(index + 2..close)
}

/// The contents of each specifier, in order. None lies inside another.
pub fn specifiers<'t>(tokens: &'t [Token]) -> impl Iterator<Item = Range<usize>> + 't {
    let mut next = 0;
    std::iter::from_fn(move || {
        let inside = (next..tokens.len()).find_map(|index| specifier_at(tokens, index))?;
        next = inside.end;
        Some(inside)
    })
}

pub struct Written<'t, 'a> {
    pub namespace: &'a [u8],
    pub name: &'a [u8],
    pub arguments: Vec<&'t [Token<'a>]>,
}

/// Reads the contents of a specifier: `using ns: a, b(1)` or `ns::a, b`.
pub fn parse_list<'t, 'a>(tokens: &'t [Token<'a>]) -> Vec<Written<'t, 'a>> {
    let (shared, list): (&[u8], _) = match tokens {
        [using, namespace, colon, rest @ ..] if using.is("using") && colon.is(":") => (namespace.text, rest),
        _ => (b"", tokens),
    };
    let attributes = brackets::split_commas(list).into_iter().filter_map(|item| {
        let (namespace, name, rest) = match item {
            [namespace, scope, name, rest @ ..] if scope.is("::") => (namespace.text, name, rest),
            [name, rest @ ..] => (shared, name, rest),
            [] => return None,
        };
        let arguments = match rest.first() {
            Some(open) if open.is("(") => brackets::split_commas(brackets::inside(rest, 0)?),
            _ => Vec::new(),
        };
        (name.kind == Kind::Identifier).then_some(Written { namespace, name: name.text, arguments })
    });
    attributes.collect()
}
