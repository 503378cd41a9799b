//! `codegen verify`: the phases up to matching, and then the compiler in place of the rules.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;

use super::inquiry::Inquirer;
use super::parse::{self, Input, Purpose};
use super::{Context, Phase, Run, load, rules, scan};
use crate::diagnostic::{Code, Diagnostic};
use crate::verify::{Check, Claim, Claims, Verdict};

/// The compiler parses function bodies too, and all the claims.
const SLOWER_THAN_LIBCLANG: u32 = 5;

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
            let entities = rules::find_entities(&rules, &inputs, &mut registry, &mut diagnostics).entities;
            let mut claims = BTreeMap::<usize, Claims>::new();
            for entity in &entities {
                let view = registry.view(entity.input);
                let own = claims
                    .entry(entity.input)
                    .or_insert_with(|| Claims::new(view, inputs[entity.input].flags.language));
                own.add(&view.whole_node(entity.node.head.id).unwrap_or(entity.node.clone()));
            }
            let claims: BTreeMap<_, _> = claims.into_iter().map(|(input, claims)| (input, claims.made)).collect();
            ((entities, diagnostics, claims), registry.take_needs())
        };
        let (entities, diagnostics, claims) = Inquirer::new(&context, &database, &[]).until_met(&inputs, work)?;
        self.log
            .extend(diagnostics.into_iter().chain(entities.iter().filter_map(|entity| rules::refusal(&entity.node))));

        let mut groups = BTreeMap::<_, Vec<usize>>::new();
        for &index in claims.keys() {
            let input = &inputs[index];
            groups.entry((self.options.isolate.then_some(index), &input.flags, &input.host)).or_default().push(index);
        }
        let verifier = Verifier { context: &context, inputs: &inputs, claims: &claims };
        let found: Vec<_> =
            groups.values().collect::<Vec<_>>().into_par_iter().flat_map(|group| verifier.differences(group)).collect();
        self.log.extend(found);
        let distinct: BTreeSet<_> = entities.iter().map(|entity| entity.node.head.id).collect();
        Ok(Verified { entities: distinct.len(), claims: claims.values().map(Vec::len).sum() })
    }
}

struct Verifier<'a> {
    context: &'a Context<'a>,
    inputs: &'a [Input],
    claims: &'a BTreeMap<usize, Vec<Claim>>,
}

impl Verifier<'_> {
    /// Headers are compiled together, but only one that is alone can be found at fault.
    fn differences(&self, group: &[usize]) -> Vec<Diagnostic> {
        let first = &self.inputs[group[0]];
        let compiler = &first.flags.toolchain;
        let cannot = |cause: String| {
            Diagnostic::new(Code::CannotVerify, "the compiler cannot confirm this header")
                .in_file(&first.header.name)
                .with_note(cause)
        };
        if compiler.launch.is_none() {
            return vec![cannot(compiler.unasked_note().unwrap_or("no compile database names a compiler".into()))];
        }
        let (owners, claims): (Vec<usize>, Vec<&Claim>) =
            group.iter().flat_map(|index| self.claims[index].iter().map(|claim| (*index, claim))).unzip();
        let headers =
            group.iter().map(|&index| self.inputs[index].host.as_deref().unwrap_or(self.inputs[index].included_as()));
        let mut flags = crate::compdb::Flags::clone(&first.flags);
        if first.host.is_some() {
            flags.context = Default::default();
        }
        let check = Check { flags: &flags, headers: crate::output::assemble::distinct(headers), claims };
        let again = |parts: Vec<Vec<usize>>| parts.par_iter().flat_map(|part| self.differences(part)).collect();
        match (check.run(self.context.config.limits.parse_time * SLOWER_THAN_LIBCLANG), group.len()) {
            (Verdict::Failed(said), 1) => {
                vec![
                    cannot(format!("{} says: {said}", compiler.name))
                        .with_help("if the header needs generated code, run codegen first"),
                ]
            }
            (Verdict::Failed(_), count) => again(group.chunks(count.div_ceil(2)).map(<[usize]>::to_vec).collect()),
            (Verdict::Refused(refused), 1) => {
                let difference = |(index, answer): (usize, String)| {
                    let Claim { node, text, .. } = check.claims.get(index)?;
                    let message = format!("the model says that {text}, but {} disagrees: {answer}", compiler.name);
                    Some(Diagnostic::new(Code::CompilerDisagrees, message).at(&node.head.file, node.start()))
                };
                refused.into_iter().filter_map(difference).collect()
            }
            (Verdict::Refused(refused), _) => {
                let suspects: BTreeSet<_> = refused.keys().filter_map(|&index| owners.get(index)).collect();
                again(suspects.into_iter().map(|&index| vec![index]).collect())
            }
        }
    }
}
