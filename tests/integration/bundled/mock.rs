//! The rule Mock.

use super::*;

const HEADER: &str = "#pragma once
#include <map>
#include <memory>
namespace app {
template <class T> struct Source {
  virtual ~Source() = default;
  virtual const T& peek() const = 0;
};
class [[codegen::Mock]] Store : public Source<int*> {
public:
  virtual std::map<int, char> all(std::pair<int, int> range, void (*visit)(int)) const& noexcept = 0;
  virtual int put(std::unique_ptr<int> value) && = 0;
  virtual int operator()(int key) = 0;
  virtual explicit operator bool() const = 0;
  virtual int poll() volatile = 0;
  virtual int size(int) { return 0; }
  int size() { return count() + first; }
protected:
  explicit Store(int start, int more = 1) : first(start + more) {}
private:
  virtual int count() = 0;
  int first;
};
template <class Key, class... Rest> struct [[codegen::Mock]] Cache : Source<Key> {
  explicit Cache(int) {}
  virtual bool has(Key key) = 0;
};
}";

const MAIN: &str = r#"#include <iostream>
#include "a.mock.g.hpp"
using testing::Return;
int main() {
  testing::StrictMock<app::MockStore> store(10);
  EXPECT_CALL(store, count()).WillOnce(Return(2));
  EXPECT_CALL(store, operatorCall(4)).WillOnce(Return(5));
  EXPECT_CALL(store, operatorToBool()).WillOnce(Return(true));
  EXPECT_CALL(store, pollVolatile()).WillOnce(Return(6));
  app::MockCache<char> cache(0);
  const char letter = 'x';
  EXPECT_CALL(cache, peek()).WillOnce(testing::ReturnRef(letter));
  std::cout << store.size() << store(4) << static_cast<bool>(store) << store.poll() << cache.peek();
}"#;

#[test]
fn a_mock_overrides_every_virtual_method() {
    let p = Project::new();
    p.write("include/a.hpp", HEADER);
    p.write("src/main.cpp", MAIN);
    p.generate(&[]);
    assert_eq!(run_strictly(&p, &["-std=c++17", "src/main.cpp", "-lgmock", "-lgtest"]), "13516x");
}

#[test]
fn what_cannot_be_mocked_is_an_error() {
    let p = Project::new();
    for (header, message) in [
        ("struct [[codegen::Mock]] A { int f(); };", "A is no class with virtual methods"),
        ("struct [[codegen::Mock]] A final { virtual int f(); };", "no class can derive from A"),
        ("struct B;\nstruct [[codegen::Mock]] A { virtual B f() = 0; };", "no input header defines B"),
        ("struct MockA;\nstruct [[codegen::Mock]] A { virtual int f(); };", "MockA, which exists already"),
    ] {
        p.write("include/a.hpp", header);
        p.untouched_by(|| p.fail(&[], message));
    }
}

#[test]
fn the_functions_of_a_c_header_are_mocked_where_they_are_linked() {
    let p = Project::new();
    p.copy_from_repository("tests/cases/bundled/functions.h", "include/a.h");
    p.copy_from_repository("tests/cases/bundled/functions.cpp", "test.cpp");
    let used = "#include \"a.h\"\nint from_c(void) { return say(\"%d\", 1) + next_byte() + moved((struct point){1, 2}, 0).y; }\n";
    p.write("src/used.c", used);
    p.database(&[("src/used.c", "gcc")]);
    p.write(".codegen/config.yaml", "select: [{rule: Mock}]");
    p.generate(&[]);
    assert!(!p.exists("include/a.mock.g.hpp"));
    p.write(".codegen/config.yaml", "select: [{rule: Mock, kinds: [Function]}]");
    p.generate(&[]);
    assert!(p.read("include/a.mock.g.hpp").contains("// defined_here is not mocked: its header defines it."));
    p.run("gcc", &["-Iinclude", "-c", "src/used.c"]).exits(0);
    for compiler in ["g++", "clang++"] {
        let words = ["-std=c++14", "-Iinclude", "test.cpp", "used.o", "-lgmock", "-lgtest", "-lgtest_main"];
        p.run(compiler, &[&WARNINGS[..], &words].concat()).exits(0);
        p.run(p.path("a.out"), &[]).exits(0);
    }
}

#[test]
fn marked_functions_share_a_header_with_mock_classes() {
    let p = Project::new();
    let header = "#pragma once\nstruct [[codegen::Mock]] Clock { virtual ~Clock() = default; virtual int now() = 0; };
        namespace a { [[codegen::Mock]] int read(Clock&) noexcept; [[codegen::Mock]] int read(int); }
        namespace b { [[codegen::Mock]] int read(int); }\n";
    p.write("include/a.hpp", header);
    p.generate(&["-P", "mockClass=MockIo"]);
    let body = "MockIo io; MockClock clock; EXPECT_CALL(io, read(testing::An<Clock&>())).WillOnce(testing::Return(1));
        EXPECT_CALL(io, b_read(5)).WillOnce(testing::Return(2)); std::cout << a::read(clock) << b::read(5);";
    p.write("main.cpp", format!("#include <iostream>\n#include \"a.mockdefs.g.hpp\"\nint main() {{ {body} }}\n"));
    assert_eq!(run_strictly(&p, &["main.cpp", "-lgmock", "-lgtest"]), "12");
}
