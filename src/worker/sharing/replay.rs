//! Plays the events in one order, and compares what they observe.

use rustc_hash::FxHashMap;

use super::events::{Change, Event, Extension, Script, hash_of};
use crate::worker::source::Class;
use crate::worker::unit::{FileId, Place, ROOT};

/// Unguarded files that include each other could otherwise take exponential time.
const MOST_STEPS: usize = 5_000_000;

/// An event, by file and index, and for a file without a guard the include that led to it.
type Key = (FileId, usize, (FileId, usize));

struct Player<'s, F> {
    script: &'s Script,
    entered: Vec<bool>,
    open: Vec<FileId>,
    stacks: FxHashMap<usize, Vec<u64>>,
    steps_left: usize,
    /// Gets each observation, and says whether to go on.
    observe: F,
}

impl<'s, F: FnMut(Key, &Event, u64) -> bool> Player<'s, F> {
    /// Which files were entered, or where it stopped.
    fn play(script: &'s Script, starts: &[FileId], observe: F) -> Result<Vec<bool>, Place> {
        let mut player = Self {
            script,
            entered: vec![false; script.files.len()],
            open: Vec::new(),
            stacks: FxHashMap::default(),
            steps_left: MOST_STEPS,
            observe,
        };
        starts.iter().try_for_each(|&file| player.enter(file, (ROOT, 0)))?;
        Ok(player.entered)
    }

    fn enter(&mut self, file: FileId, from: (FileId, usize)) -> Result<(), Place> {
        let own = &self.script.files[file];
        if self.open.contains(&file) || (self.entered[file] && !own.is_entered_again()) {
            return Ok(());
        }
        self.entered[file] = true;
        self.open.push(file);
        let from = if own.is_entered_again() { from } else { (ROOT, 0) };
        for (index, (offset, event)) in own.events.iter().enumerate() {
            let place = Place { file, offset: *offset };
            self.steps_left = self.steps_left.checked_sub(1).ok_or(place)?;
            let seen = match event {
                Event::Include(target) => {
                    // In a cycle, what each file sees of the other depends on which came first.
                    let is_cycle = own.class == Class::Project && self.open.contains(target);
                    self.enter(*target, (file, index))?;
                    u64::from(is_cycle)
                }
                Event::Change(slot, change) => {
                    apply(self.stacks.entry(*slot).or_default(), *change);
                    continue;
                }
                Event::Observe(slot) => self.stacks.get(slot).and_then(|stack| stack.last().copied()).unwrap_or(0),
                Event::Sees(files) => u64::from(files.iter().any(|&other| self.entered.get(other) == Some(&true))),
                Event::Rival(other) => u64::from(self.entered.get(*other) == Some(&true)),
            };
            (self.observe)((file, index, from), event, seen).then_some(()).ok_or(place)?;
        }
        self.open.pop();
        Ok(())
    }
}

fn apply(stack: &mut Vec<u64>, change: Change) {
    let top = stack.pop().unwrap_or(0);
    match change {
        Change::Set(value) => stack.push(value),
        Change::Push(value) => stack.extend([top, value.unwrap_or(top)]),
        Change::Pop => {}
        Change::Add(value) => stack.push(top.wrapping_add(value)),
        Change::Maybe(value) => stack.push(hash_of((top, value))),
    }
}

/// What each event observed in the shared order; `None` where repeated entries saw different things.
pub struct Shared<'s> {
    script: &'s Script,
    seen: FxHashMap<Key, Option<u64>>,
}

impl<'s> Shared<'s> {
    pub fn record(script: &'s Script, starts: &[FileId]) -> Self {
        let mut seen = FxHashMap::<Key, Option<u64>>::default();
        // If it stops early, what it did not record agrees with nothing.
        let _ = Player::play(script, starts, |key, _, value| {
            seen.entry(key).or_insert(Some(value)).take_if(|earlier| *earlier != value);
            true
        });
        Self { script, seen }
    }

    /// Where a translation unit of only `starts` might not parse as they did in the shared one.
    pub fn first_difference(&self, starts: &[FileId]) -> Option<Place> {
        let agrees = |key: Key, event: &Event, value: u64| {
            self.seen.get(&key) == Some(&Some(value)) || (matches!(event, Event::Rival(_)) && value == 0)
        };
        let entered = match Player::play(self.script, starts, agrees) {
            Ok(entered) => entered,
            Err(place) => return Some(place),
        };
        let reaches = |file: &FileId| entered.get(*file) == Some(&true);
        // The declarations and includes of a file are recorded without saying which entry made them.
        let is_mixed_up = |file: &FileId| {
            let own = &self.script.files[*file];
            let is_foreign =
                |includer: &FileId| if *includer == ROOT { !starts.contains(file) } else { !reaches(includer) };
            let matters = own.class == Class::Project && (own.has_contents || starts.contains(file));
            reaches(file) && matters && own.is_entered_again() && own.includers.iter().any(is_foreign)
        };
        let applies = |extension: &&Extension| {
            !reaches(&extension.place.file) && extension.conditions.iter().all(|files| files.iter().any(reaches))
        };
        let extended = self.script.extensions.iter().find(applies).map(|extension| extension.place);
        extended.or_else(|| (0..entered.len()).find(is_mixed_up).map(|file| Place { file, offset: 0 }))
    }
}
