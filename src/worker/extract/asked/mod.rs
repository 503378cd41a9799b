//! The replies to a job's questions, read from the probes that were parsed after its headers.

mod binding;
mod instances;
mod macros;
mod references;

use std::sync::Arc;

use clang::{Entity, EntityKind, Type};
use rustc_hash::FxHashMap;

use super::names::{self, Names};
use super::variables::constant;
use super::{Extractor, enums};
use crate::model::{FileModel, Id, Node, Question, Reply, Traits};
use crate::source::{lexer, literal};
use crate::worker::clang::cursors::{is_linkage_block, is_record, is_specialization, is_tag, templates_of};
use crate::worker::clang::errors::ParseError;
use crate::worker::clang::input::probes::{self, Probes};
use crate::worker::clang::input::source::Class;
use crate::worker::clang::unit::{FileId, ParsedUnit, Place};

/// What libclang made of the probes.
pub(super) struct Probed<'a> {
    by_name: FxHashMap<String, Entity<'a>>,
    /// Each failure says whether only access failed, which leaves the types as they should be.
    failures: FxHashMap<usize, bool>,
}

impl<'a> Probed<'a> {
    fn new(unit: &ParsedUnit<'a>) -> Self {
        let written =
            unit.declarations.iter().filter(|entity| unit.class(unit.place_of(**entity).file) == Class::Probes);
        let (mut pending, mut by_name) = (Vec::from_iter(written.copied()), FxHashMap::default());
        while let Some(entity) = pending.pop() {
            let name = entity.get_name().unwrap_or_default();
            // A constant may be probed inside the user's namespaces.
            if entity.get_kind() == EntityKind::Namespace && !name.starts_with(probes::PREFIX) {
                pending.extend(entity.get_children());
            } else {
                by_name.insert(name, entity);
            }
        }
        let job = unit.sources.job;
        let failures = probes::failures(unit.translation_unit, unit.sources.job);
        let failures = job.all_questions().filter_map(|(number, question)| Some((number, *failures.get(question)?)));
        Self { by_name, failures: failures.collect() }
    }

    fn get(&self, number: usize, suffix: &str) -> Option<Entity<'a>> {
        self.by_name.get(&(probes::name(number) + suffix)).copied()
    }

    /// The probe for a type, if that is complete.
    fn of_type(&self, number: usize) -> Option<Entity<'a>> {
        self.get(number, "").filter(|_| self.failures.get(&number).copied().unwrap_or(true))
    }

    fn record(&self, number: usize) -> Option<Entity<'a>> {
        let record = probes::class_in(self.of_type(number)?)?;
        record.get_definition().filter(|&definition| is_record(definition) && !definition.is_invalid_declaration())
    }

    fn traits(&self, number: usize) -> Option<Traits> {
        self.record(number)?;
        let listed = self
            .of_type(number)?
            .get_children()
            .into_iter()
            .rfind(|member| member.get_kind() == EntityKind::EnumDecl)?;
        let values = listed
            .get_children()
            .into_iter()
            .filter_map(|enumerator| Some(enumerator.get_enum_constant_value()?.0 != 0));
        Some(Traits::new(values.collect::<Vec<_>>().try_into().ok()?))
    }

    /// The value and the type of a constant. A pointer that is made of a number has that.
    fn constant(&self, number: usize, file: &[u8]) -> Option<(String, Type<'a>)> {
        self.constant_despite_access(number, file).filter(|_| !self.failures.contains_key(&number))
    }

    fn constant_despite_access(&self, number: usize, file: &[u8]) -> Option<(String, Type<'a>)> {
        let variable = self.get(number, "").filter(|_| self.failures.get(&number).copied().unwrap_or(true))?;
        let expression = self.get(number, "_type")?.get_children().into_iter().find(Entity::is_expression)?;
        let of = expression.get_type()?;
        let bits = || self.get(number, "_bits")?.evaluate().and_then(enums::integer).map(|bits| bits.to_string());
        let is_pointer = of.get_canonical_type().get_kind() == clang::TypeKind::Pointer;
        Some((string_in(expression).or_else(|| constant(variable, file)).or_else(|| is_pointer.then(bits)?)?, of))
    }
}

/// libclang evaluates no string that stands in parentheses.
fn string_in(expression: Entity) -> Option<String> {
    let inside = |outer: &Entity<'_>| outer.get_kind() == EntityKind::ParenExpr;
    let mut inward =
        std::iter::successors(Some(expression), |outer| outer.get_children().pop().filter(|_| inside(outer)));
    let spelt = inward
        .find(|part| part.get_kind() == EntityKind::StringLiteral)?
        .get_name()
        .filter(|text| text.starts_with('"'))?;
    String::from_utf8(literal::bytes(&lexer::code(spelt.as_bytes())).filter(|bytes| !bytes.contains(&0))?).ok()
}

/// An instantiation has the place of its template, and a conversion or a constructor spells its arguments.
pub(super) fn key_of(entity: Entity, place: Place) -> (Place, String) {
    let name = entity.get_name().unwrap_or_default();
    let name = match entity.get_template_kind().unwrap_or(entity.get_kind()) {
        EntityKind::ConversionFunction => "operator",
        // An implicit one has the place and the name of its class.
        EntityKind::Constructor => "",
        _ => name.split('<').next().unwrap_or_default(),
    };
    (place, name.to_owned())
}

/// Adds the probes that could not be written before libclang had seen the headers, and says whether there were any.
pub fn add_later_probes(unit: &ParsedUnit, errors: &[ParseError], by_header: &mut [Probes]) -> bool {
    let job = unit.sources.job;
    if !job.all_questions().any(|(_, question)| matches!(question, Question::Instance(_) | Question::Macro(_))) {
        return false;
    }
    let (names, probed, defined) = (Names::new(unit), Probed::new(unit), macros::Defined::new(unit));
    let mut extractor = Extractor { sees_all: true, ..Extractor::new(unit, &names, errors) };
    let mut has_added = false;
    for (header, probes) in by_header.iter_mut().enumerate() {
        let length = probes.0.len();
        for (number, question) in job.questions_about(header) {
            match question {
                Question::Instance(_) => extractor.probe_members(number, &probed, probes),
                Question::Macro(name) => defined.probe(number, name, probes),
                _ => {}
            }
        }
        has_added |= probes.0.len() > length;
    }
    has_added
}

/// What the replies to a job's questions are read from.
pub(super) struct Evidence<'u, 'a> {
    probed: Probed<'a>,
    defined: macros::Defined<'u, 'a>,
}

impl<'u, 'a> Evidence<'u, 'a> {
    pub fn new(unit: &'u ParsedUnit<'a>) -> Self {
        Self { probed: Probed::new(unit), defined: macros::Defined::new(unit) }
    }
}

impl<'a> Extractor<'_, 'a> {
    /// The ids of the declaration that `entity` is, and of the declarations that `entity` is made from.
    fn written_ids(&self, entity: Entity<'a>) -> impl Iterator<Item = Id> + use<'_, 'a> {
        let forms = std::iter::once(entity).chain(templates_of(entity));
        let forms = forms.flat_map(|form| [form, form.get_canonical_entity()]);
        forms.filter_map(|form| self.ids.as_ref()?.get(&key_of(form, self.unit.place_of(form))).copied())
    }

    /// The node of a declaration at any place, apart from the file's own list.
    fn lone_node(&mut self, entity: Entity<'a>) -> Option<Arc<Node>> {
        (self.previous_end, self.template_places) = Default::default();
        let written = self.written(entity)?;
        self.declaration(&written)
    }

    /// The outermost types on the way to `path`.
    fn types_named(&mut self, entities: &[Entity<'a>], path: &[&str], found: &mut Vec<Arc<Node>>) {
        use EntityKind::*;
        for &entity in entities {
            let is_type =
                is_tag(entity) || matches!(entity.get_kind(), TypedefDecl | TypeAliasDecl | TypeAliasTemplateDecl);
            let is_namespace = entity.get_kind() == Namespace;
            let has_name = (is_type || is_namespace) && names::plain_name(entity) == path[0];
            if is_namespace && has_name && path.len() > 1 {
                self.types_named(&entity.get_children(), &path[1..], found);
            } else if is_linkage_block(entity)
                || (is_namespace && (entity.is_inline_namespace() || entity.is_anonymous()))
            {
                self.types_named(&entity.get_children(), path, found);
            } else if is_type
                && has_name
                && !is_specialization(entity)
                && !matches!(self.unit.class(self.unit.place_of(entity).file), Class::Virtual | Class::Probes)
            {
                found.extend(self.lone_node(entity));
            }
        }
    }

    /// What is sent back for each file.
    pub(super) fn answers(&mut self, evidence: &Evidence<'_, 'a>) -> FxHashMap<FileId, FileModel> {
        let (unit, mut answers) = (self.unit, FxHashMap::<FileId, FileModel>::default());
        if unit.sources.job.all_questions().any(|(_, question)| *question == Question::References) {
            for (file, references) in self.references() {
                answers.entry(file).or_default().references = references;
            }
        }
        self.sees_all = true;
        self.origins.clear();
        for (header, path) in unit.sources.job.headers.iter().enumerate() {
            let Some(file) = unit.file_at(path) else { continue };
            answers.entry(file).or_default().replies = self.replies(header, evidence);
            self.asked.insert(file, (header, self.types.named_tags.take().into_iter().collect()));
        }
        answers
    }

    /// The replies for the job's header at this index.
    pub(super) fn replies(&mut self, header: usize, evidence: &Evidence<'_, 'a>) -> Vec<(Question, Reply)> {
        let (unit, Evidence { probed, defined }, mut replies) = (self.unit, evidence, Vec::new());
        for (number, question) in unit.sources.job.questions_about(header) {
            let one = |node: Option<Arc<Node>>| node.map(|node| Reply::Nodes(vec![node]));
            let reply = match question {
                Question::Traits(_) => probed.traits(number).map(Reply::Traits),
                Question::Instance(_) => one(self.instance(number, probed)),
                Question::Macro(name) => one(self.macro_node(number, name, defined, probed)),
                Question::Value(_) => probed.constant(number, &[]).map(|(value, _)| Reply::Value(value)),
                Question::ValueIn(..) => {
                    probed.constant_despite_access(number, &[]).map(|(value, _)| Reply::Value(value))
                }
                Question::Type(name) => {
                    let mut found = Vec::new();
                    let path: Vec<_> = name.trim_start_matches("::").split("::").map(str::trim).collect();
                    self.types_named(&unit.declarations, &path, &mut found);
                    Some(Reply::Nodes(found))
                }
                Question::IsDefined(_) => probed.get(number, "_defined").map(|_| Reply::Value(String::new())),
                Question::Compiles(_) => {
                    let compiles = probed.get(number, "").is_some() && !probed.failures.contains_key(&number);
                    compiles.then(|| Reply::Value(String::new()))
                }
                Question::References => None,
            };
            replies.extend(reply.map(|reply| (question.clone(), reply)));
        }
        replies
    }
}
