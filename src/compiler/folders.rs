//! A compiler's own include folders, and which headers are part of a toolchain.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::files::Files;

#[derive(Clone, Debug, Default, Hash, Serialize, Deserialize)]
pub struct Folders {
    pub quote: Vec<PathBuf>,
    /// Searched before the builtin headers: the C++ library, and what a wrapper adds.
    pub before: Vec<PathBuf>,
    /// The compiler's builtin headers, for which libclang has its own.
    pub builtin: Option<PathBuf>,
    /// Searched after them: the C library, and what is installed beside it.
    pub after: Vec<PathBuf>,
    pub frameworks: Vec<PathBuf>,
}

/// Whether a folder holds some compiler's builtin headers. C libraries have a `stdarg.h` too.
pub fn is_builtin(folder: &Path, files: &Files) -> bool {
    ["stdarg.h", "varargs.h"].iter().all(|name| files.is_file(&folder.join(name)))
        && !files.is_file(&folder.join("stdio.h"))
}

impl Folders {
    /// From what `-v` prints.
    pub(super) fn read(report: &str, files: &Files) -> Option<Self> {
        let (start, listed) = report.split_once("#include <...> search starts here:")?;
        let quoted = start.split_once("#include \"...\" search starts here:").map_or("", |(_, list)| list);
        let lines = |list: &'_ str| -> Vec<String> {
            list.lines().map(str::trim).filter(|line| !line.is_empty()).map(str::to_owned).collect()
        };
        let real = |line: &str| files.real(Path::new(line));
        let mut folders = Self { quote: lines(quoted).iter().map(|line| real(line)).collect(), ..Self::default() };
        for line in lines(listed.split_once("End of search list.")?.0) {
            let folder = real(line.trim_end_matches(" (framework directory)"));
            if line.ends_with(" (framework directory)") {
                folders.frameworks.push(folder);
            } else if folders.builtin.is_none() && is_builtin(&folder, files) {
                folders.builtin = Some(folder);
            } else if folders.builtin.is_none() {
                folders.before.push(folder);
            } else if !folder.ends_with("include-fixed") {
                // That folder holds copies of system headers, mended for GCC alone.
                folders.after.push(folder);
            }
        }
        Some(folders)
    }

    /// Those for `<...>`, in libclang's order.
    pub fn angled(&self) -> impl Iterator<Item = &PathBuf> {
        self.before.iter().chain(&self.after).chain(&self.builtin)
    }
}

/// The folders of the C library and of the kernel, as glibc, musl, newlib and the BSDs name them.
#[rustfmt::skip]
const C_LIBRARY_FOLDERS: &[&str] = &[
    "arpa", "asm", "asm-generic", "bits", "gnu", "linux", "machine", "net", "netinet", "newlib-nano", "ssp", "sys",
];

/// The headers of ISO C and POSIX, and those that C libraries configure themselves with.
#[rustfmt::skip]
const C_LIBRARY_HEADERS: &[&str] = &[
    "aio", "alloca", "assert", "complex", "ctype", "dirent", "dlfcn", "endian", "errno", "fcntl", "features",
    "features-time64", "fenv", "float", "fnmatch", "getopt", "glob", "grp", "iconv", "inttypes", "langinfo", "libgen",
    "libintl", "limits", "locale", "malloc", "math", "memory", "netdb", "newlib", "picolibc", "poll", "pthread", "pwd",
    "regex", "sched", "semaphore", "setjmp", "signal", "spawn", "stdarg", "stdatomic", "stdbit", "stdc-predef",
    "stddef", "stdint", "stdio", "stdlib", "string", "strings", "syscall", "syslog", "termios", "tgmath", "threads",
    "time", "uchar", "ucontext", "unistd", "utime", "wchar", "wctype", "xlocale",
];

/// Parts of a path below which every header is a toolchain's.
const TOOLCHAIN_PLACES: &[&str] = &[
    "/c++/",          // libstdc++ and libc++
    "/lib/gcc/",      // GCC's builtin headers
    "/lib/clang/",    // clang's
    "/VC/Tools/",     // Microsoft's C++ library
    "/Windows Kits/", // its C library and the system's headers
    ".sdk/",          // Apple's
    "-mingw32/",      // MinGW's copy of the system's headers
];

/// Whether a header outside the project is the toolchain's own. Those are written for each compiler
/// apart, so they must know that it is clang that reads them. Other libraries lie in the same folders.
pub fn is_toolchain_header(path: &Path, files: &Files) -> bool {
    let text = crate::files::paths::text(path);
    if TOOLCHAIN_PLACES.iter().any(|place| text.contains(place)) {
        return true;
    }
    // Debian keeps a part of the C library one level down, in a folder for the architecture.
    let holds_c_library = |folder: &Path| {
        let has_stdio = |folder: &Path| files.is_file(&folder.join("stdio.h"));
        let is_for_architecture = folder.file_name().is_some_and(|name| name.to_string_lossy().contains("-linux-"));
        has_stdio(folder) || (is_for_architecture && folder.parent().is_some_and(has_stdio))
    };
    path.ancestors().any(|step| {
        let name = step.file_name().unwrap_or_default().to_string_lossy();
        let is_known = match name.strip_suffix(".h") {
            Some(stem) => C_LIBRARY_HEADERS.contains(&stem) || stem.starts_with('_'),
            None => C_LIBRARY_FOLDERS.contains(&&*name),
        };
        is_known && step.parent().is_some_and(holds_c_library)
    })
}
