//! The pointers, references and arrays around a type.

use clang::{SizeofError, Type, TypeKind};

use super::{Form, QUALIFIED, Types, printed};
use crate::model::{Declarator, DeclaratorKind};
use crate::worker::clang::cursors::is_alias;
use crate::worker::clang::types::{core_of, peel};
use crate::worker::extract::spelling::{Layer, Qualifiers};

impl<'a> Types<'_, 'a> {
    /// The declarators, outermost first; the type inside; and its qualifiers.
    pub(super) fn layers(
        &self,
        mut current: Type<'a>,
        form: Form,
        mut qualifiers: Qualifiers,
    ) -> (Vec<Layer>, Type<'a>, Qualifiers) {
        let mut layers = Vec::new();
        loop {
            qualifiers.is_const |= current.is_const_qualified();
            qualifiers.is_volatile |= current.is_volatile_qualified();
            qualifiers.is_restrict |= current.is_restrict_qualified();
            let Some((kind, inner)) = peel(current) else { return (layers, current, qualifiers) };
            // The qualifiers of an array belong to its elements.
            let layer_qualifiers =
                if kind == DeclaratorKind::Array { Qualifiers::default() } else { std::mem::take(&mut qualifiers) };
            let array_size = current.get_size().filter(|_| kind == DeclaratorKind::Array).map(|size| size as u64);
            let detail = match (kind, array_size) {
                (_, Some(size)) => [size.to_string(), size.to_string()],
                (DeclaratorKind::Array, _) => {
                    self.both(printed::array_bound(&current.get_display_name(), &inner.get_display_name()))
                }
                _ if current.get_kind() == TypeKind::MemberPointer => self.member_class(current, inner, form),
                _ => Default::default(),
            };
            let scope_name = detail[QUALIFIED].strip_suffix("::").map(str::to_owned);
            let declarator = Declarator {
                kind,
                is_const: layer_qualifiers.is_const,
                is_volatile: layer_qualifiers.is_volatile,
                array_size,
                scope_name,
            };
            let is_block = current.get_kind() == TypeKind::BlockPointer;
            layers.push(Layer { declarator, qualifiers: layer_qualifiers, is_block, detail });
            current = inner;
        }
    }

    /// The further declarators of the alias inside `whole`, and of the one inside that, as they are written there.
    pub(super) fn layers_in_aliases(&self, whole: Type<'a>) -> Vec<Layer> {
        let alias = core_of(whole).get_declaration().filter(|&declaration| is_alias(declaration));
        let Some((alias, target)) = alias.zip(alias.and_then(|declaration| declaration.get_typedef_underlying_type()))
        else {
            return Vec::new();
        };
        let (mut layers, ..) = self.within(alias, || self.layers(target, Form::AsWritten, Qualifiers::default()));
        layers.extend(self.layers_in_aliases(target));
        layers
    }

    pub(super) fn both(&self, written: Option<String>) -> [String; 2] {
        let written = written.unwrap_or_default();
        [written.clone(), self.qualified(&written)]
    }

    fn member_class(&self, pointer: Type<'a>, pointee: Type<'a>, form: Form) -> [String; 2] {
        // libclang 22 crashes if it is asked for a dependent class, and the others number its parameters.
        let is_dependent = pointer.get_sizeof() == Err(SizeofError::Dependent);
        match (!is_dependent).then(|| pointer.get_class_type()).flatten() {
            Some(class) => {
                let name = self.build(class.get_canonical_type(), form, &Default::default()).qualified_spelling + "::";
                [name.clone(), name]
            }
            None => self.both(
                printed::member_class(&pointer.get_display_name(), &pointee.get_display_name()).map(|name| name + "::"),
            ),
        }
    }
}
