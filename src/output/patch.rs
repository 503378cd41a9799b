//! Puts inline items into a header's anchors, and leaves every other byte as it is.

use encoding_rs::Encoding;

use crate::source::anchors::{Anchor, Key, Part, parse_marker};
use crate::source::edits::{self, Edit};
use crate::source::{encoding, lexer, lines};

/// An anchor, and the text of each block that it is to have: whole lines, indented, ending in LF.
pub type Filling<'a> = (&'a Anchor, Vec<String>);

pub fn holds_marker(item: &str) -> bool {
    item.lines().any(|line| parse_marker(line.as_bytes()).is_some())
}

pub fn block_text(item: &str, anchor: &Anchor, header: &[u8]) -> String {
    let indentation = String::from_utf8_lossy(&header[anchor.indentation.clone()]);
    item.lines().filter(|line| !line.trim().is_empty()).flat_map(|line| [&indentation, line, "\n"]).collect()
}

/// Whether the anchor's blocks are these, but for what a formatter changes.
pub fn differs_in_layout_at_most(anchor: &Anchor, blocks: &[String], header: &[u8]) -> bool {
    let essence = |text: &[u8]| {
        let tokens = lexer::code(text);
        let code: Vec<_> = tokens.iter().map(|token| (token.text.to_vec(), token.directive.is_some())).collect();
        // Comments may be wrapped anew, and a long macro gets backslashes.
        let letters: Vec<u8> =
            text.iter().copied().filter(|byte| !byte.is_ascii_whitespace() && !b"/*\\".contains(byte)).collect();
        (code, letters)
    };
    anchor.blocks.len() == blocks.len()
        && anchor.blocks.iter().zip(blocks).all(|(old, new)| essence(&header[old.clone()]) == essence(new.as_bytes()))
}

/// Gives `text` the header's encoding, and the line endings that it has at the anchor.
fn encoder(header: &[u8], page: Option<&'static Encoding>) -> impl Fn(&Anchor, &str) -> Vec<u8> {
    let is_utf8 = std::str::from_utf8(header).is_ok();
    move |anchor, text| {
        let text = text.replace('\n', &String::from_utf8_lossy(lines::ending_near(header, anchor.range.start)));
        match page {
            Some(page) => encoding::in_code_page(&text, page),
            None if is_utf8 => text.into_bytes(),
            None => encoding::legacy_bytes(&text).into_owned(),
        }
    }
}

/// Gives each marker of an anchor another name, and leaves its blocks as they are.
pub fn renaming(header: &[u8], anchor: &Anchor, name: &str, page: Option<&'static Encoding>) -> Vec<Edit> {
    let (key, encode) = (Key { rule: anchor.key.rule.clone(), name: name.into() }, encoder(header, page));
    let (mut edits, mut start) = (Vec::new(), anchor.range.start);
    for line in header[anchor.range.clone()].split_inclusive(|&byte| byte == b'\n') {
        if let Some((_, part)) = parse_marker(line) {
            let comment = start + line.len() - line.trim_ascii_start().len()..start + line.trim_ascii_end().len();
            edits.push(Edit::new(comment, encode(anchor, &key.marker(part))));
        }
        start += line.len();
    }
    edits
}

/// `page` is the code page that the flags name for the header.
pub fn apply(header: &[u8], fillings: &[Filling], page: Option<&'static Encoding>) -> Vec<u8> {
    edits::apply(header, filling(header, fillings, page)).0
}

pub fn filling(header: &[u8], fillings: &[Filling], page: Option<&'static Encoding>) -> Vec<Edit> {
    let (encode, mut changes) = (encoder(header, page), Vec::new());
    for (anchor, blocks) in fillings {
        let encoded = |text: &str| encode(anchor, text);
        if blocks.len() == anchor.blocks.len() {
            // The markers stay as they are, so that a formatter's spacing of them is no change.
            changes
                .extend(anchor.blocks.iter().zip(blocks).map(|(range, text)| Edit::new(range.clone(), encoded(text))));
            continue;
        }
        let marker = |part| {
            format!("{}{}", String::from_utf8_lossy(&header[anchor.indentation.clone()]), anchor.key.marker(part))
        };
        let marked: Vec<_> =
            blocks.iter().map(|text| format!("{}\n{text}{}", marker(Part::Begin), marker(Part::End))).collect();
        let whole = if marked.is_empty() { marker(Part::Bare) } else { marked.join("\n") };
        changes.push(Edit::new(anchor.range.clone(), encoded(&whole)));
    }
    changes
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::anchors::scan;

    fn patched(header: &[u8], items: &[Vec<&str>]) -> Vec<u8> {
        let anchors = scan(header).anchors;
        assert_eq!(anchors.len(), items.len());
        let fillings: Vec<Filling> = anchors
            .iter()
            .zip(items)
            .map(|(anchor, items)| (anchor, items.iter().map(|item| block_text(item, anchor, header)).collect()))
            .collect();
        apply(header, &fillings, None)
    }

    #[test]
    fn patching_is_idempotent_and_can_be_undone_to_the_byte() {
        let lines: [&[u8]; 9] = [
            b"struct A {};",
            b"",
            b"  // caf\xe9",
            b"/* // [[codegen::generated::R::X]] */",
            b"auto s = R\"(\n// [[codegen::generated::R::Y]]\n)\";",
            b"#define M \\\n  1",
            b"\t",
            b"char q = '\"';",
            "// é".as_bytes(),
        ];
        let texts = ["void f();", "a\n\n  b\n", "", "/* open", "R\"(", "// é ✓", "#endif", "x \\"];
        for seed in 0..1000 {
            let mut random = fastrand::Rng::with_seed(seed);
            let mut header = if random.bool() { encoding::UTF8_BOM.to_vec() } else { Vec::new() };
            let mut count = 0;
            for last in (0..random.usize(1..12)).rev().map(|left| left == 0) {
                if random.u8(..3) == 0 {
                    count += 1;
                    header.extend(
                        format!("{}// [[codegen::generated::R::n{count}]]", ["", "  ", "\t"][random.usize(..3)])
                            .bytes(),
                    );
                } else {
                    header.extend(lines[random.usize(..lines.len())]);
                }
                header.extend(["\n", "\r\n", ""][random.usize(..if last { 3 } else { 2 })].bytes());
            }
            let mut items = || {
                (0..count)
                    .map(|_| (0..random.usize(..4)).map(|_| texts[random.usize(..texts.len())]).collect())
                    .collect::<Vec<_>>()
            };
            let (first, second) = (items(), items());
            let once = patched(&header, &first);
            assert_eq!(patched(&once, &first), once, "seed {seed}");
            assert_eq!(patched(&patched(&once, &second), &vec![Vec::new(); count]), header, "seed {seed}");
        }
    }
}
