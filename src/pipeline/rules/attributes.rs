//! What the marker attributes of one header are on, and which of them do nothing.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::diagnostic::{Code, Diagnostic, Position, Result};
use crate::model::{Mark, Node, NodeKind, View};
use crate::pipeline::load::Rules;
use crate::pipeline::parse::Input;
use crate::rule::RuleName;

const WHERE_ATTRIBUTES_GO: &str = "put it after `struct`, `class` or `enum`, before a function or variable, \
    or after an alias's name; not inside a function";

pub struct Attributed {
    pub rule: usize,
    pub node: Arc<Node>,
    /// The warning if the rule is not for its kind. An anchor may take the node all the same.
    pub unfit: Option<Diagnostic>,
}

pub fn listed(kinds: &[NodeKind]) -> String {
    kinds.iter().map(|kind| kind.name_in_configs()).collect::<Vec<_>>().join(", ")
}

/// An error is the warning for a marker that does nothing.
pub fn read(rules: &Rules, Input { header, unit, .. }: &Input, view: View) -> Vec<Result<Attributed>> {
    let markers = unit.own.marks.iter().filter(|mark| rules.is_marker(&mark.attribute.ns, &mark.attribute.name));
    let mut found: Vec<_> = markers.map(|mark| target_of(mark, &header.name, rules, view)).collect();
    let attached: FxHashSet<_> =
        unit.own.marks.iter().map(|mark| (mark.position.line, &mark.attribute.ns, &mark.attribute.name)).collect();
    for (site, (namespace, name)) in header.sites.iter().filter_map(|site| Some((site, site.attribute.as_ref()?))) {
        if !attached.contains(&(site.line, namespace, name)) && !unit.own.is_skipped(site.line) {
            let message = format!("[[{namespace}::{name}]] is not on a declaration that rules can get");
            let idle = Diagnostic::new(Code::IdleMarker, message).at(&header.name, Position::line(site.line));
            found.push(Err(idle.with_help(WHERE_ATTRIBUTES_GO)));
        }
    }
    found
}

fn target_of(mark: &Mark, header: &str, rules: &Rules, view: View) -> Result<Attributed> {
    let idle = |cause: &str, help: String| {
        let message = format!("{} {cause}", mark.attribute);
        Diagnostic::new(Code::IdleMarker, message).at(header, mark.position).with_help(help)
    };
    let name = RuleName::of_attribute(&mark.attribute.ns, &mark.attribute.name);
    let rule = rules.index_of(&name).ok_or_else(|| idle("names no rule", rules.catalog.suggestion(name.as_str())))?;
    let kinds = &rules.programs[rule].rule.config.node_kinds;
    let does_nothing_on =
        |what: &str| idle(&format!("does nothing on {what}"), format!("the rule's node_kinds are [{}]", listed(kinds)));
    let node = mark.declaration().and_then(|id| view.node(id));
    let node = node.ok_or_else(|| does_nothing_on("a parameter or an unnamed namespace"))?;
    let unfit = (!kinds.contains(&node.head.kind))
        .then(|| does_nothing_on(&format!("the {} '{}'", node.head.kind.name(), node.head.qualified_name)));
    Ok(Attributed { rule, node, unfit })
}
