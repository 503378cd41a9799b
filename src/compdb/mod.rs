//! The compile database: which source speaks for a header, and its flags in a form that libclang takes.

mod command;
mod complete;
mod context;
mod database;
mod flags;
mod gcc;
mod modules;
mod msvc;
mod nvcc;
mod reader;
mod response;
mod route;
mod specs;
mod split;
mod stored;

pub use context::{Choice, Chooser, Includer, Origin, Setting, Subject};
pub use database::{Database, HOW_TO_MAKE_ONE, Options, OwnCommand, in_other_folders};
pub use flags::{Dropped, Flags, SearchPath};
pub use modules::{ModuleSource, OwnFlags};
pub use route::{IncludeRoute, Line};
pub use stored::StoredDatabase;
