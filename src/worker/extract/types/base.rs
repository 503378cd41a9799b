//! The type that is left inside the declarators: a builtin, or something with a name.

use clang::{Entity, SizeofError, Type, TypeKind};

use super::qualify::{Qualifier, has_a_member_typedef, is_reachable};
use super::{Form, Types};
use crate::model::{Id, Identifier, Link, TemplateArgument};
use crate::worker::clang::cursors::{
    deciding_declaration, has_a_template, is_alias, is_plain_tag, is_specialization, is_tag, is_template_parameter,
    is_typedef_named, parent,
};
use crate::worker::clang::types::core_of;
use crate::worker::clang::unit::ParsedUnit;
use crate::worker::extract::names;
use crate::worker::extract::spelling::{self, Name, Part};

#[derive(Default)]
pub struct Base<'a> {
    pub identifier: Identifier,
    /// The text as written, and the qualified text.
    pub texts: [String; 2],
    pub type_id: Option<Id>,
    pub instance: Option<Box<Link>>,
    pub is_alias: bool,
    /// The alias's own scope is unknown, so only what it stands for compiles anywhere.
    pub needs_stand_in: bool,
    /// The declaration of an alias that only its class may name.
    pub private_alias: Option<Entity<'a>>,
    pub is_dependent: bool,
    pub is_pack: bool,
}

fn is_opaque(of: Type) -> bool {
    matches!(of.get_kind(), TypeKind::Unexposed | TypeKind::Dependent | TypeKind::Auto)
}

/// Inside a partial specialization, some versions print its plain name with numbered parameters.
fn is_invented(printed: &Part) -> bool {
    printed.arguments.iter().any(|text| text.contains("type-parameter-"))
}

/// `auto` lets such a type out of its function, but no name does.
fn is_local(declaration: Entity) -> bool {
    std::iter::successors(declaration.get_semantic_parent(), Entity::get_semantic_parent)
        .any(|outer| outer.get_result_type().is_some())
}

fn without_elaboration(of: Type) -> Type {
    of.get_elaborated_type().unwrap_or(of)
}

/// libclang has no declaration for a name that a using-declaration brought in, as `std::uint8_t` is.
/// For an alias template it has that of the alias or of the aliased type, by version.
fn declaration_of<'a>(core: Type<'a>, name: &Name, unit: &ParsedUnit<'a>) -> Option<Entity<'a>> {
    let named = without_elaboration(core);
    let has_the_name = |found: &Entity| names::plain_name(*found) == name.unqualified();
    let is_brought_in = |found: &Entity| parent(*found).is_none() && name.parts.len() > 1;
    let typedef =
        named.get_declaration().filter(|found| named.get_kind() == TypeKind::Typedef && !is_brought_in(found));
    let tags = [named, core.get_canonical_type()].into_iter().filter_map(|of| of.get_declaration());
    let found = typedef.into_iter().chain(tags.filter(|found| is_tag(*found))).find(has_the_name)?;
    Some(if is_specialization(found) || has_a_template(found) { unit.deciding_specialization(found) } else { found })
}

impl<'a> Types<'_, 'a> {
    pub(super) fn base(&self, core: Type<'a>, form: Form) -> Base<'a> {
        let canonical = core.get_canonical_type();
        let innermost = core_of(canonical);
        let is_dependent =
            is_opaque(innermost) && !matches!(innermost.get_sizeof(), Ok(_) | Err(SizeofError::VariableSize));
        let plain = |text: String| Base {
            identifier: Identifier::named(&text),
            texts: [text.clone(), text],
            ..Base::default()
        };
        if core.get_kind() == TypeKind::Auto {
            let is_deduced = !is_opaque(canonical);
            return Base {
                is_alias: is_deduced,
                needs_stand_in: is_deduced,
                is_dependent: !is_deduced,
                ..plain("auto".into())
            };
        }
        if core.get_kind() == TypeKind::Nullptr && !self.is_c() {
            return Base {
                texts: ["std::nullptr_t".into(), "decltype(nullptr)".into()],
                ..plain("std::nullptr_t".into())
            };
        }
        let printed = spelling::without_paths(&core.get_display_name());
        let name = Name::parse(&printed);
        let renamed = self.parameter_name(&name);
        let name = renamed.as_deref().map_or(name, Name::parse);
        let named = without_elaboration(core);
        if is_opaque(named) || matches!(named.get_kind(), TypeKind::Record | TypeKind::Enum | TypeKind::Typedef) {
            return self.named(core, &name, form, is_dependent);
        }
        plain(name.parts.iter().map(Part::text).collect::<Vec<_>>().join("::"))
    }

    /// The name for clang's `type-parameter-0-1`.
    fn parameter_name(&self, numbered: &Name) -> Option<String> {
        let (_depth, index) = numbered.last().name.strip_prefix("type-parameter-")?.split_once('-')?;
        let name = self.parameter_names.borrow().get(index.parse::<usize>().ok()?)?.clone();
        Some(if numbered.is_pack { name + "..." } else { name })
    }

    /// A record, enum, alias, template parameter or `decltype`.
    fn named(&self, core: Type<'a>, name: &Name, form: Form, is_dependent: bool) -> Base<'a> {
        let declaration = declaration_of(core, name, self.unit)
            .filter(|&found| form == Form::Canonical || !self.is_aliased_by_a_namesake(found, name));
        let is_alias = form == Form::AsWritten && !is_dependent && !declaration.is_some_and(is_tag);
        let arguments = self.arguments(core, name.last(), form);
        let has_values = arguments.iter().flatten().any(|argument| matches!(argument, TemplateArgument::Value(_)));
        let evaluated =
            (has_values && !is_dependent && !is_alias).then(|| core.get_canonical_type().get_display_name());
        let qualified_arguments =
            arguments.as_ref().map(|listed| self.qualified_arguments(listed, evaluated.as_deref(), declaration));
        let written_arguments = arguments.as_ref().map(|listed| listed.iter().map(TemplateArgument::spelling));
        let own_name = format!("{}{}", name.last().keyword(), name.last().name);
        let own_written = spelling::with_arguments(&own_name, written_arguments);

        // Before version 16, a name written without a scope is printed with its whole scope.
        let is_scope_written = self.unit.major >= 16
            || core.get_kind() == TypeKind::Elaborated
            || name.keyword == "typename "
            || name.is_pack;
        let scope = if is_scope_written && !name.unqualified().is_empty() { name.scope() } else { &[] };
        let written = Qualifier::written(name.is_global, scope);
        let declared = declaration.map(|found| self.qualifier_of(found));
        let takes_keyword =
            !name.keyword.is_empty() && !name.unqualified().is_empty() && !declaration.is_some_and(is_typedef_named);
        let keyword = if takes_keyword { name.keyword } else { "" };
        let qualified = match declaration.zip(declared.as_ref()) {
            Some((declaration, _)) if is_tag(declaration) && is_local(declaration) => "(unnamed)".to_owned(),
            Some((declaration, scope)) => {
                // Inside a template, its plain name stands for the template with its own parameters.
                let arguments = qualified_arguments.or_else(|| self.own_arguments(declaration));
                let keyword = match keyword {
                    "" | "typename " if scope.is_dependent => "typename ",
                    "" | "typename " => "",
                    _ if !self.is_c() && !scope.is_dependent && has_a_member_typedef(declaration) => "",
                    _ => keyword,
                };
                let before = if arguments.is_some() { scope.before_template() } else { "" };
                format!("{keyword}{}{before}{}{}", scope.text, name.last().name, arguments.unwrap_or_default())
            }
            None if name.last().has_arguments && qualified_arguments.is_some() => {
                let template = self.qualified(&format!("{keyword}{}{own_name}<>", written.text));
                template.trim_end_matches("<>").to_owned() + &qualified_arguments.unwrap_or_default()
            }
            None if is_invented(name.last()) => self.qualified(name.last().name),
            None => self.qualified(&format!("{keyword}{}{}", written.text, name.last().text())),
        };
        let (spelt, qualification) = match declared.filter(|_| form == Form::Canonical) {
            Some(declared) => (qualified.clone(), declared.identifier),
            None => (format!("{keyword}{}{own_written}", written.text), written.identifier),
        };

        let is_plainly_standard = matches!(scope, [only] if only.name == "std") && !has_values;
        let template_args = arguments.unwrap_or_default();
        let is_dependent_type =
            |argument: &TemplateArgument| matches!(argument, TemplateArgument::Type(of) if of.is_dependent);
        let unspecialized = declaration.and_then(|found| self.template_in_its_place(found));
        let is_modelled = |found: &Entity<'a>| {
            (self.names.is_instance(*found) || unspecialized.is_some())
                && found.get_template().is_some_and(|template| self.unit.is_in_project(template))
        };
        let instance = declaration.filter(|_| !is_dependent && !name.unqualified().is_empty()).filter(is_modelled);
        Base {
            instance: instance.and_then(|found| {
                Some(Box::new(Link { id: self.names.instance_id(found)?, instance: qualified.clone() }))
            }),
            is_dependent: is_dependent || template_args.iter().any(is_dependent_type),
            identifier: Identifier { name: name.unqualified().to_owned(), template_args, qualification },
            texts: [spelt, qualified],
            type_id: unspecialized
                .or(declaration)
                .filter(|&found| self.has_id(found))
                .map(|found| self.names.type_id(found)),
            needs_stand_in: is_alias && declaration.is_none() && !is_plainly_standard,
            private_alias: declaration.filter(|&found| !is_tag(found) && !is_reachable(found)),
            is_alias,
            is_pack: name.is_pack,
        }
    }

    /// Whether `name` is that of an alias template for a class of the same name, as `std::pmr::vector` is.
    fn is_aliased_by_a_namesake(&self, class: Entity<'a>, name: &Name) -> bool {
        let Some(lookup) = self.lookup.borrow().clone().filter(|_| name.last().has_arguments && is_tag(class)) else {
            return false;
        };
        let written = Qualifier::written(false, name.scope()).text;
        let is_named = |alias: &Entity<'a>| {
            names::plain_name(*alias) == name.unqualified()
                && match written.is_empty() {
                    true => lookup.find(name.unqualified(), &self.members, self.unit) == Some(*alias),
                    false => self.qualifier_of(*alias).text.ends_with(&written),
                }
        };
        lookup.alias_templates().iter().any(is_named)
    }

    /// For an explicit specialization that is to count as an instantiation.
    fn template_in_its_place(&self, declaration: Entity<'a>) -> Option<Entity<'a>> {
        let template = declaration.get_template().filter(|_| has_a_template(declaration))?;
        let first = declaration.get_canonical_entity();
        self.named_tags.borrow_mut().push(first);
        self.flipped.contains(&first).then_some(template)
    }

    fn has_id(&self, declaration: Entity<'a>) -> bool {
        if !is_plain_tag(declaration) {
            // A system header that declares the project's alias again does not take it over.
            let first = is_alias(declaration).then(|| declaration.get_canonical_entity());
            return first.into_iter().chain([declaration]).any(|candidate| self.unit.is_in_project(candidate));
        }
        let first = declaration.get_canonical_entity();
        self.named_tags.borrow_mut().push(first);
        self.unit.is_in_project(deciding_declaration(declaration)) != self.flipped.contains(&first)
    }

    /// The printed list decides how many there are: it leaves out the defaulted ones.
    fn arguments(&self, core: Type<'a>, printed: &Part, form: Form) -> Option<Vec<TemplateArgument>> {
        let types = without_elaboration(core)
            .get_template_argument_types()
            .filter(|_| printed.has_arguments && !(form == Form::AsWritten && is_invented(printed)))?;
        let converted = types.into_iter().zip(&printed.arguments).map(|(argument, text)| match argument {
            Some(argument) => TemplateArgument::Type(Box::new(self.build(argument, form, &Default::default()))),
            None => TemplateArgument::Value((*text).to_owned()),
        });
        let is_numbered = |argument: &TemplateArgument| argument.spelling().contains("type-parameter-");
        Some(converted.collect::<Vec<_>>()).filter(|all| form == Form::Canonical || !all.iter().any(is_numbered))
    }

    /// A non-type argument may name things that are in scope only where it is written, so it takes its
    /// value from `evaluated`.
    fn qualified_arguments(
        &self,
        arguments: &[TemplateArgument],
        evaluated: Option<&str>,
        class: Option<Entity<'a>>,
    ) -> String {
        let evaluated = evaluated.map(|printed| spelling::without_paths(printed).replace("(unnamed)::", ""));
        let values =
            evaluated.as_deref().map(|printed| Name::parse(printed).last().arguments.clone()).unwrap_or_default();
        let texts = arguments.iter().enumerate().map(|(index, argument)| match argument {
            TemplateArgument::Type(signature) => signature.qualified_spelling.clone(),
            TemplateArgument::Value(text) => values
                .get(index)
                .map_or_else(|| self.qualified(text), |value| self.qualified_value(value, index, class)),
        });
        format!("<{}>", texts.collect::<Vec<_>>().join(", "))
    }

    /// Clang prints the arguments of an explicit specialization as they are written there, and an object's class
    /// without its scope.
    fn qualified_value(&self, printed: &str, index: usize, class: Option<Entity<'a>>) -> String {
        if let Some(class) = class.filter(|&class| self.unit.is_explicit_specialization(class)) {
            return self.within(class, || self.qualified(printed));
        }
        let Some(brace) = printed.find('{').filter(|_| printed.ends_with('}')) else { return printed.to_owned() };
        let parameters = class.and_then(|class| class.get_template()).map(|template| template.get_children());
        let parameter = parameters.into_iter().flatten().filter(|&child| is_template_parameter(child)).nth(index);
        let declared = parameter.and_then(|parameter| Some(parameter.get_type()?.get_canonical_type()));
        match declared.filter(|of| of.get_kind() == TypeKind::Record) {
            Some(of) => {
                let name = self.build(of, Form::Canonical, &Default::default()).qualified_spelling;
                format!("{}{}", name.trim_start_matches("const "), &printed[brace..])
            }
            None => self.qualified(printed),
        }
    }
}
