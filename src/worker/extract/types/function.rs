//! The signatures of function types.

use clang::{ExceptionSpecification, SizeofError, Type, TypeKind};

use super::{Form, QUALIFIED, Types, WRITTEN, printed};
use crate::model::{Category, FunctionPointer, Identifier, TypeSignature};
use crate::worker::extract::spelling;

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

pub fn function_tail(function: Type) -> printed::FunctionTail {
    let result = function.get_result_type().map(|result| result.get_display_name()).unwrap_or_default();
    printed::function_tail(&function.get_display_name(), &result)
}

impl<'a> Types<'_, 'a> {
    /// The attributes that are part of a function's type, as they stand before its declarator.
    fn attribute_text(&self, attributes: &[String]) -> String {
        const MICROSOFTS: [&str; 3] = ["stdcall", "fastcall", "vectorcall"];
        let is_for_cl =
            self.unit.sources.job.flags.toolchain.target.as_ref().is_some_and(|target| target.contains("msvc"));
        let text = |attribute: &String| match attribute.as_str() {
            // Where it exists, it is what methods have anyway.
            "thiscall" => String::new(),
            name if is_for_cl && MICROSOFTS.contains(&name) => format!("__{name} "),
            name => format!("__attribute__(({name})) "),
        };
        attributes.iter().map(text).collect()
    }

    pub(super) fn function(
        &self,
        function: Type<'a>,
        form: Form,
        around: [String; 2],
        shape: TypeSignature,
    ) -> TypeSignature {
        let plain = |part| self.build(part, form, &Default::default());
        let parameter_types: Vec<_> = function.get_argument_types().into_iter().flatten().map(plain).collect();
        let tail = function_tail(function);
        let is_open = function.get_canonical_type().get_exception_specification()
            == Some(ExceptionSpecification::ComputedNoexcept)
            && function.get_sizeof() == Err(SizeofError::Dependent);
        let condition = tail.noexcept_condition.filter(|_| is_open).map(|condition| self.both(Some(condition)));
        let is_prototype = function.get_kind() == TypeKind::FunctionPrototype;
        let last = match parameter_types.is_empty() {
            _ if is_prototype && function.is_variadic() => Some("..."),
            true if is_prototype && self.is_c() => Some("void"),
            _ => None,
        };
        let tails = [WRITTEN, QUALIFIED].map(|text| {
            let texts = parameter_types.iter().map(|parameter| {
                if text == WRITTEN { parameter.spelling.as_str() } else { &parameter.qualified_spelling }
            });
            let noexcept = match &condition {
                Some(condition) => Some(format!("noexcept({})", condition[text])),
                None => is_noexcept(function).then(|| "noexcept".to_owned()),
            };
            let suffix: String = tail.qualifiers.iter().chain(&noexcept).map(|word| format!(" {word}")).collect();
            format!("({}){suffix}", texts.chain(last).collect::<Vec<_>>().join(", "))
        });
        let attributes = self.attribute_text(&tail.attributes);
        let declarator = |inner: &String| match inner.is_empty() {
            true => attributes.clone(),
            false => spelling::parenthesized(format!("{attributes}{inner}")),
        };
        let Some(result) = function.get_result_type() else { return shape };
        let whole =
            self.build(result, form, &[WRITTEN, QUALIFIED].map(|text| declarator(&around[text]) + &tails[text]));
        let return_type = plain(result);
        let is_dependent = return_type.is_dependent || parameter_types.iter().any(|parameter| parameter.is_dependent);
        TypeSignature {
            identifier: Identifier::named(format!("{} {}", return_type.spelling, tails[WRITTEN])),
            is_dependent,
            category: if is_dependent { Category::Dependent } else { Category::Function },
            function_pointer: Some(Box::new(FunctionPointer {
                return_type,
                parameter_types,
                scope_name: shape.declarators.first().and_then(|innermost| innermost.scope_name.clone()),
                is_const: tail.qualifiers.iter().any(|word| word == "const"),
                is_variadic: last == Some("..."),
            })),
            spelling: whole.spelling,
            qualified_spelling: whole.qualified_spelling,
            ..shape
        }
    }
}
