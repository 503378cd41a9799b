//! A declaration as the tokens of its file show it.

use std::ops::Range;
use std::rc::Rc;

use clang::{Entity, PrintingPolicyFlag};

use crate::frontend::worker::sources::Source;
use crate::frontend::worker::unit::{ParsedUnit, Place};
use crate::source::attributes;
use crate::source::brackets;
use crate::source::encoding::header_text;
use crate::source::lexer::{self, Kind, Token};

pub struct Written<'a> {
    pub entity: Entity<'a>,
    pub children: Vec<Entity<'a>>,
    /// Of the name.
    pub place: Place,
    pub extent: Range<usize>,
    pub source: Rc<Source>,
}

/// The number of tokens before the first of `stops` outside brackets.
fn length_before(tokens: &[Token], stops: &[&str]) -> usize {
    let mut index = 0;
    while tokens.get(index).is_some_and(|token| !token.is_any(stops)) {
        index = brackets::closing(tokens, index).map_or(tokens.len(), |close| close + 1);
    }
    index
}

impl<'a> Written<'a> {
    pub fn new(entity: Entity<'a>, place: Place, unit: &ParsedUnit<'a>) -> Self {
        let source = unit.source(place.file);
        let extent = unit.extent(entity, place);
        let mut written = Self { entity, children: entity.get_children(), place, extent, source: source.clone() };
        let tokens = source.tokens();
        let mut first = source.token_from(written.extent.start);
        // Before libclang 22, a function with an `auto` parameter has no extent.
        if written.extent.is_empty() && entity.get_kind() == clang::EntityKind::FunctionTemplate {
            let rest = &tokens[first..];
            first = source.token_from(written.boundary());
            written.extent =
                lexer::span(&tokens[first..tokens.len() - rest.len() + length_before(rest, &[";", "{", "=", ":"])]);
        }
        // Some versions count leading attributes into the extent, and some do not.
        while let Some(inside) = attributes::specifier_at(tokens, first) {
            first = inside.end + 2;
            written.extent.start = tokens.get(first).map_or(place.offset, |token| token.start.min(place.offset));
        }
        written
    }

    pub fn has_child(&self, kind: clang::EntityKind) -> bool {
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

    /// Whether the name comes from a macro's body or is an argument of a macro.
    pub fn is_from_macro(&self, unit: &ParsedUnit<'a>) -> bool {
        let is_argument = self
            .entity
            .get_location()
            .is_some_and(|location| location.get_expansion_location().offset != location.get_file_location().offset);
        is_argument || !self.macros_in(self.place.offset..self.place.offset + 1, unit).is_empty()
    }

    /// The declaration as clang prints it, without attributes or a body.
    pub fn printed(&self, with_initializer: bool) -> String {
        let printer = self.entity.get_pretty_printer();
        printer
            .set_flag(PrintingPolicyFlag::UseTerseOutput, true)
            .set_flag(PrintingPolicyFlag::PolishForDeclaration, true);
        printer.set_flag(PrintingPolicyFlag::SuppressInitializers, !with_initializer).print()
    }

    /// The words before the name, with those that macros there stand for.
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
            return may_hide_one.then(|| self.printed_initializer()).flatten();
        }
        let start = index + usize::from(tokens[index].is("="));
        // An extent that ends in a macro's argument stops short of the closing bracket.
        let mut depth: i32 = tokens[start..end].iter().map(Token::nesting).sum();
        let closers = tokens[end..].iter().take_while(|token| {
            let is_open = depth > 0;
            depth += token.nesting();
            is_open
        });
        let range = lexer::span(&tokens[start..end + closers.count()]);
        (!range.is_empty()).then(|| header_text(&self.source.text[range]))
    }

    fn printed_initializer(&self) -> Option<String> {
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
