//! What scripts can and cannot do.

use serde_json::json;

use crate::project::*;

fn project() -> Project {
    let p = Project::new();
    p.write("include/a.hpp", "struct [[codegen::Probe]] A {};\nstruct [[codegen::Probe]] B {};\n");
    p
}

#[test]
fn there_is_no_way_to_files_processes_or_bytecode() {
    let p = project();
    p.write(".codegen/rules/side.luau", "return 1");
    let reachable = "io or load or loadstring or loadfile or dofile or getfenv or setfenv or package or os.execute or os.getenv or os.remove or string.dump or debug.info";
    let expression = format!(
        "{{ not ({reachable}), (pcall(require, '../side')), (pcall(require, '.codegen/rules/side')), (pcall(function() json.encode = nil end)) }}"
    );
    assert_eq!(p.probe(&expression, &[])[0], json!([true, false, false, false]));
}

#[test]
fn nothing_carries_from_one_call_to_the_next() {
    let p = project();
    p.write(".codegen/shared/a.luau", "local calls = 0\nfunction count() calls += 1 _G.total = (total or 0) + 1 require('m/state').n += 1 return calls + total + require('m/state').n end");
    p.write(".codegen/shared/m/state.luau", "return { n = 0 }");
    let values = p.probe("{ count(), math.random() }", &["-j1"]);
    assert_eq!((&values[0][0], &values[0]), (&json!(3), &values[1]));
    p.assert_settled(&[]);
}

#[test]
fn print_goes_to_standard_error_in_match_order() {
    let p = project();
    p.probe_rule("print(n.identifier.name, 1, nil)");
    for _ in 0..2 {
        assert_eq!(p.generate(&["-j4"]).says("A\t1\tnil\nB\t1\tnil\n").stdout, "");
    }
}

#[test]
fn limits_are_fatal_whoever_catches_the_error() {
    let p = project();
    let hog = "function() local t = {} for i = 1, 1e9 do t[i] = string.rep('x', 1e5) .. i end end";
    let (memory, time) = ("limits: {script_memory_mib: 8}", "limits: {script_seconds: 0.5}");
    for (config, attempt, message) in [
        (memory, format!("pcall({hog})"), "memory limit of 8 MiB"),
        (memory, format!("xpcall({hog}, function() return 1 end)"), "memory limit"),
        (memory, format!("coroutine.resume(coroutine.create({hog}))"), "memory limit"),
        (memory, format!("pcall(coroutine.wrap({hog}))"), "memory limit"),
        (memory, "pcall(json.decode, '[' .. string.rep('[],', 1e6) .. '1]')".into(), "memory limit"),
        (time, "while true do pcall(function() while true do end end) end".into(), "limit of 0.5 s"),
        (time, "string.find(string.rep('a', 2e7), string.rep('a', 1e7) .. 'b', 1, true)".into(), "limit of 0.5 s"),
    ] {
        p.write(".codegen/config.yaml", config);
        p.rule("Probe", &format!("if n.identifier.name == 'B' then {attempt} end {NAME}"), "");
        p.untouched_by(|| p.codegen(&[]).exits(2).says(message).says("E006").says("entity: B"));
    }
}

#[test]
fn json_decodes_to_plain_tables_and_encodes_one_way() {
    let p = project();
    let cases = [
        (
            r#"json.encode({ b = 1.0, a = { 2^53, -0.5, "é\n" }, c = {} })"#,
            json!(r#"{"a":[9007199254740992,-0.5,"é\n"],"b":1,"c":[]}"#),
        ),
        (
            r#"json.encode(json.decode('{"o":{},"gone":{"k":null},"list":[1,null,3]}'))"#,
            json!(r#"{"gone":{},"list":[1,null,3],"o":{}}"#),
        ),
        (
            "json.decode('{') == nil and json.decode('1 2') == nil and json.decode('null') == nil and json.decode(nil) == nil",
            json!(true),
        ),
        ("getmetatable(json.decode('[]')) == nil and #table.clone(json.decode('[1]')) == 1", json!(true)),
        (
            "select(2, pcall(json.encode, { 1, a = 2 }))",
            json!("JSON cannot hold a mixed table, with both list items and named keys"),
        ),
        ("select(2, pcall(function() local t = {} t[1] = t return json.encode(t) end)):match('cycle')", json!("cycle")),
        ("pcall(json.encode, 0 / 0) or pcall(json.encode, print)", json!(false)),
    ];
    let listed: Vec<_> = cases.iter().map(|(expression, _)| format!("({expression})")).collect();
    assert_eq!(p.probe(&format!("{{ {} }}", listed.join(", ")), &[])[0], json!(cases.map(|(_, expected)| expected)));
}

#[test]
fn json_past_the_limits_is_reported_without_a_crash() {
    let p = project();
    let deep_table = "local t = {} for i = 1, 1e5 do t = { t } end";
    for attempt in [
        "pcall(json.decode, string.rep('[', 1e6))".into(),
        format!("{deep_table} json.encode(t)"),
        format!("{deep_table} do return t end"),
    ] {
        p.rule("Probe", &format!("{attempt} {NAME}"), "");
        p.fail(&[], "limit of 1000 levels [E046]");
    }
    p.rule("Probe", "local function deeper() return 1 + deeper() end deeper()", "");
    p.fail(&[], "stack overflow");
}
