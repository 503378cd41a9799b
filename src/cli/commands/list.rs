//! `codegen list`.

use super::table;
use crate::config::param_type;
use crate::model::OptionDeclaration;
use crate::rule::{Home, Rule};

fn kinds(rule: &Rule) -> String {
    Vec::from_iter(rule.config.node_kinds.iter().map(|kind| kind.name_in_configs())).join(", ")
}

fn row(rule: &Rule) -> Vec<String> {
    let origin = if matches!(rule.home, Home::Bundled(_)) { "bundled" } else { "project" };
    let (language, description) = (rule.config.outputs[0].language.name_and_extension().0, &rule.config.description);
    let description = if description.is_empty() { format!("Runs on: {}", kinds(rule)) } else { description.clone() };
    vec![rule.name.to_string(), origin.into(), language.into(), description]
}

pub fn overview(rules: &[Rule]) -> String {
    table(&Vec::from_iter(rules.iter().map(row)))
}

fn option_row(option: &OptionDeclaration) -> Vec<String> {
    let holders = option.holders.as_ref().map(|holders| Vec::from_iter(holders.iter().map(|holder| holder.name())));
    let place = format!("on {}", holders.map_or("anything".into(), |names| names.join(", ")));
    vec![String::new(), option.usage(), place, option.description.clone()]
}

/// With its options, and its params as the project sets them.
pub fn details(rule: &Rule) -> String {
    let config = &rule.config;
    let options = Vec::from_iter(config.options.iter().flatten().map(option_row));
    let params = Vec::from_iter(config.params.iter().map(|(name, default)| {
        let description = config.param_descriptions.get(name).cloned().unwrap_or_default();
        vec![String::new(), format!("{name} = {}", rule.params[name]), param_type(default).into(), description]
    }));
    let mut text = format!("{}: {}", rule.name, config.description).trim_end_matches([':', ' ']).to_owned();
    text += &format!("\nRuns on: {}\n", kinds(rule));
    for (title, rows) in [("Options", options), ("Params", params)].into_iter().filter(|(_, rows)| !rows.is_empty()) {
        text += &format!("\n{title}:\n{}", table(&rows));
    }
    text
}
