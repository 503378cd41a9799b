//! Finds the C inputs that a C++ output must include inside `extern "C"`.

use super::entity::Entity;
use super::pass::Pass;
use crate::compiler::Language;
use crate::model::FileModel;
use crate::output::assemble::distinct;
use crate::pipeline::parse::Input;

/// Each word that C++ lacks, the macro that stands in for it, and what that is defined as.
const KEYWORDS: [(&str, &str, &str); 8] = [
    ("restrict", "restrict", ""),
    ("_Noreturn", "_Noreturn", ""),
    ("stdnoreturn", "noreturn", ""),
    ("stdnoreturn", "_Noreturn", ""),
    ("_Bool", "_Bool", "bool"),
    ("_Static_assert", "_Static_assert", "static_assert"),
    ("_Alignas", "_Alignas", "alignas"),
    ("_Thread_local", "_Thread_local", "thread_local"),
];

fn has_word(text: &[u8], word: &str) -> bool {
    memchr::memmem::find(text, word.as_bytes()).is_some()
}

/// Gives those inputs, and the macros that their headers need in C++. A header that provides for C++ by itself is
/// left alone, since it may then include C++ headers.
pub(super) fn to_wrap<'a>(
    entities: impl Iterator<Item = &'a Entity>,
    pass: &Pass<'a>,
) -> (Vec<&'a Input>, Vec<(&'static str, &'static str)>) {
    let files = &pass.context.run.files;
    let (mut wrapped, mut macros) = (Vec::new(), Vec::new());
    for (index, name) in distinct(entities.map(|entity| (entity.input, &entity.node.head.file))) {
        let Input { flags, unit, .. } = &pass.inputs[index];
        if flags.language != Language::C || !flags.context.closing.is_empty() {
            continue;
        }
        let has_symbols = |file: &FileModel| file.declarations.iter().any(|node| !node.is_record_or_enum());
        for file in unit.files().filter(|file| file.path == *name || file.path == unit.own.path) {
            let text = files.read(&files.root().join(file.place())).unwrap_or_default();
            if ["__cplusplus", "BEGIN_DECLS", "EXTERN_C"].iter().any(|mark| has_word(&text, mark)) {
                continue;
            }
            let used = Vec::from_iter(KEYWORDS.iter().filter(|(word, ..)| has_word(&text, word)));
            wrapped.extend((has_symbols(file) || !used.is_empty()).then_some(index));
            macros.extend(used.into_iter().map(|&(_, name, meaning)| (name, meaning)));
        }
    }
    (distinct(wrapped).into_iter().map(|index| &pass.inputs[index]).collect(), distinct(macros))
}
