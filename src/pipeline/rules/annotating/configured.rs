//! Gives the options under `annotate` to the declarations that each entry names.

use super::{Annotator, Misuse};
use crate::config::{Annotate, ConfiguredOption, PROJECT_CONFIG};
use crate::diagnostic::{Code, Diagnostic};
use crate::model::{Attribute, Configured, Holder};
use crate::pipeline::rules::name_search::{Found, NameSearch};
use crate::pipeline::rules::unmatched::{SoughtIn, Unmatched};

impl Annotator<'_> {
    pub(super) fn add_configured_options(&mut self, annotate: &Annotate) {
        let search = NameSearch::new(self.registry);
        for entry in &annotate.entries {
            let placed = |diagnostic: Diagnostic| diagnostic.at(PROJECT_CONFIG, annotate.position_of(entry));
            let found = search.find(&entry.pattern);
            if found.is_empty() {
                let idle = Diagnostic::new(Code::IdleMarker, format!("'{}' matches nothing", entry.pattern.text));
                let help = "a key of `annotate` is a qualified name in a marked header, or in one that it includes";
                let (warning, names) = (placed(idle.with_help(help)), vec![entry.pattern.name.clone()]);
                self.findings.unmatched.push(Unmatched { warning, names, sought_in: SoughtIn::Model });
                continue;
            }
            for option in &entry.options {
                let problem = self.add_option(option, &found);
                self.findings.diagnostics.extend(problem.map(placed));
            }
        }
    }

    /// A glob may sweep up kinds that the option is not for. Those are passed over, unless there are no others.
    fn add_option(&mut self, option: &ConfiguredOption, found: &[Found]) -> Option<Diagnostic> {
        let (bare, declarations) = (&option.bare, self.vocabulary.declarations_of(&option.bare));
        let may_be_older = |target: &Found| self.older_rules.may_read(bare, target.node.as_deref(), self.registry);
        let is_for =
            |target: &&Found| declarations.iter().any(|known| known.is_for(Holder::Declaration(target.kind())));
        let mut targets = Vec::from_iter(found.iter().filter(is_for));
        let mut warning = None;
        if targets.is_empty() {
            if declarations.is_empty() {
                warning = (!found.iter().any(may_be_older)).then(|| self.vocabulary.unknown_option(bare));
            } else if !found.iter().any(|target| self.is_excused(bare, target.node.as_deref())) {
                return Some(Misuse::of_holder(bare, Holder::Declaration(found[0].kind()), declarations).into_error());
            }
            targets.extend(found);
        }
        let mut error = None;
        for target in targets {
            match self.attribute_for(option, target) {
                Ok(attribute) => {
                    let configured = Configured { attribute, is_removal: option.arguments.is_none() };
                    self.table.configured.entry(target.id).or_default().push(configured);
                }
                Err(misuse) => drop(error.get_or_insert(misuse.into_error())),
            }
        }
        error.or(warning)
    }

    fn attribute_for(&mut self, option: &ConfiguredOption, target: &Found) -> Result<Attribute, Misuse> {
        let (holder, view) = (Holder::Declaration(target.kind()), self.registry.view(target.input));
        let declarations = self.vocabulary.declarations_of(&option.bare);
        let place = target
            .node
            .as_ref()
            .map_or((target.id, ""), |node| (node.hidden.origin.unwrap_or(target.id), &node.head.file));
        let mut first_misuse = None;
        for declaration in declarations.iter().filter(|known| known.is_for(holder) && option.arguments.is_some()) {
            let checked = match option.attribute(Some(declaration)) {
                Ok(attribute) => self.evaluate(&attribute, declarations, holder, place, view).map(|()| attribute),
                Err(cause) => Err(Misuse::of_arguments(&option.bare, declaration, &cause)),
            };
            match checked {
                Ok(attribute) => return Ok(attribute),
                Err(misuse) => drop(first_misuse.get_or_insert(misuse)),
            }
        }
        first_misuse.map_or_else(|| Ok(option.attribute(None).unwrap_or_else(|_| option.bare.clone())), Err)
    }
}
