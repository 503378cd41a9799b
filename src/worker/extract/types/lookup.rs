//! What the names in one declaration refer to. For a dependent type libclang has only the text as
//! it is written, which means something in that scope alone.

use std::cell::{OnceCell, RefCell};

use clang::{Entity, EntityKind, EntityVisitResult};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::worker::clang::cursors::{is_specialization, parent};
use crate::worker::clang::missed::Name;
use crate::worker::clang::unit::{ParsedUnit, Place};

pub struct Lookup<'a> {
    pub declaration: Entity<'a>,
    /// `None` for a call that only its arguments can resolve.
    referred: OnceCell<FxHashMap<String, Option<Entity<'a>>>>,
    templates: OnceCell<Vec<Entity<'a>>>,
    alias_templates: OnceCell<Vec<Entity<'a>>>,
}

/// Serves the names that libclang has no reference for: names in a `noexcept`, and types that a using-declaration
/// brings.
#[derive(Default)]
pub struct Members<'a> {
    of_classes: RefCell<FxHashMap<Entity<'a>, FxHashMap<String, Entity<'a>>>>,
    /// For a shared unit: where a declaration had a name looked up in a namespace, and all of that name there.
    pub sought: RefCell<FxHashSet<(Place, Vec<Place>)>>,
}

impl<'a> Members<'a> {
    fn of_class(&self, class: Entity<'a>, name: &str) -> Option<Entity<'a>> {
        let by_name = || {
            let members = class.get_children().into_iter().rev().filter(|&member| is_found_by_name(member));
            members.filter_map(|member| Some((member.get_name()?, member))).collect()
        };
        self.of_classes.borrow_mut().entry(class).or_insert_with(by_name).get(name).copied()
    }
}

pub fn is_class_template(entity: Entity) -> bool {
    matches!(entity.get_kind(), EntityKind::ClassTemplate | EntityKind::ClassTemplatePartialSpecialization)
}

/// Whether a member declares a name that can stand alone. A friend or a constructor does not.
fn is_found_by_name(member: Entity) -> bool {
    let is_other = matches!(
        member.get_template_kind().unwrap_or(member.get_kind()),
        EntityKind::Constructor | EntityKind::FieldDecl
    );
    member.is_declaration() && !is_other && !is_specialization(member)
}

impl<'a> Lookup<'a> {
    pub fn new(declaration: Entity<'a>) -> Self {
        Self { declaration, referred: OnceCell::new(), templates: OnceCell::new(), alias_templates: OnceCell::new() }
    }

    /// The class templates that the declaration is or lies in, innermost first.
    pub fn templates(&self) -> &[Entity<'a>] {
        let scopes = std::iter::successors(Some(self.declaration), |inner| parent(*inner));
        self.templates.get_or_init(|| scopes.filter(|&scope| is_class_template(scope)).collect())
    }

    /// The alias templates that the declaration names.
    pub fn alias_templates(&self) -> &[Entity<'a>] {
        self.alias_templates.get_or_init(|| {
            let mut found = Vec::new();
            self.declaration.visit_children(|child, _| match child.get_kind() {
                EntityKind::TemplateRef => {
                    let is_alias = |target: &Entity| target.get_kind() == EntityKind::TypeAliasTemplateDecl;
                    found.extend(child.get_reference().filter(is_alias));
                    EntityVisitResult::Continue
                }
                EntityKind::ParmDecl | EntityKind::TypeAliasDecl => EntityVisitResult::Recurse,
                _ if child.is_declaration() => EntityVisitResult::Continue,
                _ => EntityVisitResult::Recurse,
            });
            found
        })
    }

    /// Looks up a name that has no scope before it.
    pub fn find(&self, name: &str, members: &Members<'a>, unit: &ParsedUnit<'a>) -> Option<Entity<'a>> {
        let referred = self.referred.get_or_init(|| self.references(unit)).get(name).copied();
        referred.unwrap_or_else(|| {
            std::iter::successors(parent(self.declaration), |scope| parent(*scope)).find_map(|scope| {
                let home = Some(scope.get_canonical_entity());
                let is_here = |member: &Entity| parent(*member).map(|owner| owner.get_canonical_entity()) == home;
                match scope.get_kind() {
                    EntityKind::Namespace => {
                        let named = unit.members_named(name).iter().copied();
                        let found = Vec::from_iter(named.filter(|member| is_here(member) && is_found_by_name(*member)));
                        let Some(&first) = found.first() else {
                            unit.missed.note(Name::Member(Some(scope), name));
                            return None;
                        };
                        if unit.sources.job.is_shared() {
                            let places = found.into_iter().map(|member| unit.place_of(member)).collect();
                            members.sought.borrow_mut().insert((unit.place_of(self.declaration), places));
                        }
                        Some(first)
                    }
                    _ => members.of_class(scope, name),
                }
            })
        })
    }

    fn references(&self, unit: &ParsedUnit<'a>) -> FxHashMap<String, Option<Entity<'a>>> {
        use EntityKind::*;
        let (mut found, mut unresolved) = (FxHashMap::<String, (bool, Entity)>::default(), Vec::new());
        self.declaration.visit_children(|child, _| {
            let target = match child.get_kind() {
                TypeRef | TemplateRef | NamespaceRef | DeclRefExpr => child.get_reference(),
                OverloadedDeclRef => child.get_overloaded_declarations().and_then(|all| all.first().copied()),
                TemplateTypeParameter | NonTypeTemplateParameter | TemplateTemplateParameter | ParmDecl => Some(child),
                TypeAliasDecl if self.declaration.get_kind() == TypeAliasTemplateDecl => None,
                _ if child.is_declaration() => return EntityVisitResult::Continue,
                _ => None,
            };
            unresolved.extend((child.get_kind() == OverloadedDeclRef && target.is_none()).then(|| child.get_name()).flatten());
            if let Some((name, target)) = target.filter(|target| target.get_kind() != OverloadedDeclRef).and_then(|target| Some((target.get_name()?, target))) {
                let place = unit.place_of(child);
                let source = unit.source(place.file);
                let before = &source.tokens()[..source.token_from(place.offset)];
                let has_scope = matches!(before, [.., scope] | [.., scope, _] if scope.is("::") && before.last().is_some_and(|last| last.is_any(&["::", "template"])));
                // A parameter's name is no reference, and a type may have the same.
                let is_weak = has_scope || child.get_kind() == ParmDecl;
                if !has_scope && found.get(&name).is_none_or(|(was_weak, _)| *was_weak) {
                    found.insert(name, (is_weak, target));
                }
            }
            EntityVisitResult::Recurse
        });
        let found = found.into_iter().map(|(name, (_, target))| (name, Some(target)));
        unresolved.into_iter().map(|name| (name, None)).chain(found).collect()
    }
}
