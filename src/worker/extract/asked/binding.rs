//! Probes for the members of an instantiation. libclang lists only its fields.
//!
//! A using-declaration leads to the instantiated members of one name. Inside a template with an unknown
//! base, clang takes one for any class. A base or a conversion has no name to go by, so its type is
//! worked out anew, in a partial specialization that has the template's own parameters.

use std::collections::BTreeSet;

use clang::{Entity, EntityKind, Type};

use super::Probed;
use crate::model::{Detail, Node, NodeKind, TemplateParameter, TemplateParameterKind};
use crate::worker::clang::cursors::{is_specialization, parent, templates_of};
use crate::worker::clang::input::probes::{self, Probes};
use crate::worker::extract::Extractor;

/// The written class that an instantiation is made from.
pub(super) fn pattern_of(instance: Entity) -> Option<Entity> {
    templates_of(instance).find_map(|form| form.get_definition())
}

fn declared(parameter: &TemplateParameter) -> String {
    let kind = match (parameter.param_kind, &parameter.type_signature) {
        (TemplateParameterKind::Template, _) => {
            parameter.kind_spelling.clone().unwrap_or("template <class...> class".into())
        }
        (_, Some(of)) if of.function_pointer.is_some() => {
            format!("typename codegen_same<{}>::type", of.qualified_spelling)
        }
        (_, Some(of)) => of.qualified_spelling.trim_end_matches('.').to_owned(),
        (_, None) => "class".to_owned(),
    };
    format!("{kind}{} {}", if parameter.is_variadic { "..." } else { "" }, parameter.name)
}

impl<'a> Probed<'a> {
    /// The instantiated members that the probes of a question lead to.
    pub(super) fn members(&self, number: usize) -> Vec<Entity<'a>> {
        let holders = self.get(number, "_members").into_iter().flat_map(|namespace| namespace.get_children());
        let usings = holders
            .flat_map(|holder| holder.get_children())
            .filter(|child| child.get_kind() == EntityKind::UsingDeclaration);
        usings.filter_map(|using| using.get_reference()?.get_overloaded_declarations()).flatten().collect()
    }

    /// What the base at `index` of the template comes to: several types, for a pack.
    pub(super) fn bases(&self, number: usize, index: usize) -> Option<Vec<Type<'a>>> {
        let alias = self.get(number, &format!("_base{index}")).filter(|alias| !alias.is_invalid_declaration())?;
        let list = alias.get_typedef_underlying_type()?.get_canonical_type();
        let is_list = list.get_declaration()?.get_name()? == "codegen_list";
        is_list.then(|| list.get_template_argument_types().into_iter().flatten().flatten().collect())
    }
}

impl<'a> Extractor<'_, 'a> {
    /// The text that declares `name` as the type `dependent` with the arguments of `instance` put in.
    fn binding(&mut self, instance: Entity<'a>, name: &str, dependent: &str) -> Option<String> {
        let owner =
            std::iter::successors(Some(instance), |inner| parent(*inner)).find(|&scope| is_specialization(scope))?;
        let pattern = pattern_of(owner)?;
        self.types.enter(pattern);
        let head = self.template_decl(&self.written(pattern)?)?;
        let parameters: Vec<_> =
            head.parameters.iter().filter(|parameter| !parameter.name.is_empty()).map(declared).collect();
        let (parameters, general) = (parameters.join(", "), self.types.pattern_name(pattern)?);
        let special = self.types.substituted(owner.get_type()?).qualified_spelling;
        Some(format!(
            "template <class> struct {name}_of; template <{parameters}> struct {name}_of<{general} > {{ typedef {dependent} codegen_type; }}; \
             typedef {name}_of<{special} >::codegen_type {name};"
        ))
    }

    fn is_pack_of_bases(&self, base: Entity<'a>) -> bool {
        let place = self.unit.place_of(base);
        let source = self.unit.source(place.file);
        let end = source.token_from(self.unit.extent(base, place).end);
        source.tokens().get(end.saturating_sub(1)..=end).is_some_and(|around| around.iter().any(|token| token.is(".")))
    }

    fn member_name(
        &mut self,
        number: usize,
        instance: Entity<'a>,
        member: &Node,
        probes: &mut Probes,
    ) -> Option<String> {
        let result = member.function().and_then(|function| function.return_signature.as_ref());
        let converted = result.filter(|result| member.name().strip_prefix("operator ") == Some(&result.spelling));
        Some(match (converted, member.head.kind) {
            (Some(result), _) if result.is_dependent => {
                let name = format!("{}_to{}", probes::name(number), member.head.id.0);
                let wrapped = format!("typename codegen_same<{} >::type", result.qualified_spelling);
                probes.add(None, &self.binding(instance, &name, &wrapped)?);
                format!("operator {name}")
            }
            (Some(result), _) => format!("operator codegen_same<{} >::type", result.qualified_spelling),
            (None, NodeKind::Constructor) => "codegen_type".to_owned(),
            (None, NodeKind::Destructor) => return None,
            _ => member.name().to_owned(),
        })
    }

    pub(super) fn probe_members(&mut self, number: usize, probed: &Probed<'a>, probes: &mut Probes) {
        let Some(instance) = probed.record(number).filter(|&record| self.names.is_instance(record)) else { return };
        let Some((pattern, node)) = pattern_of(instance).and_then(|pattern| Some((pattern, self.lone_node(pattern)?)))
        else {
            return;
        };
        let probe_name = probes::name(number);
        let written_bases =
            pattern.get_children().into_iter().filter(|child| child.get_kind() == EntityKind::BaseSpecifier);
        let bases = node.record().into_iter().flat_map(|record| &record.base_classes).zip(written_bases).enumerate();
        for (index, (base, written)) in bases.filter(|(_, (base, _))| base.type_signature.is_dependent) {
            let dots = if self.is_pack_of_bases(written) { "..." } else { "" };
            let list = format!("codegen_list<{}{dots} >", base.type_signature.qualified_spelling);
            if let Some(binding) = self.binding(instance, &format!("{probe_name}_base{index}"), &list) {
                probes.add(None, &binding);
            }
        }
        let (mut used, mut code) = (BTreeSet::new(), String::new());
        for member in node.children().filter(|member| !member.is_record_or_enum()) {
            match &*member.detail {
                Detail::Variable(variable) if !variable.is_static => continue,
                // Clang instantiates a value only once it is used.
                Detail::Variable(variable) if variable.default_value.is_some() && variable.template_decl.is_none() => {
                    probes.add(
                        None,
                        &format!(
                            "static const void *const {probe_name}_{} = &{probe_name}::codegen_type::{};",
                            member.head.id.0,
                            member.name()
                        ),
                    );
                }
                _ => {}
            }
            used.extend(self.member_name(number, instance, member, probes));
        }
        for (index, name) in used.iter().enumerate() {
            code += &format!(
                "template <class codegen_b> struct codegen_{index} : codegen_b {{ using {probe_name}::codegen_type::{name}; }}; "
            );
        }
        probes.add(None, &format!("namespace {probe_name}_members {{ {code}}}"));
    }
}
