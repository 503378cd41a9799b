//! The files that tell a build system what a run made and what it read.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use crate::files::{BANNER, paths};
use crate::hash::Digest;
use crate::pipeline::Context;
use crate::pipeline::parse::Input;
use crate::pipeline::rules::Output;

pub(super) fn texts(context: &Context, outputs: &[&Output], inputs: &[Input]) -> Vec<(PathBuf, Vec<u8>)> {
    let (files, wanted) = (&context.run.files, &context.run.options.build_files);
    let real = |path: &Option<PathBuf>| path.as_deref().map(|path| files.real(path));
    let cpp = || outputs.iter().copied().filter(|output| output.is_cpp);
    let is_source = |output: &&Output| paths::has_extension(&output.target.path, &["cpp", "cc", "cxx", "c++"]);
    let mut texts = Vec::new();

    if let Some(path) = real(&wanted.aggregate) {
        // The hashes make the text change with the outputs, which the build system does not know yet.
        let line = |output: &Output| {
            format!(
                "#include \"{}\" // {}\n",
                paths::relative(&output.target.path, paths::folder_of(&path)),
                Digest::of(output.text.as_bytes())
            )
        };
        texts.push((path.clone(), format!("{BANNER}\n\n{}", cpp().filter(is_source).map(line).collect::<String>())));
    }
    if let Some(path) = real(&wanted.stamp) {
        let blocks: Vec<_> = inputs
            .iter()
            .flat_map(|input| input.header.scan.blocks().map(|block| &input.header.bytes[block]))
            .collect();
        let included: Vec<_> = cpp().filter(|output| !is_source(output)).map(|output| &output.text).collect();
        texts.push((path, format!("{BANNER}\n/* {} */\n", Digest::of_value(&(blocks, included)))));
    }
    if let Some(path) = real(&wanted.depfile) {
        let generated: Vec<_> = outputs.iter().map(|output| output.target.path.clone()).collect();
        let mut targets: Vec<_> = texts.iter().map(|(path, _)| path.clone()).chain(generated).collect();
        targets.extend(targets.is_empty().then(|| path.clone()));
        let own: HashSet<_> = targets.iter().chain(context.generated.0.keys()).collect();
        let read = files
            .paths_read()
            .into_iter()
            .filter(|read| !own.contains(read) && *read != path && !read.starts_with(context.run.store.folder()));
        let listed: String = read.map(|read| format!(" \\\n  {}", escaped(&read))).collect();
        texts.push((
            path,
            format!("{}:{listed}\n", targets.iter().map(|target| escaped(target)).collect::<Vec<_>>().join(" ")),
        ));
    }
    texts.into_iter().map(|(path, text)| (path, text.into_bytes())).collect()
}

/// One rule, with no recipe.
pub(super) fn is_depfile(bytes: &[u8]) -> bool {
    let text = String::from_utf8_lossy(bytes).replace("\\\n", " ");
    text.contains(':') && text.lines().count() == 1
}

/// As Make and Ninja read a path.
fn escaped(path: &Path) -> String {
    path.to_string_lossy().replace(' ', "\\ ").replace('#', "\\#").replace('$', "$$")
}
