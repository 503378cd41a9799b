//! Calls a script, or reuses what it gave before.

use std::hash::Hash;
use std::sync::atomic::{AtomicBool, Ordering};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::diagnostic::Severity;
use crate::files::Files;
use crate::hash::Digest;
use crate::host::{Call, Effects, Message, Program, Stage};
use crate::memo::Memo;
use crate::model::{Lazy, Query, Tally, Traits, View, to_json};
use crate::rule::{Home, Role};

pub struct Caller<'a> {
    pub memo: &'a Memo,
    files: &'a Files,
    /// After a fatal failure no more calls start: each could take as long as the time limit.
    is_halted: AtomicBool,
    saw_secrets: AtomicBool,
}

/// An input that several scripts may get.
pub struct Hashed<T> {
    value: T,
    digest: Digest,
}

impl<T: Hash> Hashed<T> {
    pub fn new(value: T) -> Self {
        Self { digest: Digest::quick(&value), value }
    }
}

const FIRST_GUESS: bool = true;

#[derive(Clone, Serialize, Deserialize)]
pub struct Kept<T> {
    /// Each with the hash of its answer.
    queries: Lazy<Vec<(Query, Digest)>>,
    warnings: Vec<Message>,
    uses_traits: bool,
    value: T,
    #[serde(skip)]
    is_new: bool,
}

impl<T> Kept<T> {
    /// After a missing answer the rest is asked too, so that one round meets all the needs.
    fn holds(&self, view: View, tally: &Tally) -> bool {
        self.queries.iter().all(|(query, answer)| Digest::quick(&view.answer(query)) == *answer || tally.is_pending())
    }

    pub fn into_call(self) -> Call<T> {
        Call { result: Ok(self.value), effects: Effects { warnings: self.warnings, ..Effects::default() } }
    }
}

pub enum Outcome<T> {
    Lasting(Kept<T>),
    /// A failure, or a result that must not be kept.
    Passing(Box<Call<T>>),
    /// The run is halted, or an answer is still missing. With the earlier result, which may yet hold.
    Unknown(Option<Kept<T>>),
}

impl<T> Outcome<T> {
    pub fn kept(&self) -> Option<&Kept<T>> {
        match self {
            Self::Lasting(kept) => Some(kept),
            Self::Passing(_) => None,
            Self::Unknown(earlier) => earlier.as_ref(),
        }
    }

    pub fn into_call(self) -> Option<Call<T>> {
        match self {
            Self::Lasting(kept) => Some(kept.into_call()),
            Self::Passing(call) => Some(*call),
            Self::Unknown(_) => None,
        }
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
    // Whoever watches a call must see true traits. A watch expression may lack an answer, which is not waited for.
    if let stage @ (Stage::Rehearsal | Stage::Showing) = program.host.stage() {
        let call = run(input, view.for_call(&tally, None));
        return (stage == Stage::Showing || !tally.is_pending()).then_some((call, true));
    }
    let guessed = run(input, view.for_call(&tally, Some(FIRST_GUESS)));
    let outcome = |Call { result, effects }: &Call<T>| {
        postcard::to_stdvec(&(result, &effects.printed, &effects.warnings, &effects.errors)).ok()
    };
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

    /// `None` once the run is halted, and where an answer is still missing.
    pub fn call<T: Serialize + DeserializeOwned>(
        &self,
        program: &Program,
        role: Role,
        input: &Hashed<impl Serialize>,
        view: View,
        run: impl Fn(&str, View) -> Call<T>,
    ) -> Option<Call<T>> {
        let key = Digest::quick(&(program.fingerprint, role, input.digest));
        let outcome = self.renew(program, self.memo.get(key), &input.value, view, run);
        if let Outcome::Lasting(kept) = &outcome
            && kept.is_new
        {
            self.memo.insert(key, kept);
        }
        outcome.into_call()
    }

    /// An `earlier` result for the same input stands if its queries get the same answers.
    pub fn renew<T: Serialize>(
        &self,
        program: &Program,
        earlier: Option<Kept<T>>,
        input: &impl Serialize,
        view: View,
        run: impl Fn(&str, View) -> Call<T>,
    ) -> Outcome<T> {
        if self.is_halted.load(Ordering::Relaxed) {
            return Outcome::Unknown(earlier);
        }
        if let Some(kept) = earlier {
            let tally = Tally::default();
            let holds = kept.holds(view.for_call(&tally, (!kept.uses_traits).then_some(FIRST_GUESS)), &tally);
            if tally.is_pending() {
                return Outcome::Unknown(Some(kept));
            } else if holds {
                return Outcome::Lasting(kept);
            }
        }
        let Some((Call { result, effects }, uses_traits)) =
            run_with_traits_if_needed(program, &to_json(input), view, run)
        else {
            return Outcome::Unknown(None);
        };
        let is_repeatable = !effects.used_network_or_clock && effects.printed.is_empty();
        if !is_repeatable {
            self.files.mark_unrepeatable();
        }
        self.saw_secrets.fetch_or(!effects.secrets.is_empty(), Ordering::Relaxed);
        if result.as_ref().is_err_and(|error| error.severity == Severity::Fatal) {
            self.is_halted.store(true, Ordering::Relaxed);
        }
        match result {
            // A result made from `env` may hold a secret, which no cache file may.
            Ok(value) if is_repeatable && !effects.asked_for_env && effects.errors.is_empty() => {
                let Effects { queries, warnings, .. } = effects;
                Outcome::Lasting(Kept { queries: queries.into(), warnings, uses_traits, value, is_new: true })
            }
            result => Outcome::Passing(Box::new(Call { result, effects })),
        }
    }
}
