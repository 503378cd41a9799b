//! Names, scopes and identities. Clang's own identity, the USR, holds file offsets and varies
//! with its version, so the ids of all that is written are made from names here.

use std::cell::RefCell;
use std::rc::Rc;

use clang::{Entity, EntityKind, EntityVisitResult};
use rustc_hash::FxHashMap;

use super::spelling;
use crate::model::Id;
use crate::worker::clang::cursors::{has_a_template, is_specialization, is_tag, parent};
use crate::worker::clang::unit::{FileId, ParsedUnit};

pub struct Named {
    pub name: String,
    /// The named scopes from the outermost down to this one.
    pub path: Vec<String>,
    /// The indexes of the inline namespaces in `path`.
    pub inline: Vec<usize>,
    pub identity: String,
    pub id: Id,
    pub is_type: bool,
    pub is_in_template: bool,
}

pub struct Names<'u, 'a> {
    unit: &'u ParsedUnit<'a>,
    global: Rc<Named>,
    known: RefCell<FxHashMap<Entity<'a>, Rc<Named>>>,
    /// The distinct declarations of a file that came to one identity.
    claims: RefCell<FxHashMap<(FileId, String), Vec<Entity<'a>>>>,
}

pub fn plain_name(entity: Entity) -> String {
    // An unnamed type has no name on libclang 14, and a name with its path in it later.
    if (is_tag(entity) || entity.get_kind() == EntityKind::Namespace) && entity.is_anonymous() {
        return String::new();
    }
    let from_typedef = || {
        Some(
            spelling::Name::parse(&entity.get_type().filter(|_| is_tag(entity))?.get_display_name())
                .last()
                .name
                .to_owned(),
        )
    };
    entity.get_name().or_else(from_typedef).unwrap_or_default()
}

impl<'u, 'a> Names<'u, 'a> {
    pub fn new(unit: &'u ParsedUnit<'a>) -> Self {
        let global = Named {
            name: String::new(),
            path: Vec::new(),
            inline: Vec::new(),
            identity: String::new(),
            id: Id(0),
            is_type: false,
            is_in_template: false,
        };
        Self { unit, global: Rc::new(global), known: RefCell::default(), claims: RefCell::default() }
    }

    /// The scope around a declaration; that of an instantiation is the template's.
    pub fn around(&self, entity: Entity<'a>) -> Rc<Named> {
        parent(entity).map_or_else(|| self.global.clone(), |parent| self.referred(parent))
    }

    /// For a type that something refers to: an instantiation stands for its template.
    pub fn referred(&self, entity: Entity<'a>) -> Rc<Named> {
        match entity.get_template().filter(|_| self.is_instance(entity)) {
            Some(template) if template != entity => self.referred(template),
            _ => self.of(entity),
        }
    }

    /// The id that a type's signature gets. Which partial specialization an instantiation takes is known
    /// only once some code needs it whole, so it always gets the primary template's.
    pub fn type_id(&self, entity: Entity<'a>) -> Id {
        let is_instance = !matches!(entity.get_kind(), EntityKind::ClassTemplatePartialSpecialization)
            && !self.unit.is_explicit_specialization(entity);
        let partial = entity
            .get_template()
            .filter(|template| is_instance && template.get_kind() == EntityKind::ClassTemplatePartialSpecialization);
        self.referred(partial.and_then(|partial| partial.get_template()).unwrap_or(entity)).id
    }

    /// Whether it is a class that is made from a template, or from a member of one.
    pub fn is_instance(&self, entity: Entity<'a>) -> bool {
        has_a_template(entity) && !self.unit.is_explicit_specialization(entity)
    }

    /// The id of an instantiation or of one of its methods. Versions print template arguments differently, but agree on
    /// this id.
    pub fn instance_id(&self, entity: Entity<'a>) -> Option<Id> {
        Some(Id::from_identity(&entity.get_usr()?.0))
    }

    /// Names a declaration as it is written. Functions go through [`Self::function_id`].
    pub fn of(&self, entity: Entity<'a>) -> Rc<Named> {
        if let Some(known) = self.known.borrow().get(&entity) {
            return known.clone();
        }
        let scope = self.around(entity);
        let name = plain_name(entity);
        let is_namespace = entity.get_kind() == EntityKind::Namespace;
        let identity = match (name.as_str(), is_namespace) {
            (_, true) => format!("{}::{name}", scope.identity),
            ("", _) => self.claim(entity, self.unnamed_identity(entity, &scope)),
            // Versions print the arguments differently.
            _ if is_specialization(entity) => {
                let place = self.unit.place_of(entity);
                let source = self.unit.source(place.file);
                let written = source.tokens_in(place.offset..self.unit.extent(entity, place).end).iter();
                let text: Vec<u8> = written
                    .take_while(|token| !token.is_any(&["{", ":", "final"]))
                    .flat_map(|token| token.text)
                    .copied()
                    .collect();
                self.claim(entity, format!("{}::tag {}", scope.identity, String::from_utf8_lossy(&text)))
            }
            _ => format!("{}::{}{name}", scope.identity, if is_tag(entity) { "tag " } else { "" }),
        };
        let (mut path, mut inline) = (scope.path.clone(), scope.inline.clone());
        if !name.is_empty() {
            inline.extend((is_namespace && entity.is_inline_namespace()).then_some(path.len()));
            path.push(name.clone());
        }
        let is_template =
            matches!(entity.get_kind(), EntityKind::ClassTemplate | EntityKind::ClassTemplatePartialSpecialization);
        let named = Named {
            id: Id::from_identity(&identity),
            name,
            path,
            inline,
            identity,
            is_type: is_tag(entity),
            is_in_template: is_template || scope.is_in_template,
        };
        self.known.borrow_mut().entry(entity).or_insert(Rc::new(named)).clone()
    }

    /// An unnamed type goes by its first member, which edits elsewhere leave alone.
    fn unnamed_identity(&self, entity: Entity<'a>, scope: &Named) -> String {
        let mut first = String::new();
        entity.visit_children(|member, _| {
            if matches!(member.get_kind(), EntityKind::FieldDecl | EntityKind::EnumConstantDecl) {
                first = plain_name(member);
            }
            if first.is_empty() { EntityVisitResult::Recurse } else { EntityVisitResult::Break }
        });
        let file =
            if scope.is_type { String::new() } else { self.unit.source(self.unit.place_of(entity).file).name.clone() };
        format!("{}::unnamed {file} {first}", scope.identity)
    }

    pub fn function_id(&self, entity: Entity<'a>, name: &str, signature: &str) -> Id {
        Id::from_identity(&self.claim(entity, format!("{}::{name}({signature})", self.around(entity).identity)))
    }

    /// Numbers the declarations that differ only in what an identity leaves out, such as constraints.
    fn claim(&self, entity: Entity<'a>, identity: String) -> String {
        let canonical = entity.get_canonical_entity();
        let mut claims = self.claims.borrow_mut();
        let claimants = claims.entry((self.unit.place_of(entity).file, identity.clone())).or_default();
        let rank = claimants.iter().position(|&claimant| claimant == canonical).unwrap_or_else(|| {
            claimants.push(canonical);
            claimants.len() - 1
        });
        if rank == 0 { identity } else { format!("{identity}#{rank}") }
    }
}
