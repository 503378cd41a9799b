//! Tells which files have declarations that may change when a block above them grows.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::source::Class;
use super::unit::{FileId, ParsedUnit};
use crate::source::directives;
use crate::source::lexer::{Kind, Token};

/// These give the line of a call, which may be in any file.
const OF_THE_CALLER: [&[u8]; 2] = [b"__builtin_LINE", b"source_location"];

/// `bodies` are the function bodies that libclang skipped, by file and in order.
pub fn users(unit: &ParsedUnit, bodies: &FxHashMap<FileId, Vec<Range<usize>>>) -> Vec<bool> {
    let words = words_that_give_a_line(unit);
    let uses_one = |file: FileId| {
        let (source, bodies) = (unit.source(file), bodies.get(&file).map_or(&[][..], Vec::as_slice));
        let is_in_body =
            |at: usize| bodies.get(bodies.partition_point(|body| body.end <= at)).is_some_and(|body| body.start <= at);
        let is_one =
            |token: &Token| token.kind == Kind::Identifier && words.contains(token.text) && !is_in_body(token.start);
        let mut conditions =
            directives::directives(source.tokens()).filter(|line| matches!(line.name(), b"if" | b"elif"));
        source.tokens().iter().any(|token| token.directive.is_none() && is_one(token))
            || conditions.any(|line| line.operands().iter().any(is_one))
    };
    (0..unit.file_count()).map(|file| unit.class(file) == Class::Project && uses_one(file)).collect()
}

/// With every macro that leads to one.
fn words_that_give_a_line(unit: &ParsedUnit) -> FxHashSet<&'static [u8]> {
    let mut pending: Vec<&[u8]> = OF_THE_CALLER.into_iter().chain([&b"__LINE__"[..]]).collect();
    let sources: Vec<_> = (0..unit.file_count())
        .map(|file| unit.source(file))
        .filter(|source| source.class.has_compilers_view())
        .collect();
    let mut users = FxHashMap::<&[u8], Vec<&[u8]>>::default();
    if sources.iter().any(|source| pending.iter().any(|word| memchr::memmem::find(source.text, word).is_some())) {
        for line in sources
            .iter()
            .flat_map(|source| directives::directives(source.tokens()))
            .filter(|line| line.name() == b"define")
        {
            if let [name, body @ ..] = line.operands() {
                body.iter().for_each(|word| users.entry(word.text).or_default().push(name.text));
            }
        }
    }
    let mut words = FxHashSet::default();
    while let Some(word) = pending.pop() {
        words.insert(word);
        pending.extend(users.remove(word).into_iter().flatten());
    }
    words
}
