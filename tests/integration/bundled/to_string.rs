//! The rule ToString.

use super::*;

#[test]
fn to_string_handles_every_kind_of_enum_and_anchor() {
    let p = Project::new();
    let header = "#pragma once
#include <cstdint>
@ToString::app::Early
namespace app {
enum class Early { One };
@ToString::app::Above
enum Above : std::uint8_t { Two };
inline namespace v1 {
enum Plain { Minus = -1, Zero, Nothing = Zero, Old [[deprecated]] };
@ToString::app::Plain
}
enum class Empty {};
@ToString::app::Empty
class Box {
  enum class Secret { Hidden };
  @ToString::app::Box::Secret
public:
  enum Kind { Small };
  @ToString::app::Box::Kind
  static std::string_view secret() { return toString(Secret::Hidden); }
};
struct Outer { enum class In { Side }; };
@ToString::app::Outer::In
}
extern \"C\" {
typedef enum { Legacy } C;
@ToString::C
enum D { Dated };
@ToString::D
}";
    p.write("include/a.hpp", with_anchors(header));
    p.write(
        "src/main.cpp",
        r#"#include <iostream>
#include "a.hpp"
using namespace app;
int main() {
  Plain parsed = Minus;
  std::cout << toString(Early::One) << toString(Two) << toString(Minus) << toString(Nothing) << toString(Empty{}) << Box::secret()
            << toString(Box::Small) << Box::toString(Box::Small) << toString(Outer::In::Side) << toString(Legacy)
            << fromString("nothing", parsed) << parsed << fromString("Nothing", parsed) << parsed;
}"#,
    );
    p.generate(&[]);
    assert_eq!(
        p.compile_and_run(&["src/main.cpp", "include/a.g.cpp"]),
        "OneTwoMinusZeroHiddenSmallSmallSideLegacy0-110"
    );
    p.assert_settled(&[]);
}

#[test]
fn to_string_says_what_it_cannot_do() {
    let p = Project::new();
    for (header, message) in [
        (
            "@ToString::E\nenum E { X };",
            "include/a.hpp:2:1: error: C++ cannot declare E ahead of its definition here; move the anchor below it",
        ),
        ("@ToString::S::E\nstruct S { enum class E {}; };", "move the anchor below it"),
        ("class S { enum E {}; };\n@ToString::S::E", "S::E is private"),
        ("template <class> struct S { enum E {}; };\n@ToString::S::E", "S is a template"),
        ("struct S {};\n@ToString::S", "S is not an enum"),
        ("enum E {\n@ToString::E\n};", "inside an enum or a function; move it out"),
        ("namespace {\nenum E {};\n@ToString::E\n}", "inside an unnamed namespace"),
    ] {
        p.write("include/a.hpp", with_anchors(header));
        p.untouched_by(|| p.fail(&[], message));
    }
}

#[test]
fn c_gets_functions_of_its_own_kind() {
    for inline in ["inlineDefinitions=false", "inlineDefinitions=true"] {
        let p = Project::new();
        p.write("src/main.c", "#include <stdio.h>\n#include \"a.h\"\nint main(void) {\n  enum Mode mode = text;\n  Level level = Low;\n  \
            int found = Mode_fromString(\"value\", &mode) + Level_fromString(\"Top\", &level) + Level_fromString(\"top\", &level);\n  \
            printf(\"%d %s %s\", found, Mode_toString(mode), Level_toString(level));\n  return 0;\n}\n");
        p.database(&[("src/main.c", "gcc -std=c99")]);
        p.write("include/a.h", with_anchors("enum Mode { text, value };\n@ToString::Mode\ntypedef enum { Low, Mid, High, Peak, Top } Level;\n@ToString::Level"));
        p.generate(&["-P", inline]);
        let source = Some("include/a.g.c").filter(|name| p.exists(name));
        assert_eq!(source.is_some(), inline.ends_with("false"));
        assert_eq!(run_strictly(&p, &[&["-std=c99", "src/main.c"], source.as_slice()].concat()), "2 value Top");
    }
}

#[test]
fn flags_are_joined_and_parsed_in_every_standard() {
    for standard in ["-std=c++11", "-std=c++20"] {
        let p = Project::new();
        p.database(&[("src/main.cpp", &format!("g++ {standard}"))]);
        p.write("include/a.hpp", "#pragma once\nnamespace app {\n\
            enum class [[codegen::ToString, codegen::flags]] Access : unsigned char { None, Read = 1, Write = 2, Both = 3, Run = 4 };\n\
            enum [[codegen::ToString]] Day { Mon, Tue, Wed, Thu, Fri, Sat };\n}\n");
        p.write(
            "src/main.cpp",
            r#"#include <iostream>
#include "a.g.hpp"
int main() {
  for (const char* text : {"None", "Run|Read", "Write|Read", "Read|64", "Read|", "Walk", "256"}) {
    auto access = app::Access::Run;
    const bool isParsed = parse(text, access);
    std::cout << isParsed << nameOf(access) << ' ';
  }
  for (const char* text : {"Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun", ""}) {
    auto day = app::Mon;
    std::cout << (parse(text, day) ? nameOf(day) : "-");
  }
}"#,
        );
        p.generate(&["-P", "toStringName=nameOf", "-P", "fromStringName=parse"]);
        assert_eq!(
            run_strictly(&p, &[standard, "-fno-exceptions", "-fno-rtti", "src/main.cpp", "include/a.g.cpp"]),
            "1None 1Read|Run 1Both 1Read|64 0Run 0Run 0Run MonTueWedThuFriSat--"
        );
    }
}

#[test]
fn what_the_header_lacks_is_said_at_the_declaration() {
    let p = Project::new();
    p.write("include/a.hpp", with_anchors("namespace app {\nenum E { X };\n@ToString::app::E\n}"));
    p.untouched_by(|| p.fail(&[], "include/a.hpp:2:1: error: the code for app::E needs `#include <string_view>`"));
    p.untouched_by(|| p.fail(&["-P", "exportMacro=APP_API"], "this header includes nothing that defines it"));
}
