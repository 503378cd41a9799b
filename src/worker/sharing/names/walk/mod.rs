//! What each declaration needs of the others, so that its names find what they did in the shared unit.

mod definitions;
mod lookup;

use std::ops::Range;
use std::rc::Rc;

use clang::{Entity, EntityKind, EntityVisitResult};
use rustc_hash::{FxHashMap, FxHashSet};

use super::demands::{Demand, Demands};
use super::{defaults, overloads, redeclared, unlisted, usings};
use crate::preprocessor::{Run, Site};
use crate::worker::clang::cursors::{
    befriended_function, inline_namespace_of, is_alias, is_function, is_record, is_specialization, parent,
};
use crate::worker::clang::input::source::Class;
use crate::worker::clang::unit::{FileId, Place};
use crate::worker::extract::Extracted;
use crate::worker::sharing::declarations::{Declarations, Member, namespaces_of};
use crate::worker::sharing::fixups::mentions::{self, Mentioned, Mentions};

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

/// Also gives the classes that each stretch of code holds by value.
/// The ids of the `mixed` types, and the nodes of the `mentions`, are seen to elsewhere.
pub fn demands<'a>(
    all: &Declarations<'_, 'a>,
    mixed: &[Entity<'a>],
    mentions: &Mentions<'a>,
    shared: &Run,
    extracted: &Extracted,
) -> (Demands, FxHashSet<(Site, Entity<'a>)>) {
    let unit = all.unit;
    let is_listed: Vec<_> = all
        .members
        .iter()
        .map(|member| matches!(unit.class(member.place.file), Class::Project | Class::Probes))
        .collect();
    let using_enums = usings::enums(all);
    let mut walk = Walk {
        all,
        mixed,
        mentions,
        bodies: &extracted.skipped_bodies,
        shared,
        demands: Demands::default(),
        targets: FxHashMap::default(),
        pending: (0..is_listed.len()).filter(|&index| is_listed[index]).collect(),
        is_listed,
        referred: FxHashSet::default(),
        exact_calls: FxHashSet::default(),
        held: FxHashSet::default(),
        enumerators: if using_enums.is_empty() { FxHashSet::default() } else { usings::enumerators(all) },
        using_enums,
    };
    while let Some(index) = walk.pending.pop() {
        walk.member(&all.members[index]);
    }
    for (place, found) in &extracted.sought {
        let sites = found.iter().filter_map(|found| all.program.site_at(found.file, found.offset));
        walk.demand(*place, Demand::Read(sites.collect()));
    }
    defaults::add_demands(all, walk.targets.keys().copied(), shared, &mut walk.demands);
    redeclared::add_demands_of_attributes(all, &mut walk.demands);
    walk.demands.keep_those_met_by(shared);
    (walk.demands, walk.held)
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
        for (place, demand) in
            usings::demands(member, self.all, bodies).into_iter().chain(unlisted::demands(member, self.all))
        {
            self.demand(place, demand);
        }
    }

    fn follow(&mut self, entity: Entity<'a>, parent: Entity<'a>, member: &Member<'a>) {
        use EntityKind::*;
        let unit = self.all.unit;
        if matches!(entity.get_kind(), FunctionDecl | FunctionTemplate | Method | ConversionFunction | VarDecl) {
            let of_result = redeclared::demand_of_its_result(entity, self.all);
            for demand in redeclared::demands_of_its_type(entity, self.all).into_iter().chain(of_result) {
                self.demand(member.attributed(unit.place_of(entity)), demand);
            }
        }
        if is_function(entity) {
            self.needs_signature(entity, member);
        } else if entity.is_expression() || entity.get_kind() == TypeRef {
            self.needs_operand(entity, parent, member);
        }
        match entity.get_kind() {
            FieldDecl | BaseSpecifier | VarDecl if entity.get_kind() != VarDecl || entity.is_definition() => {
                if let Some(held) = entity.get_type() {
                    self.needs_whole(member.attributed(unit.place_of(entity)), held);
                }
            }
            // A template's call is looked up again when it is instantiated. Until then its name needs only a scope.
            OverloadedDeclRef => {
                let overloads = entity.get_overloaded_declarations().unwrap_or_default();
                let home = overloads.first().map(|&first| namespaces_of(first));
                if !entity.get_name().is_some_and(|name| name.starts_with("operator")) {
                    let alike = overloads.iter().filter(|&&overload| Some(namespaces_of(overload)) == home);
                    let sites = alike.flat_map(|&overload| self.all.sites_of(overload)).collect();
                    self.demand(member.attributed(unit.place_of(entity)), Demand::Before(sites, entity.get_name()));
                }
            }
            TypeRef | TemplateRef | DeclRefExpr | MemberRefExpr | CallExpr => {
                if let Some(target) = entity.get_reference().filter(|target| target.is_declaration()) {
                    let place = unit.place_of(entity);
                    if !self.leaves_it_to_its_name(entity, target) {
                        let is_exact = self.exact_calls.remove(&(place, target));
                        self.reference(place, target, is_exact, member);
                    }
                    if let Some(demand) = redeclared::demand_of_its_bound(entity, parent, target) {
                        self.demand(member.attributed(place), demand);
                    }
                    if entity.get_kind() == TypeRef && is_record(target) {
                        self.needs_to_be_first(entity, target, member);
                    }
                    // A template's argument is printed as an enumerator once there is one.
                    let names_values = parent.get_kind() == NonTypeTemplateParameter && target.get_kind() == EnumDecl;
                    if entity.is_expression() || parent.get_kind() == UnaryExpr || names_values {
                        self.needs_definition(member.attributed(place), target);
                    }
                }
            }
            StructDecl | ClassDecl | UnionDecl if is_record(parent) && !entity.is_definition() && entity != parent => {
                self.needs_to_be_first(entity, entity, member)
            }
            // An earlier declaration may have handed it down.
            AlignedAttr | PackedAttr => self.demand(
                member.attributed(unit.place_of(parent)),
                Demand::Before(self.all.site_of(entity).into_iter().collect(), None),
            ),
            _ => {}
        }
    }

    /// `struct Other* link;` declares a type, and so gives a node, only where nothing has declared it before.
    fn needs_to_be_first(&mut self, mention: Entity<'a>, tag: Entity<'a>, member: &Member<'a>) {
        // What a friend declares is not in sight, so a later mention declares it again.
        let listed = self.all.redeclarations.get(&tag.get_canonical_entity()).into_iter().flatten();
        let mut declarations = listed.map(|&index| self.all.members[index].entity).chain([tag]);
        if declarations.any(|declaration| declaration.get_location() == mention.get_location())
            && self.all.unit.is_in_project(mention)
        {
            let place = self.all.unit.place_of(mention);
            let mentioned = self.mentions.get(&tag.get_canonical_entity());
            if mentioned.is_some_and(|known| known.places().any(|other| other == place)) {
                return;
            }
            let others = mentioned.into_iter().flat_map(Mentioned::sites).chain(mentions::namesakes(tag, self.all));
            for site in Vec::from_iter(others.chain(self.all.sites_of(tag))) {
                self.demand(member.attributed(place), Demand::Namesake(site));
            }
        }
    }

    /// A call refers to its function too, but only the name in the call shows how the function was looked up.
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
            let (in_project, others): (Vec<_>, Vec<_>) = every.partition(is_in_project);
            if !in_project.is_empty() && !others.is_empty() {
                demands.push(Demand::EndAlike([&in_project[..], &others].concat(), in_project.len()));
            }
        }
        let home = namespaces_of(entity);
        if let Some(inline) = inline_namespace_of(entity) {
            let is_outside = |other: &&Member<'a>| {
                home.as_deref() == Some(&other.scope)
                    && parent(other.entity).map(|scope| scope.get_canonical_entity())
                        != Some(inline.get_canonical_entity())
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

    /// Has the members walked that declare, hold or specialize `entity`.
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
