//! What a compiler's name tells, and what the compiler says of its own defaults.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use super::flags::{Flags, Language};
use crate::files::{Files, paths};
use crate::process;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Compiler {
    /// A bare name, or an absolute path.
    pub program: String,
}

const DRIVERS: &[&str] =
    &["clang-cl", "clang++", "clang", "g++", "gcc", "c++", "cc", "cl", "icpx", "icx", "em++", "emcc"];
const ARCHITECTURES: &[&str] = &[
    "aarch64",
    "arm",
    "avr",
    "hexagon",
    "i386",
    "i486",
    "i586",
    "i686",
    "loongarch",
    "m68k",
    "mips",
    "msp430",
    "powerpc",
    "ppc",
    "riscv",
    "s390x",
    "sparc",
    "thumb",
    "wasm",
    "x86_64",
    "xtensa",
];

/// For `aarch64-linux-gnu-g++-12.exe`: `aarch64-linux-gnu` and `g++`.
pub fn parse_name(program: &str) -> Option<(String, &'static str)> {
    let name = program.rsplit(['/', '\\']).next()?.to_ascii_lowercase();
    let name = name.trim_end_matches(".exe").trim_end_matches("-posix").trim_end_matches("-win32");
    let name =
        name.trim_end_matches(|character: char| character.is_ascii_digit() || character == '.' || character == '-');
    DRIVERS.iter().find_map(|driver| {
        let prefix = name.strip_suffix(driver)?;
        Some((if prefix.is_empty() { prefix } else { prefix.strip_suffix('-')? }.to_owned(), *driver))
    })
}

#[derive(Clone, Debug, Default)]
pub struct Defaults {
    pub standard: Option<String>,
    pub toolchain: Option<(Vec<PathBuf>, Vec<PathBuf>)>,
}

impl Compiler {
    fn driver(&self) -> &'static str {
        parse_name(&self.program).map_or("", |(_, driver)| driver)
    }

    pub fn is_msvc(&self) -> bool {
        matches!(self.driver(), "cl" | "clang-cl")
    }

    /// `g++` compiles even a `.c` file as C++.
    pub fn always_compiles_cpp(&self) -> bool {
        self.driver().ends_with("++")
    }

    pub fn target(&self) -> Option<String> {
        if self.is_msvc() {
            let path = self.program.to_ascii_lowercase().replace('\\', "/");
            let architecture = match path.rsplit('/').nth(1) {
                Some("x86") => "i686",
                Some("arm64") => "aarch64",
                _ => "x86_64",
            };
            return Some(format!("{architecture}-pc-windows-msvc"));
        }
        let (prefix, _) = parse_name(&self.program)?;
        ARCHITECTURES.iter().any(|known| prefix.starts_with(known)).then_some(prefix)
    }

    /// For a compiler that may not be run. libclang's own default varies with its version.
    pub fn assumed_standard(&self, language: Language) -> &'static str {
        match (language, self.is_msvc()) {
            (Language::Cpp, true) => "c++14",
            (Language::Cpp, false) => "gnu++17",
            (Language::C, _) => "gnu17",
        }
    }

    /// A database comes with a checkout, so it must not get a program of its choice run.
    fn runnable(&self, allowed: &[PathBuf], files: &Files) -> Option<PathBuf> {
        let program = files.which(&self.program)?;
        let real = files.real(&program);
        let folder = files.real(paths::folder_of(&program));
        let is_on_path = || files.folders_in("PATH").iter().any(|listed| files.real(listed) == folder);
        let is_outside = !real.starts_with(files.root()) && !folder.starts_with(files.root());
        let is_trusted = allowed.contains(&real) || (parse_name(&self.program).is_some() && is_outside && is_on_path());
        (is_trusted && !self.is_msvc()).then_some(program)
    }

    /// `selection` holds the flags from [`toolchain_selection`].
    pub fn ask(
        &self,
        language: Language,
        selection: &[String],
        allowed: &[PathBuf],
        files: &Files,
    ) -> Option<Defaults> {
        let program = self.runnable(allowed, files)?;
        files.program(&program);
        let mut command = Command::new(program);
        command.args(selection).args(["-x", language.flag_name(), "-E", "-dM", "-v", "-"]).env("LC_ALL", "C");
        // The front end reads these itself, and GCC would write a file for the last two.
        for variable in ["CPATH", "C_INCLUDE_PATH", "CPLUS_INCLUDE_PATH", "DEPENDENCIES_OUTPUT", "SUNPRO_DEPENDENCIES"]
        {
            command.env_remove(variable);
        }
        let output =
            process::run(&mut command, b"", Duration::from_secs(20)).ok().filter(|output| output.status.success())?;
        let macros = String::from_utf8_lossy(&output.stdout);
        let value = |name: &str| {
            macros.lines().find_map(|line| line.strip_prefix("#define ")?.strip_prefix(name)?.strip_prefix(' '))
        };
        let is_gcc = value("__GNUC__").is_some() && value("__clang__").is_none();
        let version = value(if language == Language::Cpp { "__cplusplus" } else { "__STDC_VERSION__" });
        Some(Defaults {
            standard: version.and_then(|text| standard(language, text, value("__STRICT_ANSI__").is_some())),
            toolchain: is_gcc.then(|| toolchain(&String::from_utf8_lossy(&output.stderr), files)).flatten(),
        })
    }
}

/// The flags that change where a compiler looks. None of them can make it load or write anything.
pub fn toolchain_selection(flags: &Flags) -> Vec<String> {
    let selects = |flag: &&String| {
        ["--sysroot=", "-nostdinc", "-stdlib=", "-m32", "-m64", "-mx32", "-mthumb", "-mcpu=", "-mfloat-abi=", "-mabi="]
            .iter()
            .any(|prefix| flag.starts_with(prefix))
    };
    flags.other.iter().filter(selects).cloned().collect()
}

fn standard(language: Language, version: &str, is_strict: bool) -> Option<String> {
    let date: u32 = version.trim_end_matches('L').parse().ok()?;
    let (family, years): (_, &[(u32, &str)]) = match language {
        Language::Cpp => (
            "++",
            &[
                (199711, "98"),
                (201103, "11"),
                (201402, "14"),
                (201703, "17"),
                (202002, "20"),
                (202302, "23"),
                (u32::MAX, "26"),
            ],
        ),
        Language::C => ("", &[(199409, "89"), (199901, "99"), (201112, "11"), (201710, "17"), (u32::MAX, "23")]),
    };
    let (_, year) = years.iter().find(|(last, _)| date <= *last)?;
    Some(format!("{}{family}{year}", if is_strict { "c" } else { "gnu" }))
}

/// GCC's private folder goes last: its intrinsics are for GCC alone, but only it has `omp.h`.
fn toolchain(report: &str, files: &Files) -> Option<(Vec<PathBuf>, Vec<PathBuf>)> {
    let listed = report.split_once("#include <...> search starts here:")?.1.split_once("End of search list.")?.0;
    let folders: Vec<PathBuf> =
        listed.lines().map(str::trim).filter(|line| !line.is_empty()).map(|line| files.real(Path::new(line))).collect();
    let private = folders.iter().position(|folder| files.is_file(&folder.join("stdarg.h")))?;
    let c = folders[private + 1..].iter().filter(|folder| !folder.ends_with("include-fixed"));
    Some((folders[..private].to_vec(), c.chain([&folders[private]]).cloned().collect()))
}
