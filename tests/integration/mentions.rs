//! `struct Other* link;` declares its type where nothing has before, also for a header of a shared unit.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::project::*;

/// `@` is the type's name, and `$` a name of the line's own.
const IN_BOTH_LANGUAGES: &[&str] = &[
    "struct @;",
    "/// Of a handle.\ntypedef struct @* $;",
    "struct $ { int i; ///< Of i.\n/** Of p. */ const struct @* p; };",
    "struct $ { struct In$ { struct @ *p, *q; } in; };",
    "struct @* $(void);",
    "extern struct @* $;",
    "void $(struct @*);",
    "struct $ { void (*call)(struct @*); };",
    "enum { $ = sizeof(struct @*) };",
    "struct $ { LINK(@) };",
    "struct $ { LINK(@) struct @* plain; };",
    "#include \"@.inc\"",
    "#include <@.sdk>",
];
const IN_CPP: &[&str] = &[
    "struct $ { void f(class @*); };",
    "struct $ { friend struct @; struct @* p; };",
    "struct $ { friend void f$(struct @*); };",
    "template <class T> struct $ { template <class U> void f(struct @*, U); using P = struct @*; };",
    "template <class> struct Box$ {};\nstruct $ : Box$<struct @> {};",
    "extern \"C\" { void $(struct @*); }",
    "namespace inner { struct $ { struct @* p; }; }",
    "namespace inner { struct @; }",
    "inline namespace v1 { void $(struct @*); }",
    "inline void $() { struct @* local = nullptr; }",
    "constexpr bool $() { struct @* local = nullptr; return !local; }",
    "struct $ { struct @; struct @* p; };",
];
const TYPES: [&str; 4] = ["Red", "Green", "Blue", "Gray"];

fn lines(random: &mut Rng, forms: &[&str], owner: &str) -> String {
    let line = |number: usize| {
        let form = forms[random.usize(..forms.len())];
        form.replace('@', TYPES[random.usize(..TYPES.len())]).replace('$', &format!("{owner}_{number}")) + "\n"
    };
    (0..2).map(line).collect()
}

#[test]
fn random_mentions_give_the_nodes_that_they_do_alone() {
    for_each_seed(0..12, |seed| {
        let mut random = Rng::with_seed(seed);
        let p = Project::new().with_env("LIBCLANG_PATH", &libclangs()[seed as usize % libclangs().len()]);
        let is_c = seed % 4 == 0;
        let (source, compiler) = if is_c { ("src/main.c", "gcc") } else { ("src/main.cpp", "g++") };
        p.database(&[(source, &format!("{compiler} -isystem ../../sdk '-DLINK(x)=struct x* link;'"))]);
        p.probe_rule(crate::leaks::PROBE);
        for name in TYPES {
            p.write(&format!("include/{name}.inc"), format!("#pragma once\nstruct {name} {{ int i; }};\n"));
            p.write(
                &format!("../sdk/{name}.sdk"),
                format!("#pragma once\nstruct Has{name} {{ struct {name}* p; }};\n"),
            );
        }
        let forms = [IN_BOTH_LANGUAGES, if is_c { &[] } else { IN_CPP }].concat();
        for number in 0..3 {
            let text = lines(&mut random, &forms, &format!("part{number}"));
            p.write(&format!("include/part{number}.inc"), format!("#pragma once\n{text}"));
        }
        for number in 0..4 {
            let parts: String = (0..2).map(|_| format!("#include \"part{}.inc\"\n", random.usize(..3))).collect();
            let (own, name) = (lines(&mut random, &forms, &format!("h{number}")), TYPES[random.usize(..TYPES.len())]);
            let marked = format!("struct S{number} {{ struct {name}* p; }};\n{}", anchor(&format!("Probe::S{number}")));
            p.write(&format!("include/h{number}.h"), format!("#pragma once\n{parts}{own}{marked}"));
        }
        for command in [&["--dry-run"][..], &["dump", "include"]] {
            let result = |flag: &str| {
                let done = p.codegen(&[command, &["--no-cache", flag]].concat());
                (done.status, done.stdout)
            };
            let (shared, alone) = (result("-j1"), result("--isolate"));
            if shared != alone {
                let names =
                    (0..3).map(|number| format!("part{number}.inc")).chain((0..4).map(|number| format!("h{number}.h")));
                let files: String =
                    names.map(|name| format!("-- {name}\n{}", p.read(&format!("include/{name}")))).collect();
                panic!(
                    "seed {seed} differs at {:?}:\n{files}",
                    shared.1.lines().zip(alone.1.lines()).find(|(one, other)| one != other)
                );
            }
            assert!(alone.1.contains("S3") || alone.0 != Some(0), "seed {seed} tests nothing");
        }
    });
}

#[test]
fn headers_that_mention_one_type_share_a_unit() {
    on_each_libclang(|p| {
        p.write("include/link.inc", "#pragma once\nstruct Link {\n  /// Next.\n  class Node* next;\n};\n");
        p.write("include/ahead.inc", "#pragma once\n\nclass Node;\n");
        let starts =
            ["#include \"link.inc\"", "#include \"ahead.inc\"\n#include \"link.inc\"", "void take(class Node*);"];
        for (number, start) in starts.into_iter().enumerate() {
            p.write(
                &format!("include/h{number}.hpp"),
                format!("{start}\nstruct [[codegen::Probe]] S{number} {{ Node* n; }};\n"),
            );
        }
        p.probe_rule("n.qualifiedName");
        assert_eq!(p.generate(&["-v", "-j1"]).stderr.matches("\nparsed ").count(), 1);
        let nodes: Value = serde_json::from_str(&p.codegen(&["dump", "-j1", "--no-cache", "include"]).stdout).unwrap();
        let declared = nodes.as_array().unwrap().iter().filter(|node| node["qualifiedName"] == "Node");
        let places: Vec<_> =
            declared.map(|node| json!([node["kind"], node["file"], node["startColumn"], node["endColumn"]])).collect();
        assert_eq!(places, [json!(["Class", "include/h2.hpp", 11, 21])]);
    });
}

#[test]
fn a_mention_finds_an_outer_type_that_only_its_own_header_has_read() {
    let p = Project::new();
    p.write("include/link.inc", "#pragma once\nnamespace app { struct Link { struct Node* next; }; }\n");
    p.write("include/a.hpp", "#include \"link.inc\"\nstruct [[codegen::Probe]] A { app::Link link; };\n");
    p.write("include/b.hpp", "struct Node;\n#include \"link.inc\"\nstruct [[codegen::Probe]] B { app::Link link; };\n");
    let spellings = p.probe("json.decode(get_node(n.memberVariables[1].typeSignature.typeId)).memberVariables[1].typeSignature.qualifiedSpelling", &["-j1"]);
    assert_eq!(spellings, json!(["struct app::Node *", "struct Node *"]));
}
