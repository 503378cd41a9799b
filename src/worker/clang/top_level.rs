//! Over precompiled includes, libclang lists what its parser handed on, and not the members of the global scope.
//! That has each instantiated function, and lacks a type that is declared inside another declaration.

use clang::{Entity, EntityVisitResult};
use rustc_hash::FxHashSet;

use super::cursors::{is_linkage_block, is_tag};
use crate::compiler::Language;

/// A block around the code lists its members as a whole parse does. C has none.
pub fn enclosed(code: &str, language: Language) -> String {
    if language == Language::C { code.to_owned() } else { format!("extern \"C++\" {{\n{code}}}\n") }
}

/// The declarations of code that was so enclosed.
pub fn members(listed: Vec<Entity>, language: Language) -> Vec<Entity> {
    if language != Language::C {
        let blocks = listed.into_iter().filter(|&entity| is_linkage_block(entity) && entity.is_in_main_file());
        return blocks.flat_map(|block| block.get_children()).collect();
    }
    let (mut known, mut all) = (FxHashSet::from_iter(listed.iter().copied()), Vec::new());
    for declaration in listed {
        declaration.visit_children(|part, _| {
            let declared = part.get_reference().filter(|&tag| is_tag(tag) && tag.get_location() == part.get_location());
            let is_global = |tag: &Entity| tag.get_lexical_parent() == declaration.get_lexical_parent();
            all.extend(declared.filter(is_global).filter(|&tag| known.insert(tag)));
            EntityVisitResult::Recurse
        });
        all.push(declaration);
    }
    all
}
