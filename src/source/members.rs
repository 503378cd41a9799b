//! Tells from the text whether a block changes the size of its class, or whether the class is abstract.
//!
//! Blocks are hidden from clang, so that a run gives the same result before and after it writes them. A block with a
//! field or a virtual method must be shown all the same:
//!
//! ```cpp
//! struct Wheel : Part {
//!   // [[codegen::generated::Kind::Wheel:begin]]
//!   int kind() const override { return 1; }   // without this line, Wheel is abstract
//!   // [[codegen::generated::Kind::Wheel:end]]
//! };
//! ```
//!
//! Taking a harmless block for such a one costs a further parse after it changes, and nothing else.

use super::brackets;
use super::lexer::{self, Token};

/// Follows the braces of a file, one token at a time.
#[derive(Default)]
pub struct Braces<'a> {
    /// Whether each open brace is that of a class.
    open: Vec<bool>,
    has_class_key: bool,
    previous: &'a [u8],
}

impl<'a> Braces<'a> {
    pub fn pass(&mut self, token: &Token<'a>) {
        if token.directive.is_some() || token.is_comment() {
            return;
        }
        match token.text {
            b"struct" | b"class" | b"union" => {
                self.has_class_key |= !matches!(self.previous, b"enum" | b"<" | b"," | b"(")
            }
            b"{" => self.open.push(std::mem::take(&mut self.has_class_key)),
            b"}" => drop(self.open.pop()),
            b";" => self.has_class_key = false,
            _ => {}
        }
        self.previous = token.text;
    }

    pub fn is_in_a_class(&self) -> bool {
        self.open.last() == Some(&true)
    }
}

/// Whether members in a class hold a field, a virtual method, or a macro that may give either.
pub fn shape_their_class(members: &[u8]) -> bool {
    let mut tokens = lexer::code(members);
    tokens.retain(|token| token.directive.is_none());
    let (mut declaration, mut index) = (Vec::new(), 0);
    while let Some(&token) = tokens.get(index) {
        let is_label = token.is(":") && matches!(&declaration[..], [word] if is_access(word));
        declaration.push(token);
        // Of a bracket, only the opening token is kept.
        index = brackets::closing_angle(&tokens, index)
            .filter(|_| token.is("<"))
            .map_or_else(|| brackets::skip(&tokens, index), |close| close + 1);
        let is_body = token.is("{") && declaration.iter().any(|word| word.is("("));
        if is_label || is_body || token.is(";") || index >= tokens.len() {
            let is_pointer = |at: &Token| members[at.end()..].trim_ascii_start().starts_with(b"*");
            if !is_label && shapes(&declaration, is_pointer) {
                return true;
            }
            declaration.clear();
        }
    }
    false
}

fn is_access(word: &Token) -> bool {
    word.is_any(&["public", "protected", "private"])
}

/// `is_pointer` tells whether a parenthesis opens the declarator of a pointer to a function.
fn shapes(declaration: &[Token], is_pointer: impl Fn(&Token) -> bool) -> bool {
    const OTHER_KINDS: [&str; 7] = ["friend", "operator", "static", "static_assert", "template", "typedef", "using"];
    let has_any = |words: &[&str]| declaration.iter().any(|token| token.is_any(words));
    let is_macro = |token: &Token| token.text.len() > 1 && !token.text.iter().any(u8::is_ascii_lowercase);
    let is_specifier = |at: usize| at > 0 && declaration[at - 1].is_any(&["alignas", "decltype", "__attribute__"]);
    let mut before_value = declaration.iter().enumerate().take_while(|(_, token)| !token.is_any(&["=", "{"]));
    let is_function =
        before_value.find(|(at, token)| token.is("(") && !is_specifier(*at)).is_some_and(|(_, open)| !is_pointer(open));
    match declaration {
        [only] if only.is(";") => false,
        _ if has_any(&["virtual", "override"]) || (is_function && has_any(&["final"])) => true,
        _ if has_any(&OTHER_KINDS) => false,
        [first, open, ..] if is_macro(first) && open.is("(") => true,
        // A type alone is no field, unless it has no name.
        [key, _, .., last, _] if key.is_any(&["struct", "class", "union", "enum"]) && last.is("{") => false,
        [key, _, _] if key.is_any(&["struct", "class", "union", "enum"]) => declaration[1].is("{") && !key.is("enum"),
        _ => !is_function,
    }
}

#[cfg(test)]
mod tests {
    use super::shape_their_class;

    #[test]
    fn fields_and_virtual_methods_are_told_from_other_members() {
        let shaping = [
            "public: int id;",
            "std::function<void(int)> call{};",
            "void (*call)();",
            "int id = next();",
            "BODY()",
            "virtual ~A();",
            "int kind() const override { return 1; }",
            "union { int a; };",
            "struct B {} b;",
        ];
        let harmless = [
            "template <class> friend struct F;",
            "public:\nint f() const { int a; return a; }\nprivate:",
            "struct B;",
            "static constexpr int n = 1;",
            "struct B : C { int a; virtual void f(); };",
            "bool operator<(A) const;",
            "enum class E { One };",
            "A() = default;",
            "#pragma once\nusing Base = int;",
        ];
        shaping.iter().for_each(|text| assert!(shape_their_class(text.as_bytes()), "{text}"));
        harmless.iter().for_each(|text| assert!(!shape_their_class(text.as_bytes()), "{text}"));
    }
}
