//! The files in memory and the arguments that libclang gets for a job.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use clang::{Index, SourceError, TranslationUnit, Unsaved};

use super::input::source::Source;
use super::input::sources::Sources;
use super::input::view::Operators;
use super::input::{main_file, overlay};
use super::top_level;
use crate::compiler::Family;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::files::paths;
use crate::job::{CRASHED, Job, Mode};

const REACHED: &str = "CODEGEN_PREFIX_REACHED_";

/// The compiler's macros and types, which are read first. Clang reads a precompiled macro's numbers from its file
/// again, so other text needs another name.
fn prelude_path(job: &Job) -> PathBuf {
    job.root.join(if job.mode.file_to_load().is_some() { ".codegen-answers" } else { ".codegen-prelude" })
}

fn failed(cause: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Code::ParseFailed, cause)
}

/// The files from which includes are followed before the first parse, besides those that text in memory names.
pub fn starts(job: &Job) -> Vec<PathBuf> {
    let before = job.flags.forced_includes.iter().chain(&job.flags.macro_includes);
    before.chain(&job.headers).cloned().collect()
}

fn forced(path: &Path) -> [String; 4] {
    ["-Xclang", "-include", "-Xclang", &path.to_string_lossy()].map(str::to_owned)
}

fn arguments(sources: &Sources) -> Vec<String> {
    let (job, setup) = (sources.job, sources.setup);
    let mut flags = job.flags.clone();
    flags.macros = flags.macros.iter().map(|flag| sources.rewritten(flag)).collect();
    let mut arguments = setup.arguments.clone();
    if let Some(precompiled) = job.mode.file_to_load() {
        // They are in the precompiled file, and clang would apply them again after it.
        flags.macros.clear();
        flags.forced_includes.clear();
        flags.macro_includes.clear();
        // The cache has checked the contents of its files; clang would go by their times.
        arguments.extend(
            ["-include-pch", &precompiled.to_string_lossy(), "-Xclang", "-fno-validate-pch"].map(str::to_owned),
        );
    }
    arguments.extend(forced(&prelude_path(job)));
    // So that `__FILE__` does not put the checkout's location into a node. The flags may overrule it.
    arguments.insert(0, format!("-fmacro-prefix-map={}/=", job.root.display()));
    // The main files of precompiled includes have other names.
    arguments.push(r#"-D__BASE_FILE__=".codegen-unit""#.into());
    // With this attribute of libc++, even the canonical type of `std::string` is printed without its arguments.
    arguments.push("-D__preferred_name__(type)=".into());
    arguments.extend(flags.libclang_preprocessor_arguments());
    arguments.extend(setup.resources.iter().map(|folder| format!("-resource-dir={}", folder.display())));
    // `-Wno-everything` also silences the warnings that are errors by default, which GCC accepts.
    let lenient = ["-Wno-everything", "-ferror-limit=0", "-fno-spell-checking", "-fno-delayed-template-parsing"];
    arguments.extend(lenient.into_iter().chain(overlay::WRAPPER_DEFINITIONS).map(str::to_owned));
    arguments
}

/// All that comes before the first header: libclang's macros, the flags, the prelude and the context.
pub fn opening(sources: &Sources) -> String {
    let flags = &sources.job.flags;
    let mut text = sources.setup.definitions.clone();
    for flag in &flags.macros {
        let _ = match sources.rewritten(&flag[2..]).split_once('=') {
            _ if flag.starts_with("-U") => writeln!(text, "#undef {}", &flag[2..]),
            Some((name, value)) => writeln!(text, "#define {name} {value}"),
            None => writeln!(text, "#define {} 1", &flag[2..]),
        };
    }
    text += &sources.prelude.borrow();
    for path in flags.macro_includes.iter().chain(&flags.forced_includes) {
        let _ = writeln!(text, "#include \"{}\"", paths::text(path));
    }
    text + &sources.rewritten(&flags.context.text())
}

/// The lines that the includer has before the header. They start the main file, so that their includes lie as deep as
/// in the source.
pub fn context(sources: &Sources) -> String {
    let job = sources.job;
    if job.mode.file_to_load().is_some() { String::new() } else { sources.rewritten(&job.flags.context.text()) }
}

/// Beside the header, so that its quoted includes are found.
fn prefix_path(job: &Job) -> PathBuf {
    paths::folder_of(&job.headers[0]).join(".codegen-prefix")
}

fn prefix_file(sources: &Sources) -> Result<Option<(PathBuf, String)>> {
    let Mode::SavePrefix(prefix) = &sources.job.mode else { return Ok(None) };
    // The rest of the header will take the open conditionals for true, so they must be.
    let closings = "#endif\n".repeat(prefix.open.len());
    let error = "#error its first code lies in a branch that is not taken";
    let ending = format!("\n#define {REACHED}\n{closings}#ifndef {REACHED}\n{error}\n#endif\n");
    let text = sources.overlay_before(&*sources.get(&sources.job.headers[0])?, prefix.end) + &ending;
    Ok(Some((prefix_path(sources.job), text)))
}

fn main_path_and_text(sources: &Sources, last_lines: &str) -> Result<(PathBuf, String)> {
    let (job, includes) = (sources.job, sources.main_file.text.clone() + last_lines);
    match &job.mode {
        // As the main file, the directives would be one include less deep than in the header.
        Mode::SavePrefix(_) => Ok((job.root.join(".codegen-start"), main_file::include(&prefix_path(job))? + "\n")),
        // The count starts anew after precompiled includes, so the rest must not have used it.
        Mode::AfterPrefix(_) => {
            // Nor may it look for a file: the macros that make the name are in files that we do not read here.
            let start = "#define __has_include(...) __COUNTER__\n#define __has_include_next(...) __COUNTER__\n";
            let ending = "#if __COUNTER__\n#error its code uses __COUNTER__ or __has_include\n#endif\n";
            Ok((
                job.root.join(".codegen-unit"),
                [start, &top_level::enclosed(&includes, job.flags.language), ending].concat(),
            ))
        }
        _ => Ok((job.root.join(".codegen-unit"), includes)),
    }
}

/// Without a C library, libclang's `stdint.h` would choose other types than GCC's does.
fn freestanding_integers(sources: &Sources) -> Option<(PathBuf, String)> {
    let toolchain = &sources.job.flags.toolchain;
    let gcc_header = toolchain.folders.as_ref()?.builtin.as_ref()?.join("stdint.h");
    let is_needed =
        toolchain.family == Some(Family::Gcc) && toolchain.number("__STDC_HOSTED__") == Some(0) && gcc_header.is_file();
    let replaced = sources.setup.resources.as_ref().filter(|_| is_needed)?.join("include/stdint.h");
    Some((replaced, format!("#include \"{}\"\n", paths::text(&gcc_header))))
}

pub fn parse<'a>(
    index: &'a Index<'a>,
    sources: &Sources,
    operators: &Operators,
    overlays: &[Rc<Source>],
    last_lines: &str,
) -> Result<TranslationUnit<'a>> {
    let (job, view) = (sources.job, sources.view);
    let (main, text) = main_path_and_text(sources, last_lines)?;
    let answers = operators.definitions(view, &job.flags.toolchain);
    sources.prelude.replace(answers.clone() + &view.definitions);
    // Precompiled includes hold the definitions, and may have changed them since.
    let prelude = if job.mode.file_to_load().is_some() { answers } else { sources.prelude.borrow().clone() };
    let in_memory = [(main.clone(), context(sources) + &text), (prelude_path(job), prelude)];
    let probes =
        sources.probes.iter().map(|(path, source)| (path.clone(), String::from_utf8_lossy(source.text).into()));
    // Clang finds a file in memory only by the very spelling of its include, which has forward slashes on Windows too.
    let included =
        prefix_file(sources)?.into_iter().chain(probes).map(|(path, text)| (paths::text(&path).into(), text));
    let in_memory = in_memory
        .into_iter()
        .chain(included)
        .chain(freestanding_integers(sources))
        .map(|(path, text)| Unsaved::new(path, text));
    let overlays =
        overlays.iter().filter_map(|source| Some(Unsaved::new(source.path.to_str()?, source.overlay.as_ref()?)));
    let arguments = arguments(sources);
    let mut parser = index.parser(&main);
    parser.arguments(&arguments).unsaved(&overlays.chain(in_memory).collect::<Vec<_>>());
    parser.incomplete(job.mode.file_to_save().is_some());
    match parser.detailed_preprocessing_record(true).skip_function_bodies(!job.reads_bodies()).keep_going(true).parse()
    {
        Ok(unit) => Ok(unit),
        Err(SourceError::Crash) => Err(failed(CRASHED)),
        Err(_) => Err(failed("libclang refused the compiler flags")
            .with_note(arguments.join(" "))
            .with_help("flags.drop in .codegen/config.yaml removes a flag")),
    }
}
