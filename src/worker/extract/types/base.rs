//! The type that is left inside the declarators: a builtin, or something with a name.

use clang::{Entity, EntityKind, SizeofError, Type, TypeKind};

use super::{Form, Types, peel};
use crate::model::{Id, Identifier, TemplateArgument};
use crate::worker::extract::names;
use crate::worker::extract::spelling::{self, Name, Part};

#[derive(Default)]
pub struct Base {
    pub identifier: Identifier,
    /// As written, and qualified.
    pub texts: [String; 2],
    pub type_id: Option<Id>,
    pub is_alias: bool,
    /// The alias's own scope is unknown, so only what it stands for compiles anywhere.
    pub needs_stand_in: bool,
    pub is_dependent: bool,
    pub is_pack: bool,
}

/// The scope before a name.
#[derive(Default)]
struct Qualifier {
    /// Empty, or ending in `::`.
    text: String,
    identifier: Option<Box<Identifier>>,
}

impl Qualifier {
    fn then(self, text: &str, name: &str, template_args: Vec<TemplateArgument>) -> Self {
        let identifier = Identifier { name: name.to_owned(), template_args, qualification: self.identifier };
        Self { text: format!("{}{text}::", self.text), identifier: Some(Box::new(identifier)) }
    }

    fn written(is_global: bool, parts: &[Part]) -> Self {
        let start = Self { text: if is_global { "::" } else { "" }.into(), identifier: None };
        parts.iter().fold(start, |outer, part| {
            let arguments = part.arguments.iter().map(|text| TemplateArgument::Value((*text).to_owned()));
            outer.then(&part.text(), part.name, arguments.collect())
        })
    }
}

fn is_opaque(of: Type) -> bool {
    matches!(of.get_kind(), TypeKind::Unexposed | TypeKind::Dependent | TypeKind::Auto)
}

fn without_elaboration(of: Type) -> Type {
    of.get_elaborated_type().unwrap_or(of)
}

/// libclang has no declaration for a name that a using-declaration brought in, as `std::uint8_t` is.
/// For an alias template it has that of the alias or of the aliased type, by version.
fn declaration_of<'a>(core: Type<'a>, name: &Name) -> Option<Entity<'a>> {
    let named = without_elaboration(core);
    let has_the_name = |found: &Entity| names::plain_name(*found) == name.own();
    let is_brought_in = |found: &Entity| names::parent(*found).is_none() && name.parts.len() > 1;
    let typedef =
        named.get_declaration().filter(|found| named.get_kind() == TypeKind::Typedef && !is_brought_in(found));
    let tags = [named, core.get_canonical_type()].into_iter().filter_map(|of| of.get_declaration());
    typedef.into_iter().chain(tags.filter(|found| names::is_tag(*found))).find(has_the_name)
}

impl<'a> Types<'_, 'a> {
    pub(super) fn base(&self, core: Type<'a>, form: Form) -> Base {
        let canonical = core.get_canonical_type();
        let innermost =
            std::iter::successors(Some(canonical), |outer| Some(peel(*outer)?.1)).last().unwrap_or(canonical);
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
    fn named(&self, core: Type<'a>, name: &Name, form: Form, is_dependent: bool) -> Base {
        let declaration = declaration_of(core, name);
        let is_alias = form == Form::AsWritten && !is_dependent && !declaration.is_some_and(names::is_tag);
        let arguments = self.arguments(core, name.last(), form);
        let has_values = arguments.iter().flatten().any(|argument| matches!(argument, TemplateArgument::Value(_)));
        let evaluated =
            (has_values && !is_dependent && !is_alias).then(|| core.get_canonical_type().get_display_name());
        let [own_written, own_qualified] = own_texts(name.last().name, arguments.as_deref(), evaluated.as_deref());

        // Before version 16, a name written without a scope is printed with its whole scope.
        let is_scope_written =
            self.unit.major >= 16 || core.get_kind() == TypeKind::Elaborated || name.keyword == "typename ";
        let scope = if is_scope_written && !name.own().is_empty() { name.scope() } else { &[] };
        let written = Qualifier::written(name.is_global, scope);
        let declared = declaration.map(|found| self.qualifier_of(found));
        let takes_keyword =
            !name.keyword.is_empty() && !name.own().is_empty() && !declaration.is_some_and(names::is_typedef_named);
        let keyword = if takes_keyword { name.keyword } else { "" };
        let qualified = format!("{keyword}{}{own_qualified}", declared.as_ref().unwrap_or(&written).text);
        let (spelt, qualification) = match declared.filter(|_| form == Form::Canonical) {
            Some(declared) => (qualified.clone(), declared.identifier),
            None => (format!("{keyword}{}{own_written}", written.text), written.identifier),
        };

        let is_plainly_standard = matches!(scope, [only] if only.name == "std") && !has_values;
        let template_args = arguments.unwrap_or_default();
        let is_dependent_type =
            |argument: &TemplateArgument| matches!(argument, TemplateArgument::Type(of) if of.is_dependent);
        Base {
            is_dependent: is_dependent || template_args.iter().any(is_dependent_type),
            identifier: Identifier { name: name.own().to_owned(), template_args, qualification },
            texts: [spelt, qualified],
            type_id: declaration
                .filter(|&found| self.unit.is_in_project(found))
                .map(|found| self.names.referred(found).id),
            needs_stand_in: is_alias && declaration.is_none() && !is_plainly_standard,
            is_alias,
            is_pack: name.is_pack,
        }
    }

    /// The printed list decides how many there are: it leaves out the defaulted ones.
    fn arguments(&self, core: Type<'a>, printed: &Part, form: Form) -> Option<Vec<TemplateArgument>> {
        // Inside a partial specialization, some versions print its plain name with numbered parameters.
        let is_invented =
            form == Form::AsWritten && printed.arguments.iter().any(|text| text.contains("type-parameter-"));
        let types = without_elaboration(core)
            .get_template_argument_types()
            .filter(|_| printed.has_arguments && !is_invented)?;
        let converted = types.into_iter().zip(&printed.arguments).map(|(argument, text)| match argument {
            Some(argument) => TemplateArgument::Type(Box::new(self.build(argument, form, &Default::default()))),
            None => TemplateArgument::Value((*text).to_owned()),
        });
        Some(converted.collect())
    }

    /// The scope of a declaration, as it compiles anywhere.
    fn qualifier_of(&self, declaration: Entity<'a>) -> Qualifier {
        let Some(parent) = names::parent(declaration) else { return Qualifier::default() };
        let has_arguments =
            names::is_specialization(parent) && parent.get_kind() != EntityKind::ClassTemplatePartialSpecialization;
        if let Some(own) = parent.get_type().filter(|_| has_arguments) {
            let signature = self.build(own.get_canonical_type(), Form::Canonical, &Default::default());
            return Qualifier {
                text: signature.qualified_spelling + "::",
                identifier: Some(Box::new(signature.identifier)),
            };
        }
        let (outer, name) = (self.qualifier_of(parent), names::plain_name(parent));
        // The standard library's inline namespaces differ from one library to the next.
        let is_left_out = name.is_empty() || (name.starts_with('_') && parent.is_inline_namespace());
        if is_left_out { outer } else { outer.then(&name, &name, Vec::new()) }
    }
}

/// The name with its arguments, as written and qualified. A non-type argument may name things that
/// are in scope only where it is written, so the qualified form takes its value from `evaluated`.
fn own_texts(name: &str, arguments: Option<&[TemplateArgument]>, evaluated: Option<&str>) -> [String; 2] {
    let values = evaluated.map(|printed| Name::parse(printed).last().arguments.clone()).unwrap_or_default();
    let qualified = arguments.map(|arguments| {
        arguments.iter().enumerate().map(|(index, argument)| match argument {
            TemplateArgument::Type(signature) => signature.qualified_spelling.as_str(),
            TemplateArgument::Value(text) => values.get(index).copied().unwrap_or(text),
        })
    });
    let written = arguments.map(|arguments| arguments.iter().map(TemplateArgument::spelling));
    [spelling::with_arguments(name, written), spelling::with_arguments(name, qualified)]
}
