//! Reads `.env` files with literal values.

use super::Script;
use crate::diagnostic::{Code, Diagnostic, Position, Result};
use crate::source::lexer::is_word_byte;

pub fn parse(file: &Script) -> Result<Vec<(String, String)>> {
    let mut pairs = Vec::new();
    let mut rest = file.text.trim_start();
    while !rest.is_empty() {
        let after = if rest.starts_with('#') {
            first_line(rest).1
        } else {
            let (pair, after) = assignment(rest).ok_or_else(|| {
                let line = 1 + file.text[..file.text.len() - rest.len()].matches('\n').count();
                // The line itself may hold a secret, so it is not shown.
                Diagnostic::new(
                    Code::BadConfigValue,
                    "expected NAME=value, with any quote closed and only a comment after it",
                )
                .at(&file.path, Position::line(line as u32))
            })?;
            pairs.push(pair);
            after
        };
        rest = after.trim_start();
    }
    Ok(pairs)
}

fn first_line(text: &str) -> (&str, &str) {
    text.split_once('\n').unwrap_or((text, ""))
}

fn without_comment(text: &str) -> &str {
    let comment = text.match_indices('#').find(|(at, _)| text[..*at].ends_with([' ', '\t']));
    comment.map_or(text, |(at, _)| &text[..at]).trim()
}

/// Its offset in `inside`. A value goes on past a line only if that cannot swallow another variable.
fn closing_quote(inside: &str, quote: &str) -> Option<usize> {
    let mut start = 0;
    for line in inside.split_inclusive('\n') {
        let opens_another = line.split_once('=').is_some_and(|(name, value)| {
            let name = name.trim().trim_start_matches("export ");
            !name.is_empty()
                && name.bytes().all(is_word_byte)
                && value.trim_start().starts_with(quote)
                && value.matches(quote).count() > 1
        });
        let closing = line
            .match_indices(quote)
            .find(|(at, _)| line[at + 1..].trim_start().chars().next().is_none_or(|next| next == '#'));
        match closing {
            _ if start > 0 && opens_another => return None,
            Some((at, _)) => return Some(start + at),
            None if start == 0 && line.contains(quote) => return None,
            None => start += line.len(),
        }
    }
    None
}

fn assignment(text: &str) -> Option<((String, String), &str)> {
    let (name, _) = first_line(text).0.split_once('=')?;
    let written = &text[name.len() + 1..];
    let (value, rest) = match written.trim_start_matches([' ', '\t']).split_at_checked(1) {
        Some((quote @ ("\"" | "'"), inside)) => {
            let end = closing_quote(inside, quote)?;
            (&inside[..end], first_line(&inside[end..]).1)
        }
        _ => (without_comment(first_line(written).0), first_line(written).1),
    };
    // dotenvy would fill `$NAME` in from the process environment, past the allowlist.
    let escaped: String = value
        .chars()
        .flat_map(|character| "\\\"$".contains(character).then_some('\\').into_iter().chain([character]))
        .collect();
    let pair = dotenvy::from_read_iter(format!("{}=\"{escaped}\"", name.trim()).as_bytes()).next()?.ok()?;
    Some((pair, rest))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<Vec<(String, String)>> {
        parse(&Script { path: ".env".into(), text: text.into() })
    }

    #[test]
    fn values_are_literal() {
        let text = "# note\nA=$PATH ${PATH}\nexport B = C:\\new dir\\ # note\n\
            C=\"x # \\n y\"\nD='two\nlines'\nE=\nF=it's a#b\n";
        let values: Vec<_> = read(text).unwrap().into_iter().map(|(name, value)| format!("{name}|{value}")).collect();
        assert_eq!(values, ["A|$PATH ${PATH}", "B|C:\\new dir\\", "C|x # \\n y", "D|two\nlines", "E|", "F|it's a#b"]);
    }

    #[test]
    fn a_quoted_value_never_swallows_the_next_variable() {
        let values: Vec<_> = read("A=\"x\"# note\nB='say 'hi''\nC=\"{\n\"k\": 1\n}\"\n")
            .unwrap()
            .into_iter()
            .map(|(_, value)| value)
            .collect();
        assert_eq!(values, ["x", "say 'hi'", "{\n\"k\": 1\n}"]);
        for text in ["A=\"x\" more\nB=\"y\"\n", "A=\"x\nB=\"y\"\n"] {
            assert_eq!(read(text).unwrap_err().position.unwrap().line, 1);
        }
    }

    #[test]
    fn an_error_gives_the_line_but_not_its_text() {
        let error = read("A=1\n\nB=\"hunter2\n").unwrap_err();
        assert_eq!(error.position.unwrap().line, 3);
        assert!(!format!("{error:?}").contains("hunter2"));
    }
}
