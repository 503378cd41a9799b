//! Enums and their enumerators.

use std::sync::Arc;

use clang::{Entity, EntityKind, EvaluationResult};

use super::Extractor;
use super::written::Written;
use crate::diagnostic::{Code, Diagnostic};
use crate::model::{Detail, Enclosure, Enum, Enumerator, Node, NodeKind};
use crate::worker::clang::cursors::is_typedef_named;

impl<'a> Extractor<'_, 'a> {
    pub(super) fn enumeration(&mut self, written: &Written<'a>) -> Node {
        let entity = written.entity;
        let underlying =
            entity.get_enum_underlying_type().filter(|underlying| !underlying.get_display_name().is_empty());
        let underlying_type = underlying.map(|underlying| self.types.signature(underlying));
        let (head, mut hidden) = self.head(written, NodeKind::Enum);
        hidden.is_definition = entity.is_definition();
        hidden.type_name = self.types.type_name(entity);
        self.add_scope(written, Some(Enclosure::Body));

        let storage = underlying.map(|underlying| underlying.get_canonical_type());
        // libclang cuts a value to 64 bits, and gives 0 for one that depends on a template parameter.
        let is_exact = !storage.is_some_and(|storage| storage.get_sizeof().is_ok_and(|size| size > 8));
        let is_in_template = self.names.of(entity).is_in_template;
        let mut previous = Some(-1);
        let mut enumerators = Vec::new();
        for &child in written.children.iter().filter(|child| child.get_kind() == EntityKind::EnumConstantDecl) {
            let Some(member) = self.written(child) else { continue };
            let constant = match (member.children.iter().find(|part| part.is_expression()), is_in_template) {
                (_, false) => child.get_enum_constant_value().map(|(signed, unsigned)| {
                    if storage.is_some_and(|storage| storage.is_signed_integer()) {
                        signed.into()
                    } else {
                        unsigned.into()
                    }
                }),
                (Some(initializer), true) => initializer.evaluate().and_then(integer),
                (None, true) => previous.map(|value| value + 1),
            };
            previous = constant;
            if self.unit.sources.job.flags.widens_enums && is_cut(&member, constant) {
                let message = "under /Zc:enumTypes this value does not fit an int, but libclang cuts it to one";
                let warning = Diagnostic::new(Code::InexactView, message);
                self.warn(&member, warning.with_help("give the enum an underlying type, such as `: long long`"));
            }
            let (head, hidden) = self.head(&member, NodeKind::Enumerator);
            let detail = Enumerator {
                name: head.identifier.name.clone(),
                value: member.initializer(self.unit),
                constant: constant.filter(|_| is_exact).map(|value| value.to_string()),
            };
            self.previous_end = Some(super::Place { offset: member.extent.end, ..member.place });
            enumerators.push(Arc::new(Node::new(head, Detail::Enumerator(detail), hidden)));
        }

        let has_colon = written.name_onward().iter().take_while(|token| !token.is("{")).any(|token| token.is(":"));
        let has_macros =
            written.is_from_macro(self.unit) || !written.macros_in(written.extent.clone(), self.unit).is_empty();
        let detail = Enum {
            is_scoped: entity.is_scoped(),
            is_forward_declaration: !hidden.is_definition,
            is_anonymous: head.identifier.name.is_empty(),
            is_typedef_named: is_typedef_named(entity),
            has_fixed_underlying_type: entity.is_scoped()
                || has_colon
                || (has_macros && written.printed(false).split('{').next().is_some_and(|start| start.contains(" : "))),
            underlying_type,
            enumerators: enumerators.into(),
        };
        Node::new(head, Detail::Enum(detail), hidden)
    }
}

/// Whether the enumerator's initializer has another value before it is converted.
fn is_cut(enumerator: &Written, constant: Option<i128>) -> bool {
    let initializer = enumerator.children.iter().copied().find(Entity::is_expression);
    let converted = initializer.filter(|outer| outer.get_kind() == EntityKind::UnexposedExpr);
    let inward = std::iter::successors(converted, |outer| {
        outer.get_children().pop().filter(|_| outer.get_kind() == EntityKind::UnexposedExpr)
    });
    let written = inward.last().and_then(|inner| inner.evaluate()).and_then(integer);
    written.is_some() && written != constant
}

pub(super) fn integer(result: EvaluationResult) -> Option<i128> {
    match result {
        EvaluationResult::SignedInteger(value) => Some(value.into()),
        EvaluationResult::UnsignedInteger(value) => Some(value.into()),
        _ => None,
    }
}
