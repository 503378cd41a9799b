//! `env.get`.

use serde_json::json;
use walkdir::WalkDir;

use crate::project::*;

fn project() -> Project {
    let p = Project::new();
    p.write("include/a.hpp", "struct [[codegen::Probe]] A {};\n");
    p
}

#[test]
fn env_has_layers_and_an_allowlist() {
    let p = project().with_env("A", "os").with_env("B", "os").with_env("SECRET", "hidden");
    p.write(".codegen/shared/.env", "B=shared\nC=shared\nD=shared\nE=$SECRET\n");
    p.write(".codegen/rules/Probe/.env", "C=rule\nD=rule\n");
    p.rule("Other", NAME, "permissions: {env: {os_allowlist: [SECRET]}}");
    p.write(".codegen/rules/Other/.env", "OTHERS=1\n");
    let expression = "`{env.get('A')} {env.get('B')} {env.get('C')} {env.get('D')} {env.get('E')} {env.get('SECRET')} {env.get('OTHERS')}`";
    assert_eq!(
        p.probe(expression, &["--allow-env", "A", "--allow-env", "B", "--env", "D=flag"]),
        json!(["os shared rule flag $SECRET nil nil"])
    );
}

#[test]
fn no_message_and_no_cache_file_shows_a_value() {
    let p = project().with_env("TOKEN", "hunter2");
    let config = "permissions: {env: {os_allowlist: [TOKEN]}}\noutput: {format: true}";
    p.rule("Probe", "return { source = '// ' .. env.get('TOKEN') .. env.get('FLAG') }", config);
    p.generate(&["--env", "FLAG=hunter2"]);
    assert!(p.read("include/a.g.cpp").contains("hunter2"));
    for entry in
        WalkDir::new(p.path(".codegen/cache")).into_iter().flatten().filter(|entry| entry.file_type().is_file())
    {
        assert!(!String::from_utf8_lossy(&std::fs::read(entry.path()).unwrap()).contains("hunter2"), "{entry:?}");
    }
    p.rule("Probe", "error('bad token ' .. env.get('TOKEN'))", config);
    p.fail(&[], "bad token ***").never_says("hunter2");
    p.write(".codegen/rules/Probe/.env", "TOKEN='hunter\"2\\x'\n");
    for shown in ["{ token }", "{ [token] = 1 }", "json.encode(token)", "{ json.encode({ token }) }"] {
        p.rule("Probe", &format!("local token = env.get('TOKEN') warn({shown}) error({shown})"), config);
        p.fail(&[], "***").never_says("hunter");
    }
    p.write(".codegen/rules/Probe/.env", "OK=1\nhunter2\n");
    p.fail(&[], ".env:2:1").never_says("hunter2");
}
