//! The text of one generated file.

use rustc_hash::FxHashSet;

use crate::source::{directives, lexer};

/// The lines by which a file reaches the modules among its inputs.
#[derive(Default)]
pub struct ModuleLines {
    /// The module that the file is an implementation unit of.
    pub implemented: Option<String>,
    /// The directives that each input has before its module declaration.
    pub fragments: Vec<String>,
    pub imports: Vec<String>,
}

pub struct Parts<'a> {
    pub modules: ModuleLines,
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

/// Splits a preamble after its last include, or the conditional around that. Its first code ends the search.
fn includes_and_rest(preamble: &str) -> (&str, &str) {
    let tokens = lexer::code(preamble.as_bytes());
    let (mut depth, mut has_include, mut end) = (0, false, 0);
    for stretch in directives::stretches(&tokens).take_while(|stretch| stretch[0].directive.is_some()) {
        let directive = directives::Directive::new(stretch);
        depth += directive.conditional().map_or(0, |part| part.nesting());
        has_include |= directive.is_include();
        if depth == 0 && std::mem::take(&mut has_include) {
            end = directive.range().end;
        }
    }
    (&preamble[..end], trimmed(&preamble[end..]))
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
        let ModuleLines { implemented, fragments, imports } = &self.modules;
        // Only includes should precede a module declaration. The code of a preamble may be in several units of a module,
        // so it must not belong to the module.
        let split = |&preamble| if implemented.is_some() { includes_and_rest(preamble) } else { (preamble, "") };
        let (before, after): (Vec<_>, Vec<_>) = self.preambles.iter().map(split).unzip();
        let has_code = |text: &str| lexer::code(text.as_bytes()).iter().any(|token| token.directive.is_none());
        let after = after
            .into_iter()
            .map(|rest| if has_code(rest) { format!("extern \"C++\" {{\n{rest}\n}}") } else { rest.to_owned() });
        let declaration = implemented.iter().map(|module| format!("module {module};"));
        let module_lines = Vec::from_iter(declaration.chain(distinct(imports.iter().cloned()))).join("\n");
        let after = Vec::from_iter(after);
        parts.extend(implemented.as_ref().map(|_| "module;"));
        parts.extend(distinct(self.contexts.iter().chain(fragments).map(String::as_str)));
        parts.extend(before);
        parts.extend(self.support.iter().map(String::as_str));
        parts.extend([includes.as_str(), &module_lines]);
        parts.extend(after.iter().map(String::as_str));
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
