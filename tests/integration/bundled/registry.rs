//! The rule Registry.

use super::*;

#[test]
fn the_registry_calls_for_every_type_in_order() {
    let p = Project::new();
    p.write("include/registry.hpp", "#pragma once\n#include <cstdio>\ntemplate <class T> void registerType() { std::printf(\"%zu \", sizeof(T)); }\n");
    p.write(
        "include/a.hpp",
        "#pragma once\nnamespace z { class [[codegen::Registry]] Same { public: char c[3]; }; }\n",
    );
    p.write("include/b.hpp", "#pragma once\nnamespace a { struct [[codegen::Registry]] Same { enum [[codegen::Registry]] In : short {}; }; }\n");
    p.write("src/main.cpp", "namespace game { void all(); }\nint main() { game::all(); }\n");
    p.generate(&["-P", "registryInclude=registry.hpp", "-P", "registryFunction=game::all"]);
    assert_eq!(p.compile_and_run(&["src/main.cpp", "generated/registry.g.cpp"]), "1 2 3 ");
}

#[test]
fn a_call_that_nothing_declares_is_a_warning() {
    let p = Project::new();
    p.write("include/a.hpp", "struct [[codegen::Registry]] A {};\n");
    p.codegen(&[]).exits(0).says("warning: no marked header declares registerType");
}
