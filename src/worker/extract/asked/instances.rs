//! The node of an instantiation: that of its template, with the arguments put in.

use std::sync::Arc;

use clang::{Entity, Type};
use rustc_hash::FxHashMap;

use super::Probed;
use super::binding::pattern_of;
use crate::model::{BaseClass, Detail, Flaw, Function, Id, Node, Record, TypeSignature};
use crate::worker::clang::cursors::parameters_of;
use crate::worker::extract::variables::constant;
use crate::worker::extract::{Extractor, types};

impl<'a> Extractor<'_, 'a> {
    /// A type that does not depend on a parameter keeps its aliases, unless clang has left it with the template's own.
    fn substitute(&self, signature: &mut TypeSignature, actual: Option<Type<'a>>) {
        if let Some(actual) = actual {
            let as_written = (!signature.is_dependent).then(|| self.types.signature(actual));
            let made = as_written
                .filter(|written| !written.qualified_spelling.contains("typename "))
                .unwrap_or_else(|| self.types.substituted(actual));
            *signature = TypeSignature { is_mutable: signature.is_mutable, ..made };
        }
    }

    fn substitute_function(&self, function: &mut Function, made: Entity<'a>) {
        let listed = parameters_of(made);
        let written = std::mem::take(&mut function.parameters);
        let pack = written.iter().position(|parameter| parameter.type_signature.spelling.ends_with("..."));
        let after_pack = pack.map_or(0, |pack| written.len() - pack - 1);
        for (index, actual) in listed.iter().enumerate() {
            let from_end = listed.len() - index;
            let origin = match pack.filter(|&pack| index >= pack) {
                Some(_) if from_end <= after_pack => written.len() - from_end,
                Some(pack) => pack,
                None => index,
            };
            let Some(mut parameter) = written.get(origin).cloned() else { continue };
            let general_name = parameter.type_signature.identifier.name.clone();
            let is_empty = |value: &String| ["{}", "()"].contains(&value.trim_start_matches(&general_name));
            if parameter.type_signature.is_dependent && parameter.default_value.as_ref().is_some_and(is_empty) {
                parameter.qualified_default_value =
                    actual.get_type().and_then(|actual_type| self.types.empty_value(actual_type));
            }
            self.substitute(&mut parameter.type_signature, actual.get_type());
            if Some(origin) == pack && !parameter.name.is_empty() && !parameter.type_signature.is_dependent {
                parameter.name += &(index - origin).to_string();
            }
            function.parameters.push(parameter);
        }
        if let Some(result) = &mut function.return_signature {
            self.substitute(result, made.get_result_type());
        }
        function.is_virtual |= made.is_virtual_method();
        function.is_noexcept |=
            function.noexcept_condition.is_some() && made.get_type().is_some_and(types::is_noexcept);
        function.overrides = self.overridden(made, function);
    }

    fn substitute_member(&self, member: &mut Node, made: Entity<'a>) {
        match &mut *member.detail {
            Detail::Function(function) => {
                let converts =
                    |method: &Function| method.return_signature.as_ref().map(|result| result.spelling.clone());
                let is_conversion =
                    function.operator_symbol.is_some() && function.operator_symbol == converts(function);
                self.substitute_function(function, made);
                if is_conversion {
                    function.operator_symbol = converts(function);
                    member.head.identifier.name = format!("operator {}", converts(function).unwrap_or_default());
                }
                member.head.id = self.names.instance_id(made).unwrap_or(member.head.id);
            }
            Detail::Variable(variable) if variable.template_decl.is_none() => {
                self.substitute(&mut variable.type_signature, made.get_type());
                if variable.default_value.is_some() && variable.is_static {
                    variable.constant = constant(made, &[]);
                }
                if !variable.is_static {
                    variable.offset_bits = made.get_offset_of_field().ok().map(|offset| offset as u64);
                    variable.bit_width = made.get_bit_field_width().map(|width| width as u64);
                }
            }
            Detail::Alias(alias) if alias.template_decl.is_none() => {
                self.substitute(&mut alias.target_type, made.get_typedef_underlying_type())
            }
            _ => {}
        }
    }

    fn substitute_bases(&self, record: &mut Record, number: usize, probed: &Probed<'a>) {
        for (index, base) in std::mem::take(&mut record.base_classes).into_iter().enumerate() {
            let Some(actual) = probed.bases(number, index) else {
                record.base_classes.push(base);
                continue;
            };
            record.base_classes.extend(actual.into_iter().map(|of| self.types.substituted(of)).map(|type_signature| {
                BaseClass { identifier: type_signature.identifier.clone(), type_signature, ..base }
            }));
        }
    }

    pub(super) fn instance(&mut self, number: usize, probed: &Probed<'a>) -> Option<Arc<Node>> {
        let made = probed.record(number)?;
        if !self.names.is_instance(made) {
            return self.lone_node(made);
        }
        let general = self.lone_node(pattern_of(made)?)?;
        let (mut node, own_type) = (Node::clone(&general), made.get_type()?.get_canonical_type());
        let signature = self.types.substituted(own_type);
        let name = signature.qualified_spelling.trim_start_matches("typename ").to_owned();
        node.hidden.origin = Some(node.head.id);
        node.head.id = self.names.instance_id(made)?;
        node.head.identifier.template_args.clone_from(&signature.identifier.template_args);
        node.head.qualified_name.clone_from(&name);
        node.hidden.traits = probed.traits(number).unwrap_or_default();
        node.hidden.type_name = Some(name.clone());
        let Detail::Record(record) = &mut *node.detail else { return None };
        (record.template_id, record.template_decl) = (Some(general.head.id), None);
        record.template_args = signature.identifier.template_args;
        record.size = own_type.get_sizeof().ok().map(|size| size as u64);
        record.alignment = own_type.get_alignof().ok().map(|alignment| alignment as u64);
        record.is_abstract = made.is_abstract_record();
        self.substitute_bases(record, number, probed);

        let fields =
            record.member_variables.iter().map(|field| field.head.id).zip(own_type.get_fields().unwrap_or_default());
        let others =
            probed.members(number).into_iter().flat_map(|member| self.written_ids(member).map(move |id| (id, member)));
        let members: FxHashMap<Id, Entity> = others.chain(fields).collect();
        let outer = node.head.namespaces.clone();
        let own_scope = name.strip_prefix(&outer.iter().map(|scope| format!("{scope}::")).collect::<String>());
        let scope = own_scope
            .map_or_else(|| vec![name.clone()], |innermost| outer.into_iter().chain([innermost.to_owned()]).collect());
        let id = node.head.id;
        // A nested class is an instantiation of its own, which the signatures that name it lead to.
        for member in node.children_mut().filter(|member| !member.is_record_or_enum()) {
            let member = Arc::make_mut(member);
            let actual = members.get(&member.head.id);
            member.hidden.origin = Some(member.head.id);
            member.head.id = Id::from_identity(&format!("{} of {}", member.head.id.0, id.0));
            if let Some(&actual) = actual {
                self.substitute_member(member, actual);
            }
            member.head.qualified_name = format!("{name}::{}", member.name());
            member.head.namespaces.clone_from(&scope);
            member.hidden.parent = Some(id);
        }
        if self.types.take_overflow() {
            node.hidden.flaw = Some(Flaw::TypePastLimit);
        }
        Some(Arc::new(node))
    }
}
