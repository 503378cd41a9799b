//! Tells which declarations are orphans, and what the subjects of each are.

use clang::{Entity, EntityKind};

use crate::source::brackets;
use crate::worker::clang::cursors::{
    has_a_template, has_body, is_function, is_specialization, is_tag, parameters_of, templates_of, types_around,
};
use crate::worker::clang::types::{classes_in, classes_in_type_of};
use crate::worker::sharing::declarations::{Declarations, Member, is_out_of_line};

/// `None` unless the member is an orphan.
pub fn subjects_of<'a>(member: &Member<'a>, declarations: &Declarations<'_, 'a>) -> Option<Vec<Entity<'a>>> {
    let entity = member.entity;
    let in_parameters = || parameters_of(entity).into_iter().flat_map(classes_in_type_of);
    let first_named = |name: &str| declarations.named(name).find(|other| other.scope == member.scope);
    if let Some(template) = member.name.strip_prefix("<deduction guide for ") {
        let template = first_named(template.trim_end_matches('>')).map(|template| template.entity);
        return Some(in_parameters().chain(template).collect());
    }
    if is_specialization(entity) || has_a_template(entity) {
        return Some(subjects_of_specialization(entity));
    }
    // Only the body of a function's specialization can change a type or a constant.
    if is_function(entity) && entity.get_template().is_some() && has_body(entity) {
        let written = entity.get_children().into_iter().filter(|part| part.get_kind() == EntityKind::TypeRef);
        let arguments = written.flat_map(classes_in_type_of).chain(in_parameters());
        return Some(arguments.chain(subjects_of_specialization(entity)).collect());
    }
    if is_out_of_line(entity) {
        let is_instantiated =
            |class: Entity<'a>| has_a_template(class) && !declarations.unit.is_explicit_specialization(class);
        let is_specialized = !is_function(entity) && types_around(entity).any(is_instantiated);
        return is_specialized.then(|| subjects_of_specialization(entity));
    }
    if is_function(entity) {
        let is_symbol = |first: char| first.is_ascii_punctuation() && !"_\"".contains(first);
        return member.name.strip_prefix("operator")?.starts_with(is_symbol).then(|| in_parameters().collect());
    }
    // libclang has no cursors inside the specialization of a variable template, so its tokens are read.
    if !matches!(entity.get_kind(), EntityKind::UnexposedDecl | EntityKind::VarDecl) {
        return None;
    }
    let source = declarations.unit.source(member.place.file);
    let tokens = &source.tokens()[source.token_from(member.place.offset)..];
    let template = first_named(&member.name).filter(|first| first.entity.is_unexposed() && first.entity != entity);
    let close = tokens.get(1).filter(|next| next.is("<")).and_then(|_| brackets::closing_angle(tokens, 1));
    if template.is_none() && close.is_none() {
        return None;
    }
    let only_class_named = |name: &str| {
        let mut classes = declarations
            .named(name)
            .map(|other| other.entity)
            .filter(|&other| is_tag(other) && !is_specialization(other));
        let first = classes.next()?.get_canonical_entity();
        classes.all(|other| other.get_canonical_entity() == first).then_some(first)
    };
    let words = tokens[..close.unwrap_or(0)].iter().filter_map(|token| std::str::from_utf8(token.text).ok());
    Some(words.filter_map(only_class_named).chain(template.map(|template| template.entity)).collect())
}

/// The template, and the classes in the template arguments of the entity and of the classes around it.
fn subjects_of_specialization(entity: Entity) -> Vec<Entity> {
    let types =
        types_around(entity).chain([entity]).filter(|&class| is_tag(class)).filter_map(|class| class.get_type());
    let arguments =
        types.flat_map(|class| class.get_canonical_type().get_template_argument_types()).flatten().flatten();
    let template = types_around(entity).chain([entity]).find_map(|specialized| templates_of(specialized).last());
    arguments.flat_map(classes_in).chain(template).collect()
}
