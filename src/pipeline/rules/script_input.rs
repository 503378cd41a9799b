//! The JSON that scripts get.

use serde::Serialize;

use super::matching::Entity;
use crate::config::Map;
use crate::hash::Digest;
use crate::model::{Enclosure, Id, Node, NodeKeys, to_json};
use crate::pipeline::parse::Input;

pub trait ScriptInput: Serialize + Sized {
    /// Changes when the JSON does.
    fn digest(&self) -> Digest {
        Digest::of(to_json(self).as_bytes())
    }
}

/// Most are hashed and never run, and the compact encoding is several times as quick.
impl ScriptInput for TransformInput<'_> {
    fn digest(&self) -> Digest {
        let rest = to_json(&(self.output_path, &self.anchor, self.params));
        Digest::of(&self.node.append_compact(rest.into_bytes()))
    }
}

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
