//! What is known of targets, and which to parse for where libclang lacks one.

use super::toolchain::{Facts, Flag};

/// What decides the layout of most structs. Sizes and alignments are in bytes.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Shape {
    int: u32,
    pointer: u32,
    /// Of `long long` inside a struct.
    widest_alignment: u32,
    is_big_endian: bool,
}

const fn shape(int: u32, pointer: u32, widest_alignment: u32, is_big_endian: bool) -> Shape {
    Shape { int, pointer, widest_alignment, is_big_endian }
}

pub struct StandIn {
    shape: Shape,
    pub target: &'static str,
    pub flags: &'static [&'static str],
    /// A part of the name of each macro that would give the stand-in away.
    pub macro_marks: &'static [&'static str],
}

/// Targets that every libclang has, with plain rules for bit-fields and a `long double` of 8 bytes
/// where there is a choice. The first is the commonest shape among microcontrollers.
const STAND_INS: &[StandIn] = &[
    StandIn { shape: shape(4, 4, 8, false), target: "mipsel-unknown-elf", flags: &[], macro_marks: MIPS },
    StandIn { shape: shape(4, 4, 8, true), target: "mips-unknown-elf", flags: &[], macro_marks: MIPS },
    StandIn {
        shape: shape(4, 4, 4, false),
        target: "i386-unknown-elf",
        flags: &["-mlong-double-64"],
        macro_marks: X86,
    },
    StandIn { shape: shape(4, 8, 8, false), target: "riscv64-unknown-elf", flags: &[], macro_marks: &["riscv"] },
    StandIn { shape: shape(4, 8, 8, true), target: "mips64-unknown-elf", flags: &[], macro_marks: MIPS },
    StandIn { shape: shape(2, 2, 2, false), target: "msp430", flags: &[], macro_marks: &["MSP430"] },
    StandIn { shape: shape(2, 2, 1, false), target: "avr", flags: &[], macro_marks: &["AVR"] },
];
const MIPS: &[&str] = &["mips", "MIPS", "_ABIO32", "_ABI64"];
const X86: &[&str] = &["i386", "i686", "pentium", "SSE", "MMX", "FXSR"];

/// The start of the name of an architecture that some libclang lacks, its shape by its ABI, and the
/// macros that its compiler would have told of.
const RARE_ARCHITECTURES: &[(&str, Shape, &[&str])] = &[
    ("xtensa", shape(4, 4, 8, false), &["__XTENSA__", "__xtensa__", "__XTENSA_EL__"]),
    ("sh", shape(4, 4, 4, false), &["__sh__"]),
    ("rx", shape(4, 4, 4, false), &["__RX__"]),
    ("arc", shape(4, 4, 4, false), &["__arc__"]),
    ("nios2", shape(4, 4, 4, false), &["__nios2__"]),
    ("microblaze", shape(4, 4, 4, false), &["__MICROBLAZE__"]),
    ("or1k", shape(4, 4, 4, true), &["__or1k__"]),
    ("tricore", shape(4, 4, 4, false), &["__tricore__"]),
    ("v850", shape(4, 4, 4, false), &["__v850__"]),
    ("rl78", shape(2, 2, 2, false), &["__RL78__"]),
    ("h8300", shape(2, 2, 2, true), &[]),
    ("hppa", shape(4, 4, 8, true), &["__hppa__"]),
    ("alpha", shape(4, 8, 8, false), &["__alpha__"]),
    ("ia64", shape(4, 8, 8, false), &["__ia64__"]),
    ("loongarch64", shape(4, 8, 8, false), &["__loongarch__"]),
];

/// The starts of the names of the architectures that need no system after them to be told from a wrapper.
#[rustfmt::skip]
const ARCHITECTURES: &[&str] = &[
    "aarch64", "arm", "avr", "hexagon", "i386", "i486", "i586", "i686", "loongarch", "m68k", "mips", "msp430",
    "powerpc", "ppc", "riscv", "s390x", "sparc", "thumb", "wasm", "x86_64", "xtensa",
];
const SYSTEMS: &[&str] = &["elf", "eabi", "none", "linux", "rtems", "mingw32", "unknown"];

/// Whether what stands before a driver's name is a target, as `sh-elf` is and `musl` is not.
pub(super) fn is_triple(prefix: &str) -> bool {
    ARCHITECTURES.iter().any(|known| prefix.starts_with(known))
        || prefix.split('-').skip(1).any(|part| SYSTEMS.iter().any(|system| part.starts_with(system)))
}

fn rare(target: &str) -> Option<&'static (&'static str, Shape, &'static [&'static str])> {
    RARE_ARCHITECTURES.iter().find(|(start, ..)| target.starts_with(start))
}

/// GCC has one compiler for both widths of RISC-V, whatever its name says; clang goes by the name.
pub(super) fn with_width(target: String, facts: &Facts, flags: &[Flag]) -> String {
    let Some((_, rest)) = target.split_once('-').filter(|_| target.starts_with("riscv")) else { return target };
    let from_flags = flags.iter().rev().find_map(|flag| flag[0].strip_prefix("-march=rv")?.get(..2)?.parse().ok());
    let width =
        facts.number("__riscv_xlen").or(from_flags).unwrap_or(if target.starts_with("riscv64") { 64 } else { 32 });
    format!("riscv{width}-{rest}")
}

/// What GCC takes for granted on a target, and clang does not. For a compiler that is not asked.
pub(super) fn assumed_of_gcc(target: &str) -> Vec<Flag> {
    let is_bare = target.ends_with("-elf") || target.contains("-none-eabi");
    let mut flags: Vec<&str> = Vec::new();
    // The ARM ABI leaves the size of an enum to the platform, and GCC makes it small on bare metal.
    if is_bare && (target.starts_with("arm") || target.starts_with("thumb")) {
        flags.push("-fshort-enums");
    }
    // With newlib, `int32_t` is a `long` wherever that has 32 bits.
    if is_bare && ["arm", "thumb", "riscv32"].iter().any(|start| target.starts_with(start)) {
        flags.extend(["-U__INT32_TYPE__", "-D__INT32_TYPE__=long int"]);
        flags.extend(["-U__UINT32_TYPE__", "-D__UINT32_TYPE__=long unsigned int"]);
    }
    let macros = rare(target).into_iter().flat_map(|(.., macros)| macros.iter().map(|name| format!("-D{name}")));
    flags.into_iter().map(str::to_owned).chain(macros).map(|flag| vec![flag]).collect()
}

/// The target whose layouts are nearest to those of this compiler's.
pub fn stand_in(facts: &Facts) -> &'static StandIn {
    let measured = || {
        let is_big_endian = facts.value("__BYTE_ORDER__")?.contains("BIG");
        let (int, pointer) = (facts.number("__SIZEOF_INT__")?, facts.number("__SIZEOF_POINTER__")?);
        Some(shape(int, pointer, facts.widest_alignment?, is_big_endian))
    };
    let known = || Some(rare(facts.target.as_deref()?)?.1);
    let wanted = measured().or_else(known).unwrap_or(STAND_INS[0].shape);
    let distance = |candidate: &&StandIn| {
        let shape = candidate.shape;
        (
            shape.int.abs_diff(wanted.int),
            shape.pointer.abs_diff(wanted.pointer),
            shape.widest_alignment.abs_diff(wanted.widest_alignment),
            shape.is_big_endian != wanted.is_big_endian,
        )
    };
    STAND_INS.iter().min_by_key(distance).unwrap_or(&STAND_INS[0])
}

/// Ever plainer forms of an `-march` that libclang refuses: RISC-V and ARM add extensions to it
/// faster than libclang learns them, and none of those changes a layout.
pub fn plainer_architectures(flag: &str) -> Vec<String> {
    if !flag.starts_with("-march=") && !flag.starts_with("-mcpu=") {
        return Vec::new();
    }
    let separator = if flag.starts_with("-march=rv") { '_' } else { '+' };
    let without_vendors: Vec<_> = flag.split('_').filter(|part| !part.starts_with('x')).collect();
    let mut forms = vec![without_vendors.join("_"), flag.split(separator).next().unwrap_or(flag).to_owned()];
    forms.retain(|form| form != flag);
    forms
}

/// The starts of the flags that change layouts or constants. If libclang refuses one, the run warns.
pub const SHAPING_FLAGS: &[&str] = &[
    "-mabi=",
    "-mstructure-size-boundary=",
    "-malign-",
    "-mno-align-",
    "-mlong-double-",
    "-m96bit-long-double",
    "-m128bit-long-double",
    "-mdouble=",
    "-mint8",
    "-fshort-double",
    "-fsso-struct=",
    "-fexec-charset=",
    "-fwide-exec-charset=",
];

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stand_in_goes_by_what_was_measured_and_else_by_the_name() {
        let mut facts = Facts { target: Some("sh-elf".into()), ..Facts::default() };
        assert_eq!(stand_in(&facts).target, "i386-unknown-elf");
        facts.widest_alignment = Some(8);
        for (name, value) in
            [("__SIZEOF_INT__", "4"), ("__SIZEOF_POINTER__", "4"), ("__BYTE_ORDER__", "__ORDER_BIG_ENDIAN__")]
        {
            facts.macros.insert(name.into(), value.into());
        }
        assert_eq!(stand_in(&facts).target, "mips-unknown-elf");
    }

    #[test]
    fn extensions_are_taken_off_step_by_step() {
        assert_eq!(
            plainer_architectures("-march=rv32imac_zicsr_xesppie"),
            ["-march=rv32imac_zicsr", "-march=rv32imac"]
        );
        assert_eq!(plainer_architectures("-mcpu=cortex-m55+nomve"), ["-mcpu=cortex-m55"]);
        assert!(plainer_architectures("-march=znver9").is_empty());
    }
}
