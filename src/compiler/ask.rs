//! Asks a compiler for its target, its folders and its macros.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::folders::Folders;
use super::name::{Compiler, Dialect};
use super::toolchain::{Facts, Family, Flag, Language, Launch, TIME_LIMIT, Toolchain};
use super::{features, targets, trust};
use crate::files::Files;
use crate::source::lexer::is_word_byte;

const OPERATOR_MARK: &str = "CODEGEN_HAS_OPERATOR";

/// The starts of the flags that say which toolchain and target are meant. If the compiler refuses the
/// flags of a database that was made for another version, it is asked again with these alone.
#[rustfmt::skip]
const SELECTING_FLAGS: &[&str] = &[
    "--target=", "--sysroot=", "-isysroot", "--gcc-", "--specs=", "--config=", "-stdlib=", "-nostd", "-m32", "-m64",
    "-mx32", "-mthumb", "-mfloat-abi=", "-fshort-", "-funsigned-char", "-fsigned-char", "-fms-",
];

/// The starts of the flags that change layouts and leave no trace in a macro. A wrapper or a spec file
/// may add them, so they are taken from the command that the driver shows.
#[rustfmt::skip]
const UNSEEN_FLAGS: &[&str] = &[
    "-m16", "-m32", "-m64", "-mx32", "-mabi=", "-mbig-endian", "-malign-double", "-mlong-double-", "-mms-bitfields",
    "-mno-ms-bitfields", "-fpack-struct", "-fms-extensions", "-ffreestanding",
];

/// A macro, and the flags that give libclang the same state with it and without it.
const SWITCHES: &[(&str, &str, &str, Option<Language>)] = &[
    ("__CHAR_UNSIGNED__", "-funsigned-char", "-fsigned-char", None),
    ("__cpp_char8_t", "-fchar8_t", "-fno-char8_t", Some(Language::Cpp)),
    ("__cpp_rtti", "-frtti", "-fno-rtti", Some(Language::Cpp)),
    ("__cpp_exceptions", "-fexceptions", "-fno-exceptions", Some(Language::Cpp)),
    ("__cpp_sized_deallocation", "-fsized-deallocation", "-fno-sized-deallocation", Some(Language::Cpp)),
];

/// Each line is an error that holds its name, if its condition is true. No macro tells these.
const MEASURES: &str = "\
enum codegen_enum { codegen_enumerator };
struct codegen_wide { char first; long long second; };
typedef char codegen_short_enums[sizeof(enum codegen_enum) == 1 ? -1 : 1];
typedef char codegen_aligned_1[sizeof(struct codegen_wide) - sizeof(long long) == 1 ? -1 : 1];
typedef char codegen_aligned_2[sizeof(struct codegen_wide) - sizeof(long long) == 2 ? -1 : 1];
typedef char codegen_aligned_4[sizeof(struct codegen_wide) - sizeof(long long) == 4 ? -1 : 1];
typedef char codegen_aligned_8[sizeof(struct codegen_wide) - sizeof(long long) == 8 ? -1 : 1];
";

/// Whether a flag for libclang can change a size or an offset, other than through a macro.
pub fn shapes_layout(flag: &Flag) -> bool {
    let is_for_a_type = flag.iter().any(|word| word.contains("short-") || word.contains("wchar"));
    is_for_a_type || UNSEEN_FLAGS.iter().any(|start| flag[0].starts_with(start))
}

/// All that can change what a compiler says of itself.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Question {
    compiler: Compiler,
    language: Language,
    standard: Option<String>,
    /// From `--target`.
    target: Option<String>,
    flags: Vec<Flag>,
}

impl Question {
    pub fn new(compiler: &Compiler, language: Language, standard: Option<String>, flags: &[Flag]) -> Self {
        let mut flags: Vec<Flag> = flags.iter().filter(|flag| trust::is_harmless(flag)).cloned().collect();
        let target = flags.iter().rev().find_map(|flag| flag[0].strip_prefix("--target=")).map(str::to_owned);
        // GCC has no such flag, so it was added for libclang.
        if compiler.family() == Some(Family::Gcc) {
            flags.retain(|flag| !flag[0].starts_with("--target="));
        }
        Self { compiler: compiler.clone(), language, standard, target, flags }
    }

    /// Where the compiler cannot be asked, its name tells what it can.
    pub fn answer(&self, allowed: &[PathBuf], files: &Files) -> Toolchain {
        let mut facts = self.ask(allowed, files).unwrap_or_else(|cause| self.assume(cause));
        facts.name.clone_from(&self.compiler.program);
        facts.target = facts.target.take().map(|target| targets::with_width(target, &facts, &self.flags));
        if let (None, Some(Family::Gcc), Some(target)) = (&facts.launch, facts.family, &facts.target) {
            facts.implied_flags = targets::assumed_of_gcc(target);
        }
        Toolchain::new(facts)
    }

    /// For flags that come from no build.
    pub fn without_compiler(&self) -> Toolchain {
        Toolchain::new(Facts { unasked: None, family: None, ..self.assume(String::new()) })
    }

    fn assumed_standard(&self) -> String {
        self.standard.clone().unwrap_or_else(|| self.compiler.assumed_standard(self.language).into())
    }

    fn assume(&self, cause: String) -> Facts {
        let value = |name: &str| self.flags.iter().find(|flag| flag[0] == name)?.get(1);
        let for_apple = value("-arch").map(|architecture| format!("{architecture}-apple-macosx"));
        let is_wide = self.flags.iter().any(|flag| flag[0].starts_with("-sMEMORY64") && !flag[0].ends_with("=0"));
        let by_name =
            self.compiler.target().map(|target| if is_wide { target.replace("wasm32", "wasm64") } else { target });
        Facts {
            family: self.compiler.family(),
            version: self.compiler.version(),
            unasked: Some(cause),
            standard: self.assumed_standard(),
            target: self.target.clone().or(for_apple).or(by_name),
            ..Facts::default()
        }
    }

    fn ask(&self, allowed: &[PathBuf], files: &Files) -> Result<Facts, String> {
        if self.compiler.family() == Some(Family::Msvc) {
            return Err("it has no way to tell them, and --allow-compiler does not change that".into());
        }
        let program = trust::runnable(&self.compiler, allowed, files)?;
        files.program(&program);
        let is_selecting = |flag: &&Flag| SELECTING_FLAGS.iter().any(|start| flag[0].starts_with(start));
        let selecting: Vec<_> = self.flags.iter().filter(is_selecting).cloned().collect();
        let standard = match self.compiler.dialect() {
            Dialect::Msvc => Some(self.assumed_standard()),
            _ => self.standard.clone(),
        };
        let launch = |standard: Option<&String>, flags: &[Flag]| {
            // The flags of `clang-cl` have been translated, and a later mode overrules the name.
            let mode = (self.compiler.dialect() == Dialect::Msvc).then(|| "--driver-mode=gcc".to_owned());
            let language = ["-x", self.language.flag_name()].map(str::to_owned);
            let standard = standard.map(|standard| format!("-std={standard}"));
            let arguments = mode.into_iter().chain(flags.concat()).chain(standard).chain(language).collect();
            Launch { program: program.clone(), arguments }
        };
        self.ask_with(launch(standard.as_ref(), &self.flags), files).or_else(|cause| {
            let plainer = self.ask_with(launch(standard.as_ref(), &selecting), files);
            let plainest = plainer.or_else(|_| self.ask_with(launch(None, &selecting), files));
            plainest.map(|facts| Facts { refusal: Some(cause.clone()), ..facts }).map_err(|_| {
                files.mark_unrepeatable();
                format!("it failed when it was run, so --allow-compiler cannot help ({cause})")
            })
        })
    }

    fn ask_with(&self, launch: Launch, files: &Files) -> Result<Facts, String> {
        let operators = features::TAKING_A_NAME.iter().chain(&features::OTHERS);
        let source: String =
            operators.map(|name| format!("#ifdef {name}\n#define {OPERATOR_MARK}{name}\n#endif\n")).collect();
        let (listed, measured) = std::thread::scope(|scope| {
            let measured = scope.spawn(|| launch.run(&["-fsyntax-only", "-w"], MEASURES, TIME_LIMIT));
            (launch.run(&["-E", "-dM", "-v", "-w"], &source, TIME_LIMIT), measured.join())
        });
        let listed = listed.map_err(|error| error.to_string())?;
        let report = String::from_utf8_lossy(&listed.stderr);
        let mut macros = definitions(&String::from_utf8_lossy(&listed.stdout));
        if !listed.status.success() || macros.is_empty() {
            let said = report.lines().find(|line| line.contains("error"));
            return Err(said.map_or_else(|| listed.status.to_string(), str::to_owned));
        }
        let operators = macros.keys().filter_map(|name| Some(name.strip_prefix(OPERATOR_MARK)?.to_owned())).collect();
        macros.retain(|name, _| !name.starts_with(OPERATOR_MARK));

        let errors = measured.ok().and_then(Result::ok).map(|output| output.stderr).unwrap_or_default();
        let errors = String::from_utf8_lossy(&errors);
        let holds = |name: &str| errors.lines().any(|line| line.contains("error") && line.contains(name));
        let is_clang = macros.contains_key("__clang__");
        let mut facts = Facts {
            family: if is_clang { Some(Family::Clang) } else { macros.get("__GNUC__").map(|_| Family::Gcc) },
            target: self
                .target
                .clone()
                .filter(|_| !is_clang)
                .or_else(|| target(&report))
                .or_else(|| self.compiler.target()),
            folders: Folders::read(&report, files),
            widest_alignment: [1, 2, 4, 8].into_iter().find(|bytes| holds(&format!("codegen_aligned_{bytes}"))),
            launch: Some(launch),
            macros,
            operators,
            ..Facts::default()
        };
        // Apple numbers its versions in its own way.
        let is_comparable = facts.value("__apple_build_version__").is_none();
        facts.version = facts.number(if is_clang { "__clang_major__" } else { "__GNUC__" }).filter(|_| is_comparable);
        facts.standard =
            self.standard.clone().or_else(|| standard(self.language, &facts)).unwrap_or(self.assumed_standard());
        facts.implied_flags = self.implied_flags(&facts, &report, holds("codegen_short_enums"));
        Ok(facts)
    }

    fn implied_flags(&self, facts: &Facts, report: &str, has_short_enums: bool) -> Vec<Flag> {
        let commands = report.lines().filter(|line| line.contains("cc1") && line.starts_with(' '));
        let is_unseen = |word: &&str| UNSEEN_FLAGS.iter().any(|start| word.starts_with(start));
        let mut switches: Vec<&str> = commands.flat_map(|line| line.split([' ', '"'])).filter(is_unseen).collect();
        switches.retain(|word| !self.flags.iter().any(|flag| flag[0] == *word));
        switches.push(if has_short_enums { "-fshort-enums" } else { "-fno-short-enums" });
        for (name, with, without, language) in SWITCHES {
            if language.is_none_or(|only| only == self.language) {
                switches.push(if facts.macros.contains_key(*name) { with } else { without });
            }
        }
        let mut flags: Vec<Flag> = switches.into_iter().map(|switch| vec![switch.to_owned()]).collect();
        if let (Some(size), Some(wide)) = (facts.number("__SIZEOF_WCHAR_T__"), facts.value("__WCHAR_TYPE__")) {
            let width =
                if Some(size) < facts.number("__SIZEOF_INT__") { "-fwchar-type=short" } else { "-fwchar-type=int" };
            let sign = if wide.contains("unsigned") { "-fno-signed-wchar" } else { "-fsigned-wchar" };
            flags.push(["-Xclang", width, "-Xclang", sign].map(str::to_owned).into());
        }
        flags
    }
}

fn definitions(listed: &str) -> BTreeMap<String, String> {
    let split = |line: &str| {
        let text = line.strip_prefix("#define ")?;
        let (name, rest) = text.split_at(text.bytes().take_while(|&byte| is_word_byte(byte)).count());
        Some((name.to_owned(), rest.trim_end().to_owned()))
    };
    listed.lines().filter_map(split).collect()
}

/// Clang's inner command has the target that its flags lead to; GCC has one target.
fn target(report: &str) -> Option<String> {
    let inner = report.split_once(" -triple ").and_then(|(_, rest)| rest.split_whitespace().next());
    inner.or_else(|| report.lines().find_map(|line| line.strip_prefix("Target: "))).map(|text| text.trim().to_owned())
}

fn standard(language: Language, facts: &Facts) -> Option<String> {
    const CPP: &[(u32, &str)] =
        &[(199711, "98"), (201103, "11"), (201402, "14"), (201703, "17"), (202002, "20"), (202302, "23"), (!0, "26")];
    const C: &[(u32, &str)] = &[(199409, "89"), (199901, "99"), (201112, "11"), (201710, "17"), (!0, "23")];
    let (family, years, date) = match language {
        Language::Cpp => ("++", CPP, facts.number("__cplusplus")?),
        Language::C => ("", C, facts.number("__STDC_VERSION__").unwrap_or(0)),
    };
    let (_, year) = years.iter().find(|(last, _)| date <= *last)?;
    Some(format!("{}{family}{year}", if facts.value("__STRICT_ANSI__").is_some() { "c" } else { "gnu" }))
}
