//! Code that is parsed after the headers, so that libclang works out what a question asks for.
//!
//! For `evaluate("sizeof(Key)")` the probe is about `static const auto codegen_probe_0 = (sizeof(Key));`. The probes
//! of each header are a file in memory, and the unit includes those files after all its headers. So the checks of a
//! shared unit can treat a header's probes as the last of its code.

use std::fmt::Write;
use std::path::PathBuf;

use clang::diagnostic::{Diagnostic, Severity};
use clang::{Entity, EntityKind, TranslationUnit};
use rustc_hash::FxHashMap;

use crate::job::Job;
use crate::model::Question;
use crate::source::brackets::is_balanced;
use crate::source::lexer::is_word_byte;

/// The file that a probe claims to be in. A probe's line is the number of its question.
const FILE: &str = "codegen-probes";
/// The question number for code whose errors mean nothing.
const NO_QUESTION: usize = 9_000_000;

/// Clang has no builtin for a usable destructor before version 16.
const CPP_TOOLS: &str = "template <class codegen_t> \
char (&codegen_dies(char (*)[sizeof((static_cast<codegen_t *>(0)->~codegen_t(), 1))]))[2]; \
template <class> char codegen_dies(...); template <class...> struct codegen_list; \
template <class codegen_t> struct codegen_same { typedef codegen_t type; };\n";

/// In the order of `Traits::new`.
const TRAITS: &str = "enum { codegen_0 = __is_constructible(codegen_type), \
codegen_1 = __is_constructible(codegen_type, const codegen_type &), \
codegen_2 = __is_constructible(codegen_type, codegen_type &&), \
codegen_3 = __is_assignable(codegen_type &, const codegen_type &), \
codegen_4 = sizeof(codegen_dies<codegen_type>(0)) == 2, codegen_5 = __is_polymorphic(codegen_type) };";

/// The code for the questions about one header.
#[derive(Clone, Default)]
pub struct Probes(pub String);

pub const PREFIX: &str = "codegen_probe_";

pub fn name(number: usize) -> String {
    format!("{PREFIX}{number}")
}

/// Whether an error in `text` stays inside one probe.
fn is_contained(text: &str) -> bool {
    is_balanced(text.as_bytes()) && !text.contains("_Pragma") && !text.contains("__pragma") && !text.contains('\0')
}

/// The path of the file with the probes of the job's header at this index.
pub fn path(job: &Job, header: usize) -> PathBuf {
    job.root.join(format!(".codegen-probes-{header}"))
}

/// The templates that the probes of all headers use.
pub fn tools(job: &Job) -> &'static str {
    let is_about_a_type = |question: &Question| matches!(question, Question::Traits(_) | Question::Instance(_));
    if job.questions.iter().flatten().any(is_about_a_type) { CPP_TOOLS } else { "" }
}

impl Probes {
    /// The probes that need nothing but the question, for the job's header at this index.
    pub fn first(job: &Job, header: usize) -> Self {
        let mut probes = Self::default();
        for (number, question) in job.questions_about(header) {
            match question {
                Question::Traits(of) | Question::Instance(of) if is_contained(of) => {
                    let whole = "typedef char codegen_whole[sizeof(codegen_type)];";
                    probes.add(
                        Some(number),
                        &format!("struct {} {{ typedef {of} codegen_type; {whole} {TRAITS} }};", name(number)),
                    );
                }
                Question::Value(expression) if is_contained(expression) => probes.add_constant(number, expression),
                Question::ValueIn(namespaces, expression) if is_contained(expression) => {
                    probes.add(None, &String::from_iter(namespaces.iter().map(|name| format!("namespace {name} {{"))));
                    probes.add_constant(number, expression);
                    probes.add(None, &"}".repeat(namespaces.len()));
                }
                Question::Compiles(code) if is_contained(code) => {
                    probes.add(Some(number), &format!("void {}(void) {{ {code} }}", name(number)));
                }
                Question::IsDefined(name) if !name.is_empty() && name.bytes().all(is_word_byte) => {
                    probes.if_defined(number, name, |_| {})
                }
                _ => {}
            }
        }
        probes
    }

    pub fn add(&mut self, question: Option<usize>, code: &str) {
        let line = question.unwrap_or(NO_QUESTION) + 1;
        let _ = writeln!(self.0, "#line {line} \"{FILE}\"\n{}", code.replace(['\n', '\r'], " "));
    }

    pub fn add_constant(&mut self, number: usize, expression: &str) {
        let name = name(number);
        self.add(
            Some(number),
            &format!(
                "typedef __typeof__(({expression})) {name}_type; static const {name}_type {name} = ({expression});"
            ),
        );
        self.add(None, &format!("static const long long {name}_bits = (long long)({expression});"));
    }

    /// `add_inside` adds what counts only while the macro is defined.
    pub fn if_defined(&mut self, number: usize, macro_name: &str, add_inside: impl FnOnce(&mut Self)) {
        let _ = writeln!(self.0, "#ifdef {macro_name}\ntypedef int {}_defined;", name(number));
        add_inside(self);
        self.0 += "#endif\n";
    }
}

/// The class that the probe for a type is about.
pub fn class_in(probe: Entity) -> Option<Entity> {
    let alias = probe.get_children().into_iter().find(|member| member.get_kind() == EntityKind::TypedefDecl)?;
    alias.get_typedef_underlying_type()?.get_canonical_type().get_declaration()
}

/// The number of the question whose probe led to a message.
pub fn cause_of(diagnostic: &Diagnostic) -> Option<usize> {
    let question_of = |message: &Diagnostic| {
        let location = message.get_location();
        location.get_file_location().file?;
        let (file, line, _) = location.get_presumed_location();
        (file == FILE).then(|| line as usize - 1)
    };
    question_of(diagnostic).or_else(|| diagnostic.get_children().iter().find_map(question_of))
}

/// The questions whose probes have errors, each with whether all of its errors are about access. Clang reports a failed
/// instantiation only once, so a failure counts for every header that asks the same.
pub fn failures<'j>(translation_unit: &TranslationUnit, job: &'j Job) -> FxHashMap<&'j Question, bool> {
    let questions = Vec::from_iter(job.questions.iter().flatten());
    let mut failures = FxHashMap::default();
    for error in translation_unit.get_diagnostics().iter().filter(|found| found.get_severity() >= Severity::Error) {
        if let Some(&question) = cause_of(error).and_then(|number| questions.get(number)) {
            let text = error.get_text();
            *failures.entry(question).or_insert(true) &=
                text.contains("is a private member") || text.contains("is a protected member");
        }
    }
    failures
}
