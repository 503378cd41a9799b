//! Turns one entry's command line into a compiler and cleaned flags.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use globset::GlobSet;

use super::compiler::{self, Compiler};
use super::flags::{Flags, Language};
use super::split::Quoting;
use super::{gcc, msvc};
use crate::diagnostic::Code;
use crate::files::{Files, paths};

/// `codegen.cmake` has some targets include its stamp, which is only a comment.
const STAMP_HEADER: &str = "codegen_stamp.g.h";
const LAUNCHERS: &[&str] = &["ccache", "sccache", "distcc", "icecc", "buildcache", "env"];

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Command {
    pub flags: Flags,
    pub compiler: Compiler,
}

/// What holds for every entry of a database.
pub struct Context<'a> {
    pub files: &'a Files,
    pub added: &'a [String],
    pub dropped: &'a GlobSet,
    /// The headers that have an entry, which is how builds precompile one.
    pub header_entries: &'a [PathBuf],
}

/// The error is the cause, for a message.
pub fn read(
    words: &[String],
    quoting: Quoting,
    directory: &Path,
    source: &Path,
    context: &Context,
) -> Result<Command, String> {
    let files = context.files;
    let program = compiler_index(words).ok_or("the command is empty")?;
    let is_path = words[program].contains('/');
    let compiler = Compiler {
        program: if is_path {
            directory.join(&words[program]).to_string_lossy().into_owned()
        } else {
            words[program].clone()
        },
    };
    let mut words = expand_response_files(&words[program + 1..], quoting, directory, files, 0)?;
    let is_dropped = |word: &String| context.dropped.is_match(word);
    if compiler.is_msvc() || words.iter().any(|word| word == "--driver-mode=cl") {
        // An absolute source path would read as a flag.
        words.retain(|word| !is_dropped(word) && Path::new(word).file_name() != source.file_name());
        words = msvc::translate(&words);
    }

    if paths::stem(Path::new(&compiler.program)) == "nvcc" {
        words = from_nvcc(&words);
    }

    let mut reader = gcc::Reader {
        flags: Flags::default(),
        language: None,
        precompiled: Vec::new(),
        prefix: String::new(),
        directory,
        files,
    };
    reader.flags.other.extend(compiler.target().map(|target| format!("--target={target}")));
    for (flag, value) in gcc::pair_up(&words) {
        if !is_dropped(&format!("{flag}{}", value.as_deref().unwrap_or(""))) {
            let has_backslashes = quoting == Quoting::Windows && (flag == "-I" || flag.starts_with("-i"));
            reader.read(
                &flag,
                value.map(|value| if has_backslashes { value.replace('\\', "/") } else { value }).as_deref(),
            );
        }
    }
    reader.directory = files.root();
    for (flag, value) in gcc::pair_up(context.added) {
        reader.read(&flag, value.as_deref());
    }

    let mut flags = reader.flags;
    let is_c = source.extension().is_some_and(|extension| ["c", "h", "m"].map(OsStr::new).contains(&extension))
        && !compiler.always_compiles_cpp();
    flags.language = reader.language.unwrap_or(if is_c { Language::C } else { Language::Cpp });
    // Compilers ignore a standard of the other language, and `-I` for a system folder.
    flags.standard.take_if(|standard| standard.contains("++") != (flags.language == Language::Cpp));
    let system = &flags.search.system;
    flags.search.user.retain(|folder| !system.contains(folder) && folder != Path::new("/usr/include"));
    flags.forced_includes.retain(|path| path.file_name().is_none_or(|name| name != STAMP_HEADER));
    restore_precompiled(&mut flags, &reader.precompiled, context);
    Ok(Command { flags, compiler })
}

/// Only folders, macros and the standard mean the same to clang.
fn from_nvcc(words: &[String]) -> Vec<String> {
    let pairs = gcc::pair_up(words)
        .into_iter()
        .filter(|(flag, _)| ["-I", "-isystem", "-D", "-U", "-std="].iter().any(|kept| flag.starts_with(kept)));
    pairs.map(|(flag, value)| flag + value.unwrap_or_default().trim_start_matches('=')).collect()
}

fn compiler_index(words: &[String]) -> Option<usize> {
    let is_launcher = |word: &String| LAUNCHERS.contains(&paths::stem(Path::new(word)).as_str()) || word.contains('=');
    let mut leading = words.iter().take_while(|word| !word.starts_with('-'));
    leading
        .position(|word| !is_launcher(word) && compiler::parse_name(word).is_some())
        .or_else(|| words.iter().position(|word| !is_launcher(word)))
}

fn expand_response_files(
    words: &[String],
    quoting: Quoting,
    directory: &Path,
    files: &Files,
    depth: usize,
) -> Result<Vec<String>, String> {
    const DEEPEST: usize = 8;
    let mut expanded = Vec::with_capacity(words.len());
    for word in words {
        match word.strip_prefix('@') {
            None => expanded.push(word.clone()),
            // CMake writes these during the build, and they hold only module flags.
            Some(name) if name.ends_with(".modmap") => {}
            Some(name) if depth == DEEPEST => {
                return Err(format!("response file '{name}' is nested over {DEEPEST} deep"));
            }
            Some(name) => {
                let path = directory.join(name.replace('\\', "/"));
                let text = files
                    .read_text(&path, Code::BadDatabase)
                    .map_err(|error| format!("response file '{name}': {}", error.message))?;
                let inner =
                    quoting.split(&text).ok_or_else(|| format!("response file '{name}' has an unclosed quote"))?;
                expanded.extend(expand_response_files(&inner, quoting, directory, files, depth + 1)?);
            }
        }
    }
    Ok(expanded)
}

/// Meson names a precompiled header only by its build product; the header's own entry leads back to it.
fn restore_precompiled(flags: &mut Flags, precompiled: &[PathBuf], context: &Context) {
    let entry_named = |name: &Path| context.header_entries.iter().find(|header| header.ends_with(name)).cloned();
    for forced in flags.forced_includes.iter_mut().filter(|forced| forced.is_relative()) {
        let found = flags.search.folders().map(|folder| folder.join(&*forced)).find(|path| context.files.is_file(path));
        if let Some(path) = found.or_else(|| entry_named(forced)) {
            *forced = context.files.real(&path);
        }
    }
    for header in precompiled.iter().filter_map(|name| entry_named(name)) {
        if !flags.forced_includes.contains(&header) {
            flags.forced_includes.insert(0, header);
        }
    }
}
