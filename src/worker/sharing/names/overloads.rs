//! Overloads that cannot change what a call resolves to, whether they are in sight or not.

use clang::{Entity, EntityKind, Type, TypeKind};

use crate::worker::clang::cursors::{is_function, is_value_of, parameters_of};
use crate::worker::clang::types::is_dependent;

pub fn has_default(parameter: Entity) -> bool {
    parameter.get_children().into_iter().any(|part| part.is_expression() && is_value_of(part, parameter))
}

fn without_reference(of: Type) -> Type {
    let whole = of.get_canonical_type();
    let is_reference = matches!(whole.get_kind(), TypeKind::LValueReference | TypeKind::RValueReference);
    whole.get_pointee_type().filter(|_| is_reference).unwrap_or(whole)
}

/// The class or enum that a value is of; for a dependent specialization, the template.
fn tag_of(of: Type) -> Option<Entity> {
    without_reference(of).get_declaration().map(|tag| tag.get_canonical_entity())
}

/// An expression without the conversions and copies that clang puts around it.
pub fn as_written(expression: Entity) -> Entity {
    let is_copy = |maker: Entity| maker.is_copy_constructor() || maker.is_move_constructor();
    let is_added = expression.get_kind() == EntityKind::UnexposedExpr
        || (expression.get_kind() == EntityKind::CallExpr && expression.get_reference().is_some_and(is_copy));
    match expression.get_children()[..] {
        [inner] if is_added && inner.is_expression() => as_written(inner),
        _ => expression,
    }
}

/// Whether each argument has the very type of its parameter, which is a class, an enum or a plain number.
pub fn is_exact(call: Entity, function: Entity) -> bool {
    let fits = |(argument, parameter): (Entity, Entity)| {
        let argument = as_written(argument);
        let converts =
            |maker: Entity| matches!(maker.get_kind(), EntityKind::Constructor | EntityKind::ConversionFunction);
        let is_made = argument.get_kind() == EntityKind::InitListExpr
            || (argument.get_kind() == EntityKind::CallExpr && argument.get_reference().is_none_or(converts));
        let given = argument.get_type()?.get_canonical_type();
        let taken = parameter.get_type()?.get_canonical_type();
        let is_number = taken.is_integer() || matches!(taken.get_kind(), TypeKind::Float | TypeKind::Double);
        Some(
            !is_made && if is_number { given.get_kind() == taken.get_kind() } else { tag_of(taken)? == tag_of(given)? },
        )
    };
    let (arguments, parameters) = (call.get_arguments().unwrap_or_default(), parameters_of(function));
    arguments.len() == parameters.len() && arguments.into_iter().zip(parameters).all(|pair| fits(pair) == Some(true))
}

/// Whether a parameter's type lies in the function's namespace.
pub fn is_found_by_argument(function: Entity) -> bool {
    let mut tags = parameters_of(function).into_iter().filter_map(|parameter| tag_of(parameter.get_type()?));
    let namespace = |entity: Entity<'_>| entity.get_semantic_parent()?.get_usr();
    tags.any(|tag| namespace(tag) == namespace(function))
}

/// For an exact call of `chosen`: whether `other_overload` needs a conversion for some argument, and fits none better.
pub fn loses_to(other_overload: Entity, chosen: Entity) -> bool {
    let mut is_worse = false;
    for (theirs, ours) in parameters_of(other_overload).into_iter().zip(parameters_of(chosen)) {
        let Some((theirs, ours)) = theirs.get_type().zip(ours.get_type()) else { return false };
        let is_other = |our_tag: Entity| match tag_of(theirs) {
            Some(other) if is_dependent(theirs) => {
                let is_of_it = |template: Entity| template.get_name() == other.get_name();
                other.get_kind() == EntityKind::ClassTemplate && !is_of_it(our_tag)
            }
            Some(other) => other != our_tag,
            None => !is_dependent(theirs),
        };
        match tag_of(ours) {
            Some(our_tag) if is_other(our_tag) => is_worse = true,
            Some(_) if theirs.get_canonical_type() != ours.get_canonical_type() => return false,
            _ => {}
        }
    }
    is_worse && is_function(other_overload)
}
