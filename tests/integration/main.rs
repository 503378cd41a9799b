//! Tests of the real binary, on real libclang, with real compilers as consumers.

mod anchors;
mod assembly;
mod attributes;
mod bundled;
mod cache;
mod cmake;
mod commands;
mod context;
mod crashes;
mod databases;
mod encodings;
mod formatting;
mod grouping;
mod inputs;
mod loading;
mod model;
mod parse_errors;
mod permissions;
mod project;
mod queries;
mod sandbox;
mod sharing;
mod terminal;
mod typing;
mod workflow;
mod writing;
