//! `select` and `libraries` in the project's config.

use serde_json::json;

use crate::project::*;

const CONFIG: &str = ".codegen/config.yaml";

#[test]
fn a_selection_takes_what_is_public_and_has_a_name() {
    let p = Project::new();
    p.write(
        "include/a.hpp",
        "namespace app { inline namespace v1 {
struct A { struct In {}; struct Later; int field; void method(); private: struct Hidden { struct Deep {}; }; };
struct A::Later {};
template <class T> struct Box { struct Inner {}; };
template <class T> struct Box<T*> {};
struct Opaque;
struct Elsewhere;
enum { Unnamed };
int free();
namespace detail { struct C {}; }
} }
struct Outside {};",
    );
    p.write("include/b.hpp", "namespace app { inline namespace v1 { struct [[codegen::Probe]] Elsewhere {}; } }");
    p.write(
        CONFIG,
        "select: [{rule: Probe, headers: [include/a.hpp], names: ['app::**'], except: ['app::detail::*']}]",
    );
    let names = p.probe("n.identifier.name .. (if n._isMarked then '!' else '')", &[]);
    assert_eq!(names, json!(["A", "In", "Later", "Box", "Opaque", "free", "Elsewhere!"]));
    p.assert_settled(&[]);

    p.write(CONFIG, "select: [{rule: Probe, names: ['*'], kinds: [Namespace]}]");
    assert_eq!(p.probe("n.kind", &["-i", "include/a.hpp", "--force"]), json!(["Namespace"]));
}

#[test]
fn a_selections_params_lie_between_the_projects_and_the_flags() {
    let p = Project::new();
    p.write("include/a.hpp", "struct [[codegen::R]] A {};\nstruct B {};\nstruct [[codegen::R]] C {};\n");
    p.rule(
        "R",
        "return { source = n.qualifiedName .. n.params.x .. n.params.y }",
        "output: {language: plain, banner: false}",
    );
    p.script("R", "grouping", &route("n.params.x .. '.txt'"));
    p.script("R", "preamble", "return n.params.x");
    p.write(CONFIG, "params: {x: own, y: '1'}\nselect: [{rule: R, names: [A, B], params: {x: chosen, y: '2'}}]");
    p.generate(&["-P", "y=!"]);
    assert_eq!([p.read("chosen.txt"), p.read("own.txt")], ["chosen\n\nAchosen!\n\nBchosen!\n", "own\n\nCown!\n"]);
}

#[test]
fn a_bad_selection_is_reported_at_its_line() {
    let p = Project::new();
    p.write("include/a.hpp", "struct A {};\n");
    for (entry, status, message) in [
        (
            "rule: Registry\n  kinds: [Strukt]",
            1,
            "config.yaml:5:10: error: bad value for 'select.1.kinds': unknown kind",
        ),
        ("rule: Registry\n  names: ['a{']", 1, "config.yaml:5:10: error: bad value for 'select.1.names'"),
        ("names: [A]", 1, "config.yaml:4:3: error: bad value for 'select.1.rule'"),
        ("Registry", 1, "config.yaml:4:3: error: bad value for 'select.1'"),
        ("rule: Registri", 1, "config.yaml:4:9: error: there is no rule 'Registri'"),
        ("rule: Registry\n  name: [A]", 0, "config.yaml:5:9: warning: unknown key 'select.1.name'"),
        ("rule: Registry\n  names: [B]", 0, "config.yaml:4:9: warning: this selection matches nothing [W020]"),
        ("rule: Registry\n  headers: [a.hpp]", 0, "`headers` matches no input"),
    ] {
        p.write(CONFIG, format!("version: 1\nselect:\n- rule: MarkdownDocs\n- {entry}\n"));
        p.codegen(&[]).exits(status).says(message);
    }
    p.generate(&["-a", "MarkdownDocs"]);
}

#[test]
fn a_listed_library_is_in_the_model_wherever_it_is_installed() {
    for (flag, folder) in [("-isystem ../../sdk", "../sdk"), ("-I../vendor", "vendor")] {
        on_each_libclang(|p| {
            let point = format!(
                "#pragma once\nnamespace geo {{ struct Point {{ int x; }}; }}\n{}",
                anchor("Probe::geo::Point")
            );
            p.write(&format!("{folder}/geo/point.h"), &point);
            p.write(&format!("{folder}/geo/all.h"), "#include \"point.h\"\n");
            p.database(&[("src/main.cpp", &format!("g++ {flag}"))]);
            p.write("include/a.hpp", "#include <geo/all.h>\nstruct [[codegen::Probe]] Line { geo::Point from; };\n");
            p.write("include/b.hpp", "#include <geo/all.h>\n");
            p.write(CONFIG, "libraries: ['geo/**']\nselect: [{rule: Probe, names: ['geo::*']}]");
            let expression = "{ n.file, n._outputPath, (json.decode(get_node(n.memberVariables[1].typeSignature.typeId)) or n).size }";
            assert_eq!(
                p.probe(expression, &[]),
                json!([["geo/point.h", "probe.txt", 4], ["include/a.hpp", "probe.txt", 4]])
            );
            assert_eq!(p.read(&format!("{folder}/geo/point.h")), point);

            p.replace(&format!("{folder}/geo/point.h"), "int x;", "int x, y;");
            assert_eq!(p.probe("n.size", &[]), json!([8, 8]));
        });
    }
}

#[test]
fn a_header_of_the_c_library_can_be_listed() {
    let p = Project::new();
    p.write("include/a.hpp", "#include <stdlib.h>\n");
    p.write(CONFIG, "libraries: [stdlib.h]\nselect: [{rule: Probe, names: [div_t], kinds: [Struct]}]");
    assert_eq!(p.probe("{ n.file, #n.memberVariables }", &[]), json!([["stdlib.h", 2]]));
}

#[test]
fn each_of_many_selections_takes_its_own_and_is_reported_at_its_place() {
    let p = Project::new();
    p.write("include/a.hpp", "namespace app { struct One {}; struct Two {}; namespace in { struct Three {}; } }");
    p.write("include/b.hpp", "struct Four {}; struct Five {};");
    let entries = [
        "{rule: Probe, names: [app::One], params: {by: name}}",
        "{names: [None], rule: Probe}",
        "{rule: Probe, names: ['**::Three'], headers: ['include/**'], params: {by: end}}",
        "{params: {by: größe}, rule: 'Probe', names: [Four], headers: [include/a.hpp]}",
        "{rule: Probe, names: ['**'], except: [Five], headers: [include/b.hpp], params: {by: header}}",
    ];
    p.write(CONFIG, format!("select:\n- {}", entries.join("\n- ")));
    p.probe_rule("n.identifier.name .. ' by ' .. n.params.by");
    p.codegen(&[]).exits(0).says("config.yaml:3:25: warning").says("config.yaml:5:31: warning");
    let taken = Vec::from_iter(p.read("probe.txt").split('"').filter(|part| part.contains(" by ")).map(str::to_owned));
    assert_eq!(taken, ["One by name", "Three by end", "Four by header"]);
}
