//! Calls into rules: the JSON that scripts get, and the reuse of what they gave before.

use std::sync::atomic::{AtomicBool, Ordering};

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::matching::Entity;
use super::parsing::Input;
use crate::config::Map;
use crate::diagnostic::Severity;
use crate::files::Files;
use crate::hash::Digest;
use crate::host::{Call, Effects, Program};
use crate::memo::Memo;
use crate::model::{Enclosure, Id, Node, NodeKeys, Query, View};
use crate::rule::Role;

#[derive(Serialize)]
pub struct TransformInput<'a> {
    #[serde(flatten)]
    pub node: NodeKeys<'a>,
    #[serde(rename = "_outputPath")]
    pub output_path: &'a str,
    #[serde(rename = "_anchor")]
    pub anchor: Option<AnchorKeys<'a>>,
    pub params: &'a Map,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct AnchorKeys<'a> {
    file: &'a str,
    line: u32,
    scope: &'a str,
    before_declaration: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    enclosure: Option<Enclosure>,
}

impl<'a> AnchorKeys<'a> {
    pub fn new(input: &'a Input, anchor: usize, node: &Node) -> Self {
        let (file, line) = (&input.header.name, input.header.scan.anchors[anchor].first_line);
        Self {
            file,
            line,
            scope: input.unit.own.scope_at(line),
            enclosure: input.unit.own.enclosure_at(line),
            before_declaration: node.head.file == *file && line < node.head.start_line,
        }
    }
}

/// An entity as grouping and preamble scripts see it.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct EntityKeys<'a> {
    pub registry_id: Id,
    pub qualified_name: &'a str,
    pub struct_name: &'a str,
    pub namespaces: &'a [String],
    pub input_file: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub default_path: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub includes: Option<&'a [String]>,
}

impl<'a> EntityKeys<'a> {
    pub fn new(entity: &'a Entity, inputs: &'a [Input]) -> Self {
        let head = &entity.node.head;
        Self {
            registry_id: head.id,
            qualified_name: &head.qualified_name,
            struct_name: &head.identifier.name,
            namespaces: &head.namespaces,
            input_file: &inputs[entity.input].header.name,
            default_path: None,
            includes: None,
        }
    }
}

pub struct Caller<'a> {
    memo: &'a Memo,
    files: &'a Files,
    /// After a fatal failure no more calls start: each could take as long as the time limit.
    is_halted: AtomicBool,
    saw_secrets: AtomicBool,
}

impl<'a> Caller<'a> {
    pub fn new(memo: &'a Memo, files: &'a Files) -> Self {
        Self { memo, files, is_halted: AtomicBool::new(false), saw_secrets: AtomicBool::new(false) }
    }

    pub fn saw_secrets(&self) -> bool {
        self.saw_secrets.load(Ordering::Relaxed)
    }

    /// An earlier result stands if its input is the same and its queries get the same answers.
    /// `None` once the run is halted.
    pub fn call<T: Serialize + DeserializeOwned>(
        &self,
        program: &Program,
        role: Role,
        input: &impl Serialize,
        view: View,
        run: impl FnOnce(&str) -> Call<T>,
    ) -> Option<Call<T>> {
        if self.is_halted.load(Ordering::Relaxed) {
            return None;
        }
        let input = crate::model::to_json(input);
        let key = Digest::of_value(&(program.fingerprint, role, Digest::of(input.as_bytes())));
        if let Some((queries, value)) = self.memo.get::<(Vec<(Query, Digest)>, T)>(key)
            && queries.iter().all(|(query, answer)| Digest::of_value(&view.answer(query)) == *answer)
        {
            return Some(Call { result: Ok(value), effects: Effects::default() });
        }
        let call = run(&input);
        let effects = &call.effects;
        let is_repeatable = !effects.used_network_or_clock && effects.printed.is_empty();
        if !is_repeatable {
            self.files.mark_unrepeatable();
        }
        self.saw_secrets.fetch_or(!effects.secrets.is_empty(), Ordering::Relaxed);
        match &call.result {
            // A result made from `env` may hold a secret, which no cache file may.
            Ok(value) if is_repeatable && !effects.asked_for_env => self.memo.insert(key, &(&effects.queries, value)),
            Err(error) if error.severity == Severity::Fatal => self.is_halted.store(true, Ordering::Relaxed),
            _ => {}
        }
        Some(call)
    }
}
