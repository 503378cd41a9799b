//! Variables and fields.

use clang::{Entity, EntityKind, EvaluationResult, StorageClass, TypeKind};

use super::Extractor;
use super::conditions::alignas_arguments;
use super::enums::integer;
use super::written::Written;
use crate::model::{Detail, Head, Hidden, Id, Node, NodeKind, TypeSignature, Variable};
use crate::source::encoding::header_text;
use crate::source::{lexer, literal};

impl<'a> Extractor<'_, 'a> {
    pub(super) fn variable(&mut self, written: &Written<'a>) -> Node {
        let entity = written.entity;
        let is_field = entity.get_kind() == EntityKind::FieldDecl;
        let mut type_signature =
            entity.get_type().map(|variable_type| self.types.signature(variable_type)).unwrap_or_default();
        if let Some(name) = entity
            .get_type()
            .filter(|&variable_type| self.types.is_nameless(variable_type))
            .and_then(|_| self.types.type_by_variable(entity))
        {
            type_signature.qualified_spelling = name;
        }
        type_signature.is_mutable = entity.is_mutable();
        let default_value = written.initializer(self.unit);
        let specifiers = if is_field { Vec::new() } else { written.specifiers(self.unit) };
        let is_written = |word: &str| specifiers.iter().any(|found| found == word);
        let scope = self.names.around(entity);
        // Before version 17, libclang crashes if it is asked for a width that depends on a parameter.
        let mut expressions = written.children.iter().filter(|part| part.is_expression());
        let has_width =
            entity.is_bit_field() && (!scope.is_in_template || expressions.all(|part| part.evaluate().is_some()));
        // `extern "C" int v;` has no storage class.
        let is_in_linkage_specification = !entity.is_definition()
            && entity
                .get_lexical_parent()
                .is_some_and(|block| super::is_linkage_block(block) && !self.is_export(block));
        let variable = Variable {
            type_signature,
            constant: default_value.as_ref().and_then(|_| constant(entity, &written.source.bytes)),
            qualified_default_value: default_value.as_ref().and_then(|text| self.types.global_default(written, text)),
            default_value,
            is_static: !is_field && (scope.is_type || entity.get_storage_class() == Some(StorageClass::Static)),
            is_constexpr: is_written("constexpr"),
            is_inline: is_written("inline"),
            is_extern: entity.get_storage_class() == Some(StorageClass::Extern)
                || is_written("extern")
                || is_in_linkage_specification,
            is_thread_local: !is_field && entity.get_tls_kind().is_some(),
            is_constinit: is_written("constinit"),
            template_decl: None,
            is_packed: false,
            alignas_exprs: alignas_arguments(written),
            offset_bits: self.offset_bits(entity),
            bit_width: has_width.then(|| entity.get_bit_field_width()).flatten().map(|width| width as u64),
        };
        let (head, mut hidden) = self.head(written, NodeKind::Variable);
        if !is_field && !entity.is_definition() && variable.default_value.is_none() {
            hidden.symbols = self.symbols(entity);
        }
        hidden.is_definition =
            is_field || scope.is_type == is_inside_class(entity) && (scope.is_type || entity.is_definition());
        Node::new(head, Detail::Variable(variable), hidden)
    }

    fn offset_bits(&self, field: Entity<'a>) -> Option<u64> {
        let has_layout = field.get_kind() == EntityKind::FieldDecl
            && !self.names.around(field).is_in_template
            && !field.get_semantic_parent().is_some_and(|record| self.validity.is_broken(record));
        has_layout.then(|| field.get_offset_of_field().ok()).flatten().map(|offset| offset as u64)
    }

    /// The nameless field that holds an anonymous struct or union. libclang lists only the type.
    pub(super) fn anonymous_member(&self, written: &Written<'a>, record: &Node, owner: Entity<'a>) -> Node {
        let own_type = written.entity.get_type();
        let fields = owner.get_type().and_then(|owner| owner.get_fields()).unwrap_or_default();
        let field = fields.into_iter().find(|field| {
            field.get_type().and_then(|held| held.get_canonical_type().get_declaration()) == Some(written.entity)
        });
        let variable = Variable {
            type_signature: TypeSignature {
                type_id: Some(record.head.id),
                ..own_type.map(|member_type| self.types.signature(member_type)).unwrap_or_default()
            },
            offset_bits: field.and_then(|field| self.offset_bits(field)),
            ..Variable::default()
        };
        let head = Head {
            kind: NodeKind::Variable,
            id: Id::from_identity(&format!("member {}", record.head.id.0)),
            ..record.head.clone()
        };
        Node {
            head,
            detail: Detail::Variable(variable).into(),
            heavy: None,
            hidden: Hidden { flaw: None, ..record.hidden.clone() },
        }
    }
}

/// For a member: whether this is the declaration in the class, which is the one that rules want.
pub(super) fn is_inside_class(entity: Entity) -> bool {
    entity.get_lexical_parent().is_some_and(super::is_record)
}

/// Integers and floating-point numbers in decimal, and the text of a narrow string.
pub(super) fn constant(variable: Entity, file: &[u8]) -> Option<String> {
    let canonical = variable.get_type()?.get_canonical_type();
    let is_text = canonical
        .get_pointee_type()
        .or_else(|| canonical.get_element_type())
        .is_some_and(|part| matches!(part.get_kind(), TypeKind::CharS | TypeKind::CharU));
    let is_number = (canonical.is_integer()
        || matches!(canonical.get_kind(), TypeKind::Enum | TypeKind::Float | TypeKind::Double))
        && canonical.get_sizeof().is_ok_and(|size| size <= 8);
    match (is_text || is_number).then(|| variable.evaluate())?? {
        EvaluationResult::String(text) => whole_string(variable, text.as_bytes(), file),
        EvaluationResult::Float(value) if canonical.get_kind() == TypeKind::Float => Some((value as f32).to_string()),
        EvaluationResult::Float(value) => Some(value.to_string()),
        other => integer(other).map(|value| value.to_string()),
    }
}

/// libclang cuts a string at its first zero, but spells the literal whole. `None` if the string was cut.
fn whole_string(variable: Entity, evaluated: &[u8], file: &[u8]) -> Option<String> {
    let initializer = variable.get_children().into_iter().rfind(Entity::is_expression);
    let mut inward =
        std::iter::successors(initializer, |outer| outer.get_children().into_iter().rfind(Entity::is_expression));
    let spelt = inward.find(|part| part.get_kind() == EntityKind::StringLiteral)?.get_name()?;
    let bytes = literal::bytes(&lexer::code(spelt.as_bytes())).filter(|bytes| bytes == evaluated)?;
    // Other bytes are text only in a header that is in a code page itself.
    let is_legacy = || std::str::from_utf8(file).is_err();
    String::from_utf8(bytes).or_else(|error| is_legacy().then(|| header_text(error.as_bytes())).ok_or(())).ok()
}
