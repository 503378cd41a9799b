//! Chooses the includes to precompile for the headers that must be parsed again.

use rustc_hash::FxHashSet;

use super::START_IN_BYTES;
use crate::job::{FEWEST_READERS, Mode, Proposal};
use crate::preprocessor::Run;
use crate::worker::source::Class;
use crate::worker::unit::{FileId, ParsedUnit};

/// Less is parsed as quickly as it is loaded and judged.
const FEWEST_BYTES: usize = 4 * START_IN_BYTES;
/// Judging a use of a macro costs about as much as precompiling this much saves. With Boost, nothing is left.
const MACRO_IN_BYTES: usize = 300;

/// The includes of outside files that most of the `runs` read. Each of those has the index of its header.
pub fn propose(unit: &ParsedUnit, start: &Run, runs: &[(usize, &Run)]) -> Option<Proposal> {
    let job = unit.sources.job;
    let is_plain = matches!(job.mode, Mode::Direct) && job.flags.context.is_empty();
    if !is_plain || runs.len() < FEWEST_READERS {
        return None;
    }

    let most = |holds: &dyn Fn(&Run) -> bool| runs.iter().filter(|(_, run)| holds(run)).count() * 2 > runs.len();
    let is_usable = |common: &Run| {
        common.survives_precompiling()
            && common.files_read().all(|file| unit.class(file).is_outside())
            && most(&|run| agrees(run, common))
    };
    let (mut common, mut lines, mut seen) = (start.clone(), String::new(), FxHashSet::default());
    for edge in unit.edges.iter().filter(|edge| unit.class(edge.from.file) == Class::Project) {
        let is_new = |&file: &FileId| unit.class(file).is_outside() && common.entries[file] == 0 && seen.insert(file);
        if let Some(file) = edge.target.filter(is_new).filter(|&file| most(&|run| run.entries[file] > 0)) {
            let mut longer = common.clone();
            if longer.enter(file, None).is_ok() && is_usable(&longer) {
                common = longer;
                lines += &format!("#include <{}>\n", edge.name);
            }
        }
    }
    let bytes_also_in = |run: &Run| -> usize {
        common.files_read().filter(|&file| run.entries[file] > 0).map(|file| unit.source(file).bytes.len()).sum()
    };
    let fewest_bytes = FEWEST_BYTES.max(bytes_also_in(&common) / 2);
    let gains = |run: &Run| bytes_also_in(run) >= fewest_bytes.max(run.macro_count * MACRO_IN_BYTES);
    let readers = runs.iter().filter(|(_, run)| agrees(run, &common) && gains(run));
    (!lines.is_empty()).then(|| Proposal { readers: readers.map(|(index, _)| *index).collect(), lines })
}

/// Whether each file that both read gives both the same code.
fn agrees(run: &Run, common: &Run) -> bool {
    common.files_read().all(|file| run.entries[file] == 0 || run.agrees_on(common, file))
}
