//! What a pre-commit hook checks besides the run itself.

use std::process::Command;
use std::time::Duration;

use super::Run;
use crate::diagnostic::{Code, Diagnostic};

impl Run {
    /// pre-commit sees only changes to tracked files, so a second try would commit without these.
    pub fn report_untracked(&self, outputs: &[String]) {
        const TIME_LIMIT: Duration = Duration::from_secs(60);
        let mut git = Command::new("git");
        git.args(["ls-files", "--others", "--exclude-standard", "-z"]).current_dir(self.files.root());
        let listed = crate::process::run(&mut git, &[], TIME_LIMIT).map(|done| done.stdout).unwrap_or_default();
        let untracked: std::collections::HashSet<&[u8]> = listed.split(|&byte| byte == 0).collect();
        for name in outputs.iter().filter(|name| untracked.contains(name.as_bytes())) {
            let error = Diagnostic::new(Code::UntrackedOutput, "this generated file would be left out of the commit");
            self.log.push(error.in_file(name).with_help("stage it with `git add`, or ignore it in .gitignore"));
        }
    }
}
