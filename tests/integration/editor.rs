//! What `init` sets up for an editor.

use serde_json::{Value, json};

use crate::project::*;

#[test]
fn each_alias_leads_an_editor_to_the_module_that_a_script_gets() {
    let p = Project::new();
    p.generate(&["init"]);
    p.write(".codegen/shared/acme/x.luau", "return {}");
    let aliases = serde_json::from_str::<Value>(&p.read(".codegen/.luaurc")).unwrap()["aliases"].take();
    p.write("include/a.hpp", "struct [[codegen::Probe]] A {};\n");
    for (alias, module, plain) in [("codegen", "cpp", "codegen/cpp"), ("shared", "acme/x", "acme/x")] {
        assert!(p.exists(&format!(".codegen/{}/{module}.luau", aliases[alias].as_str().unwrap())));
        assert_eq!(p.probe(&format!("require('@{alias}/{module}') == require('{plain}')"), &[]), json!([true]));
    }
}

#[test]
fn the_settings_of_the_user_stay() {
    let p = Project::empty();
    p.write(".vscode/settings.json", "{ /* mine */ }");
    p.generate(&["init"]).says("settings.json stays as it is").says("luau-lsp.types.definitionFiles");
    assert_eq!(p.read(".vscode/settings.json"), "{ /* mine */ }");
    assert!(p.read(".vscode/launch.json").contains("\"debugServer\": 50001"));
}

#[test]
fn the_schemas_and_the_program_agree_on_edge_values() {
    let p = Project::empty();
    p.generate(&["init"]);
    p.rule("R", NAME, "");
    p.write(".codegen/rules/R/R", "");
    p.write(".codegen/shared/R.luau", "return {}");
    let compared = p.run("/usr/bin/python3", &[&format!("{REPOSITORY}/tests/cases/schemas.py")]).exits(0);
    assert_eq!(compared.stdout, "");
}

#[test]
fn the_schema_of_the_project_knows_the_options_and_params_of_its_rules() {
    let p = Project::empty();
    p.rule(
        "R",
        NAME,
        "options: {unit: {description: Its unit., args: {name: string}}}\nparams:\n  # How many.\n  count: 1\n",
    );
    p.generate(&["init"]);
    let schema: Value = serde_json::from_str(&p.read(".codegen/editor/project.schema.json")).unwrap();
    let described = |kind: &str, name: &str| schema["definitions"][kind]["properties"][name]["description"].clone();
    assert_eq!(
        [described("options", "unit"), described("params", "count")],
        ["R, unit(name: string): Its unit.", "R: How many."]
    );
}
