//! The only user of `serde_yaml`, which is no longer maintained: YAML text in, JSON values out.

use serde_json::Value;

use super::Map;
use crate::diagnostic::{Code, Diagnostic, Position, Result};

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
    document.apply_merge().map_err(bad)?;
    let cause = match serde_json::to_value(document) {
        Ok(Value::Object(map)) => return Ok(map),
        Ok(Value::Null) => return Ok(Map::new()),
        Ok(_) => "the file must hold a map of keys to values".to_owned(),
        Err(error) => error.to_string(),
    };
    Err(Diagnostic::new(Code::BadConfigValue, cause).in_file(file))
}
