//! Compile databases, and the flags that a header gets from one.

use serde_json::json;

use crate::project::*;

const SIZED: &str = "#pragma once\n#ifndef N\n#define N 1\n#endif\nstruct [[codegen::Probe]] A { char c[N]; };\n";

#[track_caller]
fn size(p: &Project, arguments: &[&str]) -> u64 {
    p.probe("n.size", arguments)[0].as_u64().unwrap()
}

#[test]
fn the_best_includer_gives_the_flags_whatever_the_order() {
    let p = Project::new();
    p.write("include/lib/a.hpp", SIZED);
    p.write("include/mid.hpp", "#include \"lib/a.hpp\"\n");
    p.write("include/lib/nearest.cpp", "// #include \"a.hpp\"\n#if 0\n#include \"a.hpp\"\n#endif\n");
    p.write("include/lib/maybe.cpp", "#ifdef X\n#include \"a.hpp\"\n#endif\n");
    for source in ["far/away/user.cpp", "include/near.cpp", "far/a.cpp"] {
        p.write(source, "#include <mid.hpp>\n");
    }
    let worst_first = [
        ("src/main.cpp", "g++ -DN=2"),
        ("include/lib/nearest.cpp", "g++ -DN=3"),
        ("include/lib/maybe.cpp", "g++ -DN=4"),
        ("far/away/user.cpp", "g++ -DN=5"),
        ("include/near.cpp", "g++ -DN=6"),
        ("far/a.cpp", "g++ -DN=7"),
        ("include/lib/a.hpp", "g++ -DN=8"),
    ];
    p.probe_rule("n.size");
    for count in 1..=worst_first.len() {
        let mut entries = worst_first[..count].to_vec();
        entries.rotate_left(count / 2);
        p.database(&entries);
        // The others give it other sizes, which is a warning.
        p.codegen(&[]).exits(0);
        assert_eq!(p.read("probe.txt"), format!("{{\"value\":{}}}\n", count + 1));
    }
    p.database(&worst_first[..4]);
    p.codegen(&["-v"]).exits(0).says("include/lib/a.hpp: flags from far/away/user.cpp, which includes it");
}

#[test]
fn commands_as_builds_write_them() {
    on_each_libclang(|p| {
        p.write("include/a.hpp", format!("#include <cstddef>\n{SIZED}"));
        p.write("build/outer.rsp", "@inner.rsp\r\n");
        p.write("other/n.h", "#define N 2\n");
        p.write("build/inner.rsp", "\"-DN=(1 + 1)\"");
        p.write("build/pch.hxx", "#pragma GCC system_header\n#define N 2\n");
        p.write("build/pch.hxx.gch", "not clang's");
        for command in [
            "ccache distcc /usr/bin/g++ @outer.rsp -Wall -Werror -pedantic-errors -Wlogical-op -fno-var-tracking -fconcepts-diagnostics-depth=3 -flto=auto -fsanitize=bounds-strict -mtune=nothing",
            "env LANG=C g++ -Wp,-DN=2,-MD,wp.d -MMD -MT x.o -MF x.d -save-temps -fmodules-ts -fmodule-mapper=x.modmap -fdeps-format=p1689r5 @x.modmap -fplugin=./plugin.so -std=c++23",
            "g++ -Winvalid-pch -include pch.hxx",
            "clang++ -Xclang -include-pch -Xclang pch.hxx.pch -Xclang -include -Xclang pch.hxx -Xclang -load -Xclang plugin.so --serialize-diagnostics x.dia -ftime-trace",
            "g++ -D N=9 --undefine-macro N --define-macro=N=2 --language c++",
            "g++ -iprefix ../ -iwithprefixbefore other -imacros n.h",
            "nvcc -forward-unknown-to-host-compiler --generate-code=arch=sm_52 -Xcompiler -fPIC -isystem=../other -DN=2 -x cu",
        ] {
            p.database(&[("src/main.cpp", command)]);
            let before: Vec<_> = p.tree().into_keys().filter(|name| name.starts_with("build")).collect();
            assert_eq!(size(p, &[]), 2, "{command}");
            assert_eq!(p.tree().into_keys().filter(|name| name.starts_with("build")).collect::<Vec<_>>(), before);
        }
    });
}

#[test]
fn gccs_own_headers_are_found_after_the_builtin_ones() {
    on_each_libclang(|p| {
        p.write("include/a.hpp", format!("#include <limits.h>\n#include <omp.h>\n#include <unwind.h>\n{SIZED}"));
        p.database(&[("src/main.cpp", "g++ -fopenmp")]);
        assert_eq!(size(p, &[]), 1);
    });
}

#[test]
fn other_compilers_bring_their_targets() {
    on_each_libclang(|p| {
        p.write("other/text.h", "");
        p.write(
            "include/a.hpp",
            "#include TEXT\nstruct [[codegen::Probe]] A { long l; void* p[__cplusplus / 201700]; };\n",
        );
        for (command, expected) in [
            (
                r#""C:\Program Files\VC\x64\cl.exe" /nologo /TP /std:c++17 /Zc:__cplusplus /EHsc /W4 /Fox.obj /I..\other /DTEXT=\"text.h\""#,
                16,
            ),
            (r#"sccache clang-cl -m32 /std:c++latest /I ..\other -DTEXT=<text.h>"#, 8),
            ("/opt/sdk/arm-none-eabi-g++ -mcpu=cortex-m4 -mthumb --specs=nano.specs -I../other '-DTEXT=<text.h>'", 8),
        ] {
            p.database(&[("src/main.cpp", command)]);
            assert_eq!(size(p, &[]), expected, "{command}");
        }
    });
}

#[test]
fn a_compiler_is_asked_for_its_standard_only_if_it_is_trusted() {
    let p = Project::new();
    p.write("include/a.hpp", "struct [[codegen::Probe]] A { char c[__cplusplus / 100 - 2000]; };\n");
    p.write_script("tools/g++", "touch \"$0.ran\"\nexec /usr/bin/g++ -std=c++11 \"$@\"");
    p.database(&[("src/main.cpp", "../tools/g++")]);
    assert_eq!(size(&p, &[]), 17);
    assert!(!p.exists("tools/g++.ran"));
    assert_eq!(size(&p, &["--allow-compiler", "tools/g++"]), 11);

    p.write_script("../bin/g++", "exec /usr/bin/g++ -std=c++14 \"$@\"");
    p.database(&[("src/main.cpp", "g++")]);
    let path = format!("{}/bin:/usr/bin:/bin", p.outside.display());
    assert_eq!(size(&p.with_env("PATH", &path), &[]), 14);
}

#[test]
fn flags_from_the_config_and_the_command_line() {
    let p = Project::new();
    p.write("include/a.hpp", SIZED);
    p.database(&[("src/main.cpp", "g++ -DN=2 -include missing.h")]);
    p.write(".codegen/config.yaml", "flags: {drop: ['-DN=*', '-include*']}");
    assert_eq!(size(&p, &[]), 1);
    p.write(".codegen/config.yaml", "flags: {drop: ['-include*'], add: [-DN=3]}");
    assert_eq!(size(&p, &[]), 3);
    assert_eq!(size(&p, &["-D", "N=4"]), 4);

    p.remove("build");
    p.write("extra/n.h", "#define N (__cplusplus / 100 - 2000)\n");
    p.remove(".codegen/config.yaml");
    assert_eq!(size(&p, &["-I", "extra", "--", "-include", "n.h"]), 20);
}

#[test]
fn a_symlinked_checkout_is_the_same_project() {
    let p = Project::new();
    p.symlink("../link", &p.root);
    p.write("include/a.hpp", SIZED);
    p.write("far/user.cpp", "#include <a.hpp>\n");
    let link = p.outside.join("link");
    let entry = |source: &str, flag: &str| json!({"directory": link.join("build"), "file": link.join(source), "arguments": ["g++", flag, format!("-I{}/include", link.display())]});
    p.write(
        "build/compile_commands.json",
        json!([entry("include/other.cpp", "-DN=2"), entry("far/user.cpp", "-DN=3")]).to_string(),
    );
    assert_eq!(
        p.probe("{ n.file, n.size }", &["-p", "../link/build", "-i", "../link/include"]),
        json!([["include/a.hpp", 3]])
    );
}

#[test]
fn a_header_that_needs_its_includer_is_parsed_there() {
    on_each_libclang(|p| {
        p.write("include/a.hpp", format!("struct A {{ Wide v; }};\n{}", anchor("Probe::app::A")));
        p.write("src/main.cpp", "using Wide = long long;\nnamespace app {\n#include \"a.hpp\"\n}\nBroken later;\n");
        assert_eq!(p.probe("{ n.qualifiedName, n.size }", &[]), json!([["app::A", 8]]));
        p.replace("src/main.cpp", "long long", "short");
        assert_eq!(size(p, &[]), 2);
        p.replace("src/main.cpp", "short", "Unknown");
        p.fail(&[], "E018");
    });
}

#[test]
fn bad_databases_are_named() {
    let p = Project::new();
    p.write("include/a.hpp", SIZED);
    p.fail(&["-p", "src"], "src/compile_commands.json: error: the compile database does not exist [E040]");
    for text in ["", "[{", "{}", "[1]", r#"[{"directory": "/", "file": "a.cpp"}]"#] {
        p.write("build/compile_commands.json", text);
        p.fail(&[], "E040").says("build/compile_commands.json");
    }
    for (command, cause) in
        [("g++ '-DX", "unclosed quote"), ("g++ @missing.rsp", "missing.rsp"), ("g++ @loop.rsp", "nested")]
    {
        p.write("build/loop.rsp", "@loop.rsp");
        p.database(&[("src/main.cpp", command)]);
        p.fail(&[], "E040").says(cause);
    }
}

/// A project whose header needs a quoted definition, an include folder and a precompiled header.
fn real_project() -> Project {
    let p = Project::empty();
    p.write("pch/pch.hpp", "#pragma once\n#include \"../include/base.hpp\"\n");
    p.write("include/base.hpp", "#pragma once\nstruct Base {};\n");
    p.write("include/a.hpp", "#pragma once\nstruct [[codegen::Probe]] A { char text[sizeof(TEXT)]; Base* base; };\n");
    p.write("src/main.cpp", "#include <a.hpp>\nint main() {}\n");
    p
}

#[track_caller]
fn assert_sees_the_builds_flags(p: &Project, database: &str) {
    let expression = "{ n.memberVariables[1].typeSignature.spelling, json.decode(get_node(n.memberVariables[2].typeSignature.typeId)).file }";
    for folder in libclangs() {
        p.probe_rule(expression);
        p.run("env", &[&format!("LIBCLANG_PATH={folder}"), CODEGEN, "-p", database]).exits(0);
        assert_eq!(p.read("probe.txt"), "{\"value\":[\"char[4]\",\"include/base.hpp\"]}\n");
        p.remove("probe.txt");
    }
}

#[test]
fn databases_written_by_cmake() {
    let p = real_project();
    p.write(
        "CMakeLists.txt",
        "cmake_minimum_required(VERSION 3.20)\nproject(p CXX)\nadd_executable(p src/main.cpp)\ntarget_include_directories(p PRIVATE include)\n\
         target_compile_definitions(p PRIVATE \"TEXT=\\\"a b\\\"\")\ntarget_precompile_headers(p PRIVATE pch/pch.hpp)\n",
    );
    for (generator, compiler) in [("Ninja", "clang++"), ("Unix Makefiles", "g++")] {
        p.run(
            "cmake",
            &[
                "-G",
                generator,
                "-B",
                compiler,
                "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON",
                &format!("-DCMAKE_CXX_COMPILER={compiler}"),
            ],
        )
        .exits(0);
        p.run("cmake", &["--build", compiler]).exits(0);
        assert_sees_the_builds_flags(&p, compiler);
    }
}

#[test]
fn databases_written_by_meson() {
    let p = real_project();
    p.write("meson.build", "project('p', 'cpp')\nexecutable('p', 'src/main.cpp', include_directories: 'include', cpp_args: '-DTEXT=\"a b\"', cpp_pch: 'pch/pch.hpp')\n");
    for compiler in ["g++", "clang++"] {
        p.run("env", &[&format!("CXX={compiler}"), "meson", "setup", compiler]).exits(0);
        assert_sees_the_builds_flags(&p, compiler);
    }
}

#[test]
fn a_database_written_by_bear() {
    let p = real_project();
    p.run(
        "env",
        &[
            "-u",
            "http_proxy",
            "-u",
            "https_proxy",
            "bear",
            "--",
            "g++",
            "-Iinclude",
            "-DTEXT=\"a b\"",
            "-include",
            "pch/pch.hpp",
            "-c",
            "src/main.cpp",
        ],
    )
    .exits(0);
    assert_sees_the_builds_flags(&p, ".");
}

#[test]
fn a_large_database_is_read_again_only_if_it_or_its_response_files_change() {
    let p = Project::new();
    let sources = Vec::from_iter((0..600).map(|number| format!("src/{number}.cpp")));
    let database = |command| p.database(&Vec::from_iter(sources.iter().map(|source| (source.as_str(), command))));
    let run = |header: &str| {
        p.write("include/a.hpp", format!("struct [[codegen::Probe]] S {{ {header} }};"));
        p.probe_rule("n.size");
        let is_kept = p.generate(&["-v"]).stderr.contains("the compile database is as it was");
        (p.probe("n.size", &[])[0].as_u64().unwrap(), is_kept)
    };
    p.write("build/flags.rsp", "-DCOUNT=2");
    database("g++ @flags.rsp");
    assert_eq!([run("char c[COUNT];"), run("int c[COUNT];")], [(2, false), (8, true)]);
    p.write("build/flags.rsp", "-DCOUNT=3");
    assert_eq!(run("int c[COUNT];"), (12, false));
    database("g++ -DCOUNT=4");
    assert_eq!(run("int c[COUNT];"), (16, false));
    p.write(".codegen/config.yaml", "flags: {drop: [-DCOUNT=*], add: [-DCOUNT=5]}");
    assert_eq!(run("int c[COUNT];"), (20, false));
}
