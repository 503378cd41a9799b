//! Template heads, and the templates of which libclang shows only the name: concepts and variables.

use clang::{Entity, EntityKind};

use super::Extractor;
use super::conditions::text_of;
use super::written::Written;
use crate::model::{
    Category, Concept, Detail, Identifier, Node, NodeKind, TemplateDecl, TemplateParameter, TemplateParameterKind,
    TypeSignature, Variable,
};
use crate::source::clauses::{self, TemplateHead};
use crate::source::lexer::{Kind, Token};
use crate::source::{attributes, brackets};

const SPECIFIERS: [&str; 6] = ["constexpr", "inline", "static", "extern", "thread_local", "constinit"];
const BUILTIN_WORDS: [&str; 10] =
    ["const", "bool", "char", "short", "int", "long", "signed", "unsigned", "float", "double"];

/// The definition of a class template's static member has a template head too, but also a scope.
pub fn is_unexposed(written: &Written) -> bool {
    matches!(written.before_name(), [first, .., last] if first.is("template") && !last.is("::"))
}

/// Without attributes and specifiers.
fn type_tokens<'t, 'a>(mut tokens: &'t [Token<'a>]) -> &'t [Token<'a>] {
    loop {
        tokens = match tokens {
            [first, rest @ ..] if first.is_any(&SPECIFIERS) => rest,
            _ if attributes::specifier_at(tokens, 0).is_some() => &tokens[brackets::skip(tokens, 0)..],
            _ => return tokens,
        };
    }
}

impl<'a> Extractor<'_, 'a> {
    fn template_parameter(&self, entity: Entity<'a>) -> Option<TemplateParameter> {
        let param_kind = match entity.get_kind() {
            EntityKind::TemplateTypeParameter => TemplateParameterKind::Type,
            EntityKind::NonTypeTemplateParameter => TemplateParameterKind::NonType,
            EntityKind::TemplateTemplateParameter => TemplateParameterKind::Template,
            _ => return None,
        };
        let written = Written::new(entity, self.unit.place_of(entity), self.unit);
        let own_type = entity.get_type().filter(|_| entity.get_kind() == EntityKind::NonTypeTemplateParameter);
        Some(TemplateParameter {
            param_kind,
            kind_spelling: None,
            // An `auto` parameter invents a template parameter, which versions name differently.
            name: entity.get_name().filter(|name| !name.contains(':')).unwrap_or_default(),
            is_variadic: written.is_pack(),
            type_signature: own_type.map(|parameter_type| self.types.signature(parameter_type)),
            default_value: written.initializer(self.unit),
        })
    }

    /// Nothing resolves such a type, so it counts as dependent unless it is all keywords.
    fn signature_as_written(&self, tokens: &[Token], is_constexpr: bool, written: &Written<'a>) -> TypeSignature {
        let text = text_of(tokens, written.source.text);
        let is_builtin = tokens.iter().all(|token| token.is_any(&BUILTIN_WORDS));
        let is_plain = tokens.last().is_some_and(|last| last.kind == Kind::Identifier || last.is(">"));
        let name = text.trim_start_matches("const ");
        let is_const = name != text || (is_constexpr && is_plain);
        let spelling = if is_const { format!("const {name}") } else { text.clone() };
        TypeSignature {
            identifier: Identifier::named(name),
            is_const,
            is_dependent: !is_builtin,
            category: if is_builtin { Category::Builtin } else { Category::Dependent },
            qualified_spelling: self.types.qualified(&spelling),
            spelling,
            ..TypeSignature::default()
        }
    }

    fn template_decl_as_written(&self, head: &TemplateHead, written: &Written<'a>) -> TemplateDecl {
        let text = |tokens: &[Token]| text_of(tokens, written.source.text);
        let parameters = head.parameters.iter().map(|parameter| {
            let is_type = matches!(parameter.kind, [word] if word.is_any(&["class", "typename"]));
            let param_kind = match parameter.kind.first() {
                Some(first) if first.is("template") => TemplateParameterKind::Template,
                _ if is_type || self.types.names_a_concept(parameter.kind) => TemplateParameterKind::Type,
                _ => TemplateParameterKind::NonType,
            };
            let is_value = matches!(param_kind, TemplateParameterKind::NonType);
            TemplateParameter {
                param_kind,
                kind_spelling: Some(text(parameter.kind)),
                name: parameter.name.map(|name| text(&[*name])).unwrap_or_default(),
                is_variadic: parameter.is_pack,
                type_signature: is_value.then(|| self.signature_as_written(parameter.kind, false, written)),
                default_value: parameter.default.map(text),
            }
        });
        TemplateDecl { parameters: parameters.collect(), requires_clause: head.requires.map(text) }
    }

    /// `None` for a specialization or an instantiation of a variable template.
    pub(super) fn unexposed_template(&mut self, written: &Written<'a>) -> Option<Node> {
        let head = clauses::template_head(written.before_name())?;
        let onward = &written.source.tokens()[written.source.token_from(written.place.offset)..];
        let is_named =
            written.entity.get_name().is_some_and(|name| onward.first().is_some_and(|token| token.is(&name)));
        if !is_named || onward.get(1)?.is_any(&["<", "("]) || !self.template_places.insert(written.place) {
            return None;
        }
        let template_decl = self.template_decl_as_written(&head, written);
        let whole = &onward[..clauses::length_before(onward, &[";"])];
        let value = &whole[clauses::length_before(whole, &["=", "{"])..];
        let value = value
            .get(usize::from(value.first().is_some_and(|first| first.is("=")))..)
            .filter(|value| !value.is_empty());
        let value = value.map(|value| text_of(value, written.source.text));
        let has = |word: &str| head.rest.iter().any(|token| token.is(word));
        let (kind, detail) = if has("concept") {
            (NodeKind::Concept, Detail::Concept(Concept { template_decl, constraint_expr: value? }))
        } else {
            let variable = Variable {
                type_signature: self.signature_as_written(type_tokens(head.rest), has("constexpr"), written),
                default_value: value,
                is_static: has("static"),
                is_constexpr: has("constexpr"),
                is_inline: has("inline"),
                is_extern: has("extern"),
                is_thread_local: has("thread_local"),
                is_constinit: has("constinit"),
                template_decl: Some(template_decl),
                ..Variable::default()
            };
            (NodeKind::Variable, Detail::Variable(variable))
        };
        let (head, hidden) = self.head(written, kind);
        Some(Node::new(head, detail, hidden))
    }

    pub(super) fn template_decl(&self, written: &Written<'a>) -> Option<TemplateDecl> {
        let mut parameters: Vec<_> =
            written.children.iter().filter_map(|&child| self.template_parameter(child)).collect();
        if parameters.is_empty() && written.entity.get_kind() != EntityKind::FunctionTemplate {
            return None;
        }
        let text = |tokens| text_of(tokens, written.source.text);
        let head = clauses::template_head(written.before_name());
        for (parameter, as_written) in parameters.iter_mut().zip(head.iter().flat_map(|head| &head.parameters)) {
            let is_same = as_written.name.map_or(parameter.name.is_empty(), |name| name.is(&parameter.name));
            parameter.kind_spelling = is_same.then(|| text(as_written.kind));
        }
        Some(TemplateDecl { parameters, requires_clause: head.and_then(|head| head.requires).map(text) })
    }
}
