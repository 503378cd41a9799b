//! Finds libclang and its builtin headers without loading it. `clang-sys` could search too, but
//! takes longer than an unchanged run may, and picks a library whether or not it has those headers.

use std::io::Read;
use std::path::{Path, PathBuf};

use crate::diagnostic::Result;
use crate::files::{Files, Machine, paths};
use crate::hash::Digest;
use crate::job::{Library, OLDEST_VERSION, leading_number, unusable};
use crate::platform::System::{self, Linux, MacOs, Windows};

/// Where pip puts packages, seen from a program that it installed with them.
const PACKAGE_PLACES: &[&str] = &[
    "@/lib*/python*/*-packages", // a virtual environment, or --user
    "@/Lib/site-packages",       // a virtual environment on Windows
    "@/site-packages",           // --user on Windows
    "@",                         // --target
];

/// Of two libraries that are equally good, the earlier wins.
const PLACES: &[(&[System], &str)] = &[
    (&[Linux, MacOs], "$LD_LIBRARY_PATH"),
    (&[Linux, MacOs], "$CONDA_PREFIX/lib"),
    (&[Linux], "/usr/lib*/llvm*/lib*"), // Debian, and the older versions of Fedora and Arch
    (&[Linux], "/usr/lib/llvm/*/lib*"), // Gentoo
    (&[Linux], "/usr/lib"),
    (&[Linux], "/usr/lib64"),
    (&[Linux, MacOs], "/usr/local/lib/llvm*/lib*"),
    (&[Linux, MacOs], "/usr/local/lib"),
    (&[Linux, MacOs], "/usr/local/llvm*/lib*"), // FreeBSD
    (&[Linux, MacOs], "$HOMEBREW_PREFIX/opt/llvm*/lib"),
    (&[MacOs], "/opt/homebrew/opt/llvm*/lib"),
    (&[MacOs], "/usr/local/opt/llvm*/lib"), // Homebrew on Intel
    (&[MacOs], "$DEVELOPER_DIR/Toolchains/XcodeDefault.xctoolchain/usr/lib"),
    (&[MacOs], "/var/db/xcode_select_link/Toolchains/XcodeDefault.xctoolchain/usr/lib"),
    (&[MacOs], "/Applications/Xcode*.app/Contents/Developer/Toolchains/XcodeDefault.xctoolchain/usr/lib"),
    (&[MacOs], "/Library/Developer/CommandLineTools/usr/lib"),
    (&[Windows], "$CONDA_PREFIX/Library/bin"),
    (&[Windows], "$PATH"), // also MSYS2
    (&[Windows], "$ProgramFiles/LLVM/bin"),
    (&[Windows], "$ProgramFiles/Microsoft Visual Studio/*/*/VC/Tools/Llvm/x64/bin"),
    (&[Windows], "$ProgramFiles(x86)/Microsoft Visual Studio/*/*/VC/Tools/Llvm/x64/bin"),
];

pub fn find_library(preferred: Option<u32>, files: &Files) -> Result<Library> {
    let named = files.variable("LIBCLANG_PATH").filter(|value| !value.is_empty()).map(|value| files.root().join(value));
    best(named.as_deref(), preferred, &Machine::this(files)).ok_or_else(|| {
        unusable(match named {
            Some(path) => {
                format!("LIBCLANG_PATH is '{}', which gives no libclang {OLDEST_VERSION} or later", path.display())
            }
            None => format!("no libclang {OLDEST_VERSION} or later was found"),
        })
    })
}

/// The one that is `named`, or that came with this program; else that of the `preferred` version, or the newest.
fn best(named: Option<&Path>, preferred: Option<u32>, machine: &Machine) -> Option<Library> {
    let packaged = || PACKAGE_PLACES.iter().flat_map(|place| machine.folders(&format!("{place}/clang/native")));
    let candidates = match named {
        Some(path) if machine.files.is_file(path) => described(path.to_owned(), machine).into_iter().collect(),
        Some(folder) => libraries_in(folder, machine),
        // PyPI has another package with that folder, but without builtin headers.
        None => {
            match packaged()
                .flat_map(|folder| libraries_in(&folder, machine))
                .find(|library| !library.resources.is_empty())
            {
                Some(library) => vec![library],
                None => installed(machine),
            }
        }
    };
    let rank = |library: &Library| {
        (!library.resources.is_empty(), preferred.is_some() && library.version == preferred, library.version)
    };
    candidates.into_iter().rev().max_by_key(rank)
}

/// The libraries in the usual places. A library may be there under several names.
pub fn installed_libraries(files: &Files) -> Vec<Library> {
    installed(&Machine::this(files))
}

fn installed(machine: &Machine) -> Vec<Library> {
    let places = PLACES.iter().filter(|(systems, _)| systems.contains(&machine.system));
    places.flat_map(|(_, pattern)| machine.folders(pattern)).flat_map(|folder| libraries_in(&folder, machine)).collect()
}

fn described(path: PathBuf, machine: &Machine) -> Option<Library> {
    let real = machine.files.real(&path);
    let version = version_in(&real).or_else(|| version_in(&path));
    (version.is_none_or(|version| version >= OLDEST_VERSION) && is_shared_library(&path)).then(|| {
        let resources = resources(&real, version, machine);
        Library { identity: Digest::of_value(&(machine.files.program(&real), &resources)), path, version, resources }
    })
}

fn libraries_in(folder: &Path, machine: &Machine) -> Vec<Library> {
    let is_libclang = |name: &str| match machine.system {
        Linux => {
            let rest = name.strip_prefix("libclang").unwrap_or_default();
            let extension = rest.trim_start_matches(|letter: char| "-.".contains(letter) || letter.is_ascii_digit());
            extension.len() < rest.len() && (extension == "so" || extension.starts_with("so."))
        }
        // `clang-sys` refuses a name with a version on these systems. conda has such a name beside the plain one.
        MacOs => name == "libclang.dylib",
        Windows => ["libclang.dll", "clang.dll"].contains(&name),
    };
    machine.entries(folder, is_libclang).into_iter().filter_map(|path| described(path, machine)).collect()
}

fn is_shared_library(path: &Path) -> bool {
    let mut magic = [0; 4];
    let is_read = std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut magic)).is_ok();
    is_read && matches!(&magic, b"\x7fELF" | b"\xcf\xfa\xed\xfe" | b"\xca\xfe\xba\xbe" | [b'M', b'Z', ..])
}

/// `libclang.so.13` and conda's `libclang-13.dll` tell nothing: that number has stayed since version 13.
fn version_in(path: &Path) -> Option<u32> {
    let text = paths::text(path);
    let after = |prefix: &str| Some(text.rsplit_once(prefix)?.1);
    let full_version = after("libclang.so.").filter(|version| version.contains('.'));
    let in_file_name = [after("libclang-").filter(|rest| *rest != "13.dll"), full_version];
    in_file_name.into_iter().chain(["llvm-", "llvm@", "/llvm/"].map(after)).flatten().find_map(leading_number)
}

fn resources(library: &Path, version: Option<u32>, machine: &Machine) -> Vec<(Option<u32>, PathBuf)> {
    let (folder, files) = (paths::folder_of(library), machine.files);
    let mut parents = vec![folder.join("clang"), paths::folder_of(folder).join("lib/clang")];
    if let Some(version) = version {
        parents.extend(
            [format!("usr/lib/llvm-{version}/lib/clang"), "usr/lib/clang".into()].map(|path| machine.top.join(path)),
        );
    }
    let fits = |name: &str| leading_number(name).is_some_and(|found| version.is_none_or(|version| version == found));
    let versioned = parents.iter().flat_map(|parent| machine.entries(parent, fits).into_iter().rev());
    let usable = [folder.join("resource")]
        .into_iter()
        .chain(versioned)
        .filter(|folder| files.is_file(&folder.join("include/stddef.h")));
    usable
        .map(|folder| (folder.file_name().and_then(|name| leading_number(name.to_str()?)), files.real(&folder)))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    const VARIABLES: [(&str, &str); 3] =
        [("CONDA_PREFIX", "conda"), ("ProgramFiles", "Programs"), ("PATH", "msys/bin")];
    const XCODE: &str = "Applications/Xcode-beta.app/Contents/Developer/Toolchains/XcodeDefault.xctoolchain/usr/lib";

    /// Each installation is a library and the folder of its builtin headers.
    fn chosen(system: System, installations: &[(&str, &str)], preferred: Option<u32>) -> Option<usize> {
        let scratch = tempfile::tempdir().unwrap();
        let files = Files::new(scratch.path().canonicalize().unwrap());
        let headers: Vec<_> = installations.iter().map(|(_, folder)| format!("{folder}/include/stddef.h")).collect();
        let paths: Vec<_> =
            installations.iter().map(|(library, _)| *library).chain(headers.iter().map(String::as_str)).collect();
        let found = best(None, preferred, &Machine::mock(system, &paths, &VARIABLES, &files))?;
        installations
            .iter()
            .position(|(library, folder)| found.path.ends_with(library) && found.resources[0].1.ends_with(folder))
    }

    #[test]
    fn each_way_to_install_it_is_found_with_its_headers() {
        for (system, library, headers) in [
            (Linux, "usr/lib/llvm/19/lib64/libclang.so.19.1", "usr/lib/clang/19"),
            (Linux, "conda/lib/libclang.so.13", "conda/lib/clang/20"),
            (MacOs, &format!("{XCODE}/libclang.dylib"), &*format!("{XCODE}/clang/17")),
            (
                MacOs,
                "Library/Developer/CommandLineTools/usr/lib/libclang.dylib",
                "Library/Developer/CommandLineTools/usr/lib/clang/15.0.0",
            ),
            (MacOs, "opt/homebrew/opt/llvm@18/lib/libclang.dylib", "opt/homebrew/opt/llvm@18/lib/clang/18"),
            (Windows, "Programs/LLVM/bin/libclang.dll", "Programs/LLVM/lib/clang/21"),
            (
                Windows,
                "Programs/Microsoft Visual Studio/2022/Community/VC/Tools/Llvm/x64/bin/libclang.dll",
                "Programs/Microsoft Visual Studio/2022/Community/VC/Tools/Llvm/x64/lib/clang/19",
            ),
            (Windows, "conda/Library/bin/libclang.dll", "conda/Library/lib/clang/20"),
            (Windows, "msys/bin/libclang.dll", "msys/lib/clang/20"),
            (
                Windows,
                "prefix/Lib/site-packages/clang/native/libclang.dll",
                "prefix/Lib/site-packages/clang/native/resource",
            ),
        ] {
            assert_eq!(chosen(system, &[(library, headers)], None), Some(0), "{library}");
        }
    }

    #[test]
    fn a_name_that_cannot_be_loaded_is_passed_over() {
        for (system, folder, headers, names) in [
            (MacOs, "conda/lib", "conda/lib/clang/20", ["libclang.13.dylib", "libclang.dylib"]),
            (Windows, "conda/Library/bin", "conda/Library/lib/clang/20", ["libclang-13.dll", "libclang.dll"]),
        ] {
            let [versioned, plain] = names.map(|name| format!("{folder}/{name}"));
            assert_eq!(chosen(system, &[(&versioned, headers), (&plain, headers)], None), Some(1));
        }
    }

    #[test]
    fn its_own_comes_first_and_then_that_of_the_projects_clang() {
        let old = ("usr/lib/llvm-14/lib/libclang-14.so.1", "usr/lib/llvm-14/lib/clang/14.0.6");
        let new = ("usr/lib/llvm-22/lib/libclang-22.so.1", "usr/lib/llvm-22/lib/clang/22");
        let packaged_path = "prefix/lib/python3.11/site-packages/clang/native/libclang.so";
        assert_eq!(chosen(Linux, &[old, new], None), Some(1));
        assert_eq!(chosen(Linux, &[old, new], Some(14)), Some(0));
        assert_eq!(
            chosen(Linux, &[old, (packaged_path, &packaged_path.replace("libclang.so", "resource"))], Some(14)),
            Some(1)
        );
        assert_eq!(chosen(Linux, &[old, (packaged_path, "elsewhere")], None), Some(0));
    }
}
