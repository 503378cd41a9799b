//! A rule's `config.yaml`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use globset::GlobSet;
use serde_json::Value;

use super::Home;
use super::catalog::{RuleName, config_names};
use super::output::OutputConfig;
use crate::config::{GivenParam, Map, Section, param_type, parse_yaml};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::files::{Files, paths};
use crate::model::{NodeKind, OptionDeclaration};
use crate::source::lexer::is_word_byte;

/// The slot of an anchor that names none.
pub const DEFAULT_SLOT: &str = "default";

pub struct RuleConfig {
    pub description: String,
    /// The main one first.
    pub outputs: Vec<OutputConfig>,
    pub slots: Vec<String>,
    pub support: Vec<String>,
    /// The comment above each param, by its name.
    pub param_descriptions: BTreeMap<String, String>,
    pub node_kinds: Vec<NodeKind>,
    /// What a selection without `kinds` takes.
    pub selected_kinds: Vec<NodeKind>,
    states_kinds: bool,
    /// `None` for a rule that does not say which options it reads.
    pub options: Option<Vec<OptionDeclaration>>,
    /// The defaults.
    pub params: Map,
    pub allowed_hosts: Vec<String>,
    pub allowed_variables: Vec<String>,
    pub prelude_include: Option<GlobSet>,
    pub prelude_exclude: Option<GlobSet>,
    pub uses: Option<Vec<String>>,
}

impl RuleConfig {
    /// `None` if the config does not list them. An anchor then takes whatever has its name.
    pub fn stated_kinds(&self) -> Option<&[NodeKind]> {
        self.states_kinds.then_some(&self.node_kinds)
    }

    /// The declaration and the slot that an anchor names.
    pub fn split_slot<'a>(&self, name: &'a str) -> (&'a str, &'a str) {
        name.rsplit_once("::")
            .filter(|(_, last)| self.slots.iter().any(|slot| slot == last))
            .unwrap_or((name, DEFAULT_SLOT))
    }

    /// The defaults with `given` over them, of which a later one wins.
    pub fn params_with<'a>(
        &self,
        given: impl IntoIterator<Item = &'a GivenParam>,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Map> {
        let mut params = self.params.clone();
        for param in given {
            params.insert(param.key.clone(), self.value_of(param, warnings)?);
        }
        params.sort_keys();
        Ok(params)
    }

    /// A rule without `options` was written when params had no types. It may take `false` or a list in place of a text,
    /// or a text in place of a number, so it still gets what does not fit.
    fn value_of(&self, param: &GivenParam, warnings: &mut Vec<Diagnostic>) -> Result<Value> {
        let (default, is_older) = (self.params.get(&param.key).unwrap_or(&Value::Null), self.options.is_none());
        if is_older && default.is_string() && !param.value.is_number() {
            return Ok(param.value.clone());
        } else if let Some(value) = param.fitted(default) {
            return Ok(value);
        }
        let message = format!("the param {} takes a {}, and {} is none", param.key, param_type(default), param.value);
        if !is_older {
            return Err(param.placed(Diagnostic::new(Code::BadConfigValue, message)));
        }
        warnings.push(param.placed(Diagnostic::new(Code::UnfitParam, message)));
        Ok(param.value.clone())
    }

    pub fn load(name: &RuleName, home: &Home, files: &Files, warnings: &mut Vec<Diagnostic>) -> Result<Self> {
        let (mut map, mut shown, mut text) = (Map::new(), String::new(), None);
        let mut param_descriptions = BTreeMap::new();
        for file_name in config_names(name.parts().1) {
            if let Some(file) = home.read(&file_name, Code::BadYaml, files)? {
                map = parse_yaml(&file.text, &file.path)?;
                param_descriptions = comments_on_params(&file.text);
                // A key of a base has no line in this file.
                text = Some(file.text).filter(|_| !map.contains_key("extends"));
                if let Home::Folder(folder) = home {
                    map = with_bases(map, &mut vec![files.real(&folder.join(file_name))], files)?;
                }
                shown = file.path;
                break;
            }
        }
        Section::read(map, &shown, text.as_deref(), warnings, |top| {
            top.take::<Value>("extends")?;
            let (prelude_include, prelude_exclude) =
                top.section("shared", |shared| Ok((shared.globs("include", false)?, shared.globs("exclude", false)?)))?;
            let (allowed_hosts, allowed_variables) = top.section("permissions", |permissions| {
                let hosts = permissions.section("http", |http| http.take_or_default("allowlist"))?;
                Ok((hosts, permissions.section("env", |env| env.take_or_default("os_allowlist"))?))
            })?;
            let kinds = top.kinds("node_kinds")?;
            Ok(Self {
                description: top.take_or_default("description")?,
                outputs: outputs(top)?,
                slots: slots(top)?,
                support: super::support::read_names(top)?,
                param_descriptions,
                states_kinds: kinds.is_some(),
                selected_kinds: top.kinds("selected_kinds")?.or(kinds.clone()).unwrap_or(vec![NodeKind::Struct]),
                node_kinds: kinds.unwrap_or(vec![NodeKind::Struct]),
                options: super::options::read(top)?,
                params: top.take_or_default("params")?,
                allowed_hosts,
                allowed_variables,
                prelude_include,
                prelude_exclude,
                uses: top.take("uses")?,
            })
        })
    }
}

fn outputs(top: &mut Section) -> Result<Vec<OutputConfig>> {
    let mut all = vec![top.section("output", |output| OutputConfig::read(None, output))?];
    for (name, map) in top.take_or_default::<BTreeMap<String, Option<Map>>>("outputs")? {
        let key = format!("outputs.{name}");
        all.push(top.nested(&key, map.unwrap_or_default(), |output| OutputConfig::read(Some(name), output))?);
    }
    Ok(all)
}

/// A YAML parser drops comments, so the lines under `params:` are read as text.
fn comments_on_params(text: &str) -> BTreeMap<String, String> {
    let lines = text.lines().skip_while(|line| !line.starts_with("params:")).skip(1);
    let (mut found, mut comment) = (BTreeMap::new(), Vec::new());
    for line in lines.take_while(|line| line.is_empty() || line.starts_with([' ', '#'])).map(str::trim) {
        match (line.strip_prefix('#'), line.split_once(':')) {
            (Some(words), _) => comment.push(words.trim()),
            (None, Some((key, value))) => {
                comment.extend(
                    value.split_once(" # ").filter(|(value, _)| !value.contains(['"', '\''])).map(|(_, words)| words),
                );
                found.entry(key.to_owned()).or_insert(std::mem::take(&mut comment).join(" "));
            }
            (None, None) => comment.clear(),
        }
    }
    found
}

fn slots(top: &mut Section) -> Result<Vec<String>> {
    let slots: Vec<String> = top.take_or_default("slots")?;
    match slots.iter().find(|slot| slot.is_empty() || !slot.bytes().all(is_word_byte)) {
        Some(slot) => Err(top.bad("slots", format!("'{slot}' is not a word of letters, digits and underscores"))),
        None => Ok(slots),
    }
}

/// Merges `map`, read from the last file in `chain`, over the files that it extends.
fn with_bases(map: Map, chain: &mut Vec<PathBuf>, files: &Files) -> Result<Map> {
    const MOST_LEVELS: usize = 8;
    let path = chain[chain.len() - 1].clone();
    let bad = |cause: String| {
        Diagnostic::new(Code::BadConfigValue, format!("bad value for 'extends': {cause}")).in_file(files.show(&path))
    };
    let base = match map.get("extends") {
        None | Some(Value::Null) => return Ok(map),
        Some(Value::String(name)) => files.real(&paths::folder_of(&path).join(name)),
        Some(_) => return Err(bad("expected the path of a file".into())),
    };
    let shown = files.show(&base);
    if chain.contains(&base) {
        return Err(bad(format!("'{shown}' extends itself in a cycle")));
    } else if chain.len() > MOST_LEVELS {
        return Err(bad(format!("more than {MOST_LEVELS} levels")));
    } else if !files.is_file(&base) {
        return Err(bad(format!("'{shown}' does not exist")));
    }
    let inherited = parse_yaml(&files.read_text(&base, Code::BadYaml)?, &shown)?;
    chain.push(base);
    let mut merged = with_bases(inherited, chain, files)?;
    merge(&mut merged, map);
    Ok(merged)
}

fn merge(base: &mut Map, over: Map) {
    for (key, value) in over {
        match (base.get_mut(&key), value) {
            (Some(Value::Object(inherited)), Value::Object(overriding)) => merge(inherited, overriding),
            (_, value) => drop(base.insert(key, value)),
        }
    }
}
