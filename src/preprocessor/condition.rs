//! The value of an `#if`, once its macros are expanded.

use crate::source::lexer::{self, Kind, Token};

/// Whether a name is one of those that only the compiler can answer, as `__has_builtin` is.
pub fn is_operator(name: &[u8]) -> bool {
    [&b"__has_"[..], b"__is_", b"__building_module", b"__LINE__", b"__FILE__", b"__INCLUDE_LEVEL__"]
        .iter()
        .any(|start| name.starts_with(start))
}

/// A value's bits, and whether the value is unsigned. `None` if only the compiler knows.
type Value = Option<(u64, bool)>;

/// Each operator has its precedence. A longer operator comes before the operators that it starts with.
#[rustfmt::skip]
const BINARY: &[(&str, u8)] = &[
    ("||", 1), ("or", 1), ("&&", 2), ("and", 2), ("==", 6), ("!=", 6), ("<<", 8), (">>", 8), ("<=", 7), (">=", 7),
    ("|", 3), ("^", 4), ("&", 5), ("<", 7), (">", 7), ("+", 9), ("-", 9), ("*", 10), ("/", 10), ("%", 10),
];

/// Stands for a value that is not known.
pub const UNKNOWN: &str = "__is_unknown";

/// `None` if the value of the condition cannot be told.
pub fn holds(tokens: &[Token], is_cpp: bool) -> Option<bool> {
    let mut parser = Parser { rest: tokens, is_cpp, depth: 0 };
    let value = parser.conditional()?;
    value.filter(|_| parser.rest.is_empty()).map(|(bits, _)| bits != 0)
}

pub enum Known<'k> {
    Undefined,
    Value(&'k str),
    Nothing,
}

/// The same for a condition as it is written, by what is known of each macro.
pub fn may_hold<'k>(condition: &[u8], known: impl Fn(&[u8]) -> Known<'k>) -> Option<bool> {
    let mut tokens = lexer::code(condition).into_iter().peekable();
    let mut replaced = Vec::new();
    while let Some(token) = tokens.next() {
        let mut name = token;
        if token.is("defined") {
            let has_brackets = tokens.next_if(|next| next.is("(")).is_some();
            name = tokens.next()?;
            tokens.next_if(|_| has_brackets);
        } else if token.kind != Kind::Identifier || token.is_any(&["and", "or", "not", "true"]) {
            replaced.push(token);
            continue;
        }
        let text = match known(name.text) {
            _ if is_operator(name.text) => UNKNOWN,
            Known::Undefined if token.is("defined") || !tokens.peek().is_some_and(|next| next.is("(")) => "0",
            Known::Value(_) if token.is("defined") => "1",
            Known::Value(value) if number(value.as_bytes()).is_some() => value,
            _ => UNKNOWN,
        };
        replaced.push(Token {
            kind: if text == UNKNOWN { Kind::Identifier } else { Kind::Number },
            text: text.as_bytes(),
            ..token
        });
    }
    holds(&replaced, false)
}

/// Each method gives `None` for what does not parse.
struct Parser<'w> {
    rest: &'w [Token<'w>],
    is_cpp: bool,
    depth: usize,
}

fn truth(value: bool) -> Value {
    Some((value.into(), false))
}

impl Parser<'_> {
    /// The lexer gives most operators byte by byte.
    fn length_of(&self, text: &str) -> Option<usize> {
        let is_split =
            || self.rest.len() >= 2 && text.len() == 2 && self.rest[0].is(&text[..1]) && self.rest[1].is(&text[1..]);
        if self.rest.first()?.is(text) { Some(1) } else { is_split().then_some(2) }
    }

    fn take(&mut self, text: &str) -> bool {
        self.length_of(text).map(|length| self.rest = &self.rest[length..]).is_some()
    }

    fn conditional(&mut self) -> Option<Value> {
        let condition = self.binary(1)?;
        if !self.take("?") {
            return Some(condition);
        }
        let yes = self.conditional()?;
        self.take(":").then_some(())?;
        let no = self.conditional()?;
        Some(condition.and_then(|(bits, _)| if bits != 0 { yes } else { no }))
    }

    fn binary(&mut self, lowest: u8) -> Option<Value> {
        let mut left = self.unary()?;
        while let Some(&(operator, precedence)) = BINARY
            .iter()
            .find(|(text, _)| self.length_of(text).is_some())
            .filter(|(_, precedence)| *precedence >= lowest)
        {
            self.take(operator);
            left = apply(operator, left, self.binary(precedence + 1)?);
        }
        Some(left)
    }

    fn unary(&mut self) -> Option<Value> {
        const DEEPEST: usize = 256;
        let (word, rest) = self.rest.split_first().filter(|_| self.depth < DEEPEST)?;
        self.rest = rest;
        self.depth += 1;
        let value = match (word.text, word.kind) {
            (b"(", _) => self.conditional().filter(|_| self.take(")"))?,
            (b"!" | b"not", _) => self.unary()?.and_then(|(bits, _)| truth(bits == 0)),
            (b"~", _) => self.unary()?.map(|(bits, is_unsigned)| (!bits, is_unsigned)),
            (b"-", _) => self.unary()?.map(|(bits, is_unsigned)| (bits.wrapping_neg(), is_unsigned)),
            (b"+", _) => self.unary()?,
            (b"true", _) => truth(true).filter(|_| self.is_cpp),
            (text, Kind::Number) => number(text),
            (_, Kind::Character) => None,
            (text, Kind::Identifier) => {
                let mut depth = 0;
                while depth > 0 || self.rest.first().is_some_and(|next| next.is("(")) {
                    let (next, rest) = self.rest.split_first()?;
                    depth += i32::from(next.is("(")) - i32::from(next.is(")"));
                    self.rest = rest;
                }
                // We build none of the modules that clang's own headers ask about.
                truth(false).filter(|_| !is_operator(text) || text == b"__building_module")
            }
            _ => return None,
        };
        self.depth -= 1;
        Some(value)
    }
}

fn number(text: &[u8]) -> Value {
    let text = std::str::from_utf8(text).ok()?.replace('\'', "").to_ascii_lowercase();
    let digits = text.trim_end_matches(['u', 'l', 'z']);
    let bits = match digits.as_bytes() {
        [b'0', b'x', ..] => u64::from_str_radix(&digits[2..], 16),
        [b'0', b'b', ..] => u64::from_str_radix(&digits[2..], 2),
        [b'0', ..] => u64::from_str_radix(digits, 8),
        _ => digits.parse(),
    };
    bits.ok().map(|bits| (bits, text.contains('u') || bits > i64::MAX as u64))
}

fn apply(operator: &str, left: Value, right: Value) -> Value {
    let truths = [left, right].map(|side| side.map(|(bits, _)| bits != 0));
    match operator {
        "&&" | "and" if truths.contains(&Some(false)) => return truth(false),
        "||" | "or" if truths.contains(&Some(true)) => return truth(true),
        _ => {}
    }
    let ((left, is_left_unsigned), (right, is_right_unsigned)) = left.zip(right)?;
    let is_unsigned = is_left_unsigned || (is_right_unsigned && !matches!(operator, "<<" | ">>"));
    let [left, right] = [left, right].map(|bits| if is_unsigned { i128::from(bits) } else { i128::from(bits as i64) });
    let value = match operator {
        "&&" | "and" => return truth(true),
        "||" | "or" => return truth(false),
        "==" => return truth(left == right),
        "!=" => return truth(left != right),
        "<" => return truth(left < right),
        ">" => return truth(left > right),
        "<=" => return truth(left <= right),
        ">=" => return truth(left >= right),
        "<<" => left << u8::try_from(right).ok().filter(|&count| count < 64)?,
        ">>" => left >> u8::try_from(right).ok().filter(|&count| count < 64)?,
        "|" => left | right,
        "^" => left ^ right,
        "&" => left & right,
        "+" => left + right,
        "-" => left - right,
        "*" => left.wrapping_mul(right),
        "/" => left.checked_div(right)?,
        _ => left.checked_rem(right)?,
    };
    Some((value as u64, is_unsigned))
}

#[cfg(test)]
mod tests {
    use super::super::expand::tests::expanded;

    #[test]
    fn conditions() {
        for (text, expected) in [
            ("#define V 0x10203\n(V >> 8 & 0xff) == 2 && defined V && !defined(W) && W == 0", Some(true)),
            ("-1 < 0u || 1 + 2 * 3 != 7 || (0 ? 1 : 010 - 8)", Some(false)),
            ("0 && __has_builtin(x) || 1 / 0 && 0", Some(false)),
            ("__has_include(<a/b.h>) || 1", Some(true)),
            ("1 && __has_feature(x)", None),
            ("defined(__has_builtin)", None),
            ("1 1", None),
        ] {
            assert_eq!(
                super::holds(&expanded(text, true).iter().map(|word| word.token()).collect::<Vec<_>>(), true),
                expected,
                "{text}"
            );
        }
    }
}
