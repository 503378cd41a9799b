//! Takes apart the type names that clang prints, and puts declarators together in clang's style.

use crate::model::{Declarator, DeclaratorKind};

const UNNAMED: &str = "(unnamed)";

/// `struct a::B<int>::C`, without its qualifiers.
pub struct Name<'t> {
    /// `struct `, `typename ` and the like, or empty.
    pub keyword: &'t str,
    pub is_global: bool,
    /// Never empty.
    pub parts: Vec<Part<'t>>,
    pub is_pack: bool,
}

pub struct Part<'t> {
    pub name: &'t str,
    /// The part follows the keyword `template`.
    pub is_member_template: bool,
    pub has_arguments: bool,
    pub arguments: Vec<&'t str>,
}

/// Splits at each `separator` outside brackets and literals. Clang prints comparisons with spaces
/// around them, which sets them apart from angle brackets.
fn split_outside_brackets<'t>(text: &'t str, separator: &str) -> Vec<&'t str> {
    let bytes = text.as_bytes();
    let (mut pieces, mut start, mut index) = (Vec::new(), 0, 0);
    let mut open: Vec<u8> = Vec::new();
    while index < bytes.len() {
        let previous = bytes[..index].last().copied().unwrap_or(b' ');
        match bytes[index] {
            quote @ (b'\'' | b'"') => {
                index += 1;
                while index < bytes.len() && bytes[index] != quote {
                    index += if bytes[index] == b'\\' { 2 } else { 1 };
                }
            }
            bracket @ (b'(' | b'[' | b'{') => open.push(bracket),
            b'<' if previous != b' ' && previous != b'<' => open.push(b'<'),
            b'>' if previous != b'-' && open.last() == Some(&b'<') => drop(open.pop()),
            b')' | b']' | b'}' => while open.pop() == Some(b'<') {},
            _ if open.is_empty() && bytes[index..].starts_with(separator.as_bytes()) => {
                pieces.push(&text[start..index]);
                start = index + separator.len();
                index = start - 1;
            }
            _ => {}
        }
        index += 1;
    }
    pieces.push(&text[start..]);
    pieces
}

impl<'t> Name<'t> {
    pub fn parse(mut text: &'t str) -> Self {
        while let Some(rest) =
            ["const ", "volatile ", "restrict ", "__restrict "].iter().find_map(|word| text.strip_prefix(word))
        {
            text = rest;
        }
        let keyword = ["struct ", "class ", "union ", "enum ", "typename "]
            .into_iter()
            .find(|word| text.starts_with(word))
            .unwrap_or("");
        let text = &text[keyword.len()..];
        let (text, is_pack) = text.strip_suffix("...").map_or((text, false), |pattern| (pattern, true));
        let parts = split_outside_brackets(text.trim_start_matches("::"), "::").into_iter().map(|part| {
            let is_member_template = part.starts_with("template ");
            let part = part.trim_start_matches("template ");
            match part
                .split_once('<')
                .filter(|(name, _)| !name.contains('('))
                .and_then(|(name, rest)| Some((name, rest.strip_suffix('>')?)))
            {
                Some((name, list)) => Part {
                    name,
                    is_member_template,
                    has_arguments: true,
                    arguments: split_outside_brackets(list, ",")
                        .into_iter()
                        .map(str::trim)
                        .filter(|argument| !argument.is_empty())
                        .collect(),
                },
                None => Part { name: part, is_member_template, has_arguments: false, arguments: Vec::new() },
            }
        });
        Self { keyword, is_global: text.starts_with("::"), parts: parts.collect(), is_pack }
    }

    /// Empty for an unnamed type.
    pub fn unqualified(&self) -> &'t str {
        Some(self.last().name).filter(|name| *name != UNNAMED).unwrap_or_default()
    }

    pub fn scope(&self) -> &[Part<'t>] {
        &self.parts[..self.parts.len() - 1]
    }

    pub fn last(&self) -> &Part<'t> {
        &self.parts[self.parts.len() - 1]
    }
}

impl Part<'_> {
    pub fn keyword(&self) -> &'static str {
        if self.is_member_template { "template " } else { "" }
    }

    pub fn text(&self) -> String {
        self.keyword().to_owned()
            + &with_arguments(self.name, self.has_arguments.then_some(self.arguments.iter().copied()))
    }
}

pub fn with_arguments<'t>(name: &str, arguments: Option<impl Iterator<Item = &'t str>>) -> String {
    arguments
        .map_or_else(|| name.to_owned(), |arguments| format!("{name}<{}>", arguments.collect::<Vec<_>>().join(", ")))
}

/// Clang names an unnamed type or a lambda by its path, which must not reach a node.
pub fn without_paths(text: &str) -> String {
    let mut rest = text;
    let mut clean = String::new();
    while let Some(start) =
        ["(unnamed ", "(anonymous ", "(lambda "].iter().filter_map(|opening| rest.find(opening)).min()
    {
        let closes_place = |(at, _): &(usize, &str)| {
            rest[start..start + at].ends_with(|last: char| last.is_ascii_digit())
                || rest[start..].starts_with("(anonymous namespace)")
        };
        let Some((length, _)) = rest[start..].match_indices(')').find(closes_place) else { break };
        clean.extend([&rest[..start], UNNAMED]);
        rest = &rest[start + length + 1..];
    }
    with_tight_prefixes(clean + rest)
}

/// Clang prints `! x` in a template once any `operator!` is in sight, so the space would depend on
/// the header's neighbours.
pub fn with_tight_prefixes(text: String) -> String {
    let is_gap = |at: usize| match &text.as_bytes()[..at] {
        [.., b'!' | b'~'] => true,
        [.., b'(' | b'<' | b'!' | b'~', last] => b"+-*&".contains(last),
        [before @ .., b' ', b'+' | b'-' | b'*' | b'&'] => {
            let word = before.rsplit(|&byte| byte == b' ').next().unwrap_or_default();
            word.ends_with(b",") || (!word.is_empty() && word.iter().all(|byte| b"=!<>+-*/%&|^?:".contains(byte)))
        }
        _ => false,
    };
    let is_quoted = |at: usize| text[..at].matches('"').count() % 2 == 1;
    let starts_operand = |at: usize| text[at + 1..].starts_with(|next: char| !"+-*&".contains(next));
    let is_kept =
        |&(at, character): &(usize, char)| character != ' ' || !is_gap(at) || is_quoted(at) || !starts_operand(at);
    if text.contains(' ') {
        text.char_indices().filter(is_kept).map(|(_, character)| character).collect()
    } else {
        text
    }
}

/// A declarator, with the text that the model has no key for.
pub struct Layer {
    pub declarator: Declarator,
    pub qualifiers: Qualifiers,
    /// A pointer to one of Apple's blocks is written `^`.
    pub is_block: bool,
    /// The class of a pointer to member, or an array's bound: as written, and qualified.
    pub detail: [String; 2],
}

/// Wraps `inner` in `layers`, which come outermost first.
pub fn declarator_text(layers: &[Layer], form: usize, mut inner: String) -> String {
    for Layer { declarator, qualifiers, is_block, detail } in layers {
        inner = match declarator.kind {
            DeclaratorKind::Array => format!("{}[{}]", parenthesized(inner), detail[form]),
            DeclaratorKind::LValueReference => format!("&{inner}"),
            DeclaratorKind::RValueReference => format!("&&{inner}"),
            DeclaratorKind::Pointer => {
                let qualifiers = qualifiers.text();
                let qualifiers =
                    if inner.is_empty() || inner.starts_with('[') { qualifiers.trim_end() } else { &qualifiers };
                format!("{}{}{qualifiers}{inner}", detail[form], if *is_block { '^' } else { '*' })
            }
        };
    }
    inner
}

pub fn parenthesized(inner: String) -> String {
    if inner.is_empty() || inner.starts_with(['[', '(']) { inner } else { format!("({inner})") }
}

#[derive(Clone, Copy, Default)]
pub struct Qualifiers {
    pub is_const: bool,
    pub is_volatile: bool,
    pub is_restrict: bool,
}

impl Qualifiers {
    /// Each qualifier has a space after it. Every compiler knows `__restrict`, in C and in C++.
    pub fn text(self) -> String {
        let words = [(self.is_const, "const "), (self.is_volatile, "volatile "), (self.is_restrict, "__restrict ")];
        words.into_iter().filter(|(is_set, _)| *is_set).map(|(_, word)| word).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_split_only_outside_brackets() {
        let name = Name::parse("const typename ::a::B<x::Y, (1 > 2), N < 3, '>'>::template C<void (int, char)>");
        let parts: Vec<_> = name.parts.iter().map(|part| (part.name, part.arguments.clone())).collect();
        assert_eq!(
            parts,
            [("a", vec![]), ("B", vec!["x::Y", "(1 > 2)", "N < 3", "'>'"]), ("C", vec!["void (int, char)"])]
        );
        assert_eq!((name.keyword, name.is_global), ("typename ", true));
    }

    #[test]
    fn a_prefix_operator_is_joined_to_its_operand() {
        let tight = with_tight_prefixes("A<! x, - y, (a - b), - -z, int *const, \"! s\">".into());
        assert_eq!(tight, "A<!x, -y, (a - b), - -z, int *const, \"! s\">");
        assert_eq!(
            with_tight_prefixes("f(* x == * y, v<T> * n, a ? - b : & c)".into()),
            "f(*x == *y, v<T> * n, a ? -b : &c)"
        );
    }

    #[test]
    fn paths_are_removed() {
        assert_eq!(without_paths("A::(unnamed struct at /p (x)/a.h:1:2) *"), "A::(unnamed) *");
    }
}
