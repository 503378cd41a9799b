//! Turns one entry's command line into a compiler and cleaned flags.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use globset::GlobSet;
use serde::{Deserialize, Serialize};

use super::flags::{Dropped, Flags};
use super::reader::Reader;
use super::response::ResponseFiles;
use super::split::Quoting;
use super::{gcc, msvc, nvcc};
use crate::compiler::{Compiler, Dialect, Family, Language};
use crate::files::{Files, paths};

/// `codegen.cmake` has some targets include its stamp, which is only a comment.
const STAMP_HEADER: &str = "codegen_stamp.g.h";
const LAUNCHERS: &[&str] = &["ccache", "sccache", "distcc", "icecc", "buildcache", "env"];

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Command {
    pub flags: Flags,
    pub compiler: Compiler,
    pub dropped: Vec<Dropped>,
}

/// What holds for every entry of a database.
pub struct Context<'a> {
    pub files: &'a Files,
    pub added: &'a [String],
    pub dropped: &'a GlobSet,
    pub libclang_macros: &'a [String],
    pub libraries: &'a [String],
    pub names_symbols: bool,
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
    let located = |name: &str| Compiler {
        program: if name.contains(std::path::is_separator) {
            directory.join(name).to_string_lossy().into_owned()
        } else {
            name.to_owned()
        },
    };
    let mut compiler = located(&words[program]);
    let is_cl_mode = words.iter().any(|word| word == "--driver-mode=cl");
    let dialect = if is_cl_mode { Dialect::Msvc } else { compiler.dialect() };
    let mut words = ResponseFiles { quoting, dialect, directory, files }.expand(&words[program + 1..], 0)?;
    let is_c = source.extension().is_some_and(|extension| ["c", "h", "m"].map(OsStr::new).contains(&extension))
        && !compiler.always_compiles_cpp();

    let (mut dropped, mut own_macros, mut widens_enums) = (Vec::new(), BTreeMap::new(), false);
    let mut is_unwanted = |flag: &str| {
        let is_unwanted = context.dropped.is_match(flag);
        dropped.extend(is_unwanted.then(|| Dropped::new(flag, "matches flags.drop in the config")));
        is_unwanted
    };
    let mut untranslated = Vec::new();
    match dialect {
        Dialect::Gnu if compiler.is_emscripten() => words = with_settings_joined(words),
        Dialect::Gnu => {}
        Dialect::Msvc => {
            // An absolute source path would read as a flag.
            words.retain(|word| !is_unwanted(word) && Path::new(word).file_name() != source.file_name());
            let made = msvc::translate(&words, &compiler.program, directory, files);
            words = [vec![format!("--target={}", compiler.windows_target())], made.words].concat();
            untranslated = made.dropped;
            if compiler.family() == Some(Family::Msvc) {
                (own_macros, widens_enums) = (made.own_macros, made.widens_enums);
            }
        }
        Dialect::Nvcc => {
            let made = nvcc::translate(&words);
            let host = made.host.unwrap_or_else(|| "g++".into());
            compiler = located(&if files.is_folder(&directory.join(&host)) { format!("{host}/g++") } else { host });
            (words, untranslated) = (made.words, made.dropped);
        }
    }

    let mut pairs = gcc::pair_up(&words);
    pairs.retain(|pair| !is_unwanted(&pair.joined()));
    let mut reader = Reader::new(&pairs, directory, files);
    for mut pair in pairs {
        if quoting == Quoting::Windows && (pair.name == "-I" || pair.name.starts_with("-i")) {
            pair.value = pair.value.map(|value| value.replace('\\', "/"));
        }
        reader.read(&pair);
    }
    reader.directory = files.root();
    for pair in gcc::pair_up(context.added) {
        reader.read(&pair);
    }

    let mut flags = reader.flags;
    // GCC defines `__cpp_modules` only with this switch. For clang, `-fmodules` means its own older kind of module.
    let is_for_gcc = |dropped: &Dropped| {
        dropped.flag == "-fmodules-ts" || (dropped.flag == "-fmodules" && compiler.family() == Some(Family::Gcc))
    };
    if reader.dropped.extract_if(.., |dropped| is_for_gcc(dropped)).count() > 0 {
        flags.other.push(vec!["-fmodules-ts".into()]);
    }
    flags.language = reader.language.unwrap_or(if is_c { Language::C } else { Language::Cpp });
    if flags.language == Language::C {
        own_macros.remove("__cplusplus");
    }
    flags.project_macros = own_macros;
    flags.widens_enums = widens_enums;
    flags.libclang_macros = context.libclang_macros.to_vec();
    flags.libraries = context.libraries.to_vec();
    flags.names_symbols = context.names_symbols;
    // Compilers ignore a standard of the other language, and `-I` for a system folder.
    flags.standard.take_if(|standard| standard.contains("++") != (flags.language == Language::Cpp));
    let system = &flags.search.system;
    flags.search.user.retain(|folder| !system.contains(folder) && folder != Path::new("/usr/include"));
    flags.forced_includes.retain(|path| path.file_name().is_none_or(|name| name != STAMP_HEADER));
    restore_precompiled(&mut flags, &reader.precompiled, context);
    Ok(Command { flags, compiler, dropped: [dropped, untranslated, reader.dropped].concat() })
}

/// Emscripten takes `-s NAME=VALUE` for `-sNAME=VALUE`, and has an old setting for `-pthread`.
fn with_settings_joined(words: Vec<String>) -> Vec<String> {
    let mut joined = Vec::new();
    let mut rest = words.into_iter().peekable();
    while let Some(word) = rest.next() {
        let setting = rest.next_if(|next| word == "-s" && next.starts_with(char::is_uppercase)).unwrap_or_default();
        let word = word + &setting;
        joined.push(if matches!(&*word, "-sUSE_PTHREADS" | "-sUSE_PTHREADS=1") { "-pthread".into() } else { word });
    }
    joined
}

fn compiler_index(words: &[String]) -> Option<usize> {
    let is_launcher = |word: &String| LAUNCHERS.contains(&paths::stem(Path::new(word)).as_str()) || word.contains('=');
    let mut leading = words.iter().take_while(|word| !word.starts_with('-'));
    leading
        .position(|word| !is_launcher(word) && Compiler::is_named_like_one(word))
        .or_else(|| words.iter().position(|word| !is_launcher(word)))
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
