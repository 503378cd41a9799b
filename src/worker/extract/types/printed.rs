//! The parts of a type that libclang has no call for, or none that is safe, read from how it prints
//! the type with and without that part.

use crate::source::brackets;
use crate::source::lexer::{self, Token};

fn shared_start(whole: &str, inner: &str) -> usize {
    whole.bytes().zip(inner.bytes()).take_while(|(ours, theirs)| ours == theirs).count()
}

pub fn array_bound(array: &str, element: &str) -> Option<String> {
    let (tokens, parting) = (lexer::code(array.as_bytes()), shared_start(array, element));
    let ends_after_parting =
        |&open: &usize| brackets::closing(&tokens, open).is_some_and(|close| tokens[close].start >= parting);
    let open = (0..tokens.len()).filter(|&index| tokens[index].is("[")).find(ends_after_parting)?;
    Some(array[lexer::span(brackets::inside(&tokens, open)?)].to_owned())
}

/// The `T` of `int T::*`.
pub fn member_class(pointer: &str, pointee: &str) -> Option<String> {
    let from = shared_start(pointer, pointee);
    let end = pointer.match_indices("::*").map(|(at, _)| at).find(|at| at + "::*".len() > from)?;
    let mut depth = 0;
    let is_before_start = |character: char| {
        depth += i32::from(">)".contains(character)) - i32::from("<(".contains(character));
        depth < 0 || (depth == 0 && " *&".contains(character))
    };
    Some(pointer[..end].rsplit(is_before_start).next()?.to_owned())
}

#[derive(Debug, Default, PartialEq)]
pub struct FunctionTail {
    /// A method's qualifiers: `const`, `&` and the like.
    pub qualifiers: Vec<String>,
    pub noexcept_condition: Option<String>,
    /// The attributes that are part of the type, such as a calling convention, without their wrapper.
    pub attributes: Vec<String>,
}

/// What follows the parameters.
pub fn function_tail(function: &str, result: &str) -> FunctionTail {
    let tokens = lexer::code(function.as_bytes());
    let parting = if function.starts_with("auto (") { 0 } else { shared_start(function, result) };
    let text = |tokens: &[Token]| function[lexer::span(tokens)].to_owned();
    let mut tail = FunctionTail::default();
    let Some(open) = tokens.iter().position(|token| token.is("(") && token.start >= parting) else { return tail };
    let mut index = brackets::skip(&tokens, open);
    while let Some(token) = tokens.get(index).filter(|token| !token.is_any(&[")", "-"])) {
        let inside =
            |open: usize| tokens.get(open).filter(|next| next.is("(")).and_then(|_| brackets::inside(&tokens, open));
        match (token.text, tail.qualifiers.last_mut()) {
            (b"&", Some(last)) if last == "&" => last.push('&'),
            (b"const" | b"volatile" | b"__restrict" | b"&", _) => tail.qualifiers.push(text(&[*token])),
            (b"noexcept", _) => tail.noexcept_condition = inside(index + 1).map(text),
            (b"__attribute__", _) => tail.attributes.extend(inside(index + 2).map(text)),
            _ => {}
        }
        index = brackets::skip(&tokens, index);
    }
    tail
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bounds() {
        assert_eq!(array_bound("A<B[2]>[N > 1 ? a[0] : 2]", "A<B[2]>").unwrap(), "N > 1 ? a[0] : 2");
        assert_eq!(array_bound("T[N][NM]", "T[NM]").unwrap(), "N");
    }

    #[test]
    fn classes() {
        assert_eq!(member_class("void (T::*)(T)", "void (T)").unwrap(), "T");
        assert_eq!(member_class("int A::*a::B<T, U *>::*", "int A::*").unwrap(), "a::B<T, U *>");
    }

    #[test]
    fn tails() {
        let tail =
            function_tail("int (*(long) const && noexcept(N > 1) __attribute__((ms_abi)))(char)", "int (*)(char)");
        assert_eq!(tail.qualifiers, ["const", "&&"]);
        assert_eq!((tail.noexcept_condition.unwrap(), tail.attributes), ("N > 1".into(), vec!["ms_abi".into()]));
        assert_eq!(function_tail("auto (int) -> const int &", "const int &"), FunctionTail::default());
    }
}
