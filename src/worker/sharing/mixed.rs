//! Types that have an id of their own or not by which of their declarations a header reads: those that both the
//! project and a library declare, as `class QTimer;` in a header makes one, and explicit specializations.

use clang::Entity;
use rustc_hash::FxHashSet;

use super::declarations::{Declarations, Member};
use crate::preprocessor::{Run, Site};
use crate::worker::extract::{Reviser, deciding_declaration, is_plain_tag, is_specialization};
use crate::worker::kinds::is_pattern;
use crate::worker::source::Class;
use crate::worker::unit::FileId;

/// Each site has whether it is in the project.
pub struct Mixed {
    definition: Option<(Site, bool)>,
    declarations: Vec<(Site, bool)>,
    /// Those that decide only if nothing has named the type yet. libclang lists no friend or elaborated name.
    mentions: Vec<(Site, bool)>,
    /// In the shared unit.
    has_id: bool,
    /// In a run that reads none of them, if that can be told.
    has_id_unread: Option<bool>,
}

/// The first declaration of each, and what is known of it.
pub fn find<'a>(all: &Declarations<'_, 'a>, reviser: &Reviser<'_, 'a>) -> (Vec<Entity<'a>>, Vec<Mixed>) {
    let unit = all.unit;
    let classed = |site: Site| (site, unit.class(site.file) == Class::Project);
    let mut seen = FxHashSet::default();
    let mixed = |member: &Member<'a>| {
        let first = Some(member.entity.get_canonical_entity()).filter(|&first| seen.insert(first))?;
        let definition = first.get_definition().and_then(|definition| all.site_of(definition));
        let sites = all.sites_of(first).into_iter().chain(all.sites_in_toolchain(first));
        let declarations: Vec<_> = sites.chain(definition).map(classed).collect();
        // Where a header reads the definition, no mention counts.
        let mut mentions = match declarations.iter().all(|(site, _)| Some(*site) == definition) {
            true => Vec::new(),
            false => all.mentions_outside(&member.name, &member.scope).into_iter().map(classed).collect(),
        };
        declarations.iter().chain(&mentions).find(|(_, is_own)| !is_own)?;
        mentions.extend(all.mentions_in(&member.name, |class| class == Class::Project).into_iter().map(classed));
        let has_id = unit.is_in_project(deciding_declaration(first));
        Some((
            first,
            Mixed { definition: definition.map(classed), declarations, mentions, has_id, has_id_unread: Some(has_id) },
        ))
    };
    let own = || all.members.iter().filter(|member| classed(member.site).1);
    let mut found: Vec<_> = own().filter(|member| is_plain_tag(member.entity)).filter_map(mixed).collect();
    let specializations = own().map(|member| member.entity).filter(|&own| is_specialization(own) && !is_pattern(own));
    let firsts = specializations.map(|own| own.get_canonical_entity()).filter(|&first| seen.insert(first));
    found.extend(firsts.filter_map(|first| Some((first, specialization(first, all, reviser)?))));
    found.into_iter().unzip()
}

/// Without a definition the first declaration decides, which is an implicit one if the type was named before.
fn specialization<'a>(first: Entity<'a>, all: &Declarations<'_, 'a>, reviser: &Reviser<'_, 'a>) -> Option<Mixed> {
    let is_own = |site: &Site| all.unit.class(site.file) == Class::Project;
    let members = all.redeclarations.get(&first)?.iter().map(|&index| &all.members[index]);
    // One that a macro only declares counts as an instantiation anyway.
    members.clone().find(|member| all.unit.is_explicit_specialization(member.entity))?;
    let template = first.get_template()?;
    let places = Vec::from_iter(all.sites_of(template).into_iter().chain(all.sites_in_toolchain(template)));
    let has_id = all.unit.is_explicit_specialization(deciding_declaration(first));
    let definition = members.clone().find(|member| member.entity.is_definition()).map(|member| (member.site, has_id));
    let (mut declarations, mut mentions) =
        (Vec::new(), Vec::from_iter(members.clone().map(|member| (member.site, true))));
    if definition.is_none() {
        let may_be_first = |user: Entity<'a>| {
            let offset = all.unit.place_of(user).offset;
            all.site_of(user).filter(|&site| !members.clone().any(|own| own.site == site && own.place.offset <= offset))
        };
        declarations.extend(reviser.users_of(first).filter_map(may_be_first).map(|site| (site, false)));
        if has_id {
            declarations.append(&mut mentions);
        }
    }
    Some(Mixed {
        definition,
        declarations,
        mentions,
        has_id,
        has_id_unread: (places.iter().all(is_own) || !places.iter().any(is_own)).then_some(false),
    })
}

impl Mixed {
    /// Whether it has an id in just one of this run and the shared one. `None` if that cannot be told.
    pub fn is_flipped_in(&self, run: &Run, partly_read: &[FileId]) -> Option<bool> {
        if self.declarations.iter().chain(&self.mentions).any(|(site, _)| partly_read.contains(&site.file)) {
            return None;
        }
        let first =
            |sites: &[(Site, bool)]| sites.iter().filter_map(|&(site, is_own)| Some((run.time(site)?, is_own))).min();
        let has_id = match (first(self.definition.as_slice()), first(&self.declarations), first(&self.mentions)) {
            (Some((_, is_own)), ..) => is_own,
            (None, None, None) => self.has_id_unread?,
            (None, Some(declared), Some(mentioned)) if mentioned.0 < declared.0 && mentioned.1 != declared.1 => {
                return None;
            }
            (None, declared, _) => declared?.1,
        };
        Some(has_id != self.has_id)
    }
}
