//! Tells which files have declarations that may change when a block above them grows.

use std::cell::LazyCell;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph;
use crate::model::{Detail, walk};
use crate::source::lexer::{self, Kind, Token};
use crate::source::{brackets, directives};
use crate::worker::clang::input::source::Class;
use crate::worker::clang::unit::{FileId, ParsedUnit};
use crate::worker::extract::Extracted;

const ORIGINS: [&[u8]; 2] = [b"__LINE__", b"__builtin_LINE"];

type Users<'t> = FxHashMap<&'t [u8], Vec<&'t [u8]>>;

/// The identifiers that may lead to a line number.
fn words<'t>(tokens: &'t [Token<'static>]) -> impl Iterator<Item = &'t Token<'static>> {
    let is_word = |&(index, token): &(usize, &Token)| {
        let mut before = tokens[..index].iter().rev();
        let has_scope = before.clone().next().is_some_and(|before| before.is("::"));
        let is_only_tested = token.directive.is_some()
            && before.find(|before| !before.is("(")).is_some_and(|before| before.is("defined"));
        token.kind == Kind::Identifier && (!token.is("current") || has_scope) && !is_only_tested
    };
    tokens.iter().enumerate().filter(is_word).map(|(_, token)| token)
}

pub fn users(unit: &ParsedUnit, extracted: &Extracted) -> Vec<bool> {
    let giving = words_that_give_a_line(unit, extracted);
    let uses_one = |file: FileId| {
        let source = unit.source(file);
        let deferred = extracted.deferred.get(&file).map_or(&[][..], Vec::as_slice);
        let is_deferred = |at: usize| deferred.iter().any(|part| part.range.contains(&at));
        let is_compiled = |at: usize| !extracted.is_dead(file, source.position(at).line, unit);
        let is_one = |token: &Token| giving.contains(token.text) && !is_deferred(token.start);
        // A function's own name is no call of it.
        let is_used = |token: &Token| !extracted.function_names.contains(&(file, token.start));
        let mut conditions = directives::directives(source.tokens()).filter(|line| line.tests_an_expression());
        words(source.tokens())
            .any(|token| token.directive.is_none() && is_one(token) && is_used(token) && is_compiled(token.start))
            || conditions.any(|line| words(line.operands()).any(is_one))
    };
    (0..unit.file_count()).map(|file| unit.class(file) == Class::Project && uses_one(file)).collect()
}

/// The words include every macro and `constexpr` function that leads to a line number.
fn words_that_give_a_line<'e>(unit: &ParsedUnit, extracted: &'e Extracted) -> FxHashSet<&'e [u8]> {
    let files: Vec<_> = (0..unit.file_count()).filter(|&file| unit.class(file).has_compilers_view()).collect();
    let is_written =
        |word: &str| files.iter().any(|&file| memchr::memmem::find(unit.source(file).text, word.as_bytes()).is_some());
    let has_locations = is_written("source_location");
    let mut users = Users::default();
    let sinks = LazyCell::new(|| run_time_functions(&files, unit, extracted));
    for &file in if has_locations || is_written("_LINE") { &files[..] } else { &[] } {
        let source = unit.source(file);
        let dead = never_read(file, unit);
        for line in directives::directives(source.tokens()) {
            let is_live = || !dead.iter().any(|range| range.contains(&line.range().start));
            if let Some((name, body)) = line.definition().filter(|(name, _)| !is_assertion(name) && is_live()) {
                let is_lost = |word: &Token| {
                    is_told_to_an_assertion(word, body) || taker_of(word, body).is_some_and(|name| sinks.contains(name))
                };
                for word in words(body).filter(|word| !is_lost(word)) {
                    users.entry(word.text).or_default().push(name);
                }
            }
        }
        for part in extracted.deferred.get(&file).into_iter().flatten() {
            let Some(name) = &part.evaluated_as else { continue };
            let code = source.tokens_in(part.range.clone());
            for word in words(code).filter(|word| !taker_of(word, code).is_some_and(|name| sinks.contains(name))) {
                users.entry(word.text).or_default().push(name.as_bytes());
            }
        }
    }
    // `std::source_location::current()` is told by its last word, as the class may have an alias.
    let origins = ORIGINS.into_iter().chain(has_locations.then_some(&b"current"[..]));
    graph::closure(origins, |word| users.remove(word).unwrap_or_default())
}

/// The names that belong only to functions that are not `constexpr`. No constant comes of their arguments.
fn run_time_functions<'e>(files: &[FileId], unit: &ParsedUnit, extracted: &'e Extracted) -> FxHashSet<&'e [u8]> {
    let mut names = FxHashMap::default();
    walk(extracted.models.values().flat_map(|model| &model.declarations), &mut |node| {
        let is_one =
            matches!(&*node.detail, Detail::Function(function) if !function.is_constexpr && !function.is_consteval);
        *names.entry(node.head.identifier.name.as_bytes()).or_insert(true) &= is_one;
    });
    let mut names: FxHashSet<_> = names.into_iter().filter(|(_, is_one)| *is_one).map(|(name, _)| name).collect();
    for source in files.iter().map(|&file| unit.source(file)) {
        for (name, _) in directives::directives(source.tokens()).filter_map(|line| line.definition()) {
            names.remove(name);
        }
    }
    names
}

/// The name that is called with this `__LINE__` as a whole argument.
fn taker_of<'t>(word: &Token, code: &[Token<'t>]) -> Option<&'t [u8]> {
    let has_it = |open: usize| {
        let arguments = brackets::inside(code, open).filter(|_| code[open].is("(")).map(brackets::split_commas);
        arguments.into_iter().flatten().any(|argument| matches!(argument, [only] if only.start == word.start))
    };
    let earlier = if word.is("__LINE__") { code.partition_point(|token| token.start < word.start) } else { 0 };
    let name = (1..earlier).rev().find(|&open| has_it(open))? - 1;
    // A pasted name may be any other.
    code[..name].last().is_none_or(|before| !before.text.ends_with(b"#")).then_some(code[name].text)
}

/// Such as the definition for an unknown compiler, which has a line number where the others have a name.
fn never_read(file: FileId, unit: &ParsedUnit) -> Vec<Range<usize>> {
    let source = unit.source(file);
    if memchr::memmem::find(source.text, b"__LINE__").is_none() {
        return Vec::new();
    }
    let mut skipped = unit.skipped_ranges(file).to_vec();
    let most_entries = unit.edges.iter().filter(|edge| edge.target == Some(file)).count();
    if most_entries > 1 && directives::guard(source.tokens()).is_none() {
        let ever = unit.ever_skipped_ranges(file);
        let covers = |outer: &Range<usize>, inner: &Range<usize>| outer.start <= inner.start && inner.end <= outer.end;
        skipped.retain(|range| ever.iter().filter(|other| covers(other, range)).count() >= most_entries);
    }
    skipped
}

/// Whether the word is among the arguments of a call such as `assert_failure(__FILE__, __LINE__)`.
fn is_told_to_an_assertion(word: &Token, body: &[Token]) -> bool {
    let is_around = |call: usize| {
        is_assertion(body[call].text)
            && body.get(call + 1).is_some_and(|next| next.is("("))
            && brackets::inside(body, call + 1).is_some_and(|arguments| lexer::span(arguments).contains(&word.start))
    };
    word.is("__LINE__") && (0..body.len()).any(is_around)
}

/// An assertion's line goes into a message, and never into a value. `constexpr` bodies are full of assertions.
fn is_assertion(name: &[u8]) -> bool {
    let words = name.chunk_by(|left, right| {
        right.is_ascii_lowercase() || (left.is_ascii_uppercase() && right.is_ascii_uppercase())
    });
    words
        .into_iter()
        .any(|word| ["assert", "check", "dcheck"].iter().any(|known| word.eq_ignore_ascii_case(known.as_bytes())))
}

#[cfg(test)]
mod tests {
    #[test]
    fn an_assertion_is_told_by_a_whole_word_of_its_name() {
        let names = ["Q_ASSERT_X", "CV_DbgCheckLT", "assert", "CHECKPOINT", "LINE_ID"];
        assert_eq!(names.map(|name| super::is_assertion(name.as_bytes())), [true, true, true, false, false]);
    }
}
