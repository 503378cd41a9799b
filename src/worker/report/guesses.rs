//! Where a project asks who the compiler is, and the compiler was not asked.

use crate::compiler::{Family, macros};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::directives;
use crate::source::lexer::{Kind, Token};
use crate::worker::clang::unit::{FileId, ParsedUnit};

/// Both compilers define `__GNUC__`, so only its value can mislead.
fn is_guess(tokens: &[Token], index: usize) -> bool {
    let asks_if_defined = match &tokens[..index] {
        [.., word, open] if open.is("(") => word.is("defined"),
        [.., word] => word.is_any(&["defined", "ifdef", "ifndef"]),
        [] => false,
    };
    match macros::group_of(&String::from_utf8_lossy(tokens[index].text)) {
        "__clang__" => true,
        "__GNUC__" => !asks_if_defined,
        _ => false,
    }
}

/// The first condition that the preprocessor met in the file, and decided by libclang's own name.
pub fn first_in(file: FileId, unit: &ParsedUnit) -> Option<Diagnostic> {
    let flags = &unit.sources.job.flags;
    let note = flags.toolchain.unasked_note().filter(|_| matches!(flags.toolchain.family, Some(Family::Gcc) | None))?;
    let (source, skipped) = (unit.source(file), unit.skipped_ranges(file));
    for stretch in directives::stretches(source.tokens()).filter(|stretch| stretch[0].directive.is_some()) {
        let directive = directives::Directive::new(stretch);
        let extent = directive.range();
        if directive.condition().is_none()
            || skipped.iter().any(|range| range.start < extent.start && extent.end < range.end)
        {
            continue;
        }
        for (index, token) in stretch.iter().enumerate().filter(|(_, token)| token.kind == Kind::Identifier) {
            let name = String::from_utf8_lossy(token.text);
            if is_guess(stretch, index) && !flags.accepts_libclangs(&name) {
                let message =
                    format!("this condition gets libclang's value of {name}, which may not be the compiler's");
                let warning =
                    Diagnostic::new(Code::InexactView, message).at(&source.name, source.position(token.start));
                return Some(warning.with_note(note));
            }
        }
    }
    None
}
