//! What a pre-commit hook checks besides the run itself.

use std::process::Command;
use std::time::Duration;

use super::Run;
use crate::compdb::{Database, HOW_TO_MAKE_ONE};
use crate::diagnostic::{Code, Diagnostic};

/// A new clone has no build folder, and the errors that come of that do not show their cause.
pub(super) fn missing_database(database: &Database) -> Option<Diagnostic> {
    let message = "there is no compile database, so headers are parsed without the build's flags";
    database.path.is_none().then(|| {
        Diagnostic::new(Code::NoDatabase, message)
            .with_help(format!("configure the build, and name its folder with -p. {HOW_TO_MAKE_ONE}"))
    })
}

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
