//! A declaration that a rule is to run on, and why one may not.

use std::sync::Arc;

use crate::config::Map;
use crate::diagnostic::{Code, Diagnostic};
use crate::limits::{TYPE_DEPTH, TYPE_PARTS};
use crate::model::{Flaw, Node};
use crate::pipeline::load::{RuleSelection, Rules};

pub struct Entity {
    pub rule: usize,
    /// The input that holds its anchor, or else its attribute, or else that a selection found it in.
    pub input: usize,
    /// Each slot that has an anchor, with its index among that header's.
    pub anchors: Vec<(String, usize)>,
    pub node: Arc<Node>,
    /// The first that takes it.
    pub selection: Option<Arc<RuleSelection>>,
    pub is_marked: bool,
}

impl Entity {
    pub fn marked(rule: usize, input: usize, anchors: Vec<(String, usize)>, node: Arc<Node>) -> Self {
        Self { rule, input, anchors, node, selection: None, is_marked: true }
    }

    pub fn params<'a>(&'a self, rules: &'a Rules) -> &'a Map {
        self.selection.as_ref().map_or(&rules.programs[self.rule].rule.params, |selection| &selection.params)
    }

    pub fn diagnostic(&self, code: Code, message: impl Into<String>, rules: &Rules) -> Diagnostic {
        let at_node = Diagnostic::new(code, message).at(&self.node.head.file, self.node.start());
        at_node.for_rule(rules.programs[self.rule].rule.name.as_str()).for_entity(&self.node.head.qualified_name)
    }
}

/// The error for a node that does not show what the source says.
pub fn refusal(node: &Node) -> Option<Diagnostic> {
    let flaw = node.flaw()?;
    let fields = node
        .record()
        .into_iter()
        .flat_map(|record| record.member_variables.iter().chain(&record.static_member_variables));
    let (code, message) = match flaw {
        // A transform's input has no methods and no nested types.
        Flaw::Crashed => {
            let crashed = fields.map(|field| &**field).chain([node]).find(|part| part.hidden.flaw.is_some())?;
            (Code::ParseFailed, format!("libclang crashed on '{}', so no rule gets it", crashed.head.qualified_name))
        }
        Flaw::Invalid => {
            (Code::ParseFailed, "this declaration, or a member of it, did not parse, so no rule gets it".into())
        }
        Flaw::Reflection => {
            let is_spoilt = |part: &&Node| part.hidden.flaw.is_some();
            let part = node.children().map(|member| &**member).find(is_spoilt).unwrap_or(node);
            (
                Code::ParseFailed,
                format!(
                    "'{}' rests on C++26 reflection, which libclang cannot work out, so no rule gets it",
                    part.head.qualified_name
                ),
            )
        }
        Flaw::TypePastLimit => {
            (Code::PastLimit, format!("a type in it is past the limit of {TYPE_DEPTH} levels or {TYPE_PARTS} parts"))
        }
    };
    Some(Diagnostic::new(code, message).at(&node.head.file, node.start()).for_entity(&node.head.qualified_name))
}
