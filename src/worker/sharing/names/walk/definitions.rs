//! Where a declaration is not enough, and code needs the definition too.

use clang::{Entity, EntityKind, Type, TypeKind};

use super::Walk;
use crate::worker::clang::cursors::{has_body, is_function, is_value_of, parameters_of};
use crate::worker::clang::types::{held_by, is_dependent};
use crate::worker::clang::unit::Place;
use crate::worker::sharing::declarations::Member;
use crate::worker::sharing::names::demands::Demand;

fn class_behind(pointer: Type) -> Option<Type> {
    let canonical = Some(pointer.get_canonical_type()).filter(|canonical| canonical.get_kind() == TypeKind::Pointer)?;
    canonical.get_pointee_type().filter(|pointee| pointee.get_kind() == TypeKind::Record)
}

/// Whether the expression is `sizeof`, a builtin trait or a concept.
fn examines_a_type(expression: Entity) -> bool {
    let is_test =
        || expression.is_expression() && expression.get_type().is_some_and(|of| of.get_kind() == TypeKind::Bool);
    match expression.get_kind() {
        EntityKind::UnaryExpr => true,
        EntityKind::UnexposedExpr | EntityKind::NotImplemented => is_test(),
        _ => false,
    }
}

impl<'a> Walk<'_, '_, 'a> {
    /// `operand` is an expression or a type's name. Without the definition, another overload may win or a trait be
    /// false.
    pub(super) fn needs_operand(&mut self, operand: Entity<'a>, parent: Entity<'a>, member: &Member<'a>) {
        let is_examined = operand.is_expression() || examines_a_type(parent);
        let Some(operand_type) =
            is_examined.then(|| operand.get_type()).flatten().map(|written| written.get_canonical_type())
        else {
            return;
        };
        let (unit, outer) = (self.all.unit, || parent.get_type().filter(|_| parent.is_expression()));
        let place = || member.attributed(unit.place_of(operand));
        match operand_type.get_kind() {
            TypeKind::Record if !outer().is_some_and(is_dependent) => self.needs_whole(place(), operand_type),
            // A template's argument is printed as an enumerator once there is one.
            TypeKind::Enum if !parent.is_expression() && !is_value_of(operand, parent) => {
                operand_type.get_declaration().into_iter().for_each(|named| self.needs_definition(place(), named))
            }
            TypeKind::Pointer => {
                let Some((from, to)) = class_behind(operand_type).zip(outer().and_then(class_behind)) else { return };
                if from.get_declaration() != to.get_declaration() || parent.get_kind() == EntityKind::BinaryOperator {
                    self.needs_whole(place(), from);
                    self.needs_whole(place(), to);
                }
            }
            _ => {}
        }
    }

    /// A function that has a body holds its parameters and its result.
    pub(super) fn needs_signature(&mut self, function: Entity<'a>, member: &Member<'a>) {
        let parameters = parameters_of(function).into_iter().filter_map(|parameter| parameter.get_type());
        let is_class = |held: &Type| held.get_canonical_type().get_kind() == TypeKind::Record;
        let mut classes = parameters.chain(function.get_result_type()).filter(is_class).peekable();
        if classes.peek().is_none() {
            return;
        }
        let place = self.all.unit.place_of(function);
        let source = self.all.unit.source(place.file);
        // The extent ends before a body that was skipped.
        let next = source.tokens().get(source.token_from(self.all.unit.extent(function, place).end));
        if next.is_some_and(|token| token.is_any(&["{", ":", "try"])) || function.is_definition() {
            classes.for_each(|class| self.needs_whole(member.attributed(place), class));
        }
    }

    /// Demands the definition of a type that is held by value, and of all that an instantiation holds by value.
    pub(super) fn needs_whole(&mut self, place: Place, of: Type<'a>) {
        let held = held_by(of);
        let Some(record) = held.get_declaration().filter(|_| held.get_kind() == TypeKind::Record) else { return };
        if !self.all.program.site_at(place.file, place.offset).is_some_and(|user| self.held.insert((user, record))) {
            return;
        }
        let written = self.all.written_form(record);
        let definition = if written == record {
            record.get_definition()
        } else {
            record.get_template().and_then(|template| template.get_definition())
        };
        if let Some(site) = definition.and_then(|definition| self.all.site_of(definition)) {
            let name = record.get_name().filter(|_| self.all.program.scripts[site.file].is_toolchain);
            self.demand(place, Demand::Before(vec![site], name));
        }
        if written != record {
            for field in held.get_fields().into_iter().flatten().filter_map(|field| field.get_type()) {
                self.needs_whole(place, field);
            }
        }
    }

    /// libclang evaluates at the end of the unit, with every definition that it has by then.
    pub(super) fn needs_definition(&mut self, place: Place, target: Entity<'a>) {
        let template = target.get_template().filter(|_| is_function(target));
        for declared in [target].into_iter().chain(template) {
            let is_apart = |definition: &Entity<'a>| {
                [declared, declared.get_canonical_entity()] != [*definition; 2]
                    && (!is_function(declared) || has_body(declared))
            };
            if let Some(site) =
                declared.get_definition().filter(is_apart).and_then(|definition| self.all.site_of(definition))
                && !self.all.program.scripts[site.file].is_toolchain
            {
                self.demand(place, Demand::Read(vec![site]));
            }
        }
    }
}
