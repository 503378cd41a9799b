//! Makes up for reading each import as an include. `input/imports.rs` does that rewriting.
//!
//! A compiler reads each module unit in a translation unit of its own. Here they all lie in one, so three things would
//! cross an import that must not:
//!
//! - **Macros.** `macros` finds those that cross, and the next parse switches them off and on around each import.
//! - **Names that are not exported.** `clashes` reports each one that is found from another module.
//! - **Include folders.** The unit gets those of all its modules, and `clashes` reports an include that they mislead.
//!
//! All of it rests on `readers`, which tells for each file the module unit whose own compiler would read it.

pub mod clashes;
pub mod macros;
pub mod readers;

use clang::{Entity, EntityKind};

use super::cursors::{is_linkage_block, parent, templates_of};
use super::input::imports::BLOCKS_OF_AN_EXPORT;
use super::input::main_file::MainFile;
use super::input::sources::{Showing, Sources};
use super::input::view::View;
use super::invocation;
use super::setup::Setup;
use super::unit::{ParsedUnit, Place};
use crate::job::Job;
use crate::source::modules::without_partition;

/// The job with the include folders of the modules that it seems to import, if those have any that it lacks.
pub fn with_their_folders(job: &Job, main_file: &MainFile, setup: &Setup, view: &View) -> Option<Job> {
    if job.flags.modules.is_empty() || job.is_shared() {
        return None;
    }
    let sources = Sources::new(job, main_file, setup, view, Showing::default(), &[]);
    let mut starts = invocation::starts(job);
    starts.extend(if let crate::job::Mode::Within(source) = &job.mode { Some(source.clone()) } else { None });
    sources.load_reachable(&starts);
    let (loaded, mut search) = (sources.all(), job.flags.search.clone());
    let imported = job.flags.modules.iter().filter(|module| loaded.iter().any(|source| source.path == module.path));
    imported.filter_map(|module| module.own.as_ref()).for_each(|own| search.append(&own.search));
    (search != job.flags.search).then(|| {
        let mut widened = job.clone();
        widened.flags.search = search;
        with_their_folders(&widened, main_file, setup, view).unwrap_or(widened)
    })
}

/// The name of the module in whose purview a place lies, be it in a module unit or in a file that one includes.
pub fn module_at(place: Place, unit: &ParsedUnit) -> Option<String> {
    if !unit.has_modules {
        return None;
    }
    for step in unit.trail(place).into_iter().rev() {
        let source = unit.source(step.file);
        if source.module_statements.iter().any(|statement| statement.range.start == step.offset) {
            return None;
        } else if let Some(declaration) =
            source.module_statements.iter().find(|statement| statement.declared().is_some())
        {
            let name = declaration.declared().filter(|_| step.offset > declaration.range.start)?;
            return Some(without_partition(name).to_owned());
        }
    }
    None
}

/// Whether a linkage block is one of those that the word `export` became.
pub fn is_export_block(block: Entity) -> bool {
    let is_beside = |other: &Entity| {
        let place = |entity: &Entity| entity.get_location().map(|location| location.get_file_location().offset);
        is_linkage_block(*other) && place(other) == place(&block)
    };
    let outer = std::iter::successors(Some(block), Entity::get_lexical_parent).take_while(is_beside);
    let inner = std::iter::successors(Some(block), |entity| entity.get_child(0)).take_while(is_beside);
    outer.count() + inner.count() > BLOCKS_OF_AN_EXPORT
}

/// The linkage blocks around a declaration, innermost first.
pub fn blocks_around(entity: Entity) -> impl Iterator<Item = Entity> {
    std::iter::successors(entity.get_lexical_parent(), Entity::get_lexical_parent)
        .filter(|&outer| is_linkage_block(outer))
}

/// A member is exported with its class, an instantiation with its template, and any declaration with its first one.
pub fn is_exported(entity: Entity) -> bool {
    if entity.get_kind() == EntityKind::Namespace {
        return blocks_around(entity).any(is_export_block);
    }
    let owners = std::iter::successors(Some(entity), |&inner| parent(inner));
    let outermost = owners.take_while(|owner| owner.get_kind() != EntityKind::Namespace).last().unwrap_or(entity);
    let pattern = templates_of(outermost).last().unwrap_or(outermost);
    [outermost, pattern.get_canonical_entity()].into_iter().flat_map(blocks_around).any(is_export_block)
}
