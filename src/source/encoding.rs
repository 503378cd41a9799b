//! Text as people save it: byte-order marks, UTF-16 and legacy code pages.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

pub const UTF8_BOM: &[u8] = b"\xef\xbb\xbf";

/// Recognises UTF-16 by its mark or, without one, by a zero byte beside each of two ASCII characters.
pub fn utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [0xff, 0xfe, ..] | [1..0x80, 0, 1..0x80, 0, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..0x80, 0, 1..0x80, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// Decodes a script, config or database to text with LF endings. The error is the cause, for a message.
pub fn decode(bytes: &[u8]) -> Result<String, String> {
    if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
        return Err("it is UTF-32; save it as UTF-8".into());
    }
    let text = match utf16(bytes) {
        Some(encoding) => match encoding.decode_with_bom_removal(bytes) {
            (text, false) => text,
            (_, true) => return Err(format!("it is not valid {}", encoding.name())),
        },
        None => Cow::Borrowed(std::str::from_utf8(bytes).map_err(|error| {
            let line = super::lines::LineIndex::new(bytes).line(error.valid_up_to());
            format!("line {line} is not valid UTF-8; save the file as UTF-8")
        })?),
    };
    Ok(with_line_feeds(text.trim_start_matches('\u{feff}')))
}

/// By the name that iconv or `cl` has for it.
pub fn by_name(name: &str) -> Option<&'static Encoding> {
    let name = name.to_ascii_lowercase();
    let page = name.trim_start_matches("cp").trim_start_matches('.');
    let by_number = [("932", "shift_jis"), ("936", "gbk"), ("949", "euc-kr"), ("950", "big5"), ("65001", "utf-8")];
    let known = by_number.iter().find(|(number, _)| *number == page).map_or(name.as_str(), |(_, label)| label);
    let found =
        Encoding::for_label(known.as_bytes()).or_else(|| Encoding::for_label(format!("windows-{page}").as_bytes()));
    found.filter(|encoding| encoding.is_ascii_compatible())
}

pub fn with_line_feeds(text: &str) -> String {
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.to_owned() }
}

/// A piece of a header as text. What is not UTF-8 reads as Windows-1252, which loses no byte.
pub fn header_text(bytes: &[u8]) -> String {
    let bytes = bytes.strip_prefix(UTF8_BOM).unwrap_or(bytes);
    match std::str::from_utf8(bytes) {
        Ok(text) => with_line_feeds(text),
        Err(_) => with_line_feeds(&WINDOWS_1252.decode_without_bom_handling(bytes).0),
    }
}

/// The reverse of [`header_text`] for a header that is not UTF-8, where the code page has the characters.
pub fn legacy_bytes(text: &str) -> Cow<'_, [u8]> {
    match WINDOWS_1252.encode(text) {
        (bytes, _, false) => bytes,
        (_, _, true) => Cow::Borrowed(text.as_bytes()),
    }
}

/// The code page in which the compiler reads a file, if `flag` names one and the file has no byte-order mark.
pub fn code_page(flag: Option<&str>, bytes: &[u8]) -> Option<&'static Encoding> {
    flag.and_then(by_name).filter(|page| *page != UTF_8 && !bytes.starts_with(UTF8_BOM))
}

/// Code in a code page. A character that the page lacks is written as C and C++ name it: `\u20AC`.
pub fn in_code_page(text: &str, page: &'static Encoding) -> Vec<u8> {
    if let (bytes, _, false) = page.encode(text) {
        return bytes.into_owned();
    }
    let one = |character: char| match (page.encode(&character.to_string()), u32::from(character)) {
        ((bytes, _, false), _) => bytes.into_owned(),
        (_, number @ ..=0xffff) => format!("\\u{number:04X}").into_bytes(),
        (_, number) => format!("\\U{number:08X}").into_bytes(),
    };
    text.chars().flat_map(one).collect()
}

/// In Shift-JIS, GBK and Big5, the second byte of a character may be that of a backslash. Markers are sought before a
/// header's code page is known, so in text that is not UTF-8, no such byte is to join lines or to escape a quote.
pub fn without_false_backslashes(bytes: &[u8]) -> Cow<'_, [u8]> {
    let mut text = Cow::Borrowed(bytes);
    if std::str::from_utf8(bytes).is_err() {
        for at in memchr::memchr_iter(b'\\', bytes).filter(|&at| at > 0 && !bytes[at - 1].is_ascii()) {
            text.to_mut()[at] = b'_';
        }
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_unicode_form_reads_alike() {
        let wide =
            |to_bytes: fn(u16) -> [u8; 2], text: &str| text.encode_utf16().flat_map(to_bytes).collect::<Vec<_>>();
        for bytes in [
            "\u{feff}a: é\r\n".as_bytes().to_vec(),
            wide(u16::to_le_bytes, "\u{feff}a: é\r\n"),
            wide(u16::to_be_bytes, "\u{feff}a: é\n"),
            wide(u16::to_le_bytes, "a: é\r"),
        ] {
            assert_eq!(decode(&bytes).unwrap(), "a: é\n");
        }
    }

    #[test]
    fn a_code_page_is_not_guessed() {
        assert!(decode(b"a\nb: \xe9").unwrap_err().starts_with("line 2 is not valid UTF-8"));
    }
}
