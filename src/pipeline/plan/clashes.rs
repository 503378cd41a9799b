//! Notices where a target's run collides with that of another target, or with a run by hand.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::build_files::is_source;
use crate::diagnostic::{Code, Diagnostic};
use crate::files::{BANNER, Files, has_banner, paths};
use crate::hash::Digest;
use crate::pipeline::Context;
use crate::pipeline::load::Rules;
use crate::pipeline::parse::Input;
use crate::pipeline::rules::Output;
use crate::pipeline::scan::anchor_position;
use crate::rule::Role;
use crate::source::{anchors, directives, functions};

/// What one target's run made. The build removes these files when it is configured again.
#[derive(Serialize, Deserialize)]
struct Claims {
    rules: BTreeSet<String>,
    /// By real path, the hash of each marked header as the run left it.
    headers: BTreeMap<String, String>,
    /// The headers and rules behind the generated sources.
    sources: BTreeSet<(String, String)>,
    /// The functions of the sources that stand for a whole target, such as a registry, each with the source's name.
    #[serde(default)]
    functions: BTreeMap<String, String>,
}

impl Claims {
    fn decode(bytes: Vec<u8>) -> Option<Self> {
        serde_json::from_slice(bytes.get(BANNER.len()..)?).ok()
    }
}

fn functions_of(output: &Output) -> impl Iterator<Item = (String, String)> {
    functions::with_external_linkage(&output.text).into_iter().map(|head| (head, output.target.name.clone()))
}

/// Of two static libraries, the linker takes the first definition without a word.
fn defined_twice(ours: &Claims, other: &Claims, other_name: &str) -> Option<Diagnostic> {
    let (head, source) = ours.functions.iter().find(|(head, _)| other.functions.contains_key(*head))?;
    let name = head.split(" (").next()?.rsplit(' ').next()?;
    let message =
        format!("target {other_name} defines {name} too, and a program that links both gets only one of them");
    let help = "give each target its own name for it, such as with the param registryFunction";
    Some(Diagnostic::new(Code::TargetsClash, message).in_file(source).with_help(help))
}

fn key_of(input: &Input) -> String {
    input.header.real.to_string_lossy().into_owned()
}

/// Warns of each clash, and gives the file with this run's own claims.
pub(super) fn compare(
    context: &Context,
    rules: &Rules,
    outputs: &[&Output],
    inputs: &[Input],
) -> Option<(PathBuf, Vec<u8>)> {
    let (files, target) = (&context.run.files, context.target.as_ref()?);
    let (own_path, rule_name) = (target.claims.as_ref()?, |rule: usize| rules.programs[rule].rule.name.to_string());
    let contributors = outputs.iter().filter(|output| is_source(output)).flat_map(|output| &output.contributors);
    let is_for_the_whole = |output: &&&Output| {
        is_source(output) && output.contributors.iter().any(|&(rule, _)| rules.programs[rule].has(Role::Grouping))
    };
    let our_claims = Claims {
        rules: (0..rules.programs.len()).map(rule_name).collect(),
        headers: inputs.iter().map(|input| (key_of(input), Digest::of(&input.header.bytes).to_string())).collect(),
        sources: contributors.map(|&(rule, input)| (key_of(&inputs[input]), rule_name(rule))).collect(),
        functions: outputs.iter().filter(is_for_the_whole).flat_map(|output| functions_of(output)).collect(),
    };
    // Other targets matter only to a patch, and reading their claims would make each run redo the others.
    let patched: Vec<_> = inputs.iter().filter(|input| input.before_patch().is_some()).collect();
    let folder = paths::folder_of(own_path);
    for name in target.beside.iter().filter(|_| !our_claims.functions.is_empty()) {
        let other = files.read(&folder.join(name)).ok().and_then(Claims::decode);
        context.run.log.extend(other.and_then(|other| defined_twice(&our_claims, &other, name)));
    }
    let listed = std::fs::read_dir(folder).into_iter().flatten().flatten().filter(|_| !patched.is_empty());
    let names: BTreeSet<String> = listed
        .map(|entry| entry.file_name().to_string_lossy().into_owned())
        .chain(target.linked.iter().cloned())
        .collect();
    for name in names.iter().filter(|name| folder.join(name) != *own_path) {
        let path = folder.join(name);
        let bytes = if target.linked.contains(name) { files.read(&path) } else { std::fs::read(&path) };
        let Some(other) = bytes.ok().and_then(Claims::decode) else { continue };
        if let Some((header, rule)) =
            our_claims.sources.intersection(&other.sources).next().filter(|_| target.linked.contains(name))
        {
            let message =
                format!("target {name}, which this one links, compiles the code of rule {rule} for this header too");
            let twice = Diagnostic::new(Code::TargetsClash, message).in_file(files.show(header.as_ref()));
            context.run.log.push(
                twice.with_help("both would define the same symbols; give the header to one target's INPUTS only"),
            );
        }
        let undone: Vec<_> = patched.iter().filter_map(|input| undone_block(input, &other, name)).collect();
        if !undone.is_empty() && is_current(&path, folder, files) {
            context.run.log.extend(undone);
        }
    }
    Some((own_path.clone(), format!("{BANNER}\n{}\n", crate::model::to_json(&our_claims)).into_bytes()))
}

/// Whether the other target would make the same now: nothing that this run read has changed since.
fn is_current(claims: &Path, folder: &Path, files: &Files) -> bool {
    let changed = |path: &Path| path.metadata().and_then(|metadata| metadata.modified()).ok();
    let (written, is_input) = (changed(claims), |path: &&PathBuf| !path.starts_with(folder));
    files
        .paths_read()
        .iter()
        .filter(is_input)
        .all(|path| changed(path) <= written || files.read(path).is_ok_and(|bytes| has_banner(&bytes, None)))
}

fn undone_block(input: &Input, other: &Claims, other_name: &str) -> Option<Diagnostic> {
    other.headers.get(&key_of(input)).filter(|hash| **hash == input.header.digest.to_string())?;
    let (original, header) = (input.before_patch()?, &input.header);
    let before = anchors::scan(original);
    let (_, anchor) = before.anchors.iter().zip(&header.scan.anchors).find(|(old, new)| {
        original[old.range.clone()] != header.bytes[new.range.clone()] && other.rules.contains(&new.key.rule)
    })?;
    let clash = Diagnostic::new(
        Code::TargetsClash,
        format!("target {other_name} fills this block differently, so each build rewrites it"),
    );
    Some(
        clash
            .at(&header.name, anchor_position(anchor))
            .with_help("give both the same PARAMS and definitions, or give the header to one of them only"),
    )
}

/// A quoted include is looked up beside its includer first, so there no include path can put the
/// build's output before a copy that a run by hand left in the project.
pub(super) fn hiding_copy(output: &Output, files: &Files) -> Option<Diagnostic> {
    let copy = files.root().join(&output.target.name);
    let is_stray = output.is_cpp && !is_source(output) && copy != output.target.path && files.is_file(&copy);
    is_stray.then(|| files.read(&copy))?.ok().filter(|bytes| has_banner(bytes, output.banner.as_deref()))?;
    let includes_it = |path: &PathBuf| {
        let text = files.read(path).ok().filter(|text| !has_banner(text, None)).unwrap_or_default();
        let tokens = directives::skim(&text);
        let mut quoted =
            directives::directives(&tokens).filter_map(|line| line.include()).filter(|include| !include.is_angled);
        quoted.any(|include| paths::normalize(&paths::folder_of(path).join(include.name)) == copy)
    };
    let folders = copy.ancestors().skip(1).take_while(|folder| folder.starts_with(files.root()));
    let neighbours = folders
        .flat_map(|folder| Vec::from_iter(files.list(folder).unwrap_or_default().keys().map(|name| folder.join(name))));
    let includer = neighbours.filter(|path| paths::is_header(path) || paths::is_source(path)).find(includes_it)?;
    let message = format!("this output of a run by hand hides the build's from {}", files.show(&includer));
    Some(
        Diagnostic::new(Code::StrayOutput, message)
            .in_file(&output.target.name)
            .with_help("delete it; `--only blocks` and the codegen-blocks hook leave no such files"),
    )
}
