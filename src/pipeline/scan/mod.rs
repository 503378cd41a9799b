//! Reads the input headers, and picks those that can hold a marker.

mod header;
mod walk;

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

pub use header::{Header, anchor_position, damage, stray_anchor};
use rayon::prelude::*;
use rustc_hash::FxHashSet;
use walk::Walk;

use super::load::Rules;
use super::{Context, Phase};
use crate::compdb::Database;
use crate::diagnostic::{Code, Diagnostic};
use crate::frontend::MarkerSearch;
use crate::hash::Digest;
use crate::output::assemble::distinct;
use crate::rule::RuleName;

/// What the search came across, marked or not.
pub struct Survey {
    /// By real path: whether it was named or holds a marker, and so is surely hand-written.
    pub headers: HashMap<PathBuf, bool>,
    pub folders: Vec<PathBuf>,
    /// The real paths given with `-i`; empty for a run on the whole project.
    pub named: Vec<PathBuf>,
}

pub struct Scanned {
    /// With those that a selection covers.
    pub marked: Vec<Header>,
    pub unmarked: Vec<PathBuf>,
    pub survey: Survey,
}

pub struct Found {
    pub headers: Vec<Header>,
    /// The real paths of those that were named, not found.
    named_files: HashSet<PathBuf>,
    folders: Vec<PathBuf>,
}

/// The hand-written headers that `given` names or holds.
pub(super) fn read_headers(context: &Context, given: &[PathBuf], database: &Database) -> Phase<Found> {
    let (run, files) = (context.run, &context.run.files);
    let mut walk = Walk::new(&context.config.excludes, database.module_sources(), files);
    let mut named_files = HashSet::new();
    run.all_or_stop(given.iter().map(|path| {
        let real = files.real(path);
        if files.is_folder(&real) {
            return walk.search(&real);
        } else if files.kind(&real).is_none() {
            return Err(
                Diagnostic::new(Code::InputNotFound, "the input does not exist").in_file(path.to_string_lossy())
            );
        }
        named_files.insert(real);
        walk.headers.push(path.clone());
        Ok(())
    }))?;

    let read: Vec<_> = walk.headers.par_iter().map(|path| Header::read(path, run)).collect();
    let mut seen = FxHashSet::default();
    let mut headers = run.all_or_stop(read)?;
    headers.retain(|header| {
        seen.insert(header.real.as_os_str().to_owned())
            && (named_files.contains(&header.real) || !context.generated.owns(&header.real, &header.bytes))
    });
    Ok(Found { headers, named_files, folders: walk.folders })
}

/// The headers that a run on the whole project would find, as far as their folders can be read.
pub(super) fn header_paths(context: &Context) -> Vec<PathBuf> {
    let files = &context.run.files;
    let mut walk = Walk::new(&context.config.excludes, &[], files);
    let _ = walk.search(files.root());
    walk.headers
}

/// A library may lie inside the project, but is no input.
fn drop_libraries(headers: &mut Vec<Header>, context: &Context, database: &Database) {
    if let Some(globs) = crate::globs::compile(&context.config.libraries, true).ok().filter(|globs| !globs.is_empty()) {
        let folders: HashSet<_> = database.all_flags().flat_map(|flags| flags.search.folders()).collect();
        let is_listed = |header: &Header| {
            folders.iter().filter_map(|folder| header.real.strip_prefix(folder).ok()).any(|name| globs.is_match(name))
        };
        headers.retain(|header| !is_listed(header));
    }
}

pub(super) fn scan(context: &Context, rules: &Rules, database: &Database) -> Phase<Scanned> {
    let (run, files) = (context.run, &context.run.files);
    let root = [files.root().to_owned()];
    let given = [&run.options.inputs[..], &context.config.inputs, &root]
        .into_iter()
        .find(|list| !list.is_empty())
        .unwrap_or_default();
    let Found { mut headers, named_files, folders } = read_headers(context, given, database)?;
    drop_libraries(&mut headers, context, database);
    let support = Vec::from_iter(rules.programs.iter().flat_map(|program| &program.rule.support));
    headers.retain(|header| !support.iter().any(|file| file.is_copied_to(&header.real, &header.bytes)));
    let namespaces = distinct(
        rules
            .programs
            .iter()
            .map(|program| program.rule.name.parts().0)
            .chain([RuleName::OWN_NAMESPACE])
            .map(str::to_owned),
    );
    run.all_or_stop(headers.iter().map(|header| header.check_encoding(&namespaces)))?;
    let texts: Vec<_> = headers.iter().map(Header::text).collect();
    let names: Vec<_> = rules.programs.iter().map(|program| program.rule.name.as_str()).collect();
    let search = MarkerSearch {
        namespaces,
        is_marker: &|namespace, name| rules.is_marker(namespace, name),
        identity: Digest::quick(&(names, rules.is_complete)),
        lex_cache: run.lex_cache(),
    };
    let sites = search.sites(&texts, database, files);

    run.all_or_stop(headers.iter().zip(&sites).map(|(header, sites)| header.check_limits(sites)))?;

    let named = run.options.inputs.iter().map(|path| files.real(path)).collect();
    let mut scanned = Scanned {
        marked: Vec::new(),
        unmarked: Vec::new(),
        survey: Survey { headers: HashMap::new(), folders, named },
    };
    for (header, sites) in headers.into_iter().zip(sites) {
        let is_marked = !sites.is_empty()
            || rules.selects_in(&header.name)
            || header.scan.anchors.iter().any(|anchor| rules.is_anchor_relevant(&anchor.key.rule));
        scanned.survey.headers.insert(header.real.clone(), is_marked || named_files.contains(&header.real));
        if is_marked {
            scanned.marked.push(Header { sites, ..header });
        } else {
            run.log.extend(header.scan.stray_lines.iter().map(|&line| stray_anchor(&header.name, line)));
            scanned.unmarked.push(header.path);
        }
    }
    Ok(scanned)
}
