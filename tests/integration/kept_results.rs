//! A rule's kept result goes when anything that it rests on changes, in whichever header that is.

use std::collections::BTreeSet;

use crate::project::*;

/// Each is asked from a header of its own, which includes nothing that is edited but `near.inc`.
const QUESTIONS: [&str; 18] = [
    "(json.decode(get_node(far) or '{}')).size",
    "find_struct_by_name('Late')",
    "find_symbols('space::Late')",
    "struct_has_attribute(far, 'nodiscard')",
    "struct_has_method(far, 'work')",
    "struct_has_member(far, 'more')",
    "struct_has_default_constructor(far)",
    "get_base_classes(far)",
    "base_classes(far)",
    "get_derived_classes(far)",
    "get_definition_header('Late')",
    "symbol_summary(far)",
    "members(far)",
    "members(json.decode(find_symbols('space'))[1])",
    "references(far)",
    "get_entity(far)",
    "includes_header('cstddef')",
    "evaluate('NEAR + 1')",
];

const EDITS: [(&str, &str, &str); 10] = [
    ("far.hpp", "int first;", "int first; int more;"),
    ("far.hpp", "int more;", "int more; void work();"),
    ("far.hpp", "void work();", "void work(); Far(int);"),
    ("far.hpp", "struct Far {", "struct [[nodiscard]] Far : Base {"),
    ("far.hpp", "[[nodiscard]]", "[[nodiscard, codegen::Watch]]"),
    ("other.hpp", "struct Early {};", "struct Early {}; struct Late {};"),
    ("other.hpp", "struct Late {};", "struct Late : Far {};"),
    ("near.inc", "#define NEAR 1", "#include <cstddef>\n#define NEAR 2"),
    ("other.hpp", "struct Late : Far {};", ""),
    ("far.hpp", "#pragma once", "#pragma once\n"),
];

#[test]
fn each_query_follows_an_edit_to_a_header_that_its_asker_does_not_include() {
    let p = Project::new();
    p.write("include/near.inc", "#pragma once\n#define NEAR 1\n");
    p.write("include/far.hpp", "#pragma once\nstruct [[codegen::Keep]] Base {};\nstruct Far { int first; };\n");
    p.write(
        "include/other.hpp",
        "#include \"far.hpp\"\nstruct [[codegen::Keep]] Other {};\nnamespace space { struct Early {}; }\n",
    );
    let mut askers = String::new();
    for (number, question) in QUESTIONS.iter().enumerate() {
        let asker = format!("struct Far;\nstruct [[codegen::Watch]] W{number} {{ Far* far; }};\n");
        p.write(&format!("include/w{number}.hpp"), format!("#include \"near.inc\"\n{asker}"));
        askers += &format!("W{number} = function(far) return {question} end,\n");
    }
    p.rule("Keep", NAME, "");
    let transform = format!(
        "local ask = ({{ {askers} }})[n.identifier.name]\n\
         return {{ source = `// {{ask and ask(n.memberVariables[1].typeSignature.typeId)}}` }}"
    );
    p.rule("Watch", &transform, "");
    let answers = || Vec::from_iter((0..QUESTIONS.len()).map(|number| p.read(&format!("include/w{number}.g.cpp"))));
    p.generate(&[]);
    let mut unchanged = BTreeSet::from(QUESTIONS);
    for (file, old, new) in EDITS {
        let before = answers();
        p.replace(&format!("include/{file}"), old, new);
        p.generate(&[]);
        let fresh = p.codegen(&["--check", "--no-cache"]);
        assert_eq!((fresh.status, fresh.stdout.as_str()), (Some(0), ""), "after {new}");
        for ((question, before), after) in QUESTIONS.iter().zip(before).zip(answers()) {
            unchanged.retain(|left| left != question || before == after);
        }
    }
    assert_eq!(unchanged, BTreeSet::new());
}

#[test]
fn a_new_output_counts_for_a_grouping_that_is_otherwise_the_same() {
    let p = Project::new();
    p.write("include/a.hpp", "struct [[codegen::R]] A {};\n");
    let transform = "return { source = '// main', outputs = { more = n._outputPaths.more and '// more' } }";
    p.rule("R", transform, "");
    p.script("R", "grouping", &route("'all.g.cpp'"));
    p.generate(&[]);
    p.rule("R", transform, "outputs: {more: {outputNameTemplate: '{{.InputFile}}.g.hpp'}}");
    p.generate(&[]);
    assert!(p.read("include/a.g.hpp").contains("// more"));
}

#[test]
fn a_slot_that_the_config_lost_is_an_error_at_once() {
    let p = Project::new();
    p.write("include/a.hpp", "struct [[codegen::R]] A {};\n");
    let transform = "return { source = '// main', inline = { spare = '' } }";
    p.rule("R", transform, "slots: [inside, spare]");
    p.generate(&[]);
    p.rule("R", transform, "slots: [inside]");
    p.fail(&[], "there is no slot 'spare'");
}
