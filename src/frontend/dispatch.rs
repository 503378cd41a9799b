//! Keeps a worker on each core until each task is settled.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::batches::{self, Batch, Doubted};
use super::common::Common;
use super::credit::{Bet, Credit};
use super::progress::Progress;
use super::request::Request;
use super::schedule::{Forecast, Frontend, Task};
use super::workers::{Answer, Workers};
use crate::compdb::Flags;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::hash::Digest;
use crate::job::{Job, Outcome, Report, SkippedRanges};

/// Those among the first `asked` tasks for whose header no foreseen one has done well, or still may.
fn without_a_remedy(indexes: impl Iterator<Item = usize>, tasks: &[Task], asked: usize) -> Vec<usize> {
    let helped: FxHashSet<_> =
        tasks[asked..].iter().filter(|task| !task.has_errors()).map(|task| &task.request.path).collect();
    indexes.filter(|&index| index < asked && !helped.contains(&tasks[index].request.path)).collect()
}

impl Frontend<'_> {
    /// For the unsettled tasks from `start` on, the largest first.
    fn first_batches(&mut self, tasks: &[Task], start: usize, credit: &mut Credit) -> Vec<Batch> {
        let pending = Vec::from_iter((start..tasks.len()).filter(|&index| tasks[index].record.is_none()));
        if self.isolate {
            return pending.into_iter().map(|index| vec![index]).collect();
        }
        let cores = rayon::current_num_threads();
        // With a core for each there is nothing to decide. With one in all, the least work is what counts.
        if cores > 1 && pending.len() > cores {
            self.scales.weigh(pending.iter().map(|&index| (index, &tasks[index].request)), self.files.root());
        }
        credit.allow_for(self.scales.sum(&pending));
        let pending = pending.into_iter().map(|index| (index, &tasks[index].request, tasks[index].flags_key));
        let mut batches = batches::first(pending, cores);
        batches.sort_by_key(|batch| (std::cmp::Reverse(batch.len()), batch[0]));
        batches
    }

    /// The batch is empty if the job precompiles the common includes.
    fn next_job(
        &self,
        tasks: &mut [Task],
        waiting: &mut VecDeque<Batch>,
        common: &mut Common,
        credit: &mut Credit,
        idle_cores: usize,
    ) -> Option<(Batch, Job)> {
        if let Some((mode, reader)) = common.begin(waiting, self.prefix_folder.as_deref()) {
            return Some((Vec::new(), Job { mode, ..self.empty_job(Flags::clone(&tasks[reader].request.flags)) }));
        }
        let bet = credit.stake(&waiting.pop_front()?, &self.scales, idle_cores.saturating_sub(waiting.len()).max(1));
        bet.unit.iter().for_each(|&index| tasks[index].needs_a_race = bet.needs_a_race());
        let Bet { unit: batch, rest, .. } = bet;
        if !rest.is_empty() {
            waiting.push_front(rest);
        }
        let mut job = self.job(&batch.iter().map(|&index| &tasks[index].request).collect::<Vec<_>>());
        if job.is_shared() {
            job.fallbacks = batch.iter().map(|&index| tasks[index].fallback.clone()).collect();
        }
        job.mode = common.mode_for(&batch).unwrap_or(job.mode);
        Some((batch, job))
    }

    fn next_race(&self, tasks: &mut [Task], workers: &Workers) -> Option<(Batch, Job)> {
        let index = batches::racer(workers.batches(), |index| {
            let task = &tasks[index];
            task.needs_a_race && !task.is_raced && task.request.approach.is_direct()
        })?;
        tasks[index].is_raced = true;
        Some((vec![index], self.job(&[&tasks[index].request])))
    }

    /// The first `asked` tasks are the caller's, and the others are foreseen.
    pub(super) fn work_off(&mut self, tasks: &mut Vec<Task>, asked: usize, mut forecast: Option<&mut dyn Forecast>) {
        let mut credit = Credit::default();
        self.scales.forget_requests();
        let mut waiting = VecDeque::from(self.first_batches(tasks, 0, &mut credit));
        let (mut workers, mut common) = (Workers::new(self.time_limit), Common::default());
        loop {
            while workers.idle_cores() > 0
                && let Some((batch, job)) = self
                    .next_job(tasks, &mut waiting, &mut common, &mut credit, workers.idle_cores())
                    .or_else(|| self.next_race(tasks, &workers))
            {
                workers.start(batch, job);
            }
            let Some(Answer { batch, is_over_common, mut report }) = workers.next_answer() else { return };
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
            let mut settled = Vec::from_iter(batch.iter().copied().filter(|&index| tasks[index].record.is_none()));
            let mut next = match report {
                Err(_) if is_over_common => batches::halves(&batch),
                report => self.settle(&batch, report, tasks),
            };
            settled.retain(|&index| tasks[index].record.is_some());
            (self.progress.tell)(Progress::Advanced(settled.len()));
            credit.collect(&batch, &settled, &self.scales);
            workers.stop(|other| !other.is_empty() && other.iter().all(|&index| tasks[index].record.is_some()));
            next.iter_mut().for_each(|next| next.retain(|&index| !tasks[index].is_raced));
            next.retain(|next| !next.is_empty());
            common.learn(&batch, batch.iter().any(|&index| tasks[index].went_well()));
            common.consider(proposal, &batch);
            for next in next {
                if next.len() > 1 { waiting.push_front(next) } else { waiting.push_back(next) }
            }
            let has_errors = tasks[batch[0]].has_errors();
            if let Some(forecast) = forecast.take_if(|_| has_errors && batch[0] < asked && !self.isolate) {
                let singles = workers.batches().chain(&waiting).chain([&batch]).filter(|other| other.len() == 1);
                let suspects = without_a_remedy(singles.map(|single| single[0]), tasks, asked);
                let start = tasks.len();
                self.add_foreseen(forecast.after_errors(&suspects), tasks);
                for foreseen in self.first_batches(tasks, start, &mut credit) {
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
        let environment = report.environment.filter(|known| known.holds(self.generated, self.files));
        if environment.is_none() {
            self.files.mark_unrepeatable();
        }
        Ok((environment.and_then(|known| self.cache.add_environment(&known)), blobs, report.outcomes))
    }

    fn accept_common(&self, report: Report) -> Option<SkippedRanges> {
        report.precompiled.filter(|_| report.environment.is_some_and(|known| known.holds(self.generated, self.files)))
    }

    /// Records what a batch gave, and returns the batches to try next.
    fn settle(&mut self, batch: &Batch, report: Result<Report>, tasks: &mut [Task]) -> Vec<Batch> {
        let (environment, blobs, mut outcomes) = match report.and_then(|report| self.accept(report)) {
            Ok(accepted) => accepted,
            Err(error) if batch.len() > 1 && error.code != Code::NoLibclang => return batches::halves(batch),
            Err(error) => {
                for &index in batch {
                    tasks[index].record.get_or_insert_with(|| Err(error.clone()));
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
                _ if tasks[index].record.is_some() => {}
                Outcome::Influenced(_) if tasks[index].is_raced => {}
                Outcome::Influenced(doubt) => {
                    let is_again = std::mem::replace(&mut tasks[index].was_doubted, true);
                    doubted.push(Doubted { index, doubt, is_again });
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
