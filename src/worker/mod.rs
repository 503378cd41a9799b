//! The worker process, and the only user of `clang` and `clang-sys`: one job in, one report out.
//!
//! Each folder imports only from those before it: `clang/` parses, `extract/` makes the nodes, `sharing/` judges the
//! headers of a shared unit, and `report/` puts the answer together.

mod clang;
mod extract;
mod report;
mod sharing;

use std::io::{Read, Write};
use std::mem::ManuallyDrop;
use std::time::SystemTime;

use ::clang::{Clang, Index};

use self::clang::input::main_file::MainFile;
use self::clang::input::probes::Probes;
use self::clang::input::view::View;
use self::clang::parser::Parser;
use self::clang::setup::Setup;
use crate::diagnostic::Result;
use crate::job::{self, Job, Mode, OLDEST_VERSION, Report, Trace};

pub fn serve() -> anyhow::Result<()> {
    // A killed run can no longer end a worker that hangs.
    std::thread::spawn(|| {
        crate::platform::wait_for_parent_to_end();
        std::process::exit(1);
    });
    rayon::ThreadPoolBuilder::new().stack_size(crate::limits::STACK_BYTES).build_global()?;
    let mut input = Vec::new();
    std::io::stdin().read_to_end(&mut input)?;
    let job = postcard::from_bytes(&input)?;
    let answer = work(&job);
    // Such a run is for what it writes to standard error, which an answer would cut short.
    if job.trace != Trace::Off {
        return Ok(());
    }
    let mut stdout = std::io::stdout().lock();
    stdout.write_all(&crate::process::framed(&postcard::to_stdvec(&answer)?))?;
    Ok(stdout.flush()?)
}

fn work(job: &Job) -> Result<Report> {
    let started = SystemTime::now();
    let unusable = |cause: String| job::unusable(format!("cannot use {}: {cause}", job.library.path.display()));
    // Nothing of libclang's is freed: the process is about to end, and freeing takes time.
    let clang = ManuallyDrop::new(Clang::new().map_err(unusable)?);
    if !clang_sys::clang_getClangVersion::is_loaded() {
        return Err(unusable("it is not libclang".into()));
    }
    let version = ::clang::get_version();
    let major = version.split_once("version ").and_then(|(_, number)| job::leading_number(number)).unwrap_or(0);
    if major < OLDEST_VERSION {
        return Err(unusable(format!("it is {version}")));
    }
    let index = ManuallyDrop::new(Index::new(&clang, matches!(job.mode, Mode::AfterPrefix(_)), false));
    let setup = Setup::new(&index, job, major)?;
    let mut report = Report::default();
    if !job.headers.is_empty() {
        let view = View::new(&job.flags, &setup);
        let main_file = &MainFile::of(job)?;
        let probes = (0..job.questions.len()).map(|header| Probes::first(job, header)).collect();
        let widened = clang::modules::with_their_folders(job, main_file, &setup, &view);
        let (job, operators, macro_switches) =
            (widened.as_ref().unwrap_or(job), Default::default(), Default::default());
        let mut parser =
            Parser { index: &index, job, main_file, setup: &setup, view: &view, operators, probes, macro_switches };
        let mut parsed = ManuallyDrop::new(parser.parse()?);
        if extract::add_later_probes(&parsed.unit, &parsed.errors, &mut parser.probes) {
            parsed = ManuallyDrop::new(parser.parse()?);
        }
        report = report::build(&parsed, started)?;
    }
    Ok(Report { version, resources: setup.resources, refused: setup.refused, ..report })
}
