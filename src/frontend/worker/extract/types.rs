//! Type signatures. They are built part by part, because each version of libclang prints a whole
//! type in its own way.

use std::cell::{Cell, RefCell};

use clang::{Entity, EntityKind, ExceptionSpecification, SizeofError, Type, TypeKind};

use super::super::sources::Class;
use super::super::unit::ParsedUnit;
use super::names::{self, Names};
use super::spelling::{self, Layer, Name};
use crate::limits::{TYPE_DEPTH, TYPE_PARTS};
use crate::model::{Declarator, DeclaratorKind, FunctionPointer, Id, Identifier, TemplateArgument, TypeSignature};

/// Indexes into a pair of texts.
const WRITTEN: usize = 0;
const QUALIFIED: usize = 1;

#[derive(Clone, Copy, PartialEq)]
enum Form {
    AsWritten,
    Canonical,
}

/// The type that is left inside the declarators.
#[derive(Default)]
struct Base {
    identifier: Identifier,
    texts: [String; 2],
    type_id: Option<Id>,
    is_alias: bool,
    is_dependent: bool,
    is_pack: bool,
}

pub struct Types<'u, 'a> {
    unit: &'u ParsedUnit<'a>,
    names: &'u Names<'u, 'a>,
    overflowed: Cell<bool>,
    /// While the arguments of a partial specialization are read: the names of its parameters.
    parameter_names: RefCell<Vec<String>>,
}

/// Takes off one pointer, reference or array.
fn peel(whole: Type) -> Option<(DeclaratorKind, Type)> {
    Some(match whole.get_kind() {
        TypeKind::Pointer | TypeKind::MemberPointer | TypeKind::BlockPointer => {
            (DeclaratorKind::Pointer, whole.get_pointee_type()?)
        }
        TypeKind::LValueReference => (DeclaratorKind::LValueReference, whole.get_pointee_type()?),
        TypeKind::RValueReference => (DeclaratorKind::RValueReference, whole.get_pointee_type()?),
        TypeKind::ConstantArray
        | TypeKind::IncompleteArray
        | TypeKind::VariableArray
        | TypeKind::DependentSizedArray => (DeclaratorKind::Array, whole.get_element_type()?),
        _ => return None,
    })
}

fn is_function(of: Type) -> bool {
    matches!(of.get_kind(), TypeKind::FunctionPrototype | TypeKind::FunctionNoPrototype)
}

/// Asked before anything is printed, since printing is what an oversized type makes slow.
fn is_within_limits(of: Type, depth: usize, parts_left: &mut usize) -> bool {
    if depth > TYPE_DEPTH || *parts_left == 0 {
        return false;
    }
    *parts_left -= 1;
    let inner: Vec<Type> = match peel(of) {
        Some((_, inner)) => vec![inner],
        None if is_function(of) => of.get_argument_types().into_iter().flatten().chain(of.get_result_type()).collect(),
        None => of.get_template_argument_types().into_iter().flatten().flatten().collect(),
    };
    inner.into_iter().all(|part| is_within_limits(part, depth + 1, parts_left))
}

pub fn is_noexcept(function: Type) -> bool {
    match function.get_exception_specification() {
        Some(
            ExceptionSpecification::BasicNoexcept
            | ExceptionSpecification::DynamicNone
            | ExceptionSpecification::NoThrow,
        ) => true,
        // From C++17 on, the canonical type holds the value of the condition.
        Some(ExceptionSpecification::ComputedNoexcept) => {
            function.get_canonical_type().get_exception_specification() == Some(ExceptionSpecification::BasicNoexcept)
                || function.get_display_name().ends_with("noexcept(true)")
        }
        _ => false,
    }
}

impl<'u, 'a> Types<'u, 'a> {
    pub fn new(unit: &'u ParsedUnit<'a>, names: &'u Names<'u, 'a>) -> Self {
        Self { unit, names, overflowed: Cell::new(false), parameter_names: RefCell::default() }
    }

    /// Whether a type was past the limits since this was last asked.
    pub fn take_overflow(&self) -> bool {
        self.overflowed.take()
    }

    pub fn signature(&self, of: Type<'a>) -> TypeSignature {
        if !is_within_limits(of.get_canonical_type(), 0, &mut TYPE_PARTS.clone()) {
            self.overflowed.set(true);
            return TypeSignature::default();
        }
        self.build(of, Form::AsWritten, &Default::default())
    }

    /// Clang has only the canonical arguments of a partial specialization, which number its parameters.
    pub fn specialization_arguments(&self, of: Type<'a>, parameter_names: Vec<String>) -> Vec<TemplateArgument> {
        self.parameter_names.replace(parameter_names);
        let arguments = self.signature(of).identifier.template_args;
        self.parameter_names.take();
        arguments
    }

    /// `inner` is the text that this type's declarators go around, where it is a function's result.
    fn build(&self, whole: Type<'a>, form: Form, inner: &[String; 2]) -> TypeSignature {
        let (layers, core, is_const, is_volatile) = self.layers(whole, form);
        let around = [WRITTEN, QUALIFIED].map(|text| spelling::declarator_text(&layers, text, inner[text].clone()));
        let declarators: Vec<_> = layers.into_iter().rev().map(|layer| layer.declarator).collect();
        let has = |kinds: &[DeclaratorKind]| declarators.iter().any(|declarator| kinds.contains(&declarator.kind));
        let shape = TypeSignature {
            is_const,
            is_volatile,
            is_pointer: has(&[DeclaratorKind::Pointer]),
            is_reference: has(&[DeclaratorKind::LValueReference, DeclaratorKind::RValueReference]),
            declarators,
            ..TypeSignature::default()
        };
        if is_function(core) {
            return self.function(core, form, around, shape);
        }
        let base = self.base(core, form);
        let [spelling, qualified_spelling] = [WRITTEN, QUALIFIED].map(|text| {
            let space = if around[text].is_empty() || around[text].starts_with('[') { "" } else { " " };
            format!(
                "{}{}{space}{}{}",
                spelling::qualifiers(is_const, is_volatile),
                base.texts[text],
                around[text],
                if base.is_pack { "..." } else { "" }
            )
        });
        let canonical = base.is_alias.then(|| Box::new(self.build(whole.get_canonical_type(), Form::Canonical, inner)));
        // Where the alias's own scope is unknown, what it stands for is the form that compiles anywhere.
        let stand_in = canonical.as_ref().filter(|_| base.texts[QUALIFIED].is_empty());
        TypeSignature {
            qualified_spelling: stand_in.map_or(qualified_spelling, |canonical| canonical.qualified_spelling.clone()),
            type_id: stand_in.map_or(base.type_id, |canonical| canonical.type_id),
            identifier: base.identifier,
            is_dependent: base.is_dependent,
            spelling,
            canonical,
            ..shape
        }
    }

    /// The declarators, outermost first; the type inside; and whether that is const and volatile.
    fn layers(&self, mut current: Type<'a>, form: Form) -> (Vec<Layer>, Type<'a>, bool, bool) {
        let mut layers = Vec::new();
        let (mut is_const, mut is_volatile) = (false, false);
        loop {
            is_const |= current.is_const_qualified();
            is_volatile |= current.is_volatile_qualified();
            let Some((kind, inner)) = peel(current) else { return (layers, current, is_const, is_volatile) };
            let mut declarator = Declarator { kind, is_const: false, is_volatile: false, array_size: None };
            let mut detail: [String; 2] = Default::default();
            // The qualifiers of an array belong to its elements.
            if kind == DeclaratorKind::Array {
                declarator.array_size = current.get_size().map(|size| size as u64);
                let printed = || {
                    Some(
                        current.get_display_name().rsplit('>').next()?.split_once('[')?.1.split_once(']')?.0.to_owned(),
                    )
                };
                detail.fill(declarator.array_size.map(|size| size.to_string()).or_else(printed).unwrap_or_default());
            } else {
                (declarator.is_const, declarator.is_volatile) =
                    (std::mem::take(&mut is_const), std::mem::take(&mut is_volatile));
                if let Some(class) = current.get_class_type() {
                    detail.fill(format!(
                        "{}::",
                        self.build(class.get_canonical_type(), form, &Default::default()).qualified_spelling
                    ));
                }
            }
            layers.push(Layer { declarator, detail });
            current = inner;
        }
    }

    fn function(&self, function: Type<'a>, form: Form, around: [String; 2], shape: TypeSignature) -> TypeSignature {
        let plain = |part| self.build(part, form, &Default::default());
        let parameter_types: Vec<_> = function.get_argument_types().into_iter().flatten().map(plain).collect();
        let printed = function.get_display_name();
        let member_qualifiers = printed
            .rsplit(')')
            .next()
            .unwrap_or_default()
            .split(' ')
            .filter(|word| ["const", "volatile", "&", "&&"].contains(word));
        let suffix: String = member_qualifiers
            .chain(is_noexcept(function).then_some("noexcept"))
            .map(|word| format!(" {word}"))
            .collect();
        let is_variadic = function.get_kind() == TypeKind::FunctionPrototype && function.is_variadic();
        let tails = [WRITTEN, QUALIFIED].map(|text| {
            let texts = parameter_types.iter().map(|parameter| {
                if text == WRITTEN { parameter.spelling.as_str() } else { &parameter.qualified_spelling }
            });
            format!("({}){suffix}", texts.chain(is_variadic.then_some("...")).collect::<Vec<_>>().join(", "))
        });
        let Some(result) = function.get_result_type() else { return shape };
        let whole = self.build(
            result,
            form,
            &[WRITTEN, QUALIFIED].map(|text| spelling::parenthesized(around[text].clone()) + &tails[text]),
        );
        let return_type = plain(result);
        let is_dependent = return_type.is_dependent || parameter_types.iter().any(|parameter| parameter.is_dependent);
        TypeSignature {
            identifier: Identifier::named(format!("{} {}", return_type.spelling, tails[WRITTEN])),
            is_dependent,
            function_pointer: Some(Box::new(FunctionPointer { return_type, parameter_types })),
            spelling: whole.spelling,
            qualified_spelling: whole.qualified_spelling,
            ..shape
        }
    }

    fn base(&self, core: Type<'a>, form: Form) -> Base {
        let canonical = core.get_canonical_type();
        let is_opaque = |of: Type| matches!(of.get_kind(), TypeKind::Unexposed | TypeKind::Dependent | TypeKind::Auto);
        let is_dependent =
            is_opaque(canonical) && !matches!(canonical.get_sizeof(), Ok(_) | Err(SizeofError::VariableSize));
        if core.get_kind() == TypeKind::Auto {
            let is_alias = !is_opaque(canonical);
            return Base {
                identifier: Identifier::named("auto"),
                texts: ["auto".into(), if is_alias { "" } else { "auto" }.into()],
                is_alias,
                is_dependent: !is_alias,
                ..Base::default()
            };
        }
        let printed = spelling::without_paths(&core.get_display_name());
        let number = printed
            .rsplit_once("type-parameter-")
            .filter(|_| !printed.contains('<'))
            .and_then(|(_, numbers)| numbers.trim_end_matches('.').rsplit('-').next()?.parse::<usize>().ok());
        let printed = number
            .and_then(|number| {
                Some(
                    self.parameter_names.borrow().get(number)?.clone()
                        + if printed.ends_with("...") { "..." } else { "" },
                )
            })
            .unwrap_or(printed);
        let name = Name::parse(&printed);
        let named = core.get_elaborated_type().unwrap_or(core);
        if !is_opaque(named) && !matches!(named.get_kind(), TypeKind::Record | TypeKind::Enum | TypeKind::Typedef) {
            let text = name.parts.iter().map(spelling::Part::text).collect::<Vec<_>>().join("::");
            return Base { identifier: Identifier::named(&text), texts: [text.clone(), text], ..Base::default() };
        }
        self.named(core, named, &name, form, is_dependent)
    }

    /// A type that has a name: a record, enum, alias, template parameter or `decltype`.
    fn named(&self, core: Type<'a>, named: Type<'a>, name: &Name, form: Form, is_dependent: bool) -> Base {
        let last = name.last();
        let own_name = if last.name == "(unnamed)" { "" } else { last.name };
        let canonical = core.get_canonical_type();
        let names_itself = |declaration: &Entity| names::plain_name(*declaration) == own_name;
        // libclang gives no declaration for a name that a using-declaration brought in, and for an
        // alias template that of the aliased type or of the alias, by version.
        let is_usable = |declaration: &Entity| {
            names_itself(declaration)
                && (names::is_tag(*declaration)
                    || (named.get_kind() == TypeKind::Typedef && !is_brought_in(*declaration, name)))
        };
        let declaration = named
            .get_declaration()
            .filter(is_usable)
            .or_else(|| canonical.get_declaration().filter(|found| names::is_tag(*found) && names_itself(found)));
        let is_template_parameter =
            is_dependent && declaration.is_none() && name.parts.len() == 1 && !last.has_arguments;
        let is_alias = form == Form::AsWritten
            && !is_template_parameter
            && !declaration.is_some_and(names::is_tag)
            && !is_dependent;

        let argument_types = named.get_template_argument_types().filter(|_| last.has_arguments);
        let template_args = self.arguments(argument_types.as_deref(), &last.arguments, form);
        let values = || {
            Name::parse(&spelling::without_paths(&canonical.get_display_name()))
                .last()
                .arguments
                .iter()
                .map(|text| (*text).to_owned())
                .collect::<Vec<_>>()
        };
        let has_values = template_args.iter().any(|argument| matches!(argument, TemplateArgument::Value(_)));
        let evaluated = if has_values && !is_dependent && !is_alias { values() } else { Vec::new() };
        let qualified_arguments = template_args.iter().enumerate().map(|(index, argument)| match argument {
            TemplateArgument::Type(signature) => signature.qualified_spelling.as_str(),
            TemplateArgument::Value(text) => evaluated.get(index).unwrap_or(text),
        });
        let shown_name = if own_name.is_empty() { last.name } else { own_name };
        let own_texts = [
            spelling::with_arguments(
                shown_name,
                argument_types.is_some().then(|| template_args.iter().map(TemplateArgument::spelling)),
            ),
            spelling::with_arguments(shown_name, argument_types.is_some().then_some(qualified_arguments)),
        ];

        // Before version 16, a name written without a scope is printed with its whole scope.
        let is_scope_written =
            self.unit.major >= 16 || core.get_kind() == TypeKind::Elaborated || name.keyword == "typename ";
        let scope = &name.parts[..if is_scope_written && !own_name.is_empty() { name.parts.len() - 1 } else { 0 }];
        let written_scope: String = name
            .is_global
            .then(|| "::".to_owned())
            .into_iter()
            .chain(scope.iter().map(|part| part.text() + "::"))
            .collect();
        let (declared_scope, declared_qualification) = declaration.map(|found| self.scope_of(found)).unzip();
        let has_tag_name = !own_name.is_empty()
            && !declaration.is_some_and(|found| !name.keyword.is_empty() && names::is_typedef_named(found));
        let keyword = if has_tag_name { name.keyword } else { "" };
        let is_standard = scope.first().is_some_and(|part| part.name == "std")
            && scope.iter().all(|part| !part.has_arguments)
            && !has_values;
        let qualified = match &declared_scope {
            Some(declared) => format!("{keyword}{declared}{}", own_texts[QUALIFIED]),
            None if is_alias && !is_standard => String::new(),
            None => format!("{keyword}{written_scope}{}", own_texts[QUALIFIED]),
        };
        let written_qualification = scope.iter().fold(None, |outer, part| {
            Some(Box::new(Identifier {
                name: part.name.to_owned(),
                template_args: part.arguments.iter().map(|text| TemplateArgument::Value((*text).to_owned())).collect(),
                qualification: outer,
            }))
        });
        let (written, qualification) = match declared_qualification.filter(|_| form == Form::Canonical) {
            Some(declared) => (qualified.clone(), declared),
            None => (format!("{keyword}{written_scope}{}", own_texts[WRITTEN]), written_qualification),
        };
        let in_project = declaration
            .filter(|&found| self.unit.class(self.unit.place_of(found).file) == Class::Project)
            .map(|found| self.names.referred(found));
        Base {
            is_dependent: is_dependent
                || template_args
                    .iter()
                    .any(|argument| matches!(argument, TemplateArgument::Type(signature) if signature.is_dependent)),
            identifier: Identifier { name: own_name.to_owned(), template_args, qualification },
            texts: [written, qualified],
            type_id: in_project.map(|found| found.id),
            is_alias,
            is_pack: name.is_pack,
        }
    }

    /// The printed list decides how many there are: it leaves out the defaulted ones.
    fn arguments(&self, types: Option<&[Option<Type<'a>>]>, printed: &[&str], form: Form) -> Vec<TemplateArgument> {
        let pairs = types.into_iter().flatten().zip(printed);
        let converted = pairs.map(|(argument, text)| match argument {
            Some(argument) => TemplateArgument::Type(Box::new(self.build(*argument, form, &Default::default()))),
            None => TemplateArgument::Value((*text).to_owned()),
        });
        converted.collect()
    }

    /// The scope as it compiles anywhere, ending in `::`, and as an identifier.
    fn scope_of(&self, declaration: Entity<'a>) -> (String, Option<Box<Identifier>>) {
        let Some(parent) = names::parent(declaration) else { return Default::default() };
        if let Some(own) = parent.get_type().filter(|_| {
            names::is_specialization(parent) && parent.get_kind() != EntityKind::ClassTemplatePartialSpecialization
        }) {
            let signature = self.build(own.get_canonical_type(), Form::Canonical, &Default::default());
            return (signature.qualified_spelling + "::", Some(Box::new(signature.identifier)));
        }
        let (outer_text, outer) = self.scope_of(parent);
        let name = names::plain_name(parent);
        // The standard library's inline namespaces differ from one library to the next.
        if name.is_empty() || (name.starts_with('_') && parent.is_inline_namespace()) {
            return (outer_text, outer);
        }
        (
            format!("{outer_text}{name}::"),
            Some(Box::new(Identifier { name, template_args: Vec::new(), qualification: outer })),
        )
    }
}

/// Whether a typedef is named through another scope than its own, as `std::uint8_t` is.
fn is_brought_in(typedef: Entity, name: &Name) -> bool {
    names::parent(typedef).is_none() && name.parts.len() > 1
}
