//! What `init` sets up for an editor.

use serde_json::{Map, Value, json};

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
}

/// A config with every key of the schema.
fn example(schema: &Value, whole: &Value) -> Value {
    let schema = schema["$ref"].as_str().map_or(schema, |path| whole.pointer(&path[1..]).unwrap());
    if let Some(value) = schema.get("default").or(schema["examples"].get(0)) {
        return value.clone();
    } else if let Some(keys) = schema["properties"].as_object() {
        return keys.iter().map(|(key, of)| (key.clone(), example(of, whole))).collect::<Map<_, _>>().into();
    }
    match schema["type"].as_str() {
        Some("array") => {
            schema["items"].get("enum").cloned().unwrap_or_else(|| json!([example(&schema["items"], whole)]))
        }
        Some("object") => schema.get("additionalProperties").map_or(json!({}), |of| json!({"r": example(of, whole)})),
        Some("string") => json!("R"),
        Some("number") => json!(100),
        _ => schema["enum"].get(0).cloned().unwrap_or(json!(false)),
    }
}

#[test]
fn the_program_takes_every_key_of_the_schemas() {
    let p = Project::empty();
    p.generate(&["init"]);
    p.rule("R", NAME, "");
    p.write(".codegen/rules/R/R", "");
    p.write(".codegen/shared/R.luau", "return {}");
    for (kind, config) in [("project", ".codegen/config.yaml"), ("rule", ".codegen/rules/R/config.yaml")] {
        let schema: Value = serde_json::from_str(&p.read(&format!(".codegen/editor/{kind}.schema.json"))).unwrap();
        let mut keys = example(&schema, &schema);
        if let Some(params) = keys.pointer_mut("/select/0/params") {
            // The schema lists the params of every rule, and the selected one has none.
            *params = json!({});
        }
        assert!(keys.as_object().unwrap().len() > 10);
        p.write(config, keys.to_string());
        p.generate(&["list"]);
    }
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
