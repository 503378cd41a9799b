//! The main file and the arguments that libclang gets for a job.

use std::cell::RefCell;
use std::path::PathBuf;
use std::rc::Rc;

use clang::{Index, SourceError, TranslationUnit, Unsaved};

use super::overlay;
use super::sources::{Source, Sources};
use crate::compdb::Language;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::files::paths;
use crate::job::{Job, Mode, Prefix};

const REACHED: &str = "CODEGEN_PREFIX_REACHED_";

pub struct Invocation<'a> {
    job: &'a Job,
    arguments: RefCell<Vec<String>>,
}

fn failed(cause: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Code::ParseFailed, cause)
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

impl<'a> Invocation<'a> {
    pub fn new(job: &'a Job, major: u32) -> Result<Self> {
        let mut flags = job.flags.clone();
        flags.standard = flags.standard.map(|standard| known_standard(&standard, major));
        flags.macros = flags.macros.iter().map(|flag| overlay::rewrite_definition(flag)).collect();
        let mut arguments = Vec::new();
        if let Mode::AfterPrefix(Prefix { precompiled, .. }) = &job.mode {
            flags.forced_includes.clear();
            // The cache has checked the contents of its files; clang would go by their times.
            arguments.extend(
                ["-include-pch", &precompiled.to_string_lossy(), "-Xclang", "-fno-validate-pch"].map(str::to_owned),
            );
        }
        // So that `__FILE__` does not put the checkout's location into a node.
        arguments.push(format!("-fmacro-prefix-map={}/=", job.root.display()));
        arguments.extend(flags.arguments());
        arguments.extend(job.library.resources.iter().map(|folder| format!("-resource-dir={}", folder.display())));
        if flags.language == Language::C && major < 17 {
            arguments.push("-fdouble-square-bracket-attributes".into());
        }
        // `-Wno-everything` also silences the warnings that are errors by default, which GCC accepts.
        arguments.extend(
            ["-Wno-everything", "-ferror-limit=0", "-fno-spell-checking", "-fno-delayed-template-parsing"]
                .map(str::to_owned),
        );
        arguments.extend(overlay::WRAPPER_DEFINITIONS.map(str::to_owned));
        if arguments.iter().any(|argument| argument.contains('\0')) {
            return Err(failed("a compiler flag holds a zero byte"));
        }
        Ok(Self { job, arguments: RefCell::new(arguments) })
    }

    /// The files from which includes are followed before the first parse.
    pub fn starts(&self) -> Vec<PathBuf> {
        let includer = if let Mode::Within(source) = &self.job.mode { Some(source) } else { None };
        self.job.flags.forced_includes.iter().chain(includer).chain(&self.job.headers).cloned().collect()
    }

    /// Even one header gets a main file that includes it: a compiler never has it as the main file.
    fn main_file(&self, sources: &Sources) -> Result<(PathBuf, Option<String>)> {
        let include = |path: &PathBuf| match path.to_string_lossy() {
            path if !path.contains(['"', '\n']) => Ok(format!("#include \"{path}\"\n")),
            _ => Err(failed("a path with a quote or a line break cannot be included")),
        };
        match &self.job.mode {
            Mode::Within(source) => Ok((source.clone(), None)),
            Mode::SavePrefix(prefix) => {
                let header = &self.job.headers[0];
                // The rest of the header will take the open conditionals for true, so they must be.
                let ending = format!(
                    "\n#define {REACHED}\n{}#ifndef {REACHED}\n#error\n#endif\n",
                    "#endif\n".repeat(prefix.open.len())
                );
                let text = sources.get(header)?.overlay_before(prefix.end) + &ending;
                Ok((paths::folder_of(header).join(".codegen-prefix"), Some(text)))
            }
            _ => Ok((
                self.job.root.join(".codegen-unit"),
                Some(self.job.headers.iter().map(include).collect::<Result<_>>()?),
            )),
        }
    }

    pub fn parse(
        &self,
        index: &'a Index<'a>,
        sources: &Sources,
        overlays: &[Rc<Source>],
    ) -> Result<TranslationUnit<'a>> {
        let (main, text) = self.main_file(sources)?;
        let overlays =
            overlays.iter().filter_map(|source| Some(Unsaved::new(source.path.to_str()?, source.overlay.as_ref()?)));
        let unsaved: Vec<_> = overlays.chain(text.map(|text| Unsaved::new(&main, text))).collect();
        let parse = || {
            let mut parser = index.parser(&main);
            parser
                .arguments(&self.arguments.borrow())
                .unsaved(&unsaved)
                .incomplete(matches!(self.job.mode, Mode::SavePrefix(_)));
            parser.detailed_preprocessing_record(true).skip_function_bodies(true).keep_going(true).parse()
        };
        match parse().or_else(|error| {
            if error != SourceError::Crash && self.drop_refused_flags(index) { parse() } else { Err(error) }
        }) {
            Ok(unit) => Ok(unit),
            Err(SourceError::Crash) => Err(failed("libclang crashed")),
            Err(_) => Err(failed("libclang refused the compiler flags")
                .with_note(self.arguments.borrow().join(" "))
                .with_help("flags.drop in .codegen/config.yaml removes a flag")),
        }
    }

    /// Some flags of other compilers stop libclang without a message. They are found by trying each
    /// on an empty file; a target is never dropped, since layouts would then be wrong.
    fn drop_refused_flags(&self, index: &Index) -> bool {
        let is_optional = |flag: &&String| flag.starts_with("-f") || flag.starts_with("-m") || flag.starts_with("-O");
        let mut arguments = self.arguments.borrow_mut();
        let required: Vec<_> = arguments.iter().filter(|flag| flag.starts_with("--target=")).cloned().collect();
        let empty = self.job.root.join(".codegen-probe.cpp");
        let is_refused = |flag: &&String| {
            index
                .parser(&empty)
                .arguments(&[&required[..], &[(*flag).clone()]].concat())
                .unsaved(&[Unsaved::new(&empty, "")])
                .parse()
                .is_err()
        };
        let refused: Vec<_> = self.job.flags.other.iter().filter(is_optional).filter(is_refused).collect();
        arguments.retain(|flag| !refused.contains(&flag));
        !refused.is_empty()
    }
}
