//! Turns requests into tasks, and answers those that the cache can.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use rustc_hash::{FxHashMap, FxHashSet};

use super::cache::{Lookup, ParseCache};
use super::head_start::{HeadStart, LastEdit};
use super::progress::{Listener, Progress};
use super::request::{Parsed, Request};
use crate::compdb::{Flags, IncludeRoute};
use crate::config::Isolation;
use crate::diagnostic::{Code, Result};
use crate::files::{Files, Generated};
use crate::hash::Digest;
use crate::job::{Job, Library, Mode, Report, Trace, UnitRecord};
use crate::model::Question;

/// Requests that will probably be made later. They go along with the others, and their results into the cache.
#[derive(Default)]
pub struct Foreseen {
    pub requests: Vec<Request>,
    /// By the index of a request: the route that is tried next if the request fails.
    pub fallbacks: Vec<(usize, IncludeRoute)>,
}

pub struct Frontend<'a> {
    pub library: Library,
    pub generated: &'a Generated,
    pub stray_inputs: &'a [PathBuf],
    pub files: &'a Files,
    pub cache: ParseCache,
    /// Where precompiled includes may be kept.
    pub prefix_folder: Option<PathBuf>,
    pub head_start: Option<HeadStart>,
    /// Set once a header was parsed over its precompiled includes.
    pub last_edit: Option<LastEdit>,
    pub isolation: &'a Isolation,
    pub time_limit: Duration,
    pub progress: Listener<'a>,
}

/// A request on its way.
pub(super) struct Task {
    pub request: Request,
    /// The task's key in the cache.
    pub key: Digest,
    pub flags_key: Digest,
    pub fallback: Option<IncludeRoute>,
    pub is_isolated: bool,
    pub record: Option<Result<UnitRecord<Digest>>>,
}

impl Frontend<'_> {
    pub(super) fn tasks(&self, requests: impl IntoIterator<Item = Request>) -> Vec<Task> {
        let mut known = FxHashMap::default();
        let task = |request: Request| {
            let Request { path, flags, route, questions } = &request;
            let flags_key = *known.entry(Arc::as_ptr(flags)).or_insert_with(|| {
                Digest::of_value(&(self.files.root(), self.library.identity, self.stray_inputs, flags))
            });
            let is_isolated = flags.module_at(path).is_some()
                || (!matches!(self.isolation, Isolation::None) && self.isolation.covers(&self.files.show(path)));
            Task {
                key: Digest::of_value(&(flags_key, path, route, questions, is_isolated)),
                flags_key,
                request,
                fallback: None,
                is_isolated,
                record: None,
            }
        };
        requests.into_iter().map(task).collect()
    }

    pub(super) fn empty_job(&self, flags: Flags) -> Job {
        Job {
            root: self.files.root().to_owned(),
            library: self.library.clone(),
            flags,
            generated: self.generated.clone(),
            headers: Vec::new(),
            stray_inputs: self.stray_inputs.to_vec(),
            routes: Vec::new(),
            fallbacks: Vec::new(),
            questions: Vec::new(),
            mode: Mode::Direct,
            trace: Trace::Off,
            avoided: Vec::new(),
        }
    }

    pub(super) fn job(&self, requests: &[&Request]) -> Job {
        let first = requests[0];
        let mut job = Job {
            headers: requests.iter().map(|request| request.path.clone()).collect(),
            questions: requests.iter().map(|request| request.questions.clone()).collect(),
            ..self.empty_job(Flags::clone(&first.flags))
        };
        if requests.iter().all(|request| request.route == first.route) {
            job.flags.context = first.route.context.clone();
            job.mode = first.route.umbrella.clone().map_or(Mode::Direct, Mode::Within);
        } else {
            job.routes = requests.iter().map(|request| request.route.clone()).collect();
        }
        job
    }

    /// Loads the library and tries the flags, but parses nothing.
    pub fn try_flags(&self, flags: &Flags) -> Result<Report> {
        self.empty_job(flags.clone()).run(self.time_limit)
    }

    /// An `Err` is a failure of libclang itself, not an error in the header.
    pub fn parse(&mut self, requests: &[Request]) -> Vec<Result<Parsed>> {
        self.parse_foreseeing(requests, Foreseen::default)
    }

    /// `foresee` is asked only if several headers have to be parsed.
    pub fn parse_foreseeing(
        &mut self,
        requests: &[Request],
        foresee: impl FnOnce() -> Foreseen,
    ) -> Vec<Result<Parsed>> {
        let mut tasks = self.tasks(requests.iter().cloned());
        if self.recall(&mut tasks) > 1 {
            let foreseen = foresee();
            for (index, route) in foreseen.fallbacks {
                tasks[index].fallback = Some(route);
            }
            self.add_foreseen(foreseen.requests, &mut tasks);
        }
        self.work_off(&mut tasks);
        let results = tasks.into_iter().take(requests.len()).map(|task| {
            let record = task.record.expect("each task is worked off").map_err(|error| {
                if error.code == Code::NoLibclang { error } else { error.in_file(self.files.show(&task.request.path)) }
            })?;
            let (unit, digest) = self.cache.unit(&record);
            Ok(Parsed {
                unit,
                digest,
                errors: record.errors,
                warnings: record.warnings,
                depends_on_blocks: record.depends_on_blocks,
                shows_owned: record.shows_owned,
            })
        });
        results.collect()
    }

    /// Settles what the cache has, and a single edit. Gives how many are left.
    fn recall(&mut self, tasks: &mut [Task]) -> usize {
        (self.progress.tell)(Progress::Expected(tasks.len()));
        let keys: Vec<_> = tasks.iter().map(|task| task.key).collect();
        let lookups = self.cache.look_up(&keys, self.generated, self.files);
        let is_single = lookups.iter().filter(|lookup| !matches!(lookup, Lookup::Hit(_))).count() == 1;
        for (lookup, task) in lookups.into_iter().zip(tasks.iter_mut()) {
            let record = match (lookup, self.prefix_folder.clone()) {
                (Lookup::Hit(record), _) => Some(record),
                (Lookup::OwnEdit, Some(folder))
                    if is_single
                        && task.request.route.umbrella.is_none()
                        && task.request.questions.iter().all(Question::allows_precompiled_includes)
                        && !task.is_isolated =>
                {
                    let record = self.parse_over_prefix(task, &folder);
                    record.inspect(|_| self.progress.parsed(&[&task.request], "over its precompiled includes"))
                }
                _ => None,
            };
            task.record = record.map(Ok);
        }
        let left = tasks.iter().filter(|task| task.record.is_none()).count();
        (self.progress.tell)(Progress::Advanced(tasks.len() - left));
        left
    }

    fn add_foreseen(&mut self, requests: Vec<Request>, tasks: &mut Vec<Task>) {
        let mut more = self.tasks(requests);
        let known: FxHashSet<_> = tasks.iter().map(|task| task.key).collect();
        more.retain(|task| !known.contains(&task.key));
        self.recall(&mut more);
        tasks.extend(more);
    }
}
