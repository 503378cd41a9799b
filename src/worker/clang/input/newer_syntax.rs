//! Spares libclang the syntax of C++26 that it lacks. Annotations in project files are left to `overlay`.

use std::ops::Range;

use super::source::Class;
use crate::compdb::Flags;
use crate::source::edits::{self, Edit};
use crate::source::{cpp26, lexer};

/// An undeclared name, which spoils just the declaration that holds it.
const STAND_IN: &str = "codegen_reflection_ ";

#[derive(Default)]
pub struct NewerSyntax {
    /// Neither libclang nor the tokens of the file have these.
    pub left_out: Vec<Range<usize>>,
    reflections: Vec<cpp26::Reflection>,
}

impl NewerSyntax {
    pub fn find(text: &[u8], class: Class, flags: &Flags) -> Self {
        if !class.has_compilers_view() || !(flags.is_at_least(26) || flags.has("-fcontracts")) {
            return Self::default();
        }
        let tokens = lexer::code(text);
        let mut reflections = cpp26::reflections(&tokens);
        let mut left_out = cpp26::dispensable(&tokens, flags.has("-freflection") || !reflections.is_empty());
        if class != Class::Project {
            left_out.extend(cpp26::annotations(&tokens).map(|indexes| lexer::span(&tokens[indexes])));
        }
        reflections.retain(|used| {
            !used.syntax.iter().any(|syntax| left_out.iter().any(|range| range.contains(&syntax.start)))
        });
        Self { left_out, reflections }
    }

    /// Blanks all of it in `text`, and gives what is to be inserted.
    pub fn hide(&self, text: &mut std::borrow::Cow<[u8]>) -> Vec<Edit> {
        let replaced = Vec::from_iter(self.reflections.iter().filter_map(|used| used.syntax.clone()));
        for range in self.left_out.iter().chain(&replaced) {
            edits::blank(&mut text.to_mut()[range.clone()]);
        }
        replaced.into_iter().map(|range| Edit::new(range.start..range.start, STAND_IN)).collect()
    }

    /// Whether an error at this offset comes of reflection.
    pub fn explains(&self, offset: usize) -> bool {
        self.reflections.iter().any(|used| used.statement.contains(&offset))
    }
}
