//! Functions, operators, constructors and destructors.

use clang::{Availability, Entity, EntityKind, RefQualifier, StorageClass};

use super::conditions::Conditions;
use super::variables::is_inside_class;
use super::written::Written;
use super::{Deferred, Extractor, spelling, types};
use crate::model::{Detail, Enclosure, Function, Holder, Link, Node, NodeKind, Parameter, TypeSignature};
use crate::source::brackets;
use crate::source::lexer::{self, Kind, is_word_byte};
use crate::worker::clang::cursors::{parameters_of, parent};

impl<'a> Extractor<'_, 'a> {
    /// `None` for a deduction guide.
    pub(super) fn function(&mut self, written: &Written<'a>) -> Option<Node> {
        let entity = written.entity;
        let own_type = entity.get_type()?;
        let scope = self.names.around(entity);
        let cursor_kind = entity.get_template_kind().unwrap_or(entity.get_kind());
        let has_result = !matches!(cursor_kind, EntityKind::Constructor | EntityKind::Destructor);
        let return_signature =
            entity.get_result_type().filter(|_| has_result).map(|result| self.types.signature(result));
        // libclang's names for these hold template arguments and canonical types.
        let (kind, name) = match (cursor_kind, entity.get_name().filter(|name| !name.starts_with('<'))?) {
            (EntityKind::Constructor, _) => (NodeKind::Constructor, scope.name.clone()),
            (EntityKind::Destructor, _) => (NodeKind::Destructor, format!("~{}", scope.name)),
            (EntityKind::ConversionFunction, _) => {
                (NodeKind::Operator, format!("operator {}", return_signature.as_ref()?.spelling))
            }
            (_, name)
                if name
                    .strip_prefix("operator")
                    .is_some_and(|rest| rest.starts_with(|first: char| !is_word_byte(first as u8))) =>
            {
                (NodeKind::Operator, name)
            }
            (_, name) => (NodeKind::Function, name),
        };

        let listed = parameters_of(entity);
        let listed =
            &listed[listed.len().saturating_sub(own_type.get_argument_types().map_or(0, |types| types.len()))..];
        let parameters: Vec<_> = listed.iter().map(|&parameter| self.parameter(parameter)).collect();
        let specifiers = written.specifiers(self.unit);
        let is_written = |word: &str| specifiers.iter().any(|found| found == word);
        let is_defaulted = entity.is_defaulted();
        // Clang works out an implicit `noexcept` only once something uses the function.
        let has_own_specification = !(is_defaulted || kind == NodeKind::Destructor)
            || written.name_onward().iter().any(|token| token.is_any(&["noexcept", "throw"]));
        let tail = types::function_tail(own_type);
        let conditions = Conditions::of(written, &name, is_written("explicit"), self.unit);
        let template_decl = self.template_decl(written);
        let printed_type = own_type.get_display_name();
        let mut function = Function {
            overrides: Vec::new(),
            is_consteval: is_written("consteval"),
            is_trailing_return: printed_type.starts_with("auto (") && printed_type.contains(" -> "),
            has_explicit_object: conditions.has_explicit_object,
            // The USR of any other function ends with its parameters, after a `#`.
            has_c_linkage: !scope.is_type && entity.get_usr().is_some_and(|usr| usr.0.ends_with(&format!("@F@{name}"))),
            is_specialization: !scope.is_type && template_decl.is_none() && entity.get_template().is_some(),
            is_noreturn: ["_Noreturn", "noreturn"].into_iter().any(is_written)
                || printed_type.ends_with("__attribute__((noreturn))"),
            noexcept_condition: conditions.noexcept,
            explicit_condition: conditions.explicit,
            requires_clause: conditions.requires.or_else(|| template_decl.as_ref()?.requires_clause.clone()),
            calling_convention: tail.attributes.iter().find(|attribute| is_convention(attribute)).cloned(),
            is_volatile: tail.qualifiers.iter().any(|word| word == "volatile"),
            template_decl,
            operator_symbol: (kind == NodeKind::Operator).then(|| name["operator".len()..].trim_start().to_owned()),
            ref_qualifier: own_type
                .get_ref_qualifier()
                .map(|qualifier| if qualifier == RefQualifier::LValue { "&" } else { "&&" }.to_owned()),
            is_static: entity.is_static_method()
                || entity.get_storage_class() == Some(StorageClass::Static)
                || is_written("static"),
            is_const: entity.is_const_method(),
            is_virtual: entity.is_virtual_method(),
            is_pure_virtual: entity.is_pure_virtual_method(),
            is_override: written.has_child(EntityKind::OverrideAttr),
            is_final: written.has_child(EntityKind::FinalAttr),
            is_noexcept: has_own_specification && types::is_noexcept(own_type),
            is_constexpr: is_written("constexpr") || is_written("consteval"),
            is_inline: is_written("inline"),
            is_explicit: is_written("explicit")
                && !specifiers.windows(3).any(|words| words == ["explicit", "(", "false"]),
            is_defaulted,
            is_deleted: entity.get_availability() == Availability::Unavailable
                || (entity.get_kind() == EntityKind::FunctionTemplate && written.printed(false).ends_with("= delete")),
            is_variadic: own_type.get_kind() == clang::TypeKind::FunctionPrototype && own_type.is_variadic(),
            is_copy_constructor: entity.is_copy_constructor(),
            is_move_constructor: entity.is_move_constructor(),
            return_signature,
            parameters,
        };

        function.overrides = self.overridden(entity, &function);
        let body_end = if written.is_from_macro(self.unit) { None } else { written.body_end() };
        let whole = Written {
            extent: written.extent.start..body_end.unwrap_or_else(|| end_of_declaration(written)),
            children: written.children.clone(),
            source: written.source.clone(),
            ..*written
        };
        if let Some(end) = body_end {
            if !written.children.iter().any(Entity::is_statement) {
                self.found.skipped_bodies.entry(written.place.file).or_default().push(written.extent.end..end);
            }
            self.add_scope(&whole, Some(Enclosure::Body));
        }
        self.note_deferred_parts(written, listed, body_end, function.is_constexpr.then_some(&name));
        let id = self.names.function_id(entity, &name, &signature_identity(own_type, &function));
        if function.parameters.iter().any(|parameter| !parameter.attributes.is_empty()) {
            let newest_first = self.model(written.place.file).marks.iter_mut().rev();
            newest_first.take_while(|mark| mark.target.is_none()).for_each(|mark| mark.target = Some(id));
        }
        let (head, mut hidden) = self.head_named(&whole, kind, name, id);
        function.is_noreturn |= head.attributes.iter().any(|attribute| attribute.name == "noreturn");
        // Before C++17 the value is no part of the function's type, and libclang has no other place for it.
        let flags = &self.unit.sources.job.flags;
        let is_old = matches!(flags.language.year_of(flags.standard.as_deref().unwrap_or_default()), 11 | 14);
        let condition = tail.noexcept_condition.filter(|condition| condition != "false" && !function.is_noexcept);
        hidden.open_noexcept = condition
            .filter(|_| is_old && !scope.is_in_template && function.template_decl.is_none())
            .map(|condition| self.types.qualified(&condition));
        if function.template_decl.is_none() && !function.is_deleted && !function.is_defaulted && body_end.is_none() {
            hidden.symbols = self.symbols(entity);
        }
        if let Some(end) = body_end.filter(|_| flags.names_symbols) {
            let pairs = written.source.tokens_in(written.extent.start..end).windows(2);
            let calls = pairs.filter(|pair| pair[0].kind == Kind::Identifier && pair[1].is("("));
            hidden.called_names = calls.map(|pair| String::from_utf8_lossy(pair[0].text).into_owned()).collect();
        }
        hidden.has_body = body_end.is_some() || written.is_from_macro(self.unit);
        hidden.is_definition = if scope.is_type { is_inside_class(entity) } else { body_end.is_some() };
        Some(Node::new(head, Detail::Function(function), hidden))
    }

    /// The methods in the model that `method` overrides directly. They have its parameters and qualifiers.
    pub(super) fn overridden(&self, method: Entity<'a>, function: &Function) -> Vec<Link> {
        let bases = function.is_virtual.then(|| method.get_overridden_methods()).flatten().unwrap_or_default();
        let link = |base: Entity<'a>| {
            let class = parent(base)?;
            if self.names.is_instance(class) {
                let instance = self.types.signature(class.get_type()?.get_canonical_type()).instance?.instance;
                return Some(Link { id: self.names.instance_id(base)?, instance });
            }
            let name = match base.get_kind() {
                EntityKind::Destructor => format!("~{}", self.names.around(base).name),
                EntityKind::ConversionFunction => {
                    format!("operator {}", self.types.signature(base.get_result_type()?).spelling)
                }
                _ => base.get_name()?,
            };
            let identity = signature_identity(method.get_type()?, function);
            self.unit
                .is_in_project(base)
                .then(|| Link { id: self.names.function_id(base, &name, &identity), instance: String::new() })
        };
        bases.into_iter().filter_map(link).collect()
    }

    fn note_deferred_parts(
        &mut self,
        written: &Written<'a>,
        parameters: &[Entity<'a>],
        body_end: Option<usize>,
        constexpr_name: Option<&String>,
    ) {
        let tokens = written.source.tokens();
        let default_of = |&parameter: &Entity<'a>| {
            let extent = self.unit.extent(parameter, self.unit.place_of(parameter));
            let equals = written.source.tokens_in(extent.clone()).iter().find(|token| token.is("="))?;
            Some(equals.start..extent.end)
        };
        let body = body_end.and_then(|end| {
            let last = written.source.token_from(end).checked_sub(1)?;
            Some(tokens[brackets::opening(tokens, last)?].start..end)
        });
        // A body that was not skipped gives the function its type, or its value.
        let is_read = written.children.iter().any(Entity::is_statement);
        let evaluated_as = constexpr_name.cloned().or_else(|| written.entity.get_name().filter(|_| is_read));
        // An operator is called without its name.
        if evaluated_as.as_ref().is_some_and(|name| !name.bytes().all(is_word_byte)) {
            return;
        }
        // An argument's value cannot shape the type that is deduced.
        let defaults = parameters
            .iter()
            .filter_map(default_of)
            .map(|range| Deferred { range, evaluated_as: constexpr_name.cloned() });
        let parts: Vec<_> = defaults.chain(body.map(|range| Deferred { range, evaluated_as })).collect();
        self.found.deferred.entry(written.place.file).or_default().extend(parts);
        if !written.is_from_macro(self.unit) {
            self.found.function_names.insert((written.place.file, written.place.offset));
        }
    }

    fn parameter(&mut self, entity: Entity<'a>) -> Parameter {
        let written = Written::new(entity, self.unit.place_of(entity), self.unit);
        let default_value = written.initializer(self.unit);
        Parameter {
            name: entity.get_name().unwrap_or_default(),
            type_signature: entity
                .get_type()
                .map(|parameter_type| self.types.signature(parameter_type))
                .unwrap_or_default(),
            qualified_default_value: default_value.as_ref().and_then(|text| self.types.global_default(&written, text)),
            default_value,
            attributes: self.attributes(&written, Holder::Parameter, None),
            annotations: self.annotations(&written),
        }
    }
}

/// Versions of libclang differ on whether `= default` and `= delete` are in the extent.
fn end_of_declaration(written: &Written) -> usize {
    match written.source.tokens().get(written.source.token_from(written.extent.end)..) {
        Some([equals, word, ..]) if equals.is("=") && word.is_any(&["default", "delete", "0"]) => word.end(),
        _ => written.extent.end,
    }
}

/// A canonical type has a bound or a condition in the words of whichever template first wrote its like.
fn without_open_values(printed: &str) -> String {
    if !printed.contains('[') && !printed.contains("noexcept(") {
        return printed.to_owned();
    }
    let tokens = lexer::code(printed.as_bytes());
    let (mut kept, mut copied) = (String::new(), 0);
    for (open, token) in tokens.iter().enumerate().skip(1) {
        let has_value = token.is("[") || (token.is("(") && tokens[open - 1].is("noexcept"));
        let value = brackets::inside(&tokens, open).filter(|_| has_value && token.start >= copied);
        if let Some(value) = value.filter(|value| value.iter().any(|word| word.kind == Kind::Identifier)) {
            kept += &printed[copied..token.end()];
            copied = lexer::span(value).end;
        }
    }
    kept + &printed[copied..]
}

/// Whether an attribute in a function's type is a calling convention. `thiscall` is what a method has anyway.
fn is_convention(attribute: &str) -> bool {
    const MARKS: [&str; 8] = ["call", "_abi", "pcs", "preserve_", "pascal", "intel_ocl", "m68k_", "riscv_"];
    const OTHERS: [&str; 3] = ["thiscall", "cmse_nonsecure_call", "no_caller_saved_registers"];
    MARKS.iter().any(|mark| attribute.contains(mark)) && !OTHERS.contains(&attribute)
}

/// What sets an overload apart, and is the same in each of its redeclarations.
fn signature_identity(own_type: clang::Type, function: &Function) -> String {
    let canonical = own_type.get_canonical_type().get_argument_types().unwrap_or_default();
    let parameters =
        function.parameters.iter().zip(canonical).map(|(parameter, canonical)| match &parameter.type_signature {
            // How a dependent type is printed varies with the version; an empty one was past the limits.
            TypeSignature { is_dependent, spelling, .. } if *is_dependent || spelling.is_empty() => spelling.clone(),
            _ => without_open_values(&spelling::without_paths(&canonical.get_display_name())).replace(' ', ""),
        });
    let template_size = function.template_decl.as_ref().map(|template| template.parameters.len());
    let reference = function.ref_qualifier.as_deref().unwrap_or_default();
    format!(
        "{} {} {} {reference} {}",
        parameters.collect::<Vec<_>>().join(","),
        function.is_variadic,
        function.is_const,
        template_size.unwrap_or_default()
    )
}
