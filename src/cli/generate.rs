//! The main job: plan, then write, show or list.

use std::io::IsTerminal;
use std::path::PathBuf;
use std::sync::Arc;

use super::args::Cli;
use super::console::{Console, counted, to_stdout};
use super::{Status, viewer};
use crate::output::{Action, Change, diff};
use crate::pipeline::{Plan, Reporter, Run};

pub fn run(cli: &Cli, root: PathBuf, console: &Arc<Console>) -> anyhow::Result<Status> {
    let flags = &cli.generate;
    let run = Run::new(root, cli.options(&[]), &cli.cache_use(), console.clone());
    // A dry run takes no lock: a viewer left open must not hold up builds.
    let _lock = (!flags.is_dry_run()).then(|| run.lock());
    let is_up_to_date = !flags.list_outputs && run.replay();
    let plan = (!is_up_to_date).then(|| run.plan(flags.is_dry_run()).ok()).flatten();
    match &plan {
        None => {}
        Some(plan) if flags.is_dry_run() => show(cli, &run, plan, console)?,
        Some(plan) => summarize(&run.write(plan, |_| true), console),
    }
    let has_changes = plan.is_some_and(|plan| !plan.changes.is_empty());
    Ok(Status::of(run.log.worst()).max(if has_changes && flags.fails_on_change() {
        Status::Failure
    } else {
        Status::Success
    }))
}

fn show(cli: &Cli, run: &Run, plan: &Plan, console: &Console) -> anyhow::Result<()> {
    run.skip_writing(plan);
    console.remove_bar();
    let has_terminal = std::io::stdin().is_terminal() && std::io::stdout().is_terminal();
    if cli.generate.list_outputs {
        to_stdout(plan.outputs.iter().flat_map(|name| [name, "\n"]).collect::<String>())?;
    } else if cli.generate.show_tui && has_terminal && !plan.changes.is_empty() {
        let accepted = viewer::review(&plan.changes)?;
        if accepted.contains(&true) {
            let _lock = run.lock();
            summarize(&run.write(plan, |index| accepted[index]), console);
        }
    } else if !plan.changes.is_empty() {
        plan.changes.iter().try_for_each(|change| to_stdout(diff::unified(change, 0)))?;
        if cli.generate.fails_on_change() {
            console.say(&format!("codegen: {} out of date", counted(plan.changes.len(), "file")));
        }
    }
    Ok(())
}

fn summarize(made: &[&Change], console: &Console) {
    let kinds = [
        (Action::Generate, "generated", "file"),
        (Action::Patch, "patched", "header"),
        (Action::Remove, "removed", "stale file"),
    ];
    let parts = kinds.into_iter().filter_map(|(action, verb, noun)| {
        let count = made
            .iter()
            .filter(|change| change.action == action)
            .inspect(|change| console.note(&format!("{verb} {}", change.name)))
            .count();
        (count > 0).then(|| format!("{verb} {}", counted(count, noun)))
    });
    let parts: Vec<_> = parts.collect();
    if !parts.is_empty() {
        console.say(&format!("codegen: {}", parts.join(", ")));
    }
}
