//! Each place in the project's files that names a declaration of the model.

use clang::{Entity, EntityKind, EntityVisitResult};
use rustc_hash::FxHashMap;

use super::macros::Defined;
use crate::model::{Id, Reference, ReferenceKind};
use crate::worker::clang::cursors::is_tag;
use crate::worker::clang::input::source::Class;
use crate::worker::clang::unit::{FileId, Place};
use crate::worker::extract::Extractor;

type ByFile = FxHashMap<FileId, Vec<Reference>>;

impl<'a> Extractor<'_, 'a> {
    fn add_reference(&self, place: Place, target: Id, (kind, is_local): (ReferenceKind, bool), found: &mut ByFile) {
        let source = self.unit.source(place.file);
        if source.class == Class::Project && source.block_at(place.offset).is_none() {
            found.entry(place.file).or_default().push(Reference {
                position: source.position(place.offset),
                target,
                kind,
                is_local,
            });
        }
    }

    fn visit_references(&self, entity: Entity<'a>, is_local: bool, found: &mut ByFile) {
        use EntityKind::*;
        let kind = entity.get_kind();
        let named = match kind {
            TypeRef | TemplateRef | NamespaceRef | MemberRef | DeclRefExpr | MemberRefExpr => entity.get_reference(),
            // A constructor is called without a name of its own.
            CallExpr => entity.get_reference().filter(|called| called.get_kind() == Constructor),
            OverloadedDeclRef => entity.get_overloaded_declarations().filter(|all| all.len() == 1).map(|all| all[0]),
            _ => None,
        };
        let role = match named {
            Some(target) => Some((target, ReferenceKind::Use)),
            None if !entity.is_declaration() => None,
            None if self.names.is_instance(entity) => Some((entity, ReferenceKind::Use)),
            None if entity.is_definition() || entity.is_defaulted() => Some((entity, ReferenceKind::Definition)),
            None if is_tag(entity) => Some((entity, ReferenceKind::ForwardDeclaration)),
            None => Some((entity, ReferenceKind::Declaration)),
        };
        if let Some((target, role)) = role
            && let Some(id) = self.written_ids(target).next()
        {
            self.add_reference(self.unit.place_of(entity), id, (role, is_local), found);
        }
        entity.visit_children(|child, _| {
            self.visit_references(child, is_local || child.is_statement(), found);
            EntityVisitResult::Continue
        });
    }

    pub(super) fn references(&self) -> ByFile {
        let (unit, mut found) = (self.unit, ByFile::default());
        for &entity in unit.declarations.iter().filter(|entity| unit.is_in_project(**entity)) {
            self.visit_references(entity, false, &mut found);
        }
        let definitions = Defined::all(unit).into_iter().map(|entity| (entity, entity, ReferenceKind::Definition));
        let uses = unit
            .expansions
            .values()
            .flatten()
            .filter_map(|&(_, entity)| Some((entity, entity.get_reference()?, ReferenceKind::Use)));
        for (entity, definition, kind) in
            definitions.chain(uses).filter(|(_, definition, _)| unit.is_in_project(*definition))
        {
            let id = Id::of_macro(&definition.get_name().unwrap_or_default());
            self.add_reference(unit.place_of(entity), id, (kind, false), &mut found);
        }
        for references in found.values_mut() {
            references.sort_unstable();
            references.dedup();
        }
        found
    }
}
