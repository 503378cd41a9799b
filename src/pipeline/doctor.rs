//! What `doctor` shows: the libclang, the database, and how a header is parsed and why.

use std::path::Path;

use super::parse::{self, Purpose};
use super::scan::Header;
use super::{Context, Phase, Run};
use crate::compdb::{Choice, Database, Dropped, Flags};
use crate::compiler::Family;
use crate::frontend::ParseCache;

/// Findings in order, each a label and a text.
pub type Checkup = Vec<(&'static str, String)>;

fn command_line(flags: &Flags) -> String {
    let words = flags.arguments();
    shlex::try_join(words.iter().map(String::as_str)).unwrap_or_else(|_| words.join(" "))
}

impl Run {
    /// Goes on past a fault, which is logged, to show as much as it can.
    pub fn doctor(&self, header: Option<&Path>) -> Phase<Checkup> {
        let context = self.or_stop(self.context())?;
        let database = self.or_stop(context.database()).ok();
        let header = header.and_then(|path| self.or_stop(Header::read(path, self)).ok());
        let chosen = database.as_ref().and_then(|database| match &header {
            Some(header) => parse::choose(&context, std::slice::from_ref(header), database).ok()?.1.pop(),
            None => None,
        });
        let choices = match (&database, &header) {
            (Some(database), None) => database.one_choice_a_compiler(&self.options.allowed_compilers, &self.files),
            _ => chosen.iter().cloned().collect(),
        };

        let mut findings =
            vec![("codegen", env!("CARGO_PKG_VERSION").to_owned()), ("root", self.files.root().display().to_string())];
        let refused = self.check_library(&context, &choices, chosen.as_ref(), &mut findings);
        let Some(database) = database else { return Ok(findings) };
        let described = database
            .path
            .as_ref()
            .map(|path| format!("{} ({} C and C++ entries)", self.files.show(path), database.entry_count()));
        findings.push(("database", described.unwrap_or("none in ./ or build/; headers are parsed as C++20".into())));
        findings.extend(choices.iter().flat_map(|choice| compiler(&choice.flags)));
        if let Some((header, choice)) = header.zip(chosen) {
            findings.push(("header", header.name.clone()));
            findings.push(("flags from", choice.origin.describe(&self.files)));
            findings.push(("flags", command_line(&choice.flags)));
            findings.extend(Dropped::describe(&choice.dropped).into_iter().map(|line| ("dropped", line)));
            findings.extend(
                (!refused.is_empty()).then(|| ("dropped", format!("{} (libclang refuses it)", refused.join(" ")))),
            );
            self.check_header(&context, header, &database, &mut findings);
        }
        Ok(findings)
    }

    /// Gives the flags that it refuses.
    fn check_library(
        &self,
        context: &Context,
        choices: &[Choice],
        chosen: Option<&Choice>,
        findings: &mut Checkup,
    ) -> Vec<String> {
        let Ok(frontend) = self.or_stop(context.frontend(ParseCache::default(), choices, &|_| {})) else {
            findings.push(("libclang", "none".into()));
            return Vec::new();
        };
        findings.push(("libclang", frontend.library.path.display().to_string()));
        let flags = chosen.map(|choice| choice.flags.clone()).unwrap_or_default();
        let Ok(report) = self.or_stop(frontend.try_flags(&flags)) else { return Vec::new() };
        findings.push(("version", report.version));
        let builtin = report.resources.map(|folder| folder.join("include").display().to_string());
        findings.push((
            "builtin headers",
            builtin.unwrap_or("none found; on Debian and Ubuntu install libclang-common-N-dev".into()),
        ));
        report.refused
    }

    fn check_header(&self, context: &Context, header: Header, database: &Database, findings: &mut Checkup) {
        let Ok((inputs, other_meanings)) = parse::parse(context, vec![header], database, Purpose::Checkup) else {
            return findings.push(("parses", "no".into()));
        };
        let quoted = |path: &std::path::PathBuf| format!("\"{}\"", self.files.show(path));
        let presentation = |flags: &Flags, within: Option<&std::path::PathBuf>| {
            let before = flags.context.lines_with(quoted).into_iter().map(|line| ("before it", line));
            before.chain(within.map(|path| ("inside", self.files.show(path)))).collect::<Vec<_>>()
        };
        findings.extend(presentation(&inputs[0].flags, inputs[0].host.as_ref().or(inputs[0].umbrella.as_ref())));
        findings.push(("parses", "yes".into()));
        for meaning in other_meanings.into_iter().flatten() {
            findings.push(("differs for", meaning.source));
            findings.extend(meaning.warning.notes.iter().map(|note| ("meaning", note.clone())));
            findings.push(("flags", command_line(&meaning.request.flags)));
            findings.extend(presentation(&meaning.request.whole_flags(), meaning.request.route.umbrella.as_ref()));
        }
    }
}

fn compiler(flags: &Flags) -> Checkup {
    let toolchain = &flags.toolchain;
    let family = match toolchain.family {
        Some(Family::Gcc) => "GCC",
        Some(Family::Clang) => "clang",
        _ => "a compiler",
    };
    let version = toolchain.version.map(|version| format!(" {version}")).unwrap_or_default();
    let target = toolchain.target.as_deref().unwrap_or("the host");
    let answer = toolchain
        .launch
        .as_ref()
        .map(|launch| format!("{} was asked, and is {family}{version} for {target}", launch.program.display()));
    answer
        .into_iter()
        .chain(toolchain.unasked_note())
        .chain(toolchain.refusal_note())
        .map(|line| ("compiler", line))
        .collect()
}
