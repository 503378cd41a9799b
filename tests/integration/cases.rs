//! Reads the documents under `tests/cases`, each of which is a list of small projects with their expected output.
//!
//! A `##` heading starts a case. A fenced block whose first line is, say, ```` ```cpp a.h ```` is a file of that name.
//! The files before the first heading belong to every case, and the one called `expected` holds the output.
//!
//! In place of that, a case may have a `session`: shell commands, each after `$ `, with all that they print below them.

use std::collections::BTreeMap;

use crate::project::{Project, REPOSITORY};

#[derive(Clone, Default)]
pub struct Case {
    pub title: String,
    pub files: BTreeMap<String, String>,
}

pub fn read(document: &str) -> Vec<Case> {
    let text = std::fs::read_to_string(format!("{REPOSITORY}/tests/cases/{document}")).unwrap();
    // The first entry collects the common files.
    let (mut cases, mut lines) = (vec![Case::default()], text.lines());
    while let Some(line) = lines.next() {
        if let Some(title) = line.strip_prefix("## ") {
            cases.push(Case { title: format!("{document}: {title}"), ..cases[0].clone() });
        } else if let Some(info) = line.strip_prefix("```") {
            let (_, name) = info.split_once(' ').expect("a block has a language and a name");
            let content = lines.by_ref().take_while(|line| *line != "```").flat_map(|line| [line, "\n"]).collect();
            cases.last_mut().unwrap().files.insert(name.to_owned(), content);
        }
    }
    assert!(cases.len() > 1, "{document} has no case");
    cases.split_off(1)
}

/// Runs the session of each case in a project of its own. A command that fails ends with a line such as `[exit 1]`.
pub fn run_sessions(document: &str) {
    run_sessions_with(document, &std::env::var("LIBCLANG_PATH").unwrap_or_default());
}

pub fn run_sessions_with(document: &str, libclang: &str) {
    let mut failures = Vec::new();
    for mut case in read(document) {
        let (project, expected) =
            (Project::new().with_env("LIBCLANG_PATH", libclang), case.files.remove("session").unwrap());
        case.files.iter().for_each(|(name, text)| project.write(name, text));
        let mut actual = String::new();
        for command in expected.lines().filter_map(|line| line.strip_prefix("$ ")) {
            let done = project.run("sh", &["-c", &format!("exec 2>&1; {command}")]);
            actual += &format!("$ {command}\n{}", done.stdout);
            actual.extend(done.status.filter(|&status| status != 0).map(|status| format!("[exit {status}]\n")));
        }
        failures.extend((actual != expected).then(|| format!("## {}\n{actual}", case.title)));
    }
    assert!(failures.is_empty(), "these sessions went otherwise:\n{}", failures.join("\n"));
}
