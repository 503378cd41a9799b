//! Compares the products with the disk, and decides what may be overwritten or removed.

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::generate::Products;
use super::inputs::Survey;
use super::outputs::Output;
use super::parsing::Input;
use super::rules::Rules;
use super::{Context, Plan, build_files, replay};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::disk::{Contributor, Manifest, ManifestEntry};
use crate::files::{has_banner, paths};
use crate::hash::Digest;
use crate::limits::OUTPUT_BYTES;
use crate::output::{Action, Change};
use crate::rule::{Home, Role, Rule};

struct Guard<'a> {
    context: &'a Context<'a>,
    rules: &'a Rules,
    survey: &'a Survey,
    inputs: &'a [Input],
    base: PathBuf,
    /// Outputs under another folder belong to other runs.
    out_dir: Option<String>,
}

pub(super) fn plan(context: &Context, rules: &Rules, survey: &Survey, inputs: &[Input], products: Products) -> Plan {
    let (run, files) = (context.run, &context.run.files);
    let base = context.output_base();
    let guard =
        Guard { context, rules, survey, inputs, out_dir: (base != files.root()).then(|| files.show(&base)), base };
    let mut manifest = context.manifest.clone();
    let mut changes = Vec::new();
    let mut kept = Vec::new();
    let verdicts: Vec<_> = products.outputs.par_iter().map(|output| guard.judge(output)).collect();
    for (output, verdict) in products.outputs.iter().zip(verdicts) {
        if let Ok((entry, change)) = verdict.map_err(|error| run.log.push(error)) {
            manifest.outputs.insert(files.show(&output.target.path), entry);
            changes.extend(change);
            kept.push(output);
        }
    }
    let patched: Vec<_> = inputs.iter().filter(|input| input.header.bytes != input.original).collect();
    changes.extend(patched.iter().map(|input| Change {
        action: Action::Patch,
        path: input.header.real.clone(),
        name: files.show(&input.header.real),
        before: Some(input.original.clone()),
        after: Some(input.header.bytes.clone()),
    }));
    if !run.log.has_errors() {
        changes.extend(guard.remove_stale(&products.outputs, &mut manifest));
    }

    let known = context
        .generated
        .0
        .keys()
        .chain(products.outputs.iter().map(|output| &output.target.path))
        .chain(inputs.iter().map(|input| &input.header.real));
    let mut build_files = build_files::texts(context, &kept, inputs);
    build_files.retain(|(path, text)| guard.check_build_file(path, text).map_err(|error| run.log.push(error)).is_ok());
    let written_to =
        known.chain(build_files.iter().map(|(path, _)| path)).map(|path| paths::folder_of(path).to_owned());
    let folders: BTreeSet<_> = written_to
        .chain(survey.folders.iter().cloned())
        .chain([run.store.folder().to_owned(), run.store.folder().join(replay::FOLDER)])
        .collect();
    Plan {
        settles: products.is_settled && (changes.is_empty() || !inputs.iter().any(|input| input.depends_on_blocks)),
        outputs: kept.iter().map(|output| files.show(&output.target.path)).collect(),
        manifests: [context.manifest.clone(), manifest],
        folders: folders.into_iter().collect(),
        changes,
        build_files,
    }
}

fn refusal(name: &str, cause: &str) -> Diagnostic {
    Diagnostic::new(Code::OverwriteRefused, format!("refusing to write this output: {cause}")).in_file(name)
}

impl Guard<'_> {
    fn folder_of(&self, rule: &Rule) -> Option<String> {
        if let Home::Folder(folder) = &rule.home { Some(self.context.run.files.show(folder)) } else { None }
    }

    /// Whether the rule and the header still exist, but `-a`, `-r` or `-i` kept one out of this run.
    fn is_left_out(&self, contributor: &Contributor) -> bool {
        let files = &self.context.run.files;
        let header = files.root().join(&contributor.header);
        let is_in_catalog = self.rules.catalog.rules.keys().any(|name| name.as_str() == contributor.rule);
        let rule_exists = is_in_catalog
            || contributor
                .rule_folder
                .as_ref()
                .is_some_and(|folder| files.is_file(&files.root().join(folder).join(Role::Transform.file_name())));
        let rule_ran = self.rules.programs.iter().any(|program| program.rule.name.as_str() == contributor.rule);
        let header_was_read = self.survey.named.is_empty() || self.survey.headers.contains_key(&files.real(&header));
        !(rule_ran && header_was_read) && rule_exists && files.is_file(&header)
    }

    /// Why not even `--force` may write to this path.
    fn forbidden(&self, path: &Path, looks_generated: bool) -> Option<&'static str> {
        let run = self.context.run;
        let mut parts =
            [run.files.root(), &self.base].into_iter().filter_map(|top| path.strip_prefix(top).ok()).flatten();
        if parts.any(|part| part.eq_ignore_ascii_case(".git") || part.eq_ignore_ascii_case(".codegen")) {
            return Some("it lies in .git or .codegen");
        }
        self.survey
            .headers
            .get(path)
            .is_some_and(|&is_surely_input| is_surely_input || !looks_generated)
            .then_some("it is an input header")
    }

    fn judge(&self, output: &Output) -> Result<(ManifestEntry, Option<Change>)> {
        let (run, path) = (self.context.run, &output.target.path);
        let name = run.files.show(path);
        let unreadable = |error| run.files.unreadable(path, &error, Code::CannotWrite);
        let before = run
            .files
            .kind(path)
            .map(|_| run.files.read_up_to(path, OUTPUT_BYTES * 2))
            .transpose()
            .map_err(unreadable)?;
        let after = output.text.as_bytes();
        let is_same = before.as_deref() == Some(after);
        let is_ours = |bytes: &[u8]| {
            has_banner(bytes, output.banner.as_deref()) || self.context.generated.is_unedited(path, bytes)
        };
        let refused = |cause: &str| refusal(&name, cause);
        if let Some(cause) = self.forbidden(path, is_same || before.as_deref().is_some_and(is_ours)) {
            return Err(refused(cause).with_help("give the rule another output path"));
        }

        let earlier = self.context.manifest.outputs.get(&name).map(|entry| &entry.contributors);
        let left_out: Vec<_> =
            earlier.into_iter().flatten().filter(|contributor| self.is_left_out(contributor)).collect();
        match (&before, left_out.first()) {
            (Some(bytes), _) if is_same || bytes.is_empty() || run.options.force => {}
            (Some(bytes), _) if !is_ours(bytes) => {
                return Err(refused("the file there was not generated by codegen")
                    .with_help("move it away, or pass --force to overwrite it"));
            }
            (Some(_), Some(Contributor { rule, header, .. })) => {
                let cause = format!("it also holds the output of rule {rule} for {header}, which this run left out");
                return Err(refused(&cause).with_help("run without -a and -i, or pass --force to drop that part"));
            }
            _ => {}
        }

        let own = output.contributors.iter().map(|&(rule, input)| {
            let rule = &self.rules.programs[rule].rule;
            Contributor {
                rule: rule.name.to_string(),
                rule_folder: self.folder_of(rule),
                header: self.inputs[input].header.name.clone(),
            }
        });
        let contributors = own.chain(left_out.into_iter().filter(|_| is_same).cloned()).collect();
        let entry =
            ManifestEntry { hashes: vec![Digest::of(after).to_string()], out_dir: self.out_dir.clone(), contributors };
        Ok((
            entry,
            (!is_same).then(|| Change {
                action: Action::Generate,
                path: path.clone(),
                name,
                before,
                after: Some(after.to_vec()),
            }),
        ))
    }

    /// The user names these files, so only a slip of the hand is guarded against.
    fn check_build_file(&self, path: &Path, text: &[u8]) -> Result<()> {
        let run = self.context.run;
        let before = run.files.read(path).unwrap_or_default();
        // A depfile can have no banner: Ninja takes no comments in one.
        let is_ours = if has_banner(text, None) { has_banner(&before, None) } else { build_files::is_depfile(&before) };
        let is_foreign = !before.is_empty() && !is_ours && !run.options.force;
        let cause = self.forbidden(path, false).or(is_foreign.then_some("the file there was not generated by codegen"));
        cause.map_or(Ok(()), |cause| Err(refusal(&run.files.show(path), cause)))
    }

    fn remove_stale(&self, outputs: &[Output], manifest: &mut Manifest) -> Vec<Change> {
        let (run, files) = (self.context.run, &self.context.run.files);
        let produced: HashSet<_> = outputs.iter().map(|output| &output.target.path).collect();
        let mut removals = Vec::new();
        manifest.outputs.retain(|name, entry| {
            let path = files.real(Path::new(name));
            if produced.contains(&path) {
                return true;
            } else if entry.out_dir != self.out_dir
                || entry.contributors.iter().any(|contributor| self.is_left_out(contributor))
            {
                return files.is_file(&path);
            }
            let is_removable =
                files.show(&path) == *name && path.starts_with(&self.base) && self.forbidden(&path, true).is_none();
            let Some(bytes) = files.read_up_to(&path, OUTPUT_BYTES * 2).ok().filter(|_| is_removable) else {
                return false;
            };
            if self.context.generated.is_unedited(&path, &bytes) {
                removals.push(Change {
                    action: Action::Remove,
                    path,
                    name: name.clone(),
                    before: Some(bytes),
                    after: None,
                });
                return false;
            }
            let edited = Diagnostic::new(
                Code::EditedStaleOutput,
                "no rule produces this file any more, but it was edited, so it stays",
            );
            run.log.push(edited.in_file(name).with_help("delete it, or remove its banner to keep it as your own"));
            has_banner(&bytes, None)
        });
        removals
    }
}
