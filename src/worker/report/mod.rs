//! Puts a worker's answer together.

mod environment;
mod file_table;
mod guesses;
mod line_numbers;
mod seam;

use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use rustc_hash::{FxHashMap, FxHashSet};

use super::clang::input::source::{Class, Source};
use super::clang::modules::macros::Contested;
use super::clang::modules::readers::Readers;
use super::clang::parser::Parsed;
use super::clang::unit::{FileId, ParsedUnit, Place, ROOT};
use super::extract::{self, Extracted};
use super::sharing::{self, Influence, Judgement, Reach, Verdict};
use crate::diagnostic::{Code, Diagnostic, Position, Result};
use crate::job::{CRASHED, Job, Mode, Outcome, Prefix, ReparseReason, Report, UnitRecord};
use crate::model::{FileModel, Flaw, Question};
use crate::source::directives;
use file_table::FileTable;

const MOST_ERRORS: usize = 20;
const NEVER_REACHED: &str = "the compiler never reaches this header";

pub fn build(parsed: &Parsed, started: SystemTime) -> Result<Report> {
    let Parsed { unit, errors, shows_owned, retreats } = parsed;
    let job = unit.sources.job;
    let entered: Vec<_> = job.headers.iter().map(|path| entered(job, unit, path)).collect();
    let unfit = unfit_as_prefix(unit);
    if let Some(path) = job.mode.file_to_save().filter(|_| errors.is_empty() && unfit.is_none()) {
        unit.translation_unit.save(path).map_err(|_| failure("cannot save the precompiled includes"))?;
    }
    let (extracted, reviser) = extract::files(unit, errors);
    let uses_line_numbers = line_numbers::users(unit, &extracted);
    let seam = seam::of(unit);
    let is_flawed = |model: &FileModel| {
        model.declarations.iter().any(|node| matches!(node.flaw(), Some(Flaw::Invalid | Flaw::Reflection)))
    };
    let flawed: FxHashSet<FileId> = extracted
        .models
        .iter()
        .filter(|(_, model)| !errors.is_empty() && is_flawed(model))
        .map(|(file, _)| *file)
        .collect();
    let Judgement { verdicts, fixup_targets } = match job.is_shared() {
        true => sharing::judge(unit, &entered, &extracted, &reviser, errors),
        false => Judgement::of(entered.iter().map(|header| verdict_alone(job, unit, *header))),
    };
    let warnings_by_file = warnings_by_file(unit, &extracted);
    let mut table =
        ManuallyDrop::new(FileTable::new(unit, extracted.answers.unwrap_or(extracted.models), reviser, fixup_targets));
    // A reply holds the lines of other files, and a source's errors may come of code that is not there yet.
    let has_markers =
        || unit.sources.all().iter().any(|source| !source.scan.anchors.is_empty() || !source.own_includes.is_empty());
    let has_lines =
        job.all_questions().any(|(_, question)| matches!(question, Question::Instance(_) | Question::Macro(_)));
    let rests_on_what_we_write = has_lines || (job.reads_bodies() && !errors.is_empty() && has_markers());
    let outcome = |(header, verdict): (Option<FileId>, Verdict)| {
        let Some(header) = header else {
            return if job.is_shared() { Outcome::Faulty } else { Outcome::Failed(failure(NEVER_REACHED)) };
        };
        let Reach { reached, around, fixups, maybe_flipped } = match verdict {
            // An instantiation that failed for a neighbour fails in silence the next time.
            Verdict::Same(reach) if job.is_shared() && !reach.reached.is_disjoint(&flawed) => {
                return Outcome::Faulty;
            }
            Verdict::Same(reach) => reach,
            Verdict::Faulty => return Outcome::Faulty,
            Verdict::Influenced(Influence { place, source, group, position }) => {
                let describe = |place: Place| {
                    let source = unit.source(place.file);
                    format!("{}:{}", source.name, source.position(place.offset).line)
                };
                let cause = std::iter::once(place).chain(source).map(describe).collect::<Vec<_>>().join(" and ");
                return Outcome::Influenced(ReparseReason { cause, group, position });
            }
        };
        if let Some(name) = table.first_named(&maybe_flipped, reached.union(&around).copied()) {
            return Outcome::Influenced(ReparseReason {
                cause: format!("where '{name}' is first declared"),
                group: 0,
                position: 0,
            });
        }
        let mut read: Vec<_> = reached.union(&around).map(|&file| unit.source(file)).collect();
        read.sort_by(|left, right| left.path.cmp(&right.path));
        let retreats: Vec<_> =
            retreats.iter().filter(|retreat| read.iter().any(|source| retreat.touches(source))).collect();
        let is_read = |path: &PathBuf| path.as_os_str().is_empty() || read.iter().any(|source| source.path == *path);
        if let Some(retreat) = retreats.iter().find(|retreat| job.is_shared() && !retreat.cause.iter().all(is_read)) {
            let cause =
                format!("what libclang cannot parse in {}", retreat.warning.file.as_deref().unwrap_or_default());
            return Outcome::Influenced(ReparseReason { cause, group: 0, position: 0 });
        }
        let mut warnings = unit.sources.setup.warnings.clone();
        warnings.extend(retreats.iter().map(|retreat| retreat.warning.clone()));
        warnings.extend(read.iter().flat_map(|source| warnings_by_file.get(&source.path)).flatten().cloned());
        let name = &unit.source(header).name;
        let errors =
            errors.iter().filter(|error| !job.is_shared() && !error.is_from_reflection && error.concerns(header, unit));
        Outcome::Parsed(UnitRecord {
            depends_on_blocks: *shows_owned
                || rests_on_what_we_write
                || reached.iter().chain(&around).any(|&file| uses_line_numbers[file]),
            context: table.indexes_of_project_files(around.difference(&reached).copied(), &fixups),
            reached: table.indexes_of_project_files(reached, &fixups),
            own: table.index_of(header, &fixups),
            errors: errors.take(MOST_ERRORS).map(|error| error.diagnostic(unit, name)).chain(unfit.clone()).collect(),
            warnings,
            shows_owned: *shows_owned,
            seam: seam.clone(),
        })
    };
    Ok(Report {
        outcomes: entered.iter().copied().cycle().zip(verdicts).map(outcome).collect(),
        files: table.encoded()?,
        environment: environment::observe(unit, *shows_owned || !errors.is_empty(), started),
        ..Report::default()
    })
}

/// The result is cached as an error, so that no later edit pays for finding it out again.
fn unfit_as_prefix(unit: &ParsedUnit) -> Option<Diagnostic> {
    let Mode::SavePrefix(_) = unit.sources.job.mode else { return None };
    let cause = |source: &Source| {
        Prefix::lost_pragma(source.text)?;
        directives::directives(source.tokens()).find_map(|line| {
            match Prefix::lost_pragma(&source.text[line.range()])? {
                name if line.name() == b"define" => Some(format!("a macro that the header may use has `{name}`")),
                name @ "vtordisp" if source.class != Class::Toolchain => {
                    Some(format!("its `{name}` may reach the header"))
                }
                _ => None,
            }
        })
    };
    (1..unit.file_count())
        .map(|file| unit.source(file))
        .find_map(|source| Some(failure(&cause(&source)?).in_file(&source.name)))
}

/// By file: what the compiler may see otherwise than the model has it.
fn warnings_by_file(unit: &ParsedUnit, extracted: &Extracted) -> FxHashMap<PathBuf, Vec<Diagnostic>> {
    let mut warnings_by_file = FxHashMap::<PathBuf, Vec<Diagnostic>>::default();
    let of_modules = Readers::of(unit).map(|readers| Contested::new(&readers).warnings()).unwrap_or_default();
    for (file, warning) in extracted.warnings.iter().chain(&of_modules) {
        warnings_by_file.entry(unit.source(*file).path.clone()).or_default().push(warning.clone());
    }
    for spot in &unit.sources.job.avoided {
        let message = format!("{CRASHED} on '{}', so rules get neither it nor a whole node that holds it", spot.name);
        let warning =
            Diagnostic::new(Code::InexactView, message).at(unit.sources.project.show(&spot.path), spot.position);
        warnings_by_file.entry(spot.path.clone()).or_default().push(warning);
    }
    for file in (0..unit.file_count()).filter(|&file| unit.class(file) == Class::Project) {
        let source = unit.source(file);
        let unseen = unit.sources.unseen_members(&source).into_iter().map(|anchor| {
            let message = "this block does not parse, so rules get the size and traits of its class without it";
            Diagnostic::new(Code::InexactView, message).at(&source.name, Position::line(anchor.first_line))
        });
        for warning in guesses::first_in(file, unit).into_iter().chain(unseen) {
            warnings_by_file.entry(source.path.clone()).or_default().push(warning);
        }
    }
    warnings_by_file
}

fn failure(cause: &str) -> Diagnostic {
    Diagnostic::new(Code::ParseFailed, cause)
}

fn entered(job: &Job, unit: &ParsedUnit, header: &Path) -> Option<FileId> {
    match job.mode {
        Mode::SavePrefix(_) => Some(ROOT),
        _ => unit.file_at(header).filter(|&file| unit.edges.iter().any(|edge| edge.target == Some(file))),
    }
}

/// The verdict for a unit that is just what a compiler would read.
fn verdict_alone(job: &Job, unit: &ParsedUnit, header: Option<FileId>) -> Verdict {
    let reached = match job.mode {
        Mode::SavePrefix(_) => {
            unit.closure(unit.edges_from(ROOT).filter(|edge| !edge.is_forced).filter_map(|edge| edge.target))
        }
        _ => unit.closure(header),
    };
    let around = if matches!(job.mode, Mode::Within(_)) {
        (0..unit.file_count()).collect()
    } else {
        unit.closure(unit.forced())
    };
    Verdict::Same(Reach { reached, around, ..Reach::default() })
}
