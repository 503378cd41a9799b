//! Compiles what a rule made of its samples, for `codegen test --compile`.

use std::path::Path;
use std::process::Command;
use std::time::Duration;

use anyhow::Context;
use walkdir::WalkDir;

use crate::files::paths;
use crate::output::Change;
use crate::{disk, process};

const TIME_LIMIT: Duration = Duration::from_secs(600);
const FLAGS: [&str; 4] = ["-fsyntax-only", "-Wno-attributes", "-Wno-unknown-attributes", "-I."];

/// The variable that names the compiler, its default, and the flags for the file's language.
fn compiler_for(name: &Path) -> Option<(&'static str, &'static str, &'static [&'static str])> {
    if paths::has_extension(name, &["c"]) {
        return Some(("CC", "cc", &["-xc"]));
    }
    let is_cpp = paths::is_header(name) || paths::is_cpp_source(name);
    is_cpp.then_some(("CXX", "c++", &["-xc++", "-std=c++20"]))
}

/// What the compilers said of the changed files that they refuse. `input` stays as it is.
pub fn compile(input: &Path, changes: &[Change], flags: &[String]) -> anyhow::Result<Vec<String>> {
    let scratch = tempfile::tempdir()?;
    for entry in
        WalkDir::new(input).follow_links(true).into_iter().flatten().filter(|entry| entry.file_type().is_file())
    {
        disk::write_if_changed(&scratch.path().join(entry.path().strip_prefix(input)?), &std::fs::read(entry.path())?)?;
    }
    for change in changes {
        disk::write_if_changed(&scratch.path().join(&change.name), change.after.as_deref().unwrap_or_default())?;
    }
    let mut complaints = Vec::new();
    for change in changes {
        let Some((variable, default, language)) = compiler_for(Path::new(&change.name)) else { continue };
        let words = std::env::var(variable).ok().and_then(|line| shlex::split(&line)).unwrap_or_default();
        let program = words.first().map_or(default, String::as_str);
        let mut command = Command::new(program);
        command.args(words.iter().skip(1)).args(language).args(FLAGS).args(flags).arg("-").current_dir(scratch.path());
        let output = process::run(&mut command, format!("#include \"{}\"\n", change.name).as_bytes(), TIME_LIMIT)
            .with_context(|| format!("cannot run the compiler '{program}'; {variable} names another"))?;
        if !output.status.success() {
            complaints.push(String::from_utf8_lossy(&output.stderr).into_owned());
        }
    }
    Ok(complaints)
}
