//! No neighbour changes what a header declares.

use super::{assert_equals_isolated, prepare, write_header};
use crate::leaks::{CASES, PROBE, WHOLE_PROBE};
use crate::project::*;

#[test]
fn each_kind_of_leak_is_noticed() {
    on_each_libclang(|p| {
        prepare(p);
        p.probe_rule(WHOLE_PROBE);
        for pair in CASES {
            pair.iter().enumerate().for_each(|(number, header)| write_header(p, number, *header));
            assert_equals_isolated(p, "-j1", &format!("{pair:?}"));
        }
    });
}

#[test]
fn random_mixes_of_leaks_equal_isolated_parsing_for_any_number_of_jobs() {
    let p = Project::new();
    prepare(&p);
    for seed in 0..16 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut headers: Vec<_> = (0..4).flat_map(|_| CASES[random.usize(..CASES.len())]).collect();
        random.shuffle(&mut headers);
        headers.into_iter().enumerate().for_each(|(number, header)| write_header(&p, number, header));
        assert_equals_isolated(&p, &format!("-j{}", random.usize(1..9)), &format!("seed {seed}"));
    }
}

#[test]
fn a_type_from_one_reading_of_a_librarys_file_needs_only_that_reading() {
    on_each_libclang(|p| {
        p.database(&[("src/main.cpp", "g++ -isystem ../library")]);
        p.probe_rule("n.size");
        let wrapper = "namespace lib {\n#define OPEN\nstruct NAME { TYPE v; };\n#undef NAME\n#undef TYPE\n}\n";
        p.write("library/wrapper.inc", wrapper);
        for name in ["short", "long"] {
            let text = format!("#pragma once\n#define NAME {name}_\n#define TYPE {name}\n#include <wrapper.inc>\n");
            p.write(&format!("library/{name}.h"), text);
        }
        write_header(p, 0, ("#include <long.h>\n#include <short.h>", ""));
        write_header(p, 1, ("#include <short.h>", "lib::short_ own;"));
        let said = p.generate(&["-v", "-j1", "--no-cache"]).stderr;
        assert_eq!(said.matches("\nparsed ").count(), 1, "{said}");
        write_header(p, 1, ("#include <short.h>", "lib::long_ neighbours;"));
        p.fail(&["-j1", "--no-cache"], "E018").says("long_");
    });
}

#[test]
fn a_neighbours_further_reading_of_a_librarys_file_counts_only_where_it_is_used() {
    on_each_libclang(|p| {
        p.database(&[("src/main.cpp", "g++ -isystem ../library")]);
        p.probe_rule(PROBE);
        p.write("library/base.h", "#pragma once\nchar pick(...);\n");
        p.write("library/each.inc", "TYPE pick(TYPE);\n#undef TYPE\n");
        for name in ["short", "long"] {
            let text = format!("#pragma once\n#include <base.h>\n#define TYPE {name}\n#include <each.inc>\n");
            p.write(&format!("library/{name}.h"), text);
        }
        write_header(p, 0, ("#include <long.h>\n#include <short.h>", ""));
        for (members, units) in [("int plain;", 1), ("decltype(pick(1L)) v;", 2)] {
            write_header(p, 1, ("#include <short.h>", members));
            assert_equals_isolated(p, "-j1", members);
            let said = p.generate(&["-v", "-j1", "--no-cache"]).stderr;
            assert_eq!(said.matches("\nparsed ").count(), units, "{members}: {said}");
        }
    });
}

#[test]
fn a_header_that_only_parses_thanks_to_a_neighbour_is_an_error() {
    let p = Project::new();
    prepare(&p);
    for [first, second] in [
        [("#include <vector>", ""), ("", "std::vector<int> v;")],
        [("#include <cstdint>", ""), ("#include <stdint.h>", "std::uint8_t v;")],
        [("struct Whole {};", ""), ("struct Whole;", "Whole w;")],
        [("#include <cstddef>", ""), ("", "void* p = NULL;")],
    ] {
        write_header(&p, 0, first);
        write_header(&p, 1, second);
        p.fail(&["-j1"], "include/h1.hpp:4:");
    }
}
