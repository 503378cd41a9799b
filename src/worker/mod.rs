//! The worker process, and the only user of `clang` and `clang-sys`: one job in, one report out.

mod environment;
mod errors;
mod extract;
mod invocation;
mod overlay;
mod report;
mod sharing;
mod sources;
mod unit;

use std::io::{Read, Write};
use std::mem::ManuallyDrop;
use std::os::unix::process::parent_id;
use std::time::{Duration, SystemTime};

use clang::{Clang, Index, TranslationUnit};
use errors::ParseError;
use invocation::Invocation;
use sources::Sources;
use unit::ParsedUnit;

use crate::diagnostic::Result;
use crate::job::{self, OLDEST_VERSION};
use crate::job::{Job, Mode, Report};

/// Each round lets libclang see more rewritten files, or less of a broken block.
const MOST_ROUNDS: usize = 12;

pub fn serve() -> anyhow::Result<()> {
    exit_with_parent();
    let mut input = Vec::new();
    std::io::stdin().read_to_end(&mut input)?;
    let answer = work(&postcard::from_bytes(&input)?);
    let mut stdout = std::io::stdout().lock();
    stdout.write_all(&postcard::to_stdvec(&answer)?)?;
    Ok(stdout.flush()?)
}

/// A killed run can no longer end a worker that hangs.
fn exit_with_parent() {
    let parent = parent_id();
    std::thread::spawn(move || {
        while parent_id() == parent {
            std::thread::sleep(Duration::from_secs(1));
        }
        std::process::exit(1);
    });
}

fn work(job: &Job) -> Result<Report> {
    let started = SystemTime::now();
    let unusable = |cause: String| job::unusable(format!("cannot use {}: {cause}", job.library.path.display()));
    // Nothing of libclang's is freed: the process is about to end, and freeing takes time.
    let clang = ManuallyDrop::new(Clang::new().map_err(unusable)?);
    if !clang_sys::clang_getClangVersion::is_loaded() {
        return Err(unusable("it is not libclang".into()));
    }
    let version = clang::get_version();
    let major = version.split_once("version ").and_then(|(_, number)| job::leading_number(number)).unwrap_or(0);
    if major < OLDEST_VERSION {
        return Err(unusable(format!("it is {version}")));
    }
    if job.headers.is_empty() {
        return Ok(Report { version, ..Report::default() });
    }
    let index = ManuallyDrop::new(Index::new(&clang, matches!(job.mode, Mode::AfterPrefix(_)), false));
    let parser = Parser { invocation: Invocation::new(job, major)?, index: &index, job, major };
    Ok(Report { version, ..parser.report(started)? })
}

struct Parser<'a> {
    invocation: Invocation<'a>,
    index: &'a Index<'a>,
    job: &'a Job,
    major: u32,
}

impl<'a> Parser<'a> {
    /// Parses until libclang has seen the rewritten form of every file that it read.
    fn parse(&self, sources: &'a Sources<'a>) -> Result<(ParsedUnit<'a>, Vec<ParseError>)> {
        sources.load_reachable(&self.invocation.starts());
        let mut rounds = 1;
        loop {
            let given = sources.overlays();
            let translation_unit: &TranslationUnit =
                Box::leak(Box::new(self.invocation.parse(self.index, sources, &given)?));
            let unit = ParsedUnit::new(translation_unit, sources, self.major)?;
            if rounds == MOST_ROUNDS
                || sources.overlays().len() == given.len()
                || matches!(self.job.mode, Mode::AfterPrefix(_))
            {
                let errors = errors::collect(&unit, self.job);
                return Ok((unit, errors));
            }
            rounds += 1;
        }
    }

    /// What we own is hidden first, which makes the result independent of it. Only where
    /// hand-written code then fails is it shown, less the parts that are broken.
    fn report(&self, started: SystemTime) -> Result<Report> {
        let leak = |sources| -> &'a Sources<'a> { Box::leak(Box::new(sources)) };
        let mut best = self.parse(leak(Sources::hiding_all(self.job)))?;
        let is_alone = self.job.headers.len() == 1 && matches!(self.job.mode, Mode::Direct | Mode::Within(_));
        let must_show = is_alone && !best.1.is_empty() && best.0.sources.has_owned_text();
        let mut broken = Vec::new();
        for _ in 0..if must_show { MOST_ROUNDS } else { 0 } {
            let (unit, errors) = self.parse(leak(Sources::hiding_only(self.job, broken.clone())))?;
            let more = errors::broken_parts(&errors, &unit);
            if more.is_empty() {
                if errors.len() < best.1.len() {
                    best = (unit, errors);
                }
                break;
            }
            broken.extend(more);
        }
        report::build(self.job, &best.0, &best.1, must_show, started)
    }
}
