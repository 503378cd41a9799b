//! Calls a script, or reuses what it gave before.

use std::sync::atomic::{AtomicBool, Ordering};

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::script_input::ScriptInput;
use crate::diagnostic::Severity;
use crate::files::Files;
use crate::hash::Digest;
use crate::host::{Call, Effects, Program};
use crate::memo::Memo;
use crate::model::{Query, View, to_json};
use crate::rule::Role;

pub struct Caller<'a> {
    memo: &'a Memo,
    files: &'a Files,
    /// After a fatal failure no more calls start: each could take as long as the time limit.
    is_halted: AtomicBool,
    saw_secrets: AtomicBool,
}

impl<'a> Caller<'a> {
    pub fn new(memo: &'a Memo, files: &'a Files) -> Self {
        Self { memo, files, is_halted: AtomicBool::new(false), saw_secrets: AtomicBool::new(false) }
    }

    pub fn saw_secrets(&self) -> bool {
        self.saw_secrets.load(Ordering::Relaxed)
    }

    /// An earlier result stands if its input is the same and its queries get the same answers.
    /// `None` once the run is halted.
    pub fn call<T: Serialize + DeserializeOwned>(
        &self,
        program: &Program,
        role: Role,
        input: &impl ScriptInput,
        view: View,
        run: impl Fn(&str, View) -> Call<T>,
    ) -> Option<Call<T>> {
        if self.is_halted.load(Ordering::Relaxed) {
            return None;
        }
        let key = Digest::of_value(&(program.fingerprint, role, input.digest()));
        if let Some((queries, warnings, value)) = self.memo.get::<(Vec<(Query, Digest)>, Vec<String>, T)>(key)
            && queries.iter().all(|(query, answer)| Digest::of_value(&view.answer(query)) == *answer)
        {
            return Some(Call { result: Ok(value), effects: Effects { warnings, ..Effects::default() } });
        }
        let call = run(&to_json(input), view);
        let effects = &call.effects;
        let is_repeatable = !effects.used_network_or_clock && effects.printed.is_empty();
        if !is_repeatable {
            self.files.mark_unrepeatable();
        }
        self.saw_secrets.fetch_or(!effects.secrets.is_empty(), Ordering::Relaxed);
        match &call.result {
            // A result made from `env` may hold a secret, which no cache file may.
            Ok(value) if is_repeatable && !effects.asked_for_env => {
                self.memo.insert(key, &(&effects.queries, &effects.warnings, value))
            }
            Err(error) if error.severity == Severity::Fatal => self.is_halted.store(true, Ordering::Relaxed),
            _ => {}
        }
        Some(call)
    }
}
