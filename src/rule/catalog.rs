//! Which rules exist, and which of them a name means.

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};

use include_dir::{Dir, include_dir};

use super::{Home, Role};
use crate::diagnostic::{Code, Diagnostic, Result, nearest};
use crate::files::{Files, paths};

static BUNDLED: Dir = include_dir!("$CARGO_MANIFEST_DIR/rules");
pub const DEFAULT_RULES_FOLDER: &str = ".codegen/rules";

/// `Name` or `vendor/Name`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RuleName(String);

impl RuleName {
    pub const OWN_NAMESPACE: &str = "codegen";

    /// Also takes the attribute's spelling, `vendor::Name`.
    pub fn parse(text: &str) -> Self {
        let path = text.replace("::", "/");
        Self(path.strip_prefix("codegen/").unwrap_or(&path).to_owned())
    }

    pub fn of_attribute(namespace: &str, name: &str) -> Self {
        Self::parse(&format!("{namespace}/{name}"))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// The attribute's namespace and name.
    pub fn parts(&self) -> (&str, &str) {
        self.0.split_once('/').unwrap_or((Self::OWN_NAMESPACE, &self.0))
    }
}

impl fmt::Display for RuleName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

pub struct Catalog {
    pub rules: BTreeMap<RuleName, Home>,
    /// As named, so its parent is where the user sees it, symlinks or not.
    pub folder: PathBuf,
}

impl Catalog {
    pub fn bundled() -> impl Iterator<Item = (RuleName, &'static Dir<'static>)> {
        let rules = BUNDLED.dirs().filter(|folder| folder.contains(folder.path().join(Role::Transform.file_name())));
        rules.map(|folder| (RuleName::parse(&folder.path().to_string_lossy()), folder))
    }

    /// The stem and the text of each built-in module.
    pub fn modules() -> impl Iterator<Item = (String, &'static str)> {
        let files = BUNDLED.get_dir("modules").into_iter().flat_map(|folder| folder.files());
        files.map(|file| (paths::stem(file.path()), file.contents_utf8().unwrap_or_default()))
    }

    /// The path and the text of each script of the bundled rules and the built-in modules.
    pub fn bundled_scripts() -> impl Iterator<Item = (&'static Path, &'static str)> {
        let files = BUNDLED.dirs().flat_map(Dir::files).filter(|file| paths::has_extension(file.path(), &["luau"]));
        files.map(|file| (file.path(), file.contents_utf8().unwrap_or_default()))
    }

    pub fn discover(named_folder: Option<&Path>, files: &Files) -> Result<Self> {
        let folder = paths::normalize(&files.root().join(named_folder.unwrap_or(Path::new(DEFAULT_RULES_FOLDER))));
        if named_folder.is_some() && !files.is_folder(&folder) {
            return Err(
                Diagnostic::new(Code::RuleNotFound, "the rules folder does not exist").in_file(files.show(&folder))
            );
        }
        let mut rules: BTreeMap<_, _> = Self::bundled().map(|(name, folder)| (name, Home::Bundled(folder))).collect();
        let has_script = |folder: &Path| Role::ALL.iter().any(|role| files.is_file(&folder.join(role.file_name())));
        let is_rule = |name: &str, folder: &Path| {
            has_script(folder) || config_names(name).iter().any(|file| files.is_file(&folder.join(file)))
        };
        for (name, path) in subfolders(&folder, files)? {
            let mut of_vendor = if has_script(&path) { Vec::new() } else { subfolders(&path, files)? };
            of_vendor.retain(|(inner, path)| is_rule(inner, path));
            if of_vendor.is_empty() && is_rule(&name, &path) {
                rules.insert(RuleName(name.clone()), Home::Folder(path));
            }
            rules.extend(
                of_vendor.into_iter().map(|(inner, path)| (RuleName::of_attribute(&name, &inner), Home::Folder(path))),
            );
        }
        Ok(Self { rules, folder })
    }

    /// A bare name also finds a vendor's rule, if only one vendor has it.
    pub fn find(&self, text: &str) -> Result<&RuleName> {
        let wanted = RuleName::parse(text);
        let exact = self.rules.get_key_value(&wanted).map(|(name, _)| vec![name]);
        match exact.unwrap_or_else(|| self.rules.keys().filter(|name| name.parts().1 == text).collect())[..] {
            [name] => Ok(name),
            [] => Err(Diagnostic::new(Code::RuleNotFound, format!("there is no rule '{text}'"))
                .with_help(self.suggestion(text))),
            ref several => {
                let names: Vec<_> = several.iter().map(|name| name.as_str()).collect();
                Err(Diagnostic::new(Code::AmbiguousRule, format!("the rule name '{text}' is ambiguous"))
                    .with_help(format!("name one of {}", names.join(", "))))
            }
        }
    }

    /// The rules in the order in which they run: as named, or else all by name.
    pub fn select(&self, named: &[String]) -> Result<Vec<&RuleName>> {
        let mut selected = Vec::new();
        for text in named {
            let name = self.find(text)?;
            if !selected.contains(&name) {
                selected.push(name);
            }
        }
        Ok(if named.is_empty() { self.rules.keys().collect() } else { selected })
    }

    /// A warning for each vendor's rule that a bare name would find, if another rule did not have just that name.
    pub fn passed_over(&self, named: &[String]) -> Vec<Diagnostic> {
        let is_named = |name: &RuleName| named.iter().any(|text| self.find(text).is_ok_and(|found| found == name));
        let hidden =
            self.rules.keys().filter(|name| named.iter().any(|text| text == name.parts().1) && !is_named(name));
        let warning = |name: &RuleName| {
            let bare = name.parts().1;
            Diagnostic::new(Code::IdleMarker, format!("'{bare}' means codegen/{bare}, so {name} does not run"))
                .with_help(format!("name {name} to run that, or codegen/{bare} to leave it out"))
        };
        hidden.map(warning).collect()
    }

    pub fn suggestion(&self, text: &str) -> String {
        let closest = nearest(text, self.rules.keys().map(RuleName::as_str)).unwrap_or_default();
        format!("the nearest rule is '{closest}'; `codegen list` shows them all")
    }
}

pub(super) fn config_names(rule: &str) -> [String; 2] {
    ["config.yaml".into(), format!("{rule}.config.yaml")]
}

fn subfolders(folder: &Path, files: &Files) -> Result<Vec<(String, PathBuf)>> {
    if !files.is_folder(folder) {
        return Ok(Vec::new());
    }
    let listing = files.list(folder).map_err(|error| files.unreadable(folder, &error, Code::RuleNotFound))?;
    Ok(listing
        .keys()
        .map(|name| (name.to_string_lossy().into_owned(), folder.join(name)))
        .filter(|(_, path)| files.is_folder(path))
        .collect())
}
