//! The includes of a job's main file.

use std::path::Path;

use rustc_hash::FxHashMap;

use crate::diagnostic::{Code, Diagnostic, Result};
use crate::files::paths;
use crate::job::{Job, Mode};

#[derive(Default)]
pub struct MainFile {
    /// The text has each line once.
    pub text: String,
    /// For each header, the starts of the lines that come before the header, and last the start of the line that brings
    /// the header in.
    pub offsets: Vec<Vec<usize>>,
}

pub fn include(path: &Path) -> Result<String> {
    match paths::text(path) {
        path if !path.contains(['"', '\n']) => Ok(format!("#include \"{path}\"")),
        _ => Err(Diagnostic::new(Code::ParseFailed, "a path with a quote or a line break cannot be included")),
    }
}

impl MainFile {
    /// Even one header gets a main file that includes it: a compiler never has it as the main file.
    pub fn of(job: &Job) -> Result<Self> {
        let (mut main_file, mut starts) = (Self::default(), FxHashMap::default());
        for (index, header) in job.headers.iter().enumerate() {
            let route = job.routes.get(index);
            let entry = match &job.mode {
                Mode::Within(source) => source,
                _ => route.and_then(|route| route.umbrella.as_ref()).unwrap_or(header),
            };
            let before = route.map(|route| route.context.text()).unwrap_or_default();
            let mut offsets = Vec::new();
            for line in before.lines().map(str::to_owned).chain([include(entry)?]) {
                offsets.push(*starts.entry(line).or_insert_with_key(|line| {
                    let start = main_file.text.len();
                    main_file.text.extend([line, "\n"]);
                    start
                }));
            }
            main_file.offsets.push(offsets);
        }
        Ok(main_file)
    }
}
