//! Includes of our own outputs, present or future. They read as empty, so that a run gives the
//! same result before and after it writes them.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::files::{Files, Generated, has_output_mark};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct IncludeLookup {
    pub name: String,
    /// Where the compiler would look, in order.
    pub candidates: Vec<PathBuf>,
}

impl IncludeLookup {
    pub fn found(&self, files: &Files) -> Option<PathBuf> {
        self.candidates.iter().find(|path| files.is_file(path)).map(|path| files.real(path))
    }

    /// Whether a missing file is one that a run will write.
    pub fn is_expected(&self, generated: &Generated, files: &Files) -> bool {
        has_output_mark(&self.name)
            || (!generated.0.is_empty() && self.candidates.iter().any(|path| generated.lists(&files.real(path))))
    }

    pub fn is_ours(&self, generated: &Generated, files: &Files) -> bool {
        match self.found(files) {
            Some(path) => files.read(&path).is_ok_and(|bytes| generated.owns(&path, &bytes)),
            None => self.is_expected(generated, files),
        }
    }
}
