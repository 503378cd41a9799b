//! One file of a parse: its bytes, its tokens, and what libclang is shown instead.

use std::cell::OnceCell;
use std::ops::Range;
use std::path::PathBuf;
use std::rc::Rc;

use encoding_rs::Encoding;

use super::newer_syntax::NewerSyntax;
use super::view::Mention;
use crate::compdb::Flags;
use crate::diagnostic::Position;
use crate::job::{IncludeLookup, SourceState};
use crate::source::anchors::{self, Scan};
use crate::source::edits::{self, OffsetMap};
use crate::source::encoding::UTF8_BOM;
use crate::source::lexer::{Lexer, Token};
use crate::source::lines::LineIndex;
use crate::source::modules::{self, Statement};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Project,
    /// Found through `-isystem`, or installed beside the C library.
    Library,
    /// The C and C++ libraries, and the builtin headers.
    Toolchain,
    Generated,
    /// The probes of one header, in memory.
    Probes,
    /// Any other text that exists only in memory.
    Virtual,
}

impl Class {
    /// Whether a file of this class is told that the build's compiler reads it.
    pub fn has_compilers_view(self) -> bool {
        !matches!(self, Self::Toolchain | Self::Virtual)
    }

    pub fn is_outside(self) -> bool {
        matches!(self, Self::Library | Self::Toolchain)
    }
}

pub struct OwnInclude {
    pub range: Range<usize>,
    pub lookup: IncludeLookup,
    pub target: Option<PathBuf>,
}

pub struct Source {
    pub path: PathBuf,
    /// As shown to rules and users.
    pub name: String,
    pub class: Class,
    /// For a header that `libraries` makes a part of the project: the class that the header would have otherwise.
    pub listed_from: Option<Class>,
    /// In UTF-8, if the flags name the file's character set.
    pub bytes: Vec<u8>,
    /// The file's character set and the bytes on disk, where those differ from `bytes`.
    pub stored: Option<(&'static Encoding, Vec<u8>)>,
    pub scan: Scan,
    /// The bytes with blocks blanked. Leaked, so that tokens can borrow it: a worker is short-lived.
    pub text: &'static [u8],
    pub own_includes: Vec<OwnInclude>,
    pub module_statements: Vec<Statement>,
    pub newer_syntax: NewerSyntax,
    /// The uses of macros that get the compiler's value, and the groups of the uses that do not get it after all.
    pub mentions: Vec<Mention>,
    pub withheld_groups: Vec<String>,
    pub overlay: Option<String>,
    pub map: OffsetMap,
    /// The files that its includes seem to name.
    pub included: Vec<PathBuf>,
    lexed: OnceCell<(Vec<Token<'static>>, Vec<Token<'static>>)>,
    lines: OnceCell<LineIndex>,
}

impl Source {
    pub fn new(path: PathBuf, name: String, class: Class, bytes: Vec<u8>, charset: Option<&'static Encoding>) -> Self {
        let is_converted =
            |charset: &&Encoding| *charset != encoding_rs::UTF_8 && !bytes.is_ascii() && !bytes.starts_with(UTF8_BOM);
        let (bytes, stored) = match charset.filter(is_converted) {
            Some(charset) => {
                (charset.decode_without_bom_handling(&bytes).0.into_owned().into_bytes(), Some((charset, bytes)))
            }
            None => (bytes, None),
        };
        let scan = if class == Class::Project { anchors::scan(&bytes) } else { Scan::default() };
        Self {
            text: scan.hand_written(&bytes).leak(),
            path,
            name,
            class,
            listed_from: None,
            bytes,
            stored,
            scan,
            own_includes: Vec::new(),
            module_statements: Vec::new(),
            newer_syntax: NewerSyntax::default(),
            mentions: Vec::new(),
            withheld_groups: Vec::new(),
            overlay: None,
            map: OffsetMap::default(),
            included: Vec::new(),
            lexed: OnceCell::new(),
            lines: OnceCell::new(),
        }
    }

    /// Finds what libclang cannot read as it is. This must come before the tokens are asked for.
    pub fn find_unreadable_syntax(&mut self, flags: &Flags) {
        if self.class.has_compilers_view() && flags.may_have_modules() {
            self.module_statements = modules::statements(self.text);
        }
        self.newer_syntax = NewerSyntax::find(self.text, self.class, flags);
        if !self.newer_syntax.left_out.is_empty() {
            let text = self.text.to_vec().leak();
            self.newer_syntax.left_out.iter().for_each(|range| edits::blank(&mut text[range.clone()]));
            self.text = text;
        }
    }

    pub fn in_memory() -> Rc<Self> {
        Rc::new(Self::new(PathBuf::new(), String::new(), Class::Virtual, Vec::new(), None))
    }

    pub fn state(&self) -> SourceState {
        match &self.stored {
            Some((_, bytes)) => SourceState::new(self.path.clone(), bytes, &anchors::scan(bytes)),
            None => SourceState::new(self.path.clone(), &self.bytes, &self.scan),
        }
    }

    fn lexed(&self) -> &(Vec<Token<'static>>, Vec<Token<'static>>) {
        self.lexed.get_or_init(|| Lexer::new(self.text).partition(|token| !token.is_comment()))
    }

    pub fn tokens(&self) -> &[Token<'static>] {
        &self.lexed().0
    }

    pub fn comments(&self) -> &[Token<'static>] {
        &self.lexed().1
    }

    /// The index of the first token that starts at or after `offset`.
    pub fn token_from(&self, offset: usize) -> usize {
        self.tokens().partition_point(|token| token.start < offset)
    }

    pub fn tokens_in(&self, range: Range<usize>) -> &[Token<'static>] {
        self.tokens().get(self.token_from(range.start)..self.token_from(range.end)).unwrap_or_default()
    }

    pub fn position(&self, offset: usize) -> Position {
        let lines = self.lines.get_or_init(|| LineIndex::new(&self.bytes));
        let mut column = lines.column(offset);
        if let Some((charset, _)) = self.stored {
            let before = String::from_utf8_lossy(&self.bytes[offset + 1 - column as usize..offset]);
            column = charset.encode(&before).0.len() as u32 + 1;
        }
        Position { line: lines.line(offset), column }
    }

    pub fn block_at(&self, offset: usize) -> Option<Range<usize>> {
        let anchor = self.scan.anchors.get(self.scan.anchors.partition_point(|anchor| anchor.range.end <= offset))?;
        anchor.blocks.iter().find(|block| block.contains(&offset)).cloned()
    }
}
