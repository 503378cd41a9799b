//! Loads the rules of a run.

use std::sync::Arc;

use super::vocabulary::{Vocabulary, unknown_param};
use super::{Context, Phase};
use crate::config::{Map, PROJECT_CONFIG, Selection};
use crate::globs::PathGlobs;
use crate::host::{Host, Program};
use crate::rule::{Catalog, Overrides, Rule, RuleName, Shared};

pub struct Rules {
    pub catalog: Catalog,
    /// In the order in which they run.
    pub programs: Vec<Program>,
    pub vocabulary: Vocabulary,
    /// No `-a` was given, so a marker that names no rule is a mistake.
    pub is_complete: bool,
    /// No `-i` was given.
    pub has_all_inputs: bool,
    /// Those whose rules are in the run.
    pub selections: Vec<Arc<RuleSelection>>,
    /// The `headers` of all those selections. `None` if they take every header.
    selected_headers: Option<PathGlobs>,
}

pub struct RuleSelection {
    pub config: Selection,
    pub rule: usize,
    /// With those above and below the selection's own.
    pub params: Map,
}

impl Rules {
    pub fn index_of(&self, name: &RuleName) -> Option<usize> {
        self.programs.iter().position(|program| program.rule.name == *name)
    }

    /// Lower-case attributes such as `codegen::skip` are data for rules, not markers.
    pub fn is_marker(&self, namespace: &str, name: &str) -> bool {
        let looks_like_one = namespace == RuleName::OWN_NAMESPACE && name.starts_with(char::is_uppercase);
        (self.is_complete && looks_like_one)
            || self.programs.iter().any(|program| program.rule.name.parts() == (namespace, name))
    }

    pub fn selects_in(&self, header: &str) -> bool {
        self.selected_headers.as_ref().is_none_or(|globs| globs.is_match(header))
    }

    pub fn is_anchor_relevant(&self, rule: &str) -> bool {
        self.is_complete || self.index_of(&RuleName::parse(rule)).is_some()
    }
}

impl Context<'_> {
    pub(super) fn overrides(&self) -> Overrides {
        let given = &self.run.options.overrides;
        Overrides { params: [&self.config.params[..], &given.params].concat(), ..given.clone() }
    }
}

pub(super) fn rules(context: &Context) -> Phase<Rules> {
    let run = context.run;
    let catalog = run.or_stop(Catalog::discover(run.options.rules_folder.as_deref(), &run.files))?;
    let shared = run.or_stop(Shared::load(&catalog, &run.files))?;
    let reporter = run.log.reporter.clone();
    let host = Host::new(
        &shared,
        context.config.limits,
        run.files.root(),
        run.options.observer.clone(),
        Arc::new(move |diagnostic| reporter.abort(&diagnostic)),
    );
    let overrides = context.overrides();
    let programs = run.or_stop(catalog.select(&run.options.rules))?.into_iter().map(|name| {
        let mut warnings = Vec::new();
        let rule = Rule::load(name, &catalog.rules[name], &shared, &overrides, &run.files, &mut warnings);
        run.log.extend(warnings.into_iter().map(|warning| warning.for_rule(name.as_str())));
        host.load(rule.map_err(|error| error.for_rule(name.as_str()))?)
    });
    let programs = run.all_or_stop(programs)?;
    run.log.extend(catalog.passed_over(&run.options.rules));
    let mut rules = Rules {
        vocabulary: Vocabulary::load(context, &catalog, &programs),
        catalog,
        programs,
        is_complete: run.options.rules.is_empty(),
        has_all_inputs: run.options.inputs.is_empty(),
        selections: Vec::new(),
        selected_headers: None,
    };
    let find = |config: &Selection| {
        rules.catalog.find(&config.rule).map_err(|error| error.at(PROJECT_CONFIG, config.position))
    };
    let names: Vec<_> = run.all_or_stop(context.config.selections.iter().map(|config| find(config).cloned()))?;
    for (config, name) in context.config.selections.iter().zip(names) {
        let Some(rule) = rules.index_of(&name) else { continue };
        let (of_rule, mut warnings) = (&rules.programs[rule].rule.config, Vec::new());
        let layers = [&context.config.params, &config.params, &run.options.overrides.params];
        let params = of_rule.params_with(layers.into_iter().flatten(), &mut warnings);
        let known = || of_rule.params.keys().map(String::as_str);
        let unknown = config.params.iter().filter(|_| of_rule.options.is_some());
        warnings.extend(unknown.filter_map(|param| unknown_param(param, known(), "the rule has no")));
        run.log.extend(warnings.into_iter().map(|warning| warning.for_rule(name.as_str())));
        let params = run.or_stop(params.map_err(|error| error.for_rule(name.as_str())))?;
        rules.selections.push(Arc::new(RuleSelection { config: config.clone(), rule, params }));
    }
    let patterns = rules.selections.iter().map(|selection| Some(selection.config.headers.as_ref()?.patterns.clone()));
    rules.selected_headers = patterns.collect::<Option<Vec<_>>>().and_then(|all| PathGlobs::new(all.concat()).ok());
    Ok(rules)
}
