//! What the front end says of its work.

use rustc_hash::FxHashSet;

use super::request::Request;
use crate::diagnostic::Result;
use crate::files::Files;
use crate::job::{Outcome, Report};

pub enum Progress<'a> {
    /// This many more headers are to be done.
    Expected(usize),
    /// This many more are done.
    Advanced(usize),
    Note(&'a str),
}

pub struct Listener<'a> {
    pub tell: &'a (dyn Fn(Progress) + Sync),
    pub files: &'a Files,
}

impl Listener<'_> {
    pub(super) fn parsed(&self, requests: &[&Request], how: &str) {
        let purpose = if requests[0].questions.is_empty() { "" } else { ", for what a rule asked" };
        (self.tell)(Progress::Note(&format!("parsed {how}{purpose}: {}", self.names_of(requests))));
    }

    fn names_of(&self, requests: &[&Request]) -> String {
        let mut names: Vec<_> = requests.iter().map(|request| self.files.show(&request.path)).collect();
        let mut seen = FxHashSet::default();
        names.retain(|name| seen.insert(name.clone()));
        names.join(", ")
    }

    pub(super) fn reported(&self, members: &[&Request], report: &Result<Report>) {
        let report = match report {
            Ok(report) => report,
            Err(error) if members.len() > 1 => {
                let note = format!("a shared unit failed, as {}: {}", error.message, self.names_of(members));
                return (self.tell)(Progress::Note(&note));
            }
            // The failure of one header is reported as an error.
            Err(_) => return,
        };
        let is_uniform = members.iter().all(|member| member.route == members[0].route);
        let how = match &members[0].route.umbrella {
            Some(source) if is_uniform => format!("inside {}", self.files.show(source)),
            _ if members.len() > 1 => "together".to_owned(),
            _ => "alone".to_owned(),
        };
        self.parsed(members, &how);
        if !report.refused.is_empty() {
            (self.tell)(Progress::Note(&format!("dropped, as libclang refuses them: {}", report.refused.join(" "))));
        }
        for (member, outcome) in members.iter().zip(&report.outcomes) {
            if let Outcome::Influenced(reason) = outcome {
                let how = if member.route.is_direct() { "" } else { " with its includer's lines" };
                let (name, cause) = (self.files.show(&member.path), &reason.cause);
                (self.tell)(Progress::Note(&format!("{name}: to be parsed again{how}, because of {cause}")));
            }
        }
    }
}
