//! The subcommands.

mod coverage;
mod fix;
mod init;
mod list;
mod new;
mod samples;
mod schema;
mod test;

use std::path::PathBuf;
use std::sync::Arc;

use clap::CommandFactory;

use super::Status;
use super::args::{Cli, Command};
use super::console::{Console, counted, to_stdout};
use crate::pipeline::{CacheUse, Options, Run};

pub fn run(command: &Command, cli: &Cli, root: PathBuf, console: &Arc<Console>) -> anyhow::Result<Status> {
    let showing = |flags: &[String], text: &dyn Fn(&Run) -> Option<String>| {
        let run = Run::new(root.clone(), cli.options(flags), &cli.cache_use(), console.clone());
        let text = text(&run).unwrap_or_default();
        console.remove_bar();
        to_stdout(text)?;
        Ok(Status::of(&run, console))
    };
    match command {
        Command::Init { bazel } => init::run(*bazel, cli.common.rules_dir.as_deref(), &root, console),
        Command::New { name, from } => new::run(name, from.as_deref(), cli, &root, console),
        Command::Test { rule, update, compile, coverage, compiler_flags } => {
            let steps = test::Steps { updates: *update, compiles: *compile };
            let mut options = cli.options(compiler_flags);
            options.observer.coverage = coverage.then(Arc::default);
            test::run(rule.as_deref(), steps, options, &root, console)
        }
        Command::Try { rule, header, name, compiler_flags } => {
            let options = Options { rules: vec![rule.clone()], ..cli.options(compiler_flags) };
            let run = Run::new(root, options, &CacheUse::default(), console.clone());
            let shown = run.try_rule(header, name).unwrap_or_default();
            console.remove_bar();
            if shown.is_empty() && !run.log.has_errors() {
                console.say(&format!("codegen: {rule} makes nothing of {name}"));
            }
            to_stdout(shown)?;
            Ok(Status::of(&run, console))
        }
        Command::List { rule } => {
            let options = Options { rules: rule.iter().cloned().collect(), ..cli.options(&[]) };
            let run = Run::new(root, options, &cli.cache_use(), console.clone());
            let text =
                run.rules().map(|rules| if rule.is_some() { list::details(&rules[0]) } else { list::overview(&rules) });
            to_stdout(text.unwrap_or_default())?;
            Ok(Status::of(&run, console))
        }
        Command::Dump { header, name, full, compiler_flags } => {
            showing(compiler_flags, &|run| Some(run.dump(header, name.as_deref(), *full).ok()? + "\n"))
        }
        Command::Doctor { header, compiler_flags } => showing(compiler_flags, &|run| {
            Some(table(
                &run.doctor(header.as_deref())
                    .ok()?
                    .into_iter()
                    .map(|(label, text)| vec![format!("{label}:"), text])
                    .collect::<Vec<_>>(),
            ))
        }),
        Command::Verify { inputs, rules, compiler_flags } => {
            let mut options = cli.options(compiler_flags);
            options.inputs.extend(inputs.iter().cloned());
            options.rules.extend(rules.iter().cloned());
            let run = Run::new(root, options, &cli.cache_use(), console.clone());
            if let Some(verified) = run.verify().ok().filter(|_| !run.log.has_errors()) {
                let (claims, entities) =
                    (counted(verified.claims, "fact"), counted(verified.entities, "marked declaration"));
                console.say(&format!("codegen: the compiler confirms {claims} about {entities}"));
            }
            Ok(Status::of(&run, console))
        }
        Command::Fix { inputs, dry_run, compiler_flags } => {
            let options = Options { inputs: inputs.clone(), ..cli.options(compiler_flags) };
            fix::run(&Run::new(root, options, &cli.cache_use(), console.clone()), *dry_run, console)
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Cli::command(), "codegen", &mut script);
            to_stdout(script)?;
            Ok(Status::Success)
        }
    }
}

fn table(rows: &[Vec<String>]) -> String {
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let lines = rows.iter().map(|row| {
        row.iter().enumerate().map(|(column, cell)| format!("{cell:<0$}  ", width(column))).collect::<String>()
    });
    lines.map(|line| line.trim_end().to_owned() + "\n").collect()
}
