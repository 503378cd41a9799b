//! Path arithmetic that never touches the disk.

use std::ffi::OsStr;
use std::path::{Component, MAIN_SEPARATOR, Path, PathBuf};

/// With `/` on every system, so that outputs are the same everywhere.
pub fn text(path: &Path) -> String {
    let text = path.to_str().map_or_else(|| path.to_string_lossy(), Into::into);
    if MAIN_SEPARATOR == '/' { text.into_owned() } else { text.replace(MAIN_SEPARATOR, "/") }
}

/// Whether it is names between single slashes. Such a path can be handled as text, which is far quicker.
fn is_plain(path: &str) -> bool {
    MAIN_SEPARATOR == '/' && path.as_bytes().split(|&byte| byte == b'/').all(|part| !matches!(part, b"" | b"." | b".."))
}

/// As `Path::join`, in one allocation.
pub fn joined(folder: &Path, path: &Path) -> PathBuf {
    let mut whole = PathBuf::with_capacity(folder.as_os_str().len() + 1 + path.as_os_str().len());
    whole.extend([folder, path]);
    whole
}

/// The folder and the name of a file.
pub fn split(path: &Path) -> Option<(&Path, &OsStr)> {
    let mut parts = path.components();
    let Component::Normal(name) = parts.next_back()? else { return None };
    Some((parts.as_path(), name))
}

/// As `Path::strip_prefix`.
pub fn below<'p>(path: &'p Path, folder: &Path) -> Option<&'p Path> {
    let as_text = || path.to_str()?.strip_prefix(folder.to_str()?)?.strip_prefix('/').filter(|rest| is_plain(rest));
    as_text().filter(|_| folder.has_root()).map(Path::new).or_else(|| path.strip_prefix(folder).ok())
}

/// The way from the folder `base` to `path`; both must be absolute. None leads to another drive.
pub fn relative(path: &Path, base: &Path) -> String {
    if let Some(rest) = below(path, base).and_then(Path::to_str).filter(|rest| is_plain(rest)) {
        return rest.to_owned();
    }
    let way = pathdiff::diff_paths(path, base).filter(|_| path.components().next() == base.components().next());
    let way = way.as_deref().unwrap_or(path);
    if way.as_os_str().is_empty() { ".".into() } else { text(way) }
}

/// Removes `.` and `..` by their spelling.
pub fn normalize(path: &Path) -> PathBuf {
    if path.to_str().is_some_and(|text| is_plain(text.strip_prefix('/').unwrap_or(text))) {
        return path.to_owned();
    }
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

/// By its extension. A source with any other may be one too, which only its text tells.
pub fn is_module_unit(path: &Path) -> bool {
    has_extension(path, &["cppm", "ccm", "cxxm", "c++m", "ixx", "mpp", "mxx"])
}

pub fn is_source(path: &Path) -> bool {
    is_cpp_source(path) || has_extension(path, &["c"])
}

pub fn is_cpp_source(path: &Path) -> bool {
    has_extension(path, &["cpp", "cc", "cxx", "c++"])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ways_by_text_agree_with_those_by_parts() {
        let mut random = fastrand::Rng::with_seed(0);
        let mut path = || -> PathBuf {
            String::from_iter((0..random.usize(..7)).map(|_| ["/", "/", "a", "a", "."][random.usize(..5)])).into()
        };
        for _ in 0..20_000 {
            let (path, folder) = (path(), path());
            assert_eq!(below(&path, &folder), path.strip_prefix(&folder).ok());
            assert_eq!(joined(&folder, &path).as_os_str(), folder.join(&path).as_os_str());
            assert_eq!(normalize(&path).as_os_str(), normalize(&path.join(".")).as_os_str());
        }
    }
}
