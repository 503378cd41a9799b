//! Gathers the items of each generated file, runs its preambles and postambles, and has it assembled.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::path::Path;

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::caller::Hashed;
use super::entity::Entity;
use super::module_units::{self, module_of};
use super::pass::{Item, Pass, Transcript};
use super::script_input::EntityKeys;
use super::{c_headers, support};
use crate::config::Map;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::files::paths;
use crate::format::Formatter;
use crate::host::{Piece, Transformed};
use crate::limits::{MIB, OUTPUT_BYTES};
use crate::output::Target;
use crate::output::assemble::{ModuleLines, Parts, distinct, trimmed};
use crate::output::includes::{Includes, Planned, Requester};
use crate::pipeline::parse::Input;
use crate::pipeline::{Phase, Stopped};
use crate::rule::{Banner, OutputLanguage, Role, SupportFile};
use crate::source::brackets::is_balanced;

/// Most outputs have a few includes, and one for the whole project has thousands.
const INCLUDES_A_TASK: usize = 64;

pub struct Output {
    pub target: Target,
    pub text: String,
    pub banner: Banner,
    pub is_cpp: bool,
    /// Its text is the same for any set of contributors.
    pub is_support: bool,
    /// It is an implementation unit of a module, and so cannot be included.
    pub is_module_unit: bool,
    /// Rule and input indexes.
    pub contributors: BTreeSet<(usize, usize)>,
}

#[derive(Hash, Serialize)]
#[serde(rename_all = "camelCase")]
struct PreambleInput<'a> {
    language: OutputLanguage,
    output_file: &'a str,
    output_name: Option<&'a str>,
    rule_name: &'a str,
    params: &'a Map,
    entities: Vec<EntityKeys<'a>>,
}

struct Draft<'a> {
    target: &'a Target,
    /// Each rule, with the index of its output.
    authors: Vec<(usize, usize)>,
    items: Vec<(&'a Entity, &'a Piece, &'a Transformed)>,
    /// The entries of `includes` that name a support file.
    support: FxHashMap<&'a str, &'a SupportFile>,
}

/// What one output of one rule has around the sources in a file.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Frame {
    preamble: String,
    postamble: Option<String>,
}

pub(super) fn assemble(
    pass: &Pass,
    items: &[Item],
    formatter: &Formatter,
    transcript: &mut Transcript,
) -> Phase<Vec<Output>> {
    let mut by_path = FxHashMap::<&OsStr, Draft>::default();
    for (entity, (targets, result)) in items.iter().filter_map(|item| Some((item.entity, item.made.as_ref()?))) {
        for piece in &result.pieces {
            let target = &targets[piece.output];
            let new = || Draft { target, authors: Vec::new(), items: Vec::new(), support: FxHashMap::default() };
            let draft = by_path.entry(target.path.as_os_str()).or_insert_with(new);
            draft.items.push((entity, piece, result));
            for entry in &piece.includes {
                let file = support::named_by(entry, &pass.rules.programs[entity.rule].rule.support, &targets[0].name);
                draft.support.extend(file.map(|file| (entry.as_str(), file)));
            }
            if !draft.authors.contains(&(entity.rule, piece.output)) {
                draft.authors.push((entity.rule, piece.output));
            }
        }
    }
    let has_text = |draft: &Draft| {
        draft.items.iter().any(|(entity, piece, result)| {
            let config = &pass.rules.programs[entity.rule].rule.config.outputs[piece.output];
            !piece.source.trim().is_empty() || (config.is_made_for_data && result.data.is_some())
        })
    };
    let mut drafts: Vec<_> = by_path.into_values().filter(has_text).collect();
    drafts.par_sort_unstable_by(|one, other| one.target.path.cmp(&other.target.path));
    let frames = transcript.absorb(drafts.par_iter().map(|draft| draft.frames(pass)).collect());
    transcript.halt_if_fatal()?;
    let frames: Vec<_> = frames.into_iter().collect::<Option<_>>().ok_or(Stopped)?;

    let root = pass.context.run.files.root();
    // One rule may include the support file of another.
    let copies = drafts.iter().flat_map(|draft| {
        let files = draft.authors.iter().flat_map(|&(rule, _)| &pass.rules.programs[rule].rule.support);
        files.map(|file| Target {
            name: file.path_beside(&draft.target.name),
            path: paths::folder_of(&draft.target.path).join(&file.name),
        })
    });
    let copies = Vec::from_iter(copies);
    let planned = Planned::new(drafts.iter().map(|draft| draft.target).chain(&copies), root);
    let outputs = drafts.par_iter().zip(&frames).map(|(draft, frames)| {
        let mut draft_transcript = Transcript::default();
        let output = draft.output(pass, frames, &planned, formatter, &mut draft_transcript.diagnostics);
        (output.map_err(|error| draft_transcript.diagnostics.push(error)).ok(), draft_transcript)
    });
    let mut outputs = transcript.absorb(outputs.collect()).into_iter().flatten().collect();
    support::add_copies(pass, items, &mut outputs, &mut transcript.diagnostics);
    Ok(outputs)
}

impl Draft<'_> {
    /// `None` if a script fails.
    fn frames(&self, pass: &Pass) -> (Option<Vec<Frame>>, Transcript) {
        let mut transcript = Transcript::default();
        let frames = self.authors.iter().map(|&(rule, output)| {
            let program = &pass.rules.programs[rule];
            let config = &program.rule.config.outputs[output];
            let author_items =
                self.items.iter().filter(|(entity, piece, _)| (entity.rule, piece.output) == (rule, output));
            let keys = author_items.clone().map(|(entity, piece, result)| EntityKeys {
                includes: Some(&piece.includes),
                data: result.data.as_deref(),
                ..EntityKeys::new(entity, pass.inputs)
            });
            let rule_name = program.rule.name.as_str();
            let input = Hashed::new(PreambleInput {
                language: config.language,
                output_file: &self.target.name,
                output_name: config.name.as_deref(),
                rule_name,
                params: author_items.clone().next()?.0.params(pass.rules),
                entities: keys.collect(),
            });
            let mut text = |role| {
                let call = pass.caller.call(
                    program,
                    role,
                    &input,
                    pass.registry.whole().with_exceptions_of(rule),
                    |input, view| program.text(role, input, view),
                )?;
                let placed =
                    |code, text: &str| Diagnostic::new(code, text).in_file(&self.target.name).for_rule(rule_name);
                transcript.note(&call.effects, role, pass.registry.whole(), placed);
                let text = call.result.map_err(|error| transcript.diagnostics.push(error)).ok();
                text.filter(|_| call.effects.errors.is_empty())
            };
            let preamble = trimmed(&text(Role::Preamble)?).to_owned();
            let postamble = if program.has(Role::Postamble) { Some(text(Role::Postamble)?) } else { None };
            Some(Frame { preamble, postamble })
        });
        (frames.collect::<Option<Vec<_>>>().map(distinct), transcript)
    }

    fn output(
        &self,
        pass: &Pass,
        frames: &[Frame],
        planned: &Planned,
        formatter: &Formatter,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Output> {
        let name = &self.target.name;
        let rule_of = |rule: usize| &pass.rules.programs[rule].rule;
        let configs: Vec<_> =
            self.authors.iter().map(|&(rule, output)| &rule_of(rule).config.outputs[output]).collect();
        let is_cpp = configs.iter().all(|config| config.language.is_c_or_cpp());
        if !is_cpp && self.authors.iter().any(|&(rule, _)| rule != self.authors[0].0) {
            let names: Vec<_> = self.authors.iter().map(|&(rule, _)| rule_of(rule).name.as_str()).collect();
            let claimed = Diagnostic::new(
                Code::PathClaimedTwice,
                format!("output path '{name}' claimed by rules {}", names.join(", ")),
            );
            return Err(claimed
                .in_file(name)
                .with_help("only C++ outputs can be shared; give one of the rules another path"));
        }
        let sources: Vec<&str> = self.items.iter().map(|(_, piece, _)| piece.source.as_str()).collect();
        let around = frames.iter().flat_map(|frame| std::iter::once(&frame.preamble).chain(&frame.postamble));
        // Includes must not land inside what a preamble opens for its postamble to close.
        let opens = |frame: &&Frame| is_cpp && frame.postamble.is_some() && !is_balanced(frame.preamble.as_bytes());
        if sources.iter().copied().chain(around.map(String::as_str)).map(str::len).sum::<usize>() > OUTPUT_BYTES {
            return Err(Diagnostic::new(
                Code::PastLimit,
                format!("the output would be larger than the limit of {} MiB", OUTPUT_BYTES / MIB),
            )
            .in_file(name));
        }

        let config = configs[0];
        let base = pass.context.output_base();
        let build = pass
            .context
            .target
            .as_ref()
            .and(self.inputs(pass).next())
            .map(|input| (&input.flags.search, base.as_path()));
        let includes = Includes { files: &pass.context.run.files, output: &self.target.path, planned, build };
        let (openings, closed): (Vec<_>, Vec<_>) = frames.iter().partition(opens);
        let entities = self.items.iter().map(|(entity, ..)| *entity).filter(|_| is_cpp && config.wraps_c_inputs);
        let (c_inputs, c_keywords) = c_headers::to_wrap(entities, pass);
        let modules = if is_cpp { self.module_lines(pass, &includes)? } else { ModuleLines::default() };
        let is_module_unit = modules.implemented.is_some();
        let parts = Parts {
            modules,
            banner: config.banner.as_deref(),
            has_pragma_once: is_cpp && paths::is_header(Path::new(name)),
            contexts: if is_cpp { self.contexts(pass, &includes, warnings) } else { Vec::new() },
            preambles: closed.iter().map(|frame| frame.preamble.as_str()).collect(),
            openings: openings.iter().map(|frame| frame.preamble.as_str()).collect(),
            postambles: frames.iter().rev().filter_map(|frame| frame.postamble.as_deref()).collect(),
            support: if is_cpp { self.support_lines() } else { Vec::new() },
            c_includes: c_inputs.iter().map(|input| includes.of_file(input.included_as())).collect(),
            c_keywords,
            includes: if is_cpp { self.includes(pass, &includes) } else { Vec::new() },
            sources,
            separator: &config.separator,
        };
        let text = if configs.iter().any(|config| pass.is_formatted(config)) {
            formatter.file(
                &parts.heading(),
                &parts.body(),
                config.language.name_and_extension().0,
                pass.subject(name),
                warnings,
            )?
        } else {
            parts.whole()
        };
        let contributors = self.items.iter().map(|(entity, ..)| (entity.rule, entity.input)).collect();
        Ok(Output {
            target: self.target.clone(),
            text,
            banner: config.banner.clone(),
            is_cpp,
            is_support: false,
            is_module_unit,
            contributors,
        })
    }

    fn inputs<'p>(&self, pass: &Pass<'p>) -> impl Iterator<Item = &'p Input> {
        distinct(self.items.iter().map(|(entity, ..)| entity.input)).into_iter().map(|input| &pass.inputs[input])
    }

    /// Those that the file includes.
    fn included_inputs<'p>(&self, pass: &Pass<'p>) -> impl Iterator<Item = &'p Input> {
        let config =
            |entity: &Entity, piece: &Piece| &pass.rules.programs[entity.rule].rule.config.outputs[piece.output];
        let including = self.items.iter().filter(|(entity, piece, _)| config(entity, piece).includes_inputs);
        distinct(including.map(|(entity, ..)| entity.input)).into_iter().map(|input| &pass.inputs[input])
    }

    /// The module that a source must be a unit of. A rule that groups its outputs or declares its functions in a generated
    /// header writes code that belongs to no module, unless it has a block there.
    fn implemented_module(&self, pass: &Pass, includes: &Includes) -> Result<Option<String>> {
        let modules = distinct(self.included_inputs(pass).map(module_of));
        if !paths::is_cpp_source(&self.target.path) || modules.iter().all(Option::is_none) {
            return Ok(None);
        }
        let has_block = self.items.iter().any(|(entity, _, result)| {
            module_of(&pass.inputs[entity.input]).is_some() && result.inline.iter().any(|(_, items)| !items.is_empty())
        });
        let is_grouped = self.authors.iter().any(|&(rule, _)| pass.rules.programs[rule].has(Role::Grouping));
        let mut entries = self.items.iter().flat_map(|(_, piece, _)| &piece.includes);
        let has_own_header =
            entries.any(|entry| includes.is_output(entry) && !self.support.contains_key(entry.as_str()));
        match modules[..] {
            _ if !has_block && (is_grouped || has_own_header) => Ok(None),
            [Some(module)] => Ok(Some(module.to_owned())),
            _ => {
                let message = "a source that defines what a module's blocks declare must be for that module alone";
                Err(Diagnostic::new(Code::PathClaimedTwice, message)
                    .in_file(&self.target.name)
                    .with_help("let the grouping script give each module a source of its own"))
            }
        }
    }

    fn module_lines(&self, pass: &Pass, includes: &Includes) -> Result<ModuleLines> {
        let mut lines = ModuleLines { implemented: self.implemented_module(pass, includes)?, ..ModuleLines::default() };
        self.included_inputs(pass)
            .filter(|input| module_of(input).is_some())
            .for_each(|input| lines.add_input(input, includes));
        for (entity, piece, _) in &self.items {
            let input = &pass.inputs[entity.input];
            let named =
                |entry: &String| module_units::named_by(entry, &input.header.path, &input.flags, includes.files);
            piece.includes.iter().filter_map(named).for_each(|name| lines.add_import(name));
        }
        Ok(lines)
    }

    fn contexts(&self, pass: &Pass, includes: &Includes, warnings: &mut Vec<Diagnostic>) -> Vec<String> {
        let mut contexts = Vec::new();
        for input in self.included_inputs(pass) {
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

    /// In the order in which they are first asked for.
    fn support_lines(&self) -> Vec<String> {
        let entries = self.items.iter().filter(|_| !self.support.is_empty()).flat_map(|(_, piece, _)| &piece.includes);
        let files = distinct(entries.filter(|entry| self.support.contains_key(entry.as_str())));
        distinct(files.into_iter().map(|entry| support::include_lines(self.support[entry.as_str()])))
    }

    fn includes(&self, pass: &Pass, includes: &Includes) -> Vec<String> {
        let is_plain = |input: &&Input| input.flags.context.closing.is_empty() && module_of(input).is_none();
        let plain = Vec::from_iter(self.included_inputs(pass).filter(is_plain));
        let headers =
            plain.into_par_iter().with_min_len(INCLUDES_A_TASK).map(|input| includes.of_file(input.included_as()));
        let asked = distinct(self.items.iter().flat_map(|(entity, piece, _)| {
            piece
                .includes
                .iter()
                .filter(|entry| !self.support.contains_key(entry.as_str()))
                .map(|entry| (entity.rule, piece.output, entity.input, entry))
        }));
        let entries = asked.into_par_iter().with_min_len(INCLUDES_A_TASK).filter_map(|(rule, output, input, entry)| {
            let input = &pass.inputs[input];
            let config = &pass.rules.programs[rule].rule.config.outputs[output];
            if module_units::named_by(entry, &input.header.path, &input.flags, includes.files).is_some() {
                return None;
            }
            let has_modules = !input.flags.modules.is_empty() && input.unit.has_modules();
            let unit = (config.auto_deduce_includes && config.includes_inputs && !has_modules).then_some(&input.unit);
            includes.of_entry(entry, &Requester { header: &input.header.path, search: &input.flags.search, unit })
        });
        headers.chain(entries).collect()
    }
}
