//! The Make rule that lists what a run read.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use crate::files::{Files, paths};
use crate::output::assemble::distinct;
use crate::pipeline::Context;
use crate::platform::{SYSTEM, System};

/// Stands for a file that the build tool cannot be told of. The tool then runs codegen in every build.
const ALWAYS_MISSING: &str = "/codegen-has-an-input-that-cannot-be-named";

fn folder_with<'p>(name: &str, depfile: &'p Path, files: &Files) -> Option<&'p Path> {
    depfile.ancestors().skip(1).find(|folder| files.is_file(&folder.join(name)))
}

/// `path` is the depfile's own. `outputs` are the generated files, and `made` the other build files.
pub(super) fn text(context: &Context, path: &Path, outputs: &[PathBuf], made: &[PathBuf]) -> String {
    let generated: HashSet<_> = outputs.iter().chain(made).chain(context.generated.0.keys()).collect();
    let is_input =
        |read: &PathBuf| !generated.contains(read) && read != path && !read.starts_with(context.run.store.folder());
    let is_for_ninja = folder_with("build.ninja", path, &context.run.files).is_some();
    let spelt = |path: &PathBuf| escaped(path, is_for_ninja);
    let read = context.run.files.paths_read().into_iter().filter(is_input);
    let read = distinct(read.map(|read| spelt(&read).unwrap_or_else(|| ALWAYS_MISSING.to_owned())));
    let mut targets: Vec<_> = targets(context, path, outputs).iter().filter_map(spelt).collect();
    targets.extend(targets.is_empty().then(|| ALWAYS_MISSING.to_owned()));
    let listed: String = read.iter().map(|read| format!(" \\\n  {read}")).collect();
    // With a rule of its own, a file that is gone makes Make run us, not stop.
    let empty_rules: String = read.iter().map(|read| format!("{read}:\n")).collect();
    format!("{}:{listed}\n{empty_rules}", targets.join(" "))
}

/// Build tools match a target by its spelling, and Ninja refuses one that the build does not declare.
fn targets(context: &Context, depfile: &Path, outputs: &[PathBuf]) -> Vec<PathBuf> {
    let (files, wanted) = (&context.run.files, &context.run.options.build_files);
    if !wanted.depfile_targets.is_empty() {
        return wanted.depfile_targets.clone();
    }
    let named: Vec<&PathBuf> = wanted.aggregate.iter().chain(&wanted.stamp).collect();
    let mut all: Vec<PathBuf> = named.iter().map(|path| files.real(path)).chain(outputs.iter().cloned()).collect();
    all.extend(all.is_empty().then(|| depfile.to_owned()));
    let [cmake_folder, ninja_folder] = ["CMakeCache.txt", "build.ninja"].map(|name| folder_with(name, depfile, files));
    if cmake_folder.is_none() && ninja_folder.is_none() {
        let from_root = all.iter().filter_map(|path| path.strip_prefix(files.root()).ok()).map(Path::to_owned);
        let mut seen = HashSet::new();
        let spellings = all.iter().cloned().chain(named.into_iter().cloned()).chain(from_root);
        return spellings.filter(|path| seen.insert(path.clone())).collect();
    }
    let spelt = |path: &PathBuf| match ninja_folder {
        Some(folder) if cmake_folder.is_none() && path.is_relative() => {
            paths::relative(&files.real(path), folder).into()
        }
        _ => paths::normalize(&files.root().join(path)),
    };
    if named.is_empty() { all } else { named.into_iter().map(spelt).collect() }
}

/// One rule and then empty ones, with no recipe.
pub(super) fn is_depfile(bytes: &[u8]) -> bool {
    let text = String::from_utf8_lossy(bytes).replace("\\\n", " ");
    let mut rules = text.lines();
    rules.next().is_some_and(|first| first.contains(':'))
        && rules.all(|rule| Path::new(rule).has_root() && rule.ends_with(':'))
}

/// The path as Make and Ninja read it. `None` if it has a character for which the tool has no escape.
fn escaped(path: &Path, is_for_ninja: bool) -> Option<String> {
    let text = paths::text(path);
    // Ninja ends a name at each of these. From version 1.12 on it takes the first four.
    let refused = if is_for_ninja { "'&\"?;|*<>^`\t\n" } else { ";|=\t\n" };
    if text.contains(|character| refused.contains(character)) {
        return None;
    }
    let (drive, rest) = text.split_at(if SYSTEM == System::Windows && text.get(1..2) == Some(":") { 2 } else { 0 });
    Some(drive.to_owned() + &rest.replace(' ', "\\ ").replace('#', "\\#").replace(':', "\\:").replace('$', "$$"))
}
