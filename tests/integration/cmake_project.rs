//! A scratch project that is built with CMake.

use std::ops::Deref;

use crate::project::*;

pub const APP: &str = "add_executable(app main.cpp)\n";
pub const GENERATE: &str = "codegen_generate(app INPUTS include)\n";

pub fn marked_enum(name: &str, enumerators: &str, before: &str) -> String {
    let anchor = anchor(&format!("ToString::{name}"));
    format!("#pragma once\n#include <string_view>\n{before}\nenum class {name} {{\n{enumerators}\n}};\n{anchor}")
}

pub struct Build {
    project: Project,
    pub generator: &'static str,
    /// From the project's root.
    pub folder: &'static str,
}

impl Deref for Build {
    type Target = Project;

    fn deref(&self) -> &Project {
        &self.project
    }
}

pub fn with_ninja_and_make(test: impl Fn(&Build)) {
    for generator in ["Ninja", "Unix Makefiles"] {
        eprintln!("with {generator}");
        test(&Build::new(generator));
    }
}

impl Build {
    /// Its program prints `Green`.
    pub fn new(generator: &'static str) -> Self {
        let build = Self { project: Project::empty(), generator, folder: "../out" };
        build.generate(&["init"]);
        build.write("include/color.hpp", marked_enum("Color", "Red, Green", ""));
        build.write("empty.cpp", "");
        build.prints("color.hpp", "toString(Color::Green).data()");
        build
    }

    /// Makes the program print a C string or a number.
    pub fn prints(&self, header: &str, expression: &str) {
        let show = "void show(const char* text) { std::printf(\"%s\", text); }\nvoid show(int number) { std::printf(\"%d\", number); }";
        self.write(
            "main.cpp",
            format!("#include <cstdio>\n#include \"{header}\"\n{show}\nint main() {{ show({expression}); }}\n"),
        );
    }

    #[track_caller]
    pub fn configure_for(&self, languages: &str, body: &str, flags: &[&str]) {
        let start =
            format!("cmake_minimum_required(VERSION 3.21)\nproject(p {languages})\nset(CMAKE_CXX_STANDARD 17)\n");
        self.write(
            "CMakeLists.txt",
            format!("{start}include(.codegen/codegen.cmake)\ninclude_directories(include)\n{body}"),
        );
        self.run("cmake", &[&["-G", self.generator, "-B", self.folder], flags].concat()).exits(0).never_says("Warning");
    }

    #[track_caller]
    pub fn configure(&self, body: &str) {
        self.configure_for("CXX", body, &[]);
    }

    /// Ninja and Make put a command's messages on different streams, so both are given as `stderr`.
    pub fn build(&self, flags: &[&str]) -> Done {
        let done = self.run("cmake", &[&["--build", self.folder, "-j4"], flags].concat());
        Done { stderr: done.stdout.clone() + &done.stderr, ..done }
    }

    /// What the program prints after one build. A second build must have nothing to do.
    #[track_caller]
    pub fn output(&self) -> String {
        self.build(&[]).exits(0).never_says("warning");
        let printed = self.run_built("app");
        self.build(&[]).exits(0).never_says("Building").never_says("Linking");
        printed
    }

    #[track_caller]
    pub fn run_built(&self, program: &str) -> String {
        self.run(self.path(self.folder).join(program), &[]).exits(0).stdout
    }

    /// Makes `R` write `color.g.hpp`, with the number of enumerators as `count`.
    pub fn count_colors(&self, enumerators: &str) {
        let config = "node_kinds: [Enum]\noutput: {outputNameTemplate: '{{.InputFile}}.g.hpp'}";
        self.rule("R", "return { source = `constexpr int count = {#n.enumerators};` }", config);
        self.write(
            "include/color.hpp",
            format!("#pragma once\nenum class [[codegen::R]] Color {{ {enumerators} }};\n"),
        );
    }
}
