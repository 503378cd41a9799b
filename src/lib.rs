//! Generates code from marked C++ declarations with libclang and sandboxed Luau rules.
//!
//! The product is the `codegen` program; `docs/internals/architecture.md` describes its parts.

mod cli;
mod clock;
mod compdb;
mod compiler;
mod config;
mod diagnostic;
mod disk;
mod files;
mod format;
mod frontend;
mod globs;
mod graph;
mod hash;
mod host;
mod job;
mod limits;
mod memo;
mod model;
mod output;
mod pipeline;
mod platform;
mod preprocessor;
mod process;
mod rule;
mod source;
mod verify;
mod worker;

/// Runs the program with the arguments of this process.
///
/// It starts the current executable again for its parser processes, so call it first thing in `main`.
pub fn main() -> std::process::ExitCode {
    cli::main()
}
