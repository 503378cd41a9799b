//! Path arithmetic that never touches the disk.

use std::path::{Component, MAIN_SEPARATOR, Path, PathBuf};

/// With `/` on every system, so that outputs are the same everywhere.
pub fn text(path: &Path) -> String {
    path.to_string_lossy().replace(MAIN_SEPARATOR, "/")
}

/// The way from the folder `base` to `path`; both must be absolute. None leads to another drive.
pub fn relative(path: &Path, base: &Path) -> String {
    // Most paths lie inside, and comparing parts is slow.
    if let Some(rest) =
        path.to_str().zip(base.to_str()).and_then(|(path, base)| path.strip_prefix(base)?.strip_prefix('/'))
        && rest.split('/').all(|part| !matches!(part, "" | "." | ".."))
    {
        return text(rest.as_ref());
    }
    let way = pathdiff::diff_paths(path, base).filter(|_| path.components().next() == base.components().next());
    let way = way.as_deref().unwrap_or(path);
    if way.as_os_str().is_empty() { ".".into() } else { text(way) }
}

/// Removes `.` and `..` by their spelling.
pub fn normalize(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for part in path.components() {
        match (part, normal.components().next_back()) {
            (Component::CurDir, _) | (Component::ParentDir, Some(Component::RootDir)) => {}
            (Component::ParentDir, Some(Component::Normal(_))) => drop(normal.pop()),
            _ => normal.push(part),
        }
    }
    normal
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

pub fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|found| extensions.iter().any(|known| found.eq_ignore_ascii_case(known)))
}

pub fn is_header(path: &Path) -> bool {
    has_extension(path, &["h", "hh", "hpp", "hxx", "h++"])
}

pub fn is_source(path: &Path) -> bool {
    is_cpp_source(path) || has_extension(path, &["c"])
}

pub fn is_cpp_source(path: &Path) -> bool {
    has_extension(path, &["cpp", "cc", "cxx", "c++"])
}
