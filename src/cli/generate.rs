//! The main job: plan, then write, show or list.

use std::io::IsTerminal;
use std::path::PathBuf;
use std::sync::Arc;

use super::args::Cli;
use super::console::{Console, counted, to_stdout};
use super::{Status, viewer};
use crate::output::{Action, Change, diff};
use crate::pipeline::{Plan, Reporter, Run};

pub fn start(cli: &Cli, root: PathBuf, console: &Arc<Console>) -> Run {
    Run::new(root, cli.options(&[]), &cli.cache_use(), console.clone())
}

pub fn run(cli: &Cli, run: &mut Run, console: &Console) -> anyhow::Result<Status> {
    let flags = &cli.generate;
    if flags.list_marked {
        if let Ok(marked) = run.marked() {
            let line = |start: &str, path| format!("{start}{}\n", crate::files::paths::text(path));
            let generated = marked.generated_headers.iter().filter(|_| flags.with_generated_headers);
            let headers = marked.headers.iter().map(|path| line("", path));
            to_stdout(headers.chain(generated.map(|path| line("> ", path))).collect::<String>())?;
        }
        return Ok(Status::of(run, console));
    }
    // A dry run takes no lock: a viewer left open must not hold up builds.
    let _lock = (!flags.is_dry_run()).then(|| run.lock());
    let (mut has_changes, mut outputs) = (false, Vec::new());
    // A replay knows neither the outputs nor, afterwards, what there is to watch. And it calls no script.
    if flags.list_outputs || flags.hook || flags.watch || cli.common.debug || !run.replay() {
        if !flags.is_dry_run() {
            let written = run.write_in_rounds();
            summarize(&written.made.iter().collect::<Vec<_>>(), console);
            (has_changes, outputs) = (written.had_changes, written.outputs);
        } else if let Ok(plan) = run.plan(true) {
            show(cli, run, &plan, console)?;
            (has_changes, outputs) = (!plan.changes.is_empty(), plan.outputs);
        }
    }
    if flags.hook {
        run.report_untracked(&outputs);
    }
    Ok(Status::of(run, console).max(if has_changes && flags.fails_on_change() {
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
        for change in &plan.changes {
            to_stdout(diff::unified(change, cli.generate.context_lines.unwrap_or(0).into()))?;
        }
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
