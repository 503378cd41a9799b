//! What each declaration needs of the others, so that its names find what they did in the shared unit.

mod definitions;
mod lookup;

use std::ops::Range;
use std::rc::Rc;

use clang::{Entity, EntityKind, EntityVisitResult};
use rustc_hash::{FxHashMap, FxHashSet};

use super::declarations::{Declarations, Member, namespaces_of};
use super::demands::{Demand, Demands};
use super::exposures::Exposures;
use super::mentions::{self, Mentioned, Mentions};
use super::usings::{self, scope_before};
use super::{defaults, overloads, redeclared, unvisited};
use crate::preprocessor::{Run, Site};
use crate::worker::extract::{Extracted, befriended_function, is_alias, is_record, is_specialization, parent};
use crate::worker::kinds::{inline_namespace_of, is_dependent, is_function, types_around};
use crate::worker::source::Class;
use crate::worker::unit::{FileId, Place};

/// All that a reference to one entity asks for, wherever it stands.
struct Target {
    name: String,
    /// `None` for a member of a class.
    home: Option<Vec<String>>,
    demands: Vec<Demand>,
}

struct Walk<'d, 'u, 'a> {
    all: &'d Declarations<'u, 'a>,
    bodies: &'d FxHashMap<FileId, Vec<Range<usize>>>,
    mixed: &'d [Entity<'a>],
    mentions: &'d Mentions<'a>,
    shared: &'d Run<'d>,
    demands: Demands,
    exposures: Exposures<'d, 'u, 'a>,
    targets: FxHashMap<Entity<'a>, Rc<Target>>,
    /// The members still to be walked: all of the project's, and those of libraries that these lead to.
    pending: Vec<usize>,
    is_listed: Vec<bool>,
    /// What each stretch has referred to, with whether a scope stood before it, and whether as an exact call.
    referred: FxHashSet<(Site, Entity<'a>, bool, bool)>,
    /// The names of the functions in calls whose arguments need no conversion.
    exact_calls: FxHashSet<(Place, Entity<'a>)>,
    held: FxHashSet<(Site, Entity<'a>)>,
    using_enums: Vec<Site>,
    /// Empty unless there is a `using enum`.
    enumerators: FxHashSet<String>,
}

/// The ids of the `mixed` types, and the nodes of the `mentions`, are seen to elsewhere.
pub fn demands<'a>(
    all: &Declarations<'_, 'a>,
    mixed: &[Entity<'a>],
    mentions: &Mentions<'a>,
    shared: &Run,
    extracted: &Extracted,
) -> Demands {
    let unit = all.unit;
    let is_listed: Vec<_> = all.members.iter().map(|member| unit.class(member.place.file) == Class::Project).collect();
    let using_enums = usings::enums(all);
    let mut walk = Walk {
        all,
        mixed,
        mentions,
        bodies: &extracted.skipped_bodies,
        shared,
        demands: Demands::default(),
        exposures: Exposures::new(all),
        targets: FxHashMap::default(),
        pending: (0..is_listed.len()).filter(|&index| is_listed[index]).collect(),
        is_listed,
        referred: FxHashSet::default(),
        exact_calls: FxHashSet::default(),
        held: FxHashSet::default(),
        enumerators: if using_enums.is_empty() { FxHashSet::default() } else { usings::enumerators(all) },
        using_enums,
    };
    while !walk.pending.is_empty() {
        while let Some(index) = walk.pending.pop() {
            walk.member(&all.members[index]);
        }
        // No reference leads to what an instantiation finds, but the names in that may differ too.
        let reached = walk.exposures.follow_points(shared);
        reached.into_iter().filter(Entity::is_declaration).for_each(|entity| walk.list(entity));
    }
    for (place, found) in &extracted.sought {
        let sites = found.iter().filter_map(|found| all.program.site_at(found.file, found.offset));
        walk.demand(*place, Demand::Read(sites.collect()));
    }
    walk.exposures.add_demands(&mut walk.demands, shared);
    defaults::add_demands(all, walk.targets.keys().copied(), shared, &mut walk.demands);
    redeclared::add_demands_of_attributes(all, &mut walk.demands);
    walk.demands.keep_those_met_by(shared);
    walk.demands
}

impl<'a> Walk<'_, '_, 'a> {
    fn demand(&mut self, place: Place, demand: Demand) {
        if let Some(user) = self.all.program.site_at(place.file, place.offset) {
            self.demands.add(user, place.offset, demand);
        }
    }

    fn member(&mut self, member: &Member<'a>) {
        self.follow(member.entity, member.entity, member);
        member.entity.visit_children(|entity, parent| {
            // Whether a friend class was declared before makes no difference to any node.
            if entity.get_kind() == EntityKind::FriendDecl && befriended_function(entity).is_none() {
                return EntityVisitResult::Continue;
            }
            self.follow(entity, parent, member);
            EntityVisitResult::Recurse
        });
        let bodies = self.bodies.get(&member.place.file).map_or(&[][..], Vec::as_slice);
        for (place, demand) in usings::demands(member, self.all, bodies) {
            self.demand(place, demand);
        }
        self.exposures.add_points(member.entity, member, false);
    }

    fn follow(&mut self, entity: Entity<'a>, parent: Entity<'a>, member: &Member<'a>) {
        use EntityKind::*;
        let unit = self.all.unit;
        if matches!(entity.get_kind(), FunctionDecl | FunctionTemplate | Method | ConversionFunction | VarDecl) {
            let of_result = redeclared::demand_of_its_result(entity, self.all);
            for demand in redeclared::demands_of_its_type(entity, self.all).into_iter().chain(of_result) {
                self.demand(member.own(unit.place_of(entity)), demand);
            }
        }
        self.follow_unvisited(entity, parent, member);
        if is_function(entity) {
            self.needs_signature(entity, member);
        } else if entity.is_expression() || entity.get_kind() == TypeRef {
            self.needs_operand(entity, parent, member);
        }
        match entity.get_kind() {
            FieldDecl | BaseSpecifier | VarDecl if entity.get_kind() != VarDecl || entity.is_definition() => {
                if let Some(own) = entity.get_type() {
                    self.needs_whole(member.own(unit.place_of(entity)), own);
                }
            }
            // A template's call is looked up again when it is instantiated. Until then its name needs only a scope.
            OverloadedDeclRef => {
                let overloads = entity.get_overloaded_declarations().unwrap_or_default();
                let home = overloads.first().map(|&first| namespaces_of(first));
                if !entity.get_name().is_some_and(|name| name.starts_with("operator")) {
                    let alike = overloads.iter().filter(|&&overload| Some(namespaces_of(overload)) == home);
                    let sites = alike.flat_map(|&overload| self.all.sites_of(overload)).collect();
                    self.demand(member.own(unit.place_of(entity)), Demand::Before(sites, entity.get_name()));
                }
            }
            TypeRef | TemplateRef | DeclRefExpr | MemberRefExpr | CallExpr => {
                if let Some(target) = entity.get_reference().filter(|target| target.is_declaration()) {
                    let place = unit.place_of(entity);
                    if self.is_looked_up_late(entity, parent, target, member) {
                        return self.defer(member.own(place), target, member);
                    } else if !self.leaves_it_to_its_name(entity, target) {
                        let is_exact = self.exact_calls.remove(&(place, target));
                        self.reference(place, target, is_exact, member);
                    }
                    if let Some(demand) = redeclared::demand_of_its_bound(entity, parent, target) {
                        self.demand(member.own(place), demand);
                    }
                    if entity.get_kind() == TypeRef && is_record(target) {
                        self.needs_to_be_first(entity, target, member);
                    }
                    // A template's argument is printed as an enumerator once there is one.
                    let names_values = parent.get_kind() == NonTypeTemplateParameter && target.get_kind() == EnumDecl;
                    if entity.is_expression() || parent.get_kind() == UnaryExpr || names_values {
                        self.needs_definition(member.own(place), target);
                    }
                }
            }
            StructDecl | ClassDecl | UnionDecl if is_record(parent) && !entity.is_definition() && entity != parent => {
                self.needs_to_be_first(entity, entity, member)
            }
            // An earlier declaration may have handed it down.
            AlignedAttr | PackedAttr => self.demand(
                member.own(unit.place_of(parent)),
                Demand::Before(self.all.site_of(entity).into_iter().collect(), None),
            ),
            _ => {}
        }
    }

    fn follow_unvisited(&mut self, part: Entity<'a>, parent: Entity<'a>, member: &Member<'a>) {
        let Some(mut found) = unvisited::of(part, parent, self.all) else { return };
        let holder = if part.is_declaration() { part } else { parent };
        let place = member.own(self.all.unit.place_of(holder));
        let is_generic = found.is_generic;
        let time = |site: Option<Site>| self.shared.time(site?);
        let now = time(self.all.program.site_at(place.file, place.offset));
        // No overload of a template's call need be declared yet.
        found
            .named
            .retain(|&(target, _)| time(self.all.site_of(target)) <= now && !(is_generic && is_function(target)));
        for &(target, has_scope) in &found.named {
            let home = self.target(target).home.clone().filter(|_| has_scope);
            let scope = home.as_ref().map(|home| home.last().map_or(&[][..], String::as_bytes));
            self.reference_after(scope, place, target, false, member);
            if !is_generic {
                self.needs_definition(place, target);
            }
        }
        if !is_generic {
            self.exposures.add_unvisited(place, found);
        }
    }

    /// `struct Other* link;` declares a type, and so gives a node, only where nothing has declared it before.
    fn needs_to_be_first(&mut self, mention: Entity<'a>, tag: Entity<'a>, member: &Member<'a>) {
        // What a friend declares is not in sight, so a later mention declares it again.
        let listed = self.all.redeclarations.get(&tag.get_canonical_entity()).into_iter().flatten();
        let mut declarations = listed.map(|&index| self.all.members[index].entity).chain([tag]);
        if declarations.any(|own| own.get_location() == mention.get_location()) && self.all.unit.is_in_project(mention)
        {
            let place = self.all.unit.place_of(mention);
            let mentioned = self.mentions.get(&tag.get_canonical_entity());
            if mentioned.is_some_and(|own| own.places().any(|own| own == place)) {
                return;
            }
            let others = mentioned.into_iter().flat_map(Mentioned::sites).chain(mentions::namesakes(tag, self.all));
            for site in Vec::from_iter(others.chain(self.all.sites_of(tag))) {
                self.demand(member.own(place), Demand::Rival(site));
            }
        }
    }

    /// Whether a template calls a variable with a dependent argument, and nothing else in reach has its name. Where it
    /// is not declared, the call parses all the same.
    fn is_looked_up_late(&self, name: Entity<'a>, call: Entity<'a>, object: Entity<'a>, member: &Member) -> bool {
        use EntityKind::*;
        if [name, call, object].map(|entity| entity.get_kind()) != [DeclRefExpr, CallExpr, VarDecl] {
            return false;
        }
        let (parts, spelling) = (call.get_children(), object.get_name().unwrap_or_default());
        let place = self.all.unit.place_of(name);
        let source = self.all.unit.source(place.file);
        let (before, own) = source.tokens().split_at(source.token_from(place.offset));
        let is_plain = matches!(own, [word, open, ..] if word.is(&spelling) && open.is("("))
            && scope_before(before).is_none()
            && parts[0].get_location() == name.get_location();
        let may_be_found = |other: &&Member| {
            let is_nominated = |(_, namespace): &(usize, String)| other.scope.last() == Some(namespace);
            member.scope.starts_with(&other.scope) || self.all.directives.iter().any(is_nominated)
        };
        is_plain
            && self.all.named(&spelling).filter(may_be_found).map(|other| other.entity).eq([object])
            && self.all.in_toolchain(&spelling).is_empty()
            && parts[1..].iter().any(|argument| argument.get_type().is_some_and(is_dependent))
    }

    fn defer(&mut self, place: Place, object: Entity<'a>, member: &Member<'a>) {
        let Some(user) = self.all.program.site_at(place.file, place.offset) else { return };
        let template = self.all.written_form(types_around(member.entity).last().unwrap_or(member.entity));
        for demand in self.target(object).demands.clone() {
            self.exposures.defer(template, user, place.offset, demand);
        }
    }

    /// A call refers to its function too, but only the name in it shows how that was looked up.
    fn leaves_it_to_its_name(&mut self, call: Entity<'a>, target: Entity<'a>) -> bool {
        let is_name =
            |part: &Entity| part.get_kind() == EntityKind::DeclRefExpr && part.get_reference() == Some(target);
        let parts = if call.get_kind() == EntityKind::CallExpr { call.get_children() } else { Vec::new() };
        let Some(name) = parts.into_iter().map(overloads::as_written).find(is_name) else { return false };
        if target.get_kind() == EntityKind::FunctionDecl && overloads::is_exact(call, target) {
            self.exact_calls.insert((self.all.unit.place_of(name), target));
        }
        true
    }

    fn target(&mut self, entity: Entity<'a>) -> Rc<Target> {
        if let Some(known) = self.targets.get(&entity) {
            return known.clone();
        }
        let (all, name) = (self.all, entity.get_name().unwrap_or_default());
        let mut sites = all.sites_of(entity);
        sites.extend(self.mentions.get(&entity.get_canonical_entity()).into_iter().flat_map(Mentioned::sites));
        let is_in_project = |site: &Site| all.unit.class(site.file) == Class::Project;
        let mut demands = redeclared::demands_of_its_type(entity, all);
        // Whether a type gets an id depends on which of its declarations libclang has.
        if sites.iter().any(is_in_project)
            && !sites.iter().all(is_in_project)
            && is_record(entity)
            && !self.mixed.contains(&entity.get_canonical_entity())
        {
            demands.extend(all.site_of(entity.get_definition().unwrap_or(entity)).map(|site| Demand::Read(vec![site])));
        }
        // An alias has one if the first or the last of its declarations so far is the project's.
        if is_alias(entity) {
            let every = sites.iter().copied().chain(all.sites_in_toolchain(entity));
            let (own, others): (Vec<_>, Vec<_>) = every.partition(is_in_project);
            if !own.is_empty() && !others.is_empty() {
                demands.push(Demand::EndAlike([&own[..], &others].concat(), own.len()));
            }
        }
        let home = namespaces_of(entity);
        if let Some(inline) = inline_namespace_of(entity) {
            let is_outside = |other: &&Member<'a>| {
                home.as_deref() == Some(&other.scope)
                    && parent(other.entity).map(|own| own.get_canonical_entity()) != Some(inline.get_canonical_entity())
            };
            demands.push(Demand::Read(all.named(&name).filter(is_outside).map(|other| other.site).collect()));
        }
        let is_toolchains = sites.iter().any(|site| all.program.scripts[site.file].is_toolchain);
        // Clang declares a builtin where it is first used.
        if !name.starts_with("__builtin_") && !name.starts_with("__atomic_") {
            demands.push(Demand::Before(sites, is_toolchains.then(|| name.clone())));
        }
        self.list(entity);
        self.targets.entry(entity).or_insert(Rc::new(Target { name, home, demands })).clone()
    }

    /// Has the members walked that declare, hold or specialize it.
    fn list(&mut self, entity: Entity<'a>) {
        let all = self.all;
        let outermost =
            std::iter::successors(Some(entity), |inner| inner.get_semantic_parent().filter(|&outer| is_record(outer)))
                .last();
        let outermost = all.written_form(outermost.unwrap_or(entity));
        let outer_name = outermost.get_name().unwrap_or_default();
        let specializations = all.named(&outer_name).filter(|other| is_specialization(other.entity));
        let wanted =
            specializations.map(|other| other.entity).chain([outermost, all.written_form(entity)]).collect::<Vec<_>>();
        for &index in
            wanted.iter().filter_map(|wanted| all.redeclarations.get(&wanted.get_canonical_entity())).flatten()
        {
            self.pending.extend((!std::mem::replace(&mut self.is_listed[index], true)).then_some(index));
        }
    }
}
