//! Calls a script, or reuses what it gave before.

use std::hash::Hash;
use std::sync::atomic::{AtomicBool, Ordering};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::diagnostic::Severity;
use crate::disk::Memo;
use crate::files::Files;
use crate::hash::Digest;
use crate::host::{Call, Effects, Program};
use crate::model::{Query, Tally, Traits, View, to_json};
use crate::rule::{Home, Role};

pub struct Caller<'a> {
    memo: &'a Memo,
    files: &'a Files,
    /// After a fatal failure no more calls start: each could take as long as the time limit.
    is_halted: AtomicBool,
    saw_secrets: AtomicBool,
}

const FIRST_GUESS: bool = true;

#[derive(Serialize, Deserialize)]
struct Kept<T> {
    /// Each with the hash of its answer.
    queries: Vec<(Query, Digest)>,
    warnings: Vec<String>,
    uses_traits: bool,
    value: T,
}

impl<T> Kept<T> {
    /// After a missing answer the rest is asked too, so that one round meets all the needs.
    fn holds(&self, view: View, tally: &Tally) -> bool {
        self.queries.iter().all(|(query, answer)| Digest::quick(&view.answer(query)) == *answer || tally.is_pending())
    }
}

/// The traits of a record take another parse, and `get_node` cannot tell whether its caller will read them. So
/// they are guessed, unless the script names one, or comes to another result with the opposite guess.
fn run_with_traits_if_needed<T: Serialize>(
    program: &Program,
    input: &str,
    view: View,
    run: impl Fn(&str, View) -> Call<T>,
) -> Option<(Call<T>, bool)> {
    let tally = Tally::default();
    let guessed = run(input, view.for_call(&tally, Some(FIRST_GUESS)));
    let outcome =
        |call: &Call<T>| postcard::to_stdvec(&(&call.result, &call.effects.printed, &call.effects.warnings)).ok();
    let is_fatal = guessed.result.as_ref().is_err_and(|error| error.severity == Severity::Fatal);
    // The bundled rules read no key without naming it.
    let may_read_unnamed = matches!(program.rule.home, Home::Folder(_)) && !is_fatal;
    let differs = || outcome(&guessed) != outcome(&run(input, view.for_call(&tally, Some(!FIRST_GUESS))));
    let uses_traits = tally.has_guessed()
        && (guessed.effects.names_a_trait || Traits::is_named_in(input) || (may_read_unnamed && differs()));
    let call = if uses_traits { run(input, view.for_call(&tally, None)) } else { guessed };
    (!tally.is_pending()).then_some((call, uses_traits))
}

impl<'a> Caller<'a> {
    pub fn new(memo: &'a Memo, files: &'a Files) -> Self {
        Self { memo, files, is_halted: AtomicBool::new(false), saw_secrets: AtomicBool::new(false) }
    }

    pub fn saw_secrets(&self) -> bool {
        self.saw_secrets.load(Ordering::Relaxed)
    }

    /// An earlier result stands if its input is the same and its queries get the same answers.
    /// `None` once the run is halted, and where an answer is still missing.
    pub fn call<T: Serialize + DeserializeOwned>(
        &self,
        program: &Program,
        role: Role,
        input: &(impl Hash + Serialize),
        view: View,
        run: impl Fn(&str, View) -> Call<T>,
    ) -> Option<Call<T>> {
        if self.is_halted.load(Ordering::Relaxed) {
            return None;
        }
        let key = Digest::quick(&(program.fingerprint, role, input));
        if let Some(kept) = self.memo.get::<Kept<T>>(key) {
            let tally = Tally::default();
            let holds = kept.holds(view.for_call(&tally, (!kept.uses_traits).then_some(FIRST_GUESS)), &tally);
            if tally.is_pending() {
                return None;
            } else if holds {
                return Some(Call {
                    result: Ok(kept.value),
                    effects: Effects { warnings: kept.warnings, ..Effects::default() },
                });
            }
        }
        let (call, uses_traits) = run_with_traits_if_needed(program, &to_json(input), view, run)?;
        let effects = &call.effects;
        let is_repeatable = !effects.used_network_or_clock && effects.printed.is_empty();
        if !is_repeatable {
            self.files.mark_unrepeatable();
        }
        self.saw_secrets.fetch_or(!effects.secrets.is_empty(), Ordering::Relaxed);
        match &call.result {
            // A result made from `env` may hold a secret, which no cache file may.
            Ok(value) if is_repeatable && !effects.asked_for_env => self.memo.insert(
                key,
                &Kept { queries: effects.queries.clone(), warnings: effects.warnings.clone(), uses_traits, value },
            ),
            Err(error) if error.severity == Severity::Fatal => self.is_halted.store(true, Ordering::Relaxed),
            _ => {}
        }
        Some(call)
    }
}
