//! The build's own compiler: what its name tells, whether it may be run, and what it says of itself.

mod ask;
pub mod features;
pub mod folders;
pub mod macros;
mod name;
pub mod sdk;
pub mod targets;
mod toolchain;
pub mod trust;

pub use ask::{Question, shapes_layout};
pub use name::{Compiler, Dialect};
pub use toolchain::{FOLDER_VARIABLES, Family, Flag, Language, Launch, Toolchain};
