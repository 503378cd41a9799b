//! Decides which headers share a translation unit, and runs the workers.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Arc, mpsc};
use std::time::Duration;

use super::cache::{Lookup, ParseCache};
use crate::compdb::Flags;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::files::{Files, Generated};
use crate::hash::Digest;
use crate::job::Library;
use crate::job::{Job, Mode, Outcome, Report, Trace, UnitRecord};
use crate::model::{Question, Unit};

/// Bounds a worker's memory, and the work that one broken header wastes.
const MOST_HEADERS_PER_UNIT: usize = 256;
/// Below this, a second unit would mostly parse the same includes again.
const FEWEST_HEADERS_PER_CORE: usize = 64;

#[derive(Clone)]
pub struct Request {
    /// As the compiler is to open it.
    pub path: PathBuf,
    pub flags: Arc<Flags>,
    /// The source to parse it inside.
    pub within: Option<PathBuf>,
    pub questions: Vec<Question>,
}

pub struct Parsed {
    pub unit: Unit,
    pub errors: Vec<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
    /// Of the header bytes that the unit describes.
    pub digest: Digest,
    pub depends_on_blocks: bool,
    /// It has errors while blocks and generated files are hidden.
    pub shows_owned: bool,
}

pub enum Progress<'a> {
    /// This many more headers are to be done.
    Expected(usize),
    /// This many more are done.
    Advanced(usize),
    Note(&'a str),
}

pub struct Frontend<'a> {
    pub library: Library,
    pub generated: &'a Generated,
    pub files: &'a Files,
    pub cache: ParseCache,
    /// Where precompiled includes may be kept.
    pub prefix_folder: Option<PathBuf>,
    pub isolate: bool,
    pub time_limit: Duration,
    pub progress: &'a (dyn Fn(Progress) + Sync),
}

/// Indexes of requests that are to share a translation unit.
type Batch = Vec<usize>;

impl Frontend<'_> {
    pub(super) fn key(&self, request: &Request) -> Digest {
        Digest::of_value(&(
            self.files.root(),
            self.library.identity,
            &request.path,
            &request.flags,
            &request.within,
            &request.questions,
            self.isolate,
        ))
    }

    pub(super) fn job(&self, requests: &[&Request], mode: Mode) -> Job {
        Job {
            root: self.files.root().to_owned(),
            library: self.library.clone(),
            flags: requests.first().map(|first| (*first.flags).clone()).unwrap_or_default(),
            generated: self.generated.clone(),
            headers: requests.iter().map(|request| request.path.clone()).collect(),
            questions: requests.iter().map(|request| request.questions.clone()).collect(),
            mode,
            trace: Trace::Off,
            avoided: Vec::new(),
        }
    }

    /// Loads the library and tries the flags, but parses nothing.
    pub fn try_flags(&self, flags: &Flags) -> Result<Report> {
        Job { flags: flags.clone(), ..self.job(&[], Mode::Direct) }.run(self.time_limit)
    }

    /// An `Err` is a failure of libclang itself, not an error in the header.
    pub fn parse(&mut self, requests: &[Request]) -> Vec<Result<Parsed>> {
        (self.progress)(Progress::Expected(requests.len()));
        let keys: Vec<_> = requests.iter().map(|request| self.key(request)).collect();
        let lookups = self.cache.look_up(&keys, self.generated, self.files);
        let is_single_edit = lookups.iter().filter(|lookup| !matches!(lookup, Lookup::Hit(_))).count() == 1;
        let mut records: Vec<Option<Result<UnitRecord<Digest>>>> = Vec::new();
        for (lookup, request) in lookups.into_iter().zip(requests) {
            let record = match (lookup, self.prefix_folder.clone()) {
                (Lookup::Hit(record), _) => Some(record),
                (Lookup::OwnEdit, Some(folder)) if is_single_edit && request.within.is_none() && !self.isolate => {
                    let record = self.parse_over_prefix(request, &folder);
                    record.inspect(|_| self.note(&[request], "over its precompiled includes"))
                }
                _ => None,
            };
            records.push(record.map(Ok));
        }
        (self.progress)(Progress::Advanced(records.iter().flatten().count()));

        let batches = self.first_batches(requests, (0..requests.len()).filter(|&index| records[index].is_none()));
        self.work_off(batches, requests, &keys, &mut records);
        let results = records.into_iter().flatten().zip(requests).map(|(record, request)| {
            let record = record.map_err(|error| {
                if error.code == Code::NoLibclang { error } else { error.in_file(self.files.show(&request.path)) }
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

    /// How many of them would have to be parsed.
    pub fn miss_count(&mut self, requests: &[Request]) -> usize {
        let keys: Vec<_> = requests.iter().map(|request| self.key(request)).collect();
        let lookups = self.cache.look_up(&keys, self.generated, self.files);
        lookups.iter().filter(|lookup| !matches!(lookup, Lookup::Hit(_))).count()
    }

    /// Keeps a worker on each core, the largest batches first, until each request has a record.
    fn work_off(
        &mut self,
        mut waiting: Vec<Batch>,
        requests: &[Request],
        keys: &[Digest],
        records: &mut [Option<Result<UnitRecord<Digest>>>],
    ) {
        let (sender, receiver) = mpsc::channel();
        let mut running = 0;
        loop {
            waiting.sort_by_key(|batch| (batch.len(), std::cmp::Reverse(batch[0])));
            while running < rayon::current_num_threads()
                && let Some(batch) = waiting.pop()
            {
                let members: Vec<_> = batch.iter().map(|&index| &requests[index]).collect();
                let job = self.job(&members, members[0].within.clone().map_or(Mode::Direct, Mode::Within));
                let (sender, limit) = (sender.clone(), self.time_limit);
                std::thread::spawn(move || drop(sender.send((batch, job.run(limit)))));
                running += 1;
            }
            let Some((batch, report)) = (running > 0).then(|| receiver.recv().ok()).flatten() else { return };
            running -= 1;
            if let Ok(report) = &report {
                self.describe(&batch, report, requests);
            }
            waiting.extend(self.settle(&batch, report, keys, records));
        }
    }

    fn first_batches(&self, requests: &[Request], pending: impl Iterator<Item = usize>) -> Vec<Batch> {
        let mut groups = BTreeMap::<_, Batch>::new();
        for index in pending {
            let Request { flags, within, questions, .. } = &requests[index];
            let is_alone = self.isolate || !questions.iter().all(Question::allows_sharing);
            groups.entry((is_alone.then_some(index), flags, within)).or_default().push(index);
        }
        let split = |group: &Batch| {
            if requests[group[0]].within.is_some() {
                return vec![group.clone()];
            }
            let count = group
                .len()
                .div_ceil(MOST_HEADERS_PER_UNIT)
                .max(rayon::current_num_threads().min(group.len() / FEWEST_HEADERS_PER_CORE));
            group.chunks(group.len().div_ceil(count)).map(<[usize]>::to_vec).collect::<Vec<_>>()
        };
        groups.values().flat_map(split).collect()
    }

    fn note(&self, requests: &[&Request], how: &str) {
        let names: Vec<_> = requests.iter().map(|request| self.files.show(&request.path)).collect();
        (self.progress)(Progress::Note(&format!("parsed {how}: {}", names.join(", "))));
    }

    fn describe(&self, batch: &Batch, report: &Report, requests: &[Request]) {
        let members: Vec<_> = batch.iter().map(|&index| &requests[index]).collect();
        let within = members[0].within.clone();
        let how = within.map_or_else(
            || if members.len() > 1 { "together" } else { "alone" }.into(),
            |source| format!("inside {}", self.files.show(&source)),
        );
        self.note(
            &members,
            &if members[0].questions.is_empty() { how } else { format!("{how}, for what a rule asked") },
        );
        if !report.refused.is_empty() {
            (self.progress)(Progress::Note(&format!(
                "dropped, as libclang refuses them: {}",
                report.refused.join(" ")
            )));
        }
        for (member, outcome) in members.iter().zip(&report.outcomes) {
            if let Outcome::Influenced(cause, _) = outcome {
                (self.progress)(Progress::Note(&format!(
                    "{}: to be parsed again, because of {cause}",
                    self.files.show(&member.path)
                )));
            }
        }
        (self.progress)(Progress::Advanced(
            report.outcomes.iter().filter(|outcome| matches!(outcome, Outcome::Parsed(_))).count(),
        ));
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

    /// Records what a batch gave, and returns the batches to try next. Each is smaller, so this ends.
    fn settle(
        &mut self,
        batch: &Batch,
        report: Result<Report>,
        keys: &[Digest],
        records: &mut [Option<Result<UnitRecord<Digest>>>],
    ) -> Vec<Batch> {
        let halves = || batch.chunks(batch.len().div_ceil(2)).map(<[usize]>::to_vec).collect();
        let (environment, blobs, outcomes) = match report.and_then(|report| self.accept(report)) {
            Ok(accepted) => accepted,
            Err(error) if batch.len() > 1 && error.code != Code::NoLibclang => return halves(),
            Err(error) => {
                batch.iter().for_each(|&index| records[index] = Some(Err(error.clone())));
                return Vec::new();
            }
        };
        let (mut next, mut influenced) = (Vec::new(), BTreeMap::<u64, Batch>::new());
        for (&index, outcome) in batch.iter().zip(outcomes) {
            match outcome {
                Outcome::Influenced(_, kind) => influenced.entry(kind).or_default().push(index),
                Outcome::Failed(error) => records[index] = Some(Err(error)),
                Outcome::Faulty => next.push(vec![index]),
                Outcome::Parsed(record) => {
                    let record = record.map(|&file| blobs[file]);
                    environment
                        .into_iter()
                        .for_each(|environment| self.cache.insert(keys[index], record.clone(), environment));
                    records[index] = Some(Ok(record));
                }
            }
        }
        // Without the neighbours that influenced them, the rest often share well. But where a round
        // settles few, only those that differ alike are worth another try together.
        let left: usize = influenced.values().map(Vec::len).sum();
        if left * 2 <= batch.len() {
            let mut together = influenced.into_values().flatten().collect::<Batch>();
            together.sort_unstable();
            next.extend((left > 0).then_some(together));
        } else {
            for alike in influenced.into_values() {
                match alike.len() == batch.len() {
                    true => next.extend(alike.chunks(alike.len().div_ceil(2)).map(<[usize]>::to_vec)),
                    false => next.push(alike),
                }
            }
        }
        next
    }
}
