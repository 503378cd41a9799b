//! Which headers a run reads.

use serde_json::json;

use crate::project::*;

fn mark(p: &Project, names: &[&str]) {
    for (index, name) in names.iter().enumerate() {
        p.write(name, format!("struct [[codegen::Probe]] S{index} {{}};\n"));
    }
}

#[test]
fn folders_are_searched_in_order_for_hand_written_headers() {
    let p = Project::new();
    let found = ["a/build/x.hxx", "a/kept.tmp.h", "a/z.H", "b é.h++", "c.hh"];
    mark(
        &p,
        &[
            &found[..],
            &[".hidden/x.h", "a/x.tmp.h", "ignored/x.h", "build/x.h", "out/x.h", "vendor/x.h", "x.cpp", "x.inl"],
        ]
        .concat(),
    );
    p.write("generated.h", format!("{BANNER}\nstruct [[codegen::Probe]] G {{}};\n"));
    p.write("out/CMakeCache.txt", "");
    p.write(".gitignore", "/ignored/\r\n*.tmp.h\r\n");
    p.write("a/.gitignore", "!kept.tmp.h\n");
    p.write(".codegen/config.yaml", "excludes: [vendor]\n");
    p.symlink("a/loop", "..");
    p.symlink("dangling.h", "nowhere");
    assert_eq!(p.probe("n.file", &[]), json!(found));
}

#[test]
fn a_named_file_is_always_read_and_only_once() {
    let p = Project::new();
    mark(&p, &[".hidden/x.inl", "include/a.hpp", "other/b.hpp"]);
    p.write(".codegen/config.yaml", "inputs: [other]\n");
    assert_eq!(
        p.probe("n.file", &["-i", "include", "-i", "./.hidden/x.inl", "-i", "include/a.hpp"]),
        json!(["include/a.hpp", ".hidden/x.inl"])
    );
    assert_eq!(p.probe("n.file", &[]), json!(["other/b.hpp"]));
    p.fail(&["-i", "nowhere"], "nowhere: error: the input does not exist [E011]");
}

#[test]
fn a_project_without_markers_needs_no_libclang_and_gains_no_file() {
    let p = Project::new().with_env("LIBCLANG_PATH", "/nowhere");
    p.write(
        "include/a.hpp",
        "#include <missing>\nnamespace codegen { struct R; }\n// [[codegen::R]]\nint f(codegen::R*);\n",
    );
    assert_eq!(p.generate(&[]).stderr, "");
    assert!(!p.exists(".codegen/cache/manifest.json"));
}
