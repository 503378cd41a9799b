//! Checks the options of a run, and works out the table from which rules get their arguments.

mod configured;
mod older_rules;
mod written;

use std::collections::BTreeSet;

pub use older_rules::OlderRules;

use super::unmatched::Unmatched;
use crate::config::Annotate;
use crate::diagnostic::{Code, Diagnostic};
use crate::model::{Annotations, Attribute, Holder, Id, Node, OptionDeclaration, Registry};
use crate::pipeline::vocabulary::Vocabulary;

/// These mean nothing while the registry has needs.
#[derive(Default)]
pub struct Findings {
    pub diagnostics: Vec<Diagnostic>,
    pub unmatched: Vec<Unmatched>,
}

/// What the steps share.
struct Annotator<'a> {
    vocabulary: &'a Vocabulary,
    older_rules: &'a OlderRules,
    registry: &'a Registry,
    table: Annotations,
    findings: Findings,
}

/// `excepted` has each member that a selection leaves out, with the index of its rule.
pub fn annotate(
    vocabulary: &Vocabulary,
    configured: &Annotate,
    excepted: BTreeSet<(Id, usize)>,
    older_rules: &OlderRules,
    registry: &mut Registry,
) -> Findings {
    let table = Annotations { declared: vocabulary.declared.clone(), excepted, ..Annotations::default() };
    let mut annotator = Annotator { vocabulary, older_rules, registry, table, findings: Findings::default() };
    annotator.check_written_options();
    annotator.add_configured_options(configured);
    let Annotator { table, findings, .. } = annotator;
    registry.set_annotations(table);
    findings
}

impl Annotator<'_> {
    /// Whether a misuse may be none: a bundled rule may have taken a name that an older rule gives another meaning.
    fn is_excused(&self, attribute: &Attribute, holder: Option<&Node>) -> bool {
        !self.vocabulary.project_options.contains(&attribute.name)
            && self.older_rules.may_read(attribute, holder, self.registry)
    }
}

/// What is wrong with an option, and the help for it.
struct Misuse {
    message: String,
    help: String,
}

impl Misuse {
    fn into_error(self) -> Diagnostic {
        Diagnostic::new(Code::BadOption, self.message).with_help(self.help)
    }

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
