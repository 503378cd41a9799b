//! The header that was edited last is likely to be edited again, so its parse starts before the run
//! knows what there is to parse. The answer counts only if the run then comes to the very same job.

use std::thread::JoinHandle;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::diagnostic::Result;
use crate::disk::Store;
use crate::files::{Files, Generated};
use crate::hash::Digest;
use crate::job::{Job, Report};
use crate::memo::Storage;

const NAME: &str = "last-edit";

#[derive(Serialize, Deserialize)]
pub struct LastEdit {
    job: Job,
    /// The digest of the header as it was parsed.
    digest: Digest,
}

pub struct HeadStart {
    job: Option<Vec<u8>>,
    running: JoinHandle<Result<Report>>,
}

impl LastEdit {
    pub(super) fn new(job: Job, digest: Digest) -> Self {
        Self { job: Job { generated: Generated::default(), ..job }, digest }
    }

    pub fn save(&self, store: &Store) {
        store.save(NAME, &Some(self));
    }
}

impl HeadStart {
    pub fn take(store: &Store, generated: &Generated, limit: Duration) -> Option<Self> {
        let LastEdit { job, digest } = store.load::<Option<_>>(NAME)??;
        // No result rests on this look, so the run's own notes are spared it.
        Files::new(job.root.clone()).digest(&job.headers[0]).filter(|now| *now != digest)?;
        // A wrong guess is not made twice.
        store.save(NAME, &None::<LastEdit>);
        let job = Job { generated: generated.clone(), ..job };
        Some(Self { job: postcard::to_stdvec(&job).ok(), running: std::thread::spawn(move || job.run(limit)) })
    }

    /// `None` if the head start was for another job.
    pub(super) fn answer_to(self, job: &Job) -> Option<Result<Report>> {
        (self.job? == postcard::to_stdvec(job).ok()?).then(|| self.running.join().ok())?
    }
}
