//! Finds the libraries under `link` in the config, and reads the symbols that they export.

use std::path::{Path, PathBuf};

use object::read::archive::ArchiveFile;
use object::{Object, ObjectSymbol};
use rustc_hash::FxHashSet;

use super::Context;
use super::parse::Input;
use crate::config::PROJECT_CONFIG;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::files::{Files, paths};
use crate::limits::MIB;
use crate::output::assemble::distinct;

const LARGEST_LIBRARY: usize = 2047 * MIB;

/// A compile command has no `-L`. But libraries lie in a `lib` beside the `include` that has their headers, and
/// `/usr/include/x86_64-linux-gnu` has its counterpart in `/usr/lib/x86_64-linux-gnu`.
fn library_folders(inputs: &[Input], files: &Files) -> Vec<PathBuf> {
    let includes = inputs.iter().flat_map(|input| input.flags.search.folders().chain(input.flags.toolchain_folders()));
    let mut folders = [files.folders_in("LIBRARY_PATH"), files.folders_in("LIB")].concat();
    for include in distinct(includes) {
        let Some(top) = include.ancestors().find(|folder| folder.ends_with("include")) else { continue };
        let (prefix, below) = (paths::folder_of(top), include.strip_prefix(top).unwrap_or(include));
        folders.extend([prefix.join("lib").join(below), prefix.join("lib64"), prefix.join("lib")]);
    }
    distinct(folders)
}

fn find(name: &str, folders: &[PathBuf], files: &Files) -> Option<PathBuf> {
    let given = files.root().join(name);
    if name.contains(['/', '\\']) || (name.contains('.') && files.is_file(&given)) {
        return Some(given);
    }
    let names = [".so", ".dylib", ".dll.a", ".a"].map(|ending| format!("lib{name}{ending}"));
    let names = || names.iter().cloned().chain([format!("{name}.lib")]);
    folders.iter().flat_map(|folder| names().map(|name| folder.join(name))).find(|path| files.is_file(path))
}

/// A `.so` may be a script for the linker, as `libm.so` is, which lists the real files.
fn files_in_script(text: &str) -> impl Iterator<Item = &str> {
    let words = text.split(|letter: char| letter.is_whitespace() || "(),".contains(letter));
    words.filter(|word| word.contains(".so") || word.ends_with(".a"))
}

/// The error is the cause, for a message.
fn add_symbols(
    path: &Path,
    is_listed_in_a_script: bool,
    files: &Files,
    symbols: &mut FxHashSet<String>,
) -> std::result::Result<(), String> {
    let bytes = files.read_up_to(&files.real(path), LARGEST_LIBRARY).map_err(|error| error.to_string())?;
    let mut add = |name: &[u8]| symbols.extend([String::from_utf8_lossy(name).into_owned()]);
    if let Ok(archive) = ArchiveFile::parse(&*bytes) {
        let index = archive.symbols().ok().flatten().ok_or("the archive has no index; run ranlib on it")?;
        index.flatten().for_each(|symbol| add(symbol.name()));
    } else if let Ok(library) = object::File::parse(&*bytes) {
        library.exports().map_err(|error| error.to_string())?.iter().for_each(|export| add(export.name()));
        // `exports` leaves out a function that the loader picks by the processor, as it does for `sin`.
        let defined = library.dynamic_symbols().filter(|symbol| !symbol.is_undefined());
        defined.filter_map(|symbol| symbol.name_bytes().ok()).for_each(add);
    } else {
        let listed = Vec::from_iter(std::str::from_utf8(&bytes).into_iter().flat_map(files_in_script));
        if listed.is_empty() || is_listed_in_a_script {
            return Err("it is no library in ELF, Mach-O or PE, and no archive".into());
        }
        listed.iter().try_for_each(|name| add_symbols(&paths::folder_of(path).join(name), true, files, symbols))?;
    }
    Ok(())
}

/// `None` without the key.
pub(super) fn exported(context: &Context, inputs: &[Input]) -> Result<Option<FxHashSet<String>>> {
    let (config, files) = (&context.config, &context.run.files);
    if config.link.is_empty() || inputs.is_empty() {
        return Ok(None);
    }
    let bad = |cause: String| {
        let mut error = Diagnostic::new(Code::BadConfigValue, format!("bad value for 'link': {cause}"));
        error.position = config.link_position;
        error.in_file(PROJECT_CONFIG)
    };
    let (folders, mut symbols) = (library_folders(inputs, files), FxHashSet::default());
    for name in &config.link {
        let help = "give its path, or add its folder to LIBRARY_PATH";
        let path = find(name, &folders, files)
            .ok_or_else(|| bad(format!("the library '{name}' was not found")).with_help(help))?;
        let unreadable = |cause| bad(format!("cannot read {}: {cause}", files.show(&path)));
        add_symbols(&path, false, files, &mut symbols).map_err(unreadable)?;
    }
    Ok(Some(symbols))
}
