//! `codegen fix`.

use crate::cli::Status;
use crate::cli::console::{Console, to_stdout};
use crate::output::diff;
use crate::pipeline::{FixStep, Run};

fn describe(FixStep { anchor, new_name, .. }: &FixStep, is_dry_run: bool) -> String {
    let [rename, empty] = if is_dry_run { ["would rename", "would empty"] } else { ["renamed", "emptied"] };
    match new_name {
        Some(name) => format!("{rename} the anchor {anchor} to {name}"),
        None => {
            format!("{empty} the block of {anchor}, whose rule or declaration is gone; delete the anchor that is left")
        }
    }
}

pub fn run(run: &Run, is_dry_run: bool, console: &Console) -> anyhow::Result<Status> {
    let _lock = (!is_dry_run).then(|| run.lock());
    let fixes = run.fixes().unwrap_or_default();
    console.remove_bar();
    for fix in fixes.iter().filter(|fix| is_dry_run || run.apply_fix(fix)) {
        for step in &fix.steps {
            console.say(&format!("{}:{}: {}", fix.change.name, step.line, describe(step, is_dry_run)));
        }
        if is_dry_run {
            to_stdout(diff::unified(&fix.change, 3))?;
        }
    }
    if fixes.is_empty() && run.log.worst().is_none() {
        console.say("codegen: no anchor needs fixing");
    }
    Ok(Status::of(run, console))
}
