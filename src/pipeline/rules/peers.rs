//! Tells a transform what else its rule runs on.

use std::collections::HashMap;
use std::sync::OnceLock;

use serde::Serialize;

use super::entity::Entity;
use super::linked::EntityList;
use super::pass::{Pass, Targets};
use super::script_input::{AnchorKeys, EntityKeys};
use crate::config::Map;
use crate::diagnostic::Result;
use crate::model::{AskingRule, Detail, Id, to_json};
use crate::rule::{DEFAULT_SLOT, Role, RuleName};

pub(super) struct Peers<'a> {
    pass: &'a Pass<'a>,
    entities: &'a [Entity],
    routes: &'a [(usize, Result<Targets>)],
    /// The indexes into `routes`, by rule and id.
    index: OnceLock<HashMap<(usize, Id), usize>>,
    linked: OnceLock<EntityList>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Peer<'a> {
    #[serde(flatten)]
    keys: EntityKeys<'a>,
    output_path: &'a str,
    is_marked: bool,
    is_linked: bool,
    params: &'a Map,
    anchor: Option<AnchorKeys<'a>>,
}

pub(super) struct OfRule<'a>(pub &'a Peers<'a>, pub usize);

impl<'a> Peers<'a> {
    pub fn new(pass: &'a Pass<'a>, entities: &'a [Entity], routes: &'a [(usize, Result<Targets>)]) -> Self {
        Self { pass, entities, routes, index: OnceLock::new(), linked: OnceLock::new() }
    }

    /// An instantiation that is no entity itself goes by the first alias of it that is one, outside a class.
    fn index(&self) -> HashMap<(usize, Id), usize> {
        let routed = || self.routes.iter().enumerate().map(|(route, (entity, _))| (route, &self.entities[*entity]));
        let aliased = routed().rev().filter_map(|(route, entity)| match &*entity.node.detail {
            Detail::Alias(alias)
                if entity.node.hidden.parent.is_none() && alias.target_type.resolved().declarators.is_empty() =>
            {
                Some(((entity.rule, alias.target_type.instance_id()?), route))
            }
            _ => None,
        });
        aliased.chain(routed().map(|(route, entity)| ((entity.rule, entity.node.head.id), route))).collect()
    }

    fn peer(&self, route: usize) -> Option<Peer<'a>> {
        let (entity, targets) = &self.routes[route];
        let (entity, inputs) = (&self.entities[*entity], self.pass.inputs);
        let anchor = entity.anchors.iter().find(|(slot, _)| slot == DEFAULT_SLOT);
        Some(Peer {
            keys: EntityKeys::new(entity, inputs),
            output_path: &targets.as_ref().ok()?[0].name,
            is_marked: entity.is_marked,
            is_linked: false,
            params: entity.params(self.pass.rules),
            anchor: anchor.map(|(_, anchor)| AnchorKeys::new(&inputs[entity.input], *anchor, &entity.node)),
        })
    }

    /// For the targets that link this one. Empty if the build does not ask for it.
    pub fn list(&self) -> EntityList {
        let mut list = EntityList::default();
        if self.pass.context.target.as_ref().is_none_or(|target| target.entities.is_none()) {
            return list;
        }
        for (&(rule, id), &route) in self.index.get_or_init(|| self.index()) {
            let program = &self.pass.rules.programs[rule];
            if let Some(peer) =
                self.peer(route).filter(|_| !program.has(Role::Grouping) || program.rule.config.options.is_some())
            {
                let entities = list.0.entry(program.rule.name.to_string()).or_default();
                entities.insert(id.0, serde_json::to_value(Peer { is_linked: true, ..peer }).unwrap_or_default());
            }
        }
        list
    }
}

impl AskingRule for OfRule<'_> {
    fn has_name(&self, name: &str) -> bool {
        self.0.pass.rules.programs[self.1].rule.name == RuleName::parse(name)
    }

    fn entity(&self, id: Id) -> Option<String> {
        let Self(peers, rule) = self;
        if let Some(&route) = peers.index.get_or_init(|| peers.index()).get(&(*rule, id)) {
            return peers.peer(route).map(|peer| to_json(&peer));
        }
        let linked = peers.linked.get_or_init(|| EntityList::of_linked(peers.pass.context));
        linked.get(peers.pass.rules.programs[*rule].rule.name.as_str(), id)
    }
}
