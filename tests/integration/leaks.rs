//! The ways in which one header can change another, for the tests of sharing and the differential one.

pub const PROBE: &str = "{ n, n.memberVariables[1] and get_node(n.memberVariables[1].typeSignature.typeId) }";
/// With the member functions too. It asks a question, and so takes more units.
pub const WHOLE_PROBE: &str =
    "{ n, get_node(n._registryId), n.memberVariables[1] and get_node(n.memberVariables[1].typeSignature.typeId) }";

/// Headers that several of the cases include.
pub const COMMON: &[(&str, &str)] = &[
    (
        "config.inc",
        "#ifndef CONFIG_INC\n#define CONFIG_INC\n#ifdef BIG\nusing Word = long;\n#else\nusing Word = short;\n#endif\n#endif\n",
    ),
    ("big.inc", "#pragma once\n#define BIG\n"),
    (
        "width.inc",
        "#pragma once\n#define WIDTH 2\n#define OUTER INNER\n#define PASTE(a, b) a##b\nconstexpr int INNER = 1, PASTED = 1;\n",
    ),
    (
        "names.inc",
        "#pragma once\nusing Id = char;\nnamespace lib { using Id = long; }\nnamespace app { namespace in {} }\nconstexpr int pick(long) { return 1; }\n",
    ),
    ("better.inc", "#pragma once\nconstexpr int pick(int) { return 2; }\n"),
    ("picked.inc", "#pragma once\n#include \"names.inc\"\nconstexpr int picked = pick(0);\n"),
    (
        "traits.inc",
        "#pragma once\ntemplate <class> struct Traits { static constexpr int n = 1; };\ntemplate <class T> struct Sized { char c[Traits<T>::n]; };\nstruct Tag {};\n\
      template <class T> constexpr int late = 1;\n",
    ),
    (
        "odd.inc",
        "#pragma once\nconstexpr int Shadowed = 1;\nenum class Scoped { Shadowed = 7 };\n\
         template <class T> struct Guided { constexpr Guided(T) {} T t{}; };\n",
    ),
    (
        "loose.inc",
        "#pragma once\nconstexpr int any(...) { return 1; }\nconstexpr int wide(long) { return 1; }\nconstexpr int loose = any(0), defaulted = wide(0);\n",
    ),
    (
        "converting.inc",
        "#pragma once\nstruct From { constexpr From(int) {} };\nconstexpr int any(From) { return 2; }\nconstexpr int wide(int, From = 0) { return 2; }\n",
    ),
    (
        "sum.inc",
        "#pragma once\nstruct Left {};\nstruct Other;\nconstexpr int sum(const Left&, long) { return 1; }\n\
         constexpr int bound(Left left) { return sum(left, 0L); }\n",
    ),
    (
        "tried.inc",
        "#pragma once\nnamespace ops { struct Bits {}; struct Rival {}; bool operator!=(Rival, Rival); }\n\
         template <class T> auto shifts(T t, int) -> decltype(t >>= 1, long());\ntemplate <class T> char shifts(T, ...);\n\
         namespace ops { template <class T> auto differs(T t, int) -> decltype(t != t, long()); }\n\
         namespace ops { template <class T> char differs(T, ...); }\n",
    ),
    (
        "reach.inc",
        "#pragma once\nstruct Near { friend constexpr int reach(Near) { return 1; } };\n\
         template <class T> constexpr int reaching(T t) { return reach(t); }\n\
         struct Caller { template <class T> constexpr int operator()(T t) const { return reaching(t); } };\n\
         template <class F> constexpr int through(F f) { return f(Near{}); }\n",
    ),
    (
        "object.inc",
        "#pragma once\nstruct Object { template <class T> constexpr int operator()(T) const { return 2; } };\n\
         inline namespace objects { constexpr Object reach{}; }\n",
    ),
    ("spaces.inc", "namespace inner {}\nnamespace outer { namespace alias = inner; }\n"),
    ("scoped.inc", "#pragma once\n#include <cstddef>\nnamespace outer { extern std::size_t count; }\n"),
    (
        "nominated.inc",
        "#pragma once\nnamespace far {}\nnamespace middle { using namespace far; }\nnamespace first { constexpr int near(long) { return 1; } }\n\
         namespace own { namespace first { using namespace middle; using namespace ::first; } constexpr int n = first::near(0); }\n\
         constexpr int nominated = own::n;\n",
    ),
    ("brought.inc", "#pragma once\n#include \"self.inc\"\nnamespace both_ways { using deep::Part; }\n"),
    ("hiding.inc", "#pragma once\nnamespace nearer { struct Hiding; }\n#include \"hidden.inc\"\n"),
    ("hidden.inc", "namespace nearer { extern Hiding* hiding; }\n"),
    ("linked.inc", "#pragma once\nstruct Link { struct Linked* next; };\n"),
    ("befriended.inc", "#pragma once\nstruct Fond { friend struct Linked; };\n#include \"linked.inc\"\n"),
    ("ahead.inc", "struct Linked;\n"),
    ("ushort.inc", "#pragma once\ntypedef unsigned short ushort;\n"),
    ("shadowed.inc", "#pragma once\n#include \"odd.inc\"\nnamespace app { constexpr int shadowed = int(Shadowed); }\n"),
    ("timed.inc", "#pragma once\nstruct tm;\nstruct Timed { tm* time; };\n"),
    ("opaque.inc", "#pragma once\nenum class Opaque;\ntemplate <Opaque> struct Of {};\n"),
    ("text.inc", "#pragma once\n#define OR_CHAR = char\ntemplate <class C OR_CHAR> struct Text {};\n"),
    ("narrow.inc", "#pragma once\ntemplate <class> struct Text;\nusing Narrow = Text<char>;\n"),
    ("unbounded.inc", "#pragma once\nextern int table[];\nstruct Deduced { auto get(); };\n"),
    ("nest.inc", "#pragma once\ntemplate <class> struct Nest { struct Egg; };\n"),
    ("typed.inc", "Id listed;\n"),
    (
        "self.inc",
        "#pragma once\ntemplate <class> struct Own { Own* next; };\n\
         namespace deep { struct Part {}; enum Bit { Low }; constexpr int operator|(Bit, Bit) { return 1; } }\n\
         constexpr int both = deep::Low | deep::Low;\n",
    ),
    ("friend.inc", "#pragma once\nclass Host { friend struct Pal; };\n"),
    ("level.inc", "#pragma once\nstruct Level { char c[__INCLUDE_LEVEL__]; };\n"),
    ("deep.inc", "#pragma once\n#if __INCLUDE_LEVEL__ > 2\nusing Deep = long;\n#else\nusing Deep = char;\n#endif\n"),
    ("between.inc", "#include \"level.inc\"\n#include \"deep.inc\"\n"),
    ("each.inc", "template <> struct Traits<TYPE> { static constexpr int n = sizeof(TYPE); };\n#undef TYPE\n"),
    ("float.inc", "#pragma once\n#include \"traits.inc\"\n#define TYPE float\n#include \"each.inc\"\n"),
    ("double.inc", "#pragma once\n#include \"traits.inc\"\n#define TYPE double\n#include \"each.inc\"\n"),
    ("fields.inc", "FIELD(first)\n"),
    ("plain.inc", "#pragma once\nstruct Plain { char c; int i; };\n"),
];

/// Each is a header with a marked struct: what it has before it, and its members. The first of a
/// pair changes the second if they share a translation unit.
pub const CASES: &[[(&str, &str); 2]] = &[
    [("#define WIDE", ""), ("", "\n#ifdef WIDE\nlong v;\n#endif\n")],
    [("#define WIDE", ""), ("", "\n#if WIDE + 0 == 0 && !defined(WIDE)\nlong v;\n#endif\n")],
    [("#define field other", ""), ("", "int field;")],
    [("#include \"width.inc\"\n#undef WIDTH", ""), ("#include \"width.inc\"", "\n#ifdef WIDTH\nlong v;\n#endif\n")],
    [("#include \"width.inc\"\n#define INNER 3", ""), ("#include \"width.inc\"", "char c[OUTER];")],
    [("#include \"width.inc\"\n#define PASTED 3", ""), ("#include \"width.inc\"", "char c[PASTE(PAS, TED)];")],
    [("#include <cstdio>", ""), ("", "\n#ifdef EOF\nlong v;\n#endif\n")],
    [
        ("#include <features.h>", ""),
        ("#define _FILE_OFFSET_BITS 64\n#include <sys/types.h>", "\n#ifdef __USE_FILE_OFFSET64\nlong v;\n#endif\n"),
    ],
    [("#pragma pack(1)", ""), ("", "char c; int i;")],
    [("#define PACK _Pragma(\"pack(push, 1)\")\nPACK", ""), ("", "char c; int i;")],
    [("#pragma pack(push, 1)\n#include \"plain.inc\"\n#pragma pack(pop)", ""), ("#include \"plain.inc\"", "Plain p;")],
    [("#include \"config.inc\"", ""), ("#define BIG\n#include \"config.inc\"", "Word w;")],
    [
        ("#include \"big.inc\"\n#include \"config.inc\"", ""),
        ("#include \"config.inc\"\n#include \"big.inc\"", "Word w;"),
    ],
    [("#define CONFIG_INC\nusing Word = int;", ""), ("#include \"config.inc\"", "Word w;")],
    [("#include \"names.inc\"\nnamespace app { using Id = int; }", ""), ("#include \"names.inc\"", "Id id;")],
    [("#include \"names.inc\"\nnamespace app { using lib::Id; }", ""), ("#include \"names.inc\"", "Id id;")],
    [
        ("#include \"names.inc\"\nnamespace app { namespace near { using Id = int; } using namespace near; }", ""),
        ("#include \"names.inc\"", "Id id;"),
    ],
    [
        ("#include \"names.inc\"\nnamespace app { using namespace in; }", ""),
        ("#include \"names.inc\"\nnamespace app::in { using Id = int; }", "Id id;"),
    ],
    [("#include \"better.inc\"", ""), ("#include \"names.inc\"", "char c[pick(0)];")],
    [("#include \"picked.inc\"", ""), ("#include \"better.inc\"\n#include \"picked.inc\"", "char c[picked];")],
    [
        ("#include \"traits.inc\"\ntemplate <> struct Traits<int> { static constexpr int n = 2; };", ""),
        ("#include \"traits.inc\"", "Sized<int> s;"),
    ],
    [
        ("#include \"traits.inc\"\ntemplate <> constexpr int late<Tag> = 2;", ""),
        ("#include \"traits.inc\"", "char c[late<Tag>];"),
    ],
    [("struct Clash { char c; };", ""), ("struct Clash { int i; };", "Clash c;")],
    [
        ("#define FIELD(name) int name;", "\n#include \"fields.inc\"\n"),
        ("#undef FIELD\n#define FIELD(name) long name;", "\n#include \"fields.inc\"\n"),
    ],
    [
        ("#include \"names.inc\"\nstruct First {\n#include \"typed.inc\"\n};\nnamespace app { using Id = int; }", ""),
        ("#include \"names.inc\"", "\n#include \"typed.inc\"\n"),
    ],
    [("constexpr int counted = __COUNTER__;", ""), ("", "char c[__COUNTER__ + 1];")],
    [("#define PRAGMA(x) _Pragma(#x)\nPRAGMA(pack(1))", ""), ("", "char c; int i;")],
    [
        ("#include \"traits.inc\"\nbool operator==(Tag, Tag);", ""),
        ("#include <concepts>\n#include \"traits.inc\"", "bool b = std::equality_comparable<Tag>;"),
    ],
    [
        (
            "#include <type_traits>\n#include \"traits.inc\"\ntemplate <> struct std::common_type<Tag, Tag> { using type = long; };",
            "",
        ),
        ("#include <type_traits>\n#include \"traits.inc\"", "std::common_type_t<Tag, Tag> v;"),
    ],
    [
        ("#include \"odd.inc\"\nnamespace app { using enum Scoped; }", ""),
        ("#include \"odd.inc\"", "int v = int(Shadowed);"),
    ],
    [("#include \"odd.inc\"\nGuided(int) -> Guided<long>;", ""), ("#include \"odd.inc\"", "decltype(Guided{1}) g;")],
    [
        ("#include \"loose.inc\"", ""),
        ("#include \"converting.inc\"\n#include \"loose.inc\"", "char a[loose], b[defaulted];"),
    ],
    [
        ("struct Flag {};\nbool operator!(Flag);", ""),
        (
            "struct Yes;\ntemplate <bool> struct If;\ntemplate <class T> struct Not { If<!T::value>* p; };",
            "Not<Yes>* n;",
        ),
    ],
    [
        ("#include \"sum.inc\"", ""),
        ("struct Left;\nconstexpr int sum(Left&, long) { return 2; }\n#include \"sum.inc\"", "char c[bound({})];"),
    ],
    [
        ("#include \"sum.inc\"", ""),
        ("template <class T> constexpr int sum(T&, long) { return 2; }\n#include \"sum.inc\"", "char c[bound({})];"),
    ],
    [
        ("#include \"traits.inc\"\ntemplate <> struct Traits<char> { static constexpr int n = 2; };", ""),
        (
            "#include \"traits.inc\"\ntemplate <class T, int N = Traits<T>::n> struct Padded { char c[N]; };",
            "Padded<char> p;",
        ),
    ],
    [
        ("#include \"tried.inc\"\nnamespace ops { void operator>>=(Bits, int); }", ""),
        ("#include \"tried.inc\"", "decltype(shifts(ops::Bits{}, 0)) v;"),
    ],
    [
        ("#include \"tried.inc\"\nnamespace ops { bool operator==(Bits, Bits); }", ""),
        ("#include \"tried.inc\"", "decltype(ops::differs(ops::Bits{}, 0)) v;"),
    ],
    [("#include \"object.inc\"", ""), ("#include \"reach.inc\"", "char c[reaching(Near{})];")],
    [("#include \"object.inc\"", ""), ("#include \"reach.inc\"", "char c[through(Caller{})];")],
    [
        ("#include \"traits.inc\"\ntemplate <> struct Traits<Tag> { static constexpr long n = 2; };", ""),
        ("#include \"traits.inc\"\ninline auto deduced() { return Traits<Tag>::n; }", "decltype(deduced()) v;"),
    ],
    [
        ("#include \"nominated.inc\"", ""),
        ("namespace far { constexpr int near(int) { return 2; } }\n#include \"nominated.inc\"", "char c[nominated];"),
    ],
    [("#include <math.h>", ""), ("#include <cmath>", "decltype(sqrt(1.5f)) root;")],
    [("#include <ctime>", ""), ("struct tm;", "tm* time;")],
    [("struct Pal;", "Pal* pal;"), ("#include \"friend.inc\"\nstruct Pal;", "Pal* pal;")],
    [("#include <ctime>\n#include \"timed.inc\"", "Timed t;"), ("#include \"timed.inc\"", "Timed t;")],
    [("#include \"timed.inc\"", "tm* time;"), ("#include <cwchar>\n#include \"timed.inc\"", "tm* time;")],
    [("#include \"linked.inc\"", ""), ("#include \"ahead.inc\"\n#include \"linked.inc\"", "Linked* linked;")],
    [("#include \"befriended.inc\"", ""), ("#include \"ahead.inc\"\n#include \"befriended.inc\"", "Linked* linked;")],
    [("#include \"ushort.inc\"\n#include <sys/types.h>", ""), ("#include \"ushort.inc\"", "ushort u;")],
    [("", "template <class T> decltype(seek(T())) f();"), ("namespace app { int seek(int); }", "")],
    [
        ("namespace app { int sought(int); }", ""),
        ("", "template <class T> void f(void (*)(T) noexcept(noexcept(sought(T()))));"),
    ],
    [
        ("#include \"shadowed.inc\"", ""),
        ("#include \"odd.inc\"\nnamespace app { using enum Scoped; }\n#include \"shadowed.inc\"", "char c[shadowed];"),
    ],
    [("template <int M> void early(char (&)[M]);", ""), ("", "template <int N> void take(char (&)[N]);")],
    [
        ("template <bool A> void early(void (*)() noexcept(A));", ""),
        ("", "template <bool B> void take(void (*)() noexcept(B));"),
    ],
    [("#include \"opaque.inc\"\nenum class Opaque { One = 1 };", ""), ("#include \"opaque.inc\"", "Of<Opaque(1)> of;")],
    [
        ("#include \"traits.inc\"\n#define OWN template <> struct Traits<long> {};\nOWN", ""),
        ("#include \"traits.inc\"", "Traits<long>* p;"),
    ],
    [
        ("#include \"traits.inc\"\nstatic_assert(sizeof(Traits<short>*));", ""),
        ("#include \"traits.inc\"\ntemplate <> struct Traits<short>;", "Traits<short>* p;"),
    ],
    [("#include \"narrow.inc\"", ""), ("#include \"text.inc\"\nusing Own = Text<>;", "Own* own; void take(Own*);")],
    [("#include \"text.inc\"", ""), ("#include \"narrow.inc\"", "Narrow* narrow;")],
    [("#include \"text.inc\"", ""), ("#include \"narrow.inc\"\n#include \"text.inc\"", "Narrow* narrow;")],
    [
        (
            "template <class> struct Text;\ntemplate <class T> struct Label { Text<T>* text; };\nLabel<char> label();\nstatic_assert(sizeof(label()));",
            "",
        ),
        ("#include \"text.inc\"\nusing Own = Text<>;", "Own* own;"),
    ],
    [("extern int table[4];", ""), ("#include \"unbounded.inc\"", "decltype(table)* all;")],
    [("#include \"unbounded.inc\"\nextern int table[4];", ""), ("#include \"unbounded.inc\"", "decltype(table)* all;")],
    [
        ("#include \"unbounded.inc\"\ninline auto Deduced::get() { return 1; }", ""),
        ("#include \"unbounded.inc\"", "Deduced own;"),
    ],
    [
        ("#include \"nest.inc\"\ntemplate <> struct Nest<int>::Egg {};", ""),
        ("#include \"nest.inc\"", "Nest<int>::Egg* egg;"),
    ],
    [("struct Twin;", ""), ("inline namespace v1 { struct Twin; }", "void take(v1::Twin*);")],
    [("namespace app { struct Ahead; }", ""), ("", "struct Ahead* link;")],
    [("#include \"between.inc\"", ""), ("#include \"level.inc\"", "Level l;")],
    [("#include \"between.inc\"", ""), ("#include \"deep.inc\"", "Deep d;")],
    [("#include \"double.inc\"", ""), ("#include \"float.inc\"", "Sized<double> s;")],
];
