//! What the anchors of one header name, and what is wrong with them.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::renamed;
use crate::diagnostic::{Code, Diagnostic};
use crate::model::{Id, Node, Relation, View};
use crate::pipeline::load::Rules;
use crate::pipeline::parse::Input;
use crate::pipeline::scan::{anchor_position, damage, stray_anchor};
use crate::rule::{DEFAULT_SLOT, RuleName};
use crate::source::anchors::Anchor;

/// Each anchor goes by its index among the header's.
#[derive(Default)]
pub struct Anchors<'a> {
    pub named: Vec<Anchored<'a>>,
    pub lost: Vec<Lost>,
    /// Those with blocks that a bare anchor repeats.
    pub with_a_spare: Vec<usize>,
    pub diagnostics: Vec<Diagnostic>,
    /// They are in no state to be patched.
    pub is_damaged: bool,
}

pub struct Anchored<'a> {
    pub rule: usize,
    pub anchor: usize,
    pub slot: &'a str,
    pub node: Arc<Node>,
}

/// An anchor whose rule or declaration does not exist.
pub struct Lost {
    pub anchor: usize,
    /// The names that it may have meant, each with its slot.
    pub candidates: Vec<String>,
    pub warning: Diagnostic,
}

/// What two anchors of one rule have in common if one repeats the other.
#[derive(PartialEq, Eq, Hash)]
enum Subject<'a> {
    Named(&'a str),
    /// With the slot.
    Related(Id, &'a str),
    /// The index of a relative anchor that stands for nothing.
    Unknown(usize),
}

/// An anchor outside the branches that the preprocessor skips.
struct Live<'a> {
    index: usize,
    anchor: &'a Anchor,
    rule_name: RuleName,
    /// `None` if the rule is not in this run.
    rule: Option<usize>,
    entity: &'a str,
    slot: &'a str,
    nodes: Vec<Arc<Node>>,
}

impl<'a> Live<'a> {
    fn new(index: usize, rules: &'a Rules, input: &'a Input, view: View) -> Self {
        let anchor = &input.header.scan.anchors[index];
        let rule_name = RuleName::parse(&anchor.key.rule);
        let rule = rules.index_of(&rule_name);
        let config = rule.map(|rule| &rules.programs[rule].rule.config);
        let (entity, slot) =
            config.map_or((anchor.key.entity(), DEFAULT_SLOT), |config| config.split_slot(anchor.key.entity()));
        let nodes =
            config.map(|config| view.anchored_at(entity, &input.unit.own, anchor.first_line, config.stated_kinds()));
        Self { index, anchor, rule_name, rule, entity, slot, nodes: nodes.unwrap_or_default() }
    }

    fn key(&self) -> (&RuleName, Subject<'a>) {
        let subject = match self.nodes.first() {
            _ if !self.anchor.key.is_relative() => Subject::Named(self.anchor.key.entity()),
            Some(node) => Subject::Related(node.head.id, self.slot),
            None => Subject::Unknown(self.index),
        };
        (&self.rule_name, subject)
    }

    /// The message and the help for an anchor that stands for nothing.
    fn lack(&self, candidates: &[String]) -> (String, String) {
        let entity = self.entity;
        let (message, help) = match Relation::parse(entity) {
            Some(Relation::Class) => ("this anchor is in no class".into(), "move it between the braces of its class"),
            Some(_) => (
                format!("there is no declaration {} this anchor in its scope", &entity[1..]),
                "move it next to its declaration, inside the same namespace or class",
            ),
            None if self.anchor.key.is_relative() => (
                format!("'{entity}' is no anchor of this rule"),
                "there are @above, @below and @class, and a slot may follow",
            ),
            None => (
                format!("this anchor names '{entity}', which the header neither declares nor includes"),
                "write the fully qualified name, with its namespaces and classes",
            ),
        };
        match candidates {
            [] => (message, help.into()),
            [only] => (message, format!("it probably means '{only}'; `codegen fix` renames it")),
            several => (message, format!("it probably means one of '{}'", several.join("', '"))),
        }
    }
}

pub fn read<'a>(rules: &'a Rules, input: &'a Input, view: View) -> Anchors<'a> {
    let (mut found, Input { header, unit, .. }) = (Anchors::default(), input);
    let strays = header.scan.stray_lines.iter().filter(|&&line| !unit.own.is_skipped(line));
    found.diagnostics.extend(strays.map(|&line| stray_anchor(&header.name, line)));
    let indexes =
        (0..header.scan.anchors.len()).filter(|&index| !unit.own.is_skipped(header.scan.anchors[index].first_line));
    let all = Vec::from_iter(indexes.map(|index| Live::new(index, rules, input, view)));
    // Of several with one key, the first that has blocks counts.
    let mut counting = FxHashMap::default();
    for live in all.iter().filter(|live| !live.anchor.blocks.is_empty()).chain(&all) {
        counting.entry(live.key()).or_insert(live);
    }
    let taken = std::cell::LazyCell::new(|| {
        FxHashSet::from_iter(
            all.iter().flat_map(|live| live.nodes.iter().map(|node| (live.rule, live.slot, node.head.id))),
        )
    });
    for live in &all {
        let (anchor, first) = (live.anchor, counting[&live.key()]);
        let at_anchor = |code, message| Diagnostic::new(code, message).at(&header.name, anchor_position(anchor));
        if anchor.blocks.is_empty() && anchor.unpaired.is_none() && !first.anchor.blocks.is_empty() {
            let message = format!("this anchor does nothing, as its block stands at line {}", first.anchor.first_line);
            found.diagnostics.push(at_anchor(Code::IdleMarker, message).with_help("remove one of the two"));
            found.with_a_spare.push(first.index);
            continue;
        }
        if let Some(error) = damage(anchor, first.anchor, &header.name) {
            found.is_damaged = true;
            found.diagnostics.push(error);
        }
        match live.rule {
            None if rules.is_complete => {
                let name = live.rule_name.as_str();
                let idle = at_anchor(Code::IdleMarker, format!("this anchor names no rule: there is no '{name}'"));
                let warning = idle.with_help(rules.catalog.suggestion(name));
                found.lost.push(Lost { anchor: live.index, candidates: Vec::new(), warning });
            }
            Some(rule) if first.index == live.index && live.nodes.is_empty() => {
                let is_free = |node: &Node| !taken.contains(&(live.rule, live.slot, node.head.id));
                let kinds = rules.programs[rule].rule.config.stated_kinds();
                let names = renamed::candidates(live.entity, anchor, kinds, &is_free, input, view).into_iter();
                let candidates = Vec::from_iter(names.map(|name| name + &anchor.key.entity()[live.entity.len()..]));
                let (message, help) = live.lack(&candidates);
                let warning = at_anchor(Code::AnchorOrEntityMissing, message).for_rule(live.rule_name.as_str());
                found.lost.push(Lost { anchor: live.index, candidates, warning: warning.with_help(help) });
            }
            Some(rule) if first.index == live.index => {
                let anchored =
                    |node: &Arc<Node>| Anchored { rule, anchor: live.index, slot: live.slot, node: node.clone() };
                found.named.extend(live.nodes.iter().map(anchored));
            }
            _ => {}
        }
    }
    found
}
