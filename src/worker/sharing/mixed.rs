//! Types that both the project and a library declare, as `class QTimer;` in a header makes one. Whether such a
//! type has an id depends on which of its declarations a header reads.

use clang::Entity;

use super::declarations::Declarations;
use crate::preprocessor::{Run, Site};
use crate::worker::extract::{deciding_declaration, is_plain_tag};
use crate::worker::source::Class;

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
    let own = all.members.iter().filter(|member| classed(member.site).1 && is_plain_tag(member.entity));
    let mut seen = rustc_hash::FxHashSet::default();
    let tags = own.map(|member| member.entity.get_canonical_entity()).filter(|&first| seen.insert(first));
    let mixed = |first: Entity<'a>| {
        let definition = first.get_definition().and_then(|definition| all.site_of(definition));
        let declarations: Vec<_> = all.sites_of(first).into_iter().chain(definition).map(classed).collect();
        declarations.iter().find(|(_, is_own)| !is_own)?;
        let mentions = all.program.sites_naming(&first.get_name()?).map(classed).collect();
        let has_id = unit.is_in_project(deciding_declaration(first));
        Some((first, Mixed { definition: definition.map(classed), declarations, mentions, has_id }))
    };
    tags.filter_map(mixed).unzip()
}

impl Mixed {
    /// Whether it has an id in just one of this run and the shared one. `None` if that cannot be told.
    pub fn is_flipped_in(&self, run: &Run) -> Option<bool> {
        let first = |sites: &[(Site, bool)]| {
            sites.iter().filter_map(|&(site, is_own)| Some((run.time(site)?, is_own))).min().map(|(_, is_own)| is_own)
        };
        let has_id = match (first(self.definition.as_slice()), first(&self.declarations), first(&self.mentions)) {
            (Some(is_own), ..) => is_own,
            (None, None, None) => self.has_id,
            (None, declared, mentioned) => declared.filter(|_| declared == mentioned)?,
        };
        Some(has_id != self.has_id)
    }
}
