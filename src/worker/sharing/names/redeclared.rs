//! What a declaration takes from the others of the same entity. Clang merges their types, and drops the attributes of
//! one that follows the definition.

use std::cell::LazyCell;

use clang::{Entity, EntityKind, StorageClass, TypeKind};

use super::demands::{Demand, Demands};
use crate::compiler::Language;
use crate::source::attributes;
use crate::worker::clang::cursors::{is_specialization, parameters_of, types_around};
use crate::worker::clang::input::overlay::WRAPPER;
use crate::worker::clang::input::source::Class;
use crate::worker::clang::types::{core_of, is_dependent};
use crate::worker::extract::Written;
use crate::worker::sharing::declarations::{Declarations, Member};

/// These demands arise at each declaration and each use of a function or a variable at namespace scope.
pub fn demands_of_its_type<'a>(entity: Entity<'a>, all: &Declarations<'_, 'a>) -> Vec<Demand> {
    let first = entity.get_canonical_entity();
    let is_typed =
        matches!(entity.get_kind(), EntityKind::FunctionDecl | EntityKind::FunctionTemplate | EntityKind::VarDecl);
    let Some(indexes) = all.redeclarations.get(&first).filter(|_| is_typed) else { return Vec::new() };
    let mut declarations = Vec::from_iter(indexes.iter().map(|&index| all.members[index].entity));
    // Those of a friend and of the toolchain are not listed.
    for declaration in [first, entity] {
        if !declarations.contains(&declaration) {
            declarations.push(declaration);
        }
    }
    let is_c = all.unit.sources.job.flags.language == Language::C;
    let may_add_to_it = |declaration: &Entity<'a>| {
        let forms = declaration.get_type().into_iter().flat_map(|declared| [declared, declared.get_canonical_type()]);
        let printed = String::from_iter(forms.map(|form| form.get_display_name()));
        // A system header's function may be declared again without its `noexcept`.
        is_c || declaration.is_in_system_header() || printed.contains('[') || printed.contains("__attribute__")
    };
    if declarations.len() < 2 || !declarations.iter().any(may_add_to_it) {
        return Vec::new();
    }
    let texts = Vec::from_iter(declarations.iter().map(|&declaration| without_parameter_names(declaration, all)));
    if texts.iter().all(|text| *text == texts[0]) {
        return Vec::new();
    }
    // C gives `int a[];` a bound at the end of the unit, unless a later declaration has one.
    let is_tentative =
        is_c && entity.get_kind() == EntityKind::VarDecl && entity.get_storage_class() != Some(StorageClass::Extern);
    let of_site = |site| [Demand::Alike(site)].into_iter().chain(is_tentative.then(|| Demand::Read(vec![site])));
    all.sites_of(entity).into_iter().flat_map(of_site).collect()
}

/// The words of the declaration, up to a body or an initializer.
fn without_parameter_names<'a>(declaration: Entity<'a>, all: &Declarations<'_, 'a>) -> Vec<&'static [u8]> {
    let place = all.unit.place_of(declaration);
    let named = parameters_of(declaration).into_iter().filter(|parameter| parameter.get_name().is_some());
    let names = Vec::from_iter(named.map(|parameter| all.unit.place_of(parameter).offset));
    let source = all.unit.source(place.file);
    let head = source.tokens_in(all.unit.extent(declaration, place)).iter().take_while(|token| !token.is("{"));
    head.filter(|token| !names.contains(&token.start) && !token.is("extern")).map(|token| token.text).collect()
}

/// Adds a demand for each declaration with a `[[...]]`, if its definition has none.
pub fn add_demands_of_attributes<'a>(all: &Declarations<'_, 'a>, demands: &mut Demands) {
    let gives_one = LazyCell::new(|| all.program.leads_to(&["annotate", WRAPPER.trim_end_matches('(')]));
    // Whether it is a definition, and whether it has one. To libclang a function whose body was skipped is none.
    let look_at = |member: &Member<'a>| {
        let written = Written::new(member.entity, member.place, all.unit);
        let onward = &written.source.tokens()[written.source.token_from(written.boundary())..];
        let (head, rest) = onward.split_at(onward.iter().position(|token| token.is_any(&[";", "{"]))?);
        let has_one = attributes::specifiers(head).next().is_some() || head.iter().any(|token| gives_one(token.text));
        Some((member.entity.is_definition() || rest[0].is("{"), has_one))
    };
    let file_of = |index: &usize| all.members[*index].place.file;
    let is_spread = |indexes: &&Vec<usize>| indexes.iter().any(|index| file_of(index) != file_of(&indexes[0]));
    for indexes in all.redeclarations.values().filter(is_spread) {
        let members = indexes.iter().map(|&index| &all.members[index]);
        let in_project = members.clone().filter(|member| all.unit.class(member.place.file) == Class::Project);
        for member in in_project.filter(|member| look_at(member) == Some((false, true))) {
            if let Some(definition) = members.clone().find(|other| look_at(other) == Some((true, false))) {
                demands.add(member.site, member.place.offset, Demand::Alike(definition.site));
            }
        }
    }
}

/// A template's array takes its bound from its initializer, once some code has needed that. `name` stands in `parent`.
pub fn demand_of_its_bound(name: Entity, parent: Entity, variable: Entity) -> Option<Demand> {
    let is_array = name.get_kind() == EntityKind::DeclRefExpr && name.get_type()?.get_kind() == TypeKind::ConstantArray;
    let is_instance = || {
        variable.is_unexposed() || variable.get_template().is_some() || types_around(variable).any(is_specialization)
    };
    (is_array && !parent.is_expression() && is_instance()).then_some(Demand::NoNeighbour)
}

/// The definition of a function that returns `auto` gives all of its declarations their result.
pub fn demand_of_its_result<'a>(function: Entity<'a>, all: &Declarations<'_, 'a>) -> Option<Demand> {
    function
        .get_result_type()
        .filter(|&result| core_of(result).get_kind() == TypeKind::Auto && !is_dependent(result))?;
    Some(Demand::Read(vec![all.site_of(function.get_definition()?)?]))
}
