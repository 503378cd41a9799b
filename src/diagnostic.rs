//! Errors and warnings as data. Only `cli` prints them.

use std::ops::{Deref, DerefMut};

use serde::{Deserialize, Serialize};

pub type Result<T> = std::result::Result<T, Diagnostic>;

macro_rules! codes {
    ($($name:ident = $text:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
        pub enum Code { $($name,)* }

        impl Code {
            pub fn as_str(self) -> &'static str {
                match self { $(Self::$name => $text,)* }
            }
        }
    };
}

codes! {
    RuleNotFound = "E001",
    ConfigVersion = "E002",
    ScriptMissing = "E003",
    GroupingOmittedId = "E004",
    PathEscapes = "E005",
    TransformFailed = "E006",
    PreambleFailed = "E007",
    GroupingFailed = "E008",
    BadTransformResult = "E009",
    HostNotAllowed = "E010",
    InputNotFound = "E011",
    CannotWrite = "E012",
    BadConfigValue = "E015",
    BadYaml = "E016",
    ParseFailed = "E018",
    PathClaimedTwice = "E019",
    AmbiguousRule = "E025",
    UnknownModule = "E027",
    ModuleFailed = "E028",
    ModuleCycle = "E029",
    BadDatabase = "E040",
    NoLibclang = "E041",
    BadAnchors = "E043",
    OverwriteRefused = "E044",
    ChangedMeanwhile = "E045",
    PastLimit = "E046",
    FormatterFailed = "E047",
    NotIdempotent = "E048",
    CompilerDisagrees = "E049",
    CannotVerify = "E050",
    StaleBlock = "E051",
    StrayOutput = "E052",
    UntrackedOutput = "E053",
    BadOption = "E054",
    AnchorOrEntityMissing = "W003",
    HeaderNotWritable = "W004",
    UnknownKey = "W006",
    IdleMarker = "W020",
    EditedStaleOutput = "W021",
    InjectionSkipped = "W022",
    InexactView = "W023",
    SeveralMeanings = "W024",
    ContextMissing = "W025",
    TargetsClash = "W026",
    OutputNotCompiled = "W027",
    NoDatabase = "W028",
    RuleWarns = "W029",
    GuessedCodePage = "W030",
    MarkerRejected = "W031",
    UnknownOption = "W032",
    UnfitParam = "W033",
    AccessChanged = "W034",
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Severity {
    Warning,
    Error,
    /// The Luau VM itself failed.
    Fatal,
}

/// Line and column count from 1; the column is in bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

impl Position {
    pub fn line(line: u32) -> Self {
        Self { line, column: 1 }
    }
}

/// Boxed, so that a `Result` stays small.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Diagnostic(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Details {
    pub code: Code,
    pub severity: Severity,
    pub message: String,
    pub file: Option<String>,
    pub position: Option<Position>,
    pub rule: Option<String>,
    pub entity: Option<String>,
    pub notes: Vec<String>,
    pub help: Option<String>,
}

impl Diagnostic {
    pub fn new(code: Code, message: impl Into<String>) -> Self {
        let is_warning = code.as_str().starts_with('W');
        Self(Box::new(Details {
            code,
            severity: if is_warning { Severity::Warning } else { Severity::Error },
            message: message.into(),
            file: None,
            position: None,
            rule: None,
            entity: None,
            notes: Vec::new(),
            help: None,
        }))
    }

    pub fn in_file(mut self, file: impl Into<String>) -> Self {
        self.file = Some(file.into());
        self
    }

    pub fn at(mut self, file: impl Into<String>, position: Position) -> Self {
        self.position = Some(position);
        self.in_file(file)
    }

    pub fn for_rule(mut self, rule: impl Into<String>) -> Self {
        self.rule = Some(rule.into());
        self
    }

    pub fn for_entity(mut self, entity: impl Into<String>) -> Self {
        self.entity = Some(entity.into());
        self
    }

    pub fn with_note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    pub fn with_severity(mut self, severity: Severity) -> Self {
        self.severity = severity;
        self
    }
}

impl Deref for Diagnostic {
    type Target = Details;

    fn deref(&self) -> &Details {
        &self.0
    }
}

impl DerefMut for Diagnostic {
    fn deref_mut(&mut self) -> &mut Details {
        &mut self.0
    }
}

/// The candidate that `word` is most likely a misspelling of.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.to_lowercase();
    candidates.into_iter().min_by_key(|known| strsim::damerau_levenshtein(&word, &known.to_lowercase()))
}
