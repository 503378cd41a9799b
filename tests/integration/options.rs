//! Options, params, annotations and the messages of rules. The cases are the documents in `tests/cases/options`.

use crate::cases::run_sessions;

#[test]
fn warnings_can_be_denied() {
    run_sessions("options/denying.md");
}

#[test]
fn a_rule_can_report_at_any_node() {
    run_sessions("options/messages.md");
}
