//! The rule MarkdownDocs.

use super::*;

#[test]
fn markdown_docs_are_sorted_escaped_and_show_valid_declarations() {
    let p = Project::new();
    p.write("include/a.hpp", "/// # Not a heading <b> *x* `a|*b`\n/// ```\n[[codegen::MarkdownDocs]] void zeta(int (*f)(int), const char* s = \"```\", ...);\n");
    p.write(
        "include/b.hpp",
        "template <class T, unsigned N = 1> class [[codegen::MarkdownDocs]] Alpha final {\npublic:\n  explicit Alpha(T&& t) noexcept;\n  T grid[2][N];\n  decltype(grid[0]) row;\n  \
         static constexpr int most = 3;\n  explicit operator bool() const;\n  enum In : char { One = 1 }; ///< Inner.\n  using Call = void (*)();\nprivate:\n  int hidden;\n};\n",
    );
    p.generate(&[]);
    let text = p.read("generated/reference.md");
    assert!(
        text.starts_with("<!-- Generated with Codegen - DO NOT EDIT!!! -->\n\n# Reference\n\n## `Alpha`\n"),
        "{text}"
    );
    assert!(text.contains("````cpp\nvoid zeta(int (*f)(int), const char *s = \"```\", ...);\n````\n\n\\# Not a heading \\<b\\> \\*x\\* `a|*b`\n\\`\\`\\`\n"), "{text}");
    assert!(text.contains("unsigned N = 1") && text.contains("- `In`: Inner.") && !text.contains("hidden"), "{text}");
    p.write("shown.cpp", text.split("```cpp\n").nth(1).unwrap().split("```").next().unwrap());
    p.run("g++", &[&STRICT[..], &["-fsyntax-only", "shown.cpp"]].concat()).exits(0);
}

#[test]
fn a_printed_declaration_declares_the_same_thing() {
    let declarations = [
        "template <class... Ts> requires(sizeof...(Ts) > 1) int pack(Ts&&... values) noexcept(sizeof...(Ts) > 2);",
        "template <Small T> auto later(T value) -> decltype(value + 1);",
        "int loose(Small auto first, const auto& second);",
        "consteval int early(int (&grid)[2]);",
    ];
    let p = Project::new();
    let concept = "template <class T> concept Small = sizeof(T) < 8;\n";
    p.write("include/a.hpp", concept.to_owned() + &declarations.join("\n"));
    p.write(".codegen/config.yaml", "select: [{rule: MarkdownDocs, kinds: [Function]}]");
    p.generate(&[]);
    let text = p.read("generated/reference.md");
    let shown: Vec<_> = text.split("```cpp\n").skip(1).map(|part| part.split("```").next().unwrap()).collect();
    assert_eq!(shown.len(), declarations.len());
    // A second overload would make each call ambiguous.
    let calls = "static_assert(noexcept(pack(1, 2, 3)) && !noexcept(pack(1, 2)));\nusing Calls = decltype(later(1) + loose(1, 2));";
    p.write("shown.cpp", format!("#include \"include/a.hpp\"\n{}{calls}\n", shown.concat()));
    p.run("clang++-19", &["-std=c++20", "-fsyntax-only", "shown.cpp"]).exits(0);
}
