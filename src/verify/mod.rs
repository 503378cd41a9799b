//! Has the build's own compiler confirm the model. GCC and clang lay out some plain structs
//! differently, so nothing else can be sure.

mod check;
mod claims;
mod modules;

pub use check::{Check, Verdict};
pub use claims::{Claim, Claims};
