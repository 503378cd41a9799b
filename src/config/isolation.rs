//! The key `isolate`: which headers never share a translation unit.

use std::path::Path;

use globset::GlobSet;
use serde_json::Value;

use super::Section;
use crate::diagnostic::Result;

#[derive(Clone, Default)]
pub enum Isolation {
    #[default]
    None,
    /// The headers that match, and those in folders that do.
    Matching(GlobSet),
    All,
}

impl Isolation {
    pub(super) fn read(top: &mut Section) -> Result<Self> {
        match top.take::<Value>("isolate")? {
            None | Some(Value::Bool(false)) => Ok(Self::None),
            Some(Value::Bool(true)) => Ok(Self::All),
            Some(globs) => {
                let globs: Vec<String> = serde_json::from_value(globs)
                    .map_err(|_| top.bad("isolate", "expected true, false or a list of globs"))?;
                crate::globs::compile(&globs, true).map(Self::Matching).map_err(|error| top.bad("isolate", error))
            }
        }
    }

    /// `header` is a path from the root.
    pub fn covers(&self, header: &str) -> bool {
        match self {
            Self::None => false,
            Self::Matching(globs) => Path::new(header).ancestors().any(|path| globs.is_match(path)),
            Self::All => true,
        }
    }
}
