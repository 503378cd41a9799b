//! The parts of a run that `dump`, `try` and `list` show.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::Path;
use std::sync::Arc;

use super::inquiry::Inquirer;
use super::parse::Input;
use super::rules::{Entity, OlderRules, Setting, TransformInput, annotate, refusal, try_on};
use super::scan::{self, Header};
use super::vocabulary::Vocabulary;
use super::{Phase, Run, load, parse};
use crate::diagnostic::{Code, Diagnostic};
use crate::model::{Node, View, walk};
use crate::rule::{Catalog, DEFAULT_SLOT, OutputConfig, Rule, RuleName};

impl Run {
    pub fn rules(&self) -> Phase<Vec<Rule>> {
        let context = self.or_stop(self.context())?;
        Ok(load::rules(&context)?.programs.into_iter().map(|program| program.rule).collect())
    }

    /// As indented JSON: the declaration called `name`, or a list of all that the header makes. For a
    /// folder, that of each header in it.
    pub fn dump(&self, path: &Path, name: Option<&str>, is_full: bool) -> Phase<String> {
        let context = self.or_stop(self.context())?;
        let database = self.or_stop(context.database())?;
        let headers = match self.files.is_folder(&self.files.real(path)) {
            true => scan::read_headers(&context, &[path.to_owned()], &database)?.headers,
            false => vec![self.or_stop(Header::read(path, self))?],
        };
        let (inputs, _) = parse::parse(&context, headers, &database, parse::Purpose::Dump)?;
        let catalog = self.or_stop(Catalog::discover(self.options.rules_folder.as_deref(), &self.files))?;
        let vocabulary = Vocabulary::load(&context, &catalog, &[]);
        let listed = Inquirer::new(&context, &database, &[]).until_met(&inputs, |inquirer| {
            let (mut listed, mut needs) = (Vec::new(), BTreeSet::new());
            for (index, input) in inputs.iter().enumerate() {
                let mut registry = inquirer.registry(&inputs[index..=index], index);
                // Only a run knows which rules read an option, so only a run reports on them.
                annotate(&vocabulary, &context.config.annotate, BTreeSet::new(), &OlderRules::default(), &mut registry);
                listed.extend(entities(input, index, registry.view(index), name, is_full));
                needs.extend(registry.take_needs());
            }
            (listed, needs)
        })?;
        self.log.extend(listed.iter().filter_map(|entity| refusal(&entity.node)));
        let output_of =
            |input: &Input| OutputConfig::default().default_path(&RuleName::parse(""), Path::new(&input.header.name));
        let outputs: Vec<_> = inputs.iter().map(|input| crate::files::paths::text(&output_of(input))).collect();
        let params = context.overrides().params.into_iter().map(|param| (param.key, param.value)).collect();
        let payloads = listed.iter().map(|entity| TransformInput {
            node: if is_full { entity.node.whole() } else { entity.node.light() },
            setting: Setting::new(
                &inputs[entity.input],
                entity,
                [("", outputs[entity.input].as_str())].into_iter(),
                &[],
                &params,
            ),
        });
        let text = match (&payloads.collect::<Vec<_>>()[..], name) {
            ([], Some(name)) => {
                let file = inputs
                    .first()
                    .map_or_else(|| path.to_string_lossy().into_owned(), |input| input.header.name.clone());
                return Err(self.stop([undeclared(name, &file)]));
            }
            ([only], Some(_)) => serde_json::to_string_pretty(only),
            (all, _) => serde_json::to_string_pretty(all),
        };
        Ok(text.expect("model values have string keys only"))
    }

    /// What the run's one rule makes of the declaration called `name`.
    pub fn try_rule(&self, header: &Path, name: &str) -> Phase<String> {
        let context = self.or_stop(self.context())?;
        let (rules, database) = (load::rules(&context)?, self.or_stop(context.database())?);
        let headers = vec![self.or_stop(Header::read(header, self))?];
        let (inputs, _) = parse::parse(&context, headers, &database, parse::Purpose::Dump)?;
        let config = &rules.programs[0].rule.config;
        let find = |view: View| match view.named(name).is_empty() {
            true => {
                let (wanted, others): (Vec<_>, _) = declared(&inputs[0], view, Some(name))
                    .into_iter()
                    .partition(|node| config.node_kinds.contains(&node.head.kind));
                if wanted.is_empty() { others } else { wanted }
            }
            false => view.anchored(name, config.stated_kinds()),
        };
        let shown =
            try_on(&context, &rules, Inquirer::new(&context, &database, &[]).with_symbols(&inputs)?, &inputs, find)?;
        shown.ok_or_else(|| self.stop([undeclared(name, &inputs[0].header.name)]))
    }
}

fn undeclared(name: &str, header: &str) -> Diagnostic {
    Diagnostic::new(Code::InputNotFound, format!("the header neither declares nor includes '{name}'")).in_file(header)
}

fn entities(input: &Input, index: usize, view: View, name: Option<&str>, is_full: bool) -> Vec<Entity> {
    let live = input
        .header
        .scan
        .anchors
        .iter()
        .enumerate()
        .filter(|(_, anchor)| !input.unit.own.is_skipped(anchor.first_line));
    let known = live.filter(|(_, anchor)| {
        anchor.key.is_relative() || !view.named(anchor.key.entity()).is_empty() || Some(anchor.key.entity()) == name
    });
    let named = known.flat_map(|(anchor, written)| {
        view.anchored_at(written.key.entity(), &input.unit.own, written.first_line, None)
            .into_iter()
            .map(move |node| (node.head.id, anchor))
    });
    let anchors: HashMap<_, _> = named.rev().collect();
    let entity = |node: Arc<Node>| {
        let anchors = anchors.get(&node.head.id).map(|&anchor| (DEFAULT_SLOT.to_owned(), anchor));
        let mut node = if is_full { view.whole_node(node.head.id)? } else { node };
        view.annotate(&mut node);
        Some(Entity::marked(0, index, anchors.into_iter().collect(), node))
    };
    declared(input, view, name).into_iter().filter_map(entity).collect()
}

/// What `name` stands for, as in an anchor or else as the end of a name; without one, all of the header's own.
fn declared(input: &Input, view: View, name: Option<&str>) -> Vec<Arc<Node>> {
    let (mut nodes, mut seen) = (Vec::new(), HashSet::new());
    if name.is_none_or(|name| view.named(name).is_empty()) {
        walk(input.unit.own.declarations.iter(), &mut |node| {
            let is_listed = node.hidden.parent.is_none() || node.is_record_or_enum();
            if name.map_or(is_listed, |name| node.head.qualified_name.ends_with(&format!("::{name}"))) {
                nodes.extend(
                    view.node(node.head.id)
                        .filter(|found| found.head.file == node.head.file && seen.insert(node.head.id)),
                );
            }
        });
        nodes.sort_by_key(|node| node.start());
    }
    match name {
        Some(name) if nodes.is_empty() => view.anchored(name, None),
        _ => nodes,
    }
}
