//! Parses each header as its includer presents it.

use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::compdb::{Approach, Choice, Chooser, Flags, Includer, Origin, Setting, Subject};
use crate::diagnostic::Result;
use crate::frontend::{Frontend, Parsed, Request};
use crate::pipeline::scan::Header;
use crate::pipeline::{Context, Phase};

/// The best parse of a header so far.
pub struct Reading {
    pub request: Request,
    pub result: Result<Parsed>,
    /// The source that it is parsed as a part of, and the lines that generated code gets in its place.
    pub host: Option<(PathBuf, Approach)>,
    /// The source that it is read for, if one includes it.
    pub includer: Option<PathBuf>,
    pub rivals: Vec<Setting>,
}

/// Gives equal flags one copy, which the front end then knows at a glance.
#[derive(Default)]
pub struct Requests(FxHashMap<(*const Flags, Approach), Arc<Flags>>);

impl Requests {
    pub fn make(&mut self, header: &Header, flags: &Arc<Flags>, approach: &Approach) -> Request {
        let with_context =
            self.0.entry((Arc::as_ptr(flags), approach.clone())).or_insert_with(|| match approach.context.is_empty() {
                true => flags.clone(),
                false => Arc::new(Flags { context: approach.context.clone(), ..Flags::clone(flags) }),
            });
        Request {
            path: header.path.clone(),
            flags: with_context.clone(),
            within: approach.umbrella.clone(),
            questions: Vec::new(),
        }
    }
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

/// The parses with an includer's lines that the text alone points to. Made beside the first ones, they
/// use a core that would be idle.
fn likely_retries(
    chooser: &mut Chooser,
    requests: &mut Requests,
    headers: &[Header],
    choices: &[Choice],
) -> Vec<Request> {
    let has_includer = |choice: &Choice| matches!(choice.origin, Origin::Includer(_) | Origin::Aggregate(_));
    let includers: Vec<_> =
        (0..headers.len()).map(|index| has_includer(&choices[index]).then(|| chooser.includer(index).ok()?)?).collect();
    let subjects = choices.iter().enumerate().map(|(index, choice)| Subject {
        header: index,
        flags: &choice.flags,
        includer: includers[index].as_ref(),
        read: None,
        has_errors: false,
    });
    let settings = chooser.settings(&subjects.collect::<Vec<_>>(), false).into_iter().enumerate();
    settings
        .filter_map(|(index, found)| Some(requests.make(&headers[index], &choices[index].flags, &found.approach?)))
        .collect()
}

pub fn read(
    context: &Context,
    frontend: &mut Frontend,
    chooser: &mut Chooser,
    headers: &[Header],
    choices: &[Choice],
    with_rivals: bool,
) -> Phase<Vec<Reading>> {
    let (run, files) = (context.run, &context.run.files);
    let mut requests = Requests::default();
    let alone: Vec<_> = headers
        .iter()
        .zip(choices)
        .map(|(header, choice)| requests.make(header, &choice.flags, &Approach::default()))
        .collect();
    let ahead = if frontend.miss_count(&alone) > 1 {
        likely_retries(chooser, &mut requests, headers, choices)
    } else {
        Vec::new()
    };
    let mut results = frontend.parse(&[&alone[..], &ahead].concat());
    results.truncate(alone.len());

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
    let mut settings = chooser.settings(&results.iter().enumerate().map(subject).collect::<Vec<_>>(), with_rivals);

    let mut readings = Vec::new();
    for (index, (request, result)) in alone.into_iter().zip(results).enumerate() {
        let (includer, rivals) =
            (includers[index].as_ref().map(|found| found.source.clone()), std::mem::take(&mut settings[index].rivals));
        readings.push(Reading { request, result, host: None, includer, rivals });
    }
    // Each stage gives a header more of its includer: the lines that name its macros, all the lines
    // before it, and the source itself.
    for stage in [Stage::Macros, Stage::Directives, Stage::Source] {
        let (mut indexes, mut retries) = (Vec::new(), Vec::new());
        for (index, reading) in readings.iter().enumerate() {
            let approach = match stage {
                Stage::Macros => settings[index].approach.clone().filter(|_| reading.result.is_ok()),
                Stage::Directives => settings[index].whole_approach.clone().filter(|_| falls_short(&reading.result)),
                Stage::Source if !has_errors(&reading.result) => None,
                Stage::Source => {
                    reading.includer.clone().map(|source| Approach { umbrella: Some(source), ..Approach::default() })
                }
            };
            if let Some(approach) = approach {
                indexes.push(index);
                retries.push(requests.make(&headers[index], flags_of(index), &approach));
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
                let whole = || settings[index].whole_approach.clone().unwrap_or_default();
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
    Directives,
    Source,
}
