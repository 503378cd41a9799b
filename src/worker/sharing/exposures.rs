//! The types, layouts and constants that may come of an instantiation, and the extensions that each leads to.

use clang::{Entity, EntityKind, TypeKind};
use rustc_hash::{FxHashMap, FxHashSet};

use super::declarations::{Declarations, Member};
use super::demands::{Demand, Demands};
use super::extensions::{self, Extensions};
use super::key::Key;
use super::trail::{Search, Trail};
use super::unvisited::Unvisited;
use super::uses::{Reader, Uses};
use crate::preprocessor::{Run, Site};
use crate::worker::extract::{core_of, is_alias, is_record, is_tag, parameters_of, printed};
use crate::worker::kinds::{held_by, holds_an_instance, is_dependent, is_function, is_pattern, types_around, types_in};
use crate::worker::unit::Place;

pub struct Exposures<'d, 'u, 'a> {
    reader: Reader<'d, 'u, 'a>,
    /// Where a value of the model may come of an instantiation.
    points: Vec<Point<'a>>,
    extensions: Extensions<'a>,
    /// Points that name the same things come to the same instantiations.
    groups: FxHashMap<(Vec<Entity<'a>>, Vec<Key>, bool), Group>,
    /// All that some point leads to.
    reached: FxHashSet<Entity<'a>>,
    may_reach_all: bool,
    /// What a template needs only if a point leads to it.
    deferred: FxHashMap<Entity<'a>, Vec<(Site, usize, Demand)>>,
}

struct Point<'a> {
    place: Place,
    uses: Uses<'a>,
    /// The classes among the template arguments of its type.
    arguments: Vec<Entity<'a>>,
    /// libclang works out an initializer at the end of the unit, and the compiler all else on the spot.
    is_late: bool,
}

#[derive(Default)]
struct Group {
    /// The time in the shared unit of the last point. No member of a class that is defined after it took part.
    horizon: Option<u32>,
    /// The extensions and definitions that its points could find.
    sites: Vec<Site>,
    /// Each point's stretch and offset.
    users: Vec<(Site, usize)>,
}

fn is_defaulted_comparison(entity: Entity) -> bool {
    is_function(entity)
        && entity.get_name().is_some_and(|name| name == "operator==" || name == "operator<=>")
        && printed(entity, false).ends_with("= default")
}

impl<'d, 'u, 'a> Exposures<'d, 'u, 'a> {
    pub fn new(all: &'d Declarations<'u, 'a>) -> Self {
        Self {
            reader: Reader::new(all),
            points: Vec::new(),
            extensions: extensions::find(all),
            groups: FxHashMap::default(),
            reached: FxHashSet::default(),
            may_reach_all: false,
            deferred: FxHashMap::default(),
        }
    }

    pub fn defer(&mut self, template: Entity<'a>, user: Site, offset: usize, demand: Demand) {
        self.deferred.entry(template.get_canonical_entity()).or_default().push((user, offset, demand));
    }

    /// Notes each declaration in `holder` whose type, layout or value may come of an instantiation.
    pub fn add_points(&mut self, holder: Entity<'a>, member: &Member<'a>, is_in_template: bool) {
        use EntityKind::*;
        let is_in_template = is_in_template || is_pattern(holder) || types_around(holder).any(is_pattern);
        if !is_in_template && is_defaulted_comparison(holder) {
            return self.add_comparison(holder, member);
        }
        let own_type = holder.get_typedef_underlying_type().or_else(|| holder.get_type());
        if is_tag(holder) || (is_function(holder) && is_in_template) {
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
        let held = held_by(own_type);
        let is_number =
            held.is_integer() || matches!(held.get_kind(), TypeKind::Enum | TypeKind::Float | TypeKind::Double);
        let has_constant =
            matches!(holder.get_kind(), VarDecl | FieldDecl | EnumConstantDecl) && is_number && !is_in_template;
        let is_deduced = own_type.get_result_type().unwrap_or(own_type).get_kind() == TypeKind::Auto;
        let uses = self.reader.read(holder, !has_constant && !is_deduced);
        let is_laid_out = matches!(holder.get_kind(), FieldDecl | BaseSpecifier) && !is_in_template;
        let all = self.reader.all;
        let place = member.own(all.unit.place_of(holder));
        let calls = || has_constant && uses.entities.iter().any(|&used| is_function(used));
        if (uses.instantiates && !(is_in_template && holder.get_kind() == EnumConstantDecl))
            || (is_laid_out && holds_an_instance(held))
            || calls()
        {
            let arguments =
                types_in(own_type).into_iter().filter(|&found| Some(found) != held.get_declaration()).collect();
            self.points.push(Point {
                place,
                uses,
                arguments,
                is_late: has_constant && holder.get_kind() != EnumConstantDecl,
            });
        }
    }

    /// Whether it is deleted, and what it returns, rests on the operators that its class's parts have.
    fn add_comparison(&mut self, function: Entity<'a>, member: &Member<'a>) {
        let class = parameters_of(function)
            .into_iter()
            .next()
            .and_then(|own| core_of(own.get_type()?.get_canonical_type()).get_declaration());
        let parts = class.and_then(|class| class.get_definition()).into_iter().flat_map(|class| class.get_children());
        let parts = parts.filter(|part| matches!(part.get_kind(), EntityKind::FieldDecl | EntityKind::BaseSpecifier));
        let entities = parts.filter_map(|part| part.get_type()).flat_map(types_in).collect();
        let uses = Uses { entities, keys: ["==", "<"].map(Key::operator).into(), ..Uses::default() };
        let place = member.own(self.reader.all.unit.place_of(function));
        self.points.push(Point { place, uses, arguments: Vec::new(), is_late: false });
    }

    pub fn add_unvisited(&mut self, place: Place, found: Unvisited<'a>) {
        let mut uses = Uses::default();
        uses.add_unvisited(found);
        self.points.push(Point { place, uses, arguments: Vec::new(), is_late: false });
    }

    /// Follows the points that were noted since the last call. Gives what only they lead to.
    pub fn follow_points(&mut self, shared: &Run) -> Vec<Entity<'a>> {
        let mut news = Vec::new();
        let timed = |point: Point<'a>| {
            let user = self.reader.all.program.site_at(point.place.file, point.place.offset)?;
            let has_one_time = !point.is_late && !shared.repeats_code_of(user.file);
            Some((shared.time(user).filter(|_| has_one_time).unwrap_or(u32::MAX), user, point))
        };
        let mut points: Vec<_> = std::mem::take(&mut self.points).into_iter().filter_map(timed).collect();
        points.sort_by_key(|(horizon, ..)| std::cmp::Reverse(*horizon));
        for (horizon, user, point) in points {
            let Point { place, uses, .. } = &point;
            let key = (uses.entities.clone(), uses.keys.clone(), uses.calls);
            let mut group = self.groups.remove(&key).unwrap_or_default();
            if group.horizon < Some(horizon) {
                let (sites, reached) = self.applicable(&point, &|site| shared.time(site) <= Some(horizon));
                news.extend(reached.into_iter().filter(|&entity| self.reached.insert(entity)));
                (group.horizon, group.sites) = (Some(horizon), sites);
            }
            group.users.push((user, place.offset));
            self.groups.insert(key, group);
        }
        news
    }

    pub fn add_demands(self, demands: &mut Demands, shared: &Run) {
        let all = self.reader.all;
        let outermost = self.reached.iter().map(|&entity| types_around(entity).last().unwrap_or(entity));
        let templates: FxHashSet<_> = outermost
            .filter(|_| !self.deferred.is_empty())
            .map(|entity| all.written_form(entity).get_canonical_entity())
            .collect();
        for (_, due) in self.deferred.into_iter().filter(|(own, _)| self.may_reach_all || templates.contains(own)) {
            due.into_iter().for_each(|(user, offset, demand)| demands.add(user, offset, demand));
        }
        for Group { sites, users, .. } in self.groups.into_values() {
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

    /// The extensions and definitions that a point could find, and all that it leads to.
    fn applicable(&mut self, point: &Point<'a>, is_in_time: &dyn Fn(Site) -> bool) -> (Vec<Site>, Vec<Entity<'a>>) {
        let mut search = Search { reader: &mut self.reader, extensions: &self.extensions, is_in_time };
        let Trail { keys, seen, found, .. } = search.from(&point.uses, &point.arguments);
        let (mut reached, mut sites): (Vec<_>, Vec<_>) = found.into_iter().unzip();
        reached.extend(seen);
        if keys.contains(&Key::Anything) {
            sites.extend(self.extensions.values().flatten().map(|extension| extension.site));
            self.may_reach_all = true;
        }
        if keys.contains(&Key::Completeness) {
            let aliases = point.uses.entities.iter().filter(|&&own| is_alias(own));
            let aliased = aliases.filter_map(|own| own.get_typedef_underlying_type()).flat_map(types_in);
            let named = point.uses.entities.iter().copied().chain(aliased);
            let plain = named.filter(|&entity| is_record(entity) && !is_pattern(entity));
            sites.extend(plain.filter_map(|record| self.reader.all.site_of(record.get_definition()?)));
        }
        sites.sort_unstable();
        sites.dedup();
        (sites, reached)
    }
}
