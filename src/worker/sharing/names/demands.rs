//! What must hold of a header's own run for a stretch of code to mean what it did in the shared unit.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::preprocessor::{Program, Run, Site};
use crate::worker::clang::unit::FileId;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Demand {
    /// One of these sites comes before the user. The toolchain declares some names in whichever header is first, so for
    /// those names it is enough that code which only this run reads has the name.
    Before(Vec<Site>, Option<String>),
    /// One of these sites is read at all: libclang is asked once the whole unit is parsed.
    Read(Vec<Site>),
    /// This site comes before the user in both runs, or in neither.
    Alike(Site),
    /// Some of these sites come before the user in both runs, or none in either.
    SomeAlike(Vec<Site>),
    /// The first or the last of these sites before the user is among the first so many in both runs, or in neither.
    EndAlike(Vec<Site>, usize),
    /// Another declaration of a name that the code looks up. One that was in sight and lost does no harm, but one that
    /// is in sight only when alone might have won.
    Namesake(Site),
    /// Any neighbour may have changed the user, in a way that leaves no trace.
    NoNeighbour,
}

impl Demand {
    pub fn sites(&self) -> &[Site] {
        match self {
            Self::Before(sites, _) | Self::Read(sites) | Self::SomeAlike(sites) | Self::EndAlike(sites, _) => sites,
            Self::Alike(site) | Self::Namesake(site) => std::slice::from_ref(site),
            Self::NoNeighbour => &[],
        }
    }

    /// The fact that the demand is about, in a run that reads the user.
    pub fn holds_in(&self, run: &Run, user: Site) -> bool {
        match self {
            Self::Read(sites) => sites.iter().any(|&site| run.time(site).is_some()),
            Self::EndAlike(sites, count) => {
                let earlier = (0..sites.len()).filter(|&index| is_before(run, sites[index], user));
                let time = |index: &usize| run.time(sites[*index]);
                [earlier.clone().min_by_key(time), earlier.max_by_key(time)]
                    .into_iter()
                    .flatten()
                    .any(|end| end < *count)
            }
            _ => self.sites().iter().any(|&site| is_before(run, site, user)),
        }
    }
}

#[derive(Default)]
pub struct Demands {
    by_file: FxHashMap<FileId, Vec<(Site, usize, Demand)>>,
    known: FxHashSet<(Site, Demand)>,
}

fn is_before(run: &Run, earlier: Site, user: Site) -> bool {
    run.time(earlier).is_some_and(|time| Some(time) <= run.time(user))
}

impl Demands {
    /// `offset` is where in the user's file the demand arises.
    pub fn add(&mut self, user: Site, offset: usize, demand: Demand) {
        let is_own = |site: &Site| site.file == user.file;
        let is_met = match &demand {
            Demand::Before(sites, _) | Demand::SomeAlike(sites) => {
                sites.is_empty() || sites.iter().any(|site| is_own(site) && site.step <= user.step)
            }
            Demand::Read(sites) => sites.is_empty() || sites.iter().any(is_own),
            Demand::Alike(site) | Demand::Namesake(site) => is_own(site),
            Demand::EndAlike(..) | Demand::NoNeighbour => false,
        };
        if !is_met && self.known.insert((user, demand.clone())) {
            self.by_file.entry(user.file).or_default().push((user, offset, demand));
        }
    }

    /// A demand goes by names and places, and can ask for more than the code needs. A demand that the shared unit did
    /// not meet does ask for more.
    pub fn keep_those_met_by(&mut self, shared: &Run) {
        for demands in self.by_file.values_mut() {
            demands.retain(|(user, _, demand)| match demand {
                Demand::Before(..) | Demand::Read(_) => demand.holds_in(shared, *user),
                _ => true,
            });
        }
    }

    /// In the `partly_read` files, a site is relied on only if it tells which reading it is in. Each unmet demand comes
    /// with its user, and its offset there.
    pub fn unmet(
        &self,
        partly_read: &[FileId],
        alone: &Run,
        shared: &Run,
        program: &Program,
    ) -> Vec<&(Site, usize, Demand)> {
        let is_declared_elsewhere = |name: &str, user: Site| {
            let scripts = program
                .scripts
                .iter()
                .enumerate()
                .filter(|(file, script)| script.is_toolchain && alone.entries[*file] > 0);
            let mut sites =
                scripts.flat_map(|(file, script)| (0..script.steps.len()).map(move |step| Site::new(file, step)));
            sites.any(|site| {
                is_before(alone, site, user)
                    && shared.time(site).is_none()
                    && program.scripts[site.file].holds(site.step, name)
            })
        };
        let is_met = |(user, _, demand): &&(Site, usize, Demand)| match demand {
            _ if alone.time(*user).is_none() => true,
            _ if demand.sites().iter().any(|site| site.reading.is_none() && partly_read.contains(&site.file)) => false,
            Demand::Before(_, name) => {
                demand.holds_in(alone, *user) || name.as_ref().is_some_and(|name| is_declared_elsewhere(name, *user))
            }
            Demand::Read(_) => demand.holds_in(alone, *user),
            Demand::Alike(_) | Demand::SomeAlike(_) | Demand::EndAlike(..) => {
                demand.holds_in(alone, *user) == demand.holds_in(shared, *user)
            }
            Demand::Namesake(_) => !demand.holds_in(alone, *user) || demand.holds_in(shared, *user),
            Demand::NoNeighbour => false,
        };
        alone
            .files_read()
            .filter_map(|file| self.by_file.get(&file))
            .flatten()
            .filter(|demand| !is_met(demand))
            .collect()
    }
}
