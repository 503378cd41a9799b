//! `--watch`. It asks again what the run asked, which needs no events from the system and so also works on
//! network drives and in containers.

use std::path::Path;
use std::time::Duration;

use super::args::Cli;
use super::console::Console;
use super::{Status, generate};
use crate::files::{Observation, paths};

const PAUSE: Duration = Duration::from_millis(200);

/// Ends only when it is interrupted, or standard output fails.
pub fn run(cli: &Cli, root: &Path) -> anyhow::Result<Status> {
    loop {
        let console = Console::new(&cli.common);
        let mut run = generate::start(cli, root.to_owned(), &console);
        generate::run(cli, &mut run, &console)?;
        console.finish();
        console.say("codegen: watching for changes");
        let changed = wait_for_change(run.into_observations());
        console.say(&format!("codegen: {} changed", paths::relative(changed.subject(), root)));
        // An editor may save in several steps, and git writes many files.
        std::thread::sleep(PAUSE);
    }
}

fn wait_for_change(mut observations: Vec<Observation>) -> Observation {
    loop {
        std::thread::sleep(PAUSE);
        for observation in &mut observations {
            if observation.renew().is_none() {
                return observation.clone();
            }
        }
    }
}
