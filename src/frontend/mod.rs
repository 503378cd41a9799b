//! From headers to the model. libclang runs only in worker processes, so that a crash or a hang
//! there is contained; what a worker sends back is what the cache stores.

mod batches;
mod cache;
mod dispatch;
mod head_start;
mod library;
mod markers;
mod prefix;
mod progress;
mod request;
mod schedule;

pub use cache::{CacheKind, ParseCache};
pub use head_start::HeadStart;
pub use library::{find_library, installed_libraries};
pub use markers::{HeaderText, MarkerSearch, Site};
pub use progress::{Listener, Progress};
pub use request::{Parsed, Request};
pub use schedule::{Foreseen, Frontend};
