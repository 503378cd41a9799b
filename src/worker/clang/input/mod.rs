//! The text that libclang is shown: the main file, an overlay for each file that is rewritten, and the probes.

pub mod imports;
pub mod main_file;
mod newer_syntax;
pub mod overlay;
pub mod probes;
pub mod source;
pub mod sources;
pub mod view;
