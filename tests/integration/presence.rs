//! A file that comes to answer an include or `__has_include` is noticed, however it is named and found.

use serde_json::json;

use crate::cache::REPLAYED;
use crate::project::*;

/// A flag, the lines of a library header, a condition, and the file that makes it true.
const CASES: &[(&str, &str, &str, &str)] = &[
    ("'-DNAME=\"user.h\"'", "", "__has_include(NAME)", "library/user.h"),
    ("", "#define NAME <user.h>", "__has_include(NAME)", "library/user.h"),
    ("", "#define IN(name) <extra/name.h>", "__has_include(IN(user))", "library/extra/user.h"),
    ("", "#define HAS(name) __has_include(<name>)", "!!(HAS(extra/user.h))", "library/extra/user.h"),
    ("'-DHAS(name)=__has_include(<name.h>)'", "", "HAS(user)", "library/user.h"),
    (
        "-DFOLDER=extra",
        "#include <sys/cdefs.h>\n#define TEXT(name) __STRING(name)",
        "__has_include(TEXT(FOLDER/user.h))",
        "library/extra/user.h",
    ),
    (
        "-DFOLDER=extra",
        "#define HAVE(name) HAVE_##name()\n#define HAVE_USER() __has_include(<FOLDER/user.h>)",
        "HAVE(USER)",
        "library/extra/user.h",
    ),
    // A quoted name is looked for beside the condition, not beside the macro.
    ("", "#define HAS_USER __has_include(\"user.h\")", "HAS_USER", "own/user.h"),
];

fn project(flag: &str, lines: &str) -> Project {
    let p = Project::new();
    p.database(&[("src/main.cpp", &format!("g++ -isystem ../library {flag}"))]);
    p.write("library/names.inc", format!("{lines}\n"));
    p
}

fn header(condition: &str) -> String {
    format!("#include <names.inc>\nstruct [[codegen::Probe]] A {{\n#if {condition}\nint extra;\n#endif\n}};\n")
}

#[test]
fn a_new_file_is_noticed_where_a_macro_names_it_for_has_include() {
    for (flag, lines, condition, file) in CASES {
        let p = project(flag, lines);
        p.write("own/a.hpp", header(condition));
        assert_eq!(p.probe("n.size", &[]), json!([1]), "{condition}");
        p.generate(&["-v"]).says(REPLAYED);
        p.write(file, "");
        assert_eq!(p.probe("n.size", &[]), json!([4]), "{condition}");
    }
}

#[test]
fn a_new_file_is_noticed_for_a_condition_that_an_edit_brought() {
    for (flag, lines, condition, file) in CASES {
        let p = project(flag, lines);
        for condition in ["0", "0 + 0", condition] {
            p.write("own/a.hpp", header(condition));
            assert_eq!(p.probe("n.size", &[]), json!([1]), "{condition}");
        }
        p.write(file, "");
        assert_eq!(p.probe("n.size", &[]), json!([4]), "{condition}");
    }
}

#[test]
fn a_new_file_makes_precompiled_includes_stale() {
    for (flag, lines, condition, file) in CASES {
        let p = project(flag, lines);
        let start = format!("#include <names.inc>\n#if {condition}\n#define FOUND 1\n#endif\n");
        p.probe_rule("n.size");
        for (edit, size) in [(0, 1), (1, 1), (2, 4), (3, 4)] {
            p.write("own/a.hpp", format!("{start}{}// {edit}\n", header("FOUND")));
            let done = p.generate(&["-v"]);
            assert_eq!(p.read("probe.txt"), format!("{{\"value\":{size}}}\n"), "{condition}, edit {edit}");
            if edit % 2 == 1 {
                done.says("parsed over its precompiled includes");
                p.write(file, "");
            }
        }
    }
}

#[test]
fn a_new_file_is_noticed_where_has_embed_asks_for_it() {
    let p = project("", "#ifdef __has_embed\n#if __has_embed(\"data.bin\")\n#define FOUND 1\n#endif\n#endif");
    let p = p.with_env("LIBCLANG_PATH", libclangs().last().unwrap());
    p.write(".codegen/config.yaml", "flags: {libclang_macros: [__has_embed]}");
    p.write("own/a.hpp", header("FOUND"));
    assert_eq!(p.probe("n.size", &[]), json!([1]));
    p.write("library/data.bin", "x");
    assert_eq!(p.probe("n.size", &[]), json!([4]));
}

#[test]
fn a_header_map_is_noticed_when_the_build_writes_it() {
    let p = project("-I../headers.hmap", "");
    p.write("own/a.hpp", header("FOUND"));
    p.write("mapped/names.inc", "#define FOUND 1\n");
    assert_eq!(p.probe("n.size", &[]), json!([1]));
    let strings = format!("\0names.inc\0{}/\0", p.path("mapped").display());
    // The magic, the version, where the strings start, the counts of entries and buckets, and the longest value.
    let head = [0x686d_6170, 1, 48, 1, 2, strings.len() as u32];
    // A bucket has the offsets of a key and of its value's two parts. This key's hash is even.
    let words = head.into_iter().chain([1, 11, 1, 0, 0, 0]);
    p.write("headers.hmap", Vec::from_iter(words.flat_map(u32::to_ne_bytes).chain(strings.bytes())));
    assert_eq!(p.probe("n.size", &[]), json!([4]));
}

#[test]
fn a_new_header_of_a_framework_is_noticed() {
    for (flag, folder) in [("-F", "Headers"), ("-iframework", "PrivateHeaders")] {
        let p = project("", "");
        p.database(&[("src/main.cpp", &format!("clang++ -isystem ../library {flag} ../frameworks"))]);
        p.write("frameworks/Kit.framework/Headers/Kit.h", "");
        p.write("own/a.hpp", header("__has_include(<Kit/Part.h>)"));
        assert_eq!(p.probe("n.size", &[]), json!([1]));
        p.write(&format!("frameworks/Kit.framework/{folder}/Part.h"), "");
        assert_eq!(p.probe("n.size", &[]), json!([4]), "{flag}");
    }
}
