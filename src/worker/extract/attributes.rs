//! Reads attributes back out of the annotations that the overlay made of them.

use clang::{Entity, EntityKind, PrintingPolicyFlag};

use super::written::Written;
use super::{Extractor, templates};
use crate::compiler::Family;
use crate::diagnostic::{Code, Diagnostic};
use crate::model::{Annotation, Attribute, Holder, Id, Mark};
use crate::source::attributes;
use crate::source::encoding::header_text;
use crate::source::lexer;
use crate::worker::clang::cursors::is_tag;
use crate::worker::clang::input::overlay::{ANNOTATION_MARK, CPP26_MARK};
use crate::worker::clang::input::view;
use crate::worker::clang::unit::Place;

impl<'a> Extractor<'_, 'a> {
    /// The offset and the text of each of clang's annotations that is written on this very declaration.
    fn annotation_texts(&self, written: &Written<'a>) -> Vec<(usize, String)> {
        let annotations = written.children.iter().filter(|child| child.get_kind() == EntityKind::AnnotateAttr);
        let placed = annotations.map(|&annotation| (self.unit.place_of(annotation), annotation));
        // Clang copies the annotations of earlier declarations; the registry merges those itself.
        let is_own = |place: &Place| {
            place.file == written.place.file
                && place.offset >= written.boundary().min(written.invocation.unwrap_or(usize::MAX))
        };
        let text = |annotation: Entity| annotation.get_name().unwrap_or_default().replace(view::PREFIX, "");
        placed.filter(|(place, _)| is_own(place)).map(|(place, annotation)| (place.offset, text(annotation))).collect()
    }

    /// The annotations of C++26.
    pub(super) fn annotations(&self, written: &Written<'a>) -> Vec<Annotation> {
        let mut texts = self.annotation_texts(written);
        texts.sort_by_key(|(offset, _)| *offset);
        texts.iter().filter_map(|(_, text)| text.strip_prefix(CPP26_MARK)).flat_map(Annotation::parse_list).collect()
    }

    /// Also notes each attribute with a namespace as a mark on `target`.
    pub(super) fn attributes(&mut self, written: &Written<'a>, holder: Holder, target: Option<Id>) -> Vec<Attribute> {
        let texts = self.annotation_texts(written).into_iter().filter(|(_, text)| !text.starts_with(CPP26_MARK));
        let mut lists = Vec::from_iter(texts.map(|(offset, text)| (offset, parse_annotation(&text))));
        if !is_tag(written.entity)
            && written.entity.get_kind() != EntityKind::EnumConstantDecl
            && !written.is_from_macro(self.unit)
        {
            let spans = written.specifiers_after_name().into_iter().map(lexer::span);
            let on_type: Vec<_> = spans.filter(|span| !lists.iter().any(|(offset, _)| span.contains(offset))).collect();
            lists.extend(
                on_type
                    .into_iter()
                    .map(|span| (span.start, Attribute::parse_list(&header_text(&written.source.text[span])))),
            );
        }
        if templates::is_unexposed(written)
            && matches!(written.entity.get_kind(), EntityKind::UnexposedDecl | EntityKind::NotImplemented)
        {
            let before = written.before_name();
            let spans = attributes::specifiers(before).map(|inside| lexer::span(&before[inside]));
            lists.extend(
                spans.map(|span| (span.start, Attribute::parse_list(&header_text(&written.source.text[span])))),
            );
        }
        lists.sort_by_key(|(offset, _)| *offset);
        let mut found = Vec::new();
        for (offset, list) in lists {
            for attribute in list {
                if !attribute.ns.is_empty() {
                    let mark = Mark {
                        attribute: attribute.clone(),
                        holder,
                        target,
                        position: written.source.position(offset),
                    };
                    self.model(written.place.file).marks.push(mark);
                }
                found.push(attribute);
            }
        }
        if is_tag(written.entity) && found.iter().any(|attribute| !attribute.ns.is_empty()) {
            self.warn_of_mixed_syntax(written);
        }
        found
    }

    /// Before version 13, GCC takes no `[[...]]` beside an `__attribute__` in the head of a class. Most export macros
    /// are such an attribute.
    fn warn_of_mixed_syntax(&mut self, tag: &Written<'a>) {
        let toolchain = &self.unit.sources.job.flags.toolchain;
        let Some(version) = toolchain.version.filter(|&version| version < 13) else { return };
        let head = tag.source.tokens_in(tag.extent.start..tag.place.offset);
        let is_other_in_head = |child: &Entity<'a>| {
            let place = self.unit.place_of(*child);
            child.is_attribute()
                && child.get_kind() != EntityKind::AnnotateAttr
                && place.file == tag.place.file
                && (tag.extent.start..tag.place.offset).contains(&place.offset)
        };
        let printed = || tag.entity.get_pretty_printer().set_flag(PrintingPolicyFlag::UseTerseOutput, true).print();
        if toolchain.family == Some(Family::Gcc)
            && attributes::specifiers(head).next().is_some()
            && tag.children.iter().any(is_other_in_head)
            && printed().contains("__attribute__((")
        {
            let message = format!("GCC {version} rejects a [[...]] beside an __attribute__ in the head of a type");
            let help =
                "mark the type with an anchor or a selection, or let the macro give [[gnu::visibility(\"default\")]]";
            self.warn(tag, Diagnostic::new(Code::MarkerRejected, message).with_help(help));
        }
    }
}

fn parse_annotation(annotation: &str) -> Vec<Attribute> {
    let Some((as_written, expanded)) =
        annotation.strip_prefix(ANNOTATION_MARK).and_then(|both| both.split_once(ANNOTATION_MARK))
    else {
        // The user's own `annotate("codegen::X")`.
        return Attribute::parse_list(annotation).into_iter().filter(|attribute| !attribute.ns.is_empty()).collect();
    };
    // The compiler sees the expanded names, but arguments are promised as source text.
    let mut as_written = Attribute::parse_list(as_written);
    let merged = Attribute::parse_list(expanded).into_iter().map(|expanded| {
        let Some(index) = as_written.iter().position(|other| other.has_name_of(&expanded)) else { return expanded };
        let attribute = as_written.remove(index);
        Attribute { expanded_args: Some(expanded.args).filter(|args| *args != attribute.args), ..attribute }
    });
    merged.collect()
}
