//! Turns the statements of modules into directives, since libclang could import only a module that it compiled itself.
//!
//! ```cpp
//! export module geo;       // #pragma once
//! import base;             // #include "/project/src/base.cppm"
//! export struct Point {};  // extern "C++" extern "C++" extern "C++" struct Point {};
//! ```
//!
//! `../modules` then mends and checks what an include does that an import would not.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::PathBuf;

use super::main_file;
use super::source::Source;
use crate::job::{Job, Mode};
use crate::source::directives::{self, Conditional};
use crate::source::edits::Edit;
use crate::source::lexer;
use crate::source::modules::{self, Meaning, Statement};

/// libclang shows nothing below a real `export`. A linkage specification may stand in the same places, and nobody
/// writes three in a row, so the cursors still tell what is exported.
const EXPORT: &str = "#undef export\n#define export extern \"C++\" extern \"C++\" extern \"C++\"\n";
pub const BLOCKS_OF_AN_EXPORT: usize = 3;

/// What `import std` declares. `<execution>` is missing, as it would bring in a threading library.
const STANDARD_HEADERS: &str = "algorithm any array atomic barrier bit bitset cassert cctype cerrno cfenv cfloat charconv \
chrono cinttypes climits clocale cmath compare complex concepts condition_variable coroutine csetjmp csignal cstdarg \
cstddef cstdint cstdio cstdlib cstring ctime cuchar cwchar cwctype deque exception expected filesystem flat_map \
flat_set format forward_list fstream functional future generator initializer_list inplace_vector iomanip ios iostream \
iterator latch limits list locale map mdspan memory memory_resource mutex new numbers numeric optional print queue \
random ranges ratio regex scoped_allocator semaphore set shared_mutex source_location span spanstream sstream stack \
stacktrace stdexcept stdfloat stop_token string string_view syncstream system_error thread tuple type_traits typeindex \
typeinfo unordered_map unordered_set utility valarray variant vector version";

/// The directives that give an imported file its own macros, and those that give the importer its own back.
#[derive(Clone, Default, PartialEq)]
pub struct MacroSwitch {
    pub before: String,
    pub after: String,
}

/// By the file and the offset of each import.
pub type MacroSwitches = BTreeMap<(PathBuf, usize), MacroSwitch>;

fn error(message: &str) -> String {
    format!("#error {message}\n")
}

fn include_of_module(name: &str, job: &Job) -> String {
    if modules::is_standard_library(name) {
        let include = |name| format!("#if __has_include(<{name}>)\n#include <{name}>\n#endif\n");
        return STANDARD_HEADERS.split(' ').map(include).collect();
    }
    let source = job.flags.module_named(name, &job.root);
    let include = source.and_then(|module| main_file::include(&module.path).map_err(|cause| cause.message.clone()));
    include.map_or_else(|cause| error(&cause), |line| line + "\n")
}

fn directives_for(statement: &Statement, job: &Job, switch: &MacroSwitch) -> String {
    let switched = |include: String| format!("{}{include}{}", switch.before, switch.after);
    match &statement.meaning {
        Meaning::Fragment => String::new(),
        // The error has the front end parse the header whole and alone.
        _ if job.is_shared() || matches!(job.mode, Mode::SavePrefix(_) | Mode::AfterPrefix(_)) => {
            error("it uses modules")
        }
        Meaning::Provides(_) => format!("#pragma once\n{EXPORT}"),
        Meaning::Implements(name) | Meaning::Imports(name) => switched(include_of_module(name, job)),
        Meaning::ImportsHeader(header) if header.is_angled => switched(format!("#include <{}>\n", header.name)),
        Meaning::ImportsHeader(header) => switched(format!("#include \"{}\"\n", header.name)),
    }
}

/// The directives to insert into `text`, in which the statements have been blanked.
pub fn edits(source: &Source, text: &[u8], job: &Job, switches: &MacroSwitches) -> Vec<Edit> {
    let mut edits = Vec::new();
    for statement in &source.module_statements {
        let start = statement.range.start;
        let switch = switches.get(&(source.path.clone(), start)).cloned().unwrap_or_default();
        let mut lines = format!("\n{}", directives_for(statement, job, &switch));
        let _ = writeln!(lines, "#line {}", source.position(start).line);
        edits.push(Edit::new(start..start, lines));
    }
    // A `#line` in a skipped branch does nothing, so each later branch sets `__LINE__` right again.
    let tokens = if edits.is_empty() { Vec::new() } else { lexer::code(text) };
    for directive in directives::directives(&tokens) {
        if matches!(directive.conditional(), Some(Conditional::Next | Conditional::Close)) {
            let end = directive.range().end;
            edits.push(Edit::new(end..end, format!("\n#line {}", source.position(end).line + 1)));
        }
    }
    edits
}
