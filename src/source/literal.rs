//! The values of string and number literals.

use super::encoding::header_text;
use super::lexer::{Kind, Token};

/// The value of one or more adjacent string literals.
pub fn string(tokens: &[Token]) -> Option<String> {
    Some(String::from_utf8(bytes(tokens)?).unwrap_or_else(|error| header_text(error.as_bytes())))
}

pub fn bytes(tokens: &[Token]) -> Option<Vec<u8>> {
    if tokens.is_empty() || tokens.iter().any(|token| token.kind != Kind::String) {
        return None;
    }
    let mut bytes = Vec::new();
    for token in tokens {
        let quote = memchr::memchr(b'"', token.text)?;
        let body = token.text[quote + 1..].strip_suffix(b"\"")?;
        if token.text[..quote].ends_with(b"R") {
            let fence = memchr::memchr(b'(', body)? + 1;
            bytes.extend_from_slice(body.get(fence..body.len().checked_sub(fence)?)?);
        } else {
            unescape(body, &mut bytes)?;
        }
    }
    Some(bytes)
}

fn unescape(mut rest: &[u8], out: &mut Vec<u8>) -> Option<()> {
    while let Some(backslash) = memchr::memchr(b'\\', rest) {
        out.extend_from_slice(&rest[..backslash]);
        rest = &rest[backslash + 1..];
        let (&escape, tail) = rest.split_first()?;
        let (digits, radix, longest) = match escape {
            b'0'..=b'7' => (rest, 8, 3),
            b'x' => (tail, 16, 8),
            b'u' => (tail, 16, 4),
            b'U' => (tail, 16, 8),
            _ => {
                let named = b"abtnvfr".iter().position(|&letter| letter == escape);
                out.push(named.map_or(escape, |index| 7 + index as u8));
                rest = tail;
                continue;
            }
        };
        let count = digits.iter().take(longest).take_while(|&&digit| char::from(digit).is_digit(radix)).count();
        let value = u32::from_str_radix(std::str::from_utf8(&digits[..count]).ok()?, radix).ok()?;
        match u8::try_from(value) {
            Ok(byte) if !matches!(escape, b'u' | b'U') => out.push(byte),
            _ => out.extend_from_slice(char::from_u32(value)?.encode_utf8(&mut [0; 4]).as_bytes()),
        }
        rest = &digits[count..];
    }
    out.extend_from_slice(rest);
    Some(())
}

/// The value of a number literal with an optional sign. `None` for an integer that a double cannot
/// hold exactly, and for a user-defined suffix.
pub fn number(tokens: &[Token]) -> Option<f64> {
    let (sign, literal) = match tokens {
        [literal] => (1.0, literal),
        [sign, literal] if sign.is("+") => (1.0, literal),
        [sign, literal] if sign.is("-") => (-1.0, literal),
        _ => return None,
    };
    if literal.kind != Kind::Number {
        return None;
    }
    let text = header_text(literal.text).replace('\'', "").to_ascii_lowercase();
    let (digits, radix) = match text.as_bytes() {
        [b'0', b'x', ..] => (&text[2..], 16),
        [b'0', b'b', ..] => (&text[2..], 2),
        _ if text.contains(['.', 'e']) => {
            let value: f64 = text.trim_end_matches(['f', 'l']).parse().ok()?;
            return value.is_finite().then_some(sign * value);
        }
        [b'0', ..] => (&text[..], 8),
        _ => (&text[..], 10),
    };
    let value = u64::from_str_radix(digits.trim_end_matches(['u', 'l', 'z']), radix).ok()?;
    (value <= 1 << f64::MANTISSA_DIGITS).then_some(sign * value as f64)
}

#[cfg(test)]
mod tests {
    use super::super::lexer::code;
    use super::*;

    #[test]
    fn strings() {
        let value = |source: &str| string(&code(source.as_bytes()));
        assert_eq!(value(r#""a\n\"\101\x42" u8"\u00e9" R"x(\n)x""#).unwrap(), "a\n\"ABé\\n");
        assert_eq!(value(r#""a" + 1"#), None);
    }

    #[test]
    fn numbers() {
        let values = ["1'000u", "-0x1F", "0b11", "017", "2.5e1f", "0", "5ms", "18446744073709551615u"]
            .map(|source| number(&code(source.as_bytes())));
        assert_eq!(values, [Some(1000.0), Some(-31.0), Some(3.0), Some(15.0), Some(25.0), Some(0.0), None, None]);
    }
}
