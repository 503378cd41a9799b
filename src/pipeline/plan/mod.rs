//! Compares the products with the disk, and lists what is to change.

mod build_files;
mod clashes;
mod code_pages;
mod depfile;
mod overwrite;

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use overwrite::Guard;
use rayon::prelude::*;

use super::load::Rules;
use super::parse::Input;
use super::rules::Products;
use super::scan::Survey;
use super::{Context, Only, deferred_drop, replay};
use crate::diagnostic::{Code, Diagnostic};
use crate::disk::Manifest;
use crate::files::paths;
use crate::output::assemble::distinct;
use crate::output::{Action, Change};
use crate::source::anchors;

/// All that a run would change.
pub struct Plan {
    pub changes: Vec<Change>,
    /// Every generated file, changed or not.
    pub outputs: Vec<String>,
    pub(super) old_manifest: Arc<Manifest>,
    pub(super) new_manifest: Manifest,
    pub(super) build_files: Vec<(PathBuf, Vec<u8>)>,
    /// Where a killed run may have left temporary files.
    pub(super) folders: Vec<PathBuf>,
    /// Whether a run after these changes is sure to find nothing to do.
    pub(super) settles: bool,
    /// Whether hand-written code may read what it changes.
    pub(super) changes_a_parse: bool,
}

pub(super) fn plan(
    context: &Context,
    rules: &Rules,
    survey: &Survey,
    inputs: &[Input],
    mut products: Products,
) -> Plan {
    let (run, files) = (context.run, &context.run.files);
    let only = run.options.only;
    products.outputs.retain(|_| only != Some(Only::Blocks));
    let guard = Guard::new(context, rules, survey, inputs);
    let mut entries = Vec::new();
    let mut changes = Vec::new();
    let mut kept = Vec::new();
    let verdicts: Vec<_> = products.outputs.par_iter().map(|output| guard.judge(output)).collect();
    for (output, verdict) in products.outputs.iter().zip(verdicts) {
        match verdict {
            Ok((entry, change)) => {
                entries.push((files.show(&output.target.path), entry));
                changes.extend(change);
                kept.push(output);
            }
            Err(error) => run.log.push(error),
        }
    }
    let outputs = entries.iter().map(|(name, _)| name.clone()).collect();
    let mut manifest = context.manifest.with(entries);
    let mut patched: Vec<_> = inputs.iter().filter_map(|input| Some((input, input.before_patch()?))).collect();
    if only == Some(Only::Files) {
        run.log.extend(patched.drain(..).map(stale_block));
    }
    run.log.extend(code_pages::guesses(&kept, inputs));
    if context.target.is_some() {
        run.log.extend(kept.iter().filter_map(|output| clashes::hiding_copy(output, files)));
    }
    changes.extend(patched.iter().map(|(input, original)| Change {
        action: Action::Patch,
        path: input.header.real.clone(),
        name: files.show(&input.header.real),
        before: Some(original.to_vec()),
        after: Some(input.header.bytes.clone()),
    }));
    if !run.log.has_errors() && only != Some(Only::Blocks) {
        changes.extend(guard.remove_stale(&products.outputs, &mut manifest));
    }

    let known = context
        .generated
        .0
        .keys()
        .chain(products.outputs.iter().map(|output| &output.target.path))
        .chain(inputs.iter().map(|input| &input.header.real));
    let claims = clashes::compare(context, rules, &kept, inputs);
    let list_path =
        context.target.as_ref().and_then(|target| target.entities.clone()).filter(|_| only != Some(Only::Blocks));
    let entities = list_path.map(|path| (path, products.entities.text().into_bytes()));
    let mut build_files = Vec::new();
    for (path, text) in build_files::texts(context, &kept, inputs).into_iter().chain(claims).chain(entities) {
        match guard.check_build_file(&path, &text) {
            Ok(()) => build_files.push((path, text)),
            Err(error) => run.log.push(error),
        }
    }
    let written_to =
        known.chain(build_files.iter().map(|(path, _)| path)).map(|path| paths::folder_of(path).as_os_str());
    let folders: BTreeSet<_> = distinct(written_to)
        .into_iter()
        .map(PathBuf::from)
        .chain(survey.folders.iter().cloned())
        .chain([run.store.folder().to_owned(), run.store.folder().join(replay::FOLDER)])
        .filter(|folder| {
            only != Some(Only::Files)
                || folder.starts_with(context.output_base())
                || folder.starts_with(run.store.folder())
        })
        .collect();
    let reshaped =
        patched.iter().find(|(input, old)| input.header.scan.shapes_a_class() || anchors::scan(old).shapes_a_class());
    let dependent = inputs.iter().find(|input| input.depends_on_blocks).filter(|_| !changes.is_empty());
    let dependent = dependent.or(reshaped.map(|(input, _)| *input));
    if let Some(input) = dependent {
        run.log
            .reporter
            .note(&format!("{}: it may change with what is generated, so it is looked at again", input.header.name));
    }
    let changes_a_parse = dependent.is_some() || (products.depends_on_blocks && !changes.is_empty());
    let settles = products.is_settled && !changes_a_parse;
    deferred_drop::postpone(products);
    Plan {
        settles,
        changes_a_parse,
        outputs,
        old_manifest: context.manifest.clone(),
        new_manifest: manifest,
        folders: folders.into_iter().collect(),
        changes,
        build_files,
    }
}

fn stale_block((input, original): (&Input, &[u8])) -> Diagnostic {
    let same = original.iter().zip(&input.header.bytes).take_while(|(old, new)| old == new);
    let line = same.filter(|(byte, _)| **byte == b'\n').count() as u32 + 1;
    Diagnostic::new(Code::StaleBlock, "a block in this header is out of date, and --only files patches no header")
        .at(&input.header.name, crate::diagnostic::Position::line(line))
        .with_help("run codegen with `--only blocks` where the header can be written")
}
