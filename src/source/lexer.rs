//! A small C++ lexer: enough to tell code from comments, literals and directives. It accepts any bytes.

use std::ops::Range;

use memchr::memmem;

use super::encoding::UTF8_BOM;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Identifier,
    Number,
    String,
    Character,
    /// The `<name>` or `"name"` of an include.
    HeaderName,
    /// One byte, or `::` or `##`.
    Punctuation,
    LineComment,
    BlockComment,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a [u8],
    pub start: usize,
    /// The offset of the `#` of the directive that holds this token.
    pub directive: Option<usize>,
}

impl Token<'_> {
    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }

    pub fn is(&self, text: &str) -> bool {
        self.text == text.as_bytes()
    }

    pub fn is_any(&self, texts: &[&str]) -> bool {
        texts.iter().any(|text| self.is(text))
    }

    pub fn is_comment(&self) -> bool {
        matches!(self.kind, Kind::LineComment | Kind::BlockComment)
    }

    /// 1 for an opening bracket, -1 for a closing one. Angle brackets do not count.
    pub fn nesting(&self) -> i32 {
        match self.text {
            b"(" | b"[" | b"{" => 1,
            b")" | b"]" | b"}" => -1,
            _ => 0,
        }
    }
}

pub struct Lexer<'a> {
    bytes: &'a [u8],
    offset: usize,
    at_line_start: bool,
    directive: Option<usize>,
    expects_header_name: bool,
}

impl<'a> Lexer<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self::from_line(bytes, if bytes.starts_with(UTF8_BOM) { UTF8_BOM.len() } else { 0 })
    }

    /// Starts at `offset`, which must begin a line.
    pub fn from_line(bytes: &'a [u8], offset: usize) -> Self {
        Self { bytes, offset, at_line_start: true, directive: None, expects_header_name: false }
    }

    fn byte(&self, offset: usize) -> Option<u8> {
        self.bytes.get(offset).copied()
    }

    /// The offset after a backslash-newline at `offset`. Compilers allow spaces between the two.
    fn after_splice(&self, offset: usize) -> Option<usize> {
        if self.byte(offset) != Some(b'\\') {
            return None;
        }
        let end = self.skip_while(offset + 1, |byte| byte == b' ' || byte == b'\t');
        match self.bytes[end..] {
            [b'\r', b'\n', ..] => Some(end + 2),
            [b'\r' | b'\n', ..] => Some(end + 1),
            _ => None,
        }
    }

    fn skip_while(&self, offset: usize, accept: impl Fn(u8) -> bool) -> usize {
        offset + self.bytes[offset..].iter().take_while(|&&byte| accept(byte)).count()
    }

    fn skip_space(&mut self) {
        while let Some(byte) = self.byte(self.offset) {
            match byte {
                b'\n' | b'\r' => {
                    self.at_line_start = true;
                    self.directive = None;
                    self.expects_header_name = false;
                    self.offset += 1;
                }
                b' ' | b'\t' | 0x0b | 0x0c | 0 => self.offset += 1,
                _ => match self.after_splice(self.offset) {
                    Some(next) => self.offset = next,
                    None => return,
                },
            }
        }
    }

    fn line_comment_end(&self, mut offset: usize) -> usize {
        while let Some(found) = memchr::memchr3(b'\n', b'\r', b'\\', &self.bytes[offset..]) {
            offset += found;
            if self.bytes[offset] != b'\\' {
                return offset;
            }
            offset = self.after_splice(offset).unwrap_or(offset + 1);
        }
        self.bytes.len()
    }

    fn after(&self, offset: usize, needle: &[u8]) -> usize {
        memmem::find(&self.bytes[offset..], needle).map_or(self.bytes.len(), |found| offset + found + needle.len())
    }

    /// An unclosed literal ends with its line, as `don't` must in a skipped branch.
    fn quoted_end(&self, open: usize) -> usize {
        let mut offset = open + 1;
        while let Some(byte) = self.byte(offset) {
            match byte {
                b'\n' | b'\r' => return offset,
                b'\\' => offset = self.after_splice(offset).unwrap_or(offset + 2),
                _ if byte == self.bytes[open] => return offset + 1,
                _ => offset += 1,
            }
        }
        self.bytes.len()
    }

    fn raw_string_end(&self, quote: usize) -> usize {
        const LONGEST_DELIMITER: usize = 16;
        let head = self.bytes[quote + 1..].iter().take(LONGEST_DELIMITER + 1);
        let length = head.take_while(|byte| byte.is_ascii_graphic() && !b"()\\".contains(byte)).count();
        let open = quote + 1 + length;
        if self.byte(open) != Some(b'(') {
            return self.quoted_end(quote);
        }
        self.after(open, &[b")", &self.bytes[quote + 1..open], b"\""].concat())
    }

    fn number_end(&self, mut offset: usize) -> usize {
        while let Some(byte) = self.byte(offset) {
            let next = self.byte(offset + 1);
            match byte {
                b'e' | b'E' | b'p' | b'P' if matches!(next, Some(b'+' | b'-')) => offset += 2,
                b'\'' if next.is_some_and(is_word_byte) => offset += 2,
                _ if is_word_byte(byte) || byte == b'.' => offset += 1,
                _ => break,
            }
        }
        offset
    }

    fn word_or_prefixed_literal(&self, start: usize) -> (Kind, usize) {
        let end = self.skip_while(start, is_word_byte);
        match (&self.bytes[start..end], self.byte(end)) {
            (b"R" | b"LR" | b"uR" | b"UR" | b"u8R", Some(b'"')) => (Kind::String, self.raw_string_end(end)),
            (b"L" | b"u" | b"U" | b"u8", Some(b'"')) => (Kind::String, self.quoted_end(end)),
            (b"L" | b"u" | b"U" | b"u8", Some(b'\'')) => (Kind::Character, self.quoted_end(end)),
            _ => (Kind::Identifier, end),
        }
    }

    fn header_name_end(&self, open: usize) -> usize {
        let close = if self.bytes[open] == b'<' { b'>' } else { b'"' };
        let end = self.skip_while(open + 1, |byte| byte != close && byte != b'\n' && byte != b'\r');
        end + usize::from(self.byte(end) == Some(close))
    }
}

impl<'a> Iterator for Lexer<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        self.skip_space();
        let start = self.offset;
        let (kind, end) = match (self.byte(start)?, self.byte(start + 1)) {
            (b'/', Some(b'/')) => (Kind::LineComment, self.line_comment_end(start)),
            (b'/', Some(b'*')) => (Kind::BlockComment, self.after(start + 2, b"*/")),
            (b'<' | b'"', _) if self.expects_header_name => (Kind::HeaderName, self.header_name_end(start)),
            (b'"', _) => (Kind::String, self.quoted_end(start)),
            (b'\'', _) => (Kind::Character, self.quoted_end(start)),
            (b'0'..=b'9', _) | (b'.', Some(b'0'..=b'9')) => (Kind::Number, self.number_end(start)),
            (b':', Some(b':')) | (b'#', Some(b'#')) => (Kind::Punctuation, start + 2),
            (byte, _) if is_word_byte(byte) => self.word_or_prefixed_literal(start),
            _ => (Kind::Punctuation, start + 1),
        };
        self.offset = end;
        let mut token = Token { kind, text: &self.bytes[start..end], start, directive: self.directive };
        if !token.is_comment() {
            if self.at_line_start && token.is("#") {
                self.directive = Some(start);
                token.directive = self.directive;
            }
            self.at_line_start = false;
            self.expects_header_name = self.directive.is_some() && token.is_any(INCLUDE_DIRECTIVES);
        }
        Some(token)
    }
}

pub const INCLUDE_DIRECTIVES: &[&str] = &["include", "include_next", "import"];

pub fn is_word_byte(byte: u8) -> bool {
    const TABLE: [bool; 256] = {
        let (mut table, mut index) = ([true; 256], 0);
        while index < 0x80 {
            table[index] = (index as u8).is_ascii_alphanumeric() || matches!(index as u8, b'_' | b'$');
            index += 1;
        }
        table
    };
    TABLE[usize::from(byte)]
}

/// Every token but the comments.
pub fn code(bytes: &[u8]) -> Vec<Token<'_>> {
    Lexer::new(bytes).filter(|token| !token.is_comment()).collect()
}

/// The bytes from the first of `tokens` to the last.
pub fn span(tokens: &[Token]) -> Range<usize> {
    tokens.first().zip(tokens.last()).map_or(0..0, |(first, last)| first.start..last.end())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn texts(source: &str) -> Vec<&str> {
        Lexer::new(source.as_bytes()).map(|token| &source[token.start..token.end()]).collect()
    }

    #[test]
    fn literals_hide_comment_marks() {
        assert_eq!(texts(r#"a "//\"" '"' u8R"x()" /*)x" b"#), ["a", r#""//\"""#, "'\"'", r#"u8R"x()" /*)x""#, "b"]);
    }

    #[test]
    fn digit_separators_open_no_literal() {
        assert_eq!(texts("1'000 + 0x1p-3 // '"), ["1'000", "+", "0x1p-3", "// '"]);
    }

    #[test]
    fn splices_continue_comments_and_directives() {
        assert_eq!(texts("// a \\\r\nb\nc"), ["// a \\\r\nb", "c"]);
        let held: Vec<_> = Lexer::new(b"#define A \\\n 1\nx").map(|token| token.directive.is_some()).collect();
        assert_eq!(held, [true, true, true, true, false]);
    }

    #[test]
    fn header_names_are_single_tokens() {
        assert_eq!(
            texts("#include <a//b.h>\n# include \"c\\\""),
            ["#", "include", "<a//b.h>", "#", "include", "\"c\\\""]
        );
    }
}
