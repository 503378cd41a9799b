//! What the front end is asked, and what it answers.

use std::path::PathBuf;
use std::sync::Arc;

use crate::compdb::{Flags, IncludeRoute};
use crate::diagnostic::Diagnostic;
use crate::hash::Digest;
use crate::model::{Question, Unit};

#[derive(Clone)]
pub struct Request {
    /// The path by which the compiler is to open the header.
    pub path: PathBuf,
    /// Without the lines of `route`.
    pub flags: Arc<Flags>,
    pub route: IncludeRoute,
    pub questions: Vec<Question>,
}

impl Request {
    pub fn new(path: PathBuf, flags: &Arc<Flags>, route: IncludeRoute) -> Self {
        Self { path, flags: flags.clone(), route, questions: Vec::new() }
    }

    /// The flags together with the lines of `route`.
    pub fn whole_flags(&self) -> Arc<Flags> {
        match self.route.context.is_empty() {
            true => self.flags.clone(),
            false => Arc::new(Flags { context: self.route.context.clone(), ..Flags::clone(&self.flags) }),
        }
    }
}

pub struct Parsed {
    pub unit: Unit,
    pub errors: Vec<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
    /// The digest of the header bytes that the unit describes.
    pub digest: Digest,
    pub depends_on_blocks: bool,
    /// The unit has errors while blocks and generated files are hidden.
    pub shows_owned: bool,
}
