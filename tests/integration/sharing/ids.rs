//! An id is the one that the header has alone, whichever declarations a neighbour reads.

use super::{assert_equals_isolated, write_header};
use crate::leaks::WHOLE_PROBE;
use crate::project::*;

#[test]
fn an_input_in_a_system_folder_is_in_the_model_of_each_header_that_includes_it() {
    let p = Project::new();
    p.database(&[("src/main.cpp", "g++ -isystem ../vendor")]);
    p.write("vendor/part.hpp", "#pragma once\nstruct [[codegen::Probe]] Part { int i; };\n");
    p.write("include/a.hpp", "#include <part.hpp>\nstruct [[codegen::Probe]] A { Part part; };\n");
    let has_id = |flags: &[&str]| p.probe("n.memberVariables[1].typeSignature.typeId ~= nil", flags)[0].clone();
    assert_eq!([has_id(&["--isolate"]), has_id(&["-j1"])], [true, true]);
    p.replace("include/a.hpp", "part;", "edited;");
    assert_eq!(has_id(&[]), true);
}

#[test]
fn a_type_that_a_library_declares_too_has_an_id_as_it_would_alone() {
    on_each_libclang(|p| {
        p.database(&[("src/main.cpp", "g++ -isystem ../../sdk")]);
        p.write("../sdk/whole.h", "#pragma once\nstruct Timer {};\n");
        p.write("../sdk/ahead.h", "#pragma once\nstruct Timer;\n");
        p.write("../sdk/friend.h", "#pragma once\nclass Clock { friend struct Timer; };\n");
        let starts = ["#include <whole.h>", "", "#include <ahead.h>", "#include <friend.h>"];
        for (number, start) in starts.into_iter().enumerate() {
            write_header(p, number, (&format!("{start}\nstruct Timer;"), "Timer* timer;"));
        }
        for flag in ["-j1", "--isolate"] {
            let has_ids = p.probe("n.memberVariables[1].typeSignature.typeId ~= nil", &[flag]);
            assert_eq!(has_ids, serde_json::json!([false, true, false, false]), "{flag}");
        }
        (0..3).for_each(|number| write_header(p, number, ("struct Timer;", "Timer* timer;")));
        let has_ids = p.probe("n.memberVariables[1].typeSignature.typeId ~= nil", &["-j1", "--no-cache"]);
        assert_eq!(has_ids, serde_json::json!([true, true, true, false]));
    });
}

#[test]
fn a_type_has_the_id_of_a_specialization_only_where_its_header_reads_that() {
    on_each_libclang(|p| {
        p.write(
            "include/box.inc",
            "#pragma once\n#include <functional>\ntemplate <class> struct Box {};\nstruct Key;\n",
        );
        p.probe_rule("n");
        // The orphan rule parses the last header again, if it lacks a specialization. The first needs only its ids mended.
        let check = |starts: [&str; 3], units: usize| {
            for (number, start) in starts.into_iter().enumerate() {
                let members = "Box<Key>* box; std::hash<Key>* hash;";
                write_header(p, number, (&format!("#include \"box.inc\"\n{start}"), members));
            }
            assert_equals_isolated(p, "-j1", starts[1]);
            let said = p.generate(&["-v", "-j1", "--no-cache"]).stderr;
            assert_eq!(said.matches("\nparsed ").count(), units, "{said}");
        };
        check(["", "template <> struct Box<Key> {};\ntemplate <> struct std::hash<Key> {};", ""], 2);
        check(["", "template <> struct Box<Key>;", ""], 2);
        check(["template <> struct Box<Key>;", "template <> struct Box<Key>;", ""], 2);
        check(["template <> struct Box<Key>;", "template <> struct Box<struct Key>;", ""], 3);
        check(["template <> struct Box<Key>;", "template <> struct Box<Key> {};", ""], 2);
    });
}

#[test]
fn a_specialization_that_is_only_declared_has_its_id_whatever_named_it_before() {
    on_each_libclang(|p| {
        p.database(&[("src/main.cpp", "g++ -isystem ../../sdk")]);
        p.write("include/box.inc", "#pragma once\ntemplate <class> struct Box {};\nstruct Key;\n");
        p.write("include/declared.inc", "#pragma once\ntemplate <> struct Box<Key>;\n");
        p.write("../sdk/user.h", "#pragma once\nextern Box<Key>* in_a_library;\n");
        let declared_in = "json.decode(get_node(n.memberVariables[1].typeSignature.typeId)).file";
        for user in ["", "extern Box<Key>* named;", "static_assert(sizeof(Box<Key>*));", "#include <user.h>"] {
            let start = |lines: &str| format!("#include \"box.inc\"\n{lines}");
            let declared = "#include \"declared.inc\"";
            for (number, lines) in [&format!("{user}\n{declared}"), declared, user].into_iter().enumerate() {
                write_header(p, number, (&start(lines), "Box<Key>* box;"));
            }
            let files = serde_json::json!(["include/declared.inc", "include/declared.inc", "include/box.inc"]);
            for flag in ["-j1", "--isolate"] {
                assert_eq!(p.probe(declared_in, &[flag]), files, "{user} {flag}");
            }
        }
    });
}

#[test]
fn a_librarys_specialization_of_the_projects_template_counts_only_where_it_is_read() {
    on_each_libclang(|p| {
        p.database(&[("src/main.cpp", "g++ -isystem ../../sdk")]);
        p.write("include/box.inc", "#pragma once\ntemplate <class> struct Box {};\n");
        for end in [";", "{};"] {
            p.write("../sdk/special.h", format!("template <> struct Box<int> {end}\n"));
            write_header(p, 0, ("#include \"box.inc\"\n#include <special.h>", "Box<int>* box;"));
            write_header(p, 1, ("#include \"box.inc\"", "Box<int>* box;"));
            for flag in ["-j1", "--isolate"] {
                let has_ids = p.probe("n.memberVariables[1].typeSignature.typeId ~= nil", &[flag]);
                assert_eq!(has_ids, serde_json::json!([false, true]), "{end} {flag}");
            }
        }
    });
}

#[test]
fn mending_an_id_leaves_the_files_other_nodes_in_place() {
    let p = Project::new();
    p.database(&[("src/main.cpp", "g++ -isystem ../../sdk")]);
    p.write("../sdk/whole.h", "#pragma once\nstruct Timer {};\n");
    write_header(&p, 0, ("#include <whole.h>", ""));
    write_header(&p, 1, ("struct Timer;\nstruct Early { struct Link* link; friend void stop(Timer*); };", "Timer* t;"));
    p.probe_rule(WHOLE_PROBE);
    assert_equals_isolated(&p, "-j1", "a class that declares more than itself");
    let dump = |flag: &str| p.codegen(&["dump", "--no-cache", flag, "include"]).stdout;
    assert!(dump("-j1").contains("\"stop\""));
    assert_eq!(dump("-j1"), dump("--isolate"));
}

#[test]
fn an_alias_keeps_its_id_when_a_library_declares_it_again() {
    on_each_libclang(|p| {
        p.database(&[("src/main.cpp", "g++ -isystem ../../sdk")]);
        p.write("../sdk/one.h", "#pragma once\ntypedef int Word;\n");
        p.write("../sdk/two.h", "#pragma once\ntypedef int Word;\n");
        p.write("include/word.inc", "#pragma once\ntypedef int Word;\n");
        let has_ids = |orders: [&str; 2], flag: &str| {
            for (number, order) in orders.into_iter().enumerate() {
                let includes: String = order.split(' ').map(|name| format!("#include <{name}>\n")).collect();
                write_header(p, number, (&includes.replace("<word.inc>", "\"word.inc\""), "Word word;"));
            }
            p.probe("n.memberVariables[1].typeSignature.typeId ~= nil", &[flag, "--no-cache"])
        };
        for flag in ["--isolate", "-j1"] {
            assert_eq!(has_ids(["one.h word.inc two.h", "word.inc two.h"], flag), serde_json::json!([false, true]));
            assert_eq!(has_ids(["one.h word.inc", "word.inc one.h"], flag), serde_json::json!([true, true]));
        }
        assert_eq!(p.generate(&["-v", "-j1", "--no-cache"]).stderr.matches("\nparsed ").count(), 1);
    });
}
