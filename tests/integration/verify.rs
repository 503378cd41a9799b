//! `codegen verify` has the compiler confirm the model.

use crate::project::*;

/// Under it, the model has one header and the compiler another.
const LIE: &str = "flags: {libclang_macros: [__clang__]}";

fn marked(p: &Project, text: &str, names: &[&str]) {
    let anchors: String = names.iter().map(|name| anchor(&format!("R::{name}"))).collect();
    p.write("include/a.h", format!("{text}\n{anchors}"));
    p.rule("R", NAME, "");
}

#[test]
fn all_that_the_sample_headers_declare_is_confirmed_by_both_compilers() {
    for (header, compiler) in
        [("declarations", "g++"), ("types", "clang++-19"), ("types", "g++"), ("declarations", "clang++-19")]
    {
        let p = Project::new();
        p.database(&[("src/main.cpp", &format!("{compiler} -std=c++20"))]);
        p.copy_from_repository(&format!("tests/headers/{header}.hpp"), "include/a.h");
        let all: serde_json::Value = serde_json::from_str(&p.generate(&["dump", "include/a.h"]).stdout).unwrap();
        let names = each(&all, "qualifiedName");
        let mut names: Vec<_> = names.as_array().unwrap().iter().filter_map(|name| name.as_str()).collect();
        names.retain(|name| !name.is_empty() && !name.ends_with(':'));
        names.sort_unstable();
        names.dedup();
        marked(&p, &p.read("include/a.h"), &names);
        p.untouched_by(|| p.codegen(&["verify"]).exits(0).says("the compiler confirms"));
    }
}

#[test]
fn each_difference_is_reported_at_its_declaration() {
    let p = Project::new();
    p.write(".codegen/config.yaml", LIE);
    let text = "#ifdef __clang__\n#define PICK(ours, theirs) ours\n#else\n#define PICK(ours, theirs) theirs\n#endif
class A {
  PICK(int, long) first;
  int second;
  void run(PICK(int, char));
  enum Mode { On = PICK(1, 2) };
};
enum Few { One PICK(, = 0) };
enum More { Two,
#ifndef __clang__
  Three
#endif
};";
    marked(&p, text, &["A", "Few", "More"]);
    p.write("include/b.h", format!("struct B {{ int fine; }};\n{}", anchor("R::B")));
    p.fail(&["verify"], "include/a.h:6:1: error: the model says that the size of 'A' is 8, but g++ disagrees: it has 16 [E049]")
        .says("include/a.h:7:3: error: the model says that the type of 'A::first' is 'int', but g++ disagrees: it has long int")
        .says("include/a.h:8:3: error: the model says that the offset of 'A::second' is 4")
        .says("include/a.h:9:3: error: the model says that 'A::run' is 'void (int)'")
        .says("the value of 'A::Mode::On' is 1, but g++ disagrees: it has 2")
        .says("include/a.h:13:1: error: the model says that 'More' has no other enumerators")
        .never_says("Few")
        .never_says("b.h");
    p.generate(&["verify", "-i", "include/b.h"]).says("confirms 9 facts about 1 marked declaration");
}

#[test]
fn differences_are_found_in_c_and_by_clang() {
    let p = Project::new().with_env("LIBCLANG_PATH", "/usr/lib/llvm-22/lib");
    p.write(".codegen/config.yaml", LIE);
    marked(&p, "struct A {\n  char text[__clang_major__];\n  int after;\n};", &["A"]);
    for source in ["src/main.c", "src/main.cpp"] {
        p.write(source, "#include <a.h>\n");
        p.database(&[(source, "clang-19")]);
        p.fail(&["verify"], "include/a.h:2:3: error: the model says that the type of 'A::text' is 'char[22]'")
            .says("a.h:3:3");
    }
}

#[test]
fn a_layout_on_which_gcc_and_clang_differ_is_caught() {
    let p = Project::new().with_env("LIBCLANG_PATH", "/usr/lib/llvm-19/lib");
    marked(&p, "struct Base { Base() = default; int id; char tag; };\nstruct A : Base { char flag; };", &["A"]);
    p.fail(
        &["verify"],
        "include/a.h:2:1: error: the model says that the size of 'A' is 12, but g++ disagrees: it has 8",
    );
}

#[test]
fn a_header_that_the_compiler_refuses_is_named() {
    let p = Project::new();
    marked(&p, "struct A {};\ninline void f() { undeclared(); }", &["A"]);
    p.fail(&["verify"], "include/a.h: error: the compiler cannot confirm this header [E050]").says("undeclared");
}
