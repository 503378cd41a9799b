//! Formatters that are programs: clang-format, and those that the project's config names.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::{Attempt, Failure, Task};
use crate::files::{Files, paths};
use crate::hash::Digest;
use crate::process;

const STYLE_FILES: [&str; 3] = [".clang-format", "_clang-format", ".clang-format-ignore"];
const VERSION_TIME: Duration = Duration::from_secs(20);

pub struct Command {
    program: PathBuf,
    arguments: Vec<String>,
    /// It takes the file's name and ranges of lines.
    pub is_clang_format: bool,
    /// Changes with the program, its version, and any file among its arguments.
    identity: Digest,
}

impl Command {
    pub fn clang_format(files: &Files) -> Result<Self, String> {
        let versioned = (14..=30).rev().map(|version| format!("clang-format-{version}"));
        let name = std::iter::once("clang-format".to_owned()).chain(versioned).find(|name| files.which(name).is_some());
        Self::configured(
            &[name.ok_or("clang-format is not on PATH; install it, or name a command under formatters.cpp")?],
            files,
        )
    }

    pub fn configured(words: &[String], files: &Files) -> Result<Self, String> {
        let (name, arguments) = words.split_first().ok_or("the formatter's command is empty")?;
        let program = files.which(name).ok_or_else(|| format!("the formatter '{name}' was not found"))?;
        let is_clang_format = paths::stem(&program).starts_with("clang-format");
        let version = is_clang_format.then(|| {
            process::run(std::process::Command::new(&program).arg("--version"), b"", VERSION_TIME)
                .ok()
                .map(|output| output.stdout)
        });
        let named_files = arguments
            .iter()
            .map(|word| files.root().join(word.rsplit(['=', ':']).next().unwrap_or(word)))
            .filter(|path| files.is_file(path));
        let contents: Vec<_> = named_files.map(|path| files.read(&path).ok()).collect();
        Ok(Self {
            identity: Digest::of_value(&(files.program(&program), version, contents)),
            program,
            arguments: arguments.to_vec(),
            is_clang_format,
        })
    }

    pub fn run(&self, task: &Task, text: &str, more_arguments: &[String]) -> Attempt<String> {
        let formatter = task.formatter;
        let mut arguments = [&self.arguments, more_arguments].concat();
        if self.is_clang_format {
            let is_cpp = paths::is_header(task.path) || paths::is_source(task.path);
            let assumed = if is_cpp { task.path.to_owned() } else { task.path.with_extension("cpp") };
            arguments.push(format!("--assume-filename={}", assumed.display()));
        }
        let key = Digest::of_value(&(self.identity, &arguments, styles(task.path, formatter.files), text));
        if let Some(known) = formatter.memo.get(key) {
            return Ok(known);
        }

        let name = self.program.file_name().unwrap_or_default().display();
        let mut command = std::process::Command::new(&self.program);
        let output = process::run(
            command.args(&arguments).current_dir(formatter.files.root()),
            text.as_bytes(),
            formatter.config.limits.format_time,
        )
        .map_err(|error| Failure::Setup(format!("cannot run the formatter '{name}': {error}")))?;
        if !output.status.success() {
            // What a formatter says may quote the text.
            let said = String::from_utf8_lossy(&output.stderr)
                .trim()
                .lines()
                .take(if task.may_hold_secrets { 0 } else { 5 })
                .collect::<Vec<_>>()
                .join("; ");
            let cause = format!("the formatter '{name}' failed ({}): {said}", output.status);
            // clang-format takes any text, so its failure lies in the style.
            return Err(if self.is_clang_format { Failure::Setup(cause) } else { Failure::Syntax(cause) });
        }
        let formatted = match String::from_utf8(output.stdout) {
            Ok(formatted) if !formatted.trim().is_empty() => formatted,
            // That is how clang-format answers for a file in `.clang-format-ignore`.
            Ok(_) if self.is_clang_format || text.trim().is_empty() => text.to_owned(),
            _ => {
                return Err(Failure::Setup(format!(
                    "the formatter '{name}' gave no UTF-8 text on its standard output"
                )));
            }
        };
        if !task.may_hold_secrets {
            formatter.memo.insert(key, &formatted);
        }
        Ok(formatted)
    }
}

/// Every style file above `path`: one may inherit from the next.
fn styles(path: &Path, files: &Files) -> Vec<(PathBuf, Option<Vec<u8>>)> {
    let candidates = path.ancestors().skip(1).flat_map(|folder| STYLE_FILES.map(|name| folder.join(name)));
    candidates.filter(|path| files.is_file(path)).map(|path| (path.clone(), files.read(&path).ok())).collect()
}
