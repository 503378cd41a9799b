//! The in-memory copy of a file that libclang parses.
//!
//! libclang drops attributes that it does not know. So the contents of each `[[...]]` are wrapped in
//! a macro that keeps them and adds their text as an annotation, which clang then attaches to the
//! right declaration, through macros too. Only text is inserted, never a line. An annotation of C++26 is replaced by
//! its text in the same way.

use std::ops::Range;

use super::source::Source;
use crate::job::Spot;
use crate::source::edits::{self, Edit, OffsetMap};
use crate::source::encoding::header_text;
use crate::source::lexer::{self, Kind, Lexer, Token};
use crate::source::lines::line_around;
use crate::source::{attributes, directives};

pub const WRAPPER: &str = "CODEGEN_ATTRIBUTES_(";
/// Precedes the attributes as written, and again with their macros expanded.
pub const ANNOTATION_MARK: &str = "@codegen@";
const CPP26_WRAPPER: &str = "CODEGEN_ANNOTATIONS_(";
/// Precedes the annotations of C++26, with their macros expanded.
pub const CPP26_MARK: &str = "@codegen=@";
pub const WRAPPER_DEFINITIONS: [&str; 3] = [
    r#"-DCODEGEN_ANNOTATIONS_(...)=clang::annotate("@codegen=@" CODEGEN_TEXT_(__VA_ARGS__))"#,
    "-DCODEGEN_TEXT_(...)=#__VA_ARGS__",
    concat!(
        "-DCODEGEN_ATTRIBUTES_(...)=__VA_ARGS__]][[",
        r#"clang::annotate("@codegen@" #__VA_ARGS__ "@codegen@" CODEGEN_TEXT_(__VA_ARGS__))"#
    ),
];

const STATEMENT_ATTRIBUTES: &[&str] = &["likely", "unlikely", "fallthrough", "assume"];
const COMPILER_NAMESPACES: &[&[u8]] = &[b"", b"gnu", b"clang", b"msvc", b"gsl", b"omp"];

#[derive(Clone, Copy, PartialEq)]
pub enum Reach {
    Everywhere,
    /// For system headers, whose own declarations are not modelled.
    ForeignAttributesInMacros,
}

fn wrapped_ranges(text: &[u8], reach: Reach) -> Vec<Range<usize>> {
    let may_hold_one = memchr::memchr_iter(b'[', text).any(|at| text[at + 1..].trim_ascii_start().starts_with(b"["));
    let tokens = match reach {
        _ if !may_hold_one => Vec::new(),
        Reach::Everywhere => lexer::code(text),
        Reach::ForeignAttributesInMacros => directives::skim(text),
    };
    let is_foreign = |list: &[Token]| {
        attributes::parse_list(list)
            .iter()
            .any(|written| !COMPILER_NAMESPACES.contains(&written.namespace) && !written.namespace.starts_with(b"_"))
    };
    let is_wanted = |list: &&[Token]| match reach {
        Reach::Everywhere => !list[0].is_any(STATEMENT_ATTRIBUTES),
        Reach::ForeignAttributesInMacros => is_foreign(list),
    };
    attributes::specifiers(&tokens).map(|inside| &tokens[inside]).filter(is_wanted).map(lexer::span).collect()
}

/// The `clang` crate takes only UTF-8 without zero bytes. In a literal an escape keeps the value.
fn repairs(text: &[u8], wrapped: &[Range<usize>]) -> Vec<Edit> {
    let mut offsets: Vec<usize> = memchr::memchr_iter(0, text).collect();
    let mut offset = 0;
    for chunk in text.utf8_chunks() {
        offset += chunk.valid().len();
        offsets.extend(offset..offset + chunk.invalid().len());
        offset += chunk.invalid().len();
    }
    let is_literal = |token: &Token| matches!(token.kind, Kind::String | Kind::Character);
    let literals: Vec<_> = if offsets.is_empty() { Vec::new() } else { Lexer::new(text).filter(is_literal).collect() };
    let repair = |at: usize| match literals
        .get(literals.partition_point(|token| token.end() <= at))
        .filter(|token| token.start <= at)
    {
        _ if text[at] == 0 => " ".to_owned(),
        _ if wrapped.iter().any(|range| range.contains(&at)) => header_text(&text[at..=at]),
        Some(literal) if !literal.text.ends_with(b")\"") || literal.text.starts_with(b"\"") => {
            format!("\\{:03o}", text[at])
        }
        _ => "?".to_owned(),
    };
    offsets.into_iter().map(|at| Edit::new(at..at + 1, repair(at))).collect()
}

/// `None` if the text needs no change and `is_needed` does not ask for a copy anyway.
pub fn rewrite(text: &[u8], reach: Reach, more: Vec<Edit>, is_needed: bool) -> Option<(String, OffsetMap)> {
    let wrapped = wrapped_ranges(text, reach);
    if wrapped.is_empty() && more.is_empty() && !is_needed {
        return None;
    }
    let mut changes = repairs(text, &wrapped);
    for range in &wrapped {
        let wrapper = if text[range.start] == b'=' { CPP26_WRAPPER } else { WRAPPER };
        changes.extend([Edit::new(range.start..range.start, wrapper), Edit::new(range.end..range.end, ")")]);
    }
    changes.extend(more);
    let (bytes, map) = edits::apply(text, changes);
    Some((String::from_utf8_lossy(&bytes).into_owned(), map))
}

/// Pragmas that make libclang print where it is. Each follows the first token of a declaration, since
/// the parser reads that while it still works on the one before.
pub fn trace_marks(text: &[u8], source: &Source) -> Vec<Edit> {
    const LONGEST_QUOTE: usize = 60;
    let tokens = lexer::code(text);
    let mut marks = Vec::new();
    for (index, token) in tokens.iter().enumerate() {
        let before = tokens[..index].last();
        let is_pragma = token.is("#") && tokens.get(index + 1).is_some_and(|name| name.is("pragma"));
        let starts_declaration = token.directive.is_none()
            && token.kind == Kind::Identifier
            && before.is_none_or(|before| before.directive.is_some() || before.is_any(&[";", "{", "}"]));
        let quote = || {
            header_text(&text[token.start..line_around(text, token.start).end]).chars().take(LONGEST_QUOTE).collect()
        };
        let word = || {
            Spot::to_word(Some(&Spot {
                path: source.path.clone(),
                position: source.position(token.start),
                name: quote(),
            }))
        };
        if is_pragma {
            marks.push(Edit::new(token.start..token.start, format!("#pragma clang __debug macro {}\n", word())));
        } else if starts_declaration {
            // Nothing may come between a macro and its arguments.
            let at = if tokens.get(index + 1).is_some_and(|next| next.is("(")) { token.start } else { token.end() };
            marks.push(Edit::new(at..at, format!(" _Pragma(\"clang __debug macro {}\") ", word())));
        }
    }
    marks
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::lines::LineIndex;

    #[test]
    fn a_lambda_in_a_subscript_is_left_alone() {
        assert!(
            rewrite(
                b"int v = a[[&] { return b[0]; }()] + a[[x] { return b[x]; }()];",
                Reach::Everywhere,
                Vec::new(),
                false
            )
            .is_none()
        );
    }

    #[test]
    fn rewriting_keeps_lines_and_maps_every_token_back() {
        let pieces: [&[u8]; 14] = [
            b"[[codegen::R]]",
            b"[[using a: b(1,\n2), c]]",
            b"[ [x] ]",
            b"struct",
            b" ",
            b"\n",
            b"\r\n",
            b"\"[[s]] \xe9\"",
            b"/* [[c]] \xff */",
            b"// \xe9\n",
            b"\n#define M [[a::b(\"\xe9\")]] \\\n 1\n",
            b"v[i[0]]",
            b"[[",
            b"]]",
        ];
        for seed in 0..500 {
            let mut random = fastrand::Rng::with_seed(seed);
            let text: Vec<u8> =
                (0..random.usize(1..30)).flat_map(|_| [pieces[random.usize(..pieces.len())], b" "].concat()).collect();
            let (copy, map) = rewrite(&text, Reach::Everywhere, Vec::new(), true).unwrap();
            let (lines, copied_lines) = (LineIndex::new(&text), LineIndex::new(copy.as_bytes()));
            assert_eq!(lines.line(text.len()), copied_lines.line(copy.len()), "seed {seed}");
            let is_word = |token: &Token| token.kind == Kind::Identifier && !token.is(WRAPPER.trim_end_matches('('));
            let mapped: Vec<_> = Lexer::new(copy.as_bytes())
                .filter(is_word)
                .map(|token| (map.original(token.start), copied_lines.line(token.start)))
                .collect();
            let expected: Vec<_> =
                Lexer::new(&text).filter(is_word).map(|token| (token.start, lines.line(token.start))).collect();
            assert_eq!(mapped, expected, "seed {seed}");
        }
    }
}
