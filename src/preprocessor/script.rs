//! A file as a list of steps: its directives, and the stretches of code between them.

use std::num::NonZeroU64;
use std::ops::Range;

use rustc_hash::FxHashSet;

use super::expand::{Macro, Name, Word, hash_of};
use crate::source::directives::{self, Condition, Conditional, Directive};
use crate::source::edits::OffsetMap;
use crate::source::lexer::{self, Kind, Lexer, Token, is_word_byte};

pub type FileId = usize;

/// A step, by its file and its index there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Site {
    pub file: FileId,
    pub step: usize,
    /// In a file that is read several times: the hash of the code that the step gave in the reading that is meant.
    pub reading: Option<NonZeroU64>,
}

impl Site {
    pub fn new(file: FileId, step: usize) -> Self {
        Self { file, step, reading: None }
    }
}

/// What a script is made from.
pub struct Text {
    /// The text as the compiler was shown it.
    pub shown: &'static [u8],
    /// Maps offsets in `shown` to the offsets that steps are known by.
    pub map: OffsetMap,
    /// The file's code is taken to mean the same in any order, unless another file's macro gets into it.
    pub is_toolchain: bool,
    /// The function bodies that the compiler skipped, in order.
    pub bodies: Vec<Range<usize>>,
    /// Where anchors are. Each is a stretch of code, since it counts only if it is reached.
    pub anchors: Vec<usize>,
    /// The file's own model has more than declarations, so each reading of the file counts.
    pub has_markers: bool,
}

#[derive(Debug)]
pub enum Action {
    Define(Name, Macro),
    Undefine(Name),
    Include(Vec<Word>),
    /// `#if`, `#elif` or `#else`; with the index of the next of these, or of the `#endif`.
    Branch {
        test: Test,
        is_first: bool,
        next: usize,
    },
    EndIf,
    Pragma(Vec<Word>),
    /// Of the toolchain's code, only the names that other files define are listed.
    Code(Vec<Word>),
    /// Code that the compiler skipped. Only its pragmas and its counting matter.
    Body(Vec<Word>),
    /// `#error` and `#line` count as code that has no macros.
    Fixed,
    /// An anchor with no code around it. It adds nothing when the file is read again.
    Anchor,
}

#[derive(Debug)]
pub enum Test {
    Always,
    /// A macro's name, and the value that the test has if the macro is defined.
    Defined(Word, bool),
    Expression(Vec<Word>),
}

#[derive(Debug)]
pub struct Step {
    pub offset: usize,
    pub action: Action,
}

pub struct Script {
    pub is_toolchain: bool,
    pub has_markers: bool,
    pub steps: Vec<Step>,
    pub(super) shown: &'static [u8],
    /// For the toolchain: the index of each stretch of code, and where it lies in `shown`.
    gaps: Vec<(usize, Range<usize>)>,
}

fn words(tokens: &[Token<'static>]) -> Vec<Word> {
    tokens.iter().map(Word::new).collect()
}

/// Runs inside comments and literals count too.
fn runs_of_word_bytes(mut text: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        text = &text[text.iter().position(|&byte| is_word_byte(byte))?..];
        text.split_off(..text.iter().take_while(|&&byte| is_word_byte(byte)).count())
    })
}

fn action(directive: Directive<'_, 'static>) -> Option<Action> {
    let operands = directive.operands();
    if let Some(part) = directive.conditional() {
        let test = match (directive.condition(), operands.first()) {
            (Some(Condition::Expression), _) => Test::Expression(words(operands)),
            (Some(condition), Some(name)) => Test::Defined(Word::new(name), condition == Condition::Defined),
            _ => Test::Always,
        };
        return Some(match part {
            Conditional::Close => Action::EndIf,
            _ => Action::Branch { test, is_first: part == Conditional::Open, next: usize::MAX },
        });
    }
    Some(match directive.name() {
        b"define" => Macro::new(operands).map(|(name, definition)| Action::Define(name, definition))?,
        b"undef" => Action::Undefine(hash_of(operands.first()?.text)),
        b"pragma" => Action::Pragma(words(operands)),
        b"" | b"warning" => return None,
        _ if directive.is_include() => Action::Include(words(operands)),
        _ => Action::Fixed,
    })
}

impl Script {
    pub fn new(text: &Text) -> Self {
        let mut script = Self {
            is_toolchain: text.is_toolchain,
            has_markers: text.has_markers,
            steps: Vec::new(),
            shown: text.shown,
            gaps: Vec::new(),
        };
        let tokens = if text.is_toolchain { directives::skim(text.shown) } else { lexer::code(text.shown) };
        let mut code_start = 0;
        for stretch in directives::stretches(&tokens) {
            if stretch[0].directive.is_none() {
                script.add_code(stretch, text);
                continue;
            }
            let directive = Directive::new(stretch);
            script.add_gap(code_start..directive.range().start, text);
            code_start = directive.range().end;
            script
                .steps
                .extend(action(directive).map(|action| Step { offset: text.map.original(stretch[0].start), action }));
        }
        script.add_gap(code_start..text.shown.len(), text);
        if !text.anchors.is_empty() {
            script.add_anchors(&text.anchors);
        }
        script.link_branches();
        script
    }

    fn add_gap(&mut self, range: Range<usize>, text: &Text) {
        if text.is_toolchain && !text.shown[range.clone()].trim_ascii().is_empty() {
            self.gaps.push((self.steps.len(), range.clone()));
            self.steps.push(Step { offset: text.map.original(range.start), action: Action::Code(Vec::new()) });
        }
    }

    /// All the code between two directives is one step, and so are all the bodies in it.
    fn add_code(&mut self, tokens: &[Token<'static>], text: &Text) {
        let offset = text.map.original(tokens[0].start);
        let is_in_body = |token: &&Token| {
            let at = text.map.original(token.start);
            text.bodies.get(text.bodies.partition_point(|body| body.end <= at)).is_some_and(|body| body.start <= at)
        };
        let (skipped, parsed): (Vec<_>, Vec<_>) = tokens.iter().partition(is_in_body);
        if !skipped.is_empty() {
            self.steps.push(Step { offset, action: Action::Body(skipped.into_iter().map(Word::new).collect()) });
        }
        if !parsed.is_empty() {
            self.steps.push(Step { offset, action: Action::Code(parsed.into_iter().map(Word::new).collect()) });
        }
    }

    fn add_anchors(&mut self, anchors: &[usize]) {
        let follows_code = |&offset: &usize| {
            self.step_at(offset).is_some_and(|step| matches!(self.steps[step].action, Action::Code(_)))
        };
        let alone: Vec<_> = anchors.iter().copied().filter(|offset| !follows_code(offset)).collect();
        self.steps.extend(alone.into_iter().map(|offset| Step { offset, action: Action::Anchor }));
        self.steps.sort_by_key(|step| step.offset);
    }

    fn link_branches(&mut self) {
        let mut open = Vec::new();
        for index in 0..self.steps.len() {
            let (closes, opens) = match self.steps[index].action {
                Action::Branch { is_first, .. } => (!is_first, true),
                Action::EndIf => (true, false),
                _ => continue,
            };
            if let Some(Action::Branch { next, .. }) =
                closes.then(|| open.pop()).flatten().map(|earlier: usize| &mut self.steps[earlier].action)
            {
                *next = index;
            }
            open.extend(opens.then_some(index));
        }
    }

    /// The last step that starts at or before `offset`.
    pub fn step_at(&self, offset: usize) -> Option<usize> {
        self.steps.partition_point(|step| step.offset <= offset).checked_sub(1)
    }

    pub fn defined_names(&self) -> impl Iterator<Item = Name> + '_ {
        self.steps.iter().filter_map(|step| match step.action {
            Action::Define(name, _) | Action::Undefine(name) => Some(name),
            _ => None,
        })
    }

    /// Lists in the toolchain's code the names that other files define. They are rare there, so a
    /// stretch is lexed only once a quick look has found one.
    pub fn find_foreign_names(&mut self, foreign: &FxHashSet<Name>) {
        for (index, range) in &self.gaps {
            let code = &self.shown[range.clone()];
            if runs_of_word_bytes(code).any(|word| foreign.contains(&hash_of(word))) {
                let names =
                    Lexer::new(code).filter(|token| token.kind == Kind::Identifier).map(|token| Word::new(&token));
                self.steps[*index].action = Action::Code(names.filter(|word| foreign.contains(&word.name)).collect());
            }
        }
    }

    fn toolchain_code(&self, step: usize) -> &'static [u8] {
        let gap = self.gaps.binary_search_by_key(&step, |(index, _)| *index);
        gap.map_or(&[], |gap| &self.shown[self.gaps[gap].1.clone()])
    }

    /// Whether a stretch of the toolchain's code holds this name.
    pub fn holds(&self, step: usize, name: &str) -> bool {
        let code = self.toolchain_code(step);
        memchr::memmem::find(code, name.as_bytes()).is_some() && Lexer::new(code).any(|token| token.is(name))
    }

    /// Whether a stretch of code, or a macro's body, has this name after `struct` or its kin.
    pub fn has_tag(&self, step: usize, name: &str) -> bool {
        let has_it = |words: &[Word]| {
            words
                .windows(2)
                .any(|pair| pair[1].is(name) && pair[0].token().is_any(&["struct", "class", "union", "enum"]))
        };
        match &self.steps[step].action {
            _ if self.is_toolchain => self.holds(step, name) && has_it(&words(&lexer::code(self.toolchain_code(step)))),
            Action::Code(words) | Action::Define(_, Macro { body: words, .. }) => has_it(words),
            _ => false,
        }
    }
}
