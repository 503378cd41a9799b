//! What the anchors of one header name, and what is wrong with them.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::diagnostic::{Code, Diagnostic};
use crate::model::{Node, View};
use crate::pipeline::load::Rules;
use crate::pipeline::parse::Input;
use crate::pipeline::scan::{anchor_position, damage, stray_anchor};
use crate::rule::RuleName;

#[derive(Default)]
pub struct Anchors<'a> {
    pub named: Vec<Anchored<'a>>,
    pub diagnostics: Vec<Diagnostic>,
    /// They are in no state to be patched.
    pub is_damaged: bool,
}

pub struct Anchored<'a> {
    pub rule: usize,
    /// Its index among the header's.
    pub anchor: usize,
    /// As the anchor spells it.
    pub entity: &'a str,
    pub slot: &'a str,
    pub node: Arc<Node>,
}

pub fn read<'a>(rules: &'a Rules, Input { header, unit, .. }: &'a Input, view: View) -> Anchors<'a> {
    let mut found = Anchors::default();
    let strays = header.scan.stray_lines.iter().filter(|&&line| !unit.own.is_skipped(line));
    found.diagnostics.extend(strays.map(|&line| stray_anchor(&header.name, line)));
    let live = header.scan.anchors.iter().enumerate().filter(|(_, anchor)| !unit.own.is_skipped(anchor.first_line));
    let live: Vec<_> = live.map(|(index, anchor)| (index, anchor, RuleName::parse(&anchor.key.rule))).collect();
    // Of several with one key, the first that has blocks counts.
    let mut counting = FxHashMap::default();
    for (_, anchor, name) in live.iter().filter(|(_, anchor, _)| !anchor.blocks.is_empty()).chain(&live) {
        counting.entry((name, anchor.key.entity())).or_insert(*anchor);
    }
    for &(index, anchor, ref name) in &live {
        let at_anchor = |code, message| Diagnostic::new(code, message).at(&header.name, anchor_position(anchor));
        let first = counting[&(name, anchor.key.entity())];
        if anchor.blocks.is_empty() && anchor.unpaired.is_none() && !first.blocks.is_empty() {
            let message = format!("this anchor does nothing, as its block stands at line {}", first.first_line);
            found.diagnostics.push(at_anchor(Code::IdleMarker, message).with_help("remove one of the two"));
            continue;
        }
        if let Some(error) = damage(anchor, first, &header.name) {
            found.is_damaged = true;
            found.diagnostics.push(error);
        }
        let Some(rule) = rules.index_of(name).filter(|_| std::ptr::eq(first, anchor)) else {
            if rules.is_complete && rules.index_of(name).is_none() {
                let idle = at_anchor(Code::IdleMarker, format!("this anchor names no rule: there is no '{name}'"));
                found.diagnostics.push(idle.with_help(rules.catalog.suggestion(name.as_str())));
            }
            continue;
        };
        let config = &rules.programs[rule].rule.config;
        let (entity, slot) = config.split_slot(anchor.key.entity());
        let nodes = view.anchored(entity, config.states_kinds.then_some(&config.node_kinds));
        if nodes.is_empty() {
            let message = format!("this anchor names '{entity}', which the header neither declares nor includes");
            let missing = at_anchor(Code::AnchorOrEntityMissing, message).for_rule(name.as_str());
            found
                .diagnostics
                .push(missing.with_help("write the fully qualified name, with its namespaces and classes"));
        }
        found.named.extend(nodes.into_iter().map(|node| Anchored { rule, anchor: index, entity, slot, node }));
    }
    found
}
