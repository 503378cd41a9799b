//! What a rule's config says of one kind of file that it writes.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::catalog::RuleName;
use crate::config::Section;
use crate::diagnostic::Result;
use crate::files::{BANNER, paths};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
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
    C,
    Python,
    Rust,
    Lua,
    Json,
    Proto,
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
            Self::C => ("c", ".g.c"),
            Self::Python => ("python", ".py"),
            Self::Rust => ("rust", ".rs"),
            Self::Lua => ("lua", ".lua"),
            Self::Json => ("json", ".json"),
            Self::Proto => ("proto", ".proto"),
        }
    }

    /// Whether its files get includes, and may be shared by several rules.
    pub fn is_c_or_cpp(self) -> bool {
        matches!(self, Self::C | Self::Cpp)
    }

    fn banner(self) -> Banner {
        let words = BANNER.trim_start_matches("// ");
        match self {
            Self::C => Some(format!("/* {words} */")),
            Self::Python => Some(format!("# {words}")),
            Self::Lua => Some(format!("-- {words}")),
            Self::Json => None,
            _ => Some(BANNER.to_owned()),
        }
    }
}

/// The first text of a generated file; `None` for no banner.
pub type Banner = Option<String>;

#[derive(Default)]
pub struct OutputConfig {
    /// `None` for the main output.
    pub name: Option<String>,
    pub language: OutputLanguage,
    directory: Option<String>,
    name_template: Option<String>,
    pub auto_deduce_includes: bool,
    pub includes_inputs: bool,
    /// An input that is compiled as C is included inside `extern "C"`.
    pub wraps_c_inputs: bool,
    /// The file is also made if no source has text, but a transform has returned data.
    pub is_made_for_data: bool,
    /// What follows each source but the last.
    pub separator: String,
    pub banner: Banner,
    pub format: bool,
}

impl OutputConfig {
    pub(super) fn read(name: Option<String>, output: &mut Section) -> Result<Self> {
        let language: OutputLanguage = output.take_or_default("language")?;
        let banner = match output.take("banner")? {
            None | Some(Value::Bool(true)) => language.banner(),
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
            name,
            language,
            auto_deduce_includes: output.take("autoDeduceIncludes")?.unwrap_or(true),
            includes_inputs: output.take("includeInputs")?.unwrap_or(true),
            is_made_for_data: output.take_or_default("madeForData")?,
            separator: output.take_or_default("separator")?,
            wraps_c_inputs: output.take_or_default("externC")?,
            banner,
            format: output.take_or_default("format")?,
        })
    }

    /// Where the output for a header goes unless grouping says otherwise. Both paths start at the root.
    pub fn default_path(&self, rule: &RuleName, header: &Path) -> PathBuf {
        let filled = |template: &str| expand(template, header, rule.parts().1).unwrap_or_default();
        let (_, extension) = self.language.name_and_extension();
        let name_suffix = self.name.as_ref().map(|name| format!(".{name}")).unwrap_or_default();
        let name = match &self.name_template {
            Some(template) => filled(template),
            None if self.language.is_c_or_cpp() => format!("{}{name_suffix}{extension}", paths::stem(header)),
            None => format!("{}.{}{name_suffix}{extension}", paths::stem(header), rule.parts().1),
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
