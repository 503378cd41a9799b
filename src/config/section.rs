//! Takes typed values out of a map, and warns of the keys that nobody asked for.

use globset::GlobSet;
use serde::de::DeserializeOwned;

use super::yaml::position_of;
use super::{Map, kinds};
use crate::diagnostic::{Code, Diagnostic, Position, Result, nearest};
use crate::globs;
use crate::model::NodeKind;

pub struct Section<'a> {
    rest: Map,
    file: &'a str,
    /// The file's text, if the map comes from it alone.
    text: Option<&'a str>,
    /// The keys that lead here, each followed by a dot.
    prefix: String,
    known: Vec<&'static str>,
    warnings: &'a mut Vec<Diagnostic>,
}

impl<'a> Section<'a> {
    /// Reads a whole file, whose `version` must be 1.
    pub fn read<T>(
        map: Map,
        file: &'a str,
        text: Option<&'a str>,
        warnings: &'a mut Vec<Diagnostic>,
        read: impl FnOnce(&mut Section) -> Result<T>,
    ) -> Result<T> {
        let mut top = Self { rest: map, file, text, prefix: String::new(), known: Vec::new(), warnings };
        match top.take::<serde_json::Value>("version")? {
            Some(version) if version.as_f64().or_else(|| version.as_str()?.parse().ok()) != Some(1.0) => {
                let message = format!("config version {version} is not supported");
                Err(Diagnostic::new(Code::ConfigVersion, message)
                    .in_file(file)
                    .with_help("this release reads `version: 1`"))
            }
            _ => top.finish(read),
        }
    }

    fn finish<T>(mut self, read: impl FnOnce(&mut Section) -> Result<T>) -> Result<T> {
        let value = read(&mut self)?;
        for key in self.rest.keys() {
            let warning =
                self.placed(key, Diagnostic::new(Code::UnknownKey, format!("unknown key '{}{key}'", self.prefix)));
            let closest = nearest(key, self.known.iter().copied()).unwrap_or_default();
            self.warnings.push(warning.with_help(format!("the nearest known key is '{}{closest}'", self.prefix)));
        }
        Ok(value)
    }

    /// The keys that lead to `key`, and itself, joined by dots.
    pub fn path_of(&self, key: &str) -> String {
        format!("{}{key}", self.prefix)
    }

    pub fn position_of(&self, key: &str) -> Option<Position> {
        position_of(self.text?, &self.path_of(key).split('.').collect::<Vec<_>>())
    }

    fn placed(&self, key: &str, mut diagnostic: Diagnostic) -> Diagnostic {
        diagnostic.position = self.position_of(key);
        diagnostic.in_file(self.file)
    }

    pub fn bad(&self, key: &str, cause: impl std::fmt::Display) -> Diagnostic {
        self.placed(
            key,
            Diagnostic::new(Code::BadConfigValue, format!("bad value for '{}{key}': {cause}", self.prefix)),
        )
    }

    pub fn has(&self, key: &str) -> bool {
        self.rest.contains_key(key)
    }

    /// A null counts as absent.
    pub fn take<T: DeserializeOwned>(&mut self, key: &'static str) -> Result<Option<T>> {
        self.known.push(key);
        serde_json::from_value(self.rest.shift_remove(key).unwrap_or_default()).map_err(|error| self.bad(key, error))
    }

    pub fn take_or_default<T: DeserializeOwned + Default>(&mut self, key: &'static str) -> Result<T> {
        Ok(self.take(key)?.unwrap_or_default())
    }

    pub fn globs(&mut self, key: &'static str, are_paths: bool) -> Result<Option<GlobSet>> {
        let patterns = self.take::<Vec<String>>(key)?;
        patterns.map(|patterns| globs::compile(&patterns, are_paths)).transpose().map_err(|error| self.bad(key, error))
    }

    pub fn kinds(&mut self, key: &'static str) -> Result<Option<Vec<NodeKind>>> {
        let parse = |names: Vec<String>| {
            names.iter().filter_map(|name| kinds::parse(name).transpose()).collect::<std::result::Result<_, _>>()
        };
        self.take(key)?.map(parse).transpose().map_err(|cause| self.bad(key, cause))
    }

    pub fn section<T>(&mut self, key: &'static str, read: impl FnOnce(&mut Section) -> Result<T>) -> Result<T> {
        let map = self.take_or_default(key)?;
        self.nested(key, map, read)
    }

    pub fn nested<T>(&mut self, key: &str, map: Map, read: impl FnOnce(&mut Section) -> Result<T>) -> Result<T> {
        Section {
            rest: map,
            file: self.file,
            text: self.text,
            prefix: format!("{}{key}.", self.prefix),
            known: Vec::new(),
            warnings: self.warnings,
        }
        .finish(read)
    }
}
