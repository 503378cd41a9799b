//! Keeps each macro with the readers that define it.
//!
//! ```cpp
//! // base.cppm                  // geo.cppm
//! #define WIDE 1                import base;
//!                               #ifdef WIDE    // false for a compiler, but true after an include
//! ```
//!
//! A macro is *contested* if a reader mentions it, and a file that this reader does not include defines or undefines
//! it. For each such macro, the reader's own files tell what it should be at any place. Where the importer and the
//! imported differ in that, the next parse gets an `#undef` or a `#define` on each side of the import.

use std::collections::{BTreeMap, BTreeSet};

use clang::{EntityKind, EntityVisitResult};
use rustc_hash::{FxHashMap, FxHashSet};

use super::readers::{Reader, Readers};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::directives::{self, Directive};
use crate::source::encoding::header_text;
use crate::source::lexer::{Kind, Lexer};
use crate::source::lines::line_around;
use crate::worker::clang::input::imports::{MacroSwitch, MacroSwitches};
use crate::worker::clang::input::source::Class;
use crate::worker::clang::unit::{FileId, ParsedUnit, Place, ROOT};

/// A `#define` or an `#undef` that the preprocessor carried out.
struct Change {
    file: FileId,
    order: Vec<usize>,
    /// The whole directive, or `None` for an `#undef`.
    definition: Option<String>,
}

pub struct Contested<'r, 'u, 'a> {
    readers: &'r Readers<'u, 'a>,
    /// The changes of each macro, in order.
    changes: BTreeMap<String, Vec<Change>>,
}

/// The toolchain's headers are left out: they would make every macro a contested one.
fn words_in<'f>(files: impl IntoIterator<Item = &'f FileId>, unit: &ParsedUnit) -> FxHashSet<&'static [u8]> {
    let mut words = FxHashSet::default();
    for source in files.into_iter().map(|&file| unit.source(file)).filter(|source| source.class != Class::Toolchain) {
        words.extend(source.tokens().iter().filter(|token| token.kind == Kind::Identifier).map(|token| token.text));
    }
    words
}

/// The place of the name in each `#define` and `#undef` that was carried out. libclang lists only the first kind.
fn places_by_name(unit: &ParsedUnit) -> FxHashMap<String, Vec<Place>> {
    let mut places = FxHashMap::<String, Vec<Place>>::default();
    unit.translation_unit.get_entity().visit_children(|entity, _| {
        if entity.get_kind() == EntityKind::MacroDefinition {
            let (place, name) = (unit.place_of(entity), entity.get_name().unwrap_or_default());
            let source = unit.source(place.file);
            let is_inserted = source.module_statements.iter().any(|statement| statement.range.start == place.offset);
            if place.file != ROOT && !is_inserted {
                places.entry(name).or_default().push(place);
            }
        }
        if entity.is_preprocessing() { EntityVisitResult::Continue } else { EntityVisitResult::Break }
    });
    for file in (1..unit.file_count()).filter(|&file| memchr::memmem::find(unit.source(file).text, b"undef").is_some())
    {
        let tokens = directives::skim(unit.source(file).text);
        for directive in directives::directives(&tokens).filter(|directive| directive.name() == b"undef") {
            let is_live = |offset: usize| !unit.skipped_ranges(file).iter().any(|range| range.contains(&offset));
            if let Some(name) = directive.operands().first().filter(|name| is_live(name.start)) {
                places.entry(header_text(name.text)).or_default().push(Place { file, offset: name.start });
            }
        }
    }
    places
}

/// The directive whose name lies at `place`, if it is a `#define`.
fn definition_at(place: Place, unit: &ParsedUnit) -> Option<String> {
    let text = unit.source(place.file).text;
    let mut code =
        Lexer::from_line(text, line_around(text, place.offset).start).filter(|token| !token.is_comment()).peekable();
    let start = code.peek()?.directive;
    let tokens = Vec::from_iter(code.take_while(|token| token.directive.is_some() && token.directive == start));
    let directive = Directive::new(&tokens);
    directive.definition().map(|_| header_text(&text[directive.range()]))
}

fn name_in_flag(flag: &str) -> &str {
    flag[2..].split(['=', '(']).next().unwrap_or_default()
}

/// The last `#define` of the macro in some lines of directives, unless an `#undef` follows it.
fn last_in(lines: &str, name: &str) -> Option<Option<String>> {
    let is_about_it = |line: &&str| {
        let rest = line.strip_prefix("#define ").or(line.strip_prefix("#undef "));
        rest.is_some_and(|rest| rest.split([' ', '(']).next() == Some(name))
    };
    lines.lines().rfind(is_about_it).map(|line| line.starts_with("#define").then(|| line.to_owned()))
}

impl<'r, 'u, 'a> Contested<'r, 'u, 'a> {
    pub fn new(readers: &'r Readers<'u, 'a>) -> Self {
        let unit = readers.unit;
        let places = places_by_name(unit);
        let job_flags = &unit.sources.job.flags;
        let mut from_flags = BTreeSet::new();
        for own in readers.files.keys().filter_map(|&reader| readers.own_flags(reader)) {
            let differing = own.macros.iter().chain(&job_flags.macros);
            let differing = differing.filter(|flag| !own.macros.contains(flag) || !job_flags.macros.contains(flag));
            from_flags.extend(differing.map(|flag| name_in_flag(flag).to_owned()));
        }
        let context = job_flags.context.text();
        let mut names = BTreeSet::new();
        for (&reader, files) in &readers.files {
            for word in words_in(files, unit).into_iter().map(header_text) {
                let is_foreign = |place: &Place| !readers.reads(reader, place.file);
                let is_set_elsewhere = places.get(&word).is_some_and(|places| places.iter().any(is_foreign));
                if is_set_elsewhere || from_flags.contains(&word) || last_in(&context, &word).is_some() {
                    names.insert(word);
                }
            }
        }
        let changes_of = |name: String| {
            let change = |&place: &Place| Change {
                file: place.file,
                order: readers.order_of(place),
                definition: definition_at(place, unit),
            };
            let mut changes = Vec::from_iter(places.get(&name).into_iter().flatten().map(change));
            changes.sort_by(|one, other| one.order.cmp(&other.order));
            (name, changes)
        };
        Self { readers, changes: names.into_iter().map(changes_of).collect() }
    }

    /// The definition that a reader starts with: its includer's, that of its flags, or the compiler's.
    fn initial(&self, reader: Reader, name: &str) -> Option<String> {
        let sources = self.readers.unit.sources;
        let flags = self.readers.own_flags(reader).map_or(&sources.job.flags.macros, |own| &own.macros);
        let of_flags = flags.iter().rfind(|flag| name_in_flag(flag) == name).map(|flag| {
            let (head, body) = flag.strip_prefix("-D").map(|text| text.split_once('=').unwrap_or((text, "1")))?;
            Some(format!("#define {head} {body}"))
        });
        let of_context = (reader == Reader::File(ROOT)).then(|| last_in(&sources.job.flags.context.text(), name));
        of_context.flatten().or(of_flags).or_else(|| last_in(&sources.setup.definitions, name)).flatten()
    }

    /// The definition that a reader should have at the place `order`, by those of its files that `counts` accepts.
    fn wanted(&self, reader: Reader, name: &str, order: &[usize], counts: impl Fn(FileId) -> bool) -> Option<String> {
        let (readers, unit) = (self.readers, self.readers.unit);
        let earlier =
            || self.changes[name].iter().rev().filter(|change| change.order.as_slice() < order && counts(change.file));
        if let Some(change) = earlier().find(|change| readers.reads(reader, change.file)) {
            return change.definition.clone();
        }
        // Several of the toolchain's headers define `NULL` and its like, each unless another has done so.
        let would_define = |&file: &FileId| {
            let source = unit.source(file);
            source.class == Class::Toolchain
                && memchr::memmem::find(source.text, name.as_bytes()).is_some()
                && readers.order_of(Place { file, offset: 0 }).as_slice() < order
                && directives::directives(&directives::skim(source.text))
                    .any(|line| line.definition().is_some_and(|(defined, _)| defined == name.as_bytes()))
        };
        let of_toolchain = earlier().find(|change| unit.class(change.file) == Class::Toolchain);
        match of_toolchain.filter(|_| readers.files[&reader].iter().any(would_define)) {
            Some(change) => change.definition.clone(),
            None => self.initial(reader, name),
        }
    }

    /// The directives that turn the macros of one reader into those of another.
    fn switch(&self, from: Reader, to: Reader, order: &[usize]) -> String {
        let mut lines = String::new();
        for name in self.changes.keys() {
            let [old, new] = [from, to].map(|reader| self.wanted(reader, name, order, |_| true));
            if old != new {
                lines += &format!("#undef {name}\n");
                lines.extend(new.map(|definition| self.readers.unit.sources.rewritten(&definition) + "\n"));
            }
        }
        lines
    }

    pub fn switches(&self) -> MacroSwitches {
        let (readers, mut switches) = (self.readers, MacroSwitches::new());
        let mut seen = FxHashSet::default();
        // A later import of the same unit reads nothing.
        for import in readers.imports.iter().filter(|import| seen.insert(import.target) || import.is_header_unit) {
            let (importer, start) = (readers.at(import.place), readers.order_of(import.place));
            let end = [&start[..], &[usize::MAX]].concat();
            let switch = MacroSwitch {
                before: self.switch(importer, import.target, &start),
                after: self.switch(import.target, importer, &end),
            };
            if switch != MacroSwitch::default() {
                switches.insert((readers.unit.source(import.place.file).path.clone(), import.place.offset), switch);
            }
        }
        switches
    }

    /// A header that two readers include is read once, for the first. These are the includes of such a header before
    /// which the second reader has set one of its macros otherwise.
    pub fn warnings(&self) -> Vec<(FileId, Diagnostic)> {
        let (readers, unit) = (self.readers, self.readers.unit);
        // CMake defines the second kind for a shared library's own sources, where it chooses only how to link.
        let is_setting = |(name, changes): &(&String, &Vec<Change>)| {
            changes.iter().all(|change| unit.class(change.file) == Class::Project) && !name.ends_with("_EXPORTS")
        };
        let settings = Vec::from_iter(self.changes.iter().filter(is_setting).map(|(name, _)| name));
        let mut warnings = Vec::new();
        for edge in
            unit.edges.iter().filter(|edge| !settings.is_empty() && unit.class(edge.from.file) == Class::Project)
        {
            let Some(header) = edge.target.filter(|_| readers.imports.iter().all(|import| import.place != edge.from))
            else {
                continue;
            };
            let entry = Place { file: header, offset: 0 };
            let sides = [entry, edge.from].map(|place| (readers.at(place), readers.order_of(place)));
            if sides[0].0 == sides[1].0 {
                continue;
            }
            let inside = unit.closure([header]);
            let words = words_in(&inside, unit);
            let differs = |name: &&&String| {
                let value = |(reader, order): &(Reader, Vec<usize>)| {
                    self.wanted(*reader, name, order, |file| !inside.contains(&file))
                };
                words.contains(name.as_bytes()) && value(&sides[0]) != value(&sides[1])
            };
            if let Some(name) = settings.iter().find(differs) {
                let message =
                    format!("'{}' is read only once, for another module unit, which has another {name}", edge.name);
                let source = unit.source(edge.from.file);
                let warning =
                    Diagnostic::new(Code::InexactView, message).at(&source.name, source.position(edge.from.offset));
                warnings.push((edge.from.file, warning.with_help(format!("give {name} the same definition in both"))));
            }
        }
        warnings
    }
}
