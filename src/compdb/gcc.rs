//! The words of a command in the style of GCC and clang: which take a value, and which are of no use to us.

use crate::compiler::Flag;

#[derive(Clone, Copy, PartialEq)]
enum Value {
    /// In the next word, or right after the name.
    Joined,
    /// In the next word, or after `=`.
    Apart,
}

use Value::{Apart, Joined};

/// Longer names come before their starts.
#[rustfmt::skip]
const WITH_VALUE: &[(&str, Value)] = &[
    // Folders and files to include.
    ("-include-pch", Apart), ("-include-pth", Apart), ("-include", Joined), ("-imacros", Joined),
    ("-isystem-after", Joined), ("-isystem", Joined), ("-cxx-isystem", Joined), ("-stdlib++-isystem", Joined),
    ("-iquote", Joined), ("-idirafter", Joined), ("-iframeworkwithsysroot", Joined), ("-iframework", Joined),
    ("-isysroot", Joined), ("-iwithsysroot", Joined), ("-ivfsoverlay", Joined), ("-iprefix", Joined),
    ("-iwithprefixbefore", Joined), ("-iwithprefix", Joined), ("-imultilib", Joined), ("-imultiarch", Joined),
    ("-I", Joined), ("-F", Joined), ("-internal-isystem", Apart), ("-internal-externc-isystem", Apart),
    // Macros and the language.
    ("-D", Joined), ("-U", Joined), ("-x", Joined),
    // The toolchain.
    ("--sysroot", Apart), ("--gcc-toolchain", Apart), ("-gcc-toolchain", Apart), ("--gcc-install-dir", Apart),
    ("-target", Apart), ("-arch", Apart), ("-specs", Apart), ("--config", Apart), ("-resource-dir", Apart),
    ("-B", Joined), ("-wrapper", Apart), ("-working-directory", Apart),
    // Clang's inner command.
    ("-target-feature", Apart), ("-target-cpu", Apart), ("-target-abi", Apart), ("-triple", Apart),
    ("-load", Apart), ("-add-plugin", Apart), ("-plugin", Apart), ("-main-file-name", Apart),
    // Other stages.
    ("--param", Apart), ("-mllvm", Apart), ("-Xlinker", Apart), ("-Xassembler", Apart), ("-Xanalyzer", Apart),
    ("-Xcuda-ptxas", Apart), ("-Xcuda-fatbinary", Apart), ("-Xopenmp-target", Apart), ("-Xarch_device", Apart),
    ("-L", Joined),
    // Files to write.
    ("-MF", Joined), ("-MT", Joined), ("-MQ", Joined), ("-MJ", Joined), ("--serialize-diagnostics", Apart),
    ("-serialize-diagnostics", Apart), ("-dependency-file", Apart), ("-dumpbase-ext", Apart), ("-dumpbase", Apart),
    ("-dumpdir", Apart), ("-aux-info", Apart), ("-index-store-path", Apart), ("-index-unit-output-path", Apart),
    ("-o", Joined),
];

/// The long names that GCC and clang both take, and the short ones that they stand for.
const LONG_NAMES: &[(&str, &str)] = &[
    ("--include-directory-after", "-idirafter"),
    ("--include-directory", "-I"),
    ("--include-with-prefix-before", "-iwithprefixbefore"),
    ("--include-with-prefix-after", "-iwithprefix"),
    ("--include-with-prefix", "-iwithprefix"),
    ("--include-prefix", "-iprefix"),
    ("--include", "-include"),
    ("--imacros", "-imacros"),
    ("--define-macro", "-D"),
    ("--undefine-macro", "-U"),
    ("--language", "-x"),
    ("--target", "-target"),
    ("--specs", "-specs"),
    ("--std", "-std="),
    ("--stdlib", "-stdlib="),
    ("--output", "-o"),
];

pub const WRITES: &str = "writes a file or says what to make";
pub const LOADS_CODE: &str = "would load or run code";
pub const OTHER_STAGE: &str = "is for another stage";
pub const NEEDS_BUILD_PRODUCT: &str = "needs a product of the build";
pub const SHAPES_MESSAGES: &str = "only shapes messages";
pub const SHAPES_OBJECT_CODE: &str = "only shapes object code";
pub const FOR_DEVICE: &str = "is for device code, and headers are parsed for the host";

/// Why flags are dropped. A name that ends in `*` stands for all that start so.
#[rustfmt::skip]
const DROPPED: &[(&str, &[&str])] = &[
    (WRITES, &[
        "-c", "-S", "-E", "-P", "-C", "-CC", "-o", "-M*", "-d*", "-fsyntax-only", "-emit-*", "-print-*", "--print-*",
        "--analyze", "--precompile", "-save-*", "--save-temps*", "--coverage", "-coverage", "-ftest-coverage",
        "-fcoverage*", "-ftime-*", "-fdump-*", "-fopt-info*", "-fstack-usage", "-fcallgraph-info*",
        "-fsave-optimization*", "-foptimization-record*", "-fproc-stat*", "-fcrash-diagnostics*", "-fdeps-*",
        "--serialize-diagnostics", "-serialize-diagnostics", "-aux-info", "-index-*", "-main-file-name", "-###", "--",
        "-fself-test*", "-fcompare-debug*", "-working-directory",
    ]),
    (LOADS_CODE, &[
        "-fplugin*", "-fpass-plugin*", "-load", "-add-plugin", "-plugin*", "-B", "-wrapper", "-mdynconfig*",
        "-fno-integrated-c*", "-no-integrated-cpp",
    ]),
    (NEEDS_BUILD_PRODUCT, &[
        "-fpch*", "-fno-pch*", "-include-pth", "-fmodule*", "-fcxx-modules", "-fprebuilt-module*",
        "-fimplicit-module*", "-fprofile*", "-fauto-profile*", "-fcs-profile*", "-fsanitize-ignorelist*",
        "-fsanitize-blacklist*",
    ]),
    (OTHER_STAGE, &[
        "-l*", "-L", "-s", "-shared", "-static*", "-rdynamic", "-pipe", "-fuse-ld*", "-Xlinker", "-Xassembler",
        "-Xanalyzer", "-Wl,*", "-Wa,*", "-mllvm", "--param", "--driver-mode*", "-resource-dir", "-imultiarch",
    ]),
    (SHAPES_MESSAGES, &[
        "-W*", "-w", "-v", "-H", "-R*", "-Qunused-arguments", "-pedantic*", "--pedantic*", "-fdiagnostics-*",
        "-fcolor-diagnostics", "-fmessage-length*", "-fmax-errors*", "-ferror-limit*", "-fconcepts-diagnostics*",
        "-fcanonical-system-headers", "-fno-canonical-system-headers",
    ]),
    (SHAPES_OBJECT_CODE, &["-g*", "-flto*", "-frandom-seed*", "-fdebug-*", "-fembed-bitcode*"]),
    (FOR_DEVICE, &[
        "--offload*", "--cuda-*", "--hip-*", "--rocm-*", "--amdgpu-*", "-fgpu-*", "-fcuda-*", "-fhip-*", "-fsycl*",
        "-foffload*", "-fopenmp-targets*", "-nogpu*", "-nocuda*", "-Xcuda-*", "-Xopenmp-target", "-Xarch_device",
    ]),
    ("is for Objective-C, and headers are parsed as C or C++", &["-fobjc*", "-fno-objc*"]),
];

pub fn why_dropped(name: &str) -> Option<&'static str> {
    let fits = |pattern: &&str| pattern.strip_suffix('*').map_or(name == *pattern, |start| name.starts_with(start));
    DROPPED.iter().find(|(_, patterns)| patterns.iter().any(fits)).map(|(reason, _)| *reason)
}

/// A flag by its short name, with its value.
#[derive(Debug, PartialEq)]
pub struct Pair {
    pub name: String,
    pub value: Option<String>,
    /// It was given with `-Xclang`, and so is not the driver's.
    pub is_inner: bool,
}

impl Pair {
    pub fn joined(&self) -> String {
        format!("{}{}", self.name, self.value.as_deref().unwrap_or_default())
    }

    pub fn to_flag(&self) -> Flag {
        let words = std::iter::once(&self.name).chain(&self.value).cloned();
        if self.is_inner { words.flat_map(|word| ["-Xclang".to_owned(), word]).collect() } else { words.collect() }
    }
}

/// Joins each flag with its value, and unwraps those that are meant for a later stage. Of several
/// `-arch`, which make a build for each, the first counts.
pub fn pair_up(words: &[String]) -> Vec<Pair> {
    let architecture = words.windows(2).find(|pair| pair[0] == "-arch").map(|pair| pair[1].as_str());
    let mut pairs = Vec::new();
    let mut rest = words.iter().peekable();
    while let Some(word) = rest.next() {
        if let Some(list) = word.strip_prefix("-Wp,") {
            pairs.extend(pair_up(&list.split(',').map(str::to_owned).collect::<Vec<_>>()));
        } else if word == "-Xclang" || word == "-Xpreprocessor" {
            let mut inner: Vec<String> = rest.next().into_iter().cloned().collect();
            while rest.next_if_eq(&word).is_some() {
                inner.extend(rest.next().cloned());
            }
            pairs.extend(unwrapped(&inner, word == "-Xclang"));
        } else if let Some(inner) = word.strip_prefix("-Xclang=") {
            pairs.extend(unwrapped(&[inner.to_owned()], true));
        } else if let Some(meant) = word.strip_prefix("-Xarch_").filter(|meant| *meant != "device") {
            let inner: Vec<String> = rest.next().into_iter().cloned().collect();
            if meant == "host" || Some(meant) == architecture {
                pairs.extend(pair_up(&inner));
            } else {
                pairs.push(Pair { name: word.clone(), value: inner.into_iter().next(), is_inner: false });
            }
        } else if word.starts_with('-') && word.len() > 1 {
            pairs.push(pair(word, &mut rest));
        }
    }
    pairs
}

fn pair<'a>(word: &str, rest: &mut impl Iterator<Item = &'a String>) -> Pair {
    let long = LONG_NAMES.iter().map(|&(name, short)| (name, short, Apart));
    let short = WITH_VALUE.iter().map(|&(name, form)| (name, name, form));
    for (name, short, form) in long.chain(short) {
        let value = match word.strip_prefix(name) {
            Some("") => rest.next().map_or("", String::as_str),
            Some(joined) if form == Joined => joined,
            Some(joined) if joined.starts_with('=') => &joined[1..],
            _ => continue,
        };
        let (name, value) =
            if short.ends_with('=') { (format!("{short}{value}"), None) } else { (short.into(), Some(value.into())) };
        return Pair { name, value, is_inner: false };
    }
    Pair { name: word.to_owned(), value: None, is_inner: false }
}

fn unwrapped(inner: &[String], is_inner: bool) -> Vec<Pair> {
    let mut pairs = Vec::new();
    let mut rest = inner.iter();
    while let Some(word) = rest.next() {
        if word.starts_with("-plugin-arg") {
            rest.next();
        } else if word.starts_with('-') {
            pairs.push(Pair { is_inner, ..pair(word, &mut rest) });
        } else if let Some(last) = pairs.last_mut().filter(|last| last.value.is_none()) {
            last.value = Some(word.clone());
        }
    }
    pairs
}

#[cfg(test)]
mod tests {
    use super::*;

    fn paired(command: &str) -> Vec<String> {
        let words: Vec<_> = command.split(' ').map(str::to_owned).collect();
        pair_up(&words).iter().map(|pair| pair.to_flag().join(" ")).collect()
    }

    #[test]
    fn a_flag_is_not_taken_for_another_that_starts_alike() {
        assert_eq!(
            paired("-Xclang -target-feature -Xclang +avx2 --stdlib=libc++ --std c++17 -target x -include-pch a b.cpp"),
            ["-Xclang -target-feature -Xclang +avx2", "-stdlib=libc++", "-std=c++17", "-target x", "-include-pch a"]
        );
    }

    #[test]
    fn only_the_flags_of_the_first_architecture_are_unwrapped() {
        assert_eq!(
            paired("-Xarch_arm64 -DA -Xarch_x86_64 -DB -Xarch_host -DC -Xarch_device -DD -arch arm64"),
            ["-D A", "-Xarch_x86_64 -DB", "-D C", "-Xarch_device -DD", "-arch arm64"]
        );
    }
}
