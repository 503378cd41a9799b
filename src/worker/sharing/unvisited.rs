//! The code that libclang has no cursors for: an enum's underlying type, the class of a member pointer, the operands of
//! `noexcept`, `alignas` and `vector_size`, all of a variable template, and in version 14 all of a concept. What it may
//! refer to is sought by its words.

use clang::{Entity, EntityKind, ExceptionSpecification, PrintingPolicyFlag, Type, TypeKind};

use super::declarations::{Declarations, Member, namespaces_of};
use super::usings::scope_before;
use crate::source::brackets;
use crate::source::lexer::{self, Kind};
use crate::worker::extract::{is_alias, is_specialization, printed};
use crate::worker::kinds::{is_function, is_pattern, types_around};

#[derive(Default)]
pub struct Unvisited<'a> {
    /// All that a word may name, each with whether a scope stands before the word.
    pub named: Vec<(Entity<'a>, bool)>,
    /// The words that may name a member of one of those.
    pub member_names: Vec<String>,
    /// The functions that a template looks up by their arguments, once it is instantiated. They are not among `named`.
    pub called: Vec<String>,
    pub is_generic: bool,
}

/// What stands in the brackets after each of the `words`.
fn operands(text: &[u8], words: &[&str]) -> String {
    let tokens = lexer::code(text);
    let opens = (1..tokens.len()).filter(|&open| tokens[open].is("(") && tokens[open - 1].is_any(words));
    let inside = opens.filter_map(|open| brackets::inside(&tokens, open)).filter(|inside| !inside.is_empty());
    inside.map(|inside| String::from_utf8_lossy(&text[lexer::span(inside)]) + ";").collect()
}

/// Of a declaration's own type, and of what that points to.
fn text_in_type<'a>(declaration: Entity<'a>, all: &Declarations<'_, 'a>) -> Option<String> {
    let whole = if is_alias(declaration) { declaration.get_typedef_underlying_type() } else { declaration.get_type() };
    let in_layer = |layer: Type<'a>| match layer.get_kind() {
        TypeKind::MemberPointer => Some(layer.get_class_type()?.get_display_name() + ";"),
        TypeKind::FunctionPrototype
            if layer.get_exception_specification()? == ExceptionSpecification::ComputedNoexcept =>
        {
            Some(operands(layer.get_display_name().as_bytes(), &["noexcept"]))
        }
        // Clang prints only the value of this one.
        TypeKind::Vector | TypeKind::ExtVector => {
            let place = all.unit.place_of(declaration);
            let onward = all.unit.source(place.file).text.get(all.unit.extent(declaration, place).start..)?;
            let words = ["vector_size", "__vector_size__", "ext_vector_type", "__ext_vector_type__"];
            Some(operands(&onward[..memchr::memchr(b';', onward)?], &words))
        }
        _ => None,
    };
    let is_indirect = |layer: &&Type| {
        matches!(layer.get_kind(), TypeKind::Pointer | TypeKind::MemberPointer | TypeKind::LValueReference)
    };
    let layers = std::iter::successors(whole, |layer| Some(layer).filter(is_indirect)?.get_pointee_type());
    layers.filter_map(in_layer).reduce(|text, more| text + &more)
}

/// Of a declaration, or of an attribute of `holder`.
fn text_of<'a>(part: Entity<'a>, holder: Entity<'a>, all: &Declarations<'_, 'a>) -> Option<String> {
    use EntityKind::*;
    match part.get_kind() {
        AlignedAttr => {
            let printed = holder.get_pretty_printer().set_flag(PrintingPolicyFlag::UseTerseOutput, true).print();
            Some(operands(printed.as_bytes(), &["alignas", "_Alignas", "aligned", "align"]))
        }
        EnumDecl => {
            Some(part.get_enum_underlying_type().filter(|&own| own != own.get_canonical_type())?.get_display_name())
        }
        UnexposedDecl => Some(printed(part, true)).filter(|text| text.starts_with("template")),
        FieldDecl | VarDecl | ParmDecl | TypedefDecl | TypeAliasDecl => text_in_type(part, all),
        _ => is_function(part).then(|| text_in_type(part, all))?,
    }
}

/// `part` is a declaration, or a child of the declaration `parent`.
pub fn of<'a>(part: Entity<'a>, parent: Entity<'a>, all: &Declarations<'_, 'a>) -> Option<Unvisited<'a>> {
    let text = text_of(part, parent, all)?;
    let holder = if part.is_declaration() { part } else { parent };
    let home = namespaces_of(types_around(holder).last().unwrap_or(holder)).unwrap_or_default();
    let mut around = std::iter::successors(Some(holder), Entity::get_lexical_parent).chain(types_around(holder));
    let is_generic = holder.is_unexposed() || around.any(is_pattern);
    let (tokens, mut found) = (lexer::code(text.as_bytes()), Unvisited { is_generic, ..Unvisited::default() });
    for (index, token) in tokens.iter().enumerate().filter(|(_, token)| token.kind == Kind::Identifier) {
        let before = &tokens[..index - usize::from(index > 0 && tokens[index - 1].is("template"))];
        let (name, scope) = (&text[token.start..token.end()], scope_before(before));
        let is_of_an_object = match before {
            [.., minus, last] if last.is(">") => minus.is("-"),
            _ => before.last().is_some_and(|last| last.is(".")),
        };
        if is_of_an_object || scope.is_some() {
            found.member_names.push(name.to_owned());
        }
        if is_of_an_object {
            continue;
        }
        let is_in_reach = |other: &&Member| match scope {
            Some(b"") => other.scope.is_empty(),
            Some(scope) => all.is_visible_in(&other.scope, scope),
            None => {
                home.starts_with(&other.scope)
                    || all.directives.iter().any(|(_, nominated)| other.scope.last() == Some(nominated))
            }
        };
        let is_late = is_generic && scope.is_none() && tokens.get(index + 1).is_some_and(|next| next.is("("));
        found.called.extend(is_late.then(|| name.to_owned()));
        let is_found_now = |&own: &Entity| !(is_specialization(own) || (is_late && is_function(own)));
        let own = all.named(name).filter(is_in_reach).map(|other| other.entity).filter(is_found_now);
        let standard = all.in_toolchain(name).iter().filter(|(_, is_in_std)| scope == is_in_std.then_some(b"std"));
        let members = types_around(holder).filter(|_| scope.is_none()).flat_map(|class| class.get_children());
        let members = members.filter(|member| member.is_declaration() && member.get_name().as_deref() == Some(name));
        let named = own.chain(standard.map(|(entity, _)| *entity)).chain(members);
        found.named.extend(named.map(|entity| (entity, scope.is_some())));
    }
    found.named.retain(|(entity, _)| *entity != holder);
    Some(found)
}
