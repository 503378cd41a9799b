//! Checks what scripts return. An error here is the cause, for a message.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::vm::Returned;
use crate::diagnostic::nearest;
use crate::model::Id;
use crate::rule::{DEFAULT_SLOT, RuleConfig};
use crate::source::directives::Include;
use crate::source::encoding::with_line_feeds;

/// What a transform has for one file.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Piece {
    /// An index into the rule's outputs.
    pub output: usize,
    pub source: String,
    /// Each in its quotes or angle brackets.
    pub includes: Vec<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Transformed {
    pub pieces: Vec<Piece>,
    /// The items of each slot that has any.
    pub inline: Vec<(String, Vec<String>)>,
    /// JSON for the preamble and the postamble.
    pub data: Option<String>,
    pub unknown_keys: Vec<UnknownKey>,
}

impl Transformed {
    pub fn items_of(&self, slot: &str) -> &[String] {
        self.inline.iter().find(|(name, _)| name == slot).map_or(&[], |(_, items)| items)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct UnknownKey {
    pub key: String,
    pub nearest: String,
}

#[derive(Serialize, Deserialize)]
pub struct Grouped {
    /// For each entity, the path of each of the rule's outputs that the script chose one for.
    pub paths: FxHashMap<Id, Vec<Option<String>>>,
    /// Entities that it leaves out come after the others, in match order.
    pub order: Vec<Id>,
    pub unknown_keys: Vec<UnknownKey>,
}

fn unknown_keys(holder: &Value, prefix: &str, known: &[&str]) -> Vec<UnknownKey> {
    let keys = holder.as_object().into_iter().flat_map(|keys| keys.keys()).filter(|key| !known.contains(&key.as_str()));
    let unknown = |key: &String| UnknownKey {
        key: format!("{prefix}{key}"),
        nearest: format!("{prefix}{}", nearest(key, known.iter().copied()).unwrap_or_default()),
    };
    keys.map(unknown).collect()
}

fn json(returned: Result<String, String>) -> Result<Value, String> {
    serde_json::from_str(&returned?).map_err(|error| format!("the text is not JSON ({error})"))
}

/// Luau has one empty table, so an empty object is an empty list.
fn list<'a>(value: &'a Value, name: &str) -> Result<&'a [Value], String> {
    match value {
        Value::Null => Ok(&[]),
        Value::Array(items) => Ok(items),
        Value::Object(keys) if keys.is_empty() => Ok(&[]),
        _ => Err(format!("'{name}' must be a list")),
    }
}

fn include(entry: &Value) -> Option<String> {
    let name = entry.as_str()?.trim().trim_start_matches("#include").trim_start();
    let name = if name.starts_with(['<', '"']) { name.to_owned() } else { format!("\"{name}\"") };
    Include::parse(name.as_bytes())
        .filter(|include| !include.name.is_empty() && !name.contains(['\n', '\r']))
        .map(|_| name)
}

/// Luau has one empty table, so an empty list is an empty object.
fn entries<'a>(value: &'a Value, name: &str) -> Result<Vec<(&'a String, &'a Value)>, String> {
    match value {
        Value::Object(keys) => Ok(keys.iter().collect()),
        other if list(other, name).is_ok_and(<[Value]>::is_empty) => Ok(Vec::new()),
        _ => Err(format!("'{name}' must be a map by name")),
    }
}

fn source(holder: &Value) -> Option<String> {
    holder["source"].as_str().map(with_line_feeds)
}

fn includes(holder: &Value) -> Result<Vec<String>, String> {
    let all = list(&holder["includes"], "includes")?.iter().map(include).collect::<Option<_>>();
    all.ok_or("each item of 'includes' must be a string like <vector> or \"a.hpp\"".into())
}

fn output_named(name: &str, config: &RuleConfig) -> Result<usize, String> {
    let found = config.outputs.iter().position(|output| output.name.as_deref() == Some(name));
    found.ok_or(format!("there is no output '{name}' under `outputs` in the rule's config"))
}

fn inline_items(items: &Value) -> Result<Vec<String>, String> {
    let all = list(items, "inline")?.iter().map(source).collect::<Option<_>>();
    all.ok_or("each item of 'inline' must be an object whose 'source' is a string".into())
}

fn inline(given: &Value, config: &RuleConfig) -> Result<Vec<(String, Vec<String>)>, String> {
    let mut by_slot = BTreeMap::new();
    match given.as_object().filter(|_| !config.slots.is_empty()) {
        None => drop(by_slot.insert(DEFAULT_SLOT.to_owned(), inline_items(given)?)),
        Some(slots) => {
            for (slot, items) in slots {
                if slot != DEFAULT_SLOT && !config.slots.contains(slot) {
                    return Err(format!("there is no slot '{slot}' under `slots` in the rule's config"));
                }
                let items = match items.as_str() {
                    Some(text) => (!text.trim().is_empty()).then(|| with_line_feeds(text)).into_iter().collect(),
                    None => inline_items(items)?,
                };
                by_slot.insert(slot.clone(), items);
            }
        }
    }
    Ok(by_slot.into_iter().filter(|(_, items)| !items.is_empty()).collect())
}

pub(super) fn transformed(returned: Returned, config: &RuleConfig) -> Result<Transformed, String> {
    let result = json(returned.text)?;
    let has_only_others = result["source"].is_null() && !result["outputs"].is_null();
    let main =
        source(&result).or(has_only_others.then(String::new)).ok_or("expected an object whose 'source' is a string")?;
    let mut pieces = vec![Piece { output: 0, source: main, includes: includes(&result)? }];
    let mut unknown = unknown_keys(&result, "", &["source", "inline", "includes", "outputs", "data"]);
    for item in result["inline"].as_array().into_iter().flatten() {
        unknown.extend(unknown_keys(item, "inline.", &["source"]));
    }
    for (slot, items) in result["inline"].as_object().into_iter().flatten() {
        for item in items.as_array().into_iter().flatten() {
            unknown.extend(unknown_keys(item, &format!("inline.{slot}."), &["source"]));
        }
    }
    for (name, given) in entries(&result["outputs"], "outputs")? {
        unknown.extend(unknown_keys(given, &format!("outputs.{name}."), &["source", "includes"]));
        let text = given.as_str().map(with_line_feeds).or_else(|| source(given));
        let source = text.ok_or(format!("'outputs.{name}' must be a string, or an object whose 'source' is one"))?;
        pieces.push(Piece { output: output_named(name, config)?, source, includes: includes(given)? });
    }
    let data = Some(&result["data"]).filter(|data| !data.is_null()).map(Value::to_string);
    Ok(Transformed { pieces, inline: inline(&result["inline"], config)?, data, unknown_keys: unknown })
}

pub(super) fn text(returned: Returned, _: &RuleConfig) -> Result<String, String> {
    let text = if returned.is_table { Err("the function returned a table".into()) } else { returned.text };
    text.map(|text| with_line_feeds(&text))
        .map_err(|cause| format!("{cause}; it must give a string, which may be empty"))
}

pub(super) fn grouped(returned: Returned, config: &RuleConfig) -> Result<Grouped, String> {
    const EXPECTED: &str = "expected an object of paths by registry id, or a list of {registryId, path}";
    let id = |text: &str| text.parse().ok().map(Id);
    let paths_of = |main: &Value, others: &Value| {
        let mut paths = vec![None; config.outputs.len()];
        paths[0] = Some(main.as_str().ok_or(EXPECTED)?.to_owned());
        for (name, path) in entries(others, "outputs")? {
            paths[output_named(name, config)?] =
                Some(path.as_str().ok_or("each of 'outputs' must be a path")?.to_owned());
        }
        Ok::<_, String>(paths)
    };
    let mut grouped = Grouped { paths: FxHashMap::default(), order: Vec::new(), unknown_keys: Vec::new() };
    match json(returned.text)? {
        Value::Object(paths) => {
            for (key, path) in &paths {
                let paths = paths_of(path, &Value::Null)?;
                grouped.paths.extend(id(key).map(|id| (id, paths)));
            }
            grouped.order = returned.order;
        }
        Value::Array(items) => {
            for item in &items {
                let given = &item["registryId"];
                let id = given.as_u64().map(Id).or_else(|| id(given.as_str()?)).ok_or(EXPECTED)?;
                grouped.paths.insert(id, paths_of(&item["path"], &item["outputs"])?);
                grouped.order.push(id);
                // An item may be an entity, or carry what it was sorted by, so only a near miss counts.
                let unknown = unknown_keys(item, "", &["registryId", "path", "outputs"]).into_iter();
                grouped
                    .unknown_keys
                    .extend(unknown.filter(|found| strsim::damerau_levenshtein(&found.key, &found.nearest) <= 2));
            }
        }
        _ => return Err(EXPECTED.into()),
    }
    Ok(grouped)
}
