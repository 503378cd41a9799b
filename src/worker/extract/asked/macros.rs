//! Macros, as they stand at the end of the unit.

use std::cell::OnceCell;
use std::rc::Rc;
use std::sync::Arc;

use clang::{Entity, EntityKind, EntityVisitResult};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Probed;
use crate::model::{Detail, Id, Macro, Node, NodeKind};
use crate::source::encoding::header_text;
use crate::source::lexer::{self, Kind, Token};
use crate::source::{brackets, directives};
use crate::worker::clang::input::probes::Probes;
use crate::worker::clang::input::source::Source;
use crate::worker::clang::unit::{ParsedUnit, Place};
use crate::worker::extract::Extractor;
use crate::worker::extract::written::Written;

/// What these give depends on where, or when, a macro is used.
const UNSTEADY: [&str; 11] = [
    "__LINE__",
    "__FILE__",
    "__FILE_NAME__",
    "__BASE_FILE__",
    "__COUNTER__",
    "__DATE__",
    "__TIME__",
    "__TIMESTAMP__",
    "__INCLUDE_LEVEL__",
    "__func__",
    "_Pragma",
];

/// The last definition of each macro.
pub(super) struct Defined<'u, 'a> {
    unit: &'u ParsedUnit<'a>,
    by_name: OnceCell<FxHashMap<String, Entity<'a>>>,
}

struct Definition<'a> {
    entity: Entity<'a>,
    place: Place,
    source: Rc<Source>,
}

impl Definition<'_> {
    /// The macro's tokens from its name on. Empty for a macro that no file defines.
    fn tokens(&self) -> &[Token<'static>] {
        let from_name = &self.source.tokens()[self.source.token_from(self.place.offset)..];
        directives::stretches(from_name).next().unwrap_or_default()
    }

    /// The parameters, if it takes any, and the replacement.
    fn parts(&self) -> (Option<&[Token<'static>]>, &[Token<'static>]) {
        match self.tokens() {
            [name, rest @ ..] if rest.first().is_some_and(|open| open.is("(") && open.start == name.end()) => {
                (brackets::inside(rest, 0), &rest[brackets::skip(rest, 0)..])
            }
            all => (None, all.get(1..).unwrap_or_default()),
        }
    }

    /// A default, as in `#ifndef API`, has its `#endif` right after it. One header may have several guards.
    fn is_guard(&self, name: &str) -> bool {
        let tokens = self.source.tokens();
        let (before, after) = tokens.split_at(self.source.token_from(self.place.offset));
        let is_tested = matches!(before, [.., test, tested, _, _] if test.is("ifndef") && tested.is(name));
        let is_closed = matches!(&after[self.tokens().len()..], [hash, word, ..] if hash.is("#") && word.is_any(&["endif", "else"]));
        (is_tested && !is_closed && self.parts().1.is_empty()) || directives::guard(tokens) == Some(name.as_bytes())
    }
}

impl<'u, 'a> Defined<'u, 'a> {
    pub fn new(unit: &'u ParsedUnit<'a>) -> Self {
        Self { unit, by_name: OnceCell::new() }
    }

    pub fn all(unit: &ParsedUnit<'a>) -> Vec<Entity<'a>> {
        let mut all = Vec::new();
        unit.translation_unit.get_entity().visit_children(|entity, _| {
            all.extend((entity.get_kind() == EntityKind::MacroDefinition).then_some(entity));
            if entity.is_preprocessing() { EntityVisitResult::Continue } else { EntityVisitResult::Break }
        });
        all
    }

    fn get(&self, name: &str) -> Option<Definition<'a>> {
        let named =
            || Self::all(self.unit).into_iter().filter_map(|entity| Some((entity.get_name()?, entity))).collect();
        let entity = *self.by_name.get_or_init(named).get(name)?;
        let place = self.unit.place_of(entity);
        Some(Definition { entity, place, source: self.unit.source(place.file) })
    }

    /// Whether the macro may be one expression with one value. An open bracket would spoil the later probes too.
    fn may_be_constant(&self, name: &str, seen: &mut FxHashSet<String>) -> bool {
        let Some(definition) = self.get(name).filter(|_| seen.insert(name.to_owned())) else {
            return !UNSTEADY.contains(&name);
        };
        let (parameters, body) = definition.parts();
        let is_list = parameters.is_none() && brackets::split_commas(body).len() > 1;
        let mut words = body.iter().filter(|token| token.kind == Kind::Identifier);
        !is_list
            && brackets::is_balanced(&definition.source.text[lexer::span(body)])
            && !body.iter().any(|token| token.is(";"))
            && words.all(|word| self.may_be_constant(&header_text(word.text), seen))
    }

    pub fn probe(&self, number: usize, name: &str, probes: &mut Probes) {
        let Some(definition) = self.get(name) else { return };
        let has_value =
            matches!(definition.parts(), (None, [_, ..])) && self.may_be_constant(name, &mut FxHashSet::default());
        probes.if_defined(number, name, |probes| {
            if has_value {
                probes.add_constant(number, name);
            }
        });
    }
}

/// On one line, without comments.
fn text_of(tokens: &[Token]) -> String {
    let mut text = String::new();
    for (index, token) in tokens.iter().enumerate() {
        text.extend((index > 0 && tokens[index - 1].end() < token.start).then_some(' '));
        text += &header_text(token.text);
    }
    text
}

impl<'a> Extractor<'_, 'a> {
    pub(super) fn macro_node(
        &mut self,
        number: usize,
        name: &str,
        defined: &Defined<'_, 'a>,
        probed: &Probed<'a>,
    ) -> Option<Arc<Node>> {
        probed.get(number, "_defined")?;
        let definition = defined.get(name).filter(|definition| !definition.is_guard(name))?;
        let Definition { entity, place, .. } = definition;
        let (tokens, (parameters, body)) = (definition.tokens(), definition.parts());
        let extent = tokens.first()?.directive?..lexer::span(tokens).end;
        let written = Written {
            entity,
            children: Vec::new(),
            place,
            extent,
            source: definition.source.clone(),
            invocation: None,
            is_name_an_argument: false,
        };
        let (constant, of) = probed.constant(number, &definition.source.bytes).unzip();
        let detail = Macro {
            value: text_of(body),
            parameters: parameters.map(|listed| brackets::split_commas(listed).into_iter().map(text_of).collect()),
            constant,
            type_signature: of.map(|of| self.types.within(entity, || self.types.signature(of))),
        };
        self.previous_end = None;
        let (head, hidden) = self.head_named(&written, NodeKind::Macro, name.to_owned(), Id::of_macro(name));
        Some(Arc::new(Node::new(head, Detail::Macro(detail), hidden)))
    }
}
