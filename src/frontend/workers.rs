//! The jobs that are running, each in a worker of its own.

use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;

use super::batches::Batch;
use crate::diagnostic::Result;
use crate::job::{Job, Report};
use crate::process::Stopper;

pub struct Answer {
    pub batch: Batch,
    pub is_over_common: bool,
    pub report: Result<Report>,
}

pub struct Workers {
    /// Each with its number among all that were started.
    running: Vec<(usize, Batch, Stopper)>,
    started: usize,
    limit: Duration,
    sender: Sender<(usize, bool, Result<Report>)>,
    receiver: Receiver<(usize, bool, Result<Report>)>,
}

impl Workers {
    pub fn new(limit: Duration) -> Self {
        let (sender, receiver) = mpsc::channel();
        Self { running: Vec::new(), started: 0, limit, sender, receiver }
    }

    pub fn batches(&self) -> impl Iterator<Item = &Batch> + Clone {
        self.running.iter().map(|(_, batch, _)| batch)
    }

    pub fn idle_cores(&self) -> usize {
        rayon::current_num_threads().saturating_sub(self.running.len())
    }

    pub fn start(&mut self, batch: Batch, job: Job) {
        let (number, limit, sender, stopper) = (self.started, self.limit, self.sender.clone(), Stopper::default());
        self.started += 1;
        self.running.push((number, batch, stopper.clone()));
        let is_over_common = job.mode.file_to_load().is_some();
        std::thread::spawn(move || drop(sender.send((number, is_over_common, job.run_until_stopped(limit, &stopper)))));
    }

    /// Their answers never come.
    pub fn stop(&mut self, is_needless: impl Fn(&Batch) -> bool) {
        self.running.extract_if(.., |(_, batch, _)| is_needless(batch)).for_each(|(.., stopper)| stopper.stop());
    }

    /// `None` if none is running.
    pub fn next_answer(&mut self) -> Option<Answer> {
        while !self.running.is_empty() {
            let (number, is_over_common, report) = self.receiver.recv().ok()?;
            if let Some(place) = self.running.iter().position(|(own, ..)| *own == number) {
                return Some(Answer { batch: self.running.remove(place).1, is_over_common, report });
            }
        }
        None
    }
}
