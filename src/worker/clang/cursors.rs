//! Questions about one cursor, which libclang has no single call for.

use clang::{Entity, EntityKind, PrettyPrinter, PrintingPolicyFlag};

pub fn is_record(entity: Entity) -> bool {
    use EntityKind::*;
    matches!(entity.get_kind(), StructDecl | ClassDecl | UnionDecl | ClassTemplate | ClassTemplatePartialSpecialization)
}

pub fn is_template_parameter(entity: Entity) -> bool {
    use EntityKind::*;
    matches!(entity.get_kind(), TemplateTypeParameter | NonTypeTemplateParameter | TemplateTemplateParameter)
}

pub fn is_tag(entity: Entity) -> bool {
    is_record(entity) || entity.get_kind() == EntityKind::EnumDecl
}

pub fn is_alias(entity: Entity) -> bool {
    matches!(entity.get_kind(), EntityKind::TypedefDecl | EntityKind::TypeAliasDecl)
}

/// `extern "C"` is an unexposed declaration without a name on libclang 14.
pub fn is_linkage_block(entity: Entity) -> bool {
    entity.get_kind() == EntityKind::LinkageSpec
        || (entity.get_kind() == EntityKind::UnexposedDecl && entity.get_name().is_none())
}

/// A record with template arguments of its own, instantiated or written.
pub fn is_specialization(entity: Entity) -> bool {
    is_record(entity)
        && entity.get_kind() != EntityKind::ClassTemplate
        && entity.get_type().is_some_and(|entity_type| entity_type.get_template_argument_types().is_some())
}

/// An instantiation or an explicit specialization, of a class template or of a class inside one.
pub fn has_a_template(entity: Entity) -> bool {
    matches!(entity.get_kind(), EntityKind::StructDecl | EntityKind::ClassDecl | EntityKind::UnionDecl)
        && entity.get_template().is_some()
}

/// A class or an enum that is no template, and is not made from one.
pub fn is_plain_tag(entity: Entity) -> bool {
    use EntityKind::*;
    matches!(entity.get_kind(), StructDecl | ClassDecl | UnionDecl | EnumDecl) && entity.get_template().is_none()
}

/// The declaration of a class or an enum that says whose id it has. Without a definition, libclang 22
/// would give the latest, and the others the first.
pub fn deciding_declaration(tag: Entity) -> Entity {
    tag.get_definition().unwrap_or_else(|| tag.get_canonical_entity())
}

/// Whether the type is named as in `typedef struct { ... } T;`, which clang's USR marks with an `A`.
pub fn is_typedef_named(entity: Entity) -> bool {
    let own_part = |usr: &str| usr.rsplit('@').nth(1).is_some_and(|kind| matches!(kind, "SA" | "UA" | "EA"));
    entity.get_usr().is_some_and(|usr| own_part(&usr.0))
}

/// The function that a friend declaration names, unless it is a member of another class.
pub fn befriended_function(friend: Entity) -> Option<Entity> {
    let is_function =
        |child: &Entity| matches!(child.get_kind(), EntityKind::FunctionDecl | EntityKind::FunctionTemplate);
    friend.get_children().into_iter().find(is_function).filter(|function| !parent(*function).is_some_and(is_tag))
}

/// The parameters of a function, or of a function template, for which libclang lists no arguments.
pub fn parameters_of(function: Entity) -> Vec<Entity> {
    let is_parameter = |child: &Entity| child.get_kind() == EntityKind::ParmDecl;
    function.get_arguments().unwrap_or_else(|| function.get_children().into_iter().filter(is_parameter).collect())
}

/// The namespace or type that the entity belongs to.
pub fn parent(entity: Entity) -> Option<Entity> {
    let parents = std::iter::successors(entity.get_semantic_parent(), Entity::get_semantic_parent);
    parents.into_iter().find(|&parent| parent.get_kind() == EntityKind::Namespace || is_tag(parent))
}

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

/// The inline namespace of a type. Clang prints that namespace only if the namespace around it has a namesake of the
/// type by the end of the unit.
pub fn inline_namespace_of(entity: Entity) -> Option<Entity> {
    parent(entity).filter(|scope| is_tag(entity) && scope.is_inline_namespace())
}

/// Whether an expression is an initializer or a default argument, and not a part of a type.
pub fn is_value_of(expression: Entity, holder: Entity) -> bool {
    use EntityKind::*;
    let start = |entity: Entity| Some(entity.get_location()?.get_file_location().offset);
    let is_array = || holder.get_type().is_some_and(|holder_type| holder_type.get_element_type().is_some());
    matches!(holder.get_kind(), VarDecl | UnexposedDecl | FieldDecl | ParmDecl | NonTypeTemplateParameter | Constructor)
        && start(expression) >= start(holder)
        && !is_array()
        && !holder.is_bit_field()
}

/// A body is parsed only if constants or types can depend on it.
pub fn has_body(function: Entity) -> bool {
    function.get_definition().is_some_and(|definition| definition.get_children().iter().any(Entity::is_statement))
}

pub fn printer<'e>(entity: &'e Entity, is_terse: bool) -> PrettyPrinter<'e> {
    let printer = entity.get_pretty_printer();
    printer
        .set_flag(PrintingPolicyFlag::UseTerseOutput, is_terse)
        .set_flag(PrintingPolicyFlag::PolishForDeclaration, true);
    printer
}

/// A declaration as clang prints it, without its members.
pub fn printed(entity: Entity, with_body: bool) -> String {
    printer(&entity, !with_body).print()
}
