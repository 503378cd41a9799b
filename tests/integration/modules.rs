//! C++20 modules, and the syntax of C++26.

use crate::cases::run_sessions_with;
use crate::project::*;

#[test]
fn modules_are_read_from_their_sources_on_each_libclang() {
    for folder in libclangs() {
        run_sessions_with("modules/reading.md", &folder);
    }
}

#[test]
fn cpp26_is_read_or_passed_over_on_each_libclang() {
    for folder in libclangs() {
        run_sessions_with("modules/cpp26.md", &folder);
    }
}

/// `ci/setup` installs this, as Debian's CMake is too old for modules.
fn newer_cmake() -> String {
    format!("{REPOSITORY}/target/tools/bin/cmake")
}

#[test]
fn a_cmake_project_of_modules_needs_one_build_after_an_edit() {
    let p = Project::empty();
    p.copy_from_repository("tests/cases/modules/shop", ".");
    p.generate(&["init"]);
    p.run(newer_cmake(), &["-G", "Ninja", "-B", "build", "-DCMAKE_CXX_COMPILER=clang++-19"]).exits(0);
    let output_after_one_build = || {
        let built = p.run(newer_cmake(), &["--build", "build", "-j2"]).exits(0);
        assert!(!built.stdout.contains("warning"), "{}", built.stdout);
        let printed = p.run(p.path("build/app"), &[]).exits(0).stdout;
        assert!(!p.run(newer_cmake(), &["--build", "build"]).exits(0).stdout.contains("Building"));
        printed
    };
    assert_eq!(output_after_one_build(), p.read("expected.txt"));
    p.generate(&["verify", "-p", "build"]).says("the compiler confirms");

    // The first edit changes a block of the interface, and the second only an implementation unit's input.
    p.replace("geo/geo.cppm", "  T item{7};", "  T item{7};\n  int more = 8;");
    p.replace("units/units.cppm", "Metre, Foot", "Metre, Yard, Foot = Yard");
    let expected = p.read("expected.txt").replace("Foot", "Yard").replace(":7}", ":7,\"more\":8}");
    assert_eq!(
        output_after_one_build(),
        expected.replace("item geo::Box{item=7}", "item more geo::Box{item=7, more=8}")
    );
}
