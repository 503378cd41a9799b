//! The arguments that a specialization is for.

use clang::Type;

use super::Types;
use crate::model::{TemplateArgument, TypeSignature};
use crate::source::brackets;
use crate::source::lexer::{self, Token, is_word_byte};
use crate::worker::extract::spelling::Name;

/// A canonical type has the names of whichever template first wrote its like: `Is...` for our `Sizes...`.
fn has_other_parameters(canonical: &str, written: &str, parameter_names: &[String]) -> bool {
    let [canonical_names, written_names] = [canonical, written].map(|text| {
        let words = text.as_bytes().split(|&byte| !is_word_byte(byte));
        Vec::from_iter(
            words.filter(|word| !word.is_empty() && parameter_names.iter().any(|name| name.as_bytes() == *word)),
        )
    });
    canonical_names != written_names || canonical.contains("-parameter-")
}

fn is_name(text: &str) -> bool {
    let word = text.trim_end_matches('.');
    (word.bytes().all(is_word_byte) || word.starts_with("value-parameter-"))
        && !text.starts_with(char::is_numeric)
        && !matches!(text, "true" | "false")
}

/// The texts of a function type's result and of each of its parameters, if it is written out plainly.
fn function_parts(text: &str) -> Option<Vec<&str>> {
    let tokens = lexer::code(text.as_bytes());
    let opens: Vec<_> = outermost(&tokens)
        .filter(|&index| tokens[index].is("(") && index > 0 && !tokens[index - 1].is_any(&["noexcept", "decltype"]))
        .collect();
    let parameters = brackets::split_commas(brackets::inside(&tokens, *opens.last()?)?);
    let parts = std::iter::once(&tokens[..opens[0]]).chain(parameters).filter(|part| !part.is_empty());
    Some(parts.map(|part| &text[lexer::span(part)]).collect())
}

/// Without the qualifiers and declarators after its last template arguments.
fn named_part(text: &str) -> &str {
    let tokens = lexer::code(text.as_bytes());
    let is_end = |&index: &usize| index > 0 && tokens[index - 1].is(">") && !tokens[index].is("::");
    outermost(&tokens).find(is_end).map_or(text, |end| text[..tokens[end].start].trim_end())
}

/// The indexes of the tokens that lie in no brackets, and close none.
fn outermost(tokens: &[Token]) -> impl Iterator<Item = usize> {
    let after =
        |index| brackets::closing_angle(tokens, index).map_or_else(|| brackets::skip(tokens, index), |close| close + 1);
    let is_inside = |index: &usize| *index < tokens.len();
    std::iter::successors(Some(0).filter(is_inside), move |&index| Some(after(index)).filter(is_inside))
}

impl<'a> Types<'_, 'a> {
    /// Most versions have only the canonical arguments of a specialization, with the defaulted ones
    /// and with numbers for its own parameters. `written` restores their count and spelling.
    pub fn specialization_arguments(
        &self,
        of: Type<'a>,
        parameter_names: Vec<String>,
        written: Option<Vec<String>>,
    ) -> Vec<TemplateArgument> {
        self.parameter_names.replace(parameter_names);
        let mut arguments = self.canonical_form(of).identifier.template_args;
        // Version 14 prints a template template parameter as nothing, which hides the whole list.
        if arguments.is_empty() {
            let convert = |argument: Option<Type<'a>>| match argument {
                Some(argument) => TemplateArgument::Type(Box::new(self.canonical_form(argument))),
                None => TemplateArgument::Value(String::new()),
            };
            arguments.extend(
                of.get_template_argument_types().into_iter().flatten().filter(|_| written.is_some()).map(convert),
            );
        }
        let parameter_names = self.parameter_names.take();
        arguments.truncate(written.as_ref().map_or(usize::MAX, Vec::len));
        for (argument, text) in arguments.iter_mut().zip(written.into_iter().flatten()) {
            match argument {
                TemplateArgument::Type(signature) => {
                    self.restore(signature, &text, &parameter_names);
                    if signature.is_dependent {
                        signature.qualified_spelling = self.qualified(&text);
                    }
                    signature.spelling = text
                }
                TemplateArgument::Value(value) if value.is_empty() || value.contains("-parameter-") => *value = text,
                TemplateArgument::Value(value) if parameter_names.is_empty() => *value = self.qualified(value),
                TemplateArgument::Value(_) => {}
            }
        }
        arguments
    }

    fn restore(&self, canonical: &mut TypeSignature, written: &str, parameter_names: &[String]) {
        self.restore_parts(canonical, written, parameter_names);
        // Of `void_t<T>` nothing is left that could be another's.
        let is_open =
            canonical.is_dependent || ["[", "noexcept("].iter().any(|value| canonical.spelling.contains(value));
        if is_open && has_other_parameters(&canonical.spelling, written, parameter_names) {
            (canonical.qualified_spelling, canonical.spelling) = (self.qualified(written), written.to_owned());
        }
    }

    /// Gives the types and values inside a canonical type the specialization's `parameter_names` parameters.
    fn restore_parts(&self, canonical: &mut TypeSignature, written: &str, parameter_names: &[String]) {
        if let Some(function) = &mut canonical.function_pointer {
            let parts = std::iter::once(&mut function.return_type).chain(&mut function.parameter_types);
            for (part, text) in parts.zip(function_parts(written).into_iter().flatten()) {
                let before = part.spelling.clone();
                self.restore(part, text, parameter_names);
                canonical.identifier.name = canonical.identifier.name.replacen(&before, &part.spelling, 1);
            }
            return;
        }
        let written = Name::parse(named_part(written));
        let (texts, arguments) = (&written.last().arguments, &mut canonical.identifier.template_args);
        // An alias such as `index_sequence` puts arguments before those that it is given, and may change them.
        let is_alias = written.last().name != canonical.identifier.name;
        let added = if is_alias { arguments.len().saturating_sub(texts.len()) } else { 0 };
        for (argument, &text) in arguments[added..].iter_mut().zip(texts) {
            match argument {
                TemplateArgument::Type(inner) if is_alias => self.restore_parts(inner, text, parameter_names),
                TemplateArgument::Type(inner) => self.restore(inner, text, parameter_names),
                TemplateArgument::Value(value) if is_alias && !(is_name(value) && is_name(text)) => {}
                TemplateArgument::Value(value) if has_other_parameters(value, text, parameter_names) => {
                    *value = text.to_owned()
                }
                TemplateArgument::Value(_) => {}
            }
        }
    }
}
