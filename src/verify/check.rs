//! One run of a compiler on a list of claims, and which of them it refused.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::claims::{Claim, Test};
use super::modules::{self, CompiledModules};
use crate::compdb::Flags;
use crate::compiler::{Family, Language};
use crate::model::NodeKind;

/// The name of the file that the compiler takes the claims to be in. Each line is one claim.
const FILE: &str = "codegen-claims";

/// Access is not checked in an explicit instantiation, so private members can be asked about too. A
/// template that is not defined shows the compiler's own answer in its message.
const CPP_TOOLS: &str = "\
template <class T> struct codegen_type { typedef T type; };
template <long long Answer> struct codegen_compiler_says;
template <class Answer> struct codegen_compiler_means;
template <int Claim, long long Own, long long Model> struct codegen_value : codegen_compiler_says<Own> {};
template <int Claim, long long Both> struct codegen_value<Claim, Both, Both> {};
template <int Claim, class Own, class Model> struct codegen_same : codegen_compiler_means<Own> {};
template <int Claim, class Both> struct codegen_same<Claim, Both, Both> {};
#pragma GCC diagnostic error \"-Wswitch\"
";
const C_TOOLS: &str = "#pragma GCC diagnostic error \"-Wswitch\"\n";

pub struct Check<'a> {
    pub flags: &'a Flags,
    pub header: &'a Path,
    pub claims: &'a [Claim],
    /// The files of the project that the header reaches. Any of them may import a module.
    pub reached: &'a [PathBuf],
}

pub enum Verdict {
    /// By the index of the claim: what the compiler has instead, or else its message.
    Refused(BTreeMap<usize, String>),
    /// The compiler did not get as far as the claims; with what it said.
    Failed(String),
}

/// The bits of any 64-bit value, as a `long long`.
fn literal(decimal: &str) -> String {
    format!("(long long)0x{:x}ULL", decimal.parse::<i128>().unwrap_or_default() as u64)
}

fn code(number: usize, test: &Test, language: Language) -> String {
    let cases = |of: &str, values: &std::collections::BTreeSet<String>| -> String {
        values.iter().map(|value| format!("case ({of}){}: ", literal(value))).collect::<String>()
            + if values.is_empty() { "" } else { "break;" }
    };
    match (test, language) {
        (Test::Value(actual, model), Language::Cpp) => {
            format!("template struct codegen_value<{number}, (long long)({actual}), {}>;", literal(model))
        }
        (Test::Type(actual, model), Language::Cpp) => {
            format!("template struct codegen_same<{number}, {actual}, {model} >;")
        }
        (Test::Complete(name, values), Language::Cpp) => format!(
            "template <class E> struct codegen_all{number} {{ void all(E value) {{ switch (value) {{ {} }} }} }}; \
             template struct codegen_all{number}<{name} >;",
            cases("E", values)
        ),
        // Inside the template, access is checked as usual.
        (Test::Trait(name, test, value), _) => format!(
            "template <class T> struct codegen_trait{number} : codegen_value<{number}, {test}, {value}> {{}}; template struct codegen_trait{number}<{name} >;"
        ),
        // A lambda may not stand where nothing is evaluated, and nothing else needs its destructor.
        (Test::Compiles(lambda), _) if lambda.contains("[]") => {
            format!("inline void codegen_default{number}() {{ (void)({lambda}); }}")
        }
        (Test::Compiles(expression), _) => {
            format!("typedef char codegen_default{number}[sizeof((void)({expression}), 0)];")
        }
        (Test::Value(actual, model), Language::C) => {
            format!("_Static_assert((long long)({actual}) == {}, \"\");", literal(model))
        }
        (Test::Type(actual, model), Language::C) => {
            format!(
                "_Static_assert(__builtin_types_compatible_p(__typeof__({actual}) *, __typeof__({model}) *), \"\");"
            )
        }
        (Test::Complete(name, values), Language::C) => {
            format!("void codegen_all{number}({name} value) {{ switch (value) {{ {} }} }}", cases(name, values))
        }
    }
}

impl Check<'_> {
    /// The text before the claims, and the flags that it needs.
    fn opening(&self) -> Result<(String, Vec<String>), String> {
        if self.flags.module_at(self.header).is_some() {
            return modules::as_main_file(self.header).map(|(text, flag)| (text, vec![flag]));
        }
        let mut text = self.flags.context.text();
        let _ = writeln!(text, "#include \"{}\"", crate::files::paths::text(self.header));
        text.extend(self.flags.context.closing.iter().map(|line| format!("{line}\n")));
        Ok((text, Vec::new()))
    }

    fn source(&self, mut text: String) -> String {
        text += if self.flags.language == Language::C { C_TOOLS } else { CPP_TOOLS };
        // A macro that came later may have the name of a member, as `st_mtime` has.
        let names: std::collections::BTreeSet<_> = self
            .claims
            .iter()
            .filter(|claim| claim.node.head.kind != NodeKind::Macro)
            .map(|claim| claim.node.name())
            .collect();
        for name in names.into_iter().filter(|name| {
            !name.is_empty() && *name != "defined" && name.bytes().all(crate::source::lexer::is_word_byte)
        }) {
            let _ = writeln!(text, "#undef {name}");
        }
        let _ = writeln!(text, "#line 1 \"{FILE}\"");
        for (index, claim) in self.claims.iter().enumerate() {
            let _ = writeln!(text, "{}", code(index + 1, &claim.test, self.flags.language).replace('\n', " "));
        }
        text
    }

    /// The compiler must have been asked.
    pub fn run(&self, limit: Duration) -> Verdict {
        let Some(launch) = &self.flags.toolchain.launch else { return Verdict::Failed("it was not asked".into()) };
        let is_clang = self.flags.toolchain.family == Some(Family::Clang);
        let quiet: &[&str] = match is_clang {
            true => &["-ferror-limit=0", "-fno-caret-diagnostics", "-Wno-everything", "-Wswitch"],
            false => &[
                "-fno-diagnostics-show-caret",
                "-Wno-attributes",
                "-Wno-invalid-offsetof",
                "-Wno-deprecated-declarations",
            ],
        };
        let ((opening, mut arguments), mut modules) =
            match self.opening().and_then(|opening| Ok((opening, CompiledModules::new(self.flags, launch, limit)?))) {
                Ok(prepared) => prepared,
                Err(cause) => return Verdict::Failed(cause),
            };
        let texts =
            self.reached.iter().filter(|_| self.flags.may_have_modules()).filter_map(|path| std::fs::read(path).ok());
        let with_modules = Vec::from_iter(texts.filter(|text| !crate::source::modules::statements(text).is_empty()));
        with_modules.iter().for_each(|text| modules.add_imports_of(text));
        arguments.extend(modules.arguments().into_iter().filter(|_| !with_modules.is_empty()));
        arguments.extend(self.flags.preprocessor_arguments());
        arguments.extend(["-fsyntax-only"].iter().chain(quiet).map(|&word| word.to_owned()));
        let output = match launch.run_in(modules.folder(), &arguments, &self.source(opening), limit) {
            Ok(output) => output,
            Err(error) => return Verdict::Failed(error.to_string()),
        };
        match read(&String::from_utf8_lossy(&output.stderr), is_clang) {
            Verdict::Refused(claims) if claims.is_empty() && !output.status.success() => {
                Verdict::Failed(output.status.to_string())
            }
            verdict => verdict,
        }
    }
}

fn claim_in(line: &str) -> Option<usize> {
    line.strip_prefix(FILE)?.split(':').nth(1)?.parse::<usize>().ok()?.checked_sub(1)
}

fn answer_in(message: &str) -> String {
    let after =
        |template: &str| Some(message.split_once(template)?.1.rsplit_once(">'")?.0.split(">' {aka").next()?.trim());
    match after("codegen_compiler_says<").or_else(|| after("codegen_compiler_means<")) {
        Some(answer) => format!("it has {answer}"),
        None => format!("it says: {message}"),
    }
}

/// An error inside a template names its claim on another line: GCC's comes before it, and clang's after.
fn read(said: &str, is_clang: bool) -> Verdict {
    let lines: Vec<_> = said.lines().collect();
    let is_error = |line: &&&str| line.contains(" error: ");
    let mut refused = BTreeMap::new();
    for (index, line) in lines.iter().enumerate().filter(|(_, line)| is_error(line)) {
        let before = lines[..index]
            .iter()
            .rev()
            .take_while(|line| !is_error(line))
            .find(|line| line.contains("required from here"));
        let after = lines[index + 1..]
            .iter()
            .take_while(|line| !is_error(line))
            .filter(|line| line.contains("in instantiation of"))
            .last();
        match claim_in(line).or_else(|| claim_in(if is_clang { after? } else { before? })) {
            Some(claim) => drop(
                refused
                    .entry(claim)
                    .or_insert_with(|| answer_in(line.split_once(" error: ").map_or(line, |(_, message)| message))),
            ),
            None if refused.is_empty() => return Verdict::Failed((*line).to_owned()),
            None => {}
        }
    }
    Verdict::Refused(refused)
}
