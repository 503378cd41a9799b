//! The files of one parse: their bytes, what of them we own, and what libclang is shown instead.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use globset::GlobSet;
use rustc_hash::FxHashMap;

use super::imports::{self, MacroSwitches};
use super::main_file::MainFile;
use super::overlay::{self, Reach};
use super::probes::{self, Probes};
use super::source::{Class, OwnInclude, Source};
use super::view::{self, Mention, View, Withheld};
use crate::compdb::Line;
use crate::compiler::folders::is_toolchain_header;
use crate::diagnostic::{Code, Result};
use crate::files::{Files, paths};
use crate::job::{IncludeLookup, Job, Mode, Prefix, Trace};
use crate::source::anchors::Anchor;
use crate::source::brackets::is_balanced;
use crate::source::directives::{self, Include};
use crate::source::edits::{self, Edit};
use crate::source::modules::Meaning;
use crate::source::{encoding, lexer};
use crate::worker::clang::setup::Setup;

/// A range of a file.
pub type Part = (PathBuf, Range<usize>);

/// What libclang is spared.
#[derive(Clone, Default)]
pub struct Showing {
    /// With `Some`, all that we own is shown except these parts. With `None`, only the blocks that shape a class
    /// are shown.
    pub broken: Option<Vec<Part>>,
    /// Not even those are shown.
    pub hides_all_blocks: bool,
    pub withheld: Withheld,
}

pub struct Sources<'a> {
    pub job: &'a Job,
    pub main_file: &'a MainFile,
    pub setup: &'a Setup,
    pub view: &'a View,
    pub showing: Showing,
    pub macro_switches: MacroSwitches,
    /// The compiler's macros, as libclang was last given them.
    pub prelude: RefCell<String>,
    /// Notes the system files that are read. Project files are checked one by one instead, so
    /// that an edit touches only the units that reach it.
    pub environment: Files,
    pub project: Files,
    /// The files of probes, by path. A header without probes has no such file.
    pub probes: BTreeMap<PathBuf, Rc<Source>>,
    /// By real path: how each of the job's headers and stray inputs is opened.
    headers: FxHashMap<PathBuf, &'a Path>,
    libraries: GlobSet,
    loaded: RefCell<FxHashMap<PathBuf, Rc<Source>>>,
    is_generated: RefCell<FxHashMap<PathBuf, bool>>,
}

impl<'a> Sources<'a> {
    pub fn new(
        job: &'a Job,
        main_file: &'a MainFile,
        setup: &'a Setup,
        view: &'a View,
        showing: Showing,
        probes: &[Probes],
    ) -> Self {
        let probes =
            probes.iter().enumerate().filter(|(_, Probes(code))| !code.is_empty()).map(|(header, Probes(code))| {
                let (path, name) = (probes::path(job, header), "a rule's question".to_owned());
                (path.clone(), Rc::new(Source::new(path, name, Class::Probes, code.clone().into_bytes(), None)))
            });
        let project = Files::new(job.root.clone());
        let headers =
            job.stray_inputs.iter().chain(&job.headers).map(|path| (project.real(path), path.as_path())).collect();
        Self {
            job,
            main_file,
            environment: Files::new(job.root.clone()),
            project,
            setup,
            view,
            showing,
            macro_switches: MacroSwitches::new(),
            prelude: RefCell::default(),
            probes: probes.collect(),
            headers,
            libraries: crate::globs::compile(&job.flags.libraries, true).unwrap_or_default(),
            loaded: RefCell::default(),
            is_generated: RefCell::default(),
        }
    }

    pub fn count(&self) -> usize {
        self.loaded.borrow().len()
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

    /// Loads the files that includes seem to lead to, so that one parse is usually enough.
    pub fn load_reachable(&self, starts: &[PathBuf]) {
        let mut pending = starts.to_vec();
        let context = self.job.flags.context.text() + &self.main_file.text;
        pending.extend(self.seemingly_included(&lexer::code(context.as_bytes()), &self.job.root.join("-")));
        while let Some(path) = pending.pop() {
            let real = self.project.real(&path);
            let is_wanted = |class| class == Class::Project || (class == Class::Library && self.view.renames_any());
            if !self.loaded.borrow().contains_key(&real)
                && (self.class_by_place(&real).is_some_and(is_wanted)
                    || self.listed_name(&path, &real).is_some()
                    || self.job.flags.module_at(&real).is_some())
            {
                pending.extend(self.get(&path).iter().flat_map(|source| source.included.clone()));
            }
        }
    }

    /// The headers of the fallbacks that only forward to files which are loaded. They cost a unit nothing.
    pub fn forwarding_headers(&self) -> Vec<&'a Path> {
        let lines = self.job.fallbacks.iter().flatten().flat_map(|route| &route.context.lines);
        let named = lines.filter_map(|line| if let Line::Include(path) = line { Some(path.as_path()) } else { None });
        let is_loaded = |path: &Path| self.loaded.borrow().contains_key(&self.project.real(path));
        let forwards = |path: &&Path| {
            let text = self.project.read(path).unwrap_or_default();
            let tokens = lexer::code(&text);
            tokens.iter().all(|token| token.directive.is_some())
                && self.seemingly_included(&tokens, path).iter().all(|included| is_loaded(included))
        };
        BTreeSet::from_iter(named).into_iter().filter(|path| !is_loaded(path)).filter(forwards).collect()
    }

    /// A macro that is defined as the name of a header counts too: Boost picks its config so.
    fn seemingly_included(&self, tokens: &[lexer::Token], includer: &Path) -> Vec<PathBuf> {
        let named = directives::directives(tokens).filter_map(|directive| match directive.definition() {
            Some((_, body)) if body.len() < 40 => {
                Include::parse(&body.iter().flat_map(|token| token.text).copied().collect::<Vec<_>>())
                    .filter(|include| paths::is_header(Path::new(&include.name)))
            }
            _ => directive.include(),
        });
        named.filter_map(|include| self.job.flags.find(&include, includer, &self.project)).collect()
    }

    /// Goes by folders, not by clang's own flag: CMake's precompiled header calls itself a system
    /// header, which would make system headers of all the project files that it includes.
    fn class_by_place(&self, real: &Path) -> Option<Class> {
        let flags = &self.job.flags;
        let depth = |folder: &PathBuf| real.starts_with(folder).then(|| folder.as_os_str().len());
        // A toolchain may lie below an include folder, as in `.venv` or in Bazel's sandbox. The innermost folder counts.
        let in_toolchain = flags.toolchain_folders().chain(&self.setup.resources).filter_map(depth).max();
        match flags.search.is_system(real) {
            _ if self.headers.contains_key(real) => Some(Class::Project),
            _ if in_toolchain > flags.search.folders().filter_map(depth).max() => Some(self.system_class(real)),
            Some(true) => Some(self.system_class(real)),
            Some(false) => Some(Class::Project),
            None => real.starts_with(&self.job.root).then_some(Class::Project),
        }
    }

    /// The include name under which `libraries` has a file. An installed header may be a symlink.
    fn listed_name(&self, opened: &Path, real: &Path) -> Option<String> {
        if self.libraries.is_empty() || self.headers.contains_key(real) {
            return None;
        }
        let opened = paths::normalize(opened);
        let mut names = [real, &opened].into_iter().flat_map(|path| self.job.flags.include_names(path));
        names.find(|name| self.libraries.is_match(name)).map(paths::text)
    }

    fn system_class(&self, real: &Path) -> Class {
        let builtin = self.job.flags.toolchain.folders.iter().flat_map(|folders| &folders.builtin);
        let is_builtin = builtin.chain(&self.setup.resources).any(|folder| real.starts_with(folder));
        if is_builtin || is_toolchain_header(real, &self.project) { Class::Toolchain } else { Class::Library }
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
            .unwrap_or_else(|| if clang_says_system() { self.system_class(&real) } else { Class::Project });
        let listed_name = self.listed_name(path, &real);
        let (listed_from, class) = if listed_name.is_some() { (Some(class), Class::Project) } else { (None, class) };
        let files = if class == Class::Project { &self.project } else { &self.environment };
        let bytes = files.read(&real).map_err(|error| files.unreadable(&real, &error, Code::ParseFailed))?;
        let is_generated =
            class == Class::Project && !self.headers.contains_key(&real) && self.job.generated.owns(&real, &bytes);
        let opened = self.headers.get(&real).copied().unwrap_or(&real);
        let name = if class == Class::Project { files.show(opened) } else { paths::text(&real) };
        let name = listed_name.unwrap_or(name);
        let charset = self.job.flags.charset.as_deref().and_then(encoding::by_name);
        let mut source =
            Source::new(real.clone(), name, if is_generated { Class::Generated } else { class }, bytes, charset);
        source.listed_from = listed_from;
        source.find_unreadable_syntax(&self.job.flags);
        if source.class == Class::Project {
            self.find_own_includes(&mut source, opened);
        }
        if source.class.has_compilers_view() && self.precompiled_part(&source).is_none() {
            source.included = match source.class {
                Class::Project => self.seemingly_included(source.tokens(), opened),
                _ => self.seemingly_included(&directives::skim(source.text), opened),
            };
            source
                .included
                .retain(|path| !source.own_includes.iter().any(|include| include.lookup.candidates.contains(path)));
            let imported = source.module_statements.iter().filter_map(|statement| match &statement.meaning {
                Meaning::ImportsHeader(header) => self.job.flags.find(header, opened, &self.project),
                _ => Some(self.job.flags.module_named(statement.imported()?, &self.job.root).ok()?.path.clone()),
            });
            source.included.extend(imported.collect::<Vec<_>>());
        }
        self.make_overlay(&mut source);
        Ok(self.loaded.borrow_mut().entry(real).or_insert(Rc::new(source)).clone())
    }

    fn find_own_includes(&self, source: &mut Source, opened: &Path) {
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
            }
        }
    }

    fn precompiled_part(&self, source: &Source) -> Option<&Prefix> {
        match &self.job.mode {
            Mode::AfterPrefix(prefix)
                if source.path == self.project.real(&self.job.headers[0]) && prefix.end <= source.bytes.len() =>
            {
                Some(prefix)
            }
            _ => None,
        }
    }

    fn hidden_ranges(&self, source: &Source) -> Vec<Range<usize>> {
        let Some(broken) = &self.showing.broken else {
            let is_hidden = |anchor: &&Anchor| self.showing.hides_all_blocks || !anchor.shapes_its_class;
            let blocks = source.scan.anchors.iter().filter(is_hidden).flat_map(|anchor| anchor.blocks.clone());
            let owned = blocks.chain(source.own_includes.iter().map(|include| include.range.clone()));
            return owned.chain(self.precompiled_part(source).map(|prefix| 0..prefix.end)).collect();
        };
        let known = broken.iter().filter(|(path, _)| *path == source.path).map(|(_, range)| range.clone());
        known.chain(source.scan.blocks().filter(|block| !is_balanced(&source.bytes[block.clone()]))).collect()
    }

    /// The anchors whose blocks shape a class, but are hidden in whole or in part, since they do not parse.
    pub fn unseen_members<'s>(&self, source: &'s Source) -> Vec<&'s Anchor> {
        let is_hidden =
            |anchor: &&Anchor| self.hidden_ranges(source).iter().any(|range| anchor.range.contains(&range.start));
        source.scan.anchors.iter().filter(|anchor| anchor.shapes_its_class).filter(is_hidden).collect()
    }

    fn make_overlay(&self, source: &mut Source) {
        let mut hidden = self.hidden_ranges(source);
        hidden.extend(source.module_statements.iter().map(|statement| statement.range.clone()));
        let mut text = std::borrow::Cow::Borrowed(&source.bytes[..]);
        let mut more = source.newer_syntax.hide(&mut text);
        hidden.iter().for_each(|range| edits::blank(&mut text.to_mut()[range.clone()]));
        for directive in self.precompiled_part(source).into_iter().flat_map(|prefix| &prefix.open) {
            text.to_mut()[directive.clone()].iter_mut().zip(b"#if 1").for_each(|(byte, taken)| *byte = *taken);
        }
        let reach = if source.class == Class::Project { Reach::Everywhere } else { Reach::ForeignAttributesInMacros };
        let withheld = &self.showing.withheld;
        let has_view = source.listed_from.unwrap_or(source.class).has_compilers_view();
        for mention in if has_view { self.view.mentions(&text) } else { Vec::new() } {
            let is_at = |start| withheld.directives.contains(&(source.path.clone(), start));
            if withheld.groups.contains(&mention.group) || mention.directive.is_some_and(is_at) {
                source.withheld_groups.push(mention.group);
            } else {
                source.mentions.push(mention);
            }
        }
        more.extend(imports::edits(source, &text, self.job, &self.macro_switches));
        more.extend(renames(&source.mentions));
        if self.job.trace == Trace::Parsing && source.class.has_compilers_view() {
            more.extend(overlay::trace_marks(&text, source));
        }
        let is_changed = matches!(text, std::borrow::Cow::Owned(_)) || source.stored.is_some();
        if let Some((copy, map)) = overlay::rewrite(&text, reach, more, is_changed) {
            (source.overlay, source.map) = (Some(copy), map);
        }
    }

    /// What libclang is shown of text that is in no file.
    pub fn rewritten(&self, text: &str) -> String {
        self.rewritten_bytes(text.as_bytes())
    }

    fn rewritten_bytes(&self, text: &[u8]) -> String {
        let mut mentions = self.view.mentions(text);
        mentions.retain(|mention| !self.showing.withheld.groups.contains(&mention.group));
        overlay::rewrite(text, Reach::Everywhere, renames(&mentions), true).unwrap_or_default().0
    }

    /// What libclang is shown of a file up to `end`.
    pub fn overlay_before(&self, source: &Source, end: usize) -> String {
        let mut text = source.text.to_vec();
        for include in &source.own_includes {
            edits::blank(&mut text[include.range.clone()]);
        }
        self.rewritten_bytes(&text[..end])
    }
}

fn renames(mentions: &[Mention]) -> Vec<Edit> {
    mentions.iter().map(|mention| Edit::new(mention.offset..mention.offset, view::PREFIX)).collect()
}
