//! Reads a GCC spec file without running anything that it says.

/// The specs whose words become flags of the preprocessor or the compiler proper.
const COMPILING_SPECS: [&str; 7] =
    ["*cpp:", "*cpp_options:", "*cpp_unique_options:", "*cc1:", "*cc1_options:", "*cc1plus:", "*self_spec:"];

/// The words of those specs, less all that stands in a `%` construct.
pub fn plain_flags(text: &str) -> Vec<String> {
    let mut words = Vec::new();
    let mut is_compiling = false;
    for line in text.lines().map(str::trim) {
        if line.is_empty() || line.starts_with('*') {
            is_compiling = COMPILING_SPECS.contains(&line);
        } else if is_compiling {
            let mut depth = 0;
            for word in line.split_whitespace() {
                if depth == 0 && word != "+" && !word.contains('%') {
                    words.push(word.to_owned());
                }
                depth += word.matches(['{', '(']).count() as i32 - word.matches(['}', ')']).count() as i32;
            }
        }
    }
    words
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_unconditional_flags_of_the_compiler_are_read() {
        let text = "%rename cpp old\n\n*cpp:\n+ -DA %{pie: -DB -DC} %(old) -isystem /x\n\n*link:\n-lm\n";
        assert_eq!(super::plain_flags(text), ["-DA", "-isystem", "/x"]);
    }
}
