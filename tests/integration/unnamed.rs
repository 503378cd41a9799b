//! A value may come of code that nothing names, and a neighbour in a shared unit may change that code.

use crate::project::*;

/// Each has what comes before a template, that template's body for a `W t`, and what comes after it.
const WAYS: &[(&str, &str, &str)] = &[
    ("struct W {};", "return later(t);", "FREE constexpr int later(ARG(W)) { return VALUE; }"),
    ("struct W {};", "return !t;", "FREE constexpr int operator!(ARG(W)) { return VALUE; }"),
    ("struct W {}; FREE constexpr int operator!(ARG(W)) { return VALUE; }", "return !t;", ""),
    ("struct W {}; FREE constexpr int operator!(ARG(W)) { return VALUE; }", "return operator!(t);", ""),
    ("struct W {};", "return t + 1;", "FREE constexpr int operator+(ARG(W), int) { return VALUE; }"),
    ("struct W {};", "return t *= 1;", "FREE constexpr int operator*=(ARG(W), int) { return VALUE; }"),
    ("struct W {};", "T u{}; return -u;", "FREE constexpr int operator-(ARG(W)) { return VALUE; }"),
    ("struct W {};", "return -(t);", "FREE constexpr int operator-(ARG(W)) { return VALUE; }"),
    ("struct I {}; struct W { I i; };", "return -t.i;", "FREE constexpr int operator-(ARG(I)) { return VALUE; }"),
    (
        "struct W {};",
        "return [](auto... a) { return (a + ... + 1); }(t);",
        "FREE constexpr int operator+(ARG(W), int) { return VALUE; }",
    ),
    ("struct W { MEMBER constexpr int operator!() const { return VALUE; } };", "return !t;", ""),
    ("struct W { MEMBER constexpr int operator[](int) const { return VALUE; } };", "return t[0];", ""),
    ("struct W { MEMBER constexpr int operator()() const { return VALUE; } };", "return t();", ""),
    ("struct W { MEMBER constexpr int operator=(int) const { return VALUE; } };", "return t = 1;", ""),
    (
        "struct I { int n; }; constexpr I all[3] = {{0}, {1}, {2}}; struct W { MEMBER constexpr const I* operator->() const { return all + VALUE; } };",
        "return t->n;",
        "",
    ),
    ("struct W { MEMBER constexpr int get() const { return VALUE; } };", "return t.get();", ""),
    ("struct I { MEMBER constexpr int get() const { return VALUE; } }; struct W : I {};", "return t.get();", ""),
    (
        "struct W { MEMBER constexpr int get() const; }; OUTSIDE constexpr int W::get() const { return VALUE; }",
        "return t.get();",
        "",
    ),
    ("struct W { MEMBER friend constexpr int pal(W) { return VALUE; } };", "return pal(t);", ""),
    ("struct W { MEMBER friend constexpr int operator!(W) { return VALUE; } };", "return !t;", ""),
    ("struct W { MEMBER constexpr operator int() const { return VALUE; } };", "return t;", ""),
    ("struct W { int n = 0; W() = default; MEMBER constexpr W(int) : n(VALUE) {} };", "return T(1).n;", ""),
    (
        "struct I { int n; MEMBER constexpr I(int) : n(VALUE) {} }; struct W { constexpr int get(I i) const { return i.n; } };",
        "return t.get(1);",
        "",
    ),
    ("struct W { int n = PLAIN; };", "return T{}.n;", ""),
    ("struct I { int n = PLAIN; }; struct W { I i; };", "auto [a] = T{}; auto [b] = a; return b;", ""),
    ("struct W { constexpr int get(int n = PLAIN) const { return n; } };", "return t.get();", ""),
    (
        "constexpr int all[3] = {}; struct W { constexpr const int* begin() const { return all; } MEMBER constexpr const int* end() const { return all + VALUE; } };",
        "int n = 0; for (int i : t) ++n; return n;",
        "",
    ),
    (
        "constexpr int all[3] = {}; struct W {};",
        "int n = 0; for (int i : t) ++n; return n;",
        "constexpr const int* begin(W) { return all; } FREE constexpr const int* end(ARG(W)) { return all + VALUE; }",
    ),
    ("struct W { int* n = nullptr; constexpr ~W() { if (n) *n = PLAIN; } };", "int n = 0; { T u{&n}; } return n;", ""),
    ("struct W {};", "return t != 1 ? 1 : 2;", "FREE constexpr bool operator==(ARG(W), int) { return VALUE == 2; }"),
    ("struct W {};", "return std::negate<>()(t);", "FREE constexpr int operator-(ARG(W)) { return VALUE; }"),
    ("struct W { MEMBER constexpr int operator()() const { return VALUE; } };", "return std::invoke(t);", ""),
    (
        "struct W { int n = 1; };",
        "return std::max(t, T{2}).n;",
        "FREE constexpr bool operator<(ARG(W), ARG(W)) { return VALUE == 2; }",
    ),
];

const BASE: &str = "#pragma once\n#include <algorithm>\n#include <functional>\n\
    template <class> struct Traits { static constexpr int n = 1; };\n\
    template <class T, class = void> struct Via { static constexpr int n = Traits<T>::n; };\n";

/// It changes a value from 1 to 2. A plain overload in its place would be outside the contract: see `limits.md`.
const SPECIALIZATION: &str = "template <> struct Traits<int> { static constexpr int n = 2; };";

fn library_text(number: usize, is_template: bool) -> String {
    // The value in a template over `U`, and outside one.
    let (generic, plain) = ("Via<int, U>::n", "Via<int>::n");
    let (before, body, after) = WAYS[number % WAYS.len()];
    let text = format!(
        "#include <base.inc>\nnamespace n{number} {{\n{before}\n\
         template <class T> constexpr int through(T t) {{ {body} }}\n{after}\n\
         template <class T> struct Late {{ char c[through(T{{}})]; }};\n}}\n"
    );
    let words = [
        ("FREE", "template <class U>", ""),
        ("OUTSIDE", "template <class U>", ""),
        ("MEMBER", "template <class U = int>", ""),
        ("ARG(W)", "U", "W"),
        ("ARG(I)", "U", "I"),
        ("VALUE", generic, plain),
        ("PLAIN", plain, plain),
    ];
    words
        .iter()
        .fold(text, |text, (word, generic, plain)| text.replace(word, if is_template { generic } else { plain }))
}

#[test]
fn a_neighbour_changes_no_value_by_way_of_a_librarys_code_that_nothing_names() {
    on_each_libclang(|p| {
        p.database(&[("src/main.cpp", "g++ -std=c++20 -isystem ../library")]);
        p.write("library/base.inc", BASE);
        let count = 4 * WAYS.len();
        p.write(
            "include/a.hpp",
            format!("#pragma once\n#include <base.inc>\n{SPECIALIZATION}\nstruct [[codegen::Probe]] A {{}};\n"),
        );
        // Where a header does include the neighbour, each way shows the change.
        for (start, size) in [("", 1), ("#include \"a.hpp\"\n", 2)] {
            for number in 0..count {
                let round = number / WAYS.len();
                p.write(&format!("library/way{number}.inc"), library_text(number, round % 2 == 1));
                let member = if round < 2 { "char c[through(W{})];" } else { "Late<W> late;" };
                let code = format!("namespace n{number} {{ struct [[codegen::Probe]] S {{ {member} }}; }}\n");
                p.write(&format!("include/h{number:03}.hpp"), format!("{start}#include <way{number}.inc>\n{code}"));
            }
            let sizes = p.probe("n.size", &["-j1", "--no-cache"]);
            let wrong: Vec<_> = (0..count).filter(|number| sizes[number + 1] != size).collect();
            assert!(wrong.is_empty(), "{start}: {wrong:?}");
        }
    });
}
