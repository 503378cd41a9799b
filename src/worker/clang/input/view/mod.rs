//! The compiler's predefined macros in place of libclang's.
//!
//! Those that describe the target are defined for every file. Those that describe the compiler would
//! lead the toolchain's headers to what libclang lacks. So they get a second name, and the overlays
//! of all other files use that.

mod operators;

use std::collections::BTreeSet;
use std::fmt::Write;
use std::path::PathBuf;

pub use operators::Operators;
use rustc_hash::FxHashSet;

use crate::compdb::Flags;
use crate::compiler::macros::{self, Audience, CLANG_VERSION_TEST, GCC_TYPES, GCC_VERSION_TESTS};
use crate::compiler::{Family, Toolchain, features};
use crate::source::lexer::{self, Kind, Token, is_word_byte};
use crate::worker::clang::setup::Setup;

/// Makes the second name of a macro.
pub const PREFIX: &str = "CODEGEN_REAL";

/// A use of a macro that has a second name.
#[derive(Clone, Debug)]
pub struct Mention {
    pub offset: usize,
    /// The name that stands for the macro in messages and in the config.
    pub group: String,
    /// The start of the directive that holds the mention.
    pub directive: Option<usize>,
}

/// Where libclang's own value stays, because the compiler's leads to code that it cannot parse.
#[derive(Clone, Default)]
pub struct Withheld {
    pub groups: BTreeSet<String>,
    /// By file and offset.
    pub directives: BTreeSet<(PathBuf, usize)>,
}

#[derive(Default)]
pub struct View {
    renamed: FxHashSet<Vec<u8>>,
    /// Text to read before all else.
    pub definitions: String,
    /// The operators that are answered from what the compiler says.
    pub operators: Vec<&'static str>,
}

impl View {
    pub fn new(flags: &Flags, setup: &Setup) -> Self {
        let mut view = Self::default();
        let toolchain = &*flags.toolchain;
        let is_asked = toolchain.launch.is_some();
        let set_by_flags: Vec<_> = flags.macros.iter().filter_map(|flag| flag[2..].split(['=', '(']).next()).collect();
        let names: BTreeSet<&String> = toolchain.macros.keys().chain(setup.macros.keys()).collect();
        for name in names.into_iter().filter(|name| !set_by_flags.contains(&name.as_str())) {
            let theirs = toolchain.macros.get(name);
            let marks = setup.stand_in.map_or(&[][..], |stand_in| stand_in.macro_marks);
            let is_same = theirs.map(|text| text.replace(' ', "")).as_ref() == setup.macros.get(name);
            let audience = match macros::audience(name, theirs.is_some()) {
                _ if marks.iter().any(|mark| name.contains(mark)) => Audience::Everyone,
                _ if toolchain.family == Some(Family::Msvc) && macros::group_of(name) == "__clang__" => {
                    Audience::ProjectAndLibraries
                }
                _ if is_same || !is_asked => Audience::Nobody,
                // The C++ library must not find the rest of C++20.
                _ if setup.lower_standard.is_some() && (name == "__cplusplus" || name.starts_with("__cpp_")) => {
                    Audience::Everyone
                }
                audience => audience,
            };
            view.define(name, theirs.map(String::as_str), audience);
        }
        if let Some(year) = setup.lower_standard.as_ref().filter(|_| !is_asked) {
            view.define("__cplusplus", Some(if year == "14" { " 201402L" } else { " 201703L" }), Audience::Everyone);
        }
        for (name, value) in &flags.project_macros {
            view.define(name, Some(&format!(" {value}")), Audience::ProjectAndLibraries);
        }
        view.add_operators(toolchain, setup);
        if toolchain.family == Some(Family::Gcc) {
            view.add_gcc_extensions(toolchain, setup);
        }
        view.renamed.retain(|name| !flags.accepts_libclangs(&String::from_utf8_lossy(name)));
        view
    }

    /// `text` is what follows the name in a `#define`; without it the macro is undefined.
    fn define(&mut self, name: &str, text: Option<&str>, audience: Audience) {
        let name = match audience {
            Audience::Nobody => return,
            Audience::Everyone => name.to_owned(),
            Audience::ProjectAndLibraries => {
                self.renamed.insert(name.into());
                format!("{PREFIX}{name}")
            }
        };
        let _ = writeln!(self.definitions, "#undef {name}");
        if let Some(text) = text {
            let _ = writeln!(self.definitions, "#define {name}{text}");
        }
    }

    fn add_operators(&mut self, toolchain: &Toolchain, setup: &Setup) {
        let is_the_same_compiler = toolchain.family == Some(Family::Clang) && toolchain.version == Some(setup.major);
        let has = |name: &str| match toolchain.family {
            Some(Family::Msvc) => name == "__has_cpp_attribute",
            _ => toolchain.launch.is_none() || toolchain.operators.iter().any(|known| known == name),
        };
        for name in features::TAKING_A_NAME.into_iter().chain(features::OTHERS) {
            if !has(name) {
                self.define(name, None, Audience::ProjectAndLibraries);
            } else if toolchain.launch.is_some() && !is_the_same_compiler && features::TAKING_A_NAME.contains(&name) {
                self.renamed.insert(name.into());
                self.operators.push(name);
            }
        }
    }

    fn add_gcc_extensions(&mut self, toolchain: &Toolchain, setup: &Setup) {
        if let Some((major, minor)) = toolchain.number("__GNUC__").zip(toolchain.number("__GNUC_MINOR__")) {
            let test = format!("(major, minor) ({major} > (major) || ({major} == (major) && {minor} >= (minor)))");
            for name in GCC_VERSION_TESTS {
                self.define(name, Some(&test), Audience::ProjectAndLibraries);
            }
            self.define(CLANG_VERSION_TEST, Some("(major, minor) 0"), Audience::ProjectAndLibraries);
        }
        for (keyword, text) in macros::GCC_KEYWORDS {
            let _ = writeln!(self.definitions, "#define {keyword} {text}");
        }
        let bits_of = |name: &str| setup.macros.get(name).and_then(|bits| bits.parse::<u32>().ok());
        let candidates = [
            ("float", bits_of("__FLT_MANT_DIG__")),
            ("double", bits_of("__DBL_MANT_DIG__")),
            ("long double", bits_of("__LDBL_MANT_DIG__")),
            ("__float128", setup.macros.get("__SIZEOF_FLOAT128__").map(|_| 113)),
        ];
        for gcc_type in GCC_TYPES {
            let bits =
                toolchain.number(gcc_type.announced_by).map(|announced| gcc_type.mantissa_bits.unwrap_or(announced));
            // An alias, so that the name stays in the model. The C library may declare the same one.
            if let Some((alike, _)) = candidates.iter().find(|(_, theirs)| bits.is_some() && *theirs == bits) {
                let _ = writeln!(self.definitions, "typedef {alike} {};", gcc_type.name);
            }
        }
    }

    pub fn renames_any(&self) -> bool {
        !self.renamed.is_empty()
    }

    pub fn mentions(&self, text: &[u8]) -> Vec<Mention> {
        let is_renamed_word = |at: usize| {
            let word = || &text[at..at + text[at..].iter().take_while(|&&byte| is_word_byte(byte)).count()];
            !text[..at].last().is_some_and(|&before| is_word_byte(before)) && self.renamed.contains(word())
        };
        if self.renamed.is_empty() || !memchr::memchr_iter(b'_', text).any(is_renamed_word) {
            return Vec::new();
        }
        let tokens = lexer::code(text);
        let mention = |(index, token): (usize, &Token)| {
            let name = std::str::from_utf8(token.text).ok()?;
            // Whether the C library has such a macro is for the C library to say.
            let is_call = || {
                tokens.get(index + 1).is_some_and(|next| next.is("("))
                    && !tokens[..index].last().is_some_and(|before| before.is("define"))
            };
            let is_version_test = GCC_VERSION_TESTS.contains(&name) || name == CLANG_VERSION_TEST;
            let group = macros::group_of(name).to_owned();
            (!is_version_test || is_call()).then_some(Mention {
                offset: token.start,
                group,
                directive: token.directive,
            })
        };
        let is_renamed =
            |(_, token): &(usize, &Token)| token.kind == Kind::Identifier && self.renamed.contains(token.text);
        tokens.iter().enumerate().filter(is_renamed).filter_map(mention).collect()
    }
}
