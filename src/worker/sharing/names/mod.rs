//! The check of written names: each name in a header's code must have found the same declaration as it would alone.
//!
//! ```cpp
//! // common.h
//! using Id = char;
//! // a.h
//! namespace app { using Id = long; }
//! // b.h: `Id` is ::Id alone, and app::Id after a.h
//! namespace app { struct S { Id id; }; }
//! ```
//!
//! `walk/` visits each declaration of the project once, and the declarations of libraries that those refer to. For
//! each reference it notes *demands*: facts about the order of declarations that the result rests on. Here libclang
//! says that `Id` is the alias in a.h, so the demand is that this alias comes before `S`. Each header's own run of the
//! preprocessor then shows which demands it meets. b.h does not read a.h, so it is parsed again.
//!
//! The other files add the demands that no reference shows: `usings` for using-declarations, `unlisted` for code that
//! libclang has no cursors for, `redeclared` for what one declaration takes from another, and `defaults` for default
//! template arguments. `overloads` spares a demand where another overload could not have won.

mod defaults;
pub mod demands;
mod overloads;
mod redeclared;
mod unlisted;
mod usings;
pub mod walk;
