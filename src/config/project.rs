//! The project's defaults. Flags win over them.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use globset::GlobSet;

use super::{Annotate, GivenParam, Isolation, Map, Section, Selection, parse_yaml};
use crate::diagnostic::{Code, Diagnostic, Position, Result};
use crate::files::Files;
use crate::limits::{Limits, MIB};

pub const PROJECT_CONFIG: &str = ".codegen/config.yaml";

#[derive(Default)]
pub struct ProjectConfig {
    pub database: Option<PathBuf>,
    pub inputs: Vec<PathBuf>,
    pub excludes: GlobSet,
    pub isolation: Isolation,
    pub added_flags: Vec<String>,
    pub dropped_flags: Vec<String>,
    pub libclang_macros: Vec<String>,
    /// Globs on the names by which library headers are included.
    pub libraries: Vec<String>,
    /// Libraries as `-l` names them, or their paths.
    pub link: Vec<String>,
    pub link_position: Option<Position>,
    pub selections: Vec<Selection>,
    pub annotate: Annotate,
    pub params: Vec<GivenParam>,
    pub format: bool,
    pub deny_warnings: bool,
    /// Commands by language.
    pub formatters: BTreeMap<String, Vec<String>>,
    pub tolerate_parsing_errors: bool,
    pub limits: Limits,
}

impl ProjectConfig {
    pub fn load(files: &Files, warnings: &mut Vec<Diagnostic>) -> Result<Self> {
        let path = files.root().join(PROJECT_CONFIG);
        if files.kind(&path).is_none() {
            return Ok(Self::default());
        }
        let text: Arc<str> = files.read_text(&path, Code::BadYaml)?.into();
        Section::read(parse_yaml(&text, PROJECT_CONFIG)?, PROJECT_CONFIG, Some(&text), warnings, |top| {
            let libraries: Vec<String> = top.take_or_default("libraries")?;
            crate::globs::compile(&libraries, true).map_err(|error| top.bad("libraries", error))?;
            let (added_flags, dropped_flags, libclang_macros) = top.section("flags", |flags| {
                let dropped: Vec<String> = flags.take_or_default("drop")?;
                crate::globs::compile(&dropped, false).map_err(|error| flags.bad("drop", error))?;
                Ok((flags.take_or_default("add")?, dropped, flags.take_or_default("libclang_macros")?))
            })?;
            Ok(Self {
                database: top.take("database")?,
                inputs: top.take_or_default("inputs")?,
                excludes: top.globs("excludes", true)?.unwrap_or_default(),
                isolation: Isolation::read(top)?,
                added_flags,
                dropped_flags,
                libclang_macros,
                libraries,
                link_position: top.has("link").then(|| top.position_of("link")).flatten(),
                link: top.take_or_default("link")?,
                selections: Selection::read_all(top, &text)?,
                annotate: Annotate::read(top, &text)?,
                params: GivenParam::read_all(top, &text)?,
                format: top.take_or_default("format")?,
                deny_warnings: top.take_or_default("deny_warnings")?,
                formatters: formatters(top)?,
                tolerate_parsing_errors: top.take_or_default("tolerate_parsing_errors")?,
                limits: top.section("limits", limits)?,
            })
        })
    }
}

fn formatters(top: &mut Section) -> Result<BTreeMap<String, Vec<String>>> {
    let listed: BTreeMap<String, Map> = top.take_or_default("formatters")?;
    let commands = listed.into_iter().map(|(language, map)| {
        let command = top.nested(&format!("formatters.{language}"), map, |formatter| {
            match formatter.take::<Vec<String>>("command")? {
                Some(words) if !words.is_empty() => Ok(words),
                _ => Err(formatter.bad("command", "expected a list of words, the program first")),
            }
        })?;
        Ok((language, command))
    });
    commands.collect()
}

fn limits(section: &mut Section) -> Result<Limits> {
    const LARGEST: f64 = 1e6;
    let mut amount = |key| match section.take::<f64>(key)? {
        Some(amount) if amount <= 0.0 || amount > LARGEST => {
            Err(section.bad(key, format!("expected a number above 0 and up to {LARGEST}")))
        }
        amount => Ok(amount),
    };
    let default = Limits::default();
    Ok(Limits {
        script_time: amount("script_seconds")?.map_or(default.script_time, Duration::from_secs_f64),
        script_memory: amount("script_memory_mib")?.map_or(default.script_memory, |mib| mib.ceil() as usize * MIB),
        http_time: amount("http_seconds")?.map_or(default.http_time, Duration::from_secs_f64),
        parse_time: amount("parse_seconds")?.map_or(default.parse_time, Duration::from_secs_f64),
        format_time: amount("format_seconds")?.map_or(default.format_time, Duration::from_secs_f64),
    })
}
