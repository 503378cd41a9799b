//! Anchors, and the blocks that replace them.

use serde_json::json;

use crate::project::*;

#[test]
fn blocks_grow_shrink_and_keep_the_indentation() {
    let p = Project::new();
    let header = |middle: &str| {
        format!(
            "namespace app {{\nstruct A {{}};\n{}}}\n",
            middle.lines().map(|line| format!("\t{line}\n")).collect::<String>()
        )
    };
    p.write("include/a.hpp", header(&anchor("R::app::A")));
    for items in [&["int a();"][..], &["int c();", "int a();\n\n  int d();", "int b();"], &["int b();"], &[]] {
        p.inject(items);
        p.generate(&[]);
        let blocks: String = items.iter().map(|item| block("R::app::A", &item.replace("\n\n", "\n"))).collect();
        assert_eq!(p.read("include/a.hpp"), header(&if items.is_empty() { anchor("R::app::A") } else { blocks }));
        p.assert_settled(&[]);
    }
}

#[test]
fn an_anchor_may_stand_anywhere_and_knows_its_scope() {
    on_each_libclang(|p| {
        p.write("include/base.hpp", "#pragma once\nnamespace app { inline namespace v1 { enum Far {}; } }\n");
        let [above, inside, far] = ["Probe::app::Above", "Probe::::app::Outer::Inside", "Probe::app::Far"].map(anchor);
        p.write("include/a.hpp", format!("#include \"base.hpp\"\nnamespace app {{\n{above}union Above {{}};\nclass Outer {{\n  using Inside = int;\n  {inside}}};\n}}\n  {far}"));
        let expected = json!([
            {"name": "app::Far", "file": "include/a.hpp", "line": 10, "scope": "", "beforeDeclaration": false},
            {"name": "app::Above", "file": "include/a.hpp", "line": 3, "scope": "app", "beforeDeclaration": true},
            {"name": "app::Outer::Inside", "file": "include/a.hpp", "line": 7, "scope": "app::Outer", "beforeDeclaration": false, "access": "private"},
        ]);
        assert_eq!(p.probe("n._anchor", &[]), expected);
    });
}

#[test]
fn overloads_share_an_anchor() {
    let p = Project::new();
    let declarations = "void f(int);\nvoid f(int);\nvoid f(char, char);\n";
    p.write("include/a.hpp", format!("{declarations}{}", anchor("R::f")));
    p.rule("R", "return { source = '', inline = { { source = `// {#n.parameters}` } } }", "");
    p.generate(&[]);
    assert_eq!(p.read("include/a.hpp"), format!("{declarations}{}{}", block("R::f", "// 1"), block("R::f", "// 2")));
}

#[test]
fn an_entity_runs_once_and_by_its_definition() {
    let p = Project::new();
    p.write("include/a.hpp", "#pragma once\nstruct [[codegen::Probe]] A;\ntypedef struct { int x; } T;\n");
    p.write(
        "include/b.hpp",
        format!(
            "#include \"a.hpp\"\nstruct [[codegen::Probe]] A {{ char c[3]; }};\n{}{}",
            anchor("Probe::A"),
            anchor("Probe::T")
        ),
    );
    assert_eq!(p.probe("{ n.kind, n.size, #n.attributes }", &[]), json!([["Struct", 4, 0], ["Struct", 3, 1]]));
}

#[test]
fn two_definitions_of_one_name_are_two_entities() {
    let p = Project::new();
    p.write("one/config.hpp", "struct [[codegen::Probe]] Config { char c[1]; };\n");
    p.write("two/config.hpp", "struct [[codegen::Probe]] Config { char c[2]; };\n");
    assert_eq!(p.probe("json.decode(get_node(n._registryId)).size", &[]), json!([1, 2]));
}

#[test]
fn text_that_the_compiler_does_not_see_is_no_anchor() {
    on_each_libclang(|p| {
        let (bare, begin) = (anchor("R::A"), anchor("R::A:begin"));
        let decoys = format!(
            "struct A {{}};\n/*\n{bare}*/\nauto s = R\"(\n{begin})\";\n#ifdef OTHER\n{begin}#elif 0\n{bare}#else\n"
        );
        p.write("include/a.hpp", format!("{decoys}{bare}#endif\n"));
        p.inject(&["int f();"]);
        p.generate(&[]);
        assert_eq!(p.read("include/a.hpp"), format!("{decoys}{}#endif\n", block("R::A", "int f();")));
    });
}

#[test]
fn damaged_markers_leave_the_file_as_it_is() {
    let p = Project::new();
    p.inject(&["int f();"]);
    let (begin, end, whole) = (anchor("R::A:begin"), anchor("R::A:end"), block("R::A", "int old();"));
    for markers in [
        format!("{begin}int kept;\n"),
        format!("{begin}Gone stale();\n"),
        format!("int kept;\n{end}"),
        format!("{whole}int kept;\n{whole}"),
        format!("{begin}int kept;\n{whole}"),
    ] {
        let header = format!("struct A {{}};\nstruct B {{}};\n{}{markers}", anchor("R::B"));
        p.write("include/a.hpp", &header);
        p.fail(&[], "E043");
        assert_eq!(p.read("include/a.hpp"), header);
    }
}

#[test]
fn an_item_with_a_marker_line_is_refused() {
    let p = Project::new();
    let header = format!("struct A {{}};\n{}", anchor("R::A"));
    p.write("include/a.hpp", &header);
    p.inject(&[&format!("int f();\n  {}", anchor("S::B:end"))]);
    p.fail(&[], "E043");
    assert_eq!(p.read("include/a.hpp"), header);
}

#[test]
fn a_marker_that_does_nothing_is_never_silent() {
    let p = Project::new();
    p.inject(&["int f();"]);
    for (header, warning) in [
        ("struct [[codegen::R]] A {};\n".into(), "add this line where they belong: // [[codegen::generated::R::A]]"),
        (anchor("R::Missing"), "W003"),
        (anchor("ToStrng::A"), "the nearest rule is 'ToString'"),
        ("struct [[codegen::Nothing]] A {};\n".into(), "names no rule [W020]"),
        ("class [[codegen::R]] A {};\n".into(), "does nothing on the Class 'A' [W020]"),
        ("void f([[codegen::R]] int);\n".into(), "W020"),
        ("void f() { struct [[codegen::R]] Local {}; }\n".into(), "W020"),
        ("template <class T> [[codegen::R]] T v;\nstruct [[\ncodegen::R]] A {};\n".into(), "W020"),
        (format!("struct A {{}}; {}", anchor("R::A")), "W020"),
        (anchor("R"), "W020"),
    ] {
        p.write("include/a.hpp", &header);
        p.codegen(&[]).exits(0).says("include/a.hpp:1:").says(warning);
        assert_eq!(p.read("include/a.hpp"), header);
    }
    p.write("include/part.inl", "struct [[codegen::R]] Part {};\n");
    p.write("include/a.hpp", "#include \"part.inl\"\nstruct [[codegen::Registry]] A {};\n");
    p.codegen(&[])
        .exits(0)
        .says("include/part.inl:1:10: warning: [[codegen::R]] does nothing, as this file is no input");
    p.write(
        "include/a.hpp",
        format!("struct [[codegen::Other]] A {{ [[codegen::skip]] int x; }};\n{}", anchor("Other::A")),
    );
    p.generate(&["-a", "R"]);
}

#[test]
fn an_anchor_can_go_by_its_place() {
    for folder in libclangs() {
        crate::cases::run_sessions_with("anchors/relative.md", &folder);
    }
}

#[test]
fn fix_follows_a_rename() {
    crate::cases::run_sessions("anchors/fix.md");
}

#[test]
fn rules_see_the_size_that_a_block_gives_but_not_its_members() {
    let p = Project::new();
    p.write("include/a.hpp", format!("struct A {{\n{}char c;\n}};\n", anchor("R::A")));
    p.rule("R", "return { source = `// {n.size} {#n.memberVariables} {struct_has_method(n._registryId, 'f')}`, inline = { { source = 'virtual void f();\\nint more;' } } }", "");
    p.generate(&[]);
    assert!(p.read("include/a.g.cpp").ends_with("// 16 1 false\n"));
    p.assert_settled(&[]);
}

#[test]
fn stale_text_never_blocks_its_regeneration_though_code_uses_the_block() {
    on_each_libclang(|p| {
        let header = |first: &str, second: &str| {
            format!("struct A {{\n{}{}Id id;\nvoid mine();\n}};\n", block("R::A", first), block("R::A", second))
        };
        p.inject(&["using Id = int;", "void f();"]);
        for (first, second) in [
            ("using Id = int;\nGone g();", "void mine();"),
            ("using Id = int;", "void f(Gone /* {"),
            ("using Id = int;", "Gone\ng()"),
        ] {
            p.write("include/a.hpp", header(first, second));
            p.generate(&[]);
            assert_eq!(p.read("include/a.hpp"), header("using Id = int;", "void f();"));
        }
    });
}

#[test]
fn rules_see_the_lines_as_they_will_be() {
    let p = Project::new();
    p.write("include/a.hpp", format!("{}struct A {{}};\n{}", anchor("R::A"), anchor("S::A")));
    p.inject(&["int a();\nint b();"]);
    p.rule("S", "return { source = `// {n.startLine} {n._anchor.line}` }", "");
    p.generate(&[]);
    assert!(p.read("include/a.g.cpp").ends_with("// 5 6\n"));
    p.assert_settled(&[]);
}

#[test]
fn an_anchor_counts_in_a_header_that_is_compiled_from_inside_itself() {
    on_each_libclang(|p| {
        // QtCore's headers include the one that includes them all, before their guards.
        p.write("include/all.hpp", "#ifndef ALL\n#define ALL\n#include \"a.hpp\"\n#endif\n");
        let (live, dead) = (anchor("Probe::A"), anchor("Probe::Gone"));
        p.write("include/a.hpp", format!("#include \"all.hpp\"\n#ifndef A_HPP\n#define A_HPP\nstruct A {{}};\n{live}#if 0\n{dead}#endif\n#endif\n"));
        assert_eq!(p.probe("n.qualifiedName", &[]), serde_json::json!(["A"]));
    });
}
