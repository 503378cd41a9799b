//! What a compiler's name tells.

use super::targets;
use super::toolchain::{Family, Language};

/// The style of a driver's flags.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Gnu,
    Msvc,
    Nvcc,
}

struct Driver {
    name: &'static str,
    dialect: Dialect,
    /// `None` where the name is a link to any compiler.
    family: Option<Family>,
    /// It compiles even a `.c` file as C++.
    is_cpp: bool,
    target: Option<&'static str>,
}

const fn driver(name: &'static str, dialect: Dialect, family: Option<Family>, is_cpp: bool) -> Driver {
    Driver { name, dialect, family, is_cpp, target: None }
}

const EMSCRIPTEN: Option<&str> = Some("wasm32-unknown-emscripten");

/// Longer names come before their tails.
const DRIVERS: &[Driver] = &[
    driver("clang-cl", Dialect::Msvc, Some(Family::Clang), false),
    driver("icx-cl", Dialect::Msvc, Some(Family::Clang), false),
    driver("cl", Dialect::Msvc, Some(Family::Msvc), false),
    driver("clang++", Dialect::Gnu, Some(Family::Clang), true),
    driver("clang", Dialect::Gnu, Some(Family::Clang), false),
    driver("amdclang++", Dialect::Gnu, Some(Family::Clang), true),
    driver("amdclang", Dialect::Gnu, Some(Family::Clang), false),
    driver("armclang", Dialect::Gnu, Some(Family::Clang), false),
    driver("hipcc", Dialect::Gnu, Some(Family::Clang), true),
    driver("icpx", Dialect::Gnu, Some(Family::Clang), true),
    driver("icx", Dialect::Gnu, Some(Family::Clang), false),
    driver("g++", Dialect::Gnu, Some(Family::Gcc), true),
    driver("gcc", Dialect::Gnu, Some(Family::Gcc), false),
    driver("c++", Dialect::Gnu, None, true),
    driver("cc", Dialect::Gnu, None, false),
    driver("nvcc", Dialect::Nvcc, None, false),
    Driver { target: EMSCRIPTEN, ..driver("em++", Dialect::Gnu, Some(Family::Clang), true) },
    Driver { target: EMSCRIPTEN, ..driver("emcc", Dialect::Gnu, Some(Family::Clang), false) },
];

/// What may follow the driver and its version.
const SUFFIXES: &[&str] = &[".exe", ".bat", ".cmd", "-posix", "-win32"];

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize)]
pub struct Compiler {
    /// A bare name, or an absolute path.
    pub program: String,
}

/// For `aarch64-linux-gnu-g++-12.exe`: `aarch64-linux-gnu`, `g++` and 12.
struct Name {
    prefix: String,
    driver: &'static Driver,
    version: Option<u32>,
}

fn parse(program: &str) -> Option<Name> {
    let file = program.rsplit(['/', '\\']).next()?.to_ascii_lowercase();
    let versioned = SUFFIXES.iter().fold(file.as_str(), |name, suffix| name.trim_end_matches(suffix));
    let name = versioned.trim_end_matches(|character: char| character.is_ascii_digit() || ".-".contains(character));
    let version = versioned[name.len()..].trim_start_matches('-').split('.').next()?.parse().ok();
    DRIVERS.iter().find_map(|driver| {
        let prefix = name.strip_suffix(driver.name)?;
        let prefix = if prefix.is_empty() { prefix } else { prefix.strip_suffix('-')? };
        Some(Name { prefix: prefix.to_owned(), driver, version })
    })
}

impl Compiler {
    pub fn is_named_like_one(program: &str) -> bool {
        parse(program).is_some()
    }

    pub fn dialect(&self) -> Dialect {
        parse(&self.program).map_or(Dialect::Gnu, |name| name.driver.dialect)
    }

    /// A `c++` with a target before it is GCC's: clang installs no such name.
    pub fn family(&self) -> Option<Family> {
        let name = parse(&self.program)?;
        name.driver.family.or(targets::is_triple(&name.prefix).then_some(Family::Gcc))
    }

    pub(super) fn version(&self) -> Option<u32> {
        parse(&self.program)?.version
    }

    pub fn always_compiles_cpp(&self) -> bool {
        parse(&self.program).is_some_and(|name| name.driver.is_cpp)
    }

    pub fn is_emscripten(&self) -> bool {
        parse(&self.program).is_some_and(|name| name.driver.target == EMSCRIPTEN)
    }

    pub fn target(&self) -> Option<String> {
        let name = parse(&self.program)?;
        name.driver.target.map(str::to_owned).or(targets::is_triple(&name.prefix).then_some(name.prefix))
    }

    /// Visual Studio keeps a `cl` for each architecture, in a folder of that name.
    pub fn windows_target(&self) -> String {
        let path = self.program.to_ascii_lowercase().replace('\\', "/");
        let architecture = match path.rsplit('/').nth(1) {
            Some("x86") => "i686",
            Some("arm") => "thumbv7",
            Some("arm64") => "aarch64",
            _ => "x86_64",
        };
        format!("{architecture}-pc-windows-msvc")
    }

    /// For a compiler that is not asked. libclang's own default varies with its version.
    pub(super) fn assumed_standard(&self, language: Language) -> &'static str {
        match (language, self.dialect()) {
            (Language::Cpp, Dialect::Msvc) => "c++14",
            (Language::Cpp, _) => "gnu++17",
            (Language::C, _) => "gnu17",
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_gives_the_family_the_version_and_the_target() {
        for (program, family, version, target) in [
            ("/opt/bin/aarch64-linux-gnu-g++-12", Some(Family::Gcc), Some(12), Some("aarch64-linux-gnu")),
            ("x86_64-w64-mingw32-c++-posix", Some(Family::Gcc), None, Some("x86_64-w64-mingw32")),
            (r"C:\emsdk\em++.bat", Some(Family::Clang), None, Some("wasm32-unknown-emscripten")),
            ("sh-elf-gcc-13.2.0", Some(Family::Gcc), Some(13), Some("sh-elf")),
            ("clang++-19", Some(Family::Clang), Some(19), None),
            ("musl-gcc", Some(Family::Gcc), None, None),
            ("c++", None, None, None),
        ] {
            let compiler = Compiler { program: program.into() };
            assert_eq!(
                (compiler.family(), compiler.version(), compiler.target().as_deref()),
                (family, version, target)
            );
        }
    }
}
