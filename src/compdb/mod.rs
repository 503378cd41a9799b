//! The compile database: which source speaks for a header, and its flags in a form that libclang takes.

mod choice;
mod command;
mod complete;
mod context;
mod database;
mod exposure;
mod flags;
mod gcc;
mod includers;
mod liveness;
mod msvc;
mod nvcc;
mod outline;
mod reader;
mod response;
mod settings;
mod specs;
mod split;
mod stored;

pub use choice::{Choice, Chooser, Includer, Origin};
pub use context::{Approach, Line};
pub use database::{Database, HOW_TO_MAKE_ONE, Options, OwnCommand};
pub use flags::{Dropped, Flags, SearchPath};
pub use settings::{Setting, Subject};
pub use stored::StoredDatabase;
