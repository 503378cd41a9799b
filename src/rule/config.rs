//! A rule's `config.yaml`.

use std::path::{Path, PathBuf};

use globset::GlobSet;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::catalog::{Home, RuleName, config_names};
use crate::config::{Map, Section, parse_yaml};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::files::{BANNER, Files, paths};
use crate::model::NodeKind;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum OutputLanguage {
    #[default]
    Cpp,
    CSharp,
    Kotlin,
    Swift,
    TypeScript,
    Plain,
    Markdown,
    Html,
    Mdx,
}

impl OutputLanguage {
    /// The name in configs, and the default extension.
    pub fn name_and_extension(self) -> (&'static str, &'static str) {
        match self {
            Self::Cpp => ("cpp", ".g.cpp"),
            Self::CSharp => ("csharp", ".cs"),
            Self::Kotlin => ("kotlin", ".kt"),
            Self::Swift => ("swift", ".swift"),
            Self::TypeScript => ("typescript", ".ts"),
            Self::Plain => ("plain", ".txt"),
            Self::Markdown => ("markdown", ".md"),
            Self::Html => ("html", ".html"),
            Self::Mdx => ("mdx", ".mdx"),
        }
    }
}

/// The first text of a generated file; `None` for no banner.
pub type Banner = Option<String>;

#[derive(Default)]
pub struct RuleConfig {
    pub description: String,
    pub output: OutputConfig,
    pub node_kinds: Vec<NodeKind>,
    pub params: Map,
    pub allowed_hosts: Vec<String>,
    pub allowed_variables: Vec<String>,
    pub prelude_include: Option<GlobSet>,
    pub prelude_exclude: Option<GlobSet>,
    pub uses: Option<Vec<String>>,
}

#[derive(Default)]
pub struct OutputConfig {
    pub language: OutputLanguage,
    directory: Option<String>,
    name_template: Option<String>,
    pub auto_deduce_includes: bool,
    pub banner: Banner,
    pub format: bool,
}

impl RuleConfig {
    pub fn load(name: &RuleName, home: &Home, files: &Files, warnings: &mut Vec<Diagnostic>) -> Result<Self> {
        let (mut map, mut shown) = (Map::new(), String::new());
        for file_name in config_names(name.parts().1) {
            if let Some(file) = home.read(&file_name, Code::BadYaml, files)? {
                map = parse_yaml(&file.text, &file.path)?;
                if let Home::Folder(folder) = home {
                    map = with_bases(map, &mut vec![files.real(&folder.join(file_name))], files)?;
                }
                shown = file.path;
                break;
            }
        }
        Section::read(map, &shown, warnings, |top| {
            top.take::<Value>("extends")?;
            let (prelude_include, prelude_exclude) =
                top.section("shared", |shared| Ok((shared.globs("include", false)?, shared.globs("exclude", false)?)))?;
            let (allowed_hosts, allowed_variables) = top.section("permissions", |permissions| {
                let hosts = permissions.section("http", |http| http.take_or_default("allowlist"))?;
                Ok((hosts, permissions.section("env", |env| env.take_or_default("os_allowlist"))?))
            })?;
            Ok(Self {
                description: top.take_or_default("description")?,
                output: top.section("output", OutputConfig::read)?,
                node_kinds: node_kinds(top)?,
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

impl OutputConfig {
    fn read(output: &mut Section) -> Result<Self> {
        let banner = match output.take("banner")? {
            None | Some(Value::Bool(true)) => Some(BANNER.to_owned()),
            Some(Value::Bool(false)) => None,
            Some(Value::String(text)) => Some(text).filter(|text| !text.trim().is_empty()),
            Some(_) => return Err(output.bad("banner", "expected text or false")),
        };
        let mut template = |key| {
            let text = output.take::<String>(key)?.filter(|text| !text.is_empty());
            text.iter()
                .try_for_each(|text| expand(text, Path::new(""), "").map(drop))
                .map_err(|cause| output.bad(key, cause))?;
            Ok(text)
        };
        Ok(Self {
            directory: template("outputDirectory")?,
            name_template: template("outputNameTemplate")?,
            language: output.take_or_default("language")?,
            auto_deduce_includes: output.take("autoDeduceIncludes")?.unwrap_or(true),
            banner,
            format: output.take_or_default("format")?,
        })
    }

    /// Where the output for a header goes unless grouping says otherwise. Both paths start at the root.
    pub fn default_path(&self, rule: &RuleName, header: &Path) -> PathBuf {
        let filled = |template: &str| expand(template, header, rule.parts().1).unwrap_or_default();
        let (_, extension) = self.language.name_and_extension();
        let name = match (&self.name_template, self.language) {
            (Some(template), _) => filled(template),
            (None, OutputLanguage::Cpp) => format!("{}{extension}", paths::stem(header)),
            (None, _) => format!("{}.{}{extension}", paths::stem(header), rule.parts().1),
        };
        // A name that holds the header's folder already is not put in that folder a second time.
        let holds_folder = self.name_template.as_ref().is_some_and(|template| {
            template.trim_start_matches(['{', ' ']).starts_with(".InputDir") && template.contains('/')
        });
        let folder = match &self.directory {
            Some(template) => filled(template).into(),
            None if holds_folder => PathBuf::new(),
            None => paths::folder_of(header).to_owned(),
        };
        paths::normalize(&folder.join(name))
    }
}

fn expand(template: &str, header: &Path, rule: &str) -> std::result::Result<String, String> {
    let mut pieces = template.split("{{");
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let (variable, rest) = piece.split_once("}}").ok_or("a '{{' is not closed")?;
        let folder = paths::folder_of(header).to_string_lossy();
        match variable.trim() {
            ".InputFile" => text += &paths::stem(header),
            ".InputDir" => text += if folder.is_empty() { "." } else { &folder },
            ".RuleName" => text += rule,
            other => return Err(format!("unknown variable '{other}'; there are .InputFile, .InputDir and .RuleName")),
        }
        text += rest;
    }
    Ok(text)
}

fn node_kinds(top: &mut Section) -> Result<Vec<NodeKind>> {
    let Some(names) = top.take::<Vec<String>>("node_kinds")? else { return Ok(vec![NodeKind::Struct]) };
    names.iter().map(|name| NodeKind::parse(name).map_err(|cause| top.bad("node_kinds", cause))).collect()
}

/// Merges `map`, read from the last file in `chain`, over the files that it extends.
fn with_bases(map: Map, chain: &mut Vec<PathBuf>, files: &Files) -> Result<Map> {
    const MOST_LEVELS: usize = 8;
    let own = chain[chain.len() - 1].clone();
    let bad = |cause: String| {
        Diagnostic::new(Code::BadConfigValue, format!("bad value for 'extends': {cause}")).in_file(files.show(&own))
    };
    let base = match map.get("extends") {
        None | Some(Value::Null) => return Ok(map),
        Some(Value::String(name)) => files.real(&paths::folder_of(&own).join(name)),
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
            (Some(Value::Object(inherited)), Value::Object(own)) => merge(inherited, own),
            (_, value) => drop(base.insert(key, value)),
        }
    }
}
