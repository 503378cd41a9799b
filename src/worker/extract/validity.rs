//! Which declarations a parse error touches. Clang's own flag is not enough: it drops a broken
//! member without a trace, and lets a broken alias stand for `int`.

use std::cell::RefCell;

use clang::{Entity, EntityKind, EntityVisitResult};
use rustc_hash::FxHashMap;

use crate::model::Flaw;
use crate::worker::clang::cursors::is_record;
use crate::worker::clang::errors::ParseError;
use crate::worker::clang::unit::ParsedUnit;

pub struct Validity<'u, 'a> {
    unit: &'u ParsedUnit<'a>,
    errors: &'u [ParseError],
    known: RefCell<FxHashMap<Entity<'a>, bool>>,
}

impl<'u, 'a> Validity<'u, 'a> {
    pub fn new(unit: &'u ParsedUnit<'a>, errors: &'u [ParseError]) -> Self {
        Self { unit, errors, known: RefCell::default() }
    }

    pub fn flaw_of(&self, entity: Entity<'a>) -> Option<Flaw> {
        let cause =
            || if self.errors.iter().all(|error| error.is_from_reflection) { Flaw::Reflection } else { Flaw::Invalid };
        self.is_broken(entity).then(cause)
    }

    pub fn is_broken(&self, entity: Entity<'a>) -> bool {
        if self.errors.is_empty() {
            return false;
        }
        if let Some(&known) = self.known.borrow().get(&entity) {
            return known;
        }
        // Noted first, for a declaration that refers to itself.
        self.known.borrow_mut().insert(entity, false);
        let is_broken =
            entity.is_invalid_declaration() || self.holds_error(entity) || self.uses_something_broken(entity);
        self.known.borrow_mut().insert(entity, is_broken);
        is_broken
    }

    fn holds_error(&self, entity: Entity<'a>) -> bool {
        let place = self.unit.place_of(entity);
        let extent = self.unit.extent(entity, place);
        self.errors
            .iter()
            .any(|error| error.place.file == place.file && (extent.start..=extent.end).contains(&error.place.offset))
    }

    /// A broken record spoils what holds one, but not what only points to one.
    fn uses_something_broken(&self, entity: Entity<'a>) -> bool {
        if is_record(entity) {
            let is_part =
                |child: &Entity| matches!(child.get_kind(), EntityKind::FieldDecl | EntityKind::BaseSpecifier);
            return entity.get_children().into_iter().filter(is_part).any(|part| self.is_broken(part));
        }
        let may_hold =
            !matches!(entity.get_kind(), EntityKind::FunctionDecl | EntityKind::Method | EntityKind::Constructor);
        let holds = may_hold
            && entity
                .get_type()
                .is_some_and(|entity_type| entity_type.get_canonical_type().get_pointee_type().is_none());
        entity.visit_children(|child, _| {
            match child.get_reference().filter(|target| target.get_kind() != EntityKind::Namespace && *target != child)
            {
                Some(target) if (holds || !is_record(target)) && self.is_broken(target) => EntityVisitResult::Break,
                _ => EntityVisitResult::Recurse,
            }
        })
    }
}
