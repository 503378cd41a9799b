//! Random sets of headers, edited at random. Shared, cached and edited runs must equal a fresh `--isolate`.

use fastrand::Rng;

use crate::leaks::{CASES, COMMON, WHOLE_PROBE};
use crate::project::*;

const MACROS: [&str; 3] = ["RED", "GREEN", "BLUE"];
/// Files that random lines include, and that are themselves made of random lines.
const PIECES: usize = 3;

fn pick<T: Copy>(random: &mut Rng, items: &[T]) -> T {
    items[random.usize(..items.len())]
}

/// A few lines of a file. `owner` keeps the names that they declare apart from those of other files.
fn lines(random: &mut Rng, owner: &str, pieces: usize) -> String {
    let mut text = String::new();
    for number in 0..random.usize(..5) {
        let (name, value) = (pick(random, &MACROS), random.usize(1..9));
        text += &match random.usize(..15) {
            0 => format!("#undef {name}\n#define {name} {value}\n"),
            1 => format!("#ifndef {name}\n#define {name} {value}\n#endif\n"),
            2 => format!("#undef {name}\n"),
            3 => format!("#pragma push_macro(\"{name}\")\n"),
            4 => format!("#pragma pop_macro(\"{name}\")\n"),
            5 => format!("#pragma pack({})\n", pick(random, &["", "1", "2", "push, 1", "pop"])),
            6 => format!("enum {{ counted_{owner}_{number} = __COUNTER__ }};\n"),
            7 => format!("#if {name} + 0 > 4\nstruct Large_{owner}_{number} {{ char c; long l; }};\n#endif\n"),
            8 => format!("{} {value}00\n", pick(random, &["#line", "#"])),
            9 => format!("#if __has_include(PERHAPS(maybe))\n#undef {name}\n#define {name} {value}\n#endif\n"),
            10 => format!("#if __INCLUDE_LEVEL__ > 2\n#undef {name}\n#endif\n"),
            _ if pieces > 0 => format!("#include \"piece{}.inc\"\n", random.usize(..pieces)),
            _ => String::new(),
        };
    }
    text
}

fn guarded(random: &mut Rng, name: &str, text: &str) -> String {
    match random.usize(..3) {
        0 => format!("#pragma once\n{text}"),
        1 => format!("#ifndef GUARD_{name}\n#define GUARD_{name}\n{text}#endif\n"),
        _ => format!("#if !defined(GUARD_{name})\n#define GUARD_{name} 1\n{text}#endif\n"),
    }
}

fn piece(random: &mut Rng, number: usize) -> String {
    let name = format!("piece{number}");
    let text = format!(
        "{}#define HAS_{name}\nstruct Of_{name} {{ char c; {} }};\n",
        lines(random, &name, number),
        member(random, 0)
    );
    guarded(random, &name, &text)
}

fn member(random: &mut Rng, number: usize) -> String {
    let (name, piece) = (pick(random, &MACROS), random.usize(..PIECES));
    match random.usize(..if number == 0 { 3 } else { 6 }) {
        0 => format!("\n#ifdef {name}\nchar m{number}[{name}];\n#endif\n"),
        1 => format!("int m{number};"),
        2 => format!("\n#if __has_include(\"maybe.inc\")\nshort m{number};\n#endif\n"),
        3 => format!("char m{number}[__COUNTER__ + 1];"),
        5 => format!("char m{number}[__LINE__];"),
        // Only an includer may give it this type.
        4 if random.usize(..4) == 0 => format!("Of_piece{piece} m{number};"),
        _ => format!("\n#ifdef HAS_piece{piece}\nOf_piece{piece} m{number};\n#endif\n"),
    }
}

fn header(random: &mut Rng, number: usize, (before, members): (&str, &str), is_apart: bool) -> String {
    let name = format!("h{number}");
    let (mut start, more) = (lines(random, &name, PIECES), member(random, 1));
    if is_apart {
        let pieces: String = (0..PIECES).map(|number| format!("#include \"piece{number}.inc\"\n")).collect();
        start = format!("#undef CELLS\n#define CELLS {}\n#include \"cells.inc\"\n{start}{pieces}", number + 1);
    }
    let text =
        format!("{start}{before}\nnamespace app {{\nstruct [[codegen::Probe]] S{number} {{ {members} {more} }};\n}}\n");
    guarded(random, &name, &text)
}

/// Includes some of the pieces and headers, a few through another header.
fn source(random: &mut Rng, p: &Project, header_count: usize) -> String {
    let pieces = (0..PIECES).map(|number| format!("#include \"piece{number}.inc\"\n"));
    let mut lines: Vec<_> =
        pieces.chain((0..header_count).map(|number| format!("#include \"h{number}.hpp\"\n"))).collect();
    random.shuffle(&mut lines);
    lines.truncate(random.usize(..=lines.len()));
    let inner = random.usize(..=lines.len());
    p.write("include/umbrella.hpp", lines.split_off(inner).concat());
    lines.insert(random.usize(..=inner), "#include \"umbrella.hpp\"\n".into());
    lines.concat()
}

fn check(seed: u64) {
    let mut random = Rng::with_seed(seed);
    let p = Project::new().with_env("LIBCLANG_PATH", &libclangs()[seed as usize % libclangs().len()]);
    let macros = pick(&mut random, &["", "-DRED=5", "-DGREEN=2 -UBLUE"]);
    p.database(&[("src/main.cpp", &format!("g++ -std=c++20 -isystem ../library '-DPERHAPS(x)=<x.inc>' {macros}"))]);
    p.probe_rule(WHOLE_PROBE);
    let common = pick(&mut random, &["include", "library"]);
    COMMON.iter().for_each(|(name, text)| p.write(&format!("{common}/{name}"), text));
    (0..PIECES).for_each(|number| p.write(&format!("{common}/piece{number}.inc"), piece(&mut random, number)));
    // With many headers that cannot share a unit, the regrouping runs out.
    let is_apart = seed % 5 == 4;
    p.write("include/cells.inc", "#pragma once\nstruct Cells { char c[CELLS]; };\n");
    let mut parts: Vec<_> =
        (0..if is_apart { 6 } else { 2 }).flat_map(|_| pick(&mut random, CASES)).chain([("", "")]).collect();
    random.shuffle(&mut parts);
    let path = |number: usize| format!("include/h{number}.hpp");
    parts
        .iter()
        .enumerate()
        .for_each(|(number, part)| p.write(&path(number), header(&mut random, number, *part, is_apart)));
    p.write("src/main.cpp", source(&mut random, &p, parts.len()));

    let edited = random.usize(..parts.len());
    let mut has_sizes = false;
    for step in 0..4 {
        let result = |flags: &[&str]| {
            let done = p.codegen(&[&["--dry-run", "--tolerate-parse-errors"], flags].concat());
            (done.status, done.stdout)
        };
        let (cached, fresh) = (result(&[&format!("-j{}", random.usize(1..4))]), result(&["--isolate", "--no-cache"]));
        has_sizes |= fresh.1.contains("\"size\"");
        if cached != fresh {
            let headers: String = (0..parts.len()).map(|number| format!("--\n{}", p.read(&path(number)))).collect();
            let difference = cached.1.lines().zip(fresh.1.lines()).position(|(one, other)| one != other);
            panic!("seed {seed} differs at step {step}, in line {difference:?}:\n{headers}");
        }
        let dump = |flags: &[&str]| p.codegen(&[&["dump", &path(edited)], flags].concat()).stdout;
        assert!(
            dump(&[]) == dump(&["--no-cache"]),
            "seed {seed} has other nodes at step {step}:\n{}",
            p.read(&path(edited))
        );
        let number = random.usize(..PIECES);
        match random.usize(..7) {
            0 => p.write(&format!("{common}/piece{number}.inc"), piece(&mut random, number)),
            1 => p.write(&format!("{common}/maybe.inc"), ""),
            3 => p.write("src/main.cpp", source(&mut random, &p, parts.len())),
            2 => p.write(&path(edited), header(&mut random, edited, parts[edited], is_apart)),
            _ => p.replace(
                &path(edited),
                "namespace app {\nstruct [[",
                &format!("struct Edit{step};\nnamespace app {{\nstruct [["),
            ),
        }
    }
    assert!(has_sizes, "seed {seed} tests nothing");
}

#[test]
fn no_way_of_saving_a_parse_changes_a_result() {
    for_each_seed(0..9, check);
}
