//! Type signatures. They are built part by part, because each version of libclang prints a whole
//! type in its own way.

mod base;

use std::cell::{Cell, RefCell};

use clang::{ExceptionSpecification, Type, TypeKind};

use super::names::Names;
use super::spelling::{self, Layer};
use crate::limits::{TYPE_DEPTH, TYPE_PARTS};
use crate::model::{Declarator, DeclaratorKind, FunctionPointer, Identifier, TemplateArgument, TypeSignature};
use crate::worker::unit::ParsedUnit;

/// Indexes into a pair of texts.
const WRITTEN: usize = 0;
const QUALIFIED: usize = 1;

#[derive(Clone, Copy, PartialEq)]
enum Form {
    AsWritten,
    Canonical,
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

/// These repeat an earlier argument, which would double a container's size at each level, but are not printed.
fn is_standard_default(argument: Type, template: Type) -> bool {
    const DEFAULTS: [&str; 5] = ["allocator", "less", "hash", "equal_to", "default_delete"];
    let name = argument.get_declaration().and_then(|declaration| declaration.get_name());
    name.is_some_and(|name| DEFAULTS.contains(&name.as_str()))
        && template.get_declaration().is_some_and(|declaration| declaration.is_in_system_header())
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
        None => {
            let arguments = of.get_template_argument_types().into_iter().flatten().flatten();
            arguments
                .enumerate()
                .filter(|&(index, argument)| index == 0 || !is_standard_default(argument, of))
                .map(|(_, argument)| argument)
                .collect()
        }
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
        self.checked(of, Form::AsWritten)
    }

    fn checked(&self, of: Type<'a>, form: Form) -> TypeSignature {
        if !is_within_limits(of.get_canonical_type(), 0, &mut TYPE_PARTS.clone()) {
            self.overflowed.set(true);
            return TypeSignature::default();
        }
        self.build(of, form, &Default::default())
    }

    /// Most versions have only the canonical arguments of a specialization, with the defaulted ones
    /// and with numbers for its own parameters. `written` restores their count and spelling.
    pub fn specialization_arguments(
        &self,
        of: Type<'a>,
        parameter_names: Vec<String>,
        written: Option<Vec<String>>,
    ) -> Vec<TemplateArgument> {
        self.parameter_names.replace(parameter_names);
        let mut arguments = self.checked(of, Form::Canonical).identifier.template_args;
        self.parameter_names.take();
        arguments.truncate(written.as_ref().map_or(usize::MAX, Vec::len));
        for (argument, text) in arguments.iter_mut().zip(written.into_iter().flatten()) {
            match argument {
                TemplateArgument::Type(signature) if signature.is_dependent => {
                    (signature.qualified_spelling, signature.spelling) = (text.clone(), text)
                }
                TemplateArgument::Type(signature) => signature.spelling = text,
                TemplateArgument::Value(_) => {}
            }
        }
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
        let stand_in = canonical.as_ref().filter(|_| base.needs_stand_in);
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
}
