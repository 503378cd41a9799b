//! The transforms of one rule in one header. They are kept together, so that one check serves for all
//! while nothing that they read has changed.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::caller::{Kept, Outcome};
use super::entity::Entity;
use super::pass::{Pass, Targets};
use super::peers::{OfRule, Peers};
use super::script_input::{Setting, TransformInput};
use crate::hash::Digest;
use crate::host::{Call, Program, Transformed};
use crate::model::{FileModel, Tally, Tracker, Trail, View, decode_lazily};

#[derive(Default, Serialize, Deserialize)]
struct Record {
    /// `None` unless every call gave a result that could be kept.
    proof: Option<Proof>,
    /// By the key of the call, in the order of the entities.
    calls: Vec<(Digest, Kept<Transformed>)>,
}

#[derive(Serialize, Deserialize)]
struct Proof {
    inputs: Digest,
    trail: Trail,
    ground: Digest,
}

pub(super) struct Batch<'a> {
    pass: &'a Pass<'a>,
    program: &'a Program,
    members: Vec<(&'a Entity, &'a Targets)>,
}

impl<'a> Batch<'a> {
    /// For each of the `members`, which have one rule and one input. `None` once the run is halted, and where an
    /// answer is still missing.
    pub fn calls(
        pass: &'a Pass,
        peers: &Peers,
        members: Vec<(&'a Entity, &'a Targets)>,
    ) -> Vec<Option<Call<Transformed>>> {
        let Some(&(first, _)) = members.first() else { return Vec::new() };
        let (program, header) = (&pass.rules.programs[first.rule], &pass.inputs[first.input].header.name);
        let batch = Self { pass, program, members };
        let key = Digest::quick(&(program.fingerprint, program.rule.name.as_str(), header, first.params(pass.rules)));
        let earlier: Record = pass.caller.memo.bytes(key).and_then(|bytes| decode_lazily(&bytes)).unwrap_or_default();
        let asking = OfRule(peers, first.rule);
        let view = pass.registry.view(first.input).for_rule(&asking).with_exceptions_of(first.rule);
        let inputs = batch.hash_of_inputs(&pass.inputs[first.input].unit.own);
        let proof = earlier.proof.filter(|proof| proof.inputs == inputs);
        if let Some(Proof { trail, .. }) = proof.filter(|proof| proof.trail.ground(view) == Some(proof.ground)) {
            let tally = Tally::default();
            let stands = trail.has_the_same_wide_answers(view, &tally);
            if tally.is_pending() {
                return batch.members.iter().map(|_| None).collect();
            } else if stands {
                pass.context.run.log.reporter.advance(batch.members.len());
                return earlier.calls.into_iter().map(|(_, kept)| Some(kept.into_call())).collect();
            }
        }

        let (outcomes, trails) = batch.one_by_one(earlier.calls, &asking);
        let is_whole = outcomes.iter().all(|(_, outcome)| matches!(outcome, Outcome::Lasting(_)));
        let trail = is_whole.then(|| Trail::joined(trails));
        let proof = trail.and_then(|trail| Some(Proof { inputs, ground: trail.ground(view)?, trail }));
        let calls: Vec<_> = outcomes.iter().filter_map(|(key, outcome)| Some((key, outcome.kept()?))).collect();
        pass.caller.memo.insert(key, &(proof, calls));
        outcomes.into_iter().map(|(_, outcome)| outcome.into_call()).collect()
    }

    fn setting<'s>(&'s self, entity: &'s Entity, targets: &'s Targets) -> Setting<'s> {
        let names = self.program.rule.config.outputs.iter().map(|output| output.name.as_deref().unwrap_or_default());
        let paths = names.zip(targets.iter().map(|target| target.name.as_str()));
        Setting::new(
            &self.pass.inputs[entity.input],
            entity,
            paths,
            &self.program.rule.support,
            entity.params(self.pass.rules),
        )
    }

    /// A node that is just as the header has it is known by its rank there.
    fn hash_of_inputs(&self, header: &FileModel) -> Digest {
        let ranks: FxHashMap<_, u32> = header.nodes().map(Arc::as_ptr).zip(0..).collect();
        let each = self.members.iter().map(|(entity, targets)| {
            let node = ranks.get(&Arc::as_ptr(&entity.node)).ok_or_else(|| entity.node.light());
            (node, self.setting(entity, targets))
        });
        Digest::quick(&(header.identity, self.pass.registry.annotations_digest(), each.collect::<Vec<_>>()))
    }

    fn one_by_one(
        &self,
        earlier: Vec<(Digest, Kept<Transformed>)>,
        asking: &OfRule,
    ) -> (Vec<(Digest, Outcome<Transformed>)>, Vec<Trail>) {
        let (program, earlier) = (self.program, FxHashMap::from_iter(earlier));
        let call = |&(entity, targets): &(&Entity, &Targets)| {
            let (mut node, tracker) = (entity.node.clone(), Tracker::default());
            let view = self
                .pass
                .registry
                .view(entity.input)
                .for_rule(asking)
                .with_exceptions_of(entity.rule)
                .tracked_by(&tracker);
            view.annotate(&mut node);
            let input = TransformInput { node: node.light(), setting: self.setting(entity, targets) };
            let key = Digest::quick(&input);
            let run = |input: &str, view: View| program.transform(input, view, &entity.node.head.qualified_name);
            let outcome = self.pass.caller.renew(program, earlier.get(&key).cloned(), &input, view, run);
            self.pass.context.run.log.reporter.advance(1);
            ((key, outcome), tracker.into_trail())
        };
        self.members.par_iter().map(call).unzip()
    }
}
