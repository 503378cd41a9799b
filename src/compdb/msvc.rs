//! Translates the flags of `cl` and `clang-cl` into GCC's style.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::flags::Dropped;
use crate::files::Files;

/// Flags with a value, joined or in the next word, and whether it is a path.
const WITH_VALUE: &[(&str, &str, bool)] = &[
    ("external:I", "-isystem", true),
    // These stand for `INCLUDE`, which comes after the builtin headers.
    ("imsvc", "-idirafter", true),
    ("FI", "-include", true),
    ("I", "-I", true),
    ("D", "-D", false),
    ("U", "-U", false),
];

/// Those that say where the toolchain is. Their value is joined or in the next word.
const PLACES: &[&str] = &["winsysroot", "vctoolsdir", "vctoolsversion", "winsdkdir", "winsdkversion"];

/// Their value, in the next word, must not be read as a flag: a POSIX path starts like one.
#[rustfmt::skip]
const DROPPED_WITH_VALUE: &[&str] = &[
    "Fo:", "Fd:", "Fp:", "Tp", "Tc", "sourceDependencies", "scanDependencies", "ifcOutput", "reference", "diasdkdir",
    "ifcSearchDir", "ifcMap", "headerUnit", "headerUnit:quote", "headerUnit:angle",
];

const AVX512: &[&str] = &["-mavx512f", "-mavx512cd", "-mavx512bw", "-mavx512dq", "-mavx512vl"];

/// Each flag that changes a macro, a type or the language, by Microsoft's reference.
const SWITCHES: &[(&str, &[&str])] = &[
    ("TP", &["-xc++"]),
    ("TC", &["-xc"]),
    ("std:c++latest", &["-std=c++23"]),
    ("std:c++23preview", &["-std=c++23"]),
    ("std:clatest", &["-std=c23"]),
    // Types and layouts.
    ("J", &["-funsigned-char"]),
    ("Zp", &["-fpack-struct=1"]),
    ("Zc:char8_t", &["-fchar8_t"]),
    ("Zc:char8_t-", &["-fno-char8_t"]),
    ("Zc:wchar_t-", &["-Xclang", "-fno-wchar"]),
    ("vmg", &["-fms-memptr-rep=virtual"]),
    ("vms", &["-fms-memptr-rep=single"]),
    ("vmm", &["-fms-memptr-rep=multiple"]),
    ("vd0", &["-Xclang", "-vtordisp-mode=0"]),
    ("vd2", &["-Xclang", "-vtordisp-mode=2"]),
    ("Gr", &["-Xclang", "-fdefault-calling-conv=fastcall"]),
    ("Gz", &["-Xclang", "-fdefault-calling-conv=stdcall"]),
    ("Gv", &["-Xclang", "-fdefault-calling-conv=vectorcall"]),
    // The runtime library.
    ("LDd", &["-D_MT", "-D_DEBUG"]),
    ("Zl", &["-D_VC_NODEFAULTLIB"]),
    // Features that have a macro.
    ("GR-", &["-fno-rtti"]),
    ("GR", &["-frtti"]),
    ("Zc:__STDC__", &["-D__STDC__"]),
    ("Zc:alignedNew", &["-faligned-allocation"]),
    ("Zc:alignedNew-", &["-fno-aligned-allocation"]),
    ("Zc:threadSafeInit-", &["-fno-threadsafe-statics"]),
    ("Zc:trigraphs", &["-trigraphs"]),
    ("openmp", &["-fopenmp"]),
    ("openmp:experimental", &["-fopenmp"]),
    ("openmp:llvm", &["-fopenmp"]),
    ("openmp-", &["-fno-openmp"]),
    ("fsanitize=address", &["-D__SANITIZE_ADDRESS__"]),
    ("fp:fast", &["-ffast-math"]),
    ("await:strict", &["-fcoroutines"]),
    ("kernel", &["-fno-rtti", "-D_KERNEL_MODE"]),
    ("guard:cf", &["-D_CONTROL_FLOW_GUARD"]),
    ("RTC1", &["-D__MSVC_RUNTIME_CHECKS"]),
    ("RTCsu", &["-D__MSVC_RUNTIME_CHECKS"]),
    ("arch:SSE", &["-msse"]),
    ("arch:SSE2", &["-msse2"]),
    ("arch:SSE4.2", &["-msse4.2"]),
    ("arch:AVX", &["-mavx"]),
    ("arch:AVX2", &["-mavx2"]),
    ("arch:AVX512", AVX512),
    ("arch:AVX10.1", AVX512),
];

/// Of these, only the last one on a command line counts.
const RUNTIMES: &[(&str, &[&str])] = &[
    ("MT", &["-D_MT"]),
    ("MTd", &["-D_MT", "-D_DEBUG"]),
    ("MD", &["-D_MT", "-D_DLL"]),
    ("MDd", &["-D_MT", "-D_DLL", "-D_DEBUG"]),
];

/// Flags that are read once all the others are known.
#[rustfmt::skip]
const READ_LAST: &[&str] = &[
    "GX", "GX-", "X", "MT", "MTd", "MD", "MDd", "Zc:__cplusplus", "Zc:enumTypes", "Zc:enumTypes-", "Zc:preprocessor",
    "Zc:preprocessor-",
];

/// Flags whose start is replaced.
const RENAMED: &[(&str, &str)] =
    &[("std:", "-std="), ("Zp", "-fpack-struct="), ("source-charset:", "-finput-charset="), ("clang:", "")];

/// The starts of clang's own flags that `clang-cl` takes as they are.
const CLANG_FLAGS: &[&str] = &["--target=", "-m", "-fms-", "-fmsc-", "-fno-ms-", "-fsanitize=", "-fgnuc-"];

#[derive(Default)]
pub struct Translation {
    pub words: Vec<String>,
    pub dropped: Vec<Dropped>,
    /// What `cl` defines otherwise than `clang-cl` does.
    pub own_macros: BTreeMap<String, String>,
    pub widens_enums: bool,
}

pub fn translate(words: &[String], program: &str, directory: &Path, files: &Files) -> Translation {
    let mut made = Translation::default();
    made.words.extend(["-fms-extensions".to_owned(), "-fms-compatibility".to_owned()]);
    made.words.extend(version_in(program).map(|version| format!("-fms-compatibility-version={version}")));
    let (mut places, mut options) = (BTreeMap::new(), Vec::new());
    let mut rest = words.iter();
    while let Some(word) = rest.next() {
        let Some(option) = word.strip_prefix(['/', '-']) else { continue };
        let mut value_after = |name: &str| match option.strip_prefix(name)? {
            "" => rest.next().map(String::as_str),
            joined => Some(joined),
        };
        if option == "link" || word == "--" {
            break;
        } else if DROPPED_WITH_VALUE.contains(&option) {
            made.dropped.push(Dropped::new(word, UNREAD));
            rest.next();
        } else if word == "-Xclang" || word == "-target" {
            made.words.extend([word].into_iter().chain(rest.next()).cloned());
        } else if let Some((name, value)) = PLACES.iter().find_map(|name| Some((*name, value_after(name)?))) {
            places.insert(name, value.trim_start_matches([':', '=']).replace('\\', "/"));
        } else if let Some((value, flag, is_path)) =
            WITH_VALUE.iter().find_map(|&(name, flag, is_path)| Some((value_after(name)?, flag, is_path)))
        {
            made.words.extend([flag.to_owned(), if is_path { value.replace('\\', "/") } else { with_equals(value) }]);
        } else if let Some(variable) = option.strip_prefix("external:env:") {
            made.words.extend(folders_in(variable, files).iter().map(|folder| format!("-isystem{folder}")));
        } else {
            options.push(option);
            made.plain(word, option);
        }
    }

    // These come first, so that `/U` can take them back.
    let runtime = options.iter().rev().find_map(|option| RUNTIMES.iter().find(|(name, _)| name == option));
    made.words.splice(..0, runtime.iter().flat_map(|(_, macros)| macros.iter().map(|&word| word.to_owned())));
    let is_modern_c = options.iter().any(|option| ["std:c11", "std:c17", "std:clatest"].contains(option));
    let conforms = last_state("Zc:preprocessor", &options).unwrap_or(is_modern_c);
    made.own_macros.insert("_MSVC_TRADITIONAL".into(), u8::from(!conforms).to_string());
    made.widens_enums = last_state("Zc:enumTypes", &options) == Some(true);
    // `cl` parses `throw` in any case, so only the macro goes.
    if !unwinds(&options) {
        made.words.push("-U_CPPUNWIND".into());
    }
    if !options.contains(&"Zc:__cplusplus") {
        made.own_macros.insert("__cplusplus".into(), "199711L".into());
    }
    if made.words.iter().rfind(|word| word.ends_with("openmp")).is_some_and(|word| word == "-fopenmp") {
        made.own_macros.insert("_OPENMP".into(), "200203".into());
    }
    let mut folders = toolchain_folders(&places, directory, files);
    if places.is_empty() && !options.contains(&"X") {
        folders.extend(["INCLUDE", "EXTERNAL_INCLUDE"].iter().flat_map(|variable| folders_in(variable, files)));
    }
    made.words.extend(folders.iter().map(|folder| format!("-idirafter{folder}")));
    made
}

const UNREAD: &str = "does not change what a header declares";

impl Translation {
    fn plain(&mut self, word: &str, option: &str) {
        if let Some((_, words)) = SWITCHES.iter().find(|(name, _)| *name == option) {
            self.words.extend(words.iter().map(|&word| word.to_owned()));
        } else if let Some((to, value)) = RENAMED.iter().find_map(|(from, to)| Some((to, option.strip_prefix(from)?))) {
            self.words.push(format!("{to}{value}"));
        } else if CLANG_FLAGS.iter().any(|start| word.starts_with(start)) {
            self.words.push(word.to_owned());
        } else if !option.starts_with("EH") && !READ_LAST.contains(&option) {
            // `/Fo` and its kin name a file of this entry's own.
            let name = if option.starts_with('F') { word.get(..3).unwrap_or(word) } else { word };
            self.dropped.push(Dropped::new(name, UNREAD));
        }
    }
}

/// Whether a switch is left on, or off by a minus after it. `None` if it is not given.
fn last_state(switch: &str, options: &[&str]) -> Option<bool> {
    options.iter().rev().find_map(|option| match option.strip_prefix(switch)? {
        "" => Some(true),
        "-" => Some(false),
        _ => None,
    })
}

/// Whether `/EH` leaves C++ exceptions on: `s` or `a` turns them on, and off with a minus after it.
fn unwinds(options: &[&str]) -> bool {
    let mut models = BTreeMap::new();
    for option in options {
        let letters = match *option {
            "GX" => "s",
            "GX-" => "s-",
            _ => option.strip_prefix("EH").unwrap_or_default(),
        };
        for (at, model) in letters.match_indices(['s', 'a']) {
            models.insert(model, !letters[at + 1..].starts_with('-'));
        }
    }
    models.into_values().any(|is_on| is_on)
}

/// `cl` takes `NAME#VALUE` for `NAME=VALUE`.
fn with_equals(definition: &str) -> String {
    match definition.find(['=', '#']) {
        Some(at) => format!("{}={}", &definition[..at], &definition[at + 1..]),
        None => definition.to_owned(),
    }
}

/// The tools of version 14.38 hold the compiler of version 19.38.
fn version_in(program: &str) -> Option<String> {
    let path = program.to_ascii_lowercase().replace('\\', "/");
    let minor: u32 = path.split_once("/msvc/14.")?.1.split('.').next()?.parse().ok()?;
    Some(format!("19.{minor}"))
}

fn folders_in(variable: &str, files: &Files) -> Vec<String> {
    let value = files.variable(variable).unwrap_or_default();
    value
        .to_string_lossy()
        .split(';')
        .filter(|folder| !folder.is_empty())
        .map(|folder| folder.replace('\\', "/"))
        .collect()
}

/// Those that `/winsysroot`, `/vctoolsdir` and `/winsdkdir` stand for.
fn toolchain_folders(places: &BTreeMap<&str, String>, directory: &Path, files: &Files) -> Vec<String> {
    let place = |name: &str| places.get(name).map(|value| files.real(&directory.join(value)));
    let versioned = |folder: PathBuf, version: &str| {
        let numbers = |name: &String| name.split('.').map(|part| part.parse::<u32>().ok()).collect::<Option<Vec<_>>>();
        let listing = files.list(&folder).unwrap_or_default();
        let names = listing.keys().filter_map(|name| name.to_str().map(str::to_owned));
        Some(folder.join(places.get(version).cloned().or_else(|| names.max_by_key(numbers))?))
    };
    let tools = place("vctoolsdir").or_else(|| versioned(place("winsysroot")?.join("VC/Tools/MSVC"), "vctoolsversion"));
    let kit = place("winsdkdir").or_else(|| versioned(place("winsysroot")?.join("Windows Kits"), ""));
    let kit = kit.and_then(|kit| versioned(kit.join("Include"), "winsdkversion"));
    let in_tools = tools.iter().flat_map(|tools| ["include", "atlmfc/include"].map(|name| tools.join(name)));
    let in_kit = kit.iter().flat_map(|kit| ["ucrt", "shared", "um", "winrt", "cppwinrt"].map(|name| kit.join(name)));
    in_tools.chain(in_kit).map(|folder| folder.to_string_lossy().into_owned()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_word_on_each_exception_model_counts() {
        assert!(unwinds(&["EHsc"]) && unwinds(&["EHs-c-", "EHa"]) && unwinds(&["GX"]));
        assert!(!unwinds(&[]) && !unwinds(&["EHsc", "EHs-c-"]) && !unwinds(&["EHc"]));
    }
}
