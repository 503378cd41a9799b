//! The types, layouts and constants that may come of an instantiation, and the extensions that each leads to.

use std::rc::Rc;

use clang::{Entity, EntityKind, Type, TypeKind};
use rustc_hash::{FxHashMap, FxHashSet};

use super::declarations::{Declarations, Member};
use super::demands::{Demand, Demands};
use super::extensions::{self, Extension, Extensions};
use super::uses::{Key, Reader, Uses, is_dependent, is_function, is_pattern, is_type, types_around, types_in};
use crate::preprocessor::{Run, Site};
use crate::worker::extract::{is_record, is_specialization};
use crate::worker::unit::Place;

pub struct Exposures<'d, 'u, 'a> {
    reader: Reader<'d, 'u, 'a>,
    /// Where a value of the model may come of an instantiation.
    points: Vec<(Place, Uses<'a>)>,
    /// The explicit specializations that are named, each with where.
    named: Vec<(Place, Site)>,
    /// What a template needs only if a point leads to it.
    deferred: FxHashMap<Entity<'a>, Vec<(Site, usize, Demand)>>,
}

impl<'d, 'u, 'a> Exposures<'d, 'u, 'a> {
    pub fn new(all: &'d Declarations<'u, 'a>) -> Self {
        Self { reader: Reader::new(all), points: Vec::new(), named: Vec::new(), deferred: FxHashMap::default() }
    }

    pub fn defer(&mut self, template: Entity<'a>, user: Site, offset: usize, demand: Demand) {
        self.deferred.entry(template.get_canonical_entity()).or_default().push((user, offset, demand));
    }

    /// Notes each declaration in `holder` whose type, layout or value may come of an instantiation.
    pub fn add_points(&mut self, holder: Entity<'a>, member: &Member<'a>, is_in_template: bool) {
        use EntityKind::*;
        let is_in_template = is_in_template || is_pattern(holder) || types_around(holder).any(is_pattern);
        let own_type = holder.get_typedef_underlying_type().or_else(|| holder.get_type());
        if is_type(holder) || (is_function(holder) && is_in_template) {
            for part in holder
                .get_children()
                .into_iter()
                .filter(|part| part.is_declaration() || part.get_kind() == BaseSpecifier)
            {
                self.add_points(part, member, is_in_template);
            }
            return;
        }
        let Some(own_type) = own_type.filter(|&own| is_function(holder) || !is_dependent(own)) else { return };
        let held = std::iter::successors(Some(own_type.get_canonical_type()), Type::get_element_type)
            .last()
            .unwrap_or(own_type);
        let is_number =
            held.is_integer() || matches!(held.get_kind(), TypeKind::Enum | TypeKind::Float | TypeKind::Double);
        let has_constant =
            matches!(holder.get_kind(), VarDecl | FieldDecl | EnumConstantDecl) && is_number && !is_in_template;
        let is_deduced = own_type.get_result_type().unwrap_or(own_type).get_kind() == TypeKind::Auto;
        let uses = self.reader.read(holder, !has_constant && !is_deduced);
        let is_laid_out = matches!(holder.get_kind(), FieldDecl | BaseSpecifier) && !is_in_template;
        let is_instance =
            || held.get_declaration().is_some_and(|own| types_around(own).chain([own]).any(is_specialization));
        let all = self.reader.all;
        let place = member.own(all.unit.place_of(holder));
        // A type's id is that of its explicit specialization, if libclang has one by the end of the unit.
        let is_explicit = |&named: &Entity<'a>| {
            is_specialization(named) && all.unit.is_in_project(named) && all.unit.is_explicit_specialization(named)
        };
        self.named.extend(
            types_in(own_type).into_iter().filter(is_explicit).filter_map(|named| Some((place, all.site_of(named)?))),
        );
        let calls = || has_constant && uses.entities.iter().any(|&used| is_function(used));
        if (uses.instantiates && !(is_in_template && holder.get_kind() == EnumConstantDecl))
            || (is_laid_out && is_instance())
            || calls()
        {
            self.points.push((place, uses));
        }
    }

    pub fn add_demands(mut self, demands: &mut Demands, shared: &Run) {
        let all = self.reader.all;
        let (extensions, site_at) =
            (extensions::find(all), |place: Place| all.program.site_at(place.file, place.offset));
        for &(place, site) in &self.named {
            if let Some(user) = site_at(place) {
                demands.add(user, place.offset, Demand::Read(site));
            }
        }
        // Points that name the same things come to the same instantiations.
        let mut alike = FxHashMap::<Vec<Entity>, (Uses, Vec<(Site, usize)>)>::default();
        for (place, own) in std::mem::take(&mut self.points) {
            alike
                .entry(own.entities.clone())
                .or_insert((own, Vec::new()))
                .1
                .extend(site_at(place).map(|user| (user, place.offset)));
        }
        for (own, users) in alike.into_values() {
            let (sites, reached) = self.applicable(&own, &extensions);
            if !self.deferred.is_empty() {
                let outermost = reached.iter().map(|&entity| types_around(entity).last().unwrap_or(entity));
                let due = outermost
                    .filter_map(|entity| self.deferred.remove(&all.written_form(entity).get_canonical_entity()));
                due.flatten().for_each(|(user, offset, demand)| demands.add(user, offset, demand));
            }
            for site in sites {
                let (before, after): (Vec<&(Site, usize)>, Vec<_>) =
                    users.iter().partition(|(user, _)| shared.time(*user) < shared.time(site));
                for &(user, offset) in &users {
                    demands.add(user, offset, Demand::Alike(site));
                }
                // An instantiation that was made before the extension was declared stays as it is afterwards.
                for (&(user, offset), &(earlier, _)) in
                    after.into_iter().flat_map(|later| before.iter().map(move |earlier| (later, *earlier)))
                {
                    demands.add(user, offset, Demand::Alike(earlier));
                }
            }
        }
    }

    /// The extensions that a point could find, and all that it leads to.
    fn applicable(&mut self, own: &Uses<'a>, extensions: &Extensions<'a>) -> (Vec<Site>, FxHashSet<Entity<'a>>) {
        let mut keys: FxHashSet<Key> = own.keys.iter().cloned().collect();
        let (mut classes, mut member_names) = (Vec::new(), FxHashSet::from_iter(own.member_names.iter().cloned()));
        let (mut seen, mut pending) = (FxHashSet::default(), own.entities.clone());
        let (mut found, mut sites) = (FxHashSet::default(), Vec::new());
        while !pending.is_empty() {
            while let Some(entity) = pending.pop() {
                if seen.insert(entity) {
                    let uses = self.reader.uses_of(entity);
                    keys.extend(uses.keys.iter().cloned());
                    member_names.extend(uses.member_names.iter().cloned());
                    pending.extend(&uses.entities);
                    classes.extend((!uses.members.is_empty()).then_some(uses));
                }
            }
            let members = classes
                .iter()
                .flat_map(|class| member_names.iter().filter_map(|name| class.members.get(name)))
                .flatten();
            pending.extend(members.filter(|member| !seen.contains(*member)));
            let applies = |extension: &&Rc<Extension<'a>>| {
                extension.types.iter().any(|types| types.iter().all(|own| seen.contains(own)))
            };
            for extension in keys.iter().filter_map(|key| extensions.get(key)).flatten().filter(applies) {
                if found.insert(extension.entity) {
                    sites.push(extension.site);
                    // What it leads to counts only once it may be chosen.
                    let is_named = || !extension.entity.get_name().is_some_and(|name| name.starts_with("operator"));
                    pending.extend(
                        (is_record(extension.entity) || (is_pattern(extension.entity) && is_named()))
                            .then_some(extension.entity),
                    );
                }
            }
        }
        if keys.contains(&Key::Anything) {
            sites.extend(extensions.values().flatten().map(|extension| extension.site));
            seen.extend(self.deferred.keys());
        }
        if keys.contains(&Key::Completeness) {
            let plain = own.entities.iter().filter(|&&entity| is_record(entity) && !is_pattern(entity));
            sites.extend(plain.filter_map(|record| self.reader.all.site_of(record.get_definition()?)));
        }
        sites.sort_unstable();
        sites.dedup();
        (sites, seen)
    }
}
