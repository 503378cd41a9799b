//! More than one file, or one anchor, from a rule.

use serde_json::json;

use crate::project::*;

#[test]
fn a_rule_writes_a_header_and_a_source_inside_a_namespace() {
    let p = Project::new();
    p.write(
        "include/a.hpp",
        "#pragma once\n#include <string>\nstruct [[codegen::R]] A {};\nstruct [[codegen::R]] B {};\n",
    );
    let transform = "local name = n.identifier.name
        return { source = `int of{name}() \\{ return 7; }`, includes = { n._outputPaths.header }, data = { name },
                 outputs = { header = { source = `int of{name}();`, includes = { '<vector>' } } } }";
    p.rule("R", transform, "outputs: {header: {outputNameTemplate: '{{.InputFile}}.g.hpp'}}");
    p.script("R", "preamble", "return 'namespace made {'");
    p.script("R", "postamble", "return `} // {n.outputName or 'main'} {n.entities[2].data[1]}`");
    p.write(
        "src/main.cpp",
        "#include <cstdio>\n#include \"a.g.hpp\"\nint main() { std::printf(\"%d\", made::ofB()); }",
    );
    p.generate(&[]);
    assert_eq!(p.compile_and_run(&["src/main.cpp", "include/a.g.cpp"]), "7");
    let body = "#pragma once\n\n#include \"a.hpp\"\n#include <vector>\n\nnamespace made {\n\nint ofA();\n\nint ofB();";
    assert_eq!(p.read("include/a.g.hpp"), format!("{BANNER}\n\n{body}\n\n}} // header B\n"));
    assert!(p.read("include/a.g.cpp").ends_with("} // main B\n"));
    p.assert_settled(&[]);

    p.script("R", "transform", "return { outputs = { heder = '' } }");
    p.fail(&[], "there is no output 'heder'");
}

#[test]
fn each_language_has_its_own_banner_and_grouping_routes_every_output() {
    let p = Project::new();
    p.write("include/a.hpp", "struct [[codegen::R]] A {};\n");
    let languages = ["c", "python", "rust", "lua", "json", "proto"];
    let config = languages.map(|language| format!("{language}: {{language: {language}}}")).join(", ");
    let outputs = languages.map(|language| format!("{language} = '1'")).join(", ");
    p.rule("R", &format!("return {{ outputs = {{ {outputs} }} }}"), &format!("outputs: {{{config}}}"));
    let route = "{ registryId = n.entities[1].registryId, path = 'none.cpp', outputs = { json = 'all.json' } }";
    p.script("R", "grouping", &format!("return {{ {route} }}"));
    p.generate(&[]);
    let words = &BANNER[3..];
    assert_eq!(p.read("include/a.c.g.c"), format!("/* {words} */\n\n#include \"a.hpp\"\n\n1\n"));
    for (name, mark) in [("python.py", "#"), ("rust.rs", "//"), ("lua.lua", "--"), ("proto.proto", "//")] {
        assert_eq!(p.read(&format!("include/a.R.{name}")), format!("{mark} {words}\n\n1\n"));
    }
    assert_eq!((p.read("all.json"), p.exists("none.cpp")), ("1\n".into(), false));
    p.assert_settled(&[]);
}

#[test]
fn each_slot_has_an_anchor_of_its_own() {
    let p = Project::new();
    p.write("include/a.hpp", format!("struct A {{\n{}}};\n{}", anchor("R::A::inside"), anchor("R::A")));
    let transform = "return { source = '', inline = { inside = `// in {n._anchors.inside.scope}`, default = { { source = '// out' } } } }";
    p.rule("R", transform, "slots: [inside, spare]");
    p.generate(&[]);
    let patched = format!("struct A {{\n{}}};\n{}", block("R::A::inside", "// in A"), block("R::A", "// out"));
    assert_eq!(p.read("include/a.hpp"), patched);
    p.assert_settled(&[]);

    p.script("R", "transform", "return { source = '', inline = { inside = { { source = 'int x;', sorce = 1 } } } }");
    p.codegen(&[]).exits(0).says("unknown key 'inline.inside.sorce'");
    p.script("R", "transform", "return { source = '', inline = { spare = 'int x;' } }");
    p.codegen(&[]).exits(0).says("W003").says("// [[codegen::generated::R::A::spare]]");
    assert_eq!(p.read("include/a.hpp"), format!("struct A {{\n{}}};\n{}", anchor("R::A::inside"), anchor("R::A")));
    p.script("R", "transform", "return { source = '', inline = { other = 'int x;' } }");
    p.fail(&[], "there is no slot 'other'");
}

#[test]
fn a_warning_is_at_the_entity_and_is_repeated_from_the_cache() {
    let p = Project::new();
    p.write("include/a.hpp", "\nstruct [[codegen::R]] A {};\n");
    p.rule("R", &format!("warn('mind ' .. n.qualifiedName) {NAME}"), "");
    for other in ["", "// edited"] {
        p.write("include/other.hpp", other);
        p.codegen(&[]).exits(0).says("include/a.hpp:2:1: warning: mind A [W029]");
    }
    assert!(p.read("include/a.g.cpp").ends_with("// A\n"));
}

#[test]
fn a_rule_is_told_the_language() {
    let p = Project::new();
    p.write("include/a.h", format!("struct A {{ int x; }};\n{}", anchor("Probe::A")));
    for (source, command, name, standard) in
        [("a.c", "gcc -std=gnu99", "c", 99), ("a.cpp", "g++ -std=c++1y", "c++", 14)]
    {
        p.write(source, "#include <a.h>\n");
        p.database(&[(source, command)]);
        assert_eq!(p.probe("n._language", &[]), json!([{"name": name, "standard": standard}]));
    }
}

#[test]
fn a_c_header_for_a_cpp_class_can_do_without_its_input() {
    let p = Project::new();
    p.write("include/handle.h", "typedef void* Handle;\n");
    p.write("include/a.hpp", "#include \"handle.h\"\nclass [[codegen::R]] A {};\n");
    let config = "node_kinds: [Class]\noutput: {language: c, outputNameTemplate: api.h, includeInputs: false}";
    p.rule("R", "return { source = 'Handle make(void);', includes = { 'handle.h' } }", config);
    p.generate(&[]);
    p.run("gcc", &["-fsyntax-only", "-xc", "include/api.h"]).exits(0);
}
