//! Preprocessor directives, read from the text alone: those in skipped branches are listed too.

use std::ops::Range;

use super::brackets;
use super::encoding::UTF8_BOM;
use super::lexer::{self, INCLUDE_DIRECTIVES, Kind, Lexer, Token};
use super::lines::line_around;

#[derive(Clone, Copy)]
pub struct Directive<'t, 'a> {
    /// From the `#` on.
    tokens: &'t [Token<'a>],
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub struct Include {
    pub name: String,
    pub is_angled: bool,
}

impl Include {
    /// Reads `<name>` or `"name"`.
    pub fn parse(text: &[u8]) -> Option<Self> {
        let (name, is_angled) = match text {
            [b'<', name @ .., b'>'] => (name, true),
            [b'"', name @ .., b'"'] => (name, false),
            _ => return None,
        };
        Some(Self { name: String::from_utf8_lossy(name).into_owned(), is_angled })
    }
}

/// The part that a directive has in a conditional.
#[derive(Clone, Copy, PartialEq)]
pub enum Conditional {
    /// `#if`, `#ifdef` or `#ifndef`.
    Open,
    /// `#else`, or `#elif` in any form.
    Next,
    Close,
}

impl Conditional {
    /// 1 where it opens a conditional, and -1 where it closes one.
    pub fn nesting(self) -> i32 {
        match self {
            Self::Open => 1,
            Self::Next => 0,
            Self::Close => -1,
        }
    }
}

/// What decides whether a branch is taken.
#[derive(Clone, Copy, PartialEq)]
pub enum Condition {
    Expression,
    Defined,
    Undefined,
}

impl<'t, 'a> Directive<'t, 'a> {
    /// `tokens` must be those of one directive.
    pub fn new(tokens: &'t [Token<'a>]) -> Self {
        Self { tokens }
    }

    pub fn name(&self) -> &'a [u8] {
        self.tokens.get(1).map_or(b"", |token| token.text)
    }

    pub fn operands(&self) -> &'t [Token<'a>] {
        self.tokens.get(2..).unwrap_or_default()
    }

    pub fn range(&self) -> Range<usize> {
        lexer::span(self.tokens)
    }

    pub fn conditional(&self) -> Option<Conditional> {
        match self.name() {
            b"if" | b"ifdef" | b"ifndef" => Some(Conditional::Open),
            b"elif" | b"elifdef" | b"elifndef" | b"else" => Some(Conditional::Next),
            b"endif" => Some(Conditional::Close),
            _ => None,
        }
    }

    pub fn condition(&self) -> Option<Condition> {
        match self.name() {
            b"if" | b"elif" => Some(Condition::Expression),
            b"ifdef" | b"elifdef" => Some(Condition::Defined),
            b"ifndef" | b"elifndef" => Some(Condition::Undefined),
            _ => None,
        }
    }

    /// Whether it is `#if` or `#elif`.
    pub fn tests_an_expression(&self) -> bool {
        self.condition() == Some(Condition::Expression)
    }

    pub fn is_include(&self) -> bool {
        self.tokens.get(1).is_some_and(|name| name.is_any(INCLUDE_DIRECTIVES))
    }

    /// `None` also where a macro gives the name.
    pub fn include(&self) -> Option<Include> {
        let name = self.operands().first().filter(|token| token.kind == Kind::HeaderName)?;
        Include::parse(name.text).filter(|_| self.is_include())
    }

    /// The name of a `#define`, and what follows it.
    pub fn definition(&self) -> Option<(&'a [u8], &'t [Token<'a>])> {
        let (name, rest) = self.operands().split_first().filter(|_| self.name() == b"define")?;
        Some((name.text, rest))
    }

    pub fn is_pragma_once(&self) -> bool {
        self.name() == b"pragma" && self.operands().first().is_some_and(|word| word.is("once"))
    }

    /// The `X` of `#ifndef X` or `#if !defined(X)`.
    fn tested_as_undefined(&self) -> Option<&'a [u8]> {
        let words: Vec<&[u8]> = self.tokens[1..].iter().map(|token| token.text).collect();
        match words[..] {
            [b"ifndef", name] | [b"if", b"!", b"defined", name] | [b"if", b"!", b"defined", b"(", name, b")"] => {
                Some(name)
            }
            _ => None,
        }
    }
}

/// Cuts comment-free tokens into single directives and the stretches of code between them.
pub fn stretches<'t, 'a>(tokens: &'t [Token<'a>]) -> impl Iterator<Item = &'t [Token<'a>]> {
    tokens.chunk_by(|left, right| left.directive == right.directive)
}

pub fn directives<'t, 'a>(tokens: &'t [Token<'a>]) -> impl Iterator<Item = Directive<'t, 'a>> {
    stretches(tokens).filter(|stretch| stretch[0].directive.is_some()).map(Directive::new)
}

/// The tokens of the directives alone. It is several times as quick as lexing the code between them.
pub fn skim(bytes: &[u8]) -> Vec<Token<'_>> {
    let mut tokens = Vec::new();
    let mut offset = if bytes.starts_with(UTF8_BOM) { UTF8_BOM.len() } else { 0 };
    // Only a line with one of these can start a directive, or open what hides one on a later line.
    while let Some(found) = memchr::memchr3(b'#', b'/', b'"', &bytes[offset..]).map(|found| offset + found) {
        let mut start = line_around(bytes, found).start.max(offset);
        while let [.., b'\\'] = bytes[offset..start].trim_ascii_end() {
            start = line_around(bytes, offset + bytes[offset..start].trim_ascii_end().len() - 1).start.max(offset);
        }
        offset = bytes.len();
        for token in Lexer::from_line(bytes, start) {
            if token.directive.is_some() && !token.is_comment() {
                tokens.push(token);
            }
            if token.end() > found && matches!(bytes.get(token.end()), Some(b'\n' | b'\r')) {
                offset = token.end();
                break;
            }
        }
    }
    tokens
}

/// A file's directives, each on a line of its own.
pub fn alone(bytes: &[u8]) -> Vec<u8> {
    directives(&skim(bytes)).flat_map(|directive| [&bytes[directive.range()], b"\n"]).flatten().copied().collect()
}

/// The macro of an include guard that spans the whole file.
pub fn guard<'a>(tokens: &[Token<'a>]) -> Option<&'a [u8]> {
    tokens.first()?.directive?;
    let mut rest = directives(tokens).filter(|directive| !directive.is_pragma_once());
    let opening = rest.next()?;
    let name = opening.tested_as_undefined()?;
    let (mut depth, mut is_defined) = (1, false);
    for directive in rest {
        match directive.conditional() {
            Some(Conditional::Open) => depth += 1,
            Some(Conditional::Next) if depth == 1 => return None,
            Some(Conditional::Close) if depth == 1 => {
                return (is_defined && directive.range().end == tokens.last()?.end()).then_some(name);
            }
            Some(Conditional::Close) => depth -= 1,
            _ => is_defined |= depth == 1 && directive.definition().is_some_and(|(defined, _)| defined == name),
        }
    }
    None
}

/// The header names that stand in parentheses in a condition, or in a definition beside `__has_include`.
pub fn probed_includes(tokens: &[Token], text: &[u8]) -> Vec<Include> {
    let may_probe = |directive: &Directive| match directive.definition() {
        Some((_, body)) => body.iter().any(|token| token.text.starts_with(b"__has_include")),
        None => directive.tests_an_expression(),
    };
    let mut names = Vec::new();
    for operands in directives(tokens).filter(may_probe).map(|directive| directive.operands()) {
        let openings = (0..operands.len()).filter(|&index| operands[index].is("("));
        let arguments = openings.filter_map(|open| brackets::inside(operands, open));
        names.extend(arguments.filter_map(|name| Include::parse(&text[lexer::span(name)])));
    }
    names
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn skimming_finds_the_directives_that_lexing_does() {
        let pieces = [
            "#",
            "#define A 1",
            "#include <a//b>",
            "\n",
            "\n",
            "\r\n",
            " ",
            "\\\n",
            "\\ \n",
            "/*",
            "*/",
            "//",
            "\"",
            "'",
            "x",
            "R\"(",
            ")\"",
            "1'0",
            "/",
        ];
        for seed in 0..20_000 {
            let mut random = fastrand::Rng::with_seed(seed);
            let text: String = (0..random.usize(1..16)).map(|_| pieces[random.usize(..pieces.len())]).collect();
            let places = |tokens: Vec<Token>| -> Vec<_> {
                tokens.iter().filter_map(|token| Some((token.directive?, token.start, token.end()))).collect()
            };
            assert_eq!(places(skim(text.as_bytes())), places(lexer::code(text.as_bytes())), "{text:?}");
        }
    }

    #[test]
    fn a_guard_must_span_the_file() {
        let guarded = |source: &str| guard(&lexer::code(source.as_bytes())).is_some();
        assert!(guarded("// c\n#ifndef A\n#define A\n#if X\n#else\n#endif\nint x;\n#endif // A\n"));
        assert!(guarded("#if !defined(A)\n#define A 1\n#endif"));
        assert!(!guarded("#ifndef A\n#define A\n#endif\nint x;"));
        assert!(!guarded("#ifndef A\n#define B\n#endif"));
    }
}
