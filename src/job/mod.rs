//! What a worker process is asked, what it answers, and how it is run.

mod library;
mod owned;
mod state;
mod trace;

use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use serde::{Deserialize, Serialize};

pub use library::{Library, OLDEST_VERSION, leading_number, unusable};
pub use owned::IncludeLookup;
pub use state::SourceState;
pub use trace::{Spot, Trace};

use crate::compdb::{Flags, IncludeRoute};
use crate::compiler::FOLDER_VARIABLES;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::files::{Files, Generated, Observation, paths};
use crate::model::{FileModel, Question};
use crate::process;

/// As the first argument, makes this program a worker.
pub const WORKER_FLAG: &str = "--internal-parse-worker";

pub const CRASHED: &str = "libclang crashed";
/// Each takes two more parses to find.
const MOST_AVOIDED: usize = 16;

#[derive(Clone, Serialize, Deserialize)]
pub enum Mode {
    /// Several headers share a translation unit; one has it to itself.
    Direct,
    /// Each header where this file includes it.
    Within(PathBuf),
    /// Only the leading directives of one header, saved in precompiled form.
    SavePrefix(Prefix),
    /// The rest of that header.
    AfterPrefix(Prefix),
}

impl Mode {
    pub fn file_to_save(&self) -> Option<&Path> {
        if let Self::SavePrefix(prefix) = self { Some(&prefix.precompiled) } else { None }
    }

    pub fn file_to_load(&self) -> Option<&Path> {
        if let Self::AfterPrefix(prefix) = self { Some(&prefix.precompiled) } else { None }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Prefix {
    pub end: usize,
    /// The directives that open the conditionals which are still open at its end.
    pub open: Vec<Range<usize>>,
    pub precompiled: PathBuf,
}

impl Prefix {
    /// A precompiled file keeps neither the stack of `push_macro` nor this setting of MSVC's layout.
    pub fn lost_pragma(text: &[u8]) -> Option<&'static str> {
        ["pop_macro", "vtordisp"].into_iter().find(|name| memchr::memmem::find(text, name.as_bytes()).is_some())
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Job {
    pub root: PathBuf,
    pub library: Library,
    pub flags: Flags,
    pub generated: Generated,
    /// The paths by which the compiler is to open the headers.
    pub headers: Vec<PathBuf>,
    /// The run's inputs whose place does not show that they are the project's. They count as the project's in any unit
    /// that reads them.
    pub stray_inputs: Vec<PathBuf>,
    /// The route of each header of a shared unit, unless `flags` has the route that all share. A header may come twice.
    pub routes: Vec<IncludeRoute>,
    /// For each header of a shared unit: a route to judge too, if the header's own route fails. A fallback adds no code
    /// to the unit.
    pub fallbacks: Vec<Option<IncludeRoute>>,
    /// The questions about each header. With any question, the answer has replies in place of declarations.
    pub questions: Vec<Vec<Question>>,
    pub mode: Mode,
    pub trace: Trace,
    /// The declarations that libclang died on, which it is not asked about again.
    pub avoided: Vec<Spot>,
}

#[derive(Default, Serialize, Deserialize)]
pub struct Report {
    /// The version as libclang gives it.
    pub version: String,
    /// The folder above libclang's `include/stddef.h`.
    pub resources: Option<PathBuf>,
    /// The flags that libclang does not take.
    pub refused: Vec<String>,
    /// Each blob is an encoded [`ParsedFile`].
    pub files: Vec<Blob>,
    /// An outcome for each header, and then one for each of the job's fallbacks.
    pub outcomes: Vec<Outcome>,
    /// `None` if the result cannot be cached.
    pub environment: Option<Environment>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Blob(#[serde(with = "serde_bytes")] pub Vec<u8>);

#[derive(Serialize, Deserialize)]
pub struct ParsedFile {
    pub state: SourceState,
    pub model: FileModel,
}

/// All but the project files that a parse rests on.
#[derive(Default, Serialize, Deserialize)]
pub struct Environment {
    pub observations: Vec<Observation>,
    pub own_includes: Vec<IncludeLookup>,
}

impl Environment {
    /// If the environment holds, its observations count as this run's, and a later change to those files shows.
    pub fn holds(&self, generated: &Generated, files: &Files) -> bool {
        files.confirm(&self.observations) && self.own_includes.iter().all(|include| include.is_ours(generated, files))
    }
}

#[derive(Serialize, Deserialize)]
pub enum Outcome {
    Parsed(UnitRecord<usize>),
    Influenced(ReparseReason),
    /// An error lies in the header's includes, so the header would spoil any unit that it shares.
    Faulty,
    Failed(Diagnostic),
}

/// A neighbour may have changed a header's result.
#[derive(Serialize, Deserialize)]
pub struct ReparseReason {
    /// Where a neighbour could first have changed the result.
    pub cause: String,
    /// Headers with the same group may well share another unit.
    pub group: usize,
    /// The header's place in the order of that unit.
    pub position: usize,
}

/// A unit whose files are named by `F`: an index in a report, a hash in the cache.
#[derive(Clone, Serialize, Deserialize)]
pub struct UnitRecord<F> {
    pub own: F,
    pub reached: Vec<F>,
    pub context: Vec<F>,
    pub errors: Vec<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
    /// Patching a block may change this unit: hand-written code uses a block, or a line number.
    pub depends_on_blocks: bool,
    /// The unit has errors while blocks and generated files are hidden.
    pub shows_owned: bool,
    pub seam: Seam,
}

/// How one side, a header's code or its precompiled includes, might bear on the nodes of the other side.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Seam {
    /// The sorted keys of this side's names in namespaces, and of the names that would have changed a spelling if this
    /// side had them.
    pub declared: Vec<u64>,
    pub missed: Vec<u64>,
    /// A name that the includes have too, and that the header gives an id or a value.
    pub completed: Option<String>,
}

impl Seam {
    pub fn misses_a_name_of(&self, other: &Self) -> bool {
        self.missed.iter().any(|key| other.declared.binary_search(key).is_ok())
    }
}

impl<F> UnitRecord<F> {
    pub fn files(&self) -> impl Iterator<Item = &F> {
        self.reached.iter().chain(&self.context)
    }

    pub fn map<G>(&self, convert: impl Fn(&F) -> G) -> UnitRecord<G> {
        UnitRecord {
            own: convert(&self.own),
            reached: self.reached.iter().map(&convert).collect(),
            context: self.context.iter().map(&convert).collect(),
            errors: self.errors.clone(),
            warnings: self.warnings.clone(),
            depends_on_blocks: self.depends_on_blocks,
            shows_owned: self.shows_owned,
            seam: self.seam.clone(),
        }
    }
}

impl Job {
    /// The questions about all headers, each with its number.
    pub fn all_questions(&self) -> impl Iterator<Item = (usize, &Question)> {
        self.questions.iter().flatten().enumerate()
    }

    /// The questions about the header at this index, each with its number.
    pub fn questions_about(&self, header: usize) -> impl Iterator<Item = (usize, &Question)> {
        let first: usize = self.questions[..header].iter().map(Vec::len).sum();
        (first..).zip(&self.questions[header])
    }

    pub fn has_questions(&self) -> bool {
        self.questions.iter().any(|questions| !questions.is_empty())
    }

    pub fn reads_bodies(&self) -> bool {
        self.all_questions().any(|(_, question)| matches!(question, Question::References | Question::Compiles(_)))
    }

    /// Whether a header may be influenced by what no compiler run would read with it.
    pub fn is_shared(&self) -> bool {
        matches!(self.mode, Mode::Direct) && self.headers.len() > 1
    }

    /// If libclang dies on a declaration that has parsed, the job goes on without that one.
    pub fn run(mut self, limit: Duration) -> Result<Report> {
        loop {
            let crash = match self.run_once(limit)?.0 {
                Err(error) if error.message.starts_with(CRASHED) => error,
                other => return other,
            };
            let last_spot = |trace| Spot::last_in(&Self { trace, ..self.clone() }.run_once(limit).ok()?.1);
            match last_spot(Trace::Reading) {
                Some(spot) if !self.avoided.contains(&spot) && self.avoided.len() < MOST_AVOIDED => {
                    self.avoided.push(spot)
                }
                None if self.is_shared() => return Err(crash),
                spot => {
                    let Some(spot) = spot.or_else(|| last_spot(Trace::Parsing)) else { return Err(crash) };
                    let (file, at) = (paths::relative(&spot.path, &self.root), spot.position);
                    return Err(
                        crash.with_note(format!("{file}:{}:{}: it had come to `{}`", at.line, at.column, spot.name))
                    );
                }
            }
        }
    }

    /// The worker's answer or, if it gave none, what it wrote to standard error.
    fn run_once(&self, limit: Duration) -> Result<(Result<Report>, String)> {
        let failed = |cause: String| Diagnostic::new(Code::ParseFailed, cause);
        let input =
            postcard::to_stdvec(self).map_err(|_| failed("libclang cannot open a path that is not UTF-8".into()))?;
        let mut command = Command::new(
            std::env::current_exe().map_err(|error| failed(format!("cannot find this program: {error}")))?,
        );
        command.arg(WORKER_FLAG).current_dir(&self.root).env("LIBCLANG_PATH", &self.library.path);
        for variable in FOLDER_VARIABLES {
            command.env_remove(variable);
        }
        let output = process::run_for_answer(&mut command, &input, limit).map_err(|error| match error.kind() {
            io::ErrorKind::TimedOut => failed(format!("libclang hung: {error}"))
                .with_help("limits.parse_seconds in .codegen/config.yaml raises the limit"),
            _ => failed(format!("cannot start a parser process: {error}")),
        })?;
        let (how, said) = match output.map(|answer| postcard::from_bytes(&answer)) {
            Ok(Ok(answer)) => return Ok((answer, String::new())),
            Ok(Err(error)) => (error.to_string(), String::new()),
            Err(ending) => (ending.status.to_string(), String::from_utf8_lossy(&ending.stderr).into_owned()),
        };
        let crash = failed(format!("{CRASHED} ({how})"));
        Ok((Err(said.lines().filter(|line| !line.is_empty()).take(3).fold(crash, Diagnostic::with_note)), said))
    }
}
