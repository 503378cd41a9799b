//! The parts of a declaration that libclang has no call for, read from its tokens.

use super::brackets;
use super::lexer::{Kind, Token};

type Tokens<'t, 'a> = &'t [Token<'a>];

fn is_at(tokens: Tokens, index: usize, text: &str) -> bool {
    tokens.get(index).is_some_and(|token| token.is(text))
}

/// What stands in parentheses after each of `words`, outside other parentheses.
pub fn arguments_of<'t, 'a>(words: &[&str], tokens: Tokens<'t, 'a>) -> Vec<Tokens<'t, 'a>> {
    let (mut found, mut index) = (Vec::new(), 0);
    while let Some(token) = tokens.get(index) {
        if token.is_any(words) && is_at(tokens, index + 1, "(") {
            found.extend(brackets::inside(tokens, index + 1));
        }
        index = if token.is("(") { brackets::skip(tokens, index) } else { index + 1 };
    }
    found
}

/// The index past a name with its scopes and template arguments, or past a literal.
fn skip_name(tokens: Tokens, mut index: usize) -> usize {
    loop {
        index += usize::from(is_at(tokens, index, "::"));
        index += usize::from(is_at(tokens, index, "template")) + 1;
        if is_at(tokens, index, "<") {
            index = brackets::closing_angle(tokens, index).unwrap_or(index) + 1;
        }
        if !is_at(tokens, index, "::") {
            return index.min(tokens.len());
        }
    }
}

/// The constraint after a `requires` at the start of `tokens`. Only its grammar tells where it ends.
fn constraint<'t, 'a>(tokens: Tokens<'t, 'a>) -> Option<Tokens<'t, 'a>> {
    let mut index = is_at(tokens, 0, "requires").then_some(1)?;
    loop {
        let is_expression = is_at(tokens, index, "requires");
        index += usize::from(is_expression);
        index = match tokens.get(index)?.nesting() > 0 {
            true => brackets::skip(tokens, index),
            false => skip_name(tokens, index),
        };
        if is_expression && tokens[index - 1].is(")") {
            index = brackets::skip(tokens, index);
        }
        index += match &tokens[index..] {
            [first, second, ..] if first.is_any(&["&", "|"]) && first.text == second.text => 2,
            [word, ..] if word.is_any(&["and", "or"]) => 1,
            _ => return Some(&tokens[1..index]),
        };
    }
}

pub struct TemplateHead<'t, 'a> {
    pub parameters: Vec<TemplateParameter<'t, 'a>>,
    pub requires: Option<Tokens<'t, 'a>>,
    pub rest: Tokens<'t, 'a>,
}

pub struct TemplateParameter<'t, 'a> {
    /// All before the dots and the name.
    pub kind: Tokens<'t, 'a>,
    pub is_pack: bool,
    pub name: Option<&'t Token<'a>>,
    pub default: Option<Tokens<'t, 'a>>,
}

/// The number of tokens before the first of `stops` outside brackets, angle brackets too.
pub fn length_before(tokens: Tokens, stops: &[&str]) -> usize {
    let mut index = 0;
    while tokens.get(index).is_some_and(|token| !token.is_any(stops)) {
        index = brackets::closing_angle(tokens, index).map_or_else(|| brackets::skip(tokens, index), |close| close + 1);
    }
    index
}

fn template_parameter<'t, 'a>(tokens: Tokens<'t, 'a>) -> TemplateParameter<'t, 'a> {
    const NO_NAMES: [&str; 8] = ["class", "typename", "int", "long", "short", "char", "auto", "const"];
    let (declared, default) = tokens.split_at(length_before(tokens, &["="]));
    let (mut kind, name) = match declared {
        [.., before, last] if last.kind == Kind::Identifier && !last.is_any(&NO_NAMES) && !before.is("::") => {
            (&declared[..declared.len() - 1], Some(last))
        }
        _ => (declared, None),
    };
    let is_pack = kind.last().is_some_and(|last| last.is("."));
    if is_pack {
        kind = &kind[..kind.len().saturating_sub("...".len())];
    }
    TemplateParameter { kind, is_pack, name, default: default.get(1..) }
}

/// The last of the template heads that `tokens` start with: the others are those of its classes.
pub fn template_head<'t, 'a>(tokens: Tokens<'t, 'a>) -> Option<TemplateHead<'t, 'a>> {
    let close =
        (is_at(tokens, 0, "template") && is_at(tokens, 1, "<")).then(|| brackets::closing_angle(tokens, 1))??;
    let requires = constraint(&tokens[close + 1..]);
    let rest = &tokens[close + 1 + requires.map_or(0, |clause| clause.len() + 1)..];
    let parameters = || brackets::split_commas(&tokens[2..close]).into_iter().map(template_parameter).collect();
    template_head(rest).or_else(|| Some(TemplateHead { parameters: parameters(), requires, rest }))
}

#[derive(Default)]
pub struct FunctionTail<'t, 'a> {
    pub has_explicit_object: bool,
    /// From the parameters' end to the body, the initializers or the end.
    pub qualifiers: Tokens<'t, 'a>,
    pub requires: Option<Tokens<'t, 'a>>,
}

/// `tokens` start with the function's name.
pub fn function_tail<'t, 'a>(tokens: Tokens<'t, 'a>) -> Option<FunctionTail<'t, 'a>> {
    let name_length = if is_at(tokens, 0, "operator") && is_at(tokens, 1, "(") { 3 } else { 1 };
    let open = (name_length..tokens.len()).find(|&index| tokens[index].is_any(&["(", ";"]))?;
    let after = &tokens[brackets::closing(tokens, open).filter(|_| tokens[open].is("("))? + 1..];
    let (qualifiers, rest) = after.split_at(length_before(after, &[";", "{", "=", ":", ",", ")", "requires"]));
    Some(FunctionTail { has_explicit_object: is_at(tokens, open + 1, "this"), qualifiers, requires: constraint(rest) })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::lexer::{code, span};

    #[test]
    fn a_constraint_ends_where_its_grammar_does() {
        for clause in ["A<T>", "(N > 1) && ::b::C<T>::value", "requires (T t) { t++; } or true", "requires { T{}; }"] {
            let text = format!("template <class T> requires {clause} [[x]] T f(T);");
            let tokens = code(text.as_bytes());
            let head = template_head(&tokens).unwrap();
            assert_eq!(&text[span(head.requires.unwrap())], clause);
            assert_eq!(&text[span(head.rest)], "[[x]] T f(T);");
        }
    }

    #[test]
    fn template_parameters_come_apart() {
        let text = "template <class, template <class, int = 1> class C = A<1, 2>, std::size_t... N, unsigned int = 0>";
        let tokens = code(text.as_bytes());
        let parts = template_head(&tokens).unwrap().parameters.into_iter().map(|parameter| {
            let name = parameter.name.map_or("", |name| &text[name.start..name.end()]);
            (&text[span(parameter.kind)], parameter.is_pack, name, parameter.default.map(|value| &text[span(value)]))
        });
        let expected = [
            ("class", false, "", None),
            ("template <class, int = 1> class", false, "C", Some("A<1, 2>")),
            ("std::size_t", true, "N", None),
            ("unsigned int", false, "", Some("0")),
        ];
        assert_eq!(parts.collect::<Vec<_>>(), expected);
    }
}
