//! Records what a parse rests on besides the project's files: system headers, and the absence of
//! any file that would shadow an include.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::SystemTime;

use rustc_hash::FxHashSet;

use super::sources::{Class, Source};
use super::unit::ParsedUnit;
use crate::files::{Files, paths};
use crate::frontend::job::Environment;
use crate::source::directives::{self, Directive, Include};
use crate::source::lexer;
use crate::source::lines::line_around;

/// With `needs_generated`, the result may change with our own outputs.
/// `None` where an unchanged disk would not prove an unchanged result.
pub fn observe(unit: &ParsedUnit, needs_generated: bool, started: SystemTime) -> Option<Environment> {
    let (files, search) = (&unit.sources.environment, &unit.sources.job.flags.search);
    let compiler_folders = compiler_folders(unit);
    let mut done = FxHashSet::default();
    let mut probe = |include: Include, includer: &Path, target: Option<&Path>| {
        let folder = if include.is_angled { Path::new("") } else { paths::folder_of(includer) };
        if !done.insert((folder.to_owned(), include.name.clone(), target.map(Path::to_owned))) {
            return;
        }
        let is_target =
            |candidate: &PathBuf| target.is_some_and(|target| candidate.exists() && files.real(candidate) == target);
        let mut ordered = search.candidates(&include, folder).peekable();
        while let Some(candidate) = ordered.next_if(|candidate| !is_target(candidate)) {
            note_presence(&candidate, &include.name, files);
        }
        if ordered.peek().is_none() {
            compiler_folders.iter().for_each(|folder| note_presence(&folder.join(&include.name), &include.name, files));
        }
    };
    for edge in &unit.edges {
        // Installing a package may supply a missing file in a folder that we do not know.
        let target = unit.source(edge.target?);
        let includer = unit.source(edge.from.file);
        let line = &includer.text[line_around(includer.text, edge.from.offset.min(includer.text.len()))];
        let written = Directive::new(&lexer::code(line)).include();
        let folder = &unit.opened_as(edge.from.file).unwrap_or_else(|| unit.sources.job.headers[0].clone());
        match written {
            Some(include) => probe(include, folder, Some(&target.path)),
            // Its quoting is unknown, and so is where the search began.
            None => probe(Include { name: edge.name.clone(), is_angled: false }, folder, None),
        }
    }
    let sources = (1..unit.file_count()).map(|file| unit.source(file)).collect::<Vec<_>>();
    let holds = |source: &Source, word: &str| memchr::memmem::find(source.text, word.as_bytes()).is_some();
    for source in sources.iter().filter(|source| source.class != Class::Toolchain || holds(source, "__has_include")) {
        // libclang does not say which file `#embed` read.
        if directives::directives(source.tokens()).any(|directive| directive.name() == b"embed") {
            return None;
        }
        directives::probed_includes(source.tokens(), source.text)
            .into_iter()
            .for_each(|include| probe(include, &source.path, None));
    }

    let own_includes: BTreeSet<_> = unit
        .sources
        .all()
        .iter()
        .flat_map(|source| &source.own_includes)
        .map(|include| include.lookup.clone())
        .collect();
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

/// One missing folder answers for all the names below it.
fn note_presence(candidate: &Path, name: &str, files: &Files) {
    let steps: Vec<_> = candidate.ancestors().take(Path::new(name).components().count()).collect();
    steps.into_iter().rev().find(|step| files.kind(step).is_none());
}

/// Where the compiler's list is not known, the includes that it resolved show it.
fn compiler_folders(unit: &ParsedUnit) -> BTreeSet<PathBuf> {
    let flags = &unit.sources.job.flags;
    if flags.toolchain.is_some() {
        return flags.toolchain_folders().cloned().collect();
    }
    let resolved = unit.edges.iter().filter_map(|edge| {
        let target = unit.source(edge.target.filter(|&target| unit.class(target) == Class::Toolchain)?);
        Some(PathBuf::from(target.path.to_str()?.strip_suffix(&edge.name)?))
    });
    resolved.chain(["/usr/local/include".into()]).collect()
}
