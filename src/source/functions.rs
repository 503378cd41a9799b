//! Finds the functions that a generated source defines for the linker.

use super::brackets;
use super::encoding::header_text;
use super::lexer::{self, Token};

/// The head of each definition that a second source could not repeat, after its namespaces: `app::void start ( )`.
pub fn with_external_linkage(text: &str) -> Vec<String> {
    let mut tokens = lexer::code(text.as_bytes());
    tokens.retain(|token| token.directive.is_none());
    let mut found = Vec::new();
    collect(&tokens, "", &mut found);
    found
}

fn collect(tokens: &[Token], scope: &str, found: &mut Vec<String>) {
    let words = |tokens: &[Token]| Vec::from_iter(tokens.iter().map(|token| header_text(token.text))).join(" ");
    let (mut start, mut index) = (0, 0);
    while let Some(token) = tokens.get(index) {
        let (head, inside) = (&tokens[start..index], || brackets::inside(tokens, index).unwrap_or_default());
        let has_any = |wanted: &[&str]| head.iter().any(|word| word.is_any(wanted));
        match head {
            _ if !token.is("{") => {}
            [.., last] if last.is("namespace") => {}
            _ if has_any(&["namespace"]) => collect(inside(), &format!("{scope}{}::", words(&head[1..])), found),
            [keyword, _language] if keyword.is("extern") => collect(inside(), scope, found),
            _ if has_any(&["static", "inline", "template", "constexpr", "="]) => {}
            [.., last] if last.is_any(&[")", "noexcept", "const"]) => found.push(format!("{scope}{}", words(head))),
            _ => {}
        }
        index = brackets::skip(tokens, index);
        if token.is_any(&["{", ";"]) {
            start = index;
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_what_the_linker_sees_is_found() {
        let text = "namespace { void a() {} } static void b() {} struct C { void c() {} };\n\
                    namespace app { void d();\nvoid d() { if (1) {} } }";
        assert_eq!(super::with_external_linkage(text), ["app::void d ( )"]);
    }
}
