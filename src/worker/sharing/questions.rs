//! What a shared unit must check of the questions about a header, beyond treating their probes as code.
//!
//! A probe that compiles is judged as any declaration is. Two kinds of question leave too little code for that:
//!
//! ```cpp
//! // a.h
//! #define LIMIT 4
//! namespace app { struct Key; } using namespace app;
//! // b.h
//! #define LIMIT 4   // The node of a macro says where it is defined, which its expansion does not show.
//! struct Key {};    // After a.h, the probe for `sizeof(Key)` fails, and a failed probe has no references.
//! ```
//!
//! The orphan rule applies to probes too, and they follow all headers. But a probe for a class that the header's own code
//! has already instantiated, as the type of a field or as a base, instantiates nothing anew.

use clang::{Entity, EntityKind};
use rustc_hash::{FxHashMap, FxHashSet};

use super::declarations::{Declarations, Member, scope_before};
use crate::model::Question;
use crate::preprocessor::{Run, Site};
use crate::source::lexer::{self, Kind};
use crate::worker::clang::cursors::has_a_template;
use crate::worker::clang::errors::ParseError;
use crate::worker::clang::input::probes;
use crate::worker::clang::input::source::Class;
use crate::worker::clang::unit::FileId;

#[derive(Default)]
struct OfHeader {
    macros: Vec<String>,
    /// For each entity that a word of a failed probe could name, its declarations.
    namesakes: Vec<Vec<Site>>,
    /// A probe failed, and an error elsewhere in the unit may be the cause.
    may_have_caught_an_error: bool,
}

/// A probe that could instantiate something.
struct LateProbe {
    site: Site,
    /// The probe instantiates nothing if the header has read one of these sites.
    unless_after: Vec<Site>,
}

#[derive(Default)]
pub struct Questions {
    /// By the index of a header in the job.
    headers: Vec<OfHeader>,
    /// By the file of a header's probes.
    late_probes: FxHashMap<FileId, Vec<LateProbe>>,
}

impl Questions {
    /// `held` has the classes that each stretch of code holds by value.
    pub fn new<'a>(
        declarations: &Declarations<'_, 'a>,
        held: &FxHashSet<(Site, Entity<'a>)>,
        errors: &[ParseError],
    ) -> Self {
        let (unit, job) = (declarations.unit, declarations.unit.sources.job);
        if !job.has_questions() {
            return Self::default();
        }
        let failures = probes::failures(unit.translation_unit, job);
        let of_header = |questions: &Vec<Question>| {
            let mut header = OfHeader::default();
            for question in questions {
                match question {
                    Question::Macro(name) => header.macros.push(name.clone()),
                    Question::Traits(text)
                    | Question::Instance(text)
                    | Question::Value(text)
                    | Question::ValueIn(_, text)
                        if failures.contains_key(question) =>
                    {
                        header.namesakes.extend(namesakes(text, declarations));
                        header.may_have_caught_an_error = !errors.is_empty();
                    }
                    _ => {}
                }
            }
            header
        };
        Self { headers: job.questions.iter().map(of_header).collect(), late_probes: late_probes(declarations, held) }
    }

    /// A probe in this file of probes that could use an orphan.
    pub fn late_probe(&self, probes: FileId, alone: &Run) -> Option<Site> {
        let is_late = |probe: &&LateProbe| probe.unless_after.iter().all(|&site| alone.time(site).is_none());
        Some(self.late_probes.get(&probes)?.iter().find(is_late)?.site)
    }

    /// Whether a reply for the header at this index may be another alone.
    pub fn differ(&self, header: usize, alone: &Run, shared: &Run) -> bool {
        let Some(header) = self.headers.get(header) else { return false };
        header.may_have_caught_an_error
            || header.macros.iter().any(|name| !alone.agrees_on_macro(shared, name))
            || header.namesakes.iter().any(|sites| sites.iter().all(|&site| alone.time(site).is_none()))
    }
}

/// A probe stands in the global namespace, which decides what its words could name.
fn namesakes(text: &str, declarations: &Declarations) -> Vec<Vec<Site>> {
    let (tokens, mut found) = (lexer::code(text.as_bytes()), Vec::new());
    for (index, word) in tokens.iter().enumerate().filter(|(_, word)| word.kind == Kind::Identifier) {
        let is_in_reach = |other: &&Member| match scope_before(&tokens[..index]) {
            Some(scope) if !scope.is_empty() => declarations.is_visible_in(&other.scope, scope),
            _ => other.scope.is_empty() || declarations.is_nominated(&other.scope),
        };
        let named = declarations.named(&text[word.start..word.end()]).filter(is_in_reach);
        found.extend(named.map(|other| declarations.sites_of(other.entity)));
    }
    found
}

fn late_probes<'a>(
    declarations: &Declarations<'_, 'a>,
    held: &FxHashSet<(Site, Entity<'a>)>,
) -> FxHashMap<FileId, Vec<LateProbe>> {
    let is_probe = |site: &Site| declarations.unit.class(site.file) == Class::Probes;
    let mut holders = FxHashMap::<Entity, Vec<Site>>::default();
    for &(site, class) in held.iter().filter(|(site, _)| !is_probe(site)) {
        holders.entry(class.get_canonical_entity()).or_default().push(site);
    }
    let mut found = FxHashMap::<_, Vec<_>>::default();
    for member in declarations.members.iter().filter(|member| is_probe(&member.site)) {
        let unless_after = match member.entity.get_kind() {
            // It evaluates an expression, or the initializer of a static member.
            EntityKind::VarDecl => Vec::new(),
            EntityKind::StructDecl => match probes::class_in(member.entity) {
                Some(class) if !has_a_template(class) => continue,
                Some(class) => holders.get(&class.get_canonical_entity()).cloned().unwrap_or_default(),
                None => Vec::new(),
            },
            _ => continue,
        };
        found.entry(member.site.file).or_default().push(LateProbe { site: member.site, unless_after });
    }
    found
}
