//! Matches brackets among tokens.

use super::lexer::{Kind, Token, code};

/// Whether the text closes every bracket, comment and raw string that it opens.
pub fn is_balanced(text: &[u8]) -> bool {
    let probe = [text, b"\n@"].concat();
    let tokens = code(&probe);
    let depth = tokens.iter().try_fold(0, |depth, token| Some(depth + token.nesting()).filter(|depth| *depth >= 0));
    depth == Some(0) && tokens.last().is_some_and(|last| last.is("@"))
}

/// The index of the bracket that closes the one at `open`.
pub fn closing(tokens: &[Token], open: usize) -> Option<usize> {
    let mut depth = 0;
    (open..tokens.len()).find(|&index| {
        depth += tokens[index].nesting();
        depth <= 0
    })
}

/// The tokens between the bracket at `open` and the one that closes it.
pub fn inside<'t, 'a>(tokens: &'t [Token<'a>], open: usize) -> Option<&'t [Token<'a>]> {
    tokens.get(open + 1..closing(tokens, open)?)
}

/// The index past the token at `index`, or past all that it opens.
pub fn skip(tokens: &[Token], index: usize) -> usize {
    closing(tokens, index).map_or(tokens.len(), |close| close + 1)
}

/// The index of the bracket that opens the one at `close`.
pub fn opening(tokens: &[Token], close: usize) -> Option<usize> {
    let mut depth = 0;
    (0..=close).rev().find(|&index| {
        depth += tokens[index].nesting();
        depth >= 0
    })
}

/// Splits at the commas outside brackets, those of template arguments included.
pub fn split_commas<'t, 'a>(tokens: &'t [Token<'a>]) -> Vec<&'t [Token<'a>]> {
    let mut parts = Vec::new();
    let (mut start, mut index) = (0, 0);
    while index < tokens.len() {
        if tokens[index].nesting() > 0 {
            index = closing(tokens, index).unwrap_or(tokens.len());
        } else if let Some(close) = closing_angle(tokens, index) {
            index = close;
        } else if tokens[index].is(",") {
            parts.push(&tokens[start..index]);
            start = index + 1;
        }
        index += 1;
    }
    if !tokens.is_empty() {
        parts.push(&tokens[start..]);
    }
    parts
}

/// The `>` that ends the template arguments opened at `open`. Without types to ask, a `<` opens
/// arguments when it touches a name, or follows `template`, and is closed.
pub fn closing_angle(tokens: &[Token], open: usize) -> Option<usize> {
    let opens = |index: usize| {
        let touches_name =
            |name: &Token| name.is("template") || (name.kind == Kind::Identifier && name.end() == tokens[index].start);
        tokens[index].is("<")
            && tokens[..index].last().is_some_and(touches_name)
            && !tokens.get(index + 1).is_some_and(|next| next.is_any(&["<", "="]))
    };
    if !opens(open) {
        return None;
    }
    let (mut depth, mut index) = (0, open);
    while let Some(token) = tokens.get(index) {
        match token.nesting() {
            1 => index = closing(tokens, index)?,
            -1 => return None,
            _ if opens(index) => depth += 1,
            _ if token.is(">") && !tokens[index - 1].is("-") => depth -= 1,
            _ => {}
        }
        if depth == 0 {
            return Some(index);
        }
        index += 1;
    }
    None
}

#[cfg(test)]
mod tests {
    use super::super::lexer::span;
    use super::*;

    #[test]
    fn commas_inside_brackets_do_not_split() {
        let source = "f(1, 2), map<a, v<b>>, x < y, z > 1";
        let tokens = code(source.as_bytes());
        let parts: Vec<_> = split_commas(&tokens).iter().map(|part| &source[span(part)]).collect();
        assert_eq!(parts, ["f(1, 2)", "map<a, v<b>>", "x < y", "z > 1"]);
    }
}
