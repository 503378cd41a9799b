//! Checks the options that are written in headers, and evaluates their arguments.

use super::{Annotator, Misuse};
use crate::diagnostic::Diagnostic;
use crate::model::{Attribute, Holder, Id, Mark, OptionDeclaration, View};

impl Annotator<'_> {
    pub(super) fn check_written_options(&mut self) {
        for (file, unit) in self.registry.files_with_units() {
            let view = self.registry.view(unit);
            for mark in file.marks.iter().filter(|mark| self.vocabulary.is_option(&mark.attribute)) {
                let problem = self.check(mark, &file.path, view);
                // A library's attributes are for its own rules, and its user could not mend them.
                if let Some(problem) = problem.filter(|_| file.library_path.is_none()) {
                    self.findings.diagnostics.push(problem.at(&file.path, mark.position));
                }
            }
        }
    }

    fn check(&mut self, mark: &Mark, file: &str, view: View) -> Option<Diagnostic> {
        let (attribute, id) = (&mark.attribute, mark.target?);
        let declarations = self.vocabulary.declarations_of(attribute);
        if declarations.is_empty() {
            let may_be_older = self.older_rules.may_read(attribute, view.node(id).as_deref(), self.registry);
            return (!may_be_older).then(|| self.vocabulary.unknown_option(attribute));
        }
        let misuse = self.evaluate(attribute, declarations, mark.holder, (id, file), view).err()?;
        (!self.is_excused(attribute, view.node(id).as_deref())).then(|| misuse.into_error())
    }

    /// Puts the values of the attribute's expressions into the table. It is enough that one declaration fits.
    pub(super) fn evaluate(
        &mut self,
        attribute: &Attribute,
        declarations: &[OptionDeclaration],
        holder: Holder,
        (id, file): (Id, &str),
        view: View,
    ) -> Result<(), Misuse> {
        let mut evaluate = |expression: &str, wanted| {
            let node = view.node(id).ok_or("it stands on nothing that has a name")?;
            let value = view.evaluate_at(&node, expression, wanted)?;
            let values = self.table.values.entry((id, expression.to_owned(), wanted)).or_default();
            values.push((file.to_owned(), value.clone()));
            Ok(value)
        };
        let fitting = declarations.iter().filter(|declaration| declaration.is_for(holder));
        let results =
            Vec::from_iter(fitting.map(|declaration| (declaration, declaration.bind(attribute, &mut evaluate))));
        match results.iter().min_by_key(|(_, result)| result.is_err()) {
            None => Err(Misuse::of_holder(attribute, holder, declarations)),
            Some((declaration, Err(cause))) => Err(Misuse::of_arguments(attribute, declaration, cause)),
            Some((_, Ok(_))) => Ok(()),
        }
    }
}
