//! The translation unit that each header would have had alone.

use std::cell::LazyCell;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use crate::compdb::{IncludeRoute, Line};
use crate::preprocessor::{Run, Stop};
use crate::source::directives::Directive;
use crate::source::lexer;
use crate::worker::clang::unit::{FileId, ParsedUnit, ROOT};

/// The files that the main file would include for one header, in order: `before`, `entry` and `probes`.
pub struct SoloUnit {
    pub header: FileId,
    pub before: Vec<FileId>,
    /// The header, or the one through which it is included.
    pub entry: FileId,
    /// The header's index in the job.
    pub index: usize,
    pub probes: Option<FileId>,
}

impl SoloUnit {
    /// Also returns the step that the run could not get past, if any.
    pub fn run<'p>(&self, start: &Run<'p>) -> (Run<'p>, Option<Stop>) {
        let mut alone = start.clone();
        let stop = self
            .before
            .iter()
            .chain([&self.entry])
            .chain(&self.probes)
            .try_for_each(|&file| alone.enter(file, None))
            .err();
        (alone, stop)
    }
}

/// `None` for one whose includes were not all found.
pub fn asked(unit: &ParsedUnit, headers: &[Option<FileId>]) -> Vec<Option<SoloUnit>> {
    let lines = unit.edges_from(ROOT).filter(|edge| !edge.is_forced);
    let targets: FxHashMap<_, _> = lines.map(|line| (line.from.offset - unit.context_end, line.target)).collect();
    let solo = |(index, (&header, offsets)): (usize, (&Option<FileId>, &Vec<usize>))| {
        let mut before = offsets.iter().map(|offset| *targets.get(offset)?).collect::<Option<Vec<_>>>()?;
        Some(SoloUnit { header: header?, entry: before.pop()?, before, index, probes: unit.probes_of(index) })
    };
    headers.iter().zip(&unit.sources.main_file.offsets).enumerate().map(solo).collect()
}

/// The units for the job's fallbacks. `headers` has the headers that need their fallback.
pub fn fallbacks(unit: &ParsedUnit, headers: impl Iterator<Item = Option<FileId>>) -> Vec<Option<SoloUnit>> {
    let read = LazyCell::<FxHashMap<_, _>, _>::new(|| {
        (1..unit.file_count()).map(|file| (unit.source(file).path.clone(), file)).collect()
    });
    let pairs = headers.zip(&unit.sources.job.fallbacks);
    pairs.enumerate().map(|(index, (header, route))| fallback(unit, index, header?, route.as_ref()?, &read)).collect()
}

/// `None` unless the unit has read each file that the route includes.
fn fallback(
    unit: &ParsedUnit,
    index: usize,
    header: FileId,
    route: &IncludeRoute,
    read: &FxHashMap<PathBuf, FileId>,
) -> Option<SoloUnit> {
    let sources = unit.sources;
    let at = |path: &Path| read.get(path).copied();
    let target = |line: &Line| match line {
        Line::Include(path) => at(path),
        Line::Text(text) => {
            let include = Directive::new(&lexer::code(text.as_bytes())).include()?;
            let path = sources.job.flags.find(&include, &sources.job.root.join("-"), &sources.environment)?;
            // libclang has builtin headers of its own, so it must have come to the same file by this name.
            let is_agreed = |&file: &FileId| {
                unit.edges.iter().find(|edge| edge.name == include.name).is_some_and(|edge| edge.target == Some(file))
            };
            at(&sources.environment.real(&path)).filter(is_agreed)
        }
    };
    let before = route.context.lines.iter().map(target).collect::<Option<_>>()?;
    Some(SoloUnit { header, before, index, probes: None, entry: route.umbrella.as_deref().map_or(Some(header), at)? })
}
