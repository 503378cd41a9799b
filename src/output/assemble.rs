//! The text of one generated file.

use rustc_hash::FxHashSet;

pub struct Parts<'a> {
    pub banner: Option<&'a str>,
    pub has_pragma_once: bool,
    /// What the input headers need before them. It may configure the standard library, so it comes first.
    pub contexts: Vec<String>,
    pub preambles: Vec<&'a str>,
    /// The lines that include support files. They come before the macros of the input headers.
    pub support: Vec<String>,
    /// Each in its quotes or angle brackets.
    pub includes: Vec<String>,
    /// Those of `includes` that go first, inside `extern "C"`.
    pub c_includes: Vec<String>,
    /// The keywords of C that those need as macros, each with its definition.
    pub c_keywords: Vec<(&'a str, &'a str)>,
    /// The preambles that leave a bracket open.
    pub openings: Vec<&'a str>,
    pub sources: Vec<&'a str>,
    pub separator: &'a str,
    pub postambles: Vec<&'a str>,
}

/// Without the blank lines around it, but with the first line's indentation.
pub fn trimmed(part: &str) -> &str {
    let first_word = part.len() - part.trim_start().len();
    part[part[..first_word].rfind('\n').map_or(0, |at| at + 1)..].trim_end()
}

pub fn distinct<T: Clone + Eq + std::hash::Hash>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut seen = FxHashSet::default();
    items.into_iter().filter(|item| seen.insert(item.clone())).collect()
}

impl Parts<'_> {
    /// The banner and the blank line after it.
    pub fn heading(&self) -> String {
        self.banner.map(|banner| format!("{}\n\n", trimmed(banner))).unwrap_or_default()
    }

    pub fn body(&self) -> String {
        self.body_after("")
    }

    pub fn whole(&self) -> String {
        self.body_after(&self.heading())
    }

    fn body_after(&self, heading: &str) -> String {
        let line = |name: &String| format!("#include {name}");
        let others = distinct(&self.includes).into_iter().filter(|name| !self.c_includes.contains(name));
        let mut includes = Vec::from_iter(others.map(line));
        if !self.c_includes.is_empty() {
            let define = |(name, meaning): &(&str, &str)| {
                format!("#pragma push_macro(\"{name}\")\n#undef {name}\n#define {name} {meaning}").trim_end().to_owned()
            };
            let restore = self.c_keywords.iter().map(|(name, _)| format!("#pragma pop_macro(\"{name}\")"));
            let included = distinct(&self.c_includes).into_iter().map(line);
            let lines = Vec::from_iter(self.c_keywords.iter().map(define).chain(included).chain(restore));
            includes.insert(0, format!("extern \"C\" {{\n{}\n}}", lines.join("\n")));
        }
        let includes = includes.join("\n");
        let mut parts: Vec<&str> = self.has_pragma_once.then_some("#pragma once").into_iter().collect();
        parts.extend(distinct(self.contexts.iter().map(String::as_str)));
        parts.extend(&self.preambles);
        parts.extend(self.support.iter().map(String::as_str));
        parts.push(&includes);
        let sources = self.sources.iter().map(|source| trimmed(source)).filter(|source| !source.is_empty());
        let sources = Vec::from_iter(sources).join(&format!("{}\n\n", self.separator));
        parts.extend(self.openings.iter().map(|part| trimmed(part)));
        parts.push(&sources);
        parts.extend(self.postambles.iter().map(|part| trimmed(part)));
        parts.retain(|part| !part.is_empty());
        let spaced = parts.into_iter().flat_map(|part| ["\n\n", part]).skip(1);
        Vec::from_iter(std::iter::once(heading).chain(spaced).chain(["\n"])).concat()
    }
}
