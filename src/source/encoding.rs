//! Text as people save it: byte-order marks, UTF-16 and legacy code pages.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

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
