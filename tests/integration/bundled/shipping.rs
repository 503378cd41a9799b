//! A library takes ToString, is installed, and is linked by another project.

use super::*;

use crate::cmake_project::Build;

#[test]
fn an_installed_library_of_each_shape_has_the_functions() {
    let shared = "add_library(lib SHARED empty.cpp)\nset_target_properties(lib PROPERTIES CXX_VISIBILITY_PRESET hidden CXX_STANDARD 11)\n\
                  target_compile_options(lib PRIVATE -fno-exceptions)\ncodegen_generate(lib INPUTS include PARAMS exportMacro=LIB_API)\n";
    let header_only = "set(CMAKE_CXX_STANDARD 11)\nadd_library(lib INTERFACE)\ncodegen_generate(lib INPUTS include PARAMS inlineDefinitions=true)\n";
    for (body, linked) in [(shared, &["-llib", "-L../prefix/lib", "-Wl,-rpath,../prefix/lib"][..]), (header_only, &[])]
    {
        let b = Build::new("Ninja");
        let header = "#pragma once\n#include <cstring>\n#define LIB_API __attribute__((visibility(\"default\")))\nnamespace lib {\nenum class Color { Red, Green };\n@ToString::lib::Color\n}";
        b.write("include/color.hpp", with_anchors(header));
        b.configure(&format!("{body}install(TARGETS lib DESTINATION lib)\nexport(TARGETS lib FILE lib.cmake)\ninstall(DIRECTORY include DESTINATION .)\n"));
        b.build(&[]).exits(0).never_says("warning");
        b.run("cmake", &["--install", b.folder, "--prefix", "../prefix"]).exits(0);
        b.remove("include");
        b.write(
            "main.cpp",
            "#include <cstdio>\n#include <color.hpp>\nint main() { std::puts(toString(lib::Color::Green)); }\n",
        );
        let compiled = [&["-std=c++11", "-I../prefix/include", "main.cpp", "-o", "../program"], linked].concat();
        b.run("g++", &[&WARNINGS[..], &compiled].concat()).exits(0);
        assert_eq!(b.run(b.outside.join("program"), &[]).exits(0).stdout, "Green\n");
    }
}
