//! Names as they compile at global scope.

use clang::{Accessibility, Entity, EntityKind};

use super::lookup::is_class_template;
use super::{Form, Types};
use crate::model::{Identifier, TemplateArgument};
use crate::source::brackets;
use crate::source::lexer::{self, Kind, Token};
use crate::worker::clang::cursors::{
    is_alias, is_record, is_specialization, is_tag, is_template_parameter, is_typedef_named, parent,
};
use crate::worker::clang::missed::Name;
use crate::worker::extract::names;
use crate::worker::extract::spelling::Part;
use crate::worker::extract::written::Written;

/// The scope before a name.
#[derive(Default)]
pub struct Qualifier {
    /// Empty, or ending in `::`.
    pub text: String,
    pub identifier: Option<Box<Identifier>>,
    /// The qualifier holds a template's parameters, so a type after it needs `typename`.
    pub is_dependent: bool,
}

impl Qualifier {
    fn then(self, text: &str, name: &str, template_args: Vec<TemplateArgument>) -> Self {
        let identifier = Identifier { name: name.to_owned(), template_args, qualification: self.identifier };
        Self { text: format!("{}{text}::", self.text), identifier: Some(Box::new(identifier)), ..self }
    }

    pub fn written(is_global: bool, parts: &[Part]) -> Self {
        let start = Self { text: if is_global { "::" } else { "" }.into(), ..Self::default() };
        parts.iter().fold(start, |outer, part| {
            let arguments = part.arguments.iter().map(|text| TemplateArgument::Value((*text).to_owned()));
            outer.then(&part.text(), part.name, arguments.collect())
        })
    }

    /// What must stand between the qualifier and the name of a template.
    pub fn before_template(&self) -> &'static str {
        if self.is_dependent { "template " } else { "" }
    }
}

/// Whether code outside every class may name the entity.
pub fn is_reachable(entity: Entity) -> bool {
    std::iter::successors(Some(entity), |inner| parent(*inner)).all(|step| {
        let declared = step.get_template().filter(|_| is_specialization(step)).unwrap_or(step);
        !parent(step).is_some_and(is_record)
            || matches!(declared.get_accessibility(), None | Some(Accessibility::Public))
    })
}

/// GCC takes no keyword before the name of a member type that a typedef beside it repeats.
pub(super) fn has_a_member_typedef(tag: Entity) -> bool {
    let members = parent(tag).filter(|&owner| is_record(owner)).map(|owner| owner.get_children()).unwrap_or_default();
    members.into_iter().any(|member| is_alias(member) && member.get_name() == tag.get_name())
}

impl<'a> Types<'_, 'a> {
    /// The scope of a declaration, as it compiles anywhere.
    pub(super) fn qualifier_of(&self, declaration: Entity<'a>) -> Qualifier {
        let Some(parent) = parent(declaration) else { return Qualifier::default() };
        if let Some(parent_type) = parent.get_type().filter(|_| is_specialization(parent) && !is_class_template(parent))
        {
            let signature = self.build(parent_type.get_canonical_type(), Form::Canonical, &Default::default());
            let text = signature.qualified_spelling.trim_start_matches("typename ").to_owned() + "::";
            return Qualifier {
                text,
                identifier: Some(Box::new(signature.identifier)),
                is_dependent: signature.is_dependent,
            };
        }
        let (outer, name) = (self.qualifier_of(parent), names::plain_name(parent));
        // The standard library's inline namespaces differ from one library to the next.
        if name.is_empty() || (name.starts_with('_') && parent.is_inline_namespace()) {
            return outer;
        }
        match self.own_arguments(parent) {
            Some(arguments) => {
                let text = format!("{}{name}{arguments}", outer.before_template());
                Qualifier { is_dependent: true, ..outer.then(&text, &name, Vec::new()) }
            }
            None => outer.then(&name, &name, Vec::new()),
        }
    }

    /// The class template around the present declaration that `class` stands for. libclang has one
    /// cursor for a template, and another for the class that its members see.
    fn enclosing(&self, class: Entity<'a>) -> Option<Entity<'a>> {
        let lookup = self.lookup.borrow().clone().filter(|lookup| !lookup.templates().is_empty())?;
        let place = class.get_canonical_entity().get_location();
        let is_it = |scope: &Entity<'a>| {
            scope.get_location() == class.get_location() || scope.get_canonical_entity().get_location() == place
        };
        let is_instance = class.get_template().is_some() && !is_class_template(class);
        lookup.templates().iter().copied().filter(|_| !is_instance).find(is_it)
    }

    /// What makes a class template, or a partial specialization, the class that its own members see: `<T, N>`.
    pub(super) fn own_arguments(&self, template: Entity<'a>) -> Option<String> {
        let template =
            Some(template).filter(|&entity| is_class_template(entity)).or_else(|| self.enclosing(template))?;
        if let Some(known) = self.own_arguments.borrow().get(&template) {
            return Some(known.clone());
        }
        // Noted first, for an argument that names a member of the class.
        self.own_arguments.borrow_mut().insert(template, String::new());
        let written = Written::new(
            template.get_definition().unwrap_or(template),
            self.unit.place_of(template.get_definition().unwrap_or(template)),
            self.unit,
        );
        let arguments: Vec<String> = if template.get_kind() == EntityKind::ClassTemplate {
            let parameters = written.children.iter().filter(|child| is_template_parameter(**child));
            let name = |&parameter: &Entity<'a>| {
                let is_pack = Written::new(parameter, self.unit.place_of(parameter), self.unit).is_pack();
                parameter.get_name().unwrap_or_default() + if is_pack { "..." } else { "" }
            };
            parameters.map(name).collect()
        } else {
            let texts = written.template_arguments().unwrap_or_default();
            self.within(written.entity, || texts.iter().map(|text| self.qualified(text)).collect())
        };
        // A parameter without a name can be left out if it has a default, which is what it is for.
        let named = arguments.iter().take_while(|argument| !argument.trim_end_matches('.').is_empty());
        let text = format!("<{}>", named.cloned().collect::<Vec<_>>().join(", "));
        self.own_arguments.borrow_mut().insert(template, text.clone());
        Some(text)
    }

    /// Text from the present declaration, with a scope before each name that needs one.
    pub fn qualified(&self, text: &str) -> String {
        let lookup = self.lookup.borrow().clone();
        let Some(lookup) = lookup else { return text.to_owned() };
        let tokens = lexer::code(text.as_bytes());
        let (mut made, mut copied) = (String::new(), 0);
        for (index, token) in tokens.iter().enumerate().filter(|(_, token)| token.kind == Kind::Identifier) {
            let is_member = match &tokens[..index] {
                [.., minus, arrow] if minus.is("-") && arrow.is(">") => true,
                [.., dots, dot] if dots.is(".") && dot.is(".") => false,
                [.., before] => before.is_any(&["::", ".", "template"]),
                [] => false,
            };
            self.has_looked_up.set(true);
            let found = (!is_member).then(|| lookup.find(&text[token.start..token.end()], &self.members, self.unit));
            if let Some(name) = found.flatten().and_then(|target| self.qualified_name(target, &tokens, index)) {
                made.extend([&text[copied..token.start], &name]);
                copied = token.end();
            }
        }
        made + &text[copied..]
    }

    /// Whether the words before a template parameter's name are a concept, and not the type of a value.
    pub fn names_a_concept(&self, words: &[Token]) -> bool {
        let name = &words[..words.iter().position(|word| word.is("<")).unwrap_or(words.len())];
        let Some(last) = name.last() else { return false };
        let is_one = self.unit.concepts().contains(last.text);
        if !is_one {
            self.unit.missed.note(Name::Concept(last.text));
        }
        is_one
    }

    /// `None` for what has no scope to be named by, as a parameter has not.
    fn qualified_name(&self, target: Entity<'a>, tokens: &[Token], index: usize) -> Option<String> {
        use EntityKind::*;
        if is_template_parameter(target) || target.get_kind() == ParmDecl {
            return None;
        }
        let has_arguments = tokens.get(index + 1).is_some_and(|next| next.is("<"));
        let end = if has_arguments { brackets::closing_angle(tokens, index + 1).unwrap_or(index) } else { index };
        let is_scope = tokens.get(end + 1).is_some_and(|next| next.is("::"));
        let has_keyword =
            tokens[..index].last().is_some_and(|before| before.is_any(&["typename", "struct", "class", "enum"]));
        let wants_keyword = !is_scope && !has_keyword;
        let is_whole_argument = tokens[..index].last().is_some_and(|before| before.is_any(&["<", ",", "("]))
            && tokens.get(index + 1).is_some_and(|next| next.is_any(&[">", ",", ")"]));
        if let Some(stand_in) = self.stand_in_for_hidden(target, is_whole_argument).filter(|_| !has_arguments) {
            return Some(if wants_keyword { stand_in } else { stand_in.trim_start_matches("typename ").to_owned() });
        }

        let qualifier = self.qualifier_of(target);
        let is_inside = self.enclosing(target).is_some();
        let own_arguments = self.own_arguments(target).filter(|_| !has_arguments && is_inside).unwrap_or_default();
        let is_type =
            is_tag(target) || matches!(target.get_kind(), TypedefDecl | TypeAliasDecl | TypeAliasTemplateDecl);
        let is_bare_template = !has_arguments
            && own_arguments.is_empty()
            && matches!(target.get_kind(), ClassTemplate | TypeAliasTemplateDecl);
        let keyword =
            if qualifier.is_dependent && is_type && wants_keyword && !is_bare_template { "typename " } else { "" };
        let is_template = has_arguments || is_bare_template || !own_arguments.is_empty();
        let before = if is_template { qualifier.before_template() } else { "" };
        Some(format!("{keyword}{}{before}{}{own_arguments}", qualifier.text, names::plain_name(target)))
    }

    /// What a private alias or constant stands for, where that can take the place of its name.
    fn stand_in_for_hidden(&self, target: Entity<'a>, is_whole_argument: bool) -> Option<String> {
        if is_reachable(target) {
            return None;
        }
        match target.get_kind() {
            EntityKind::TypedefDecl | EntityKind::TypeAliasDecl => {
                let of = target.get_typedef_underlying_type()?;
                let signature = self.within(target, || self.build(of, Form::AsWritten, &Default::default()));
                let is_plain = signature.declarators.is_empty() && signature.function_pointer.is_none();
                (is_plain || is_whole_argument).then_some(signature.qualified_spelling)
            }
            EntityKind::VarDecl if target.get_type()?.get_canonical_type().is_integer() => {
                Some(target.evaluate().and_then(crate::worker::extract::enums::integer)?.to_string())
            }
            EntityKind::EnumConstantDecl if !parent(target)?.is_scoped() => {
                let initializer = target.get_children().into_iter().find(Entity::is_expression)?;
                Some(initializer.evaluate().and_then(crate::worker::extract::enums::integer)?.to_string())
            }
            _ => None,
        }
    }

    /// A class template or a partial specialization, as its own members see it.
    pub fn pattern_name(&self, pattern: Entity<'a>) -> Option<String> {
        Some(format!(
            "{}{}{}",
            self.qualifier_of(pattern).text,
            names::plain_name(pattern),
            self.own_arguments(pattern)?
        ))
    }

    /// How to name a record or an enum that is in no template, even if a function has its name.
    pub fn type_name(&self, tag: Entity<'a>) -> Option<String> {
        let named = self.names.of(tag);
        let tag_type = tag.get_type().filter(|_| !named.is_in_template && !named.name.is_empty())?;
        let name = self.canonical_form(tag_type.get_canonical_type()).qualified_spelling;
        let keyword = match tag.get_kind() {
            _ if is_typedef_named(tag) || (!self.is_c() && has_a_member_typedef(tag)) => "",
            EntityKind::EnumDecl => "enum ",
            EntityKind::UnionDecl => "union ",
            _ => "struct ",
        };
        Some(format!("{keyword}{}", name.trim_start_matches(keyword)))
    }

    /// The type of a variable by the variable's name, for a type that has none, or a private one.
    pub fn type_by_variable(&self, variable: Entity<'a>) -> Option<String> {
        let name = variable.get_name().filter(|_| is_reachable(variable))?;
        let scopes = std::iter::successors(parent(variable), |inner| parent(*inner));
        let owner = scopes.clone().find(|scope| !scope.is_anonymous_record_decl()).filter(|&scope| is_record(scope));
        if scopes
            .into_iter()
            .any(|scope| is_record(scope) && !scope.is_anonymous_record_decl() && names::plain_name(scope).is_empty())
        {
            return None;
        }
        Some(match (self.is_c(), owner) {
            (false, _) => format!("decltype({}{name})", self.qualifier_of(variable).text),
            (true, Some(owner)) => format!("__typeof__((({} *)0)->{name})", self.type_name(owner)?),
            (true, None) => format!("__typeof__({name})"),
        })
    }
}
