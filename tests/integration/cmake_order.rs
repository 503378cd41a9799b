//! What codegen waits for in a build, and what waits for it.

use crate::cmake_project::*;
use crate::project::*;

#[test]
fn it_waits_for_all_that_the_target_waits_for() {
    with_ninja_and_make(|b| {
        let includes = ["own", "linked", "added", "named"].map(|name| format!("#include \"{name}.h\"\n")).concat();
        b.write("include/color.hpp", marked_enum("Color", "Green", &includes));
        b.configure(
            "include_directories(${CMAKE_BINARY_DIR})\nforeach(name own linked added named)\n\
             add_custom_command(OUTPUT ${name}.h COMMAND sleep 0.3 COMMAND touch ${name}.h)\nendforeach()\n\
             add_executable(app main.cpp)\ncodegen_generate(app INPUTS include DEPENDS named.h)\ntarget_sources(app PRIVATE own.h)\n\
             add_library(far empty.cpp linked.h)\nadd_library(p::far ALIAS far)\nadd_library(near INTERFACE)\n\
             target_link_libraries(near INTERFACE $<BUILD_INTERFACE:p::far>)\ntarget_link_libraries(app near)\n\
             add_custom_target(step DEPENDS added.h)\nadd_dependencies(app step)\n",
        );
        assert_eq!(b.output(), "Green");
    });
}

#[test]
fn static_libraries_may_link_each_other() {
    with_ninja_and_make(|b| {
        b.configure(&format!(
            "add_library(one empty.cpp)\nadd_library(two empty.cpp)\ntarget_link_libraries(one two)\ntarget_link_libraries(two one)\n\
             codegen_generate(one INPUTS include)\n{APP}target_link_libraries(app one)\n"
        ));
        assert_eq!(b.output(), "Green");
    });
}

#[test]
fn a_header_that_needs_a_generated_one_follows_it_in_one_build() {
    with_ninja_and_make(|b| {
        b.count_colors("Red, Green");
        b.rule("Size", "return { source = '', inline = { { source = `constexpr int size = {n.size};` } } }", "");
        b.write(
            "include/table.hpp",
            format!("#include \"color.g.hpp\"\nstruct Table {{ char cells[count]; }};\n{}", anchor("Size::Table")),
        );
        b.prints("table.hpp", "size");
        b.configure(&format!("{APP}{GENERATE}"));
        assert_eq!(b.output(), "2");
        b.count_colors("Red, Green, Blue");
        assert_eq!(b.output(), "3");

        b.replace("include/table.hpp", "[count]", "[amount]");
        b.build(&[]).says("undeclared identifier 'amount' [E018]").never_says("not generated yet");
    });
}

#[test]
fn a_changed_block_reaches_every_kind_of_object_in_one_build() {
    with_ninja_and_make(|b| {
        b.write("include/color.hpp", format!("#pragma once\nstruct Box {{}};\n{}", anchor("R::Box")));
        b.prints("color.hpp", "value");
        b.configure(
            "add_library(lib OBJECT empty.cpp)\ncodegen_generate(lib INPUTS include)\n\
             add_executable(app main.cpp $<TARGET_OBJECTS:lib>)\n\
             add_library(shared_main INTERFACE)\ntarget_sources(shared_main INTERFACE ${CMAKE_SOURCE_DIR}/main.cpp)\n\
             add_executable(passed empty.cpp)\ntarget_link_libraries(passed shared_main lib)\n\
             add_executable(unprecompiled main.cpp)\ntarget_link_libraries(unprecompiled lib)\n\
             target_precompile_headers(unprecompiled PRIVATE <vector>)\n\
             set_target_properties(unprecompiled PROPERTIES DISABLE_PRECOMPILE_HEADERS ON)\n",
        );
        for value in ["1", "2"] {
            b.inject(&[&format!("constexpr int value = {value};")]);
            b.build(&[]).exits(0);
            assert_eq!(["app", "passed", "unprecompiled"].map(|program| b.run_built(program)), [value; 3]);
        }
    });
}

#[test]
fn protoc_and_uic_come_before_and_moc_comes_after() {
    with_ninja_and_make(|b| {
        b.write("note.proto", "syntax = \"proto3\";\nmessage Note { int32 id = 1; }\n");
        b.write(
            "include/form.ui",
            "<ui version=\"4.0\"><class>Form</class><widget class=\"QWidget\" name=\"Form\"/></ui>\n",
        );
        let members = format!("  Q_OBJECT\n  Ui::Form form;\n  Note note;\n public:\n{}", anchor("R::Window"));
        b.write("include/color.hpp", format!("#pragma once\n#include <QObject>\n#include \"note.pb.h\"\n#include \"ui_form.h\"\nclass Window : public QObject {{\n{members}}};\n"));
        b.prints(
            "color.hpp",
            "Window::staticMetaObject.method(Window::staticMetaObject.methodOffset()).name().constData()",
        );
        b.replace("main.cpp", "<cstdio>", "<cstdio>\n#include <QMetaMethod>");
        b.inject(&["Q_INVOKABLE void first() {}"]);
        b.configure(
            "set(CMAKE_AUTOMOC ON)\nset(CMAKE_AUTOUIC ON)\nfind_package(Qt6 REQUIRED Widgets)\nfind_package(Protobuf REQUIRED)\n\
             protobuf_generate_cpp(sources headers note.proto)\nset_source_files_properties(${sources} ${headers} PROPERTIES SKIP_AUTOGEN ON)\n\
             add_executable(app main.cpp include/color.hpp include/form.ui ${sources})\n\
             target_include_directories(app PRIVATE ${CMAKE_BINARY_DIR})\ntarget_link_libraries(app Qt6::Widgets protobuf::libprotobuf)\n\
             codegen_generate(app INPUTS include)\n",
        );
        b.build(&[]).exits(0);
        assert_eq!(b.run_built("app"), "first");
        b.inject(&["Q_INVOKABLE void second() {}"]);
        b.build(&[]).exits(0);
        assert_eq!(b.run_built("app"), "second");
    });
}

#[test]
fn each_marked_header_is_compiled_apart_and_a_later_one_needs_no_configuring() {
    with_ninja_and_make(|b| {
        b.write("include/color.hpp", marked_enum("Color", "Red, Green", "#define None 0L"));
        b.write("include/zoom.hpp", marked_enum("Zoom", "None", ""));
        b.configure(&format!("{APP}{GENERATE}"));
        assert_eq!(b.output(), "Green");
        b.replace("include/zoom.hpp", "None", "None, Fit");
        assert_eq!(b.build(&[]).exits(0).says("zoom.hpp.cpp.o").stdout.matches("Building").count(), 1);

        b.remove("include/zoom.hpp");
        b.write("include/late.hpp", marked_enum("Late", "Soon", ""));
        b.prints("late.hpp", "toString(Late::Soon).data()");
        assert_eq!(b.output(), "Soon");
    });
}
