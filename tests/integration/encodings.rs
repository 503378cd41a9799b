//! Files as people save them.

use crate::project::*;

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(to_bytes).collect()
}

#[test]
fn a_header_keeps_its_mark_its_endings_and_its_missing_last_newline() {
    let p = Project::new();
    p.rule(
        "R",
        "return { source = `// {n.startLine} {n.comment.text}`, inline = { { source = 'int f();\\nint g();' } } }",
        "",
    );
    for (mark, ending) in [("", "\n"), ("\u{feff}", "\r\n"), ("", "\r")] {
        let saved = |text: String| format!("{mark}{}", text.trim_end().replace('\n', ending));
        p.write("include/a é.hpp", saved(format!("/// One\n/// two\nstruct A {{}};\n{}", anchor("R::A"))));
        p.generate(&[]);
        assert_eq!(
            p.read("include/a é.hpp"),
            saved(format!("/// One\n/// two\nstruct A {{}};\n{}", block("R::A", "int f();\nint g();")))
        );
        assert!(p.read("include/a é.g.cpp").ends_with("// 3 One\ntwo\n"));
        p.assert_settled(&[]);
    }
}

#[test]
fn a_windows_1252_header_keeps_its_encoding_and_reads_right() {
    on_each_libclang(|p| {
        let header = b"/// caf\xe9 \x80\nstruct [[db::label(\"\xfc\")]] A { char c[sizeof(\"\xe9\xe9\")]; };\n";
        p.write("include/a.hpp", [header, anchor("R::A").as_bytes()].concat());
        p.rule("R", "return { source = `// {n.comment.text} {n.attributes[1].values[1]} {n.size}`, inline = { { source = `// {n.comment.text}` } } }", "");
        p.codegen(&[]).exits(0).says("a.hpp:1:1: warning: this text is not UTF-8").says("-finput-charset");
        assert!(p.read("include/a.g.cpp").ends_with("// café € ü 3\n"));
        assert_eq!(
            p.bytes("include/a.hpp"),
            [header, anchor("R::A:begin").as_bytes(), b"// caf\xe9 \x80\n", anchor("R::A:end").as_bytes()].concat()
        );
        p.assert_settled(&[]);
    });
}

#[test]
fn rule_files_and_the_database_read_alike_in_any_unicode_form() {
    let forms: [fn(&str) -> Vec<u8>; 4] = [
        |text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into(),
        |text| text.trim_end().into(),
        |text| utf16(&text.replace('\n', "\r\n"), u16::to_le_bytes),
        |text| utf16(text, u16::to_be_bytes),
    ];
    for form in forms {
        let p = Project::new();
        p.write("include/a.hpp", "struct [[codegen::R]] A {};\n");
        p.rule(
            "R",
            "return { source = [[ü\n]] .. n.params.own .. n.params.project .. env.get('DIR') .. shared }",
            "params:\n  own: é\n",
        );
        p.write(".codegen/rules/R/.env", "DIR=C:\\my ß\n");
        p.write(".codegen/shared/a.luau", "local shared = '!'\n");
        p.write(".codegen/config.yaml", "params:\n  project: ø\n");
        for name in p.tree().into_keys().filter(|name| name.starts_with(".codegen") || name.starts_with("build")) {
            let name = name.to_str().unwrap();
            p.write(name, form(&p.read(name)));
        }
        p.generate(&[]);
        assert!(p.read("include/a.g.cpp").ends_with("\nü\néøC:\\my ß!\n"));
    }
}

#[test]
fn what_cannot_be_read_is_named_with_its_encoding() {
    let p = Project::new();
    p.write("include/resource.h", utf16("#define ID 1\n", u16::to_le_bytes));
    p.generate(&[]);
    p.write("include/a.hpp", utf16(&format!("enum E {{}};\n{}", anchor("ToString::E")), u16::to_le_bytes));
    p.untouched_by(|| p.fail(&[], "include/a.hpp: error: the header holds a marker but is UTF-16LE"));
    p.write(".codegen/config.yaml", b"version: 1\nparams: {a: \xe9}\n");
    p.fail(&[], ".codegen/config.yaml: error: cannot read it: line 2 is not valid UTF-8");
}

#[test]
fn oversized_and_irregular_files_are_refused_quickly() {
    let p = Project::new();
    p.run("mkfifo", &["pipe.hpp"]).exits(0);
    p.generate(&[]);
    p.fail(&["-i", "pipe.hpp"], "not a regular file");
    std::fs::File::create(p.path("huge.hpp")).unwrap().set_len(65 << 20).unwrap();
    p.fail(&[], "huge.hpp: error: cannot read it: it is larger than the limit of 64 MiB [E046]");
}

#[test]
fn blocks_and_generated_code_are_in_the_code_page_of_the_flags() {
    // The second word ends in the byte of a backslash.
    for (page, word, saved) in [("CP1251", "Да", &b"\xc4\xe0"[..]), ("CP932", "表", b"\x95\x5c")] {
        let (p, flag) = (Project::new(), format!("-finput-charset={page}"));
        p.database(&[("src/main.cpp", &format!("g++ {flag}"))]);
        let parts = [b"/// ", saved, b"\nstruct A {};\n// ", saved, b"\n", anchor("R::A").as_bytes()].concat();
        p.write("include/a.hpp", parts);
        let source = "`const char* outside() \\{ return \"{n.comment.text}\"; }`";
        let inline = "`inline const char* inside() \\{ return \"{n.comment.text}é\"; }`";
        p.rule("R", &format!("return {{ source = {source}, inline = {{ {{ source = {inline} }} }} }}"), "");
        p.generate(&[]);
        p.assert_settled(&[]);
        let main = "int main() { std::printf(\"%s %s\", outside(), inside()); }";
        p.write("src/main.cpp", format!("#include <cstdio>\n#include \"a.g.cpp\"\n{main}\n"));
        p.run("g++", &[&flag, "-Iinclude", "src/main.cpp", "-o", "../program"]).exits(0);
        assert_eq!(p.run(p.outside.join("program"), &[]).stdout, format!("{word} {word}é"));
    }
}
