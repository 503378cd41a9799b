//! Records what a parse rests on besides the project's files: system headers, and the absence of
//! any file that would shadow an include.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::SystemTime;

use rustc_hash::FxHashSet;

use crate::files::{Files, paths};
use crate::job::Environment;
use crate::preprocessor::Presence;
use crate::source::directives::{self, Directive, Include};
use crate::source::lexer;
use crate::source::lines::line_around;
use crate::worker::clang::input::source::{Class, Source};
use crate::worker::clang::invocation;
use crate::worker::clang::unit::{Edge, FileId, ParsedUnit};

/// With `needs_generated`, the result may change with our own outputs.
/// `None` where an unchanged disk would not prove an unchanged result.
pub fn observe(unit: &ParsedUnit, needs_generated: bool, started: SystemTime) -> Option<Environment> {
    // These send an include to any file, by rules that are not repeated here.
    let (flags, files) = (&unit.sources.job.flags, &unit.sources.environment);
    // A missing folder is not watched as such, since a run may make it for its outputs.
    let is_header_map =
        |path: &PathBuf| path.is_file() || (path.extension().is_some_and(|end| end == "hmap") && files.is_file(path));
    if flags.search.folders().any(is_header_map) || flags.other.iter().any(|flag| flag[0] == "-ivfsoverlay") {
        return None;
    }
    let on_disk = (1..unit.file_count()).filter(|&file| unit.class(file) != Class::Probes);
    let (ids, sources): (Vec<_>, Vec<_>) = on_disk.map(|file| (file, unit.source(file))).unzip();
    let mut searches = Searches { unit, compiler_folders: compiler_folders(unit), done: FxHashSet::default() };
    searches.repeat_includes()?;
    searches.repeat_probes(&ids, &sources)?;

    let all = unit.sources.all();
    let own_includes: BTreeSet<_> =
        all.iter().flat_map(|source| &source.own_includes).map(|include| include.lookup.clone()).collect();
    if needs_generated {
        own_includes.iter().filter_map(|include| include.found(files)).for_each(|path| drop(files.read(&path)));
    }
    sources.iter().filter(|source| source.class == Class::Generated).for_each(|source| drop(files.read(&source.path)));
    let mut observations = files.observations()?;
    observations.sort_by(|left, right| left.subject().as_os_str().cmp(right.subject().as_os_str()));
    // libclang and we read each file at different moments.
    let is_steady =
        |source: &Rc<Source>| source.path.metadata().is_ok_and(|now| crate::files::changed_at(&now) < started);
    sources
        .iter()
        .all(is_steady)
        .then(|| Environment { observations, own_includes: own_includes.into_iter().collect() })
}

/// Repeats the compiler's searches for files, so that each place it looked in becomes an observation.
struct Searches<'a, 'tu> {
    unit: &'a ParsedUnit<'tu>,
    compiler_folders: BTreeSet<PathBuf>,
    done: FxHashSet<(PathBuf, String, Option<PathBuf>)>,
}

impl Searches<'_, '_> {
    /// `None` if one found nothing: installing a package may supply it in a folder that we do not know.
    fn repeat_includes(&mut self) -> Option<()> {
        let unit = self.unit;
        // A shared unit gives no result for a header that comes to a missing file.
        let is_moot = |edge: &Edge| {
            edge.target.is_none()
                && unit.sources.job.is_shared()
                && unit.class(edge.from.file) != Class::Toolchain
                && !edge.is_forced
        };
        for edge in unit.edges.iter().filter(|edge| !is_moot(edge)) {
            let target = unit.source(edge.target?);
            if target.class == Class::Probes {
                continue;
            }
            let includer = unit.source(edge.from.file);
            let line = &includer.text[line_around(includer.text, edge.from.offset.min(includer.text.len()))];
            let opened_as = unit.opened_as(edge.from.file).or_else(|| unit.sources.job.headers.first().cloned());
            let opened_as = &opened_as.unwrap_or_else(|| unit.sources.job.root.join("-"));
            match Directive::new(&lexer::code(line)).include() {
                Some(include) => self.repeat(include, opened_as, Some(&target.path)),
                // Its quoting is unknown, and so is where the search began.
                None => self.repeat(Include { name: edge.name.clone(), is_angled: false }, opened_as, None),
            }
        }
        Some(())
    }

    /// Repeats the probes of `__has_include`. `None` at `#embed` or `__has_embed`: libclang does not say which file it
    /// read.
    fn repeat_probes(&mut self, ids: &[FileId], sources: &[Rc<Source>]) -> Option<()> {
        let opening = invocation::opening(self.unit.sources).leak().as_bytes();
        let has_probe = |text: &[u8]| memchr::memmem::find(text, b"__has_include").is_some();
        let is_own = |source: &Source| source.class != Class::Toolchain;
        // The toolchain writes its names out, but its macros may help to make those of others.
        let is_asked = has_probe(opening) || sources.iter().any(|source| is_own(source) && has_probe(source.text));
        let skimmed: Vec<_>;
        let presence = if is_asked {
            let (lexed, toolchain): (Vec<_>, Vec<_>) = sources.iter().partition(|source| is_own(source));
            let unlexed = toolchain.iter().map(|source| source.text).chain([opening]);
            skimmed = unlexed.map(|text| (text, directives::skim(text))).collect();
            let lexed = lexed.iter().map(|source| (source.text, source.tokens()));
            Some(Presence::new(&Vec::from_iter(lexed.chain(skimmed.iter().map(|(text, tokens)| (*text, &tokens[..]))))))
        } else {
            None
        };
        for (&file, source) in ids.iter().zip(sources).filter(|(_, source)| is_own(source) || has_probe(source.text)) {
            if directives::directives(source.tokens()).any(embeds) {
                return None;
            }
            let mut probed = directives::probed_includes(source.tokens(), source.text);
            if let Some(presence) = &presence {
                probed.extend(presence.names_in((source.text, source.tokens()))?);
            }
            let opened_as = self.unit.opened_as(file).unwrap_or_else(|| source.path.clone());
            probed.into_iter().for_each(|include| self.repeat(include, &opened_as, None));
        }
        Some(())
    }

    fn repeat(&mut self, include: Include, includer: &Path, target: Option<&Path>) {
        let (files, search) = (&self.unit.sources.environment, &self.unit.sources.job.flags.search);
        let folder = if include.is_angled { Path::new("") } else { paths::folder_of(includer) };
        if !self.done.insert((folder.to_owned(), include.name.clone(), target.map(Path::to_owned))) {
            return;
        }
        if let Some((framework, rest)) = include.name.split_once('/') {
            for folder in self.unit.sources.job.flags.framework_folders() {
                for kind in ["Headers", "PrivateHeaders"] {
                    let name = format!("{framework}.framework/{kind}/{rest}");
                    note_presence(&folder.join(&name), &name, files);
                }
            }
        }
        let is_target =
            |candidate: &PathBuf| target.is_some_and(|target| candidate.exists() && files.real(candidate) == target);
        let mut ordered = search.candidates(&include, folder).peekable();
        while let Some(candidate) = ordered.next_if(|candidate| !is_target(candidate)) {
            note_presence(&candidate, &include.name, files);
        }
        if ordered.peek().is_none() {
            for folder in &self.compiler_folders {
                note_presence(&folder.join(&include.name), &include.name, files);
            }
        }
    }
}

fn embeds(directive: Directive) -> bool {
    directive.name() == b"embed" || directive.operands().iter().any(|token| token.is("__has_embed"))
}

/// One missing folder answers for all the names below it.
fn note_presence(candidate: &Path, name: &str, files: &Files) {
    let steps: Vec<_> = candidate.ancestors().take(Path::new(name).components().count()).collect();
    steps.into_iter().rev().find(|step| files.kind(step).is_none());
}

/// Where the compiler's list of folders is not known, the includes that the compiler resolved show the folders.
fn compiler_folders(unit: &ParsedUnit) -> BTreeSet<PathBuf> {
    let flags = &unit.sources.job.flags;
    if flags.toolchain.folders.is_some() {
        return flags.toolchain_folders().cloned().collect();
    }
    let resolved = unit.edges.iter().filter_map(|edge| {
        let target =
            unit.source(edge.target.filter(|&target| matches!(unit.class(target), Class::Toolchain | Class::Library))?);
        Some(PathBuf::from(paths::text(&target.path).strip_suffix(&edge.name)?))
    });
    resolved.chain(["/usr/local/include".into()]).collect()
}
