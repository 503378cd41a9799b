//! The only user of `serde_yaml`, which is no longer maintained: YAML text in, JSON values out.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::collections::HashMap;

use serde::Deserialize;
use serde::de::{DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::Value;

use super::Map;
use crate::diagnostic::{Code, Diagnostic, Position, Result};
use crate::source::lines::LineIndex;

/// `file` names the text in messages. An empty document is an empty map.
pub fn parse_yaml(text: &str, file: &str) -> Result<Map> {
    let bad = |error: serde_yaml::Error| {
        let cause = error.to_string();
        let is_past_limit = cause.contains("recursion limit") || cause.contains("repetition limit");
        let diagnostic =
            Diagnostic::new(if is_past_limit { Code::PastLimit } else { Code::BadYaml }, format!("bad YAML: {cause}"));
        match error.location() {
            Some(at) => diagnostic.at(file, Position { line: at.line() as u32, column: at.column() as u32 }),
            None => diagnostic.in_file(file),
        }
    };
    // Its own value type refuses duplicate keys; any other would take the last in silence.
    let mut document: serde_yaml::Value = serde_yaml::from_str(text).map_err(bad)?;
    merge_inside_out(&mut document).map_err(bad)?;
    let cause = match serde_json::to_value(document) {
        Ok(Value::Object(map)) => return Ok(sorted(map)),
        Ok(Value::Null) => return Ok(Map::new()),
        Ok(_) => "the file must hold a map of keys to values".to_owned(),
        Err(error) => error.to_string(),
    };
    Err(Diagnostic::new(Code::BadConfigValue, cause).in_file(file))
}

/// The order of keys means something in two places. Anywhere else it must not reach a script.
fn sorted(mut map: Map) -> Map {
    const IN_WRITTEN_ORDER: [&str; 2] = ["annotate", "options"];
    let others = map.iter_mut().filter(|(key, _)| !IN_WRITTEN_ORDER.contains(&key.as_str()));
    others.for_each(|(_, value)| value.sort_all_objects());
    map.sort_keys();
    map
}

/// `apply_merge` goes from the outside in, and so misses the `<<` of a map that is itself merged.
fn merge_inside_out(value: &mut serde_yaml::Value) -> serde_yaml::Result<()> {
    match value {
        serde_yaml::Value::Mapping(map) => map.values_mut().try_for_each(merge_inside_out)?,
        serde_yaml::Value::Sequence(items) => items.iter_mut().try_for_each(merge_inside_out)?,
        _ => {}
    }
    if value.get("<<").is_some() { value.apply_merge() } else { Ok(()) }
}

/// Goes down a path of keys and indexes, and fails at its end: only an error has a position. With a cell, it puts the
/// scalar at that end into the cell.
struct Descent<'a>(&'a [&'a str], Option<&'a OnceCell<String>>);

impl<'de> DeserializeSeed<'de> for Descent<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> std::result::Result<(), D::Error> {
        match self {
            Self([], Some(cell)) => String::deserialize(deserializer).map(|text| drop(cell.set(text))),
            _ => deserializer.deserialize_any(self),
        }
    }
}

impl<'de> Visitor<'de> for Descent<'_> {
    type Value = ();

    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("nothing")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> std::result::Result<(), A::Error> {
        while let Some((step, rest)) = self.0.split_first()
            && let Some(key) = map.next_key::<serde_yaml::Value>()?
        {
            if key == **step {
                map.next_value_seed(Descent(rest, self.1))?;
            } else {
                map.next_value::<IgnoredAny>()?;
            }
        }
        Err(serde::de::Error::custom("here"))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> std::result::Result<(), A::Error> {
        if let Some((Ok(index), rest)) = self.0.split_first().map(|(step, rest)| (step.parse::<usize>(), rest)) {
            for _ in 0..index {
                items.next_element::<IgnoredAny>()?;
            }
            items.next_element_seed(Descent(rest, self.1))?;
        }
        Err(serde::de::Error::custom("here"))
    }
}

/// Of the value at `path`, or of the last one on the way that exists.
pub fn position_of(text: &str, path: &[&str]) -> Option<Position> {
    let at = Descent(path, None).deserialize(serde_yaml::Deserializer::from_str(text)).err()?.location()?;
    Some(Position { line: at.line() as u32, column: at.column() as u32 })
}

/// The scalar at `path` as it is written. Parsing makes 1.1 of `1.10`.
pub fn written_scalar(text: &str, path: &[&str]) -> Option<String> {
    let cell = OnceCell::new();
    let _ = Descent(path, Some(&cell)).deserialize(serde_yaml::Deserializer::from_str(text));
    cell.into_inner()
}

/// The position of a scalar that the parser has borrowed from `text`, which it does if the scalar has no escapes.
/// [`position_of`] would parse the whole text again for each.
fn position_of_borrowed(scalar: &str, text: &str, lines: &LineIndex) -> Option<Position> {
    let before = text.get(..scalar.as_ptr().addr().checked_sub(text.as_ptr().addr())?)?;
    let start = before.strip_suffix(['"', '\'']).unwrap_or(before).len();
    let on_its_line = &text[start + 1 - lines.column(start) as usize..start];
    Some(Position { line: lines.line(start), column: on_its_line.chars().count() as u32 + 1 })
}

/// The position of `rule` in each entry of `select`.
pub fn positions_of_selections(text: &str) -> Vec<Option<Position>> {
    #[derive(Deserialize)]
    struct Top<'t> {
        #[serde(borrow)]
        select: Vec<Entry<'t>>,
    }
    #[derive(Deserialize)]
    struct Entry<'t> {
        #[serde(borrow, default)]
        rule: Cow<'t, str>,
    }
    let (lines, entries) = (LineIndex::new(text.as_bytes()), serde_yaml::from_str::<Top>(text).map(|top| top.select));
    entries.into_iter().flatten().map(|entry| position_of_borrowed(&entry.rule, text, &lines)).collect()
}

/// The position of each key of `annotate`, by the key.
pub fn positions_of_annotated_names(text: &str) -> HashMap<String, Position> {
    #[derive(Deserialize)]
    struct Top<'t> {
        #[serde(borrow)]
        annotate: HashMap<Key<'t>, IgnoredAny>,
    }
    #[derive(PartialEq, Eq, Hash, Deserialize)]
    #[serde(transparent)]
    struct Key<'t>(#[serde(borrow)] Cow<'t, str>);

    let (lines, entries) = (LineIndex::new(text.as_bytes()), serde_yaml::from_str::<Top>(text).map(|top| top.annotate));
    let placed = |(Key(name), _): (Key, _)| Some((name.to_string(), position_of_borrowed(&name, text, &lines)?));
    entries.into_iter().flatten().filter_map(placed).collect()
}
