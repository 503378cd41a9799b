//! The names that `__has_include` may be asked about. libclang does not tell which it was.

use std::cell::OnceCell;

use memchr::memmem;
use rustc_hash::{FxHashMap, FxHashSet};

use super::expand::{Expander, Macro, Macros, Name, Word, hash_of};
use crate::source::brackets;
use crate::source::directives::{self, Directive, Include};
use crate::source::lexer::{Kind, Token};

const OPERATORS: [&str; 2] = ["__has_include", "__has_include_next"];
/// Each macro with several definitions multiplies the ways to expand a call.
const MOST_WAYS: usize = 4096;

type Tokens<'t> = &'t [Token<'static>];

/// All that a unit's files define a name as, in any branch.
#[derive(Default)]
struct Definitions<'t> {
    written: Vec<Tokens<'t>>,
    macros: OnceCell<Vec<Macro>>,
}

impl Definitions<'_> {
    fn macros(&self) -> &[Macro] {
        self.macros.get_or_init(|| {
            let all = self.written.iter().filter_map(|tokens| Macro::new(tokens));
            let mut seen = FxHashSet::default();
            all.map(|(_, definition)| definition).filter(|definition| seen.insert(definition.hash)).collect()
        })
    }
}

/// A file's text, and its tokens or at least those of its directives.
type Lexed<'t> = (&'t [u8], Tokens<'t>);

pub struct Presence<'t> {
    definitions: FxHashMap<Name, Definitions<'t>>,
    /// The operators, and each macro that may lead to one.
    askers: FxHashSet<&'static [u8]>,
}

impl<'t> Presence<'t> {
    pub fn new(files: &[Lexed<'t>]) -> Self {
        let mut definitions = FxHashMap::<_, Definitions>::default();
        for directive in files.iter().flat_map(|(_, tokens)| directives::directives(tokens)) {
            if let Some((name, _)) = directive.definition() {
                definitions.entry(hash_of(name)).or_default().written.push(directive.operands());
            }
        }
        let mut pending = OPERATORS.map(str::as_bytes).to_vec();
        let mut askers = FxHashSet::from_iter(pending.clone());
        while let Some(asker) = pending.pop() {
            let holders = files.iter().filter(|(text, _)| memmem::find(text, asker).is_some());
            let all =
                holders.flat_map(|(_, tokens)| directives::directives(tokens).filter_map(|line| line.definition()));
            let users = all.filter(|(_, body)| body.iter().any(|token| token.text == asker));
            pending.extend(users.map(|(name, _)| name).filter(|name| askers.insert(name)));
        }
        Self { definitions, askers }
    }

    /// The names in the conditions of one file, whichever definitions are in force. `None` if there are too many ways.
    pub fn names_in(&self, (text, tokens): Lexed) -> Option<Vec<Include>> {
        let mut names = Vec::new();
        if !self.askers.iter().any(|asker| memmem::find(text, asker).is_some()) {
            return Some(names);
        }
        let may_ask = |call: &Tokens| call.iter().any(|token| self.askers.contains(token.text));
        for call in directives::directives(tokens).flat_map(calls).filter(may_ask) {
            let words: Vec<_> = call.iter().map(Word::new).collect();
            let (mut way, mut count) = (Way { presence: self, choices: Vec::new() }, 0..MOST_WAYS);
            loop {
                count.next()?;
                names.extend(operands(&Expander::new(&mut way, false).expand(&words)?));
                if !way.advance() {
                    break;
                }
            }
        }
        Some(names)
    }
}

/// Each name in a condition, with its arguments. A definition counts too, as pasting can make a macro's name.
fn calls<'t>(directive: Directive<'t, 'static>) -> Vec<Tokens<'t>> {
    let mut rest = match directive.tests_an_expression() {
        true => directive.operands(),
        false => directive.definition().map_or(&[][..], |(_, body)| body),
    };
    let mut calls = Vec::new();
    while let Some(start) = rest.iter().position(|token| token.kind == Kind::Identifier) {
        let mut end = start + 1;
        while rest.get(end).is_some_and(|next| next.is("(")) {
            end = brackets::skip(rest, end);
        }
        calls.push(&rest[start..end]);
        rest = &rest[end..];
    }
    calls
}

fn operands(words: &[Word]) -> impl Iterator<Item = Include> {
    let starts = (0..words.len()).filter(|&index| words[index].token().is_any(&OPERATORS));
    starts.filter_map(|index| {
        let rest = words.get(index + 2..)?;
        let last = if rest.first()?.is("<") { rest.iter().position(|word| word.is(">"))? } else { 0 };
        Include::parse(&rest[..=last].iter().flat_map(|word| word.text).copied().collect::<Vec<_>>())
    })
}

/// One choice of a definition, or of none, for each macro that an expansion looks at.
struct Way<'p, 't> {
    presence: &'p Presence<'t>,
    /// In the order of the first look: the name, the index of its definition, and how many it has.
    choices: Vec<(Name, usize, usize)>,
}

impl Way<'_, '_> {
    /// Says whether there is another way.
    fn advance(&mut self) -> bool {
        while let Some((name, index, count)) = self.choices.pop() {
            if index < count {
                self.choices.push((name, index + 1, count));
                return true;
            }
        }
        false
    }
}

impl<'p> Macros<'p> for Way<'p, '_> {
    fn look_up(&mut self, name: Name) -> Option<&'p Macro> {
        let macros = self.presence.definitions.get(&name)?.macros();
        let chosen = self.choices.iter().find(|(known, ..)| *known == name).map(|&(_, index, _)| index);
        self.choices.extend(chosen.is_none().then_some((name, 0, macros.len())));
        macros.get(chosen.unwrap_or(0))
    }

    fn count(&mut self) -> u64 {
        0
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::source::lexer;

    fn names(definitions: &'static str, condition: &'static str) -> Option<BTreeSet<String>> {
        let [first, second] = [definitions, condition].map(|text| lexer::code(text.as_bytes()));
        let files = [(definitions.as_bytes(), &first[..]), (condition.as_bytes(), &second[..])];
        let found = Presence::new(&files).names_in(files[1])?;
        Some(found.into_iter().map(|include| include.name).collect())
    }

    #[test]
    fn each_definition_of_a_macro_is_tried() {
        let definitions = "#define ASK(n) __has_include(<DIR/n.h>)\n#define DIR one\n#define DIR two\n#define OTHER 1";
        let found = names(definitions, "#if OTHER && (ASK(a) || 0)").unwrap();
        assert_eq!(Vec::from_iter(found), ["DIR/a.h", "one/a.h", "two/a.h"]);
    }

    #[test]
    fn too_many_ways_give_no_answer() {
        let definitions = ('a'..='m').map(|name| format!("#define {name} 1\n")).collect::<String>().leak();
        assert_eq!(names(definitions, "#if __has_include(<a/b/c/d/e/f/g/h/i/j/k/l/m>)"), None);
    }
}
