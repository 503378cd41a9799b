//! Hooks, other build systems, and the docs followed word for word.

use crate::project::*;

fn with_enum() -> Project {
    let p = Project::new();
    p.write(
        "include/a b.hpp",
        format!("#pragma once\nenum class [[codegen::MarkdownDocs]] E {{ X }};\n{}", anchor("ToString::E")),
    );
    p
}

#[test]
fn pre_commit_fails_a_commit_until_the_generated_files_are_in_it() {
    let hooks = Project::empty();
    hooks.copy_from_repository(".pre-commit-hooks.yaml", ".pre-commit-hooks.yaml");
    hooks.init_git();
    let commit = |p: &Project| p.run("sh", &["-c", "git add -A && git commit -qm change"]);
    commit(&hooks).exits(0);
    let revision = hooks.run("git", &["rev-parse", "HEAD"]).stdout;

    let p = with_enum().with_env("PRE_COMMIT_HOME", hooks.outside.to_str().unwrap());
    let use_hook = |id: &str| {
        p.write(
            ".pre-commit-config.yaml",
            format!("repos:\n- repo: {}\n  rev: {revision}  hooks: [{{id: {id}}}]\n", hooks.root.display()),
        )
    };
    p.init_git();
    p.run("pre-commit", &["install"]).exits(0);
    use_hook("codegen");
    commit(&p).exits(1);
    p.run("git", &["commit", "-qam", "change"]).exits(1).says("generated/reference.md: error").says("E053");
    commit(&p).exits(0);

    // Only a new file changes here, and the fan-in file must keep the header that is not staged.
    p.write("include/b.hpp", "struct [[codegen::MarkdownDocs, codegen::Registry]] B {};\n");
    commit(&p).exits(1);
    assert!(p.read("generated/reference.md").contains("## `E`"));
    commit(&p).exits(0);

    use_hook("codegen-check");
    p.replace("include/b.hpp", " B ", " C ");
    commit(&p).exits(1).says("+## `C`");
    assert!(p.read("generated/reference.md").contains("## `B`"));

    use_hook("codegen-blocks");
    p.remove("build");
    p.write("include/c.hpp", format!("enum Late {{ Y }};\n{}", anchor("ToString::Late")));
    commit(&p).exits(1).says("W028");
    commit(&p).exits(0);
    assert!(p.read("include/c.hpp").contains("toString") && !p.exists("include/c.g.cpp"));
}

#[test]
fn list_outputs_writes_nothing() {
    let p = with_enum();
    assert_eq!(
        p.untouched_by(|| p.generate(&["--list-outputs", "-o", "out"])).stdout,
        "out/generated/reference.md\nout/include/a b.g.cpp\n"
    );
}

#[test]
fn make_reads_the_depfile() {
    let p = with_enum();
    p.write(".codegen/shared/a.luau", "");
    p.write("Makefile", "include deps.d\n%.cpp:\n\ttrue\n");
    p.generate(&["--depfile", "deps.d", "--aggregate", "all.cpp"]);
    let aggregate = p.path("all.cpp");
    let is_current = || p.run("make", &["-q", aggregate.to_str().unwrap()]).status == Some(0);
    for name in ["include/a b.hpp", ".codegen/shared/a.luau", "build/compile_commands.json"] {
        let set_time = |name: &str, seconds| {
            std::fs::File::open(p.path(name))
                .unwrap()
                .set_modified(std::time::UNIX_EPOCH + std::time::Duration::from_secs(seconds))
                .unwrap()
        };
        set_time("all.cpp", 4_000_000_000);
        assert!(is_current());
        set_time(name, 4_000_000_001);
        assert!(!is_current(), "{name}");
        set_time(name, 1);
    }
}
