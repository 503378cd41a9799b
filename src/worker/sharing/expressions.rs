//! What an expression does, where libclang's kind for it does not say.

use clang::{Entity, EntityKind, TypeKind};

use crate::worker::kinds::is_dependent;

/// Whether a template calls something that may turn out to be an object.
pub fn calls_an_object(call: Entity) -> bool {
    let is_object = |callee: Entity| {
        callee.get_kind() != EntityKind::MemberRefExpr
            && callee.get_reference().is_none_or(|own| own.get_kind() != EntityKind::OverloadedDeclRef)
    };
    call.get_type().is_some_and(is_dependent) && call.get_child(0).is_some_and(is_object)
}

/// Outside `sizeof`, `noexcept` and `requires`.
pub fn has_evaluated_call(expression: Entity) -> bool {
    match expression.get_kind() {
        EntityKind::CallExpr => true,
        EntityKind::InitListExpr => {
            let fields = expression.get_type().and_then(|own| own.get_canonical_type().get_fields());
            fields.is_none_or(|fields| !fields.is_empty())
        }
        EntityKind::UnaryExpr | EntityKind::NotImplemented => false,
        _ => expression.get_children().into_iter().any(has_evaluated_call),
    }
}

/// It runs the initializers of the fields that it leaves out.
pub fn makes_an_aggregate(expression: Entity) -> bool {
    expression.get_kind() == EntityKind::InitListExpr
        && expression.get_type().is_some_and(|own| own.get_canonical_type().get_kind() == TypeKind::Record)
}

fn is_test(expression: Entity) -> bool {
    expression.is_expression() && expression.get_type().is_some_and(|own| own.get_kind() == TypeKind::Bool)
}

/// Of a kind that the `clang` crate does not know. The use of a concept is one too, but starts with a name.
pub fn is_requires_expression(expression: Entity) -> bool {
    is_test(expression) && expression.get_child(0).is_some_and(|first| !first.is_reference())
}

pub fn is_opaque_test(expression: Entity, parent: Entity) -> bool {
    let is_named = || {
        expression.get_range().is_some_and(|range| {
            range.tokenize().last().is_some_and(|last| [">", ">>", "}"].contains(&last.get_spelling().as_str()))
        })
    };
    is_test(expression)
        && expression.get_children().is_empty()
        && (parent.get_kind() == EntityKind::TemplateTypeParameter || is_named())
}

/// `sizeof`, a builtin trait or a concept.
pub fn examines_a_type(expression: Entity) -> bool {
    match expression.get_kind() {
        EntityKind::UnaryExpr => true,
        kind => matches!(kind, EntityKind::UnexposedExpr | EntityKind::NotImplemented) && is_test(expression),
    }
}
