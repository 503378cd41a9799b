//! Default arguments and initializers as they compile at global scope.

use std::collections::BTreeSet;

use clang::{Entity, EntityKind, EntityVisitResult, EvaluationResult, Type, TypeKind};

use super::Types;
use super::qualify::is_reachable;
use crate::model::{Category, TypeSignature};
use crate::source::directives;
use crate::source::lexer::{self, Kind, Token};
use crate::worker::clang::cursors::is_template_parameter;
use crate::worker::extract::written::Written;

/// What an expression needs of the place where it is written.
#[derive(Default)]
struct Needs {
    /// An object, a parameter, or access that only its class has.
    is_bound: bool,
    /// A macro's body names something that needs a scope.
    has_hidden_name: bool,
    /// The namespaces of the expression's literal suffixes. No scope can be put before a suffix.
    namespaces: BTreeSet<String>,
}

/// A member of a template needs the template's parameters, even if the member does not depend on them.
fn is_in_template(signature: &TypeSignature) -> bool {
    signature.is_dependent || signature.qualified_spelling.contains("typename ")
}

impl<'a> Types<'_, 'a> {
    fn note_needs(&self, part: Entity<'a>, written: &Written<'a>, needs: &mut Needs) {
        use EntityKind::*;
        let kind = part.get_kind();
        let uses_this = kind == ThisExpr || (kind == MemberRefExpr && part.get_children().is_empty());
        needs.is_bound |= uses_this || matches!(kind, LambdaExpr | StmtExpr | OverloadedDeclRef);
        let is_name = matches!(kind, TypeRef | TemplateRef | NamespaceRef | DeclRefExpr);
        let Some(target) = part.get_reference().filter(|_| is_name || matches!(kind, MemberRefExpr | CallExpr)) else {
            return;
        };
        let is_parameter = is_template_parameter(target) || target.get_kind() == ParmDecl;
        let (scope, name) = (self.qualifier_of(target), target.get_name().unwrap_or_default());
        let is_template_itself =
            kind == TypeRef && part.get_type().is_some_and(|part_type| is_in_template(&self.signature(part_type)));
        needs.is_bound |= is_parameter || is_template_itself || !is_reachable(target) || scope.is_dependent;
        if name.starts_with("operator\"\"") && !scope.text.is_empty() {
            needs.namespaces.insert(scope.text.trim_end_matches("::").to_owned());
        } else if is_name && !scope.text.is_empty() {
            let at = self.unit.place_of(part).offset;
            needs.has_hidden_name |= !written.macros_in(at..at + 1, self.unit).is_empty();
        }
    }

    /// Headers take back the macros that are for their own use.
    fn uses_a_withdrawn_macro(&self, written: &Written<'a>) -> bool {
        let used = written.macros_in(written.place.offset..written.extent.end, self.unit);
        let used: Vec<_> = used.iter().filter_map(Entity::get_name).collect();
        let after = &written.source.text[written.extent.end..];
        let withdraws = |at: usize| {
            let line = crate::source::lines::line_around(after, at);
            let tokens = directives::skim(&after[line]);
            matches!(&tokens[..], [_, _, name] if used.iter().any(|used_name| name.is(used_name)))
        };
        !used.is_empty() && memchr::memmem::find_iter(after, b"undef").any(withdraws)
    }

    /// The name of the type that a value for `declared` has, and whether that is a class.
    fn value_type(&self, declared: Type<'a>) -> Option<(String, bool)> {
        let is_reference = |of: &Type| matches!(of.get_kind(), TypeKind::LValueReference | TypeKind::RValueReference);
        let referred = [declared, declared.get_canonical_type()].into_iter().find(is_reference);
        let of = referred.and_then(|reference| reference.get_pointee_type()).unwrap_or(declared);
        let signature = self.signature(of);
        let is_class = signature.category == Category::Record && signature.resolved().declarators.is_empty();
        let mut name = signature.qualified_spelling.as_str();
        for word in ["const ", "volatile ", "struct ", "class ", "union ", "typename "] {
            name = name.strip_prefix(word).filter(|_| signature.declarators.is_empty()).unwrap_or(name);
        }
        let is_nameable = !is_in_template(&signature) && !self.is_nameless(of.get_canonical_type());
        is_nameable.then(|| (name.to_owned(), is_class))
    }

    /// What `{}` is for a parameter of this type.
    pub fn empty_value(&self, declared: Type<'a>) -> Option<String> {
        let (name, is_class) = self.value_type(declared.get_canonical_type())?;
        Some(if is_class { name + "{}" } else { format!("static_cast<{name}>(0)") })
    }

    fn as_number(&self, expression: Entity<'a>, declared: Type<'a>) -> Option<String> {
        let (name, _) = self.value_type(declared).filter(|(name, is_class)| !is_class && !name.contains('*'))?;
        let number = match expression.evaluate()? {
            EvaluationResult::SignedInteger(value) if value > i64::MIN => value.to_string(),
            EvaluationResult::UnsignedInteger(value) => format!("{value}u"),
            EvaluationResult::Float(value) if value.is_finite() => format!("{value:?}"),
            _ => return None,
        };
        Some(if name == "int" { number } else { format!("static_cast<{name}>({number})") })
    }

    /// `text` is the default value of the variable or parameter, as written.
    pub fn global_default(&self, written: &Written<'a>, text: &str) -> Option<String> {
        let has_no_name = |token: &Token| match token.kind {
            Kind::Identifier => token.is_any(&["true", "false", "nullptr", "return"]),
            Kind::Number => {
                token.text.last().is_some_and(|last| last.is_ascii_digit() || b".fFuUlL".contains(last))
                    && !token.text.contains(&b'_')
            }
            _ => true,
        };
        let is_direct = written.entity.get_kind() == EntityKind::VarDecl
            && written.name_onward().get(1).is_some_and(|next| next.is("("));
        if self.is_c() || (!text.starts_with('{') && !is_direct && lexer::code(text.as_bytes()).iter().all(has_no_name))
        {
            return Some(text.to_owned());
        }
        let declared = written.entity.get_type()?;
        let expression = written.children.iter().copied().rfind(Entity::is_expression)?;
        let mut needs = Needs::default();
        self.note_needs(expression, written, &mut needs);
        expression.visit_children(|part, _| {
            self.note_needs(part, written, &mut needs);
            EntityVisitResult::Recurse
        });
        if needs.is_bound {
            return self.as_number(expression, declared);
        }
        let expanded =
            (needs.has_hidden_name || self.uses_a_withdrawn_macro(written)).then(|| written.printed_initializer());
        let mut text = self.qualified(&expanded.unwrap_or_else(|| Some(text.to_owned()))?);

        let is_call = is_direct && text.starts_with('(');
        let is_array = declared.get_canonical_type().get_element_type().is_some();
        if (text.starts_with('{') || is_call) && !is_array {
            let inside = text.get(1..text.len() - 1)?.trim().trim_end_matches(',');
            text = match self.value_type(declared)? {
                (name, true) => name + &text,
                (name, false) => format!("static_cast<{name}>({})", if inside.is_empty() { "0" } else { inside }),
            };
        }
        let usings: String = needs.namespaces.iter().map(|name| format!("using namespace {name}; ")).collect();
        Some(if usings.is_empty() { text } else { format!("[] {{ {usings}return {text}; }}()") })
    }
}
