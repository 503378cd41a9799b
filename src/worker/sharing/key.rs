//! Under what a template comes to a declaration that it does not refer to.

use std::hash::BuildHasher;

use clang::Entity;
use rustc_hash::FxBuildHasher;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Key {
    /// The specializations and deduction guides of a template, by its name and that of its scope.
    Template(String, String),
    /// The overloads that are found by argument.
    Function(String),
    /// Any but a compound assignment, which goes by its name.
    AnyOperator,
    /// Specializations of any standard template but `hash`, which few others use.
    Standard,
    Hash,
    /// What the standard traits look up by argument.
    StandardTrait,
    /// Something in this namespace is in play, so a lookup may come there.
    Within(u64),
    /// Whether a type is complete.
    Completeness,
    /// libclang 14 shows nothing of a concept's use, so it may come to anything.
    Anything,
}

impl Key {
    pub fn within(namespaces: &[String]) -> Self {
        Self::Within(FxBuildHasher.hash_one(namespaces))
    }

    pub fn operator(sign: &str) -> Self {
        Self::Function(format!("operator{sign}"))
    }

    pub fn template(entity: Entity, name: &str) -> Self {
        Self::Template(name.into(), entity.get_semantic_parent().and_then(|scope| scope.get_name()).unwrap_or_default())
    }
}
