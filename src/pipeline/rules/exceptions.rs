//! The entries of a selection's `except` that name members, and those that name nothing.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::name_search::NameSearch;
use super::unmatched::{SoughtIn, Unmatched};
use crate::config::PROJECT_CONFIG;
use crate::diagnostic::{Code, Diagnostic};
use crate::model::{Holder, Id, Node, NodeKind, Registry};
use crate::pipeline::load::RuleSelection;
use crate::rule::RuleConfig;

pub struct Exceptions<'a> {
    registry: &'a Registry,
    search: NameSearch<'a>,
    /// The members on which a rule is to see `skip`, each with the index of that rule.
    pub members: BTreeSet<(Id, usize)>,
    pub warnings: Vec<Diagnostic>,
    pub unmatched: Vec<Unmatched>,
}

/// A selection takes these by themselves, so leaving one out needs no help from the rule.
fn is_a_type(member: &Node) -> bool {
    member.is_record_or_enum() || matches!(member.head.kind, NodeKind::TypeAlias | NodeKind::Typedef)
}

/// A rule without `options` may.
fn can_skip(config: &RuleConfig, member: &Node) -> bool {
    let holder = Holder::Declaration(member.head.kind);
    let Some(options) = &config.options else { return true };
    options.iter().any(|option| option.name == "skip" && option.is_for(holder))
}

impl<'a> Exceptions<'a> {
    pub fn new(registry: &'a Registry) -> Self {
        let (members, warnings, unmatched) = Default::default();
        Self { registry, search: NameSearch::new(registry), members, warnings, unmatched }
    }

    /// A wildcard reaches only the members of what the selection has `taken`. `**::detail::**` must not empty a base, or
    /// the type of a field, that lies in `detail`. A plain name reaches any member.
    pub fn add(&mut self, selection: &RuleSelection, rule: &RuleConfig, taken: &FxHashSet<Id>) {
        let warning = |message: String| {
            let idle = Diagnostic::new(Code::IdleMarker, message).for_rule(&selection.config.rule);
            idle.at(PROJECT_CONFIG, selection.config.position)
        };
        for entry in &selection.config.except {
            let (found, is_plain) = (self.search.find(entry), !entry.has_a_wildcard());
            if found.is_empty() && is_plain {
                let warning = warning(format!("'{}' in `except` matches nothing", entry.text));
                self.unmatched.push(Unmatched { warning, names: vec![entry.name.clone()], sought_in: SoughtIn::Model });
            }
            for (node, input) in found.iter().filter_map(|found| Some((found.node.as_ref()?, found.input))) {
                let view = self.registry.view(input);
                let mut outward =
                    std::iter::successors(view.node(node.head.id), |inner| view.node(inner.hidden.parent?));
                let Some(owner) = outward.find(|outer| outer.head.id != node.head.id && !outer.name().is_empty())
                else {
                    continue;
                };
                if !is_plain && !taken.contains(&owner.head.id) {
                    continue;
                }
                if can_skip(rule, node) {
                    self.members.insert((node.head.id, selection.rule));
                } else if is_plain && !is_a_type(node) {
                    let kind = node.head.kind.name_in_configs();
                    let message = format!(
                        "'{}' in `except` does nothing, as the rule has no `skip` for the kind {kind}",
                        entry.text
                    );
                    self.warnings.push(warning(message));
                }
            }
        }
    }
}
