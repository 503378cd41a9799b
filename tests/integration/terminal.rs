//! The review viewer and the progress bar, on a real terminal.

use std::time::Duration;

use crate::project::*;

/// A tmux server of the test's own, showing one command and then its exit status.
struct Terminal<'a>(&'a Project);

impl<'a> Terminal<'a> {
    fn start(p: &'a Project, command: &str) -> Self {
        let terminal = Self(p);
        let script = format!(
            "before=$(stty -g); {command}; status=$?; [ $before = $(stty -g) ] && echo restored with $status; exec cat"
        );
        terminal
            .tmux(&["-u", "-f", "/dev/null", "new-session", "-d", "-x", "100", "-y", "12", "sh", "-c", &script])
            .exits(0);
        terminal
    }

    fn tmux(&self, arguments: &[&str]) -> Done {
        self.0.run("tmux", &[&["-S", self.0.outside.join("tmux").to_str().unwrap()], arguments].concat())
    }

    #[track_caller]
    fn wait_for(&self, text: &str) -> String {
        let mut screen = String::new();
        for _ in 0..1200 {
            screen = self.tmux(&["capture-pane", "-p", "-e"]).stdout;
            if screen.contains(text) {
                return screen;
            }
            std::thread::sleep(Duration::from_millis(50));
        }
        panic!("{text:?} never appeared on:\n{screen}");
    }

    fn press(&self, keys: &[&str]) {
        self.tmux(&[&["send-keys"], keys].concat()).exits(0);
    }
}

impl Drop for Terminal<'_> {
    fn drop(&mut self) {
        self.tmux(&["kill-server"]);
    }
}

const REVIEW: &str = "codegen --dry-run --show-tui";

fn project() -> Project {
    let p = Project::new();
    p.write("a.hpp", format!("enum class E {{ X, Last }};\n{}", anchor("ToString::E")));
    p
}

#[test]
fn the_viewer_scrolls_and_writes_only_what_is_accepted() {
    let p = project();
    let terminal = Terminal::start(&p, REVIEW);
    let screen = terminal.wait_for("quit\u{a0}without\u{a0}writing");
    assert!(
        screen.contains("a.hpp") && screen.contains("m+// Generated") && !screen.contains("return false"),
        "{screen}"
    );
    terminal.press(&["End"]);
    terminal.wait_for("return false");
    terminal.press(&["Down", "a"]);
    terminal.wait_for("1 of 2 accepted");
    terminal.press(&["w"]);
    terminal.wait_for("restored with 0");
    assert!(p.read("a.hpp").contains("toString") && !p.exists("a.g.cpp"));
}

#[test]
fn the_viewer_accepts_all() {
    let p = project();
    let terminal = Terminal::start(&p, REVIEW);
    terminal.wait_for("0 of 2 accepted");
    terminal.press(&["A"]);
    terminal.wait_for("restored with 0");
    p.assert_settled(&[]);
}

#[test]
fn quitting_or_a_signal_writes_nothing_and_restores_the_terminal() {
    for key in [Some("q"), Some("C-c"), None] {
        let p = project();
        p.untouched_by(|| {
            let terminal = Terminal::start(&p, &format!("sh -c 'echo $$ > ../pid; exec {REVIEW}'"));
            terminal.wait_for("0 of 2 accepted");
            terminal.press(&["a"]);
            match key {
                Some(key) => terminal.press(&[key]),
                None => drop(p.run("sh", &["-c", "kill $(cat ../pid)"]).exits(0)),
            }
            assert!(!terminal.wait_for("restored with").contains("accepted"));
        });
    }
}

#[test]
fn the_viewer_ends_when_its_terminal_is_closed() {
    let p = project();
    let terminal = Terminal::start(&p, &format!("sh -c 'echo $$ > ../pid; exec {REVIEW}'"));
    terminal.wait_for("0 of 2 accepted");
    drop(terminal);
    // An orphan that nobody reaps stays listed, in state Z.
    let status = format!("/proc/{}/status", p.read("../pid").trim());
    let has_ended = || std::fs::read_to_string(&status).ok().is_none_or(|text| text.contains("State:\tZ"));
    let mut waits = (0..1200).map(|_| std::thread::sleep(Duration::from_millis(50)));
    assert!(waits.any(|()| has_ended()));
}

#[test]
fn without_a_terminal_the_viewer_is_a_diff() {
    let p = project();
    assert!(
        p.untouched_by(|| p.generate(&["--dry-run", "--show-tui"]))
            .stdout
            .starts_with("--- /dev/null\n+++ b/a.g.cpp\n")
    );
}

#[test]
fn a_long_run_shows_a_progress_bar_and_clears_it() {
    let p = project();
    p.write(
        ".codegen/config.yaml",
        "format: true\nformatters: {cpp: {command: [sh, -c, 'until [ -e ../go ]; do sleep 0.1; done; cat']}}",
    );
    let terminal = Terminal::start(&p, "codegen");
    terminal.wait_for("rules  [");
    p.write("../go", "");
    assert!(!terminal.wait_for("restored with 0").contains("rules  ["));
}
