//! Freeing a large model takes a tenth of a run, and most runs end soon after. So it waits for more work.

use std::sync::Mutex;

use crate::files::locked;

static LEFT: Mutex<Vec<Box<dyn Send>>> = Mutex::new(Vec::new());

pub fn leave(value: impl Send + 'static) {
    locked(&LEFT).push(Box::new(value));
}

/// Frees what was left, on a thread that nothing waits for.
pub fn collect() {
    let left = std::mem::take(&mut *locked(&LEFT));
    if !left.is_empty() {
        std::thread::spawn(move || drop(left));
    }
}
