//! Globs on paths and on qualified names.

use globset::{Error, GlobBuilder, GlobSet, GlobSetBuilder};

/// In patterns for paths, `*` does not match a slash.
pub fn compile(patterns: &[String], are_paths: bool) -> Result<GlobSet, Error> {
    let mut set = GlobSetBuilder::new();
    for pattern in patterns {
        let pattern = if are_paths { pattern.trim_start_matches("./").trim_matches('/') } else { pattern };
        set.add(GlobBuilder::new(pattern).literal_separator(are_paths).build()?);
    }
    set.build()
}

/// `*` stays in one scope, and `**` crosses scopes.
#[derive(Clone, Default)]
pub struct NameGlobs(GlobSet);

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
    pub fn new(patterns: &[String]) -> Result<Self, Error> {
        let paths = patterns.iter().flat_map(|pattern| with_lone_stars(&as_path(pattern).replace("[]", "[[][]]")));
        compile(&paths.collect::<Vec<_>>(), true).map(Self)
    }

    pub fn is_match(&self, name: &str) -> bool {
        self.0.is_match(as_path(name))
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
}
