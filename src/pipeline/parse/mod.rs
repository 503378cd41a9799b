//! Chooses flags for the marked headers and has them parsed.

mod forecast;
mod input;
mod other_meanings;
mod reading;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use input::Input;
pub use other_meanings::OtherMeaning;
use reading::Reading;
use rustc_hash::FxHashSet;

use super::load::Rules;
use super::rounds::Waiting;
use super::scan::{Header, damage, header_paths};
use super::{Context, Phase, Run, Stopped, deferred_drop};
use crate::compdb::{Choice, Chooser, Database, Dropped, Flags};
use crate::compiler::Family;
use crate::diagnostic::{Code, Diagnostic, Result, Severity};
use crate::files::{locked, paths};
use crate::frontend::{Frontend, Listener, ParseCache, Parsed, Progress, find_library, installed_libraries};

const FEW_HEADERS: usize = 32;
const PREFIX_FOLDER: &str = "precompiled";
/// Each takes tens of megabytes, and serves one header under edit, or the questions about it.
const MOST_PREFIXES: usize = 6;

impl Run {
    pub(super) fn report(&self, progress: Progress) {
        match progress {
            Progress::Expected(steps) => self.log.reporter.expect(steps),
            Progress::Advanced(steps) => self.log.reporter.advance(steps),
            Progress::Note(text) => self.log.reporter.note(text),
        }
    }
}

impl Context<'_> {
    pub(super) fn frontend<'a>(
        &'a self,
        cache: ParseCache,
        choices: &[Choice],
        progress: &'a (dyn Fn(Progress) + Sync),
    ) -> Result<Frontend<'a>> {
        // A compiler's own libclang parses what that compiler does.
        let toolchains = choices.iter().map(|choice| &choice.flags.toolchain);
        let preferred =
            toolchains.filter(|toolchain| toolchain.family == Some(Family::Clang)).find_map(|clang| clang.version);
        // All the parses of a run have one libclang.
        let preferred = self.run.library.get().map_or(preferred, |(first, _)| *first);
        let library = find_library(preferred, &self.run.library_files)?;
        self.run.library.get_or_init(|| (preferred, library.identity));
        Ok(Frontend {
            library,
            generated: &self.generated,
            stray_inputs: self.stray_inputs.get().map_or(&[], Vec::as_slice),
            files: &self.run.files,
            cache,
            prefix_folder: self.run.store.subfolder(PREFIX_FOLDER),
            head_start: locked(&self.head_start).take(),
            last_edit: None,
            isolation: self.isolation(),
            time_limit: self.config.limits.parse_time,
            progress: Listener { tell: progress, files: &self.run.files },
        })
    }
}

/// How much a parse is to find out.
#[derive(Clone, Copy)]
pub enum Purpose<'a> {
    /// Errors are passed over in a header whose markers all lie in skipped branches.
    Rules(&'a Rules),
    Dump,
    Checkup,
}

pub(super) fn choose<'a>(
    context: &'a Context,
    headers: &[Header],
    database: &'a Database,
) -> Phase<(Chooser<'a>, Vec<Choice>)> {
    let (run, files) = (context.run, &context.run.files);
    let reals = headers.iter().map(|header| header.real.clone()).collect();
    let mut chooser = Chooser::new(database, reals, &run.options.allowed_compilers, files, run.lex_cache());
    let is_unlisted = |path: &PathBuf| paths::is_module_unit(path) && !database.is_module_source(path);
    let own = headers.iter().map(|header| header.real.clone()).filter(is_unlisted);
    if database.entry_count() == 0 || own.clone().next().is_some() {
        chooser.add_modules(header_paths(context).into_iter().filter(is_unlisted).chain(own));
    }
    // One by one, a few headers would read less.
    if headers.len() > FEW_HEADERS {
        chooser.read_ahead(&headers.iter().map(|header| (&header.bytes[..], header.digest)).collect::<Vec<_>>());
    }
    let aggregate = run.options.build_files.aggregate.as_deref().map(|path| files.real(path));
    let choices = run.all_or_stop((0..headers.len()).map(|index| chooser.choose(index, aggregate.as_deref())))?;
    Ok((chooser, choices))
}

fn describe_choices(context: &Context, headers: &[Header], choices: &[Choice]) {
    let reporter = &context.run.log.reporter;
    let mut described = FxHashSet::default();
    for (header, choice) in headers.iter().zip(choices) {
        reporter.note(&format!("{}: flags from {}", header.name, choice.origin.describe(&context.run.files)));
        if described.insert(Arc::as_ptr(&choice.flags)) {
            let dropped = Dropped::describe(&choice.dropped).into_iter().map(|line| format!("dropped: {line}"));
            let toolchain = &choice.flags.toolchain;
            for line in dropped.chain(toolchain.unasked_note()).chain(toolchain.refusal_note()) {
                reporter.note(&format!("{}: {line}", header.name));
            }
        }
    }
}

/// Those that a parse of another header would take for a library's, or know by another name.
fn stray_inputs(context: &Context, headers: &[Header], choices: &[Choice]) -> Vec<PathBuf> {
    let mut seen = FxHashSet::default();
    let all_flags: Vec<_> =
        choices.iter().map(|choice| &choice.flags).filter(|flags| seen.insert(Arc::as_ptr(flags))).collect();
    let system = all_flags
        .iter()
        .flat_map(|flags| flags.search.system.iter().chain(&flags.search.after).chain(flags.toolchain_folders()));
    let system: FxHashSet<&Path> = system.map(PathBuf::as_path).collect();
    let is_stray = |Header { path, real, .. }: &&Header| {
        let is_on_the_path = || all_flags.iter().all(|flags| flags.search.is_system(real) == Some(false));
        path != real
            || real.ancestors().any(|folder| system.contains(folder))
            || !(real.starts_with(context.run.files.root()) || is_on_the_path())
    };
    headers.iter().filter(is_stray).map(|header| header.path.clone()).collect()
}

/// Each header, and the other meaning that some source gives it.
pub(super) fn parse(
    context: &Context,
    headers: Vec<Header>,
    database: &Database,
    purpose: Purpose,
) -> Phase<(Vec<Input>, Vec<Option<OtherMeaning>>)> {
    if headers.is_empty() {
        return Ok(Default::default());
    }
    let run = context.run;
    let (mut chooser, choices) = choose(context, &headers, database)?;
    let cache = run.take_parses();
    describe_choices(context, &headers, &choices);
    context.stray_inputs.get_or_init(|| stray_inputs(context, &headers, &choices));
    let progress = |progress: Progress| run.report(progress);
    let mut frontend = run.or_stop(context.frontend(cache, &choices, &progress))?;
    let with_other_sources = !matches!(purpose, Purpose::Dump);
    let mut readings = reading::read(context, &mut frontend, &mut chooser, &headers, &choices, with_other_sources)?;
    let other_meanings = other_meanings::find(&mut frontend, &headers, &readings, &run.files);
    let is_needed = |header: &Header, parsed: &Parsed| match purpose {
        Purpose::Rules(rules) => rules.selects_in(&header.name) || has_live_marker(header, parsed, rules),
        _ => true,
    };
    let fails = |(header, reading): &(&Header, &mut Reading)| match &reading.result {
        Ok(parsed) => !parsed.errors.is_empty() && is_needed(header, parsed) && !run.options.tolerate_parse_errors,
        Err(error) => error.message.starts_with(crate::job::CRASHED),
    };
    let failed: Vec<_> = headers
        .iter()
        .zip(&readings)
        .filter_map(|(header, reading)| {
            let parsed =
                reading.result.as_ref().ok().filter(|parsed| !parsed.errors.is_empty() && is_needed(header, parsed))?;
            Some((header.real.as_path(), parsed))
        })
        .collect();
    let waiting = run.may_wait.then(|| Waiting::of(&failed, context)).flatten();
    if let Some((_, reading)) = headers.iter().zip(&mut readings).find(fails).filter(|_| waiting.is_none()) {
        name_a_better_library(context, &mut frontend, reading);
    }
    if let Some(edit) = &frontend.last_edit {
        edit.save(&run.store);
    }
    if frontend.cache.save(&run.store) {
        run.store.trim(PREFIX_FOLDER, MOST_PREFIXES);
    }

    deferred_drop::postpone(frontend.cache);
    if waiting.is_some() {
        *locked(&run.waiting) = waiting;
        return Err(Stopped);
    }
    run.all_or_stop(readings.iter().map(|reading| reading.result.as_ref().map_err(Diagnostic::clone)))?;
    let mut inputs = Vec::new();
    for (header, reading) in headers.into_iter().zip(readings) {
        let is_needed = reading.result.as_ref().is_ok_and(|parsed| is_needed(&header, parsed));
        inputs.push(accept(context, header, reading, is_needed));
    }
    run.log.extend(other_meanings.iter().flatten().map(|meaning| meaning.warning.clone()));
    Ok((inputs.into_iter().collect::<Phase<_>>()?, other_meanings))
}

/// Each libclang refuses some code that another takes. One header is tried, as the run is lost anyway.
fn name_a_better_library(context: &Context, frontend: &mut Frontend, reading: &mut Reading) {
    let original = frontend.library.clone();
    let mut others = installed_libraries(&crate::files::Files::new(context.run.files.root().to_owned()));
    others.retain(|library| library.version != original.version && !library.resources.is_empty());
    others.sort_by_key(|library| std::cmp::Reverse(library.version));
    others.dedup_by_key(|library| library.version);
    for other in others {
        frontend.library = other;
        if matches!(&frontend.parse(std::slice::from_ref(&reading.request))[..], [Ok(parsed)] if parsed.errors.is_empty())
        {
            let (version, path) = (frontend.library.version.unwrap_or_default(), frontend.library.path.display());
            let first = match &mut reading.result {
                Ok(parsed) => &mut parsed.errors[0],
                Err(crash) => crash,
            };
            first.help =
                Some(format!("libclang {version} is installed too, and parses this header: set LIBCLANG_PATH={path}"));
            break;
        }
    }
    frontend.library = original;
}

fn has_live_marker(header: &Header, parsed: &Parsed, rules: &Rules) -> bool {
    let anchors = header.scan.anchors.iter().filter(|anchor| rules.is_anchor_relevant(&anchor.key.rule));
    let lines = anchors.map(|anchor| anchor.first_line).chain(header.sites.iter().map(|site| site.line));
    lines.into_iter().any(|line| !parsed.unit.own.is_skipped(line))
}

fn accept(context: &Context, header: Header, reading: Reading, is_needed: bool) -> Phase<Input> {
    let Reading { request, result: Ok(parsed), host, .. } = reading else {
        return Err(Stopped);
    };
    let (run, mut flags, mut within) = (context.run, request.whole_flags(), request.route.umbrella.clone());
    if parsed.digest != header.digest {
        return Err(run.stop([Diagnostic::new(
            Code::ChangedMeanwhile,
            "the header changed while it was being parsed",
        )
        .in_file(header.name)
        .with_help("run codegen again")]));
    }
    run.log.extend(parsed.warnings.into_iter().filter(|_| is_needed));
    if !parsed.errors.is_empty() && is_needed {
        let severity = if run.options.tolerate_parse_errors { Severity::Warning } else { Severity::Error };
        run.log.extend(parsed.errors.into_iter().map(|error| error.with_severity(severity)));
        if severity == Severity::Error {
            // A block that lost a marker is parsed as hand-written, which may be the cause.
            let live = header.scan.anchors.iter().filter(|anchor| !parsed.unit.own.is_skipped(anchor.first_line));
            run.log.extend(live.filter_map(|anchor| damage(anchor, anchor, &header.name)));
            return Err(Stopped);
        }
    }
    if let Some((_, route)) = &host {
        flags = Arc::new(Flags { context: route.context.clone(), ..Flags::clone(&flags) });
        within.clone_from(&route.umbrella);
    }
    Ok(Input {
        original: None,
        header,
        flags,
        umbrella: within,
        host: host.map(|(source, _)| source),
        request,
        unit: parsed.unit,
        depends_on_blocks: parsed.depends_on_blocks,
    })
}
