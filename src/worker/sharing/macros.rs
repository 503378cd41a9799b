//! Events of the preprocessor. They come from the tokens, because libclang's record has no
//! `#undef`, no pragma, no test of a macro that is undefined, and no use inside another macro.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::events::{Change, Event, Script, Slot, hash_of};
use crate::source::brackets;
use crate::source::directives::{self, Directive};
use crate::source::lexer::{self, Kind, Token};
use crate::source::literal;
use crate::worker::source::Class;
use crate::worker::unit::{FileId, ParsedUnit, Place};

type Word = &'static [u8];
type Tokens<'t> = &'t [Token<'static>];

const LAYOUT_PRAGMAS: &[u8] = b"#pragma pack";
const ATTRIBUTE_PRAGMAS: &[u8] = b"#pragma clang attribute";
const PRAGMA_WORDS: &[&str] = &["pack", "ms_struct", "clang", "push_macro", "pop_macro"];
const COUNTER: Word = b"__COUNTER__";

/// All that using a macro can touch, through the macros in its body too.
#[derive(Default)]
struct Expansion {
    slots: Vec<Slot>,
    changes: Vec<(Slot, Change)>,
    /// The words of its bodies, if one of them pastes.
    pieces: Vec<Word>,
}

struct Macros {
    /// The names worth watching, and whether only the toolchain defines them.
    watched: BTreeMap<Word, bool>,
    bodies: FxHashMap<Word, Vec<Vec<Token<'static>>>>,
    expansions: FxHashMap<Word, Rc<Expansion>>,
}

/// The stretches of a file that the preprocessor may have read, and whether each certainly was.
fn read_stretches<'t>(tokens: Tokens<'t>, file: FileId, script: &Script, unit: &ParsedUnit) -> Vec<(Tokens<'t>, bool)> {
    let own = &script.files[file];
    let knows_branches = own.class != Class::Toolchain && !own.is_entered_again();
    let skipped = if knows_branches { unit.skipped_ranges(file) } else { Vec::new() };
    let mut depth = 0;
    let stretches = directives::stretches(tokens).filter_map(|stretch| {
        let name = stretch[0].directive.map_or(&b""[..], |_| Directive::new(stretch).name());
        depth += i32::from(name.starts_with(b"if")) - i32::from(name == b"endif");
        let is_condition = name.starts_with(b"if") || name.starts_with(b"elif");
        (is_condition || !skipped.iter().any(|range| range.contains(&stretch[0].start)))
            .then_some((stretch, knows_branches || depth == 0))
    });
    stretches.collect()
}

/// The name that a `#define` or `#undef` changes.
fn changed_name(stretch: Tokens) -> Option<Word> {
    let directive = stretch[0].directive.map(|_| Directive::new(stretch))?;
    directive.operands().first().filter(|_| matches!(directive.name(), b"define" | b"undef")).map(|name| name.text)
}

pub fn add_events(script: &mut Script, unit: &ParsedUnit) {
    let sources: Vec<_> = (0..script.files.len()).map(|file| unit.source(file)).collect();
    let stretches: Vec<_> =
        sources.iter().enumerate().map(|(file, source)| read_stretches(source.tokens(), file, script, unit)).collect();
    let flags = &unit.sources.job.flags;
    let from_flags =
        lexer::code(flags.definitions().chain([flags.context.text()]).collect::<String>().leak().as_bytes());

    let mut macros = Macros {
        watched: BTreeMap::from([(COUNTER, false)]),
        bodies: FxHashMap::default(),
        expansions: FxHashMap::default(),
    };
    let outside_toolchain = stretches
        .iter()
        .zip(&sources)
        .filter(|(_, source)| source.class != Class::Toolchain)
        .flat_map(|(own, _)| own)
        .map(|(stretch, _)| *stretch);
    for stretch in outside_toolchain.chain(directives::stretches(&from_flags)) {
        if let Some(name) = changed_name(stretch) {
            macros.watched.insert(name, false);
            macros.bodies.entry(name).or_default().push(stretch[3..].to_vec());
        }
    }
    // The toolchain's headers are taken to work in any order, so its macros matter only where the project uses them.
    let defined: FxHashSet<Vec<u8>> =
        unit.macro_definitions.iter().filter_map(|definition| Some(definition.get_name()?.into_bytes())).collect();
    let in_project = sources.iter().filter(|source| source.class == Class::Project).flat_map(|source| source.tokens());
    for token in in_project.filter(|token| token.kind == Kind::Identifier && defined.contains(token.text)) {
        macros.watched.entry(token.text).or_insert(true);
    }

    let watched: FxHashMap<Word, bool> =
        macros.watched.iter().map(|(name, is_toolchains)| (*name, *is_toolchains)).collect();
    for (file, own) in stretches.iter().enumerate() {
        Reader { macros: &mut macros, watched: &watched, script, file, class: sources[file].class }.read(own);
    }
}

struct Reader<'r> {
    macros: &'r mut Macros,
    watched: &'r FxHashMap<Word, bool>,
    script: &'r mut Script,
    file: FileId,
    class: Class,
}

impl Reader<'_> {
    fn add(&mut self, offset: usize, event: Event) {
        self.script.add(Place { file: self.file, offset }, event);
    }

    fn observe_pragmas(&mut self, offset: usize) {
        for name in [LAYOUT_PRAGMAS, ATTRIBUTE_PRAGMAS] {
            let slot = self.script.slot(name);
            self.add(offset, Event::Observe(slot));
        }
    }

    fn change(&mut self, offset: usize, (slot, change): (Slot, Change), is_certain: bool) {
        self.add(
            offset,
            Event::Change(slot, if is_certain { change } else { Change::Maybe(hash_of((self.file, offset))) }),
        );
    }

    fn read(&mut self, stretches: &[(Tokens, bool)]) {
        for &(stretch, is_certain) in stretches {
            let start = stretch[0].start;
            let directive = stretch[0].directive.map(|_| Directive::new(stretch));
            if let Some(name) = changed_name(stretch) {
                let is_definition = stretch[1].is("define");
                let value = if is_definition {
                    hash_of(stretch[3..].iter().map(|token| token.text).collect::<Vec<_>>())
                } else {
                    0
                };
                match self.watched.get(name) {
                    // The toolchain defines one macro in several places, to the same effect.
                    Some(true) if is_definition => {
                        let slot = self.script.slot(name);
                        self.change(start, (slot, Change::Set(1)), true);
                    }
                    Some(false) => {
                        let slot = self.script.slot(name);
                        self.change(start, (slot, Change::Set(value)), is_certain);
                    }
                    _ => {}
                }
            } else if let Some(pragma) = directive.filter(|directive| directive.name() == b"pragma") {
                if let Some(change) =
                    pragma_change(pragma.operands(), self.script).filter(|_| self.class != Class::Toolchain)
                {
                    self.change(start, change, is_certain);
                }
            } else {
                if directive.is_none() {
                    self.observe_pragmas(start);
                }
                self.read_uses(directive.map_or(stretch, |directive| directive.operands()), is_certain);
            }
        }
    }

    fn read_uses(&mut self, tokens: Tokens, is_certain: bool) {
        let mut observed = FxHashSet::default();
        for (index, token) in tokens.iter().enumerate().filter(|(_, token)| token.kind == Kind::Identifier) {
            if let Some(change) =
                inline_pragma(&tokens[index..], self.script).filter(|_| self.class != Class::Toolchain)
            {
                self.change(token.start, change, is_certain);
            }
            if !self
                .watched
                .get(token.text)
                .is_some_and(|&is_toolchains| !is_toolchains || self.class == Class::Project)
            {
                continue;
            }
            let expansion = self.macros.expansion(token.text, self.script);
            let mut slots = expansion.slots.clone();
            if !expansion.pieces.is_empty() {
                let arguments = tokens
                    .get(index + 1)
                    .and_then(|_| tokens.get(index + 1..brackets::closing(tokens, index + 1)?))
                    .unwrap_or_default();
                let pieces: FxHashSet<Word> =
                    arguments.iter().map(|token| token.text).chain(expansion.pieces.iter().copied()).collect();
                for name in self.macros.pasted_from(&pieces) {
                    slots.extend(&self.macros.expansion(name, self.script).slots);
                }
            }
            for slot in slots.into_iter().filter(|&slot| observed.insert(slot) || !expansion.changes.is_empty()) {
                self.add(token.start, Event::Observe(slot));
            }
            expansion.changes.iter().for_each(|&change| self.change(token.start, change, is_certain));
        }
    }
}

impl Macros {
    fn expansion(&mut self, name: Word, script: &mut Script) -> Rc<Expansion> {
        if let Some(known) = self.expansions.get(name) {
            return known.clone();
        }
        let mut expansion = Expansion::default();
        let (mut pending, mut seen, mut pastes) = (vec![name], FxHashSet::from_iter([name]), false);
        while let Some(current) = pending.pop() {
            expansion.slots.push(script.slot(current));
            expansion.changes.extend((current == COUNTER).then(|| (script.slot(COUNTER), Change::Add(1))));
            for body in self.bodies.get(current).into_iter().flatten() {
                for (index, token) in body.iter().enumerate() {
                    pastes |= token.is("##");
                    expansion.changes.extend(inline_pragma(&body[index..], script));
                    if seen.insert(token.text) && self.watched.contains_key(token.text) {
                        pending.push(token.text);
                    }
                }
            }
        }
        expansion.pieces.extend(seen.into_iter().filter(|_| pastes));
        self.expansions.entry(name).or_insert(Rc::new(expansion)).clone()
    }

    /// The watched names that start with one of the pieces and end with one.
    fn pasted_from(&self, pieces: &FxHashSet<Word>) -> Vec<Word> {
        let starting = pieces.iter().flat_map(|&piece| {
            self.watched.range(piece..).map(|(name, _)| *name).take_while(move |name| name.starts_with(piece))
        });
        starting.filter(|name| (1..name.len()).any(|cut| pieces.contains(&name[cut..]))).collect()
    }
}

/// A pragma at the start of `tokens`: the string of `_Pragma`, or the words in the parentheses of
/// `__pragma` or of a macro that makes such a string.
fn inline_pragma(tokens: &[Token], script: &mut Script) -> Option<(Slot, Change)> {
    match tokens {
        [keyword, _, text, ..] if keyword.is("_Pragma") => {
            pragma_change(&lexer::code(literal::string(std::slice::from_ref(text))?.as_bytes()), script)
        }
        [_, open, first, second, ..] if open.is("(") && first.is_any(PRAGMA_WORDS) && !second.is_any(&[")", ","]) => {
            pragma_change(brackets::inside(tokens, 1)?, script)
        }
        _ => None,
    }
}

fn pragma_change(tokens: &[Token], script: &mut Script) -> Option<(Slot, Change)> {
    let words: Vec<&[u8]> =
        tokens.iter().map(|token| token.text).filter(|word| !matches!(*word, b"(" | b")" | b",")).collect();
    let value = hash_of(&words);
    let unquoted = |name: &[u8]| name.get(1..name.len().saturating_sub(1)).unwrap_or_default().to_vec();
    let (name, change) = match words[..] {
        [b"pack"] | [b"ms_struct", b"off" | b"reset"] => (LAYOUT_PRAGMAS.to_vec(), Change::Set(0)),
        [b"pack", b"push"] => (LAYOUT_PRAGMAS.to_vec(), Change::Push(None)),
        [b"pack", b"push", ..] => (LAYOUT_PRAGMAS.to_vec(), Change::Push(Some(value))),
        [b"pack", b"pop"] => (LAYOUT_PRAGMAS.to_vec(), Change::Pop),
        [b"pack" | b"ms_struct" | b"options" | b"align", ..] => (LAYOUT_PRAGMAS.to_vec(), Change::Maybe(value)),
        [b"clang", b"attribute", b"pop"] => (ATTRIBUTE_PRAGMAS.to_vec(), Change::Pop),
        [b"clang", b"attribute", b"push", ..] => (ATTRIBUTE_PRAGMAS.to_vec(), Change::Push(Some(value))),
        [b"clang", b"attribute", ..] => (ATTRIBUTE_PRAGMAS.to_vec(), Change::Maybe(value)),
        [b"push_macro", name] => (unquoted(name), Change::Push(None)),
        [b"pop_macro", name] => (unquoted(name), Change::Pop),
        _ => return None,
    };
    Some((script.slot(&name), change))
}
