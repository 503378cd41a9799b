//! Collects flags in the style of GCC and clang, resolving paths against one entry's folder.

use std::path::{Path, PathBuf};

use super::flags::{Dropped, Flags};
use super::gcc::{self, Pair};
use super::specs;
use crate::compiler::{Language, trust};
use crate::diagnostic::Code;
use crate::files::Files;

const OTHER_ARCHITECTURE: &str = "is for another architecture than the first";
const UNTRUSTED_SPECS: &str = "lies in the checkout and could run code, so only its plain flags were read";

pub struct Reader<'a> {
    pub flags: Flags,
    pub dropped: Vec<Dropped>,
    /// Set by `-x`.
    pub language: Option<Language>,
    /// The names of the headers that were given only in precompiled form.
    pub precompiled: Vec<PathBuf>,
    pub directory: &'a Path,
    files: &'a Files,
    /// Set by `-iprefix`.
    prefix: String,
    sysroot: String,
}

impl<'a> Reader<'a> {
    /// A sysroot holds for the flags before it too, so all of them are looked at first.
    pub fn new(pairs: &[Pair], directory: &'a Path, files: &'a Files) -> Self {
        let last = |name: &str| pairs.iter().rfind(|pair| pair.name == name)?.value.clone();
        Self {
            flags: Flags::default(),
            dropped: Vec::new(),
            language: None,
            precompiled: Vec::new(),
            directory,
            files,
            prefix: String::new(),
            sysroot: last("-isysroot").or_else(|| last("--sysroot")).unwrap_or_default(),
        }
    }

    fn path(&self, value: &str) -> PathBuf {
        match value.strip_prefix('=').or_else(|| value.strip_prefix("$SYSROOT")) {
            Some(below) => self.files.real(&self.directory.join(format!("{}/{below}", self.sysroot))),
            None => self.files.real(&self.directory.join(value)),
        }
    }

    fn path_text(&self, value: &str) -> String {
        self.path(value).to_string_lossy().into_owned()
    }

    /// A name that is not in the entry's folder is left for the search path.
    fn header(&self, name: &str) -> PathBuf {
        Some(self.path(name)).filter(|beside| self.files.is_file(beside)).unwrap_or_else(|| name.into())
    }

    fn keep(&mut self, words: &[&str]) {
        self.flags.other.push(words.iter().map(|&word| word.to_owned()).collect());
    }

    pub fn read(&mut self, pair: &Pair) {
        if let Some(reason) = gcc::why_dropped(&pair.name) {
            // A value that names a file differs from entry to entry, and would set their commands apart.
            let name = pair.name.split_inclusive('=').next().filter(|_| pair.name.starts_with("-f"));
            self.dropped.push(Dropped::new(name.unwrap_or(&pair.name), reason));
        } else if let Some(value) = &pair.value {
            self.read_valued(pair, value);
        } else if let Some(standard) = pair.name.strip_prefix("-std=") {
            self.flags.standard = Some(standard.to_owned());
        } else {
            if let Some(charset) = pair.name.strip_prefix("-finput-charset=") {
                self.flags.charset = Some(charset.to_owned());
            }
            self.flags.other.push(pair.to_flag());
        }
    }

    fn read_valued(&mut self, pair: &Pair, value: &str) {
        let name = pair.name.as_str();
        let prefixed = format!("{}{value}", self.prefix);
        match name {
            _ if value.is_empty() => {}
            "-I" if value == "-" => self.dropped.push(Dropped::new("-I-", "is obsolete; -iquote does its work")),
            "-I" => self.flags.search.user.push(self.path(value)),
            "-iquote" => self.flags.search.quote.push(self.path(value)),
            "-isystem" | "-cxx-isystem" | "-stdlib++-isystem" => self.flags.search.system.push(self.path(value)),
            "-iwithsysroot" => self.flags.search.system.push(self.path(&format!("={value}"))),
            "-idirafter" | "-isystem-after" | "-internal-isystem" | "-internal-externc-isystem" => {
                self.flags.search.after.push(self.path(value))
            }
            "-iprefix" => self.prefix = value.to_owned(),
            "-iwithprefixbefore" => self.flags.search.user.push(self.path(&prefixed)),
            "-iwithprefix" => self.flags.search.after.push(self.path(&prefixed)),
            "-D" | "-U" => self.flags.macros.push(pair.joined()),
            "-include" => self.flags.forced_includes.push(self.header(value)),
            "-imacros" => self.flags.macro_includes.push(self.header(value)),
            "-include-pch" => self.precompiled.extend(Path::new(value).file_stem().map(PathBuf::from)),
            "-x" if matches!(value, "c" | "c-header" | "objective-c" | "objective-c-header") => {
                self.language = Some(Language::C)
            }
            "-x" if value.contains("c++") || matches!(value, "cu" | "cuda" | "hip") => {
                self.language = Some(Language::Cpp)
            }
            "-x" => {}
            "-target" | "-triple" => self.keep(&[&format!("--target={value}")]),
            "-arch" if self.flags.other.iter().any(|flag| flag[0] == name) => {
                self.dropped.push(Dropped::new(format!("-arch {value}"), OTHER_ARCHITECTURE))
            }
            _ if name.starts_with("-Xarch_") => {
                self.dropped.push(Dropped::new(format!("{name} {value}"), OTHER_ARCHITECTURE))
            }
            "--sysroot" | "--gcc-toolchain" | "--gcc-install-dir" | "-gcc-toolchain" => {
                self.keep(&[&format!("--{}={}", name.trim_start_matches('-'), self.path_text(value))])
            }
            "-isysroot" | "-iframework" | "-F" | "-ivfsoverlay" => self.keep(&[name, &self.path_text(value)]),
            "-specs" => self.read_specs(value),
            "--config" if value.contains(['/', '\\']) => self.dropped.push(Dropped::new(name, gcc::LOADS_CODE)),
            "--config" => self.keep(&[&format!("--config={value}")]),
            _ => self.flags.other.push(pair.to_flag()),
        }
    }

    /// A spec file can make GCC run any program, so GCC gets only those of its own installation.
    fn read_specs(&mut self, name: &str) {
        let path = self.path(name);
        let is_installed = match self.files.is_file(&path) {
            true => Path::new(name).is_absolute() && !trust::is_in_checkout(&path, self.files),
            false => !name.contains(['/', '\\']),
        };
        if is_installed {
            return self.keep(&[&format!("--specs={name}")]);
        }
        let text = self.files.read_text(&path, Code::BadDatabase).unwrap_or_default();
        for pair in gcc::pair_up(&specs::plain_flags(&text)).iter().filter(|pair| pair.name != "-specs") {
            self.read(pair);
        }
        self.dropped.push(Dropped::new(format!("--specs={name}"), UNTRUSTED_SPECS));
    }
}
