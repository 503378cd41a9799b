//! The files of a unit, as they were shown to libclang, for our own preprocessor.

use crate::compiler::Language;
use crate::preprocessor::{Program, Text};
use crate::worker::clang::input::source::Class;
use crate::worker::clang::invocation;
use crate::worker::clang::unit::{FileId, ParsedUnit, ROOT};
use crate::worker::extract::Extracted;

pub fn of(unit: &ParsedUnit, extracted: &Extracted) -> Program {
    let text = |file: FileId| {
        let source = unit.source(file);
        Text {
            shown: match &source.overlay {
                _ if file == ROOT => invocation::opening(unit.sources).leak().as_bytes(),
                Some(overlay) => overlay.clone().leak().as_bytes(),
                None if source.class == Class::Project => source.bytes.clone().leak(),
                None => source.text,
            },
            map: source.map.clone(),
            is_toolchain: matches!(source.class, Class::Toolchain | Class::Virtual),
            bodies: extracted.skipped_bodies.get(&file).cloned().unwrap_or_default(),
            has_markers: !source.scan.anchors.is_empty()
                || extracted.models.get(&file).is_some_and(|model| !model.marks.is_empty()),
            anchors: source.scan.anchors.iter().map(|anchor| anchor.range.start).collect(),
        }
    };
    let texts: Vec<_> = (0..unit.file_count()).map(text).collect();
    let includes =
        unit.edges.iter().filter_map(|edge| Some((edge.from.file, edge.from.offset, edge.name.clone(), edge.target?)));
    Program::new(&texts, includes, unit.sources.job.flags.language == Language::Cpp)
}
