//! The languages that can be formatted. Each is set up once, when it is first met.

use std::collections::HashMap;
use std::path::Path;
use std::sync::{Arc, LazyLock, Mutex, OnceLock};

use topiary_core::{InjectionQuery, TopiaryQuery};
use topiary_tree_sitter_facade::{Language as Grammar, Node, Query, Tree};

use super::command::Command;
use super::injections::{self, Span};
use super::{Attempt, Failure, Task};
use crate::config::ProjectConfig;
use crate::diagnostic::{Code, Diagnostic};
use crate::files::{Files, locked, paths};

pub const CPP: &str = "cpp";
const FOLDER: &str = ".codegen/languages";

/// The names in fences and the file extensions that stand for each language.
const ALIASES: &[(&str, &[&str])] = &[
    (CPP, &["c++", "cxx", "cc", "c", "h", "hh", "hpp", "hxx", "h++", "inl", "ipp"]),
    ("markdown", &["md"]),
    ("json", &[]),
    ("toml", &[]),
    ("typescript", &["ts"]),
    ("csharp", &["cs", "c#"]),
    ("kotlin", &["kt"]),
    ("swift", &[]),
    ("html", &["htm"]),
    ("mdx", &[]),
    ("plain", &["txt"]),
    ("python", &["py", "pyi"]),
    ("rust", &["rs"]),
    ("lua", &[]),
    ("proto", &[]),
];

pub enum Engine {
    Command(Command),
    Topiary(Box<topiary_core::Language>),
}

pub struct Language {
    pub name: String,
    pub engine: Engine,
    grammar: Option<Grammar>,
    injections: Option<String>,
    /// For a command's language. Compiling a query for the C++ grammar takes longer than most runs.
    compiled: OnceLock<Result<InjectionQuery, String>>,
}

/// `None` for a language that is not configured; the error is why one cannot be used.
type SetUp = Result<Option<Arc<Language>>, String>;

pub struct Languages<'a> {
    config: &'a ProjectConfig,
    files: &'a Files,
    known: Mutex<HashMap<String, SetUp>>,
}

const CPP_INJECTIONS: &str = include_str!("queries/cpp.injections.scm");

/// Topiary's own query would run top-level values together, making `12` of `1` and `2`.
static JSON_FORMATTING: LazyLock<String> =
    LazyLock::new(|| format!("{}\n(document (_) @append_hardline)", topiary_queries::json()));

/// The grammar, the formatting query and the injection query.
fn built_in(name: &str) -> Option<(Grammar, Option<&'static str>, Option<&'static str>)> {
    Some(match name {
        CPP => (tree_sitter_cpp::LANGUAGE.into(), None, Some(CPP_INJECTIONS)),
        "markdown" => (
            tree_sitter_md::LANGUAGE.into(),
            Some(include_str!("queries/markdown.formatting.scm")),
            Some(include_str!("queries/markdown.injections.scm")),
        ),
        "json" => (tree_sitter_json::LANGUAGE.into(), Some(&JSON_FORMATTING), None),
        "toml" => (tree_sitter_toml_ng::LANGUAGE.into(), Some(topiary_queries::toml()), None),
        _ => return None,
    })
}

fn standard_name(alias: &str) -> Option<&'static str> {
    ALIASES.iter().find(|(name, aliases)| *name == alias || aliases.contains(&alias)).map(|(name, _)| *name)
}

fn compile_injections(grammar: &Grammar, text: &str, language: &str) -> Result<InjectionQuery, String> {
    // topiary reads only the `#set!` spelling.
    InjectionQuery::new(grammar, &text.replace("#injection_language!", "#set! injection.language"))
        .map_err(|_| bad_query(grammar, text, language, "injections.scm"))
}

/// topiary's message is a drawing with places in its own source, so tree-sitter is asked again.
fn bad_query(grammar: &Grammar, text: &str, language: &str, file: &str) -> String {
    let path = format!("{FOLDER}/{language}/{file}");
    let Err(error) = Query::new(grammar, text) else {
        return format!("{path} is not a valid query: it lacks a capture or has a predicate that Topiary cannot use");
    };
    let (start, said) = (error.range.start_point(), error.to_string());
    let first_line = said.lines().next().unwrap_or_default();
    let cause = first_line.split_once(". ").map_or(first_line, |(_, cause)| cause).trim_end_matches(':');
    format!("{path}:{}:{} is not a valid query: {cause}", start.row() + 1, start.column() + 1)
}

impl<'a> Languages<'a> {
    pub fn new(config: &'a ProjectConfig, files: &'a Files) -> Self {
        Self { config, files, known: Mutex::default() }
    }

    /// A name under which the project has a formatter is taken as it is.
    fn canonical(&self, alias: &str) -> Option<String> {
        let lower = alias.to_lowercase();
        let configured = [alias, &lower].into_iter().find(|name| self.config.formatters.contains_key(*name));
        configured.or_else(|| standard_name(&lower)).map(str::to_owned)
    }

    pub fn of_file(&self, path: &Path, declared: &str) -> String {
        path.extension()
            .and_then(|extension| self.canonical(extension.to_str()?))
            .unwrap_or_else(|| declared.to_owned())
    }

    /// `None` for a language that is not configured.
    pub fn get(&self, alias: &str) -> Attempt<Option<Arc<Language>>> {
        let name = self.canonical(alias).unwrap_or_else(|| alias.to_owned());
        let mut known = locked(&self.known);
        known
            .entry(name)
            .or_insert_with_key(|name| self.set_up(name).map(|language| language.map(Arc::new)))
            .clone()
            .map_err(Failure::Setup)
    }

    fn query(&self, language: &str, file: &str, built_in: Option<&str>) -> Result<Option<String>, String> {
        let path = self.files.root().join(FOLDER).join(language).join(file);
        match self.files.kind(&path) {
            Some(_) => self
                .files
                .read_text(&path, Code::FormatterFailed)
                .map(Some)
                .map_err(|error| format!("{}: {}", self.files.show(&path), error.message)),
            None => Ok(built_in.map(str::to_owned)),
        }
    }

    /// A warning for each of the project's queries that has no effect.
    pub fn idle_queries(&self) -> Vec<Diagnostic> {
        let (top, mut warnings) = (self.files.root().join(FOLDER), Vec::new());
        for folder in self.files.list(&top).unwrap_or_default().keys() {
            let name = folder.to_string_lossy();
            for file in self.files.list(&top.join(folder)).unwrap_or_default().keys() {
                let path = top.join(folder).join(file);
                let has_content = || {
                    self.files
                        .read_text(&path, Code::FormatterFailed)
                        .is_ok_and(|text| text.contains("@injection.content") || !text.contains('@'))
                };
                let cause = match file.to_str() {
                    _ if !paths::has_extension(&path, &["scm"]) => continue,
                    _ if built_in(&name).is_none() => "only the folders cpp, json, markdown and toml have a grammar",
                    Some("injections.scm") if has_content() => continue,
                    Some("injections.scm") => "it captures no @injection.content",
                    Some("formatting.scm") if self.config.formatters.contains_key(&*name) => {
                        "a command formats this language"
                    }
                    Some("formatting.scm") => continue,
                    _ => "only injections.scm and formatting.scm are read",
                };
                let warning = Diagnostic::new(Code::InjectionSkipped, format!("this query is ignored: {cause}"));
                warnings.push(warning.in_file(self.files.show(&path)));
            }
        }
        warnings
    }

    fn set_up(&self, name: &str) -> Result<Option<Language>, String> {
        let configured = self.config.formatters.get(name);
        let Some((grammar, formatting, injections)) = built_in(name) else {
            let is_plain_name = !name.contains(['/', '.']);
            if configured.is_none() && is_plain_name && self.files.is_folder(&self.files.root().join(FOLDER).join(name))
            {
                return Err(format!("{FOLDER}/{name} has no built-in grammar; name a command under formatters.{name}"));
            }
            let engine =
                configured.map(|words| Command::configured(words, self.files)).transpose()?.map(Engine::Command);
            return Ok(engine.map(|engine| Language {
                name: name.to_owned(),
                engine,
                grammar: None,
                injections: None,
                compiled: Default::default(),
            }));
        };
        let injections = self.query(name, "injections.scm", injections)?;
        let engine = match (configured, self.query(name, "formatting.scm", formatting)?) {
            (Some(words), _) => Engine::Command(Command::configured(words, self.files)?),
            (None, None) => Engine::Command(Command::clang_format(self.files)?),
            (None, Some(query)) => Engine::Topiary(Box::new(topiary_core::Language {
                name: name.to_owned(),
                formatting_query: TopiaryQuery::new(&grammar, &query)
                    .map_err(|_| bad_query(&grammar, &query, name, "formatting.scm"))?,
                injection_query: injections
                    .as_deref()
                    .map(|text| compile_injections(&grammar, text, name))
                    .transpose()?,
                grammar: grammar.clone(),
                indent: None,
            })),
        };
        Ok(Some(Language {
            name: name.to_owned(),
            engine,
            grammar: Some(grammar),
            injections,
            compiled: Default::default(),
        }))
    }
}

fn first_error(node: &Node) -> usize {
    let mut cursor = node.walk();
    let broken = node.children(&mut cursor).find(Node::has_error);
    broken.map_or(node.start_position().row() as usize + 1, |child| first_error(&child))
}

impl Language {
    pub fn may_inject(&self, text: &str) -> bool {
        self.injections.as_deref().is_some_and(|query| query != CPP_INJECTIONS || text.contains("R\""))
    }

    /// Any text is Markdown, and the C++ grammar trips over valid code, so only the others can fail.
    pub fn parse(&self, text: &str) -> Attempt<Tree> {
        // The JSON grammar lacks `1e+5`. The tree has only offsets, so it can be made from other text.
        let text = if self.name == "json" { text.replace("e+", "e-").replace("E+", "E-") } else { text.to_owned() };
        let tree = self.grammar.as_ref().and_then(|grammar| topiary_core::parse(&text, grammar, true).ok());
        let tree = tree.ok_or_else(|| Failure::Setup(format!("cannot parse {}", self.name)))?;
        if tree.root_node().has_error() && !matches!(self.name.as_str(), CPP | "markdown") {
            return Err(Failure::Syntax(format!(
                "a syntax error on line {} of the {}",
                first_error(&tree.root_node()),
                self.name
            )));
        }
        Ok(tree)
    }

    pub fn spans(&self, tree: &Tree, text: &str, task: &Task) -> Attempt<Vec<Span>> {
        let query = match (&self.engine, self.grammar.as_ref().zip(self.injections.as_ref())) {
            (Engine::Topiary(topiary), _) => topiary.injection_query.as_ref(),
            (_, Some((grammar, source))) => Some(
                self.compiled
                    .get_or_init(|| compile_injections(grammar, source, &self.name))
                    .as_ref()
                    .map_err(|cause| Failure::Setup(cause.clone()))?,
            ),
            _ => None,
        };
        query.map_or(Ok(Vec::new()), |query| injections::find(query, tree, text, |message| task.warn(message)))
    }
}
