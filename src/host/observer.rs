//! Lets a debugger, or a count of the lines that run, watch the calls of a run.
//!
//! A run takes results from its cache, throws whole passes away, and may call a script twice to see what it reads. So
//! nobody watches that work. Once its result is settled, the last pass is made twice more, and both results are dropped:
//!
//! 1. A *rehearsal* asks libclang all that the calls need, and notes which error, if any, makes each call fail.
//! 2. In the *showing*, each call runs once, one after another, and is watched.
//!
//! That is why watching cannot change an output.

use std::collections::{HashMap, HashSet};
use std::hash::{Hash, Hasher};
use std::sync::{Arc, Mutex};

use super::coverage::Coverage;
use super::debug::Debugger;
use crate::files::locked;
use crate::hash::Digest;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Stage {
    #[default]
    Unwatched,
    Rehearsal,
    Showing,
}

#[derive(Clone, Default)]
pub struct Observer {
    pub debugger: Option<Arc<Debugger>>,
    pub coverage: Option<Arc<Coverage>>,
    calls: Arc<Mutex<Calls>>,
}

#[derive(Default)]
struct Calls {
    /// By the key of a call: the number of the error that makes it fail.
    fatal_errors: HashMap<Digest, usize>,
    /// A run in several rounds has a showing in each.
    shown: HashSet<Digest>,
}

/// It is a part of the options, and changes no result.
impl Hash for Observer {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

impl Observer {
    pub fn is_present(&self) -> bool {
        self.coverage.is_some() || self.debugger.as_ref().is_some_and(|debugger| !debugger.has_left())
    }

    pub(super) fn note_fatal_error(&self, call: Digest, number: usize) {
        locked(&self.calls).fatal_errors.insert(call, number);
    }

    pub(super) fn fatal_error_of(&self, call: Digest) -> Option<usize> {
        locked(&self.calls).fatal_errors.get(&call).copied()
    }

    /// True only the first time for each call.
    pub(super) fn takes(&self, call: Digest) -> bool {
        self.is_present() && locked(&self.calls).shown.insert(call)
    }
}
