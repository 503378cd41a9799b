//! `codegen init`.

use std::path::Path;

use anyhow::Context;

use crate::cli::Status;
use crate::cli::console::Console;
use crate::config::PROJECT_CONFIG;
use crate::disk;
use crate::files::Files;
use crate::hash::Digest;
use crate::source::encoding;

/// Each path, its text, and how a comment starts in it.
const FILES: [(&str, &str, &str); 3] = [
    (".codegen/codegen.cmake", include_str!("../../../templates/codegen.cmake"), "#"),
    (PROJECT_CONFIG, include_str!("../../../templates/config.yaml"), "#"),
    (".codegen/codegen.d.luau", include_str!("../../../templates/codegen.d.luau"), "--"),
];

const NEXT_STEP: &str = "
In CMakeLists.txt, after your target:
  include(.codegen/codegen.cmake)
  codegen_generate(<target> INPUTS <folder with headers>)";

/// The checksum lets a later release tell its own old text from the user's.
fn signed(text: &str, comment: &str) -> String {
    format!(
        "{text}{comment} `codegen init` updates this file only while it matches this checksum: {}\n",
        Digest::of(text.as_bytes())
    )
}

fn is_unedited(bytes: &[u8], comment: &str) -> bool {
    let text = encoding::decode(bytes).unwrap_or_default();
    text.trim_end().rfind('\n').is_some_and(|last_break| signed(&text[..=last_break], comment) == text)
}

pub fn run(root: &Path, console: &Console) -> anyhow::Result<Status> {
    let files = Files::new(root.to_owned());
    for (name, text, comment) in FILES {
        let (path, new) = (files.real(Path::new(name)), signed(text, comment));
        let old =
            files.kind(&path).map(|_| files.read(&path)).transpose().with_context(|| format!("cannot read {name}"))?;
        let verdict = match old {
            Some(old) if old == new.as_bytes() => "is up to date",
            Some(old) if !is_unedited(&old, comment) => "was edited, so it stays as it is",
            _ => disk::write_if_changed(&path, new.as_bytes())
                .map(|_| "written")
                .with_context(|| format!("cannot write {name}"))?,
        };
        console.say(&format!("{name} {verdict}"));
    }
    console.say(NEXT_STEP);
    Ok(Status::Success)
}
