//! Macro expansion.

use std::hash::{BuildHasher, Hash};

use rustc_hash::FxBuildHasher;

use crate::source::lexer::{self, Kind, Token};

/// Macros can double their size at each level.
const MOST_TOKENS: usize = 2_000_000;

/// The hash of a token's text.
pub type Name = u64;

pub fn hash_of(value: impl Hash) -> u64 {
    FxBuildHasher.hash_one(value) | 1
}

pub fn name_of(text: &str) -> Name {
    hash_of(text.as_bytes())
}

#[derive(Clone, Copy, Debug)]
pub struct Word {
    pub name: Name,
    pub text: &'static [u8],
    pub kind: Kind,
    /// The word came out of its own macro, so it is never expanded again.
    is_spent: bool,
}

impl Word {
    pub fn new(token: &Token<'static>) -> Self {
        Self { name: hash_of(token.text), text: token.text, kind: token.kind, is_spent: false }
    }

    fn made(text: Vec<u8>) -> Self {
        let text: &'static [u8] = text.leak();
        let kind = lexer::Lexer::new(text).next().map_or(Kind::Punctuation, |token| token.kind);
        Self { name: hash_of(text), text, kind, is_spent: false }
    }

    pub fn token(&self) -> Token<'static> {
        Token { kind: self.kind, text: self.text, start: 0, directive: None }
    }

    pub fn is(&self, text: &str) -> bool {
        self.text == text.as_bytes()
    }
}

#[derive(Debug)]
pub struct Macro {
    /// `None` for an object-like one.
    parameters: Option<Vec<Name>>,
    is_variadic: bool,
    pub(super) body: Vec<Word>,
    pub hash: u64,
}

impl Macro {
    /// Reads a macro from the tokens after `#define`.
    pub fn new(tokens: &[Token<'static>]) -> Option<(Name, Self)> {
        let (name, mut rest) = tokens.split_first()?;
        let (mut parameters, mut is_variadic) = (None, false);
        if rest.first().is_some_and(|open| open.is("(") && open.start == name.end()) {
            let (listed, after) = rest[1..].split_at(rest[1..].iter().position(|token| token.is(")"))?);
            let named = |part: &[Token]| {
                part.first().filter(|first| !first.is(".")).map_or(name_of("__VA_ARGS__"), |first| hash_of(first.text))
            };
            is_variadic = listed.last().is_some_and(|last| last.is("."));
            parameters = Some(
                listed.split(|token| token.is(",")).filter(|part| !part.is_empty()).map(named).collect::<Vec<_>>(),
            );
            rest = &after[1..];
        }
        let body: Vec<_> = rest.iter().map(Word::new).collect();
        let hash = body.iter().fold(hash_of((&parameters, is_variadic)), |hash, word| hash_of((hash, word.name)));
        Some((hash_of(name.text), Self { parameters, is_variadic, body, hash }))
    }
}

pub trait Macros<'m> {
    fn look_up(&mut self, name: Name) -> Option<&'m Macro>;
    /// The next value of `__COUNTER__`.
    fn count(&mut self) -> u64;
    /// The value of `__INCLUDE_LEVEL__`.
    fn level(&mut self) -> u64 {
        1
    }
}

enum Item {
    Word(Word),
    /// The innermost macro has been read to its end.
    End,
}

pub struct Expander<'e, M> {
    macros: &'e mut M,
    /// `defined X` is an operator there.
    is_condition: bool,
    active: Vec<Name>,
    tokens_left: usize,
}

impl<'e, 'm, M: Macros<'m>> Expander<'e, M> {
    pub fn new(macros: &'e mut M, is_condition: bool) -> Self {
        Self { macros, is_condition, active: Vec::new(), tokens_left: MOST_TOKENS }
    }

    /// `None` past the limit. A call whose arguments go on past the end stays as it is.
    pub fn expand(&mut self, words: &[Word]) -> Option<Vec<Word>> {
        let mut pending: Vec<Item> = words.iter().rev().copied().map(Item::Word).collect();
        let mut made = Vec::with_capacity(words.len());
        while let Some(mut word) = self.next(&mut pending) {
            self.tokens_left = self.tokens_left.checked_sub(1)?;
            if word.kind != Kind::Identifier || word.is_spent {
                made.push(word);
            } else if self.is_condition && word.is("defined") {
                made.push(self.defined(&mut pending)?);
            } else if word.is("__COUNTER__") {
                made.push(Word::made(self.macros.count().to_string().into_bytes()));
            } else if word.is("__INCLUDE_LEVEL__") {
                made.push(Word::made(self.macros.level().to_string().into_bytes()));
            } else if let Some(definition) = self.macros.look_up(word.name) {
                word.is_spent = self.active.contains(&word.name);
                let arguments = match &definition.parameters {
                    _ if word.is_spent => None,
                    Some(parameters) => self.arguments(&mut pending, parameters.len(), definition.is_variadic),
                    None => Some(Vec::new()),
                };
                let Some(arguments) = arguments else {
                    made.push(word);
                    continue;
                };
                let replacement = self.substitute(definition, &definition.body, &arguments)?;
                self.active.push(word.name);
                pending.push(Item::End);
                pending.extend(replacement.into_iter().rev().map(Item::Word));
            } else {
                made.push(word);
            }
        }
        Some(made)
    }

    fn next(&mut self, pending: &mut Vec<Item>) -> Option<Word> {
        loop {
            match pending.pop()? {
                Item::Word(word) => return Some(word),
                Item::End => drop(self.active.pop()),
            }
        }
    }

    fn defined(&mut self, pending: &mut Vec<Item>) -> Option<Word> {
        let mut name = self.next(pending)?;
        if name.is("(") {
            name = self.next(pending)?;
            self.next(pending)?;
        }
        let text = match self.macros.look_up(name.name) {
            Some(_) => "1",
            // Which of its operators libclang has is for it to say.
            None if super::condition::is_operator(name.text) => super::condition::UNKNOWN,
            None => "0",
        };
        Some(Word {
            name: name_of(text),
            text: text.as_bytes(),
            kind: if text.len() == 1 { Kind::Number } else { Kind::Identifier },
            is_spent: true,
        })
    }

    /// Takes the arguments off `pending`, if a whole list comes next.
    fn arguments(&mut self, pending: &mut Vec<Item>, count: usize, is_variadic: bool) -> Option<Vec<Vec<Word>>> {
        let mut upcoming =
            pending.iter().rev().filter_map(|item| if let Item::Word(word) = item { Some(word) } else { None });
        upcoming.next().filter(|open| open.is("("))?;
        let mut depth = 1;
        let length = upcoming.position(|word| {
            depth += i32::from(word.is("(")) - i32::from(word.is(")"));
            depth == 0
        })?;
        self.next(pending);
        let mut arguments = vec![Vec::new()];
        for _ in 0..length {
            let mut word = self.next(pending)?;
            word.is_spent |= self.active.contains(&word.name);
            depth += i32::from(word.is("(")) - i32::from(word.is(")"));
            if depth == 0 && word.is(",") && !(is_variadic && arguments.len() >= count) {
                arguments.push(Vec::new());
            } else {
                arguments.last_mut()?.push(word);
            }
        }
        self.next(pending);
        arguments.resize(count.max(arguments.len()), Vec::new());
        Some(arguments)
    }

    fn substitute(&mut self, definition: &Macro, body: &[Word], arguments: &[Vec<Word>]) -> Option<Vec<Word>> {
        let parameters = definition.parameters.as_deref().unwrap_or_default();
        let rank = |word: &Word| parameters.iter().position(|&parameter| parameter == word.name);
        let mut expanded: Vec<Option<Vec<Word>>> = vec![None; parameters.len()];
        let mut made: Vec<Word> = Vec::with_capacity(body.len());
        // Whether a `##` is waiting for its right side, and whether its left side gave anything.
        let (mut is_pasting, mut has_left) = (false, false);
        let mut index = 0;
        while let Some(word) = body.get(index) {
            index += 1;
            let next = body.get(index);
            let piece: Vec<Word> = if word.is("##") {
                is_pasting = true;
                continue;
            } else if let Some(rank) = next.filter(|_| word.is("#")).and_then(rank) {
                index += 1;
                let texts: Vec<_> = arguments[rank].iter().map(|word| word.text).collect();
                let separator: &[u8] = if texts.iter().any(|text| *text == b"." || *text == b"/") { b"" } else { b" " };
                vec![Word::made([b"\"", &texts.join(separator)[..], b"\""].concat())]
            } else if word.is("__VA_OPT__") && definition.is_variadic {
                let mut depth = 0;
                let length = body[index..].iter().position(|word| {
                    depth += i32::from(word.is("(")) - i32::from(word.is(")"));
                    depth == 0
                })?;
                let inside = body.get(index + 1..index + length)?;
                index += length + 1;
                let is_given = !self.expand(&arguments[parameters.len() - 1])?.is_empty();
                if is_given { self.substitute(definition, inside, arguments)? } else { Vec::new() }
            } else if let Some(rank) = rank(word) {
                // GCC's `, ## __VA_ARGS__` drops the comma before no arguments, and pastes nothing.
                if is_pasting
                    && definition.is_variadic
                    && rank + 1 == parameters.len()
                    && made.last().is_some_and(|last| last.is(","))
                {
                    made.truncate(made.len() - usize::from(arguments[rank].is_empty()));
                    has_left = false;
                }
                if is_pasting || next.is_some_and(|next| next.is("##")) {
                    arguments[rank].clone()
                } else {
                    if expanded[rank].is_none() {
                        expanded[rank] = Some(self.expand(&arguments[rank])?);
                    }
                    expanded[rank].clone()?
                }
            } else if is_pasting {
                vec![*word]
            } else {
                made.push(*word);
                has_left = true;
                continue;
            };
            match piece.split_first().filter(|_| is_pasting && has_left) {
                Some((right, rest)) => {
                    let left = made.pop()?;
                    made.push(Word::made([left.text, right.text].concat()));
                    made.extend_from_slice(rest);
                }
                None => made.extend_from_slice(&piece),
            }
            has_left = !piece.is_empty() || (is_pasting && has_left);
            is_pasting = false;
        }
        Some(made)
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::source::directives;

    impl<'m> Macros<'m> for &'m Vec<(Name, Macro)> {
        fn look_up(&mut self, name: Name) -> Option<&'m Macro> {
            self.iter().find(|(known, _)| *known == name).map(|(_, definition)| definition)
        }

        fn count(&mut self) -> u64 {
            7
        }
    }

    pub fn expanded(text: &'static str, is_condition: bool) -> Vec<Word> {
        let tokens = lexer::code(text.as_bytes());
        let macros: Vec<_> = directives::directives(&tokens).filter_map(|found| Macro::new(found.operands())).collect();
        let words: Vec<_> = tokens.iter().filter(|token| token.directive.is_none()).map(Word::new).collect();
        Expander::new(&mut &macros, is_condition).expand(&words).unwrap()
    }

    #[test]
    fn macros_expand_as_the_standard_says() {
        for (text, expected) in [
            ("#define A B\n#define B A\nA B", "A B"),
            ("#define f(a) a*g\n#define g(a) f(a)\nf(2)(9)", "2 * 9 * g"),
            ("#define C(a, b) a##b\n#define D(a, b) C(a, b)\n#define N 1\nC(N, 2) D(N, 2) C(, x) C(,)", "N2 12 x"),
            ("#define T(a, b, c) a ## b ## c\nT(1,,3) T(,,4)", "13 4"),
            ("#define S(x) #x\n#define N 1\nS(N) S(pack(1))", "\"N\" \"pack ( 1 )\""),
            ("#define V(a, ...) a(0, ## __VA_ARGS__) __VA_OPT__(+ a)\nV(f) V(g, 1, 2)", "f ( 0 ) g ( 0 , 1 , 2 ) + g"),
            ("#define F(x) x\n#define G F\nG (1) F F(__COUNTER__) F(open", "1 F 7 F ( open"),
        ] {
            let texts: Vec<_> = expanded(text, false).iter().map(|word| String::from_utf8_lossy(word.text)).collect();
            assert_eq!(texts.join(" "), expected, "{text}");
        }
    }
}
