//! Pairs of headers, of which the first could change the second. All that they declare must be as it is alone.

use crate::project::*;

/// Both start with `common`. Each of the `units` after the first is for a header that was parsed again.
/// A second header that does not compile alone ends with `// fails`.
fn assert_units(source: &str, common: &str, pairs: &[[&str; 2]], units: usize) {
    on_each_libclang(|p| {
        p.database(&[(source, if source.ends_with(".c") { "gcc" } else { "g++ -std=c++20" })]);
        p.write("include/common.inc", format!("#pragma once\n{common}\n"));
        for pair in pairs {
            p.write("include/a.h", format!("#include \"common.inc\"\n{}\n", pair[0]));
            p.write("include/b.h", format!("#include \"common.inc\"\n{}\n", pair[1]));
            let [shared, alone] =
                ["-j1", "--isolate"].map(|flag| p.codegen(&["dump", "-v", "--no-cache", flag, "include"]));
            assert!(!alone.stderr.contains("a.h:2:"), "{}", alone.stderr);
            assert_eq!((shared.status, &shared.stdout), (alone.status, &alone.stdout), "{pair:?}");
            let fails = pair[1].ends_with("// fails");
            assert_eq!(alone.status != Some(0), fails, "{pair:?}: {}", alone.stderr);
            // After an error, the other versions of libclang are tried.
            assert!(fails || shared.stderr.matches("\nparsed ").count() == units, "{pair:?}");
        }
    });
}

#[test]
fn a_declaration_takes_nothing_from_a_neighbours_of_the_same_thing() {
    let in_cpp = [
        ["void f() __attribute__((ms_abi));", "void f();"],
        ["void f() __attribute__((ms_abi));", "struct Host { friend void f(); };"],
        ["template <class> void f() __attribute__((nothrow));", "template <class> void f();"],
        ["#include <cstdlib>", "extern \"C\" int abs(int);"],
        ["inline auto f() { return 1; }", "auto f();"],
        ["struct Old {};", "struct [[deprecated]] Old;"],
        ["inline void f() {}", "#define OLD [[deprecated]]\nOLD void f();"],
    ];
    let in_c = [
        ["void f(int);", "void f();"],
        ["extern int (*rows)[4];", "extern int (*rows)[];"],
        ["typedef int Count;\nCount f(void);", "int f(void);"],
    ];
    let harmless = [
        ["int f(int one);", "extern int f(int other);"],
        ["struct Plain { int i; };", "#define BEGIN\nBEGIN struct Plain;"],
    ];
    assert_units("main.cpp", "", &in_cpp, 2);
    assert_units("main.c", "", &in_c, 2);
    assert_units("main.c", "", &harmless, 1);
}

const TRAITS: &str =
    "struct Key {}; template <class> struct Traits { static constexpr int size = 1; using Word = char; };";
const SPECIALIZED: &str = "template <> struct Traits<Key> { static constexpr int size = 8; using Word = long; };";

#[test]
fn names_are_watched_where_libclang_has_no_cursor_for_them() {
    let common = format!(
        "{TRAITS} using Word = char; constexpr int line = 1; struct Host {{}};
        template <class T> struct Storage {{ alignas(Traits<T>::size) char c; }};"
    );
    let leaks = [
        [SPECIALIZED, "enum Kind : Traits<Key>::Word {};"],
        [SPECIALIZED, "void f() noexcept(Traits<Key>::size > 1);"],
        [SPECIALIZED, "struct S { void (*f)() noexcept(Traits<Key>::size > 1); };"],
        [SPECIALIZED, "struct S { using Own = Traits<Key>; alignas(Own::size) char c; };"],
        [SPECIALIZED, "#define ALIGNED __attribute__((aligned(Traits<Key>::size)))\nstruct ALIGNED S {};"],
        [SPECIALIZED, "typedef char Lanes __attribute__((vector_size(Traits<Key>::size)));"],
        [SPECIALIZED, "struct S { Storage<Key> storage; };"],
        ["namespace app { using Word = long; }", "namespace app { enum class Kind : Word {}; }"],
        ["namespace app { constexpr int line = 8; }", "namespace app { struct alignas(line) S {}; }"],
        ["namespace app { struct Host {}; }", "namespace app { extern int Host::* member; }"],
        ["#include <cstdint>", "enum class Kind : std::uint8_t {}; // fails"],
    ];
    let harmless = [
        ["namespace other { using Word = long; }", "enum Kind : Word {}; struct __attribute__((aligned)) S {};"],
        ["#include <cstdint>", "#include <stdint.h>\nenum Kind : uint8_t {};"],
        ["void swap(Key&, Key&);", "template <class T> void turn(T& one) noexcept(noexcept(swap(one, one)));"],
        [
            "template <class T> int mix(Storage<T>);",
            "template <class T> int mix(T* one) noexcept(noexcept(mix(*one)));\nint mix(Host); template <class T> struct S { char c[sizeof(mix<T>(0))]; }; struct U { S<Host> s; };",
        ],
        ["void swap(Key&, Key&);", "struct S { void swap(S&); }; void turn(S& one) noexcept(noexcept(one.swap(one)));"],
        [
            "void swap(Key&, Key&);",
            "template <class T> struct S { friend void turn(S& one) noexcept(noexcept(swap(one, one))) {} };",
        ],
    ];
    assert_units("main.cpp", &common, &leaks, 2);
    assert_units("main.cpp", &common, &harmless, 1);
}

#[test]
fn an_operand_has_no_definition_that_only_a_neighbour_reads() {
    let common = "struct Base {}; struct Derived; enum class Kind : int; template <class> struct Late;
        template <class T> T&& make(); template <auto> struct Value {}; char pick(Base*); long pick(...);";
    let defined = "struct Derived : Base { int operator&(); };";
    let leaks = [
        [defined, "using Picked = decltype(pick(make<Derived*>()));"],
        [defined, "extern Derived one; using Address = decltype(&one);"],
        [defined, "using Answer = Value<__is_convertible_to(Derived*, Base*)>;"],
        [defined, "using Next = decltype(make<Derived*>() + 1); // fails"],
        [defined, "using Same = Derived; using Size = Value<sizeof(Same)>; // fails"],
        [defined, "inline void take(Derived) {} // fails"],
        ["template <class> struct Late : Base {};", "using Picked = decltype(pick(make<Late<int>*>()));"],
        ["enum class Kind : int { first };", "constexpr Kind zero{}; using Named = Value<zero>;"],
    ];
    let harmless = [
        [defined, "Derived copy(Derived); void link(Derived* = nullptr, Derived* = static_cast<Derived*>(0));"],
        [defined, "#include <memory>\nstruct S { std::shared_ptr<Derived> shared; std::unique_ptr<Derived> own; };"],
        ["enum class Kind : int { first };", "void set(Kind = Kind{});"],
    ];
    assert_units("main.cpp", common, &leaks, 2);
    assert_units("main.cpp", common, &harmless, 1);
}

#[test]
fn a_concept_finds_no_operator_of_a_neighbour() {
    let common = "struct Key {}; template <class T> concept Adds = requires(T one) { one + one; };
        template <class> struct Box { char c; }; template <Adds T> struct Box<T> { long l; };";
    let adds = "Key operator+(Key, Key);";
    let leaks = [
        [adds, "enum { answer = Adds<Key> };"],
        [adds, "struct S { Box<Key> box; };"],
        [
            "bool operator<(Key, Key);",
            "template <class T> constexpr int sorts = requires(T a) { a < a; }; enum { answer = sorts<Key> };",
        ],
    ];
    assert_units("main.cpp", common, &leaks, 2);
}

#[test]
fn a_specialization_counts_in_code_that_libclang_does_not_list() {
    let common = format!(
        "{TRAITS} template <class T> constexpr int size_of = Traits<T>::size;
        template <class T> struct Buffer {{ char bytes[size_of<T>]; }};
        template <class T> concept Wide = Traits<T>::size > 1;
        template <class T> struct Safe {{ Safe() noexcept(Traits<T>::size > 1); }};"
    );
    let leaks = [
        [SPECIALIZED, "struct S { Buffer<Key> buffer; };"],
        [SPECIALIZED, "struct alignas(size_of<Key>) S {};"],
        [SPECIALIZED, "void f() noexcept(Wide<Key>);"],
        [SPECIALIZED, "enum { answer = noexcept(Safe<Key>()) };"],
    ];
    assert_units("main.cpp", &common, &leaks, 2);
}

#[test]
fn a_constant_runs_no_code_of_a_neighbour() {
    let common = format!(
        "{TRAITS} template <class T> constexpr int late(T); template <class T> struct Sized {{ int size = Traits<T>::size; }};
        template <class T> struct Host {{ static constexpr int member(); }};"
    );
    let leaks = [
        ["template <class T> constexpr int late(T) { return 8; }", "const int value = late(1);"],
        ["template <class T> constexpr int Host<T>::member() { return 8; }", "const int value = Host<int>::member();"],
        [
            "struct Friendly { friend constexpr int given(Key) { return 8; } };",
            "constexpr int given(Key); const int value = given(Key());",
        ],
        [SPECIALIZED, "enum { value = Sized<Key>{}.size };"],
    ];
    assert_units("main.cpp", &common, &leaks, 2);
}

#[test]
fn a_defaulted_comparison_uses_no_operator_of_a_neighbour() {
    let common = "#include <compare>\nstruct Key {};";
    let equal = "bool operator==(Key, Key);";
    let leaks = [
        [equal, "struct S { Key keys[2]; bool operator==(const S&) const = default; };"],
        [
            "std::weak_ordering operator<=>(Key, Key);",
            "struct S : Key { auto operator<=>(const S&) const = default; };",
        ],
    ];
    assert_units("main.cpp", common, &leaks, 2);
}

#[test]
fn no_neighbour_decides_when_an_array_gets_its_bound() {
    let common = "template <class T> constexpr T list[] = {1, 2}; template <class> struct Host { static constexpr int list[] = {1}; };";
    let leaks = [
        ["static_assert(sizeof(list<int>));", "using List = decltype(list<int>);"],
        ["static_assert(sizeof(Host<int>::list));", "using List = decltype(Host<int>::list);"],
    ];
    assert_units("main.cpp", common, &leaks, 2);
    assert_units("main.cpp", common, &[["", "enum { size = sizeof(Host<int>::list) };"]], 1);
    assert_units("main.c", "", &[["int rows[];", "int rows[3];"]], 3);
}

#[test]
fn a_size_is_watched_however_its_type_is_named() {
    let common = format!("{TRAITS} template <class T> struct Wrap {{ typename Traits<T>::Word word; }};");
    let leaks = [
        [SPECIALIZED, "using Own = Wrap<Key>; enum { size = sizeof(Own) };"],
        [SPECIALIZED, "extern Wrap<Key>* one; enum { size = sizeof(*one) };"],
        [SPECIALIZED, "template <int = sizeof(Wrap<Key>)> struct Buffer; using Own = Buffer<>;"],
    ];
    assert_units("main.cpp", &common, &leaks, 2);
}
