//! Translates between scripts and the sources that a client knows.
//!
//! A project's script goes by its real path. A bundled one has no file, so the client asks for its text by a number.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::platform;
use crate::rule::{Catalog, Home};

const BUNDLED: &str = "<bundled>/";
/// Where `codegen init` puts copies of the built-in modules, line for line.
const COPIES: &str = ".codegen/editor/modules";

/// Names a script whatever the root of the run.
pub type SourceKey = String;

fn real(path: &Path) -> SourceKey {
    platform::real_path(path).unwrap_or_else(|_| path.to_owned()).to_string_lossy().into_owned()
}

/// `path` is a script's, which starts at `root`.
pub fn key_of(path: &str, root: &Path) -> SourceKey {
    if path.starts_with(BUNDLED) { path.to_owned() } else { real(&root.join(path)) }
}

pub struct Sources {
    /// The key and the text of each bundled script. Its number is its index plus one.
    bundled: Vec<(SourceKey, &'static str)>,
}

impl Sources {
    pub fn new() -> Self {
        Self { bundled: Catalog::bundled_scripts().map(|(path, text)| (Home::bundled_path(path), text)).collect() }
    }

    /// The key of a source that the client names.
    pub fn key_in(&self, source: &Value) -> Option<SourceKey> {
        let number = source["sourceReference"].as_u64().and_then(|number| usize::try_from(number).ok()?.checked_sub(1));
        if let Some(index) = number {
            return Some(self.bundled.get(index)?.0.clone());
        }
        let path = PathBuf::from(source["path"].as_str()?);
        Some(match path.parent().filter(|folder| folder.ends_with(COPIES)) {
            Some(_) => Home::bundled_path(&Path::new("modules").join(path.file_name()?)),
            None => key_of(path.to_str()?, Path::new("")),
        })
    }

    pub fn text_of(&self, key: &str) -> Option<String> {
        let bundled = self.bundled.iter().find(|(known, _)| known == key);
        bundled.map(|(_, text)| (*text).to_owned()).or_else(|| std::fs::read_to_string(key).ok())
    }

    pub fn is_bundled(&self, key: &str) -> bool {
        self.bundled.iter().any(|(known, _)| known == key)
    }

    pub fn describe(&self, key: &str) -> Value {
        let name = Path::new(key).file_name().unwrap_or_default().to_string_lossy();
        let number = self.bundled.iter().position(|(known, _)| known == key).map_or(0, |index| index + 1);
        json!({"name": name, "path": key, "sourceReference": number})
    }

    pub fn describe_bundled(&self) -> Vec<Value> {
        self.bundled.iter().map(|(key, _)| self.describe(key)).collect()
    }
}
