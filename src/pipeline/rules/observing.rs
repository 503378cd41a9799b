//! Repeats the last pass of a run for whoever watches its calls. [`crate::host::Observer`] says why.

use super::caller::Caller;
use crate::host::Stage;
use crate::limits::STACK_BYTES;
use crate::memo::Memo;
use crate::model::Registry;
use crate::pipeline::Context;
use crate::pipeline::inquiry::Inquirer;
use crate::pipeline::load::Rules;
use crate::pipeline::parse::Input;

/// `pass` makes all the calls once. What it makes of them is dropped.
pub(super) fn repeat(
    context: &Context,
    rules: &Rules,
    inquirer: &mut Inquirer,
    inputs: &[Input],
    pass: impl Fn(&mut Registry, &Caller) + Sync,
) {
    let Some(program) = rules.programs.first().filter(|_| context.run.options.observer.is_present()) else { return };
    // Without a cache, every call is really made.
    let once = |registry: &mut Registry| pass(registry, &Caller::new(&Memo::default(), &context.run.files));
    let rehearsal = |inquirer: &Inquirer| {
        let mut registry = inquirer.registry(inputs, 0);
        once(&mut registry);
        ((), registry.take_needs())
    };
    let is_rehearsed = program.host.in_stage(Stage::Rehearsal, || inquirer.until_met(inputs, rehearsal)).is_ok();
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).stack_size(STACK_BYTES).build();
    if let Some(pool) = one_thread.ok().filter(|_| is_rehearsed) {
        let mut registry = inquirer.registry(inputs, 0);
        program.host.in_stage(Stage::Showing, || pool.install(|| once(&mut registry)));
    }
}
