//! Declarations as owned data, and the questions that rules may ask about them. Knows neither clang nor Luau.
//!
//! Each type has two encodings: the JSON that rules see, and a compact one for workers and the cache.
//! Where they differ, `Serialize` asks `is_human_readable`; `Deserialize` reads only the compact one.

mod anchored;
mod annotation;
mod answers;
mod attribute;
mod demand;
mod detail;
mod file;
mod findings;
mod id;
mod index;
mod lazy;
mod linking;
mod meaning;
mod multimap;
mod names;
mod node;
mod options;
mod query;
mod question;
mod recheck;
mod registry;
mod relative;
mod summary;
mod trail;
mod types;
mod view;

pub use annotation::Annotation;
pub use attribute::{Argument, Attribute, AttributeValue};
pub use detail::*;
pub use file::{Enclosure, FileModel, LineShift, Mark, Scope, Unit};
pub use findings::{Findings, Need};
pub use id::Id;
pub use index::FileIndex;
pub use lazy::{Lazy, decode_lazily};
pub use names::{scope_spellings, spellings};
pub use node::*;
pub use options::{
    ANY_NAME, Annotations, ArgumentType, Configured, Declared, Holder, OptionDeclaration, OptionParameter,
};
pub use query::{Answer, AskingRule, Query};
pub use question::{Question, Reference, ReferenceKind, Reply};
pub use registry::Registry;
pub use relative::Relation;
pub use trail::{Tally, Tracker, Trail};
pub use types::*;
pub use view::View;

/// JSON text for a model value. These hold only strings, numbers and lists, which always encode.
pub fn to_json(value: &impl serde::Serialize) -> String {
    serde_json::to_string(value).expect("model values have string keys only")
}
