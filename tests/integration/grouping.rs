//! `grouping.luau`: fan-in, order, and bad paths.

use crate::project::*;

fn project() -> Project {
    let p = Project::new();
    p.write("include/a.hpp", "namespace n { struct [[codegen::R]] Z {}; struct [[codegen::R]] B {}; }\n");
    p.write("include/b.hpp", "struct [[codegen::R]] M {};\n");
    p.rule("R", NAME, "");
    p
}

fn names(p: &Project, file: &str) -> String {
    p.read(file).lines().skip(1).filter_map(|line| line.strip_prefix("// ")).collect()
}

#[test]
fn order_comes_from_matching_or_the_sorted_input_or_a_list() {
    let p = project();
    let sort = "table.sort(n.entities, function(a, b) return a.structName < b.structName end)";
    let list = "local all = {} for _, e in n.entities do table.insert(all, 1, { registryId = e.registryId, path = 'all.cpp' }) end return all";
    let by_number = "local paths = {} for _, e in n.entities do paths[e.registryId] = 'all.cpp' end return paths";
    let fan_in = route("'all.cpp'");
    for (script, order) in [
        (fan_in.as_str(), "ZBM"),
        (&format!("{sort} json.decode(input) {fan_in}"), "BMZ"),
        (list, "MBZ"),
        (by_number, "ZBM"),
    ] {
        p.script("R", "grouping", script);
        p.generate(&[]);
        assert_eq!(names(&p, "all.cpp"), order);
    }
}

#[test]
fn scripts_get_the_default_path_the_params_and_the_final_path() {
    let p = project();
    p.rule("R", "return { source = '// ' .. n._outputPath }", "params: {top: x}");
    p.script("R", "grouping", &route("`{n.params.top}/{e.namespaces[1] or e.qualifiedName}/{e.defaultPath}`"));
    p.generate(&["-P", "top=gen"]);
    assert_eq!(names(&p, "gen/M/include/b.g.cpp"), "gen/M/include/b.g.cpp");
    assert!(p.exists("gen/n/include/a.g.cpp"));
}

#[test]
fn an_omitted_or_escaping_path_skips_one_entity() {
    let p = project();
    p.symlink("link", &p.outside);
    for bad in ["x/../../out.cpp", "link/out.cpp", p.outside.join("out.cpp").to_str().unwrap(), "", "folder/"] {
        p.script("R", "grouping", &route(&format!("({{ Z = 'ok.cpp', B = '{bad}' }})[e.structName]")));
        p.fail(&[], "E004").says("E005");
        assert_eq!(names(&p, "ok.cpp"), "Z");
        assert!(!p.exists("../out.cpp"));
    }
}

#[test]
fn a_path_from_the_config_cannot_escape_either() {
    let p = project();
    p.rule("R", NAME, "output: {outputDirectory: ..}");
    p.fail(&[], "E005");
    assert!(!p.exists("../a.g.cpp"));
}

#[test]
fn a_failure_falls_back_to_the_default_paths() {
    let p = project();
    for script in ["error('no')", "return 7", "return '{\"1\": 2}'"] {
        p.script("R", "grouping", script);
        p.fail(&[], "E008");
        assert_eq!(names(&p, "include/a.g.cpp"), "ZB");
    }
}
