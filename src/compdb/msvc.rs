//! Translates the flags of `cl` and `clang-cl` into GCC's style.

/// Flags with a value, joined or in the next word, and whether it is a path.
const WITH_VALUE: &[(&str, &str, bool)] = &[
    ("external:I", "-isystem", true),
    ("imsvc", "-isystem", true),
    ("FI", "-include", true),
    ("I", "-I", true),
    ("D", "-D", false),
    ("U", "-U", false),
];

/// Their value, in the next word, must not be read as a flag: a POSIX path starts like one.
const DROPPED_WITH_VALUE: &[&str] =
    &["Fo:", "Fd:", "Fp:", "Tp", "Tc", "sourceDependencies", "scanDependencies", "ifcOutput", "reference"];

pub fn translate(words: &[String]) -> Vec<String> {
    let mut translated = vec!["-fms-extensions".to_owned(), "-fms-compatibility".to_owned()];
    let mut rest = words.iter();
    while let Some(word) = rest.next() {
        let Some(option) = word.strip_prefix(['/', '-']) else { continue };
        if option == "link" || word == "--" {
            break;
        } else if DROPPED_WITH_VALUE.contains(&option) {
            rest.next();
        } else if word == "-Xclang" || word == "-target" {
            translated.extend([word].into_iter().chain(rest.next()).cloned());
        } else if let Some((joined, flag, is_path)) =
            WITH_VALUE.iter().find_map(|&(name, flag, is_path)| Some((option.strip_prefix(name)?, flag, is_path)))
        {
            let value = if joined.is_empty() { rest.next().map_or("", String::as_str) } else { joined };
            translated.extend([flag.to_owned(), if is_path { value.replace('\\', "/") } else { with_equals(value) }]);
        } else {
            translated.extend(plain(word, option));
        }
    }
    translated
}

/// `cl` takes `NAME#VALUE` for `NAME=VALUE`.
fn with_equals(definition: &str) -> String {
    match definition.find(['=', '#']) {
        Some(at) => format!("{}={}", &definition[..at], &definition[at + 1..]),
        None => definition.to_owned(),
    }
}

fn plain(word: &str, option: &str) -> Vec<String> {
    let fixed: &[&str] = match option {
        "TP" => &["-xc++"],
        "TC" => &["-xc"],
        "J" => &["-funsigned-char"],
        "GR-" => &["-fno-rtti"],
        "Zp" => &["-fpack-struct=1"],
        "Zc:char8_t-" => &["-fno-char8_t"],
        "MT" => &["-D_MT"],
        "MTd" => &["-D_MT", "-D_DEBUG"],
        "MD" => &["-D_MT", "-D_DLL"],
        "MDd" => &["-D_MT", "-D_DLL", "-D_DEBUG"],
        "arch:AVX" => &["-mavx"],
        "arch:AVX2" => &["-mavx2"],
        "std:c++latest" | "std:c++23preview" => &["-std=c++23"],
        "std:clatest" => &["-std=c23"],
        _ => {
            let is_clang_flag = ["--target=", "-m", "-fms-"].iter().any(|prefix| word.starts_with(prefix));
            let rewritten = [("std:", "-std="), ("Zp", "-fpack-struct="), ("clang:", "")]
                .iter()
                .find_map(|(from, to)| Some(format!("{to}{}", option.strip_prefix(from)?)));
            return rewritten.or_else(|| is_clang_flag.then(|| word.to_owned())).into_iter().collect();
        }
    };
    fixed.iter().map(|&flag| flag.to_owned()).collect()
}
