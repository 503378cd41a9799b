//! Works out how an output reaches the module units among its inputs, which it cannot include.
//!
//! A source for one module becomes an implementation unit of it, so that it can define what the module's blocks declare.
//! Any other output imports the modules. Neither kind sees what the interface includes, so both repeat those lines.

use std::path::{Path, PathBuf};

use crate::compdb::Flags;
use crate::files::{Files, paths};
use crate::output::assemble::ModuleLines;
use crate::output::includes::Includes;
use crate::pipeline::parse::Input;
use crate::source::directives::{self, Include};
use crate::source::encoding::header_text;
use crate::source::lexer;
use crate::source::lines::LineIndex;
use crate::source::modules::{self, Meaning, without_partition};

/// The name of the module that an input is a unit of.
pub fn module_of(input: &Input) -> Option<&str> {
    input.unit.own.module.as_deref().map(without_partition)
}

/// The name of the module unit that an entry of `includes` names, by its path from the root or from the input.
pub fn named_by<'f>(entry: &str, header: &Path, flags: &'f Flags, files: &Files) -> Option<&'f str> {
    let include = Include::parse(entry.as_bytes()).filter(|_| !flags.modules.is_empty())?;
    let places = [files.root(), paths::folder_of(header)].map(|folder| paths::normalize(&folder.join(&include.name)));
    places.iter().find_map(|path| flags.module_at(path)).map(|module| module.name.as_str())
}

/// The way to spell an include of the input in the output, which may lie in another folder.
fn rebased(include: &Include, input: &Input, includes: &Includes) -> String {
    let beside: PathBuf = paths::normalize(&paths::folder_of(&input.header.path).join(&include.name));
    match include.is_angled {
        true => format!("<{}>", include.name),
        false if includes.files.is_file(&beside) => includes.of_file(&beside),
        false => format!("\"{}\"", include.name),
    }
}

/// The directives before the module declaration. A header takes the macros back, as its includer has not asked for them.
fn global_fragment(text: &[u8], input: &Input, includes: &Includes, is_header: bool) -> String {
    let (tokens, mut lines, mut macros) = (lexer::code(text), Vec::new(), Vec::new());
    for directive in directives::directives(&tokens) {
        macros.extend(directive.definition().filter(|_| is_header).map(|(name, _)| header_text(name)));
        lines.push(match directive.include() {
            Some(include) => format!("#include {}", rebased(&include, input, includes)),
            None => header_text(&text[directive.range()]),
        });
    }
    // The module declaration may itself stand in a conditional.
    let depth =
        directives::directives(&tokens).filter_map(|directive| directive.conditional()).map(|part| part.nesting());
    lines.extend((0..depth.sum::<i32>()).map(|_| "#endif".to_owned()));
    let pragmas =
        |action: &str| Vec::from_iter(macros.iter().map(|name| format!("#pragma {action}_macro(\"{name}\")")));
    [pragmas("push"), lines, pragmas("pop")].concat().join("\n")
}

impl ModuleLines {
    /// `None` where the import is implied.
    fn import_of(&self, name: &str) -> Option<String> {
        let module = without_partition(name);
        match self.implemented.as_deref() == Some(module) {
            true => (module != name).then(|| format!("import {};", &name[module.len()..])),
            false => Some(format!("import {module};")),
        }
    }

    pub fn add_import(&mut self, name: &str) {
        self.imports.extend(self.import_of(name));
    }

    /// Adds what it takes to see all that the module unit `input` sees.
    pub fn add_input(&mut self, input: &Input, includes: &Includes) {
        let text = input.header.scan.hand_written(&input.header.bytes);
        let lines = LineIndex::new(&text);
        for statement in modules::statements(&text) {
            match &statement.meaning {
                _ if input.unit.own.is_skipped(lines.line(statement.range.start)) => {}
                Meaning::Provides(name) => {
                    let is_header = !paths::is_source(includes.output);
                    self.fragments.push(global_fragment(&text[..statement.range.start], input, includes, is_header));
                    self.add_import(name);
                }
                Meaning::Imports(name) => self.add_import(name),
                Meaning::ImportsHeader(header) => {
                    self.imports.push(format!("import {};", rebased(header, input, includes)))
                }
                Meaning::Fragment | Meaning::Implements(_) => {}
            }
        }
    }
}
