//! `--debug`, driven by Microsoft's client of the Debug Adapter Protocol, and `codegen test --coverage`.

use std::net::TcpListener;

use crate::project::*;

fn project() -> Project {
    let p = Project::new().with_env("NODE_PATH", &format!("{REPOSITORY}/target/tools/node_modules"));
    p.copy_from_repository("tests/cases/debugger/project", ".");
    p
}

fn debug(p: &Project, session: &str) {
    p.run("node", &[&format!("{REPOSITORY}/tests/cases/debugger/sessions.cjs"), session]).exits(0);
}

#[test]
fn a_client_steps_through_each_call_once_and_changes_no_output() {
    let (debugged, plain) = (project(), project());
    debug(&debugged, "steps");
    plain.generate(&[]);
    for name in ["include/a.hpp", "include/a.g.cpp"] {
        assert_eq!(debugged.read(name), plain.read(name));
    }
    // Now the cache has every result.
    debugged.untouched_by(|| debug(&debugged, "steps"));
}

#[test]
fn breakpoints_work_in_the_prelude_in_coroutines_and_in_bundled_rules() {
    debug(&project(), "everywhere");
}

#[test]
fn try_and_test_stop_where_an_error_arises() {
    debug(&project(), "errors");
}

#[test]
fn a_client_can_pause_and_leave() {
    debug(&project(), "pauses");
}

#[test]
fn a_port_in_use_is_an_error() {
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = taken.local_addr().unwrap().port().to_string();
    project().fail(&["--debug", "--debug-port", &port], &format!("cannot wait for a debugger at port {port}"));
}

#[test]
fn coverage_lists_the_lines_that_no_sample_runs() {
    let p = project();
    p.write(".codegen/rules/R/unused.luau", "local a = 1\n\nreturn a\n");
    let expected = "R: updated\n.codegen/rules/R/transform.luau: no sample runs 13-14, 17\n\
        .codegen/rules/R/unused.luau: no sample runs 1-3\nR: the samples run 15 of 20 lines\n1 passed, 0 failed\n";
    assert_eq!(p.generate(&["test", "--coverage", "--update"]).stdout, expected);
    assert!(
        p.generate(&["test", "ToString", "--coverage"]).stdout.contains("<bundled>/ToString/bodies.luau: no sample")
    );
}
