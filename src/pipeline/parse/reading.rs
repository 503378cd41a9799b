//! Parses each header as its includer presents it.

use std::path::PathBuf;

use super::forecast;
use crate::compdb::{Choice, Chooser, IncludeRoute, Includer, Origin, Setting, Subject};
use crate::diagnostic::Result;
use crate::frontend::{Frontend, Parsed, Request};
use crate::pipeline::scan::Header;
use crate::pipeline::{Context, Phase};

/// The best parse of a header so far.
pub struct Reading {
    pub request: Request,
    pub result: Result<Parsed>,
    /// The source that it is parsed as a part of, and the lines that generated code gets in its place.
    pub host: Option<(PathBuf, IncludeRoute)>,
    /// The source that it is read for, if one includes it.
    pub includer: Option<PathBuf>,
    pub other_sources: Vec<Setting>,
}

/// Less is better. A header that needs no blocks parses the same before and after they are written.
fn shortfall(result: &Result<Parsed>) -> (usize, bool) {
    result.as_ref().map_or((usize::MAX, true), |parsed| (parsed.errors.len(), parsed.shows_owned))
}

fn has_errors(result: &Result<Parsed>) -> bool {
    result.as_ref().is_ok_and(|parsed| !parsed.errors.is_empty())
}

fn falls_short(result: &Result<Parsed>) -> bool {
    result.is_ok() && shortfall(result) != (0, false)
}

/// Whether the lines before a header made a difference that counts.
fn is_changed(header: &Header, alone: &Parsed, presented: &Parsed) -> bool {
    let is_skipped = |parsed: &Parsed, line| parsed.unit.own.is_skipped(line);
    let mut anchors = header.scan.anchors.iter().map(|anchor| anchor.first_line);
    !alone.unit.declares_the_same(&presented.unit)
        || anchors.any(|line| is_skipped(alone, line) != is_skipped(presented, line))
}

pub fn read(
    context: &Context,
    frontend: &mut Frontend,
    chooser: &mut Chooser,
    headers: &[Header],
    choices: &[Choice],
    with_other_sources: bool,
) -> Phase<Vec<Reading>> {
    let (run, files) = (context.run, &context.run.files);
    let direct = |(header, choice): (&Header, &Choice)| {
        Request::new(header.path.clone(), &choice.flags, IncludeRoute::default())
    };
    let alone: Vec<_> = headers.iter().zip(choices).map(direct).collect();
    let results = frontend.parse_foreseeing(&alone, || forecast::retries(chooser, headers, choices));

    // A header with an entry of its own is compiled alone, so it needs an includer only if that fails.
    let includers: Vec<Option<Includer>> =
        run.all_or_stop((0..headers.len()).map(|index| match choices[index].origin {
            Origin::OwnEntry if !has_errors(&results[index]) => Ok(None),
            Origin::Nearest(_) | Origin::NoEntries => Ok(None),
            _ => chooser.includer(index),
        }))?;
    let flags_of = |index: usize| match (&choices[index].origin, &includers[index]) {
        (Origin::OwnEntry, Some(includer)) => &includer.choice.flags,
        _ => &choices[index].flags,
    };
    let subject = |(index, result): (usize, &Result<Parsed>)| {
        let read = result.iter().flat_map(|parsed| parsed.unit.files()).map(|file| files.real(file.place()));
        Subject {
            header: index,
            flags: flags_of(index),
            includer: includers[index].as_ref(),
            read: (!falls_short(result)).then(|| read.collect()),
            has_errors: falls_short(result),
        }
    };
    let mut settings =
        chooser.settings(&results.iter().enumerate().map(subject).collect::<Vec<_>>(), with_other_sources);

    let mut readings = Vec::new();
    for (index, (request, result)) in alone.into_iter().zip(results).enumerate() {
        let (includer, other_sources) = (
            includers[index].as_ref().map(|found| found.source.clone()),
            std::mem::take(&mut settings[index].other_sources),
        );
        readings.push(Reading { request, result, host: None, includer, other_sources });
    }
    // Each stage gives a header more of its includer: the lines that name its macros, all the lines
    // before it, and the source itself.
    for stage in [Stage::Macros, Stage::Directives(0), Stage::Directives(1), Stage::Source] {
        let (mut indexes, mut retries) = (Vec::new(), Vec::new());
        for (index, reading) in readings.iter().enumerate() {
            let route = match stage {
                Stage::Macros => settings[index].route.clone().filter(|_| reading.result.is_ok()),
                Stage::Directives(rank) => {
                    settings[index].whole_routes.get(rank).filter(|_| falls_short(&reading.result)).cloned()
                }
                Stage::Source if !has_errors(&reading.result) => None,
                Stage::Source => reading
                    .includer
                    .clone()
                    .map(|source| IncludeRoute { umbrella: Some(source), ..IncludeRoute::default() }),
            };
            if let Some(route) = route {
                indexes.push(index);
                retries.push(Request::new(headers[index].path.clone(), flags_of(index), route));
            }
        }
        for ((index, result), request) in indexes.into_iter().zip(frontend.parse(&retries)).zip(retries) {
            let reading = &mut readings[index];
            let is_better = match (&reading.result, &result) {
                (Ok(alone), Ok(presented)) if stage == Stage::Macros && alone.errors.is_empty() => {
                    is_changed(&headers[index], alone, presented)
                }
                _ => shortfall(&result) < shortfall(&reading.result),
            };
            if is_better {
                let whole = || settings[index].whole_routes.last().cloned().unwrap_or_default();
                reading.host =
                    reading.includer.clone().filter(|_| stage == Stage::Source).map(|source| (source, whole()));
                (reading.result, reading.request) = (result, request);
            }
        }
    }
    Ok(readings)
}

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Macros,
    /// With an index into the whole routes.
    Directives(usize),
    Source,
}
