//! Checks the options of a run, and works out the table from which rules get their arguments.

mod older_rules;
mod written;

pub use older_rules::OlderRules;

use crate::diagnostic::Diagnostic;
use crate::model::{Annotations, Attribute, Holder, OptionDeclaration, Registry};
use crate::pipeline::vocabulary::Vocabulary;

/// What the steps share.
struct Annotator<'a> {
    vocabulary: &'a Vocabulary,
    older_rules: &'a OlderRules,
    registry: &'a Registry,
    table: Annotations,
    diagnostics: Vec<Diagnostic>,
}

/// The diagnostics mean nothing while the registry has needs.
pub fn annotate(vocabulary: &Vocabulary, older_rules: &OlderRules, registry: &mut Registry) -> Vec<Diagnostic> {
    let table = Annotations { declared: vocabulary.declared.clone(), ..Annotations::default() };
    let mut annotator = Annotator { vocabulary, older_rules, registry, table, diagnostics: Vec::new() };
    annotator.check_written_options();
    let Annotator { table, diagnostics, .. } = annotator;
    registry.set_annotations(table);
    diagnostics
}

/// What is wrong with an option, and the help for it.
struct Misuse {
    message: String,
    help: String,
}

impl Misuse {
    fn of_holder(attribute: &Attribute, holder: Holder, declarations: &[OptionDeclaration]) -> Self {
        let holders = declarations.iter().flat_map(|declaration| declaration.holders.iter().flatten());
        let names = crate::output::assemble::distinct(holders.map(|holder| holder.name()));
        Self {
            message: format!("{attribute} is not for the kind {}", holder.name()),
            help: format!("its kinds are [{}]", names.join(", ")),
        }
    }

    fn of_arguments(attribute: &Attribute, declaration: &OptionDeclaration, cause: &str) -> Self {
        Self {
            message: format!("{attribute} has wrong arguments: {cause}"),
            help: format!("it is declared as {}", declaration.usage()),
        }
    }
}
