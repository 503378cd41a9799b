//! Who gets the compiler's value of a predefined macro, where libclang has another or none.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Audience {
    /// It describes the target or the flags, which the toolchain's headers must know too.
    Everyone,
    /// It describes the compiler. The toolchain's headers would use what libclang lacks.
    ProjectAndLibraries,
    /// libclang's own definition stays.
    Nobody,
}

use Audience::{Nobody, ProjectAndLibraries};

/// By the start of the name; the first row that fits decides.
const AUDIENCES: &[(&str, Audience)] = &[
    // These must be the types of `sizeof`, of a difference of pointers and of `L""`, as libclang has them.
    ("__SIZE_TYPE__", Nobody),
    ("__PTRDIFF_TYPE__", Nobody),
    ("__WCHAR_TYPE__", Nobody),
    // The same numbers, written with other digits.
    ("__FLT_", Nobody),
    ("__DBL_", Nobody),
    ("__LDBL_", Nobody),
    // Who the compiler is.
    ("__clang", ProjectAndLibraries),
    ("__llvm__", ProjectAndLibraries),
    ("__apple_build_version__", ProjectAndLibraries),
    ("__INTEL_", ProjectAndLibraries),
    ("__GNUC", ProjectAndLibraries),
    ("__GNUG__", ProjectAndLibraries),
    ("__VERSION__", ProjectAndLibraries),
    ("__GXX_", ProjectAndLibraries),
    ("__GCC_", ProjectAndLibraries),
    // How much of the language it has.
    ("__cplusplus", ProjectAndLibraries),
    ("__STDC_VERSION__", ProjectAndLibraries),
    ("__cpp_", ProjectAndLibraries),
    ("_OPENMP", ProjectAndLibraries),
    // Which builtin types it has.
    ("__STDCPP_", ProjectAndLibraries),
    ("__SIZEOF_", ProjectAndLibraries),
    ("__FLT", ProjectAndLibraries),
    ("__BFLT", ProjectAndLibraries),
    ("__DEC", ProjectAndLibraries),
    ("__BITINT_", ProjectAndLibraries),
    ("__FLOAT128", ProjectAndLibraries),
];

/// What GCC has as keywords, or not at all, and clang as macros. Code uses them, and no `#if` does.
#[rustfmt::skip]
const CLANG_KEYWORDS: &[&str] = &[
    "__seg_fs", "__seg_gs", "__private_extern__", "__declspec", "__cdecl", "__stdcall", "__fastcall", "__thiscall",
    "__block", "__weak", "__strong", "__unsafe_unretained", "__flash",
];

pub fn audience(name: &str, is_defined_by_compiler: bool) -> Audience {
    match AUDIENCES.iter().find(|(start, _)| name.starts_with(start)) {
        Some((_, audience)) => *audience,
        None if is_defined_by_compiler => Audience::Everyone,
        None if CLANG_KEYWORDS.contains(&name) => Nobody,
        // libclang's builtin headers need its own macros.
        None => ProjectAndLibraries,
    }
}

/// The macros that can only change together, by the one that stands for them in a message.
pub fn group_of(name: &str) -> &str {
    match name {
        _ if name.starts_with("__clang") || name == "__llvm__" || name == CLANG_VERSION_TEST => "__clang__",
        _ if name.starts_with("__GNU") || GCC_VERSION_TESTS.contains(&name) => "__GNUC__",
        _ => name,
    }
}

/// Macros of C libraries that take a major and a minor version. They would compare libclang's.
pub const GCC_VERSION_TESTS: [&str; 3] = ["__GNUC_PREREQ", "__GNUC_PREREQ__", "__MINGW_GNUC_PREREQ"];
pub const CLANG_VERSION_TEST: &str = "__glibc_clang_prereq";

/// A type that GCC has and libclang lacks. One with a mantissa of the same length stands in for it.
pub struct OwnType {
    pub name: &'static str,
    /// The macro by which GCC tells of it.
    pub announced_by: &'static str,
    /// Where that is not the value of the macro.
    pub mantissa_bits: Option<u32>,
}

pub const GCC_TYPES: &[OwnType] = &[
    OwnType { name: "_Float32", announced_by: "__FLT32_MANT_DIG__", mantissa_bits: None },
    OwnType { name: "_Float64", announced_by: "__FLT64_MANT_DIG__", mantissa_bits: None },
    OwnType { name: "_Float128", announced_by: "__FLT128_MANT_DIG__", mantissa_bits: None },
    OwnType { name: "_Float32x", announced_by: "__FLT32X_MANT_DIG__", mantissa_bits: None },
    OwnType { name: "_Float64x", announced_by: "__FLT64X_MANT_DIG__", mantissa_bits: None },
    OwnType { name: "__float80", announced_by: "__SIZEOF_FLOAT80__", mantissa_bits: Some(64) },
];

/// GCC's keywords that libclang lacks, and what does as well in a declaration.
pub const GCC_KEYWORDS: &[(&str, &str)] = &[
    // `constinit` before C++20. It only asks for a check.
    ("__constinit", ""),
];

/// The macros that give the sizes of the basic types, and the types.
pub const BASIC_SIZES: &[(&str, &str)] = &[
    ("__SIZEOF_POINTER__", "a pointer"),
    ("__SIZEOF_INT__", "int"),
    ("__SIZEOF_LONG__", "long"),
    ("__SIZEOF_DOUBLE__", "double"),
    ("__SIZEOF_LONG_DOUBLE__", "long double"),
    ("__SIZEOF_WCHAR_T__", "wchar_t"),
];
