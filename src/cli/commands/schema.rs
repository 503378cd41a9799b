//! The JSON schema of the project's config, which knows the options and params of the project's rules.

use std::path::Path;

use serde_json::{Value, json};

use crate::files::Files;
use crate::rule::{Catalog, RuleConfig, RuleName};

const WITHOUT_RULES: &str = include_str!("../../../templates/editor/project.schema.json");

/// A value has other spellings than that of the default, such as `ON`, and null unsets any.
fn types_like(default: &Value) -> Value {
    match default {
        Value::Bool(_) | Value::String(_) => json!(["boolean", "string", "number", "null"]),
        Value::Number(_) => json!(["number", "string", "null"]),
        Value::Array(_) => json!(["array", "null"]),
        Value::Object(_) => json!(["object", "null"]),
        Value::Null => json!(["boolean", "string", "number", "array", "object", "null"]),
    }
}

/// Several rules may have one name, and each adds a line to its description.
fn describe<'s>(definition: &'s mut Value, name: &str, line: String) -> &'s mut Value {
    let property = &mut definition["properties"][name];
    let earlier = property["description"].as_str().map(|lines| format!("{lines}\n")).unwrap_or_default();
    property["description"] = (earlier + line.trim_end_matches([':', ' '])).into();
    property
}

fn add(definitions: &mut Value, rule: &RuleName, config: &RuleConfig) {
    for option in config.options.iter().flatten() {
        describe(
            &mut definitions["options"],
            &option.name,
            format!("{rule}, {}: {}", option.usage(), option.description),
        );
    }
    for (name, default) in &config.params {
        let description = config.param_descriptions.get(name).map_or("", String::as_str);
        let param = describe(&mut definitions["params"], name, format!("{rule}: {description}"));
        (param["type"], param["default"]) = (types_like(default), default.clone());
    }
}

/// A rule that does not load is left out: a run reports it.
pub fn of_project(rules_folder: Option<&Path>, files: &Files) -> String {
    let mut schema: Value = serde_json::from_str(WITHOUT_RULES).expect("the schema is part of the program");
    for (name, home) in Catalog::discover(rules_folder, files).iter().flat_map(|catalog| &catalog.rules) {
        if let Ok(config) = RuleConfig::load(name, home, files, &mut Vec::new()) {
            add(&mut schema["definitions"], name, &config);
        }
    }
    format!("{schema:#}\n")
}
