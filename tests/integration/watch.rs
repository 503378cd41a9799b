//! `--watch`.

use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};
use std::sync::mpsc;
use std::time::Duration;

use crate::project::*;

/// Only so that a fault fails the test and does not hang it.
const PATIENCE: Duration = Duration::from_secs(120);

struct Stopped(Child);

impl Drop for Stopped {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

#[test]
fn it_runs_again_for_whatever_it_read_and_goes_on_after_errors() {
    let p = Project::new();
    p.write("include/a.hpp", "struct [[codegen::R]] A {};\n");
    p.rule("R", NAME, "");
    p.generate(&[]);
    let mut watcher = Stopped(p.command(CODEGEN, &["--watch"]).stderr(Stdio::piped()).spawn().unwrap());
    let (lines, (sender, receiver)) = (BufReader::new(watcher.0.stderr.take().unwrap()).lines(), mpsc::channel());
    std::thread::spawn(move || lines.map_while(Result::ok).try_for_each(|line| sender.send(line)));
    let next_run = || {
        let lines = std::iter::repeat_with(|| receiver.recv_timeout(PATIENCE).unwrap());
        lines.take_while(|line| line != "codegen: watching for changes").collect::<Vec<_>>().join("\n")
    };
    assert_eq!(next_run(), "");
    for (name, text, said) in [
        ("include/a.hpp", "#include \"late.inc\"\nstruct [[codegen::R]] NAME {};\n", "'late.inc' file not found"),
        ("include/late.inc", "#define NAME\n}", "E018"),
        ("include/late.inc", "#define NAME B\n", "generated 1 file"),
        (".codegen/rules/R/transform.luau", "return function(", "E006"),
        (
            ".codegen/rules/R/transform.luau",
            "return function() return { source = `// {os.time()}` } end",
            "generated 1 file",
        ),
        (".codegen/config.yaml", "[", "E016"),
        (".codegen/config.yaml", "", "config.yaml changed"),
        ("include/new/b.hpp", "struct [[codegen::R]] C {};\n", "generated"),
    ] {
        p.write(name, text);
        let printed = next_run();
        assert!(printed.contains(said), "after {name}:\n{printed}");
    }
    assert!(p.exists("include/new/b.g.cpp"));
}
