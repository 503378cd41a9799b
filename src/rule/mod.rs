//! Finds rule folders and loads their scripts and config. Runs nothing.

mod catalog;
mod config;
mod dotenv;
mod home;
mod options;
mod output;
mod shared;
mod support;

use std::collections::BTreeMap;
use std::sync::Arc;

pub use catalog::{Catalog, DEFAULT_RULES_FOLDER, RuleName};
pub use config::{DEFAULT_SLOT, RuleConfig};
pub use home::Home;
pub use output::{Banner, OutputConfig, OutputLanguage};
pub use shared::Shared;
pub use support::SupportFile;

use crate::config::{GivenParam, Map};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::files::Files;

#[derive(Clone, Debug, Hash)]
pub struct Script {
    /// As shown in messages.
    pub path: String,
    pub text: Arc<str>,
}

impl Script {
    pub fn is_bundled(&self) -> bool {
        self.path.starts_with("<bundled>")
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    Transform,
    Preamble,
    Postamble,
    Grouping,
}

impl Role {
    pub const ALL: [Self; 4] = [Self::Transform, Self::Preamble, Self::Postamble, Self::Grouping];

    pub fn file_name(self) -> &'static str {
        match self {
            Self::Transform => "transform.luau",
            Self::Preamble => "preamble.luau",
            Self::Postamble => "postamble.luau",
            Self::Grouping => "grouping.luau",
        }
    }

    pub fn failure(self) -> Code {
        match self {
            Self::Transform => Code::TransformFailed,
            Self::Preamble | Self::Postamble => Code::PreambleFailed,
            Self::Grouping => Code::GroupingFailed,
        }
    }
}

pub struct Rule {
    pub name: RuleName,
    pub home: Home,
    pub config: RuleConfig,
    /// The defaults in the config, with what the user sets for every rule.
    pub params: Map,
    pub scripts: Vec<(Role, Script)>,
    pub prelude: Vec<Script>,
    /// The other files in its folder, by the name that `require` takes: `./helper`.
    pub helpers: BTreeMap<String, Script>,
    pub support: Vec<SupportFile>,
    /// What `env.get` answers from.
    pub env: BTreeMap<String, String>,
}

/// What the user grants to, or sets in, every rule.
#[derive(Clone, Debug, Default, Hash)]
pub struct Overrides {
    /// A later one wins.
    pub params: Vec<GivenParam>,
    pub env: Vec<(String, String)>,
    pub allowed_variables: Vec<String>,
    pub allowed_hosts: Vec<String>,
}

impl Rule {
    pub fn load(
        name: &RuleName,
        home: &Home,
        shared: &Shared,
        overrides: &Overrides,
        files: &Files,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Self> {
        let mut config = RuleConfig::load(name, home, files, warnings)?;
        let params = config.params_with(&overrides.params, warnings)?;
        config.allowed_hosts.extend(overrides.allowed_hosts.iter().cloned());

        let mut scripts = Vec::new();
        for role in Role::ALL {
            match home.read(role.file_name(), role.failure(), files)? {
                Some(script) => scripts.push((role, script)),
                None if matches!(role, Role::Grouping | Role::Postamble) => {}
                None => {
                    let missing = Diagnostic::new(Code::ScriptMissing, "this required script is missing")
                        .in_file(home.show(role.file_name(), files));
                    return Err(missing
                        .with_help("a rule needs transform.luau and preamble.luau; `codegen new NAME` writes both"));
                }
            }
        }

        let mut helpers = BTreeMap::new();
        for file in
            home.luau_files(files).into_iter().filter(|file| Role::ALL.iter().all(|role| role.file_name() != file))
        {
            let name = format!("./{}", file.trim_end_matches(".luau"));
            helpers.extend(home.read(&file, Code::ModuleFailed, files)?.map(|script| (name, script)));
        }
        let allowed = config.allowed_variables.iter().chain(&overrides.allowed_variables);
        let mut env: BTreeMap<_, _> = allowed
            .filter_map(|name| Some((name.clone(), files.variable(name)?.to_string_lossy().into_owned())))
            .collect();
        env.extend(shared.env.iter().cloned());
        if let Some(file) = home.read(".env", Code::BadConfigValue, files)? {
            env.extend(dotenv::parse(&file)?);
        }
        env.extend(overrides.env.iter().cloned());

        Ok(Self {
            name: name.clone(),
            home: home.clone(),
            support: config.support.iter().map(|name| SupportFile::load(name, home, files)).collect::<Result<_>>()?,
            prelude: shared.prelude_for(&config),
            config,
            params,
            scripts,
            helpers,
            env,
        })
    }
}
