//! `codegen test`: a dry run in a rule's `tests/input`, compared with its `tests/expected`.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, bail};
use walkdir::WalkDir;

use super::new::embedded_files;
use super::{coverage, samples};
use crate::cli::Status;
use crate::cli::console::{Console, to_stdout};
use crate::diagnostic::Diagnostic;
use crate::disk;
use crate::files::{Files, paths};
use crate::output::{Action, Change, diff};
use crate::pipeline::{CacheUse, Options, Reporter, Run};
use crate::rule::{Catalog, Home, RuleName};

/// What to do besides comparing.
#[derive(Clone, Copy)]
pub struct Steps {
    pub updates: bool,
    pub compiles: bool,
}

pub fn run(
    only: Option<&str>,
    steps: Steps,
    options: Options,
    root: &Path,
    console: &Arc<Console>,
) -> anyhow::Result<Status> {
    let files = Files::new(root.to_owned());
    let found = Catalog::discover(options.rules_folder.as_deref(), &files)
        .and_then(|catalog| Ok((only.map(|name| catalog.find(name).cloned()).transpose()?, catalog)));
    let Ok((only, catalog)) = found.inspect_err(|error| console.diagnostic(error)) else { return Ok(Status::Failure) };
    let chosen = catalog
        .rules
        .iter()
        .filter(|(name, home)| only.as_ref().map_or(matches!(home, Home::Folder(_)), |only| only == *name));
    let (mut passed, mut failed) = (0, 0);
    for (name, home) in chosen {
        let scratch = tempfile::tempdir()?;
        let folder = match home {
            Home::Folder(folder) => folder.clone(),
            Home::Bundled(_) if steps.updates => {
                bail!("{name} is bundled; `codegen new NAME --from {name}` makes a copy to change")
            }
            Home::Bundled(folder) => {
                embedded_files(folder).iter().try_for_each(|(path, text)| {
                    disk::write_if_changed(&scratch.path().join(path), text.as_bytes()).map(drop)
                })?;
                scratch.path().to_owned()
            }
        };
        let rules_folder = Some(catalog.folder.clone()).filter(|folder| folder.is_dir());
        let options = Options {
            rules: vec![[name.parts().0, name.parts().1].join("/")],
            rules_folder,
            database: None,
            ..options.clone()
        };
        let counted = options.observer.coverage.clone();
        match test_rule(name, &folder.join("tests"), steps, options, &files, console)? {
            Some(true) => passed += 1,
            Some(false) => failed += 1,
            None => continue,
        }
        to_stdout(counted.map(|counted| coverage::report(name.as_str(), home, &counted, &files)).unwrap_or_default())?;
    }
    if passed + failed == 0 {
        bail!("there is nothing to test: put sample headers in a rule's tests/input folder");
    }
    to_stdout(format!("{passed} passed, {failed} failed\n"))?;
    Ok(if failed == 0 { Status::Success } else { Status::Failure })
}

/// `None` for a rule without samples.
fn test_rule(
    name: &RuleName,
    tests: &Path,
    steps: Steps,
    options: Options,
    files: &Files,
    console: &Arc<Console>,
) -> anyhow::Result<Option<bool>> {
    let (input, expected_folder) = (files.real(&tests.join("input")), tests.join("expected"));
    if !input.is_dir() {
        to_stdout(format!("{name}: no samples in {}\n", files.show(&input)))?;
        return Ok(None);
    }
    let reporter = Arc::new(Relocated { console: console.clone(), from: input.clone(), to: files.root().to_owned() });
    let flags = options.compiler_flags.clone();
    let run = Run::new(input.clone(), options, &CacheUse::default(), reporter);
    let plan = run.plan(true).ok();
    let fault = match &plan {
        _ if run.log.has_errors() => Some("with errors"),
        _ if run.has_denied_warnings() => Some("with warnings"),
        Some(plan) if !plan.changes.is_empty() => None,
        _ => Some("as the samples produce nothing"),
    };
    let (Some(plan), None) = (plan, fault) else {
        to_stdout(format!("{name}: FAILED, {}\n", fault.unwrap_or_default()))?;
        return Ok(Some(false));
    };

    let complaints = if steps.compiles { samples::compile(&input, &plan.changes, &flags)? } else { Vec::new() };
    if !complaints.is_empty() {
        to_stdout(format!("{}{name}: FAILED, as its output does not compile\n", complaints.concat()))?;
        return Ok(Some(false));
    }

    let is_support_file = |change: &Change| {
        let original = change.path.file_name().map(|name| paths::folder_of(tests).join(name));
        original.is_some_and(|original| std::fs::read(original).ok().is_some_and(|bytes| Some(bytes) == change.after))
    };
    let mut actual: BTreeMap<PathBuf, Vec<u8>> = plan
        .changes
        .into_iter()
        .filter(|change| !is_support_file(change))
        .filter_map(|change| Some((expected_folder.join(change.name), change.after?)))
        .collect();
    let stored = WalkDir::new(&expected_folder)
        .into_iter()
        .flatten()
        .filter(|entry| entry.file_type().is_file())
        .map(|entry| entry.into_path());
    let all: BTreeSet<PathBuf> = stored.chain(actual.keys().cloned()).collect();
    let differences = all.into_iter().map(|path| Change {
        action: Action::Generate,
        name: files.show(&path),
        before: std::fs::read(&path).ok(),
        after: actual.remove(&path),
        path,
    });
    // Git may have checked the expected files out with CRLF.
    let without_returns = |bytes: &Option<Vec<u8>>| {
        bytes.as_ref().map(|bytes| bytes.iter().filter(|&&byte| byte != b'\r').copied().collect::<Vec<_>>())
    };
    let differences: Vec<_> =
        differences.filter(|change| without_returns(&change.before) != without_returns(&change.after)).collect();
    for change in &differences {
        if steps.updates {
            disk::apply(change).ok().with_context(|| format!("cannot write {}", change.name))?;
        } else {
            to_stdout(diff::unified(change, 3))?;
        }
    }
    let verdict = match (differences.is_empty(), steps.updates) {
        (true, _) => "ok",
        (false, true) => "updated",
        (false, false) => "FAILED; --update accepts the new output",
    };
    to_stdout(format!("{name}: {verdict}\n"))?;
    Ok(Some(differences.is_empty() || steps.updates))
}

/// Gives paths from the project's root, though the run's root is the samples' folder.
struct Relocated {
    console: Arc<Console>,
    from: PathBuf,
    to: PathBuf,
}

impl Relocated {
    fn moved(&self, diagnostic: &Diagnostic) -> Diagnostic {
        let mut moved = diagnostic.clone();
        moved.file = moved.file.take().map(|file| {
            if file.starts_with('<') {
                file
            } else {
                paths::relative(&paths::normalize(&self.from.join(file)), &self.to)
            }
        });
        moved
    }
}

impl Reporter for Relocated {
    fn diagnostic(&self, diagnostic: &Diagnostic) {
        self.console.diagnostic(&self.moved(diagnostic));
    }

    fn printed(&self, text: &str) {
        self.console.printed(text);
    }

    fn note(&self, text: &str) {
        self.console.note(text);
    }

    fn phase(&self, _: &'static str) {
        self.console.remove_bar();
    }

    fn expect(&self, _: usize) {}

    fn advance(&self, _: usize) {}

    fn abort(&self, diagnostic: &Diagnostic) {
        self.console.abort(&self.moved(diagnostic));
    }
}
