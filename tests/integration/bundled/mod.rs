//! Real consumers take what the bundled rules write.

mod json;
mod markdown;
mod meta;
mod mock;
mod python;
mod reflect;
mod registry;
mod serialize;
mod shipping;
mod to_string;

use crate::project::*;

/// What a strict team compiles with.
const WARNINGS: [&str; 7] =
    ["-Wall", "-Wextra", "-Wpedantic", "-Wshadow", "-Wconversion", "-Wswitch-default", "-Werror"];

/// Turns each line `@Rule::Name` into that anchor.
fn with_anchors(text: &str) -> String {
    text.lines().map(|line| line.trim_start().strip_prefix('@').map_or_else(|| format!("{line}\n"), anchor)).collect()
}

/// What the program prints, built with GCC. clang must accept it too.
#[track_caller]
fn run_strictly(p: &Project, arguments: &[&str]) -> String {
    let is_c = arguments.iter().any(|word| word.ends_with(".c"));
    let (gcc, clang, casts) =
        if is_c { ("gcc", "clang", "-Wstrict-prototypes") } else { ("g++", "clang++", "-Wold-style-cast") };
    let flags = [&WARNINGS[..], &[casts, "-Iinclude"], arguments].concat();
    let checked: Vec<_> = flags.iter().copied().filter(|word| !word.starts_with("-l")).collect();
    p.run(clang, &[&checked[..], &["-Wno-unknown-attributes", "-fsyntax-only"]].concat()).exits(0);
    p.run(gcc, &[&flags[..], &["-Wno-attributes", "-o", "../program"]].concat()).exits(0);
    p.run(p.outside.join("program"), &[]).exits(0).stdout
}

#[test]
fn the_rules_pass_their_own_samples() {
    let p = Project::empty();
    p.copy_from_repository("rules", ".codegen/rules");
    assert!(p.generate(&["test"]).stdout.ends_with("11 passed, 0 failed\n"));
}
