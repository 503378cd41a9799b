//! Questions about one declaration or type, which libclang has no single call for.

use clang::{Entity, EntityKind, Type, TypeKind};

use super::extract::{core_of, is_tag, parent};

pub fn is_function(entity: Entity) -> bool {
    use EntityKind::*;
    matches!(
        entity.get_kind(),
        FunctionDecl | FunctionTemplate | Method | Constructor | Destructor | ConversionFunction
    )
}

pub fn types_around(entity: Entity) -> impl Iterator<Item = Entity> {
    std::iter::successors(entity.get_semantic_parent(), Entity::get_semantic_parent).take_while(|&outer| is_tag(outer))
}

/// What it is made from, what that is made from, and so on. Some are their own template.
pub fn templates_of(entity: Entity) -> impl Iterator<Item = Entity> {
    const MOST_STEPS: usize = 8;
    std::iter::successors(entity.get_template(), Entity::get_template).take(MOST_STEPS)
}

/// Of a type. Clang prints it only if the namespace around it has a namesake of the type by the end of the unit.
pub fn inline_namespace_of(entity: Entity) -> Option<Entity> {
    parent(entity).filter(|own| is_tag(entity) && own.is_inline_namespace())
}

pub fn is_dependent(of: Type) -> bool {
    matches!(core_of(of.get_canonical_type()).get_kind(), TypeKind::Unexposed | TypeKind::Dependent | TypeKind::Auto)
}

/// The classes and enums in a type, through its template arguments and a function's signature.
pub fn types_in(whole: Type) -> Vec<Entity> {
    const MOST_PARTS: usize = 256;
    let (mut pending, mut found) = (vec![whole.get_canonical_type()], Vec::new());
    for _ in 0..MOST_PARTS {
        let Some(part) = pending.pop().map(core_of) else { break };
        pending.extend(part.get_result_type().into_iter().chain(part.get_argument_types().into_iter().flatten()));
        if matches!(part.get_kind(), TypeKind::Record | TypeKind::Enum) {
            pending.extend(part.get_template_argument_types().into_iter().flatten().flatten());
            found.extend(part.get_declaration());
        }
    }
    found
}

/// The type itself, or that of its elements at any depth.
pub fn held_by(whole: Type) -> Type {
    std::iter::successors(Some(whole.get_canonical_type()), Type::get_element_type).last().unwrap_or(whole)
}

/// Whether an expression is an initializer or a default argument, and not a part of a type.
pub fn is_value_of(expression: Entity, holder: Entity) -> bool {
    use EntityKind::*;
    let start = |entity: Entity| Some(entity.get_location()?.get_file_location().offset);
    let is_array = || holder.get_type().is_some_and(|own| own.get_element_type().is_some());
    matches!(holder.get_kind(), VarDecl | UnexposedDecl | FieldDecl | ParmDecl | NonTypeTemplateParameter | Constructor)
        && start(expression) >= start(holder)
        && !is_array()
        && !holder.is_bit_field()
}

/// A body is parsed only if constants or types can depend on it.
pub fn has_body(function: Entity) -> bool {
    function.get_definition().is_some_and(|definition| definition.get_children().iter().any(Entity::is_statement))
}
