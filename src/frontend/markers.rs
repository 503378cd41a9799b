//! Tells from the text which headers can hold a marker attribute, so that only those are parsed.
//! It may find too many; clang has the last word.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use crate::compdb::Database;
use crate::files::{Files, paths};
use crate::hash::Digest;
use crate::memo::LexCache;
use crate::source::anchors::Scan;
use crate::source::brackets;
use crate::source::directives::{self, Include};
use crate::source::encoding::{header_text, without_false_backslashes};
use crate::source::lexer::{self, Kind, Token};
use crate::source::lines::LineIndex;
use crate::source::{attributes, literal};

/// A place where a marker is written, or a macro that may give one is used.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Site {
    pub line: u32,
    /// The namespace and name, where they are written out.
    pub attribute: Option<(String, String)>,
    /// The `[[...]]` there is too long to be read.
    pub is_past_limit: bool,
}

/// A marker takes both; either may come from a macro.
#[derive(Clone, Copy, Default, PartialEq, Hash, Serialize, Deserialize)]
struct Gives {
    brackets: bool,
    rule_name: bool,
}

impl Gives {
    fn or(self, other: Self) -> Self {
        Self { brackets: self.brackets || other.brackets, rule_name: self.rule_name || other.rule_name }
    }
}

#[derive(Default, Serialize, Deserialize)]
struct Definitions {
    includes: Vec<Include>,
    /// Each macro's name, what its own text gives, and the names that it uses.
    macros: Vec<(Vec<u8>, Gives, Vec<Vec<u8>>)>,
}

pub struct MarkerSearch<'a> {
    /// The namespaces of the rules in the run.
    pub namespaces: Vec<String>,
    pub is_marker: &'a (dyn Fn(&str, &str) -> bool + Sync),
    /// A digest that determines both `namespaces` and `is_marker`.
    pub identity: Digest,
    pub lex_cache: &'a LexCache,
}

pub struct HeaderText<'a> {
    pub path: &'a Path,
    pub bytes: &'a [u8],
    pub digest: Digest,
    pub scan: &'a Scan,
}

type Macros = FxHashMap<Vec<u8>, Gives>;

impl MarkerSearch<'_> {
    /// The sites in the hand-written text of each header.
    pub fn sites(&self, headers: &[HeaderText], database: &Database, files: &Files) -> Vec<Vec<Site>> {
        let own_definitions = |header: &HeaderText| {
            let find = || self.definitions(&header.scan.hand_written(header.bytes));
            (header.path.to_owned(), self.lex_cache.of_text(("own definitions", self.identity), header.digest, find))
        };
        let mut definitions: Vec<_> = headers.par_iter().map(own_definitions).collect();
        let from_flags: FxHashSet<String> = database.all_flags().flat_map(|flags| flags.definitions()).collect();
        let mut on_command_line = self.definitions(from_flags.into_iter().collect::<String>().as_bytes());
        let forced = database.all_flags().flat_map(|flags| &flags.forced_includes);
        on_command_line
            .includes
            .extend(forced.map(|path| Include { name: path.to_string_lossy().into_owned(), is_angled: false }));
        definitions.push((files.root().join("-"), on_command_line));
        self.follow_includes(&mut definitions, database, files);
        let macros = close_over_uses(definitions.iter().flat_map(|(_, found)| &found.macros));
        let purpose = Digest::quick(&("sites", self.identity, BTreeMap::from_iter(&macros)));
        let sites = |header: &HeaderText| {
            self.lex_cache
                .of_text(purpose, header.digest, || self.sites_in(&header.scan.hand_written(header.bytes), &macros))
        };
        headers.par_iter().map(sites).collect()
    }

    fn definitions(&self, text: &[u8]) -> Definitions {
        let text = &without_false_backslashes(text);
        let tokens = directives::skim(text);
        let mut found = Definitions::default();
        for directive in directives::directives(&tokens) {
            found.includes.extend(directive.include());
            if let Some((name, body)) = directive.definition() {
                let has_brackets =
                    body.windows(2).any(|pair| pair[0].is("[") && pair[1].is("[")) || body.iter().any(is_annotate);
                let has_parameters = body.first().is_some_and(|token| token.is("("));
                let uses = body.iter().filter(|token| token.kind == Kind::Identifier).map(|token| token.text.to_vec());
                found.macros.push((
                    name.to_vec(),
                    Gives { brackets: has_brackets, rule_name: self.names_rule(body, has_parameters) },
                    uses.collect(),
                ));
            }
        }
        found
    }

    /// A header's flags are not known yet, so every include folder in the database is tried.
    fn follow_includes(&self, known: &mut Vec<(PathBuf, Definitions)>, database: &Database, files: &Files) {
        let folders: FxHashSet<&PathBuf> = database.all_flags().flat_map(|flags| flags.search.folders()).collect();
        let mut holders = FxHashMap::<OsString, Vec<&Path>>::default();
        for folder in folders {
            for name in files.list(folder).unwrap_or_default().keys().cloned().chain(["..".into(), ".".into()]) {
                holders.entry(files.name_key(&name)).or_default().push(folder);
            }
        }
        let mut seen: FxHashSet<OsString> = known.iter().map(|(path, _)| path.into()).collect();
        let mut done = 0;
        while done < known.len() {
            let mut candidates = FxHashSet::default();
            for (path, found) in &known[done..] {
                for include in &found.includes {
                    let listed = Path::new(&include.name)
                        .iter()
                        .next()
                        .and_then(|first| holders.get(&files.name_key(first)))
                        .into_iter()
                        .flatten()
                        .copied();
                    candidates.extend(
                        listed
                            .chain((!include.is_angled).then(|| paths::folder_of(path)))
                            .map(|folder| paths::joined(folder, include.name.as_ref()).into_os_string()),
                    );
                }
            }
            let next: Vec<_> = candidates
                .iter()
                .map(Path::new)
                .filter(|path| files.is_file(path))
                .map(|path| files.real(path))
                .filter(|path| seen.insert(path.into()))
                .collect();
            done = known.len();
            known.par_extend(next.into_par_iter().map(|path| {
                let purpose = ("definitions", self.identity);
                let found = self.lex_cache.of_file(purpose, &path, files, |text| self.definitions(text));
                (path, found)
            }));
        }
    }

    /// With `any_name`, the name after the namespace may be a macro's parameter.
    fn names_rule(&self, tokens: &[Token], any_name: bool) -> bool {
        tokens.iter().enumerate().any(|(index, token)| {
            self.namespaces.iter().any(|namespace| match &tokens[index + 1..] {
                _ if token.kind == Kind::String => {
                    token.text[1..].strip_prefix(namespace.as_bytes()).is_some_and(|rest| rest.starts_with(b"::"))
                }
                _ if !token.is(namespace) => false,
                [scope, name, ..] if scope.is("::") => any_name || (self.is_marker)(namespace, &header_text(name.text)),
                _ => true,
            })
        })
    }

    fn sites_in(&self, text: &[u8], macros: &Macros) -> Vec<Site> {
        let text = &without_false_backslashes(text);
        let mut tokens = lexer::code(text);
        tokens.retain(|token| token.directive.is_none());
        let from_macros =
            |tokens: &[Token]| tokens.iter().filter_map(|token| macros.get(token.text)).any(|gives| gives.rule_name);
        let lines = LineIndex::new(text);
        let mut sites = Vec::new();
        for (index, token) in tokens.iter().enumerate() {
            let arguments = || {
                tokens
                    .get(index + 1)
                    .filter(|next| next.is("("))
                    .and_then(|_| brackets::inside(&tokens, index + 1))
                    .unwrap_or_default()
            };
            if attributes::is_past_limit(&tokens, index) {
                return vec![Site { line: lines.line(token.start), attribute: None, is_past_limit: true }];
            }
            // Clang places an attribute at the first token inside its brackets.
            let mut start = token.start;
            let (written, may_be_marker) = if let Some(inside) = attributes::specifier_at(&tokens, index) {
                start = tokens[inside.start].start;
                (self.markers_in(&tokens[inside.clone()]), from_macros(&tokens[inside]))
            } else if is_annotate(token) {
                let annotation = literal::string(arguments()).unwrap_or_default();
                (self.markers_in(&lexer::code(annotation.as_bytes())), from_macros(arguments()))
            } else if let Some(gives) = macros.get(token.text).filter(|gives| gives.brackets) {
                (Vec::new(), gives.rule_name || from_macros(arguments()) || self.names_rule(arguments(), false))
            } else {
                continue;
            };
            let attributes = written.into_iter().map(Some).chain(may_be_marker.then_some(None));
            sites.extend(attributes.map(|attribute| Site { line: lines.line(start), attribute, is_past_limit: false }));
        }
        sites
    }

    fn markers_in(&self, list: &[Token]) -> Vec<(String, String)> {
        let names = attributes::parse_list(list)
            .into_iter()
            .map(|written| (header_text(written.namespace), header_text(written.name)));
        names.filter(|(namespace, name)| (self.is_marker)(namespace, name)).collect()
    }
}

fn is_annotate(token: &Token) -> bool {
    token.is_any(&["annotate", "__annotate__"])
}

/// What each macro gives, through the macros that it uses too. Macros that give nothing are left out.
fn close_over_uses<'a>(all: impl Iterator<Item = &'a (Vec<u8>, Gives, Vec<Vec<u8>>)>) -> Macros {
    let mut users = FxHashMap::<&[u8], Vec<&[u8]>>::default();
    let mut pending = Vec::new();
    for (name, gives, uses) in all {
        uses.iter().for_each(|used| users.entry(used).or_default().push(name));
        pending.push((name.as_slice(), *gives));
    }
    let mut macros = Macros::default();
    while let Some((name, gives)) = pending.pop() {
        let before = macros.get(name).copied().unwrap_or_default();
        if before.or(gives) != before {
            macros.insert(name.to_vec(), before.or(gives));
            pending.extend(users.get(name).into_iter().flatten().map(|user| (*user, gives)));
        }
    }
    macros
}
