//! `codegen verify`: the phases up to matching, and then the compiler in place of the rules.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;

use super::inquiry::Inquirer;
use super::parse::{self, Input, Purpose};
use super::{Context, Phase, Run, load, rules, scan};
use crate::compdb::Flags;
use crate::diagnostic::{Code, Diagnostic};
use crate::verify::{Check, Claim, Claims, Verdict};

/// The compiler parses function bodies too, and all the claims.
const SLOWER_THAN_LIBCLANG: u32 = 5;
const ISOLATE_HELP: &str = "if `codegen verify --isolate` passes, another header has changed this one; \
    list it under `isolate` in .codegen/config.yaml";

pub struct Verified {
    pub entities: usize,
    pub claims: usize,
}

impl Run {
    pub fn verify(&self) -> Phase<Verified> {
        let context = self.or_stop(self.context())?;
        let rules = load::rules(&context)?;
        let database = self.or_stop(context.database())?;
        let scanned = scan::scan(&context, &rules, &database)?;
        self.log.reporter.phase("parse");
        let (inputs, _) = parse::parse(&context, scanned.marked, &database, Purpose::Rules(&rules))?;

        self.log.reporter.phase("verify");
        let work = |inquirer: &Inquirer| {
            let (mut registry, mut diagnostics) = (inquirer.registry(&inputs, 0), Vec::new());
            let matches = rules::find_entities(&rules, &inputs, &mut registry, &mut diagnostics);
            diagnostics.extend(rules::warnings_of_unmatched(&context, &rules, &inputs, matches.unmatched));
            let entities = matches.entities;
            let mut claims = BTreeMap::<usize, Claims>::new();
            for entity in &entities {
                let view = registry.view(entity.input);
                let input_claims = claims
                    .entry(entity.input)
                    .or_insert_with(|| Claims::new(view, inputs[entity.input].flags.language));
                input_claims.add(&view.whole_node(entity.node.head.id).unwrap_or(entity.node.clone()));
            }
            let claims: BTreeMap<_, _> = claims.into_iter().map(|(input, claims)| (input, claims.made)).collect();
            ((entities, diagnostics, claims), registry.take_needs())
        };
        let (entities, diagnostics, claims) = Inquirer::new(&context, &database, &[]).until_met(&inputs, work)?;
        self.log
            .extend(diagnostics.into_iter().chain(entities.iter().filter_map(|entity| rules::refusal(&entity.node))));

        let found: Vec<_> =
            claims.par_iter().flat_map(|(&input, claims)| differences(&context, &inputs[input], claims)).collect();
        self.log.extend(found);
        let distinct: BTreeSet<_> = entities.iter().map(|entity| entity.node.head.id).collect();
        Ok(Verified { entities: distinct.len(), claims: claims.values().map(Vec::len).sum() })
    }
}

/// The compiler gets one header at a time. With others beside it, it would repeat any mistake of shared parsing.
fn differences(context: &Context, input: &Input, claims: &[Claim]) -> Vec<Diagnostic> {
    let compiler = &input.flags.toolchain;
    let cannot = |cause: String| {
        Diagnostic::new(Code::CannotVerify, "the compiler cannot confirm this header")
            .in_file(&input.header.name)
            .with_note(cause)
    };
    if compiler.launch.is_none() {
        return vec![cannot(compiler.unasked_note().unwrap_or("no compile database names a compiler".into()))];
    }
    let mut flags = Flags::clone(&input.flags);
    if input.host.is_some() {
        flags.context = Default::default();
    }
    let reached = Vec::from_iter(input.unit.files().map(|file| context.run.files.real(file.place())));
    let check = Check {
        flags: &flags,
        header: input.host.as_deref().unwrap_or(input.included_as()),
        claims,
        reached: &reached,
    };
    match check.run(context.config.limits.parse_time * SLOWER_THAN_LIBCLANG) {
        Verdict::Failed(said) => {
            let failure = cannot(format!("{} says: {said}", compiler.name));
            vec![failure.with_help("if the header needs generated code, run codegen first")]
        }
        Verdict::Refused(refused) => {
            let difference = |(index, answer): (usize, String)| {
                let Claim { node, text, .. } = claims.get(index)?;
                let message = format!("the model says that {text}, but {} disagrees: {answer}", compiler.name);
                let mut error = Diagnostic::new(Code::CompilerDisagrees, message).at(&node.head.file, node.start());
                error.help = (!context.isolation().covers(&input.header.name)).then(|| ISOLATE_HELP.into());
                Some(error)
            };
            refused.into_iter().filter_map(difference).collect()
        }
    }
}
