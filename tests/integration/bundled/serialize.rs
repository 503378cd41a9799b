//! The four rules for serialization agree with each other, and with readers that we did not write.

use super::*;

/// The one for which `ci/setup` installs cbor2 and jsonschema.
const PYTHON: &str = "/usr/bin/python3";

const SELECT: &str = "select:
  - &all {rule: JsonSerializer, headers: [include/a.hpp], except: [app::Hex]}
  - {<<: *all, rule: Serialize}
  - {<<: *all, rule: JsonSchema}
  - {<<: *all, rule: TypeScriptTypes}
";

fn project() -> Project {
    let p = Project::new();
    p.copy_from_repository("tests/cases/serialize", "");
    p.write(".codegen/config.yaml", format!("inputs: [include]\n{SELECT}"));
    p.write("subject.hpp", "#include \"a.g.cpp\"\n#include \"a.serialize.g.hpp\"\n");
    p
}

fn with_everything() -> Project {
    let p = project();
    p.write("include/a.hpp", with_anchors(&p.read("everything.hpp")) + "using Subject = app::Everything;\n");
    p.generate(&[]);
    p
}

fn build(p: &Project, compiler: &str, flags: &[&str]) {
    let common = ["-std=c++17", "-Wold-style-cast", "-Wno-attributes", "-Iinclude", "-o", "program"];
    p.run(compiler, &[&WARNINGS[..], &common, flags].concat()).exits(0);
}

#[test]
fn every_option_and_type_has_one_form_and_every_fault_a_place() {
    let p = with_everything();
    p.assert_settled(&[]);
    build(&p, "g++", &["-fsanitize=address,undefined", "-fno-sanitize-recover", "main.cpp"]);
    p.run(PYTHON, &["everything.py"]).exits(0);
    build(&p, "clang++-19", &["-stdlib=libc++", "main.cpp"]);
    p.run(PYTHON, &["everything.py"]).exits(0);
}

#[test]
fn what_cannot_be_written_is_an_error_with_or_without_charconv() {
    let p = with_everything();
    for flag in ["-O2", "-DCODEGEN_NO_CHARCONV"] {
        build(&p, "g++", &[flag, "edges.cpp"]);
        assert_eq!(p.run(p.path("program"), &[]).exits(0).stdout, p.read("edges.txt"));
    }
}

#[test]
fn random_types_and_values_agree() {
    for_each_seed(0..2, |seed| {
        let (p, seed) = (project(), seed.to_string());
        p.write("include/a.hpp", p.run(PYTHON, &["random_types.py", "header", &seed]).exits(0).stdout);
        p.replace(".codegen/config.yaml", ", except: [app::Hex]", "");
        p.generate(&[]);
        build(&p, "clang++-19", &["main.cpp"]);
        p.run(PYTHON, &["random_types.py", "check", &seed]).exits(0);
    });
}

#[test]
fn a_wrong_use_of_an_option_names_its_cause() {
    let p = Project::new();
    for (declarations, cause) in [
        ("struct [[codegen::transparent]] In { int a, b; };", "must have one field"),
        ("struct [[codegen::rename_all(\"Title\")]] In { int a; };", "takes camelCase"),
        ("struct In { [[codegen::alias(\"b\")]] int a; int b; };", "its key \"b\" is also that of In::a"),
        ("struct In { [[codegen::flatten]] int a; };", "flatten is for a struct"),
        ("struct In { [[codegen::omit_empty]] int a; };", "omit_empty is for"),
        ("struct In { [[codegen::with(None)]] int a; };", "None needs the public static functions"),
        ("struct [[codegen::write_only]] In {};", "In is write_only"),
        ("struct [[codegen::tag(\"a\")]] In { int a; };", "also that of the option tag"),
        ("enum class In { A [[codegen::rename(\"B\")]], B };", "A and B are both \"B\""),
        ("class In { int a; };", "give In an anchor inside the class"),
        (
            "struct In {};\ntemplate <class J> void to_json(J&, const In&);\ntemplate <class J> void from_json(const J&, In&);",
            "codegen::with",
        ),
    ] {
        p.write("include/a.hpp", format!("{declarations}\nstruct [[codegen::Serialize]] Out {{ In in; }};\n"));
        p.untouched_by(|| p.fail(&[], cause));
    }
}

#[test]
fn a_hand_written_conversion_counts_however_it_applies() {
    let p = Project::new();
    p.copy_from_repository("tests/cases/serialize/converted.hpp", "include/a.hpp");
    p.write("include/money.hpp", "#pragma once\nstruct Money { int cents = 1; };\n");
    p.write("include/other.hpp", "#include \"money.hpp\"\ntemplate <class J> void to_json(J&, const Money&);\n");
    p.codegen(&[]).exits(0).says("Money has a conversion in include/other.hpp, which is not used");
    p.write("main.cpp", "#include <iostream>\n#include \"a.g.cpp\"\nint main() { std::cout << nlohmann::json(nlohmann::json(All()).get<All>()); }\n");
    assert_eq!(
        run_strictly(&p, &["-std=c++17", "main.cpp"]),
        r#"{"alarm":{"ms":2000,"tune":0},"key":"abc","money":{"cents":1},"stamp":9,"tone":"tone 1"}"#
    );
}
