//! Other standard libraries, compilers and disks than those of a plain Linux.

use crate::project::*;

#[test]
fn each_bundled_sample_gives_the_same_code_with_libcxx() {
    for rule in std::fs::read_dir(format!("{REPOSITORY}/rules")).unwrap().flatten() {
        let name = rule.file_name().into_string().unwrap();
        if !rule.path().join("tests").is_dir() {
            continue;
        }
        let [usual, other] = ["", "-stdlib=libc++"].map(|library| {
            let p = Project::new();
            p.database(&[("src/main.cpp", &format!("clang++-19 -std=c++20 {library}"))]);
            p.copy_from_repository(&format!("rules/{name}/tests/input"), "include");
            let outputs = p.generate(&["--list-outputs"]).stdout;
            p.generate(&[]);
            outputs.lines().map(|output| p.read(output)).collect::<Vec<_>>()
        });
        assert!(!usual.is_empty(), "{name}");
        assert_eq!(usual, other, "{name}");
    }
}
