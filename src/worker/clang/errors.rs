//! libclang's errors, at their places in the real files.

use clang::diagnostic::{Diagnostic as ClangDiagnostic, Severity};
use rustc_hash::FxHashSet;

use super::damage;
use super::input::source::Class;
use super::input::sources::Part;
use super::input::{probes, view};
use super::modules::clashes::Clash;
use super::modules::readers::Readers;
use super::unit::{FileId, ParsedUnit, Place, ROOT};
use crate::diagnostic::{Code, Diagnostic};
use crate::files::has_output_mark;
use crate::job::Mode;
use crate::source::brackets::is_balanced;
use crate::source::cpp26;
use crate::source::lexer::Kind;
use crate::source::lines::line_around;

pub struct ParseError {
    pub place: Place,
    pub message: String,
    pub notes: Vec<(Place, String)>,
    /// The error lies in a function's body or follows from an error there. It counts only if it spoils a declaration.
    pub is_from_body: bool,
    /// libclang lacks reflection. Such an error stops no run, and refuses only the declarations that it spoils.
    pub is_from_reflection: bool,
}

/// The errors that a retreat is to cure next. Errors from bodies wait, as they may prove harmless without the others.
pub fn most_urgent(errors: &[ParseError]) -> impl Iterator<Item = &ParseError> {
    let are_all_from_bodies = errors.iter().all(|error| error.is_from_body);
    errors.iter().filter(move |error| error.is_from_body == are_all_from_bodies)
}

/// How many lie outside bodies, and how many inside. Less is better.
pub fn burden(errors: &[ParseError]) -> (usize, usize) {
    let from_bodies = errors.iter().filter(|error| error.is_from_body).count();
    (errors.len() - from_bodies, from_bodies)
}

fn is_harmless(message: &str) -> bool {
    // The wrapper annotates attributes on types and statements too, where clang takes no annotation.
    let is_from_wrapper = message.contains("annotate'") && message.contains("cannot be applied");
    // GCC's `omp.h` names a deallocator there.
    let is_for_gcc = message.contains("malloc") && message.ends_with("attribute takes no arguments");
    // Where a macro names it, the include of a future output could not be hidden beforehand.
    let is_future_output = message.ends_with("file not found") && has_output_mark(message);
    is_from_wrapper || is_future_output || is_for_gcc
}

pub fn collect(unit: &ParsedUnit) -> Vec<ParseError> {
    let job = unit.sources.job;
    let mut errors = Vec::<ParseError>::new();
    for diagnostic in unit.translation_unit.get_diagnostics() {
        let message = diagnostic.get_text().replace(view::PREFIX, "");
        if diagnostic.get_severity() >= Severity::Error
            && !is_harmless(&message)
            && !(job.has_questions() && probes::cause_of(&diagnostic).is_some())
        {
            let children = diagnostic.get_children();
            // A template that uses a broken function fails in turn.
            let is_sequel = errors.iter().any(|error| error.is_from_body)
                && children.iter().any(|note| note.get_text().starts_with("in instantiation of"));
            let is_from_body = !job.reads_bodies() && (is_sequel || damage::is_in_body(diagnostic.get_location()));
            let notes = children.iter().filter(|note| !note.get_text().starts_with("in file included from"));
            // A child's location borrows the parent, but is good for the whole unit.
            let notes = notes.map(|note| (place_by_name(unit, note), note.get_text())).collect();
            errors.push(ParseError {
                notes,
                is_from_body,
                ..ParseError::new(unit.place(diagnostic.get_location()), message)
            });
        }
    }
    add_clashes_of_modules(&mut errors, unit);
    let headers: Vec<_> = unit.sources.job.headers.iter().filter_map(|path| unit.file_at(path)).collect();
    errors.retain(|error| headers.is_empty() || headers.iter().any(|&header| error.concerns(header, unit)));
    if errors.iter().any(|error| error.is_from_body) {
        weigh_bodies(&mut errors, unit);
    }
    mark_those_from_reflection(&mut errors, unit);
    errors
}

/// Clang drops a declaration that it cannot parse, so an error at any of its words may follow from that.
fn mark_those_from_reflection(errors: &mut [ParseError], unit: &ParsedUnit) {
    let mut spoilt_words = FxHashSet::default();
    for error in errors.iter_mut() {
        let source = unit.source(error.place.file);
        let is_explained = error.places().any(|place| unit.source(place.file).newer_syntax.explains(place.offset));
        if !is_explained && spoilt_words.is_empty() {
            continue;
        }
        let (tokens, index) = (source.tokens(), source.token_from(error.place.offset));
        if is_explained || tokens.get(index).is_some_and(|token| spoilt_words.contains(token.text)) {
            error.is_from_reflection = true;
            let statement = source.tokens_in(cpp26::statement_around(tokens, index..index));
            spoilt_words
                .extend(statement.iter().filter(|token| token.kind == Kind::Identifier).map(|token| token.text));
        }
    }
    // A body that uses reflection fails in many ways.
    let has_reflection = errors.iter().any(|error| error.is_from_reflection);
    errors.iter_mut().for_each(|error| error.is_from_reflection |= has_reflection && error.is_from_body);
}

fn add_clashes_of_modules(errors: &mut Vec<ParseError>, unit: &ParsedUnit) {
    let Some(readers) = Readers::of(unit) else { return };
    for error in errors.iter_mut() {
        error.message.extend(readers.explanation(&error.message, error.place, &error.notes));
    }
    for Clash { place, message, other } in readers.clashes() {
        if errors.iter().all(|error| error.place != place) {
            errors.push(ParseError {
                notes: vec![(other, "this is the other one".into())],
                ..ParseError::new(place, message)
            });
        }
    }
}

/// In a shared unit, one header's trouble must not make the errors from bodies count for the others.
fn weigh_bodies(errors: &mut Vec<ParseError>, unit: &ParsedUnit) {
    const SPOILT: &str = "this declaration is spoilt";
    let are_all_from_bodies = errors.iter().all(|error| error.is_from_body);
    let is_shared = unit.sources.job.is_shared();
    if !are_all_from_bodies && !is_shared {
        return;
    }
    let damaged = damage::places(&unit.declarations, unit);
    match (are_all_from_bodies, is_shared) {
        (true, _) if damaged.is_empty() => errors.clear(),
        (_, false) => {}
        // A retreat then holds only for the headers that read these too.
        (true, true) => {
            errors.iter_mut().for_each(|error| error.notes.extend(damaged.iter().map(|&place| (place, SPOILT.into()))))
        }
        (false, true) => {
            errors.retain(|error| !error.is_from_body);
            errors.extend(
                damaged
                    .into_iter()
                    .map(|place| ParseError { is_from_body: true, ..ParseError::new(place, SPOILT.into()) }),
            );
        }
    }
}

fn place_by_name(unit: &ParsedUnit, note: &ClangDiagnostic) -> Place {
    let location = note.get_location().get_file_location();
    let file = location.file.and_then(|file| unit.file_at(&file.get_path())).unwrap_or(ROOT);
    let source = unit.source(file);
    Place { file, offset: source.map.original(location.offset as usize).min(source.bytes.len()) }
}

impl ParseError {
    pub fn new(place: Place, message: String) -> Self {
        Self { place, message, notes: Vec::new(), is_from_body: false, is_from_reflection: false }
    }

    pub fn places(&self) -> impl Iterator<Item = Place> + '_ {
        std::iter::once(self.place).chain(self.notes.iter().map(|(place, _)| *place))
    }

    pub fn is_redefinition(&self) -> bool {
        self.message.contains("redefinition")
    }

    /// Where it lies, and the instantiations and macros that led there. Other notes point at what is sound.
    pub fn culprits(&self) -> impl Iterator<Item = Place> + '_ {
        let led_there = self
            .notes
            .iter()
            .filter(|(_, note)| note.starts_with("in ") || note.starts_with("while ") || note.starts_with("to match"));
        std::iter::once(self.place).chain(led_there.map(|(place, _)| *place))
    }

    /// What an includer gets wrong after a header is not the header's concern.
    pub fn concerns(&self, header: FileId, unit: &ParsedUnit) -> bool {
        let offsets = |place| unit.trail(place).iter().map(|step| (step.file != ROOT, step.offset)).collect::<Vec<_>>();
        let is_before_end = |place| offsets(place) <= offsets(Place { file: header, offset: usize::MAX });
        !matches!(unit.sources.job.mode, Mode::Within(_))
            || self.place.file == header
            || self.places().all(is_before_end)
    }

    pub fn diagnostic(&self, unit: &ParsedUnit, header: &str) -> Diagnostic {
        const MOST_NOTES: usize = 3;
        let source = unit.source(self.place.file);
        let mut diagnostic = Diagnostic::new(Code::ParseFailed, &self.message);
        diagnostic = if self.place.file == ROOT {
            diagnostic.in_file(header)
        } else {
            diagnostic.at(&source.name, source.position(self.place.offset))
        };
        for (place, note) in self.notes.iter().filter(|(place, _)| place.file != ROOT).take(MOST_NOTES) {
            let source = unit.source(place.file);
            let at = source.position(place.offset);
            diagnostic = diagnostic.with_note(format!("{}:{}:{}: {note}", source.name, at.line, at.column));
        }
        if diagnostic.file.as_deref() != Some(header) {
            diagnostic = diagnostic.with_note(format!("while parsing {header}"));
        }
        let toolchain = &unit.sources.job.flags.toolchain;
        diagnostic.notes.extend(toolchain.unasked_note());
        diagnostic.notes.extend(toolchain.refusal_note());
        diagnostic.help = self.help(unit, header);
        diagnostic
    }

    fn help(&self, unit: &ParsedUnit, header: &str) -> Option<String> {
        let is_missing_file = self.message.ends_with("file not found");
        if self.message.starts_with("misplaced attributes")
            || self.message.contains("attribute list cannot appear here")
        {
            Some("on a type, the attribute goes after the keyword: `struct [[codegen::Rule]] Name { ... };`".into())
        } else if self.message.starts_with("no source of the module") {
            Some("its interface needs an entry in the compile database".into())
        } else if self.message.contains(" has two sources, ") {
            Some("`excludes` in .codegen/config.yaml leaves one of them out".into())
        } else if is_missing_file && unit.sources.setup.resources.is_none() {
            Some(
                "this libclang lacks its builtin headers; on Debian and Ubuntu they are in libclang-common-N-dev"
                    .into(),
            )
        } else if let Some(include) =
            unit.source(self.place.file).own_includes.iter().find(|include| include.target.is_none())
        {
            let name = &include.lookup.name;
            Some(format!(
                "'{name}' is not generated yet; a run that writes makes it first, if another header's rule gives it"
            ))
        } else {
            is_missing_file.then(|| format!("`codegen doctor {header}` shows the flags and where they came from"))
        }
    }
}

/// The parts that we own and that caused errors: a line of a block where it stands alone, else the
/// block, or the include of a generated file.
pub fn broken_parts(errors: &[ParseError], unit: &ParsedUnit) -> Vec<Part> {
    let part_at = |place: Place| {
        let is_generated = |step: &Place| unit.class(step.file) == Class::Generated;
        let place = unit.trail(place).into_iter().take_while(|step| !is_generated(step)).last()?;
        let source = unit.source(place.file);
        let include = source
            .own_includes
            .iter()
            .find(|include| include.range.contains(&place.offset))
            .map(|include| include.range.clone());
        let in_block = source.block_at(place.offset).map(|block| {
            let line = line_around(&source.bytes, place.offset);
            let ends_statement = |text: &[u8]| text.trim_ascii_end().last().is_none_or(|last| b";}".contains(last));
            let text = &source.bytes[line.clone()];
            let stands_alone = is_balanced(text)
                && ends_statement(&source.bytes[block.start..line.start.max(block.start)])
                && (ends_statement(text) || text.trim_ascii().starts_with(b"#"));
            if stands_alone { line } else { block }
        });
        Some((source.path.clone(), include.or(in_block)?))
    };
    errors.iter().filter_map(|error| error.places().find_map(part_at)).collect()
}
