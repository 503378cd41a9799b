//! The names that a unit declares at namespace scope, outside the toolchain. libclang cannot look one up.

use clang::{Entity, EntityKind};
use rustc_hash::{FxHashMap, FxHashSet};

use super::cursors::is_linkage_block;
use super::unit::ParsedUnit;
use crate::source::lexer::is_word_byte;

impl<'a> ParsedUnit<'a> {
    /// The members that share a name are listed in order.
    pub fn members_by_name(&self) -> &FxHashMap<String, Vec<Entity<'a>>> {
        self.declared.members.get_or_init(|| {
            let mut all = FxHashMap::<String, Vec<Entity>>::default();
            let is_wanted =
                |declaration: &Entity<'a>| self.class(self.place_of(*declaration).file).has_compilers_view();
            let mut pending = Vec::from_iter(self.declarations.iter().rev().copied().filter(is_wanted));
            while let Some(entity) = pending.pop() {
                if let Some(name) = entity.get_name() {
                    all.entry(name).or_default().push(entity);
                }
                if entity.get_kind() == EntityKind::Namespace || is_linkage_block(entity) {
                    pending.extend(entity.get_children().into_iter().rev());
                }
            }
            all
        })
    }

    pub fn members_named(&self, name: &str) -> &[Entity<'a>] {
        self.members_by_name().get(name).map_or(&[], Vec::as_slice)
    }

    /// The word after each `concept` in any of its files.
    pub fn concepts(&self) -> &FxHashSet<Vec<u8>> {
        self.declared.concepts.get_or_init(|| {
            let texts = (0..self.file_count()).map(|file| self.source(file).text);
            let after = texts
                .flat_map(|text| memchr::memmem::find_iter(text, b"concept ").map(|at| &text[at + "concept ".len()..]));
            let name = |text: &[u8]| {
                let (name, rest) = text.split_at(text.iter().take_while(|&&byte| is_word_byte(byte)).count());
                rest.trim_ascii_start().starts_with(b"=").then(|| name.to_vec())
            };
            after.filter_map(name).collect()
        })
    }
}
