//! The compile database: which source speaks for a header, and its flags in a form that libclang takes.

mod choice;
mod command;
mod compiler;
mod database;
mod flags;
mod gcc;
mod includers;
mod msvc;
mod split;

pub use choice::{Chooser, Origin};
pub use database::{Database, Options};
pub use flags::{Flags, Language, SearchPath};
