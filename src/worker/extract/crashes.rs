//! Says where the extraction is, and passes over the declarations on which libclang died before.

use clang::{Entity, EntityKind};

use super::written::Written;
use super::{Extractor, names};
use crate::job::{Spot, Trace};
use crate::model::{Alias, Detail, Flaw, Node, NodeKind};
use crate::worker::clang::cursors::parent;
use crate::worker::clang::unit::ParsedUnit;

pub(super) fn say(spot: Option<&Spot>, unit: &ParsedUnit) {
    if unit.sources.job.trace == Trace::Reading {
        eprintln!("{}", Spot::to_word(spot));
    }
}

impl<'a> Extractor<'_, 'a> {
    fn spot(&self, entity: Entity<'a>) -> Spot {
        let place = self.unit.place_of(entity);
        let source = self.unit.source(place.file);
        let scopes = std::iter::successors(Some(entity), |inner| parent(*inner));
        let mut path: Vec<_> = scopes.map(names::plain_name).filter(|name| !name.is_empty()).collect();
        path.reverse();
        Spot { path: source.path.clone(), position: source.position(place.offset), name: path.join("::") }
    }

    pub(super) fn say_where(&self, entity: Entity<'a>) {
        if self.unit.sources.job.trace == Trace::Reading {
            // An enumerator cannot be left out of its enum.
            let whole = parent(entity).filter(|_| entity.get_kind() == EntityKind::EnumConstantDecl);
            say(Some(&self.spot(whole.unwrap_or(entity))), self.unit);
        }
    }

    pub(super) fn is_avoided(&self, written: &Written<'a>) -> bool {
        let avoided = &self.unit.sources.job.avoided;
        !avoided.is_empty() && avoided.contains(&self.spot(written.entity))
    }

    /// A node with a name, a place and markers, so that a rule that wants it can be refused.
    pub(super) fn stub(&mut self, written: &Written<'a>) -> Node {
        let kind = match written.entity.get_template_kind().unwrap_or(written.entity.get_kind()) {
            EntityKind::StructDecl => NodeKind::Struct,
            EntityKind::ClassDecl => NodeKind::Class,
            EntityKind::UnionDecl => NodeKind::Union,
            EntityKind::EnumDecl => NodeKind::Enum,
            EntityKind::VarDecl | EntityKind::FieldDecl => NodeKind::Variable,
            EntityKind::TypedefDecl => NodeKind::Typedef,
            EntityKind::TypeAliasDecl | EntityKind::TypeAliasTemplateDecl => NodeKind::TypeAlias,
            _ => NodeKind::Function,
        };
        let (head, mut hidden) = self.head(written, kind);
        hidden.flaw = Some(Flaw::Crashed);
        let detail = Alias { alias_name: String::new(), target_type: Default::default(), template_decl: None };
        Node::new(head, Detail::Alias(detail), hidden)
    }
}
