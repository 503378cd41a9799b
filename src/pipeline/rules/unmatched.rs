//! Decides which entries of the config to report as matching nothing.
//!
//! One config serves all the targets of a build, and a target's run parses only its own headers. There an entry is
//! reported only if the text of the project's other headers shows that it cannot be meant for one of them.

use std::cell::LazyCell;

use rustc_hash::FxHashSet;

use crate::diagnostic::Diagnostic;
use crate::globs::{PathGlobs, SPECIAL};
use crate::pipeline::Context;
use crate::pipeline::load::Rules;
use crate::pipeline::parse::Input;
use crate::pipeline::scan::header_paths;
use crate::source::directives;

pub struct Unmatched {
    pub warning: Diagnostic,
    /// Globs on qualified names. None at all stands for any name.
    pub names: Vec<String>,
    pub sought_in: SoughtIn,
}

pub enum SoughtIn {
    /// The inputs that these globs cover, or all.
    Inputs(Option<PathGlobs>),
    /// Every file that an input includes.
    Model,
}

/// A header of the project that is no parsed input of this run.
struct OtherHeader {
    name: String,
    is_in_the_model: bool,
    /// Each of its words once, with spaces between.
    words: String,
    /// It includes one of `libraries` that this run has not read.
    has_another_library: bool,
}

fn is_no_letter(character: char) -> bool {
    !character.is_alphanumeric() && character != '_'
}

impl OtherHeader {
    /// Macros often open the namespaces, so only the last part of a name that has any letters is looked for.
    fn may_declare(&self, glob: &str) -> bool {
        let name = glob.split(['<', '(']).next().unwrap_or_default();
        let last = name.rsplit("::").find(|part| !part.chars().all(is_no_letter)).unwrap_or_default();
        let has_choices = last.contains(|character| SPECIAL.contains(&character) && !"*?".contains(character));
        self.has_another_library || has_choices || last.split(is_no_letter).all(|piece| self.words.contains(piece))
    }

    fn may_match(&self, entry: &Unmatched) -> bool {
        let is_concerned = match &entry.sought_in {
            SoughtIn::Inputs(globs) => globs.as_ref().is_none_or(|globs| globs.is_match(&self.name)),
            SoughtIn::Model => !self.is_in_the_model,
        };
        is_concerned && (entry.names.is_empty() || entry.names.iter().any(|glob| self.may_declare(glob)))
    }
}

fn other_headers(context: &Context, inputs: &[Input]) -> Vec<OtherHeader> {
    let files = &context.run.files;
    let parsed = FxHashSet::from_iter(inputs.iter().map(|input| input.header.name.as_str()));
    let modelled =
        FxHashSet::from_iter(inputs.iter().flat_map(|input| input.unit.files()).map(|file| file.path.as_str()));
    let libraries = crate::globs::compile(&context.config.libraries, true).unwrap_or_default();
    let others = header_paths(context).into_iter().filter(|path| !parsed.contains(files.show(path).as_str()));
    let read = others.filter_map(|path| {
        let (name, bytes) = (files.show(&path), files.read(&path).ok()?);
        let (text, tokens) = (String::from_utf8_lossy(&bytes), directives::skim(&bytes));
        let mut includes = directives::directives(&tokens).filter_map(|line| line.include());
        Some(OtherHeader {
            is_in_the_model: modelled.contains(name.as_str()),
            words: Vec::from_iter(FxHashSet::from_iter(text.split(is_no_letter))).join(" "),
            has_another_library: includes
                .any(|include| libraries.is_match(&include.name) && !modelled.contains(include.name.as_str())),
            name,
        })
    });
    read.collect()
}

pub fn warnings(context: &Context, rules: &Rules, inputs: &[Input], unmatched: Vec<Unmatched>) -> Vec<Diagnostic> {
    let others = LazyCell::new(|| other_headers(context, inputs));
    let is_certain = |entry: &Unmatched| {
        // With `-a`, a header that only other rules need is not parsed.
        let has_seen_all =
            rules.has_all_inputs && (rules.is_complete || matches!(entry.sought_in, SoughtIn::Inputs(_)));
        has_seen_all || (context.target.is_some() && !others.iter().any(|header| header.may_match(entry)))
    };
    unmatched.into_iter().filter(is_certain).map(|entry| entry.warning).collect()
}
