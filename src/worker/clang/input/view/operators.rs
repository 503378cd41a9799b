//! Answers `__has_builtin(name)` and its kin as the compiler does.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::fmt::Write;

use super::{PREFIX, View};
use crate::compiler::{Family, Toolchain, features};
use crate::source::brackets;
use crate::source::directives::{self, Directive};
use crate::source::lexer::{Kind, Token};

/// Words that may stand in parentheses in a condition, and that the preprocessor takes for no name.
#[rustfmt::skip]
const RESERVED: &[&str] = &[
    "defined", "and", "or", "not", "xor", "bitand", "bitor", "compl", "not_eq", "and_eq", "or_eq", "xor_eq",
    "__VA_ARGS__", "__VA_OPT__", "gnu", "__gnu__", "clang", "_Clang", "msvc",
];

/// What has been asked so far, as definitions.
#[derive(Default)]
pub struct Operators {
    asked: RefCell<BTreeSet<String>>,
    answers: RefCell<String>,
}

/// The names that a file may ask about. A macro may wrap an operator, so any call in a condition counts.
fn candidates(directive: Directive, names: &mut BTreeSet<String>) {
    let is_condition = directive.tests_an_expression();
    let tokens = directive.operands();
    for (index, callee) in tokens.iter().enumerate().filter(|(_, token)| token.kind == Kind::Identifier) {
        let may_wrap = || {
            let name = String::from_utf8_lossy(callee.text).to_ascii_lowercase();
            directive.name() == b"define" && (name.contains("has") || name.contains("have"))
        };
        if tokens.get(index + 1).is_some_and(|next| next.is("("))
            && !callee.is("defined")
            && (is_condition || may_wrap())
        {
            for argument in brackets::split_commas(brackets::inside(tokens, index + 1).unwrap_or_default()) {
                if let [name @ Token { kind: Kind::Identifier, .. }] = argument
                    && !name.is_any(RESERVED)
                {
                    names.insert(String::from_utf8_lossy(name.text).into_owned());
                }
            }
        }
    }
}

impl Operators {
    /// Asks the compiler about the new names in these files. Says whether it answered any.
    pub fn ask<'t>(&self, view: &View, toolchain: &Toolchain, texts: impl Iterator<Item = &'t [u8]>) -> bool {
        let Some(launch) = &toolchain.launch else { return false };
        let mut names = BTreeSet::new();
        for text in texts {
            for directive in directives::directives(&directives::skim(text)) {
                candidates(directive, &mut names);
            }
        }
        names.retain(|name| self.asked.borrow_mut().insert(name.clone()));
        let answers = if names.is_empty() { Vec::new() } else { features::ask(launch, &view.operators, &names) };
        for features::Answer { operator, name, value } in &answers {
            let _ = writeln!(self.answers.borrow_mut(), "#define CODEGEN_ANSWER{operator}_{name} ~, {value},");
        }
        !answers.is_empty()
    }

    /// An answer pushes libclang's own out of second place, and with it whatever follows a `::`.
    pub fn definitions(&self, view: &View, toolchain: &Toolchain) -> String {
        let mut text = "#define CODEGEN_SECOND(first, second, ...) second\n".to_owned();
        text += "#define CODEGEN_PICK(...) CODEGEN_SECOND(__VA_ARGS__, ~)\n";
        for operator in &view.operators {
            // Each libclang has some of them in one language only.
            let _ = writeln!(text, "#ifdef {operator}");
            let _ = writeln!(
                text,
                "#define {PREFIX}{operator}(name) CODEGEN_PICK(CODEGEN_ANSWER{operator}_##name, {operator}(name))"
            );
            let _ = writeln!(
                text,
                "#else\n#define {PREFIX}{operator}(name) CODEGEN_PICK(CODEGEN_ANSWER{operator}_##name, 0)\n#endif"
            );
            for vendor in ["clang", "_Clang", "msvc"].iter().filter(|_| toolchain.family == Some(Family::Gcc)) {
                let _ = writeln!(text, "#define CODEGEN_ANSWER{operator}_{vendor} ~, 0,");
            }
        }
        text + &self.answers.borrow()
    }
}
