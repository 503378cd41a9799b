//! Has libclang parse a job, and answers plain questions about the translation unit. It knows nothing of nodes.
//!
//! `input/` prepares the text that libclang is shown, `invocation` hands that over with the flags, and `parser` repeats
//! the parse until the text is right. The result is a [`unit::ParsedUnit`] with its errors.

pub mod cursors;
mod damage;
mod declared;
pub mod errors;
mod explicit;
pub mod fallback;
pub mod input;
pub mod invocation;
pub mod missed;
pub mod modules;
pub mod parser;
pub mod setup;
mod top_level;
pub mod types;
pub mod unit;
