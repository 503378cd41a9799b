//! What a compiler answers to `__has_builtin(name)` and its kin.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::toolchain::{Launch, TIME_LIMIT};

/// The operators that take a name, and so can be answered from a table.
pub const TAKING_A_NAME: [&str; 7] = [
    "__has_builtin",
    "__has_attribute",
    "__has_cpp_attribute",
    "__has_c_attribute",
    "__has_declspec_attribute",
    "__has_feature",
    "__has_extension",
];

/// Those that libclang answers for itself, if the compiler has them at all.
pub const OTHERS: [&str; 4] = ["__has_warning", "__is_identifier", "__has_constexpr_builtin", "__has_embed"];

pub struct Answer {
    pub operator: &'static str,
    pub name: String,
    pub value: String,
}

/// Asks each operator about each name. What the compiler does not answer is left out.
pub fn ask(launch: &Launch, operators: &[&'static str], names: &BTreeSet<String>) -> Vec<Answer> {
    let mut source = String::new();
    for name in names {
        // A macro would be expanded before the operator sees it.
        let _ = writeln!(source, "#ifndef {name}");
        for (index, operator) in operators.iter().enumerate() {
            let _ = writeln!(source, "{index} {name} {operator}({name})");
        }
        source += "#endif\n";
    }
    let printed = launch
        .run_in_own_folder(&["-E", "-P", "-w"], &source, TIME_LIMIT)
        .map(|output| output.stdout)
        .unwrap_or_default();
    let answer = |line: &str| {
        let [index, name, value] = line.split_whitespace().collect::<Vec<_>>()[..] else { return None };
        let operator = *operators.get(index.parse::<usize>().ok()?)?;
        let is_number = value.starts_with(|first: char| first.is_ascii_digit());
        (is_number && names.contains(name)).then(|| Answer { operator, name: name.into(), value: value.into() })
    };
    String::from_utf8_lossy(&printed).lines().filter_map(answer).collect()
}
