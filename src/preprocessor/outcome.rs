//! What a step comes to once its macros are expanded, and the memory of that.

use std::sync::OnceLock;

use super::expand::{Name, Word, hash_of};
use crate::source::lexer::{self, Kind};
use crate::source::literal;

/// Boost includes some files dozens of times, each with other macros. Past this, searching costs more than it saves.
const MOST_MEMOS: usize = 256;

#[derive(Clone, Default)]
pub struct Outcome {
    /// The hash of the code; for a condition, whether the condition holds.
    pub hash: u64,
    /// Whether the code is more than pragmas.
    pub has_code: bool,
    /// The code only opens namespaces, closes them and gives them aliases, so a second reading adds nothing.
    pub is_only_namespaces: bool,
    /// How often the code took a value from `__COUNTER__`.
    pub counts: u64,
    pub pragmas: Vec<Vec<Word>>,
    /// How many earlier braces the code closes, and the braces that it leaves open.
    pub closed: usize,
    pub opened: Vec<Brace>,
}

#[derive(Clone, Copy)]
pub struct Brace {
    pub hash: u64,
    /// If false, the brace is that of a namespace or of `extern "C"`.
    pub is_in_declaration: bool,
}

/// The outcome of a step, and the state of the macros that the step looked at. While those macros are the same, so is
/// the outcome.
pub struct Memo {
    pub seen: Vec<(Name, u64)>,
    pub outcome: Outcome,
    later: Memos,
}

/// The memos of one step, the oldest first. Runs on any thread add to the list.
#[derive(Default)]
pub struct Memos(OnceLock<Box<Memo>>);

impl Memos {
    pub fn iter(&self) -> impl Iterator<Item = &Memo> {
        std::iter::successors(self.0.get(), |memo| memo.later.0.get()).map(Box::as_ref)
    }

    /// If two memos are added at once, one is lost, which only costs time.
    pub fn add(&self, seen: Vec<(Name, u64)>, outcome: Outcome) {
        let end = self.iter().take(MOST_MEMOS - 1).last().map_or(self, |last| &last.later);
        let _ = end.0.set(Box::new(Memo { seen, outcome, later: Self::default() }));
    }
}

pub fn outcome_of(words: &[Word]) -> Outcome {
    let is_pragma = |four: &[Word]| four.len() == 4 && four[0].is("_Pragma");
    let mut statements = words.split_inclusive(|word| matches!(word.text, b"{" | b"}" | b";"));
    let is_only_namespaces = statements.all(|statement| statement[0].is("namespace") || statement[0].is("}"));
    let mut outcome = Outcome { has_code: !words.chunks(4).all(is_pragma), is_only_namespaces, ..Outcome::default() };
    for (index, word) in words.iter().enumerate() {
        outcome.hash = hash_of((outcome.hash, word.name));
        match (word.text, &words[..index], &words[index + 1..]) {
            // `extern "C" {` adds nothing to a name.
            (b"{", [.., language], _) if language.kind == Kind::String => {
                outcome.opened.push(Brace { hash: 0, is_in_declaration: false })
            }
            (b"{", before, _) => {
                let mut statement = before.iter().rev().take_while(|word| !matches!(word.text, b"{" | b"}" | b";"));
                let is_in_declaration = !before.is_empty() && !statement.any(|word| word.is("namespace"));
                outcome.opened.push(Brace { hash: hash_of(before.last().map(|name| name.name)), is_in_declaration })
            }
            (b"}", ..) => outcome.closed += usize::from(outcome.opened.pop().is_none()),
            (b"_Pragma", _, [_, text, ..]) => {
                let text = literal::string(&lexer::code(text.text)).unwrap_or_default();
                outcome.pragmas.push(lexer::code(text.leak().as_bytes()).iter().map(Word::new).collect());
            }
            (b"__pragma", _, [_, rest @ ..]) => {
                outcome.pragmas.push(rest.iter().take_while(|word| !word.is(")")).copied().collect())
            }
            _ => {}
        }
    }
    outcome
}
