//! Structs, classes and unions.

use std::sync::Arc;

use clang::{Entity, EntityKind, Type, TypeKind};

use super::written::Written;
use super::{Extractor, access, conditions};
use crate::model::{Access, BaseClass, Detail, HeavyLists, Node, NodeKind, Record};
use crate::worker::clang::cursors::{is_record, is_specialization, is_typedef_named};

/// Whether a field is packed by an attribute or by `#pragma pack`. The pragma shows only in the alignment of a record
/// that has a layout.
fn is_packed(field: &Written, record_has_attribute: bool, alignment: Option<u64>) -> bool {
    let has_attribute = field.has_child(EntityKind::PackedAttr) || record_has_attribute;
    let Some(alignment) = alignment else { return has_attribute };
    let is_reference = |field_type: &Type| {
        matches!(field_type.get_canonical_type().get_kind(), TypeKind::LValueReference | TypeKind::RValueReference)
    };
    let needed = field
        .entity
        .get_type()
        .filter(|field_type| !is_reference(field_type))
        .and_then(|field_type| field_type.get_alignof().ok())
        .unwrap_or(1) as u64;
    needed > 1 && (has_attribute || alignment < needed)
}

impl<'a> Extractor<'_, 'a> {
    /// `None` for an explicit instantiation, which declares nothing new.
    pub(super) fn record(&mut self, written: &Written<'a>) -> Option<Node> {
        let entity = written.entity;
        if self.unit.is_explicit_instantiation(entity) {
            return None;
        }
        let kind = match entity.get_template_kind().unwrap_or(entity.get_kind()) {
            EntityKind::ClassDecl => NodeKind::Class,
            EntityKind::UnionDecl => NodeKind::Union,
            _ => NodeKind::Struct,
        };
        let named = self.names.of(entity);
        let is_definition = entity.is_definition();
        let laid_out =
            entity.get_type().filter(|_| is_definition && !named.is_in_template && !self.validity.is_broken(entity));
        let specialized = entity.get_type().filter(|_| is_specialization(entity));
        let bases = written.children.iter().filter(|child| child.get_kind() == EntityKind::BaseSpecifier);
        let template_decl = self.template_decl(written);
        let parameter_names = template_decl
            .iter()
            .flat_map(|template| &template.parameters)
            .map(|parameter| parameter.name.clone())
            .collect();
        let mut record = Record {
            base_classes: bases.filter_map(|&base| self.base_class(base)).collect(),
            is_final: is_definition && written.has_child(EntityKind::FinalAttr),
            is_abstract: is_definition
                && (entity.is_abstract_record() || written.children.iter().any(Entity::is_pure_virtual_method)),
            is_anonymous: named.name.is_empty(),
            is_typedef_named: entity.get_kind() != EntityKind::ClassTemplate
                && written.name_onward().first().is_none_or(|first| !first.is(&named.name))
                && is_typedef_named(entity),
            is_forward_declaration: !is_definition,
            template_decl,
            template_args: specialized
                .map(|record_type| {
                    self.types.specialization_arguments(record_type, parameter_names, written.template_arguments())
                })
                .unwrap_or_default(),
            size: laid_out.and_then(|record_type| record_type.get_sizeof().ok()).map(|size| size as u64),
            alignment: laid_out
                .and_then(|record_type| record_type.get_alignof().ok())
                .map(|alignment| alignment as u64),
            alignas_exprs: conditions::alignas_arguments(written),
            ..Record::default()
        };
        let (mut head, mut hidden) = self.head(written, kind);
        head.identifier.template_args.clone_from(&record.template_args);
        hidden.is_definition = is_definition;
        hidden.type_name = laid_out.and_then(|_| self.types.type_name(entity));
        let mut heavy = HeavyLists::default();
        if is_definition {
            self.add_scope(written, None);
            self.members(written, &mut record, &mut heavy);
        }
        Some(Node { heavy: Some(heavy.into()), ..Node::new(head, Detail::Record(record), hidden) })
    }

    /// The access at the start of a class, and each label outside its blocks, with their lines.
    pub(super) fn labels(&self, class: &Written<'a>) -> Vec<(u32, Access)> {
        let is_class = class.entity.get_template_kind().unwrap_or(class.entity.get_kind()) == EntityKind::ClassDecl;
        let first = (class.place, if is_class { Access::Private } else { Access::Public });
        let labels = class.children.iter().filter(|child| child.get_kind() == EntityKind::AccessSpecifier);
        let placed = std::iter::once(first).chain(labels.map(|&label| (self.unit.place_of(label), access(label))));
        let written =
            placed.filter(|(place, _)| place.file == class.place.file && class.source.block_at(place.offset).is_none());
        written.map(|(place, access)| (class.source.position(place.offset).line, access)).collect()
    }

    fn base_class(&self, base: Entity<'a>) -> Option<BaseClass> {
        let type_signature = self.types.signature(base.get_type()?);
        Some(BaseClass {
            access: access(base),
            identifier: type_signature.identifier.clone(),
            is_virtual: base.is_virtual_base(),
            type_signature,
        })
    }

    fn members(&mut self, written: &Written<'a>, record: &mut Record, heavy: &mut HeavyLists) {
        let has_packed_attribute = written.has_child(EntityKind::PackedAttr);
        for &child in written.children.iter().filter(|child| child.is_declaration()) {
            let Some(member) = self.written(child) else { continue };
            if member.place.file == written.place.file && self.take_mention(&member) {
                continue;
            }
            match child.get_kind() {
                EntityKind::FriendDecl => heavy.friends.push(self.friend(&member)),
                EntityKind::UsingDeclaration => heavy.using_declarations.push(self.using_declaration(&member)),
                _ => {}
            }
            let Some(mut node) = self.declaration(&member) else { continue };
            if child.get_kind() == EntityKind::FieldDecl
                && !self.is_avoided(&member)
                && is_packed(&member, has_packed_attribute, record.alignment)
                && let Detail::Variable(field) = &mut *Arc::make_mut(&mut node).detail
            {
                field.is_packed = true;
            }
            if is_record(child) && child.is_anonymous_record_decl() {
                record.member_variables.push(Arc::new(self.anonymous_member(&member, &node, written.entity)));
            }
            let list = match (&*node.detail, node.head.kind) {
                (Detail::Variable(variable), _) if variable.is_static => &mut record.static_member_variables,
                (_, NodeKind::Variable) => &mut record.member_variables,
                (_, NodeKind::Constructor) => &mut heavy.constructors,
                (_, NodeKind::Destructor) => &mut heavy.destructors,
                (_, NodeKind::Operator) => &mut heavy.operators,
                (Detail::Function(function), _) if function.is_static => &mut heavy.static_member_functions,
                (Detail::Function(_), _) => &mut heavy.member_functions,
                _ => &mut heavy.nested_types,
            };
            list.push(node);
        }
        // A macro's `struct Other* link;` declares a type, but not a member. The registry needs both the
        // forward declaration of a member and its definition only if the first adds something.
        let own_id = self.names.of(written.entity).id;
        let defined: Vec<_> =
            heavy.nested_types.iter().filter(|node| node.hidden.is_definition).map(|node| node.head.id).collect();
        let (members, outsiders) = std::mem::take(&mut heavy.nested_types).into_iter().partition::<Vec<_>, _>(|node| {
            node.hidden.is_definition || (node.hidden.parent == Some(own_id) && !defined.contains(&node.head.id))
        });
        heavy.nested_types = members;
        self.model(written.place.file).declarations.extend(outsiders);
    }
}
