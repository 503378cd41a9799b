//! Checks what scripts return. An error here is the cause, for a message.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::vm::Returned;
use crate::model::Id;
use crate::source::directives::Include;
use crate::source::encoding::with_line_feeds;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Transformed {
    pub source: String,
    pub inline: Vec<String>,
    /// Each in its quotes or angle brackets.
    pub includes: Vec<String>,
}

#[derive(Serialize, Deserialize)]
pub struct Grouped {
    pub paths: HashMap<Id, String>,
    /// Entities that it leaves out come after the others, in match order.
    pub order: Vec<Id>,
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

pub(super) fn transformed(returned: Returned) -> Result<Transformed, String> {
    let result = json(returned.text)?;
    let source = |holder: &Value| holder["source"].as_str().map(with_line_feeds);
    Ok(Transformed {
        source: source(&result).ok_or("expected an object whose 'source' is a string")?,
        inline: list(&result["inline"], "inline")?
            .iter()
            .map(source)
            .collect::<Option<_>>()
            .ok_or("each item of 'inline' must be an object whose 'source' is a string")?,
        includes: list(&result["includes"], "includes")?
            .iter()
            .map(include)
            .collect::<Option<_>>()
            .ok_or("each item of 'includes' must be a string like <vector> or \"a.hpp\"")?,
    })
}

pub(super) fn preamble(returned: Returned) -> Result<String, String> {
    let text = if returned.is_table { Err("the function returned a table".into()) } else { returned.text };
    text.map(|text| with_line_feeds(&text))
        .map_err(|cause| format!("{cause}; a preamble is a string, which may be empty"))
}

pub(super) fn grouped(returned: Returned) -> Result<Grouped, String> {
    const EXPECTED: &str = "expected an object of paths by registry id, or a list of {registryId, path}";
    let id = |text: &str| text.parse().ok().map(Id);
    match json(returned.text)? {
        Value::Object(paths) => {
            let paths = paths
                .iter()
                .map(|(key, path)| Some((id(key), path.as_str()?.to_owned())))
                .collect::<Option<Vec<_>>>()
                .ok_or(EXPECTED)?;
            Ok(Grouped {
                paths: paths.into_iter().filter_map(|(id, path)| Some((id?, path))).collect(),
                order: returned.order,
            })
        }
        Value::Array(items) => {
            let pair = |item: &Value| {
                Some((
                    item["registryId"].as_u64().map(Id).or_else(|| id(item["registryId"].as_str()?))?,
                    item["path"].as_str()?.to_owned(),
                ))
            };
            let pairs = items.iter().map(pair).collect::<Option<Vec<_>>>().ok_or(EXPECTED)?;
            Ok(Grouped { order: pairs.iter().map(|(id, _)| *id).collect(), paths: pairs.into_iter().collect() })
        }
        _ => Err(EXPECTED.into()),
    }
}
