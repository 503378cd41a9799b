//! Ends the program when a script is stuck where Luau's interrupt cannot reach it: in the
//! compiler, a plain `string.find` or a huge `table.move`. Scripts run before any write.

use std::sync::{Arc, Mutex, Weak};
use std::time::Duration;

use crate::clock;
use crate::diagnostic::{Diagnostic, Severity};
use crate::files::locked;

/// Reports the diagnostic and exits.
pub type Abort = Arc<dyn Fn(Diagnostic) + Send + Sync>;

/// Time for the interrupt to end the call in good order first.
const GRACE: Duration = Duration::from_secs(1);

struct Deadline {
    time: Mutex<Duration>,
    diagnostic: Diagnostic,
}

/// Watched until it is dropped.
pub struct Watch(Arc<Deadline>);

impl Watch {
    pub fn move_deadline(&self, time: Duration) {
        *locked(&self.0.time) = time;
    }
}

pub struct Watchdog {
    deadlines: Arc<Mutex<Vec<Weak<Deadline>>>>,
}

impl Watchdog {
    pub fn new(abort: Abort) -> Self {
        let deadlines = Arc::new(Mutex::new(Vec::<Weak<Deadline>>::new()));
        let while_alive = Arc::downgrade(&deadlines);
        std::thread::spawn(move || {
            while let Some(deadlines) = while_alive.upgrade() {
                let now = clock::now();
                let running: Vec<_> = locked(&deadlines).iter().filter_map(Weak::upgrade).collect();
                if let Some(missed) = running.into_iter().find(|deadline| *locked(&deadline.time) + GRACE < now) {
                    abort(missed.diagnostic.clone().with_severity(Severity::Fatal));
                }
                std::thread::sleep(clock::POLL);
            }
        });
        Self { deadlines }
    }

    pub fn watch(&self, limit: Duration, diagnostic: Diagnostic) -> Watch {
        let deadline = Arc::new(Deadline { time: Mutex::new(clock::now() + limit), diagnostic });
        let mut deadlines = locked(&self.deadlines);
        deadlines.retain(|other| other.strong_count() > 0);
        deadlines.push(Arc::downgrade(&deadline));
        Watch(deadline)
    }
}
