//! Explicit specializations. For a header that reads no declaration of one, the type is an instantiation.

use clang::Entity;

use crate::preprocessor::{Run, Site};
use crate::worker::clang::input::source::Class;
use crate::worker::extract::Reviser;
use crate::worker::sharing::declarations::Declarations;

pub struct Specialized {
    definition: Option<Site>,
    /// Each site says whether it gives the id that the shared unit has. An id is made from the arguments as written.
    declarations: Vec<(Site, bool)>,
    /// Whether an instantiation has an id does not rest on which of the template's declarations came last.
    is_template_on_one_side: bool,
}

impl Specialized {
    /// `first` is the specialization's first declaration. `None` where the id is the same either way.
    pub fn new<'a>(first: Entity<'a>, all: &Declarations<'_, 'a>, reviser: &Reviser<'_, 'a>) -> Option<Self> {
        let unit = all.unit;
        let is_own = |site: Site| unit.class(site.file) == Class::Project;
        let members = all.redeclarations.get(&first)?.iter().map(|&index| &all.members[index]);
        let template = first.get_template()?;
        let places = Vec::from_iter(all.sites_of(template).into_iter().chain(all.sites_in_toolchain(template)));
        places.iter().copied().chain(members.clone().map(|member| member.site)).find(|&site| is_own(site))?;
        // One that a macro only declares counts as an instantiation anyway.
        let explicit = Vec::from_iter(members.filter(|member| unit.is_explicit_specialization(member.entity)));
        let id = |declaration: Entity<'a>| unit.is_in_project(declaration).then(|| reviser.id_of(declaration));
        let shared_id = id(unit.deciding_specialization(first));
        (!explicit.is_empty()).then(|| Self {
            definition: explicit.iter().find(|member| member.entity.is_definition()).map(|member| member.site),
            declarations: explicit.iter().map(|member| (member.site, id(member.entity) == shared_id)).collect(),
            is_template_on_one_side: places.iter().all(|&site| is_own(site) == is_own(places[0])),
        })
    }

    pub fn sites(&self) -> impl Iterator<Item = Site> {
        self.declarations.iter().map(|(site, _)| *site)
    }

    /// Whether the specialization is an instantiation in this run. `None` if it has yet another id there.
    pub fn is_flipped_in(&self, run: &Run) -> Option<bool> {
        if self.definition.is_some_and(|site| run.time(site).is_some()) {
            return Some(false);
        }
        match self.declarations.iter().filter_map(|&(site, is_alike)| Some((run.time(site)?, is_alike))).min() {
            Some((_, is_alike)) => is_alike.then_some(false),
            None => self.is_template_on_one_side.then_some(true),
        }
    }
}
