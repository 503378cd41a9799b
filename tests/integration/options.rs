//! Options, params, annotations and the messages of rules. The cases are the documents in `tests/cases/options`.

use crate::cases::{run_sessions, run_sessions_with};
use crate::project::libclangs;

#[test]
fn warnings_can_be_denied() {
    run_sessions("options/denying.md");
}

#[test]
fn a_rule_can_report_at_any_node() {
    run_sessions("options/messages.md");
}

#[test]
fn options_are_checked() {
    run_sessions("options/checking.md");
}

#[test]
fn arguments_are_named_and_evaluated_on_each_libclang() {
    for folder in libclangs() {
        run_sessions_with("options/arguments.md", &folder);
    }
}

#[test]
fn params_have_types() {
    run_sessions("options/params.md");
}

#[test]
fn the_config_annotates_declarations() {
    run_sessions("options/annotate.md");
}

#[test]
fn selections_go_by_typedefs_and_members() {
    run_sessions("options/selections.md");
}

#[test]
fn support_files_are_copied_beside_the_outputs() {
    run_sessions("options/support.md");
}
