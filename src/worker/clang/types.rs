//! Questions about one type, which libclang has no single call for.

use clang::{Entity, Type, TypeKind};

use super::cursors::{is_tag, templates_of};
use crate::model::DeclaratorKind;

/// Takes off one pointer, reference or array.
pub fn peel(whole: Type) -> Option<(DeclaratorKind, Type)> {
    Some(match whole.get_kind() {
        TypeKind::Pointer | TypeKind::MemberPointer | TypeKind::BlockPointer => {
            (DeclaratorKind::Pointer, whole.get_pointee_type()?)
        }
        TypeKind::LValueReference => (DeclaratorKind::LValueReference, whole.get_pointee_type()?),
        TypeKind::RValueReference => (DeclaratorKind::RValueReference, whole.get_pointee_type()?),
        TypeKind::ConstantArray
        | TypeKind::IncompleteArray
        | TypeKind::VariableArray
        | TypeKind::DependentSizedArray => (DeclaratorKind::Array, whole.get_element_type()?),
        _ => return None,
    })
}

/// The type inside all pointers, references and arrays.
pub fn core_of(whole: Type) -> Type {
    std::iter::successors(Some(whole), |outer| Some(peel(*outer)?.1)).last().unwrap_or(whole)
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

pub fn classes_in_type_of(declaration: Entity) -> Vec<Entity> {
    declaration.get_type().map(classes_in).unwrap_or_default()
}

/// The classes, enums and class templates in a type and in its template arguments.
pub fn classes_in(whole: Type) -> Vec<Entity> {
    const MOST_PARTS: usize = 256;
    let (mut pending, mut found) = (vec![whole], Vec::new());
    for _ in 0..MOST_PARTS {
        let Some(part) = pending.pop().map(|part| core_of(part.get_canonical_type())) else { break };
        pending.extend(part.get_template_argument_types().into_iter().flatten().flatten());
        // An explicit specialization is no subject: without it, the same type is an instantiation.
        let class = part.get_declaration().filter(|&class| is_tag(class));
        found.extend(class.map(|class| templates_of(class).last().unwrap_or(class)));
    }
    found
}
