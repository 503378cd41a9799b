//! Standard output and standard error: diagnostics, notes, the progress bar and timings.

use std::io::{self, IsTerminal, Write};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use serde::Serialize;

use super::Status;
use super::args::{Common, MessageFormat};
use crate::diagnostic::{Diagnostic, Severity};
use crate::files::locked;
use crate::model::to_json;
use crate::pipeline::Reporter;

const BAR_DELAY: Duration = Duration::from_secs(1);

/// A reader that has gone, as after `| head`, is no error.
pub fn to_stdout(bytes: impl AsRef<[u8]>) -> io::Result<()> {
    let mut stdout = io::stdout().lock();
    stdout
        .write_all(bytes.as_ref())
        .and_then(|()| stdout.flush())
        .or_else(|error| if error.kind() == io::ErrorKind::BrokenPipe { Ok(()) } else { Err(error) })
}

/// There is nowhere left to report a failure of this.
pub fn to_stderr(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub struct Console {
    is_json: bool,
    is_verbose: bool,
    is_quiet: bool,
    shows_timings: bool,
    bar: ProgressBar,
    phases: Mutex<Vec<(&'static str, Instant)>>,
}

#[derive(Default, Serialize)]
struct JsonLine<'a> {
    severity: &'a str,
    code: Option<&'a str>,
    message: &'a str,
    file: Option<&'a str>,
    line: Option<u32>,
    column: Option<u32>,
    rule: Option<&'a str>,
    entity: Option<&'a str>,
    notes: &'a [String],
    help: Option<&'a str>,
}

impl Console {
    pub fn new(flags: &Common) -> Arc<Self> {
        let is_json = flags.message_format == MessageFormat::Json;
        let bar = ProgressBar::with_draw_target(Some(0), ProgressDrawTarget::hidden());
        if io::stderr().is_terminal() && !is_json && !flags.quiet {
            let late = bar.clone();
            std::thread::spawn(move || {
                std::thread::sleep(BAR_DELAY);
                if let Some(style) = ProgressStyle::with_template("{spinner} {msg:6} [{bar:30}] {pos}/{len} {elapsed}")
                    .ok()
                    .filter(|_| !late.is_finished())
                {
                    late.set_style(style.progress_chars("=> "));
                    late.set_draw_target(ProgressDrawTarget::stderr());
                    late.enable_steady_tick(BAR_DELAY / 10);
                }
            });
        }
        Arc::new(Self {
            is_json,
            is_verbose: flags.verbose > 0,
            is_quiet: flags.quiet,
            shows_timings: flags.timings,
            bar,
            phases: Mutex::default(),
        })
    }

    fn line(&self, text: &str) {
        self.bar.suspend(|| to_stderr(&format!("{text}\n")));
    }

    fn plain(&self, severity: &str, text: &str) {
        self.line(&if self.is_json {
            to_json(&JsonLine { severity, message: text, ..JsonLine::default() })
        } else {
            text.to_owned()
        });
    }

    /// What a command did, in a line.
    pub fn say(&self, text: &str) {
        if !self.is_quiet && !self.is_json {
            self.line(text);
        }
    }

    /// Before anything else draws on the terminal.
    pub fn remove_bar(&self) {
        self.bar.finish_and_clear();
    }

    pub fn finish(&self) {
        self.remove_bar();
        let phases = locked(&self.phases);
        let (Some((_, start)), true) = (phases.first(), self.shows_timings) else { return };
        let now = Instant::now();
        let ends = phases.iter().skip(1).map(|(_, time)| *time).chain([now]);
        for (name, time) in
            phases.iter().zip(ends).map(|((name, start), end)| (*name, end - *start)).chain([("total", now - *start)])
        {
            self.plain("timing", &format!("{name:<6}{:>10.1} ms", time.as_secs_f64() * 1000.0));
        }
    }
}

fn severity_name(diagnostic: &Diagnostic) -> &'static str {
    if diagnostic.severity == Severity::Warning { "warning" } else { "error" }
}

fn for_people(diagnostic: &Diagnostic) -> String {
    let file = diagnostic.file.as_deref().unwrap_or("codegen");
    let position = diagnostic.position.map(|at| format!(":{}:{}", at.line, at.column)).unwrap_or_default();
    let (first, rest) = diagnostic.message.split_once('\n').unwrap_or((&diagnostic.message, ""));
    let mut text = format!("{file}{position}: {}: {first} [{}]", severity_name(diagnostic), diagnostic.code.as_str());
    text.extend(rest.lines().map(|line| format!("\n  {line}")));
    let labelled = [
        ("rule", diagnostic.rule.as_slice()),
        ("entity", diagnostic.entity.as_slice()),
        ("note", &diagnostic.notes),
        ("help", diagnostic.help.as_slice()),
    ];
    text.extend(
        labelled.iter().flat_map(|(label, values)| values.iter().map(move |value| format!("\n  {label}: {value}"))),
    );
    text
}

fn for_tools(diagnostic: &Diagnostic) -> String {
    to_json(&JsonLine {
        severity: severity_name(diagnostic),
        code: Some(diagnostic.code.as_str()),
        message: &diagnostic.message,
        file: diagnostic.file.as_deref(),
        line: diagnostic.position.map(|at| at.line),
        column: diagnostic.position.map(|at| at.column),
        rule: diagnostic.rule.as_deref(),
        entity: diagnostic.entity.as_deref(),
        notes: &diagnostic.notes,
        help: diagnostic.help.as_deref(),
    })
}

impl Reporter for Console {
    fn diagnostic(&self, diagnostic: &Diagnostic) {
        self.line(&if self.is_json { for_tools(diagnostic) } else { for_people(diagnostic) });
    }

    fn printed(&self, text: &str) {
        text.lines().for_each(|line| self.plain("print", line));
    }

    fn note(&self, text: &str) {
        if self.is_verbose {
            self.plain("note", text);
        }
    }

    fn phase(&self, name: &'static str) {
        locked(&self.phases).push((name, Instant::now()));
        self.bar.set_message(name);
        self.bar.set_length(0);
        self.bar.set_position(0);
    }

    fn expect(&self, steps: usize) {
        self.bar.inc_length(steps as u64);
    }

    fn advance(&self, steps: usize) {
        self.bar.inc(steps as u64);
    }

    fn abort(&self, diagnostic: &Diagnostic) {
        self.remove_bar();
        self.diagnostic(diagnostic);
        std::process::exit(Status::Fatal as i32);
    }
}
