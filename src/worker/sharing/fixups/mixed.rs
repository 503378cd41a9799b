//! Types whose id depends on which of their declarations a header reads: those that both the project and a library
//! declare, as `class QTimer;` in a header makes one, and explicit specializations.

use clang::Entity;
use rustc_hash::FxHashSet;

use super::specialized::Specialized;
use crate::preprocessor::{Run, Site};
use crate::worker::clang::cursors::{deciding_declaration, has_a_template, is_plain_tag};
use crate::worker::clang::input::source::Class;
use crate::worker::clang::unit::FileId;
use crate::worker::extract::Reviser;
use crate::worker::sharing::declarations::{Declarations, Member};

pub enum Mixed {
    OnBothSides(OnBothSides),
    Specialized(Specialized),
}

/// Each site is paired with whether it is in the project.
pub struct OnBothSides {
    definition: Option<(Site, bool)>,
    declarations: Vec<(Site, bool)>,
    /// The sites that decide only if nothing has named the type yet. libclang lists no friend or elaborated name.
    mentions: Vec<(Site, bool)>,
    /// Whether the type has an id in the shared unit.
    has_id: bool,
}

/// The first declaration of each mixed type, and what is known of the type.
pub fn find<'a>(all: &Declarations<'_, 'a>, reviser: &Reviser<'_, 'a>) -> (Vec<Entity<'a>>, Vec<Mixed>) {
    let mut seen = FxHashSet::default();
    let mixed = |member: &Member<'a>| {
        let is_own_tag = all.unit.class(member.site.file) == Class::Project && is_plain_tag(member.entity);
        let is_wanted = is_own_tag || has_a_template(member.entity);
        let first = is_wanted.then(|| member.entity.get_canonical_entity()).filter(|&first| seen.insert(first))?;
        let found = match is_own_tag {
            true => Mixed::OnBothSides(OnBothSides::new(first, member, all)?),
            false => Mixed::Specialized(Specialized::new(first, all, reviser)?),
        };
        Some((first, found))
    };
    all.members.iter().filter_map(mixed).unzip()
}

impl Mixed {
    /// Whether its id is to be turned over for this run. `None` if that cannot be told, or would not do.
    pub fn is_flipped_in(&self, run: &Run, partly_read: &[FileId]) -> Option<bool> {
        let is_unsure = |site: Site| partly_read.contains(&site.file);
        match self {
            Self::OnBothSides(tag) => tag.is_flipped_in(run).filter(|_| !tag.sites().any(is_unsure)),
            Self::Specialized(tag) => tag.is_flipped_in(run).filter(|_| !tag.sites().any(is_unsure)),
        }
    }
}

impl OnBothSides {
    fn new<'a>(first: Entity<'a>, member: &Member<'a>, all: &Declarations<'_, 'a>) -> Option<Self> {
        let classed = |site: Site| (site, all.unit.class(site.file) == Class::Project);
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
        let has_id = all.unit.is_in_project(deciding_declaration(first));
        Some(Self { definition: definition.map(classed), declarations, mentions, has_id })
    }

    fn sites(&self) -> impl Iterator<Item = Site> {
        self.declarations.iter().chain(&self.mentions).map(|(site, _)| *site)
    }

    /// Whether it has an id in just one of this run and the shared one.
    fn is_flipped_in(&self, run: &Run) -> Option<bool> {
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
