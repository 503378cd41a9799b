//! The files of one parse: their bytes, what of them we own, and what libclang is shown instead.

use std::cell::{OnceCell, RefCell};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::overlay::{self, Reach};
use crate::diagnostic::{Code, Position, Result};
use crate::files::{Files, paths};
use crate::job::IncludeLookup;
use crate::job::{Job, Mode, Prefix};
use crate::source::anchors::{self, Scan};
use crate::source::brackets::is_balanced;
use crate::source::directives;
use crate::source::edits::{self, OffsetMap};
use crate::source::lexer::{Lexer, Token};
use crate::source::lines::LineIndex;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Project,
    /// Found through `-isystem`.
    Library,
    /// In the compiler's own folders.
    Toolchain,
    Generated,
    /// A main file that exists only in memory.
    Virtual,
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
    pub bytes: Vec<u8>,
    pub scan: Scan,
    /// The bytes with blocks blanked. Leaked, so that tokens can borrow it: a worker is short-lived.
    pub text: &'static [u8],
    pub own_includes: Vec<OwnInclude>,
    pub overlay: Option<String>,
    pub map: OffsetMap,
    /// The files that its includes seem to name.
    included: Vec<PathBuf>,
    lexed: OnceCell<(Vec<Token<'static>>, Vec<Token<'static>>)>,
    lines: OnceCell<LineIndex>,
}

impl Source {
    fn new(path: PathBuf, name: String, class: Class, bytes: Vec<u8>) -> Self {
        let scan = if class == Class::Project { anchors::scan(&bytes) } else { Scan::default() };
        let text = scan.hand_written(&bytes).leak();
        let (own_includes, included) = (Vec::new(), Vec::new());
        Self {
            path,
            name,
            class,
            bytes,
            scan,
            text,
            own_includes,
            overlay: None,
            map: OffsetMap::default(),
            included,
            lexed: OnceCell::new(),
            lines: OnceCell::new(),
        }
    }

    pub fn in_memory() -> Rc<Self> {
        Rc::new(Self::new(PathBuf::new(), String::new(), Class::Virtual, Vec::new()))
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
        Position { line: lines.line(offset), column: lines.column(offset) }
    }

    pub fn block_at(&self, offset: usize) -> Option<Range<usize>> {
        let anchor = self.scan.anchors.get(self.scan.anchors.partition_point(|anchor| anchor.range.end <= offset))?;
        anchor.blocks.iter().find(|block| block.contains(&offset)).cloned()
    }

    /// What libclang is shown of the file up to `end`.
    pub fn overlay_before(&self, end: usize) -> String {
        let mut text = self.text.to_vec();
        self.own_includes.iter().for_each(|include| edits::blank(&mut text[include.range.clone()]));
        text.truncate(end);
        overlay::rewrite(&text, Reach::Everywhere, true).unwrap_or_default().0
    }
}

/// A range of a file.
pub type Part = (PathBuf, Range<usize>);

pub struct Sources<'a> {
    pub job: &'a Job,
    /// Notes the system files that are read. Project files are checked one by one instead, so
    /// that an edit touches only the units that reach it.
    pub environment: Files,
    pub project: Files,
    /// Without it, all that we own is hidden.
    broken: Option<Vec<Part>>,
    /// By real path: how each of the job's headers is opened.
    headers: FxHashMap<PathBuf, &'a Path>,
    loaded: RefCell<FxHashMap<PathBuf, Rc<Source>>>,
    is_generated: RefCell<FxHashMap<PathBuf, bool>>,
}

impl<'a> Sources<'a> {
    pub fn hiding_all(job: &'a Job) -> Self {
        let project = Files::new(job.root.clone());
        let headers = job.headers.iter().map(|path| (project.real(path), path.as_path())).collect();
        Self {
            job,
            environment: Files::new(job.root.clone()),
            project,
            broken: None,
            headers,
            loaded: RefCell::default(),
            is_generated: RefCell::default(),
        }
    }

    pub fn hiding_only(job: &'a Job, broken: Vec<Part>) -> Self {
        Self { broken: Some(broken), ..Self::hiding_all(job) }
    }

    pub fn all(&self) -> Vec<Rc<Source>> {
        self.loaded.borrow().values().cloned().collect()
    }

    pub fn overlays(&self) -> Vec<Rc<Source>> {
        self.all().into_iter().filter(|source| source.overlay.is_some()).collect()
    }

    pub fn has_owned_text(&self) -> bool {
        self.all().iter().any(|source| {
            source.scan.blocks().next().is_some() || source.own_includes.iter().any(|include| include.target.is_some())
        })
    }

    /// Loads the project files that includes seem to lead to, so that one parse is usually enough.
    pub fn load_reachable(&self, starts: &[PathBuf]) {
        let mut pending = starts.to_vec();
        while let Some(path) = pending.pop() {
            let real = self.project.real(&path);
            if !self.loaded.borrow().contains_key(&real) && self.class_by_place(&real) == Some(Class::Project) {
                pending.extend(self.get(&real).iter().flat_map(|source| source.included.clone()));
            }
        }
    }

    /// Goes by folders, not by clang's own flag: CMake's precompiled header calls itself a system
    /// header, which would make system headers of all the project files that it includes.
    fn class_by_place(&self, real: &Path) -> Option<Class> {
        match self.job.flags.search.is_system(real) {
            _ if self.headers.contains_key(real) => Some(Class::Project),
            Some(true) => Some(Class::Library),
            Some(false) => Some(Class::Project),
            None if self
                .job
                .flags
                .toolchain_folders()
                .chain(&self.job.library.resources)
                .any(|folder| real.starts_with(folder)) =>
            {
                Some(Class::Toolchain)
            }
            None => real.starts_with(&self.job.root).then_some(Class::Project),
        }
    }

    pub fn get(&self, path: &Path) -> Result<Rc<Source>> {
        self.get_classified(path, || false)
    }

    pub fn get_classified(&self, path: &Path, clang_says_system: impl FnOnce() -> bool) -> Result<Rc<Source>> {
        let real = self.environment.real(path);
        if let Some(known) = self.loaded.borrow().get(&real) {
            return Ok(known.clone());
        }
        let class = self
            .class_by_place(&real)
            .unwrap_or_else(|| if clang_says_system() { Class::Toolchain } else { Class::Project });
        let files = if class == Class::Project { &self.project } else { &self.environment };
        let bytes = files.read(&real).map_err(|error| files.unreadable(&real, &error, Code::ParseFailed))?;
        let is_generated =
            class == Class::Project && !self.headers.contains_key(&real) && self.job.generated.owns(&real, &bytes);
        let opened = self.headers.get(&real).copied().unwrap_or(&real);
        let name = if class == Class::Project { files.show(opened) } else { real.to_string_lossy().into_owned() };
        let mut source = Source::new(real.clone(), name, if is_generated { Class::Generated } else { class }, bytes);
        if source.class == Class::Project {
            self.resolve_includes(&mut source, opened);
        }
        self.make_overlay(&mut source);
        Ok(self.loaded.borrow_mut().entry(real).or_insert(Rc::new(source)).clone())
    }

    fn resolve_includes(&self, source: &mut Source, opened: &Path) {
        let written: Vec<_> = directives::directives(source.tokens())
            .filter_map(|directive| Some((directive.range(), directive.include()?)))
            .collect();
        for (range, include) in written {
            let candidates = self.job.flags.search.candidates(&include, paths::folder_of(opened)).collect();
            let lookup = IncludeLookup { name: include.name, candidates };
            let target = lookup.found(&self.project);
            let is_ours = match &target {
                Some(path) => *self.is_generated.borrow_mut().entry(path.clone()).or_insert_with(|| {
                    !self.headers.contains_key(path) && lookup.is_ours(&self.job.generated, &self.project)
                }),
                None => lookup.is_expected(&self.job.generated, &self.project),
            };
            if is_ours {
                source.own_includes.push(OwnInclude { range, lookup, target });
            } else if self.precompiled_part(source).is_none() {
                source.included.extend(target);
            }
        }
    }

    fn precompiled_part(&self, source: &Source) -> Option<&Prefix> {
        match &self.job.mode {
            Mode::AfterPrefix(prefix)
                if self.headers.contains_key(&source.path) && prefix.end <= source.bytes.len() =>
            {
                Some(prefix)
            }
            _ => None,
        }
    }

    fn hidden_ranges(&self, source: &Source) -> Vec<Range<usize>> {
        let Some(broken) = &self.broken else {
            let owned = source.scan.blocks().chain(source.own_includes.iter().map(|include| include.range.clone()));
            return owned.chain(self.precompiled_part(source).map(|prefix| 0..prefix.end)).collect();
        };
        let known = broken.iter().filter(|(path, _)| *path == source.path).map(|(_, range)| range.clone());
        known.chain(source.scan.blocks().filter(|block| !is_balanced(&source.bytes[block.clone()]))).collect()
    }

    fn make_overlay(&self, source: &mut Source) {
        let hidden = self.hidden_ranges(source);
        let mut text = std::borrow::Cow::Borrowed(&source.bytes[..]);
        hidden.iter().for_each(|range| edits::blank(&mut text.to_mut()[range.clone()]));
        for directive in self.precompiled_part(source).into_iter().flat_map(|prefix| &prefix.open) {
            text.to_mut()[directive.clone()].iter_mut().zip(b"#if 1").for_each(|(byte, taken)| *byte = *taken);
        }
        let reach = if source.class == Class::Project { Reach::Everywhere } else { Reach::ForeignAttributesInMacros };
        if let Some((copy, map)) = overlay::rewrite(&text, reach, !hidden.is_empty()) {
            (source.overlay, source.map) = (Some(copy), map);
        }
    }
}
