//! Finds where one module's private names, or its include folders, have changed what another means.

use clang::{Entity, EntityKind, EntityVisitResult};

use super::readers::Readers;
use super::{blocks_around, is_exported, module_at};
use crate::source::directives::Directive;
use crate::source::lexer;
use crate::source::lines::line_around;
use crate::worker::clang::cursors::{is_linkage_block, is_tag, parent};
use crate::worker::clang::input::source::Class;
use crate::worker::clang::unit::{Edge, Place};

const CAUSE: &str = "codegen reads a module and its imports as one text";

pub struct Clash {
    pub place: Place,
    pub message: String,
    /// The declaration or the file that got in the way.
    pub other: Place,
}

/// The declaration at namespace scope that a cursor found by its name, or declares again.
fn found_by(cursor: Entity) -> Option<Entity> {
    use EntityKind::*;
    let found = match cursor.get_kind() {
        TypeRef | TemplateRef | DeclRefExpr => cursor.get_reference()?,
        Namespace => return None,
        _ if cursor.is_declaration() && !is_linkage_block(cursor) => cursor.get_canonical_entity(),
        _ => return None,
    };
    let is_unscoped = |owner: &Entity| found.get_kind() == EnumConstantDecl && !owner.is_scoped();
    let found = parent(found).filter(is_unscoped).unwrap_or(found);
    // A friend that is defined in a class is found through its arguments, exported or not.
    let is_in_class = parent(found).is_some_and(is_tag) || found.get_lexical_parent().is_some_and(is_tag);
    (found != cursor && !is_in_class).then_some(found)
}

impl Readers<'_, '_> {
    fn private_name(&self, cursor: Entity, place: Place, found: Entity, other: Place) -> Option<Clash> {
        if other.file == place.file || self.reads(self.at(place), other.file) {
            return None;
        }
        let owner = module_at(other, self.unit).filter(|owner| Some(owner) != module_at(place, self.unit).as_ref())?;
        // What stands in `extern "C++"` belongs to no module.
        let is_private = !is_exported(found) && blocks_around(found).next().is_none();
        let name = found.get_name().or(cursor.get_name())?;
        let message =
            format!("'{name}' clashes with a private name of the module {owner}, since {CAUSE}; rename one of the two");
        is_private.then_some(Clash { place, message, other })
    }

    /// Whether the module's own include folders lead to another file than those of the whole unit did.
    fn misled_include(&self, edge: &Edge) -> Option<Clash> {
        let (unit, files) = (self.unit, &self.unit.sources.environment);
        let source = unit.source(edge.from.file);
        let own = self.own_flags(self.at(edge.from)).filter(|_| source.class != Class::Toolchain)?;
        let include =
            Directive::new(&lexer::code(&source.text[line_around(source.text, edge.from.offset)])).include()?;
        let includer = unit.opened_as(edge.from.file)?;
        let [wanted, taken] = [&own.search, &unit.sources.job.flags.search]
            .map(|search| search.find(&include, &includer, files).map(|path| files.real(&path)));
        let is_of_toolchain = |path: &std::path::PathBuf| {
            unit.sources.job.flags.toolchain_folders().any(|folder| path.starts_with(folder))
        };
        let message = format!(
            "the include folders of an importer have another '{}', and {CAUSE}; rename one of the two",
            include.name
        );
        let other = Place { file: edge.target?, offset: 0 };
        (wanted != taken && !taken.iter().all(is_of_toolchain)).then_some(Clash { place: edge.from, message, other })
    }

    pub fn clashes(&self) -> Vec<Clash> {
        let unit = self.unit;
        let mut clashes = Vec::from_iter(unit.edges.iter().filter_map(|edge| self.misled_include(edge)));
        unit.translation_unit.get_entity().visit_children(|cursor, _| {
            let place = unit.place_of(cursor);
            if cursor.is_preprocessing() || unit.class(place.file) != Class::Project {
                return EntityVisitResult::Continue;
            }
            clashes.extend(
                found_by(cursor).and_then(|found| self.private_name(cursor, place, found, unit.place_of(found))),
            );
            EntityVisitResult::Recurse
        });
        clashes.dedup_by(|later, first| later.place == first.place);
        clashes
    }

    /// What to add to one of libclang's errors, if one of its `notes` points at what only another module declares.
    pub fn explanation(&self, message: &str, place: Place, notes: &[(Place, String)]) -> Option<String> {
        let is_clash = ["redefinition", "redeclar", "conflict", "ambiguous", "overloaded", "previous"]
            .iter()
            .any(|word| message.contains(word));
        let is_foreign = |(other, _): &(Place, String)| !self.reads(self.at(place), other.file);
        (is_clash && notes.iter().any(is_foreign))
            .then(|| format!("; two modules' private names clash, since {CAUSE}; rename one of the two"))
    }
}
