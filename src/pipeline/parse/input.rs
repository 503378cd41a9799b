//! A marked header, and what its compiler makes of it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use encoding_rs::Encoding;

use crate::compdb::Flags;
use crate::frontend::Request;
use crate::model::Unit;
use crate::pipeline::scan::Header;
use crate::source::encoding;

pub struct Input {
    /// Its bytes and anchors follow the patches of this run.
    pub header: Header,
    /// The bytes on the disk, once it has others.
    pub original: Option<Vec<u8>>,
    /// They hold the lines that must come before it.
    pub flags: Arc<Flags>,
    /// The header through which it must be included.
    pub umbrella: Option<PathBuf>,
    /// The source whose code it needs, which no other file can give it.
    pub host: Option<PathBuf>,
    /// What it was parsed as.
    pub request: Request,
    pub unit: Unit,
    pub depends_on_blocks: bool,
}

impl Input {
    /// `None` if the run leaves it as it is.
    pub fn before_patch(&self) -> Option<&[u8]> {
        self.original.as_deref().filter(|original| *original != self.header.bytes)
    }

    /// The code page that its flags name, if that applies to it.
    pub fn code_page(&self) -> Option<&'static Encoding> {
        encoding::code_page(self.flags.charset.as_deref(), &self.header.bytes)
    }

    /// The file that generated code includes to get this header.
    pub fn included_as(&self) -> &Path {
        self.umbrella.as_ref().unwrap_or(&self.header.path)
    }
}
