//! Which directives can be reached at all. Most of what portable headers define is for other systems,
//! and hangs on macros that nothing here defines.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::includers::{FileId, IncludeGraph};
use super::outline::{Action, Name, Outline, hash_of};
use crate::compdb::flags::Flags;
use crate::preprocessor::{Known, may_hold};

pub struct Liveness {
    /// Whether each step of each file is live.
    is_live: FxHashMap<FileId, Rc<[bool]>>,
    /// The macros that some compiler or flag gives.
    pub predefined: FxHashSet<Name>,
}

struct Macros {
    /// Each macro comes with its value, if the value is the same in all the flags and no file changes it.
    possible: FxHashMap<Name, Option<String>>,
    /// No compiler told its macros, so any reserved name may be one.
    is_open: bool,
    /// The files whose conditions rest on what is known of each macro.
    testers: RefCell<FxHashMap<Name, Vec<FileId>>>,
}

impl Macros {
    fn of(all_flags: &[&Flags]) -> Self {
        let mut values = FxHashMap::<Name, Vec<&str>>::default();
        for flags in all_flags {
            let given = flags.macros.iter().map(|flag| (flag[2..].split(['=', '(']).next().unwrap_or_default(), "?"));
            for (name, value) in
                flags.toolchain.macros.iter().map(|(name, value)| (name.as_str(), value.trim())).chain(given)
            {
                values.entry(hash_of(name.as_bytes())).or_default().push(value);
            }
        }
        let agreed = |all: Vec<&str>| {
            (all.len() == all_flags.len() && all.iter().all(|value| *value == all[0] && *value != "?"))
                .then(|| all[0].to_owned())
        };
        Self {
            possible: values.into_iter().map(|(name, all)| (name, agreed(all))).collect(),
            is_open: all_flags.iter().any(|flags| flags.toolchain.launch.is_none() || !flags.macro_includes.is_empty()),
            testers: RefCell::default(),
        }
    }

    fn known(&self, name: &[u8], tester: FileId) -> Known<'_> {
        let hash = hash_of(name);
        let known = match self.possible.get(&hash) {
            // The toolchain's headers get libclang's value of these, and so may any after a fallback.
            _ if name.starts_with(b"__clang") || name.starts_with(b"__GNUC") || name.starts_with(b"__cpp_") => {
                Known::Nothing
            }
            Some(Some(value)) => Known::Value(value),
            None if !(self.is_open && name.starts_with(b"_")) => Known::Undefined,
            _ => Known::Nothing,
        };
        if !matches!(known, Known::Nothing) {
            self.testers.borrow_mut().entry(hash).or_default().push(tester);
        }
        known
    }

    /// Notes the macros that the live steps define as it goes, and adds the files that tested those macros to
    /// `outdated`.
    fn live_steps(&mut self, file: FileId, outline: &Outline, outdated: &mut BTreeSet<FileId>) -> Vec<bool> {
        // For each open conditional: whether this branch may be taken, and whether a later one may.
        let mut open: Vec<(bool, bool)> = Vec::new();
        let mut live = Vec::with_capacity(outline.steps.len());
        for step in &outline.steps {
            let may_be_tried = match step.action {
                Action::Else(_) => open.pop().is_some_and(|(_, later)| later),
                _ => open.last().is_none_or(|(this, _)| *this),
            };
            live.push(may_be_tried);
            match &step.action {
                Action::If(test) | Action::Else(test) => {
                    let value = if may_be_tried { may_hold(test, |name| self.known(name, file)) } else { Some(false) };
                    open.push((value != Some(false), may_be_tried && value != Some(true)));
                }
                Action::EndIf => drop(open.pop()),
                Action::Change(name, value) if may_be_tried && (*value != 0 || self.possible.contains_key(name)) => {
                    self.possible.insert(*name, None);
                    outdated.extend(self.testers.get_mut().remove(name).into_iter().flatten());
                }
                _ => {}
            }
        }
        live
    }
}

impl Liveness {
    pub fn new(graph: &mut IncludeGraph, files: &BTreeSet<FileId>, all_flags: &[&Flags]) -> Self {
        let mut macros = Macros::of(all_flags);
        let mut liveness =
            Self { is_live: FxHashMap::default(), predefined: macros.possible.keys().copied().collect() };
        let mut outdated = files.clone();
        while !outdated.is_empty() {
            // Files are numbered as they are found, and what is included defines more than what includes.
            for file in std::mem::take(&mut outdated).into_iter().rev() {
                if !liveness.is_live.get(&file).is_some_and(|steps| steps.iter().all(|&is_live| is_live)) {
                    liveness.is_live.insert(file, macros.live_steps(file, &graph.outline(file), &mut outdated).into());
                }
            }
        }
        liveness
    }

    pub fn steps(&self, file: FileId) -> impl Fn(usize) -> bool + use<> {
        let steps = self.is_live.get(&file).cloned();
        move |step| steps.as_ref().is_none_or(|steps| steps[step])
    }
}
