//! The entities of the libraries that a target links.
//!
//! Each target's run lists its entities in a file, and `get_entity` falls back on the lists of the linked targets. So
//! a rule knows that a base in another library has an anchor, and which generated header has its code.
//!
//! A rule with a grouping script makes one whole for each target, such as a Python module, and another target's entity is
//! no part of that. Such a rule must look at `isLinked`, so one that predates that key, having no `options`, is left out.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::files::BANNER;
use crate::model::{Id, to_json};
use crate::pipeline::Context;

/// What `get_entity` gives, by the name of the rule and the id.
#[derive(Default)]
pub struct EntityList(pub(super) BTreeMap<String, BTreeMap<u64, Value>>);

impl EntityList {
    /// A target that has not run yet has no list, and counts as having no entities.
    pub(super) fn of_linked(context: &Context) -> Self {
        let mut all = Self::default();
        for path in context.target.iter().flat_map(|target| &target.linked_entities) {
            let bytes = context.run.files.read(path).unwrap_or_default();
            let list = bytes.get(BANNER.len()..).and_then(|json| serde_json::from_slice(json).ok());
            for (rule, entities) in Self(list.unwrap_or_default()).0 {
                all.0.entry(rule).or_default().extend(entities);
            }
        }
        all
    }

    pub(super) fn get(&self, rule: &str, id: Id) -> Option<String> {
        self.0.get(rule)?.get(&id.0).map(to_json)
    }

    pub fn text(&self) -> String {
        format!("{BANNER}\n{}\n", to_json(&self.0))
    }
}
