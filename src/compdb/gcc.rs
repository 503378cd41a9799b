//! Reads flags in the style of GCC and clang.

use std::path::{Path, PathBuf};

use super::flags::{Flags, Language};
use crate::files::Files;

/// Flags whose value may be the next word. Longer names come before their prefixes.
#[rustfmt::skip]
const WITH_VALUE: &[&str] = &[
    "-include-pch", "-include-pth", "-include", "-imacros", "-isystem-after", "-isystem", "-cxx-isystem", "-iquote",
    "-idirafter", "-iframework", "-isysroot", "-ivfsoverlay", "-iprefix", "-iwithprefixbefore", "-iwithprefix",
    "-imultilib", "-imultiarch", "--include-directory-after", "--include-directory", "--define-macro",
    "--undefine-macro", "--language", "--include", "--sysroot", "--gcc-toolchain", "--target", "-target", "-arch",
    "--param", "--std", "-mllvm", "-Xlinker", "-Xassembler", "-Xclang", "-Xpreprocessor", "-MF", "-MT", "-MQ", "-MJ",
    "--serialize-diagnostics", "-serialize-diagnostics", "-dependency-file", "-dumpbase-ext", "-dumpbase", "-dumpdir",
    "-aux-info", "-index-store-path", "-working-directory", "-wrapper", "-specs", "--specs", "--config", "--output",
    "-load", "-add-plugin", "-plugin", "-I", "-D", "-U", "-F", "-x", "-o", "-L", "-B",
];

/// Of those, the ones that are handed on with their value, and whether it is a path.
#[rustfmt::skip]
const KEPT_WITH_VALUE: &[(&str, bool)] = &[
    ("-iframework", true), ("-isysroot", true), ("-ivfsoverlay", true), ("-F", true), ("-arch", false),
    ("-Xclang", false),
];

#[rustfmt::skip]
const DROPPED: &[&str] = &[
    "-c", "-S", "-E", "-v", "-w", "-H", "-P", "-C", "-CC", "-s", "-###", "-pipe", "-shared", "-static", "-rdynamic",
    "-fsyntax-only", "--",
];

/// What writes files, loads code, needs a build product, or only shapes messages and object code.
#[rustfmt::skip]
const DROPPED_PREFIXES: &[&str] = &[
    "-M", "-W", "-g", "-d", "-l", "-pedantic", "--pedantic", "-save-temps", "--save-temps", "-save-stats",
    "--coverage", "-coverage", "-fplugin", "-fpass-plugin", "-fpch", "-fno-pch", "-fmodule", "-fcxx-modules",
    "-fprebuilt-module", "-fimplicit-module", "-fdeps-", "-fprofile", "-fauto-profile", "-fcs-profile",
    "-ftest-coverage", "-fcoverage", "-ftime-", "-fdump-", "-fopt-info", "-fstack-usage", "-fcallgraph-info",
    "-fsave-optimization", "-foptimization-record", "-fproc-stat", "-fcrash-diagnostics", "-fdiagnostics-",
    "-fcolor-diagnostics", "-fmessage-length", "-fmax-errors", "-ferror-limit", "-flto", "-fuse-ld", "-frandom-seed",
    "-fdebug-prefix-map", "-fsanitize-ignorelist", "-fsanitize-blacklist", "-emit-", "-print-", "--print-",
    "--driver-mode", "--analyze", "--precompile", "-fcanonical-system-headers", "-fno-canonical-system-headers",
    "-fconcepts", "-fpermissive", "-fobjc",
];

/// Joins each flag with its value, and unwraps the flags that are meant for a later stage.
pub fn pair_up(words: &[String]) -> Vec<(String, Option<String>)> {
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
            pairs.extend(unwrapped(word, &inner));
        } else {
            pairs.push(pair(word, &mut rest));
        }
    }
    pairs
}

fn pair<'a>(word: &str, rest: &mut impl Iterator<Item = &'a String>) -> (String, Option<String>) {
    let Some((flag, joined)) = WITH_VALUE.iter().find_map(|flag| Some((*flag, word.strip_prefix(flag)?))) else {
        return (word.to_owned(), None);
    };
    let value = match joined {
        "" => rest.next().map_or("", String::as_str),
        _ if flag.starts_with("--") => joined.trim_start_matches('='),
        _ => joined,
    };
    (flag.to_owned(), Some(value.to_owned()))
}

fn unwrapped(wrapper: &str, inner: &[String]) -> Vec<(String, Option<String>)> {
    let mut pairs = Vec::new();
    let mut rest = inner.iter();
    while let Some(word) = rest.next() {
        if word.starts_with("-plugin-arg") {
            rest.next();
            continue;
        }
        match pair(word, &mut rest) {
            (word, None) if wrapper == "-Xclang" && !is_dropped(&word) => pairs.push((wrapper.to_owned(), Some(word))),
            other => pairs.push(other),
        }
    }
    pairs
}

fn is_dropped(word: &str) -> bool {
    DROPPED.contains(&word) || DROPPED_PREFIXES.iter().any(|prefix| word.starts_with(prefix))
}

/// Collects flags, resolving paths against one entry's folder.
pub struct Reader<'a> {
    pub flags: Flags,
    /// Set by `-x`.
    pub language: Option<Language>,
    /// The names of the headers that were given only in precompiled form.
    pub precompiled: Vec<PathBuf>,
    /// Set by `-iprefix`.
    pub prefix: String,
    pub directory: &'a Path,
    pub files: &'a Files,
}

impl Reader<'_> {
    fn path(&self, value: &str) -> PathBuf {
        self.files.real(&self.directory.join(value))
    }

    /// A name that is not in the entry's folder is left for the search path.
    fn header(&self, name: &str) -> PathBuf {
        Some(self.path(name)).filter(|beside| self.files.is_file(beside)).unwrap_or_else(|| name.into())
    }

    pub fn read(&mut self, flag: &str, value: Option<&str>) {
        match value {
            Some(value) => self.read_valued(flag, value),
            None => self.read_plain(flag),
        }
    }

    fn read_plain(&mut self, word: &str) {
        if let Some(standard) = word.strip_prefix("-std=") {
            self.flags.standard = Some(standard.to_owned());
        } else if word.starts_with('-') && word.len() > 1 && !is_dropped(word) {
            self.flags.other.push(word.to_owned());
        }
    }

    fn read_valued(&mut self, flag: &str, value: &str) {
        match flag {
            _ if value.is_empty() => {}
            // A leading `=` stands for the sysroot, which only the driver knows.
            "-I" | "-isystem" if value.starts_with('=') => self.flags.other.push(format!("{flag}{value}")),
            "-I" | "--include-directory" => self.flags.search.user.push(self.path(value)),
            "-iquote" => self.flags.search.quote.push(self.path(value)),
            "-isystem" | "-cxx-isystem" => self.flags.search.system.push(self.path(value)),
            "-iprefix" => self.prefix = value.to_owned(),
            "-iwithprefixbefore" => self.read_valued("-I", &format!("{}{value}", self.prefix)),
            "-iwithprefix" => self.read_valued("-idirafter", &format!("{}{value}", self.prefix)),
            "--define-macro" => self.read_valued("-D", value),
            "--undefine-macro" => self.read_valued("-U", value),
            "--language" => self.read_valued("-x", value),
            "-idirafter" | "-isystem-after" | "--include-directory-after" => {
                self.flags.search.after.push(self.path(value))
            }
            "-D" | "-U" => self.flags.macros.push(format!("{flag}{value}")),
            "-include" | "--include" => self.flags.forced_includes.push(self.header(value)),
            "-imacros" => self.flags.other.extend([flag.to_owned(), self.header(value).to_string_lossy().into_owned()]),
            "-include-pch" => self.precompiled.extend(Path::new(value).file_stem().map(PathBuf::from)),
            "--std" => self.flags.standard = Some(value.to_owned()),
            "--target" | "-target" => self.flags.other.push(format!("--target={value}")),
            "--sysroot" | "--gcc-toolchain" => self.flags.other.push(format!("{flag}={}", self.path(value).display())),
            "-x" if value.starts_with("c++") => self.language = Some(Language::Cpp),
            "-x" if matches!(value, "c" | "c-header") => self.language = Some(Language::C),
            _ => {
                if let Some(&(_, is_path)) = KEPT_WITH_VALUE.iter().find(|(kept, _)| *kept == flag) {
                    let value =
                        if is_path { self.path(value).to_string_lossy().into_owned() } else { value.to_owned() };
                    self.flags.other.extend([flag.to_owned(), value]);
                }
            }
        }
    }
}
