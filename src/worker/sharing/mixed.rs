//! Types that both the project and a library declare, as `class QTimer;` in a header makes one. Whether such a
//! type has an id depends on which of its declarations a header reads.

use clang::Entity;
use rustc_hash::FxHashSet;

use super::declarations::{Declarations, Member};
use crate::preprocessor::{Run, Site};
use crate::worker::extract::{deciding_declaration, is_plain_tag};
use crate::worker::source::Class;
use crate::worker::unit::FileId;

/// Each site has whether it is in the project.
pub struct Mixed {
    definition: Option<(Site, bool)>,
    declarations: Vec<(Site, bool)>,
    /// A friend or an elaborated name declares it too, and libclang does not list those.
    mentions: Vec<(Site, bool)>,
    /// In the shared unit.
    has_id: bool,
}

/// The first declaration of each, and what is known of it.
pub fn find<'a>(all: &Declarations<'_, 'a>) -> (Vec<Entity<'a>>, Vec<Mixed>) {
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
        Some((first, Mixed { definition: definition.map(classed), declarations, mentions, has_id }))
    };
    all.members.iter().filter(|member| classed(member.site).1 && is_plain_tag(member.entity)).filter_map(mixed).unzip()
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
            (None, None, None) => self.has_id,
            (None, Some(declared), Some(mentioned)) if mentioned.0 < declared.0 && mentioned.1 != declared.1 => {
                return None;
            }
            (None, declared, _) => declared?.1,
        };
        Some(has_id != self.has_id)
    }
}
