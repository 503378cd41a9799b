//! From headers to the model. libclang runs only in worker processes, so that a crash or a hang
//! there is contained; what a worker sends back is what the cache stores.

mod cache;
mod job;
mod library;
mod markers;
mod owned;
mod prefix;
mod schedule;
mod state;
mod worker;

pub use cache::ParseCache;
pub use job::WORKER_FLAG;
pub use library::Library;
pub use markers::{MarkerSearch, Site};
pub use schedule::{Frontend, Parsed, Progress, Request};
pub use worker::serve;
