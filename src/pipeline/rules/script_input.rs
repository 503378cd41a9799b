//! The JSON that scripts get. Most inputs are only hashed, to find a kept result.

use serde::{Serialize, Serializer};
use smallvec::SmallVec;

use super::entity::Entity;
use crate::config::Map;
use crate::model::{Access, Enclosure, Id, Node, NodeKeys};
use crate::pipeline::parse::Input;
use crate::rule::{DEFAULT_SLOT, SupportFile};

#[derive(Hash, Serialize)]
pub struct TransformInput<'a> {
    #[serde(flatten)]
    pub node: NodeKeys<'a>,
    #[serde(flatten)]
    pub setting: Setting<'a>,
}

/// What a transform gets besides the node's own keys.
#[derive(Hash, Serialize)]
pub struct Setting<'a> {
    #[serde(rename = "_outputPath")]
    output_path: &'a str,
    #[serde(rename = "_outputPaths")]
    output_paths: ByName<'a, &'a str>,
    #[serde(rename = "_supportPaths")]
    support_paths: ByName<'a, String>,
    #[serde(rename = "_anchor")]
    anchor: Option<AnchorKeys<'a>>,
    #[serde(rename = "_anchors")]
    anchors: ByName<'a, AnchorKeys<'a>>,
    #[serde(rename = "_language")]
    language: LanguageKeys,
    #[serde(rename = "_inputModule")]
    input_module: &'a str,
    #[serde(rename = "_isMarked")]
    is_marked: bool,
    params: &'a Map,
}

impl<'a> Setting<'a> {
    /// `paths` has each output's name and path, the main one first.
    pub fn new(
        input: &'a Input,
        entity: &'a Entity,
        mut paths: impl Iterator<Item = (&'a str, &'a str)>,
        support: &'a [SupportFile],
        params: &'a Map,
    ) -> Self {
        let output_path = paths.next().unwrap_or_default().1;
        let keys = |(slot, anchor): &'a (String, usize)| (slot.as_str(), AnchorKeys::new(input, *anchor, &entity.node));
        let anchors = ByName::new(entity.anchors.iter().map(keys));
        Self {
            output_path,
            support_paths: ByName::new(support.iter().map(|file| (file.name.as_str(), file.path_beside(output_path)))),
            output_paths: ByName::new(paths),
            anchor: anchors.0.iter().find(|(slot, _)| *slot == DEFAULT_SLOT).map(|(_, anchor)| *anchor),
            anchors,
            language: LanguageKeys::of(input),
            input_module: super::module_units::module_of(input).unwrap_or_default(),
            is_marked: entity.is_marked,
            params,
        }
    }
}

/// A JSON object of few keys, in their order.
#[derive(Hash)]
struct ByName<'a, T>(SmallVec<[(&'a str, T); 2]>);

impl<'a, T> ByName<'a, T> {
    fn new(entries: impl Iterator<Item = (&'a str, T)>) -> Self {
        let mut entries = SmallVec::from_iter(entries);
        entries.sort_by_key(|(name, _)| *name);
        Self(entries)
    }
}

impl<T: Serialize> Serialize for ByName<'_, T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(name, value)| (name, value)))
    }
}

#[derive(Hash, Serialize)]
pub struct LanguageKeys {
    name: &'static str,
    standard: u32,
}

impl LanguageKeys {
    fn of(input: &Input) -> Self {
        let language = input.flags.language;
        Self {
            name: language.flag_name(),
            standard: language.year_of(input.flags.standard.as_deref().unwrap_or_default()),
        }
    }
}

#[derive(Clone, Copy, Hash, Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct AnchorKeys<'a> {
    name: &'a str,
    file: &'a str,
    line: u32,
    scope: &'a str,
    before_declaration: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    enclosure: Option<Enclosure>,
    #[serde(skip_serializing_if = "Option::is_none")]
    access: Option<Access>,
}

impl<'a> AnchorKeys<'a> {
    pub fn new(input: &'a Input, anchor: usize, node: &'a Node) -> Self {
        let key = &input.header.scan.anchors[anchor].key;
        let (file, line) = (&input.header.name, input.header.scan.anchors[anchor].first_line);
        Self {
            name: if key.is_relative() { &node.head.qualified_name } else { key.entity() },
            access: input.unit.own.access_at(line),
            file,
            line,
            scope: input.unit.own.scope_at(line),
            enclosure: input.unit.own.enclosure_at(line),
            before_declaration: node.head.file == *file && line < node.head.start_line,
        }
    }
}

/// An entity as grouping and preamble scripts see it.
#[derive(Hash, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct EntityKeys<'a> {
    pub registry_id: Id,
    pub qualified_name: &'a str,
    pub struct_name: &'a str,
    pub namespaces: &'a [String],
    pub input_file: &'a str,
    pub language: LanguageKeys,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub default_path: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub includes: Option<&'a [String]>,
    #[serde(skip_serializing_if = "Option::is_none", serialize_with = "as_json")]
    pub data: Option<&'a str>,
}

fn as_json<S: Serializer>(text: &Option<&str>, serializer: S) -> Result<S::Ok, S::Error> {
    text.and_then(|text| serde_json::from_str::<serde_json::Value>(text).ok()).serialize(serializer)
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
            language: LanguageKeys::of(&inputs[entity.input]),
            data: None,
            default_path: None,
            includes: None,
        }
    }
}
