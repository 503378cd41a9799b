//! Keeps the letters of a header that is not UTF-8 right in the files that are generated from it.

use std::borrow::Cow;
use std::collections::BTreeMap;

use crate::diagnostic::{Code, Diagnostic, Position};
use crate::pipeline::parse::Input;
use crate::pipeline::rules::Output;
use crate::source::encoding;

/// Generated C and C++ is compiled with the flags of its headers, so it must be in the code page that they name.
pub(super) fn bytes_of<'o>(output: &'o Output, inputs: &[Input]) -> Cow<'o, [u8]> {
    let flag = output.contributors.iter().find_map(|&(_, input)| inputs[input].flags.charset.as_deref());
    match encoding::code_page(flag, &[]).filter(|_| output.is_cpp) {
        Some(page) => encoding::in_code_page(&output.text, page).into(),
        None => output.text.as_bytes().into(),
    }
}

/// A warning for each header whose code page had to be guessed, if a guessed letter has reached an output.
pub(super) fn guesses(outputs: &[&Output], inputs: &[Input]) -> Vec<Diagnostic> {
    let mut by_input = BTreeMap::<usize, Vec<&Output>>::new();
    for &output in outputs.iter().filter(|output| !output.text.is_ascii()) {
        output.contributors.iter().for_each(|&(_, input)| by_input.entry(input).or_default().push(output));
    }
    by_input.into_iter().filter_map(|(input, outputs)| guess(&inputs[input], &outputs)).collect()
}

fn guess(input: &Input, outputs: &[&Output]) -> Option<Diagnostic> {
    let header = &input.header;
    if input.flags.charset.is_some() || std::str::from_utf8(&header.bytes).is_ok() {
        return None;
    }
    let text = encoding::header_text(&header.bytes);
    let (line, output) = text.lines().zip(1..).find_map(|(text, line)| {
        let mut guessed = text.split(|letter: char| letter.is_ascii()).filter(|letters| !letters.is_empty());
        Some((line, guessed.find_map(|letters| outputs.iter().find(|output| output.text.contains(letters)))?))
    })?;
    let message = format!("this text is not UTF-8, and has reached {} as if it were Windows-1252", output.target.name);
    let help = "name its code page with -finput-charset= or /source-charset:, in the build or under flags.add";
    Some(Diagnostic::new(Code::GuessedCodePage, message).at(&header.name, Position::line(line)).with_help(help))
}
