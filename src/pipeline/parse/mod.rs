//! Chooses flags for the marked headers and has them parsed.

use std::sync::Arc;

use super::load::Rules;
use super::scan::{Header, damage};
use super::{Context, Phase, Stopped};
use crate::compdb::{Chooser, Database, Flags, Origin};
use crate::diagnostic::{Code, Diagnostic, Result, Severity};
use crate::frontend::{Frontend, ParseCache, Parsed, Progress, Request, find_library};
use crate::hash::Digest;
use crate::model::Unit;

const CACHE_NAME: &str = "parses";
const PREFIX_FOLDER: &str = "precompiled";
/// Each takes tens of megabytes, and serves one header under edit.
const MOST_PREFIXES: usize = 4;

pub struct Input {
    /// Its bytes and anchors follow the patches of this run.
    pub header: Header,
    pub original: Vec<u8>,
    pub flags: Arc<Flags>,
    pub unit: Unit,
    pub depends_on_blocks: bool,
}

impl Context<'_> {
    pub(super) fn frontend<'a>(
        &'a self,
        cache: ParseCache,
        progress: &'a (dyn Fn(Progress) + Sync),
    ) -> Result<Frontend<'a>> {
        Ok(Frontend {
            library: find_library(&self.run.library_files)?,
            generated: &self.generated,
            files: &self.run.files,
            cache,
            prefix_folder: self.run.store.subfolder(PREFIX_FOLDER),
            isolate: self.run.options.isolate,
            time_limit: self.config.limits.parse_time,
            progress,
        })
    }
}

/// With `rules`, errors are passed over in a header whose markers all lie in skipped branches.
pub(super) fn parse(
    context: &Context,
    headers: Vec<Header>,
    database: &Database,
    rules: Option<&Rules>,
) -> Phase<Vec<Input>> {
    if headers.is_empty() {
        return Ok(Vec::new());
    }
    let (run, files, reporter) = (context.run, &context.run.files, &context.run.log.reporter);
    let mut chooser = Chooser::new(
        database,
        headers.iter().map(|header| header.real.clone()).collect(),
        &run.options.allowed_compilers,
        files,
    );
    let aggregate = run.options.build_files.aggregate.as_deref().map(|path| files.real(path));
    let mut requests = run.all_or_stop(headers.iter().enumerate().map(|(index, header)| {
        let choice = chooser.choose(index, aggregate.as_deref())?;
        reporter.note(&format!("{}: flags from {}", header.name, choice.origin.describe(files)));
        Ok(Request { path: header.path.clone(), flags: choice.flags, within: None })
    }))?;

    let progress = |progress: Progress| match progress {
        Progress::Advanced(steps) => reporter.advance(steps),
        Progress::Note(text) => reporter.note(text),
    };
    let mut frontend = run.or_stop(context.frontend(run.store.load(CACHE_NAME).unwrap_or_default(), &progress))?;
    reporter.expect(requests.len());
    let mut results = frontend.parse(&requests);
    retry_within_includers(context, &mut frontend, &mut chooser, &mut requests, &mut results)?;
    if let Some(cache) = frontend.cache.for_saving() {
        run.store.save(CACHE_NAME, cache);
        run.store.trim(PREFIX_FOLDER, MOST_PREFIXES);
    }

    let parsed = run.all_or_stop(results)?;
    let inputs: Vec<_> = headers
        .into_iter()
        .zip(requests)
        .zip(parsed)
        .map(|((header, request), parsed)| accept(context, header, request, parsed, rules))
        .collect();
    inputs.into_iter().collect()
}

/// A header that does not parse alone may lean on what its source includes before it.
fn retry_within_includers(
    context: &Context,
    frontend: &mut Frontend,
    chooser: &mut Chooser,
    requests: &mut [Request],
    results: &mut [Result<Parsed>],
) -> Phase<()> {
    let (mut indexes, mut retries) = (Vec::new(), Vec::new());
    for (index, result) in results.iter().enumerate() {
        if result.as_ref().is_ok_and(|parsed| !parsed.errors.is_empty())
            && let Some(choice) = context.run.or_stop(chooser.includer(index))?
            && let Origin::Includer(source) = choice.origin
        {
            indexes.push(index);
            retries.push(Request { path: requests[index].path.clone(), flags: choice.flags, within: Some(source) });
        }
    }
    context.run.log.reporter.expect(retries.len());
    let error_count = |result: &Result<Parsed>| result.as_ref().map_or(usize::MAX, |parsed| parsed.errors.len());
    for ((index, result), request) in indexes.into_iter().zip(frontend.parse(&retries)).zip(retries) {
        if error_count(&result) < error_count(&results[index]) {
            (results[index], requests[index]) = (result, request);
        }
    }
    Ok(())
}

fn accept(context: &Context, header: Header, request: Request, parsed: Parsed, rules: Option<&Rules>) -> Phase<Input> {
    let run = context.run;
    if parsed.digest != Digest::of(&header.bytes) {
        return Err(run.stop([Diagnostic::new(
            Code::ChangedMeanwhile,
            "the header changed while it was being parsed",
        )
        .in_file(header.name)
        .with_help("run codegen again")]));
    }
    let has_live_marker = |rules: &Rules| {
        let anchors = header
            .scan
            .anchors
            .iter()
            .filter(|anchor| rules.is_anchor_relevant(&anchor.key.rule))
            .map(|anchor| anchor.first_line);
        anchors.chain(header.sites.iter().map(|site| site.line)).any(|line| !parsed.unit.own.is_skipped(line))
    };
    if !parsed.errors.is_empty() && rules.is_none_or(has_live_marker) {
        let severity = if run.options.tolerate_parse_errors { Severity::Warning } else { Severity::Error };
        run.log.extend(parsed.errors.into_iter().map(|error| error.with_severity(severity)));
        if severity == Severity::Error {
            // A block that lost a marker is parsed as hand-written, which may be the cause.
            let live = header.scan.anchors.iter().filter(|anchor| !parsed.unit.own.is_skipped(anchor.first_line));
            run.log.extend(live.filter_map(|anchor| damage(anchor, anchor, &header.name)));
            return Err(Stopped);
        }
    }
    Ok(Input {
        original: header.bytes.clone(),
        header,
        flags: request.flags,
        unit: parsed.unit,
        depends_on_blocks: parsed.depends_on_blocks,
    })
}
