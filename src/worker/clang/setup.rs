//! Finds the flags that this libclang takes, by trying them on an empty file.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use clang::diagnostic::Severity;
use clang::{EntityKind, Index, TranslationUnit, Unsaved};

use crate::compiler::targets::{self, StandIn};
use crate::compiler::{Flag, Language, macros};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::job::Job;
use crate::source::encoding;

/// GCC's flags for parts of C++20 in an earlier standard. Clang has those parts only with the rest.
const EARLY_FEATURES: [&str; 3] = ["-fconcepts", "-fconcepts-ts", "-fcoroutines"];

pub struct Setup {
    /// libclang's major version.
    pub major: u32,
    /// The folder above libclang's `include/stddef.h`.
    pub resources: Option<PathBuf>,
    /// The language, the standard, the target and the switches.
    pub arguments: Vec<String>,
    /// The macros that libclang predefines with `arguments`, each with its value without spaces.
    pub macros: BTreeMap<String, String>,
    /// The same as `#define` lines.
    pub definitions: String,
    /// The standard of the build, if C++20 is parsed in its place.
    pub lower_standard: Option<String>,
    pub stand_in: Option<&'static StandIn>,
    pub refused: Vec<String>,
    pub warnings: Vec<Diagnostic>,
}

/// Later versions keep the working names of standards, and earlier ones have only those.
fn known_standard(standard: &str, major: u32) -> String {
    let family = standard.trim_end_matches(|character: char| character != '+' && !"cu".contains(character));
    let newest_cpp = if major >= 17 { "2c" } else { "2b" };
    match standard.split_once("++") {
        Some((dialect, "23")) => format!("{dialect}++2b"),
        Some((dialect, "26" | "2c")) => format!("{dialect}++{newest_cpp}"),
        None if standard.ends_with("23") => format!("{family}2x"),
        _ => standard.to_owned(),
    }
}

struct Prober<'a> {
    index: &'a Index<'a>,
    empty: PathBuf,
}

impl<'a> Prober<'a> {
    /// The error holds libclang's messages; for some flags it gives none.
    fn parse(&self, flags: &[Flag]) -> std::result::Result<TranslationUnit<'a>, Vec<String>> {
        let mut parser = self.index.parser(&self.empty);
        parser.arguments(&[flags.concat(), vec!["-Wno-everything".into()]].concat());
        parser.unsaved(&[Unsaved::new(&self.empty, "")]).detailed_preprocessing_record(true);
        let unit = parser.parse().map_err(|_| Vec::new())?;
        let is_error = |found: &clang::diagnostic::Diagnostic| found.get_severity() >= Severity::Error;
        let errors: Vec<_> =
            unit.get_diagnostics().into_iter().filter(is_error).map(|found| found.get_text()).collect();
        if errors.is_empty() { Ok(unit) } else { Err(errors) }
    }

    fn takes(&self, kept: &[Flag], flag: &Flag) -> bool {
        self.parse(&[kept, std::slice::from_ref(flag)].concat()).is_ok()
    }

    /// Moves each of `wanted` that libclang takes to `kept`. One may need another that comes after it.
    fn keep_what_it_takes(&self, kept: &mut Vec<Flag>, wanted: &mut Vec<Flag>) {
        let mut is_progressing = true;
        while std::mem::take(&mut is_progressing) {
            for flag in std::mem::take(wanted) {
                let plainer = targets::plainer_architectures(&flag[0]).into_iter().map(|form| vec![form]);
                match std::iter::once(flag.clone()).chain(plainer).find(|form| self.takes(kept, form)) {
                    Some(form) => {
                        kept.push(form);
                        is_progressing = !wanted.is_empty();
                    }
                    None => wanted.push(flag),
                }
            }
        }
    }
}

fn words(words: &[&str]) -> Flag {
    words.iter().map(|&word| word.to_owned()).collect()
}

fn inexact(message: String) -> Diagnostic {
    Diagnostic::new(Code::InexactView, message)
        .with_help("`codegen verify` has the compiler confirm each layout and value")
}

impl Setup {
    pub fn new(index: &Index, job: &Job, major: u32) -> Result<Self> {
        let (flags, prober) = (&job.flags, Prober { index, empty: job.root.join(".codegen-probe") });
        if flags.arguments().iter().any(|argument| argument.contains('\0')) {
            return Err(Diagnostic::new(Code::ParseFailed, "a compiler flag holds a zero byte"));
        }
        let mut setup = Self {
            major,
            resources: job.library.resources_of(major).map(Path::to_owned),
            arguments: Vec::new(),
            macros: BTreeMap::new(),
            definitions: String::new(),
            lower_standard: None,
            stand_in: None,
            refused: Vec::new(),
            warnings: Vec::new(),
        };
        let mut kept = vec![setup.dialect(job)];
        let target = flags.toolchain.target.iter().map(|target| vec![format!("--target={target}")]);
        let all: Vec<Flag> = kept.iter().cloned().chain(target).chain(flags.switches().cloned()).collect();
        let unit = match prober.parse(&all) {
            Ok(unit) => {
                kept = all;
                unit
            }
            Err(_) => {
                setup.sift(&prober, job, &mut kept);
                prober.parse(&kept).map_err(|said| {
                    let refusal = Diagnostic::new(Code::ParseFailed, "libclang refused the compiler flags");
                    let refusal =
                        said.into_iter().fold(refusal, Diagnostic::with_note).with_note(kept.concat().join(" "));
                    refusal.with_help("flags.drop in .codegen/config.yaml removes a flag")
                })?
            }
        };
        setup.arguments = kept.concat();
        for definition in unit.get_entity().get_children() {
            if let (EntityKind::MacroDefinition, Some(name)) = (definition.get_kind(), definition.get_name()) {
                let tokens = definition.get_range().map(|range| range.tokenize()).unwrap_or_default();
                let words: Vec<_> = tokens.iter().skip(1).map(|token| token.get_spelling()).collect();
                let space = if definition.is_function_like_macro() { "" } else { " " };
                setup.definitions += &format!("#define {name}{space}{}\n", words.join(" "));
                setup.macros.insert(name, words.concat());
            }
        }
        setup.warn_of_differences(job);
        Ok(setup)
    }

    fn dialect(&mut self, job: &Job) -> Flag {
        let flags = &job.flags;
        let mut standard = known_standard(flags.standard.as_deref().unwrap_or_default(), self.major);
        if let Some((dialect, year)) = standard.split_once("++")
            && !year.starts_with('2')
            && EARLY_FEATURES.iter().any(|feature| flags.has(feature))
        {
            self.lower_standard = Some(year.to_owned());
            standard = format!("{dialect}++20");
        }
        let mut dialect = words(&["-x", flags.language.flag_name()]);
        dialect.extend((!standard.is_empty()).then(|| format!("-std={standard}")));
        if flags.language == Language::C && self.major < 17 {
            dialect.push("-fdouble-square-bracket-attributes".into());
        }
        dialect
    }

    /// Adds the target, or one like it, and the switches that libclang takes with that.
    fn sift(&mut self, prober: &Prober, job: &Job, kept: &mut Vec<Flag>) {
        let toolchain = &job.flags.toolchain;
        let mut wanted: Vec<Flag> = job.flags.switches().cloned().collect();
        if let Some(target) = &toolchain.target {
            let flag = vec![format!("--target={target}")];
            if prober.takes(&[words(&["-x", "c"])], &flag) {
                kept.push(flag);
            } else {
                let stand_in = targets::stand_in(toolchain);
                kept.push([vec![format!("--target={}", stand_in.target)], words(stand_in.flags)].concat());
                self.refused.extend(wanted.extract_if(.., |flag| flag[0].starts_with("-m")).map(|flag| flag.join(" ")));
                self.stand_in = Some(stand_in);
                self.warnings.push(inexact(format!(
                    "libclang {} does not know the target {target}, so sizes and offsets are those of {}, the nearest",
                    self.major, stand_in.target
                )));
            }
        }
        prober.keep_what_it_takes(kept, &mut wanted);
        self.refused.extend(wanted.iter().map(|flag| flag.join(" ")));
    }

    fn warn_of_differences(&mut self, job: &Job) {
        let (toolchain, major) = (&job.flags.toolchain, self.major);
        for flag in
            self.refused.iter().filter(|flag| targets::SHAPING_FLAGS.iter().any(|start| flag.starts_with(start)))
        {
            self.warnings
                .push(inexact(format!("libclang {major} does not take {flag}, which can change sizes and values")));
        }
        for (name, of) in macros::BASIC_SIZES {
            if let Some((theirs, ours)) =
                toolchain.value(name).zip(self.macros.get(*name)).filter(|(theirs, ours)| theirs != ours)
            {
                let compiler = &toolchain.name;
                self.warnings
                    .push(inexact(format!("{of} has {theirs} bytes for {compiler}, but {ours} for libclang {major}")));
            }
        }
        if let Some(charset) = job.flags.charset.as_ref().filter(|name| encoding::by_name(name).is_none()) {
            self.warnings
                .push(inexact(format!("the character set {charset} is unknown, so headers are read as they are")));
        }
    }
}
