//! An input header as it was read, and the faults in its anchors.

use std::path::{Path, PathBuf};

use crate::diagnostic::{Code, Diagnostic, Position, Result};
use crate::files::paths;
use crate::frontend::{HeaderText, Site};
use crate::hash::Digest;
use crate::limits::FILE_BYTES;
use crate::pipeline::Run;
use crate::source::anchors::{self, Anchor, Part, Scan};
use crate::source::{attributes, encoding};

pub struct Header {
    /// Real, except for a symlink that leads out of the project: outputs go beside the link.
    pub path: PathBuf,
    pub real: PathBuf,
    pub name: String,
    pub bytes: Vec<u8>,
    /// Of the bytes as they were read.
    pub digest: Digest,
    pub scan: Scan,
    pub sites: Vec<Site>,
}

impl Header {
    pub fn read(path: &Path, run: &Run) -> Result<Self> {
        let files = &run.files;
        let real = files.real(path);
        let link = || files.real(paths::folder_of(&files.root().join(path))).join(path.file_name().unwrap_or_default());
        let path = if paths::below(&real, files.root()).is_some() { real.clone() } else { link() };
        let (bytes, digest) = files
            .read_with_digest(&real, FILE_BYTES)
            .map_err(|error| files.unreadable(&path, &error, Code::InputNotFound))?;
        let scan = run.lex_cache().of_text("anchors", digest, || anchors::scan(&bytes));
        Ok(Self { name: files.show(&path), scan, path, real, bytes, digest, sites: Vec::new() })
    }

    /// Only until it is patched.
    pub fn text(&self) -> HeaderText<'_> {
        HeaderText { path: &self.real, bytes: &self.bytes, digest: self.digest, scan: &self.scan }
    }

    /// Replacing the file would get past its mode, which is how version control tools say "hands off".
    pub fn check_writable(&self) -> Result<()> {
        if !std::fs::metadata(&self.real).is_ok_and(|metadata| metadata.permissions().readonly()) {
            return Ok(());
        }
        Err(Diagnostic::new(Code::HeaderNotWritable, "the header is read-only, so it was not patched")
            .in_file(&self.name))
    }

    pub fn check_limits(&self, sites: &[Site]) -> Result<()> {
        let Some(site) = sites.iter().find(|site| site.is_past_limit) else { return Ok(()) };
        let message = format!("this `[[` is not closed within the limit of {} tokens", attributes::MOST_TOKENS);
        Err(Diagnostic::new(Code::PastLimit, message).at(&self.name, Position::line(site.line)))
    }

    /// No compiler flag makes clang read UTF-16, and patching it as bytes would ruin it.
    pub fn check_encoding(&self, namespaces: &[String]) -> Result<()> {
        let Some(encoding) = encoding::utf16(&self.bytes) else { return Ok(()) };
        let text = encoding.decode(&self.bytes).0.replace('\0', "");
        if !namespaces
            .iter()
            .any(|namespace| text.contains(&format!("{namespace}::")) || text.contains(&format!("using {namespace}:")))
        {
            return Ok(());
        }
        let name = if self.bytes.starts_with(b"\xff\xfe\0\0") { "UTF-32LE" } else { encoding.name() };
        Err(Diagnostic::new(
            Code::ParseFailed,
            format!("the header holds a marker but is {name}, which clang cannot read"),
        )
        .in_file(&self.name)
        .with_help("save it as UTF-8"))
    }
}

pub fn stray_anchor(header: &str, line: u32) -> Diagnostic {
    let warning = Diagnostic::new(Code::IdleMarker, "this comment looks like an anchor, but is none")
        .at(header, Position::line(line));
    warning.with_help("an anchor stands alone on its line: `// [[codegen::generated::Rule::qualified::Name]]`")
}

pub fn anchor_position(anchor: &Anchor) -> Position {
    Position { line: anchor.first_line, column: anchor.indentation.len() as u32 + 1 }
}

pub fn damage(anchor: &Anchor, first_with_key: &Anchor, header: &str) -> Option<Diagnostic> {
    let problem = match anchor.unpaired {
        Some(Part::Begin) => "this :begin has no :end".to_owned(),
        Some(_) => "this :end has no :begin".to_owned(),
        None if std::ptr::eq(anchor, first_with_key) => return None,
        None => format!("the same anchor stands at line {} too, with other text between", first_with_key.first_line),
    };
    let error = Diagnostic::new(Code::BadAnchors, problem).at(header, anchor_position(anchor));
    Some(error.with_help("mend the markers by hand; until then the file stays as it is"))
}
