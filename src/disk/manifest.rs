//! The record of which files we wrote, and for whom.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::Arc;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::files::{Files, Generated};

const FORMAT_VERSION: u32 = 1;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Contributor {
    pub rule: String,
    /// `None` for a bundled rule.
    pub rule_folder: Option<String>,
    pub header: String,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct ManifestEntry {
    /// Two while a write is under way: the file may be old or new after a kill.
    pub hashes: Vec<String>,
    pub out_dir: Option<String>,
    pub contributors: BTreeSet<Contributor>,
}

/// Paths are relative to the root.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Manifest {
    version: u32,
    pub outputs: BTreeMap<String, ManifestEntry>,
}

impl Manifest {
    /// One that is missing, damaged or of a later format is empty, which only makes us more careful.
    pub fn load(path: &Path, files: &Files) -> Self {
        let stored = files.read(path).ok().and_then(|bytes| serde_json::from_slice::<Self>(&bytes).ok());
        stored
            .filter(|manifest| manifest.version == FORMAT_VERSION)
            .unwrap_or(Self { version: FORMAT_VERSION, outputs: BTreeMap::new() })
    }

    /// With these entries in place of those of their names.
    pub fn with(&self, entries: Vec<(String, ManifestEntry)>) -> Self {
        let mut outputs = BTreeMap::from_iter(entries);
        for (name, entry) in &self.outputs {
            if !outputs.contains_key(name) {
                outputs.insert(name.clone(), entry.clone());
            }
        }
        Self { version: self.version, outputs }
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        serde_json::to_vec_pretty(self).expect("the manifest has string keys only")
    }

    pub fn generated(&self, files: &Files) -> Generated {
        let outputs = self.outputs.par_iter().map(|(name, entry)| (files.real(Path::new(name)), entry.hashes.clone()));
        Generated(Arc::new(outputs.collect()))
    }
}
