//! A declaration as the tokens of its file show it.

use std::ops::Range;
use std::rc::Rc;

use clang::{Entity, EntityKind, PrintingPolicyFlag};

use super::spelling::with_tight_prefixes;
use crate::source::encoding::header_text;
use crate::source::lexer::{self, Kind, Token};
use crate::source::{attributes, brackets};
use crate::worker::clang::cursors::printer;
use crate::worker::clang::input::source::Source;
use crate::worker::clang::unit::{ParsedUnit, Place};

pub struct Written<'a> {
    pub entity: Entity<'a>,
    pub children: Vec<Entity<'a>>,
    /// The place of the name.
    pub place: Place,
    pub extent: Range<usize>,
    pub source: Rc<Source>,
    /// Where the macro is used, if the name or the first token is an argument of one.
    pub invocation: Option<usize>,
    pub is_name_an_argument: bool,
}

/// The number of tokens before the first of `stops` outside brackets.
fn length_before(tokens: &[Token], stops: &[&str]) -> usize {
    let mut index = 0;
    while tokens.get(index).is_some_and(|token| !token.is_any(stops)) {
        index = brackets::skip(tokens, index);
    }
    index
}

impl<'a> Written<'a> {
    pub fn new(entity: Entity<'a>, place: Place, unit: &ParsedUnit<'a>) -> Self {
        let [of_name, of_start] = [entity.get_location(), entity.get_range().map(|range| range.get_start())]
            .map(|location| unit.invocation_around(location?));
        let invocation = of_name.into_iter().chain(of_start).min();
        let is_name_an_argument = of_name.is_some();
        let (source, extent) = (unit.source(place.file), unit.extent(entity, place));
        let mut written =
            Self { entity, children: entity.get_children(), place, extent, source, invocation, is_name_an_argument };
        written.extent = written.mended_extent(unit);
        written.extent.start = written.start_after_attributes(unit);
        written
    }

    fn annotation_offsets(&self, unit: &ParsedUnit<'a>) -> Vec<usize> {
        let annotations = self.children.iter().filter(|child| child.get_kind() == EntityKind::AnnotateAttr);
        let places = annotations.map(|annotation| unit.place_of(*annotation));
        places.filter(|place| place.file == self.place.file).map(|place| place.offset).collect()
    }

    /// Whether the macro at `invocation` adds to the declaration, as `FIELD(int, x)` does, and does
    /// not merely pass it through.
    fn is_pieced_together(&self, invocation: usize, unit: &ParsedUnit<'a>) -> bool {
        let spans_arguments =
            brackets::split_commas(self.source.tokens_in(self.extent.start..self.place.offset + 1)).len() > 1;
        self.extent.start <= invocation || spans_arguments || self.annotation_offsets(unit).contains(&invocation)
    }

    fn mended_extent(&self, unit: &ParsedUnit<'a>) -> Range<usize> {
        let tokens = self.source.tokens();
        if let Some(invocation) = self.invocation.filter(|&offset| self.is_pieced_together(offset, unit))
            && let Some(close) = brackets::closing(tokens, self.source.token_from(invocation) + 1)
        {
            return self.extent.start.min(invocation)..self.extent.end.max(tokens[close].end());
        }
        // Before libclang 22, a function with an `auto` parameter has no extent.
        if self.extent.is_empty() && self.entity.get_kind() == EntityKind::FunctionTemplate {
            let name = self.source.token_from(self.place.offset);
            let end = name + length_before(&tokens[name..], &[";", "{", "=", ":"]);
            return lexer::span(&tokens[self.source.token_from(self.boundary())..end]);
        }
        self.extent.clone()
    }

    /// Some versions count leading attributes into the extent, and some do not. Written ones are
    /// left out here; a macro is counted in, since it may give more than an attribute.
    fn start_after_attributes(&self, unit: &ParsedUnit<'a>) -> usize {
        let tokens = self.source.tokens();
        let is_leading_macro = |offset: &usize| {
            (self.boundary()..self.extent.start).contains(offset)
                && !self.macros_in(*offset..offset + 1, unit).is_empty()
        };
        let from_macro = self.annotation_offsets(unit).into_iter().filter(is_leading_macro);
        let mut start = from_macro.min().unwrap_or(self.extent.start);
        while let Some(inside) = attributes::specifier_at(tokens, self.source.token_from(start)) {
            start = tokens.get(inside.end + 2).map_or(self.place.offset, |token| token.start);
        }
        start.min(self.place.offset)
    }

    /// The specifiers between the name and the initializer, body or end. After `[3]` or `()` C++ gives
    /// them to the type, which takes no annotation, but they are surely meant for the declaration.
    pub fn specifiers_after_name(&self) -> Vec<&[Token<'static>]> {
        let rest = &self.source.tokens()[self.source.token_from(self.place.offset)..];
        let mut found = Vec::new();
        let mut index = 0;
        while rest.get(index).is_some_and(|token| !token.is_any(&[";", ",", "=", "{", ":", ")", "-"])) {
            found.extend(attributes::specifier_at(rest, index).map(|inside| &rest[inside]));
            index = brackets::skip(rest, index);
        }
        found
    }

    pub fn has_child(&self, kind: EntityKind) -> bool {
        self.children.iter().any(|child| child.get_kind() == kind)
    }

    /// The end of the last token that is not part of this declaration, its attributes or its macros.
    pub fn boundary(&self) -> usize {
        let tokens = self.source.tokens();
        let mut index = self.source.token_from(self.extent.start);
        while let Some(token) = index.checked_sub(1).map(|before| tokens[before]) {
            index = match token.text {
                _ if token.directive.is_some() => return token.end(),
                b")" | b"]" => brackets::opening(tokens, index - 1).unwrap_or(0),
                _ if matches!(token.kind, Kind::Identifier | Kind::String) => index - 1,
                _ => return token.end(),
            };
        }
        0
    }

    pub fn before_name(&self) -> &[Token<'static>] {
        self.source.tokens_in(self.extent.start..self.place.offset)
    }

    pub fn name_onward(&self) -> &[Token<'static>] {
        self.source.tokens_in(self.place.offset..self.extent.end)
    }

    /// The text of each argument in the angle brackets after the name.
    pub fn template_arguments(&self) -> Option<Vec<String>> {
        let tokens = self.name_onward();
        let inside = &tokens[2..tokens.get(1).and_then(|_| brackets::closing_angle(tokens, 1))?];
        Some(
            brackets::split_commas(inside)
                .into_iter()
                .map(|argument| header_text(&self.source.text[lexer::span(argument)]))
                .collect(),
        )
    }

    /// The macros that are used in `range`, or around the name.
    pub fn macros_in(&self, range: Range<usize>, unit: &ParsedUnit<'a>) -> Vec<Entity<'a>> {
        let all = unit.expansions.get(&self.place.file).map_or(&[][..], Vec::as_slice);
        let inside = &all[all.partition_point(|(offset, _)| *offset < range.start)..];
        inside
            .iter()
            .take_while(|(offset, _)| *offset < range.end)
            .map(|(_, expansion)| *expansion)
            .filter(|expansion| !expansion.get_name().is_some_and(|name| name.starts_with("CODEGEN_ATTRIBUTES_")))
            .collect()
    }

    /// An export macro is known by its name, since it often expands to nothing outside the library's own build.
    pub fn has_export_macro(&self, unit: &ParsedUnit<'a>) -> bool {
        const WORDS: [&str; 7] = ["API", "EXPORT", "IMPORT", "DLL", "PUBLIC", "DECLSPEC", "VISIB"];
        let mut names = self
            .macros_in(self.boundary()..self.place.offset, unit)
            .into_iter()
            .filter_map(|expansion| expansion.get_name());
        names.any(|name| WORDS.iter().any(|word| name.contains(word)))
    }

    /// Whether the name comes from a macro's body or is an argument of a macro.
    pub fn is_from_macro(&self, unit: &ParsedUnit<'a>) -> bool {
        self.is_name_an_argument || !self.macros_in(self.place.offset..self.place.offset + 1, unit).is_empty()
    }

    /// The declaration as clang prints it, without attributes or a body.
    pub fn printed(&self, with_initializer: bool) -> String {
        with_tight_prefixes(
            printer(&self.entity, true).set_flag(PrintingPolicyFlag::SuppressInitializers, !with_initializer).print(),
        )
    }

    /// Whether a template parameter is a pack.
    pub fn is_pack(&self) -> bool {
        let printed = self.printed(false);
        let declared = printed.split(" = ").next().unwrap_or_default();
        declared.rsplit('>').next().is_some_and(|tail| tail.contains("..."))
    }

    /// The words before the name, with the words that macros there stand for.
    pub fn specifiers(&self, unit: &ParsedUnit<'a>) -> Vec<String> {
        let mut words: Vec<String> = self.before_name().iter().map(|token| header_text(token.text)).collect();
        let macros = self.macros_in(self.extent.start..self.place.offset + 1, unit);
        if self.is_from_macro(unit) {
            words.clear();
        } else {
            // The printer leaves out the `inline` of a variable.
            let bodies = macros.iter().filter_map(|expansion| expansion.get_reference()?.get_range());
            words.extend(bodies.flat_map(|body| body.tokenize()).map(|token| token.get_spelling()));
        }
        if !macros.is_empty() || words.is_empty() {
            words.extend(
                lexer::code(self.printed(false).as_bytes())
                    .iter()
                    .take_while(|token| !token.is("("))
                    .map(|token| header_text(token.text)),
            );
        }
        words
    }

    /// The source text after `=`, or of a braced initializer.
    pub fn initializer(&self, unit: &ParsedUnit<'a>) -> Option<String> {
        let tokens = self.source.tokens();
        let index = self.source.token_from(self.place.offset) + length_before(self.name_onward(), &["=", "{"]);
        let end = self.source.token_from(self.extent.end);
        if index >= end {
            let may_hide_one = self.is_from_macro(unit)
                || self.name_onward().get(1).is_some_and(|next| next.is("(") || next.kind == Kind::Identifier);
            return may_hide_one
                .then(|| self.initializer_argument(unit).or_else(|| self.printed_initializer()))
                .flatten();
        }
        let start = index + usize::from(tokens[index].is("="));
        // An extent that is a whole use of a macro goes on past the initializer.
        let end = end.min(start + length_before(&tokens[start..end], &[";", ")"]));
        // An extent that ends in a macro's argument stops short of the closing bracket.
        let mut depth: i32 = tokens[start..end].iter().map(Token::nesting).sum();
        let closers = tokens[end..].iter().take_while(|token| {
            let is_open = depth > 0;
            depth += token.nesting();
            is_open
        });
        let initializer = &tokens[start..end + closers.count()];
        if initializer.iter().any(|token| token.directive.is_some()) {
            return self.printed_initializer();
        }
        let range = lexer::span(initializer);
        (!range.is_empty()).then(|| header_text(&self.source.text[range]))
    }

    /// The initializer where it is one argument of the macro that makes the declaration.
    fn initializer_argument(&self, unit: &ParsedUnit<'a>) -> Option<String> {
        self.printed_initializer()?;
        let range = self.children.iter().rfind(|child| child.is_expression())?.get_range()?;
        let [start, end] = [range.get_start(), range.get_end()].map(|location| unit.place(location).offset);
        let arguments = self.source.tokens_in(self.extent.clone());
        let listed = brackets::split_commas(arguments.get(2..arguments.len().saturating_sub(1))?);
        listed
            .into_iter()
            .map(lexer::span)
            .find(|span| *span == (start..end))
            .map(|span| header_text(&self.source.text[span]))
    }

    pub fn printed_initializer(&self) -> Option<String> {
        let whole = self.printed(true);
        let added = whole
            .strip_prefix(&self.printed(false))
            .filter(|added| !added.is_empty())
            .or_else(|| Some(whole.split_once(" = ")?.1))?;
        Some(added.trim_start_matches([' ', '=']).to_owned())
    }

    /// The end of a function's body, which libclang leaves out of the extent when it skips bodies.
    pub fn body_end(&self) -> Option<usize> {
        let tokens = self.source.tokens();
        let mut index = self.source.token_from(self.extent.end);
        if tokens[..index].last()?.is("}") {
            return Some(self.extent.end);
        }
        let mut in_initializers = false;
        loop {
            let token = tokens.get(index).filter(|token| {
                !token.is_any(&[";", "="]) && token.nesting() >= 0 && (in_initializers || !token.is(","))
            })?;
            in_initializers |= token.is(":");
            let close = if token.nesting() > 0 { brackets::closing(tokens, index)? } else { index };
            if token.is("{") && (!in_initializers || tokens[index - 1].is_any(&[")", "}", "."])) {
                return Some(tokens[close].end());
            }
            index = close + 1;
        }
    }
}
