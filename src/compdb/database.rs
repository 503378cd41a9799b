//! Finds and reads `compile_commands.json`.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use serde::Deserialize;

use super::command::{self, Command, Context};
use super::flags::Flags;
use super::modules::ModuleSource;
use super::split::Quoting;
use crate::diagnostic::{Code, Diagnostic, Position, Result};
use crate::files::{Files, Kind, locked, paths};
use crate::limits::DATABASE_BYTES;
use crate::platform::{SYSTEM, System};

const FILE_NAME: &str = "compile_commands.json";
pub const HOW_TO_MAKE_ONE: &str =
    "CMake writes one with -DCMAKE_EXPORT_COMPILE_COMMANDS=ON, Meson always does, and `bear -- make` records one";

#[derive(Hash)]
pub struct Options {
    /// The file or its folder; without it the usual places are tried.
    pub path: Option<PathBuf>,
    pub added: Vec<String>,
    /// Globs, which have been checked.
    pub dropped: Vec<String>,
    pub libclang_macros: Vec<String>,
    pub libraries: Vec<String>,
    pub names_symbols: bool,
    /// The entries that CMake made for another one are left out.
    pub configuration: Option<String>,
    /// It stands in for the file.
    pub command: Option<OwnCommand>,
}

/// One command for all of a target's sources.
#[derive(Clone, Default, Hash)]
pub struct OwnCommand {
    pub directory: String,
    pub words: Vec<String>,
    pub sources: Vec<String>,
}

impl OwnCommand {
    pub fn add_line(&mut self, line: &str) {
        let quoting = if SYSTEM == System::Windows { Quoting::Windows } else { Quoting::Posix };
        self.words.extend(quoting.split(line).unwrap_or_else(|| vec![line.to_owned()]));
    }

    fn entries(&self) -> Vec<RawEntry> {
        let entry = |source: &String| RawEntry {
            directory: self.directory.clone(),
            file: source.clone(),
            command: None,
            arguments: Some(self.words.iter().chain([source]).cloned().collect()),
        };
        self.sources.iter().filter(|source| !paths::is_header(source.as_ref())).map(entry).collect()
    }
}

#[derive(Deserialize)]
#[serde(expecting = "an object with directory, file, and command or arguments")]
struct RawEntry {
    directory: String,
    file: String,
    command: Option<String>,
    arguments: Option<Vec<String>>,
}

pub(super) struct Entry {
    pub source: PathBuf,
    /// A broken entry matters only if it is chosen.
    pub command: std::result::Result<Arc<Command>, String>,
}

pub struct Database {
    pub path: Option<PathBuf>,
    /// Sorted, so that nothing depends on the order in the file.
    pub(super) entries: Vec<Entry>,
    /// For when there are no entries.
    pub(super) fallback: Arc<Command>,
    pub(super) commands: Vec<Arc<Command>>,
    /// Empty until `find_modules` has run.
    pub(super) modules: Arc<Vec<ModuleSource>>,
}

impl Database {
    pub fn load(options: &Options, files: &Files) -> Result<Self> {
        let path = if options.command.is_some() { None } else { locate(options.path.as_deref(), files)? };
        let listed = path.as_deref().map(|path| parse(path, files)).transpose()?;
        let raw = listed.or_else(|| Some(options.command.as_ref()?.entries())).unwrap_or_default();
        let folder = path.as_deref().map_or(files.root(), paths::folder_of);
        let located: Vec<_> = raw
            .par_iter()
            .filter(|entry| is_c_or_cpp(entry))
            .map(|entry| {
                let directory = files.real(&folder.join(entry.directory.replace('\\', "/")));
                (files.real(&directory.join(entry.file.replace('\\', "/"))), directory, entry)
            })
            .collect();
        let mut header_entries: Vec<_> =
            located.iter().map(|(source, ..)| source).filter(|source| paths::is_header(source)).cloned().collect();
        header_entries.sort();
        let context = Context {
            files,
            added: &options.added,
            dropped: &crate::globs::compile(&options.dropped, false).unwrap_or_default(),
            libclang_macros: &options.libclang_macros,
            libraries: &options.libraries,
            names_symbols: options.names_symbols,
            header_entries: &header_entries,
        };

        let distinct = Mutex::new(FxHashSet::<Arc<Command>>::default());
        let share = |command: Command| {
            let mut distinct = locked(&distinct);
            let shared = distinct.get(&command).cloned().unwrap_or_else(|| Arc::new(command));
            distinct.insert(shared.clone());
            shared
        };
        let mut entries: Vec<_> = located
            .into_par_iter()
            .map(|(source, directory, entry)| {
                let command = read_command(entry, &directory, &source, &context).map(share);
                Entry { source, command }
            })
            .collect();
        if let Some(wanted) = &options.configuration {
            entries.retain(|entry| {
                entry
                    .command
                    .iter()
                    .filter_map(|command| configuration_of(command))
                    .all(|configuration| configuration == wanted)
            });
        }
        entries.sort_by(|left, right| {
            (left.source.as_os_str(), &left.command).cmp(&(right.source.as_os_str(), &right.command))
        });

        let plain = ["clang++", "-std=c++20"].map(str::to_owned);
        let fallback = command::read(&plain, Quoting::Posix, files.root(), Path::new(""), &context);
        let fallback = share(fallback.map_err(|cause| Diagnostic::new(Code::BadDatabase, cause))?);
        let commands = locked(&distinct).drain().collect();
        Ok(Self { path, entries, fallback, commands, modules: Arc::default() })
    }

    pub fn entry_count(&self) -> usize {
        self.entries.len()
    }

    /// Each distinct set of flags, in no order.
    pub fn all_flags(&self) -> impl Iterator<Item = &Flags> {
        self.commands.iter().map(|command| &command.flags)
    }
}

fn configuration_of(command: &Command) -> Option<&str> {
    command.flags.macros.iter().find_map(|flag| flag.strip_prefix("-DCMAKE_INTDIR=")).map(|name| name.trim_matches('"'))
}

fn locate(named: Option<&Path>, files: &Files) -> Result<Option<PathBuf>> {
    let Some(named) = named else {
        return Ok(["", "build"]
            .iter()
            .map(|folder| files.root().join(folder).join(FILE_NAME))
            .find(|path| files.is_file(path)));
    };
    let mut path = files.real(named);
    if files.is_folder(&path) {
        path.push(FILE_NAME);
    }
    if files.kind(&path).is_none() {
        return Err(Diagnostic::new(Code::BadDatabase, "the compile database does not exist")
            .in_file(files.show(&path))
            .with_help(HOW_TO_MAKE_ONE));
    }
    Ok(Some(path))
}

/// The databases in the folders that presets and editors use, such as `build/dev` and `cmake-build-debug`.
pub fn in_other_folders(files: &Files) -> Vec<PathBuf> {
    let folders_in = |name: &str| {
        let folder = paths::normalize(&files.root().join(name));
        let listing = if files.is_folder(&folder) { files.list(&folder).unwrap_or_default() } else { Arc::default() };
        Vec::from_iter(listing.iter().filter(|(_, kind)| **kind == Kind::Folder).map(|(name, _)| folder.join(name)))
    };
    let folders = ["", "build", "builds", "out", "out/build"].into_iter().flat_map(folders_in);
    folders.map(|folder| folder.join(FILE_NAME)).filter(|path| files.is_file(path)).collect()
}

fn parse(path: &Path, files: &Files) -> Result<Vec<RawEntry>> {
    let text = files.read_text_up_to(path, DATABASE_BYTES, Code::BadDatabase)?;
    let malformed = |cause: String| {
        Diagnostic::new(Code::BadDatabase, format!("the compile database is malformed: {cause}"))
            .with_help(HOW_TO_MAKE_ONE)
    };
    let entries: Vec<RawEntry> = serde_json::from_str(&text).map_err(|error| {
        let position = Position { line: error.line() as u32, column: error.column().max(1) as u32 };
        malformed(error.to_string()).at(files.show(path), position)
    })?;
    match entries.iter().find(|entry| entry.command.is_none() && entry.arguments.is_none()) {
        Some(entry) => Err(malformed(format!("the entry for '{}' has neither command nor arguments", entry.file))
            .in_file(files.show(path))),
        None => Ok(entries),
    }
}

/// Bear also records the compiler's calls to itself, which take other flags.
fn is_c_or_cpp(entry: &RawEntry) -> bool {
    let source = Path::new(&entry.file);
    let is_inner_call = entry
        .arguments
        .iter()
        .flatten()
        .take(2)
        .any(|word| word == "-cc1" || word.ends_with("/cc1") || word.ends_with("/cc1plus"));
    !is_inner_call
        && (paths::is_header(source)
            || paths::is_module_unit(source)
            || paths::has_extension(source, &["c", "cc", "cp", "cpp", "cxx", "c++", "cu", "hip", "m", "mm"]))
}

fn read_command(
    entry: &RawEntry,
    directory: &Path,
    source: &Path,
    context: &Context,
) -> std::result::Result<Command, String> {
    let line = entry.command.as_deref().unwrap_or_default();
    let first = entry.arguments.as_ref().and_then(|words| words.first());
    let quoting = Quoting::of(first.map_or(line, String::as_str), &entry.directory);
    match &entry.arguments {
        Some(words) if !words.is_empty() => command::read(words, quoting, directory, source, context),
        _ => command::read(
            &quoting.split(line).ok_or("the command has an unclosed quote")?,
            quoting,
            directory,
            source,
            context,
        ),
    }
}
