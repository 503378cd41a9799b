//! Answers requests from the cache, and keeps a worker on each core for the rest.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::{Arc, mpsc};
use std::time::Duration;

use rustc_hash::{FxHashMap, FxHashSet};

use super::batches::{self, Batch, Doubted};
use super::cache::{Lookup, ParseCache};
use super::common::Common;
use super::head_start::{HeadStart, LastEdit};
use super::progress::{Listener, Progress};
use super::request::{Parsed, Request};
use crate::compdb::{Approach, Flags};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::files::{Files, Generated};
use crate::hash::Digest;
use crate::job::{Job, Library, Mode, Outcome, Report, SkippedRanges, Trace, UnitRecord};

/// Requests that will probably be made later. They go along with the others, and their results into the cache.
pub trait Forecast {
    /// Asked where several headers have to be parsed.
    fn at_first(&mut self) -> Foreseen;
    /// Asked once a parse has had errors, with the indexes of that request and of others that may have some too.
    fn after_errors(&mut self, suspects: &[usize]) -> Vec<Request>;
}

#[derive(Default)]
pub struct Foreseen {
    pub requests: Vec<Request>,
    /// By the index of a request: the approach that is tried next if it fails.
    pub fallbacks: Vec<(usize, Approach)>,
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
    pub isolate: bool,
    pub time_limit: Duration,
    pub progress: Listener<'a>,
}

/// A request on its way.
pub(super) struct Task {
    pub request: Request,
    /// In the cache.
    pub key: Digest,
    flags_key: Digest,
    fallback: Option<Approach>,
    was_doubted: bool,
    record: Option<Result<UnitRecord<Digest>>>,
}

impl Task {
    fn went_well(&self) -> bool {
        matches!(&self.record, Some(Ok(record)) if record.errors.is_empty())
    }

    fn has_errors(&self) -> bool {
        matches!(&self.record, Some(Ok(record)) if !record.errors.is_empty())
    }
}

/// Those among the first `asked` tasks for whose header no foreseen one has done well, or still may.
fn without_a_remedy(indexes: impl Iterator<Item = usize>, tasks: &[Task], asked: usize) -> Vec<usize> {
    let helped: FxHashSet<_> =
        tasks[asked..].iter().filter(|task| !task.has_errors()).map(|task| &task.request.path).collect();
    indexes.filter(|&index| index < asked && !helped.contains(&tasks[index].request.path)).collect()
}

impl Frontend<'_> {
    fn tasks(&self, requests: impl IntoIterator<Item = Request>) -> Vec<Task> {
        let mut known = FxHashMap::default();
        let task = |request: Request| {
            let Request { path, flags, approach, questions } = &request;
            let flags_key = *known.entry(Arc::as_ptr(flags)).or_insert_with(|| {
                Digest::of_value(&(self.files.root(), self.library.identity, self.stray_inputs, flags, self.isolate))
            });
            Task {
                key: Digest::of_value(&(flags_key, path, approach, questions)),
                flags_key,
                request,
                fallback: None,
                was_doubted: false,
                record: None,
            }
        };
        requests.into_iter().map(task).collect()
    }

    fn empty_job(&self, flags: Flags) -> Job {
        Job {
            root: self.files.root().to_owned(),
            library: self.library.clone(),
            flags,
            generated: self.generated.clone(),
            headers: Vec::new(),
            stray_inputs: self.stray_inputs.to_vec(),
            approaches: Vec::new(),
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
        if requests.iter().all(|request| request.approach == first.approach) {
            job.flags.context = first.approach.context.clone();
            job.mode = first.approach.umbrella.clone().map_or(Mode::Direct, Mode::Within);
        } else {
            job.approaches = requests.iter().map(|request| request.approach.clone()).collect();
        }
        job
    }

    /// Loads the library and tries the flags, but parses nothing.
    pub fn try_flags(&self, flags: &Flags) -> Result<Report> {
        self.empty_job(flags.clone()).run(self.time_limit)
    }

    /// An `Err` is a failure of libclang itself, not an error in the header.
    pub fn parse(&mut self, requests: &[Request], mut forecast: Option<&mut dyn Forecast>) -> Vec<Result<Parsed>> {
        let mut tasks = self.tasks(requests.iter().cloned());
        if self.recall(&mut tasks) > 1
            && let Some(foreseen) = forecast.as_mut().map(|forecast| forecast.at_first())
        {
            for (index, approach) in foreseen.fallbacks {
                tasks[index].fallback = Some(approach);
            }
            self.add_foreseen(foreseen.requests, &mut tasks);
        }
        self.work_off(&mut tasks, requests.len(), forecast);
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
                        && task.request.approach.umbrella.is_none()
                        && task.request.questions.is_empty()
                        && !self.isolate =>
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

    /// For the unsettled tasks from `start` on, the largest first.
    fn first_batches(&self, tasks: &[Task], start: usize) -> Vec<Batch> {
        let pending = tasks.iter().enumerate().skip(start).filter(|(_, task)| task.record.is_none());
        if self.isolate {
            return pending.map(|(index, _)| vec![index]).collect();
        }
        let pending = pending.map(|(index, task)| (index, &task.request, task.flags_key));
        let mut batches = batches::first(pending, rayon::current_num_threads());
        batches.sort_by_key(|batch| (std::cmp::Reverse(batch.len()), batch[0]));
        batches
    }

    /// The batch is empty if the job precompiles the common includes.
    fn next_job(
        &self,
        tasks: &[Task],
        waiting: &mut VecDeque<Batch>,
        common: &mut Common,
        idle_cores: usize,
    ) -> Option<(Batch, Job)> {
        if let Some((mode, reader)) = common.begin(waiting, self.prefix_folder.as_deref()) {
            return Some((Vec::new(), Job { mode, ..self.empty_job(Flags::clone(&tasks[reader].request.flags)) }));
        }
        let mut batch = waiting.pop_front()?;
        if batch.iter().all(|&index| tasks[index].request.approach.is_direct()) {
            let spare_cores = idle_cores.saturating_sub(waiting.len() + 1);
            waiting.extend(batches::hedge(&mut batch, spare_cores));
        }
        let mut job = self.job(&batch.iter().map(|&index| &tasks[index].request).collect::<Vec<_>>());
        if job.is_shared() {
            job.fallbacks = batch.iter().map(|&index| tasks[index].fallback.clone()).collect();
        }
        job.mode = common.mode_for(&batch).unwrap_or(job.mode);
        Some((batch, job))
    }

    /// The first `asked` tasks are the caller's, and the others are foreseen.
    fn work_off(&mut self, tasks: &mut Vec<Task>, asked: usize, mut forecast: Option<&mut dyn Forecast>) {
        let mut waiting = VecDeque::from(self.first_batches(tasks, 0));
        let mut running = Vec::<Batch>::new();
        let (mut common, cores) = (Common::default(), rayon::current_num_threads());
        let ((sender, receiver), limit) = (mpsc::channel(), self.time_limit);
        loop {
            while running.len() < cores
                && let Some((batch, job)) = self.next_job(tasks, &mut waiting, &mut common, cores - running.len())
            {
                let (sender, is_over_common) = (sender.clone(), job.mode.file_to_load().is_some());
                running.push(batch.clone());
                std::thread::spawn(move || drop(sender.send((batch, is_over_common, job.run(limit)))));
            }
            let Some((batch, is_over_common, mut report)) =
                (!running.is_empty()).then(|| receiver.recv().ok()).flatten()
            else {
                return;
            };
            running.retain(|other| *other != batch);
            if batch.is_empty() {
                common.finish(report.ok().and_then(|report| self.accept_common(report)));
                continue;
            }
            let mut proposal = None;
            if let Ok(report) = &mut report {
                let members: Vec<_> = batch.iter().map(|&index| &tasks[index].request).collect();
                self.progress.reported(&members, report, is_over_common);
                proposal = report.proposal.take();
            }
            let next = match report {
                Err(_) if is_over_common => batches::halves(&batch),
                report => self.settle(&batch, report, tasks),
            };
            common.learn(&batch, batch.iter().any(|&index| tasks[index].went_well()));
            common.consider(proposal, &batch);
            for next in next {
                if next.len() > 1 { waiting.push_front(next) } else { waiting.push_back(next) }
            }
            let has_errors = tasks[batch[0]].has_errors();
            if let Some(forecast) = forecast.take_if(|_| has_errors && batch[0] < asked && !self.isolate) {
                let singles = running.iter().chain(&waiting).chain([&batch]).filter(|other| other.len() == 1);
                let suspects = without_a_remedy(singles.map(|single| single[0]), tasks, asked);
                let start = tasks.len();
                self.add_foreseen(forecast.after_errors(&suspects), tasks);
                for foreseen in self.first_batches(tasks, start) {
                    waiting.push_front(foreseen);
                }
            }
        }
    }

    /// Takes a report into the cache: the hash of its environment, those of its files, and its outcomes.
    pub(super) fn accept(&mut self, report: Report) -> Result<(Option<Digest>, Vec<Digest>, Vec<Outcome>)> {
        let blobs = self
            .cache
            .add_files(report.files, self.files)
            .ok_or_else(|| Diagnostic::new(Code::ParseFailed, "the parser's answer is damaged"))?;
        let environment = report.environment.filter(|known| {
            self.files.confirm(&known.observations)
                && known.own_includes.iter().all(|include| include.is_ours(self.generated, self.files))
        });
        if environment.is_none() {
            self.files.mark_unrepeatable();
        }
        Ok((environment.and_then(|known| self.cache.add_environment(&known)), blobs, report.outcomes))
    }

    /// Confirming what it read makes a later change to those files show.
    fn accept_common(&mut self, mut report: Report) -> Option<SkippedRanges> {
        report
            .precompiled
            .take()
            .filter(|_| report.environment.is_some_and(|known| self.files.confirm(&known.observations)))
    }

    /// Records what a batch gave, and returns the batches to try next.
    fn settle(&mut self, batch: &Batch, report: Result<Report>, tasks: &mut [Task]) -> Vec<Batch> {
        let (environment, blobs, mut outcomes) = match report.and_then(|report| self.accept(report)) {
            Ok(accepted) => accepted,
            Err(error) if batch.len() > 1 && error.code != Code::NoLibclang => return batches::halves(batch),
            Err(error) => {
                for &index in batch {
                    tasks[index].record = Some(Err(error.clone()));
                }
                return Vec::new();
            }
        };
        for (&index, outcome) in batch.iter().zip(outcomes.split_off(batch.len().min(outcomes.len()))) {
            if let (Outcome::Parsed(record), Some(environment)) = (outcome, environment)
                && let Some(approach) = tasks[index].fallback.take()
            {
                let key = self.tasks([Request { approach, ..tasks[index].request.clone() }])[0].key;
                self.cache.insert(key, record.map(|&file| blobs[file]), environment, false);
            }
        }
        let (mut faulty, mut doubted) = (Vec::new(), Vec::new());
        for (&index, outcome) in batch.iter().zip(outcomes) {
            match outcome {
                Outcome::Influenced(doubt) => {
                    let Task { request, was_doubted, .. } = &mut tasks[index];
                    let is_again = std::mem::replace(was_doubted, true);
                    doubted.push(Doubted { index, doubt, is_direct: request.approach.is_direct(), is_again });
                }
                Outcome::Failed(error) => tasks[index].record = Some(Err(error)),
                Outcome::Faulty => faulty.push(vec![index]),
                Outcome::Parsed(record) => {
                    let record = record.map(|&file| blobs[file]);
                    if let Some(environment) = environment {
                        self.cache.insert(tasks[index].key, record.clone(), environment, false);
                    }
                    tasks[index].record = Some(Ok(record));
                }
            }
        }
        [batches::next(doubted, batch.len(), rayon::current_num_threads()), faulty].concat()
    }
}
