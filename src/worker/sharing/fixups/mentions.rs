//! Types that a `struct Other*` may declare. Which mention has the node, if any, depends on what a header reads first.

use clang::{Entity, EntityKind};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::compiler::Language;
use crate::preprocessor::{Run, Site};
use crate::worker::clang::cursors::{is_alias, is_function, is_plain_tag, is_record};
use crate::worker::clang::input::source::Class;
use crate::worker::clang::unit::Place;
use crate::worker::extract::{Reviser, is_mention, place_of_mention};
use crate::worker::sharing::declarations::{Declarations, Member, namespaces_of};

struct Mention {
    site: Site,
    place: Place,
    /// Whether the mention has the node in the shared unit.
    has_node: bool,
}

/// A type that only the project declares, and that no mention could take another for.
pub struct Mentioned {
    /// The sites that declare the type whatever comes before, each with its offset.
    declarations: Vec<(Site, usize)>,
    mentions: Vec<Mention>,
}

/// The key is the type's first declaration.
pub type Mentions<'a> = FxHashMap<Entity<'a>, Mentioned>;

impl Mentioned {
    /// Each of these sites declares the type too, if nothing has yet.
    pub fn sites(&self) -> impl Iterator<Item = Site> {
        self.mentions.iter().map(|mention| mention.site)
    }

    pub fn places(&self) -> impl Iterator<Item = Place> {
        self.mentions.iter().map(|mention| mention.place)
    }

    /// The mentions that have the node in just one of this run and the shared one.
    pub fn moved_in(&self, run: &Run) -> impl Iterator<Item = Place> {
        let when = |site: Site, offset: usize| Some((run.time(site)?, offset));
        let mentioned = self.mentions.iter().map(move |mention| (mention, when(mention.site, mention.place.offset)));
        let declared = self.declarations.iter().filter_map(|&(site, offset)| when(site, offset));
        let first = declared.chain(mentioned.clone().filter_map(|(_, time)| time)).min();
        mentioned
            .filter(move |(mention, time)| time.is_some() && mention.has_node != (*time == first))
            .map(|(mention, _)| mention.place)
    }
}

/// Where other things of the type's name are declared that a mention could find, if they came first.
pub fn namesakes<'a>(tag: Entity<'a>, all: &Declarations<'_, 'a>) -> Vec<Site> {
    let (name, home) = (tag.get_name().unwrap_or_default(), namespaces_of(tag).unwrap_or_default());
    let is_in_sight = |other: &&Member| {
        home.starts_with(&other.scope) || all.directives.iter().any(|(_, used)| other.scope.last() == Some(used))
    };
    let is_other = |other: &&Member<'a>| {
        other.entity.get_canonical_entity() != tag.get_canonical_entity() && !is_alias(other.entity)
    };
    let in_toolchain = all.in_toolchain(&name).iter().filter_map(|(other, _)| all.site_of(*other));
    all.named(&name).filter(is_in_sight).filter(is_other).map(|other| other.site).chain(in_toolchain).collect()
}

pub fn find<'a>(all: &Declarations<'_, 'a>, shared: &Run, reviser: &Reviser) -> Mentions<'a> {
    let unit = all.unit;
    let has_some = |file| unit.class(file) == Class::Project && unit.source(file).tokens().windows(3).any(is_mention);
    let files: FxHashSet<_> =
        (0..unit.file_count()).filter(|&file| has_some(file) && !shared.repeats_code_of(file)).collect();
    let mut search = Search { all, firsts: FxHashMap::default() };
    for member in all.members.iter().filter(|member| files.contains(&member.place.file)) {
        search.visit(member.entity, member, true);
    }
    let mut by_tag = FxHashMap::<_, Vec<_>>::default();
    for ((tag, site), (place, may_declare)) in search.firsts {
        let mention = Mention { site, place, has_node: reviser.has_mention_at(place) };
        by_tag.entry(tag).or_default().extend((may_declare || mention.has_node).then_some(mention));
    }
    let mut homes = FxHashMap::<_, Vec<_>>::default();
    for &tag in by_tag.keys() {
        homes.entry(tag.get_name()).or_default().extend(namespaces_of(tag));
    }
    let mentioned = |(tag, mentions): (Entity<'a>, Vec<Mention>)| {
        let (name, home) = (tag.get_name().filter(|_| !mentions.is_empty())?, namespaces_of(tag)?);
        let candidate = Mentioned { declarations: declarations(tag, &mentions, all)?, mentions };
        (candidate.moved_in(shared).next().is_none()
            && homes[&tag.get_name()].iter().filter(|other| home.starts_with(other)).count() == 1
            && namesakes(tag, all).is_empty()
            && all.mentions_outside(&name, &home).is_empty())
        .then_some((tag, candidate))
    };
    by_tag.into_iter().filter_map(mentioned).collect()
}

/// `None` if one is not the project's, or is a friend's, which a later mention repeats.
fn declarations<'a>(tag: Entity<'a>, mentions: &[Mention], all: &Declarations<'_, 'a>) -> Option<Vec<(Site, usize)>> {
    let listed = all.redeclarations.get(&tag).into_iter().flatten().map(|&index| all.members[index].entity);
    let placed = listed
        .chain([tag])
        .chain(tag.get_definition())
        .map(|declaration| (declaration, all.unit.place_of(declaration)));
    let sited = |(declaration, place): (Entity<'a>, Place)| {
        let is_plain = declaration.is_definition() || !declaration.get_lexical_parent().is_some_and(is_record);
        let site = all.site_of(declaration).filter(|site| site.file == place.file);
        Some((site.filter(|_| is_plain && all.unit.is_in_project(declaration))?, place.offset))
    };
    placed.filter(|(_, place)| mentions.iter().all(|mention| mention.place != *place)).map(sited).collect()
}

struct Search<'s, 'u, 'a> {
    all: &'s Declarations<'u, 'a>,
    /// The first reference to each type in each stretch, and whether it would give a node where nothing came before.
    firsts: FxHashMap<(Entity<'a>, Site), (Place, bool)>,
}

impl<'a> Search<'_, '_, 'a> {
    /// `is_listed` is whether a type that is declared around `holder` goes to a namespace, and is listed in the model.
    fn visit(&mut self, holder: Entity<'a>, member: &Member<'a>, is_listed: bool) {
        use EntityKind::*;
        let has_type = match holder.get_kind() {
            FieldDecl | VarDecl | TypedefDecl | TypeAliasDecl => true,
            // In C it would stay inside the prototype.
            ParmDecl => self.all.unit.sources.job.flags.language == Language::Cpp,
            _ => is_function(holder),
        };
        let is_listed = is_listed && (has_type || is_record(holder) || holder.get_kind() == FriendDecl);
        for child in holder.get_children() {
            if child.get_kind() == TypeRef {
                self.note(child, member, is_listed && has_type);
            } else if holder.get_kind() != FriendDecl || !is_record(child) {
                self.visit(child, member, is_listed);
            }
        }
    }

    fn note(&mut self, reference: Entity<'a>, member: &Member<'a>, is_listed: bool) {
        let Some(tag) = reference.get_reference().filter(|&tag| is_record(tag) && is_plain_tag(tag)) else { return };
        let unit = self.all.unit;
        let place = member.attributed(unit.place_of(reference));
        let Some(site) = self.all.program.site_at(place.file, place.offset) else { return };
        let key = (tag.get_canonical_entity(), site);
        if self.firsts.get(&key).is_none_or(|(known, _)| place.offset < known.offset) {
            let may_declare = is_listed
                && place_of_mention(reference, tag, unit) == Some(place)
                && namespace_of(member.entity) == namespace_of(tag);
            self.firsts.insert(key, (place, may_declare));
        }
    }
}

fn namespace_of(entity: Entity) -> Option<Entity> {
    let mut parents = std::iter::successors(entity.get_semantic_parent(), Entity::get_semantic_parent);
    Some(parents.find(|parent| parent.get_kind() == EntityKind::Namespace)?.get_canonical_entity())
}
