//! Gives each entity its output, and its place in the order.

use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

use serde::Serialize;

use super::entity::Entity;
use super::pass::{Pass, Targets, Transcript};
use super::script_input::{EntityKeys, ScriptInput};
use crate::config::Map;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::host::{Effects, Grouped};
use crate::output::Target;
use crate::pipeline::build_target::mirrored;
use crate::pipeline::load::RuleSelection;
use crate::rule::Role;

#[derive(Serialize)]
struct GroupingInput<'a> {
    params: &'a Map,
    entities: Vec<EntityKeys<'a>>,
}

impl ScriptInput for GroupingInput<'_> {}

/// Most entities of a header have the same.
struct Resolver<'a> {
    pass: &'a Pass<'a>,
    base: PathBuf,
    defaults: HashMap<(usize, usize), Rc<[String]>>,
    resolved: HashMap<Rc<[String]>, std::result::Result<Targets, String>>,
}

impl Resolver<'_> {
    fn default_paths(&mut self, entity: &Entity) -> Rc<[String]> {
        let paths = self.defaults.entry((entity.rule, entity.input)).or_insert_with(|| {
            let (header, root) = (&self.pass.inputs[entity.input].header, self.pass.context.run.files.root());
            let header = if self.base == root { header.name.clone().into() } else { mirrored(&header.path, root) };
            let rule = &self.pass.rules.programs[entity.rule].rule;
            let paths = rule.config.outputs.iter().map(|output| output.default_path(&rule.name, &header));
            paths.map(|path| crate::files::paths::text(&path)).collect()
        });
        paths.clone()
    }

    /// The error is the cause, for a message.
    fn resolve(&mut self, paths: Rc<[String]>) -> std::result::Result<Targets, String> {
        let files = &self.pass.context.run.files;
        let each = |paths: &Rc<[String]>| paths.iter().map(|path| Target::resolve(path, &self.base, files)).collect();
        self.resolved.entry(paths).or_insert_with_key(each).clone()
    }
}

/// `members` are indexes of entities that have one rule, each with its default paths.
fn call_script(
    pass: &Pass,
    entities: &[Entity],
    members: &[(usize, Rc<[String]>)],
    transcript: &mut Transcript,
) -> Option<(Grouped, Effects)> {
    let first = &entities[members.first()?.0];
    let program = Some(&pass.rules.programs[first.rule]).filter(|program| program.has(Role::Grouping))?;
    let keys = members.iter().map(|(index, paths)| EntityKeys {
        default_path: Some(&paths[0]),
        ..EntityKeys::new(&entities[*index], pass.inputs)
    });
    let input = GroupingInput { params: first.params(pass.rules), entities: keys.collect() };
    let call = pass
        .caller
        .call(program, Role::Grouping, &input, pass.registry.whole(), |input, view| program.group(input, view))?;
    transcript
        .note(&call.effects, |message| Diagnostic::new(Code::RuleWarns, message).for_rule(program.rule.name.as_str()));
    match call.result {
        Ok(grouped) => {
            transcript.diagnostics.extend(grouped.unknown_keys.iter().map(|key| program.warn_of(Role::Grouping, key)));
            return Some((grouped, call.effects));
        }
        Err(error) => transcript.diagnostics.push(error),
    }
    None
}

/// Each entity's index and targets, in output order. A rule's own order moves its entities among
/// the places that they have in match order, so rules that share a file stay interleaved.
pub(super) fn route(pass: &Pass, entities: &[Entity], transcript: &mut Transcript) -> Vec<(usize, Result<Targets>)> {
    let mut resolver =
        Resolver { pass, base: pass.context.output_base(), defaults: HashMap::new(), resolved: HashMap::new() };
    let mut routes: Vec<_> = entities.iter().map(|_| None).collect();
    let mut groups = BTreeMap::<_, Vec<usize>>::new();
    for (index, entity) in entities.iter().enumerate() {
        let is_alike =
            |other: &Arc<RuleSelection>| other.rule == entity.rule && other.params == *entity.params(pass.rules);
        // A script has one set of params, so it runs once for each.
        groups.entry((entity.rule, pass.rules.selections.iter().position(is_alike))).or_default().push(index);
    }
    for places in groups.into_values() {
        let mut members: Vec<_> =
            places.iter().map(|&index| (index, resolver.default_paths(&entities[index]))).collect();
        let (grouped, effects) = call_script(pass, entities, &members, transcript).unzip();
        let order = grouped.as_ref().map_or(&[][..], |grouped| &grouped.order);
        let ranks: HashMap<_, _> = order.iter().enumerate().map(|(rank, id)| (id, rank)).collect();
        members.sort_by_key(|(index, _)| ranks.get(&entities[*index].node.head.id).copied().unwrap_or(usize::MAX));
        let effects = effects.unwrap_or_default();
        for (place, (index, defaults)) in places.into_iter().zip(members) {
            let entity = &entities[index];
            let over_defaults = |chosen: &Vec<Option<String>>| {
                chosen.iter().zip(&*defaults).map(|(own, default)| own.as_ref().unwrap_or(default).clone()).collect()
            };
            let paths = match &grouped {
                Some(grouped) => grouped.paths.get(&entity.node.head.id).map(over_defaults),
                None => Some(defaults),
            };
            let omitted = || {
                entity
                    .diagnostic(Code::GroupingOmittedId, "grouping.luau gave no path for this entity", pass.rules)
                    .with_help("key each path by tostring(entity.registryId)")
            };
            let escapes = |cause: String| entity.diagnostic(Code::PathEscapes, effects.redact(&cause), pass.rules);
            routes[place] =
                Some((index, paths.ok_or_else(omitted).and_then(|paths| resolver.resolve(paths).map_err(escapes))));
        }
    }
    routes.into_iter().flatten().collect()
}
