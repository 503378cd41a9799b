//! Keeps a worker on each core until each task is settled.

use std::collections::VecDeque;
use std::sync::mpsc;

use super::batches::{self, Batch};
use super::progress::Progress;
use super::request::Request;
use super::schedule::{Frontend, Task};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::hash::Digest;
use crate::job::{Job, Outcome, Report};

impl Frontend<'_> {
    pub(super) fn work_off(&mut self, tasks: &mut [Task]) {
        let pending = tasks.iter().enumerate().filter(|(_, task)| task.record.is_none());
        let (isolated, sharing): (Vec<_>, Vec<_>) = pending.partition(|(_, task)| task.is_isolated);
        let mut waiting = VecDeque::from(batches::first(
            sharing.into_iter().map(|(index, task)| (index, &task.request, task.flags_key)),
        ));
        waiting.extend(isolated.into_iter().map(|(index, _)| Batch::alone(index)));

        let (sender, receiver) = mpsc::channel();
        let mut running = 0;
        while running > 0 || !waiting.is_empty() {
            while running < rayon::current_num_threads()
                && let Some(batch) = waiting.pop_front()
            {
                let job = self.job_for(&batch, tasks);
                let limit = self.time_limit;
                let sender = sender.clone();
                std::thread::spawn(move || drop(sender.send((batch, job.run(limit)))));
                running += 1;
            }
            let (batch, report) = receiver.recv().expect("this thread holds a sender");
            running -= 1;
            let requests = Vec::from_iter(batch.members.iter().map(|&index| &tasks[index].request));
            self.progress.reported(&requests, &report);
            // A shared unit may lead to further ones, so it starts before the headers that wait alone.
            for next in self.settle(&batch, report, tasks).into_iter().rev() {
                if next.members.len() > 1 { waiting.push_front(next) } else { waiting.push_back(next) }
            }
            let settled = batch.members.iter().filter(|&&index| tasks[index].record.is_some());
            (self.progress.tell)(Progress::Advanced(settled.count()));
        }
    }

    fn job_for(&self, batch: &Batch, tasks: &[Task]) -> Job {
        let mut job = self.job(&Vec::from_iter(batch.members.iter().map(|&index| &tasks[index].request)));
        if job.is_shared() {
            job.fallbacks = batch.members.iter().map(|&index| tasks[index].fallback.clone()).collect();
        }
        job
    }

    /// Takes a report into the cache. Returns the hash of its environment, the hashes of its files, and its outcomes.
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

    /// Records what a batch gave, and returns the batches to try next.
    fn settle(&mut self, batch: &Batch, report: Result<Report>, tasks: &mut [Task]) -> Vec<Batch> {
        let members = &batch.members;
        let (environment, blobs, mut outcomes) = match report.and_then(|report| self.accept(report)) {
            Ok(accepted) => accepted,
            Err(error) if members.len() > 1 && error.code != Code::NoLibclang => return batch.split(),
            Err(error) => {
                members.iter().for_each(|&index| tasks[index].record = Some(Err(error.clone())));
                return Vec::new();
            }
        };
        let of_fallbacks = outcomes.split_off(members.len().min(outcomes.len()));
        for (&index, outcome) in members.iter().zip(of_fallbacks) {
            if let (Outcome::Parsed(record), Some(environment)) = (outcome, environment)
                && let Some(route) = tasks[index].fallback.take()
            {
                let key = self.tasks([Request { route, ..tasks[index].request.clone() }])[0].key;
                self.cache.insert(key, record.map(|&file| blobs[file]), environment, false);
            }
        }
        let (mut faulty, mut unsettled) = (Vec::new(), Vec::new());
        for (&index, outcome) in members.iter().zip(outcomes) {
            match outcome {
                Outcome::Influenced(reason) => unsettled.push((index, reason)),
                Outcome::Failed(error) => tasks[index].record = Some(Err(error)),
                Outcome::Faulty => faulty.push(Batch::alone(index)),
                Outcome::Parsed(record) => {
                    let record = record.map(|&file| blobs[file]);
                    if let Some(environment) = environment {
                        self.cache.insert(tasks[index].key, record.clone(), environment, false);
                    }
                    tasks[index].record = Some(Ok(record));
                }
            }
        }
        batch.regroup(unsettled).into_iter().chain(faulty).collect()
    }
}
