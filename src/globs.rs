//! Globs on paths and on qualified names.

use globset::{Error, GlobBuilder, GlobSet, GlobSetBuilder};

/// The characters that stand for something else than themselves.
pub const SPECIAL: [char; 7] = ['*', '?', '[', ']', '{', '}', '\\'];

fn trimmed_path(pattern: &str) -> &str {
    pattern.trim_start_matches("./").trim_matches('/')
}

/// In patterns for paths, `*` does not match a slash.
pub fn compile(patterns: &[String], are_paths: bool) -> Result<GlobSet, Error> {
    let mut set = GlobSetBuilder::new();
    for pattern in patterns {
        let pattern = if are_paths { trimmed_path(pattern) } else { pattern };
        set.add(GlobBuilder::new(pattern).literal_separator(are_paths).build()?);
    }
    set.build()
}

/// Globs on paths, which keep their patterns so that a [`PathIndex`] can look them up.
#[derive(Clone, Default)]
pub struct PathGlobs {
    pub patterns: Vec<String>,
    set: GlobSet,
}

impl PathGlobs {
    pub fn new(patterns: Vec<String>) -> Result<Self, Error> {
        Ok(Self { set: compile(&patterns, true)?, patterns })
    }

    pub fn is_match(&self, path: &str) -> bool {
        self.set.is_match(path)
    }
}

/// Paths with a number each. A glob is tried only on those that have its literal start, or its literal end.
pub struct PathIndex {
    by_start: Vec<(Vec<u8>, usize)>,
    /// With the bytes of each path reversed.
    by_end: Vec<(Vec<u8>, usize)>,
}

fn starting_with<'s>(sorted: &'s [(Vec<u8>, usize)], start: &[u8]) -> &'s [(Vec<u8>, usize)] {
    let onward = &sorted[sorted.partition_point(|(text, _)| **text < *start)..];
    &onward[..onward.partition_point(|(text, _)| text.starts_with(start))]
}

impl PathIndex {
    pub fn new(paths: impl Iterator<Item = (String, usize)>) -> Self {
        let mut by_start = Vec::from_iter(paths.map(|(path, number)| (path.into_bytes(), number)));
        let mut by_end = by_start.clone();
        by_end.iter_mut().for_each(|(path, _)| path.reverse());
        by_start.sort_unstable();
        by_end.sort_unstable();
        Self { by_start, by_end }
    }

    /// For each pattern, the entries that it could match.
    fn ranges(&self, patterns: &[String]) -> impl Iterator<Item = &[(Vec<u8>, usize)]> {
        patterns.iter().map(|pattern| trimmed_path(pattern)).map(|pattern| {
            let start = pattern.split(SPECIAL).next().unwrap_or_default();
            // `**/a` matches `a` too.
            let end = pattern.rsplit(SPECIAL).next().unwrap_or_default().trim_start_matches('/');
            let by_start = starting_with(&self.by_start, start.as_bytes());
            let by_end = starting_with(&self.by_end, &Vec::from_iter(end.bytes().rev()));
            if by_start.len() < by_end.len() { by_start } else { by_end }
        })
    }

    /// The sorted numbers of the paths that the globs could match.
    pub fn candidates(&self, patterns: &[String]) -> Vec<usize> {
        let mut numbers = Vec::from_iter(self.ranges(patterns).flatten().map(|(_, number)| *number));
        numbers.sort_unstable();
        numbers.dedup();
        numbers
    }

    /// About what part of all paths those are. It is quick to tell, however many there are.
    pub fn share(&self, patterns: &[String]) -> f64 {
        self.ranges(patterns).map(<[_]>::len).sum::<usize>() as f64 / self.by_start.len().max(1) as f64
    }
}

/// `*` stays in one scope, and `**` crosses scopes. They are kept as globs on paths, and are not compiled: a config may
/// have a thousand, of which the index leaves each only a few names to try.
#[derive(Clone, Default)]
pub struct NameGlobs(Vec<String>);

/// A [`PathIndex`] for qualified names.
pub struct NameIndex(PathIndex);

impl NameIndex {
    pub fn new<'n>(names: impl Iterator<Item = (&'n str, usize)>) -> Self {
        Self(PathIndex::new(names.map(|(name, number)| (as_path(name), number))))
    }

    pub fn candidates(&self, globs: &NameGlobs) -> Vec<usize> {
        self.0.candidates(&globs.0)
    }

    pub fn share(&self, globs: &NameGlobs) -> f64 {
        self.0.share(&globs.0)
    }
}

fn as_path(name: &str) -> String {
    name.trim().trim_start_matches("::").replace('/', "\u{2215}").replace("::", "/")
}

/// In a path, `**` crosses folders only where it stands alone. This gives the paths that make up for that.
fn with_lone_stars(pattern: &str) -> Vec<String> {
    let is_joined = |(at, _): &(usize, &str)| {
        let (before, after) = (&pattern[..*at], &pattern[at + 2..]);
        !(before.is_empty() || before.ends_with('/')) || !(after.is_empty() || after.starts_with('/'))
    };
    let Some((at, _)) = pattern.match_indices("**").find(is_joined) else { return vec![pattern.to_owned()] };
    let (before, after) = (pattern[..at].trim_end_matches('*'), pattern[at + 2..].trim_start_matches('*'));
    [format!("{before}*{after}"), format!("{before}*/**/*{after}")]
        .iter()
        .flat_map(|one| with_lone_stars(one))
        .collect()
}

impl NameGlobs {
    /// The error is the cause, for a message.
    pub fn new(patterns: &[String]) -> Result<Self, String> {
        let paths = patterns.iter().flat_map(|pattern| with_lone_stars(&as_path(pattern).replace("[]", "[[][]]")));
        let paths = Vec::from_iter(paths.map(|path| trimmed_path(&path).to_owned()));
        paths.iter().try_for_each(fast_glob::validate).map_err(|error| format!("bad glob: {error}"))?;
        Ok(Self(paths))
    }

    pub fn is_match(&self, name: &str) -> bool {
        let path = as_path(name);
        // No name starts with `!`, which would turn the glob into its opposite.
        self.0.iter().any(|glob| !glob.starts_with('!') && fast_glob::glob_match(glob, &path))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_two_stars_cross_a_scope() {
        for (pattern, name, is_match) in [
            ("b2*", "b2World", true),
            ("b2*", "b2World::Flags", false),
            ("b2**", "b2World::Flags", true),
            ("**Def", "a::b::BodyDef", true),
            ("app::**", "app::a::B", true),
            ("app::**", "app", false),
            ("**::detail::**", "detail::A", true),
            ("::app::{A,B}", "app::B", true),
            ("*::operator[]", "a::operator[]", true),
            ("*", "operator/", true),
        ] {
            assert_eq!(NameGlobs::new(&[pattern.into()]).unwrap().is_match(name), is_match, "{pattern} on {name}");
        }
    }

    #[test]
    fn a_name_matches_just_if_its_path_matches_the_compiled_glob() {
        let mut random = fastrand::Rng::with_seed(2);
        let mut scoped = |words: &[&str]| {
            let count = random.usize(1..4);
            let mut word = || String::from_iter((0..random.usize(1..4)).map(|_| words[random.usize(..words.len())]));
            Vec::from_iter((0..count).map(|_| word())).join("::")
        };
        let names = Vec::from_iter((0..100).map(|_| scoped(&["a", "b"])));
        for pattern in (0..300).map(|_| scoped(&["a", "b", "*", "**", "?", "{a,bb}", "[ab]"])) {
            let globs = NameGlobs::new(std::slice::from_ref(&pattern)).unwrap();
            let compiled = compile(&globs.0, true).unwrap();
            for name in &names {
                assert_eq!(globs.is_match(name), compiled.is_match(as_path(name)), "{pattern} on {name}");
            }
        }
    }

    #[test]
    fn an_index_passes_over_no_name_that_a_glob_matches() {
        let (mut random, mut matches) = (fastrand::Rng::with_seed(1), 0);
        let mut joined =
            |parts: &[&str]| String::from_iter((0..random.usize(1..5)).map(|_| parts[random.usize(..parts.len())]));
        let names = Vec::from_iter((0..200).map(|_| joined(&["a", "b", "::a", "::b", "[]", "/"])));
        let index = NameIndex::new(names.iter().map(String::as_str).zip(0..));
        for pattern in (0..500).map(|_| joined(&["a", "b", "::", "*", "**", "?", "{a,b}", "[ab]", "[]", "/"])) {
            let globs = NameGlobs::new(std::slice::from_ref(&pattern)).unwrap();
            let candidates = index.candidates(&globs);
            for (number, name) in names.iter().enumerate().filter(|(_, name)| globs.is_match(name)) {
                assert!(candidates.contains(&number), "{pattern} on {name}");
                matches += 1;
            }
        }
        assert!(matches > 1000);
        assert_eq!(index.candidates(&NameGlobs::new(&["c*".into(), "**::c".into()]).unwrap()), [0; 0]);
    }
}
