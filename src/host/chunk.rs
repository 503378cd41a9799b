//! Compiled scripts. The prelude shares a chunk with each script, which is how its locals are
//! visible there, so line numbers in messages must be mapped back.

use std::sync::{Arc, OnceLock};

use mlua::chunk::{ChunkMode, Compiler};
use mlua::{Function, Lua};

use crate::diagnostic::{Diagnostic, Position};
use crate::model::Traits;
use crate::rule::Script;

/// Short, because Luau cuts long chunk names in messages.
const JOINED_NAME: &str = "<rule>";
pub const BOOTSTRAP_NAME: &str = "<host>";
/// Ends a prelude file's last statement, which a following `(` would otherwise continue.
const SEPARATOR: &str = "\ndo end\n";

pub struct Chunk {
    pub name: String,
    bytecode: Vec<u8>,
    text: Arc<str>,
    /// The bytecode for a debugger, which keeps every variable and counts every statement.
    observable: OnceLock<Vec<u8>>,
    pub names_a_trait: bool,
    /// Each file in the chunk, and the number of lines before it.
    files: Vec<(String, usize)>,
}

fn compile(text: &str) -> Result<Vec<u8>, String> {
    Compiler::new().compile(text).map_err(|error| match error {
        mlua::Error::SyntaxError { message, .. } => message,
        other => other.to_string(),
    })
}

impl Chunk {
    /// The error starts with the file and line.
    pub fn compile(prelude: &[Script], script: &Script) -> Result<Self, String> {
        let alone = |script: &Script| compile(&script.text).map_err(|cause| format!("{}:{cause}", script.path));
        let mut text = String::new();
        let mut files = Vec::new();
        for part in prelude {
            alone(part)?;
            // A file that ends in `return` is a module; nothing can follow it in a chunk.
            if compile(&format!("{}{SEPARATOR}", part.text)).is_ok() {
                files.push((part.path.clone(), text.matches('\n').count()));
                text.extend([&*part.text, SEPARATOR]);
            }
        }
        let names_a_trait = Traits::is_named_in(&text) || Traits::is_named_in(&script.text);
        let mut chunk = Self {
            name: script.path.clone(),
            names_a_trait,
            bytecode: alone(script)?,
            text: script.text.clone(),
            observable: OnceLock::new(),
            files,
        };
        if !text.is_empty() {
            chunk.name = JOINED_NAME.into();
            chunk.files.push((script.path.clone(), text.matches('\n').count()));
            chunk.text = (text + &script.text).into();
            chunk.bytecode =
                compile(&chunk.text).map_err(|cause| chunk.with_true_lines(&format!("{JOINED_NAME}:{cause}")))?;
        }
        Ok(chunk)
    }

    /// The bytecode is our own compiler's; scripts have no way to load any.
    fn load_bytecode(&self, bytecode: &[u8], lua: &Lua) -> mlua::Result<Function> {
        lua.load(bytecode).set_name(format!("@{}", self.name)).set_mode(ChunkMode::Binary).into_function()
    }

    pub fn load(&self, lua: &Lua) -> mlua::Result<Function> {
        self.load_bytecode(&self.bytecode, lua)
    }

    pub fn load_to_observe(&self, lua: &Lua) -> mlua::Result<Function> {
        let compiler = Compiler::new().set_optimization_level(0).set_debug_level(2).set_coverage_level(1);
        // Without optimization, a huge function may need more registers than there are.
        let compile = || compiler.compile(&*self.text).unwrap_or_else(|_| self.bytecode.clone());
        self.load_bytecode(self.observable.get_or_init(compile), lua)
    }

    /// The path of each file in the chunk, and the number of lines before it.
    pub fn parts(&self) -> impl Iterator<Item = (&str, usize)> {
        let alone = self.files.is_empty().then_some((self.name.as_str(), 0));
        self.files.iter().map(|(path, before)| (path.as_str(), *before)).chain(alone)
    }

    /// The file and the line behind a line of the chunk called `name`.
    pub fn true_place<'a>(&'a self, name: &'a str, line: usize) -> (&'a str, usize) {
        let file = self.files.iter().rfind(|(_, before)| name == JOINED_NAME && *before < line);
        file.map_or((name, line), |(path, before)| (path, line - before))
    }

    pub fn with_true_lines(&self, message: &str) -> String {
        let mut pieces = message.split(JOINED_NAME);
        let mut mapped = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            match leading_line(piece) {
                Some((line, rest)) => {
                    let (path, line) = self.true_place(JOINED_NAME, line);
                    mapped += &format!("{path}:{line}{rest}");
                }
                None => mapped.extend([JOINED_NAME, piece]),
            }
        }
        mapped
    }
}

/// Reads `:12` from the start of `text`.
fn leading_line(text: &str) -> Option<(usize, &str)> {
    let number = text.strip_prefix(':')?;
    let rest = number.trim_start_matches(|character: char| character.is_ascii_digit());
    Some((number[..number.len() - rest.len()].parse().ok()?, rest))
}

/// Moves a leading `path:line:` from the message to the diagnostic's place.
pub fn locate<'a>(mut diagnostic: Diagnostic, mut paths: impl Iterator<Item = &'a str>) -> Diagnostic {
    let message = diagnostic.message.clone();
    if let Some((path, (line, rest))) = paths.find_map(|path| Some((path, leading_line(message.strip_prefix(path)?)?)))
    {
        diagnostic.message = rest.trim_start_matches([':', ' ']).to_owned();
        diagnostic = diagnostic.at(path, Position::line(line as u32));
    }
    diagnostic
}
