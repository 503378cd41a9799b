//! Where the compiler's macros lead to code that libclang cannot parse, finds the fewest places at
//! which to take libclang's own.

use std::collections::BTreeSet;

use super::errors::{self, ParseError};
use super::input::source::{Class, Source};
use super::input::view::Withheld;
use super::unit::{ParsedUnit, Place};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::directives::{self, Conditional};
use crate::source::lexer::{Kind, Token};

/// The conditionals around a place, innermost first: for each, where its `#if` and each `#elif` start.
fn conditionals_around(place: Place, unit: &ParsedUnit) -> Vec<Vec<usize>> {
    let source = unit.source(place.file);
    let mut open: Vec<Vec<usize>> = Vec::new();
    for directive in directives::directives(source.tokens()).take_while(|found| found.range().start < place.offset) {
        match directive.conditional() {
            Some(Conditional::Open) => open.push(vec![directive.range().start]),
            Some(Conditional::Next) if directive.condition().is_some() => {
                if let Some(innermost) = open.last_mut() {
                    innermost.push(directive.range().start);
                }
            }
            Some(Conditional::Close) => drop(open.pop()),
            _ => {}
        }
    }
    open.reverse();
    open
}

fn defines(source: &Source, name: &[u8]) -> bool {
    directives::directives(&directives::skim(source.text))
        .any(|line| line.definition().is_some_and(|(defined, _)| defined == name))
}

/// Whether the error is a name that is not declared, in code that any compiler gets. No retreat mends that: it
/// takes an include. A name of the compiler's or its library's is another matter.
fn lacks_an_include(error: &ParseError, unit: &ParsedUnit) -> bool {
    const STARTS: [&str; 4] =
        ["unknown type name '", "use of undeclared identifier '", "no type named '", "no template named '"];
    let is_ever_defined = |name: &[u8]| {
        let sources = (0..unit.file_count()).map(|file| unit.source(file));
        let mut holders = sources.filter(|source| memchr::memmem::find(source.text, name).is_some());
        name.starts_with(b"_") || holders.any(|source| defines(&source, name))
    };
    let is_unconditional = |place: Place| {
        let source = unit.source(place.file);
        let guard = directives::guard(source.tokens());
        let starts = conditionals_around(place, unit).concat();
        let words = source.tokens().iter().filter(|token| token.directive.is_some_and(|start| starts.contains(&start)));
        let is_directive = |word: &Token| word.is_any(&["if", "ifdef", "ifndef", "elif", "defined"]);
        let mut names =
            words.filter(|word| word.kind == Kind::Identifier && Some(word.text) != guard && !is_directive(word));
        !names.any(|name| is_ever_defined(name.text))
    };
    STARTS.iter().any(|start| error.message.starts_with(start))
        && !["'_", "'std"].iter().any(|start| error.message.contains(start))
        && error.notes.is_empty()
        && unit.trail(error.place).into_iter().all(is_unconditional)
}

/// Whether a retreat is worth a try. Each file of a shared unit is judged by its first error, as if it were alone.
pub fn may_mend(errors: &[ParseError], unit: &ParsedUnit) -> bool {
    let is_shared = unit.sources.job.is_shared();
    let mut seen = BTreeSet::new();
    let mut firsts = errors::most_urgent(errors).filter(|error| seen.insert(is_shared.then_some(error.place.file)));
    let is_clash =
        |error: &ParseError| is_shared && error.is_redefinition() && unit.class(error.place.file) == Class::Project;
    firsts.any(|error| !is_clash(error) && !lacks_an_include(error, unit))
}

/// One step back from the compiler's view, and the error that led to it.
pub struct Retreat {
    pub withheld: Withheld,
    pub warning: Diagnostic,
    /// The files that the error and its notes lie in, by real path.
    pub cause: BTreeSet<std::path::PathBuf>,
}

impl Retreat {
    pub fn new(withheld: Withheld, groups: &BTreeSet<String>, error: &ParseError, unit: &ParsedUnit) -> Self {
        let (source, compiler) = (unit.source(error.place.file), &unit.sources.job.flags.toolchain.name);
        let names = groups.iter().map(String::as_str).collect::<Vec<_>>().join(", ");
        let reach = if withheld.groups.is_empty() { "the `#if` around it takes" } else { "every `#if` takes" };
        let message =
            format!("libclang cannot parse what {compiler} compiles here, so {reach} libclang's value of {names}");
        let warning = Diagnostic::new(Code::InexactView, message)
            .at(&source.name, source.position(error.place.offset))
            .with_note(format!("libclang said: {}", error.message))
            .with_help(format!(
                "`codegen verify` tells whether that changes a marked declaration. \
                 `flags: {{libclang_macros: [{names}]}}` in .codegen/config.yaml accepts it"
            ));
        Self { withheld, warning, cause: error.places().map(|place| unit.source(place.file).path.clone()).collect() }
    }

    /// A retreat at the innermost conditional that tests such a macro. The conditional lies around the error, around a
    /// macro that the error came through, or around an include that led to the error.
    pub fn around(error: &ParseError, unit: &ParsedUnit) -> Option<Self> {
        let from_macros = error.notes.iter().filter(|(_, note)| note.starts_with("expanded from macro"));
        let places = from_macros.rev().map(|(place, _)| *place).chain(unit.trail(error.place).into_iter().rev());
        places.into_iter().find_map(|place| {
            let source = unit.source(place.file);
            conditionals_around(place, unit).into_iter().find_map(|starts| {
                let is_tested = |start: Option<usize>| start.is_some_and(|start| starts.contains(&start));
                let tested = source.mentions.iter().filter(|mention| is_tested(mention.directive));
                let groups: BTreeSet<String> = tested.map(|mention| mention.group.clone()).collect();
                let directives = starts.iter().map(|&start| (source.path.clone(), start)).collect();
                (!groups.is_empty())
                    .then(|| Self::new(Withheld { directives, ..Withheld::default() }, &groups, error, unit))
            })
        })
    }

    /// Whether the retreat changes what a file is parsed as.
    pub fn touches(&self, source: &Source) -> bool {
        self.withheld.directives.iter().any(|(path, _)| *path == source.path)
            || source.withheld_groups.iter().any(|group| self.withheld.groups.contains(group))
    }
}

impl Withheld {
    pub fn with<'r>(&self, more: impl IntoIterator<Item = &'r Withheld>) -> Self {
        let mut all = self.clone();
        for other in more {
            all.groups.extend(other.groups.iter().cloned());
            all.directives.extend(other.directives.iter().cloned());
        }
        all
    }
}

/// The fewest of `candidates` that `is_enough`, given that all of them together are. Earlier ones are
/// preferred. It takes a few tries for each one that is needed, however many there are.
pub fn fewest<T: Clone>(candidates: &[T], is_enough: &mut impl FnMut(&[T]) -> bool) -> Vec<T> {
    let (mut needed, mut rest) = (Vec::new(), candidates);
    while !rest.is_empty() && (needed.is_empty() || !is_enough(&needed)) {
        // The last of the shortest start that is enough is needed. The first alone is the likeliest.
        let (mut too_few, mut enough) = (0, rest.len());
        while enough - too_few > 1 {
            let count = if too_few == 0 { 1 } else { too_few.midpoint(enough) };
            match is_enough(&[&needed, &rest[..count]].concat()) {
                true => enough = count,
                false => too_few = count,
            }
        }
        needed.push(rest[enough - 1].clone());
        rest = &rest[..enough - 1];
    }
    needed
}

#[cfg(test)]
mod tests {
    #[test]
    fn just_the_needed_candidates_are_found() {
        let all: Vec<u32> = (0..40).collect();
        for wanted in [vec![0], vec![39], vec![17, 3], vec![30, 29, 0]] {
            let mut tries = 0;
            let found = super::fewest(&all, &mut |some| {
                tries += 1;
                wanted.iter().all(|one| some.contains(one))
            });
            assert_eq!(found, wanted);
            assert!(tries <= 8 * wanted.len());
        }
    }
}
