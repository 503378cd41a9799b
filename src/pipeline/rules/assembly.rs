//! Gathers the items of each generated file, runs its preambles, and has it assembled.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use serde::Serialize;

use super::matching::Entity;
use super::pass::{Item, Pass, Transcript};
use super::script_input::{EntityKeys, ScriptInput};
use crate::config::Map;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::files::paths;
use crate::format::Formatter;
use crate::host::Transformed;
use crate::limits::{MIB, OUTPUT_BYTES};
use crate::output::Target;
use crate::output::assemble::{Parts, distinct};
use crate::output::includes::{Includes, Requester};
use crate::pipeline::parse::Input;
use crate::pipeline::{Phase, Stopped};
use crate::rule::{Banner, OutputLanguage, Role, Rule};

pub struct Output {
    pub target: Target,
    pub text: String,
    pub banner: Banner,
    pub is_cpp: bool,
    /// Rule and input indexes.
    pub contributors: BTreeSet<(usize, usize)>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct PreambleInput<'a> {
    language: OutputLanguage,
    output_file: &'a str,
    rule_name: &'a str,
    params: &'a Map,
    entities: Vec<EntityKeys<'a>>,
}

impl ScriptInput for PreambleInput<'_> {}

struct Draft<'a> {
    target: &'a Target,
    items: Vec<(&'a Entity, &'a Transformed)>,
}

pub(super) fn assemble(
    pass: &Pass,
    items: &[Item],
    formatter: &Formatter,
    transcript: &mut Transcript,
) -> Phase<Vec<Output>> {
    let mut by_path = BTreeMap::<&Path, Draft>::new();
    for (entity, (target, result)) in items.iter().filter_map(|item| Some((item.entity, item.made.as_ref()?))) {
        by_path.entry(&target.path).or_insert_with(|| Draft { target, items: Vec::new() }).items.push((entity, result));
    }
    let drafts: Vec<_> = by_path
        .into_values()
        .filter(|draft| draft.items.iter().any(|(_, result)| !result.source.trim().is_empty()))
        .collect();

    let preambles = transcript.absorb(drafts.par_iter().map(|draft| draft.preambles(pass)).collect());
    transcript.halt_if_fatal()?;
    let preambles: Vec<_> = preambles.into_iter().collect::<Option<_>>().ok_or(Stopped)?;

    let root = pass.context.run.files.root();
    let planned: HashMap<PathBuf, PathBuf> =
        drafts.iter().map(|draft| (root.join(&draft.target.name), draft.target.path.clone())).collect();
    let outputs = drafts.par_iter().zip(&preambles).map(|(draft, preambles)| {
        let mut own = Transcript::default();
        let output = draft.output(pass, preambles, &planned, formatter, &mut own.diagnostics);
        (output.map_err(|error| own.diagnostics.push(error)).ok(), own)
    });
    Ok(transcript.absorb(outputs.collect()).into_iter().flatten().collect())
}

impl Draft<'_> {
    fn rules(&self) -> Vec<usize> {
        distinct(self.items.iter().map(|(entity, _)| entity.rule))
    }

    /// `None` if one fails.
    fn preambles(&self, pass: &Pass) -> (Option<Vec<String>>, Transcript) {
        let mut transcript = Transcript::default();
        let texts = self.rules().into_iter().map(|rule| {
            let program = &pass.rules.programs[rule];
            let own = self.items.iter().filter(|(entity, _)| entity.rule == rule);
            let input = PreambleInput {
                language: program.rule.config.output.language,
                output_file: &self.target.name,
                rule_name: program.rule.name.as_str(),
                params: &program.rule.config.params,
                entities: own
                    .map(|(entity, result)| EntityKeys {
                        includes: Some(&result.includes),
                        ..EntityKeys::new(entity, pass.inputs)
                    })
                    .collect(),
            };
            let view = pass.registry.whole();
            let call =
                pass.caller.call(program, Role::Preamble, &input, view, |input| program.preamble(input, view))?;
            transcript.printed += &call.effects.printed;
            call.result.map_err(|error| transcript.diagnostics.push(error)).ok()
        });
        (texts.collect(), transcript)
    }

    fn output(
        &self,
        pass: &Pass,
        preambles: &[String],
        planned: &HashMap<PathBuf, PathBuf>,
        formatter: &Formatter,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Output> {
        let name = &self.target.name;
        let rules: Vec<&Rule> = self.rules().into_iter().map(|rule| &pass.rules.programs[rule].rule).collect();
        let is_cpp = rules.iter().all(|rule| rule.config.output.language == OutputLanguage::Cpp);
        if !is_cpp && rules.len() > 1 {
            let names: Vec<_> = rules.iter().map(|rule| rule.name.as_str()).collect();
            let claimed = Diagnostic::new(
                Code::PathClaimedTwice,
                format!("output path '{name}' claimed by rules {}", names.join(", ")),
            );
            return Err(claimed
                .in_file(name)
                .with_help("only C++ outputs can be shared; give one of the rules another path"));
        }
        let sources: Vec<&str> = self.items.iter().map(|(_, result)| result.source.as_str()).collect();
        if sources.iter().copied().chain(preambles.iter().map(String::as_str)).map(str::len).sum::<usize>()
            > OUTPUT_BYTES
        {
            return Err(Diagnostic::new(
                Code::PastLimit,
                format!("the output would be larger than the limit of {} MiB", OUTPUT_BYTES / MIB),
            )
            .in_file(name));
        }

        let config = &rules[0].config.output;
        let base = pass.context.output_base();
        let build = pass
            .context
            .target
            .as_ref()
            .and(self.inputs(pass).next())
            .map(|input| (&input.flags.search, base.as_path()));
        let includes = Includes { files: &pass.context.run.files, output: &self.target.path, planned, build };
        let parts = Parts {
            banner: config.banner.as_deref(),
            has_pragma_once: is_cpp && paths::is_header(Path::new(name)),
            contexts: if is_cpp { self.contexts(pass, &includes, warnings) } else { Vec::new() },
            preambles: preambles.iter().map(String::as_str).collect(),
            includes: if is_cpp { self.includes(pass, &includes) } else { Vec::new() },
            sources,
        };
        let text = if rules.iter().any(|rule| pass.is_formatted(rule)) {
            formatter.file(
                &parts.heading(),
                &parts.body(),
                config.language.name_and_extension().0,
                pass.subject(name),
                warnings,
            )?
        } else {
            parts.heading() + &parts.body()
        };
        let contributors = self.items.iter().map(|(entity, _)| (entity.rule, entity.input)).collect();
        Ok(Output { target: self.target.clone(), text, banner: config.banner.clone(), is_cpp, contributors })
    }

    fn inputs<'p>(&self, pass: &Pass<'p>) -> impl Iterator<Item = &'p Input> {
        distinct(self.items.iter().map(|(entity, _)| entity.input)).into_iter().map(|input| &pass.inputs[input])
    }

    fn contexts(&self, pass: &Pass, includes: &Includes, warnings: &mut Vec<Diagnostic>) -> Vec<String> {
        let mut contexts = Vec::new();
        for input in self.inputs(pass) {
            let mut lines = input.flags.context.lines_with(|path| includes.of_file(path));
            if !input.flags.context.closing.is_empty() {
                lines.push(format!("#include {}", includes.of_file(input.included_as())));
                lines.extend(input.flags.context.closing.iter().cloned());
            }
            contexts.push(lines.join("\n"));
            if let Some(host) = &input.host {
                let (host, output) = (pass.context.run.files.show(host), &self.target.name);
                let message = format!("the header needs code that {host} has before it, so {output} may not compile");
                let warning = Diagnostic::new(Code::ContextMissing, message).in_file(&input.header.name);
                warnings.push(warning.with_help("move that code to a header, and include it in this one"));
            }
        }
        contexts
    }

    fn includes(&self, pass: &Pass, includes: &Includes) -> Vec<String> {
        let plain = self.inputs(pass).filter(|input| input.flags.context.closing.is_empty());
        let headers = plain.map(|input| includes.of_file(input.included_as()));
        let asked = distinct(
            self.items
                .iter()
                .flat_map(|(entity, result)| result.includes.iter().map(|entry| (entity.rule, entity.input, entry))),
        );
        let entries = asked.into_iter().filter_map(|(rule, input, entry)| {
            let input = &pass.inputs[input];
            let unit = pass.rules.programs[rule].rule.config.output.auto_deduce_includes.then_some(&input.unit);
            includes.of_entry(entry, &Requester { header: &input.header.path, search: &input.flags.search, unit })
        });
        headers.chain(entries).collect()
    }
}
