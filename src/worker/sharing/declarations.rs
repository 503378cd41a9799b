//! Where each name at namespace scope is declared.

use std::rc::Rc;

use clang::{Entity, EntityKind};
use rustc_hash::FxHashMap;

use crate::graph;
use crate::preprocessor::{Program, Run, Site};
use crate::source::lexer::{Kind, Token};
use crate::worker::clang::cursors::{is_linkage_block, is_record};
use crate::worker::clang::input::source::Class;
use crate::worker::clang::unit::{ParsedUnit, Place};

/// The namespaces around something, outermost first, without the inline and unnamed ones.
pub type Scope = Rc<[String]>;

/// A declaration at namespace scope, outside the toolchain.
pub struct Member<'a> {
    pub entity: Entity<'a>,
    pub place: Place,
    pub site: Site,
    pub scope: Scope,
    pub name: String,
}

impl Member<'_> {
    /// What a declaration includes counts as written at its name, as the same file may serve others too.
    pub fn attributed(&self, place: Place) -> Place {
        if place.file == self.place.file { place } else { self.place }
    }
}

pub struct Declarations<'u, 'a> {
    pub unit: &'u ParsedUnit<'a>,
    pub program: &'u Program,
    pub members: Vec<Member<'a>>,
    /// The indexes of the members that declare each entity, by its first declaration.
    pub redeclarations: FxHashMap<Entity<'a>, Vec<usize>>,
    /// The members of each name. An enum is listed under its unscoped enumerators too.
    by_name: FxHashMap<String, Vec<usize>>,
    /// The toolchain's declarations in `std` and in the global namespace, each with whether it is in `std`.
    in_toolchain: FxHashMap<String, Vec<(Entity<'a>, bool)>>,
    /// Each using-directive, and the name of the namespace that it nominates.
    pub directives: Vec<(usize, String)>,
    /// The sites that tell their reading, by the first declaration and the place of their member.
    readings: FxHashMap<(Entity<'a>, Place), Site>,
}

/// The namespaces around an entity; `None` for a member of a class or of a scoped enum.
pub fn namespaces_of(entity: Entity) -> Option<Vec<String>> {
    let mut names = Vec::new();
    for parent in std::iter::successors(entity.get_semantic_parent(), Entity::get_semantic_parent) {
        match parent.get_kind() {
            EntityKind::Namespace if !parent.is_inline_namespace() && !parent.is_anonymous() => {
                names.insert(0, parent.get_name()?)
            }
            EntityKind::EnumDecl if parent.is_scoped() => return None,
            _ if is_record(parent) || parent.get_result_type().is_some() => return None,
            _ => {}
        }
    }
    Some(names)
}

/// The name before the `::` that `tokens` end in; empty if it is not a plain one.
pub fn scope_before<'t>(tokens: &[Token<'t>]) -> Option<&'t [u8]> {
    match tokens {
        [.., last, scope] if scope.is("::") => Some(if last.kind == Kind::Identifier { last.text } else { b"" }),
        _ => None,
    }
}

/// A member of a class, defined at namespace scope.
pub fn is_out_of_line(entity: Entity) -> bool {
    entity.get_semantic_parent().is_some_and(is_record)
}

impl<'u, 'a> Declarations<'u, 'a> {
    pub fn new(unit: &'u ParsedUnit<'a>, program: &'u Program, shared: &Run) -> Self {
        let mut all = Self {
            unit,
            program,
            members: Vec::new(),
            redeclarations: FxHashMap::default(),
            by_name: FxHashMap::default(),
            in_toolchain: FxHashMap::default(),
            directives: Vec::new(),
            readings: FxHashMap::default(),
        };
        all.collect(&unit.declarations, &Scope::from([]), None);
        all.tell_readings(shared);
        all
    }

    /// libclang does not say which reading of a library's file a member is of, but lists them in order.
    fn tell_readings(&mut self, shared: &Run) {
        let by_step = shared.readings_by_step();
        let mut by_place = FxHashMap::<Place, Vec<&mut Member<'a>>>::default();
        for member in
            self.members.iter_mut().filter(|member| by_step.get(&member.site).is_some_and(|all| all.len() > 1))
        {
            by_place.entry(member.place).or_default().push(member);
        }
        for (place, members) in by_place.into_iter().filter(|(place, _)| self.unit.class(place.file) == Class::Library)
        {
            let (sites, kind) = (&by_step[&members[0].site], members[0].entity.get_kind());
            if members.len() == sites.len() && members.iter().all(|member| member.entity.get_kind() == kind) {
                for (member, &site) in members.into_iter().zip(sites) {
                    member.site = site;
                    self.readings.entry((member.entity.get_canonical_entity(), place)).or_insert(site);
                }
            }
        }
    }

    /// `is_toolchains` is known below a namespace of the toolchain's, which includes no other file.
    fn collect(&mut self, entities: &[Entity<'a>], scope: &Scope, is_toolchains: Option<bool>) {
        for &entity in entities {
            let is_toolchains =
                is_toolchains.unwrap_or_else(|| !self.unit.class(self.unit.place_of(entity).file).has_compilers_view());
            if entity.get_kind() == EntityKind::Namespace || is_linkage_block(entity) {
                let name = entity.get_name().filter(|_| !entity.is_inline_namespace() && !entity.is_anonymous());
                let inner: Scope = scope.iter().cloned().chain(name).collect();
                if !is_toolchains || inner.is_empty() || *inner == ["std"] {
                    self.collect(&entity.get_children(), &inner, is_toolchains.then_some(true));
                }
            } else if is_toolchains {
                self.in_toolchain
                    .entry(entity.get_name().unwrap_or_default())
                    .or_default()
                    .push((entity, !scope.is_empty()));
            } else if entity.is_declaration() && !(is_record(entity) && self.unit.is_explicit_instantiation(entity)) {
                self.declare(entity, scope);
            }
        }
    }

    fn declare(&mut self, entity: Entity<'a>, scope: &Scope) {
        let (place, index) = (self.unit.place_of(entity), self.members.len());
        let Some(site) = self.program.site_at(place.file, place.offset) else { return };
        let name = entity.get_name().unwrap_or_default();
        // Each instantiation of a variable template is listed as a declaration, at the template's place.
        let is_variable = entity.get_kind() == EntityKind::VarDecl || entity.is_unexposed();
        if is_variable && self.named(&name).any(|earlier| earlier.place == place) {
            return;
        }
        self.redeclarations.entry(entity.get_canonical_entity()).or_default().push(index);
        match entity.get_kind() {
            _ if is_out_of_line(entity) => {}
            EntityKind::UsingDirective => {
                let named = |holder: &Entity<'a>| holder.get_children().last()?.get_reference();
                let through_aliases = std::iter::successors(named(&entity), |alias| {
                    named(alias).filter(|_| alias.get_kind() == EntityKind::NamespaceAlias)
                });
                self.directives.extend(
                    through_aliases.last().and_then(|namespace| namespace.get_name()).map(|name| (index, name)),
                );
            }
            kind => {
                let enumerators = if kind == EntityKind::EnumDecl && !entity.is_scoped() {
                    entity.get_children()
                } else {
                    Vec::new()
                };
                for name in enumerators.iter().filter_map(Entity::get_name).chain([name.clone()]) {
                    self.by_name.entry(name).or_default().push(index);
                }
            }
        }
        self.members.push(Member { entity, place, site, scope: scope.clone(), name });
    }

    pub fn named(&self, name: &str) -> impl Iterator<Item = &Member<'a>> + use<'_, 'a> {
        self.by_name.get(name).into_iter().flatten().map(|&index| &self.members[index])
    }

    pub fn in_toolchain(&self, name: &str) -> &[(Entity<'a>, bool)] {
        self.in_toolchain.get(name).map_or(&[], Vec::as_slice)
    }

    /// Whether a namespace may be one called `name`, or be nominated there at any remove. This goes by last names.
    pub fn is_visible_in(&self, namespace: &[String], name: &[u8]) -> bool {
        let nominators = |scope| {
            let directives = self.directives.iter().filter(move |(_, nominated)| nominated == scope);
            directives.filter_map(|(index, _)| self.members[*index].scope.last())
        };
        graph::closure(namespace.last(), nominators).iter().any(|visible| visible.as_bytes() == name)
    }

    /// Whether a name without a scope, in the code of `user`, could find `other`.
    pub fn may_be_found_from(&self, user: &Member, other: &Member) -> bool {
        user.scope.starts_with(&other.scope) || self.is_nominated(&other.scope)
    }

    /// Whether some using-directive names the namespace. This goes by last names.
    pub fn is_nominated(&self, namespace: &[String]) -> bool {
        self.directives.iter().any(|(_, nominated)| namespace.last() == Some(nominated))
    }

    pub fn site_of(&self, entity: Entity<'a>) -> Option<Site> {
        let entity_place = self.unit.place_of(entity);
        // A list that is included inside a type may be read for other types too.
        let around = std::iter::successors(entity.get_lexical_parent(), Entity::get_lexical_parent);
        let outermost = around.take_while(|&outer| is_record(outer) || outer.get_kind() == EntityKind::EnumDecl).last();
        if !self.readings.is_empty() {
            let holder = outermost.unwrap_or(entity);
            let key = (self.written_form(holder).get_canonical_entity(), self.unit.place_of(holder));
            if let Some(&site) = self.readings.get(&key) {
                return Some(site);
            }
        }
        let place = outermost
            .map(|outer| self.unit.place_of(outer))
            .filter(|outer| outer.file != entity_place.file)
            .unwrap_or(entity_place);
        self.program.site_at(place.file, place.offset).filter(|_| self.unit.class(place.file) != Class::Virtual)
    }

    /// An instantiation, or a member function of one, stands for its template.
    pub fn written_form(&self, entity: Entity<'a>) -> Entity<'a> {
        let is_written = |found: &Entity<'a>| self.redeclarations.contains_key(&found.get_canonical_entity());
        let mut forms = std::iter::successors(Some(entity), |inner| {
            inner.get_template().filter(|outer| outer != inner && !is_written(inner))
        });
        forms.by_ref().last().unwrap_or(entity)
    }

    /// Where the toolchain declares it, in `std` or in the global namespace.
    pub fn sites_in_toolchain(&self, target: Entity<'a>) -> impl Iterator<Item = Site> + use<'_, 'a> {
        let first = target.get_canonical_entity();
        let namesakes = self.in_toolchain(&target.get_name().unwrap_or_default()).iter().map(|(other, _)| *other);
        namesakes.filter(move |other| other.get_canonical_entity() == first).filter_map(|other| self.site_of(other))
    }

    /// Where a library has the name after `struct` or its kin. The toolchain mentions no type in a project's namespace.
    pub fn mentions_outside(&self, name: &str, home: &[String]) -> Vec<Site> {
        self.mentions_in(name, |class| class == Class::Library || (class == Class::Toolchain && home.is_empty()))
    }

    pub fn mentions_in(&self, name: &str, is_wanted: impl Fn(Class) -> bool) -> Vec<Site> {
        let files = (0..self.unit.file_count()).filter(|&file| is_wanted(self.unit.class(file)));
        files.flat_map(|file| self.program.sites_with_tag(file, name)).collect()
    }

    /// Any one of the returned sites declares `target`.
    pub fn sites_of(&self, target: Entity<'a>) -> Vec<Site> {
        let target = self.written_form(target);
        let first = target.get_canonical_entity();
        let listed = self.redeclarations.get(&first).into_iter().flatten().map(|&index| self.members[index].site);
        let mut sites: Vec<_> = listed.chain(self.site_of(target)).chain(self.site_of(first)).collect();
        if sites.iter().any(|site| self.program.scripts[site.file].is_toolchain) {
            // Each of its headers declares `size_t` or `allocator` again.
            sites.extend(self.sites_in_toolchain(target));
        }
        sites.sort_unstable();
        sites.dedup();
        sites
    }
}
