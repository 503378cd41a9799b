//! A rule sees what the build's compiler sees: its macros, its types and its flags.

use serde_json::json;

use crate::project::*;

const ARM: &str = "arm-none-eabi-g++ -mcpu=cortex-m4 -mthumb";

fn write_branches(p: &Project, before: &str, conditions: &[&str]) {
    let field = |(index, condition)| format!("#if {condition}\nint yes{index};\n#else\nint no{index};\n#endif\n");
    let fields: String = conditions.iter().enumerate().map(field).collect();
    p.write("include/a.h", format!("{before}\nstruct A {{\n{fields}}};\n{}", anchor("Probe::A")));
    p.probe_rule("n.size");
}

/// The compiler of `command` confirms the branch that the model took for each condition.
#[track_caller]
fn assert_takes_the_compilers_branches(p: &Project, command: &str, before: &str, conditions: &[&str]) {
    write_branches(p, before, conditions);
    p.database(&[("src/main.cpp", command)]);
    p.generate(&["verify"]).says("the compiler confirms");
}

/// For a compiler that cannot be run here.
#[track_caller]
fn assert_holds(p: &Project, source: &str, command: &str, before: &str, condition: &str) -> Done {
    write_branches(p, before, &[condition]);
    p.write(source, "#include <a.h>\n");
    p.database(&[(source, command)]);
    let done = p.codegen(&["dump", "include/a.h", "A"]).exits(0);
    assert!(done.stdout.contains("\"yes0\""), "{command}: {condition}");
    done
}

fn on_path(p: Project) -> Project {
    let path = format!("{}/bin:{}", p.outside.display(), std::env::var("PATH").unwrap());
    p.with_env("PATH", &path)
}

#[test]
fn conditions_go_as_the_compiler_decides_them() {
    let conditions = [
        "__GNUC__ >= 5",
        "defined(__clang__)",
        "__clang_major__ == 19",
        "__GNUC_PREREQ(8, 1)",
        "defined(__has_feature)",
        "HAS(__builtin_assume)",
        "__has_builtin(__builtin_has_attribute)",
        "__has_attribute(enable_if)",
        "__has_attribute(noipa)",
        "__has_cpp_attribute(clang::lifetimebound)",
        "__has_cpp_attribute(gnu::cold)",
        "defined(__cpp_consteval)",
        "defined(__cpp_pack_indexing)",
        "defined(__LITTLE_ENDIAN__)",
        "defined(__SANITIZE_ADDRESS__)",
        "defined(__AVX2__)",
        "LIBRARY_SEES_GCC",
    ];
    on_each_libclang(|p| {
        p.write("vendor/lib.h", "#ifndef __clang__\n#define LIBRARY_SEES_GCC 1\n#endif\n");
        let before = "#include <vector>\n#include <cmath>\n#include <lib.h>\n#define HAS(name) __has_builtin(name)";
        for compiler in ["g++ -fsanitize=address", "clang++-19"] {
            let command = format!("{compiler} -std=c++20 -march=haswell -isystem ../vendor");
            assert_takes_the_compilers_branches(p, &command, before, &conditions);
        }
    });
}

#[test]
fn gccs_own_types_keep_their_names() {
    on_each_libclang(|p| {
        let fields = "_Float32 a; _Float128 b; __float80 c; _Float64x d;";
        p.write(
            "include/a.h",
            format!("#include <math.h>\n#include <stdlib.h>\nstruct A {{ {fields} }};\n{}", anchor("Probe::A")),
        );
        p.write("src/main.c", "#include <a.h>\n");
        p.database(&[("src/main.c", "gcc -D_GNU_SOURCE")]);
        assert_eq!(p.probe("{ n.size, n.memberVariables[2].typeSignature.spelling }", &[]), json!([[64, "_Float128"]]));
        p.generate(&["verify"]);
    });
}

#[test]
fn a_branch_that_libclang_cannot_parse_falls_back_with_a_warning() {
    on_each_libclang(|p| {
        let only_gcc = "template <int N> using Seq = Ints<__integer_pack(N)...>;";
        let marked = format!("struct A {{\n#ifndef __clang__\nlong gcc;\n#endif\n}};\n{}", anchor("Probe::A"));
        p.write(
            "include/a.h",
            format!("template <int...> struct Ints;\n#ifndef __clang__\n{only_gcc}\n#endif\n{marked}"),
        );
        p.probe_rule("n.size");
        for _ in 0..2 {
            p.codegen(&[]).exits(0).says("include/a.h:3:").says("libclang's value of __clang__ [W023]");
        }
        assert_eq!(p.read("probe.txt"), "{\"value\":8}\n");

        let choice = "#if __has_builtin(__integer_pack)\n#define PACKS\n#endif\ntemplate <int...> struct Ints;";
        p.write("include/a.h", format!("{choice}\n#ifdef PACKS\n{only_gcc}\n#endif\n{marked}"));
        p.codegen(&[]).exits(0).says("every `#if` takes libclang's value of __has_builtin [W023]");
        p.write(".codegen/config.yaml", "flags: {libclang_macros: [__has_builtin]}");
        assert_eq!(p.probe("n.size", &[]), json!([8]));
    });
}

#[test]
fn an_error_in_a_function_body_counts_only_if_it_spoils_a_declaration() {
    on_each_libclang(|p| {
        // Qt cuts a type's name out of `__PRETTY_FUNCTION__` by GCC's layout of it.
        let only_gcc =
            "template <class T> constexpr int width() { constexpr char cut = __PRETTY_FUNCTION__[30]; return cut; }\n";
        let marked = format!("__constinit static int counter = 0;\nstruct A {{ int id; }};\n{}", anchor("Probe::A"));
        p.write("vendor/lib.h", format!("{only_gcc}constexpr int unused() {{ return width<int>(); }}\n"));
        p.database(&[("src/main.cpp", "g++ -isystem ../vendor")]);
        p.write("include/a.h", format!("#include <lib.h>\n{marked}"));
        assert_eq!(p.probe("n.size", &[]), json!([4]));
        p.write("include/a.h", format!("#include <lib.h>\nenum Width {{ Own = width<int>() }};\n{marked}"));
        p.fail(&[], "E018");
    });
}

#[test]
fn a_neighbours_error_does_not_make_one_in_a_body_count() {
    on_each_libclang(|p| {
        let library = "#pragma once\n#ifdef __clang__\n#define AT 1\n#else\n#define AT 30\n#endif\n\
                       template <class T> constexpr int width() { constexpr char cut = __PRETTY_FUNCTION__[AT]; return cut; }\n\
                       constexpr int unused() { return width<int>(); }\n";
        p.write("vendor/lib.h", library);
        p.database(&[("src/main.cpp", "g++ -isystem ../vendor")]);
        for (name, own) in [("a", "struct Clash {};"), ("b", "struct Clash {};"), ("c", "")] {
            let marked = format!("struct [[codegen::Probe]] {name} {{ char c[AT]; }};");
            p.write(&format!("include/{name}.h"), format!("#include <lib.h>\n{own}\n{marked}\n"));
        }
        p.probe_rule("n.size");
        let done = p.generate(&["-v", "-j1"]);
        assert_eq!((done.stderr.matches("\nparsed ").count(), p.read("probe.txt").matches(":30}").count()), (2, 3));

        // The first header has a value that only libclang's own branch can give.
        p.write("include/a.h", "#include <lib.h>\nenum [[codegen::Probe]] a { Own = width<long>() };\n");
        p.codegen(&["-j1"]).exits(0).says("W023");
        assert_eq!(p.read("probe.txt").matches(":30}").count(), 2);
    });
}

#[test]
fn a_cross_compiler_gives_its_own_types() {
    on_each_libclang(|p| {
        let header = "#include <stdint.h>\nenum Kind { On };\nstruct A { enum Kind kind; int32_t count; int_fast8_t fast; wchar_t wide; };\n";
        p.write("include/a.h", format!("{header}{}{}", anchor("Probe::A"), anchor("Probe::Kind")));
        let seen = "n.size and { n.size, n.memberVariables[2].typeSignature.canonical.spelling }";
        for (flags, size) in
            [("", 16), ("-ffreestanding", 16), ("-fshort-wchar -fpack-struct", 11), ("-fpack-struct", 13)]
        {
            p.database(&[("src/main.cpp", &format!("{ARM} {flags}"))]);
            assert_eq!(p.probe(seen, &[]), json!([null, [size, "long"]]), "{flags}");
            p.generate(&["verify"]);
        }
        p.write(
            "include/a.h",
            format!("enum Kind {{ On }};\nstruct A {{ Kind kind; char count; }};\n{}", anchor("Probe::A")),
        );
        for command in [ARM, "/not/installed/arm-none-eabi-g++"] {
            p.database(&[("src/main.cpp", command)]);
            assert_eq!(p.probe("n.size", &[]), json!([2]));
        }
    });
}

#[test]
fn a_target_that_libclang_lacks_gets_the_nearest_layout_and_a_warning() {
    let p = Project::new().with_env("LIBCLANG_PATH", "/usr/lib/llvm-14/lib");
    let header = "struct A { char c; long long wide; void* p; wchar_t w;\n#if defined(__XTENSA__) && !defined(__mips__)\nint own[2];\n#endif\n};\n";
    p.write("include/a.h", format!("{header}{}", anchor("Probe::A")));
    p.probe_rule("n.size");
    for (command, size) in [("xtensa-lx106-elf-g++ -mlongcalls", 32), ("sh-elf-g++ -m4", 20), ("rx-elf-g++", 20)] {
        p.database(&[("src/main.cpp", command)]);
        p.codegen(&[]).exits(0).says("does not know the target").says(&command[..6]).says("W023");
        assert_eq!(p.read("probe.txt"), format!("{{\"value\":{size}}}\n"), "{command}");
    }
    p.database(&[("src/main.cpp", "xtensa-lx106-elf-g++")]);
    p.codegen(&["verify"]).exits(0);
}

#[test]
fn what_a_wrapper_adds_is_heeded() {
    let p = on_path(Project::new());
    p.write("../sdk/dep.h", "#define DEP 1\n");
    let sdk = p.outside.join("sdk");
    p.write_script(
        "../bin/clang++",
        &format!("exec clang++-19 -isystem {} -fshort-enums -fpack-struct=2 -DWRAPPED \"$@\"", sdk.display()),
    );
    assert_takes_the_compilers_branches(
        &p,
        "clang++",
        "#include <dep.h>\nenum E { e };\nstruct B { E e; long l; };",
        &["DEP", "WRAPPED"],
    );
    assert_eq!(p.dump("include/a.h", "B")["size"], 10);
    p.write_script("../bin/em++", "exec clang++-19 --target=wasm32-unknown-emscripten \"$@\"");
    assert_takes_the_compilers_branches(&p, "em++", "", &["defined(__EMSCRIPTEN__)", "__SIZEOF_POINTER__ == 4"]);
}

#[test]
fn spec_and_config_files_of_the_checkout_are_read_but_never_run() {
    let p = Project::new();
    p.write("build/own.specs", "*cpp:\n+ -DFROM_SPECS\n\n*trad_capable_cpp:\ntouch ../ran\n\n@c++:\ntouch ../ran\n");
    assert_holds(&p, "src/main.cpp", "g++ --specs=own.specs", "", "FROM_SPECS");
    p.write("cfg/own.cfg", "# a comment\n-I <CFGDIR>/include\n-fplugin=./plugin.so\n@more.cfg\n");
    p.write("cfg/more.cfg", "-DMORE");
    p.write("cfg/include/dep.h", "#define DEP 1\n");
    assert_holds(&p, "src/main.cpp", "clang++-19 --config ../cfg/own.cfg", "#include <dep.h>", "DEP && MORE");
    assert!(!p.exists("ran") && !p.exists("../ran"));
}

#[test]
fn a_compiler_that_was_not_asked_is_named_where_it_matters() {
    let p = Project::new();
    p.write("../sdk/dep.h", "#define DEP 1\n");
    p.write_script("../tools/g++", &format!("exec /usr/bin/g++ -isystem {}/sdk \"$@\"", p.outside.display()));
    p.database(&[("src/main.cpp", "../../tools/g++")]);
    write_branches(&p, "#include <dep.h>", &["DEP"]);
    p.fail(&[], "'dep.h' file not found").says("its folder is not on PATH").says("--allow-compiler");
    assert!(p.codegen(&["doctor"]).stdout.contains("--allow-compiler"));
    p.generate(&["--allow-compiler", "../tools/g++"]);

    write_branches(&p, "#ifdef __GNUC__\n#endif\n#if 0\n#ifdef __clang__\n#endif\n#endif", &["__GNUC__ >= 5"]);
    p.codegen(&[]).exits(0).says("include/a.h:8:5: warning: this condition gets libclang's value of __GNUC__");
    p.fail(&["verify"], "E050").says("--allow-compiler");
}

#[test]
fn parts_of_cpp20_that_gcc_offers_earlier() {
    on_each_libclang(|p| {
        let before = "#include <coroutine>\n#include <vector>\n#include <string>\ntemplate <class T> concept Small = sizeof(T) < 9;\n\
                      struct Task { std::coroutine_handle<> handle; int operator co_await(); };";
        let conditions = ["__cplusplus > 201703L", "defined(__cpp_lib_span)", "defined(__cpp_char8_t)"];
        assert_takes_the_compilers_branches(p, "g++ -std=c++17 -fcoroutines -fconcepts", before, &conditions);
    });
}

#[test]
fn an_input_charset_gives_the_text_and_the_sizes_that_gcc_does() {
    on_each_libclang(|p| {
        // The second byte of this character is a backslash, which would hide the next line.
        let header = b"struct A {\n  /// \x95\x5c\n  char text[sizeof(\"\x95\x5c\")];\n  const char* name = \"\x95\x5c\"; int after;\n};\n";
        p.write("include/a.h", [header, anchor("Probe::A").as_bytes()].concat());
        p.database(&[("src/main.cpp", "g++ -finput-charset=CP932")]);
        let seen = "{ n.memberVariables[1].comment.text, n.memberVariables[1].typeSignature.spelling, n.memberVariables[2].constant, n.memberVariables[3].startColumn }";
        assert_eq!(p.probe(seen, &[]), json!([["表", "char[4]", "表", 28]]));
    });
}

#[test]
fn the_flags_of_other_drivers() {
    let p = Project::new();
    p.write("deps/dep.h", "#define DEP 1\n");
    p.write("build/cuda.rsp", "-I\"../deps\"\n");
    p.write("sdk/usr/include/dep.h", "#define DEP 2\n");
    p.write("sdk/VC/Tools/MSVC/14.9.1/include/dep.h", "#define DEP 0\n");
    p.write("sdk/VC/Tools/MSVC/14.40.1/include/dep.h", "#define DEP 3\n");
    let own = p.run("g++", &["-print-file-name=include"]).stdout;
    let dep = "#include <dep.h>";
    for (source, command, before, condition) in [
        (
            "k.cu",
            "nvcc --options-file cuda.rsp -Xcompiler=-DONE,-mavx -gencode arch=sm_80 -x cu",
            dep,
            "DEP && ONE && __AVX__",
        ),
        ("k.hip", "clang++-19 -x hip --offload-arch=gfx90a -Xarch_device -DONE -Xarch_host -DB", "", "!ONE && B"),
        (
            "k.cpp",
            "/Xcode/c++ -arch arm64 -arch x86_64 -Xarch_arm64 -DONE -Xarch_x86_64 -DB",
            "",
            "__APPLE__ && __aarch64__ && ONE && !B",
        ),
        ("k.cpp", "/emsdk/em++ -s USE_SDL=2 -s MEMORY64=1", "", "__EMSCRIPTEN__ && __SIZEOF_POINTER__ == 8"),
        ("k.cpp", "riscv32-esp-elf-g++ -march=rv32imafc_zicsr_xesppie -mabi=ilp32f", "", "__riscv_flen == 32"),
        ("k.cpp", "riscv-none-elf-g++ -march=rv64imac -mabi=lp64", "", "__riscv_xlen == 64"),
        ("k.cpp", "clang++-19 -Xclang -target-feature -Xclang +avx2", "", "__AVX2__"),
        ("k.cpp", "g++ -isysroot ../sdk", dep, "DEP == 2"),
        ("k.cpp", "g++ -I=/usr/include --sysroot=../sdk", dep, "DEP == 2"),
        (
            "k.cpp",
            &format!("g++ -isystem {} -isystem /usr/include", own.trim()),
            "#include <xmmintrin.h>\n#include <cstdlib>",
            "1",
        ),
        ("k.cpp", "clang-cl /winsysroot ../sdk /EHsc", dep, "DEP == 3 && _CPPUNWIND && __clang__"),
        (
            "k.cpp",
            "cl.exe /EHs-c- /openmp /arch:AVX512",
            "",
            "!defined(_CPPUNWIND) && _OPENMP == 200203 && __AVX512F__",
        ),
        (
            "k.cpp",
            r"C:\VC\Tools\MSVC\14.38.33130\bin\cl.exe /std:c++20",
            "",
            "_MSC_VER == 1938 && !__clang__ && __cplusplus == 199711L",
        ),
    ] {
        assert_holds(&p, source, command, before, condition).never_says("warning");
    }
}

#[test]
fn dropped_flags_are_listed_with_their_reasons() {
    let p = Project::new();
    write_branches(&p, "", &["1"]);
    p.database(&[("src/main.cpp", "g++ -Wall -fplugin=./x.so -fno-var-tracking-assignments -fexec-charset=latin1")]);
    let shown = p.codegen(&["doctor", "include/a.h"]).exits(0).says("does not take -fexec-charset=latin1").stdout;
    for line in ["-Wall (only shapes messages)", "-fplugin= (would load or run code)", "-fno-var-tracking-assignments"]
    {
        assert!(shown.lines().any(|found| found.starts_with("dropped:") && found.contains(line)), "{shown}");
    }
    p.codegen(&["-v", "--no-cache"])
        .says("dropped: -Wall")
        .says("libclang refuses them: -fno-var-tracking-assignments");
}

#[test]
fn the_libclang_of_the_projects_clang_is_preferred_and_a_better_one_is_named() {
    let p = Project::new().with_env("LIBCLANG_PATH", "");
    // As Boost 1.74 does. It is an error from version 21 on.
    p.write(
        "include/a.h",
        format!("enum E {{ a, b }};\ntemplate <E> struct C {{}};\nstruct A {{ C<E(-1)> c; }};\n{}", anchor("Probe::A")),
    );
    p.probe_rule("n.size");
    p.fail(&[], "libclang 19 is installed too, and parses this header: set LIBCLANG_PATH=");
    p.database(&[("src/main.cpp", "clang++-19")]);
    p.generate(&[]);
    assert!(p.generate(&["doctor"]).stdout.contains("clang version 19"));
}

#[test]
fn builtin_headers_are_those_of_the_librarys_version() {
    let p = Project::new().with_env("LIBCLANG_PATH", "../lib");
    for version in ["19", "99"] {
        p.write(&format!("../lib/clang/{version}/include/stddef.h"), "");
    }
    std::fs::copy("/usr/lib/llvm-19/lib/libclang-19.so.1", p.outside.join("lib/libclang.so.13")).unwrap();
    assert!(p.generate(&["doctor"]).stdout.contains("clang/19/include"));
}
