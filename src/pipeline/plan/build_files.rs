//! The files that tell a build system what a run made.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::depfile;
use crate::diagnostic::{Code, Diagnostic};
use crate::files::{BANNER, paths};
use crate::hash::Digest;
use crate::pipeline::Context;
use crate::pipeline::build_target::mirrored;
use crate::pipeline::parse::Input;
use crate::pipeline::rules::Output;

/// Beside the aggregate.
const PARTS_FOLDER: &str = "parts";

fn is_c(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "c")
}

pub(super) fn is_source(output: &Output) -> bool {
    let path = &output.target.path;
    output.is_cpp && (is_c(path) || paths::is_cpp_source(path))
}

pub(super) fn texts(context: &Context, outputs: &[&Output], inputs: &[Input]) -> Vec<(PathBuf, Vec<u8>)> {
    let (files, wanted) = (&context.run.files, &context.run.options.build_files);
    let real = |path: &Option<PathBuf>| path.as_deref().map(|path| files.real(path));
    let mut texts = Vec::new();
    if let Some(aggregate) = real(&wanted.aggregate) {
        let units = units(context, &aggregate, outputs, inputs).into_iter();
        texts.extend(units.map(|(path, sources)| (path.clone(), unit_text(&path, &sources, outputs))));
    }
    if let Some(path) = real(&wanted.stamp) {
        let blocks: Vec<_> = inputs
            .iter()
            .flat_map(|input| input.header.scan.blocks().map(|block| &input.header.bytes[block]))
            .collect();
        // The build follows a declared header to the sources that include it, and needs no stamp for that.
        let is_declared = |name: &str| context.target.iter().any(|target| target.declared_headers.contains(name));
        let is_included = |output: &&&Output| output.is_cpp && !is_source(output) && !is_declared(&output.target.name);
        let included: Vec<_> = outputs.iter().filter(is_included).map(|output| &output.text).collect();
        texts.push((path, format!("{BANNER}\n/* {} */\n", Digest::of_value(&(blocks, included)))));
    }
    if let Some(path) = real(&wanted.depfile) {
        let generated: Vec<_> = outputs.iter().map(|output| output.target.path.clone()).collect();
        let made: Vec<_> = texts.iter().map(|(path, _)| path.clone()).collect();
        texts.push((path.clone(), depfile::text(context, &path, &generated, &made)));
    }
    texts.into_iter().map(|(path, text)| (path, text.into_bytes())).collect()
}

/// Each source that the build compiles, and the generated sources that it is to include.
fn units<'o>(
    context: &Context,
    aggregate: &Path,
    outputs: &[&'o Output],
    inputs: &[Input],
) -> BTreeMap<PathBuf, Vec<&'o Output>> {
    let (files, target) = (&context.run.files, context.target.as_ref());
    let extension = aggregate.extension().unwrap_or_default().to_string_lossy();
    let part_path = |name: &str| paths::folder_of(aggregate).join(PARTS_FOLDER).join(format!("{name}.{extension}"));
    let other = target.and_then(|target| target.other_aggregate.clone());
    let parts = target.into_iter().flat_map(|target| &target.parts).map(|name| part_path(name));
    let spares = target.map_or(&[][..], |target| &target.spares);
    let all = parts.chain([aggregate.to_owned()]).chain(other.clone()).chain(spares.iter().cloned());
    let mut units: BTreeMap<_, Vec<_>> = all.map(|path| (path, Vec::new())).collect();

    let part_of = |input: usize| part_path(&paths::text(&mirrored(&inputs[input].header.path, files.root())));
    // A module unit needs a source to itself.
    let mut taken = BTreeMap::new();
    for &output in outputs.iter().filter(|output| output.is_module_unit) {
        let mut candidates = output.contributors.iter().map(|&(_, input)| part_of(input)).chain(spares.iter().cloned());
        match candidates.find(|path| units.remove(path).is_some()) {
            Some(path) => drop(taken.insert(path, vec![output])),
            None => context.run.log.push(module_not_compiled(&files.show(&output.target.path))),
        }
    }
    for &output in outputs.iter().filter(|output| is_source(output) && !output.is_module_unit) {
        let mut headers = output.contributors.iter().map(|&(_, input)| input);
        let only = headers.next().filter(|&first| headers.all(|input| input == first));
        let part = only.map(part_of);
        let unit = match is_c(&output.target.path) == is_c(aggregate) {
            true => {
                let usual = part.filter(|part| units.contains_key(part)).unwrap_or_else(|| aggregate.to_owned());
                std::iter::once(&usual)
                    .chain(spares)
                    .filter(|unit| units.contains_key(*unit))
                    .min_by_key(|unit| units[*unit].len())
                    .cloned()
            }
            false => other.clone(),
        };
        match unit {
            Some(unit) => units.entry(unit).or_default().push(output),
            None if target.is_some() => {
                context.run.log.push(not_compiled(&files.show(&output.target.path), is_c(aggregate)))
            }
            None => {}
        }
    }
    units.extend(taken);
    units
}

fn module_not_compiled(name: &str) -> Diagnostic {
    let message = "this generated source is a module unit, and the build has no source for it, so it is not compiled";
    let help = "list the module in a CXX_MODULES file set, and run `codegen init` if your codegen.cmake is older; SPARE_SOURCES adds sources";
    Diagnostic::new(Code::OutputNotCompiled, message).in_file(name).with_help(help)
}

fn not_compiled(name: &str, is_c_target: bool) -> Diagnostic {
    let (language, other) = if is_c_target { ("C", "CXX") } else { ("CXX", "C") };
    Diagnostic::new(
        Code::OutputNotCompiled,
        "this generated source is not in the target's language, so it is not compiled",
    )
    .in_file(name)
    .with_help(format!("pass `LANGUAGES {language} {other}` to codegen_generate"))
}

/// A module unit cannot be included, so the build compiles a copy. That lies in another folder than the generated headers.
fn copy_of_module_unit(path: &Path, unit: &Output, outputs: &[&Output]) -> String {
    let spelt_from = |file: &Path, header: &Output| {
        format!("#include \"{}\"", paths::relative(&header.target.path, paths::folder_of(file)))
    };
    let headers = outputs.iter().filter(|output| output.is_cpp && !is_source(output));
    headers.fold(unit.text.clone(), |text, header| {
        text.replace(&spelt_from(&unit.target.path, header), &spelt_from(path, header))
    })
}

fn unit_text(path: &Path, sources: &[&Output], outputs: &[&Output]) -> String {
    if let [unit] = sources
        && unit.is_module_unit
    {
        return copy_of_module_unit(path, unit, outputs);
    }
    // The hashes make the text change with the outputs, which the build system does not know yet.
    let line = |output: &&Output| {
        let name = paths::relative(&output.target.path, paths::folder_of(path));
        format!("#include \"{name}\" // NOLINT(bugprone-suspicious-include) {}\n", Digest::of(output.text.as_bytes()))
    };
    // C forbids an empty translation unit.
    let filler = if sources.is_empty() && is_c(path) { "typedef int codegen_nothing;\n" } else { "" };
    format!("{BANNER}\n\n{}{filler}", sources.iter().map(line).collect::<String>())
}
