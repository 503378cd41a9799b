//! Template heads.

use clang::{Entity, EntityKind};

use super::Extractor;
use super::conditions::text_of;
use super::written::Written;
use crate::model::{TemplateDecl, TemplateParameter, TemplateParameterKind};
use crate::source::clauses;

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
            type_signature: own_type.map(|own| self.types.signature(own)),
            default_value: written.initializer(self.unit),
        })
    }

    pub(super) fn template_decl(&self, written: &Written<'a>) -> Option<TemplateDecl> {
        let mut parameters: Vec<_> =
            written.children.iter().filter_map(|&child| self.template_parameter(child)).collect();
        if parameters.is_empty() && written.entity.get_kind() != EntityKind::FunctionTemplate {
            return None;
        }
        let text = |tokens| text_of(tokens, written.source.text);
        let head = clauses::template_head(written.before_name());
        for (parameter, own) in parameters.iter_mut().zip(head.iter().flat_map(|head| &head.parameters)) {
            let is_same = own.name.map_or(parameter.name.is_empty(), |name| name.is(&parameter.name));
            parameter.kind_spelling = is_same.then(|| text(own.kind));
        }
        Some(TemplateDecl { parameters, requires_clause: head.and_then(|head| head.requires).map(text) })
    }
}
