//! Finds the source that speaks for a header, and what that source has before it includes the header.
//!
//! ```cpp
//! // render.cpp
//! #define WIDE
//! #include "pixel.h"   // tests WIDE, so it must be parsed after that line
//! ```
//!
//! `choice` picks the database entry, through the graph of `includers`, which is made from the `outline` of each file.
//! `exposure` finds the lines before the header that could change it, and `liveness` leaves out those in branches that
//! are not taken. `settings` puts that together for every source that includes the header.

mod choice;
mod exposure;
mod includers;
mod liveness;
mod outline;
mod settings;

pub use choice::{Choice, Chooser, Includer, Origin};
pub use settings::{Setting, Subject};
