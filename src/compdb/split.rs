//! Splits a command line into words.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quoting {
    Posix,
    Windows,
}

impl Quoting {
    /// A database does not say which shell it was written for, but its paths show it.
    pub fn of(command: &str, directory: &str) -> Self {
        let has_drive =
            |path: &str| matches!(path.as_bytes(), [letter, b':', b'\\' | b'/', ..] if letter.is_ascii_alphabetic());
        let command = command.trim_start().trim_start_matches('"');
        let mut programs = command.split_whitespace().take(2).take_while(|word| !word.starts_with('-'));
        let is_windows_program = |word: &str| {
            let word = word.trim_end_matches('"').to_ascii_lowercase();
            word.ends_with(".exe") || word == "cl" || word == "clang-cl"
        };
        if has_drive(command) || has_drive(directory) || programs.any(is_windows_program) {
            Self::Windows
        } else {
            Self::Posix
        }
    }

    /// `None` if a quote is left open.
    pub fn split(self, command: &str) -> Option<Vec<String>> {
        match self {
            Self::Posix => shlex::split(command),
            Self::Windows => Some(split_windows(command)),
        }
    }
}

/// The rules of Microsoft's C runtime: backslashes are special only before a quote.
fn split_windows(command: &str) -> Vec<String> {
    let mut words = Vec::new();
    let mut word: Option<String> = None;
    let mut is_quoted = false;
    let mut characters = command.chars().peekable();
    while let Some(character) = characters.next() {
        if character.is_ascii_whitespace() && !is_quoted {
            words.extend(word.take());
            continue;
        }
        let word = word.get_or_insert_default();
        match character {
            '\\' => {
                let count = 1 + std::iter::from_fn(|| characters.next_if_eq(&'\\')).count();
                let precedes_quote = characters.peek() == Some(&'"');
                word.extend(std::iter::repeat_n('\\', if precedes_quote { count / 2 } else { count }));
                if precedes_quote && count % 2 == 1 {
                    word.extend(characters.next());
                }
            }
            '"' if is_quoted && characters.next_if_eq(&'"').is_some() => word.push('"'),
            '"' => is_quoted = !is_quoted,
            _ => word.push(character),
        }
    }
    words.extend(word);
    words
}

#[cfg(test)]
mod tests {
    use super::*;

    fn words(command: &str) -> Option<Vec<String>> {
        Quoting::of(command, "/build").split(command)
    }

    #[test]
    fn posix() {
        assert_eq!(words(r#"g++ -DA="\"x y\"" '-DB=$z' -Ia\ b"#).unwrap(), ["g++", "-DA=\"x y\"", "-DB=$z", "-Ia b"]);
        assert_eq!(words("g++ \"open"), None);
    }

    #[test]
    fn windows() {
        let command = r#""C:\Program Files\cl.exe" /I..\inc /I"a b\\" /DA=\"x\" "/DB=""y""" """#;
        assert_eq!(
            words(command).unwrap(),
            [r"C:\Program Files\cl.exe", r"/I..\inc", r"/Ia b\", "/DA=\"x\"", "/DB=\"y\"", ""]
        );
    }
}
