//! Translates the flags of `nvcc` into those that it gives the host's compiler.

use super::flags::Dropped;
use super::gcc;

/// Flags whose value is a list, and the host's name for them.
const LISTS: &[(&[&str], &str)] = &[
    (&["--include-path", "-I"], "-I"),
    (&["--system-include", "-isystem"], "-isystem"),
    (&["--pre-include", "-include"], "-include"),
    (&["--define-macro", "-D"], "-D"),
    (&["--undefine-macro", "-U"], "-U"),
];
const STANDARD: &[&str] = &["--std", "-std"];
const HOST_FLAGS: &[&str] = &["--compiler-options", "-Xcompiler"];
const HOST_COMPILER: &[&str] = &["--compiler-bindir", "-ccbin"];
pub const OPTIONS_FILE: &[&str] = &["--options-file", "-optf"];
/// Their value, in the next word, looks like a flag.
#[rustfmt::skip]
const FOR_OTHER_TOOLS: &[&str] = &[
    "-Xptxas", "--ptxas-options", "-Xcudafe", "-Xlinker", "--linker-options", "-Xnvlink", "--nvlink-options",
    "-Xfatbin", "-Xarchive", "--archive-options",
];
/// With `-forward-unknown-to-host-compiler`, which CMake always gives, these are the host's.
const FORWARDED: &[&str] = &["-f", "-m", "-O", "-pthread"];
const NOT_FORWARDED: &[&str] = &["-forward-", "-ftz", "-fmad", "-fatbin", "-maxrregcount", "-march=sm", "-m64"];

#[derive(Default)]
pub struct Translation {
    pub words: Vec<String>,
    pub host: Option<String>,
    pub dropped: Vec<Dropped>,
}

/// The value of `word` if it is one of `names`: after `=`, in the next word, or right after one letter.
pub fn value_of<'a>(word: &'a str, names: &[&str], rest: &mut impl Iterator<Item = &'a String>) -> Option<&'a str> {
    let (name, joined) = names.iter().find_map(|name| Some((name, word.strip_prefix(name)?)))?;
    match joined {
        "" => rest.next().map(String::as_str),
        _ => joined.strip_prefix('=').or((name.len() == 2).then_some(joined)),
    }
}

/// Splits at the commas that are neither quoted nor escaped.
fn items(list: &str) -> Vec<String> {
    let (mut items, mut is_quoted) = (vec![String::new()], false);
    let mut characters = list.chars().peekable();
    while let Some(character) = characters.next() {
        is_quoted ^= character == '"';
        let last = items.len() - 1;
        match character {
            '\\' if characters.next_if_eq(&',').is_some() => items[last].push(','),
            ',' if !is_quoted => items.push(String::new()),
            _ => items[last].push(character),
        }
    }
    items
}

pub fn translate(words: &[String]) -> Translation {
    let mut made = Translation::default();
    let mut rest = words.iter();
    while let Some(word) = rest.next() {
        let starts_with_any = |starts: &[&str]| starts.iter().any(|start| word.starts_with(start));
        if let Some((flag, list)) =
            LISTS.iter().find_map(|(names, flag)| Some((flag, value_of(word, names, &mut rest)?)))
        {
            made.words.extend(items(list).into_iter().flat_map(|item| [(*flag).to_owned(), item]));
        } else if let Some(standard) = value_of(word, STANDARD, &mut rest) {
            made.words.push(format!("-std={standard}"));
        } else if let Some(list) = value_of(word, HOST_FLAGS, &mut rest) {
            let flags = items(list.trim_matches('"'));
            made.words.extend(flags.iter().flat_map(|item| item.split_whitespace()).map(str::to_owned));
        } else if let Some(host) = value_of(word, HOST_COMPILER, &mut rest) {
            made.host = Some(host.to_owned());
        } else if starts_with_any(FORWARDED) && !starts_with_any(NOT_FORWARDED) {
            made.words.push(word.clone());
        } else if word.starts_with('-') {
            value_of(word, FOR_OTHER_TOOLS, &mut rest);
            made.dropped.push(Dropped::new(
                word,
                gcc::why_dropped(word).filter(|_| !word.starts_with("-gencode")).unwrap_or(gcc::FOR_DEVICE),
            ));
        }
    }
    made
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_are_split_and_the_hosts_flags_unwrapped() {
        let command =
            r"-Ia,b --define-macro A=1\,2,B -Xptxas -O3 -Xcompiler=-fPIC,-DC -std c++17 -ccbin=g++-12 -arch sm_80";
        let made = translate(&command.split(' ').map(str::to_owned).collect::<Vec<_>>());
        assert_eq!(made.words.join(" "), "-I a -I b -D A=1,2 -D B -fPIC -DC -std=c++17");
        assert_eq!((made.host.as_deref(), made.dropped.len()), (Some("g++-12"), 2));
    }
}
