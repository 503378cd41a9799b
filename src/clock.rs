//! The clock for time limits. It stands still while the run is suspended, as by Ctrl-Z or a paused container.
//!
//! No system has such a clock. But whatever watches a limit reads this one every [`POLL`], so a much longer gap between
//! two readings is time in which the process did not run.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use crate::files::locked;

pub const POLL: Duration = Duration::from_millis(100);
const LONGEST_GAP: Duration = Duration::from_millis(250);

/// The time for which the process has run, since the first call.
pub fn now() -> Duration {
    static LAST_READING: Mutex<Option<(Instant, Duration)>> = Mutex::new(None);
    let mut last = locked(&LAST_READING);
    let instant = Instant::now();
    let total = last.map_or(Duration::ZERO, |(then, total)| total + (instant - then).min(LONGEST_GAP));
    *last = Some((instant, total));
    total
}
