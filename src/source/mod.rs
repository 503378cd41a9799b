//! C++ source as bytes: tokens, directives, anchors, lines and edits. No I/O, and no assumed encoding.

pub mod anchors;
pub mod attributes;
pub mod brackets;
pub mod clauses;
pub mod cpp26;
pub mod directives;
pub mod edits;
pub mod encoding;
pub mod functions;
pub mod lexer;
pub mod lines;
pub mod literal;
mod members;
pub mod modules;
