//! A C preprocessor that makes no text. It tells which stretches of code a list of includes leads to,
//! and gives each a hash of what its macros make of it, in a fraction of a millisecond a header.

mod condition;
mod expand;
mod layouts;
mod outcome;
mod presence;
mod program;
mod run;
mod script;

pub use condition::{Known, may_hold};
pub use presence::Presence;
pub use program::Program;
pub use run::{Run, Stop};
pub use script::{Site, Text};
