//! A database comes with a checkout, so it must not get a program of its choice run: neither as the
//! compiler, nor through a flag that makes the compiler load or start one.

use std::path::{Path, PathBuf};

use super::name::Compiler;
use super::toolchain::Flag;
use crate::files::{Files, paths};

/// The starts of the flags with a value that a compiler may be given. A value is data to each of them.
const HARMLESS_WITH_VALUE: &[&str] = &[
    // Where headers are.
    "--sysroot=",
    "--gcc-toolchain=",
    "--gcc-install-dir=",
    "-isysroot",
    "-iframework",
    "-imultilib",
    "-F",
    "-stdlib=",
    // The reader keeps these only if they name a file of the toolchain's own.
    "--specs=",
    "--config=",
    // What macros are predefined.
    "-fsanitize=",
    "-fno-sanitize=",
    "-fcf-protection=",
    "-fabi-version=",
    "-fclang-abi-compat=",
    "-fgnuc-version=",
    "-fms-compatibility-version=",
    "-fmsc-version=",
    "-fopenmp-version=",
    "-fexcess-precision=",
    "-ffp-",
    "-faligned-new=",
    // What types and constants are.
    "-fpack-struct=",
    "-fsso-struct=",
    "-finput-charset=",
    "-fexec-charset=",
    "-fwide-exec-charset=",
    "-fconstexpr-",
    "-ftemplate-depth",
    "-fbracket-depth=",
];

/// Those whose value must be a plain word: Xtensa's `-mdynconfig` loads the library that it names,
/// and clang reads a config file that is named after the target.
const HARMLESS_WITH_WORD: &[&str] = &["-m", "--target=", "-arch", "-sMEMORY64", "-target-"];

/// Switches cannot name anything. Those that write files never get this far.
const HARMLESS_SWITCHES: &[&str] =
    &["-f", "-O", "-nostd", "-nobuiltininc", "-pthread", "-ansi", "-undef", "-trigraphs", "--no-default-config"];

pub fn is_harmless(flag: &Flag) -> bool {
    let words: Vec<&str> = flag.iter().map(String::as_str).filter(|word| *word != "-Xclang").collect();
    let starts_with_any = |starts: &[&str]| starts.iter().any(|start| words[0].starts_with(start));
    let names_file = |word: &&str| word.contains(['/', '\\']) || word.contains(".so") || word.contains(".dll");
    starts_with_any(HARMLESS_WITH_VALUE)
        || (starts_with_any(HARMLESS_WITH_WORD) && !words.iter().any(names_file))
        || (starts_with_any(HARMLESS_SWITCHES) && words.len() == 1 && !words[0].contains('='))
}

/// Whether a checkout could have put a file at this real path.
pub fn is_in_checkout(real: &Path, files: &Files) -> bool {
    let repository = files.root().ancestors().find(|above| files.kind(&above.join(".git")).is_some());
    // Some people keep their home folder in git, with their toolchains in it.
    let home = files.variable("HOME").map(PathBuf::from);
    let repository = repository.filter(|top| home.is_none_or(|home| !home.starts_with(top)));
    real.starts_with(repository.unwrap_or(files.root()))
}

/// The program to run. The error is why there is none, as the end of a sentence.
pub(super) fn runnable(compiler: &Compiler, allowed: &[PathBuf], files: &Files) -> Result<PathBuf, String> {
    let Some(program) = files.which(&compiler.program) else {
        return Err("it was not found. Put its folder on PATH, or name it with --allow-compiler".into());
    };
    let (real, folder) = (files.real(&program), files.real(paths::folder_of(&program)));
    let objection = if allowed.contains(&real) {
        return Ok(program);
    } else if real.starts_with(files.root()) || folder.starts_with(files.root()) {
        "it lies in the project"
    } else if !Compiler::is_named_like_one(&compiler.program) {
        "it is not named like a compiler"
    } else if !files.folders_in("PATH").iter().any(|listed| files.real(listed) == folder) {
        "its folder is not on PATH"
    } else {
        return Ok(program);
    };
    Err(format!("{objection}. If you trust it, pass --allow-compiler {}", paths::normalize(&program).display()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_flag_that_names_code_reaches_a_compiler() {
        let passes = |text: &str| is_harmless(&text.split(' ').map(str::to_owned).collect());
        for flag in ["-march=armv8.2-a", "-fno-rtti", "-O2", "-isysroot /sdk", "-Xclang -target-feature -Xclang +avx"] {
            assert!(passes(flag), "{flag}");
        }
        for flag in [
            "-fplugin=x",
            "-fcompare-debug=-fplugin=x",
            "-fmodule-mapper=|x",
            "-mdynconfig=x.so",
            "--target=../x",
            "-Xclang -load -Xclang x",
            "-B x",
            "-wrapper x",
            "@x",
        ] {
            assert!(!passes(flag), "{flag}");
        }
    }
}
