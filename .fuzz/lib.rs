//! The modules under test, taken by path so that the program need not make them public.

#[path = "../src/output/patch.rs"]
pub mod patch;
#[path = "../src/source/mod.rs"]
pub mod source;
#[path = "../src/compdb/split.rs"]
pub mod split;
