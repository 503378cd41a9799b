//! The statements of C++20 modules, read from the text alone: those in skipped branches are listed too.

use std::ops::Range;

use super::directives::{self, Include};
use super::encoding::{UTF8_BOM, header_text};
use super::lexer::{self, Kind, Lexer, Token};
use super::lines::line_around;

#[derive(Clone, Debug, PartialEq)]
pub enum Meaning {
    /// `module;` or `module :private;`.
    Fragment,
    /// An interface or a partition, which others can import by this name: `geo` or `geo:shapes`.
    Provides(String),
    /// `module geo;`, which imports the interface of that module.
    Implements(String),
    /// A partition has its module's name in front.
    Imports(String),
    ImportsHeader(Include),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Statement {
    /// From `export`, if it has that word, to the semicolon.
    pub range: Range<usize>,
    pub meaning: Meaning,
}

impl Statement {
    /// The name of the module unit that the statement declares the file to be.
    pub fn declared(&self) -> Option<&str> {
        if let Meaning::Provides(name) | Meaning::Implements(name) = &self.meaning { Some(name) } else { None }
    }

    /// The name of the module unit that the statement brings in.
    pub fn imported(&self) -> Option<&str> {
        if let Meaning::Imports(name) | Meaning::Implements(name) = &self.meaning { Some(name) } else { None }
    }
}

/// `geo` for `geo:shapes`.
pub fn without_partition(name: &str) -> &str {
    name.split_once(':').map_or(name, |(module, _)| module)
}

pub fn is_standard_library(name: &str) -> bool {
    matches!(name, "std" | "std.compat")
}

/// Most files have no such line, and are spared the lexer.
fn has_line_starting_with(text: &[u8], word: &str) -> bool {
    memchr::memmem::find_iter(text, word).any(|at| {
        let before = &text[line_around(text, at).start..at];
        matches!(before.strip_prefix(UTF8_BOM).unwrap_or(before).trim_ascii(), b"" | b"export")
    })
}

/// Whether the file's first code is a module statement, as it is in every module unit.
fn is_module_unit(text: &[u8]) -> bool {
    let mut code = Lexer::new(text).filter(|token| !token.is_comment() && token.directive.is_none());
    has_line_starting_with(text, "module")
        && code.find(|token| !token.is("export")).is_some_and(|word| word.is("module"))
}

/// A name such as `a.b:c`, without the attributes after it.
fn name_in(tokens: &[Token]) -> Option<String> {
    let name = tokens.split(|token| token.is("[")).next()?;
    let is_part = |token: &Token| token.kind == Kind::Identifier || token.is_any(&[".", ":"]);
    let has_two_words = name.windows(2).any(|pair| pair.iter().all(|token| token.kind == Kind::Identifier));
    (name.iter().all(is_part) && !has_two_words).then(|| name.iter().map(|token| header_text(token.text)).collect())
}

/// `tokens` are those of a statement without its semicolon. `module` is the name of the file's own module.
fn meaning_of(tokens: &[Token], text: &[u8], module: &str) -> Option<Meaning> {
    let is_exported = tokens.first()?.is("export");
    let (keyword, rest) = tokens[usize::from(is_exported)..].split_first()?;
    if keyword.is("module") {
        return Some(match name_in(rest)? {
            name if name.is_empty() || name == ":private" => Meaning::Fragment,
            name if is_exported || name.contains(':') => Meaning::Provides(name),
            name => Meaning::Implements(name),
        });
    } else if !keyword.is("import") || rest.is_empty() {
        return None;
    }
    match Include::parse(&text[lexer::span(rest)]) {
        Some(header) => Some(Meaning::ImportsHeader(header)),
        None => name_in(rest)
            .map(|name| Meaning::Imports(if name.starts_with(':') { module.to_owned() + &name } else { name })),
    }
}

pub fn statements(text: &[u8]) -> Vec<Statement> {
    let is_unit = is_module_unit(text);
    if !is_unit && !has_line_starting_with(text, "import") {
        return Vec::new();
    }
    let mut tokens = lexer::code(text);
    tokens.retain(|token| token.directive.is_none());
    let (mut found, mut depth) = (Vec::<Statement>::new(), 0);
    for (index, token) in tokens.iter().enumerate() {
        depth += token.nesting();
        let is_keyword = token.is_any(&["export", "import"]) || (is_unit && token.is("module"));
        let previous_end = found.last().map_or(0, |statement| statement.range.end);
        if !is_keyword || depth > 0 || token.start < previous_end {
            continue;
        }
        let line = line_around(text, token.start);
        let starts_statement = index == 0 || tokens[index - 1].end() <= line.start.max(previous_end);
        let on_line = tokens[index..].iter().take_while(|later| later.start < line.end);
        let Some(length) = on_line.into_iter().position(|later| later.is(";")).filter(|_| starts_statement) else {
            continue;
        };
        let module = found.iter().find_map(Statement::declared).map_or("", without_partition);
        if let Some(meaning) = meaning_of(&tokens[index..index + length], text, module) {
            found.push(Statement { range: token.start..tokens[index + length].end(), meaning });
        }
    }
    found
}

/// The name by which others can import the file.
pub fn provided_by(text: &[u8]) -> Option<String> {
    let all = if is_module_unit(text) { statements(text) } else { Vec::new() };
    all.into_iter()
        .find_map(|statement| if let Meaning::Provides(name) = statement.meaning { Some(name) } else { None })
}

/// All that a run needs of a source that is no input: the module that it provides, and its directives.
pub fn declaration_and_directives(text: &[u8]) -> Vec<u8> {
    let directives = directives::alone(text);
    match provided_by(text) {
        Some(name) => [format!("export module {name};\n").into_bytes(), directives].concat(),
        None => directives,
    }
}

#[cfg(test)]
mod tests {
    use super::Meaning::*;
    use super::*;

    fn meanings(text: &str) -> Vec<Meaning> {
        statements(text.as_bytes()).into_iter().map(|statement| statement.meaning).collect()
    }

    #[test]
    fn each_form_is_read() {
        let text = "\u{feff}module;\r\n#include <a>\r\nexport module a.b:c [[x]]; import :d;\nexport import <v.h>;\nmodule :private;";
        let header = ImportsHeader(Include { name: "v.h".into(), is_angled: true });
        assert_eq!(meanings(text), [Fragment, Provides("a.b:c".into()), Imports("a.b:d".into()), header, Fragment]);
        assert_eq!(meanings("module a;\nimport std;"), [Implements("a".into()), Imports("std".into())]);
    }

    #[test]
    fn the_words_may_be_names() {
        let text = "struct A {\nimport b;\nmodule c;\n};\nmodule d;\nimport::T e;\nimport(f);\n/*\nimport g;*/\nint x; import h;";
        assert_eq!(meanings(text), []);
    }
}
