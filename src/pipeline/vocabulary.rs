//! The options and params that the project's rules know. Rules that `-a` leaves out count too, as the headers serve them as well.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::Context;
use crate::config::GivenParam;
use crate::diagnostic::{Code, Diagnostic, nearest};
use crate::host::Program;
use crate::model::{Attribute, Declared, OptionDeclaration};
use crate::rule::{Catalog, Home, RuleConfig, RuleName};

#[derive(Default)]
pub struct Vocabulary {
    pub declared: Arc<Declared>,
    /// The names of the options that a rule of the project itself declares.
    pub project_options: Vec<String>,
    pub params: BTreeSet<String>,
    /// The rules without the key `options`, which may read any.
    pub older_rules: Vec<RuleName>,
}

impl Vocabulary {
    /// `programs` are the rules that are loaded already.
    pub fn load(context: &Context, catalog: &Catalog, programs: &[Program]) -> Self {
        let mut vocabulary = Self::default();
        for (name, home) in &catalog.rules {
            match programs.iter().find(|program| program.rule.name == *name) {
                Some(program) => vocabulary.add(name, home, &program.rule.config),
                // A fault in a rule that does not run is not this run's to report.
                None => match RuleConfig::load(name, home, &context.run.files, &mut Vec::new()) {
                    Ok(config) => vocabulary.add(name, home, &config),
                    Err(_) => vocabulary.older_rules.push(name.clone()),
                },
            }
        }
        vocabulary
    }

    fn add(&mut self, name: &RuleName, home: &Home, config: &RuleConfig) {
        self.params.extend(config.params.keys().cloned());
        let Some(options) = &config.options else { return self.older_rules.push(name.clone()) };
        let mut namespaces = vec![RuleName::OWN_NAMESPACE, name.parts().0];
        namespaces.dedup();
        for option in options {
            for namespace in &namespaces {
                let key = (namespace.to_string(), option.name.clone());
                let known = Arc::make_mut(&mut self.declared).entry(key).or_default();
                // A message speaks of the first declaration, which should be the project's own.
                known.insert(if matches!(home, Home::Folder(_)) { 0 } else { known.len() }, option.clone());
            }
            self.project_options.extend(matches!(home, Home::Folder(_)).then(|| option.name.clone()));
        }
    }

    /// A lower-case attribute in the namespace `codegen`, or in that of a vendor whose rules declare options.
    pub fn is_option(&self, attribute: &Attribute) -> bool {
        !attribute.name.starts_with(char::is_uppercase)
            && (attribute.ns == RuleName::OWN_NAMESPACE || self.declared.keys().any(|(ns, _)| *ns == attribute.ns))
    }

    pub fn declarations_of(&self, attribute: &Attribute) -> &[OptionDeclaration] {
        attribute.declarations_in(&self.declared)
    }

    pub fn unknown_option(&self, attribute: &Attribute) -> Diagnostic {
        let known = self.declared.keys().filter(|(ns, _)| *ns == attribute.ns).map(|(_, name)| name.as_str());
        let closest = nearest(&attribute.name, known).unwrap_or_default();
        Diagnostic::new(Code::UnknownOption, format!("no rule declares the option {attribute}"))
            .with_help(format!("the nearest option is '{closest}'; `codegen list RULE` shows those of a rule"))
    }
}

/// The warning if the param is none of the `known` ones. Its text starts with `lack`, such as "no rule has a".
pub fn unknown_param<'a>(param: &GivenParam, known: impl Iterator<Item = &'a str>, lack: &str) -> Option<Diagnostic> {
    let known = Vec::from_iter(known);
    if known.contains(&param.key.as_str()) {
        return None;
    }
    let mut warning = Diagnostic::new(Code::UnknownOption, format!("{lack} param '{}'", param.key));
    warning.help = nearest(&param.key, known).map(|closest| format!("the nearest param is '{closest}'"));
    Some(param.placed(warning))
}
