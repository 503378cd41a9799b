//! `codegen new`.

use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use include_dir::{Dir, include_dir};

use crate::cli::Status;
use crate::cli::args::Cli;
use crate::cli::console::Console;
use crate::disk;
use crate::rule::{Catalog, DEFAULT_RULES_FOLDER, RuleName};

static TEMPLATE: Dir = include_dir!("$CARGO_MANIFEST_DIR/templates/rule");
const TEMPLATE_NAME: &str = "NewRule";
/// The name of each support file of a bundled rule starts so.
const SUPPORT_PREFIX: &str = "codegen_";

/// Every file below `folder`, by its path from there.
pub fn embedded_files(folder: &Dir<'static>) -> Vec<(PathBuf, &'static str)> {
    let direct_files = folder.files().map(|file| {
        (PathBuf::from(file.path().file_name().unwrap_or_default()), file.contents_utf8().unwrap_or_default())
    });
    let below = folder.dirs().flat_map(|inner| {
        embedded_files(inner)
            .into_iter()
            .map(|(path, text)| (Path::new(inner.path().file_name().unwrap_or_default()).join(path), text))
    });
    direct_files.chain(below).collect()
}

/// `codegen::Reflect` is a marker, but `codegen::Reflection` is not.
fn with_word_replaced(text: &str, old: &str, new: &str) -> String {
    let mut pieces = text.split(old);
    let first = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(first, |text, piece| text + if piece.starts_with(char::is_alphanumeric) { old } else { new } + piece)
}

pub fn run(name: &str, from: Option<&str>, cli: &Cli, root: &Path, console: &Console) -> anyhow::Result<Status> {
    let name = RuleName::parse(name);
    let (namespace, attribute) = name.parts();
    let is_identifier = |word: &str| {
        word.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
            && word.chars().all(|character| character.is_ascii_alphanumeric() || character == '_')
    };
    ensure!(
        is_identifier(namespace) && is_identifier(attribute),
        "'{name}' cannot be an attribute; use Name or vendor/Name, of letters, digits and underscores"
    );
    let source = match from {
        None => &TEMPLATE,
        Some(from) => {
            Catalog::bundled().find(|(name, _)| name.as_str() == from).map(|(_, folder)| folder).with_context(|| {
                format!(
                    "there is no bundled rule '{from}'; there are {}",
                    Catalog::bundled().map(|(name, _)| name.to_string()).collect::<Vec<_>>().join(", ")
                )
            })?
        }
    };
    let folder = cli.common.rules_dir.as_deref().unwrap_or(Path::new(DEFAULT_RULES_FOLDER)).join(name.as_str());
    ensure!(root.join(&folder).symlink_metadata().is_err(), "{} exists already", folder.display());

    let old = from.unwrap_or(TEMPLATE_NAME);
    let files = embedded_files(source);
    // With the old names, the copy's support files would collide with the bundled rule's once either changes.
    let support = files.iter().map(|(path, _)| path.to_string_lossy()).filter(|path| path.starts_with(SUPPORT_PREFIX));
    let renames = Vec::from_iter(support.map(|path| (path.to_string(), format!("{attribute}.{path}"))));
    let renamed = |text: &str| renames.iter().fold(text.to_owned(), |text, (old, new)| text.replace(old, new));
    for (path, text) in &files {
        let text = renamed(text).replace(&format!("generated::{old}::"), &format!("generated::{name}::"));
        let text = with_word_replaced(&text, &format!("codegen::{old}"), &format!("{namespace}::{attribute}"));
        let path = renamed(&path.to_string_lossy());
        disk::write_if_changed(&root.join(&folder).join(&path), text.as_bytes())
            .with_context(|| format!("cannot write {}", folder.join(path).display()))?;
    }
    console.say(&format!("created {}, for [[{namespace}::{attribute}]]", folder.display()));
    console.say(&format!("Edit its transform.luau, and try it with `codegen try {name} HEADER NAME`."));
    Ok(Status::Success)
}
