//! Arguments in; all printing, the viewer and the exit code.

mod args;
mod commands;
mod console;
mod generate;
mod viewer;
mod watch;

use std::process::ExitCode;

use anyhow::Context;
use args::Cli;
use clap::Parser;
use console::Console;

use crate::diagnostic::Severity;
use crate::host::Debugger;
use crate::limits::STACK_BYTES;
use crate::pipeline::Run;
use crate::{job, platform, worker};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Success = 0,
    Failure = 1,
    Fatal = 2,
}

impl Status {
    fn of(run: &Run, console: &Console) -> Self {
        match run.log.worst() {
            _ if run.has_denied_warnings() => {
                console.say("codegen: the run fails, as warnings are denied");
                Self::Failure
            }
            None | Some(Severity::Warning) => Self::Success,
            Some(Severity::Error) => Self::Failure,
            Some(Severity::Fatal) => Self::Fatal,
        }
    }
}

pub fn main() -> ExitCode {
    let on_a_large_stack = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(|| {
        dispatch().unwrap_or_else(|error| {
            console::to_stderr(&format!("codegen: error: {error:#}\n"));
            Status::Failure
        })
    });
    ExitCode::from(on_a_large_stack.ok().and_then(|thread| thread.join().ok()).unwrap_or(Status::Fatal) as u8)
}

fn dispatch() -> anyhow::Result<Status> {
    platform::prepare_process()?;
    if std::env::args_os().nth(1).is_some_and(|first| first == job::WORKER_FLAG) {
        return worker::serve().map(|()| Status::Success);
    }
    let mut cli = match Cli::try_parse() {
        Ok(cli) => cli,
        Err(usage) => {
            let _ = usage.print();
            return Ok(if usage.use_stderr() { Status::Failure } else { Status::Success });
        }
    };
    const MOST_THREADS: usize = 256;
    let threads = cli.common.jobs.map_or(0, |jobs| jobs.get().min(MOST_THREADS));
    rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build_global()?;
    let here = std::env::current_dir()
        .and_then(|folder| platform::real_path(&folder))
        .context("cannot find the working directory")?;
    let root = match cli.common.workspace_dir.clone() {
        Some(folder) => {
            cli.start_paths_at(&here);
            let real = platform::real_path(&folder).ok().filter(|real| real.is_dir());
            real.with_context(|| format!("--workspace-dir: {} is no folder", folder.display()))?
        }
        None => here,
    };
    if cli.generate.watch && cli.command.is_none() {
        return watch::run(&cli, &root);
    }
    if cli.common.debug {
        let port = cli.common.debug_port;
        let announce = |port| console::to_stderr(&format!("codegen: waiting for a debugger at 127.0.0.1:{port}\n"));
        let debugger = Debugger::wait_for_client(port, announce);
        cli.observer.debugger = Some(
            debugger
                .with_context(|| format!("cannot wait for a debugger at port {port}; --debug-port names another"))?,
        );
    }
    let console = Console::new(&cli.common);
    let status = match &cli.command {
        Some(command) => commands::run(command, &cli, root, &console),
        None => generate::run(&cli, &mut generate::start(&cli, root, &console), &console),
    };
    console.finish();
    if let Some(debugger) = &cli.observer.debugger {
        debugger.finish(*status.as_ref().unwrap_or(&Status::Failure) as u8);
    }
    status
}
