//! Freeing a large model takes a tenth of a run, and most runs end soon after. So it waits for more work.

use std::sync::Mutex;

use crate::files::locked;

static POSTPONED: Mutex<Vec<Box<dyn Send>>> = Mutex::new(Vec::new());

pub fn postpone(value: impl Send + 'static) {
    locked(&POSTPONED).push(Box::new(value));
}

/// Frees what was postponed, on a thread that nothing waits for.
pub fn drop_all() {
    let postponed = std::mem::take(&mut *locked(&POSTPONED));
    if !postponed.is_empty() {
        std::thread::spawn(move || drop(postponed));
    }
}
