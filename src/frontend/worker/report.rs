//! Puts a worker's answer together.

use std::time::SystemTime;

use rustc_hash::{FxHashMap, FxHashSet};

use super::errors::ParseError;
use super::sources::Class;
use super::unit::{FileId, ParsedUnit, ROOT};
use super::{environment, extract, sharing};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::frontend::job::{Blob, Job, Mode, Outcome, ParsedFile, Report, UnitRecord};
use crate::frontend::state::SourceState;

const MOST_ERRORS: usize = 20;

/// `shows_owned` says that hiding blocks and generated files did not do.
pub fn build(
    job: &Job,
    unit: &ParsedUnit,
    errors: &[ParseError],
    shows_owned: bool,
    started: SystemTime,
) -> Result<Report> {
    let failed = |cause: &str| Diagnostic::new(Code::ParseFailed, cause);
    let is_prefix = matches!(job.mode, Mode::SavePrefix(_));
    let entered = |path| {
        if is_prefix {
            Some(ROOT)
        } else {
            unit.file_at(path).filter(|&file| unit.edges.iter().any(|edge| edge.target == Some(file)))
        }
    };
    let headers = job
        .headers
        .iter()
        .map(|path| entered(path))
        .collect::<Option<Vec<FileId>>>()
        .ok_or_else(|| failed("the compiler never reaches this header"))?;
    let forced = unit.closure(unit.forced());

    let is_shared = headers.len() > 1;
    if is_shared && !errors.is_empty() {
        // One error can hide or cause others anywhere, so nothing of this parse is used.
        let places: FxHashSet<FileId> = errors
            .iter()
            .flat_map(ParseError::places)
            .map(|place| place.file)
            .filter(|&file| unit.class(file) == Class::Project)
            .collect();
        let outcomes = headers.iter().map(|&header| {
            if unit.closure([header]).is_disjoint(&places) {
                Outcome::Influenced("an error in a neighbour".into())
            } else {
                Outcome::Faulty
            }
        });
        return Ok(Report { outcomes: outcomes.collect(), environment: Some(Default::default()), ..Report::default() });
    }
    if let Mode::SavePrefix(prefix) = &job.mode
        && errors.is_empty()
    {
        unit.translation_unit.save(&prefix.precompiled).map_err(|_| failed("cannot save the precompiled includes"))?;
    }
    let influenced = if is_shared { sharing::influenced(unit, &headers) } else { vec![None] };

    let mut models = extract::files(unit, errors);
    let mut files = Vec::new();
    let mut indexes = FxHashMap::default();
    let mut index_of = |file: FileId| {
        *indexes.entry(file).or_insert_with(|| {
            let source = unit.source(file);
            let state = SourceState::new(source.path.clone(), &source.bytes, &source.scan);
            files.push(ParsedFile {
                state,
                model: extract::finish(models.remove(&file).unwrap_or_default(), file, unit),
            });
            files.len() - 1
        })
    };
    let in_order = |set: FxHashSet<FileId>| {
        let mut project: Vec<_> = set.into_iter().filter(|&file| unit.class(file) == Class::Project).collect();
        project.sort_by_cached_key(|&file| unit.source(file).name.clone());
        project
    };
    let uses_line_numbers: Vec<bool> = (0..unit.file_count())
        .map(|file| unit.class(file) == Class::Project && reads_line_numbers(unit.source(file).text))
        .collect();

    let mut outcomes = Vec::new();
    for (&header, influence) in headers.iter().zip(influenced) {
        if let Some(place) = influence {
            let source = unit.source(place.file);
            outcomes.push(Outcome::Influenced(format!("{}:{}", source.name, source.position(place.offset).line)));
            continue;
        }
        let reached = if is_prefix {
            unit.closure(unit.edges_from(ROOT).filter(|edge| !edge.is_forced).filter_map(|edge| edge.target))
        } else {
            unit.closure([header])
        };
        let around =
            if matches!(job.mode, Mode::Within(_)) { (0..uses_line_numbers.len()).collect() } else { forced.clone() };
        let depends_on_blocks = shows_owned || reached.iter().chain(&around).any(|&file| uses_line_numbers[file]);
        let context = in_order(around.difference(&reached).copied().collect()).into_iter().map(&mut index_of).collect();
        let reached = in_order(reached).into_iter().map(&mut index_of).collect();
        let errors =
            errors.iter().take(MOST_ERRORS).map(|error| error.diagnostic(unit, &unit.source(header).name)).collect();
        outcomes.push(Outcome::Parsed(UnitRecord {
            own: index_of(header),
            reached,
            context,
            errors,
            depends_on_blocks,
        }));
    }
    let files = files.iter().map(|file| postcard::to_stdvec(file).map(Blob)).collect::<std::result::Result<_, _>>();
    let files = files.map_err(|_| failed("the path of an included file is not UTF-8"))?;
    Ok(Report {
        files,
        outcomes,
        environment: environment::observe(unit, shows_owned || !errors.is_empty(), started),
        version: String::new(),
    })
}

fn reads_line_numbers(text: &[u8]) -> bool {
    ["__LINE__", "__builtin_LINE", "source_location"]
        .iter()
        .any(|word| memchr::memmem::find(text, word.as_bytes()).is_some())
}
