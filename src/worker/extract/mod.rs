//! From libclang's cursors to the model. Where libclang's versions disagree, or it has no answer,
//! the file's own tokens are asked.

mod asked;
mod attributes;
mod comments;
mod conditions;
mod crashes;
mod enums;
mod functions;
mod mentions;
mod names;
mod records;
mod relations;
mod revision;
mod spelling;
mod templates;
mod types;
mod validity;
mod variables;
mod written;

use std::collections::BTreeMap;
use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

pub use asked::add_later_probes;
use clang::{Accessibility, Entity, EntityKind};
pub use mentions::{is_mention, place_of_mention};
use names::Names;
use revision::Origin;
pub use revision::Reviser;
use rustc_hash::{FxHashMap, FxHashSet};
use types::Types;
use validity::Validity;
pub use written::Written;

use super::clang::cursors::{is_linkage_block, is_record, is_tag};
use super::clang::errors::ParseError;
use super::clang::input::source::{Class, Source};
use super::clang::modules;
use super::clang::unit::{FileId, ParsedUnit, Place};
use crate::diagnostic::Diagnostic;
use crate::model::{
    Access, Alias, Comment, CommentKind, Detail, Enclosure, FileIndex, FileModel, Flaw, Head, Hidden, Holder, Id,
    Identifier, Namespace, Node, NodeKind, Scope, walk,
};
use crate::source::anchors::Anchor;
use crate::source::directives;
use crate::source::encoding::header_text;
use crate::source::modules::{Meaning, is_standard_library};

struct Extractor<'u, 'a> {
    unit: &'u ParsedUnit<'a>,
    names: &'u Names<'u, 'a>,
    types: Types<'u, 'a>,
    validity: Validity<'u, 'a>,
    found: Extracted,
    /// Where the last declaration ended: a comment before that is not the next one's.
    previous_end: Option<Place>,
    /// The places of the variable templates so far. libclang lists each instantiation at its template's place too.
    template_places: FxHashSet<Place>,
    /// For a job with questions: the id of each declaration so far, by its place and its name.
    ids: Option<FxHashMap<(Place, String), Id>>,
    /// For a shared unit: the origin of each of a file's declarations.
    origins: FxHashMap<FileId, Vec<Origin<'a>>>,
    /// For a job with questions: the index of each header, and the types that its replies name.
    asked: FxHashMap<FileId, (usize, FxHashSet<Entity<'a>>)>,
    /// The types that are declared by a mention, by file and offset. They are not in the models yet.
    mentions: FxHashMap<FileId, BTreeMap<usize, Arc<Node>>>,
    /// Files outside the model are read too.
    sees_all: bool,
}

/// The ranges of bodies, by file and in order.
pub type Bodies = FxHashMap<FileId, Vec<Range<usize>>>;

/// A function's body or default argument. A line number in it reaches the model only through a call.
pub struct Deferred {
    pub range: Range<usize>,
    /// The function's name, if a constant or a type can come of calling it.
    pub evaluated_as: Option<String>,
}

#[derive(Default)]
pub struct Extracted {
    /// The model of each project file that declares something.
    pub models: FxHashMap<FileId, FileModel>,
    /// For a job with questions: what is sent back in place of `models`.
    pub answers: Option<FxHashMap<FileId, FileModel>>,
    /// The function bodies that libclang skipped.
    pub skipped_bodies: Bodies,
    pub deferred: FxHashMap<FileId, Vec<Deferred>>,
    /// The file and offset of each.
    pub function_names: FxHashSet<(FileId, usize)>,
    /// Where a spelling rests on a name that was sought in the whole unit, and the declarations that were found.
    pub sought: FxHashSet<(Place, Vec<Place>)>,
    /// Where the compiler will not take a declaration as libclang did.
    pub warnings: Vec<(FileId, Diagnostic)>,
}

pub fn files<'u, 'a>(unit: &'u ParsedUnit<'a>, errors: &'u [ParseError]) -> (Extracted, Reviser<'u, 'a>) {
    let mut extractor = Extractor::new(unit, Box::leak(Box::new(Names::new(unit))), errors);
    extractor.namespace_members(&unit.declarations);
    let evidence = unit.sources.job.has_questions().then(|| asked::Evidence::new(unit));
    if let Some(evidence) = &evidence {
        let declared = std::mem::take(&mut extractor.found);
        let answers = extractor.answers(evidence);
        extractor.found = Extracted { answers: Some(answers), ..declared };
    }
    crashes::say(None, unit);
    extractor.found.sought = extractor.types.members.sought.take();
    for bodies in extractor.found.skipped_bodies.values_mut() {
        bodies.sort_by_key(|body| body.start);
    }
    let found = std::mem::take(&mut extractor.found);
    (found, Reviser { extractor, evidence })
}

impl Extracted {
    /// Whether the preprocessor skips the line.
    pub fn is_dead(&self, file: FileId, line: u32, unit: &ParsedUnit) -> bool {
        let nothing = FileModel::default();
        skipped_lines(self.models.get(&file).unwrap_or(&nothing), file, unit).iter().any(|lines| lines.contains(&line))
    }
}

/// Adds what comes from the preprocessor.
pub fn finish(mut model: FileModel, file: FileId, unit: &ParsedUnit) -> FileModel {
    let source = unit.source(file);
    model.path.clone_from(&source.name);
    model.library_path = source.listed_from.map(|_| source.path.clone());
    if unit.sources.job.has_questions() {
        return model;
    }
    model.index = FileIndex::of(model.nodes());
    model.skipped_lines = skipped_lines(&model, file, unit);
    let defined = directives::directives(source.tokens()).filter_map(|line| line.definition());
    let mut seen = FxHashSet::default();
    model.macro_names = defined.filter(|(name, _)| seen.insert(*name)).map(|(name, _)| header_text(name)).collect();
    let is_live = |line: &directives::Directive| !model.is_skipped(source.position(line.range().start).line);
    let includes = directives::directives(source.tokens()).filter(is_live).filter_map(|line| line.include());
    model.included_names = includes.map(|include| include.name).collect();
    for statement in &source.module_statements {
        match &statement.meaning {
            _ if model.is_skipped(source.position(statement.range.start).line) => {}
            Meaning::Provides(name) => model.module = Some(name.clone()),
            Meaning::Imports(name) => model.imports_standard_library |= is_standard_library(name),
            Meaning::ImportsHeader(header) => model.included_names.push(header.name.clone()),
            Meaning::Fragment | Meaning::Implements(_) => {}
        }
    }
    // A block in a module unit cannot include a header.
    let is_global = |anchor: &&Anchor| model.module.is_none() && model.scope_at(anchor.first_line).is_empty();
    model.global_anchors = source.scan.anchors.iter().filter(is_global).map(|anchor| anchor.key.rule.clone()).collect();
    model.global_anchors.dedup();
    model.marks.sort_by_key(|mark| mark.position);
    model
}

/// A header that is included again from inside itself is skipped on one reading and compiled on another.
fn skipped_lines(model: &FileModel, file: FileId, unit: &ParsedUnit) -> Vec<RangeInclusive<u32>> {
    let source = unit.source(file);
    let lines =
        |range: &Range<usize>| source.position(range.start).line..=source.position(range.end.saturating_sub(1)).line;
    let mut compiled: Vec<u32> = unit.edges_from(file).map(|edge| source.position(edge.from.offset).line).collect();
    walk(model.declarations.iter(), &mut |node| {
        compiled.extend((node.head.file == source.name).then_some(node.head.start_line))
    });
    let is_dead = |range: &RangeInclusive<u32>| !compiled.iter().any(|line| range.contains(line));
    let first: Vec<_> = unit.skipped_ranges(file).iter().map(lines).collect();
    if first.iter().all(is_dead) {
        return first;
    }
    let mut all: Vec<_> = unit.ever_skipped_ranges(file).iter().map(lines).filter(is_dead).collect();
    all.sort_by_key(|range| (*range.start(), *range.end()));
    all.dedup();
    all
}

/// A header outside the model goes by its include name too.
fn file_name(source: &Source, unit: &ParsedUnit) -> String {
    let included =
        || unit.sources.job.flags.include_names(&source.path).first().map(|name| crate::files::paths::text(name));
    (source.class != Class::Project).then(included).flatten().unwrap_or_else(|| source.name.clone())
}

fn access(entity: Entity) -> Access {
    match entity.get_accessibility() {
        Some(Accessibility::Public) => Access::Public,
        Some(Accessibility::Protected) => Access::Protected,
        Some(Accessibility::Private) => Access::Private,
        None => Access::None,
    }
}

impl<'u, 'a> Extractor<'u, 'a> {
    fn new(unit: &'u ParsedUnit<'a>, names: &'u Names<'u, 'a>, errors: &'u [ParseError]) -> Self {
        Self {
            unit,
            names,
            types: Types::new(unit, names),
            validity: Validity::new(unit, errors),
            found: Extracted::default(),
            previous_end: None,
            template_places: FxHashSet::default(),
            ids: unit.sources.job.has_questions().then(FxHashMap::default),
            origins: FxHashMap::default(),
            asked: FxHashMap::default(),
            mentions: FxHashMap::default(),
            sees_all: false,
        }
    }

    fn model(&mut self, file: FileId) -> &mut FileModel {
        self.found.models.entry(file).or_default()
    }

    fn warn(&mut self, written: &Written<'a>, warning: Diagnostic) {
        let placed = warning.at(&written.source.name, written.source.position(written.place.offset));
        self.found.warnings.push((written.place.file, placed));
    }

    /// `None` outside project files and inside blocks.
    fn written(&self, entity: Entity<'a>) -> Option<Written<'a>> {
        let place = self.unit.place_of(entity);
        let is_visible = (self.sees_all || self.unit.class(place.file) == Class::Project)
            && self.unit.source(place.file).block_at(place.offset).is_none();
        if is_visible {
            self.say_where(entity);
        }
        is_visible.then(|| Written::new(entity, place, self.unit))
    }

    fn namespace_members(&mut self, members: &[Entity<'a>]) {
        for &entity in members {
            let Some(written) = self.written(entity) else { continue };
            if entity.get_kind() == EntityKind::Namespace {
                self.add_scope(&written, entity.is_anonymous().then_some(Enclosure::UnnamedNamespace));
                self.namespace(&written);
                self.namespace_members(&written.children);
            } else if is_linkage_block(entity) {
                let is_c = !self.is_export(entity)
                    && !written
                        .source
                        .tokens_in(written.extent.clone())
                        .iter()
                        .take(2)
                        .any(|token| token.is("\"C++\""));
                self.add_scope(&written, is_c.then_some(Enclosure::ExternC));
                self.namespace_members(&written.children);
            } else if !self.take_mention(&written) {
                self.add_declaration(&written);
            }
        }
    }

    fn add_declaration(&mut self, written: &Written<'a>) {
        let (file, previous_end) = (written.place.file, self.previous_end);
        let first = self.found.models.get(&file).map_or(0, |model| model.declarations.len());
        let Some(node) = self.declaration(written) else { return };
        self.model(file).declarations.push(node);
        let named_tags = self.types.named_tags.take();
        if self.unit.sources.job.is_shared() {
            let nodes = first..self.model(file).declarations.len();
            let origin =
                Origin { entity: written.entity, previous_end, nodes, named_tags: named_tags.into_iter().collect() };
            self.origins.entry(file).or_default().push(origin);
        }
    }

    fn namespace(&mut self, written: &Written<'a>) {
        let (head, hidden) = self.head(written, NodeKind::Namespace);
        let known = &mut self.model(written.place.file).namespaces;
        if !head.identifier.name.is_empty() && known.iter().all(|other| other.head.id != head.id) {
            let detail = Detail::Namespace(Namespace { is_inline: written.entity.is_inline_namespace() });
            known.push(Arc::new(Node::new(head, detail, hidden)));
        }
    }

    /// Only anchors ask for scopes.
    fn add_scope(&mut self, written: &Written<'a>, enclosure: Option<Enclosure>) {
        if !written.source.scan.anchors.is_empty() {
            let lines =
                written.source.position(written.place.offset).line..=written.source.position(written.extent.end).line;
            let has_own_name = is_record(written.entity) || written.entity.get_kind() == EntityKind::Namespace;
            let named = if has_own_name { self.names.of(written.entity) } else { self.names.around(written.entity) };
            let name = named.path.join("::");
            let is_export = self.is_export(written.entity);
            let labels = if is_record(written.entity) { self.labels(written) } else { Vec::new() };
            self.model(written.place.file).scopes.push(Scope { name, lines, enclosure, is_export, labels });
        }
    }

    fn is_export(&self, entity: Entity<'a>) -> bool {
        self.unit.has_modules && is_linkage_block(entity) && modules::is_export_block(entity)
    }

    fn declaration(&mut self, written: &Written<'a>) -> Option<Arc<Node>> {
        use EntityKind::*;
        self.types.enter(written.entity);
        let mut node = match written.entity.get_kind() {
            _ if self.is_avoided(written) => self.stub(written),
            _ if is_record(written.entity) => self.record(written)?,
            EnumDecl => self.enumeration(written),
            VarDecl | UnexposedDecl | NotImplemented if templates::is_unexposed(written) => {
                self.unexposed_template(written)?
            }
            VarDecl | FieldDecl => self.variable(written),
            FunctionDecl | FunctionTemplate | Method | Constructor | Destructor | ConversionFunction => {
                self.function(written)?
            }
            TypedefDecl | TypeAliasDecl | TypeAliasTemplateDecl => self.alias(written)?,
            _ => return None,
        };
        node.hidden.is_sound = node.flaw().is_none();
        self.previous_end = Some(Place { offset: written.extent.end, ..written.place });
        Some(Arc::new(node))
    }

    /// The names that the linker may know a declaration by. A constructor has several.
    fn symbols(&self, entity: Entity<'a>) -> Vec<String> {
        let is_wanted = self.unit.sources.job.flags.names_symbols && !self.names.around(entity).is_in_template;
        if !is_wanted
            || entity.is_invalid_declaration()
            || entity.get_type().is_none_or(super::clang::types::is_dependent)
        {
            return Vec::new();
        }
        let is_structor = matches!(entity.get_kind(), EntityKind::Constructor | EntityKind::Destructor);
        let variants = is_structor.then(|| entity.get_mangled_names()).flatten().unwrap_or_default();
        variants.into_iter().chain(entity.get_mangled_name()).collect()
    }

    fn alias(&mut self, written: &Written<'a>) -> Option<Node> {
        let inner = written.children.iter().find(|child| child.get_kind() == EntityKind::TypeAliasDecl);
        let inner = inner
            .and_then(|&alias| self.written(alias))
            .map(|alias| Written { extent: written.extent.clone(), ..alias });
        let alias = inner.as_ref().unwrap_or(written);
        let kind =
            if alias.entity.get_kind() == EntityKind::TypedefDecl { NodeKind::Typedef } else { NodeKind::TypeAlias };
        let target_type = self.types.signature(alias.entity.get_typedef_underlying_type()?);
        let (head, hidden) = self.head(alias, kind);
        let detail = Detail::Alias(Alias {
            alias_name: head.identifier.name.clone(),
            target_type,
            template_decl: self.template_decl(written),
        });
        Some(Node::new(head, detail, hidden))
    }

    fn head(&mut self, written: &Written<'a>, kind: NodeKind) -> (Head, Hidden) {
        let named = self.names.of(written.entity);
        self.head_named(written, kind, named.name.clone(), named.id)
    }

    /// Must follow the node's type signatures and precede its members.
    fn head_named(&mut self, written: &Written<'a>, kind: NodeKind, name: String, id: Id) -> (Head, Hidden) {
        let scope = self.names.around(written.entity);
        let start = written.source.position(written.extent.start);
        let end = written.source.position(written.extent.end);
        let after = self
            .previous_end
            .filter(|end| end.file == written.place.file && end.offset <= written.extent.start)
            .map_or(0, |end| end.offset);
        if let Some(ids) = &mut self.ids {
            ids.insert(asked::key_of(written.entity, written.place), id);
        }
        let all_are_docs = self.unit.sources.job.flags.has("-fparse-all-comments");
        let module_name = modules::module_at(written.place, self.unit).filter(|_| kind != NodeKind::Macro);
        let head = Head {
            kind,
            id,
            qualified_name: scope.path.iter().chain([&name]).map(String::as_str).collect::<Vec<_>>().join("::"),
            identifier: Identifier::named(name),
            namespaces: scope.path.clone(),
            file: file_name(&written.source, self.unit),
            start_line: start.line,
            start_column: start.column,
            end_line: end.line,
            end_column: end.column,
            access: if scope.is_type { access(written.entity) } else { Access::None },
            attributes: self.attributes(written, Holder::Declaration(kind), Some(id)),
            annotations: self.annotations(written),
            is_module_exported: module_name.is_some() && modules::is_exported(written.entity),
            module_name: module_name.unwrap_or_default(),
            comment: comments::doc_comment(written, after, all_are_docs)
                .map(|text| Comment { kind: CommentKind::Comment, text }),
        };
        let flaw =
            if self.types.take_overflow() { Some(Flaw::TypePastLimit) } else { self.validity.flaw_of(written.entity) };
        (
            head,
            Hidden {
                parent: scope.is_type.then_some(scope.id),
                written_in: (!scope.is_type && is_tag(written.entity) && written.entity.is_definition())
                    .then(|| written.entity.get_lexical_parent().filter(|&outer| is_record(outer)))
                    .flatten()
                    .map(|outer| self.names.of(outer).id),
                inline_namespaces: scope.inline.clone(),
                is_definition: true,
                flaw,
                has_export_macro: written.source.listed_from.is_some()
                    && kind != NodeKind::Macro
                    && written.has_export_macro(self.unit),
                ..Hidden::default()
            },
        )
    }
}
