//! `codegen init`.

use std::path::Path;

use anyhow::Context;

use crate::cli::Status;
use crate::cli::console::Console;
use crate::config::PROJECT_CONFIG;
use crate::disk;
use crate::files::Files;
use crate::hash::Digest;
use crate::rule::Catalog;
use crate::source::encoding;

/// What stands around the sentence with the checksum, which lets a later release tell its own old text from the
/// user's. In JSON it takes the place of the closing brace.
type Frame = (&'static str, &'static str);
const HASH: Frame = ("# ", "\n");
const DASHES: Frame = ("-- ", "\n");
const JSON: Frame = (",\n  \"$comment\": \"", "\"\n}\n");
const SENTENCE: &str = "`codegen init` updates this file only while it matches this checksum: ";

const EDITOR_FOLDER: &str = ".codegen/editor";

const SIGNED: [(&str, &str, Frame); 4] = [
    (".codegen/codegen.cmake", include_str!("../../../templates/codegen.cmake"), HASH),
    (PROJECT_CONFIG, include_str!("../../../templates/config.yaml"), HASH),
    (".codegen/codegen.d.luau", include_str!("../../../templates/codegen.d.luau"), DASHES),
    (".codegen/editor/rule.schema.json", include_str!("../../../templates/editor/rule.schema.json"), JSON),
];

const FOR_BAZEL: [(&str, &str, Frame); 3] = [
    (".codegen/BUILD.bazel", include_str!("../../../templates/bazel/BUILD.in"), HASH),
    (".codegen/codegen.bzl", include_str!("../../../templates/bazel/codegen.bzl"), HASH),
    (".codegen/tool.bzl", include_str!("../../../templates/bazel/tool.bzl"), HASH),
];

/// These are the user's once they exist. Each has a word that shows whether it is set up.
const SETTINGS: [(&str, &str, &str); 3] = [
    (".codegen/.luaurc", include_str!("../../../templates/editor/luaurc.json"), "editor/modules"),
    (".vscode/settings.json", include_str!("../../../templates/editor/settings.json"), "codegen.d.luau"),
    (".vscode/launch.json", include_str!("../../../templates/editor/launch.json"), "codegen --debug"),
];

const NEXT_STEP: &str = "
In CMakeLists.txt, after your target:
  include(.codegen/codegen.cmake)
  codegen_generate(<target> INPUTS <folder with headers>)";

const NEXT_STEP_WITH_BAZEL: &str = r#"
In MODULE.bazel, beside the bazel_dep on rules_cc:
  codegen_tool = use_repo_rule("//.codegen:tool.bzl", "codegen_tool")
  codegen_tool(name = "codegen_tool")
In a BUILD file, in place of a cc_library:
  load("//.codegen:codegen.bzl", "codegen_library")
  codegen_library(name = "<name>", hdrs = [...], srcs = [...])"#;

fn signed(text: &str, (before, after): Frame) -> String {
    format!("{text}{before}{SENTENCE}{}{after}", Digest::of(text.as_bytes()))
}

fn is_unedited(bytes: &[u8], frame: Frame) -> bool {
    let text = encoding::decode(bytes).unwrap_or_default();
    text.rsplit_once(&format!("{}{SENTENCE}", frame.0)).is_some_and(|(body, _)| signed(body, frame) == text)
}

fn read(name: &str, files: &Files) -> anyhow::Result<Option<Vec<u8>>> {
    let path = files.real(Path::new(name));
    files.kind(&path).map(|_| files.read(&path)).transpose().with_context(|| format!("cannot read {name}"))
}

fn write(name: &str, text: &str, files: &Files) -> anyhow::Result<String> {
    disk::write_if_changed(&files.real(Path::new(name)), text.as_bytes())
        .with_context(|| format!("cannot write {name}"))?;
    Ok(format!("{name} written"))
}

pub fn run(
    asks_for_bazel: bool,
    rules_folder: Option<&Path>,
    root: &Path,
    console: &Console,
) -> anyhow::Result<Status> {
    let files = Files::new(root.to_owned());
    let modules = Catalog::modules().map(|(stem, text)| (format!("{EDITOR_FOLDER}/modules/{stem}.luau"), text, DASHES));
    let has_bazel = asks_for_bazel || files.is_file(&root.join(FOR_BAZEL[1].0));
    let schema = super::schema::of_project(rules_folder, &files);
    let signed_files = SIGNED
        .into_iter()
        .chain([(".codegen/editor/project.schema.json", schema.as_str(), JSON)])
        .chain(FOR_BAZEL.into_iter().filter(|_| has_bazel));
    for (name, text, frame) in signed_files.map(|(name, text, frame)| (name.to_owned(), text, frame)).chain(modules) {
        let new = signed(if frame == JSON { text.trim_end().trim_end_matches('}').trim_end() } else { text }, frame);
        let verdict = match read(&name, &files)? {
            Some(old) if old == new.as_bytes() => format!("{name} is up to date"),
            Some(old) if !is_unedited(&old, frame) => {
                console.say(&format!("{name} was edited, so it stays as it is"));
                continue;
            }
            _ => write(&name, &new, &files)?,
        };
        if !name.starts_with(EDITOR_FOLDER) {
            console.say(&verdict);
        }
    }
    console.say(&format!("{EDITOR_FOLDER} has the built-in modules and the schemas of the configs"));
    for (name, text, word) in SETTINGS {
        match read(name, &files)? {
            None => console.say(&write(name, text, &files)?),
            Some(old) if encoding::decode(&old).is_ok_and(|old| old.contains(word)) => {}
            Some(_) => console
                .say(&format!("{name} stays as it is; for your editor to work with rules, add:\n{}", text.trim_end())),
        }
    }
    console.say(if has_bazel { NEXT_STEP_WITH_BAZEL } else { NEXT_STEP });
    Ok(Status::Success)
}
